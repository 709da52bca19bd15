//! `run` and `test`, in process and on a server.

use std::fs;
use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;

use serde_json::json;

use crate::support::{Folder, Process, Server, guildhall};

const REFUSALS: &str = "specs/paper/refusals.scenario";
const NO_ORGANISATION: &str = "the server has no organisation";

#[test]
fn the_examples_pass_in_process_and_on_a_server() {
    let server = Server::in_memory(&[]);
    let in_process = guildhall(&["test", "specs"]).ok();
    assert!(in_process.contains("ok       specs/auction/sold.scenario\n"), "{in_process}");
    assert_eq!(server.run(&["test", "specs"]).ok(), in_process);
    server.run(&["show"]).fails(1, NO_ORGANISATION);
}

#[test]
fn run_prints_the_steps_and_their_expected_lines() {
    let scenario = fs::read_to_string(REFUSALS).unwrap();
    let lines = scenario.lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
    assert_eq!(guildhall(&["run", REFUSALS]).ok().lines().collect::<Vec<_>>(), lines.collect::<Vec<_>>());
    assert_eq!(guildhall(&["run", REFUSALS, "--quiet"]).ok(), "19 steps, 10 refused\n");
    assert_eq!(
        guildhall(&["run", REFUSALS, "--quiet", "--json"]).json(),
        [json!({"steps": 19, "refused": 10})]
    );
    assert_eq!(
        guildhall(&["run", REFUSALS, "--json"]).json()[3],
        json!({"line": 6, "step": "ana adopt-role team editor", "removed": [], "added": ["play(ana,editor,team)"]})
    );
}

#[test]
fn mistakes_and_odd_names_print_alike_on_a_server() {
    let folder = Folder::new();
    folder.paper_with("my paper.xml", "", "");
    folder.write("broken.npl", "scope s { p( }");
    folder.write(
        "loop.npl",
        "scope s { norm n: p(X) & X > 1 -> obligation(Anyone, true, q(Anyone, _), `1 day`). }",
    );
    let scenario = folder.write(
        "odd.scenario",
        "load my paper.xml
admin create-group 'The Team' authors
admin create-group 'The Team' authors
admin create-group other autors
\"Zoë O'Neil\" adopt-role 'The Team' editor
bob adopt-role 'The Team' cook
bob adopt-role nowhere writer
bob destroy 'The Team'
bob adopt-role 'The Team' writer for cyd
admin adopt-role 'The Team' writer for cyd
admin commit-mission 'The Team' lead
admin create-scheme s write_paper
admin add-scheme 'The Team' s
bob goal-failed s title
cyd goal-achieved s titel
admin create-norms n broken.npl
admin create-norms n loop.npl
admin add-fact n p(2.5)
admin add-fact n p(X)
admin add-fact n q(bob, [1, \"a b\"])
admin set-writers n only cyd
bob add-fact n p(3)
admin leave-organisation force for cyd
advance 3 days
",
    );
    let transcript = guildhall(&["run", &scenario]).ok();
    for reason in
        ["already_exists", "not_found", "role_in_group", "not_owner", "not_participant", "invalid_argument"]
    {
        assert!(transcript.contains(&format!("  ! {reason}(")), "{reason} in {transcript}");
    }
    assert_eq!(Server::in_memory(&[]).run(&["run", &scenario]).ok(), transcript);
}

#[test]
fn a_run_that_fails_keeps_its_output_and_leaves_nothing_on_the_server() {
    let (folder, server) = (Folder::new(), Server::in_memory(&[]));
    let scenario = folder.write("bad.scenario", "advance 1 day\nana dance\n");
    assert_eq!(server.run(&["run", &scenario]).fails(1, "bad.scenario:2:1: error").stdout, "advance 1 day\n");
    server.run(&["show"]).fails(1, NO_ORGANISATION);
}

#[test]
fn an_interrupted_run_leaves_nothing_on_the_server() {
    let server = Server::in_memory(&[]);
    let (reader, mut writer) = io::pipe().unwrap();
    let mut run = Process::start(server.command(&["run", "/dev/stdin"]).stdin(reader));
    writeln!(writer, "advance 1 day").unwrap();
    assert_eq!(run.line(), "advance 1 day");
    assert!(server.run(&["show"]).ok().contains("manual clock at 2020-01-02"));

    run.signal("INT");
    assert_eq!(run.wait().code, Some(130));
    server.run(&["show"]).fails(1, NO_ORGANISATION);
}

#[test]
fn a_named_organisation_is_kept_and_never_overwritten() {
    let server = Server::in_memory(&[]);
    server.run(&["run", REFUSALS, "--org", "kept"]).ok();
    server.run(&["run", REFUSALS, "--org", "kept"]).fails(1, "already");
    assert!(server.run(&["show", "--facts"]).ok().contains("committed(ana,lead,article)"));
    assert!(
        server
            .call("advance 25 hours")
            .ok()
            .contains("- obligation(bob,committed(bob,write,article)) unfulfilled")
    );
}

#[test]
fn test_names_what_differs_and_update_mends_it() {
    let folder = Folder::new();
    folder.paper_with("paper.xml", "", "");
    let steps = "load paper.xml\nadmin create-group g authors\n# Ana leads.\nana adopt-role g editor\n";
    let stale = folder.write("stale.scenario", format!("{steps}  + play(ana,writer,g)\n"));
    fs::set_permissions(&stale, fs::Permissions::from_mode(0o664)).unwrap();
    let broken = folder.write("broken.scenario", "load absent.xml\n  + untouched\n");

    let said = guildhall(&["test", &folder.path("")]).fails(1, "0 passed, 2 failed").stdout;
    assert!(said.contains("stale.scenario:4: ana adopt-role g editor\n"), "{said}");
    assert!(said.contains("expected, but not printed:  + play(ana,writer,g)\n"), "{said}");
    assert!(said.contains("printed, but not expected:  + play(ana,editor,g)\n"), "{said}");

    guildhall(&["test", "--update", &stale, &broken]).fails(1, "0 passed, 1 failed, 1 updated");
    assert_eq!(fs::read_to_string(&stale).unwrap(), format!("{steps}  + play(ana,editor,g)\n"));
    assert_eq!(fs::metadata(&stale).unwrap().permissions().mode() & 0o777, 0o664);
    assert_eq!(fs::read_to_string(&broken).unwrap(), "load absent.xml\n  + untouched\n");
    assert_eq!(guildhall(&["test", "--json", &stale]).json()[0]["result"], "passed");
}

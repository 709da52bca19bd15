//! Institutions on a server, and `launch`.

use std::os::unix::fs::PermissionsExt;
use std::{env, fs, path::Path};

use crate::support::{Folder, Process, Server, guildhall};

const STATION: &str = "specs/station/station.2opl";

fn script(folder: &Folder, name: &str, body: &str) {
    let path = folder.write(name, format!("#!/bin/sh\n{body}\n"));
    fs::set_permissions(path, fs::Permissions::from_mode(0o755)).unwrap();
}

#[test]
fn check_places_every_mistake() {
    let folder = Folder::new();
    let file = folder.write("a.2OPL", "Facts: p(\nEffects:\n  {} go(A) {at(Place)}\n");
    let said = guildhall(&["check", &file]).stdout;
    assert!(
        said.contains("a.2OPL:1:9") && said.contains("a.2OPL:3:13") && said.contains("2 errors"),
        "{said}"
    );
    let examples = ["specs/conference", "specs/station", "specs/norm-change"];
    guildhall(&[&["check", "--deny-warnings"], &examples[..]].concat()).ok();
}

#[test]
fn an_institution_is_shown_and_survives_a_restart() {
    let folder = Folder::new();
    let start = || Server::start(&["--data", &folder.path("data")]);
    let server = start();
    server
        .run(&["launch", "specs/norm-change/registration.2opl", "--create-only", "--institution", "r"])
        .ok();
    server.call("ana perform r register(ana)").ok();
    server.call("tess perform r announce(tess,extension)").ok();
    let (shown, history) = (server.run(&["show", "r"]).ok(), server.run(&["history"]).ok());
    assert!(
        shown.starts_with("institution r: owned by admin; runs registration.2opl; open to any agent"),
        "{shown}"
    );
    let row = ["late_fee", "obligation", "paid(ana)>=100", "announced(opening)"];
    assert!(shown.lines().any(|line| line.split_whitespace().eq(row)), "{shown}");
    server.stop().ok();

    let server = start();
    assert_eq!((server.run(&["show", "r"]).ok(), server.run(&["history"]).ok()), (shown, history));
    assert!(server.call("ana perform r pay(ana,120)").ok().contains("+ fulfilled(late_fee,paid(ana)>=100)"));
    assert_eq!(server.run(&["show", "r", "--query", "registered(A) & paid(A) > 110"]).ok(), "A = ana\n");
}

#[test]
fn launch_runs_the_declared_agents_each_with_its_own_token() {
    let folder = Folder::new();
    let key = folder.path("key");
    guildhall(&["token", "--key-file", &key, "--new-key"]).ok();
    let server = Server::in_memory(&["--key-file", &key]);
    let launch = |arguments: &[&str]| {
        let own = Path::new(env!("CARGO_BIN_EXE_guildhall")).parent().unwrap().display();
        let mut command = server.command(&[&["launch"], arguments].concat());
        command.env("PATH", format!("{own}:{}", env::var("PATH").unwrap())).env("GUILDHALL_KEY_FILE", &key);
        Process::start(&mut command).wait()
    };
    let said = launch(&[STATION]).ok();
    for line in ["traveller1: + owes(traveller1,10)", "traveller2: + aboard(traveller2)"] {
        assert!(said.lines().any(|said| said == line), "{said}");
    }
    assert!(!launch(&[STATION, "traveller2"]).ok().contains("traveller1"));

    script(
        &folder,
        "pose",
        "echo \"$GUILDHALL_ENVIRONMENTS\"; guildhall call traveller1 perform station 'buy(traveller1)'",
    );
    let ended = launch(&[&folder.write("list.2opl", "eve : pose @b, a")]).fails(1, "eve failed");
    assert!(ended.stdout.starts_with("eve: a,b\neve: ! not_owner(eve,station)"), "{}", ended.stdout);
    let other = folder.write("station.2opl", "Agents: eve pose Effects: {} wave {}");
    launch(&[&other]).fails(1, "runs another program");
}

#[test]
fn launch_starts_nothing_unless_it_can_start_everything() {
    let (folder, server) = (Folder::new(), Server::in_memory(&[]));
    script(&folder, "mark", &format!("touch {}", folder.path("started")));
    folder.write("plain", "");
    for (agents, arguments, fault) in [
        ("a mark, b absent_program", &[][..], "cannot start b: there is no program \"absent_program\""),
        ("a mark, b plain", &[], "is not executable"),
        ("a mark 3", &["--max-agents", "2"], "that is 3 programs"),
        ("ana mark", &["anna"], "did you mean \"ana\"?"),
        ("a mark 0", &[], "a.2opl:1:16"),
    ] {
        let file = folder.write("a.2opl", format!("Agents: {agents}"));
        server.run(&[&["launch", &file], arguments].concat()).fails(1, fault);
    }
    let file = folder.write("a.2opl", "Agents: a mark");
    assert_eq!(server.run(&["launch", &file, "--dry-run"]).ok(), format!("a {}\n", folder.path("mark")));
    assert!(!Path::new(&folder.path("started")).exists());
}

#[test]
fn stopping_launch_stops_its_agents() {
    let (folder, server) = (Folder::new(), Server::in_memory(&[]));
    script(&folder, "idle", "echo $$; exec sleep 600");
    let mut launch = Process::start(&mut server.command(&["launch", &folder.write("a.2opl", "a : idle")]));
    let line = launch.line_with("a: ");
    launch.signal("TERM");
    launch.wait().fails(130, "");
    let probe = format!("kill -0 {} 2>/dev/null", line.trim().trim_start_matches("a: "));
    assert!(!std::process::Command::new("sh").args(["-c", &probe]).status().unwrap().success());
}

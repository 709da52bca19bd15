//! `call`, `show`, `watch`, `history`, `export` and `import`.

use std::fs;

use serde_json::Value;

use crate::support::{Folder, PAPER, PAPER_PROJECT, Process, Server, guildhall};

#[test]
fn call_prints_the_changes_or_the_refusal() {
    let server = Server::in_memory(&[PAPER]);
    assert_eq!(server.call("admin create-group team authors").ok(), "");
    assert_eq!(server.call("ana adopt-role team editor").ok(), "+ play(ana,editor,team)\n");

    let refused = server.call("bob adopt-role team editor").fails(1, "maximum");
    assert_eq!(refused.stdout, "! role_cardinality(editor,team,2,1)\n");
    let refused = server.call("bob adopt-role team editor --json").fails(1, "");
    let detail: Value = serde_json::from_str(&refused.stdout).unwrap();
    assert_eq!([&detail["name"], &detail["refusal"]["artifact"]], ["role_cardinality", "team"]);
    let missing = server.call("bob adopt-role tema writer --json").fails(1, "");
    assert_eq!(serde_json::from_str::<Value>(&missing.stdout).unwrap()["name"], "not_found");

    server.call("bob adopt-role tema writer").fails(1, "did you mean \"team\"");
    server.call("bob adopt team writer").fails(1, "no operation");
    server.call("advance 1 day").fails(1, "real clock");
    assert_eq!(server.run(&["call", "ana leave-role team editor"]).ok(), "- play(ana,editor,team)\n");
}

#[test]
fn a_dry_run_changes_nothing_and_a_request_id_acts_once() {
    let server = Server::in_memory(&[PAPER]);
    server.call("admin create-group team authors").ok();
    assert_eq!(server.call("ana adopt-role team editor --dry-run").ok(), "+ play(ana,editor,team)\n");
    assert_eq!(server.run(&["show", "--facts"]).ok(), "");

    let first = server.call("ana adopt-role team editor --request-id r1 --json").json();
    server.call("ana leave-role team editor").ok();
    assert_eq!(server.call("ana adopt-role team editor --request-id r1 --json").json(), first);
    assert_eq!(server.run(&["show", "--facts"]).ok(), "");
}

#[test]
fn the_organisation_must_be_named_when_there_are_several() {
    let server = Server::in_memory(&[PAPER_PROJECT]);
    assert_eq!(server.call("load specs/auction/auction.jcm").ok(), "created organisation auction\n");
    server.run(&["show"]).fails(1, "(auction, paper); choose one with --org");
    server.run(&["show", "--org", "nothing"]).fails(1, "no organisation nothing");
    let shown =
        Process::start(server.command(&["show", "--facts"]).env("GUILDHALL_ORG", "auction")).wait().ok();
    assert!(shown.contains("play(ana,cashier,house)\n"), "{shown}");
}

#[test]
fn show_prints_tables_facts_answers_and_json() {
    let server = Server::in_memory(&[PAPER_PROJECT]);
    server.call("ana commit-mission article lead").ok();
    assert_eq!(
        server.run(&["show", "team"]).ok(),
        "group team (authors): owned by admin; well formed; responsible for article

  ROLE    TAKES   PLAYERS
  editor  1       ana
  writer  1 to 5  bob
"
    );
    let whole = server.run(&["show"]).ok();
    for wanted in
        ["organisation paper", "group team", "(needs 1 more)", "committed(bob,cite,article)", "in 24 hours"]
    {
        assert!(whole.contains(wanted), "{wanted} in {whole}");
    }
    assert_eq!(
        server.run(&["show", "team", "--facts"]).ok(),
        "play(ana,editor,team)\nplay(bob,writer,team)\nresponsible(team,article)\nwell_formed(team)\n"
    );
    assert_eq!(server.run(&["show", "team", "--query", "play(A,writer,_)"]).ok(), "A = bob\n");
    assert_eq!(server.run(&["show", "team", "--query", "play(cyd,_,_)"]).ok(), "false\n");

    let article = &server.run(&["show", "article", "--json"]).json()[0]["artifacts"][0];
    assert_eq!(article["scheme"]["missions"][0]["agents"][0], "ana");
    assert_eq!(article["instances"][0]["agent"], "bob");
    let committed = article["facts"].as_array().unwrap().iter().find(|fact| fact["committed"].is_object());
    assert_eq!(committed.unwrap()["term"], "committed(ana,lead,article)");
    server.run(&["show", "nothing", "--facts"]).fails(1, "no artifact");
}

#[test]
fn watch_prints_the_state_then_events_and_can_be_resumed() {
    let server = Server::in_memory(&[PAPER_PROJECT]);
    let mut watch = Process::start(&mut server.command(&["watch"]));
    watch.line_with("  + well_formed(team)");
    server.call("cyd adopt-role team editor").fails(1, "");
    watch.line_with("  ! role_cardinality(editor,team,2,1)");
    server.call("ana commit-mission article lead").ok();
    watch.line_with("Z  ana commit-mission article lead");
    assert_eq!(watch.line(), "  - obligation(ana,committed(ana,lead,article)) fulfilled");

    watch.signal("INT");
    let parting = watch.wait().fails(0, "--after").stderr;
    server.call("cyd adopt-role team writer").ok();
    server.call("bob commit-mission article write").ok();
    let cursor = parting.split_whitespace().last().unwrap();
    let mut resumed =
        Process::start(&mut server.command(&["watch", "--json", "--agent", "bob", "--after", cursor]));
    let notice: Value = serde_json::from_str(&resumed.line()).unwrap();
    assert_eq!(notice["transaction"]["operation"], "commit-mission article write");
}

#[test]
fn history_says_who_did_what() {
    let server = Server::in_memory(&[PAPER]);
    let steps =
        ["admin create-group g authors", "ana adopt-role g editor", "admin create-scheme s write_paper"];
    for step in steps {
        server.call(step).ok();
    }
    server.call("bob adopt-role g editor").fails(1, "");
    let listed = |filter: &[&str]| -> Vec<String> {
        let history = server.run(&[&["history"], filter].concat()).ok();
        history.lines().map(|line| line.split_once("Z  ").map_or(line, |(_, step)| step).to_owned()).collect()
    };
    assert_eq!(listed(&[]), steps);
    assert_eq!(listed(&["g"]), steps[..2]);
    assert_eq!(listed(&["--agent", "ana", "--changes"]), [steps[1], "  + play(ana,editor,g)"]);
    let first = &server.run(&["history", "--json"]).json()[0];
    assert_eq!(listed(&["--after", first["cursor"].as_str().unwrap()]), steps[1..]);
}

#[test]
fn a_new_file_follows_the_umask_but_an_export_is_private() {
    let (folder, server) = (Folder::new(), Server::in_memory(&[PAPER]));
    let mode = |name: &str, arguments: &[&str]| {
        let (binary, path) = (env!("CARGO_BIN_EXE_guildhall"), folder.path(name));
        let shell = [&["-c", r#"umask 022; exec "$@""#, "sh", binary], arguments, &[&path]].concat();
        Process::start(&mut crate::support::capped("sh", &shell)).wait().ok();
        std::os::unix::fs::MetadataExt::mode(&fs::metadata(path).unwrap()) & 0o777
    };
    assert_eq!(mode("paper.svg", &["draw", PAPER, "--output"]), 0o644);
    assert_eq!(mode("paper.export", &["export", "--server", &server.url]), 0o600);
}

#[test]
fn export_and_import_move_an_organisation() {
    let (folder, old, new) = (Folder::new(), Server::in_memory(&[PAPER_PROJECT]), Server::in_memory(&[]));
    let file = folder.path("paper.export");
    old.call("ana commit-mission article lead").ok();
    old.run(&["export", &file]).ok();

    assert_eq!(new.run(&["import", &file]).ok(), "imported organisation paper with 2 artifacts\n");
    assert_eq!(new.run(&["show", "--facts"]).ok(), old.run(&["show", "--facts"]).ok());
    assert_eq!(
        new.call("bob commit-mission article cite").ok(),
        old.call("bob commit-mission article cite").ok()
    );
    new.run(&["import", &file]).fails(1, "already");

    let piped = fs::File::open(folder.write("piped", old.run(&["export"]).ok())).unwrap();
    let imported =
        Process::start(new.command(&["import", "-", "--org", "copy", "--json"]).stdin(piped)).wait();
    assert_eq!(imported.json()[0]["id"], "copy");

    let whole = fs::read(&file).unwrap();
    new.run(&["import", &folder.write("cut", &whole[..whole.len() / 2]), "--org", "cut"])
        .fails(1, "cannot import");
    new.run(&["export", &file, "--org", "cut"]).fails(1, "no organisation");
    assert_eq!(fs::read(&file).unwrap(), whole);
}

#[test]
fn a_server_that_is_not_there_is_status_3() {
    // A port that is held but not listened on refuses connections, and no other test can take it.
    let socket = tokio::net::TcpSocket::new_v4().unwrap();
    socket.bind("127.0.0.1:0".parse().unwrap()).unwrap();
    let url = format!("http://{}", socket.local_addr().unwrap());
    for arguments in
        [&["show"][..], &["call", "a", "destroy", "b"], &["run", "specs/paper/late.scenario"], &["bench"]]
    {
        guildhall(&[arguments, &["--server", &url]].concat()).fails(3, &format!("no answer from {url}"));
    }
}

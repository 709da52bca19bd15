//! `reorganise` and amendments on a server.

use crate::support::{Folder, Server, guildhall};

const DAILY: &str = "admin reorganise specs/newsroom/daily.xml";

fn newsroom(arguments: &[&str]) -> Server {
    let server = Server::start(&[arguments, &["specs/newsroom/weekly.xml"]].concat());
    for step in [
        "admin create-group room newsroom",
        "admin create-scheme flood story",
        "eda adopt-role room editor",
        "rex adopt-role room reporter",
        "admin add-scheme room flood",
        "eda commit-mission flood edit",
        "rex commit-mission flood report",
    ] {
        server.call(step).ok();
    }
    server
}

async fn group_types(server: &Server) -> Vec<String> {
    let specification =
        server.client().await.organisation("newsroom").specification().await.unwrap().unwrap();
    specification.groups.into_iter().map(|group| group.id).collect()
}

#[tokio::test]
async fn a_new_specification_and_amendments_survive_a_crash_and_an_export() {
    let folder = Folder::new();
    let data = ["--data", &folder.path("data")];
    let server = newsroom(&data);
    server.call(DAILY).ok();
    server.call("admin add-role room lawyer 0 1").ok();
    server.call("admin add-mission flood vet approve permit lawyer").ok();
    let state = |server: &Server| {
        ["room", "flood"].map(|id| server.run(&["show", id, "--json"]).json()[0]["artifacts"].clone())
    };
    let before = state(&server);
    let export = folder.write("export", server.run(&["export"]).ok());
    drop(server);

    let (restarted, imported) = (Server::start(&data), Server::in_memory(&[]));
    imported.run(&["import", &export]).ok();
    for server in [restarted, imported] {
        assert_eq!(state(&server), before);
        assert_eq!(group_types(&server).await, ["newsroom", "checking"]);
        server.call("admin create-group desk checking").ok();
        assert!(
            server
                .call("lea adopt-role room lawyer")
                .ok()
                .contains("+ permission(lea,committed(lea,vet,flood))")
        );
    }
}

#[tokio::test]
async fn a_dry_run_shows_the_changes_and_a_refusal_the_obstacles() {
    let server = newsroom(&["--memory"]);
    server.call("rex goal-achieved flood write").ok();
    server.call("tom adopt-role room typesetter").ok();
    server.call(DAILY).fails(1, "tom plays typesetter in room, which would have no such role");
    server.call("tom leave-role room typesetter").ok();

    let rehearsal = server.call(&format!("{DAILY} --dry-run")).ok();
    assert!(rehearsal.contains("- obligation(eda,done(flood,typeset,eda)) inactive\n"), "{rehearsal}");
    assert!(rehearsal.contains("+ obligation(eda,done(flood,approve,eda))\n"), "{rehearsal}");
    assert_eq!(group_types(&server).await, ["newsroom"]);

    // A retry gets the first answer, though there is nothing left to change.
    for _ in 0..2 {
        assert_eq!(server.call(&format!("{DAILY} --request-id once")).ok(), rehearsal);
    }
    let revision = server.call("admin reorganise revise specs/newsroom/daily.xml --dry-run");
    assert_eq!(revision.stderr, "issued again: obligation(eda,done(flood,approve,eda))\n");
    assert!(server.run(&["history"]).ok().contains("reorganise preserve specs/newsroom/daily.xml"));
}

#[tokio::test]
async fn a_watcher_gets_a_revision_as_one_transaction() {
    use guildhall::client::{Filter, Notice, v1, v1::change::Event};

    let server = newsroom(&["--memory"]);
    let room = server.client().await.organisation("newsroom");
    let mut watch = room.watch_from(Filter::default(), &room.describe().await.unwrap().cursor).await.unwrap();
    let file = |content: &[u8]| v1::File { name: "next.xml".into(), content: content.into() };
    let broken = room.reorganise(file(b"<organisational"), Vec::new(), v1::Continuity::Revise).await;
    assert_eq!(broken.unwrap_err().reason(), Some("invalid_specification"));
    let weekly = file(include_bytes!("../../specs/newsroom/weekly.xml"));
    room.reorganise(weekly, Vec::new(), v1::Continuity::Revise).await.unwrap();

    let transaction = loop {
        if let Notice::Transaction(transaction) = watch.next().await.unwrap() {
            break transaction;
        }
    };
    let events: Vec<_> = transaction.changes.into_iter().filter_map(|change| change.event).collect();
    assert!(
        matches!(
            events[..],
            [
                Event::ProgramChanged(_),
                Event::InstanceEnded(_),
                Event::InstanceStarted(_),
                Event::ProgramChanged(_)
            ]
        ),
        "{events:?}"
    );
}

#[test]
fn a_faulty_file_is_reported_at_its_place() {
    let folder = Folder::new();
    folder.paper_with("next.xml", r#"role="editor" mission="lead""#, r#"role="editor" mission="leed""#);
    let scenario = folder.write("move.scenario", "admin reorganise next.xml\n");
    guildhall(&["run", &scenario]).fails(1, "next.xml:66:").fails(1, "leed");
}

//! Watches.

use guildhall_client::v1::change::Event;
use guildhall_client::{Client, Code, Filter, Notice, Organisation, v1};
use guildhall_node::Node;
use guildhall_proto::v1::ErrorDetail;
use guildhall_server::Server;
use serde_json::json;

use crate::raw::Raw;
use crate::support::*;

fn started(changes: &[v1::Change]) -> Vec<&str> {
    let aims = changes.iter().filter_map(|change| match &change.event {
        Some(Event::InstanceStarted(instance)) => Some(instance.aim.as_str()),
        _ => None,
    });
    aims.collect()
}

#[tokio::test]
async fn one_stream_has_all_of_an_agents_obligations_and_no_others() {
    let server = Running::keyless().await;
    let office = server.office().await;
    furnish(&office).await;
    office.add_fact("n", "lent(ana,atlas)").await.unwrap();
    office.add_fact("n", "lent(bob,bible)").await.unwrap();

    let mut watch = office.watch(Filter::default().agent("ana")).await.unwrap();
    let Notice::Snapshot(state) = soon(watch.next()).await.unwrap() else { panic!("no snapshot") };
    let mut aims = started(&state);
    aims.sort_unstable();
    assert_eq!(aims, ["committed(ana,file,s)", "done(s,read,ana)", "returned(atlas)"]);

    office.add_fact("n", "lent(bob,codex)").await.unwrap();
    office.as_agent("ana").goal_achieved("s", "read").await.unwrap();
    assert_eq!(started(&next_transaction(&mut watch).await.changes), ["done(s,sign,ana)"]);
}

#[tokio::test]
async fn a_watcher_sees_what_callers_saw_and_is_told_of_refusals() {
    let server = Running::keyless().await;
    let office = server.office().await;
    let mut watch = office.watch(Filter::default().artifact("n")).await.unwrap();
    assert_eq!(soon(watch.next()).await.unwrap(), Notice::Snapshot(Vec::new()));

    office.create_group("g", "department").await.unwrap();
    let created = office.create_norms("n", "library.npl", LIBRARY).await.unwrap();
    let lent = office.add_fact("n", "lent(ana,atlas)").await.unwrap();
    failure(office.as_agent("bob").add_fact("n", "lent(bob,atlas)")).await;
    assert_eq!(next_transaction(&mut watch).await, created);
    assert_eq!(next_transaction(&mut watch).await, lent);
    let Notice::Refused(refused) = soon(watch.next()).await.unwrap() else { panic!("no refusal") };
    assert_eq!([refused.agent, refused.refusal.unwrap().reason], ["bob", "already_lent(atlas)"]);

    let mut resumed = office.watch_from(Filter::default(), &created.cursor).await.unwrap();
    assert_eq!(next_transaction(&mut resumed).await, lent);
    office.delete().await.unwrap();
    assert_eq!(failure(watch.next()).await.0, Code::NotFound);
}

#[tokio::test]
async fn a_deadline_reaches_a_watcher_with_no_caller() {
    let server = Running::keyless().await;
    let admin = server.client().await.as_agent("admin");
    admin
        .create_organisation(v1::CreateOrganisationRequest { organisation: "o".into(), ..Default::default() })
        .await
        .unwrap();
    let real = admin.organisation("o");
    let hasty = "scope hasty { norm hurry: true -> obligation(ana, true, arrived, `50 milliseconds`). }";
    let created = real.create_norms("n", "hasty.npl", hasty).await.unwrap();
    let passed =
        next_transaction(&mut real.watch_from(Filter::default(), &created.cursor).await.unwrap()).await;
    let Some(Event::InstanceEnded(ended)) = &passed.changes[0].event else { panic!("{passed:?}") };
    assert_eq!((passed.agent.as_str(), ended.outcome()), ("", v1::Outcome::Unfulfilled));
}

#[tokio::test]
async fn stopping_tells_each_watcher_its_cursor() {
    let server = Running::keyless().await;
    let office = server.office().await;
    let mut watch = Raw::connect(&server.url)
        .await
        .open("Watch", json!({"organisation": "office", "agent": "zed"}))
        .await
        .unwrap();
    let last = office.create_group("g", "department").await.unwrap();
    server.stop().await;
    let status = loop {
        if let Err(status) = soon(watch.message()).await.map(Option::unwrap) {
            break status;
        }
    };
    assert_eq!(
        (status.code(), ErrorDetail::from_status(&status).unwrap().cursor),
        (Code::Unavailable, last.cursor)
    );
}

#[tokio::test]
async fn a_watch_and_a_call_outlive_a_restart_of_the_server() {
    let folder = tempfile::tempdir().unwrap();
    let start = async |config| {
        let server = Server::bind(config).await.unwrap();
        Running::serve(server, Node::open(folder.path(), Default::default()).await.unwrap())
    };
    let server = start(config()).await;
    let client = Client::builder(&server.url).retry_for(HOUR).connect().await.unwrap();
    let office = create(&client.as_agent("admin"), "office").await;
    let mut watch = office.watch(Filter::default()).await.unwrap();
    watch.next().await.unwrap();
    let before = office.create_group("g", "department").await.unwrap();

    let mut same_port = config();
    same_port.listen = server.address;
    server.stop().await;
    let during = tokio::spawn(office.create_scheme("s", "case").into_future());
    let _server = start(same_port).await;
    let during = soon(during).await.unwrap().unwrap();
    let after = office.destroy("g").await.unwrap();
    for expected in [before, during, after] {
        assert_eq!(next_transaction(&mut watch).await, expected);
    }
}

/// Enough to fill the connection's buffers several times over.
async fn flood(office: &Organisation) -> Vec<String> {
    let mut cursors = Vec::new();
    for number in 0..150 {
        let note = format!("note({number},\"{}\")", "x".repeat(20_000));
        cursors.push(office.add_fact("n", &note).await.unwrap().cursor);
    }
    cursors
}

#[tokio::test]
async fn a_slow_watcher_is_disconnected_with_its_cursor_and_misses_nothing() {
    let server = Running::limited(&[("watch-buffer", 4)]).await;
    let office = server.office().await;
    let start = office.create_norms("n", "library.npl", LIBRARY).await.unwrap().cursor;
    let request = json!({"organisation": "office", "cursor": start});
    let mut slow = Raw::connect(&server.url).await.open("Watch", request).await.unwrap();
    assert!(soon(slow.message()).await.unwrap().unwrap().get("live").is_some());
    let patient = Client::connect(&server.url).await.unwrap().organisation("office");
    let mut resuming = patient.watch(Filter::default()).await.unwrap();
    resuming.next().await.unwrap();

    let cursors = flood(&office).await;
    let mut seen = Vec::new();
    let status = loop {
        match soon(slow.message()).await.map(Option::unwrap) {
            Ok(message) => seen.extend(message["transaction"]["cursor"].as_str().map(str::to_owned)),
            Err(status) => break status,
        }
    };
    let detail = ErrorDetail::from_status(&status).unwrap();
    assert_eq!((status.code(), detail.name.as_str()), (Code::ResourceExhausted, "too_slow"));
    assert!(seen.len() < cursors.len() && cursors.starts_with(&seen));
    assert_eq!(&detail.cursor, seen.last().unwrap());
    for cursor in cursors {
        assert_eq!(next_transaction(&mut resuming).await.cursor, cursor);
    }
}

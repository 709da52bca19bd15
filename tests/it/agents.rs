//! Real agents against a real server: the demo, the example and the load generator.

#[path = "../../examples/obedient_agent.rs"]
#[allow(dead_code, reason = "its `main` is the example's")]
mod obedient_agent;

use std::fs;

use guildhall::client::Filter;
use guildhall::client::v1::{Fact, change::Event};
use tokio::time::timeout;

use crate::support::{Folder, PAPER_PROJECT, Server, TIME_CAP, guildhall};

#[test]
fn the_demo_finishes_its_paper_after_one_refusal_and_one_missed_deadline() {
    let story = guildhall(&["demo"]).ok();
    let mut rest = story.as_str();
    for event in [
        "REFUSED: bob adopt-role team editor",
        "bob adopts the role writer",
        "ana achieves the goal title",
        "MISSED DEADLINE: cyd did not compile the references",
        "ana achieves the goal remind",
        "cyd achieves the goal references",
        "The paper is finished.",
        "1 deadline missed, 1 operation refused",
    ] {
        rest = rest.split_once(event).unwrap_or_else(|| panic!("{event} is not in its place in {story}")).1;
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn obedient_agents_finish_a_paper() {
    let server = Server::in_memory(&[PAPER_PROJECT]);
    server.call("cyd adopt-role team writer").ok();
    let paper = server.client().await.organisation("paper");
    let mut watch = paper.watch(Filter::default()).await.unwrap();

    let finished = async {
        let is_the_end = |event: &Event| matches!(event, Event::FactAdded(Fact { term, .. }) if term == "satisfied(article,paper)");
        while !watch
            .next()
            .await
            .unwrap()
            .changes()
            .iter()
            .filter_map(|change| change.event.as_ref())
            .any(is_the_end)
        {}
    };
    let agent = |name| obedient_agent::obey(paper.as_agent(name), name);
    tokio::select! {
        finished = timeout(TIME_CAP, finished) => finished.unwrap(),
        Err(error) = async { tokio::try_join!(agent("ana"), agent("bob"), agent("cyd")) } => panic!("{error}"),
    }
}

#[test]
fn bench_makes_just_the_calls_asked_for_and_clears_up() {
    let folder = Folder::new();
    let flags = ["bench", "--agents", "3", "--calls", "103", "--duration", "10m"];
    let report =
        &guildhall(&[&flags[..], &["--json", "--durable", "--data", &folder.path("")]].concat()).json()[0];
    for (server, name) in [(&report["servers"][0], "memory"), (&report["servers"][1], "durable")] {
        assert_eq!(server["name"], name);
        assert_eq!([&server["operations"]["count"], &server["pings"]["count"]], [103, 103]);
        assert!(server["eventDelay"]["count"].as_u64().unwrap() > 50, "{server}");
        assert!(server["operationsToPings"].as_f64().unwrap() > 0.0, "{server}");
    }
    assert!(report["durableToMemory"].as_f64().unwrap() > 0.0, "{report}");
    assert_eq!(fs::read_dir(folder.path("")).unwrap().count(), 0);

    let server = Server::in_memory(&[]);
    assert!(server.run(&flags).ok().contains("of the throughput of empty calls"));
    server.run(&["show"]).fails(1, "the server has no organisation");
}

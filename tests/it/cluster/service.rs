//! What a cluster does for its users, while nodes come and go.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use guildhall::client::{Code, Filter, Notice, Organisation, v1};
use tokio::task::JoinSet;

use super::network::Network;
use super::rig::{Rig, await_nodes, eventually, history};
use crate::support::{TIME_CAP, guildhall};

async fn hosts(organisation: &Organisation) -> Vec<String> {
    organisation.placements().await.unwrap().into_iter().map(|placement| placement.node).collect()
}

/// A well-formed group on node 0, which is responsible for a scheme on node 1.
async fn team(rig: &Rig) -> Organisation {
    let paper = rig.create("paper", v1::Clock::Manual).await;
    paper.create_group("team", "authors").await.unwrap();
    paper.create_scheme("article", "write_paper").await.unwrap();
    paper.pin("team", "node0").await.unwrap();
    paper.pin("article", "node1").await.unwrap();
    paper.as_agent("eve").adopt_role("team", "editor").await.unwrap();
    paper.as_agent("wim").adopt_role("team", "writer").await.unwrap();
    paper.add_scheme("team", "article").await.unwrap();
    paper
}

#[tokio::test]
async fn the_examples_scenarios_pass_on_a_cluster() {
    Rig::start(1, &[]).await.command(1, &["test", "specs"]).ok();
}

#[tokio::test]
async fn a_reorganisation_on_one_node_binds_the_others_and_outlasts_them_all() {
    let mut rig = Rig::start(1, &[]).await;
    team(&rig).await;
    let xml = include_str!("../../../specs/paper/paper.xml")
        .replace(r#""writer" min="1" max="5""#, r#""writer" max="1""#);
    let file = v1::File { name: "paper.xml".into(), content: xml.into() };
    // No fact of the group changes, yet the node that runs it must take up the new program.
    let paper = rig.direct(2).await.organisation("paper");
    paper.reorganise(file, Vec::new(), v1::Continuity::Preserve).await.unwrap();
    for _ in 0..2 {
        for node in 0..3 {
            let refused = rig
                .client(node)
                .await
                .as_agent("wes")
                .organisation("paper")
                .adopt_role("team", "writer")
                .await;
            assert_eq!(refused.unwrap_err().reason(), Some("role_cardinality(writer,team,2,1)"));
        }
        (0..3).for_each(|node| rig.kill_node(node));
        (0..3).for_each(|node| rig.start_node(node));
    }
}

#[tokio::test]
async fn leave_role_on_one_node_and_commit_mission_on_another_never_both_succeed() {
    let rig = Rig::start(1, &[]).await;
    let paper = team(&rig).await;
    let ana = async |node| rig.client(node).await.organisation("paper").as_agent("ana");
    let (here, there) = (ana(0).await, ana(1).await);
    for round in 0..60 {
        here.adopt_role("team", "writer").await.unwrap();
        let commit = async {
            tokio::time::sleep(Duration::from_millis(round % 6)).await;
            there.commit_mission("article", "write").await
        };
        match tokio::join!(here.leave_role("team", "writer").into_future(), commit) {
            (Ok(_), Err(error)) if error.code() == Code::FailedPrecondition => {}
            (Err(error), Ok(_)) if error.code() == Code::FailedPrecondition => {
                paper.force_leave("ana").await.unwrap();
            }
            outcomes => panic!("{outcomes:?}"),
        }
    }
}

#[tokio::test]
async fn a_busy_artifact_does_not_starve_an_operation_from_another_node() {
    let rig = Rig::start(1, &[]).await;
    let paper = team(&rig).await;
    let mut load = JoinSet::new();
    for caller in 0..8 {
        let (paper, fact) = (rig.client(1).await.organisation("paper"), format!("busy({caller})"));
        load.spawn(async move {
            loop {
                paper.add_fact("article", &fact).await.unwrap();
                paper.remove_fact("article", &fact).await.unwrap();
            }
        });
    }
    let work = async {
        for _ in 0..10 {
            paper.as_agent("ana").adopt_role("team", "writer").await.unwrap();
            paper.advance_clock(Duration::from_secs(1)).await.unwrap();
            paper.as_agent("ana").leave_role("team", "writer").await.unwrap();
        }
    };
    tokio::time::timeout(TIME_CAP, work).await.unwrap();
    assert!(load.try_join_next().is_none());
}

#[tokio::test]
async fn a_joining_node_takes_a_share_and_owners_pin_and_move() {
    let mut rig = Rig::new(Network::loopback(), 1, &[]).await;
    rig.start_member(0);
    (0..2).for_each(|node| rig.start_node(node));
    let paper = rig.create("paper", v1::Clock::Manual).await;
    for number in 10..40 {
        paper.create_group(&format!("g{number}"), "authors").await.unwrap();
    }
    let before = hosts(&paper).await;
    rig.start_node(2);
    let after = hosts(&paper).await;
    assert_eq!(after.iter().collect::<BTreeSet<_>>().len(), 3);
    assert!(before.iter().zip(&after).all(|(before, after)| before == after || after == "node2"));

    let elsewhere: Vec<_> = (0..30).filter(|&index| after[index] != "node2").collect();
    let (pinned, moved) = (elsewhere[0], elsewhere[1]);
    let id = |index| format!("g{}", index + 10);
    assert_eq!(
        paper.as_agent("eve").pin(&id(pinned), "node2").await.unwrap_err().code(),
        Code::PermissionDenied
    );
    rig.command(0, &["cluster", "pin", "g99", "node2"]).fails(1, "there is no artifact");
    rig.command(0, &["cluster", "pin", "g10", "node9"]).fails(1, "there are node0, node1, node2");
    rig.command(0, &["cluster", "pin", &id(pinned), "node2"]).ok();
    rig.command(1, &["cluster", "move", &id(moved), "node2"]).ok();
    let shown = rig.command(2, &["cluster", "--json"]).json().remove(0);
    assert_eq!(shown["nodes"].as_array().unwrap().len(), 3);
    assert_eq!(shown["organisations"]["paper"][pinned]["pinnedTo"], "node2");
    assert_eq!(shown["organisations"]["paper"][moved]["node"], "node2");

    rig.stop_node(2);
    assert_eq!(hosts(&paper).await, before);
    rig.start_node(2);
    let again = hosts(&paper).await;
    assert_eq!((&*again[pinned], &again[moved]), ("node2", &after[moved]));
    rig.command(0, &["cluster", "unpin", &id(pinned)]).ok();
    assert_eq!(hosts(&paper).await, after);
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn sigterm_hands_artifacts_over_with_no_failed_call() {
    // With so long a lease, only a hand-over can move the artifacts in time.
    let mut rig = Rig::start(1, &["--lease-seconds", "600"]).await;
    let paper = team(&rig).await;
    let (mut load, stop) = (JoinSet::new(), Arc::<AtomicBool>::default());
    for caller in 0..6 {
        // Those who call the node that stays retry nothing, and have no request ids.
        let client = if caller < 4 { rig.direct(2).await } else { rig.client(1).await };
        let (paper, stop) = (client.organisation("paper"), stop.clone());
        load.spawn(async move {
            let mut calls = 0;
            while !stop.load(Relaxed) {
                paper.add_fact("article", &format!("call({caller},{calls})")).await.unwrap();
                calls += 1;
            }
            calls
        });
    }
    let started = history(&paper).await.len();
    eventually("calls came", async || (history(&paper).await.len() > started + 20).then_some(())).await;
    rig.stop_node(1);
    assert_eq!(paper.client().nodes().await.unwrap().len(), 2);
    stop.store(true, Relaxed);
    let calls: usize = load.join_all().await.into_iter().sum();
    assert_eq!(
        history(&paper).await.iter().filter(|entry| entry.operation.starts_with("add-fact")).count(),
        calls
    );
}

#[tokio::test]
async fn a_dead_nodes_deadlines_fire_once_with_no_caller_and_its_request_ids_hold() {
    const DESK: &str = "scope desk {
        norm quick: task(T) -> obligation(ana, true, did(T), `now` + `1500 milliseconds`) if unfulfilled: late(T).
        sanction-rule late(T) -> sanction(ana, fine(T)).
        norm shut: closed & visitor -> fail(closed).
    }";
    let mut rig = Rig::start(1, &["--lease-seconds", "2"]).await;
    let office = rig.create("office", v1::Clock::Real).await;
    office.create_norms("desk", "desk.npl", DESK).await.unwrap();
    office.pin("desk", "node0").await.unwrap();
    // Both are connected to the node that dies.
    let mut watch = office.watch(Filter::default()).await.unwrap();
    watch.next().await.unwrap();
    office.add_fact("desk", "closed").await.unwrap();
    let refusal = office.add_fact("desk", "visitor").request_id("knock").await.unwrap_err();
    office.remove_fact("desk", "closed").await.unwrap();
    let first = office.add_fact("desk", "task(1)").request_id("first").await.unwrap();
    rig.kill_node(0);

    let mut seen = Vec::new();
    while seen.len() < 4 {
        if let Notice::Transaction(transaction) = watch.next().await.unwrap() {
            seen.push(transaction);
        }
    }
    assert_eq!((&seen[2], &*seen[3].operation), (&first, "deadline desk"));
    assert_eq!(office.add_fact("desk", "task(1)").request_id("first").await.unwrap(), first);
    assert_eq!(office.add_fact("desk", "visitor").request_id("knock").await.unwrap_err(), refusal);
    rig.start_node(0);
    office.add_fact("desk", "task(2)").await.unwrap();
    let fined = async || {
        office.facts("desk").await.unwrap().iter().any(|fact| fact.term.contains("fine(2)")).then_some(())
    };
    eventually("the second deadline passed", fined).await;
    let history = history(&office).await;
    assert_eq!(history[1..5], seen);
    assert_eq!(history.iter().filter(|entry| entry.agent.is_empty()).count(), 2);
}

#[tokio::test]
async fn a_deadline_fires_once_although_its_paused_host_wakes_with_it_overdue() {
    const DESK: &str = "scope desk { norm quick: task -> obligation(ana, true, did, `now` + `1 second`). }";
    let rig = Rig::start(1, &["--lease-seconds", "2"]).await;
    let office = rig.create("office", v1::Clock::Real).await;
    office.create_norms("desk", "desk.npl", DESK).await.unwrap();
    office.pin("desk", "node1").await.unwrap();
    office.add_fact("desk", "task").await.unwrap();
    rig.signal(1, "STOP");
    let fired = async || history(&office).await.iter().filter(|entry| entry.agent.is_empty()).count();
    eventually("another node fired it", async || (fired().await > 0).then_some(())).await;
    rig.signal(1, "CONT");
    await_nodes(office.client(), &[0, 1, 2]).await;
    rig.client(1).await.organisation("office").add_fact("desk", "later").await.unwrap();
    assert_eq!(fired().await, 1);
}

#[tokio::test]
async fn filtered_watchers_on_other_nodes_hear_what_concerns_them_and_keep_a_fresh_cursor() {
    const DESK: &str = "scope desk {
        norm own: task(A) -> obligation(A, true, did, `never`).
        norm open: alarm -> obligation(Anyone, true, helped(Anyone), `never`).
    }";
    let rig = Rig::start(1, &["--max-history", "40"]).await;
    let office = rig.create("office", v1::Clock::Manual).await;
    for id in ["desk", "shelf", "bin"] {
        office.create_norms(id, "desk.npl", DESK).await.unwrap();
        office.pin(id, "node0").await.unwrap();
    }
    let watch =
        async |node, filter| rig.direct(node).await.organisation("office").watch(filter).await.unwrap();
    let mut watches =
        [watch(1, Filter::default().agent("Zoë")).await, watch(2, Filter::default().artifact("shelf")).await];
    for (artifact, fact) in
        [("desk", "task(bob)"), ("desk", "task('Zoë')"), ("desk", "alarm"), ("shelf", "book")]
    {
        office.add_fact(artifact, fact).await.unwrap();
    }
    let mut heard = Vec::new();
    for watcher in [0, 0, 1] {
        heard.push(loop {
            if let Notice::Transaction(transaction) = watches[watcher].next().await.unwrap() {
                break transaction.operation;
            }
        });
    }
    assert_eq!(heard, ["add-fact desk task('Zoë')", "add-fact desk alarm", "add-fact shelf book"]);

    for number in 0..50 {
        office.add_fact("bin", &format!("scrap({number})")).await.unwrap();
    }
    let resumable = async {
        let quiet = &mut watches[1];
        while office.history(None, None, quiet.cursor()).await.is_err() {
            let _ = tokio::time::timeout(Duration::from_millis(50), quiet.next()).await;
        }
    };
    tokio::time::timeout(TIME_CAP, resumable).await.unwrap();
}

#[tokio::test]
async fn an_operation_on_the_whole_organisation_gets_through_between_deadlines() {
    const METRONOME: &str = "scope metronome {
        norm first: true -> obligation(ana, true, did(0), `now` + `25 milliseconds`) if unfulfilled: late(0).
        norm next: sanction(ana, beat(N)) & M = N + 1
            -> obligation(ana, true, did(M), `now` + `25 milliseconds`) if unfulfilled: late(M).
        sanction-rule late(N) -> sanction(ana, beat(N)).
    }";
    let rig = Rig::start(1, &[]).await;
    let office = rig.create("office", v1::Clock::Real).await;
    office.create_norms("metronome", "metronome.npl", METRONOME).await.unwrap();
    for round in 0..15 {
        rig.client(round).await.organisation("office").as_agent("bob").leave().await.unwrap();
        tokio::time::sleep(Duration::from_millis(10)).await;
    }
    let (mut beats, history) = (BTreeSet::new(), history(&office).await);
    for entry in history.iter().filter(|entry| entry.agent.is_empty()) {
        assert!(beats.insert(entry.time.map(|time| (time.seconds, time.nanos))), "it fired twice: {entry:?}");
    }
    assert!(beats.len() > 3);
}

#[tokio::test]
async fn a_paused_former_host_serves_no_stale_read_and_commits_nothing_stale() {
    let rig = Rig::start(1, &["--lease-seconds", "2"]).await;
    let paper = team(&rig).await;
    let stale = rig.direct(1).await.organisation("paper");
    stale.facts("article").await.unwrap();
    rig.signal(1, "STOP");
    await_nodes(paper.client(), &[0, 2]).await;
    paper.as_agent("wim").commit_mission("article", "cite").await.unwrap();
    paper.as_agent("ana").adopt_role("team", "writer").await.unwrap();

    // The calls are waiting in its socket when it wakes.
    let wake = async {
        tokio::time::sleep(Duration::from_millis(200)).await;
        rig.signal(1, "CONT");
    };
    let commit = stale.as_agent("ana").commit_mission("article", "cite").into_future();
    let (facts, commit, ()) = tokio::join!(stale.facts("article"), commit, wake);
    match facts {
        Ok(facts) => assert!(facts.iter().any(|fact| fact.term == "committed(wim,cite,article)")),
        Err(error) => assert_eq!(error.code(), Code::Unavailable),
    }
    let error = commit.unwrap_err();
    assert!(
        error.code() == Code::Unavailable || error.reason().unwrap().starts_with("mission_cardinality"),
        "{error}"
    );
    await_nodes(paper.client(), &[0, 1, 2]).await;
    assert_eq!(stale.facts("article").await.unwrap(), paper.facts("article").await.unwrap());
}

#[tokio::test]
async fn without_a_quorum_calls_fail_as_unavailable_and_service_returns_by_itself() {
    let mut rig = Rig::start(3, &[]).await;
    let paper = team(&rig).await;
    let direct = rig.direct(2).await.organisation("paper").as_agent("ana");
    let mut watch = direct.watch(Filter::default()).await.unwrap();
    watch.next().await.unwrap();
    (0..2).for_each(|member| rig.kill_member(member));
    // A call that waited for etcd instead would end as DEADLINE_EXCEEDED.
    assert_eq!(direct.facts("team").await.unwrap_err().code(), Code::Unavailable);
    assert_eq!(direct.describe().await.unwrap_err().code(), Code::Unavailable);
    assert_eq!(
        direct.adopt_role("team", "writer").request_id("1").await.unwrap_err().code(),
        Code::Unavailable
    );
    assert_eq!(watch.next().await.unwrap_err().code(), Code::Unavailable);
    rig.start_member(0);
    eventually("it served again", async || direct.adopt_role("team", "writer").request_id("1").await.ok())
        .await;
    let adoptions: Vec<_> = history(&paper)
        .await
        .into_iter()
        .filter(|entry| entry.agent == "ana")
        .map(Notice::Transaction)
        .collect();
    assert_eq!(adoptions, [watch.next().await.unwrap()]);
}

#[test]
fn wrong_flags_for_a_cluster_are_explained() {
    let serve = |flags: &[&str]| guildhall(&[&["serve", "--listen", "127.0.0.1:0"], flags].concat());
    serve(&["--etcd", "ftp://127.0.0.1:1"]).fails(1, "http:// or https://");
    serve(&["--etcd", "127.0.0.1:1", "--memory"]).fails(1, "neither --memory nor --data");
    serve(&["--etcd", "127.0.0.1:1", "--advertise", "not a url"]).fails(1, "cannot advertise");
    serve(&["--etcd", "127.0.0.1:1", "--etcd-user", "u"]).fails(1, "--etcd-password-file");
    serve(&["--etcd", "127.0.0.1:1", "--lease-seconds", "1"]).fails(2, "--lease-seconds");
    crate::support::Server::in_memory(&[]).run(&["cluster"]).fails(1, "not in a cluster");
}

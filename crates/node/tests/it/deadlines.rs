use std::sync::Arc;
use std::time::Duration;

use guildhall_artifact::{self as artifact, Deadline, Event, Limit, Outcome};
use guildhall_node::{ClockKind, Entry, Error, Filter, Node, Request};
use guildhall_store::{Action, Journal, Memory, Record};

use crate::hosting::occupy;
use crate::support::*;

fn deadline(entry: &Entry) -> i64 {
    let at = |event: &Event| match event {
        Event::InstanceStarted(artifact::Instance { deadline: Deadline::At(at), .. }) => Some(*at),
        _ => None,
    };
    entry.changes.iter().find_map(|change| at(&change.event)).unwrap()
}

fn missed(entries: &[Arc<Entry>]) -> Vec<String> {
    let changes = entries.iter().flat_map(|entry| &entry.changes);
    let aim = |event: &Event| match event {
        Event::InstanceEnded(instance, Outcome::Unfulfilled) => Some(instance.aim.to_string()),
        _ => None,
    };
    changes.filter_map(|change| aim(&change.event)).collect()
}

#[tokio::test]
async fn a_deadline_fires_with_no_caller_and_is_dated_from_its_instant() {
    let node = node();
    let org = organise(&node, ClockKind::Real).await;
    // The timer is asleep until this one when the earlier one arrives.
    run(&org, ["ana add-fact desk slow(ana,book)"]).await;
    let (mut watch, _) = watch(&org, Filter::new(vec![], Some(id("bob")))).await;
    let started = step(&org, "ana add-fact desk quick(bob,call)").await.unwrap();
    assert_eq!(next_entry(&mut watch).await, started);
    let fired = next_entry(&mut watch).await;
    assert_eq!(
        (fired.time, &fired.agent, fired.operation.as_str()),
        (deadline(&started) + 1, &None, "deadline desk")
    );
    assert_eq!(missed(&[fired]), ["did(bob,call)"]);
}

#[tokio::test]
async fn an_overdue_deadline_fires_before_the_next_operation() {
    let node = node();
    let org = organise(&node, ClockKind::Real).await;
    let started = step(&org, "ana add-fact desk quick(bob,call)").await.unwrap();
    // This blocks the runtime's only thread, and the timer with it.
    std::thread::sleep(Duration::from_millis(80));
    let done = step(&org, "bob add-fact desk did(bob,call)").await.unwrap();
    let history = history(&org).await;
    assert_eq!(history[history.len() - 2].time, deadline(&started) + 1);
    assert_eq!(missed(&history), ["did(bob,call)"]);
    assert_eq!(done.changes.len(), 1);
}

#[tokio::test]
async fn a_busy_or_looping_artifact_does_not_stop_the_deadlines_of_others() {
    let node = node();
    let org = organise(&node, ClockKind::Real).await;
    run(&org, ["admin create-norms busy desk.npl", "admin create-norms loops desk.npl"]).await;
    let (mut watch, _) = watch(&org, Filter::new(vec![id("desk")], None)).await;
    run(&org, ["ana add-fact loops quick(ana,trap)", "ana add-fact busy quick(ana,call)"]).await;
    let _busy = occupy(&org, "busy").await;
    run(&org, ["ana add-fact desk quick(bob,call)"]).await;
    next_entry(&mut watch).await;
    assert_eq!(missed(&[next_entry(&mut watch).await]), ["did(bob,call)"]);
    run(&org, ["admin destroy loops"]).await;
}

#[tokio::test]
async fn deadlines_missed_while_stopped_fire_once_and_in_order() {
    let folder = tempfile::tempdir().unwrap();
    let start = || Node::open(folder.path(), limits(|_| {}));
    let node = start().await.unwrap();
    let first = organise(&node, ClockKind::Real).await;
    run(&first, ["admin create-norms annex desk.npl"]).await;
    for (task, artifact) in ["desk", "annex", "desk", "annex"].iter().enumerate() {
        run(&first, [format!("ana add-fact {artifact} quick(bob,{task})")]).await;
        tokio::time::sleep(Duration::from_millis(2)).await;
    }
    node.shutdown().await;
    tokio::time::sleep(Duration::from_millis(80)).await;
    for _ in 0..2 {
        let node = start().await.unwrap();
        assert_eq!(
            missed(&history(&org(&node)).await),
            ["did(bob,0)", "did(bob,1)", "did(bob,2)", "did(bob,3)"]
        );
        node.shutdown().await;
    }
}

#[tokio::test]
async fn a_deadline_that_cannot_be_written_fires_when_the_disk_returns() {
    let disk = Disk::default();
    let node = disk.start(limits(|_| {})).await;
    let first = organise(&node, ClockKind::Real).await;
    let started = disk.stall_on(&first, "ana add-fact desk quick(bob,call)").await;
    disk.with(|disk| (disk.stalled, disk.room) = (false, Some(1)));
    let cursor = started.await.unwrap().unwrap().cursor;
    until(|| !node.is_writable()).await;
    disk.with(|disk| disk.room = None);
    until(|| node.is_writable()).await;
    let mut watch = org(&node).watch(id("bob"), Filter::default(), Some(cursor)).await.unwrap();
    next_entry(&mut watch).await;
    assert_eq!(missed(&history(&org(&node)).await), ["did(bob,call)"]);
}

#[tokio::test]
async fn a_clock_that_stepped_back_neither_turns_time_back_nor_stops_it() {
    let mut journal = Memory::default();
    let node = Node::with_journal(journal.clone(), limits(|_| {})).await.unwrap();
    organise(&node, ClockKind::Real).await;
    node.shutdown().await;
    let mut image = journal.load(&|_| true).unwrap().remove(0);
    image.position.time += 24 * HOUR as i64;
    let tomorrow = image.position.time;
    journal
        .append(vec![Record { organisation: "org".into(), action: Some(Action::Create(image.into())) }])
        .unwrap();

    let node = Node::with_journal(journal, limits(|_| {})).await.unwrap();
    let (mut watch, _) = watch(&org(&node), Filter::default()).await;
    run(&org(&node), ["ana add-fact desk quick(bob,call)"]).await;
    assert!(next_entry(&mut watch).await.time >= tomorrow);
    assert_eq!(missed(&[next_entry(&mut watch).await]), ["did(bob,call)"]);
}

#[tokio::test]
async fn an_advance_is_one_transaction_with_its_deadlines_in_order() {
    let node = node();
    let org = organise(&node, ClockKind::Manual).await;
    run(&org, ["admin create-norms annex desk.npl", "admin create-norms loops desk.npl"]).await;
    run(
        &org,
        [
            "ana add-fact annex slow(bob,2)",
            "ana add-fact desk quick(bob,1)",
            "ana add-fact loops quick(bob,trap)",
        ],
    )
    .await;
    assert!(advance(&org, 60).await.changes.is_empty());
    run(&org, ["ana add-fact desk slow(bob,3)"]).await;

    let entry = advance(&org, 2 * HOUR).await;
    assert_eq!(missed(std::slice::from_ref(&entry)), ["did(bob,1)", "did(bob,2)", "did(bob,3)"]);
    assert!(
        matches!(entry.errors[..], [artifact::Error::LimitExceeded { limit: Limit::Steps, .. }]),
        "{:?}",
        entry.errors
    );
    assert_eq!(history(&org).await.last(), Some(&entry));
    let again = advance(&org, HOUR).await;
    assert!(again.changes.is_empty() && again.errors.is_empty());
}

#[tokio::test]
async fn only_the_owner_advances_only_a_manual_clock_and_not_without_end() {
    let (manual, real) = (node(), node());
    let (manual, real) = (organise(&manual, ClockKind::Manual).await, organise(&real, ClockKind::Real).await);
    let not_owner = manual.advance(id("ana"), 1, Request::default()).await;
    assert!(matches!(not_owner, Err(Error::Artifact(artifact::Error::NotOwner { .. }))));
    let too_far = manual.advance(id("admin"), u64::MAX, Request::default()).await;
    assert!(matches!(too_far, Err(Error::Artifact(artifact::Error::InvalidArgument { .. }))));
    assert!(matches!(real.advance(id("admin"), 1, Request::default()).await, Err(Error::RealClock(_))));
}

/// An artifact whose every deadline, each 10 ms, adds a fact with this text and sets the next.
async fn metronome(node: &Node, clock: ClockKind, text: &str) -> guildhall_node::Organisation {
    let program = format!(
        "scope metronome {{
            norm first: true -> obligation(ana, true, did(0), `now` + `10 milliseconds`) if unfulfilled: late(0).
            norm next: sanction(ana, beat(N, _)) & M = N + 1
                -> obligation(ana, true, did(M), `now` + `10 milliseconds`) if unfulfilled: late(M).
            sanction-rule late(N) -> sanction(ana, beat(N, \"{text}\")).
        }}"
    );
    let org = organise(node, clock).await;
    let create =
        artifact::Command::from_words(&["ana", "create-norms", "m", "m.npl"], |_| Ok(program.clone()));
    org.execute(create.unwrap(), Request::default()).await.unwrap();
    org
}

#[tokio::test]
async fn an_advance_stops_short_once_its_changes_are_many_or_large_and_the_next_goes_on() {
    for (text, most_changes) in [(String::new(), 10_004), ("x".repeat(50_000), 200)] {
        let node = Node::in_memory(limits(|limits| limits.artifact.ticks = 10_000));
        let org = metronome(&node, ClockKind::Manual, &text).await;
        let first = advance(&org, HOUR).await;
        assert!(matches!(first.errors[..], [artifact::Error::LimitExceeded { limit: Limit::Ticks, .. }]));
        assert!((1..=most_changes).contains(&first.changes.len()), "{}", first.changes.len());
        assert_eq!(advance(&org, 11).await.changes.len(), 4);
    }
}

#[tokio::test]
async fn deadlines_cannot_take_an_organisation_past_its_limit_on_facts() {
    let limits = limits(|limits| limits.organisation_facts = 150);
    let beats = async |org: &guildhall_node::Organisation| {
        org.read(&id("m"), |artifact| artifact.facts().len()).await.unwrap()
    };
    let (manual, real) = (Node::in_memory(limits), Node::in_memory(limits));
    let manual = metronome(&manual, ClockKind::Manual, "").await;
    let errors = advance(&manual, 5_000).await.errors.clone();
    assert!(matches!(errors[..], [artifact::Error::LimitExceeded { limit: Limit::Facts, .. }]), "{errors:?}");
    let most = beats(&manual).await;
    assert!((1..150).contains(&most));

    let real = metronome(&real, ClockKind::Real, "").await;
    while beats(&real).await < most {
        tokio::time::sleep(Duration::from_millis(10)).await;
    }
    tokio::time::sleep(Duration::from_millis(50)).await;
    assert_eq!(beats(&real).await, most);
}

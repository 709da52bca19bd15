use guildhall_artifact::Event;
use guildhall_node::{ClockKind, Cursor, Error, Filter, Node, Notice, Request};
use tokio::task::JoinSet;

use crate::hosting::occupy;
use crate::papers;
use crate::support::*;

#[tokio::test(flavor = "multi_thread", worker_threads = 4)]
async fn watchers_that_join_and_resume_under_load_miss_and_repeat_nothing() {
    for node in [node(), Disk::default().start(limits(|_| {})).await] {
        let org = organise(&node, ClockKind::Manual).await;
        let (mut agents, mut watchers) = (JoinSet::new(), JoinSet::new());
        for agent in 0..6 {
            let org = org.clone();
            agents.spawn(async move {
                for round in 0..5 {
                    let steps = papers::paper(&format!("s{agent}-{}", round / 2));
                    run(&org, &steps[..if round % 2 == 0 { 21 } else { 4 + agent }]).await;
                }
            });
        }
        for watcher in 0..12 {
            let org = org.clone();
            watchers.spawn(async move {
                let (mut watch, mut view) = watch(&org, Filter::default()).await;
                for count in 1.. {
                    let Notice::Changes { entry, changes, cursor } = next(&mut watch).await else { continue };
                    view.apply(&changes);
                    if entry.operation.ends_with("last") {
                        break;
                    } else if count % (40 + watcher) == 0 {
                        watch = org
                            .watch(id("watcher"), Filter::default(), Some(id(&cursor.to_string())))
                            .await
                            .unwrap();
                    }
                }
                view
            });
            tokio::time::sleep(std::time::Duration::from_millis(5)).await;
        }
        agents.join_all().await;
        // A watcher that is still taking its snapshot would never see a single last step.
        let (mut views, mut flip) = (Vec::new(), ["add-fact", "remove-fact"].into_iter().cycle());
        while !watchers.is_empty() {
            run(&org, [format!("ana {} desk last", flip.next().unwrap())]).await;
            tokio::time::sleep(std::time::Duration::from_millis(5)).await;
            views.extend(std::iter::from_fn(|| watchers.try_join_next()).map(Result::unwrap));
        }
        let mut expected = View::of(&org).await;
        expected.0.remove("desk: last");
        for mut view in views {
            view.0.remove("desk: last");
            assert_eq!(view, expected);
        }
    }
}

#[tokio::test]
async fn a_snapshot_shows_one_instant_although_artifacts_change_while_it_is_taken() {
    let node = node();
    let org = organise(&node, ClockKind::Manual).await;
    run(
        &org,
        [
            "admin create-norms gone desk.npl",
            "admin create-norms pause desk.npl",
            "admin create-norms zone desk.npl",
        ],
    )
    .await;
    run(&org, ["ana add-fact desk slow(bob,a)", "ana add-fact desk old", "ana add-fact gone p"]).await;
    let busy = occupy(&org, "pause").await;
    let mut taking = Box::pin(watch(&org, Filter::default()));
    assert!(is_pending(&mut taking).await);
    run(&org, ["ana remove-fact desk old", "ana add-fact desk did(bob,a)", "ana add-fact desk slow(bob,b)"])
        .await;
    run(
        &org,
        [
            "admin destroy gone",
            "admin create-norms born desk.npl",
            "ana add-fact born p",
            "ana add-fact zone p",
        ],
    )
    .await;
    drop(busy);
    let (mut watch, view) = taking.await;
    assert_eq!(view, View::of(&org).await);
    assert!(is_pending(watch.next()).await);
}

#[tokio::test]
async fn one_stream_shows_an_agent_all_its_obligations_and_nobody_elses() {
    let node = node();
    let org = organise(&node, ClockKind::Manual).await;
    run(&org, &papers::paper("s")[..2]).await;
    let (mut watch, mut view) = watch(&org, Filter::new(vec![], Some(id("ed")))).await;
    run(&org, ["w0 commit-mission s write", "ana add-fact desk slow(bob,a)"]).await;
    assert!(is_pending(watch.next()).await);
    run(&org, &papers::paper("t")[..2]).await;
    run(&org, ["ana add-fact desk slow(ed,a)", "ana add-fact desk open(b)"]).await;
    for _ in 0..3 {
        let Notice::Changes { changes, .. } = next(&mut watch).await else { panic!() };
        view.apply(&changes);
    }
    let lines: Vec<_> = view.0.iter().map(|line| line.split(" #").next().unwrap()).collect();
    let expected = [
        "desk: obligation(Agent,did(Agent,b))",
        "desk: obligation(ed,did(ed,a))",
        "s: obligation(ed,committed(ed,manage,s))",
        "t: obligation(ed,committed(ed,manage,t))",
        "team: play(ed,editor,team)",
    ];
    assert_eq!(lines, expected);
}

#[tokio::test]
async fn an_artifact_can_be_watched_before_it_exists() {
    let node = node();
    let org = organise(&node, ClockKind::Manual).await;
    let (mut watch, view) = watch(&org, Filter::new(vec![id("s")], None)).await;
    assert_eq!(view, View::default());
    run(&org, ["ana add-fact desk p"].map(String::from).iter().chain(&papers::paper("s")[..2])).await;
    assert!(matches!(next_entry(&mut watch).await.changes[0].event, Event::Created { .. }));
    let Notice::Changes { entry, changes, .. } = next(&mut watch).await else { panic!() };
    assert!(
        changes.len() < entry.changes.len() && changes.iter().all(|change| change.artifact.as_str() == "s")
    );
}

#[tokio::test]
async fn a_refusal_is_announced_once_and_never_replayed() {
    let node = node();
    let org = organise(&node, ClockKind::Manual).await;
    let start = org.info().await.unwrap().cursor;
    let (mut watch, _) = watch(&org, Filter::new(vec![id("desk"), id("team")], None)).await;
    for request in [Request::dry_run(), Request::with_id("1"), Request::with_id("1")] {
        org.execute(command("ana add-fact desk banned(gum)"), request).await.unwrap_err();
    }
    let last = step(&org, "ana add-fact desk p").await.unwrap();
    let Notice::Refused(refused) = next(&mut watch).await else { panic!() };
    assert_eq!((refused.agent.as_str(), refused.refusal.reason.to_string().as_str()), ("ana", "banned(gum)"));
    let mut resumed = org.watch(id("ana"), Filter::default(), Some(start)).await.unwrap();
    for watch in [&mut watch, &mut resumed] {
        assert!(matches!(next(watch).await, Notice::Changes { entry, .. } if entry == last));
    }
}

#[tokio::test]
async fn a_slow_watcher_is_disconnected_with_a_cursor_that_resumes() {
    let node = Node::in_memory(limits(|limits| limits.watch_buffer = 5));
    let org = organise(&node, ClockKind::Manual).await;
    let (mut watch, _) = watch(&org, Filter::default()).await;
    run(&org, ["ana add-fact desk p(0)"]).await;
    next(&mut watch).await;
    run(&org, (1..20).map(|n| format!("ana add-fact desk p({n})"))).await;
    let Err(Error::TooSlow { cursor }) = watch.next().await else { panic!() };
    let mut watch = org.watch(id("ana"), Filter::default(), Some(cursor)).await.unwrap();
    for n in 1..20 {
        assert_eq!(next_entry(&mut watch).await.operation, format!("add-fact desk p({n})"));
    }
}

#[tokio::test]
async fn large_transactions_and_snapshots_come_in_parts_that_resume() {
    let node = Node::in_memory(Default::default());
    let org = organise(&node, ClockKind::Manual).await;
    let (mut live, mut view) = watch(&org, Filter::default()).await;
    let flood = step(&org, "ana add-fact desk flood").await.unwrap();
    let mut parts = 0;
    loop {
        let Notice::Changes { changes, cursor, .. } = next(&mut live).await else { panic!() };
        view.apply(&changes);
        parts += 1;
        if cursor == flood.cursor {
            break;
        } else if parts == 1 {
            live = org.watch(id("ana"), Filter::default(), Some(id(&cursor.to_string()))).await.unwrap();
        }
    }
    assert!(parts > 2 && view.0.len() > 10_000 && view == View::of(&org).await);

    let mut late = org.watch(id("ana"), Filter::default(), None).await.unwrap();
    assert!(matches!(next(&mut late).await, Notice::Snapshot(part) if part.len() < 5000));
    assert!(watch(&org, Filter::default()).await.1 == view);
}

#[tokio::test]
async fn a_quiet_watcher_keeps_a_cursor_that_resumes() {
    let node = Node::in_memory(limits(|limits| limits.history = 20));
    let org = organise(&node, ClockKind::Manual).await;
    let filter = Filter::new(vec![], Some(id("ed")));
    let (mut watch, _) = watch(&org, filter.clone()).await;
    run(&org, (0..100).map(|n| format!("ana add-fact desk p({n})"))).await;
    let mut latest = None;
    while let Ok(notice) = tokio::time::timeout(Default::default(), watch.next()).await {
        let Ok(Notice::Live { cursor }) = notice else { panic!() };
        latest = Some(cursor);
    }
    assert!(org.watch(id("ed"), filter, Some(latest.unwrap())).await.is_ok());
}

#[tokio::test]
async fn streams_are_limited_for_each_agent() {
    let node = Node::in_memory(limits(|limits| limits.streams_per_agent = 1));
    let org = organise(&node, ClockKind::Manual).await;
    let open = |agent| org.watch(id(agent), Filter::default(), None);
    let first = open("ana").await.unwrap();
    assert!(matches!(open("ana").await, Err(Error::LimitExceeded(_))));
    open("bob").await.unwrap();
    drop(first);
    open("ana").await.unwrap();
}

#[tokio::test]
async fn a_cursor_works_only_where_it_came_from() {
    let node = node();
    let cursor = organise(&node, ClockKind::Manual).await.info().await.unwrap().cursor;
    node.delete(&id("org"), None, Request::default()).await.unwrap();
    let org = organise(&node, ClockKind::Manual).await;
    let future = id(&format!("{}00", org.info().await.unwrap().cursor));
    for cursor in [cursor, future] {
        assert!(matches!(
            org.watch(id("ana"), Filter::default(), Some(cursor)).await,
            Err(Error::CursorExpired)
        ));
    }
    assert!(matches!("soon".parse::<Cursor>(), Err(Error::InvalidArgument(_))));
}

use guildhall_artifact::Command;
use guildhall_logic::parse_term;
use guildhall_node::{ClockKind, Error, Filter, Node, Request};

use crate::papers;
use crate::support::*;

#[tokio::test]
async fn nothing_is_shown_before_it_is_synced() {
    let disk = Disk::default();
    let node = disk.start(limits(|_| {})).await;
    let org = organise(&node, ClockKind::Manual).await;
    let (mut watch, _) = watch(&org, Filter::default()).await;
    let (known, all) = (history(&org).await, Filter::default());

    let mut reply = disk.stall_on(&org, "admin create-scheme s job").await;
    assert!(is_pending(&mut reply).await);
    assert!(is_pending(watch.next()).await);
    assert!(is_pending(org.read(&id("s"), |_| ())).await);
    assert!(is_pending(org.artifacts(None, 9, |_| Some(()))).await);
    assert!(is_pending(org.query(&id("s"), parse_term("scheme_id(S)").unwrap(), 1)).await);
    assert!(is_pending(org.watch(id("ana"), all, None)).await);
    assert!(is_pending(org.info()).await);
    assert!(is_pending(org.export()).await);
    assert!(is_pending(step(&org, "admin create-scheme s job")).await);
    assert!(is_pending(org.execute(command("admin destroy s"), Request::dry_run())).await);
    assert_eq!(history(&org).await, known);

    disk.with(|disk| disk.stalled = false);
    assert_eq!(reply.await.unwrap().unwrap(), next_entry(&mut watch).await);
}

#[tokio::test]
async fn operations_on_one_artifact_share_a_sync_and_their_queue_is_bounded() {
    let disk = Disk::default();
    let node = disk.start(limits(|limits| limits.queue = 2)).await;
    let org = organise(&node, ClockKind::Manual).await;
    let first = disk.stall_on(&org, "ana add-fact desk p").await;
    let mut calls = Vec::new();
    for n in 0..40 {
        calls.push(spawn(&org, &format!("ana add-fact desk p({n})"), Request::default()));
        tokio::task::yield_now().await;
    }
    until(|| calls[39].is_finished()).await;
    disk.with(|disk| disk.stalled = false);
    first.await.unwrap().unwrap();
    for (n, call) in calls.into_iter().enumerate() {
        let outcome = call.await.unwrap();
        assert!(if n < 33 { outcome.is_ok() } else { matches!(outcome, Err(Error::Overloaded(_))) }, "{n}");
        assert_eq!(View::of(&org).await.0.contains(&format!("desk: p({n})")), n < 33);
    }
    assert_eq!(disk.with(|disk| disk.batches.clone()), [1, 33]);
}

#[tokio::test]
async fn a_failed_write_is_refused_and_undone_and_service_returns() {
    let disk = Disk::default();
    let node = disk.start(limits(|_| {})).await;
    node.create(new_organisation("other", ClockKind::Manual), Request::default()).await.unwrap();
    let other = node.organisation(&id("other")).unwrap();
    let first = organise(&node, ClockKind::Manual).await;
    run(&first, &papers::paper("s")[..4]).await;
    let before = whole_state(&first).await;
    let (mut watch, _) = watch(&first, Filter::default()).await;

    let text = "admin destroy s";
    let being_written = disk.stall_on(&first, text).await;
    let mut built_on_it = spawn(&first, "w0 leave-role team writer", Request::default());
    assert!(is_pending(&mut built_on_it).await);
    disk.with(|disk| (disk.stalled, disk.room) = (false, Some(0)));
    for call in [being_written, built_on_it] {
        let error = call.await.unwrap().unwrap_err();
        assert!(matches!(&error, Error::Unavailable(why) if why.ends_with("no space left")), "{error}");
    }
    let Err(Error::Interrupted { cursor, .. }) = watch.next().await else { panic!() };

    while org(&node).info().await.is_err() {
        tokio::task::yield_now().await;
    }
    assert!(!node.is_writable());
    assert!(matches!(step(&org(&node), text).await, Err(Error::Unavailable(_))));
    assert!(matches!(
        org(&node).advance(id("admin"), 48 * HOUR, Request::default()).await,
        Err(Error::Unavailable(_))
    ));
    assert!(matches!(step(&other, "admin create-group team team").await, Err(Error::Unavailable(_))));
    assert!(matches!(node.delete(&id("other"), None, Request::default()).await, Err(Error::Unavailable(_))));
    let created = node.create(new_organisation("third", ClockKind::Manual), Request::default()).await;
    assert!(matches!(created, Err(Error::Unavailable(_))) && node.organisation(&id("third")).is_err());
    assert_eq!(whole_state(&org(&node)).await, before);
    assert!(whole_state(&other).await.is_empty());

    disk.with(|disk| disk.room = None);
    until(|| node.is_writable()).await;
    let retried = org(&node).execute(command(text), Request::with_id(text)).await.unwrap();
    let mut watch = org(&node).watch(id("ana"), Filter::default(), Some(cursor)).await.unwrap();
    assert_eq!(next_entry(&mut watch).await, retried);
    let after = whole_state(&org(&node)).await;
    node.shutdown().await;
    assert_eq!(whole_state(&org(&disk.start(limits(|_| {})).await)).await, after);
}

#[tokio::test]
async fn a_node_restarted_at_every_step_does_what_one_that_never_stopped_does() {
    let (folder, steady) = (tempfile::tempdir().unwrap(), node());
    let start = || Node::open(folder.path(), limits(|_| {}));
    let mut restarted = start().await.unwrap();
    organise(&restarted, ClockKind::Manual).await;
    let steady_org = organise(&steady, ClockKind::Manual).await;
    let mut steps = papers::paper("s");
    steps.splice(4..4, crate::fixture::DESK.map(String::from));
    for (n, text) in steps.iter().enumerate() {
        let cursor = org(&restarted).info().await.unwrap().cursor;
        let request = || Request::with_id(n.to_string());
        let entry = org(&restarted).execute(command(text), request()).await.unwrap();
        assert_eq!(entry.changes, step(&steady_org, text).await.unwrap().changes, "{text}");
        assert_eq!(
            advance(&org(&restarted), 3 * HOUR).await.changes,
            advance(&steady_org, 3 * HOUR).await.changes
        );

        restarted.shutdown().await;
        restarted = start().await.unwrap();
        let org = org(&restarted);
        assert_eq!(whole_state(&org).await, whole_state(&steady_org).await, "{text}");
        assert_eq!(org.execute(command(text), request()).await.unwrap(), entry);
        assert_eq!(
            next_entry(&mut org.watch(id("ana"), Filter::default(), Some(cursor)).await.unwrap()).await,
            entry
        );
    }
}

#[tokio::test]
async fn a_deleted_organisation_stays_deleted() {
    let folder = tempfile::tempdir().unwrap();
    let node = Node::open(folder.path(), limits(|_| {})).await.unwrap();
    organise(&node, ClockKind::Manual).await;
    assert!(matches!(
        Node::open(folder.path(), limits(|_| {})).await,
        Err(Error::Store(guildhall_store::Error::InUse { .. }))
    ));
    node.delete(&id("org"), None, Request::default()).await.unwrap();
    node.shutdown().await;
    assert!(
        Node::open(folder.path(), limits(|_| {}))
            .await
            .unwrap()
            .list(None, 9)
            .await
            .unwrap()
            .items
            .is_empty()
    );
}

#[tokio::test]
async fn draining_finishes_what_is_under_way_and_refuses_the_rest() {
    let disk = Disk::default();
    let node = disk.start(limits(|_| {})).await;
    let first = organise(&node, ClockKind::Manual).await;
    let (mut watch, _) = watch(&first, Filter::default()).await;
    let under_way = disk.stall_on(&first, "ana add-fact desk p").await;
    node.drain();
    assert!(matches!(step(&first, "ana add-fact desk q").await, Err(Error::Unavailable(_))));
    let Err(Error::Interrupted { cursor, .. }) = watch.next().await else { panic!() };
    assert!(is_pending(node.shutdown()).await);
    disk.with(|disk| disk.stalled = false);
    node.shutdown().await;
    let entry = under_way.await.unwrap().unwrap();

    let node = disk.start(limits(|_| {})).await;
    assert_eq!(
        next_entry(&mut org(&node).watch(id("ana"), Filter::default(), Some(cursor)).await.unwrap()).await,
        entry
    );
}

#[tokio::test]
async fn an_operation_whose_caller_goes_away_is_still_whole() {
    let disk = Disk::default();
    let node = disk.start(limits(|_| {})).await;
    let org = organise(&node, ClockKind::Manual).await;
    run(&org, ["admin create-scheme s job"]).await;
    let (mut watch, mut view) = watch(&org, Filter::default()).await;
    disk.stall_on(&org, "admin add-scheme team s").await.abort();
    disk.with(|disk| disk.stalled = false);
    view.apply(&next_entry(&mut watch).await.changes);
    assert!(view.0.contains("s: responsible(team,s)") && view == View::of(&org).await);
}

#[tokio::test]
async fn export_and_import_move_an_organisation() {
    let (origin, disk) = (node(), Disk::default());
    let original = organise(&origin, ClockKind::Manual).await;
    run(&original, &papers::paper("s")[..10]).await;
    run(&original, crate::fixture::DESK).await;
    let last = original.advance(id("admin"), HOUR, Request::with_id("1")).await.unwrap();
    let export = original.export().await.unwrap();

    let node = disk.start(limits(|_| {})).await;
    let import =
        |bytes: &[u8], name: Option<&str>| node.import(bytes.to_vec(), name.map(id), Request::default());
    assert!(matches!(import(&export[..export.len() / 2], None).await, Err(Error::InvalidArgument(_))));
    assert_eq!(import(&export, None).await.unwrap().now, last.time);
    assert!(matches!(import(&export, None).await, Err(Error::AlreadyExists(_))));
    assert_eq!(import(&export, Some("copy")).await.unwrap().id.as_str(), "copy");
    node.shutdown().await;

    let node = disk.start(limits(|_| {})).await;
    let moved = org(&node);
    assert_eq!(whole_state(&moved).await, whole_state(&original).await);
    assert_eq!(history(&moved).await.len(), history(&original).await.len());
    assert_eq!(moved.advance(id("admin"), HOUR, Request::with_id("1")).await.unwrap().changes, last.changes);
    assert!(matches!(
        moved.watch(id("ana"), Filter::default(), Some(last.cursor)).await,
        Err(Error::CursorExpired)
    ));
    assert_eq!(advance(&moved, 48 * HOUR).await.changes, advance(&original, 48 * HOUR).await.changes);
}

#[tokio::test]
async fn an_export_that_makes_no_sense_is_refused() {
    let node = node();
    let export = organise(&node, ClockKind::Manual).await.export().await.unwrap();
    let edits: [fn(&mut guildhall_store::Image); 7] = [
        |image| image.artifacts[0].facts.push("p(".into()),
        |image| image.artifacts[0].facts.clear(),
        |image| image.artifacts[1].id = "z\n".into(),
        |image| image.header.files.clear(),
        |image| image.header.owner.clear(),
        |image| image.position.sequence = u64::MAX,
        |image| image.position.time = i64::MAX,
    ];
    for (n, edit) in edits.iter().enumerate() {
        let mut image = guildhall_store::import(&export).unwrap();
        edit(&mut image);
        let outcome =
            node.import(guildhall_store::export(image).unwrap(), Some(id("copy")), Request::default()).await;
        assert!(matches!(outcome, Err(Error::InvalidArgument(_))), "{n}: {outcome:?}");
    }
}

#[tokio::test]
async fn a_rule_that_has_begun_to_loop_as_time_passed_keeps_nothing_from_loading() {
    const LATE: &str = "scope late {
        spin(X) :- spin(X).
        norm due: armed(_, T) & `now` > T & spin(1) -> fail(no).
        norm owed: task(X) & `now` > 0 -> obligation(ana, true, did(X), `never`).
    }";
    let disk = Disk::default();
    let node = disk.start(limits(|_| {})).await;
    let first = organise(&node, ClockKind::Manual).await;
    let create =
        Command::from_words(&["eve", "create-norms", "late", "late.npl"], |_| Ok(LATE.into())).unwrap();
    let now = first.execute(create, Request::default()).await.unwrap().time;
    run(&first, [format!("eve add-fact late armed(1,{now})"), "eve add-fact late task(1)".into()]).await;
    advance(&first, 1000).await;
    let (before, export) = (whole_state(&first).await, first.export().await.unwrap());
    node.shutdown().await;

    let (restarted, elsewhere) = (disk.start(limits(|_| {})).await, crate::support::node());
    elsewhere.import(export, None, Request::default()).await.unwrap();
    for org in [org(&restarted), org(&elsewhere)] {
        assert_eq!(whole_state(&org).await, before);
        let error = step(&org, "eve add-fact late task(2)").await.unwrap_err().to_string();
        assert!(error.contains("spin/1"), "{error}");
        // Disarmed, it goes on: the obligation that it had neither ends nor starts again.
        let disarmed = step(&org, &format!("eve remove-fact late armed(1,{now})")).await.unwrap();
        assert_eq!(disarmed.changes.len(), 1, "{disarmed:?}");
        assert_eq!(step(&org, "eve add-fact late task(2)").await.unwrap().changes.len(), 2);
    }
}

#[tokio::test]
async fn a_specification_loads_again_under_lower_limits() {
    const DEPTH: usize = 10_100;
    let (disk, mut new) = (Disk::default(), new_organisation("org", ClockKind::Manual));
    let end = "</organisational-specification>";
    let deep =
        papers::SPECIFICATION.replace(end, &["<a>".repeat(DEPTH), "</a>".repeat(DEPTH), end.into()].concat());
    new.sources = Some(guildhall_translator::Sources::new("papers.xml", deep));
    assert!(node().create(new.clone(), Request::default()).await.is_err());
    let first = disk.start(limits(|limits| limits.specification.depth = 2 * DEPTH)).await;
    first.create(new, Request::default()).await.unwrap();
    first.shutdown().await;

    let again =
        disk.start(limits(|limits| (limits.specification.bytes, limits.specification.types) = (1, 1))).await;
    run(&org(&again), ["admin create-scheme s job"]).await;
}

use guildhall_node::{ClockKind, Error, Node, Request};

use crate::support::*;

#[tokio::test]
async fn a_retry_gets_the_first_answer() {
    let node = node();
    let org = organise(&node, ClockKind::Manual).await;
    let send = |text, request_id| org.execute(command(text), Request::with_id(request_id));

    let left = send("w4 leave-role team writer", "1").await.unwrap();
    run(&org, ["new adopt-role team writer"]).await;
    let refused = send("w4 adopt-role team writer", "2").await.unwrap_err().to_string();
    run(&org, ["new leave-role team writer"]).await;
    assert_eq!(send("w4 adopt-role team writer", "2").await.unwrap_err().to_string(), refused);
    send("w4 adopt-role team writer", "3").await.unwrap();

    let before = whole_state(&org).await;
    assert_eq!(send("w4 leave-role team writer", "1").await.unwrap(), left);
    assert_eq!(whole_state(&org).await, before);

    let first = org.advance(id("admin"), HOUR, Request::with_id("1")).await.unwrap();
    assert_eq!(org.advance(id("admin"), HOUR, Request::with_id("1")).await.unwrap(), first);
    assert_eq!(org.info().await.unwrap().now, first.time);
}

#[tokio::test]
async fn a_request_id_belongs_to_one_agent_and_one_request() {
    let node = node();
    let org = organise(&node, ClockKind::Manual).await;
    let send = |text, request| org.execute(command(text), request);
    send("ana add-fact desk p", Request::with_id("1")).await.unwrap();
    assert!(!send("bob add-fact desk q", Request::with_id("1")).await.unwrap().changes.is_empty());
    let reused = send("ana add-fact desk r", Request::with_id("1")).await.unwrap_err();
    assert_eq!(reused.to_string(), r#"ana has already used request id "1" for a different request"#);
    assert!(matches!(
        send("ana add-fact desk r", Request::with_id("x".repeat(257))).await,
        Err(Error::InvalidArgument(_))
    ));

    let mut rehearsal = Request::with_id("2");
    rehearsal.dry_run = true;
    send("ana add-fact desk r", rehearsal).await.unwrap();
    send("ana add-fact desk r", Request::with_id("2")).await.unwrap();
    assert!(View::of(&org).await.0.contains("desk: r"));
}

#[tokio::test]
async fn a_retry_that_overtakes_the_disk_waits_and_is_applied_once() {
    let disk = Disk::default();
    let node = disk.start(limits(|_| {})).await;
    let org = organise(&node, ClockKind::Real).await;
    let text = "admin create-scheme s job";
    let first = disk.stall_on(&org, text).await;
    let mut retry = spawn(&org, text, Request::with_id(text));
    assert!(is_pending(&mut retry).await);
    disk.with(|disk| disk.stalled = false);
    assert_eq!(first.await.unwrap().unwrap(), retry.await.unwrap().unwrap());
    assert_eq!(disk.with(|disk| disk.batches.clone()), [1]);
}

#[tokio::test]
async fn creating_and_deleting_an_organisation_can_be_retried() {
    let node = node();
    let create = |request| node.create(new_organisation("org", ClockKind::Manual), Request::with_id(request));
    assert_eq!(create("1").await.unwrap(), create("1").await.unwrap());
    assert!(matches!(create("2").await, Err(Error::AlreadyExists(_))));
    node.delete(&id("org"), None, Request::with_id("3")).await.unwrap();
    create("4").await.unwrap();
    node.delete(&id("org"), None, Request::with_id("3")).await.unwrap();
    assert!(node.organisation(&id("org")).is_ok());
}

#[tokio::test]
async fn history_cursors_and_request_ids_are_kept_for_the_retention_and_no_longer() {
    for limits in [limits(|limits| limits.history = 10), limits(|limits| limits.history_bytes = 600)] {
        let folder = tempfile::tempdir().unwrap();
        let node = Node::open(folder.path(), limits).await.unwrap();
        let first = organise(&node, ClockKind::Manual).await;
        let add = |n: usize| (command(&format!("ana add-fact desk p({n})")), Request::with_id(n.to_string()));
        let mut entries = Vec::new();
        for (command, request) in (0..30).map(add) {
            entries.push(first.execute(command, request).await.unwrap());
        }
        let retained = history(&first).await;
        assert!((5..=12).contains(&retained.len()) && entries.ends_with(&retained), "{}", retained.len());
        node.shutdown().await;

        let node = Node::open(folder.path(), limits).await.unwrap();
        let org = org(&node);
        assert_eq!(history(&org).await, retained);
        let oldest = 30 - retained.len();
        let resume = |n: usize| org.watch(id("ana"), Default::default(), Some(entries[n].cursor));
        assert_eq!(next_entry(&mut resume(oldest - 1).await.unwrap()).await, entries[oldest]);
        assert!(matches!(resume(oldest - 2).await, Err(Error::CursorExpired)));
        let retry = |n| org.execute(add(n).0, add(n).1);
        assert_eq!(retry(oldest).await.unwrap(), entries[oldest]);
        assert!(retry(oldest - 1).await.unwrap().changes.is_empty());
    }
}

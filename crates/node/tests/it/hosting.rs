use std::sync::mpsc;

use guildhall_artifact::{self as artifact, Limit};
use guildhall_logic::parse_term;
use guildhall_node::{ClockKind, Error, Filter, Node, Organisation, Request};
use guildhall_translator::Sources;
use tokio::task::JoinSet;

use crate::papers;
use crate::support::*;

/// Holds an artifact's lock, on another thread, until the result is dropped.
pub(crate) async fn occupy(org: &Organisation, artifact: &str) -> mpsc::Sender<()> {
    let ((release, released), (taken, is_taken)) = (mpsc::channel::<()>(), tokio::sync::oneshot::channel());
    let (org, artifact, runtime) = (org.clone(), id(artifact), tokio::runtime::Handle::current());
    std::thread::spawn(move || {
        runtime.block_on(org.read(&artifact, move |_| (taken.send(()), released.recv())))
    });
    is_taken.await.unwrap();
    release
}

#[tokio::test]
async fn organisations_are_created_listed_and_deleted() {
    let node = Node::in_memory(limits(|limits| limits.organisations = 3));
    let create = |name, request| node.create(new_organisation(name, ClockKind::Manual), request);
    create("dry", Request::dry_run()).await.unwrap();
    for name in ["c", "a", "b"] {
        create(name, Request::default()).await.unwrap();
    }
    assert!(matches!(create("a", Request::default()).await, Err(Error::AlreadyExists(_))));
    assert!(matches!(create("d", Request::default()).await, Err(Error::LimitExceeded(_))));

    let first = node.list(None, 2).await.unwrap();
    let rest = node.list(Some(&first.items[1].id), 2).await.unwrap();
    let names: Vec<_> = first.items.iter().chain(&rest.items).map(|info| info.id.as_str()).collect();
    assert_eq!((names, first.more, rest.more), (vec!["a", "b", "c"], true, false));

    let b = node.organisation(&id("b")).unwrap();
    let (mut watch, _) = watch(&b, Filter::default()).await;
    let stranger = node.delete(&id("b"), Some(&id("ana")), Request::default()).await;
    assert!(matches!(stranger, Err(Error::Artifact(artifact::Error::NotOwner { .. }))));
    node.delete(&id("b"), Some(&id("admin")), Request::dry_run()).await.unwrap();
    node.delete(&id("b"), None, Request::default()).await.unwrap();
    assert!(matches!(watch.next().await, Err(Error::NotFound(_))));
    assert!(matches!(step(&b, "admin create-group team team").await, Err(Error::NotFound(_))));
    assert!(matches!(node.delete(&id("b"), None, Request::default()).await, Err(Error::NotFound(_))));

    let mut broken = new_organisation("broken", ClockKind::Real);
    broken.sources = Some(Sources::new("broken.xml", b"<organisational-specification".to_vec()));
    let error = node.create(broken, Request::default()).await.unwrap_err();
    assert!(
        matches!(&error, Error::Specification(_)) && error.to_string().contains("broken.xml:1"),
        "{error}"
    );
}

#[tokio::test]
async fn artifacts_are_listed_in_pages_by_id() {
    let node = node();
    let org = organise(&node, ClockKind::Manual).await;
    run(
        &org,
        [
            "admin create-scheme s2 job",
            "admin create-scheme s1 job",
            "admin create-scheme s3 job",
            "admin destroy s3",
        ],
    )
    .await;
    let name = |artifact: &artifact::Artifact| Some(artifact.id().to_string());
    let first = org.artifacts(None, 2, name).await.unwrap();
    let rest = org.artifacts(Some(&id("s1")), 2, name).await.unwrap();
    assert_eq!((first.items, first.more), (vec!["desk".into(), "s1".into()], true));
    assert_eq!((rest.items, rest.more), (vec!["s2".into(), "team".into()], false));
    let error = org.read(&id("teem"), |_| ()).await.unwrap_err();
    assert_eq!(error.to_string(), r#"there is no artifact "teem"; did you mean "team"?"#);
}

#[tokio::test]
async fn refusals_and_dry_runs_leave_no_trace() {
    let disk = Disk::default();
    let node = disk.start(limits(|_| {})).await;
    let org = organise(&node, ClockKind::Manual).await;
    run(&org, &papers::paper("s")[..5]).await;
    let before = (whole_state(&org).await, org.info().await.unwrap(), disk.with(|disk| disk.batches.len()));

    // The group would allow this, and the scheme does not.
    let refused = step(&org, "w0 leave-role team writer").await;
    assert!(matches!(refused, Err(Error::Artifact(artifact::Error::Refused(_)))), "{refused:?}");
    let tried = org.execute(command("admin destroy s"), Request::dry_run()).await.unwrap();
    org.execute(command("admin create-scheme t job"), Request::dry_run()).await.unwrap();
    assert!(!org.advance(id("admin"), 48 * HOUR, Request::dry_run()).await.unwrap().changes.is_empty());

    assert_eq!(
        (whole_state(&org).await, org.info().await.unwrap(), disk.with(|disk| disk.batches.len())),
        before
    );
    assert_eq!(step(&org, "admin destroy s").await.unwrap().changes, tried.changes);
}

#[tokio::test]
async fn a_busy_artifact_holds_up_only_what_reaches_it() {
    let node = node();
    let org = organise(&node, ClockKind::Real).await;
    run(&org, papers::paper("s")[..2].iter().chain(&papers::paper("t")[..2])).await;
    let busy = occupy(&org, "s").await;
    run(&org, ["ed commit-mission t manage", "ana add-fact desk p"]).await;
    let mut waiting = spawn(&org, "w4 leave-role team writer", Request::default());
    assert!(is_pending(&mut waiting).await);
    drop(busy);
    waiting.await.unwrap().unwrap();
}

#[tokio::test]
async fn a_full_queue_is_overload_and_affects_no_other_artifact() {
    let node = Node::in_memory(limits(|limits| limits.queue = 2));
    let org = organise(&node, ClockKind::Real).await;
    let busy = occupy(&org, "desk").await;
    let calls: Vec<_> =
        (0..10).map(|n| spawn(&org, &format!("ana add-fact desk p({n})"), Request::default())).collect();
    until(|| calls[9].is_finished()).await;
    run(&org, ["w4 leave-role team writer"]).await;
    drop(busy);
    let mut outcomes = Vec::new();
    for call in calls {
        outcomes.push(match call.await.unwrap() {
            Ok(_) => true,
            Err(Error::Overloaded(_)) => false,
            Err(error) => panic!("{error}"),
        });
    }
    assert_eq!(outcomes.iter().filter(|&&done| done).count(), 3);
}

/// The runtime has one thread, so nothing could finish during a loop that ran on it.
#[tokio::test]
async fn a_costly_query_or_looping_program_stalls_nothing_else() {
    let node = Node::in_memory(limits(|limits| limits.artifact.steps = 400_000));
    let org = organise(&node, ClockKind::Real).await;
    let out_of_steps =
        |error| matches!(error, Error::Artifact(artifact::Error::LimitExceeded { limit: Limit::Steps, .. }));

    let asker = org.clone();
    let endless = parse_term(&format!(
        "{} & A0 < 0",
        (0..9).map(|n| format!("digit(A{n})")).collect::<Vec<_>>().join(" & ")
    ))
    .unwrap();
    let query = tokio::spawn(async move { asker.query(&id("desk"), endless, 1).await });
    tokio::task::yield_now().await;
    run(&org, ["ana add-fact desk p", "w4 leave-role team writer"]).await;
    assert!(!query.is_finished());
    assert!(out_of_steps(query.await.unwrap().unwrap_err()));

    let spinning = spawn(&org, "ana add-fact desk spin", Request::default());
    tokio::task::yield_now().await;
    run(&org, ["w4 adopt-role team writer"]).await;
    assert!(!spinning.is_finished());
    assert!(out_of_steps(spinning.await.unwrap().unwrap_err()));
    assert_eq!(org.query(&id("desk"), parse_term("p & not spin").unwrap(), 9).await.unwrap().len(), 1);
}

#[tokio::test(flavor = "multi_thread", worker_threads = 4)]
async fn leaving_a_role_and_committing_on_it_never_both_succeed() {
    let node = node();
    let org = organise(&node, ClockKind::Real).await;
    for round in 0..100 {
        run(&org, &papers::paper(&format!("s{round}"))[..2]).await;
        let mut steps = ["w4 leave-role team writer".to_owned(), format!("w4 commit-mission s{round} write")];
        steps.rotate_left(round % 2);
        let [first, second] = steps.map(|step| spawn(&org, &step, Request::default()));
        assert_ne!(first.await.unwrap().is_ok(), second.await.unwrap().is_ok());
        run(&org, [format!("admin destroy s{round}"), "w4 adopt-role team writer".into()]).await;
    }
}

#[tokio::test(flavor = "multi_thread", worker_threads = 4)]
async fn concurrent_operations_equal_their_history_run_in_order() {
    let node = node();
    let org = organise(&node, ClockKind::Manual).await;
    let mut agents = JoinSet::new();
    for agent in 0..8_usize {
        let org = org.clone();
        agents.spawn(async move {
            // The agents share three scheme ids, so they get in each other's way at every step.
            for round in 0..6 {
                let mut steps = papers::paper(&format!("s{}", (agent + round) % 3));
                steps.insert(agent + 2, format!("w{} leave-role team writer", round % 5));
                steps.insert(agent + 5, format!("w{} adopt-role team writer", round % 5));
                steps.insert(agent + 3, format!("admin leave-organisation force for w{}", agent % 5));
                steps.insert(agent + 7, format!("w{} adopt-role team writer", agent % 5));
                for text in &steps[..steps.len() - round % 2] {
                    assert!(matches!(step(&org, text).await, Ok(_) | Err(Error::Artifact(_))));
                    tokio::task::yield_now().await;
                }
            }
        });
    }
    agents.join_all().await;

    let blueprint = artifact::Blueprint::new(org.specification().await.unwrap().unwrap());
    let mut model = artifact::Organisation::new(blueprint.into(), id("admin"));
    let history = history(&org).await;
    assert!(history.len() > 100);
    for entry in history {
        let step = format!("{} {}", entry.agent.as_ref().unwrap(), entry.operation);
        assert_eq!(model.execute(&command(&step)).as_ref(), Ok(&entry.changes), "{step}");
    }
}

#[tokio::test]
async fn one_operation_reaches_hundreds_of_artifacts() {
    let node = node();
    let org = organise(&node, ClockKind::Manual).await;
    for scheme in 0..200 {
        run(&org, &papers::paper(&format!("s{scheme}"))[..2]).await;
    }
    let entry = step(&org, "w4 leave-role team writer").await.unwrap();
    let reached: std::collections::BTreeSet<_> =
        entry.changes.iter().map(|change| &change.artifact).collect();
    assert_eq!(reached.len(), 201);
}

#[tokio::test]
async fn history_shows_who_did_what_and_when() {
    let node = node();
    let org = organise(&node, ClockKind::Manual).await;
    advance(&org, HOUR).await;
    run(&org, ["ana add-fact desk slow(bob,report)", "cy add-fact desk p"]).await;
    let lines = async |filter| -> Vec<_> {
        let entries = org.history(&filter, None, 100).await.unwrap().items;
        let hours = |time| (time - artifact::MANUAL_CLOCK_START) / HOUR as i64;
        entries
            .iter()
            .map(|e| format!("{} {} {}", hours(e.time), e.agent.as_ref().unwrap(), e.operation))
            .collect()
    };
    let desk = [
        "0 admin create-norms desk desk.npl",
        "1 ana add-fact desk slow(bob,report)",
        "1 cy add-fact desk p",
    ];
    assert_eq!(lines(Filter::new(vec![id("desk")], None)).await, desk);
    assert_eq!(lines(Filter::new(vec![], Some(id("bob")))).await, [desk[1]]);
    assert_eq!(lines(Filter::new(vec![], Some(id("cy")))).await, [desk[2]]);
    assert_eq!(lines(Filter::default()).await[8], "1 admin advance 1 hour");
}

#[tokio::test]
async fn an_organisation_at_its_limit_of_facts_can_still_shrink() {
    let disk = Disk::default();
    let limits = limits(|limits| limits.organisation_facts = 300);
    let node = disk.start(limits).await;
    let first = organise(&node, ClockKind::Manual).await;
    run(&first, ["admin create-norms annex desk.npl"]).await;
    let mut count = 0;
    while step(&first, &format!("ana add-fact desk p({count})")).await.is_ok() {
        count += 1;
        assert!(count < 300);
    }
    node.shutdown().await;

    let node = disk.start(limits).await;
    let org = org(&node);
    let refused = step(&org, "ana add-fact annex q").await;
    assert!(matches!(
        refused,
        Err(Error::Artifact(artifact::Error::LimitExceeded { limit: Limit::Facts, .. }))
    ));
    run(&org, ["ana remove-fact desk p(0)", "ana add-fact annex q", "admin destroy desk"]).await;
    run(&org, (0..count).map(|n| format!("ana add-fact annex p({n})"))).await;
}

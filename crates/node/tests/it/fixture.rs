//! What version 0.1 wrote must always load, show the same, and carry on in the same way.
//!
//! `docs/storage.md` says how to write a fixture.

use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};

use guildhall_artifact::{Change, Event};
use guildhall_node::{ClockKind, Node, Organisation, Request};

use crate::papers;
use crate::support::*;

/// Steps that between them cause every kind of event that a norms artifact has.
pub(crate) const DESK: [&str; 9] = [
    "ana add-fact desk quick(ida,reactor)",
    "ana add-fact desk slow('Zoë',\"a\\\"b\\n\")",
    "ana add-fact desk open([1.5,-2,f(x)])",
    "ana add-fact desk did(bob,[1.5,-2,f(x)])",
    "ana add-fact desk sleeping(cy)[source(ana)]",
    "admin load-norms desk desk.npl",
    "admin set-writers desk only ana bob",
    "admin set-owner desk ana",
    "ana remove-fact desk quick(ida,reactor)",
];

fn fixtures() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures")
}

fn line(Change { artifact, event }: &Change) -> String {
    match event {
        Event::FactAdded(fact) => format!("{artifact} + {fact}"),
        Event::FactRemoved(fact) => format!("{artifact} - {fact}"),
        Event::InstanceStarted(instance) => format!("{artifact} + {}", instance.to_term()),
        Event::InstanceEnded(instance, outcome) => format!("{artifact} - {} {outcome}", instance.to_term()),
        _ => format!("{artifact} changed"),
    }
}

/// Carries on from the fixture, and describes all that agents can see.
async fn account(org: &Organisation) -> String {
    let mut text = View::of(org).await.0.into_iter().fold(String::new(), |text, line| text + &line + "\n");
    let retried = org.execute(command("ed goal-achieved s title"), Request::with_id("title")).await.unwrap();
    assert!(!retried.changes.is_empty());
    advance(org, 30 * HOUR).await;
    run(org, &papers::paper("s")[10..]).await;
    for entry in history(org).await {
        writeln!(text, "{} {} {}", entry.time, entry.agent.as_ref().unwrap(), entry.operation).unwrap();
        let mut lines: Vec<_> = entry.changes.iter().map(line).collect();
        lines.sort();
        lines.iter().for_each(|line| writeln!(text, "  {line}").unwrap());
    }
    text
}

#[tokio::test]
async fn stores_and_exports_of_every_release_still_load() {
    let releases: Vec<_> = fs::read_dir(fixtures()).unwrap().map(|entry| entry.unwrap().path()).collect();
    assert!(!releases.is_empty());
    for release in releases {
        let expected = fs::read_to_string(release.join("expected.txt")).unwrap();
        let folder = tempfile::tempdir().unwrap();
        fs::copy(release.join("guildhall.redb"), folder.path().join("guildhall.redb")).unwrap();
        let stored = Node::open(folder.path(), limits(|_| {})).await.unwrap();
        assert_eq!(account(&org(&stored)).await, expected);

        let imported = node();
        imported
            .import(fs::read(release.join("export.jsonl")).unwrap(), None, Request::default())
            .await
            .unwrap();
        assert_eq!(account(&org(&imported)).await, expected);
    }
}

#[tokio::test]
#[ignore = "writes this version's fixture"]
async fn write_fixture() {
    let folder = tempfile::tempdir().unwrap();
    let node = Node::open(folder.path(), limits(|_| {})).await.unwrap();
    let first = organise(&node, ClockKind::Manual).await;
    run(&first, DESK).await;
    run(&first, &papers::paper("s")[..9]).await;
    run(&first, papers::paper("done")).await;
    advance(&first, HOUR / 2).await;
    node.shutdown().await;

    // Half of it lies in a snapshot and half in the log.
    guildhall_store::Embedded::open(folder.path()).unwrap().snapshot().unwrap();
    let node = Node::open(folder.path(), limits(|_| {})).await.unwrap();
    let org = org(&node);
    org.execute(command("ed goal-achieved s title"), Request::with_id("title")).await.unwrap();
    run(&org, &papers::paper("t")[..4]).await;

    let release = fixtures().join(env!("CARGO_PKG_VERSION"));
    fs::create_dir_all(&release).unwrap();
    fs::write(release.join("export.jsonl"), org.export().await.unwrap()).unwrap();
    fs::copy(folder.path().join("guildhall.redb"), release.join("guildhall.redb")).unwrap();
    fs::write(release.join("expected.txt"), account(&org).await).unwrap();
}

//! What a release wrote must always load, show the same, and carry on in the same way.
//!
//! `docs/storage.md` says how to write a fixture.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};

use guildhall_artifact::{Change, Command, Event};
use guildhall_node::{ClockKind, Node, Organisation, Request};
use guildhall_translator::Sources;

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

/// The step that is made with a request id, and retried.
const RETRIED: &str = "cal goal-achieved s shout";

fn path(relative: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(relative)
}

fn releases() -> Vec<PathBuf> {
    fs::read_dir(path("tests/fixtures")).unwrap().map(|entry| entry.unwrap().path()).collect()
}

/// A file from which fixtures are made.
fn source(name: &str) -> String {
    let folder = if name == "desk.npl" { "tests/data" } else { "tests/data/fixture" };
    fs::read_to_string(path(folder).join(name)).unwrap()
}

/// Takes one step a line. `advance` is 30 hours.
async fn play(org: &Organisation, steps: &str) {
    for step in steps.lines().filter(|step| !step.is_empty()) {
        if step == "advance" {
            advance(org, 30 * HOUR).await;
            continue;
        }
        let command = Command::from_words(&step.split(' ').collect::<Vec<_>>(), |name| Ok(source(name)));
        org.execute(command.unwrap(), Request::default())
            .await
            .unwrap_or_else(|error| panic!("{step}: {error}"));
    }
}

fn line(Change { artifact, event, .. }: &Change) -> String {
    match event {
        Event::FactAdded(fact) => format!("{artifact} + {fact}"),
        Event::FactRemoved(fact) => format!("{artifact} - {fact}"),
        Event::InstanceStarted(instance) => format!("{artifact} + {}", instance.to_term()),
        Event::InstanceEnded(instance, outcome) => format!("{artifact} - {} {outcome}", instance.to_term()),
        _ => format!("{artifact} changed"),
    }
}

/// Carries on from the fixture, and describes all that agents can see.
async fn account(org: &Organisation, release: &Path) -> String {
    let mut text = View::of(org).await.0.into_iter().fold(String::new(), |text, line| text + &line + "\n");
    let retried = org.execute(command(RETRIED), Request::with_id("once")).await.unwrap();
    assert!(!retried.changes.is_empty());
    play(org, &fs::read_to_string(release.join("then.txt")).unwrap()).await;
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
    assert!(!releases().is_empty());
    for release in releases() {
        let expected = fs::read_to_string(release.join("expected.txt")).unwrap();
        let folder = tempfile::tempdir().unwrap();
        fs::copy(release.join("guildhall.redb"), folder.path().join("guildhall.redb")).unwrap();
        let stored = Node::open(folder.path(), limits(|_| {})).await.unwrap();
        assert_eq!(account(&org(&stored), &release).await, expected);

        // What this version has written on top of the release's facts must add up too.
        let state = whole_state(&org(&stored)).await;
        stored.shutdown().await;
        let reopened = Node::open(folder.path(), limits(|_| {})).await.unwrap();
        assert_eq!(whole_state(&org(&reopened)).await, state);

        let imported = node();
        imported
            .import(fs::read(release.join("export.jsonl")).unwrap(), None, Request::default())
            .await
            .unwrap();
        assert_eq!(account(&org(&imported), &release).await, expected);
    }
}

#[test]
fn the_fixtures_have_every_documented_kind_of_fact_and_no_other() {
    // `$fired:n1#0` counts as `$fired`, and `$fired:IC-rule:0` as `$fired:IC-rule`.
    let kind = |text: &str| {
        let name = text.split(['(', '\'', '`']).next().unwrap();
        let name = if name.starts_with("annotation:") { "annotation" } else { name };
        name.rsplit_once(':').map_or(name, |(kind, _)| kind).to_owned()
    };
    let manual = fs::read_to_string(path("../../docs/storage.md")).unwrap();
    let shapes = manual.lines().filter_map(|row| row.strip_prefix("| ")?.split(" | ").next());
    let documented: BTreeSet<_> = shapes.flat_map(|cell| cell.split("`$").skip(1)).map(kind).collect();
    let mut stored = BTreeSet::new();
    for release in releases() {
        let image = guildhall_store::import(&fs::read(release.join("export.jsonl")).unwrap()).unwrap();
        let facts = image.artifacts.iter().flat_map(|artifact| &artifact.facts);
        stored.extend(facts.filter_map(|fact| fact.strip_prefix("'$")).map(kind));
    }
    assert_eq!(stored, documented);
}

#[tokio::test]
#[ignore = "writes this version's fixture"]
async fn write_fixture() {
    let folder = tempfile::tempdir().unwrap();
    let node = Node::open(folder.path(), limits(|_| {})).await.unwrap();
    let mut new = new_organisation("org", ClockKind::Manual);
    // The steps reorganise to the file as it is.
    let first = source("kitchen.xml").replace("10 minutes", "20 minutes");
    new.sources = Some(Sources::new("kitchen.xml", first.into_bytes()));
    node.create(new, Request::default()).await.unwrap();
    play(&org(&node), &source("before.txt")).await;
    run(&org(&node), DESK).await;
    advance(&org(&node), HOUR * 3 / 4).await;
    node.shutdown().await;

    // Some of it lies in a snapshot and some in the log.
    guildhall_store::Embedded::open(folder.path()).unwrap().snapshot().unwrap();
    let node = Node::open(folder.path(), limits(|_| {})).await.unwrap();
    let org = org(&node);
    org.execute(command(RETRIED), Request::with_id("once")).await.unwrap();
    play(&org, &source("after.txt")).await;

    let release = path("tests/fixtures").join(env!("CARGO_PKG_VERSION"));
    fs::create_dir_all(&release).unwrap();
    fs::write(release.join("then.txt"), source("then.txt")).unwrap();
    fs::write(release.join("export.jsonl"), org.export().await.unwrap()).unwrap();
    fs::copy(folder.path().join("guildhall.redb"), release.join("guildhall.redb")).unwrap();
    fs::write(release.join("expected.txt"), account(&org, &release).await).unwrap();
}

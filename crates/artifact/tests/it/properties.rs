//! Promises that hold whatever the agents do.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::LazyLock;

use guildhall_artifact::{
    Artifact, ArtifactId, Change, Delta, Error, Evaluation, Event, Fact, Organisation, Origin, Transaction,
};
use guildhall_logic::Term;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::hosting::{Locking, context};
use crate::support::{KITCHEN, Run, blueprint, command, property};

const FILES: &[(&str, &str)] = &[
    (
        "one",
        "scope one {
            norm a: spill(X) -> obligation(ana, a, mopped(X), `15 minutes`) if unfulfilled: blame(X).
            norm b: spill(floor) & spill(table) -> fail(mess).
            sanction-rule blame(X) -> sanction(ana, X).
        }",
    ),
    (
        "two",
        "scope two { norm a: spill(X) -> prohibition(bob, a, mopped(X), `1 hour`). norm c: mopped(table) -> fail(c). }",
    ),
];

/// Specifications to move to, as replacements in the kitchen's.
const VERSIONS: &[(&str, &[(&str, &str)])] = &[
    ("same.xml", &[]),
    ("hurried.xml", &[("1 hour", "3 minutes"), ("10 minutes", "1 minute"), ("#mc", "#role_cardinality")]),
    ("small.xml", &[(r#"max="2""#, r#"max="1""#)]),
    ("renamed.xml", &[("order", "greet"), ("burnt", "charred"), ("leading", "heading"), ("n1", "n0")]),
    ("swapped.xml", &[("n1", "n"), ("n2", "n1"), (r#""n""#, r#""n2""#)]),
    ("flat.xml", &[("station", "corner")]),
    ("relaxed.xml", &[(r#"min="1""#, r#"min="0""#), ("mission_cardinality", "default_management")]),
];

static ALL_FILES: LazyLock<Vec<(&str, &str)>> = LazyLock::new(|| {
    let version = |edits: &[(&str, &str)]| {
        edits.iter().fold(KITCHEN.to_owned(), |xml, (old, new)| xml.replace(old, new))
    };
    VERSIONS
        .iter()
        .map(|(name, edits)| (*name, &*version(edits).leak()))
        .chain(FILES.iter().copied())
        .collect()
});

/// Gets far enough that most random steps have something to act on.
const OPENING: &[&str] = &[
    "admin create-group g team",
    "admin create-group sub station",
    "admin create-scheme s job",
    "admin create-scheme t job",
    "admin create-norms n one",
    "ana adopt-role g chef",
    "bob adopt-role g cook",
    "cyd adopt-role g waiter",
    "admin add-scheme g s",
    "bob commit-mission s cooking",
    "cyd commit-mission s waiting",
];

fn words(choices: &[&'static str]) -> impl Strategy<Value = String> + use<> {
    choices
        .iter()
        .map(|choice| select(choice.split('|').collect::<Vec<_>>()))
        .collect::<Vec<_>>()
        .prop_map(|words| words.join(" "))
}

fn step() -> impl Strategy<Value = String> {
    const AGENT: &str = "ana|bob|cyd|dan";
    const SCHEME: &str = "s|s|s|t";
    const GOAL: &str = "order|order|roast|roast|stew|serve|shout|scrape|ask|tell|file|apologise|main";
    prop_oneof![
        4 => words(&[AGENT, "adopt-role|adopt-role|leave-role", "g|sub", "chef|cook|waiter"]),
        4 => words(&[AGENT, "commit-mission|commit-mission|leave-mission", SCHEME, "cooking|leading|waiting|amends"]),
        8 => words(&["ana|bob|cyd", "goal-achieved", SCHEME, GOAL]),
        4 => words(&["admin", "goal-failed|goal-released|goal-satisfied|reset-goal", SCHEME, GOAL]),
        1 => words(&["bob raise-exception s burnt", "degree(1)|degree(4)|degree(X)"]),
        1 => words(&["cyd", "give-account s bill|set-argument s order Table", "total(1)|total(2)"]),
        2 => words(&["admin", "add-scheme|remove-scheme|add-scheme-when-formed", "g|sub", "s|t"]),
        3 => words(&["admin", "add-fact|add-fact|remove-fact", "s|n", "spill(floor)|spill(table)|mopped(table)"]),
        2 => words(&["advance", "6 minutes|25 minutes|2 hours"]),
        1 => words(&["admin", "leave-organisation|leave-organisation force", "for", AGENT]),
        3 => words(&[
            "admin reorganise",
            "preserve|revise",
            "same.xml|hurried.xml|small.xml|renamed.xml|swapped.xml|flat.xml|relaxed.xml",
        ]),
        2 => words(&[
            "admin set-cardinality",
            "g role cook|sub role cook|g subgroup station|s mission cooking|s mission extra",
            "0 0|0 1|1 unlimited|2 3",
        ]),
        1 => words(&["admin", "add-role sub chef|add-mission s extra serve oblige cook|add-mission t extra main"]),
        1 => words(&["admin", "destroy", "sub|t|n|g"]),
        3 => words(&[
            "admin|ana",
            "set-parent-group sub g|create-group sub station|create-scheme t job|create-norms n two\
             |load-norms n one|load-norms n two|set-writers n only bob|set-owner t ana",
        ]),
    ]
}

/// A specification, and steps to take in it.
fn history() -> impl Strategy<Value = (String, Vec<String>)> {
    let managed = |mode| {
        KITCHEN
            .replace(&property("mission_cardinality", "prohibition"), &property("default_management", mode))
    };
    let xml = select(vec![KITCHEN.to_owned(), KITCHEN.to_owned(), managed("prohibition"), managed("ignore")]);
    let opened = |steps| OPENING.iter().map(|step| (*step).to_owned()).chain(steps).collect();
    (xml, prop::collection::vec(step(), 20..70).prop_map(opened))
}

fn start(xml: &str, evaluation: Evaluation) -> Run {
    Run { files: ALL_FILES.clone(), ..Run::of(blueprint(xml).with_evaluation(evaluation)) }
}

fn everything(organisation: &Organisation) -> impl PartialEq + std::fmt::Debug + use<> {
    let each = |it: &&Artifact| (it.image(), it.state(), it.next_deadline(), it.program());
    (
        organisation.artifacts().iter().map(each).collect::<Vec<_>>(),
        organisation.blueprint().specification().cloned(),
    )
}

/// The outcome as text, whatever the order of its changes and the numbers of its instances.
fn essence(outcome: Result<Vec<Change>, Error>) -> Result<Vec<String>, String> {
    let text = |mut change: Change| {
        if let Event::InstanceStarted(instance) | Event::InstanceEnded(instance, _) = &mut change.event {
            instance.id = 0;
        }
        format!("{change:?}")
    };
    let name = |error: Error| error.reason().functor().unwrap().to_string();
    let mut lines: Vec<_> = outcome.map_err(name)?.into_iter().map(text).collect();
    lines.sort();
    Ok(lines)
}

/// Keeps only the text of each artifact's facts, as a journal does, and rebuilds them for every step.
#[derive(Default)]
struct Journal(BTreeMap<ArtifactId, Vec<String>>);

impl Journal {
    fn commit(&mut self, transaction: Transaction, host: &mut Locking) -> Vec<Change> {
        for Delta { artifact, destroyed, removed, added } in transaction.deltas(host) {
            let image = self.0.entry(artifact.clone()).or_default();
            let removed: BTreeSet<_> = removed.iter().map(Term::to_string).collect();
            image.retain(|fact| !removed.contains(fact));
            image.extend(added.iter().map(Term::to_string));
            if destroyed {
                self.0.remove(&artifact);
            }
        }
        transaction.commit(host)
    }

    /// `like` is an organisation as it was before the step, and `after` the time that follows it.
    fn step(&mut self, step: &str, like: &Organisation, after: i64) -> Result<Vec<Change>, Error> {
        let before = like.now();
        let mut host = Locking::new(self.0.iter().map(|(id, image)| {
            let image = image.iter().map(|fact| guildhall_logic::parse_stored(fact).unwrap()).collect();
            Artifact::restore(like.blueprint(), id.clone(), before, image, Origin::Journal).unwrap()
        }));
        if !step.starts_with("advance") {
            let command = command(step, &ALL_FILES)?;
            let transaction =
                host.prepare(|host| Transaction::prepare(host, &context(like, before), &command))?;
            return Ok(self.commit(transaction, &mut host));
        }
        let mut changes = Vec::new();
        loop {
            let due =
                host.artifacts.values().filter_map(|it| Some((it.next_deadline()?, it.id().clone()))).min();
            let Some((instant, id)) = due.filter(|(instant, _)| *instant <= after) else {
                return Ok(changes);
            };
            let tick = host.prepare(|host| Transaction::prepare_tick(host, &context(like, instant), &id))?;
            changes.extend(self.commit(tick, &mut host));
        }
    }
}

fn config(cases: u32) -> ProptestConfig {
    let default = ProptestConfig::default();
    let cases = if std::env::var_os("PROPTEST_CASES").is_some() { default.cases } else { cases };
    ProptestConfig { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..default }
}

proptest! {
    #![proptest_config(config(16))]

    #[test]
    fn a_refusal_or_a_dry_run_leaves_no_trace((xml, steps) in history()) {
        let mut run = start(&xml, Evaluation::Incremental);
        // This one is spared every step that fails, so that a trace too deep to see would show later.
        let mut spared = start(&xml, Evaluation::Incremental);
        for step in &steps {
            let before = everything(&run.organisation);
            let rehearsal = command(step, &ALL_FILES).ok().map(|command| run.organisation.dry_run(&command));
            prop_assert_eq!(&everything(&run.organisation), &before, "dry run of {}", step);
            let outcome = run.step(step);
            if let Some(rehearsal) = rehearsal {
                prop_assert_eq!(essence(rehearsal), essence(outcome.clone()), "{}", step);
            }
            match outcome {
                Ok(_) => prop_assert_eq!(essence(outcome), essence(spared.step(step)), "{}", step),
                Err(_) => prop_assert_eq!(&everything(&run.organisation), &before, "{}", step),
            }
        }
    }

    #[test]
    fn artifacts_restored_from_their_deltas_behave_the_same((xml, steps) in history()) {
        let (mut run, mut journal) = (start(&xml, Evaluation::Incremental), Journal::default());
        for step in &steps {
            let before = run.organisation.clone();
            let expected = essence(run.step(step));
            prop_assert_eq!(essence(journal.step(step, &before, run.organisation.now())), expected, "{}", step);
        }
    }

    #[test]
    fn plain_and_incremental_evaluation_agree((xml, steps) in history()) {
        let (mut plain, mut incremental) = (start(&xml, Evaluation::Plain), start(&xml, Evaluation::Incremental));
        for step in &steps {
            prop_assert_eq!(essence(incremental.step(step)), essence(plain.step(step)), "{}", step);
        }
    }

    #[test]
    fn the_changes_add_up_to_the_state((xml, steps) in history()) {
        let mut run = start(&xml, Evaluation::Incremental);
        let (mut facts, mut instances) = (BTreeSet::<(ArtifactId, Fact)>::new(), BTreeSet::new());
        for step in &steps {
            for Change { artifact, event, .. } in run.step(step).unwrap_or_default() {
                let news = match event {
                    Event::FactAdded(fact) => facts.insert((artifact, fact)),
                    Event::FactRemoved(fact) => facts.remove(&(artifact, fact)),
                    Event::InstanceStarted(instance) => instances.insert((artifact, instance.id)),
                    Event::InstanceEnded(instance, _) => instances.remove(&(artifact, instance.id)),
                    _ => true,
                };
                prop_assert!(news, "{}", step);
            }
            let artifacts = run.organisation.artifacts();
            let shown = artifacts.iter().flat_map(|it| it.facts().into_iter().map(|fact| (it.id().clone(), fact)));
            prop_assert_eq!(&facts, &shown.collect(), "{}", step);
            let active = artifacts.iter().flat_map(|it| it.instances().into_iter().map(|one| (it.id().clone(), one.id)));
            prop_assert_eq!(&instances, &active.collect(), "{}", step);
        }
    }
}

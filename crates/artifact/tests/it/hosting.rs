//! Transactions over a host that has to lock what it lends.

use std::collections::{BTreeMap, BTreeSet};

use guildhall_artifact::{
    Abort, Artifact, ArtifactId, Command, Context, Host, Limits, Lookup, Organisation, Transaction,
};

use crate::support::{KITCHEN, Run, command};

pub(crate) struct Locking {
    pub(crate) artifacts: BTreeMap<ArtifactId, Artifact>,
    held: BTreeSet<ArtifactId>,
    /// What each attempt at the last command asked for.
    rounds: Vec<Vec<String>>,
}

impl Locking {
    pub(crate) fn new(artifacts: impl IntoIterator<Item = Artifact>) -> Self {
        let artifacts = artifacts.into_iter().map(|artifact| (artifact.id().clone(), artifact)).collect();
        Self { artifacts, held: BTreeSet::new(), rounds: Vec::new() }
    }

    /// Starts with nothing held, and locks what each attempt asks for.
    pub(crate) fn prepare(
        &mut self,
        attempt: impl Fn(&mut Self) -> Result<Transaction, Abort>,
    ) -> Result<Transaction, guildhall_artifact::Error> {
        (self.held, self.rounds) = Default::default();
        loop {
            match attempt(self) {
                Ok(transaction) => return Ok(transaction),
                Err(Abort::Failed(error)) => return Err(error),
                Err(Abort::Needs(ids)) => {
                    self.rounds.push(ids.iter().map(ToString::to_string).collect());
                    assert!(!ids.is_empty() && ids.into_iter().all(|id| self.held.insert(id)));
                }
            }
        }
    }
}

impl Host for Locking {
    fn lookup(&mut self, id: &ArtifactId) -> Lookup<'_> {
        if !self.held.contains(id) {
            return Lookup::NotHeld;
        }
        self.artifacts.get_mut(id).map_or(Lookup::Absent, Lookup::Held)
    }

    fn insert(&mut self, artifact: Artifact) {
        self.artifacts.insert(artifact.id().clone(), artifact);
    }

    fn remove(&mut self, id: &ArtifactId) {
        self.artifacts.remove(id);
    }

    fn ids(&self) -> Vec<ArtifactId> {
        self.artifacts.keys().cloned().collect()
    }

    fn count(&self) -> usize {
        self.artifacts.len()
    }
}

pub(crate) fn context(organisation: &Organisation, now: i64) -> Context<'_> {
    Context {
        blueprint: organisation.blueprint(),
        owner: organisation.owner(),
        now,
        limits: Limits::default(),
    }
}

fn host() -> (Run, Locking) {
    let mut run = Run::staffed(KITCHEN, &[("ana", "chef")]);
    run.script("admin create-scheme t job \n admin add-scheme g t \n admin create-scheme u job");
    let host = Locking::new(run.organisation.artifacts().into_iter().cloned());
    (run, host)
}

fn prepare(run: &Run, host: &mut Locking, command: &Command, later: i64) -> Transaction {
    let context = context(&run.organisation, run.organisation.now() + later);
    host.prepare(|host| Transaction::prepare(host, &context, command)).unwrap()
}

#[test]
fn a_transaction_asks_for_what_it_reaches_and_no_more() {
    let (run, mut host) = host();
    let cases: [(&str, &[&[&str]]); 5] = [
        ("ana commit-mission s cooking", &[&["s"]]),
        ("bob adopt-role g cook", &[&["g"], &["s", "t"]]),
        ("admin add-scheme g u", &[&["g"], &["u"]]),
        ("admin destroy t", &[&["t"], &["g"]]),
        ("admin create-scheme v job", &[&["v"]]),
    ];
    for (step, rounds) in cases {
        prepare(&run, &mut host, &command(step, &[]).unwrap(), 0).commit(&mut host);
        assert_eq!(host.rounds, rounds, "{step}");
    }
}

#[test]
fn an_operation_comes_after_a_deadline_that_no_tick_took_up() {
    let (run, mut host) = host();
    let late = prepare(&run, &mut host, &command("ana commit-mission s cooking", &[]).unwrap(), 3_600_000);
    let outcomes = late.changes().iter().filter_map(|change| match &change.event {
        guildhall_artifact::Event::InstanceEnded(instance, outcome) => {
            Some((instance.norm.as_str(), outcome.as_str()))
        }
        _ => None,
    });
    assert_eq!(outcomes.collect::<Vec<_>>(), [("n1", "unfulfilled")]);
}

//! An instance as the database holds it, and the deadlines of the active ones.

use std::collections::BTreeSet;

use guildhall_logic::Term;

use crate::{Deadline, Instance, Modality};

/// `(Id, norm(NormId, Modality, Occurrence), Agent, While, Aim, Deadline)`.
pub(super) type Record = [Term; 6];

pub(super) const ID: usize = 0;
pub(super) const NORM: usize = 1;
pub(super) const AGENT: usize = 2;
pub(super) const MAINTENANCE: usize = 3;
pub(super) const AIM: usize = 4;
pub(super) const DEADLINE: usize = 5;

/// Times beyond this, some 280,000 years away, are not exact and count as `never`.
const LATEST: f64 = 9e15;

pub(super) fn id(term: &Term) -> u64 {
    term.as_number().unwrap_or_default() as u64
}

fn time(deadline: &Term) -> Option<i64> {
    deadline.as_number().filter(|time| *time <= LATEST).map(|time| time.floor().max(-LATEST) as i64)
}

pub(super) fn instance(record: &[Term]) -> Option<Instance> {
    let [number, key, agent, maintenance, aim, deadline] = record else { return None };
    let [Term::Atom(norm), Term::Atom(modality), _] = key.args() else { return None };
    Some(Instance {
        id: id(number),
        norm: norm.clone(),
        modality: Modality::named(modality.as_str())?,
        agent: agent.clone(),
        maintenance: maintenance.clone(),
        aim: aim.clone(),
        deadline: match deadline {
            Term::Number(_) => time(deadline).map_or(Deadline::Never, Deadline::At),
            formula => Deadline::When(formula.clone()),
        },
    })
}

/// The active instances that have a time for a deadline, soonest first.
#[derive(Clone, Default)]
pub(super) struct Deadlines {
    queue: BTreeSet<(i64, u64)>,
    /// The entries that this transaction has put in or taken out.
    toggled: Vec<(i64, u64)>,
}

impl Deadlines {
    /// Enters an instance that starts, or takes out one that ends.
    pub(super) fn toggle(&mut self, record: &[Term]) {
        if let Some(time) = time(&record[DEADLINE]) {
            self.toggled.push((time, id(&record[ID])));
            toggle(&mut self.queue, (time, id(&record[ID])));
        }
    }

    pub(super) fn first(&self) -> Option<i64> {
        self.queue.first().map(|(time, _)| *time)
    }

    pub(super) fn passed(&self, now: i64) -> impl Iterator<Item = u64> {
        self.queue.iter().take_while(move |(time, _)| *time < now).map(|(_, id)| *id)
    }

    pub(super) fn commit(&mut self) {
        self.toggled = Vec::new();
    }

    pub(super) fn rollback(&mut self) {
        std::mem::take(&mut self.toggled).into_iter().for_each(|entry| toggle(&mut self.queue, entry));
    }
}

fn toggle(queue: &mut BTreeSet<(i64, u64)>, entry: (i64, u64)) {
    if !queue.insert(entry) {
        queue.remove(&entry);
    }
}

//! From the changes that artifacts report to the lines of a transcript.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::fmt;

use guildhall_artifact::{ArtifactId, Change, Event, Fact, Kind, Outcome};
use guildhall_translator::printable;
use serde::{Serialize, Serializer};

/// What a step did to the visible facts and instances, or why it did nothing.
///
/// It prints as the indented lines of a transcript.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Effect {
    /// The reason term, if the step was refused.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub refused: Option<String>,
    /// What is no longer there, sorted.
    pub removed: Vec<Removal>,
    /// What is new, sorted.
    pub added: Vec<String>,
}

/// A fact or an instance that is no longer there.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[non_exhaustive]
pub struct Removal {
    /// The fact or instance.
    pub term: String,
    /// How an instance ended.
    #[serde(skip_serializing_if = "Option::is_none", serialize_with = "as_word")]
    pub outcome: Option<Outcome>,
}

fn as_word<S: Serializer>(outcome: &Option<Outcome>, serializer: S) -> Result<S::Ok, S::Error> {
    outcome.map(Outcome::as_str).serialize(serializer)
}

impl Effect {
    /// The effect of a step that was refused.
    pub fn refused(reason: String) -> Self {
        Self { refused: Some(reason), ..Self::default() }
    }

    /// The net effect of one step's changes, for a caller who has not seen the earlier steps.
    ///
    /// Not knowing what else asks for an instance, this reports its end even if another like it lasts.
    pub fn of(changes: &[Change]) -> Self {
        let (mut ledger, mut seen) = (Ledger::default(), BTreeSet::new());
        for entry in changes.iter().filter_map(|change| Entry::of(0, change)) {
            if seen.insert((entry.key.clone(), entry.holder.clone())) && !entry.arrives {
                ledger.holders.entry(entry.key).or_default().insert(entry.holder);
            }
        }
        ledger.record(0, changes);
        ledger.take_effect()
    }

    /// The lines, without their indentation.
    pub fn lines(&self) -> impl Iterator<Item = String> {
        let removed = self.removed.iter().map(|Removal { term, outcome }| match outcome {
            Some(outcome) => format!("- {term} {outcome}"),
            None => format!("- {term}"),
        });
        let refused = self.refused.iter().map(|reason| format!("! {reason}"));
        let lines = refused.chain(removed).chain(self.added.iter().map(|term| format!("+ {term}")));
        lines.map(|line| printable(&line).into_owned())
    }
}

impl fmt::Display for Effect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.lines().try_for_each(|line| writeln!(f, "  {line}"))
    }
}

/// One thing that a transcript shows, however many hold it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Key {
    term: String,
    organisation: usize,
    /// Absent for a link, which both its ends show.
    artifact: Option<ArtifactId>,
}

/// An artifact that shows a fact, or one instance in an artifact.
type Holder = (ArtifactId, Option<u64>);

struct Entry {
    key: Key,
    holder: Holder,
    arrives: bool,
    outcome: Option<Outcome>,
}

impl Entry {
    fn of(organisation: usize, Change { artifact, event, .. }: &Change) -> Option<Self> {
        let (term, instance, outcome) = match event {
            Event::FactAdded(fact) | Event::FactRemoved(fact) => (fact.to_term(), None, None),
            Event::InstanceStarted(instance) => (instance.to_term(), Some(instance.id), None),
            Event::InstanceEnded(instance, outcome) => {
                (instance.to_term(), Some(instance.id), Some(*outcome))
            }
            _ => return None,
        };
        let is_link = matches!(event, Event::FactAdded(fact) | Event::FactRemoved(fact)
            if matches!(fact, Fact::Responsible { .. } | Fact::Subgroup { .. }));
        Some(Self {
            key: Key { term: term.to_string(), organisation, artifact: (!is_link).then(|| artifact.clone()) },
            holder: (artifact.clone(), instance),
            arrives: matches!(event, Event::FactAdded(_) | Event::InstanceStarted(_)),
            outcome,
        })
    }
}

/// What is visible now, and which of it the present step has touched.
#[derive(Debug, Default)]
pub(crate) struct Ledger {
    holders: HashMap<Key, BTreeSet<Holder>>,
    touched: BTreeMap<Key, Touch>,
}

#[derive(Debug)]
struct Touch {
    was_visible: bool,
    outcome: Option<Outcome>,
}

impl Ledger {
    fn record(&mut self, organisation: usize, changes: &[Change]) {
        for Entry { key, holder, arrives, outcome } in
            changes.iter().filter_map(|c| Entry::of(organisation, c))
        {
            let holders = self.holders.entry(key.clone()).or_default();
            let touch =
                self.touched.entry(key).or_insert(Touch { was_visible: !holders.is_empty(), outcome: None });
            if arrives {
                holders.insert(holder);
            } else {
                holders.remove(&holder);
                touch.outcome = touch.outcome.max(outcome);
            }
        }
    }

    /// As [`Ledger::record`], but the facts that an institution or a scene starts with are taken as known: a transcript
    /// shows them once they change.
    pub(crate) fn record_step(&mut self, organisation: usize, changes: &[Change]) {
        self.record(organisation, changes);
        for Change { artifact, event, .. } in changes {
            if matches!(event, Event::Created { kind: Kind::Institution | Kind::Scene, .. }) {
                self.touched.retain(|key, _| key.artifact.as_ref() != Some(artifact));
            }
        }
    }

    /// The net effect of all that was recorded since the last call.
    pub(crate) fn take_effect(&mut self) -> Effect {
        let mut effect = Effect::default();
        for (key, Touch { was_visible, outcome }) in std::mem::take(&mut self.touched) {
            let is_visible = self.holders.get(&key).is_some_and(|holders| !holders.is_empty());
            if !is_visible {
                self.holders.remove(&key);
            }
            match (was_visible, is_visible, effect.removed.last_mut()) {
                (false, true, _) => effect.added.push(key.term),
                (true, false, Some(last)) if last.term == key.term => {
                    last.outcome = last.outcome.max(outcome)
                }
                (true, false, _) => effect.removed.push(Removal { term: key.term, outcome }),
                _ => {}
            }
        }
        effect.added.dedup();
        effect
    }
}

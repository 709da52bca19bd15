//! Whom a transaction may concern.

use guildhall_artifact::{AgentId, ArtifactId, Change, Event};
use guildhall_logic::Term;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::Filter;
use crate::Entry;

/// What a watcher is filed under: the most selective part of its filter.
#[derive(PartialEq, Eq, Hash)]
pub(super) enum Key {
    Everything,
    Artifact(ArtifactId),
    Agent(AgentId),
    /// Every watcher of an agent is here too, for the instances that any agent may answer for.
    AnyAgent,
    /// Every watcher is here too.
    Any,
}

impl Key {
    pub(super) fn of_filter(filter: &Filter) -> impl Iterator<Item = Self> {
        let keys = match &filter.agent {
            Some(agent) => vec![Self::Agent(agent.clone()), Self::AnyAgent],
            None if filter.artifacts.is_empty() => vec![Self::Everything],
            None => filter.artifacts.iter().cloned().map(Self::Artifact).collect(),
        };
        keys.into_iter().chain([Self::Any])
    }

    /// Where the watchers are who see all that happens to one of these changes' artifacts.
    pub(super) fn of_artifacts(changes: &[Change]) -> impl Iterator<Item = Self> {
        let runs = changes.chunk_by(|a, b| a.artifact == b.artifact);
        let everything = changes.first().map(|_| Self::Everything);
        runs.map(|run| Self::Artifact(run[0].artifact.clone())).chain(everything)
    }

    /// Where the watchers are whose agent this change may concern.
    pub(super) fn of_agent(change: &Change) -> Option<Self> {
        match &change.event {
            Event::InstanceStarted(instance) | Event::InstanceEnded(instance, _)
                if matches!(instance.agent.thaw(), Term::Var(..)) =>
            {
                Some(Self::AnyAgent)
            }
            _ => change.agent().map(Self::Agent),
        }
    }

    /// A hash that goes into a cluster's log, so every version must compute the same.
    pub(super) fn mark(&self) -> u32 {
        match self {
            Self::Everything => 0,
            Self::AnyAgent => 1,
            Self::Any => 2,
            Self::Artifact(id) => xxh3_64_with_seed(id.as_str().as_bytes(), 3) as u32,
            Self::Agent(id) => xxh3_64_with_seed(id.as_str().as_bytes(), 4) as u32,
        }
    }
}

/// The marks of the keys that an entry is published under. With them, a node whose watchers are all elsewhere
/// need not unpack it, which costs about as much as running it did.
pub(crate) fn audience(entry: &Entry) -> Vec<u32> {
    let keys = Key::of_artifacts(&entry.changes).chain(entry.changes.iter().filter_map(Key::of_agent));
    let mut marks: Vec<_> = keys.map(|key| key.mark()).collect();
    marks.sort_unstable();
    marks.dedup();
    marks
}

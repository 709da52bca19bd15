//! What the log says of one organisation, and what this node has proposed beyond that.

use std::collections::VecDeque;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use guildhall_artifact::ArtifactId;
use guildhall_store::Delta;
use tokio::sync::watch;

use super::format::{Basis, Seen, Standing, Wish};
use super::refusals::Refusals;

/// The version of an id that has no artifact.
pub(super) const ABSENT: u64 = 0;

/// On a lone node it stays empty.
#[derive(Default)]
pub(crate) struct Replica {
    /// See [`Basis::epoch`].
    pub(super) epoch: u64,
    pub(super) artifacts: HashMap<ArtifactId, Stored>,
    /// For each artifact, this node's transactions that await a verdict, and the version that each leaves.
    undecided: HashMap<ArtifactId, VecDeque<(u64, u64)>>,
    pub(crate) refusals: Refusals,
    /// In the order of the log.
    pub(super) claims: Vec<Claimed>,
    /// Rung when a claim ends.
    pub(super) released: watch::Sender<()>,
}

#[derive(Default)]
pub(super) struct Stored {
    pub(super) standing: Standing,
    /// Each with its rank in the order of addition.
    facts: HashMap<Arc<str>, u64>,
    additions: u64,
}

pub(super) struct Claimed {
    pub(super) session: i64,
    pub(super) id: u64,
    /// None means all.
    pub(super) artifacts: HashSet<ArtifactId>,
}

/// An artifact's facts, taken quickly and put in order later.
pub(super) struct Facts(Vec<(u64, Arc<str>)>);

impl Facts {
    pub(super) fn into_texts(mut self) -> Vec<String> {
        self.0.sort_unstable_by_key(|(rank, _)| *rank);
        self.0.into_iter().map(|(_, fact)| fact.as_ref().into()).collect()
    }
}

impl Stored {
    pub(super) fn apply(&mut self, delta: &Delta) {
        for fact in &delta.removed {
            self.facts.remove(fact.as_str());
        }
        for fact in &delta.added {
            self.facts.insert(fact.as_str().into(), self.additions);
            self.additions += 1;
        }
    }

    /// Whether restoring it means compiling, and running what an agent wrote. Its size then says little of the cost.
    pub(super) fn has_own_program(&self) -> bool {
        self.facts.keys().any(|fact| fact.starts_with("'$source'(") || fact.starts_with("'$amendment'("))
    }

    pub(super) fn facts(&self) -> Facts {
        Facts(self.facts.iter().map(|(fact, rank)| (*rank, fact.clone())).collect())
    }
}

impl Replica {
    fn version(&self, id: &ArtifactId) -> u64 {
        self.artifacts.get(id).map_or(ABSENT, |stored| stored.standing.version)
    }

    pub(super) fn wish(&self, id: &ArtifactId) -> Option<&Wish> {
        self.artifacts.get(id)?.standing.wish.as_ref()
    }

    /// The fence: whether nothing that a transaction read has changed.
    pub(super) fn upholds(&self, basis: &Basis, sequence: u64) -> bool {
        let is_current =
            |seen: &Seen| seen.artifact.parse().is_ok_and(|id| self.version(&id) == seen.version);
        basis.epoch == self.epoch
            && basis.sequence.is_none_or(|seen| seen == sequence)
            && (basis.seen.iter().all(is_current) || unfenced())
    }

    /// The version that the next transaction here should build on.
    pub(super) fn latest(&self, id: &ArtifactId) -> u64 {
        let undecided = self.undecided.get(id).and_then(VecDeque::back);
        undecided.map_or_else(|| self.version(id), |(_, version)| *version)
    }

    pub(super) fn is_undecided(&self, id: &ArtifactId) -> bool {
        self.undecided.contains_key(id)
    }

    pub(super) fn propose(&mut self, id: ArtifactId, transaction: u64, version: u64) {
        self.undecided.entry(id).or_default().push_back((transaction, version));
    }

    /// Notes the verdict on a transaction that would change the artifact.
    pub(super) fn decide(&mut self, id: &ArtifactId, transaction: u64, committed: bool) {
        let Some(chain) = self.undecided.get_mut(id) else { return };
        let is_next = chain.pop_front_if(|(next, _)| *next == transaction).is_some();
        // The rest were built on a void transaction, or without a committed one.
        if is_next != committed || chain.is_empty() {
            self.undecided.remove(id);
        }
    }

    pub(super) fn abandon(&mut self, id: &ArtifactId) {
        self.undecided.remove(id);
    }

    /// Whether another node claims the artifact, or with none any, ahead of the claim `own`.
    pub(super) fn is_claimed(&self, id: Option<&ArtifactId>, session: i64, own: Option<u64>) -> bool {
        self.claims.iter().take_while(|claim| Some(claim.id) != own).any(|claim| {
            claim.session != session
                && (claim.artifacts.is_empty() || id.is_none_or(|id| claim.artifacts.contains(id)))
        })
    }

    pub(super) fn release(&mut self, ends: impl Fn(&Claimed) -> bool) {
        self.claims.retain(|claim| !ends(claim));
        self.released.send_replace(());
    }
}

/// Lets the fault test show that it would notice a missing fence.
#[cfg(debug_assertions)]
fn unfenced() -> bool {
    static SET: std::sync::OnceLock<bool> = std::sync::OnceLock::new();
    *SET.get_or_init(|| std::env::var_os("GUILDHALL_TEST_REMOVE_FENCE").is_some())
}

#[cfg(not(debug_assertions))]
fn unfenced() -> bool {
    false
}

//! Runs a transaction again until it is upheld.
//!
//! One that reaches a busy artifact on another node might always be overtaken. So after a while it *claims*
//! its artifacts in the log, and other nodes keep off them until it is done. Claims are served in the order of
//! the log, each for all its artifacts at once, so they cannot deadlock. They are a courtesy: no verdict
//! depends on them.

use std::sync::Arc;

use guildhall_artifact::ArtifactId;
use tokio::sync::oneshot;

use super::Cluster;
use super::format::{self, Action};
use super::proposer::Verdict;
use crate::Error;
use crate::hosted::{Answer, Hosted, Reply};
use crate::ledger::Synced;

/// How often a transaction may be void before it claims.
const VOIDS: usize = 2;

pub(crate) type Sequel = Box<dyn FnOnce(&Hosted) -> Result<Answer, Error> + Send + Sync>;

/// An attempt whose answer is not known yet.
pub(crate) struct Deferred {
    reached: Vec<ArtifactId>,
    /// Absent if it gave way to a claim.
    proposal: Option<(oneshot::Receiver<Verdict>, Option<Sequel>)>,
}

impl Deferred {
    pub(super) fn answer(
        reached: Vec<ArtifactId>,
        proposal: Option<(oneshot::Receiver<Verdict>, Option<Sequel>)>,
    ) -> Answer {
        Answer { reply: Reply::Deferred(Box::new(Self { reached, proposal })), synced: Synced::already() }
    }
}

/// Released when it is dropped.
struct Claim<'a> {
    cluster: &'a Cluster,
    hosted: &'a Hosted,
    id: u64,
    /// In order. None means all.
    artifacts: Vec<ArtifactId>,
}

impl Hosted {
    /// Makes attempts, each told the id of the claim that it has, until one stands. On a lone node the first does.
    pub(crate) async fn contend<F>(
        self: &Arc<Self>,
        whole: bool,
        attempt: impl Fn(Option<u64>) -> F,
    ) -> Result<Option<Answer>, Error>
    where
        F: Future<Output = Result<Option<Answer>, Error>>,
    {
        match &self.services.cluster {
            None => attempt(None).await,
            Some(cluster) => Box::pin(cluster.contend(self, whole, attempt)).await,
        }
    }
}

impl Cluster {
    async fn contend<F>(
        &self,
        hosted: &Hosted,
        whole: bool,
        attempt: impl Fn(Option<u64>) -> F,
    ) -> Result<Option<Answer>, Error>
    where
        F: Future<Output = Result<Option<Answer>, Error>>,
    {
        let mut claim = if whole { Some(self.claim(hosted, Vec::new()).await?) } else { None };
        let mut voids = 0;
        loop {
            if let Some(claim) = &claim {
                claim.turn().await?;
            }
            let Deferred { mut reached, proposal } =
                match attempt(claim.as_ref().map(|claim| claim.id)).await? {
                    Some(Answer { reply: Reply::Deferred(deferred), .. }) => *deferred,
                    answer => return Ok(answer),
                };
            if let Some((verdict, sequel)) = proposal {
                match (self.verdict(verdict).await?, sequel) {
                    (Verdict::Committed(entry), _) => {
                        return Ok(Some(Answer { reply: Reply::New(Ok(entry)), synced: Synced::already() }));
                    }
                    (Verdict::Upheld, Some(sequel)) => return sequel(hosted).map(Some),
                    _ => voids += 1,
                }
                hosted.services.metrics.voided.increment(1);
                if voids < VOIDS {
                    continue;
                }
            }
            if !claim.as_ref().is_some_and(|claim| claim.covers(&reached)) {
                reached.extend(claim.take().iter().flat_map(|claim| claim.artifacts.iter().cloned()));
                reached.retain(|_| !whole);
                reached.sort_unstable();
                reached.dedup();
                claim = Some(self.claim(hosted, reached).await?);
            }
        }
    }

    async fn claim<'a>(&'a self, hosted: &'a Hosted, artifacts: Vec<ArtifactId>) -> Result<Claim<'a>, Error> {
        let stored = format::Claim {
            id: self.next_serial(),
            artifacts: artifacts.iter().map(ToString::to_string).collect(),
        };
        let id = stored.id;
        let verdict = self.propose(hosted.step(None, Some(Action::Claim(stored))), None)?;
        let claim = Claim { cluster: self, hosted, id, artifacts };
        self.verdict(verdict).await.map(|_| claim)
    }
}

impl Claim<'_> {
    /// Whether it still stands, as it does not after its session has ended, and is on all these.
    fn covers(&self, ids: &[ArtifactId]) -> bool {
        self.hosted.ledger.lock().replica.claims.iter().any(|claim| claim.id == self.id)
            && (self.artifacts.is_empty() || ids.iter().all(|id| self.artifacts.binary_search(id).is_ok()))
    }

    /// Waits until no other node is ahead of it.
    async fn turn(&self) -> Result<(), Error> {
        loop {
            let mut released = {
                let replica = &self.hosted.ledger()?.replica;
                let claimed = |id| replica.is_claimed(id, self.cluster.session(), Some(self.id));
                let waits = if self.artifacts.is_empty() {
                    claimed(None)
                } else {
                    self.artifacts.iter().map(Some).any(claimed)
                };
                if !waits {
                    return Ok(());
                }
                replica.released.subscribe()
            };
            tokio::select! {
                _ = released.changed() => {}
                error = self.cluster.trouble() => return Err(error),
            }
        }
    }
}

impl Drop for Claim<'_> {
    fn drop(&mut self) {
        self.cluster.outbox.push(self.hosted.step(None, Some(Action::Release(self.id))).into());
    }
}

impl super::Replica {
    /// Wakes those who wait for their turn in an organisation that is out of use.
    pub(crate) fn close(&mut self) {
        self.release(|_| true);
    }
}

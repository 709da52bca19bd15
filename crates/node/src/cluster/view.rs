//! Between the running artifacts and the replica: bringing them up to date, and proposing their changes.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use guildhall_artifact::{self as artifact, Artifact, ArtifactId, Origin};
use guildhall_store::{ArtifactImage, Cause, Delta};

use super::Cluster;
use super::contend::{Deferred, Sequel};
use super::format::{Action, Basis, Commit, Refusal, Seen, Step, Summary};
use super::replica::ABSENT;
use crate::execute::Call;
use crate::hosted::{Answer, Draft, Hosted};
use crate::ledger::Synced;
use crate::locks::{Held, Slot};
use crate::{Error, codec, watch};

/// No more facts than this are parsed and restored on the async runtime's own thread.
const INLINE_FACTS: u64 = 500;

/// Where the log stood when an attempt at a transaction began.
pub(crate) struct View {
    cluster: Arc<Cluster>,
    epoch: u64,
    /// For a transaction on the whole organisation.
    sequence: Option<u64>,
    claim: Option<u64>,
}

impl Hosted {
    /// Nothing on a lone node. Take it with the gate held, and before reading the clock.
    pub(crate) async fn view(&self, whole: bool, claim: Option<u64>) -> Result<Option<View>, Error> {
        let Some(cluster) = self.services.cluster.clone() else { return Ok(None) };
        if whole {
            cluster.catch_up().await?;
        }
        let ledger = self.ledger()?;
        let sequence = whole.then(|| ledger.history.sequence());
        Ok(Some(View { cluster, epoch: ledger.replica.epoch, sequence, claim }))
    }

    /// Locks an artifact to be read, and gives the number of the latest transaction in what it shows.
    ///
    /// In a cluster it shows nothing that awaits a verdict. To be current, [catch up](Self::catch_up) first.
    pub(crate) async fn lock_to_read(self: &Arc<Self>, id: &ArtifactId) -> Result<(Held, u64), Error> {
        let mut slot = self.locks.lock(id, self.services.limits.queue).await?;
        let Some(cluster) = &self.services.cluster else {
            return Ok((slot, self.ledger()?.history.sequence()));
        };
        while self.ledger()?.replica.is_undecided(id) {
            cluster.catch_up().await?;
        }
        if self.is_cheap_to_refresh([(id, &*slot)]) {
            return self.refresh(id, &mut slot).map(|sequence| (slot, sequence));
        }
        let (hosted, id) = (self.clone(), id.clone());
        self.services
            .transactions
            .run(move || hosted.refresh(&id, &mut slot).map(|sequence| (slot, sequence)))
            .await?
    }

    /// In a cluster, waits until this node knows all that any node has acknowledged.
    pub(crate) async fn catch_up(&self) -> Result<(), Error> {
        self.services.catch_up().await
    }

    pub(crate) fn is_cheap_to_refresh<'a>(
        &self,
        slots: impl IntoIterator<Item = (&'a ArtifactId, &'a Slot)>,
    ) -> bool {
        let replica = &self.ledger.lock().replica;
        let stale = slots.into_iter().filter(|(id, slot)| slot.version != replica.latest(id));
        let mut facts = 0;
        stale.filter_map(|(id, _)| replica.artifacts.get(id)).all(|stored| {
            facts += stored.standing.size;
            facts <= INLINE_FACTS && !stored.has_own_program()
        })
    }

    /// Restores the artifact from the replica, unless it is current. Gives the number of the latest transaction.
    pub(crate) fn refresh(&self, id: &ArtifactId, slot: &mut Slot) -> Result<u64, Error> {
        let (stored, charter, sequence) = {
            let mut ledger = self.ledger()?;
            let sequence = ledger.history.sequence();
            if self.services.cluster.is_none() || slot.version == ledger.replica.latest(id) {
                return Ok(sequence);
            }
            ledger.replica.abandon(id);
            (
                ledger.replica.artifacts.get(id).map(|stored| (stored.standing.clone(), stored.facts())),
                self.charter(),
                sequence,
            )
        };
        *slot = Slot::default();
        if let Some((standing, facts)) = stored {
            let damaged = |problem: String| Error::damaged(format!("artifact {id} of {}", self.id), problem);
            let image = ArtifactImage { id: id.to_string(), facts: facts.into_texts() };
            let (id, facts) = codec::read_image(&image).map_err(damaged)?;
            let artifact = Artifact::restore(&charter.blueprint, id, standing.time, facts, Origin::Journal)
                .map_err(|error| damaged(error.to_string()))?;
            *slot = Slot {
                version: standing.version,
                time: standing.time,
                facts: artifact.fact_count(),
                due: standing.due,
                stuck: artifact.next_deadline().filter(|&at| Some(at) != standing.due),
                artifact: Some(artifact),
            };
            self.services.metrics.restored.increment(1);
        }
        Ok(sequence)
    }

    pub(super) fn step(&self, basis: Option<Basis>, action: Option<Action>) -> Step {
        Step { organisation: self.id.to_string(), incarnation: self.header.incarnation, basis, action }
    }
}

impl View {
    /// The view for a tick that the attempt needs first. That is a transaction of its own, which must not
    /// make the attempt void.
    pub(crate) fn for_tick(&mut self) -> Self {
        self.sequence = self.sequence.map(|sequence| sequence + 1);
        Self { cluster: self.cluster.clone(), sequence: None, ..*self }
    }

    /// Whether a transaction can use the slot as it is.
    pub(crate) fn admits(&self, hosted: &Hosted, id: &ArtifactId, slot: &Slot) -> bool {
        let replica = &hosted.ledger.lock().replica;
        slot.version == replica.latest(id)
            && !replica.is_claimed(Some(id), self.cluster.session(), self.claim)
    }

    /// The answer to give instead of running, if it is another node's turn on one of these artifacts.
    pub(crate) fn give_way<'a>(
        &self,
        hosted: &Hosted,
        ids: impl Iterator<Item = &'a ArtifactId> + Clone,
    ) -> Option<Answer> {
        let (replica, session) = (&hosted.ledger.lock().replica, self.cluster.session());
        let claimed = ids.clone().any(|id| replica.is_claimed(Some(id), session, self.claim));
        claimed.then(|| Deferred::answer(ids.cloned().collect(), None))
    }

    fn basis<'a>(&self, slots: impl Iterator<Item = (&'a ArtifactId, &'a Slot)>) -> (Basis, Vec<ArtifactId>) {
        let seen = |(id, slot): (&ArtifactId, &Slot)| {
            (Seen { artifact: id.to_string(), version: slot.version }, id.clone())
        };
        let (seen, reached) = slots.map(seen).unzip();
        (Basis { epoch: self.epoch, sequence: self.sequence, seen }, reached)
    }

    /// Proposes a transaction that is prepared in these slots. After `Ok` it must commit there, or they be dropped.
    pub(crate) fn propose(
        &self,
        hosted: &Hosted,
        mut slots: Vec<(&ArtifactId, &mut Slot)>,
        draft: Draft,
    ) -> Result<Answer, Error> {
        let Draft { entry, packed, mut deltas, charter, .. } = draft;
        let files = charter.map(|charter| charter.files).unwrap_or_default();
        if !files.is_empty() {
            // A new program is a new version even where no fact changes, so that every node restores the artifact.
            let changed: HashSet<_> = deltas.iter().map(|delta| delta.artifact.clone()).collect();
            let moved =
                slots.iter().filter(|(_, slot)| slot.artifact.as_ref().and_then(Artifact::type_id).is_some());
            let unchanged = moved.map(|(id, _)| id.to_string()).filter(|id| !changed.contains(id));
            deltas.extend(unchanged.map(|artifact| Delta { artifact, ..Delta::default() }));
        }
        let (basis, reached) = self.basis(slots.iter().map(|(id, slot)| (*id, &**slot)));
        let version = self.cluster.next_serial();
        let written: HashMap<_, _> = deltas
            .iter()
            .map(|delta| (delta.artifact.as_str(), if delta.destroyed { ABSENT } else { version }))
            .collect();
        let outcomes: Vec<_> = slots.iter().map(|(id, _)| written.get(id.as_str()).copied()).collect();
        let summaries = (slots.iter().zip(&outcomes))
            .filter(|((_, slot), outcome)| outcome.is_some() || slot.next_due() != slot.due)
            .map(|((id, slot), _)| Summary {
                artifact: id.to_string(),
                due: slot.next_due(),
                size: slot.fact_count() as u64,
            });
        let (summaries, audience) = (summaries.collect(), watch::audience(&entry));
        let commit = Commit { version, summaries, deltas, entry: packed, files, audience };

        // The verdict cannot come before it is known to be awaited, because that takes the ledger too.
        let mut ledger = hosted.ledger()?;
        let verdict =
            self.cluster.propose(hosted.step(Some(basis), Some(Action::Commit(commit))), Some(entry))?;
        for ((id, slot), outcome) in slots.iter_mut().zip(outcomes) {
            if let Some(outcome) = outcome {
                slot.version = outcome;
                ledger.replica.propose((*id).clone(), version, outcome);
            }
        }
        Ok(Deferred::answer(reached, Some((verdict, None))))
    }

    /// For an answer that changes nothing: `sequel` gives it, once what was read is known to have been current.
    pub(crate) fn confirm<'a>(
        &self,
        hosted: &Hosted,
        slots: impl Iterator<Item = (&'a ArtifactId, &'a Slot)>,
        sequel: Sequel,
    ) -> Result<Answer, Error> {
        self.check(hosted, slots, None, sequel)
    }

    /// The same for a refusal, which goes into the log if there is anyone who could ask about it.
    pub(crate) fn refuse<'a>(
        &self,
        hosted: &Hosted,
        slots: impl Iterator<Item = (&'a ArtifactId, &'a Slot)>,
        call: &Call,
        time: i64,
        error: artifact::Error,
    ) -> Result<Answer, Error> {
        let (command, identity, dry_run) = (&call.command, call.identity.as_ref(), call.dry_run);
        let is_logged = !dry_run && (identity.is_some() || matches!(error, artifact::Error::Refused(_)));
        let action = is_logged.then(|| {
            let cause = Cause {
                time,
                agent: command.agent.to_string(),
                operation: call.operation.clone(),
                artifact: command.artifact.as_ref().map(ToString::to_string).unwrap_or_default(),
                request_id: identity.map(|identity| identity.key.1.to_string()).unwrap_or_default(),
                fingerprint: identity.map_or(0, |identity| identity.fingerprint),
            };
            let acting_for = command.acting_for.as_ref().map(ToString::to_string).unwrap_or_default();
            Action::Refuse(Box::new(Refusal::new(cause, acting_for, &error)))
        });
        let sequel = move |hosted: &Hosted| Ok(hosted.refused(error, dry_run, Synced::already()));
        self.check(hosted, slots, action, Box::new(sequel))
    }

    fn check<'a>(
        &self,
        hosted: &Hosted,
        slots: impl Iterator<Item = (&'a ArtifactId, &'a Slot)>,
        action: Option<Action>,
        sequel: Sequel,
    ) -> Result<Answer, Error> {
        let (basis, reached) = self.basis(slots);
        let verdict = self.cluster.propose(hosted.step(Some(basis), action), None)?;
        Ok(Deferred::answer(reached, Some((verdict, Some(sequel)))))
    }
}

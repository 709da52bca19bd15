//! What a transaction does once it holds its artifacts: it is prepared on them, and then concluded or refused.

use std::collections::hash_map::Entry as MapEntry;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use foldhash::HashMap;
use guildhall_artifact::{
    self as artifact, Abort, Artifact, ArtifactId, Host, Lookup, Operation, Transaction,
};

use super::{Call, INLINE_ARTIFACTS, INLINE_FACTS, INLINE_STEPS, Stop, out_of_steps};
use crate::charter::Charter;
use crate::cluster::View;
use crate::entry::Identity;
use crate::hosted::{Answer, Draft, Hosted, Reply, recall};
use crate::locks::{Held, Slot};
use crate::watch::Item;
use crate::{Entry, Error, Refused, codec};

/// The artifacts lent to a transaction.
pub(super) struct Loans {
    pub(super) hosted: Arc<Hosted>,
    pub(super) held: HashMap<ArtifactId, Held>,
    /// Present in a cluster.
    pub(super) view: Option<View>,
    pub(super) now: i64,
    pub(super) inline: bool,
}

impl Loans {
    fn slots(&self) -> impl Iterator<Item = (&ArtifactId, &Slot)> {
        self.held.iter().map(|(id, slot)| (id, &**slot))
    }

    fn steps(&self) -> u64 {
        if self.inline { INLINE_STEPS } else { u64::MAX }
    }

    /// In a cluster, brings what is held up to date; or gives the answer, if there is no need to run.
    pub(super) fn refresh(&mut self, call: Option<&Call>) -> Result<Option<Answer>, Stop> {
        let (hosted, Some(view)) = (&self.hosted, &self.view) else { return Ok(None) };
        let remembered = recall(&mut *hosted.ledger()?, call.and_then(|call| call.identity.as_ref()));
        if let Some(answer) = remembered.or_else(|| view.give_way(hosted, self.held.keys())) {
            return Ok(Some(answer));
        }
        if self.inline && !hosted.is_cheap_to_refresh(self.slots()) {
            return Err(Stop::Costly);
        }
        self.held.iter_mut().try_for_each(|(id, slot)| hosted.refresh(id, slot).map(drop))?;
        Ok(None)
    }

    /// Sends a transaction to the ledger, or proposes it to the cluster, and then commits or rolls back.
    fn conclude(&mut self, transaction: Transaction, draft: Draft) -> Result<Answer, Error> {
        let hosted = &self.hosted;
        let answer = match &mut self.view {
            Some(view) if let (None, Some(id)) = (&draft.entry.agent, draft.entry.artifact.clone()) => {
                let slot = self.held.get_mut(&id).map(|slot| (&id, &mut **slot));
                view.for_tick().propose(hosted, Vec::from_iter(slot), draft)
            }
            Some(view) => view.propose(
                hosted,
                self.held.iter_mut().map(|(id, slot)| (id, &mut **slot)).collect(),
                draft,
            ),
            // Retries are rare, so they are recognised here, where one look also settles a race between two.
            None => {
                hosted.ledger().and_then(|mut ledger| match recall(&mut ledger, draft.identity.as_ref()) {
                    Some(answer) => Ok(answer),
                    None => {
                        let asked = draft.entry.agent.is_some();
                        let reply = Reply::New(Ok(hosted.append(&mut ledger, draft)?));
                        hosted.services.metrics.committed.increment(asked.into());
                        Ok(Answer { reply, synced: ledger.synced() })
                    }
                })
            }
        };
        match answer {
            Ok(Answer { reply: Reply::New(_) | Reply::Deferred(_), .. }) => self.commit(transaction),
            _ => transaction.rollback(self),
        }
        answer
    }

    /// A refusal also waits for the disk, because its reason may be a transaction that is not synced yet.
    fn refuse(&self, call: &Call, time: i64, error: artifact::Error) -> Result<Answer, Error> {
        if let Some(view) = &self.view {
            return view.refuse(&self.hosted, self.slots(), call, time, error);
        }
        let mut ledger = self.hosted.ledger()?;
        if let Some(answer) = recall(&mut ledger, call.identity.as_ref()) {
            return Ok(answer);
        }
        if let Some(identity) = &call.identity {
            ledger.history.remember_refusal(identity, &error);
        }
        if let (artifact::Error::Refused(refusal), false) = (&error, call.dry_run) {
            ledger.announce(Item::Refused(Arc::new(Refused {
                time,
                agent: call.command.agent.clone(),
                acting_for: call.command.acting_for.clone(),
                operation: call.operation.clone(),
                artifact: call.command.artifact.clone(),
                refusal: refusal.clone(),
            })));
        }
        Ok(self.hosted.refused(error, call.dry_run, ledger.synced()))
    }

    /// Tells the attempts that must be repeated from those that have an outcome.
    fn judge(
        &self,
        prepared: Result<Transaction, Abort>,
    ) -> Result<Result<Transaction, artifact::Error>, Stop> {
        match prepared {
            Ok(transaction) => Ok(Ok(transaction)),
            Err(Abort::Needs(ids)) => Err(Stop::Needs(ids)),
            Err(Abort::Failed(error))
                if out_of_steps(&error) && self.steps() < self.hosted.services.limits.artifact.steps =>
            {
                Err(Stop::Costly)
            }
            Err(Abort::Failed(error)) => Ok(Err(error)),
        }
    }

    fn draft(&mut self, transaction: &Transaction, mut entry: Entry, identity: Option<Identity>) -> Draft {
        entry.changes = transaction.changes().to_vec();
        let stored = self.hosted.services.stores();
        let deltas =
            if stored { transaction.deltas(self).iter().map(codec::delta).collect() } else { Vec::new() };
        Draft::new(entry, deltas, identity)
    }

    /// Rolls a transaction back if the organisation has no room for its facts.
    fn admit(&mut self, transaction: Transaction) -> Result<Transaction, artifact::Error> {
        let total = self.hosted.facts.load(Relaxed);
        match self.hosted.admit_growth(total, self.slots().map(|(_, slot)| slot)) {
            Ok(_) => Ok(transaction),
            Err(error) => {
                transaction.rollback(self);
                Err(error)
            }
        }
    }

    fn commit(&mut self, transaction: Transaction) {
        let touched: Vec<_> = transaction.touched().cloned().collect();
        transaction.commit(self);
        for id in touched {
            if let Some(slot) = self.held.get_mut(&id) {
                slot.time = slot.time.max(self.now);
                self.hosted.note(&id, slot);
            }
        }
    }

    pub(super) fn tick(&mut self, hosted: &Arc<Hosted>, id: &ArtifactId, at: i64) -> Result<(), Stop> {
        self.now = at;
        let prepared =
            Transaction::prepare_tick(self, &hosted.context(&hosted.charter(), at, self.steps()), id);
        match self.judge(prepared)?.and_then(|transaction| self.admit(transaction)) {
            Ok(transaction) => {
                let entry =
                    Entry::new(hosted.cursor(0), at, None, format!("deadline {id}"), Some(id.clone()), None);
                let draft = self.draft(&transaction, entry, None);
                drop(self.conclude(transaction, draft)?);
                hosted
                    .services
                    .metrics
                    .deadline_lag
                    .record(hosted.clock.now().saturating_sub(at) as f64 / 1000.0);
            }
            Err(error) => {
                tracing::warn!(organisation = %hosted.id, artifact = %id, ?error, "a deadline could not be processed");
                hosted.services.metrics.deadline_failures.increment(1);
            }
        }
        if let Some(slot) = self.held.get_mut(id).filter(|slot| slot.next_due() == Some(at)) {
            slot.stuck = Some(at);
            hosted.note(id, slot);
        }
        Ok(())
    }

    pub(super) fn execute(&mut self, hosted: &Arc<Hosted>, call: &Call, now: i64) -> Result<Answer, Stop> {
        let Call { command, operation, identity, dry_run } = call;
        let destroys = command.operation == Operation::Destroy;
        // A stuck deadline is tried again first, and running out of steps in that would go unnoticed.
        if self.inline
            && self.held.values().any(|slot| slot.is_stuck() || (destroys && slot.facts > INLINE_FACTS))
        {
            return Err(Stop::Costly);
        }
        self.now = now;
        let prepared =
            Transaction::prepare(self, &hosted.context(&hosted.charter(), now, self.steps()), command);
        let prepared = self.judge(prepared)?;
        let admit = |transaction| if destroys { Ok(transaction) } else { self.admit(transaction) };
        let transaction = match prepared.and_then(admit) {
            Ok(transaction) => transaction,
            Err(error) => return Ok(self.refuse(call, now, error)?),
        };
        let (agent, artifact) = (Some(command.agent.clone()), command.artifact.clone());
        let mut entry =
            Entry::new(hosted.cursor(0), now, agent, operation.clone(), artifact, identity.as_ref());
        if *dry_run {
            entry.changes = transaction.changes().to_vec();
            transaction.rollback(self);
            return Ok(hosted.rehearse(self.view.as_ref(), self.slots(), entry)?);
        }

        let mut draft = self.draft(&transaction, entry, identity.clone());
        let successor = command.operation.successor().zip(transaction.blueprint());
        draft.charter = successor.map(|(next, blueprint)| Charter::new(next.sources(), blueprint.clone()));
        Ok(self.conclude(transaction, draft)?)
    }
}

impl Host for Loans {
    fn lookup(&mut self, id: &ArtifactId) -> Lookup<'_> {
        let room = !self.inline || self.held.len() < INLINE_ARTIFACTS;
        let admitted =
            |slot: &Held| self.view.as_ref().is_none_or(|view| view.admits(&self.hosted, id, slot));
        let slot = match self.held.entry(id.clone()) {
            MapEntry::Occupied(entry) => entry.into_mut(),
            // Taking a free artifact on the spot saves starting again, unless its time needs attention.
            MapEntry::Vacant(entry) => match room.then(|| self.hosted.locks.try_lock(id)).flatten() {
                Some(slot) if slot.is_current(self.now) && admitted(&slot) => entry.insert(slot),
                _ => return Lookup::NotHeld,
            },
        };
        slot.artifact.as_mut().map_or(Lookup::Absent, Lookup::Held)
    }

    fn insert(&mut self, artifact: Artifact) {
        if let Some(slot) = self.held.get_mut(artifact.id()) {
            slot.artifact = Some(artifact);
        }
    }

    fn remove(&mut self, id: &ArtifactId) {
        if let Some(slot) = self.held.get_mut(id) {
            (slot.artifact, slot.stuck) = (None, None);
            self.hosted.note(id, slot);
        }
    }

    fn ids(&self) -> Vec<ArtifactId> {
        // Inline, the ids serve only to suggest a name, which is not worth holding the ledger for long.
        let most = if self.inline { 1000 } else { usize::MAX };
        self.hosted.ledger.lock().artifacts.iter().take(most).cloned().collect()
    }

    fn count(&self) -> usize {
        self.hosted.ledger.lock().artifacts.len()
    }
}

//! Advances a manual clock. However many deadlines pass, it is one transaction: they are processed on
//! copies, which replace the artifacts once the ledger has taken the result.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use guildhall_artifact::{
    self as artifact, Abort, AgentId, Artifact, ArtifactId, Host, Lookup, MANUAL_CLOCK_END, Transaction,
};
use guildhall_logic::format_duration;
use guildhall_store::{Cause, Packer};
use prost::Message;

use crate::cluster::View;
use crate::entry::Identity;
use crate::hosted::{Answer, Draft, Hosted, Reply, recall};
use crate::locks::Slot;
use crate::{ClockKind, Entry, Error, Request, codec};

pub(crate) async fn advance(
    hosted: &Arc<Hosted>,
    agent: AgentId,
    milliseconds: u64,
    request: &Request,
) -> Result<Arc<Entry>, Error> {
    hosted.services.admit()?;
    if agent != hosted.owner {
        return Err(artifact::Error::NotOwner { agent, artifact: None }.into());
    }
    if hosted.clock.kind() != ClockKind::Manual {
        return Err(Error::RealClock(hosted.id.clone()));
    }
    let identity = Identity::of(request, &agent, ["advance", &milliseconds.to_string()])?;
    let attempt = |claim| attempt(hosted, &agent, milliseconds, &identity, request.dry_run, claim);
    hosted.deliver(hosted.contend(true, attempt).await?.ok_or_else(Error::stopping)?).await
}

async fn attempt(
    hosted: &Arc<Hosted>,
    agent: &AgentId,
    milliseconds: u64,
    identity: &Option<Identity>,
    dry_run: bool,
    claim: Option<u64>,
) -> Result<Option<Answer>, Error> {
    let gate = hosted.gate.clone().write_owned().await;
    let view = hosted.view(true, claim).await?;
    if let Some(answer) = recall(&mut *hosted.ledger()?, identity.as_ref()) {
        return Ok(Some(answer));
    }
    let target =
        hosted.clock.now().checked_add_unsigned(milliseconds).filter(|&time| time <= MANUAL_CLOCK_END);
    let target =
        target.ok_or_else(|| artifact::Error::invalid("the clock cannot go beyond the year 9999"))?;
    let operation = format!("advance {}", format_duration(milliseconds));
    let entry = Entry::new(hosted.cursor(0), target, Some(agent.clone()), operation, None, identity.as_ref());
    let (copies, identity) =
        (Copies { hosted: hosted.clone(), slots: BTreeMap::new(), view, failure: None }, identity.clone());
    let work = move || {
        let _gate = gate;
        copies.advance(entry, identity, dry_run)
    };
    hosted.services.transactions.run(work).await?.map(Some)
}

struct Copies {
    hosted: Arc<Hosted>,
    slots: BTreeMap<ArtifactId, Slot>,
    /// Present in a cluster.
    view: Option<View>,
    /// Why an artifact could not be copied.
    failure: Option<Error>,
}

impl Copies {
    fn advance(
        mut self,
        mut entry: Entry,
        identity: Option<Identity>,
        dry_run: bool,
    ) -> Result<Answer, Error> {
        let hosted = self.hosted.clone();
        let target = entry.time;
        let mut due: BTreeSet<_> =
            hosted.ledger()?.deadlines.iter().take_while(|(at, _)| *at <= target).cloned().collect();
        let (mut deltas, mut ticks, mut reached) = (Vec::new(), 0, hosted.clock.now());
        let (mut bytes, mut facts) = (0, hosted.facts.load(Relaxed));
        while let Some((at, id)) = due.pop_first() {
            if self.slot(&id).next_due() != Some(at) {
                continue;
            }
            let limits = &hosted.services.limits.artifact;
            if let Some(error) = limits.stop_advance(ticks, entry.changes.len(), bytes, target - reached) {
                entry.errors.push(error);
                entry.time = reached;
                break;
            }
            (ticks, reached) = (ticks + 1, reached.max(at));
            let mut touched = Vec::new();
            match self.prepare_tick(&id, at, &mut facts) {
                Ok(transaction) => {
                    if hosted.services.stores() {
                        let made = transaction.deltas(&mut self);
                        deltas.extend(
                            made.iter().map(codec::delta).inspect(|delta| bytes += delta.encoded_len()),
                        );
                    }
                    let mut packer = Packer::new(&Cause::default());
                    transaction
                        .changes()
                        .iter()
                        .for_each(|change| _ = codec::pack_change(&mut packer, change));
                    bytes += packer.size();
                    touched.extend(transaction.touched().cloned());
                    entry.changes.extend(transaction.commit(&mut self));
                }
                Err(Abort::Failed(error)) => entry.errors.push(error),
                // Every artifact is lent on request.
                Err(Abort::Needs(_)) => {}
            }
            let slot = self.slot(&id);
            if slot.next_due() == Some(at) {
                slot.stuck = Some(at);
            }
            for id in touched.into_iter().chain([id]) {
                due.extend(self.slot(&id).next_due().filter(|&at| at <= target).map(|at| (at, id)));
            }
        }
        if let Some(failure) = self.failure {
            return Err(failure);
        }
        if dry_run {
            return hosted.rehearse(self.view.as_ref(), self.slots.iter(), entry);
        }

        let time = entry.time;
        let draft = Draft::new(entry, deltas, identity);
        if let Some(view) = &self.view {
            // The originals will be found out of date, and restored.
            return view.propose(&hosted, self.slots.iter_mut().collect(), draft);
        }
        // Readers must find the ledger and the artifacts in step.
        let originals: Vec<_> = self.slots.keys().map(|id| hosted.locks.blocking_lock(id)).collect();
        let answer = {
            let mut ledger = hosted.ledger()?;
            Answer { reply: Reply::New(Ok(hosted.append(&mut ledger, draft)?)), synced: ledger.synced() }
        };
        hosted.clock.set(time);
        for ((id, copy), mut original) in self.slots.into_iter().zip(originals) {
            (original.artifact, original.stuck) = (copy.artifact, copy.stuck);
            hosted.note(&id, &mut original);
        }
        hosted.services.metrics.committed.increment(1);
        Ok(answer)
    }

    /// Keeps `facts`, the organisation's total, up to date on the assumption that the tick commits.
    fn prepare_tick(&mut self, id: &ArtifactId, at: i64, facts: &mut usize) -> Result<Transaction, Abort> {
        let hosted = self.hosted.clone();
        let transaction =
            Transaction::prepare_tick(self, &hosted.context(&hosted.charter(), at, u64::MAX), id)?;
        let slots = transaction.touched().filter_map(|id| self.slots.get(id));
        match hosted.admit_growth(*facts, slots) {
            Ok(total) => *facts = total,
            Err(error) => {
                transaction.rollback(self);
                return Err(Abort::Failed(error));
            }
        }
        for id in transaction.touched() {
            let slot = self.slot(id);
            slot.facts = slot.fact_count();
        }
        Ok(transaction)
    }

    fn slot(&mut self, id: &ArtifactId) -> &mut Slot {
        self.slots.entry(id.clone()).or_insert_with(|| {
            let mut original = self.hosted.locks.blocking_lock(id);
            if let Err(failure) = self.hosted.refresh(id, &mut original) {
                self.failure = Some(failure);
            }
            Slot { artifact: original.artifact.clone(), ..*original }
        })
    }
}

impl Host for Copies {
    fn lookup(&mut self, id: &ArtifactId) -> Lookup<'_> {
        self.slot(id).artifact.as_mut().map_or(Lookup::Absent, Lookup::Held)
    }

    fn insert(&mut self, artifact: Artifact) {
        let slot = self.slot(artifact.id());
        slot.artifact = Some(artifact);
    }

    fn remove(&mut self, id: &ArtifactId) {
        self.slot(id).artifact = None;
    }

    fn ids(&self) -> Vec<ArtifactId> {
        self.hosted.ledger.lock().artifacts.iter().cloned().collect()
    }

    fn count(&self) -> usize {
        self.hosted.ledger.lock().artifacts.len()
    }
}

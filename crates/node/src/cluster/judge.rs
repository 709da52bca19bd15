//! Gives each step of the log its verdict, and applies it. The verdict depends on nothing but the log.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use guildhall_artifact::ArtifactId;
use guildhall_store::Delta;

use super::Cluster;
use super::format::{Action, Basis, Commit, Refusal, Request, Retention, State, Step};
use super::proposer::{Proposal, Verdict};
use super::replica::{Claimed, Stored};
use crate::charter::Charter;
use crate::entry::Identity;
use crate::hosted::Hosted;
use crate::ledger::Ledger;
use crate::registry::Registry;
use crate::watch::Item;
use crate::{ClockKind, Entry, Error, codec};

/// Judges the steps of one batch.
pub(super) struct Judge<'a> {
    cluster: &'a Cluster,
    registry: &'a Registry,
    /// Whose batch it is.
    session: i64,
    retention: Retention,
}

impl<'a> Judge<'a> {
    pub(super) fn new(
        cluster: &'a Cluster,
        registry: &'a Registry,
        session: i64,
        retention: Retention,
    ) -> Self {
        Self { cluster, registry, session, retention }
    }

    /// An error means that the log makes no sense to this node, which then cannot go on.
    pub(super) fn rule(&self, Proposal { step, entry, waiter }: Proposal) -> Result<(), Error> {
        let verdict = self.judge(step, entry)?;
        if let Some(waiter) = waiter {
            let _ = waiter.send(verdict);
        }
        Ok(())
    }

    /// For steps without an action, which cannot be damaged.
    pub(super) fn rule_on_checks(&self, checks: Vec<Proposal>) {
        checks.into_iter().for_each(|check| drop(self.rule(check)));
    }

    /// For a step of this node's that is not in the log.
    pub(super) fn void(&self, Proposal { step, waiter, .. }: Proposal) {
        if let (Some(hosted), Some(Action::Commit(commit))) = (self.subject(&step), &step.action) {
            self.discard(&hosted, &mut hosted.ledger.lock(), commit);
        }
        if let Some(waiter) = waiter {
            let _ = waiter.send(Verdict::Void);
        }
    }

    fn subject(&self, step: &Step) -> Option<Arc<Hosted>> {
        let hosted = self.registry.get(&step.organisation.parse().ok()?)?;
        (hosted.header.incarnation == step.incarnation).then_some(hosted)
    }

    fn judge(&self, step: Step, entry: Option<Entry>) -> Result<Verdict, Error> {
        let hosted = self.subject(&step);
        let (hosted, action) = match (hosted, step.action) {
            (_, Some(Action::Create(state))) => return self.create(*state),
            (_, None) if step.basis.is_none() => return Ok(Verdict::Upheld),
            (None, _) => return Ok(Verdict::Void),
            (Some(hosted), Some(Action::Delete(Request { agent, id }))) => {
                self.registry.remove(&hosted, agent.parse().ok(), Some(id).filter(|id| !id.is_empty()));
                return Ok(Verdict::Upheld);
            }
            (Some(hosted), action) => (hosted, action),
        };
        // Reading a specification is too slow to do under the ledger's lock.
        let charter = match &action {
            Some(Action::Commit(Commit { files, .. })) if !files.is_empty() => {
                Some(Charter::read(files.clone(), &self.registry.stored_limits())?)
            }
            _ => None,
        };
        let ledger = &mut *hosted.ledger.lock();
        let holds = |basis: &Basis| ledger.replica.upholds(basis, ledger.history.sequence());
        let upheld = step.basis.as_ref().is_none_or(holds);
        match action {
            Some(Action::Commit(commit)) if upheld => {
                let whole = step.basis.is_some_and(|basis| basis.sequence.is_some());
                return self.commit(&hosted, ledger, commit, entry, whole, charter);
            }
            Some(Action::Commit(commit)) => self.discard(&hosted, ledger, &commit),
            _ if !upheld => {}
            Some(Action::Refuse(refusal)) => return Ok(refuse(ledger, *refusal)),
            Some(Action::Place(place)) => {
                let id = artifact_id(&place.artifact)?;
                let Some(stored) = ledger.replica.artifacts.get_mut(&id) else { return Ok(Verdict::Void) };
                stored.standing.wish = place.wish;
                self.cluster.schedule(&hosted, ledger, &id);
            }
            Some(Action::Claim(claim)) if self.cluster.members().has(self.session) => {
                let artifacts = claim.artifacts.iter().filter_map(|id| id.parse().ok()).collect();
                ledger.replica.claims.push(Claimed { session: self.session, id: claim.id, artifacts });
            }
            Some(Action::Release(id)) => ledger.replica.release(|claim| claim.id == id),
            _ => {}
        }
        Ok(if upheld { Verdict::Upheld } else { Verdict::Void })
    }

    fn create(&self, state: State) -> Result<Verdict, Error> {
        if state.image.header.id.parse().is_ok_and(|id| self.registry.get(&id).is_some()) {
            return Ok(Verdict::Void);
        }
        self.registry.insert(self.cluster.restore(self.registry, state)?);
        Ok(Verdict::Upheld)
    }

    fn discard(&self, hosted: &Hosted, ledger: &mut Ledger, commit: &Commit) {
        for id in commit.deltas.iter().filter_map(|delta| delta.artifact.parse().ok()) {
            ledger.replica.decide(&id, commit.version, false);
            // It may have been the tick for which the timer took the deadline from its queue.
            self.cluster.schedule(hosted, ledger, &id);
        }
    }

    fn commit(
        &self,
        hosted: &Hosted,
        ledger: &mut Ledger,
        commit: Commit,
        entry: Option<Entry>,
        whole: bool,
        charter: Option<Charter>,
    ) -> Result<Verdict, Error> {
        let cause = commit.entry.cause()?;
        let identity = codec::identity(&cause).map_err(|error| Error::damaged("the log", error))?;
        if is_answered(ledger, identity.as_ref()) {
            self.discard(hosted, ledger, &commit);
            return Ok(Verdict::Void);
        }
        if let Some(charter) = charter {
            hosted.adopt(charter);
        }
        for delta in &commit.deltas {
            apply(hosted, ledger, delta, commit.version, cause.time)?;
        }
        for summary in &commit.summaries {
            let id = artifact_id(&summary.artifact)?;
            let Some(Stored { standing, .. }) = ledger.replica.artifacts.get_mut(&id) else { continue };
            // The addition wraps, so this also subtracts.
            let growth = summary.size.wrapping_sub(std::mem::replace(&mut standing.size, summary.size));
            hosted.facts.fetch_add(growth as usize, Relaxed);
            if let Some(at) = std::mem::replace(&mut standing.due, summary.due) {
                ledger.deadlines.remove(&(at, id.clone()));
            }
            self.cluster.schedule(hosted, ledger, &id);
        }

        let sequence = ledger.history.sequence() + 1;
        if whole {
            ledger.replica.epoch = sequence;
            hosted.clock.set(cause.time);
        }
        let mut limits = hosted.services.limits;
        limits.history = self.retention.entries.try_into().unwrap_or(usize::MAX);
        limits.history_bytes = self.retention.bytes.try_into().unwrap_or(usize::MAX);
        ledger.history.make_room(&limits, ledger.durable);
        (ledger.durable, ledger.time) = (sequence, ledger.time.max(cause.time));

        let cursor = ledger.cursor(sequence);
        let entry = match entry {
            Some(entry) => {
                hosted.services.metrics.committed.increment(entry.agent.is_some().into());
                Some(Arc::new(Entry { cursor, ..entry }))
            }
            None if ledger.subscribers.are_among(&commit.audience) => {
                Some(Arc::new(codec::unpack(&commit.entry, cursor)?))
            }
            None => None,
        };
        let size = commit.entry.size();
        ledger.history.push(commit.entry, identity.as_ref());
        let Some(entry) = entry else {
            ledger.subscribers.keep_cursors_fresh(sequence, size);
            return Ok(Verdict::Upheld);
        };
        ledger.announce(Item::Entry(entry.clone(), size));
        Ok(Verdict::Committed(entry))
    }
}

fn apply(hosted: &Hosted, ledger: &mut Ledger, delta: &Delta, version: u64, time: i64) -> Result<(), Error> {
    let (id, gauge) = (artifact_id(&delta.artifact)?, &hosted.services.metrics.artifacts);
    ledger.replica.decide(&id, version, true);
    if !delta.destroyed {
        let stored = ledger.replica.artifacts.entry(id.clone()).or_insert_with(|| {
            ledger.artifacts.insert(id);
            gauge.increment(1);
            Stored::default()
        });
        stored.apply(delta);
        (stored.standing.version, stored.standing.time) = (version, stored.standing.time.max(time));
    } else if let Some(Stored { standing, .. }) = ledger.replica.artifacts.remove(&id) {
        hosted.facts.fetch_sub(standing.size as usize, Relaxed);
        ledger.artifacts.remove(&id);
        gauge.decrement(1);
        if let Some(at) = standing.due {
            ledger.deadlines.remove(&(at, id));
        }
    }
    Ok(())
}

fn refuse(ledger: &mut Ledger, refusal: Refusal) -> Verdict {
    if codec::identity(&refusal.cause).is_ok_and(|identity| is_answered(ledger, identity.as_ref())) {
        return Verdict::Void;
    }
    if !ledger.subscribers.is_empty()
        && let Some(notice) = refusal.notice()
    {
        ledger.announce(Item::Refused(Arc::new(notice)));
    }
    ledger.replica.refusals.remember(refusal);
    Verdict::Upheld
}

/// A second answer to a request is void, and when it is run again the first is found.
fn is_answered(ledger: &Ledger, identity: Option<&Identity>) -> bool {
    identity.is_some_and(|identity| ledger.recall(identity).is_some())
}

fn artifact_id(text: &str) -> Result<ArtifactId, Error> {
    text.parse().map_err(|error| Error::damaged("the log", error))
}

impl Cluster {
    /// Puts an artifact's deadline in the queue, if it is for this node to fire.
    pub(super) fn schedule(&self, hosted: &Hosted, ledger: &mut Ledger, id: &ArtifactId) {
        let Some(at) = ledger.replica.artifacts.get(id).and_then(|stored| stored.standing.due) else {
            return;
        };
        // Whichever node advances a manual clock fires them all.
        if hosted.clock.kind() == ClockKind::Manual || self.hosts(hosted, ledger, id) {
            hosted.schedule(ledger, at, id.clone());
        } else {
            ledger.deadlines.remove(&(at, id.clone()));
        }
    }

    /// Brings an organisation into line with who the members are.
    pub(super) fn redistribute(&self, hosted: &Hosted) {
        let (members, ledger) = (self.members(), &mut *hosted.ledger.lock());
        ledger.replica.release(|claim| !members.has(claim.session));
        for id in ledger.artifacts.clone() {
            self.schedule(hosted, ledger, &id);
        }
    }
}

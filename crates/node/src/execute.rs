//! Runs a transaction: finds out which artifacts it reaches, locks them, and commits on all or none.

use std::collections::hash_map::Entry as MapEntry;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use foldhash::HashMap;
use guildhall_artifact::{
    self as artifact, Abort, Artifact, ArtifactId, Command, Host, Limit, Lookup, Operation, Transaction,
    TypeId,
};
use tokio::sync::{OwnedRwLockReadGuard, OwnedRwLockWriteGuard};

use crate::charter::Charter;
use crate::cluster::View;
use crate::entry::Identity;
use crate::hosted::{Answer, Draft, Hosted, Reply, recall};
use crate::locks::{Held, Slot};
use crate::watch::Item;
use crate::{Entry, Error, Refused, Request, codec};

/// Work is first tried on the async runtime's own thread, within these bounds: about a millisecond.
/// What passes one of them is rolled back and done again on a thread of the pool.
pub(crate) const INLINE_STEPS: u64 = 50_000;
pub(crate) const INLINE_FACTS: usize = 5_000;
const INLINE_ARTIFACTS: usize = 32;
const INLINE_TICKS: usize = 8;

/// A command with what the ledger records of it.
pub(crate) struct Call {
    pub(crate) command: Command,
    pub(crate) operation: String,
    pub(crate) identity: Option<Identity>,
    pub(crate) dry_run: bool,
}

/// Everything that a transaction holds, so that it can move to another thread and outlive its caller.
struct Attempt {
    loans: Loans,
    /// Absent if there are only deadlines to process.
    call: Option<Arc<Call>>,
    /// Fixed when the locks are first held, so that a program cannot keep ahead of it with new deadlines.
    now: Option<i64>,
    ticks: usize,
    _gate: (Option<OwnedRwLockReadGuard<()>>, Option<OwnedRwLockWriteGuard<()>>),
}

/// Why an attempt stopped early. It has been rolled back.
enum Stop {
    Needs(Vec<ArtifactId>),
    Costly,
    Failed(Error),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

pub(crate) async fn execute(
    hosted: &Arc<Hosted>,
    command: Command,
    request: &Request,
) -> Result<Arc<Entry>, Error> {
    hosted.services.admit()?;
    let operation = command.to_words().get(1..).unwrap_or_default().join(" ");
    let program = command.operation.source().map(|source| source.text.as_str());
    let files = command.operation.successor().into_iter().flat_map(|successor| successor.sources().files());
    let content = [operation.as_bytes(), program.unwrap_or_default().as_bytes()];
    let content = content.into_iter().chain(files.flat_map(|file| [file.name.as_bytes(), &file.bytes]));
    let identity = Identity::of(request, &command.agent, content)?;
    // Compiling is not counted in steps.
    let first_of_type = type_created(&command.operation).filter(|key| !hosted.compiled.lock().contains(key));
    let compiles = program.is_some() || command.operation.reorganises();
    let costly = compiles || first_of_type.is_some() || command.artifact.is_none();
    let target = command.artifact.clone();
    let call = Arc::new(Call { command, operation, identity, dry_run: request.dry_run });

    let attempt = |claim| run(hosted, target.clone(), Some(call.clone()), None, costly, claim);
    let answer = hosted.contend(target.is_none(), attempt).await?.ok_or_else(Error::stopping)?;
    if let (Some(key), Reply::New(Ok(_))) = (first_of_type, &answer.reply) {
        hosted.compiled.lock().insert(key);
    }
    hosted.deliver(answer).await
}

/// Processes an artifact's deadlines up to the instant `at`, without waiting for the disk.
pub(crate) async fn tick(hosted: &Arc<Hosted>, id: ArtifactId, at: i64) -> Result<(), Error> {
    hosted.contend(false, |claim| run(hosted, Some(id.clone()), None, Some(at), false, claim)).await.map(drop)
}

fn type_created(operation: &Operation) -> Option<(bool, TypeId)> {
    match operation {
        Operation::CreateGroup { group_type } => Some((true, group_type.clone())),
        Operation::CreateScheme { scheme_type } => Some((false, scheme_type.clone())),
        _ => None,
    }
}

pub(crate) fn out_of_steps(error: &artifact::Error) -> bool {
    matches!(error, artifact::Error::LimitExceeded { limit: Limit::Steps, .. })
}

async fn run(
    hosted: &Arc<Hosted>,
    target: Option<ArtifactId>,
    call: Option<Arc<Call>>,
    now: Option<i64>,
    mut costly: bool,
    claim: Option<u64>,
) -> Result<Option<Answer>, Error> {
    let gate = match target {
        Some(_) => (Some(hosted.gate.clone().read_owned().await), None),
        // It concerns every artifact, so none may appear meanwhile.
        None => (None, Some(hosted.gate.clone().write_owned().await)),
    };
    let view = hosted.view(target.is_none(), claim).await?;
    let loans = Loans { hosted: hosted.clone(), held: HashMap::default(), view, now: 0, inline: true };
    let mut attempt = Attempt { loans, call, now, ticks: 0, _gate: gate };
    let mut wanted = Vec::from_iter(target);
    loop {
        costly |= wanted.len() > INLINE_ARTIFACTS;
        for id in wanted.drain(..) {
            let held = hosted.locks.lock(&id, hosted.services.limits.queue).await?;
            attempt.loans.held.insert(id, held);
        }
        attempt.loans.inline = !costly;
        let outcome;
        if costly {
            let work = move || (attempt.step(), attempt);
            (outcome, attempt) = hosted.services.transactions.run(work).await?;
        } else {
            outcome = attempt.step();
        }
        match outcome {
            Ok(answer) => return Ok(answer),
            Err(Stop::Failed(error)) => return Err(error),
            Err(Stop::Costly) => costly = true,
            Err(Stop::Needs(more)) => {
                // Everything is let go, because waiting is only safe in the order of the ids.
                wanted.extend(attempt.loans.held.drain().map(|(id, _)| id).chain(more));
                wanted.sort_unstable();
                wanted.dedup();
            }
        }
    }
}

impl Attempt {
    fn step(&mut self) -> Result<Option<Answer>, Stop> {
        let hosted = self.loans.hosted.clone();
        if let Some(answer) = self.loans.refresh(self.call.as_deref())? {
            return Ok(Some(answer));
        }
        let mut now = *self.now.get_or_insert_with(|| hosted.clock.now());
        if self.call.is_some() {
            now = self.loans.held.values().fold(now, |now, slot| now.max(slot.time));
        }
        // The queue is built once a round: a group may reach thousands of schemes that are all overdue.
        loop {
            let due = self
                .loans
                .held
                .iter()
                .filter_map(|(id, slot)| Some((slot.due.filter(|&at| at <= now)?, id.clone())));
            let mut due: Vec<_> = due.collect();
            if due.is_empty() {
                break;
            }
            due.sort_unstable();
            for (at, id) in due {
                if self.loans.held.get(&id).is_some_and(|slot| slot.due == Some(at)) {
                    self.count_tick(&hosted)?;
                    self.loans.tick(&hosted, &id, at)?;
                }
            }
        }
        self.call.as_ref().map(|call| self.loans.execute(&hosted, call, now)).transpose()
    }

    fn count_tick(&mut self, hosted: &Hosted) -> Result<(), Stop> {
        self.ticks += 1;
        if self.loans.inline && self.ticks > INLINE_TICKS {
            return Err(Stop::Costly);
        }
        if self.call.is_some() && self.ticks > hosted.services.limits.artifact.ticks {
            return Err(Error::Overloaded("the artifact is catching up with its deadlines".into()).into());
        }
        Ok(())
    }
}

/// The artifacts lent to a transaction.
struct Loans {
    hosted: Arc<Hosted>,
    held: HashMap<ArtifactId, Held>,
    /// Present in a cluster.
    view: Option<View>,
    now: i64,
    inline: bool,
}

impl Loans {
    fn slots(&self) -> impl Iterator<Item = (&ArtifactId, &Slot)> {
        self.held.iter().map(|(id, slot)| (id, &**slot))
    }

    fn steps(&self) -> u64 {
        if self.inline { INLINE_STEPS } else { u64::MAX }
    }

    /// In a cluster, brings what is held up to date; or gives the answer, if there is no need to run.
    fn refresh(&mut self, call: Option<&Call>) -> Result<Option<Answer>, Stop> {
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

    fn check_growth(&self) -> Result<(), artifact::Error> {
        let (before, after) = self
            .held
            .values()
            .fold((0, 0), |(before, after), slot| (before + slot.facts, after + slot.fact_count()));
        let most = self.hosted.services.limits.organisation_facts;
        if after > before && self.hosted.facts.load(Relaxed) + (after - before) > most {
            let message = format!("the organisation would have more than its maximum of {most} facts");
            return Err(artifact::Error::LimitExceeded { limit: Limit::Facts, message });
        }
        Ok(())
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

    fn tick(&mut self, hosted: &Arc<Hosted>, id: &ArtifactId, at: i64) -> Result<(), Stop> {
        self.now = at;
        let prepared =
            Transaction::prepare_tick(self, &hosted.context(&hosted.charter(), at, self.steps()), id);
        match self.judge(prepared)? {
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

    fn execute(&mut self, hosted: &Arc<Hosted>, call: &Call, now: i64) -> Result<Answer, Stop> {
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
        let transaction = match self.judge(prepared)? {
            Ok(transaction) => transaction,
            Err(error) => return Ok(self.refuse(call, now, error)?),
        };
        if let (false, Err(error)) = (destroys, self.check_growth()) {
            transaction.rollback(self);
            return Ok(self.refuse(call, now, error)?);
        }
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

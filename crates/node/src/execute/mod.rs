//! Runs a transaction: finds out which artifacts it reaches, locks them, and commits on all or none.

mod loans;

use std::sync::Arc;

use foldhash::HashMap;
use guildhall_artifact::{self as artifact, ArtifactId, Command, Limit, Operation, TypeId};
use tokio::sync::{OwnedRwLockReadGuard, OwnedRwLockWriteGuard};

use self::loans::Loans;
use crate::entry::Identity;
use crate::hosted::{Answer, Hosted, Reply};
use crate::{Entry, Error, Request};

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

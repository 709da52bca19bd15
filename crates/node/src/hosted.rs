//! An organisation in memory.

use std::collections::HashSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use guildhall_artifact::{
    AgentId, Artifact, ArtifactId, Context, Event, Limit, OrganisationId, Origin, TypeId,
};
use guildhall_store::{self as store, Action, Header, Image, PackedEntry, Record};
use parking_lot::{Mutex, MutexGuard};
use tokio::sync::{Notify, RwLock};

use crate::charter::Charter;
use crate::clock::Clock;
use crate::cluster::{Deferred, View};
use crate::entry::Identity;
use crate::ledger::{History, Ledger, Remembered, Synced};
use crate::locks::{Locks, Slot};
use crate::services::Services;
use crate::watch::{Item, Subscribers};
use crate::writer::Author;
use crate::{ClockKind, Cursor, Entry, Error, codec};

/// Locks are taken in this order: the gate, artifacts by id, the ledger, the writer's queue.
pub(crate) struct Hosted {
    pub(crate) id: OrganisationId,
    pub(crate) owner: AgentId,
    /// Without its files, which are in the charter.
    pub(crate) header: Header,
    /// Replaced only under the ledger's lock, along with the transaction that reorganises.
    charter: parking_lot::RwLock<Arc<Charter>>,
    pub(crate) clock: Clock,
    pub(crate) services: Arc<Services>,
    /// Transactions share it. The few operations on the whole organisation take it for themselves.
    pub(crate) gate: Arc<RwLock<()>>,
    pub(crate) locks: Locks,
    /// The sum over its slots.
    pub(crate) facts: AtomicUsize,
    pub(crate) ledger: Mutex<Ledger>,
    /// Wakes the timer when there is an earlier deadline, or nothing more to do.
    pub(crate) alarm: Notify,
    /// The group (`true`) and scheme types that have been compiled, and are cheap to create.
    pub(crate) compiled: Mutex<HashSet<(bool, TypeId)>>,
}

/// A prepared transaction in the forms that the ledger needs, made before its lock is taken.
pub(crate) struct Draft {
    pub(crate) entry: Entry,
    pub(crate) packed: PackedEntry,
    pub(crate) deltas: Vec<store::Delta>,
    pub(crate) identity: Option<Identity>,
    /// What the organisation follows afterwards, if this reorganises it.
    pub(crate) charter: Option<Charter>,
}

impl Draft {
    pub(crate) fn new(entry: Entry, deltas: Vec<store::Delta>, identity: Option<Identity>) -> Self {
        let packed = codec::pack(&entry, identity.as_ref().map_or(0, |identity| identity.fingerprint));
        Self { entry, packed, deltas, identity, charter: None }
    }
}

/// An answer that must not leave before it is synced.
#[must_use]
pub(crate) struct Answer {
    pub(crate) reply: Reply,
    pub(crate) synced: Synced,
}

pub(crate) enum Reply {
    New(Result<Arc<Entry>, Error>),
    Remembered(Remembered),
    /// It awaits a cluster's verdict, and does not get past [`Hosted::contend`].
    Deferred(Box<Deferred>),
}

impl Hosted {
    /// Builds it from its stored form. This is slow, so keep it off the async runtime.
    pub(crate) fn restore(
        services: &Arc<Services>,
        image: Image,
        limits: &guildhall_translator::Limits,
        origin: Origin,
    ) -> Result<Arc<Self>, Error> {
        let Image { mut header, position, artifacts, history: entries } = image;
        let place = format!("organisation {:?}", header.id);
        let damaged = |problem: &dyn std::fmt::Display| Error::damaged(&place, problem);
        if position.forgotten.checked_add(entries.len() as u64) != Some(position.sequence)
            || position.sequence > u64::MAX / 2
            || !(0..=guildhall_artifact::MANUAL_CLOCK_END).contains(&position.time)
        {
            return Err(damaged(&"its position does not agree with its history"));
        }

        let charter = Charter::read(std::mem::take(&mut header.files), limits)?;

        let mut history = History::new(position.forgotten);
        for entry in entries {
            let identity = codec::identity(&entry.cause()?).map_err(|e| damaged(&e))?;
            history.push(entry, identity.as_ref());
        }
        let mut ledger =
            Ledger::new(header.incarnation, position.time, history, Subscribers::new(services.clone()));

        let (locks, mut all_facts) = (Locks::default(), 0);
        for stored in artifacts {
            let damaged =
                |problem: &dyn std::fmt::Display| damaged(&format!("artifact {:?}: {problem}", stored.id));
            let (id, facts) = codec::read_image(&stored).map_err(|e| damaged(&e))?;
            let artifact = Artifact::restore(&charter.blueprint, id.clone(), position.time, facts, origin)
                .map_err(|e| damaged(&e))?;
            let (due, facts) = (artifact.next_deadline(), artifact.fact_count());
            all_facts += facts;
            ledger.deadlines.extend(due.map(|at| (at, id.clone())));
            ledger.artifacts.insert(id.clone());
            locks.insert(id, Slot { artifact: Some(artifact), facts, due, ..Slot::default() });
        }

        Ok(Arc::new(Self {
            id: header.id.parse().map_err(|e| damaged(&e))?,
            owner: header.owner.parse().map_err(|e| damaged(&e))?,
            clock: Clock::new(
                if header.manual_clock { ClockKind::Manual } else { ClockKind::Real },
                position.time,
            ),
            header,
            charter: Arc::new(charter).into(),
            services: services.clone(),
            gate: Arc::default(),
            locks,
            facts: all_facts.into(),
            ledger: Mutex::new(ledger),
            alarm: Notify::new(),
            compiled: Mutex::default(),
        }))
    }

    /// Puts it into use.
    pub(crate) fn start(self: &Arc<Self>, runtime: &tokio::runtime::Handle) {
        self.services.metrics.organisations.increment(1);
        self.services.metrics.artifacts.increment(self.ledger.lock().artifacts.len() as f64);
        if self.clock.kind() == ClockKind::Real {
            runtime.spawn(crate::timer::run(self.clone()));
        }
    }

    /// Takes it out of use: from now on every call on it fails for this reason.
    pub(crate) fn close(&self, reason: &Error) {
        let mut ledger = self.ledger.lock();
        if ledger.close(reason) {
            self.services.metrics.organisations.decrement(1);
            self.services.metrics.artifacts.decrement(ledger.artifacts.len() as f64);
        }
        self.alarm.notify_one();
    }

    /// The ledger, if this copy of the organisation is still in use.
    pub(crate) fn ledger(&self) -> Result<MutexGuard<'_, Ledger>, Error> {
        let ledger = self.ledger.lock();
        ledger.check_open().map(|()| ledger)
    }

    /// Waits until nothing that the caller has seen can be lost.
    pub(crate) async fn synced(&self) -> Result<(), Error> {
        let synced = self.ledger()?.synced();
        synced.wait().await
    }

    pub(crate) fn cursor(&self, sequence: u64) -> Cursor {
        Cursor { incarnation: self.header.incarnation, sequence, part: 0 }
    }

    pub(crate) fn charter(&self) -> Arc<Charter> {
        self.charter.read().clone()
    }

    /// The header as it is stored, with the present files.
    pub(crate) fn whole_header(&self) -> Header {
        Header { files: self.charter().files.clone(), ..self.header.clone() }
    }

    /// Follows another specification from now on. The same transaction must move its groups and schemes.
    pub(crate) fn adopt(&self, charter: Charter) {
        *self.charter.write() = Arc::new(charter);
        self.compiled.lock().clear();
    }

    pub(crate) fn context<'a>(&'a self, charter: &'a Charter, now: i64, steps: u64) -> Context<'a> {
        let mut limits = self.services.limits.artifact;
        limits.steps = limits.steps.min(steps);
        Context { blueprint: &charter.blueprint, owner: &self.owner, now, limits }
    }

    /// Gives a prepared transaction its place and sends it to the journal. After `Ok` it must commit.
    pub(crate) fn append(self: &Arc<Self>, ledger: &mut Ledger, draft: Draft) -> Result<Arc<Entry>, Error> {
        let Draft { mut entry, packed, deltas, identity, charter } = draft;
        let sequence = ledger.history.sequence() + 1;
        let time = ledger.time.max(entry.time);
        if let Some(writer) = &self.services.writer {
            // Nothing is forgotten for the sake of a transaction that the writer turns away.
            let mut queue = writer.reserve()?;
            ledger.history.make_room(&self.services.limits, ledger.durable);
            let position = store::Position { sequence, forgotten: ledger.history.forgotten(), time };
            let files = charter.as_ref().map(|charter| charter.files.clone()).unwrap_or_default();
            let commit = store::Commit { position, deltas, entry: packed.clone(), files };
            let record =
                Record { organisation: self.header.id.clone(), action: Some(Action::Commit(commit)) };
            queue.push(record, Author::Transaction(self.clone(), sequence));
        } else {
            ledger.history.make_room(&self.services.limits, ledger.durable);
            ledger.durable = sequence;
        }
        ledger.time = time;
        if let Some(charter) = charter {
            self.adopt(charter);
        }
        for change in &entry.changes {
            match change.event {
                Event::Created { .. } => {
                    ledger.artifacts.insert(change.artifact.clone());
                    self.services.metrics.artifacts.increment(1);
                }
                Event::Destroyed => {
                    ledger.artifacts.remove(&change.artifact);
                    self.services.metrics.artifacts.decrement(1);
                }
                _ => {}
            }
        }
        entry.cursor = ledger.cursor(sequence);
        let (entry, size) = (Arc::new(entry), packed.size());
        ledger.history.push(packed, identity.as_ref());
        ledger.announce(Item::Entry(entry.clone(), size));
        Ok(entry)
    }

    /// The answer to a dry run that read these slots.
    pub(crate) fn rehearse<'a>(
        &self,
        view: Option<&View>,
        slots: impl Iterator<Item = (&'a ArtifactId, &'a Slot)>,
        entry: Entry,
    ) -> Result<Answer, Error> {
        match view {
            Some(view) => view.confirm(self, slots, Box::new(|hosted| hosted.rehearsed(entry))),
            None => self.rehearsed(entry),
        }
    }

    pub(crate) fn rehearsed(&self, mut entry: Entry) -> Result<Answer, Error> {
        let mut ledger = self.ledger()?;
        entry.cursor = ledger.cursor(ledger.history.sequence());
        Ok(Answer { reply: Reply::New(Ok(Arc::new(entry))), synced: ledger.synced() })
    }

    /// Counts a refusal, and makes it an answer.
    pub(crate) fn refused(&self, error: guildhall_artifact::Error, dry_run: bool, synced: Synced) -> Answer {
        match error {
            _ if dry_run => {}
            guildhall_artifact::Error::Refused(_) => self.services.metrics.refused.increment(1),
            _ => self.services.metrics.rejected.increment(1),
        }
        Answer { reply: Reply::New(Err(error.into())), synced }
    }

    /// The organisation's total of facts once these slots have committed, unless that grows past the limit.
    pub(crate) fn admit_growth<'a>(
        &self,
        total: usize,
        slots: impl Iterator<Item = &'a Slot>,
    ) -> Result<usize, guildhall_artifact::Error> {
        let (before, after) =
            slots.fold((0, 0), |(before, after), slot| (before + slot.facts, after + slot.fact_count()));
        let (most, total) = (self.services.limits.organisation_facts, (total + after).saturating_sub(before));
        if after > before && total > most {
            let message = format!("the organisation would have more than its maximum of {most} facts");
            return Err(guildhall_artifact::Error::LimitExceeded { limit: Limit::Facts, message });
        }
        Ok(total)
    }

    /// Brings the total of facts and the queue of deadlines up to date with an artifact.
    pub(crate) fn note(&self, id: &ArtifactId, slot: &mut Slot) {
        let facts = slot.fact_count();
        if self.services.cluster.is_some() {
            // There, both follow the log instead.
            (slot.facts, slot.due) = (facts, slot.next_due());
            return;
        }
        // The addition wraps, so this also subtracts.
        self.facts.fetch_add(facts.wrapping_sub(std::mem::replace(&mut slot.facts, facts)), Relaxed);
        let due = slot.next_due();
        if due != slot.due {
            let mut ledger = self.ledger.lock();
            if let Some(at) = std::mem::replace(&mut slot.due, due) {
                ledger.deadlines.remove(&(at, id.clone()));
            }
            if let Some(at) = due {
                self.schedule(&mut ledger, at, id.clone());
            }
        }
    }

    pub(crate) fn schedule(&self, ledger: &mut Ledger, at: i64, id: ArtifactId) {
        ledger.deadlines.insert((at, id));
        if at < ledger.timer_wakes_at {
            ledger.timer_wakes_at = at;
            self.alarm.notify_one();
        }
    }

    /// Waits for the answer to be safe, and gives it.
    pub(crate) async fn deliver(&self, answer: Answer) -> Result<Arc<Entry>, Error> {
        answer.synced.wait().await?;
        match answer.reply {
            Reply::New(reply) => reply,
            Reply::Deferred(_) => Err(Error::behind()),
            Reply::Remembered(remembered) => {
                self.services.metrics.repeated.increment(1);
                match remembered {
                    Remembered::Committed(sequence, packed) => {
                        codec::unpack(&packed, self.cursor(sequence)).map(Arc::new)
                    }
                    Remembered::Failed(error) => Err(error),
                }
            }
        }
    }
}

/// The first answer to this request, if it has had one.
pub(crate) fn recall(ledger: &mut Ledger, identity: Option<&Identity>) -> Option<Answer> {
    let remembered = ledger.recall(identity?)?;
    Some(Answer { reply: Reply::Remembered(remembered), synced: ledger.synced() })
}

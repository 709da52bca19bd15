//! An organisation on one thread, with a manual clock.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use guildhall_logic::{Symbol, Term};

use crate::transaction::not_found;
use crate::{
    Abort, AgentId, Artifact, ArtifactId, Blueprint, Change, Command, Context, Error, Host, Limits, Lookup,
    Transaction,
};

/// Where manual clocks start: 2020-01-01T00:00:00Z, in milliseconds since 1970.
pub const MANUAL_CLOCK_START: i64 = 1_577_836_800_000;

/// The end of the year 9999. It keeps every time exact as an NPL number, and printable as a date.
pub const MANUAL_CLOCK_END: i64 = 253_402_300_799_999;

/// An organisation in memory, with a manual clock: for scenarios, tests and simulations.
///
/// The same commands always give the same changes, and a clone goes its own way.
#[derive(Clone, Debug)]
pub struct Organisation {
    blueprint: Arc<Blueprint>,
    owner: AgentId,
    now: i64,
    limits: Limits,
    shelf: Shelf,
}

/// What the passing of time did.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Advance {
    /// The changes, in time order.
    pub changes: Vec<Change>,
    /// Why some ticks were rolled back. After [`Limit::Ticks`](crate::Limit::Ticks), the clock has stopped short.
    pub errors: Vec<Error>,
}

impl Advance {
    /// What a server says that the passing of time did.
    #[doc(hidden)]
    pub fn new(changes: Vec<Change>, errors: Vec<Error>) -> Self {
        Self { changes, errors }
    }
}

impl Organisation {
    /// An organisation with no artifacts, at [`MANUAL_CLOCK_START`].
    pub fn new(blueprint: Arc<Blueprint>, owner: AgentId) -> Self {
        Self { blueprint, owner, now: MANUAL_CLOCK_START, limits: Limits::default(), shelf: Shelf::default() }
    }

    /// The same with other limits.
    #[must_use]
    pub fn with_limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Carries out a command. On an error nothing has changed.
    pub fn execute(&mut self, command: &Command) -> Result<Vec<Change>, Error> {
        let transaction = self.prepare(|shelf, context| Transaction::prepare(shelf, context, command))?;
        Ok(self.commit(transaction))
    }

    /// What [`execute`](Self::execute) would return, without changing anything.
    pub fn dry_run(&mut self, command: &Command) -> Result<Vec<Change>, Error> {
        let transaction = self.prepare(|shelf, context| Transaction::prepare(shelf, context, command))?;
        let changes = transaction.changes().to_vec();
        transaction.rollback(&mut self.shelf);
        Ok(changes)
    }

    /// Moves the clock on by some milliseconds, stopping at each deadline on the way.
    pub fn advance(&mut self, milliseconds: u64) -> Advance {
        let mut advance = Advance::default();
        let Some(end) = self.now.checked_add_unsigned(milliseconds).filter(|end| *end <= MANUAL_CLOCK_END)
        else {
            advance.errors.push(Error::invalid("the clock cannot go beyond the year 9999"));
            return advance;
        };
        let mut ticks = 0;
        while let Some((instant, id)) =
            self.shelf.timers.first().filter(|(instant, _)| *instant <= end).cloned()
        {
            if let Some(error) = self.limits.stop_advance(ticks, advance.changes.len(), 0, end - self.now) {
                advance.errors.push(error);
                return advance;
            }
            ticks += 1;
            self.now = self.now.max(instant);
            self.shelf.set_timer(&id, |_| None);
            match self.prepare(|shelf, context| Transaction::prepare_tick(shelf, context, &id)) {
                Ok(transaction) => advance.changes.append(&mut self.commit(transaction)),
                Err(error) => advance.errors.push(error),
            }
        }
        self.now = end;
        advance
    }

    /// The bindings of a formula's named variables in up to `most` of its solutions in an artifact.
    pub fn query(
        &mut self,
        artifact: &ArtifactId,
        formula: &Term,
        most: usize,
    ) -> Result<Vec<Vec<(Symbol, Term)>>, Error> {
        match self.shelf.artifacts.get_mut(artifact) {
            Some(slot) => slot.artifact.query(formula, most, self.now, &self.limits),
            None => Err(not_found(&self.shelf, artifact)),
        }
    }

    /// The time, in milliseconds since 1970.
    pub fn now(&self) -> i64 {
        self.now
    }

    /// Its owner.
    pub fn owner(&self) -> &AgentId {
        &self.owner
    }

    /// Its present blueprint.
    pub fn blueprint(&self) -> &Arc<Blueprint> {
        &self.blueprint
    }

    /// The artifact with this id.
    pub fn artifact(&self, id: &ArtifactId) -> Option<&Artifact> {
        self.shelf.artifacts.get(id).map(|slot| &slot.artifact)
    }

    /// Its artifacts, in order of id.
    pub fn artifacts(&self) -> Vec<&Artifact> {
        let mut artifacts: Vec<_> = self.shelf.artifacts.values().map(|slot| &slot.artifact).collect();
        artifacts.sort_unstable_by_key(|artifact| artifact.id());
        artifacts
    }

    fn prepare(
        &mut self,
        prepare: impl FnOnce(&mut Shelf, &Context) -> Result<Transaction, Abort>,
    ) -> Result<Transaction, Error> {
        let context =
            Context { blueprint: &self.blueprint, owner: &self.owner, now: self.now, limits: self.limits };
        prepare(&mut self.shelf, &context).map_err(|abort| match abort {
            Abort::Failed(error) => error,
            // A shelf holds all that it has, so this is never said.
            Abort::Needs(ids) => Error::invalid(format!("{ids:?} are not held")),
        })
    }

    fn commit(&mut self, transaction: Transaction) -> Vec<Change> {
        transaction.touched().for_each(|id| self.shelf.set_timer(id, Artifact::next_deadline));
        if let Some(blueprint) = transaction.blueprint() {
            self.blueprint = blueprint.clone();
        }
        transaction.commit(&mut self.shelf)
    }
}

/// The artifacts, all held all the time, and the instant at which each next needs a tick.
#[derive(Clone, Debug, Default)]
struct Shelf {
    artifacts: HashMap<ArtifactId, Box<Slot>, foldhash::fast::RandomState>,
    /// A set rather than a heap, so that a timer that is moved or destroyed leaves nothing behind.
    timers: BTreeSet<(i64, ArtifactId)>,
}

#[derive(Clone, Debug)]
struct Slot {
    artifact: Artifact,
    timer: Option<i64>,
}

impl Shelf {
    fn set_timer(&mut self, id: &ArtifactId, instant: impl FnOnce(&Artifact) -> Option<i64>) {
        let Some(slot) = self.artifacts.get_mut(id) else { return };
        let instant = instant(&slot.artifact);
        if instant != slot.timer {
            if let Some(earlier) = std::mem::replace(&mut slot.timer, instant) {
                self.timers.remove(&(earlier, id.clone()));
            }
            self.timers.extend(instant.map(|instant| (instant, id.clone())));
        }
    }
}

impl Host for Shelf {
    fn lookup(&mut self, id: &ArtifactId) -> Lookup<'_> {
        self.artifacts.get_mut(id).map_or(Lookup::Absent, |slot| Lookup::Held(&mut slot.artifact))
    }

    fn insert(&mut self, artifact: Artifact) {
        self.artifacts.insert(artifact.id().clone(), Box::new(Slot { artifact, timer: None }));
    }

    fn remove(&mut self, id: &ArtifactId) {
        self.set_timer(id, |_| None);
        self.artifacts.remove(id);
    }

    fn ids(&self) -> Vec<ArtifactId> {
        self.artifacts.keys().cloned().collect()
    }

    fn count(&self) -> usize {
        self.artifacts.len()
    }
}

//! Changing the program of a running interpreter.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use guildhall_logic::{Row, Symbol, Term};

use super::Interpreter;
use super::record::{self, AGENT, AIM, NORM, Record};
use crate::program::Source;
use crate::syntax::Consequence;
use crate::{Error, Event, Outcome, Program};

/// What becomes of active instances when the norms that made them change.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Continuity {
    /// Those that the new norms still ask for keep their numbers and deadlines.
    #[default]
    Preserve,
    /// All become inactive, and the new norms issue theirs with new deadlines.
    Revise,
}

impl Continuity {
    /// The word for it in a scenario.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Preserve => "preserve",
            Self::Revise => "revise",
        }
    }
}

/// What the transaction that changes a program remembers of the instances before it.
#[derive(Clone)]
pub(super) struct Succession {
    /// What was fulfilled or ran out of time is not asked again.
    concluded: HashSet<Demand>,
    /// The instances that were active, if they are to be preserved.
    active: HashMap<Demand, Record>,
    /// Those of them that have ended under the old norms and started again under the new.
    resumed: HashSet<u64>,
}

/// A norm's id, its modality, an agent and an aim.
type Demand = [Term; 4];

fn demand(record: &[Term]) -> Option<Demand> {
    let [id, modality, _] = record[NORM].args() else { return None };
    Some([id, modality, &record[AGENT], &record[AIM]].map(Term::clone))
}

impl Succession {
    pub(super) fn has_concluded(&self, record: &Record) -> bool {
        demand(record).is_some_and(|demand| self.concluded.contains(&demand))
    }

    /// The earlier instance that a new one continues, provided that it has ended.
    pub(super) fn resume(
        &mut self,
        record: &Record,
        is_active: impl FnOnce(&Record) -> bool,
    ) -> Option<Record> {
        let demand = demand(record)?;
        let earlier = self.active.remove(&demand).filter(|earlier| !is_active(earlier))?;
        self.resumed.insert(record::id(&earlier[record::ID]));
        Some(earlier)
    }

    /// Takes back the news that the resumed instances ended.
    pub(super) fn amend(&mut self, events: &mut Vec<Event>) {
        events
            .retain(|event| !matches!(event, Event::Ended(instance, _) if self.resumed.remove(&instance.id)));
    }
}

impl Interpreter {
    /// A copy that runs `program`, with an open transaction in which every norm that has changed or gone starts
    /// afresh: its active instances become inactive, and its activations can fire again.
    pub fn reprogram(&self, program: Arc<Program>) -> Result<Self, Error> {
        self.replace(program, |old, new| old.norm == new.norm)
    }

    /// A copy that runs a new version of its program, with an open transaction that has yet to settle. A norm with
    /// the same id and variables that asks the same is taken for the same norm, and nothing that has been fulfilled or has run
    /// out of time is asked again.
    pub fn succeed(&self, program: Arc<Program>, continuity: Continuity) -> Result<Self, Error> {
        // An instance's record shows these terms, so it cannot go on under a norm that has others.
        let kind = |source: &Source| match &source.norm.consequence {
            Consequence::Fail(_) => None,
            Consequence::Deontic(deontic) => Some((
                deontic.modality,
                [&deontic.agent, &deontic.maintenance, &deontic.aim].map(Term::to_string),
            )),
        };
        let mut this =
            self.replace(program, |old, new| (kind(old), &old.variables) == (kind(new), &new.variables))?;
        let records = |relation| self.database.select(relation, &[]);
        let concluded = [Outcome::Fulfilled, Outcome::Unfulfilled]
            .into_iter()
            .flat_map(|outcome| records(self.program.ended[outcome as usize]));
        let preserved = records(self.program.active).filter(|_| continuity == Continuity::Preserve);
        this.succession = Some(Box::new(Succession {
            concluded: concluded.filter_map(demand).collect(),
            active: preserved
                .filter_map(|record| Some((demand(record)?, <&Record>::try_from(record).ok()?.clone())))
                .collect(),
            resumed: HashSet::default(),
        }));
        if continuity == Continuity::Revise {
            this.withdraw_all();
        }
        Ok(this)
    }

    fn withdraw_all(&mut self) {
        for norm in &self.program.directives {
            for live in self.database.select(norm.live, &[]).map(Row::from).collect::<Vec<_>>() {
                self.database.delete(norm.live, &live);
                self.database.delete(norm.fired, &live[1..]);
            }
            let Some(copied) = norm.copied else { continue };
            for copy in self.database.select(copied, &[]).map(Row::from).collect::<Vec<_>>() {
                self.database.delete(copied, &copy);
            }
        }
        let records: Vec<Row> = self.database.select(self.program.active, &[]).map(Row::from).collect();
        records.iter().for_each(|record| self.life_cycle().retire(record, Outcome::Inactive));
    }

    fn replace(
        &self,
        program: Arc<Program>,
        is_same: impl Fn(&Source, &Source) -> bool,
    ) -> Result<Self, Error> {
        let (image, now, limits) = (self.image(), self.database.now(), self.database.limits());
        let mut this = Self::restore_by(program, self.name(), image.iter().cloned(), |database, _| {
            database.begin(now, limits);
            database.refresh()
        })?;
        this.begin(now, limits);
        let new: HashMap<_, _> = this.program.sources().map(|source| (source.records(), source)).collect();
        let is_gone = |old: &Source| !new.get(&old.records()).is_some_and(|new| is_same(old, new));
        let stale: HashSet<Symbol> =
            self.program.sources().filter(|old| is_gone(old)).flat_map(Source::records).collect();
        let gone: HashSet<_> = self
            .program
            .directives
            .iter()
            .filter(|norm| is_gone(&norm.source))
            .map(|norm| &norm.key)
            .collect();
        for fact in image.iter().filter(|fact| fact.functor().is_some_and(|name| stale.contains(name))) {
            this.database.remove(fact);
        }
        let active = this.database.select(this.program.active, &[]);
        for record in active.filter(|record| gone.contains(&record[NORM])).map(Row::from).collect::<Vec<_>>()
        {
            this.life_cycle().retire(&record, Outcome::Inactive);
        }
        Ok(this)
    }
}

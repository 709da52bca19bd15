//! The state of one running program.

mod bindings;
mod forget;
mod image;
mod justify;
mod life_cycle;
mod record;
mod regiment;
mod succession;

use std::sync::Arc;

use guildhall_logic::{Database, Limits, Predicate, Symbol, Term};

use bindings::Bindings;
pub use image::Delta;
pub use justify::Justification;
use life_cycle::LifeCycle;
use record::Deadlines;
pub use succession::Continuity;
use succession::Succession;

use crate::{Error, Event, Instance, Modality, Program};

/// What to do about a `fail` norm whose condition holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Enforcement {
    /// Fail, so that the operation is rolled back.
    Refuse,
    /// Report a violation and go on: for time, which cannot be refused.
    Tolerate,
}

/// Facts, instances and deadlines under one [`Program`].
///
/// A transaction is always open: [begin](Self::begin), change facts, [settle](Self::settle), then
/// [commit](Self::commit) or, always after an error, [roll back](Self::rollback).
#[derive(Clone)]
pub struct Interpreter {
    program: Arc<Program>,
    database: Database,
    deadlines: Deadlines,
    events: Vec<Event>,
    /// How many instances there have been.
    serial: u64,
    committed_serial: u64,
    succession: Option<Box<Succession>>,
}

impl std::fmt::Debug for Interpreter {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_list().entries(self.image()).finish()
    }
}

impl Interpreter {
    /// An interpreter with no facts of its own, for which `.my_name` gives `name`. It has yet to settle.
    pub fn new(program: Arc<Program>, name: Symbol) -> Self {
        let mut database = Database::new(program.logic.clone());
        let name = [Term::Atom(name)];
        database.insert(program.name, &name);
        if database.commit().is_err() {
            // The first settling will meet the same limit, and report it.
            database.insert(program.name, &name);
        }
        Self {
            program,
            database,
            deadlines: Deadlines::default(),
            events: Vec::new(),
            serial: 0,
            committed_serial: 0,
            succession: None,
        }
    }

    fn name(&self) -> Symbol {
        let name = self.database.select(self.program.name, &[]).next().and_then(|row| row.first()?.functor());
        name.cloned().unwrap_or_else(|| "".into())
    }

    /// Sets the clock, in milliseconds since the Unix epoch, and renews the budget.
    pub fn begin(&mut self, now: i64, limits: Limits) {
        self.database.begin(now, limits);
    }

    /// Adds a ground literal, after working out its arithmetic, and says whether that changed anything.
    /// What only the interpreter may state, such as `fulfilled(…)` or `sanction(…)`, is refused.
    pub fn add(&mut self, fact: &Term) -> Result<bool, Error> {
        let fact = self.checked(fact)?;
        Ok(self.database.add(&fact))
    }

    /// Removes an added fact, and says whether that changed anything. The program's own facts stay.
    pub fn remove(&mut self, fact: &Term) -> Result<bool, Error> {
        let fact = self.checked(fact)?;
        Ok(self.database.remove(&fact))
    }

    fn checked(&self, fact: &Term) -> Result<Term, Error> {
        self.database.admit(fact)?;
        let fact = fact.evaluated(self.database.now());
        let problem = match fact.predicate() {
            None => "it is not a literal such as p(a)",
            Some(_) if !fact.is_ground() => "it has variables; quote a name that begins with a capital",
            Some(predicate) if self.is_interpreters(&predicate, &fact) => "only the interpreter derives it",
            Some(predicate) if !self.database.is_open(&predicate) => "the program's rules derive it",
            Some(_) => return Ok(fact),
        };
        let shown: String = fact.to_string().chars().take(200).collect();
        Err(Error::Invalid(format!("{shown} cannot be added or removed as a fact: {problem}")))
    }

    /// `active(ana)` is an ordinary fact, but `active(n1)` would pass for an instance of norm `n1`.
    fn is_interpreters(&self, predicate: &Predicate, fact: &Term) -> bool {
        if !crate::program::is_provided(predicate) {
            return false;
        }
        match (predicate.name.as_str(), fact.split_annotations().0.args()) {
            ("active" | "inactive" | "tolerated", [subject]) => {
                subject.split_annotations().0.functor().is_some_and(|name| {
                    Modality::named(name.as_str()).is_some()
                        || self.program.sources().any(|source| source.norm.id == *name)
                })
            }
            _ => true,
        }
    }

    /// The stored facts of a predicate, or the answers of an observed one as of the last refresh, that have the
    /// given arguments. Stored facts come oldest first; answers in no set order.
    pub fn rows<'a>(
        &'a self,
        predicate: &Predicate,
        pattern: &'a [Option<Term>],
    ) -> impl Iterator<Item = &'a [Term]> + use<'a> {
        self.database.rows(predicate, pattern)
    }

    /// [`Interpreter::rows`], copied.
    pub fn facts(&self, predicate: &Predicate, pattern: &[Option<Term>]) -> Vec<Vec<Term>> {
        self.rows(predicate, pattern).map(<[Term]>::to_vec).collect()
    }

    /// The facts added at run time, with their annotations, and the sanctions.
    pub fn added_facts(&self) -> Vec<Term> {
        self.database.facts()
    }

    /// What the open transaction has added to (`true`) and removed from [`Interpreter::added_facts`].
    pub fn added_changes(&self) -> Vec<(Term, bool)> {
        self.database.fact_changes()
    }

    /// The answers of observed predicates that have appeared (`true`) or gone, as of the last refresh.
    pub fn observed_changes(&self) -> Vec<(Term, bool)> {
        self.database.observed_changes()
    }

    /// The facts as they are stored, for a host to read.
    pub fn database(&self) -> &Database {
        &self.database
    }

    /// Brings derived predicates up to date, and does nothing else.
    pub fn refresh(&mut self) -> Result<(), Error> {
        Ok(self.database.refresh()?)
    }

    /// Applies the norms until nothing more follows: regimentation, then latches, endings with their sanctions and
    /// creations, then regimentation of the result.
    pub fn settle(&mut self, enforcement: Enforcement) -> Result<(), Error> {
        self.enforce(enforcement)?;
        while self.life_cycle().round()? {
            while self.life_cycle().round()? {}
            if !self.enforce(enforcement)? {
                break;
            }
        }
        if let Some(succession) = &mut self.succession {
            succession.amend(&mut self.events);
        }
        if enforcement == Enforcement::Refuse {
            self.database.check_size()?;
        }
        Ok(())
    }

    fn life_cycle(&mut self) -> LifeCycle<'_> {
        let Self { program, database, deadlines, events, serial, succession, .. } = self;
        LifeCycle { program, database, deadlines, events, serial, succession: succession.as_deref_mut() }
    }

    /// Up to `most` distinct answers to a formula, sorted, each with the variables that it binds in order of
    /// appearance.
    pub fn query(&mut self, formula: &Term, most: usize) -> Result<Vec<Vec<(Symbol, Term)>>, Error> {
        let (mut names, answerable) = (formula.variables(), formula.answer_variables());
        names.retain(|name| answerable.binary_search(name).is_ok());
        let answers =
            self.database.solve(formula, &names.iter().map(Term::variable).collect::<Vec<_>>(), most)?;
        let named = |values: &Vec<Term>| {
            let bindings = Bindings::new(&names, values);
            let value = |value: &Term| bindings.named(value);
            names
                .iter()
                .zip(values)
                .filter(|(_, value)| !value.is_unbound())
                .map(|(name, term)| (name.clone(), value(term)))
                .collect()
        };
        Ok(answers.iter().map(named).collect())
    }

    /// The active instances, oldest first.
    pub fn instances(&self) -> Vec<Instance> {
        self.database.select(self.program.active, &[]).filter_map(record::instance).collect()
    }

    /// The active instances of one agent, and those for anyone, oldest first.
    pub fn instances_of(&self, agent: &Term) -> Vec<Instance> {
        let select = |pattern: &[Option<Term>]| -> Vec<_> {
            self.database.select(self.program.active, pattern).filter_map(record::instance).collect()
        };
        let mut instances = select(&[None, None, Some(agent.clone())]);
        for norm in self.program.directives.iter().filter(|norm| norm.copied.is_some()) {
            let of_norm = select(&[None, Some(norm.key.clone())]);
            instances.extend(
                of_norm.into_iter().filter(|instance| matches!(instance.agent.thaw(), Term::Var(..))),
            );
        }
        instances.sort_by_key(|instance| instance.id);
        instances
    }

    /// The first instant at which a deadline has passed. The host should then begin at that instant, and settle
    /// with [`Enforcement::Tolerate`].
    pub fn next_deadline(&self) -> Option<i64> {
        self.deadlines.first().map(|deadline| deadline + 1)
    }

    /// What has happened in the open transaction, in order.
    pub fn events(&self) -> &[Event] {
        &self.events
    }

    /// Keeps the transaction. Facts changed since the last refresh are refreshed first; should that pass a limit,
    /// the transaction is rolled back instead, so settle or refresh before committing to hear of it.
    pub fn commit(&mut self) {
        if self.database.commit().is_err() {
            return self.rollback();
        }
        self.deadlines.commit();
        (self.events, self.committed_serial, self.succession) = (Vec::new(), self.serial, None);
    }

    /// Undoes the transaction entirely.
    pub fn rollback(&mut self) {
        self.database.rollback();
        self.deadlines.rollback();
        (self.events, self.serial, self.succession) = (Vec::new(), self.committed_serial, None);
    }
}

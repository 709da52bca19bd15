//! A running institution.

mod amend;
mod image;
mod perform;
mod settle;
mod state;

use std::sync::Arc;

use guildhall_logic::{Database, Limits, Predicate, Symbol, Term};

use crate::program::Lowering;
use crate::vocabulary::{IN_FORCE, WATCH};
use crate::{Error, NormInstance, Program};

/// The state of one institution.
///
/// A transaction is always open, and after any error it must be [rolled back](Self::rollback). A clone shares the
/// program and copies the facts.
#[derive(Clone)]
pub struct Institution {
    program: Arc<Program>,
    name: Symbol,
    database: Database,
}

fn is_visible(fact: &Term) -> bool {
    fact.functor().is_some_and(|name| !name.is_reserved())
}

impl Institution {
    /// The initial state: the program's facts and all that follows from them, in a transaction that is still open.
    /// `name` is the environment of the effects that name none.
    pub fn new(program: Arc<Program>, name: Symbol, limits: Limits) -> Result<Self, Error> {
        let mut this =
            Self { database: Database::new(program.logic.clone()), program: program.clone(), name };
        this.begin(limits);
        program.facts.iter().try_for_each(|fact| this.set(fact))?;
        program.schemes.iter().for_each(|scheme| this.enact(scheme));
        this.settle()?;
        Ok(this)
    }

    /// The program that it runs.
    pub fn program(&self) -> &Arc<Program> {
        &self.program
    }

    /// Renews the budget.
    pub fn begin(&mut self, limits: Limits) {
        self.database.begin(0, limits);
    }

    /// Keeps the transaction's changes.
    pub fn commit(&mut self) {
        // A step ends with every query up to date, and no query reads a note, so nothing here can pass a limit.
        _ = self.database.commit();
    }

    /// Undoes the transaction's changes.
    pub fn rollback(&mut self) {
        self.database.rollback();
    }

    /// The facts that hold, sorted: brute and institutional ones, and those that show norms and their instances.
    pub fn facts(&self) -> Vec<Term> {
        let mut facts = self.database.facts();
        facts.sort_unstable();
        facts
    }

    /// The [facts](Self::facts) that the transaction has added (`true`) and removed, sorted.
    pub fn changes(&self) -> Vec<(Term, bool)> {
        let mut changes: Vec<_> =
            self.database.image_changes().filter(|(fact, _)| is_visible(fact)).collect();
        changes.sort_unstable();
        changes
    }

    /// The norm instance that one of the [facts](Self::facts) shows, if it shows one.
    pub fn as_instance(&self, fact: &Term) -> Option<NormInstance> {
        NormInstance::from_fact(fact).filter(|_| self.program.has_norms)
    }

    /// The obligations and prohibitions in effect, sorted.
    pub fn instances(&self) -> Vec<NormInstance> {
        let watched = self.rows(&Predicate::new(WATCH, 3), &[]);
        let mut instances: Vec<_> = watched.filter_map(|row| NormInstance::from_fact(row.first()?)).collect();
        instances.sort_unstable();
        instances
    }

    /// The labels of the norm schemes in force, sorted.
    pub fn norms(&self) -> Vec<Symbol> {
        let rows = self.rows(&Predicate::new(IN_FORCE, 1), &[]).filter(|_| self.program.has_norms);
        let mut labels: Vec<_> = rows.filter_map(|row| row.first()?.as_atom().cloned()).collect();
        labels.sort_unstable();
        labels
    }

    /// Whether a formula has a solution. It may use all that a condition can, and NPL's built-ins.
    pub fn holds(&mut self, formula: &Term) -> Result<bool, Error> {
        let goal = self.goal(formula);
        Ok(!self.database.solve(&goal, &[], 1)?.is_empty())
    }

    /// The values of a formula's named variables in up to `most` of its solutions.
    pub fn query(&mut self, formula: &Term, most: usize) -> Result<Vec<Vec<(Symbol, Term)>>, Error> {
        let goal = self.goal(formula);
        let (written, mut names) = (formula.variables(), goal.answer_variables());
        names.retain(|name| written.contains(name));
        let outputs: Vec<_> = names.iter().map(Term::variable).collect();
        let answers = self.database.solve(&goal, &outputs, most)?;
        Ok(answers.into_iter().map(|values| names.iter().cloned().zip(values).collect()).collect())
    }

    fn goal(&self, formula: &Term) -> Term {
        Lowering::new(&self.program.defined).standalone(formula)
    }

    /// Keeps or drops a ground fact of the host's, and tells whether that changed anything. Its name must begin
    /// with `$`, so that no rule can read it. It is part of the [image](Self::image).
    pub fn note(&mut self, fact: &Term, holds: bool) -> Result<bool, Error> {
        if is_visible(fact) || !fact.is_ground() {
            return Err(Error::Invalid(format!("only an action can change {fact}")));
        }
        Ok(if holds { self.database.add(fact) } else { self.database.remove(fact) })
    }

    /// The facts, notes and working records, for a host to read.
    pub fn database(&self) -> &Database {
        &self.database
    }

    fn rows<'a>(
        &'a self,
        predicate: &Predicate,
        pattern: &'a [Option<Term>],
    ) -> impl Iterator<Item = &'a [Term]> + use<'a> {
        self.database.rows(predicate, pattern)
    }
}

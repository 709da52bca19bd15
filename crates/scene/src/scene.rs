//! A running scene: its transactions and its facts.

use std::collections::BTreeSet;
use std::sync::Arc;

use guildhall_logic::{Database, Evaluation, Limits, Symbol, Term};

use crate::budget::Budget;
use crate::engine::Engine;
use crate::program::question;
use crate::round::ROUND;
use crate::state::State;
use crate::vocabulary::name;
use crate::{Error, Program};

/// A state of affairs under a program.
///
/// A transaction is always open; after an error it must be rolled back. In the facts that go in and come out,
/// variables are [frozen](Term::freeze), and a constraint is `constr(X < 3)`.
#[derive(Clone)]
pub struct Scene {
    pub(crate) program: Arc<Program>,
    pub(crate) name: Symbol,
    pub(crate) state: State,
    pub(crate) plain: bool,
}

impl Scene {
    /// A scene created at the instant `now`, whose rules have settled on the initial facts. All of that is in the
    /// open transaction.
    pub fn new(program: Arc<Program>, name: Symbol, now: i64, limits: Limits) -> Result<Self, Error> {
        let (mut state, budget) = (State::new()?, Budget::new(limits));
        state.database.begin(now, limits);
        state.set_register(ROUND, [1, now, now, 0]);
        for fact in &program.initial {
            budget.admit(fact)?;
            state.insert(fact);
        }
        let mut engine = Engine::new(&program, &mut state, 0, &budget);
        engine.review_all()?;
        engine.settle()?;
        state.database.check_size()?;
        Ok(Self { program, name, state, plain: false })
    }

    /// Chooses how matches are found. [`Evaluation::Plain`] searches everything after every change, to the same effect.
    pub fn set_evaluation(&mut self, evaluation: Evaluation) {
        self.plain = evaluation == Evaluation::Plain;
    }

    /// Its program.
    pub fn program(&self) -> &Arc<Program> {
        &self.program
    }

    /// Sets the clock, in milliseconds, and the limits on each operation.
    pub fn begin(&mut self, now: i64, limits: Limits) {
        self.state.database.begin(now, limits);
    }

    /// [`Database::facts`] and [`Database::fact_changes`] are what users see of the state.
    pub fn database(&self) -> &Database {
        &self.state.database
    }

    /// Keeps or drops a ground fact of the host's own, and says whether that changed anything. Its name must be
    /// [reserved](Symbol::is_reserved), so that no rule can read it; any other is ignored.
    pub fn set_metadata(&mut self, fact: &Term, holds: bool) -> bool {
        let database = &mut self.state.database;
        fact.functor().is_some_and(Symbol::is_reserved)
            && if holds { database.add(fact) } else { database.remove(fact) }
    }

    /// The values of a formula's named variables in up to `most` of its solutions.
    ///
    /// The formula is read as the condition of a rule. One that uses NPL's built-ins, such as `.count`, is read as
    /// NPL, to which the variables of the state are constants.
    pub fn query(&mut self, formula: &Term, most: usize) -> Result<Vec<Vec<(Symbol, Term)>>, Error> {
        let names = formula.answer_variables();
        let is_npl = |goal: &Term| name(goal).starts_with('.') || name(goal) == "=..";
        let rows = if formula.goals().iter().any(|(goal, _)| is_npl(goal)) {
            let outputs: Vec<_> = names.iter().map(Term::variable).collect();
            self.state.database.solve(formula, &outputs, most)?
        } else {
            self.solve(formula, &names, most)?
        };
        Ok(rows.into_iter().map(|row| names.iter().cloned().zip(row).collect()).collect())
    }

    fn solve(&mut self, formula: &Term, names: &[Symbol], most: usize) -> Result<Vec<Vec<Term>>, Error> {
        let now = Term::number(self.state.database.now() as f64);
        let formula = formula.rewrite(&mut |part| (name(part) == "$now").then(|| now.clone()));
        let rule =
            question(&formula, &self.program.defined).map_err(|fault| Error::Invalid(fault.to_string()))?;
        let slot =
            |name| rule.variables.iter().position(|it| matches!(it, Term::Var(other, _) if other == name));
        let slots: Vec<_> = names.iter().map(|name| slot(name).unwrap_or(0)).collect();
        let (budget, time, mut rows) =
            (Budget::new(self.state.database.limits()), self.time(), BTreeSet::new());
        let most = if names.is_empty() { most.min(1) } else { most };
        Engine::new(&self.program, &mut self.state, time, &budget).ask(&rule, &mut |found| {
            rows.insert(slots.iter().map(|slot| found.values[*slot].freeze()).collect());
            rows.len() >= most
        })?;
        Ok(rows.into_iter().take(most).collect())
    }

    /// Ends the transaction and keeps its changes.
    pub fn commit(&mut self) {
        self.state.commit();
    }

    /// Ends the transaction and undoes it.
    pub fn rollback(&mut self) {
        self.state.rollback();
    }
}

impl std::fmt::Debug for Scene {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Scene")
            .field("name", &self.name)
            .field("round", &self.round())
            .finish_non_exhaustive()
    }
}

//! A set of facts under a program, with transactions.

mod bits;
mod edit;
mod facts;
mod state;
mod tables;
mod watches;
mod work;

use std::ops::Range;
use std::sync::Arc;

pub(crate) use edit::Edit;
pub(crate) use state::State;
pub(crate) use tables::Tables;

use crate::budget::Budget;
use crate::solve::{Question, Solver};
use crate::table::{Shape, Table};
use crate::{Error, Exceeded, Limits, Origin, Predicate, Program, Query, Relation, Support, Term};

/// Stored facts, and the answers to a program's standing queries.
///
/// A transaction is always open. Changes to facts reach the answers at the next [`Database::refresh`]. After any
/// error the transaction must be rolled back.
#[derive(Clone)]
pub struct Database {
    program: Arc<Program>,
    state: State,
    /// Whether any fact was ever added with an annotation; if not, none are looked for.
    annotated: bool,
}

impl Database {
    /// A database with only the program's own facts.
    pub fn new(program: Arc<Program>) -> Self {
        let mut state = program.initial.clone();
        state.budget = Budget::new(Limits::default());
        Self { program, state, annotated: false }
    }

    /// Sets the time that `now` stands for, and renews the budget.
    pub fn begin(&mut self, now: i64, limits: Limits) {
        (self.state.now, self.state.budget) = (now, Budget::new(limits));
    }

    /// The time given to [`Database::begin`].
    pub fn now(&self) -> i64 {
        self.state.now
    }

    /// The limits given to [`Database::begin`].
    pub fn limits(&self) -> Limits {
        self.state.budget.limits
    }

    /// Charges the caller's own work to the budget.
    pub fn spend(&mut self, steps: usize) -> Result<(), Error> {
        Ok(self.state.budget.spend(steps)?)
    }

    /// Checks a term against the limits on size and depth.
    pub fn admit(&self, term: &Term) -> Result<(), Error> {
        Ok(self.state.budget.admit(term)?)
    }

    /// How many facts there are, stored and derived, besides the program's own.
    pub fn size(&self) -> usize {
        self.state.tables.live
    }

    /// Fails if the transaction has taken [`Database::size`] past its limit. One that shrinks it always passes.
    pub fn check_size(&self) -> Result<(), Error> {
        let most = self.limits().facts;
        let growth = || self.flips().map(|(.., holds)| if holds { 1 } else { -1 }).sum::<i64>();
        if self.size() > most && growth() > 0 { Err(Exceeded::Facts(most).into()) } else { Ok(()) }
    }

    /// Stores a ground row, and says whether it is new.
    pub fn insert(&mut self, relation: Relation, row: &[Term]) -> bool {
        !self.shared(relation).is_some_and(|table| table.contains(row))
            && self.state.store(&self.program, relation, row, true)
    }

    /// Removes a row that was inserted, and says whether it was there.
    pub fn delete(&mut self, relation: Relation, row: &[Term]) -> bool {
        self.state.store(&self.program, relation, row, false)
    }

    fn shared(&self, relation: Relation) -> Option<&Table> {
        self.program.rules.schemas.get(relation.index())?.shared.as_ref()
    }

    /// The relation with the answers of an observed predicate, or else with the facts of a stored one.
    fn relation(&self, predicate: &Predicate) -> Option<Relation> {
        let observed = self.program.observed.get(predicate).copied();
        observed.or_else(|| self.state.tables.stored(&self.program.rules, predicate))
    }

    /// The rows that have the given values, oldest first. Columns past the end of `pattern` may hold anything.
    pub fn select<'a>(
        &'a self,
        relation: Relation,
        pattern: &'a [Option<Term>],
    ) -> impl Iterator<Item = &'a [Term]> {
        let tables = [self.shared(relation), self.state.tables.get(relation)];
        tables.into_iter().flatten().flat_map(move |table| {
            let (shape, known) = Shape::of_prefix(pattern);
            let rows = table.candidates(shape, &known, |value| value.fingerprint());
            let rows = rows.filter(|id| table.rows[*id as usize].new > 0).map(|id| table.cells(id));
            rows.filter(move |row| {
                row.iter().zip(pattern).all(|(cell, value)| value.as_ref().is_none_or(|value| cell == value))
            })
        })
    }

    /// As [`Database::select`], among the answers of an observed predicate or else the facts of a stored one.
    pub fn rows<'a>(
        &'a self,
        predicate: &Predicate,
        pattern: &'a [Option<Term>],
    ) -> impl Iterator<Item = &'a [Term]> + use<'a> {
        self.relation(predicate).into_iter().flat_map(move |relation| self.select(relation, pattern))
    }

    /// Brings the answers of all standing queries and observed predicates up to date.
    #[inline]
    pub fn refresh(&mut self) -> Result<(), Error> {
        self.state.refresh(&self.program)
    }

    /// The first refresh, after this many stored facts have been added.
    ///
    /// A rule that reads `now` may have begun to loop since they were stored. That must not keep them from loading,
    /// so what the solver cannot finish is left for the next refresh, which fails as it would have all along.
    pub fn load(&mut self, now: i64, facts: usize, origin: Origin) -> Result<(), Error> {
        self.begin(now, Limits::for_restoring(facts, origin));
        self.state.refresh_within(&self.program, Some(Limits::for_restoring(facts, Origin::Import).steps))
    }

    /// The first of the given queries that has an answer.
    #[inline]
    pub fn first_answered(&self, queries: Range<usize>) -> Option<Query> {
        self.state.tables.answered.next(queries.start).filter(|query| *query < queries.end).map(Query)
    }

    /// The answers of a query at the last refresh, in the standard order of terms.
    pub fn answers(&mut self, query: Query) -> Result<Vec<Row>, Error> {
        let Some(table) = self.state.tables.get(self.program.queries[query.0]) else { return Ok(Vec::new()) };
        self.state.budget.spend(table.rows.len() / 16 + table.live as usize)?;
        let mut answers: Vec<Row> = table.live_rows().map(Row::from).collect();
        answers.sort_unstable();
        Ok(answers)
    }

    /// Solves a formula: up to `most` distinct values of `outputs`, in the standard order of terms.
    /// Variables left unbound are frozen as `_1`, `_2`, ….
    pub fn solve(&mut self, formula: &Term, outputs: &[Term], most: usize) -> Result<Vec<Vec<Term>>, Error> {
        self.refresh()?;
        let State { tables, budget, now, .. } = &mut self.state;
        let most = if outputs.iter().all(Term::is_ground) { most.min(1) } else { most };
        let solver = Solver::new(&self.program.rules, tables, budget, *now);
        let mut answers = solver.answers(&Question::new(formula, outputs), [], most)?;
        answers.sort_unstable();
        Ok(answers)
    }

    /// What the first proof of a formula rests on, or `None` if it does not hold.
    pub fn explain(&mut self, formula: &Term) -> Result<Option<Vec<Support>>, Error> {
        let State { tables, budget, now, .. } = &mut self.state;
        Solver::new(&self.program.rules, tables, budget, *now).explain(&Question::new(formula, &[]))
    }

    /// The rows that have begun or ceased to hold in this transaction, in the order of their first change.
    fn flips(&self) -> impl Iterator<Item = (Relation, &Table, u32, bool)> {
        self.state.work.iter().flat_map(|work| &work.undo).filter_map(|undo| {
            let table = self.state.tables.get(undo.relation)?;
            let holds = table.rows[undo.row as usize].new > 0;
            (holds != (undo.count > 0)).then_some((undo.relation, table, undo.row, holds))
        })
    }

    /// The answers of observed predicates that have appeared (`true`) or gone in this transaction, sorted.
    pub fn observed_changes(&self) -> Vec<(Term, bool)> {
        let schemas = &self.program.rules.schemas;
        let observed = self
            .flips()
            .filter(|(relation, ..)| schemas.get(relation.index()).is_some_and(|schema| schema.observed));
        let mut changes: Vec<_> =
            observed.map(|(_, table, id, holds)| (table.fact(table.cells(id)), holds)).collect();
        changes.sort_unstable();
        changes
    }

    /// Whether the transaction has yet to touch a row.
    pub fn is_untouched(&self) -> bool {
        self.state.work.is_none()
    }

    /// Ends the transaction and keeps its changes, refreshing first if need be. If that fails, it rolls back.
    pub fn commit(&mut self) -> Result<(), Error> {
        let refreshed = if self.state.is_fresh() {
            Ok(())
        } else {
            self.begin(self.now(), self.limits());
            self.refresh()
        };
        self.state.end(&self.program, refreshed.is_ok());
        refreshed
    }

    /// Ends the transaction and restores everything, the order of facts included.
    pub fn rollback(&mut self) {
        self.state.end(&self.program, false);
    }
}

/// The values of one answer.
pub type Row = smallvec::SmallVec<[Term; 4]>;

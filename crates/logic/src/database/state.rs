//! Changing rows, propagating the changes, and ending a transaction.

use std::collections::BTreeSet;

use super::watches::{Key, Watch, Watches};
use super::work::Work;
use super::{Edit, Tables};
use crate::budget::{Budget, Error};
use crate::network::{Join, Plan, Route};
use crate::rules::Rules;
use crate::solve::Solver;
use crate::table::Row;
use crate::{Limits, Program, Relation, Term};

/// The steps after which one run of the solver is put off, when facts are loaded: a few seconds' worth.
const LONGEST_WATCH: u64 = 100_000_000;

#[derive(Clone)]
pub(crate) struct State {
    pub(super) tables: Tables,
    pub(super) work: Option<Box<Work>>,
    watches: Option<Box<Watches>>,
    pub(super) budget: Budget,
    pub(super) now: i64,
}

impl State {
    pub(crate) fn empty(rules: &Rules, limits: Limits) -> Self {
        Self { tables: Tables::new(rules), work: None, watches: None, budget: Budget::new(limits), now: 0 }
    }

    /// The state of a new database: each view filled by its route in `first`.
    pub(crate) fn first(program: &Program, first: &[Route], limits: Limits) -> Result<Self, Error> {
        let (mut state, mut work) = (Self::empty(&program.rules, limits), Work::take());
        first.iter().try_for_each(|route| state.follow(program, route, &mut work))?;
        work.due.clear();
        state.work = Some(work);
        state.refresh(program)?;
        state.end(program, true);
        Ok(state)
    }

    /// Makes a stored fact hold or not, and says whether that changed anything.
    pub(super) fn store(
        &mut self,
        program: &Program,
        relation: Relation,
        cells: &[Term],
        holds: bool,
    ) -> bool {
        let found = self.tables.get(relation).and_then(|table| Some((table, table.find(cells)?)));
        if found.is_some_and(|(table, id)| table.rows[id as usize].new > 0) == holds {
            return false;
        }
        let (found, work) = (found.map(|(_, id)| id), self.work.get_or_insert_with(Work::take));
        edit(&mut self.tables, program, work, relation, |_, edit| edit.set(found, cells, holds.into()));
        true
    }

    #[inline(always)]
    fn follow(&mut self, program: &Program, route: &Route, work: &mut Work) -> Result<(), Error> {
        let plan = route
            .plan(&program.rules, &self.tables)
            .filter(|plan| plan.is_moved_by(&self.tables, &work.changed));
        plan.map_or(Ok(()), |plan| self.join(program, route, plan, work))
    }

    #[inline(never)]
    fn join(&mut self, program: &Program, route: &Route, plan: &Plan, work: &mut Work) -> Result<(), Error> {
        let changed =
            route.source.map_or_else(Vec::new, |source| std::mem::take(&mut work.changed[source.index()]));
        let budget = &mut self.budget;
        let result = edit(&mut self.tables, program, work, route.target, |tables, target| {
            Join { plan, tables, budget, target }.run(&changed)
        });
        if let Some(source) = route.source {
            work.changed[source.index()] = changed;
        }
        result.map_err(|exceeded| Error::from(exceeded).within(&program.labels[route.target.index()]))
    }

    pub(super) fn is_fresh(&self) -> bool {
        self.work.as_ref().is_none_or(|work| work.dirty.is_empty())
    }

    #[inline]
    pub(super) fn refresh(&mut self, program: &Program) -> Result<(), Error> {
        if self.is_fresh() && self.watches.is_none() {
            return Ok(());
        }
        self.refresh_within(program, None)
    }

    /// Given `patience`, the solver has that many steps in all, and what it cannot finish is put off.
    pub(super) fn refresh_within(&mut self, program: &Program, patience: Option<u64>) -> Result<(), Error> {
        let mut work = self.work.take().unwrap_or_else(Work::take);
        let result = self.propagate(program, &mut work, patience);
        if work.undo.is_empty() {
            work.release()
        } else {
            self.work = Some(work)
        }
        result
    }

    fn propagate(&mut self, program: &Program, work: &mut Work, patience: Option<u64>) -> Result<(), Error> {
        let mut from = 0;
        while let Some(number) = work.due.next(from) {
            work.due.remove(number);
            self.follow(program, &program.routes[number], work)?;
            from = number;
        }
        if let Some(steps) = patience {
            self.watch_or_put_off(program, work, steps);
        } else if !program.remainders.is_empty() {
            for (key, wanted) in self.woken(program, work) {
                let label = &program.labels[program.remainders[key.0].target.index()];
                self.watch(program, work, key, wanted).map_err(|error| error.within(label))?;
            }
        }
        for relation in work.dirty.drain(..) {
            let Some(table) = self.tables.get_mut(relation) else { continue };
            for id in work.changed[relation.index()].drain(..) {
                table.rows[id as usize].settle(Row::DIRTY);
            }
        }
        Ok(())
    }

    /// Runs the watches until one fails.
    fn watch_or_put_off(&mut self, program: &Program, work: &mut Work, mut steps: u64) {
        let (limits, now) = (self.budget.limits, self.now);
        let mut woken = self.woken(program, work).into_iter();
        while let Some((key, wanted)) = woken.next() {
            self.budget = Budget::new(Limits { steps: steps.min(LONGEST_WATCH), ..limits });
            if self.watch(program, work, key.clone(), wanted).is_err() {
                let watches = self.watches.get_or_insert_with(|| Box::new(Watches::at(now)));
                return watches.put_off(woken.map(|(key, _)| key).chain([key]));
            }
            steps -= self.budget.spent();
        }
    }

    /// The watches to run, each with whether its inputs still hold.
    fn woken(&mut self, program: &Program, work: &Work) -> Vec<(Key, bool)> {
        let mut woken = BTreeSet::new();
        if let Some(watches) = &mut self.watches {
            watches.wake_at(self.now, &mut woken);
            if program.plain {
                woken.extend(watches.keys());
            }
        }
        for relation in &work.dirty {
            let Some(table) = self.tables.get(*relation) else { continue };
            let flipped = work.changed[relation.index()].iter().copied().filter(|id| {
                let row = table.rows[*id as usize];
                (row.old > 0) != (row.new > 0)
            });
            match (
                program.remainders.binary_search_by_key(relation, |remainder| remainder.inputs),
                &self.watches,
            ) {
                (Ok(number), _) => woken.extend(flipped.map(|id| (number, table.cells(id).into()))),
                (_, Some(watches)) => watches.wake(table, flipped, &mut woken),
                _ => {}
            }
        }
        let wanted = |key: &Key| {
            self.tables.get(program.remainders[key.0].inputs).is_some_and(|table| table.contains(&key.1))
        };
        woken.into_iter().map(|key| (key.clone(), wanted(&key))).collect()
    }

    /// Runs a watch again, or drops it, and puts the difference into its query's answers.
    fn watch(&mut self, program: &Program, work: &mut Work, key: Key, wanted: bool) -> Result<(), Error> {
        let remainder = &program.remainders[key.0];
        let (mut answers, mut reads) = (Vec::new(), Vec::new());
        if wanted {
            let solver = Solver::new(&program.rules, &self.tables, &mut self.budget, self.now);
            let solver = if program.plain { solver } else { solver.recording(&mut reads) };
            answers = solver.answers(
                &remainder.question,
                remainder.slots.iter().copied().zip(&*key.1),
                remainder.most,
            )?;
            reads.sort_unstable();
            reads.dedup();
            self.budget.spend(Budget::KEEP * (4 + reads.len()))?;
        }
        let now = self.now;
        let mut watches = self.watches.take().unwrap_or_else(|| Box::new(Watches::at(now)));
        let before = watches.answers(&key);
        let changes =
            before.iter().map(|answer| (answer, -1)).chain(answers.iter().map(|answer| (answer, 1)));
        let result = edit(&mut self.tables, program, work, remainder.target, |_, edit| {
            let differ = before != answers;
            changes.filter(|_| differ).try_for_each(|(answer, by)| edit.adjust(answer, by))
        });
        watches.set(key, wanted.then_some(Watch { answers, reads }));
        self.watches = Some(watches);
        Ok(result?)
    }

    /// Commits or rolls back.
    pub(super) fn end(&mut self, program: &Program, commit: bool) {
        if let Some(watches) = &mut self.watches {
            if commit { watches.commit() } else { watches.rollback() }
        }
        let Some(mut work) = self.work.take() else { return };
        let mut undo = std::mem::take(&mut work.undo);
        for undo in undo.iter().filter(|_| !commit) {
            let mut table = self.tables.take(undo.relation);
            table.iter_mut().for_each(|table| table.set(undo.row, undo.count));
            self.tables.put(&program.rules, undo.relation, table);
        }
        undo.retain(|undo| {
            let Some(table) = self.tables.get_mut(undo.relation).filter(|table| table.live > 0) else {
                return true;
            };
            let row = &mut table.rows[undo.row as usize];
            row.settle(Row::DIRTY | Row::LOGGED);
            let gone = row.new == 0;
            if gone {
                table.vacate(undo.row);
            }
            gone
        });
        undo.iter()
            .filter_map(|undo| self.tables.tidy(&program.rules, undo.relation))
            .for_each(|empty| work.recycle(empty));
        work.undo = undo;
        work.release();
    }
}

/// Lets `change` write one relation while it reads the others.
#[inline(always)]
fn edit<T>(
    tables: &mut Tables,
    program: &Program,
    work: &mut Work,
    relation: Relation,
    change: impl FnOnce(&Tables, &mut Edit<'_>) -> T,
) -> T {
    let mut edit = Edit { program, relation, table: tables.take(relation), work };
    let result = change(tables, &mut edit);
    tables.put(&program.rules, relation, edit.table);
    result
}

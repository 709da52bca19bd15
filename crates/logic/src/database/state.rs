//! Changing rows, propagating the changes, and ending a transaction.

use std::collections::BTreeSet;

use super::Tables;
use super::watches::{Key, Watch, Watches};
use super::work::{Undo, Work};
use crate::budget::{Budget, Error, Exceeded};
use crate::network::{Join, Plan};
use crate::rules::Rules;
use crate::solve::Solver;
use crate::{Limits, Program, Relation, Term};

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

    /// The state of a new database: each view filled by its plan in `first`.
    pub(crate) fn first(program: &Program, first: &[Plan], limits: Limits) -> Result<Self, Error> {
        let (mut state, mut work) = (Self::empty(&program.rules, limits), Work::take());
        first.iter().try_for_each(|plan| state.run(program, plan, &mut work))?;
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
        let id = found.map(|(_, id)| id);
        let id = id.unwrap_or_else(|| self.tables.open(&program.rules, relation).push(cells));
        let work = self.work.get_or_insert_with(Work::take);
        set(&mut self.tables, program, work, relation, id, holds.into());
        true
    }

    fn adjust(
        &mut self,
        program: &Program,
        work: &mut Work,
        relation: Relation,
        cells: &[Term],
        by: i32,
    ) -> Result<(), Exceeded> {
        let table = self.tables.open(&program.rules, relation);
        let id = table.find(cells).unwrap_or_else(|| table.push(cells));
        let count = table.rows[id as usize].new.checked_add(by);
        set(&mut self.tables, program, work, relation, id, count.unwrap_or(0));
        count.map(drop).ok_or(Exceeded::Count)
    }

    fn run(&mut self, program: &Program, plan: &Plan, work: &mut Work) -> Result<(), Error> {
        let (rules, tables, budget) = (&program.rules, &self.tables, &mut self.budget);
        let mut result =
            Join { plan, rules, tables, budget, output: &mut work.derivations }.run(&work.changed);
        if result.is_ok() && !work.derivations.weights.is_empty() {
            let mut found = std::mem::take(&mut work.derivations);
            let arity = found.cells.len() / found.weights.len();
            result = found.weights.drain(..).enumerate().try_for_each(|(at, weight)| {
                self.adjust(program, work, plan.target, &found.cells[at * arity..][..arity], weight)
            });
            found.cells.clear();
            work.derivations = found;
        }
        result.map_err(|exceeded| Error::from(exceeded).within(&program.labels[plan.target.index()]))
    }

    pub(super) fn is_fresh(&self) -> bool {
        self.work.as_ref().is_none_or(|work| work.dirty.is_empty())
    }

    #[inline]
    pub(super) fn refresh(&mut self, program: &Program) -> Result<(), Error> {
        if self.is_fresh() && self.watches.is_none() {
            return Ok(());
        }
        let mut work = self.work.take().unwrap_or_else(Work::take);
        let result = self.propagate(program, &mut work);
        if work.undo.is_empty() {
            work.release()
        } else {
            self.work = Some(work)
        }
        result
    }

    fn propagate(&mut self, program: &Program, work: &mut Work) -> Result<(), Error> {
        let mut from = 0;
        while let Some(number) = work.due.next(from) {
            work.due.remove(number);
            self.run(program, &program.plans[number], work)?;
            from = number;
        }
        if !program.remainders.is_empty() {
            for (key, wanted) in self.woken(program, work) {
                let label = &program.labels[program.remainders[key.0].target.index()];
                self.watch(program, work, key, wanted).map_err(|error| error.within(label))?;
            }
        }
        for relation in work.dirty.drain(..) {
            let Some(table) = self.tables.get_mut(relation) else { continue };
            for id in work.changed[relation.index()].drain(..) {
                let row = &mut table.rows[id as usize];
                (row.old, row.dirty) = (row.new, false);
            }
        }
        Ok(())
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
        let result = (changes.filter(|_| before != answers))
            .try_for_each(|(answer, by)| self.adjust(program, work, remainder.target, answer, by));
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
        if !commit {
            work.undo
                .iter()
                .for_each(|undo| self.tables.set(&program.rules, undo.relation, undo.row, undo.count));
        }
        work.undo.retain(|undo| {
            let Some(table) = self.tables.get_mut(undo.relation).filter(|table| table.live > 0) else {
                return true;
            };
            let row = &mut table.rows[undo.row as usize];
            (row.old, row.dirty, row.logged) = (row.new, false, false);
            let gone = row.new == 0;
            if gone {
                table.vacate(undo.row);
            }
            gone
        });
        work.undo.iter().for_each(|undo| self.tables.tidy(&program.rules, undo.relation));
        work.release();
    }
}

/// Sets a row's count, logs it, and schedules the plans that start from it.
#[inline]
fn set(tables: &mut Tables, program: &Program, work: &mut Work, relation: Relation, id: u32, count: i32) {
    let Some(table) = tables.get_mut(relation) else { return };
    let row = &mut table.rows[id as usize];
    if !std::mem::replace(&mut row.logged, true) {
        work.undo.push(Undo { relation, row: id, count: row.new });
    }
    if !std::mem::replace(&mut row.dirty, true) {
        if work.changed.len() <= relation.index() {
            work.changed.resize(relation.index() + 1, Vec::new());
        }
        let changed = &mut work.changed[relation.index()];
        let triggers = program.triggers.get(relation.index());
        if changed.is_empty() {
            work.dirty.push(relation);
            triggers
                .iter()
                .flat_map(|triggers| &triggers.always)
                .for_each(|plan| work.due.insert(*plan as usize));
        }
        changed.push(id);
        for plans in triggers.iter().flat_map(|triggers| triggers.particular(table.cells(id))) {
            plans.iter().for_each(|plan| work.due.insert(*plan as usize));
        }
    }
    tables.set(&program.rules, relation, id, count);
}

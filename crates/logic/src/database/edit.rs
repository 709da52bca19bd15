//! Changing the rows of one table: each change is logged, and schedules the routes that start from it.

use std::borrow::Borrow;

use super::work::{Undo, Work};
use crate::budget::Exceeded;
use crate::table::{Row, Table};
use crate::{Program, Relation, Term};

/// A table that has been taken out of its database, so that the others can be read while it changes.
pub(crate) struct Edit<'a> {
    pub(crate) program: &'a Program,
    pub(super) relation: Relation,
    pub(super) table: Option<Box<Table>>,
    pub(super) work: &'a mut Work,
}

impl Edit<'_> {
    /// Changes a row's count by some amount.
    #[inline]
    pub(crate) fn adjust(&mut self, cells: &[impl Borrow<Term>], by: i32) -> Result<(), Exceeded> {
        let found = self.table.as_ref().and_then(|table| Some((table, table.find(cells)?)));
        let count = found
            .map_or(0, |(table, id)| table.rows[id as usize].new)
            .checked_add(by)
            .ok_or(Exceeded::Count)?;
        self.set(found.map(|(_, id)| id), cells, count);
        Ok(())
    }

    /// Sets the count of the row that was `found`, or of a new one.
    #[inline]
    pub(super) fn set(&mut self, found: Option<u32>, cells: &[impl Borrow<Term>], count: i32) {
        let Self { program, relation, table, work } = self;
        let table =
            table.get_or_insert_with(|| work.table(&program.rules.schemas[relation.index()].predicate));
        let id = found.unwrap_or_else(|| table.push(cells));
        let row = &mut table.rows[id as usize];
        if row.raise(Row::LOGGED) {
            work.undo.push(Undo { relation: *relation, row: id, count: row.new });
        }
        if row.raise(Row::DIRTY) {
            if work.changed.len() <= relation.index() {
                work.changed.resize(relation.index() + 1, Vec::new());
            }
            let changed = &mut work.changed[relation.index()];
            if changed.is_empty() {
                work.dirty.push(*relation);
            }
            if let Some(triggers) = program.triggers.get(relation.index()) {
                triggers.schedule(table.cells(id), changed.is_empty(), |route| work.due.insert(route));
            }
            changed.push(id);
        }
        table.set(id, count);
    }
}

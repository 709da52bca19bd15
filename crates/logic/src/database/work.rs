//! What an open transaction has to remember. An idle database holds none of it.

use std::cell::RefCell;

use super::bits::Bits;
use crate::table::Table;
use crate::{Predicate, Relation};

#[derive(Clone, Copy)]
pub(super) struct Undo {
    pub(super) relation: Relation,
    pub(super) row: u32,
    pub(super) count: i32,
}

#[derive(Clone, Default)]
pub(super) struct Work {
    /// Each changed row once, with its count at the start of the transaction.
    pub(super) undo: Vec<Undo>,
    /// By relation, the rows changed since the last refresh.
    pub(super) changed: Vec<Vec<u32>>,
    /// The relations that have any.
    pub(super) dirty: Vec<Relation>,
    /// The routes that they call for.
    pub(super) due: Bits,
    /// Small emptied tables. Many views have a row for only a moment.
    #[expect(clippy::vec_box, reason = "the boxes themselves are what is reused")]
    tables: Vec<Box<Table>>,
}

thread_local! {
    /// Emptied buffers, kept so that a transaction need not allocate them. They carry no state.
    #[expect(clippy::vec_box, reason = "the boxes themselves are what is reused")]
    static SPARE: RefCell<Vec<Box<Work>>> = const { RefCell::new(Vec::new()) };
}

impl Work {
    pub(super) fn take() -> Box<Self> {
        SPARE.with_borrow_mut(Vec::pop).unwrap_or_default()
    }

    pub(super) fn table(&mut self, predicate: &Predicate) -> Box<Table> {
        let Some(mut table) = self.tables.pop() else { return Box::new(Table::new(predicate)) };
        table.reuse(predicate);
        table
    }

    pub(super) fn recycle(&mut self, mut table: Box<Table>) {
        if self.tables.len() < 32 && table.clear() {
            self.tables.push(table);
        }
    }

    pub(super) fn release(mut self: Box<Self>) {
        if self.undo.capacity() > 4096 {
            return;
        }
        self.undo.clear();
        for relation in self.dirty.drain(..) {
            self.changed[relation.index()].clear();
        }
        self.due.clear();
        SPARE.with_borrow_mut(|spare| spare.extend((spare.len() < 4).then_some(self)));
    }
}

//! Ground rows in insertion order, indexed on demand.

mod index;
mod shape;

use std::borrow::Borrow;
use std::sync::OnceLock;

use index::{Index, Link};
pub(crate) use shape::{Shape, key};

use crate::term::mix;
use crate::{Predicate, Symbol, Term};

/// Up to this many rows, scanning is as quick as hashing and needs no memory.
const SMALL: usize = 32;
/// Every index slows every change, so lookups of yet more shapes scan.
const MOST_INDEXES: usize = 12;

/// The rows of one stored or derived relation. A row keeps its number until the transaction ends, even when
/// its count falls to zero: that is what lets a join see the old state and a rollback restore the order.
#[derive(Clone)]
pub(crate) struct Table {
    pub(crate) name: Symbol,
    arity: u32,
    vacant: u32,
    /// How many rows have a count other than zero.
    pub(crate) live: u32,
    cells: Vec<Term>,
    pub(crate) rows: Vec<Row>,
    indexes: OnceLock<Box<Index>>,
}

/// In how many ways a row is derived; 0 or 1 for a stored fact.
#[derive(Clone, Copy, Default)]
pub(crate) struct Row {
    pub(crate) new: i32,
    /// The count at the last refresh.
    pub(crate) old: i32,
    /// The row's [signature](Shape::signature), and above it the flags.
    marks: u32,
}

impl Row {
    /// Listed among the changes since the last refresh.
    pub(crate) const DIRTY: u32 = 1 << 29;
    /// Listed in the transaction's undo log.
    pub(crate) const LOGGED: u32 = 1 << 30;
    const VACANT: u32 = 1 << 31;

    /// Sets a flag, and says whether it was clear.
    #[inline]
    pub(crate) fn raise(&mut self, flag: u32) -> bool {
        let clear = self.marks & flag == 0;
        self.marks |= flag;
        clear
    }

    /// Makes the new count the old one, and clears the given flags.
    #[inline]
    pub(crate) fn settle(&mut self, flags: u32) {
        (self.old, self.marks) = (self.new, self.marks & !flags);
    }

    fn is_vacant(&self) -> bool {
        self.marks & Self::VACANT != 0
    }
}

impl Table {
    pub(crate) fn new(predicate: &Predicate) -> Self {
        let (name, arity) = (predicate.name.clone(), predicate.arity as u32);
        Self {
            name,
            arity,
            vacant: 0,
            live: 0,
            cells: Vec::new(),
            rows: Vec::new(),
            indexes: OnceLock::new(),
        }
    }

    pub(crate) fn predicate(&self) -> Predicate {
        Predicate::new(&self.name, self.arity as usize)
    }

    /// A row as a literal.
    pub(crate) fn fact(&self, cells: &[Term]) -> Term {
        Term::compound(&self.name, cells.iter().cloned())
    }

    /// Identifies the predicate among the things that a formula has read.
    pub(crate) fn topic(&self) -> u32 {
        topic(&self.name, self.arity as usize)
    }

    #[inline]
    pub(crate) fn cells(&self, id: u32) -> &[Term] {
        let arity = self.arity as usize;
        &self.cells[id as usize * arity..][..arity]
    }

    /// The cells of the rows that hold now.
    pub(crate) fn live_rows(&self) -> impl Iterator<Item = &[Term]> {
        self.rows.iter().zip(0..).filter(|(row, _)| row.new > 0).map(|(_, id)| self.cells(id))
    }

    /// The rows that may match a pattern, oldest first, whatever their counts. `known` has the
    /// parts that the shape names.
    #[inline(always)]
    pub(crate) fn candidates<T>(
        &self,
        shape: Shape,
        known: &[T],
        fingerprint: impl Fn(&T) -> u32,
    ) -> Candidates<'_> {
        let mut scan = Candidates { rows: &self.rows, links: None, next: 0, mask: Row::VACANT, signature: 0 };
        if self.rows.len() <= 1 {
            return scan;
        }
        if self.rows.len() <= SMALL {
            let (mask, signature) = shape.signature(known, fingerprint);
            (scan.mask, scan.signature) = (mask | Row::VACANT, signature);
        } else if let Some(index) = self.index(shape) {
            (scan.links, scan.next) =
                (Some(&index.links[..]), index.first(key(known.iter().map(fingerprint))));
        }
        scan
    }

    fn index(&self, shape: Shape) -> Option<&Index> {
        let (mut cell, mut position) = (&self.indexes, 0);
        while shape != Shape::NOTHING
            && (position < MOST_INDEXES || shape == Shape::whole(self.arity as usize))
        {
            let index = cell.get_or_init(|| {
                let mut index = Index::new(shape, self.rows.len());
                self.rows
                    .iter()
                    .zip(0..)
                    .for_each(|(row, id)| index.push((!row.is_vacant()).then(|| self.cells(id))));
                Box::new(index)
            });
            if index.shape == shape {
                return Some(index);
            }
            (cell, position) = (&index.next, position + 1);
        }
        None
    }

    fn each_index(indexes: &mut OnceLock<Box<Index>>, mut change: impl FnMut(&mut Index)) {
        let mut next = indexes.get_mut();
        while let Some(index) = next {
            change(index);
            next = index.next.get_mut();
        }
    }

    /// The row with these cells, whatever its count.
    #[inline]
    pub(crate) fn find(&self, cells: &[impl Borrow<Term>]) -> Option<u32> {
        self.candidates(Shape::whole(cells.len()), cells, |cell| cell.borrow().fingerprint())
            .find(|id| self.cells(*id).iter().zip(cells).all(|(held, cell)| held == cell.borrow()))
    }

    pub(crate) fn contains(&self, cells: &[Term]) -> bool {
        self.find(cells).is_some_and(|id| self.rows[id as usize].new > 0)
    }

    /// Appends a row with a count of zero.
    pub(crate) fn push(&mut self, cells: &[impl Borrow<Term>]) -> u32 {
        let (id, start) = (self.rows.len(), self.cells.len());
        // Most tables stay small and there may be millions of them, so they grow by less than doubling.
        if id < SMALL {
            let room = |length: usize| length + 1 + (length + 2) / 4;
            if id == self.rows.capacity() {
                self.rows.reserve_exact(room(id) - id);
            }
            if start + cells.len() > self.cells.capacity() {
                self.cells.reserve_exact((room(id) - id) * cells.len());
            }
        }
        self.cells.extend(cells.iter().map(|cell| cell.borrow().clone()));
        let cells = &self.cells[start..];
        let (_, marks) = Shape::whole(cells.len()).signature(cells, Term::fingerprint);
        self.rows.push(Row { new: 0, old: 0, marks });
        Self::each_index(&mut self.indexes, |index| index.push(Some(cells)));
        id as u32
    }

    #[inline]
    pub(crate) fn set(&mut self, id: u32, count: i32) {
        let before = std::mem::replace(&mut self.rows[id as usize].new, count);
        self.live = self.live + u32::from(count != 0) - u32::from(before != 0);
    }

    /// Empties a table for use by another predicate, and says whether its buffers are small enough to keep.
    pub(crate) fn clear(&mut self) -> bool {
        self.cells.clear();
        self.rows.clear();
        (self.live, self.vacant) = (0, 0);
        self.cells.capacity() <= 5 && self.rows.capacity() <= 2 && self.indexes.get().is_none()
    }

    /// Gives a cleared table to a predicate.
    pub(crate) fn reuse(&mut self, predicate: &Predicate) {
        (self.name, self.arity) = (predicate.name.clone(), predicate.arity as u32);
    }

    /// Gives up a row whose count is zero. Row numbers hold until [`Table::tidy`].
    pub(crate) fn vacate(&mut self, id: u32) {
        let cells = &mut self.cells[id as usize * self.arity as usize..][..self.arity as usize];
        Self::each_index(&mut self.indexes, |index| index.unlink(id, cells));
        cells.fill(Term::number(0.0));
        self.rows[id as usize].raise(Row::VACANT);
        self.vacant += 1;
    }

    /// Closes the gaps that vacant rows left, once there are enough of them to pay for it.
    pub(crate) fn tidy(&mut self) {
        if self.vacant == 0 {
            return;
        }
        let arity = self.arity as usize;
        while self.rows.pop_if(|row| row.is_vacant()).is_some() {
            self.vacant -= 1;
        }
        let length = self.rows.len();
        self.cells.truncate(length * arity);
        Self::each_index(&mut self.indexes, |index| index.links.truncate(length));
        if self.vacant > 0 && (length <= SMALL || self.vacant as usize > length / 2) {
            let mut kept = 0;
            for id in (0..length).filter(|id| !self.rows[*id].is_vacant()) {
                (0..arity).for_each(|column| self.cells.swap(kept * arity + column, id * arity + column));
                kept += 1;
            }
            self.cells.truncate(kept * arity);
            self.rows.retain(|row| !row.is_vacant());
            self.vacant = 0;
            self.indexes.take();
        }
        let slack = if self.rows.len() <= SMALL { self.rows.len() / 2 + 2 } else { 3 * self.rows.len() };
        if self.rows.capacity() > self.rows.len() + slack {
            self.rows.shrink_to_fit();
            self.cells.shrink_to_fit();
            self.indexes.take();
        }
    }
}

pub(crate) fn topic(name: &Symbol, arity: usize) -> u32 {
    mix(name.fingerprint(), arity as u32)
}

/// Row numbers along an index chain, or those whose signatures fit.
#[derive(Clone)]
pub(crate) struct Candidates<'a> {
    rows: &'a [Row],
    links: Option<&'a [Link]>,
    next: u32,
    mask: u32,
    signature: u32,
}

impl Candidates<'_> {
    pub(crate) fn is_exhausted(&self) -> bool {
        self.clone().next().is_none()
    }
}

impl Iterator for Candidates<'_> {
    type Item = u32;

    #[inline(always)]
    fn next(&mut self) -> Option<u32> {
        if let Some(links) = self.links {
            let following = links.get(self.next as usize)?.next;
            return Some(std::mem::replace(&mut self.next, following));
        }
        while let Some(row) = self.rows.get(self.next as usize) {
            self.next += 1;
            if row.marks & self.mask == self.signature {
                return Some(self.next - 1);
            }
        }
        None
    }
}

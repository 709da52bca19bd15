//! Ground rows in insertion order, indexed on demand.

mod index;
mod shape;

use std::sync::OnceLock;

use index::{END, Index, Link};
pub(crate) use shape::{Shape, key};

use crate::term::mix;
use crate::{Predicate, Symbol, Term};

/// Up to this many rows, scanning is as quick as hashing and needs no memory.
const SMALL: usize = 24;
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
    /// Listed among the changes since the last refresh.
    pub(crate) dirty: bool,
    /// Listed in the transaction's undo log.
    pub(crate) logged: bool,
    vacant: bool,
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

    pub(crate) fn all(&self) -> Candidates<'_> {
        Candidates { links: None, next: 0, end: self.rows.len() as u32 }
    }

    /// The cells of the rows that hold now.
    pub(crate) fn live_rows(&self) -> impl Iterator<Item = &[Term]> {
        self.all().filter(|id| self.rows[*id as usize].new > 0).map(|id| self.cells(id))
    }

    /// The rows that may match a pattern, oldest first, whatever their counts.
    #[inline]
    pub(crate) fn candidates(&self, shape: Shape, key: impl FnOnce() -> u32) -> Candidates<'_> {
        if self.rows.len() <= SMALL || shape == Shape::NOTHING {
            return self.all();
        }
        match self.index(shape) {
            Some(index) => Candidates { links: Some(&index.links), next: index.first(key()), end: END },
            None => self.all(),
        }
    }

    fn index(&self, shape: Shape) -> Option<&Index> {
        let mut cell = &self.indexes;
        for position in 0.. {
            if position >= MOST_INDEXES && shape != Shape::whole(self.arity as usize) {
                break;
            }
            let index = cell.get_or_init(|| {
                let mut index = Index::new(shape);
                self.all()
                    .for_each(|id| index.push((!self.rows[id as usize].vacant).then(|| self.cells(id))));
                Box::new(index)
            });
            if index.shape == shape {
                return Some(index);
            }
            cell = &index.next;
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
    pub(crate) fn find(&self, cells: &[Term]) -> Option<u32> {
        self.candidates(Shape::whole(cells.len()), || key(cells.iter().map(Term::fingerprint)))
            .find(|id| self.cells(*id) == cells && !self.rows[*id as usize].vacant)
    }

    pub(crate) fn contains(&self, cells: &[Term]) -> bool {
        self.find(cells).is_some_and(|id| self.rows[id as usize].new > 0)
    }

    /// Appends a row with a count of zero.
    pub(crate) fn push(&mut self, cells: &[Term]) -> u32 {
        // Most tables stay small and there may be millions of them, so they grow by less than doubling.
        if self.rows.len() == self.rows.capacity() && self.rows.len() < SMALL {
            let more = 1 + self.rows.len() / 2;
            self.rows.reserve_exact(more);
            self.cells.reserve_exact(more * cells.len());
        }
        self.cells.extend_from_slice(cells);
        self.rows.push(Row::default());
        Self::each_index(&mut self.indexes, |index| index.push(Some(cells)));
        self.rows.len() as u32 - 1
    }

    /// Gives up a row whose count is zero. Row numbers hold until [`Table::tidy`].
    pub(crate) fn vacate(&mut self, id: u32) {
        let cells = &mut self.cells[id as usize * self.arity as usize..][..self.arity as usize];
        Self::each_index(&mut self.indexes, |index| index.unlink(id, cells));
        cells.fill(Term::number(0.0));
        self.rows[id as usize].vacant = true;
        self.vacant += 1;
    }

    /// Closes the gaps that vacant rows left, once there are enough of them to pay for it.
    pub(crate) fn tidy(&mut self) {
        let arity = self.arity as usize;
        while self.rows.pop_if(|row| row.vacant).is_some() {
            self.vacant -= 1;
        }
        let length = self.rows.len();
        self.cells.truncate(length * arity);
        Self::each_index(&mut self.indexes, |index| index.links.truncate(length));
        if self.vacant > 0 && (length <= SMALL || self.vacant as usize > length / 2) {
            let mut kept = 0;
            for id in (0..length).filter(|id| !self.rows[*id].vacant) {
                (0..arity).for_each(|column| self.cells.swap(kept * arity + column, id * arity + column));
                kept += 1;
            }
            self.cells.truncate(kept * arity);
            self.rows.retain(|row| !row.vacant);
            self.vacant = 0;
            self.indexes.take();
        }
        if self.rows.capacity() > 3 * self.rows.len() + 2 {
            self.rows.shrink_to_fit();
            self.cells.shrink_to_fit();
            self.indexes.take();
        }
    }
}

pub(crate) fn topic(name: &Symbol, arity: usize) -> u32 {
    mix(name.fingerprint(), arity as u32)
}

/// Row numbers along an index chain, or all of them.
#[derive(Clone, Default)]
pub(crate) struct Candidates<'a> {
    links: Option<&'a [Link]>,
    next: u32,
    end: u32,
}

impl Candidates<'_> {
    pub(crate) fn is_exhausted(&self) -> bool {
        self.next == self.end
    }
}

impl Iterator for Candidates<'_> {
    type Item = u32;

    #[inline]
    fn next(&mut self) -> Option<u32> {
        if self.is_exhausted() {
            return None;
        }
        let id = self.next;
        self.next = self.links.map_or(id + 1, |links| links[id as usize].next);
        Some(id)
    }
}

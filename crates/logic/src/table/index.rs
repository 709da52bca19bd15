//! A hash index over the rows of a table.

use std::sync::OnceLock;

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;

use super::Shape;
use crate::Term;
use crate::symbol::spread;

const END: u32 = u32::MAX;

/// Rows with the same key form a doubly linked chain, oldest first, so any of them unlinks in constant time.
/// Keys are hashes: whoever walks a chain still compares each row.
#[derive(Clone)]
pub(super) struct Index {
    pub(super) shape: Shape,
    chains: HashTable<Chain>,
    pub(super) links: Vec<Link>,
    /// The table's next index. A list of write-once cells lets a reader add one.
    pub(super) next: OnceLock<Box<Index>>,
}

#[derive(Clone, Copy)]
struct Chain {
    key: u32,
    first: u32,
}

/// The first row's `previous` is the last row; the last row's `next` is [`END`].
#[derive(Clone, Copy)]
pub(super) struct Link {
    previous: u32,
    pub(super) next: u32,
}

impl Index {
    pub(super) fn new(shape: Shape, rows: usize) -> Self {
        Self { shape, chains: HashTable::new(), links: Vec::with_capacity(rows), next: OnceLock::new() }
    }

    #[inline]
    pub(super) fn first(&self, key: u32) -> u32 {
        self.chains.find(spread(key), |chain| chain.key == key).map_or(END, |chain| chain.first)
    }

    /// Adds the table's next row, which may be vacant.
    pub(super) fn push(&mut self, row: Option<&[Term]>) {
        let id = self.links.len() as u32;
        let mut link = Link { previous: id, next: END };
        if let Some(key) = row.and_then(|row| self.shape.key_of(row)) {
            match self.chains.entry(spread(key), |chain| chain.key == key, |chain| spread(chain.key)) {
                Entry::Vacant(entry) => drop(entry.insert(Chain { key, first: id })),
                Entry::Occupied(entry) => {
                    link.previous =
                        std::mem::replace(&mut self.links[entry.get().first as usize].previous, id);
                    self.links[link.previous as usize].next = id;
                }
            }
        }
        self.links.push(link);
    }

    pub(super) fn unlink(&mut self, id: u32, row: &[Term]) {
        let Some(key) = self.shape.key_of(row) else { return };
        let Ok(mut entry) = self.chains.find_entry(spread(key), |chain| chain.key == key) else { return };
        let (first, Link { previous, next }) = (entry.get().first, self.links[id as usize]);
        if id != first {
            self.links[previous as usize].next = next;
            self.links[if next == END { first } else { next } as usize].previous = previous;
        } else if next == END {
            entry.remove();
        } else {
            entry.get_mut().first = next;
            self.links[next as usize].previous = previous;
        }
    }
}

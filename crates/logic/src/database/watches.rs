//! The solver's part in standing queries: each of its runs is kept, with what it read, until one of those changes.

use std::collections::BTreeSet;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use smallvec::SmallVec;

use crate::Term;
use crate::solve::Read;
use crate::table::{Shape, Table};

/// A [`crate::network::Remainder`] by number, and the values of its inputs.
pub(super) type Key = (usize, Arc<[Term]>);

#[derive(Clone)]
pub(super) struct Watch {
    pub(super) answers: Vec<Vec<Term>>,
    pub(super) reads: Vec<Read>,
}

#[derive(Clone, Default)]
pub(super) struct Watches {
    watches: HashMap<Key, Watch>,
    /// By topic and key of the read.
    readers: HashMap<(u32, u32), HashSet<Key>>,
    /// The shapes in which each topic has been read.
    shapes: HashMap<u32, SmallVec<[Shape; 2]>>,
    undo: Vec<(Key, Option<Watch>)>,
    /// The time at which those that read the clock last ran, now and at the start of the transaction.
    clock: i64,
    committed_clock: i64,
}

impl Watches {
    pub(super) fn at(now: i64) -> Self {
        Self { clock: now, ..Self::default() }
    }

    pub(super) fn keys(&self) -> impl Iterator<Item = Key> {
        self.watches.keys().cloned()
    }

    pub(super) fn answers(&self, key: &Key) -> &[Vec<Term>] {
        self.watches.get(key).map_or(&[], |watch| &watch.answers)
    }

    /// Adds the watches that the given rows may have changed.
    pub(super) fn wake(&self, table: &Table, rows: impl Iterator<Item = u32>, woken: &mut BTreeSet<Key>) {
        let topic = table.topic();
        let Some(shapes) = self.shapes.get(&topic) else { return };
        let mut keys: Vec<_> = rows
            .flat_map(|id| shapes.iter().filter_map(move |shape| shape.key_of(table.cells(id))))
            .collect();
        keys.sort_unstable();
        keys.dedup();
        woken.extend(keys.into_iter().filter_map(|key| self.readers.get(&(topic, key))).flatten().cloned());
    }

    /// Adds the watches that read an earlier time.
    pub(super) fn wake_at(&mut self, now: i64, woken: &mut BTreeSet<Key>) {
        if std::mem::replace(&mut self.clock, now) != now {
            woken.extend(
                self.readers.get(&(Read::CLOCK.topic, Read::CLOCK.key)).into_iter().flatten().cloned(),
            );
        }
    }

    pub(super) fn set(&mut self, key: Key, watch: Option<Watch>) {
        let before = self.replace(&key, watch);
        self.undo.push((key, before));
    }

    /// Leaves these for the next refresh, with the answers that they have.
    pub(super) fn put_off(&mut self, keys: impl Iterator<Item = Key>) {
        for key in keys {
            let answers = self.answers(&key).to_vec();
            self.set(key, Some(Watch { answers, reads: vec![Read::CLOCK] }));
        }
        self.clock = i64::MIN;
    }

    fn replace(&mut self, key: &Key, watch: Option<Watch>) -> Option<Watch> {
        let before = self.watches.remove(key);
        if before.as_ref().map(|watch| &watch.reads) != watch.as_ref().map(|watch| &watch.reads) {
            for read in before.iter().flat_map(|watch| &watch.reads) {
                let Some(readers) = self.readers.get_mut(&(read.topic, read.key)) else { continue };
                if readers.remove(key) && readers.is_empty() {
                    self.readers.remove(&(read.topic, read.key));
                }
            }
            for read in watch.iter().flat_map(|watch| &watch.reads) {
                self.readers.entry((read.topic, read.key)).or_default().insert(key.clone());
                let shapes = self.shapes.entry(read.topic).or_default();
                if !shapes.contains(&read.shape) {
                    shapes.push(read.shape);
                }
            }
        }
        self.watches.extend(watch.map(|watch| (key.clone(), watch)));
        before
    }

    pub(super) fn commit(&mut self) {
        self.undo = Vec::new();
        self.committed_clock = self.clock;
    }

    pub(super) fn rollback(&mut self) {
        for (key, watch) in std::mem::take(&mut self.undo).into_iter().rev() {
            self.replace(&key, watch);
        }
        self.clock = self.committed_clock;
    }
}

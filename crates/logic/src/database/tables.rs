//! The tables of one database. An empty table takes no memory.

use foldhash::HashMap;

use super::bits::Bits;
use crate::rules::Rules;
use crate::table::Table;
use crate::{Predicate, Relation};

#[derive(Clone)]
pub(crate) struct Tables {
    /// Those of the program's relations, then those of predicates that it never mentions.
    slots: Vec<Option<Box<Table>>>,
    undeclared: HashMap<Predicate, Relation>,
    unused: Vec<Relation>,
    /// The queries that have answers.
    pub(super) answered: Bits,
    /// How many rows hold, in all tables.
    pub(super) live: usize,
}

impl Tables {
    pub(super) fn new(rules: &Rules) -> Self {
        let slots = rules.schemas.iter().map(|_| None).collect();
        Self { slots, undeclared: HashMap::default(), unused: Vec::new(), answered: Bits::default(), live: 0 }
    }

    #[inline]
    pub(crate) fn get(&self, relation: Relation) -> Option<&Table> {
        self.slots[relation.index()].as_deref()
    }

    #[inline]
    pub(super) fn get_mut(&mut self, relation: Relation) -> Option<&mut Table> {
        self.slots[relation.index()].as_deref_mut()
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = (Relation, &Table)> {
        self.slots.iter().enumerate().filter_map(|(at, table)| Some((Relation(at as u32), table.as_deref()?)))
    }

    pub(crate) fn undeclared(&self, predicate: &Predicate) -> Option<&Table> {
        self.get(*self.undeclared.get(predicate)?)
    }

    /// The relation that holds a predicate's facts, if it has one yet.
    pub(super) fn stored(&self, rules: &Rules, predicate: &Predicate) -> Option<Relation> {
        let declared = rules.definitions.get(predicate).map(|definition| definition.stored);
        declared.or_else(|| self.undeclared.get(predicate).copied())
    }

    /// Gives a relation to a predicate that has none. It lasts until it is found empty at the end of a transaction.
    pub(super) fn declare(&mut self, predicate: &Predicate) -> Relation {
        let relation = self.unused.pop().unwrap_or_else(|| {
            if self.slots.len() == self.slots.capacity() {
                self.slots.reserve_exact(4 + self.undeclared.len() / 2);
            }
            self.slots.push(None);
            Relation(self.slots.len() as u32 - 1)
        });
        self.slots[relation.index()] = Some(Box::new(Table::new(predicate)));
        self.undeclared.insert(predicate.clone(), relation);
        relation
    }

    /// Takes a table out, to be changed and [put](Tables::put) back.
    #[inline]
    pub(super) fn take(&mut self, relation: Relation) -> Option<Box<Table>> {
        let table = self.slots[relation.index()].take()?;
        self.live -= table.live as usize;
        Some(table)
    }

    #[inline(always)]
    pub(super) fn put(&mut self, rules: &Rules, relation: Relation, table: Option<Box<Table>>) {
        let Some(table) = table else { return };
        self.live += table.live as usize;
        match rules.schemas.get(relation.index()).and_then(|schema| schema.query) {
            Some(query) if table.live == 0 => self.answered.remove(query as usize),
            Some(query) => self.answered.insert(query as usize),
            None => {}
        }
        self.slots[relation.index()] = Some(table);
    }

    /// Gives up a table in which no row holds, and closes the gaps in any other.
    #[inline]
    pub(super) fn tidy(&mut self, rules: &Rules, relation: Relation) -> Option<Box<Table>> {
        let slot = &mut self.slots[relation.index()];
        let Some(empty) = slot.take_if(|table| table.live == 0) else {
            slot.as_mut()?.tidy();
            return None;
        };
        if relation.index() >= rules.schemas.len() {
            self.undeclared.remove(&empty.predicate());
            self.unused.push(relation);
        }
        Some(empty)
    }
}

//! A database seen as a set of facts, each a term that may carry annotations.

use std::collections::{BTreeMap, BTreeSet};

use super::Database;
use crate::rules::{annotated_by, annotations_of, literals};
use crate::table::Table;
use crate::{Predicate, Relation, Term};

impl Database {
    /// Whether a predicate can be given facts; see [`crate::Builder::new`].
    pub fn is_open(&self, predicate: &Predicate) -> bool {
        self.program.rules.definitions.get(predicate).is_none_or(|definition| definition.open)
    }

    fn stored(&self, predicate: &Predicate) -> Option<Relation> {
        self.state.tables.stored(&self.program.rules, predicate)
    }

    /// Stores a ground literal, and says whether that changed anything. Its annotations join those it has.
    pub fn add(&mut self, fact: &Term) -> bool {
        if !fact.split_annotations().1.is_empty() {
            return literals(fact).iter().filter(|literal| self.add(literal)).count() > 0;
        }
        let Some(predicate) = fact.predicate() else { return false };
        self.annotated |= predicate.name.is_reserved() && annotated_by(&predicate).is_some();
        let relation = self.stored(&predicate).unwrap_or_else(|| self.state.tables.declare(&predicate));
        self.insert(relation, fact.args())
    }

    /// Removes an added fact, and says whether that changed anything. Given annotations, it removes just those,
    /// and the fact with the last of them.
    pub fn remove(&mut self, fact: &Term) -> bool {
        let (plain, given) = fact.split_annotations();
        let Some(predicate) = fact.predicate() else { return false };
        let Some(relation) = self.stored(&predicate) else { return false };
        let held = if self.annotated { self.annotations(&predicate, plain.args()) } else { Vec::new() };
        if !given.iter().all(|annotation| held.contains(annotation)) {
            return false;
        }
        let (dropped, kept): (Vec<_>, Vec<_>) =
            held.into_iter().partition(|held| given.is_empty() || given.contains(&held));
        let mut changed = false;
        if !dropped.is_empty() {
            changed = literals(&plain.clone().annotated(dropped))[1..]
                .iter()
                .filter(|row| self.remove(row))
                .count()
                > 0;
        }
        (kept.is_empty() && self.delete(relation, plain.args())) || changed
    }

    /// Whether a ground literal is a stored fact or an answer of an observed predicate, with all the annotations given.
    pub fn contains(&self, fact: &Term) -> bool {
        if !fact.split_annotations().1.is_empty() {
            return literals(fact).iter().all(|literal| self.contains(literal));
        }
        let Some(relation) = fact.predicate().and_then(|predicate| self.relation(&predicate)) else {
            return false;
        };
        [self.shared(relation), self.state.tables.get(relation)]
            .into_iter()
            .flatten()
            .any(|table| table.contains(fact.args()))
    }

    /// The annotations that were added to a fact.
    fn annotations(&self, predicate: &Predicate, args: &[Term]) -> Vec<Term> {
        let Some(relation) = self.stored(&annotations_of(predicate)) else { return Vec::new() };
        let pattern: Vec<_> = args.iter().cloned().map(Some).collect();
        let added = |row: &&[Term]| self.shared(relation).is_none_or(|table| !table.contains(row));
        self.select(relation, &pattern).filter(added).filter_map(|row| row.last().cloned()).collect()
    }

    fn is_stored(&self, relation: Relation) -> bool {
        self.program.rules.schemas.get(relation.index()).is_none_or(|schema| !schema.derived)
    }

    /// Everything that was added, by predicate and then oldest first. Adding it all to a new database, in this
    /// order, gives the same state. Annotations appear as facts of reserved predicates.
    pub fn image(&self) -> Vec<Term> {
        let stored = self.state.tables.iter().filter(|(relation, _)| self.is_stored(*relation));
        let mut tables: Vec<&Table> = stored.map(|(_, table)| table).collect();
        tables.sort_by_cached_key(|table| table.predicate());
        tables.into_iter().flat_map(|table| table.live_rows().map(|row| table.fact(row))).collect()
    }

    /// What this transaction has added to (`true`) and removed from the [image](Database::image), oldest first.
    pub fn image_changes(&self) -> impl Iterator<Item = (Term, bool)> {
        let stored = self.flips().filter(|(relation, ..)| self.is_stored(*relation));
        stored.map(|(_, table, id, holds)| (table.fact(table.cells(id)), holds))
    }

    /// The added facts as users know them: with their annotations, and none of the engine's own.
    pub fn facts(&self) -> Vec<Term> {
        let mut facts = self.image();
        facts.retain(|fact| fact.functor().is_some_and(is_users));
        if self.annotated {
            facts = facts.into_iter().map(|fact| self.with_annotations(fact)).collect();
        }
        facts
    }

    fn with_annotations(&self, fact: Term) -> Term {
        let mut annotations =
            fact.predicate().map(|predicate| self.annotations(&predicate, fact.args())).unwrap_or_default();
        annotations.sort();
        fact.annotated(annotations)
    }

    /// The changes that this transaction has made to [`Database::facts`], sorted. A fact whose annotations have
    /// changed goes and comes back.
    pub fn fact_changes(&self) -> Vec<(Term, bool)> {
        // For each touched fact: whether it has come or gone, and which annotations have.
        let mut touched: BTreeMap<Term, (bool, BTreeSet<Term>)> = BTreeMap::new();
        for (_, table, id, _) in self.flips().filter(|(relation, ..)| self.is_stored(*relation)) {
            let cells = table.cells(id);
            if is_users(&table.name) {
                touched.entry(table.fact(cells)).or_default().0 = true;
            } else if let (Some(predicate), [args @ .., annotation]) =
                (annotated_by(&table.predicate()), cells)
            {
                touched.entry(predicate.literal(args)).or_default().1.insert(annotation.clone());
            }
        }
        let mut changes = Vec::new();
        for (fact, (flipped, annotations)) in touched {
            let holds = self.contains(&fact);
            let after = if self.annotated { self.with_annotations(fact.clone()) } else { fact.clone() };
            if holds != flipped {
                let now: BTreeSet<_> = after.split_annotations().1.into_iter().cloned().collect();
                changes
                    .push((fact.annotated(now.symmetric_difference(&annotations).cloned().collect()), false));
            }
            changes.extend(holds.then_some((after, true)));
        }
        changes
    }
}

fn is_users(name: &crate::Symbol) -> bool {
    !name.is_reserved() && name.op() != Some(crate::term::Op::MyName)
}

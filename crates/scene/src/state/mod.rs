//! The state of affairs. The database holds it, with its variables frozen; the rest is there to find things in it.

mod index;
mod links;

use std::collections::BTreeSet;

use foldhash::HashMap;
use guildhall_logic::{Builder, Database, Evaluation, Limits, Predicate, Term};

pub(crate) use self::index::Bucket;
use self::index::Index;
pub(crate) use self::links::{Links, is_constraint};
use crate::budget::{Budget, KEEP, LOOKUP};
use crate::error::Result;
use crate::vocabulary::{ALARM, args_of, overlap};

#[derive(Clone)]
pub(crate) struct State {
    pub(crate) database: Database,
    pub(crate) links: Links,
    index: Index,
    /// Orders the facts of each predicate as the database does, so that a restored scene behaves the same.
    ages: HashMap<Term, u64>,
    next_age: u64,
    /// Facts deleted in this transaction. One that comes back has its old place.
    departed: HashMap<Term, u64>,
    /// Each change in this transaction, with the age of the fact if it was deleted.
    undo: Vec<(Term, Option<u64>)>,
    alarms: BTreeSet<(i64, Term)>,
}

fn is_own(fact: &Term) -> bool {
    fact.functor().is_some_and(|functor| functor.is_reserved())
}

fn alarm(fact: &Term) -> Option<(i64, Term)> {
    let [_, _, time, _] = args_of(fact, ALARM)?;
    Some((time.as_number()? as i64, fact.clone()))
}

impl State {
    pub(crate) fn new() -> Result<Self> {
        let program = Builder::new([], |_| true, Evaluation::Incremental).finish(Limits::default())?;
        Ok(Self {
            database: Database::new(program),
            links: Links::default(),
            index: Index::default(),
            ages: HashMap::default(),
            next_age: 0,
            departed: HashMap::default(),
            undo: Vec::new(),
            alarms: BTreeSet::new(),
        })
    }

    pub(crate) fn contains(&self, fact: &Term) -> bool {
        self.ages.contains_key(fact)
    }

    pub(crate) fn insert(&mut self, fact: &Term) -> bool {
        if self.contains(fact) {
            return false;
        }
        self.next_age += 1;
        let age = self.departed.remove(fact).unwrap_or(self.next_age);
        self.file(fact, age);
        self.undo.push((fact.clone(), None));
        self.database.add(&fact.freeze())
    }

    /// As [`State::insert`], at a price.
    pub(crate) fn add(&mut self, fact: &Term, budget: &Budget) -> Result<bool> {
        budget.spend(KEEP + fact.size() as usize)?;
        Ok(self.insert(fact))
    }

    pub(crate) fn remove(&mut self, fact: &Term) -> bool {
        let Some(age) = self.unfile(fact) else { return false };
        self.departed.insert(fact.clone(), age);
        self.undo.push((fact.clone(), Some(age)));
        self.database.remove(&fact.freeze())
    }

    fn file(&mut self, fact: &Term, age: u64) {
        self.ages.insert(fact.clone(), age);
        self.index.insert(age, fact);
        self.alarms.extend(alarm(fact));
        if !is_own(fact) {
            self.links.insert(fact);
        }
    }

    fn unfile(&mut self, fact: &Term) -> Option<u64> {
        let age = self.ages.remove(fact)?;
        self.index.remove(age, fact);
        if let Some(alarm) = alarm(fact) {
            self.alarms.remove(&alarm);
        } else if !is_own(fact) {
            self.links.remove(fact);
        }
        Some(age)
    }

    /// Buckets that hold at least the facts that unify with a pattern.
    pub(crate) fn candidates(&mut self, pattern: &Term, budget: &Budget) -> Result<Vec<Bucket>> {
        let (buckets, searched) = self.index.candidates(pattern);
        budget.spend(LOOKUP * (1 + searched))?;
        Ok(buckets)
    }

    /// The facts that [overlap] a pattern.
    pub(crate) fn overlapping(&mut self, pattern: &Term, budget: &Budget) -> Result<Vec<Term>> {
        let buckets = self.candidates(pattern, budget)?;
        let mut found = Vec::new();
        for (_, fact) in buckets.iter().flat_map(Bucket::iter) {
            budget.spend(1 + pattern.size().min(fact.size()) as usize / 8)?;
            found.extend(overlap(pattern, fact, &mut |_, _| {}).then(|| fact.clone()));
        }
        Ok(found)
    }

    pub(crate) fn first_alarm(&self) -> Option<&(i64, Term)> {
        self.alarms.first()
    }

    /// The arguments of stored facts, oldest first.
    pub(crate) fn rows<'a>(
        &'a self,
        predicate: &Predicate,
        pattern: &'a [Option<Term>],
    ) -> impl Iterator<Item = &'a [Term]> + use<'a> {
        self.database.rows(predicate, pattern)
    }

    /// The numbers in the one fact that the engine keeps under this name.
    pub(crate) fn register<const N: usize>(&self, name: &str) -> Option<[i64; N]> {
        let row = self.rows(&Predicate::new(name, N), &[]).next()?;
        let numbers: Option<Vec<_>> = row.iter().map(|cell| Some(cell.as_number()? as i64)).collect();
        numbers?.try_into().ok()
    }

    pub(crate) fn set_register<const N: usize>(&mut self, name: &str, values: [i64; N]) {
        let fact = |values: [i64; N]| Term::compound(name, values.map(|value| Term::number(value as f64)));
        if let Some(old) = self.register(name) {
            self.database.remove(&fact(old));
        }
        self.database.add(&fact(values));
    }

    pub(crate) fn commit(&mut self) {
        (self.undo, self.departed) = Default::default();
        // Committing can fail only in bringing standing queries up to date, and there are none.
        let _ = self.database.commit();
    }

    pub(crate) fn rollback(&mut self) {
        for (fact, age) in std::mem::take(&mut self.undo).into_iter().rev() {
            match age {
                Some(age) => self.file(&fact, age),
                None => drop(self.unfile(&fact)),
            }
        }
        self.departed = HashMap::default();
        self.database.rollback();
    }
}

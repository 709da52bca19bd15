//! Finds the facts that may unify with a pattern, when both can have variables at any depth.
//!
//! Facts are grouped by where their variables are. Within a group, the places that are known both in the facts and
//! in a pattern make a hash key, and each such set of places gets its index when it is first needed.

use std::collections::BTreeMap;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use foldhash::HashMap;
use guildhall_logic::{Predicate, Term};

use crate::vocabulary::{anything, is_open, same_outline};

/// Up to this many facts, scanning is as quick as hashing.
const SMALL: usize = 8;
/// Every index slows every change, so lookups of yet more shapes scan.
const MOST_INDEXES: usize = 24;
const DEEPEST: usize = 6;

/// Facts by age. A copy is cheap, so a search can hold one while it starts others.
#[derive(Clone)]
pub(crate) enum Bucket {
    One(u64, Term),
    Many(Arc<BTreeMap<u64, Term>>),
}

impl Bucket {
    pub(crate) fn len(&self) -> usize {
        match self {
            Self::One(..) => 1,
            Self::Many(facts) => facts.len(),
        }
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (u64, &Term)> {
        let (one, many) = match self {
            Self::One(age, fact) => (Some((age, fact)), None),
            Self::Many(facts) => (None, Some(facts.iter())),
        };
        one.into_iter().chain(many.into_iter().flatten()).map(|(age, fact)| (*age, fact))
    }

    fn insert(&mut self, age: u64, fact: &Term) {
        match self {
            Self::One(first, other) => {
                *self = Self::Many(Arc::new([(*first, other.clone()), (age, fact.clone())].into()))
            }
            Self::Many(facts) => drop(Arc::make_mut(facts).insert(age, fact.clone())),
        }
    }

    /// Says whether that was the last.
    fn remove(&mut self, age: u64) -> bool {
        let Self::Many(facts) = self else { return true };
        Arc::make_mut(facts).remove(&age);
        facts.is_empty()
    }
}

/// The places that go into a key.
#[derive(Clone, PartialEq, Eq)]
enum Shape {
    Nothing,
    Whole,
    /// The functor, and some of the arguments.
    Parts(Vec<Shape>),
}

impl Shape {
    /// `None` if no fact of this outline fits the pattern.
    fn common(outline: Option<&Term>, pattern: &Term, depth: usize) -> Option<Self> {
        let outline = outline.filter(|outline| !outline.is_ground());
        if is_open(pattern) || outline.is_some_and(is_open) || depth > DEEPEST {
            return Some(Self::Nothing);
        } else if outline.is_none() && pattern.is_ground() {
            return Some(Self::Whole);
        } else if outline.is_some_and(|outline| !same_outline(outline, pattern)) {
            return None;
        }
        let part = |(at, arg)| Self::common(outline.and_then(|it| it.args().get(at)), arg, depth + 1);
        pattern.args().iter().enumerate().map(part).collect::<Option<_>>().map(Self::Parts)
    }

    fn feed(&self, term: &Term, hasher: &mut impl Hasher) {
        match self {
            Self::Nothing => {}
            Self::Whole => term.hash(hasher),
            Self::Parts(parts) => {
                (term.functor(), term.args().len()).hash(hasher);
                parts.iter().zip(term.args()).for_each(|(part, arg)| part.feed(arg, hasher));
            }
        }
    }

    fn key(&self, term: &Term) -> u64 {
        let mut hasher = std::hash::BuildHasher::build_hasher(&foldhash::quality::FixedState::default());
        self.feed(term, &mut hasher);
        hasher.finish()
    }
}

/// A fact with `0` for each ground part and `_` for each open one.
fn outline(term: &Term, depth: usize) -> Term {
    match term.functor() {
        _ if term.is_ground() => Term::number(0.0),
        Some(functor) if !is_open(term) && depth <= DEEPEST => {
            Term::compound(functor, term.args().iter().map(|arg| outline(arg, depth + 1)))
        }
        _ => anything(),
    }
}

type Table = HashMap<u64, Bucket>;

fn file(table: &mut Table, key: u64, age: u64, fact: &Term) {
    table
        .entry(key)
        .and_modify(|bucket| bucket.insert(age, fact))
        .or_insert_with(|| Bucket::One(age, fact.clone()));
}

#[derive(Clone)]
struct Group {
    all: Bucket,
    indexes: Vec<(Shape, Table)>,
}

impl Group {
    fn candidates(&mut self, outline: &Term, pattern: &Term) -> Option<Bucket> {
        if self.all.len() <= SMALL {
            return Some(self.all.clone());
        }
        let shape = Shape::common(Some(outline), pattern, 0)?;
        if self.indexes.len() < MOST_INDEXES && self.indexes.iter().all(|(other, _)| *other != shape) {
            let mut table = Table::default();
            self.all.iter().for_each(|(age, fact)| file(&mut table, shape.key(fact), age, fact));
            self.indexes.push((shape.clone(), table));
        }
        match self.indexes.iter().find(|(other, _)| *other == shape) {
            Some((_, table)) => table.get(&shape.key(pattern)).cloned(),
            None => Some(self.all.clone()),
        }
    }
}

/// A predicate and, for the engine's own records, the rule that they belong to.
type Topic = (Option<Predicate>, Option<Term>);

fn topic(term: &Term) -> Topic {
    let own = term.functor().is_some_and(|functor| functor.is_reserved());
    (term.predicate(), term.args().first().filter(|_| own).cloned())
}

#[derive(Clone, Default)]
pub(crate) struct Index(HashMap<Topic, BTreeMap<Term, Group>>);

impl Index {
    pub(crate) fn insert(&mut self, age: u64, fact: &Term) {
        let add = |group: &mut Group| {
            group.all.insert(age, fact);
            group.indexes.iter_mut().for_each(|(shape, table)| file(table, shape.key(fact), age, fact));
        };
        let first = || Group { all: Bucket::One(age, fact.clone()), indexes: Vec::new() };
        self.0.entry(topic(fact)).or_default().entry(outline(fact, 0)).and_modify(add).or_insert_with(first);
    }

    pub(crate) fn remove(&mut self, age: u64, fact: &Term) {
        let (Some(groups), outline) = (self.0.get_mut(&topic(fact)), outline(fact, 0)) else { return };
        let Some(group) = groups.get_mut(&outline) else { return };
        for (shape, table) in &mut group.indexes {
            let key = shape.key(fact);
            if table.get_mut(&key).is_some_and(|bucket| bucket.remove(age)) {
                table.remove(&key);
            }
        }
        if group.all.remove(age) {
            groups.remove(&outline);
        }
    }

    /// Buckets that hold every fact that unifies with the pattern, and how many groups were searched for them.
    pub(crate) fn candidates(&mut self, pattern: &Term) -> (Vec<Bucket>, usize) {
        let Some(groups) = self.0.get_mut(&topic(pattern)) else { return (Vec::new(), 0) };
        (
            groups.iter_mut().filter_map(|(outline, group)| group.candidates(outline, pattern)).collect(),
            groups.len(),
        )
    }
}

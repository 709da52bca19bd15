//! Predicates.

use std::fmt;

use crate::{Symbol, Term};

/// A name and an arity, such as `play/3`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Predicate {
    /// The functor.
    pub name: Symbol,
    /// The number of arguments.
    pub arity: usize,
}

impl Predicate {
    /// `name/arity`.
    pub fn new(name: impl Into<Symbol>, arity: usize) -> Self {
        Self { name: name.into(), arity }
    }

    /// The literal of this predicate with the given arguments.
    pub fn literal(&self, args: &[Term]) -> Term {
        Term::compound(&self.name, args.iter().cloned())
    }
}

impl fmt::Display for Predicate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", Term::atom(&self.name), self.arity)
    }
}

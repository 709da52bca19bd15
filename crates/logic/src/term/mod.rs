//! Terms: the data of facts, and the syntax of formulas.

mod compound;
mod op;
mod order;
mod predicate;
mod print;
mod traverse;

use std::sync::Arc;

pub use compound::Compound;
pub(crate) use compound::{Args, mix};
pub(crate) use op::Op;
pub use predicate::Predicate;

use crate::Symbol;

/// How deeply terms may nest. Lists and chains of `&` or `|` count as one level, whatever their length.
pub const MAX_DEPTH: usize = 128;

/// A term or formula. It is cheap to clone, and prints as NPL that parses back to it.
///
/// It is an atom, a number, a string, a variable or a compound; operators and lists are compounds too.
#[derive(Clone)]
pub enum Term {
    /// `editor`, `'Editor'`, or the empty list.
    #[doc(hidden)]
    Atom(Symbol),
    /// `2` and `2.0` are the same number.
    #[doc(hidden)]
    Number(Number),
    /// `"text"`.
    #[doc(hidden)]
    String(Symbol),
    /// A variable's name and, once its clause is compiled, its slot.
    #[doc(hidden)]
    Var(Symbol, u32),
    /// A functor with arguments; operators and lists are compounds too.
    #[doc(hidden)]
    Compound(Arc<Compound>),
}

/// A double that is never NaN or negative zero. Infinity is the time `never`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Number(f64);

impl Number {
    /// The value.
    #[inline]
    pub fn get(self) -> f64 {
        self.0
    }
}

/// Stands wherever a term is needed and none will be read.
pub(crate) static ZERO: Term = Term::Number(Number(0.0));

impl Term {
    /// An atom.
    pub fn atom(name: impl Into<Symbol>) -> Self {
        Self::Atom(name.into())
    }

    /// A number. NaN becomes 0 and negative infinity the least finite number, as neither can be written.
    #[inline]
    pub fn number(value: f64) -> Self {
        Self::Number(Number(if value.is_nan() { 0.0 } else { value.max(f64::MIN) + 0.0 }))
    }

    /// A string.
    pub fn string(text: impl Into<Symbol>) -> Self {
        Self::String(text.into())
    }

    /// A variable. Each occurrence of `_` is a different one.
    pub fn variable(name: impl Into<Symbol>) -> Self {
        Self::Var(name.into(), 0)
    }

    /// `functor(args…)`, or an atom when there are no arguments.
    pub fn compound(functor: impl Into<Symbol>, args: impl IntoIterator<Item = Term>) -> Self {
        Self::build(functor.into(), args.into_iter().collect())
    }

    pub(crate) fn apply<const N: usize>(op: Op, args: [Term; N]) -> Self {
        Self::compound(op.symbol(), args)
    }

    /// A list.
    pub fn list(items: impl IntoIterator<Item = Term>) -> Self {
        Self::chain(Op::Cons, items.into_iter().collect(), Self::Atom(Op::Nil.symbol()))
    }

    /// `[items…|rest]`.
    #[doc(hidden)]
    pub fn list_before(items: Vec<Term>, rest: Term) -> Self {
        Self::chain(Op::Cons, items, rest)
    }

    /// `(items…)`. A single item stands for itself, and none gives the empty list.
    #[doc(hidden)]
    pub fn tuple(mut items: Vec<Term>) -> Self {
        match items.len() {
            0 | 1 => items.pop().unwrap_or_else(|| Self::list([])),
            _ => Self::compound(Op::Tuple.symbol(), items),
        }
    }

    /// The items of a tuple.
    #[doc(hidden)]
    pub fn as_tuple(&self) -> Option<&[Term]> {
        (self.op() == Some(Op::Tuple)).then(|| self.args())
    }

    pub(crate) fn chain(op: Op, items: Vec<Term>, end: Term) -> Self {
        items.into_iter().rev().fold(end, |rest, item| Self::apply(op, [item, rest]))
    }

    /// The formulas joined by `&`, or `true` when there are none.
    #[doc(hidden)]
    pub fn all(formulas: impl IntoIterator<Item = Term>) -> Self {
        let mut formulas: Vec<_> = formulas.into_iter().collect();
        let last = formulas.pop().unwrap_or_else(|| Self::Atom(Op::True.symbol()));
        Self::chain(Op::And, formulas, last)
    }

    /// `not self`.
    #[doc(hidden)]
    pub fn negated(self) -> Self {
        Self::apply(Op::Not, [self])
    }

    /// `self = other`.
    #[doc(hidden)]
    pub fn unified(self, other: Term) -> Self {
        Self::apply(Op::Unify, [self, other])
    }

    /// The goal that unifies `frozen` with this term, its unbound variables frozen as in an answer.
    #[doc(hidden)]
    pub fn freezes_to(self, frozen: Term) -> Self {
        Self::apply(Op::Freeze, [self, frozen])
    }

    /// The goal that unifies `thawed` with this term, its [unbound](Term::is_unbound) parts replaced by fresh variables.
    #[doc(hidden)]
    pub fn thaws_to(self, thawed: Term) -> Self {
        Self::apply(Op::Thaw, [self, thawed])
    }

    /// The name of an atom or compound.
    #[inline]
    pub fn functor(&self) -> Option<&Symbol> {
        match self {
            Self::Atom(name) => Some(name),
            Self::Compound(compound) => Some(&compound.functor),
            _ => None,
        }
    }

    /// The arguments of a compound; other terms have none.
    #[inline]
    pub fn args(&self) -> &[Term] {
        match self {
            Self::Compound(compound) => &compound.args,
            _ => &[],
        }
    }

    /// The name of an atom.
    pub fn as_atom(&self) -> Option<&Symbol> {
        match self {
            Self::Atom(name) if !matches!(name.op(), Some(Op::Nil | Op::Now)) => Some(name),
            _ => None,
        }
    }

    /// The value of a number.
    #[inline]
    pub fn as_number(&self) -> Option<f64> {
        match self {
            Self::Number(number) => Some(number.0),
            _ => None,
        }
    }

    /// The text of a string.
    pub fn as_string(&self) -> Option<&str> {
        match self {
            Self::String(text) => Some(text.as_str()),
            _ => None,
        }
    }

    /// The items of a list that ends properly.
    pub fn as_list(&self) -> Option<Vec<Term>> {
        let (items, end) = self.links(Op::Cons);
        (end.op() == Some(Op::Nil)).then(|| items.into_iter().cloned().collect())
    }

    /// The items of a chain of `op`, and the term that ends it.
    pub(crate) fn links(&self, op: Op) -> (Vec<&Term>, &Term) {
        let (mut items, mut rest) = (Vec::new(), self);
        while let (true, [item, next]) = (rest.op() == Some(op), rest.args()) {
            items.push(item);
            rest = next;
        }
        (items, rest)
    }

    /// A literal without its annotations, and the annotations.
    pub fn split_annotations(&self) -> (&Term, Vec<&Term>) {
        match (self.op(), self.args()) {
            (Some(Op::Annotated), [literal, annotations]) => (literal, annotations.links(Op::Cons).0),
            _ => (self, Vec::new()),
        }
    }

    /// `self[annotations…]`.
    pub fn annotated(self, annotations: Vec<Term>) -> Self {
        if annotations.is_empty() {
            self
        } else {
            Self::apply(Op::Annotated, [self, Self::list(annotations)])
        }
    }

    /// The predicate that this literal belongs to; `None` for formulas, built-ins, lists and plain data.
    #[doc(hidden)]
    pub fn predicate(&self) -> Option<Predicate> {
        match self.op() {
            None | Some(Op::MyName) => {
                Some(Predicate { name: self.functor()?.clone(), arity: self.args().len() })
            }
            Some(Op::Annotated) => self.args().first()?.predicate(),
            Some(_) => None,
        }
    }
}

impl From<Symbol> for Term {
    fn from(name: Symbol) -> Self {
        Self::Atom(name)
    }
}

impl serde::Serialize for Term {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> serde::Deserialize<'de> for Term {
    // Reads as `parse_stored` does.
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        crate::parse_stored(&String::deserialize(deserializer)?).map_err(serde::de::Error::custom)
    }
}

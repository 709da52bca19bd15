//! Terms: the data of facts, and the syntax of formulas.

mod op;
mod order;
mod print;
mod traverse;

use std::fmt;
use std::sync::Arc;

use smallvec::SmallVec;

pub(crate) use op::Op;

use crate::Symbol;

/// How deeply terms may nest. Lists and chains of `&` or `|` count as one level, whatever their length.
pub const MAX_DEPTH: usize = 128;

/// A term or formula. It is cheap to clone, and prints as NPL that parses back to it.
#[derive(Clone)]
pub enum Term {
    /// `editor`, `'Editor'`, or the empty list.
    Atom(Symbol),
    /// `2` and `2.0` are the same number.
    Number(Number),
    /// `"text"`.
    String(Symbol),
    /// A variable's name and, once its clause is compiled, its slot.
    Var(Symbol, u32),
    /// A functor with arguments; operators and lists are compounds too.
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

pub(crate) type Args = SmallVec<[Term; 3]>;

/// The inside of a compound term, with summaries that save walking it.
pub struct Compound {
    pub(crate) functor: Symbol,
    pub(crate) args: Args,
    fingerprint: u32,
    size: u32,
    depth: u16,
    flags: u8,
    pub(crate) op: Option<Op>,
}

const VARIABLES: u8 = 1;
const ARITHMETIC: u8 = 2;
const FROZEN: u8 = 4;

fn weight(text: &Symbol) -> u32 {
    u32::try_from(1 + text.as_str().len() / 16).unwrap_or(u32::MAX)
}

/// Adds one part to a fingerprint.
#[inline]
pub(crate) fn mix(fingerprint: u32, part: u32) -> u32 {
    let wide = (u64::from(fingerprint) << 32 | u64::from(part)).wrapping_add(0x243F_6A88_85A3_08D3);
    let product = u128::from(wide) * 0x9E37_79B9_7F4A_7C15;
    let folded = product as u64 ^ (product >> 64) as u64;
    (folded ^ (folded >> 32)) as u32
}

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

    pub(crate) fn build(functor: Symbol, args: Args) -> Self {
        let Some(last) = args.len().checked_sub(1) else { return Self::Atom(functor) };
        let op = functor.op().filter(|op| op.takes(args.len()));
        let mut flags = match op {
            Some(Op::Frozen) => FROZEN,
            Some(op) if op.is_arithmetic() => ARITHMETIC,
            _ => 0,
        };
        let (mut fingerprint, mut size, mut depth) = (functor.fingerprint(), weight(&functor), 1);
        for (position, arg) in args.iter().enumerate() {
            // Most arguments are plain atoms, which need none of the rest.
            if let Self::Atom(name) = arg
                && name.op().is_none()
            {
                (fingerprint, size) =
                    (mix(fingerprint, name.fingerprint()), size.saturating_add(weight(name)));
                continue;
            }
            let continues = position == last && op.is_some_and(Op::is_chain) && arg.op() == op;
            fingerprint = mix(fingerprint, arg.fingerprint());
            size = size.saturating_add(arg.size());
            depth = depth.max(arg.depth() + usize::from(!continues));
            flags |= arg.flags();
        }
        let depth = u16::try_from(depth).unwrap_or(u16::MAX);
        Self::Compound(Arc::new(Compound { functor, args, fingerprint, size, depth, flags, op }))
    }

    pub(crate) fn apply<const N: usize>(op: Op, args: [Term; N]) -> Self {
        Self::compound(op.symbol(), args)
    }

    /// A list.
    pub fn list(items: impl IntoIterator<Item = Term>) -> Self {
        Self::chain(Op::Cons, items.into_iter().collect(), Self::Atom(Op::Nil.symbol()))
    }

    /// `[items…|rest]`.
    pub fn list_before(items: Vec<Term>, rest: Term) -> Self {
        Self::chain(Op::Cons, items, rest)
    }

    /// `(items…)`. A single item stands for itself, and none gives the empty list.
    pub fn tuple(mut items: Vec<Term>) -> Self {
        match items.len() {
            0 | 1 => items.pop().unwrap_or_else(|| Self::list([])),
            _ => Self::compound(Op::Tuple.symbol(), items),
        }
    }

    /// The items of a tuple.
    pub fn as_tuple(&self) -> Option<&[Term]> {
        (self.op() == Some(Op::Tuple)).then(|| self.args())
    }

    pub(crate) fn chain(op: Op, items: Vec<Term>, end: Term) -> Self {
        items.into_iter().rev().fold(end, |rest, item| Self::apply(op, [item, rest]))
    }

    /// The formulas joined by `&`, or `true` when there are none.
    pub fn all(formulas: impl IntoIterator<Item = Term>) -> Self {
        let mut formulas: Vec<_> = formulas.into_iter().collect();
        let last = formulas.pop().unwrap_or_else(|| Self::Atom(Op::True.symbol()));
        Self::chain(Op::And, formulas, last)
    }

    /// `not self`.
    pub fn negated(self) -> Self {
        Self::apply(Op::Not, [self])
    }

    /// `self = other`.
    pub fn unified(self, other: Term) -> Self {
        Self::apply(Op::Unify, [self, other])
    }

    /// The goal that unifies `frozen` with this term, its unbound variables frozen as in an answer.
    pub fn freezes_to(self, frozen: Term) -> Self {
        Self::apply(Op::Freeze, [self, frozen])
    }

    /// The goal that unifies `thawed` with this term, its [unbound](Term::is_unbound) parts replaced by fresh variables.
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
    pub fn predicate(&self) -> Option<Predicate> {
        match self.op() {
            None | Some(Op::MyName) => {
                Some(Predicate { name: self.functor()?.clone(), arity: self.args().len() })
            }
            Some(Op::Annotated) => self.args().first()?.predicate(),
            Some(_) => None,
        }
    }

    /// Whether the term has no variables.
    #[inline]
    pub fn is_ground(&self) -> bool {
        self.flags() & VARIABLES == 0
    }

    /// Whether the term is a number, or arithmetic that may become one.
    pub fn is_numeric(&self) -> bool {
        matches!(self, Self::Number(_)) || self.op().is_some_and(Op::is_arithmetic)
    }

    /// Whether arithmetic or `now` occurs anywhere in the term.
    #[inline]
    pub fn has_arithmetic(&self) -> bool {
        self.flags() & ARITHMETIC != 0
    }

    /// Whether the term holds variables that [`Term::freeze`] made constant.
    #[inline]
    pub fn has_frozen(&self) -> bool {
        self.flags() & FROZEN != 0
    }

    /// Whether there is nothing in the term to bind or evaluate.
    #[inline]
    pub(crate) fn is_value(&self) -> bool {
        self.flags() & (VARIABLES | ARITHMETIC) == 0
    }

    /// The number of parts in the term. A name or string counts one more for every 16 bytes, so that size bounds
    /// the printed text too.
    #[inline]
    pub fn size(&self) -> u32 {
        match self {
            Self::Compound(compound) => compound.size,
            Self::Atom(text) | Self::String(text) | Self::Var(text, _) => weight(text),
            Self::Number(_) => 1,
        }
    }

    /// How deeply the term nests; see [`MAX_DEPTH`].
    #[inline]
    pub fn depth(&self) -> usize {
        match self {
            Self::Compound(compound) => compound.depth.into(),
            _ => 0,
        }
    }

    #[inline]
    pub(crate) fn op(&self) -> Option<Op> {
        match self {
            Self::Compound(compound) => compound.op,
            Self::Atom(name) => name.op().filter(|op| op.takes(0)),
            _ => None,
        }
    }

    #[inline]
    fn flags(&self) -> u8 {
        match self {
            Self::Compound(compound) => compound.flags,
            Self::Var(..) => VARIABLES,
            Self::Atom(name) if name.op() == Some(Op::Now) => ARITHMETIC,
            _ => 0,
        }
    }

    /// A hash of the term's content that takes constant time.
    #[inline(always)]
    pub(crate) fn fingerprint(&self) -> u32 {
        if let Self::Atom(name) = self { name.fingerprint() } else { self.any_fingerprint() }
    }

    fn any_fingerprint(&self) -> u32 {
        match self {
            Self::Atom(name) => name.fingerprint(),
            Self::Compound(compound) => compound.fingerprint,
            Self::Number(number) => mix((number.0.to_bits() >> 32) as u32, number.0.to_bits() as u32),
            Self::String(text) => !text.fingerprint(),
            Self::Var(name, slot) => mix(name.fingerprint(), *slot),
        }
    }
}

impl Drop for Compound {
    /// Frees a long list link by link; the default would recurse once for each.
    fn drop(&mut self) {
        if !self.op.is_some_and(Op::is_chain) {
            return;
        }
        let mut rest = self.args.pop();
        while let Some(Term::Compound(link)) = rest {
            rest = Arc::into_inner(link).and_then(|mut link| {
                link.op = None;
                link.args.pop()
            });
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
    /// Reads as [`crate::parse_stored`] does.
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        crate::parse_stored(&String::deserialize(deserializer)?).map_err(serde::de::Error::custom)
    }
}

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

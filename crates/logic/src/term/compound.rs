//! Compound terms, and the summaries that answer questions about any term without walking it.

use std::sync::Arc;

use smallvec::SmallVec;

use super::{Op, Term};
use crate::Symbol;

pub(crate) type Args = SmallVec<[Term; 3]>;

/// The inside of a compound term, with summaries that save walking it.
pub struct Compound {
    pub(crate) functor: Symbol,
    pub(crate) args: Args,
    pub(super) fingerprint: u32,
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

    /// Whether the term has no variables.
    #[inline]
    pub fn is_ground(&self) -> bool {
        self.flags() & VARIABLES == 0
    }

    /// Whether the term is a number, or arithmetic that may become one.
    #[doc(hidden)]
    pub fn is_numeric(&self) -> bool {
        matches!(self, Self::Number(_)) || self.op().is_some_and(Op::is_arithmetic)
    }

    /// Whether arithmetic or `now` occurs anywhere in the term.
    #[doc(hidden)]
    #[inline]
    pub fn has_arithmetic(&self) -> bool {
        self.flags() & ARITHMETIC != 0
    }

    /// Whether the term holds variables that [`Term::freeze`] made constant.
    #[doc(hidden)]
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
    #[doc(hidden)]
    #[inline]
    pub fn size(&self) -> u32 {
        match self {
            Self::Compound(compound) => compound.size,
            Self::Atom(text) | Self::String(text) | Self::Var(text, _) => weight(text),
            Self::Number(_) => 1,
        }
    }

    /// How deeply the term nests; see [`crate::MAX_DEPTH`].
    #[doc(hidden)]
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

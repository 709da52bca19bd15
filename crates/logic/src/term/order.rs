//! Equality and the standard order of terms: variables, numbers, strings, then atoms and compounds by name.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::{Op, Term};

impl PartialEq for Term {
    #[inline(always)]
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Atom(a), Self::Atom(b)) => a == b,
            (Self::Number(a), Self::Number(b)) => a == b,
            _ => self.is_same(other),
        }
    }
}

impl Eq for Term {}

impl Hash for Term {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u32(self.fingerprint());
    }
}

impl Ord for Term {
    fn cmp(&self, other: &Self) -> Ordering {
        let (mut left, mut right) = (self, other);
        loop {
            match (left, right) {
                (Self::Atom(a), Self::Atom(b)) if a.op().is_none() && b.op().is_none() => return a.cmp(b),
                (Self::Number(a), Self::Number(b)) => return a.0.total_cmp(&b.0),
                (Self::String(a), Self::String(b)) => return a.cmp(b),
                (Self::Var(a, i), Self::Var(b, j)) => return (i, a).cmp(&(j, b)),
                (Self::Compound(a), Self::Compound(b)) if Arc::ptr_eq(a, b) => return Ordering::Equal,
                _ => {}
            }
            let outline = left.outline().cmp(&right.outline());
            let (Ordering::Equal, [a @ .., a_last], [b @ .., b_last]) = (outline, left.args(), right.args())
            else {
                return outline;
            };
            match a.cmp(b) {
                Ordering::Equal => (left, right) = (a_last, b_last),
                unequal => return unequal,
            }
        }
    }
}

impl PartialOrd for Term {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Term {
    fn is_same(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Compound(a), Self::Compound(b)) => {
                Arc::ptr_eq(a, b) || (a.fingerprint == b.fingerprint && self.cmp(other).is_eq())
            }
            (Self::String(a), Self::String(b)) => a == b,
            (Self::Var(a, i), Self::Var(b, j)) => a == b && i == j,
            _ => false,
        }
    }

    fn outline(&self) -> (u8, Option<&crate::Symbol>, usize) {
        let rank = match self {
            Self::Var(..) => 0,
            Self::Number(_) => 1,
            Self::String(_) => 2,
            Self::Atom(_) if self.op() == Some(Op::Nil) => 3,
            _ if self.op() == Some(Op::Cons) => 4,
            _ => 5,
        };
        (rank, self.functor(), self.args().len())
    }
}

//! Which parts of a row a lookup knows.

use smallvec::SmallVec;

use crate::Term;
use crate::term::mix;

const COLUMNS: usize = 16;
const DEEP_COLUMNS: usize = 8;
const DEEP_ARGS: usize = 6;

/// One bit for each known column, then one for each known argument of a partly known column, so that
/// `done(_, draft, _)` can be looked up inside a column too. The last column bit stands for all further columns.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Shape(u64);

impl Shape {
    pub(crate) const NOTHING: Self = Self(0);

    #[inline]
    pub(crate) fn whole(arity: usize) -> Self {
        Self((1 << arity.min(COLUMNS)) - 1)
    }

    /// The shape of a pattern, and its known parts in the order that [`key`] takes them.
    pub(crate) fn of<T>(
        pattern: &[T],
        known: impl Fn(&T) -> bool,
        inside: impl Fn(&T) -> &[T],
    ) -> (Self, SmallVec<[&T; 8]>) {
        let (mut bits, mut parts) = (0, SmallVec::new());
        for column in 0..pattern.len().min(COLUMNS) {
            let covered = Self::covered(pattern, column);
            if covered.iter().all(&known) {
                bits |= 1 << column;
                parts.extend(covered);
            }
        }
        for (column, part) in pattern.iter().enumerate().take(DEEP_COLUMNS).filter(|(_, part)| !known(part)) {
            for (arg, part) in inside(part).iter().enumerate().take(DEEP_ARGS).filter(|(_, part)| known(part))
            {
                bits |= 1 << (COLUMNS + column * DEEP_ARGS + arg);
                parts.push(part);
            }
        }
        (Self(bits), parts)
    }

    /// As [`Shape::of`], for values of some of a row's first columns.
    pub(crate) fn of_prefix(pattern: &[Option<Term>]) -> (Self, SmallVec<[&Term; 8]>) {
        let columns = pattern.iter().take(COLUMNS - 1);
        (
            Self(columns.clone().rev().fold(0, |bits, value| bits << 1 | u64::from(value.is_some()))),
            columns.flatten().collect(),
        )
    }

    /// Four bits of the fingerprint of each known column among the first seven, and the mask of those bits.
    /// Scanning a small table compares these before it looks at any term.
    #[inline(always)]
    pub(crate) fn signature<T>(self, known: &[T], fingerprint: impl Fn(&T) -> u32) -> (u32, u32) {
        let (mut columns, mut mask, mut signature) = (self.0 as u32 & 0x7f, 0, 0);
        for part in known {
            if columns == 0 {
                break;
            }
            let shift = 4 * columns.trailing_zeros();
            (mask, signature) = (mask | 0xf << shift, signature | (fingerprint(part) & 0xf) << shift);
            columns &= columns - 1;
        }
        (mask, signature)
    }

    fn covered<T>(row: &[T], column: usize) -> &[T] {
        if column == COLUMNS - 1 { row.get(column..) } else { row.get(column..=column) }.unwrap_or_default()
    }

    /// The key of a row, or `None` if it lacks one of the parts and so matches no pattern of this shape.
    #[inline]
    pub(crate) fn key_of(self, row: &[Term]) -> Option<u32> {
        let (mut bits, mut key) = (self.0, 0);
        while bits != 0 {
            let bit = bits.trailing_zeros() as usize;
            bits &= bits - 1;
            key = match bit.checked_sub(COLUMNS) {
                None => Self::covered(row, bit).iter().map(Term::fingerprint).fold(key, mix),
                Some(deep) => {
                    mix(key, row.get(deep / DEEP_ARGS)?.args().get(deep % DEEP_ARGS)?.fingerprint())
                }
            };
        }
        Some(key)
    }
}

/// The key for the fingerprints of a pattern's known parts.
#[inline]
pub(crate) fn key(fingerprints: impl Iterator<Item = u32>) -> u32 {
    fingerprints.fold(0, mix)
}

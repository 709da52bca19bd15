//! Limits on evaluation, and the error for passing one.

use std::fmt;

use crate::{MAX_DEPTH, Predicate, Symbol, Term};

/// What one transaction may use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    /// Evaluation steps. A step is about one fact looked at or one goal tried.
    pub steps: u64,
    /// Facts held, stored and derived together.
    pub facts: usize,
    /// The [size](Term::size) of one term.
    pub term_size: u32,
}

/// Where stored facts come from, which decides how much work loading them may take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// Transactions within the limits made them, so loading ends, and must not fail however long it takes.
    Journal,
    /// A file that anyone may have written.
    Import,
}

impl Limits {
    /// For loading this many stored facts. Deriving again what many transactions derived needs the budget of many.
    pub fn for_restoring(facts: usize, origin: Origin) -> Self {
        let steps = match origin {
            Origin::Journal => u64::MAX,
            Origin::Import => 100 * Self::default().steps + 10_000 * facts as u64,
        };
        Self { steps, facts: usize::MAX, term_size: u32::MAX / 2 }
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self { steps: 20_000_000, facts: 5_000_000, term_size: 1_000_000 }
    }
}

/// The limit that evaluation ran into.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Exceeded {
    /// See [`Limits::steps`].
    #[error("evaluation did not finish within {0} steps")]
    Steps(u64),
    /// The solver's own stack is full.
    #[error("evaluation did not finish: the recursion is too deep")]
    Stack,
    /// See [`Limits::facts`].
    #[error("there would be more than {0} stored and derived facts")]
    Facts(usize),
    /// See [`Limits::term_size`].
    #[error("a term would have more than {0} parts")]
    TermSize(u32),
    /// See [`MAX_DEPTH`].
    #[error("a term would be nested more than {MAX_DEPTH} levels deep")]
    TermDepth,
    /// A count left the range of 32 bits.
    #[error("a count is too large")]
    Count,
}

/// Evaluation passed a limit. The transaction must be rolled back.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Error {
    /// Which limit.
    pub exceeded: Exceeded,
    /// The rule that was being evaluated: the recursive one, if there was one.
    pub rule: Option<Predicate>,
    /// The label of the query that needed it.
    pub within: Option<Symbol>,
}

impl Error {
    /// Says what was being evaluated, unless that is known already.
    pub fn within(mut self, label: &Symbol) -> Self {
        self.within.get_or_insert_with(|| label.clone());
        self
    }
}

impl From<Exceeded> for Error {
    fn from(exceeded: Exceeded) -> Self {
        Self { exceeded, rule: None, within: None }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.exceeded)?;
        if let Some(rule) = &self.rule {
            write!(f, ", in rule {rule}")?;
        }
        self.within.as_ref().map_or(Ok(()), |label| write!(f, ", while evaluating {label}"))
    }
}

impl std::error::Error for Error {}

/// What is left of the limits.
#[derive(Clone, Debug)]
pub(crate) struct Budget {
    left: u64,
    pub(crate) limits: Limits,
}

impl Budget {
    /// Keeping something costs more steps than looking at it, so that steps bound memory too.
    pub(crate) const KEEP: usize = 4;

    pub(crate) fn new(limits: Limits) -> Self {
        Self { left: limits.steps, limits }
    }

    #[inline]
    pub(crate) fn spend(&mut self, steps: usize) -> Result<(), Exceeded> {
        self.left = self.left.checked_sub(steps as u64).ok_or(Exceeded::Steps(self.limits.steps))?;
        Ok(())
    }

    pub(crate) fn spent(&self) -> u64 {
        self.limits.steps - self.left
    }

    /// Checks a term that evaluation has built or that is about to be stored.
    #[inline]
    pub(crate) fn admit(&self, term: &Term) -> Result<(), Exceeded> {
        if term.size() > self.limits.term_size {
            Err(Exceeded::TermSize(self.limits.term_size))
        } else if term.depth() > MAX_DEPTH {
            Err(Exceeded::TermDepth)
        } else {
            Ok(())
        }
    }
}

//! What is left of a transaction's limits.

use std::cell::Cell;

use guildhall_logic::{Exceeded, Limits, MAX_DEPTH, Term};

use crate::error::Result;

/// Steps are weighted so that they bound time and memory about as they do for norms.
pub(crate) const LOOKUP: usize = 8;
pub(crate) const KEEP: usize = 32;
pub(crate) const FIRING: usize = 128;

pub(crate) struct Budget {
    left: Cell<u64>,
    limits: Limits,
}

impl Budget {
    pub(crate) fn new(limits: Limits) -> Self {
        Self { left: Cell::new(limits.steps), limits }
    }

    pub(crate) fn spend(&self, steps: usize) -> Result<()> {
        self.left.set(self.left.get().checked_sub(steps as u64).ok_or(Exceeded::Steps(self.limits.steps))?);
        Ok(())
    }

    /// Checks the size and depth of a term that was built.
    pub(crate) fn admit(&self, term: &Term) -> Result<()> {
        if term.size() > self.limits.term_size {
            Err(Exceeded::TermSize(self.limits.term_size).into())
        } else if term.depth() > MAX_DEPTH {
            Err(Exceeded::TermDepth.into())
        } else {
            Ok(())
        }
    }
}

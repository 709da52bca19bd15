//! Bounds on what an organisation may cost.

use crate::{Error, Limit};

/// Bounds on what an organisation may cost. Passing one is an [`Error::LimitExceeded`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// Evaluation steps that one operation or query may take in one artifact.
    pub steps: u64,
    /// Facts in one artifact, stored and derived, counting its instances and their history.
    pub facts: usize,
    /// The parts in one term. A name or string counts one more for every 16 bytes.
    pub term_size: u32,
    /// Artifacts in one organisation.
    pub artifacts: usize,
    /// Bytes of program text in one norms artifact, over all its loads, or in one amended group or scheme.
    pub program_size: usize,
    /// Deadline instants that one advance of a manual clock may process. It also stops after this many changes,
    /// though never after fewer than 10,000.
    pub ticks: usize,
}

impl Limits {
    /// Why an advance must stop with `left` milliseconds to go, if it must, given what it has gathered. `bytes` is the
    /// size of that as it is stored.
    #[doc(hidden)]
    pub fn stop_advance(&self, ticks: usize, changes: usize, bytes: usize, left: i64) -> Option<Error> {
        (ticks >= self.ticks || changes.max(bytes / 256) >= self.ticks.max(10_000)).then(|| {
            let message = format!("the clock stopped {left} ms short, after {ticks} deadlines");
            Error::LimitExceeded { limit: Limit::Ticks, message }
        })
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            steps: 20_000_000,
            facts: 5_000_000,
            term_size: 100_000,
            artifacts: 1_000_000,
            program_size: 4 << 20,
            ticks: 1_000_000,
        }
    }
}

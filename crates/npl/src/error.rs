//! Why an interpreter did not do as asked.

use crate::Breach;

/// After any of these the transaction must be rolled back.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    /// Regimentation: a `fail` norm would be broken.
    #[error("norm {} fails with {}", .0.norm, .0.reason)]
    Refused(Breach),
    /// Evaluation passed a limit.
    #[error(transparent)]
    Limit(#[from] guildhall_logic::Error),
    /// A fact, a program or a deadline makes no sense.
    #[error("{0}")]
    Invalid(String),
}

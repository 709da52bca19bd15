//! Why a scenario could not be run to its end.

use std::io;

use guildhall_translator::{Problem, Problems};

/// Why a scenario could not be run to its end. A refused step is not one of these.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The scenario, or a file that it names, is unreadable or wrong.
    #[error("{0}")]
    Input(#[from] Problems),
    /// The target stopped answering, or turned the run away.
    #[error("{place}: {source}")]
    Target {
        /// The step at which it happened, as `file:line`.
        place: String,
        /// What the target said.
        source: Box<dyn std::error::Error + Send + Sync>,
    },
    /// The transcript could not be written.
    #[error("cannot write the transcript")]
    Output(#[source] io::Error),
}

impl From<Problem> for Error {
    fn from(problem: Problem) -> Self {
        Self::Input(problem.into())
    }
}

//! Why a question could not be put.

use guildhall_logic::Diagnostic;

/// Why a question could not be put. Running out of a budget is not an error but an undecided answer.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A formula is malformed, or names something that does not exist.
    #[error("{}", .diagnostic.message)]
    Formula {
        /// The formula as it was given.
        text: String,
        /// What is wrong, and where in `text`.
        diagnostic: Diagnostic,
    },
    /// The questions do not fit what is to be verified.
    #[error("{0}")]
    Question(String),
    /// The artifacts could not be set up.
    #[error(transparent)]
    Artifact(#[from] guildhall_artifact::Error),
}

impl Error {
    pub(crate) fn formula(text: &str, diagnostic: Diagnostic) -> Self {
        Self::Formula { text: text.to_owned(), diagnostic }
    }
}

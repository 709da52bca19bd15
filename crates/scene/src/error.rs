//! Why a scene did not do as asked.

use guildhall_logic::{Exceeded, Term};

/// After any of these the transaction must be rolled back.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The scene does not take this utterance.
    #[error("{message}")]
    Refused {
        /// Why, for programs: `not_speaker/2`, `wrong_state/3` or `too_many_utterances/2`.
        reason: Term,
        /// Why, for people.
        message: String,
    },
    /// Evaluation passed a limit.
    #[error(transparent)]
    Limit(#[from] guildhall_logic::Error),
    /// An illocution, a constraint or a stored state makes no sense.
    #[error("{0}")]
    Invalid(String),
}

impl From<Exceeded> for Error {
    fn from(exceeded: Exceeded) -> Self {
        Self::Limit(exceeded.into())
    }
}

impl Error {
    /// Names the rule that was at work.
    pub(crate) fn within(self, rule: &guildhall_logic::Symbol) -> Self {
        match self {
            Self::Limit(error) => Self::Limit(error.within(rule)),
            Self::Invalid(message) => Self::Invalid(format!("in {rule}, {message}")),
            refused => refused,
        }
    }
}

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

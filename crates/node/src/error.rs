use guildhall_artifact::OrganisationId;
use guildhall_translator::Problems;

use crate::Cursor;

/// Why a node did not do what was asked. Nothing has changed, except that in a cluster an operation that is
/// [`Unavailable`](Self::Unavailable) may yet take effect.
#[derive(Debug, Clone, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The organisation refused the operation or the query.
    #[error(transparent)]
    Artifact(#[from] guildhall_artifact::Error),
    /// The specification does not load.
    #[error("{0}")]
    Specification(Problems),
    /// The organisation does not exist, or no longer does.
    #[error("there is no organisation {0}")]
    NotFound(OrganisationId),
    /// The id is taken.
    #[error("there is already an organisation {0}")]
    AlreadyExists(OrganisationId),
    /// The request makes no sense: a malformed cursor or export, say, or a request id used twice.
    #[error("{0}")]
    InvalidArgument(String),
    /// Only a manual clock can be advanced.
    #[error("organisation {0} follows the real clock, which cannot be advanced")]
    RealClock(OrganisationId),
    /// The request would pass one of the node's [`Limits`](crate::Limits).
    #[error("{0}")]
    LimitExceeded(String),
    /// Too much is waiting already. The same request may succeed later.
    #[error("the server is overloaded: {0}; try again shortly")]
    Overloaded(String),
    /// The node is stopping, or cannot write. The same request may succeed later.
    #[error("{0}")]
    Unavailable(String),
    /// What follows the cursor is no longer retained, or belongs to an earlier organisation.
    #[error("the cursor is too old, or from another organisation; start again without it")]
    CursorExpired,
    /// The watcher fell too far behind.
    #[error("the watcher fell too far behind; resume from cursor {cursor}")]
    TooSlow {
        /// Where to resume.
        cursor: Cursor,
    },
    /// The watch ended because the node is stopping, or had to load the organisation again.
    #[error("{reason}; resume from cursor {cursor}")]
    Interrupted {
        /// Where to resume.
        cursor: Cursor,
        /// Why it ended.
        reason: String,
    },
    /// The store cannot be opened or read.
    #[error(transparent)]
    Store(#[from] guildhall_store::Error),
}

impl Error {
    pub(crate) fn stopping() -> Self {
        Self::Unavailable("the server is stopping".into())
    }

    /// What a node of a cluster says when it has lost its place in the log.
    pub(crate) fn behind() -> Self {
        Self::Unavailable("the node is catching up with its cluster".into())
    }

    /// Stored data that passed its checksum and still makes no sense.
    pub(crate) fn damaged(place: impl Into<String>, problem: impl ToString) -> Self {
        Self::Store(guildhall_store::Error::Damaged { place: place.into(), problem: problem.to_string() })
    }
}

impl From<tokio::task::JoinError> for Error {
    fn from(error: tokio::task::JoinError) -> Self {
        if error.is_cancelled() {
            Self::stopping()
        } else {
            Self::Unavailable(format!("internal error: {error}"))
        }
    }
}

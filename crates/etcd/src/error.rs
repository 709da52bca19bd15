use tonic::{Code, Status};

/// Why a call to etcd failed. A write that fails may have been applied all the same.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An endpoint or a certificate cannot be used.
    #[error("{0}")]
    Configuration(String),
    /// The endpoint is down, cut off, or has no leader.
    #[error("no answer from etcd at {endpoint}: {cause}")]
    Unreachable {
        /// The endpoint that was tried.
        endpoint: String,
        /// What went wrong.
        cause: String,
    },
    /// The user, its password or its permissions will not do.
    #[error("etcd denies access: {0}")]
    Denied(String),
    /// The revision is no longer kept.
    #[error("etcd has compacted the revision")]
    Compacted,
    /// The lease has expired, or was revoked.
    #[error("the lease is gone")]
    LeaseGone,
    /// Any other answer, such as that its database is full.
    #[error("etcd refuses: {0}")]
    Refused(String),
}

impl Error {
    pub(crate) fn from_status(status: &Status, endpoint: &str) -> Self {
        let message = status.message();
        match status.code() {
            Code::Unauthenticated | Code::PermissionDenied => Self::Denied(message.into()),
            Code::InvalidArgument | Code::FailedPrecondition
                if message.contains("auth") || message.contains("user name") =>
            {
                Self::Denied(message.into())
            }
            Code::OutOfRange if message.contains("compacted") => Self::Compacted,
            Code::NotFound => Self::LeaseGone,
            Code::InvalidArgument | Code::ResourceExhausted | Code::OutOfRange => {
                Self::Refused(message.into())
            }
            _ => match std::error::Error::source(status) {
                Some(source) => Self::unreachable(endpoint, root_cause(source)),
                None => Self::unreachable(endpoint, message),
            },
        }
    }

    pub(crate) fn unreachable(endpoint: &str, cause: impl Into<String>) -> Self {
        Self::Unreachable { endpoint: endpoint.into(), cause: cause.into() }
    }
}

/// The outer errors say only "transport error".
pub(crate) fn root_cause(mut error: &(dyn std::error::Error + 'static)) -> String {
    while let Some(source) = error.source() {
        error = source;
    }
    error.to_string()
}

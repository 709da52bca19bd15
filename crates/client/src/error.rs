//! Why a call failed.

use guildhall_proto::v1::{ErrorDetail, Refusal};
use tonic::{Code, Status};

/// Why a call failed.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The operation would have broken a regimented norm, and changed nothing.
    #[error("{}", .0.message)]
    Refused(Box<Refusal>),
    /// The server would not or could not do it, for any other reason.
    #[error("{}", .detail.message)]
    Failed {
        /// The kind of failure.
        code: Code,
        /// The particulars.
        detail: Box<ErrorDetail>,
    },
    /// No answer came from a Guildhall server. An operation may or may not have been applied.
    #[error("no answer from {url}: {cause}")]
    #[non_exhaustive]
    Connection {
        /// The server's address.
        url: String,
        /// What went wrong.
        cause: String,
    },
    /// The address, token or certificate given to the client cannot be used.
    #[error("{0}")]
    Configuration(String),
}

impl Error {
    /// The gRPC status code.
    pub fn code(&self) -> Code {
        match self {
            Self::Refused(_) => Code::FailedPrecondition,
            Self::Failed { code, .. } => *code,
            Self::Connection { .. } => Code::Unavailable,
            Self::Configuration(_) => Code::InvalidArgument,
        }
    }

    /// The server's reason as a term, such as `role_cardinality(editor,team,2,1)`, if the server answered.
    pub fn reason(&self) -> Option<&str> {
        match self {
            Self::Refused(refusal) => Some(&refusal.reason),
            Self::Failed { detail, .. } => Some(&detail.reason),
            Self::Connection { .. } | Self::Configuration(_) => None,
        }
    }

    pub(crate) fn from_status(status: &Status, url: &str) -> Self {
        let code = status.code();
        match ErrorDetail::from_status(status) {
            Some(ErrorDetail { refusal: Some(refusal), .. }) => Self::Refused(Box::new(refusal)),
            Some(detail) => Self::Failed { code, detail: Box::new(detail) },
            None if code == Code::Unimplemented => Self::Failed {
                code,
                detail: Box::new(ErrorDetail {
                    name: "unimplemented".into(),
                    reason: "unimplemented".into(),
                    message: format!("{url} does not have this call: it is older, or not a Guildhall server"),
                    ..Default::default()
                }),
            },
            None => match std::error::Error::source(status) {
                Some(source) => Self::connection(url, source),
                None => Self::Connection { url: url.into(), cause: status.message().into() },
            },
        }
    }

    /// Keeps the innermost cause, as the outer ones say only "transport error".
    pub(crate) fn connection(url: &str, mut error: &(dyn std::error::Error + 'static)) -> Self {
        while let Some(source) = error.source() {
            error = source;
        }
        let mut cause = error.to_string();
        // `openssl req -x509` makes such certificates unless told not to, and rustls does not explain.
        if cause.contains("CaUsedAsEndEntity") {
            cause =
                "its certificate is marked as an authority's; make one with basicConstraints=CA:FALSE".into();
        }
        Self::Connection { url: url.into(), cause }
    }

    /// Whether the same call may succeed in a moment.
    pub(crate) fn is_transient(&self) -> bool {
        match self {
            Self::Failed { code: Code::ResourceExhausted, detail } => {
                matches!(detail.name.as_str(), "overloaded" | "too_slow")
            }
            _ => self.code() == Code::Unavailable,
        }
    }
}

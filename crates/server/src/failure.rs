//! Why a call failed: a status code, a reason term and a sentence.

use guildhall_artifact::{self as artifact, Refusal};
use guildhall_logic::Term;
use guildhall_node as node;
use guildhall_proto::v1::{self, ErrorDetail};
use guildhall_translator::Problems;
use prost::Message;
use tonic::{Code, Status};

use crate::wire::file::write_problem;

/// The most problems of a specification that a reply lists.
pub(crate) const PROBLEMS: usize = 100;

const NOT_A_NODE: &str = "not_a_node";

/// Why a call failed.
#[derive(Debug)]
pub(crate) struct Failure {
    code: Code,
    detail: Box<ErrorDetail>,
}

impl Failure {
    fn new(code: Code, reason: &Term, message: impl Into<String>) -> Self {
        let name =
            reason.functor().or(reason.as_atom()).map(|name| name.as_str().to_owned()).unwrap_or_default();
        let detail =
            ErrorDetail { name, reason: reason.to_string(), message: message.into(), ..Default::default() };
        Self { code, detail: Box::new(detail) }
    }

    fn named(code: Code, name: &str, message: impl Into<String>) -> Self {
        Self::new(code, &Term::atom(name), message)
    }

    pub(crate) fn invalid(message: impl Into<String>) -> Self {
        artifact::Error::invalid(message).into()
    }

    pub(crate) fn unauthenticated(message: impl Into<String>) -> Self {
        Self::named(Code::Unauthenticated, "unauthenticated", message)
    }

    pub(crate) fn token_expired() -> Self {
        Self::named(Code::Unauthenticated, "token_expired", "the token has expired")
    }

    pub(crate) fn denied(message: impl Into<String>) -> Self {
        Self::named(Code::PermissionDenied, "permission_denied", message)
    }

    pub(crate) fn not_a_node() -> Self {
        Self::named(Code::PermissionDenied, NOT_A_NODE, "only a node of the cluster may pass a call on")
    }

    pub(crate) fn is_not_a_node(headers: &http::HeaderMap) -> bool {
        let denial =
            Status::from_header_map(headers).filter(|status| status.code() == Code::PermissionDenied);
        denial.as_ref().and_then(ErrorDetail::from_status).is_some_and(|detail| detail.name == NOT_A_NODE)
    }

    pub(crate) fn is_no_organisation(headers: &http::HeaderMap, id: &artifact::OrganisationId) -> bool {
        let status = Status::from_header_map(headers).filter(|status| status.code() == Code::NotFound);
        let reason = || Self::from(node::Error::NotFound(id.clone())).detail.reason;
        status.as_ref().and_then(ErrorDetail::from_status).is_some_and(|detail| detail.reason == reason())
    }

    /// Has the form of the engine's limits.
    pub(crate) fn limit(limit: &str, message: String) -> Self {
        let reason = Term::compound("limit_exceeded", [Term::atom(limit), Term::string(message.as_str())]);
        Self::new(Code::ResourceExhausted, &reason, message)
    }

    pub(crate) fn overloaded(why: impl Into<String>) -> Self {
        node::Error::Overloaded(why.into()).into()
    }

    pub(crate) fn timed_out(seconds: u64) -> Self {
        Self::named(Code::DeadlineExceeded, "timed_out", format!("the call took more than {seconds} s"))
    }

    /// The cause goes to the log only, as it may name the server's files.
    pub(crate) fn internal(cause: &dyn std::error::Error) -> Self {
        tracing::error!(%cause, "call failed");
        Self::named(Code::Internal, "internal", "the server failed; its log says why")
    }

    /// Tells a watcher where to resume.
    pub(crate) fn at(mut self, cursor: impl ToString) -> Self {
        self.detail.cursor = cursor.to_string();
        self
    }

    pub(crate) fn into_detail(self) -> ErrorDetail {
        *self.detail
    }
}

pub(crate) fn write_refusal(refusal: &Refusal) -> v1::Refusal {
    v1::Refusal {
        norm: refusal.norm.as_str().into(),
        reason: refusal.reason.to_string(),
        artifact: refusal.artifact.to_string(),
        message: refusal.message.clone(),
    }
}

/// Cuts a detail down to about `bytes`, giving up first what is least use.
pub(crate) fn shorten(detail: &mut ErrorDetail, bytes: usize) {
    let share = bytes / 8;
    let cut = |text: &mut String| {
        if text.len() > share {
            text.truncate(text.floor_char_boundary(share));
            text.push('…');
        }
    };
    detail.truncated = true;
    cut(&mut detail.name);
    cut(&mut detail.message);
    if detail.reason.len() > share {
        detail.reason.clone_from(&detail.name);
    }
    if let Some(refusal) = &mut detail.refusal {
        cut(&mut refusal.norm);
        refusal.message.clone_from(&detail.message);
        refusal.reason.clone_from(&detail.reason);
    }
    while detail.encoded_len() > bytes && detail.problems.pop().is_some() {}
}

impl From<Failure> for Status {
    fn from(failure: Failure) -> Self {
        failure.detail.into_status(failure.code)
    }
}

impl From<artifact::Error> for Failure {
    fn from(error: artifact::Error) -> Self {
        use artifact::Error::*;
        let code = match error {
            NotFound { .. } => Code::NotFound,
            AlreadyExists { .. } => Code::AlreadyExists,
            InvalidArgument { .. } => Code::InvalidArgument,
            NotOwner { .. } | NotParticipant { .. } => Code::PermissionDenied,
            LimitExceeded { .. } => Code::ResourceExhausted,
            _ => Code::FailedPrecondition,
        };
        let mut failure = Self::new(code, &error.reason(), error.to_string());
        if let Refused(refusal) = &error {
            failure.detail.refusal = Some(write_refusal(refusal));
        }
        failure
    }
}

impl From<Problems> for Failure {
    fn from(problems: Problems) -> Self {
        let mut listed: Vec<_> = problems.iter().collect();
        listed.sort_by_key(|problem| !problem.is_error());
        listed.truncate(PROBLEMS);
        let message: Vec<_> = listed.iter().map(ToString::to_string).collect();
        let mut failure = Self::named(Code::InvalidArgument, "invalid_specification", message.join("\n"));
        failure.detail.truncated = listed.len() < problems.len();
        failure.detail.problems = listed.into_iter().map(write_problem).collect();
        failure
    }
}

impl From<node::Error> for Failure {
    fn from(error: node::Error) -> Self {
        use node::Error::*;
        let message = error.to_string();
        match error {
            Artifact(error) => error.into(),
            Specification(problems) => problems.into(),
            NotFound(id) => {
                let reason = Term::compound("not_found", [Term::atom("organisation"), id.to_term()]);
                Self::new(Code::NotFound, &reason, message)
            }
            AlreadyExists(id) => {
                Self::new(Code::AlreadyExists, &Term::compound("already_exists", [id.to_term()]), message)
            }
            InvalidArgument(_) | RealClock(_) => Self::invalid(message),
            LimitExceeded(_) => Self::limit("server", message),
            Overloaded(_) => Self::named(Code::ResourceExhausted, "overloaded", message),
            Unavailable(_) => Self::named(Code::Unavailable, "unavailable", message),
            CursorExpired => Self::named(Code::OutOfRange, "cursor_expired", message),
            TooSlow { cursor } => Self::named(Code::ResourceExhausted, "too_slow", message).at(cursor),
            Interrupted { cursor, .. } => Self::named(Code::Unavailable, "unavailable", message).at(cursor),
            other => Self::internal(&other),
        }
    }
}

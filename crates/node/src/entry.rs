//! What a caller sends along with an operation, and what comes back.

use std::sync::Arc;

use guildhall_artifact::{AgentId, ArtifactId, Change, MAX_ID_LENGTH};
use xxhash_rust::xxh3::Xxh3Default;

use crate::{Cursor, Error};

/// How to treat a request that changes something.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Request {
    /// A retry by the same agent with the same id gets the first answer. Empty counts as none.
    pub id: Option<String>,
    /// Only say what would happen. The id is then neither looked up nor remembered.
    pub dry_run: bool,
}

impl Request {
    /// A request that can be retried safely.
    pub fn with_id(id: impl Into<String>) -> Self {
        Self { id: Some(id.into()), dry_run: false }
    }

    /// A request that changes nothing.
    pub fn dry_run() -> Self {
        Self { id: None, dry_run: true }
    }

    /// The id under which to remember the answer.
    pub(crate) fn effective_id(&self) -> Result<Option<&str>, Error> {
        match self.id.as_deref() {
            Some(id) if id.len() > MAX_ID_LENGTH => Err(Error::InvalidArgument(format!(
                "the request id is {} bytes long, and the most is {MAX_ID_LENGTH}",
                id.len()
            ))),
            id => Ok(id.filter(|id| !id.is_empty() && !self.dry_run)),
        }
    }
}

/// A transaction: the answer to an operation, and a line of the history.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Entry {
    /// The place just after it. For a dry run, the place at which it was tried.
    pub cursor: Cursor,
    /// When it happened by the organisation's clock, in milliseconds since 1970.
    pub time: i64,
    /// Who asked; nobody if a deadline passed.
    pub agent: Option<AgentId>,
    /// The operation as a scenario step has it after the agent, such as `adopt-role team editor` or
    /// `advance 1 day`; or `deadline` and the artifact.
    pub operation: String,
    /// The artifact that the operation named.
    pub artifact: Option<ArtifactId>,
    /// The request's id.
    pub request_id: Option<String>,
    /// What it changed, in order.
    pub changes: Vec<Change>,
    /// For an advance of the clock: the deadlines whose consequences were rolled back, or why the
    /// clock stopped short.
    pub errors: Vec<guildhall_artifact::Error>,
}

impl Entry {
    pub(crate) fn new(
        cursor: Cursor,
        time: i64,
        agent: Option<AgentId>,
        operation: String,
        artifact: Option<ArtifactId>,
        identity: Option<&Identity>,
    ) -> Self {
        let request_id = identity.map(|identity| identity.key.1.as_ref().to_owned());
        Self { cursor, time, agent, operation, artifact, request_id, changes: Vec::new(), errors: Vec::new() }
    }
}

pub(crate) type RequestKey = (AgentId, Arc<str>);

/// A request as the ledger remembers it.
#[derive(Clone, Debug)]
pub(crate) struct Identity {
    pub(crate) key: RequestKey,
    pub(crate) fingerprint: u64,
}

impl Identity {
    /// `content` is all that tells this request from another.
    pub(crate) fn of(
        request: &Request,
        agent: &AgentId,
        content: impl IntoIterator<Item = impl AsRef<[u8]>>,
    ) -> Result<Option<Self>, Error> {
        Ok(request.effective_id()?.map(|id| {
            let mut hasher = Xxh3Default::new();
            for part in content {
                hasher.update(&(part.as_ref().len() as u64).to_le_bytes());
                hasher.update(part.as_ref());
            }
            Self { key: (agent.clone(), id.into()), fingerprint: hasher.digest() }
        }))
    }

    pub(crate) fn reused(&self) -> Error {
        let (agent, id) = &self.key;
        Error::InvalidArgument(format!("{agent} has already used request id {id:?} for a different request"))
    }
}

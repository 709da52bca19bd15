//! The refusals that had a request id. A first try that was held up on one node must not succeed after its
//! retry was refused on another, so these are in the log and in snapshots, and verdicts depend on them.

use std::sync::Arc;

use guildhall_artifact as artifact;
use guildhall_store::Cause;
use prost::Message;

use super::format::Refusal;
use crate::entry::Identity;
use crate::ledger::{RecentRefusals, Remembered};
use crate::{Refused, codec};

#[derive(Default)]
pub(crate) struct Refusals(RecentRefusals<Arc<Refusal>>);

impl Refusals {
    pub(super) fn remember(&mut self, refusal: Refusal) {
        let Ok(Some(Identity { key, .. })) = codec::identity(&refusal.cause) else { return };
        let size = refusal.encoded_len();
        self.0.insert(key, Arc::new(refusal), size);
    }

    pub(crate) fn recall(&self, identity: &Identity) -> Option<Remembered> {
        let refusal = self.0.get(&identity.key)?;
        let same = refusal.cause.fingerprint == identity.fingerprint;
        Some(Remembered::Failed(if same { refusal.error().into() } else { identity.reused() }))
    }

    /// Oldest first.
    pub(super) fn all(&self) -> Vec<Arc<Refusal>> {
        self.0.iter().cloned().collect()
    }
}

impl Refusal {
    pub(super) fn new(cause: Cause, acting_for: String, error: &artifact::Error) -> Self {
        Self { cause, acting_for, error: serde_json::to_string(error).unwrap_or_default() }
    }

    fn error(&self) -> artifact::Error {
        serde_json::from_str(&self.error).unwrap_or_else(|_| {
            artifact::Error::invalid("the request was refused, for a reason that this version cannot read")
        })
    }

    /// What watchers are told, if a norm refused it.
    pub(super) fn notice(&self) -> Option<Refused> {
        let artifact::Error::Refused(refusal) = self.error() else { return None };
        Some(Refused {
            time: self.cause.time,
            agent: self.cause.agent.parse().ok()?,
            acting_for: self.acting_for.parse().ok(),
            operation: self.cause.operation.clone(),
            artifact: self.cause.artifact.parse().ok(),
            refusal,
        })
    }
}

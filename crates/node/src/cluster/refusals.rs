//! The refusals that had a request id. A first try that was held up on one node must not succeed after its
//! retry was refused on another, so these are in the log and in snapshots, and verdicts depend on them.

use std::collections::VecDeque;
use std::sync::Arc;

use foldhash::HashMap;
use guildhall_artifact as artifact;
use guildhall_store::Cause;
use prost::Message;

use super::format::Refusal;
use crate::entry::{Identity, RequestKey};
use crate::ledger::Remembered;
use crate::{Refused, codec};

// All nodes must forget alike, so these are part of the stored form.
const MOST: usize = 10_000;
const MOST_BYTES: usize = 8 << 20;

#[derive(Default)]
pub(crate) struct Refusals {
    by_key: HashMap<RequestKey, Arc<Refusal>>,
    order: VecDeque<RequestKey>,
    bytes: usize,
}

impl Refusals {
    pub(super) fn remember(&mut self, refusal: Refusal) {
        let Ok(Some(Identity { key, .. })) = codec::identity(&refusal.cause) else { return };
        self.bytes += refusal.encoded_len();
        self.order.push_back(key.clone());
        self.by_key.insert(key, Arc::new(refusal));
        while (self.order.len() > MOST || self.bytes > MOST_BYTES)
            && let Some(oldest) = self.order.pop_front()
        {
            self.bytes -= self.by_key.remove(&oldest).map_or(0, |refusal| refusal.encoded_len());
        }
    }

    pub(crate) fn recall(&self, identity: &Identity) -> Option<Remembered> {
        let refusal = self.by_key.get(&identity.key)?;
        let same = refusal.cause.fingerprint == identity.fingerprint;
        Some(Remembered::Failed(if same { refusal.error().into() } else { identity.reused() }))
    }

    /// Oldest first.
    pub(super) fn all(&self) -> Vec<Arc<Refusal>> {
        self.order.iter().filter_map(|key| self.by_key.get(key).cloned()).collect()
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

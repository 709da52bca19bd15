//! The retained transactions, and the request ids that lead to them.

use std::collections::VecDeque;

use foldhash::HashMap;
use guildhall_store::PackedEntry;

use crate::entry::{Identity, RequestKey};
use crate::{Error, Limits};

/// Refusals are never stored, so their request ids are remembered in memory alone, and fewer of them.
const REFUSALS: usize = 10_000;
const REFUSAL_BYTES: usize = 8 << 20;

pub(crate) struct History {
    forgotten: u64,
    entries: VecDeque<(PackedEntry, Option<RequestKey>)>,
    bytes: usize,
    requests: HashMap<RequestKey, (u64, Answer)>,
    refusals: VecDeque<(RequestKey, usize)>,
    refusal_bytes: usize,
}

enum Answer {
    Committed(u64),
    Refused(Box<guildhall_artifact::Error>),
}

/// The first answer to a request.
pub(crate) enum Remembered {
    Committed(u64, PackedEntry),
    Failed(Error),
}

impl History {
    pub(crate) fn new(forgotten: u64) -> Self {
        let (entries, refusals) = (VecDeque::new(), VecDeque::new());
        Self { forgotten, entries, bytes: 0, requests: HashMap::default(), refusals, refusal_bytes: 0 }
    }

    pub(crate) fn forgotten(&self) -> u64 {
        self.forgotten
    }

    /// The number of the latest transaction.
    pub(crate) fn sequence(&self) -> u64 {
        self.forgotten + self.entries.len() as u64
    }

    /// The retained entries after `sequence`.
    pub(crate) fn after(&self, sequence: u64) -> impl Iterator<Item = &PackedEntry> {
        let start = sequence.clamp(self.forgotten, self.sequence()) - self.forgotten;
        self.entries.range(start as usize..).map(|(entry, _)| entry)
    }

    pub(crate) fn push(&mut self, entry: PackedEntry, identity: Option<Identity>) {
        if let Some(Identity { key, fingerprint }) = identity.clone() {
            self.requests.insert(key, (fingerprint, Answer::Committed(self.sequence() + 1)));
        }
        self.bytes += entry.size();
        self.entries.push_back((entry, identity.map(|identity| identity.key)));
    }

    /// Makes room for one more entry, without forgetting any after `durable`.
    pub(crate) fn make_room(&mut self, limits: &Limits, durable: u64) {
        while (self.entries.len() >= limits.history || self.bytes > limits.history_bytes)
            && self.forgotten < durable
            && let Some((entry, key)) = self.entries.pop_front()
        {
            self.forgotten += 1;
            self.bytes -= entry.size();
            if let Some(key) = key {
                self.requests.remove(&key);
            }
        }
    }

    pub(crate) fn remember_refusal(&mut self, identity: &Identity, error: &guildhall_artifact::Error) {
        let size = error.to_string().len() + error.reason().size() as usize * 16;
        self.requests
            .insert(identity.key.clone(), (identity.fingerprint, Answer::Refused(Box::new(error.clone()))));
        self.refusals.push_back((identity.key.clone(), size));
        self.refusal_bytes += size;
        while (self.refusals.len() > REFUSALS || self.refusal_bytes > REFUSAL_BYTES)
            && let Some((key, size)) = self.refusals.pop_front()
        {
            self.requests.remove(&key);
            self.refusal_bytes -= size;
        }
    }

    pub(crate) fn recall(&self, identity: &Identity) -> Option<Remembered> {
        Some(match self.requests.get(&identity.key)? {
            (fingerprint, _) if *fingerprint != identity.fingerprint => Remembered::Failed(identity.reused()),
            (_, Answer::Refused(error)) => Remembered::Failed((**error).clone().into()),
            (_, Answer::Committed(sequence)) => {
                Remembered::Committed(*sequence, self.after(sequence - 1).next()?.clone())
            }
        })
    }
}

//! The retained transactions, and the request ids that lead to them.

use std::collections::VecDeque;
use std::hash::BuildHasher;

use guildhall_store::PackedEntry;
use hashbrown::HashTable;
use prost::Message;
use prost::bytes::BytesMut;

use super::RecentRefusals;
use crate::entry::Identity;
use crate::{Error, Limits};

const LARGEST_BLOCK: usize = 64 << 10;

/// An entry makes no allocation of its own. Long-lived ones would scatter the short-lived ones of every call
/// over memory that the processor has not cached.
pub(crate) struct History {
    forgotten: u64,
    /// Each with the hash of its request's key.
    entries: VecDeque<(PackedEntry, Option<u64>)>,
    bytes: usize,
    /// What is left of the block that holds the latest entries.
    block: BytesMut,
    hasher: std::hash::RandomState,
    /// The hash of a request's key, and the number of its entry, which has the key itself.
    requests: HashTable<(u64, u64)>,
    /// These are never stored, so they are remembered in memory alone. Each has its fingerprint.
    refusals: RecentRefusals<(u64, guildhall_artifact::Error)>,
}

/// The first answer to a request.
pub(crate) enum Remembered {
    Committed(u64, PackedEntry),
    Failed(Error),
}

impl History {
    pub(crate) fn new(forgotten: u64) -> Self {
        Self {
            forgotten,
            entries: VecDeque::new(),
            bytes: 0,
            block: BytesMut::new(),
            hasher: Default::default(),
            requests: HashTable::new(),
            refusals: RecentRefusals::default(),
        }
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

    pub(crate) fn push(&mut self, entry: PackedEntry, identity: Option<&Identity>) {
        let hash = identity.map(|identity| self.hash(identity));
        if let Some(hash) = hash {
            self.requests.insert_unique(hash, (hash, self.sequence() + 1), |(hash, _)| *hash);
        }
        self.bytes += entry.size();
        let entry = self.copy_to_block(&entry).unwrap_or(entry);
        self.entries.push_back((entry, hash));
    }

    /// Blocks grow with the history, so that a small one stays small.
    fn copy_to_block(&mut self, entry: &PackedEntry) -> Option<PackedEntry> {
        let (length, block) = (entry.encoded_len(), LARGEST_BLOCK.min(self.bytes / 16));
        if length > self.block.capacity() {
            self.block = (length <= block / 8).then(|| BytesMut::with_capacity(block))?;
        }
        entry.encode(&mut self.block).ok()?;
        // Decoding shares the bytes.
        PackedEntry::decode(self.block.split().freeze()).ok()
    }

    fn hash(&self, Identity { key: (agent, id), .. }: &Identity) -> u64 {
        self.hasher.hash_one((agent.as_str(), &**id))
    }

    /// Makes room for one more entry, without forgetting any after `durable`.
    pub(crate) fn make_room(&mut self, limits: &Limits, durable: u64) {
        while (self.entries.len() >= limits.history || self.bytes > limits.history_bytes)
            && self.forgotten < durable
            && let Some((entry, hash)) = self.entries.pop_front()
        {
            self.forgotten += 1;
            self.bytes -= entry.size();
            if let Some(hash) = hash
                && let Ok(request) = self.requests.find_entry(hash, |(_, number)| *number == self.forgotten)
            {
                request.remove();
            }
        }
    }

    pub(crate) fn remember_refusal(&mut self, identity: &Identity, error: &guildhall_artifact::Error) {
        let size = error.to_string().len() + error.reason().size() as usize * 16;
        self.refusals.insert(identity.key.clone(), (identity.fingerprint, error.clone()), size);
    }

    pub(crate) fn recall(&self, identity: &Identity) -> Option<Remembered> {
        let refused = || {
            let (fingerprint, error) = self.refusals.get(&identity.key)?;
            Some((*fingerprint, Remembered::Failed(error.clone().into())))
        };
        let (fingerprint, answer) = self.committed(identity).or_else(refused)?;
        Some(if fingerprint == identity.fingerprint { answer } else { Remembered::Failed(identity.reused()) })
    }

    /// The latest entry under this request's key, and its fingerprint.
    fn committed(&self, identity: &Identity) -> Option<(u64, Remembered)> {
        let (wanted, (agent, id)) = (self.hash(identity), &identity.key);
        let found =
            self.requests.iter_hash(wanted).filter(|(hash, _)| *hash == wanted).filter_map(|&(_, number)| {
                let entry = self.after(number - 1).next()?;
                let cause = entry.cause().ok()?;
                (cause.agent == agent.as_str() && cause.request_id == **id).then_some((
                    number,
                    cause.fingerprint,
                    entry,
                ))
            });
        let (number, fingerprint, entry) = found.max_by_key(|(number, ..)| *number)?;
        Some((fingerprint, Remembered::Committed(number, entry.clone())))
    }
}

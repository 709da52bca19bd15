//! The latest refusals, by request.

use std::collections::VecDeque;

use foldhash::HashMap;

use crate::entry::RequestKey;

// All nodes of a cluster must forget alike, so these are part of the stored form.
const MOST: usize = 10_000;
const MOST_BYTES: usize = 8 << 20;

/// Forgets the oldest once they are too many or too large.
pub(crate) struct RecentRefusals<T> {
    by_key: HashMap<RequestKey, T>,
    /// Each with its size.
    order: VecDeque<(RequestKey, usize)>,
    bytes: usize,
}

impl<T> Default for RecentRefusals<T> {
    fn default() -> Self {
        Self { by_key: HashMap::default(), order: VecDeque::new(), bytes: 0 }
    }
}

impl<T> RecentRefusals<T> {
    /// The request must have had no answer yet.
    pub(crate) fn insert(&mut self, key: RequestKey, refusal: T, size: usize) {
        self.by_key.insert(key.clone(), refusal);
        self.order.push_back((key, size));
        self.bytes += size;
        while (self.order.len() > MOST || self.bytes > MOST_BYTES)
            && let Some((key, size)) = self.order.pop_front()
        {
            self.by_key.remove(&key);
            self.bytes -= size;
        }
    }

    pub(crate) fn get(&self, key: &RequestKey) -> Option<&T> {
        self.by_key.get(key)
    }

    /// Oldest first.
    pub(crate) fn iter(&self) -> impl Iterator<Item = &T> {
        self.order.iter().filter_map(|(key, _)| self.get(key))
    }
}

//! Interned names.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

use hashbrown::HashTable;
use parking_lot::Mutex;

use crate::syntax::is_plain_atom;
use crate::term::Op;

/// A name that compares and hashes in constant time. It is freed when nothing uses it any more.
#[derive(Clone)]
pub struct Symbol(Arc<Interned>);

struct Interned {
    text: Box<str>,
    hash: u32,
    op: Option<Op>,
    plain: bool,
}

struct Shard {
    symbols: HashTable<Symbol>,
    sweep_at: usize,
}

const SHARDS: usize = 16;
const SMALLEST_SWEEP: usize = 256;

static INTERNER: [Mutex<Shard>; SHARDS] =
    [const { Mutex::new(Shard { symbols: HashTable::new(), sweep_at: SMALLEST_SWEEP }) }; SHARDS];

/// Widens a 32-bit hash, because hashbrown reads both ends of a 64-bit one.
pub(crate) fn spread(hash: u32) -> u64 {
    u64::from(hash) * 0x1_0000_0001
}

impl Symbol {
    /// The symbol for `text`.
    pub fn new(text: &str) -> Self {
        // The seed is fixed so that a step budget runs out at the same point in every run.
        let wide = foldhash::quality::FixedState::default().hash_one(text);
        let hash = wide as u32;
        let mut shard = INTERNER[(wide >> 32) as usize % SHARDS].lock();
        if let Some(symbol) = shard.symbols.find(spread(hash), |symbol| symbol.as_str() == text) {
            return symbol.clone();
        }
        if shard.symbols.len() >= shard.sweep_at {
            // New references come only from existing ones or from this locked table, so a count of one is final.
            shard.symbols.retain(|symbol| Arc::strong_count(&symbol.0) > 1);
            shard.sweep_at = (shard.symbols.len() * 2).max(SMALLEST_SWEEP);
        }
        let symbol = Self(Arc::new(Interned {
            text: text.into(),
            hash,
            op: Op::named(text),
            plain: is_plain_atom(text),
        }));
        shard.symbols.insert_unique(spread(hash), symbol.clone(), |symbol| spread(symbol.0.hash));
        symbol
    }

    /// The name as text.
    #[inline]
    pub fn as_str(&self) -> &str {
        &self.0.text
    }

    /// Whether the name belongs to the engine. Such names begin with `$`, and users' text cannot hold them.
    #[doc(hidden)]
    pub fn is_reserved(&self) -> bool {
        self.as_str().starts_with('$')
    }

    #[inline]
    pub(crate) fn op(&self) -> Option<Op> {
        self.0.op
    }

    /// Whether it can be written as an atom without quotes.
    #[inline]
    pub(crate) fn is_plain(&self) -> bool {
        self.0.plain
    }

    #[inline]
    pub(crate) fn fingerprint(&self) -> u32 {
        self.0.hash
    }
}

impl PartialEq for Symbol {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Symbol {}

impl Hash for Symbol {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u32(self.0.hash);
    }
}

impl Ord for Symbol {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        if self == other { Ordering::Equal } else { self.as_str().cmp(other.as_str()) }
    }
}

impl PartialOrd for Symbol {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl From<&str> for Symbol {
    fn from(text: &str) -> Self {
        Self::new(text)
    }
}

impl From<String> for Symbol {
    fn from(text: String) -> Self {
        Self::new(&text)
    }
}

impl From<&Symbol> for Symbol {
    fn from(symbol: &Symbol) -> Self {
        symbol.clone()
    }
}

impl AsRef<str> for Symbol {
    fn as_ref(&self) -> &str {
        self.as_str()
    }
}

impl fmt::Display for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_str().fmt(f)
    }
}

impl fmt::Debug for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_str().fmt(f)
    }
}

impl serde::Serialize for Symbol {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.as_str())
    }
}

impl<'de> serde::Deserialize<'de> for Symbol {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer).map(Self::from)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn unused_symbols_are_freed_and_used_ones_keep_their_identity() {
        let kept = Symbol::new("kept");
        let dropped = Arc::downgrade(&Symbol::new("dropped at once").0);
        for number in 0..100_000 {
            Symbol::new(&format!("passing{number}"));
        }
        assert!(dropped.upgrade().is_none());
        assert_eq!(kept, Symbol::new("kept"));
    }
}

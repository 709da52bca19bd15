use prost::bytes::Bytes;

use crate::messages::{Compare, Operation, Put, Range, TARGET_MOD_REVISION, Txn};

/// A range of keys.
#[derive(Clone, Debug)]
pub struct Keys(pub(crate) Range);

impl Keys {
    /// One key.
    pub fn only(key: &str) -> Self {
        Self::between(key, "")
    }

    /// The keys that begin with a prefix, which must not be empty.
    pub fn under(prefix: &str) -> Self {
        let mut keys = Self::between(prefix, prefix);
        // No byte of UTF-8 is 255.
        keys.0.range_end.last_mut().into_iter().for_each(|last| *last += 1);
        keys
    }

    /// The keys from `first` up to, but without, `end`.
    pub fn between(first: &str, end: &str) -> Self {
        Self(Range { key: first.into(), range_end: end.into(), ..Range::default() })
    }
}

/// Writes that happen together, and only if all its guards hold. etcd takes up to 128 and 1.5 MiB.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Transaction(pub(crate) Txn);

impl Transaction {
    /// Only if the key has this [version](crate::KeyValue::version), which is 0 for an absent one.
    pub fn if_version(mut self, key: &str, version: i64) -> Self {
        self.0.compare.push(Compare { key: key.into(), version: Some(version), ..Compare::default() });
        self
    }

    /// Only if the key was last changed at this revision, which is 0 for an absent one.
    pub fn if_modified(mut self, key: &str, revision: i64) -> Self {
        let (target, mod_revision) = (TARGET_MOD_REVISION, Some(revision));
        self.0.compare.push(Compare { key: key.into(), target, mod_revision, version: None });
        self
    }

    /// Sets a key.
    pub fn put(self, key: &str, value: impl Into<Bytes>) -> Self {
        self.put_leased(key, value, 0)
    }

    /// Sets a key that goes when the lease does.
    pub fn put_leased(mut self, key: &str, value: impl Into<Bytes>, lease: i64) -> Self {
        let put = Put { key: key.into(), value: value.into(), lease };
        self.0.success.push(Operation { put: Some(put), delete: None });
        self
    }

    /// Deletes keys.
    pub fn delete(mut self, keys: Keys) -> Self {
        self.0.success.push(Operation { put: None, delete: Some(keys.0) });
        self
    }
}

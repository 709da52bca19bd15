//! Which of a cluster's nodes hosts an artifact, as far as replies have told.

use std::hash::{BuildHasher, RandomState};
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

use guildhall_proto::Route;

const PLACES: usize = 16 << 10;

/// A table of fixed size, in which artifacts may share a place. A wrong guess only makes a node pass the call on.
pub(crate) struct Hosts {
    hasher: RandomState,
    /// A server's number from one, or zero.
    servers: Box<[AtomicU8]>,
}

/// An artifact's place in the table.
#[derive(Clone, Copy)]
pub(crate) struct Place<'a>(&'a AtomicU8);

impl Hosts {
    pub(crate) fn new() -> Self {
        Self { hasher: RandomState::new(), servers: (0..PLACES).map(|_| AtomicU8::new(0)).collect() }
    }

    /// The place of the artifact that an encoded request is for, if there is one.
    pub(crate) fn place(&self, path: &str, request: &[u8]) -> Option<Place<'_>> {
        let target = Route::of(path)?.target(request).filter(|target| !target.artifact.is_empty())?;
        let hash = self.hasher.hash_one((target.organisation, target.artifact));
        Some(Place(&self.servers[hash as usize % PLACES]))
    }
}

impl std::fmt::Debug for Hosts {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Hosts").finish_non_exhaustive()
    }
}

impl Place<'_> {
    pub(crate) fn server(self) -> Option<usize> {
        usize::from(self.0.load(Relaxed)).checked_sub(1)
    }

    pub(crate) fn set(self, server: Option<usize>) {
        self.0.store(server.and_then(|server| u8::try_from(server + 1).ok()).unwrap_or(0), Relaxed);
    }
}

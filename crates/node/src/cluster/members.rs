//! The nodes that hold a lease, and which of them hosts an artifact.

use std::collections::BTreeMap;
use std::sync::Arc;

use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use super::format::{Registration, Wish};

/// A node of the cluster, as another sees it.
pub struct Peer {
    pub(super) session: i64,
    /// The revision at which it registered.
    since: i64,
    seed: u64,
    pub(super) registration: Registration,
}

impl Peer {
    pub(super) fn new(session: i64, since: i64, registration: Registration) -> Self {
        Self { session, since, seed: xxh3_64(registration.name.as_bytes()), registration }
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.registration.name
    }

    /// Where to reach it.
    pub fn url(&self) -> &str {
        &self.registration.url
    }

    /// What to show it, to be taken for a node.
    pub fn secret(&self) -> &str {
        &self.registration.secret
    }
}

impl std::fmt::Debug for Peer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Peer").field(&self.name()).finish()
    }
}

/// By name. A node that restarts takes its own place at once, without waiting for its old lease to end.
#[derive(Default)]
pub(super) struct Members(BTreeMap<String, Arc<Peer>>);

impl Members {
    pub(super) fn new<'a>(registered: impl IntoIterator<Item = &'a Arc<Peer>>) -> Self {
        let mut peers: Vec<_> = registered.into_iter().collect();
        peers.sort_by_key(|peer| peer.since);
        Self(peers.into_iter().map(|peer| (peer.name().to_owned(), peer.clone())).collect())
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &Arc<Peer>> {
        self.0.values()
    }

    pub(super) fn has(&self, session: i64) -> bool {
        self.iter().any(|peer| peer.session == session)
    }

    /// The node of this name, unless it is leaving.
    pub(super) fn staying(&self, name: &str) -> Option<&Arc<Peer>> {
        self.0.get(name).filter(|peer| !peer.registration.leaving)
    }

    /// The one that takes the snapshots.
    pub(super) fn eldest(&self) -> Option<i64> {
        self.iter().min_by_key(|peer| (peer.registration.leaving, peer.since)).map(|peer| peer.session)
    }

    /// Rendezvous hashing: a node that comes or goes moves only the artifacts that it gains or had.
    pub(super) fn host(&self, organisation: &str, artifact: &str, wish: Option<&Wish>) -> Option<&Arc<Peer>> {
        let wished = wish.and_then(|wish| {
            self.staying(&wish.node).filter(|peer| wish.session.is_none_or(|session| session == peer.session))
        });
        wished.or_else(|| {
            let key = xxh3_64_with_seed(artifact.as_bytes(), xxh3_64(organisation.as_bytes())).to_le_bytes();
            self.iter().max_by_key(|peer| (!peer.registration.leaving, xxh3_64_with_seed(&key, peer.seed)))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn hosts(nodes: i64) -> Vec<i64> {
        let peer =
            |n| Arc::new(Peer::new(n, n, Registration { name: format!("n{n}"), ..Default::default() }));
        let members = Members::new(&(0..nodes).map(peer).collect::<Vec<_>>());
        (0..4000).map(|n| members.host("o", &format!("paper{n}"), None).unwrap().session).collect()
    }

    #[test]
    fn a_joining_node_takes_a_fair_share_and_nothing_else_moves() {
        let (before, after) = (hosts(3), hosts(4));
        assert!(before.iter().zip(&after).all(|(before, after)| before == after || *after == 3));
        for node in 0..4 {
            assert!((900..1100).contains(&after.iter().filter(|&&host| host == node).count()));
        }
    }
}

//! Where things are in etcd. Numbers have a fixed width, so that keys sort by them.

use guildhall_etcd::Keys;

pub(super) struct Layout {
    prefix: String,
    /// Put with every piece of the log, so that one read tells how far that goes.
    pub(super) head: String,
    /// Says which snapshot the log continues.
    pub(super) pointer: String,
}

/// A key among those that every node follows.
pub(super) enum Followed {
    Member { session: i64 },
    Piece { session: i64, number: i64 },
    Pointer,
}

impl Layout {
    pub(super) fn new(prefix: &str) -> Self {
        // `$` keeps the keys apart from those of a cluster whose prefix extends this one.
        let prefix = format!("{}/$", prefix.trim_end_matches('/'));
        Self { head: format!("{prefix}head"), pointer: format!("{prefix}live/snapshot"), prefix }
    }

    pub(super) fn followed(&self) -> Keys {
        Keys::under(&format!("{}live/", self.prefix))
    }

    pub(super) fn parse(&self, key: &str) -> Option<Followed> {
        let number = |text| i64::from_str_radix(text, 16).ok();
        let mut parts = key.strip_prefix(&self.prefix)?.strip_prefix("live/")?.split('/');
        match (parts.next()?, parts.next(), parts.next()) {
            ("nodes", Some(session), None) => Some(Followed::Member { session: number(session)? }),
            ("log", Some(session), Some(piece)) => {
                Some(Followed::Piece { session: number(session)?, number: number(piece)? })
            }
            ("snapshot", None, None) => Some(Followed::Pointer),
            _ => None,
        }
    }

    pub(super) fn member(&self, session: i64) -> String {
        format!("{}live/nodes/{session:016x}", self.prefix)
    }

    /// Its version is the number of the session's next piece, and it goes with the lease.
    pub(super) fn fence(&self, session: i64) -> String {
        format!("{}fences/{session:016x}", self.prefix)
    }

    pub(super) fn piece(&self, session: i64, number: i64) -> String {
        format!("{}live/log/{session:016x}/{number:016x}", self.prefix)
    }

    pub(super) fn pieces_up_to(&self, session: i64, last: i64) -> Keys {
        Keys::between(&self.piece(session, 0), &self.piece(session, last + 1))
    }

    /// What the keys of a snapshot's pieces begin with.
    pub(super) fn snapshot(&self, revision: i64, session: i64) -> String {
        format!("{}snapshots/{revision:016x}/{session:016x}/", self.prefix)
    }

    pub(super) fn snapshots_before(&self, revision: i64) -> Keys {
        Keys::between(&self.snapshot(0, 0), &self.snapshot(revision, 0))
    }
}

//! The order of an organisation's transactions, and all that is kept in that order.
//!
//! The ledger's lock is the only one that unrelated operations share, so nothing slow happens under it.

mod history;
mod recent;

use std::collections::{BTreeSet, VecDeque};

use guildhall_artifact::ArtifactId;
use guildhall_store::{PackedEntry, Position};
use tokio::sync::oneshot;

pub(crate) use self::history::{History, Remembered};
pub(crate) use self::recent::RecentRefusals;
use crate::cluster::Replica;
use crate::entry::Identity;
use crate::watch::{Item, Subscribers};
use crate::{Cursor, Error};

/// Only a disk that hangs lets this much wait. Notices of refusals, which nothing else bounds, then go unsent.
const MOST_WITHHELD: usize = 200_000;

pub(crate) struct Ledger {
    /// Why this copy of the organisation is out of use, once it is.
    closed: Option<Error>,
    incarnation: u64,
    /// Transactions up to this one are synced, and may be shown.
    pub(crate) durable: u64,
    /// The latest time of any transaction.
    pub(crate) time: i64,
    pub(crate) history: History,
    /// What is held back until the transaction with that number is synced.
    withheld: VecDeque<(u64, Withheld)>,
    pub(crate) artifacts: BTreeSet<ArtifactId>,
    pub(crate) deadlines: BTreeSet<(i64, ArtifactId)>,
    /// When the timer will next look at the deadlines by itself.
    pub(crate) timer_wakes_at: i64,
    pub(crate) subscribers: Subscribers,
    pub(crate) replica: Replica,
}

enum Withheld {
    Notice(Item),
    Caller(oneshot::Sender<Result<(), Error>>),
}

/// Resolves when what the caller has seen can no longer be lost.
#[must_use]
pub(crate) struct Synced(Option<oneshot::Receiver<Result<(), Error>>>);

impl Synced {
    pub(crate) fn after(receiver: oneshot::Receiver<Result<(), Error>>) -> Self {
        Self(Some(receiver))
    }

    pub(crate) fn already() -> Self {
        Self(None)
    }

    pub(crate) async fn wait(self) -> Result<(), Error> {
        match self.0 {
            Some(receiver) => receiver.await.unwrap_or_else(|_| Err(Error::stopping())),
            None => Ok(()),
        }
    }
}

impl Ledger {
    pub(crate) fn new(incarnation: u64, time: i64, history: History, subscribers: Subscribers) -> Self {
        Self {
            closed: None,
            incarnation,
            durable: history.sequence(),
            time,
            history,
            withheld: VecDeque::new(),
            artifacts: BTreeSet::new(),
            deadlines: BTreeSet::new(),
            timer_wakes_at: i64::MAX,
            subscribers,
            replica: Replica::default(),
        }
    }

    pub(crate) fn check_open(&self) -> Result<(), Error> {
        self.closed.clone().map_or(Ok(()), Err)
    }

    pub(crate) fn cursor(&self, sequence: u64) -> Cursor {
        Cursor { incarnation: self.incarnation, sequence, part: 0 }
    }

    pub(crate) fn position(&self) -> Position {
        Position { sequence: self.history.sequence(), forgotten: self.history.forgotten(), time: self.time }
    }

    /// The first answer to a request, if it has had one.
    pub(crate) fn recall(&self, identity: &Identity) -> Option<Remembered> {
        self.history.recall(identity).or_else(|| self.replica.refusals.recall(identity))
    }

    /// Up to `limit` synced entries after the cursor.
    pub(crate) fn entries_after(&self, cursor: Cursor, limit: usize) -> Result<Vec<PackedEntry>, Error> {
        let retained = self.history.forgotten()..=self.durable;
        if cursor.incarnation != self.incarnation || !retained.contains(&cursor.sequence) {
            return Err(Error::CursorExpired);
        }
        let synced = (self.durable - cursor.sequence) as usize;
        Ok(self.history.after(cursor.sequence).take(synced.min(limit)).cloned().collect())
    }

    /// Tells the watchers once every transaction so far is synced.
    pub(crate) fn announce(&mut self, item: Item) {
        match self.history.sequence() {
            _ if matches!(item, Item::Refused(_)) && self.withheld.len() > MOST_WITHHELD => {}
            last if last > self.durable => self.withheld.push_back((last, Withheld::Notice(item))),
            _ => self.subscribers.publish(item),
        }
    }

    /// Waits for every transaction so far.
    pub(crate) fn synced(&mut self) -> Synced {
        let last = self.history.sequence();
        if last == self.durable {
            return Synced::already();
        }
        // While a disk hangs, callers give up and try again; those that have left must not pile up.
        if self.withheld.len() == self.withheld.capacity() {
            self.withheld
                .retain(|(_, withheld)| !matches!(withheld, Withheld::Caller(caller) if caller.is_closed()));
            self.withheld.reserve(self.withheld.len() + 16);
        }
        let (sender, receiver) = oneshot::channel();
        self.withheld.push_back((last, Withheld::Caller(sender)));
        Synced::after(receiver)
    }

    /// The transactions up to `sequence` are synced.
    pub(crate) fn confirm(&mut self, sequence: u64) {
        self.durable = sequence;
        while let Some((_, withheld)) = self.withheld.pop_front_if(|(needed, _)| *needed <= sequence) {
            match withheld {
                Withheld::Notice(item) => self.subscribers.publish(item),
                Withheld::Caller(caller) => drop(caller.send(Ok(()))),
            }
        }
    }

    /// Fails everyone who waits, and everyone who comes later. Says whether it was open.
    pub(crate) fn close(&mut self, reason: &Error) -> bool {
        for (_, withheld) in self.withheld.drain(..) {
            if let Withheld::Caller(caller) = withheld {
                let _ = caller.send(Err(reason.clone()));
            }
        }
        self.subscribers.end_all(self.durable, reason);
        self.replica.close();
        self.closed.replace(reason.clone()).is_none()
    }
}

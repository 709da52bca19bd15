//! A stream of what happens in an organisation.

mod audience;
mod snapshot;
mod subscribers;

use std::collections::VecDeque;
use std::sync::Arc;

use guildhall_artifact::{AgentId, ArtifactId, Change, Refusal};

pub(crate) use self::audience::audience;
use self::subscribers::{End, Mailbox};
pub(crate) use self::subscribers::{Item, Subscribers};
use crate::hosted::Hosted;
use crate::organisation::ENTRIES_AT_ONCE;
use crate::{Cursor, Entry, Error, codec};

/// A notice ends once its changes take this much, well below what one gRPC message can carry.
const NOTICE_BYTES: usize = 256 << 10;

/// Which changes to show. The default shows all; with both parts, a change must pass both.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Filter {
    /// Only those of these artifacts, which need not exist yet. None means any.
    pub artifacts: Vec<ArtifactId>,
    /// Only those that [concern](Change::concerns) this agent.
    pub agent: Option<AgentId>,
}

impl Filter {
    /// A filter with both parts.
    pub fn new(artifacts: Vec<ArtifactId>, agent: Option<AgentId>) -> Self {
        Self { artifacts, agent }
    }

    /// The other methods rely on this order.
    pub(crate) fn sorted(mut self) -> Self {
        self.artifacts.sort_unstable();
        self.artifacts.dedup();
        self
    }

    fn covers(&self, artifact: Option<&ArtifactId>) -> bool {
        self.artifacts.is_empty() || artifact.is_some_and(|id| self.artifacts.binary_search(id).is_ok())
    }

    fn passes(&self, change: &Change) -> bool {
        self.covers(Some(&change.artifact)) && self.agent.as_ref().is_none_or(|agent| change.concerns(agent))
    }

    fn passes_refusal(&self, refused: &Refused) -> bool {
        (self.covers(refused.artifact.as_ref()) || self.covers(Some(&refused.refusal.artifact)))
            && self
                .agent
                .as_ref()
                .is_none_or(|agent| *agent == refused.agent || refused.acting_for.as_ref() == Some(agent))
    }

    /// Whether a transaction belongs in a filtered history.
    pub(crate) fn selects(&self, entry: &Entry) -> bool {
        let asked = self.agent.is_none() || self.agent == entry.agent;
        (asked && self.covers(entry.artifact.as_ref()))
            || entry
                .changes
                .iter()
                .any(|change| self.passes(change) || (asked && self.covers(Some(&change.artifact))))
    }
}

/// What a [`Watch`] gives.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Notice {
    /// Part of the state at the first [`Notice::Live`], as the changes that would build it: each artifact's
    /// creation, its facts and its active instances.
    Snapshot(Vec<Change>),
    /// The watcher has seen all that passes its filter up to here. It ends the snapshot, or the replay
    /// after a cursor, and comes again now and then so that a quiet watcher's cursor does not expire.
    Live {
        /// Where to resume.
        cursor: Cursor,
    },
    /// What a transaction changed. A very large one comes in several parts.
    Changes {
        /// The whole transaction.
        entry: Arc<Entry>,
        /// The changes in this part that pass the filter; at least one.
        changes: Vec<Change>,
        /// Where to resume. In the last part it is the entry's own cursor.
        cursor: Cursor,
    },
    /// A regimented norm refused an operation. This is not stored, so it is never replayed.
    Refused(Arc<Refused>),
}

/// An operation that a regimented norm refused.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Refused {
    /// When, by the organisation's clock.
    pub time: i64,
    /// Who asked.
    pub agent: AgentId,
    /// In whose name, if in another's.
    pub acting_for: Option<AgentId>,
    /// The operation, as in [`Entry::operation`].
    pub operation: String,
    /// The artifact that it named.
    pub artifact: Option<ArtifactId>,
    /// Why it was refused.
    pub refusal: Refusal,
}

/// Notices in the order of the organisation's transactions, with none missing or repeated.
pub struct Watch {
    hosted: Arc<Hosted>,
    watcher: AgentId,
    mailbox: Arc<Mailbox>,
    /// Just after what has been given out.
    cursor: Cursor,
    snapshot: VecDeque<Change>,
    /// Taken from the history or the mailbox, and not yet wholly given out.
    ready: VecDeque<Item>,
    /// Until it has caught up with the history, it gets no mail.
    replaying: bool,
}

impl Watch {
    pub(crate) async fn open(
        hosted: Arc<Hosted>,
        watcher: AgentId,
        filter: Filter,
        from: Option<Cursor>,
    ) -> Result<Self, Error> {
        hosted.catch_up().await?;
        let mailbox = {
            let mut ledger = hosted.ledger()?;
            hosted.services.admit_watch()?;
            if let Some(cursor) = from {
                ledger.entries_after(cursor, 0)?;
            }
            ledger.subscribers.admit(&watcher, filter)?
        };
        let cursor = from.unwrap_or(hosted.cursor(0));
        let (snapshot, ready) = (VecDeque::new(), VecDeque::new());
        let mut watch = Self { hosted, watcher, mailbox, cursor, snapshot, ready, replaying: from.is_some() };
        if from.is_none() {
            let (changes, sequence) = snapshot::take(&watch.hosted, &watch.mailbox).await?;
            (watch.snapshot, watch.cursor.sequence) = (changes.into(), sequence);
            watch.ready.push_back(Item::Reached(sequence));
        }
        Ok(watch)
    }

    /// Waits for the next notice. An error ends the watch. Cancelling the wait loses nothing.
    pub async fn next(&mut self) -> Result<Notice, Error> {
        if !self.snapshot.is_empty() {
            let count = fitting(&self.snapshot);
            let part = self.snapshot.drain(..count).collect();
            if self.snapshot.is_empty() {
                self.snapshot = VecDeque::new();
            }
            return Ok(Notice::Snapshot(part));
        }
        loop {
            match self.ready.pop_front() {
                Some(Item::Entry(entry, size)) => {
                    if let Some(notice) = self.part_of(entry, size) {
                        return Ok(notice);
                    }
                }
                Some(Item::Refused(refused)) => return Ok(Notice::Refused(refused)),
                Some(Item::Reached(sequence)) => {
                    self.move_to(sequence);
                    return Ok(Notice::Live { cursor: self.cursor });
                }
                None if self.replaying => {
                    tokio::task::yield_now().await;
                    self.replay()?;
                }
                None => match self.mailbox.receive().await {
                    Ok(item) => self.ready.push_back(item),
                    Err(End::TooSlow) => return Err(Error::TooSlow { cursor: self.cursor }),
                    Err(End::Closed(sequence, reason)) => {
                        self.move_to(sequence);
                        return Err(self.interrupted(reason));
                    }
                },
            }
        }
    }

    fn move_to(&mut self, sequence: u64) {
        if sequence > self.cursor.sequence {
            self.cursor = self.hosted.cursor(sequence);
        }
    }

    fn interrupted(&self, reason: Error) -> Error {
        match reason {
            Error::Unavailable(reason) => Error::Interrupted { cursor: self.cursor, reason },
            other => other,
        }
    }

    /// Takes more from the history, or starts the mail if there is no more.
    fn replay(&mut self) -> Result<(), Error> {
        let entries = {
            let open =
                self.hosted.ledger().and_then(|ledger| self.hosted.services.admit_watch().map(|()| ledger));
            let mut ledger = open.map_err(|reason| self.interrupted(reason))?;
            let entries = ledger.entries_after(self.cursor, ENTRIES_AT_ONCE)?;
            if self.cursor.sequence + entries.len() as u64 == ledger.durable {
                ledger.subscribers.subscribe(&self.mailbox);
                self.replaying = false;
            }
            entries
        };
        let mut sequence = self.cursor.sequence;
        for packed in entries {
            sequence += 1;
            let entry = codec::unpack(&packed, self.hosted.cursor(sequence))?;
            self.ready.push_back(Item::Entry(Arc::new(entry), packed.size()));
        }
        if !self.replaying {
            self.ready.push_back(Item::Reached(sequence));
        }
        Ok(())
    }

    /// The next part of a transaction, if any more of it passes the filter.
    fn part_of(&mut self, entry: Arc<Entry>, size: usize) -> Option<Notice> {
        let seen = if self.cursor.sequence + 1 == entry.cursor.sequence { self.cursor.part } else { 0 };
        let rest = entry
            .changes
            .iter()
            .enumerate()
            .skip(seen)
            .filter(|(_, change)| self.mailbox.filter.passes(change));
        let count =
            if size <= NOTICE_BYTES { usize::MAX } else { fitting(rest.clone().map(|(_, change)| change)) };
        let changes: Vec<_> = rest.clone().take(count).map(|(_, change)| change.clone()).collect();
        self.cursor = entry.cursor;
        if let Some((part, _)) = (count == changes.len()).then(|| rest.clone().nth(count)).flatten() {
            self.cursor = Cursor { sequence: entry.cursor.sequence - 1, part, ..entry.cursor };
            self.ready.push_front(Item::Entry(entry.clone(), size));
        }
        (!changes.is_empty()).then_some(Notice::Changes { entry, changes, cursor: self.cursor })
    }
}

/// How many of the changes go into one notice: at least one.
fn fitting<'a>(changes: impl IntoIterator<Item = &'a Change>) -> usize {
    let mut packer = guildhall_store::Packer::new(&Default::default());
    let fits = |change: &&Change| codec::pack_change(&mut packer, change) <= NOTICE_BYTES;
    changes.into_iter().take_while(fits).count().max(1)
}

impl Drop for Watch {
    fn drop(&mut self) {
        self.hosted.ledger.lock().subscribers.release(&self.watcher, &self.mailbox);
    }
}

impl std::fmt::Debug for Watch {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Watch")
            .field("watcher", &self.watcher)
            .field("cursor", &self.cursor)
            .finish_non_exhaustive()
    }
}

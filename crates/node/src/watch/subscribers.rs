//! Hands each notice to the watchers whom it may concern, without looking at the others.

use std::collections::VecDeque;
use std::sync::Arc;

use foldhash::HashMap;
use guildhall_artifact::AgentId;
use parking_lot::Mutex;
use tokio::sync::Notify;

use super::{Filter, Refused, audience::Key};
use crate::services::Services;
use crate::{Entry, Error};

/// However few they are, the notices that wait for one watcher may not take more than this.
const MAILBOX_BYTES: usize = 32 << 20;

#[derive(Clone)]
pub(crate) enum Item {
    /// A transaction and its stored size.
    Entry(Arc<Entry>, usize),
    Refused(Arc<Refused>),
    /// Every transaction up to this one has been handed out.
    Reached(u64),
}

impl Item {
    fn size(&self) -> usize {
        match self {
            Self::Entry(_, size) => *size,
            Self::Refused(refused) => refused.operation.len() + refused.refusal.message.len(),
            Self::Reached(_) => 0,
        }
    }
}

#[derive(Clone)]
pub(super) enum End {
    TooSlow,
    /// Nothing up to this transaction was left out.
    Closed(u64, Error),
}

pub(super) struct Mailbox {
    id: u64,
    pub(super) filter: Filter,
    mail: Mutex<Mail>,
    bell: Notify,
}

#[derive(Default)]
struct Mail {
    items: VecDeque<Item>,
    bytes: usize,
    /// The latest publication offered, since several keys may lead one here.
    offered: u64,
    end: Option<End>,
}

impl Mailbox {
    /// The next item, if there is one already and `wanted` accepts it.
    pub(super) fn take_if(&self, wanted: impl FnOnce(&Item) -> bool) -> Result<Option<Item>, End> {
        let mut mail = self.mail.lock();
        if let (true, Some(end)) = (mail.items.is_empty(), &mail.end) {
            return Err(end.clone());
        }
        let item = mail.items.pop_front_if(|item| wanted(item));
        mail.bytes -= item.as_ref().map_or(0, Item::size);
        Ok(item)
    }

    pub(super) async fn receive(&self) -> Result<Item, End> {
        loop {
            if let Some(item) = self.take_if(|_| true)? {
                return Ok(item);
            }
            self.bell.notified().await;
        }
    }

    fn offer(&self, item: &Item, publication: u64, services: &Services) {
        let mut mail = self.mail.lock();
        if std::mem::replace(&mut mail.offered, publication) == publication || mail.end.is_some() {
            return;
        }
        if mail.items.len() >= services.limits.watch_buffer.max(1) || mail.bytes > MAILBOX_BYTES {
            *mail = Mail { end: Some(End::TooSlow), ..Mail::default() };
            services.metrics.slow_watchers.increment(1);
        } else {
            mail.bytes += item.size();
            mail.items.push_back(item.clone());
        }
        self.bell.notify_one();
    }
}

pub(crate) struct Subscribers {
    services: Arc<Services>,
    filed: HashMap<Key, HashMap<u64, Arc<Mailbox>>>,
    /// How many of those keys have each [mark](Key::mark).
    marks: HashMap<u32, usize>,
    streams: HashMap<AgentId, usize>,
    /// Numbers mailboxes and publications.
    serial: u64,
    /// Entries and bytes published since all watchers were last told how far things are.
    unannounced: (usize, usize),
}

impl Subscribers {
    pub(crate) fn new(services: Arc<Services>) -> Self {
        Self {
            services,
            filed: HashMap::default(),
            marks: HashMap::default(),
            streams: HashMap::default(),
            serial: 0,
            unannounced: (0, 0),
        }
    }

    /// Counts a stream against its agent's limit, until it is released.
    pub(super) fn admit(&mut self, watcher: &AgentId, filter: Filter) -> Result<Arc<Mailbox>, Error> {
        let most = self.services.limits.streams_per_agent;
        if self.streams.get(watcher).copied().unwrap_or(0) >= most {
            return Err(Error::LimitExceeded(format!(
                "{watcher} already has the maximum of {most} open streams"
            )));
        }
        *self.streams.entry(watcher.clone()).or_default() += 1;
        self.services.metrics.watchers.increment(1);
        self.serial += 1;
        Ok(Arc::new(Mailbox { id: self.serial, filter, mail: Mutex::default(), bell: Notify::new() }))
    }

    pub(super) fn subscribe(&mut self, mailbox: &Arc<Mailbox>) {
        for key in Key::of_filter(&mailbox.filter) {
            if !self.filed.contains_key(&key) {
                *self.marks.entry(key.mark()).or_default() += 1;
            }
            self.filed.entry(key).or_default().insert(mailbox.id, mailbox.clone());
        }
    }

    pub(super) fn release(&mut self, watcher: &AgentId, mailbox: &Mailbox) {
        for key in Key::of_filter(&mailbox.filter) {
            if let Some(mailboxes) = self.filed.get_mut(&key) {
                mailboxes.remove(&mailbox.id);
                if mailboxes.is_empty() {
                    self.filed.remove(&key);
                    count_down(&mut self.marks, &key.mark());
                }
            }
        }
        count_down(&mut self.streams, watcher);
        self.services.metrics.watchers.decrement(1);
    }

    fn under(&self, key: &Key) -> impl Iterator<Item = &Arc<Mailbox>> + use<'_> {
        self.filed.get(key).into_iter().flat_map(HashMap::values)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.filed.is_empty()
    }

    /// Whether an entry with this [audience](super::audience()) may concern any of them.
    pub(crate) fn are_among(&self, audience: &[u32]) -> bool {
        audience.iter().any(|mark| self.marks.contains_key(mark))
    }

    pub(crate) fn publish(&mut self, item: Item) {
        if self.is_empty() {
            return;
        }
        self.serial += 1;
        let offer = |mailbox: &Arc<Mailbox>| mailbox.offer(&item, self.serial, &self.services);
        match &item {
            Item::Entry(entry, size) => {
                Key::of_artifacts(&entry.changes).flat_map(|key| self.under(&key)).for_each(offer);
                for change in entry.changes.iter().take_while(|_| self.filed.contains_key(&Key::AnyAgent)) {
                    (Key::of_agent(change).iter())
                        .flat_map(|key| self.under(key))
                        .filter(|mailbox| mailbox.filter.passes(change))
                        .for_each(offer);
                }
                self.keep_cursors_fresh(entry.cursor.sequence, *size);
            }
            Item::Refused(refused) => {
                let agents = [&refused.agent].into_iter().chain(&refused.acting_for).cloned().map(Key::Agent);
                let artifacts = [&refused.refusal.artifact]
                    .into_iter()
                    .chain(&refused.artifact)
                    .cloned()
                    .map(Key::Artifact);
                for key in agents.chain(artifacts).chain([Key::Everything]) {
                    self.under(&key).filter(|mailbox| mailbox.filter.passes_refusal(refused)).for_each(offer);
                }
            }
            Item::Reached(_) => self.under(&Key::Any).for_each(offer),
        }
    }

    /// A watcher whom nothing has concerned for long would otherwise hold a cursor past its retention.
    pub(crate) fn keep_cursors_fresh(&mut self, sequence: u64, size: usize) {
        let (entries, bytes) = (self.unannounced.0 + 1, self.unannounced.1 + size);
        self.unannounced = (entries, bytes);
        if entries > self.services.limits.history / 4 || bytes > self.services.limits.history_bytes / 4 {
            self.unannounced = (0, 0);
            self.publish(Item::Reached(sequence));
        }
    }

    /// Ends every watch once it has read its mail, which is complete up to `sequence`.
    pub(crate) fn end_all(&mut self, sequence: u64, reason: &Error) {
        for mailbox in self.under(&Key::Any) {
            mailbox.mail.lock().end.get_or_insert_with(|| End::Closed(sequence, reason.clone()));
            mailbox.bell.notify_one();
        }
    }
}

fn count_down<K: Eq + std::hash::Hash>(counts: &mut HashMap<K, usize>, key: &K) {
    match counts.get_mut(key) {
        Some(count) if *count > 1 => *count -= 1,
        _ => drop(counts.remove(key)),
    }
}

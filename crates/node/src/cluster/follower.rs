//! Follows the log and the membership, in the order of etcd's revisions.

use std::collections::BTreeMap;
use std::sync::Arc;

use guildhall_etcd::{self as etcd, Event, KeyValue, Keys};
use tokio::sync::Semaphore;
use tokio::task::spawn_blocking;
use tokio::time::{Instant, sleep};

use super::format::{self, Action, Batch, Deletion, Piece, Pointer, Snapshot};
use super::judge::Judge;
use super::keys::Followed;
use super::members::{Members, Peer};
use super::proposer::Proposal;
use super::snapshot::{self, Capture};
use super::{Cluster, Duty, PATIENCE, PAUSE};
use crate::Error;
use crate::registry::Registry;

/// A snapshot is due when the log is four times as long as the last one, within these bounds; but never before
/// it is as long, so that snapshots at most double what is written.
const SHORTEST_LOG: u64 = 1 << 20;
const LONGEST_LOG: u64 = 128 << 20;
/// About what a key costs etcd besides its value, with the others that are put along with it.
const KEY_BYTES: u64 = 400;
/// Larger batches are applied off the async runtime.
const INLINE_BYTES: usize = 256 << 10;

#[derive(Debug, thiserror::Error)]
pub(super) enum Fault {
    #[error(transparent)]
    Etcd(#[from] etcd::Error),
    #[error(transparent)]
    Data(#[from] Error),
}

pub(super) struct Follower {
    cluster: Arc<Cluster>,
    registry: Arc<Registry>,
    progress: Progress,
    /// Held while a snapshot is written.
    snapshotting: Arc<Semaphore>,
}

#[derive(Default)]
struct Progress {
    revision: i64,
    registered: BTreeMap<i64, Arc<Peer>>,
    logs: BTreeMap<i64, Log>,
    pointer: Pointer,
    pointer_modified: i64,
    /// What a snapshot would now free.
    waste: u64,
}

/// The pieces that one session has in etcd.
#[derive(Default)]
struct Log {
    last: i64,
    /// The last that ends a batch.
    last_whole: i64,
    unfinished: Vec<u8>,
}

impl Follower {
    pub(super) fn new(cluster: Arc<Cluster>, registry: Arc<Registry>) -> Self {
        Self { cluster, registry, progress: Progress::default(), snapshotting: Arc::new(Semaphore::new(1)) }
    }

    pub(super) async fn run(mut self) {
        let cluster = self.cluster.clone();
        let mut failing_since = None;
        loop {
            let started = Instant::now();
            let fault = tokio::select! {
                fault = self.follow() => fault,
                () = cluster.rewound.notified() => Error::damaged("etcd", "it has lost writes that it had acknowledged").into(),
            };
            match fault {
                Fault::Etcd(etcd::Error::Compacted) => {
                    tracing::warn!("the log has gone on too far without this node; loading it again");
                    self.reload(&etcd::Error::Compacted).await;
                }
                Fault::Etcd(error) => {
                    tracing::debug!(%error, "watching etcd again");
                    if started.elapsed() > PATIENCE {
                        failing_since = None;
                    }
                    // Other duties notice an etcd that is away, but not one that refuses only to be watched.
                    let lasting = failing_since.get_or_insert_with(Instant::now).elapsed() > PATIENCE;
                    if lasting && matches!(error, etcd::Error::Denied(_)) {
                        self.reload(&error).await;
                    }
                    sleep(PAUSE).await;
                }
                Fault::Data(error) => self.reload(&error).await,
            }
            cluster.report(Duty::Following, None);
        }
    }

    async fn reload(&mut self, reason: &(dyn std::fmt::Display + Sync)) {
        self.cluster.report(Duty::Following, Some(reason));
        self.registry.all().iter().for_each(|hosted| hosted.close(&Error::behind()));
        let mut pause = PAUSE * 5;
        while let Err(fault) = self.load().await {
            tracing::error!(%fault, "cannot load the cluster's state");
            sleep(pause).await;
            pause = if matches!(fault, Fault::Data(_)) { (pause * 2).min(PATIENCE * 10) } else { PAUSE * 5 };
        }
    }

    /// Builds everything anew from the snapshot and the log after it.
    pub(super) async fn load(&mut self) -> Result<(), Fault> {
        let (cluster, registry) = (self.cluster.clone(), self.registry.clone());
        cluster.outbox.forget_sent();
        let listing = cluster.etcd.list(cluster.keys.followed(), None).await?;
        let (mut pieces, others): (Vec<_>, Vec<_>) = (listing.entries.into_iter())
            .partition(|entry| matches!(cluster.keys.parse(&entry.key), Some(Followed::Piece { .. })));
        self.progress = Progress::default();
        for entry in others {
            self.take(Event { deleted: false, entry }).await?;
        }
        self.publish_members();

        let (Pointer { revision, session, bytes: size }, mut bytes) = (self.progress.pointer, Vec::new());
        let name = cluster.keys.snapshot(revision, session);
        for entry in cluster.etcd.list(Keys::under(&name), Some(listing.revision)).await?.entries {
            bytes.extend_from_slice(&Piece::read(&entry.key, entry.value)?.bytes);
        }
        if bytes.len() as u64 != size {
            return Err(Error::damaged(format::place(&name), "a part of the snapshot is missing").into());
        }
        let restore = move || {
            let Snapshot { organisations, deletions } = format::decode(&name, &bytes[..])?;
            *registry.deletions.lock() = deletions.into_iter().filter_map(Deletion::read).collect();
            let restored = organisations.into_iter().map(|state| cluster.restore(&registry, state));
            restored.collect::<Result<Vec<_>, _>>().map(|all| registry.replace_all(all))
        };
        spawn_blocking(restore).await.map_err(Error::from)??;

        pieces.sort_by_key(|piece| piece.modified);
        for entry in pieces {
            self.take(Event { deleted: false, entry }).await?;
        }
        // A batch that was sent meanwhile may be in the snapshot, and then would never be collected.
        self.cluster.outbox.forget_sent();
        self.reach(listing.revision);
        Ok(())
    }

    async fn follow(&mut self) -> Fault {
        let cluster = self.cluster.clone();
        let follow = async {
            let mut watch = cluster.etcd.watch(cluster.keys.followed(), self.progress.revision).await?;
            loop {
                let events = watch.next().await?;
                let last = events.last().map_or(self.progress.revision, |event| event.entry.modified);
                for event in events {
                    self.take(event).await?;
                }
                self.reach(last);
                self.snapshot_if_due().await?;
            }
        };
        let Err::<std::convert::Infallible, Fault>(fault) = follow.await;
        fault
    }

    fn reach(&mut self, revision: i64) {
        self.progress.revision = revision;
        self.cluster.followed.send_replace(revision);
    }

    async fn take(&mut self, Event { deleted, entry }: Event) -> Result<(), Error> {
        let progress = &mut self.progress;
        match (self.cluster.keys.parse(&entry.key), deleted) {
            (Some(Followed::Piece { session, number }), false) => {
                self.take_piece(session, number, entry).await?
            }
            (Some(Followed::Piece { session, number }), true)
                if progress.logs.get(&session).is_some_and(|log| log.last == number) =>
            {
                progress.logs.remove(&session);
            }
            (Some(Followed::Member { session }), false) => {
                let peer = Peer::new(session, entry.created, format::decode(&entry.key, entry.value)?);
                progress.registered.insert(session, Arc::new(peer));
                self.publish_members();
            }
            (Some(Followed::Member { session }), true) => {
                progress.registered.remove(&session);
                self.publish_members();
            }
            (Some(Followed::Pointer), false) => {
                progress.pointer = format::decode(&entry.key, entry.value)?;
                (progress.pointer_modified, progress.waste) = (entry.modified, 0);
            }
            _ => {}
        }
        Ok(())
    }

    fn publish_members(&self) {
        self.cluster.members.send_replace(Arc::new(Members::new(self.progress.registered.values())));
        self.registry.all().iter().for_each(|hosted| self.cluster.redistribute(hosted));
    }

    async fn take_piece(&mut self, session: i64, number: i64, entry: KeyValue) -> Result<(), Error> {
        let piece = Piece::read(&entry.key, entry.value)?;
        self.progress.waste += piece.bytes.len() as u64 + KEY_BYTES;
        let log = self.progress.logs.entry(session).or_default();
        log.last = number;
        log.unfinished.extend_from_slice(&piece.bytes);
        if piece.more {
            return Ok(());
        }
        log.last_whole = number;
        let bytes = std::mem::take(&mut log.unfinished);
        if entry.modified <= self.progress.pointer.revision {
            return Ok(());
        }

        let (retention, proposals) = match self.cluster.outbox.collect(session, number) {
            Some(own) => (self.cluster.outbox.retention, own),
            None => {
                let Batch { retention, steps } = format::decode(&entry.key, &bytes[..])?;
                // To skip one would be to part from the nodes that know it.
                if steps.iter().any(|step| step.action.is_none()) {
                    let problem = "it has a kind of step that this version does not know; upgrade";
                    return Err(Error::damaged(format::place(&entry.key), problem));
                }
                (retention, steps.into_iter().map(Proposal::from).collect())
            }
        };
        let mut costly = bytes.len() > INLINE_BYTES;
        for Proposal { step, .. } in &proposals {
            match &step.action {
                Some(Action::Create(_)) => costly = true,
                Some(Action::Commit(commit)) => costly |= !commit.files.is_empty(),
                Some(Action::Delete(_)) => {
                    let hosted = step.organisation.parse().ok().and_then(|id| self.registry.get(&id));
                    self.progress.waste += hosted.map_or(0, |hosted| snapshot::rough_size(&hosted));
                }
                _ => {}
            }
        }
        let (cluster, registry) = (self.cluster.clone(), self.registry.clone());
        let rule = move || {
            let judge = Judge::new(&cluster, &registry, session, retention);
            proposals.into_iter().try_for_each(|proposal| judge.rule(proposal))
        };
        if costly { spawn_blocking(rule).await? } else { rule() }
    }

    async fn snapshot_if_due(&mut self) -> Result<(), Error> {
        let Progress { revision, registered, logs, pointer, pointer_modified, waste } = &self.progress;
        if *waste < pointer.bytes.saturating_mul(4).clamp(SHORTEST_LOG, LONGEST_LOG).max(pointer.bytes)
            || self.cluster.members().eldest() != Some(self.cluster.session())
        {
            return Ok(());
        }
        let Ok(permit) = self.snapshotting.clone().try_acquire_owned() else { return Ok(()) };
        // A batch that a living node has begun is not in the snapshot, so its pieces must stay.
        let covered = logs.iter().map(|(session, log)| {
            (*session, if registered.contains_key(session) { log.last_whole } else { log.last })
        });
        let registry = self.registry.clone();
        let deletions = registry.deletions.lock().iter().map(Deletion::new).collect();
        let capture = Capture {
            session: self.cluster.session(),
            deletions,
            revision: *revision,
            replaces: *pointer_modified,
            covered: covered.collect(),
            organisations: spawn_blocking(move || {
                registry.all().iter().map(|hosted| hosted.freeze()).collect()
            })
            .await?,
        };
        let cluster = self.cluster.clone();
        self.cluster.spawn(async move {
            if let Err(fault) = cluster.write_snapshot(capture).await {
                tracing::warn!(%fault, "cannot take a snapshot, or tidy up after it");
                sleep(PATIENCE).await;
            }
            drop(permit);
        });
        Ok(())
    }
}

//! Writes this node's proposals to the log. Whatever queues up during one write goes into the next.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::{Duration, Instant};

use guildhall_etcd::{Keys, Transaction};
use parking_lot::Mutex;
use prost::bytes::Bytes;
use prost::encoding::message;
use tokio::sync::{Notify, oneshot};

use super::format::{Piece, Retention, Step};
use super::judge::Judge;
use super::{Cluster, Duty};
use crate::registry::Registry;
use crate::{Entry, Error, Limits};

/// The longest that a batch waits to fill up.
const LONGEST_GATHERING: Duration = Duration::from_millis(10);

pub(super) struct Proposal {
    pub(super) step: Step,
    /// The entry of a commit, which this node then need not unpack.
    pub(super) entry: Option<Entry>,
    pub(super) waiter: Option<oneshot::Sender<Verdict>>,
}

pub(super) enum Verdict {
    Void,
    Upheld,
    Committed(Arc<Entry>),
}

/// A session, and the number of one of its pieces. A batch is known by its last.
type PieceId = (i64, i64);

pub(super) struct Outbox {
    queue: Mutex<Vec<Proposal>>,
    /// Batches that may be in the log, and that the follower has not come to.
    sent: Mutex<VecDeque<(PieceId, Vec<Proposal>)>>,
    wake: Notify,
    capacity: usize,
    pub(super) retention: Retention,
}

impl From<Step> for Proposal {
    fn from(step: Step) -> Self {
        Self { step, entry: None, waiter: None }
    }
}

impl Outbox {
    pub(super) fn new(limits: &Limits) -> Self {
        Self {
            queue: Mutex::default(),
            sent: Mutex::default(),
            wake: Notify::new(),
            capacity: limits.queue.saturating_mul(16),
            retention: Retention { entries: limits.history as u64, bytes: limits.history_bytes as u64 },
        }
    }

    pub(super) fn push(&self, proposal: Proposal) {
        self.queue.lock().push(proposal);
        self.wake.notify_one();
    }

    /// Gives the callers who are just being answered a moment to call again. Otherwise they would split
    /// into ever smaller batches, each of which costs etcd nearly as much as a full one.
    async fn gather(&self, answered: usize, write_time: Duration) {
        let expected = self.queue.lock().len() + answered;
        let filled = async {
            while self.queue.lock().len() < expected {
                self.wake.notified().await;
            }
        };
        if expected > 2 {
            let _ = tokio::time::timeout(LONGEST_GATHERING.min(write_time * 2), filled).await;
        }
    }

    /// The proposals of a batch in the log, if it is this node's.
    pub(super) fn collect(&self, session: i64, last_piece: i64) -> Option<Vec<Proposal>> {
        self.sent.lock().pop_front_if(|(key, _)| *key == (session, last_piece)).map(|(_, batch)| batch)
    }

    /// Tells those who wait for what has been sent that the verdict is not known.
    pub(super) fn forget_sent(&self) {
        self.sent.lock().clear();
    }
}

impl Cluster {
    /// Queues a step, and gives the means to [wait](Self::verdict) for its verdict.
    pub(super) fn propose(
        &self,
        step: Step,
        entry: Option<Entry>,
    ) -> Result<oneshot::Receiver<Verdict>, Error> {
        self.check()?;
        let waiting = self.outbox.queue.lock().len();
        if waiting > self.outbox.capacity {
            return Err(Error::Overloaded(format!("{waiting} transactions are waiting for etcd")));
        }
        let (waiter, verdict) = oneshot::channel();
        self.outbox.push(Proposal { step, entry, waiter: Some(waiter) });
        Ok(verdict)
    }

    /// After an error, the step may yet be upheld.
    pub(super) async fn verdict(&self, verdict: oneshot::Receiver<Verdict>) -> Result<Verdict, Error> {
        tokio::select! {
            biased;
            verdict = verdict => verdict.map_err(|_| Error::behind()),
            error = self.trouble() => Err(error),
        }
    }

    /// Proposes a step, and tells whether it was upheld.
    pub(super) async fn decide(&self, step: Step) -> Result<bool, Error> {
        Ok(!matches!(self.verdict(self.propose(step, None)?).await?, Verdict::Void))
    }

    /// Waits until this node knows all that any node has acknowledged, and the verdict on all it has proposed.
    pub(crate) async fn catch_up(&self) -> Result<(), Error> {
        while !self.decide(Step::default()).await? {}
        Ok(())
    }

    pub(super) async fn follow_to_head(&self) {
        let known = *self.followed.borrow();
        let listing = self.insist(Duty::Writing, || self.etcd.list(Keys::only(&self.keys.head), None)).await;
        if listing.revision < known {
            self.followed.send_replace(-1);
            self.rewound.notify_one();
        }
        let head = listing.entries.first().map_or(0, |head| head.modified);
        let _ = self.followed.subscribe().wait_for(|&followed| followed >= head).await;
    }

    /// Returns when the session has been fenced off.
    pub(super) async fn propose_all(&self, session: i64, registry: &Arc<Registry>) {
        let (outbox, metrics) = (&self.outbox, &registry.services.metrics);
        let mut next = 1;
        loop {
            let batch = std::mem::take(&mut *outbox.queue.lock());
            if batch.is_empty() {
                outbox.wake.notified().await;
                continue;
            }
            let stored = || batch.iter().map(|proposal| &proposal.step).filter(|step| step.action.is_some());
            let steps = stored().count();
            if steps == 0 {
                // Reads need only a place in the order, which the end of the log gives without a write.
                self.follow_to_head().await;
                Judge::new(self, registry, session, outbox.retention).rule_on_checks(batch);
                continue;
            }
            // The fields of a `Batch`, without copying the steps into one.
            let mut bytes = Vec::new();
            message::encode(1, &outbox.retention, &mut bytes);
            stored().for_each(|step| message::encode(2, step, &mut bytes));
            let callers = batch.iter().filter(|proposal| proposal.waiter.is_some()).count();
            let pieces = Piece::split(&bytes);
            outbox.sent.lock().push_back(((session, next + pieces.len() as i64 - 1), batch));

            let start = Instant::now();
            for piece in pieces {
                if !self.append(session, next, piece).await {
                    return;
                }
                next += 1;
            }
            metrics.batch_size.record(steps as f64);
            metrics.write_time.record(start.elapsed());
            outbox.gather(callers, start.elapsed()).await;
        }
    }

    /// One guard both fences a node that has lost its lease, and makes it safe to repeat a write whose
    /// outcome is unknown.
    async fn append(&self, session: i64, number: i64, piece: Bytes) -> bool {
        let fence = self.keys.fence(session);
        let write = Transaction::default()
            .if_version(&fence, number)
            .put_leased(&fence, "", session)
            .put(&self.keys.piece(session, number), piece)
            .put(&self.keys.head, "");
        let attempt = || async {
            Ok(self.etcd.commit(&write).await?.is_some()
                || self.etcd.get(&fence).await?.is_some_and(|fence| fence.version == number + 1))
        };
        self.insist(Duty::Writing, attempt).await
    }

    /// For a session that has ended and been followed to its end: what is left never reached the log.
    pub(super) fn void_all(&self, registry: &Arc<Registry>) {
        let sent = std::mem::take(&mut *self.outbox.sent.lock());
        let queued = std::mem::take(&mut *self.outbox.queue.lock());
        let judge = Judge::new(self, registry, self.session(), self.outbox.retention);
        sent.into_iter().flat_map(|(_, batch)| batch).chain(queued).for_each(|proposal| judge.void(proposal));
    }
}

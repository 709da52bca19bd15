//! What all the organisations of a node share.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use metrics::{Counter, Gauge, Histogram};
use tokio::sync::Semaphore;

use crate::cluster::Cluster;
use crate::writer::Writer;
use crate::{Error, Limits};

pub(crate) struct Services {
    pub(crate) limits: Limits,
    /// Present when the node has a journal of its own.
    pub(crate) writer: Option<Writer>,
    /// Present when it shares one with other nodes instead.
    pub(crate) cluster: Option<Arc<Cluster>>,
    pub(crate) draining: AtomicBool,
    /// For transactions, which come with their locks held.
    pub(crate) transactions: Pool,
    /// For queries and the reading of specifications, so that these never keep a transaction waiting.
    pub(crate) background: Pool,
    pub(crate) metrics: Metrics,
}

impl Services {
    pub(crate) fn new(limits: Limits, writer: Option<Writer>, cluster: Option<Arc<Cluster>>) -> Arc<Self> {
        Arc::new(Self {
            limits,
            writer,
            cluster,
            draining: AtomicBool::new(false),
            transactions: Pool::new(limits.queue),
            background: Pool::new(limits.queue),
            metrics: Metrics::new(),
        })
    }

    /// Whether transactions need their stored form.
    pub(crate) fn stores(&self) -> bool {
        self.writer.is_some() || self.cluster.is_some()
    }

    /// A node that is leaving its cluster serves whatever operation still reaches it.
    pub(crate) fn admit(&self) -> Result<(), Error> {
        self.cluster.as_ref().map_or_else(|| self.admit_watch(), |cluster| cluster.check())
    }

    pub(crate) fn admit_watch(&self) -> Result<(), Error> {
        if self.draining.load(Relaxed) { Err(Error::stopping()) } else { Ok(()) }
    }

    pub(crate) async fn catch_up(&self) -> Result<(), Error> {
        match &self.cluster {
            Some(cluster) => Box::pin(cluster.catch_up()).await,
            None => Ok(()),
        }
    }

    /// Waits until transactions can be stored, or never will be again.
    pub(crate) async fn settled(&self) {
        if let Some(writer) = &self.writer {
            writer.settled().await;
        }
        if let Some(cluster) = &self.cluster {
            cluster.settled().await;
        }
    }
}

/// A few threads for work that would hold up the async runtime.
pub(crate) struct Pool {
    threads: Arc<Semaphore>,
    waiting: AtomicUsize,
    queue: usize,
}

impl Pool {
    fn new(queue: usize) -> Self {
        let threads = std::thread::available_parallelism().map_or(2, |cores| cores.get().max(2));
        Self { threads: Arc::new(Semaphore::new(threads)), waiting: AtomicUsize::new(0), queue }
    }

    /// Once started, `work` runs to its end even if the caller goes away.
    pub(crate) async fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T, Error> {
        struct Waiting<'a>(&'a AtomicUsize);
        impl Drop for Waiting<'_> {
            fn drop(&mut self) {
                self.0.fetch_sub(1, Relaxed);
            }
        }
        let (ahead, waiting) = (self.waiting.fetch_add(1, Relaxed), Waiting(&self.waiting));
        if ahead > self.queue {
            return Err(Error::Overloaded(format!("{ahead} costly calls are waiting")));
        }
        let thread = self.threads.clone().acquire_owned().await.map_err(|_| Error::stopping())?;
        drop(waiting);
        let work = move || {
            let _thread = thread;
            work()
        };
        Ok(tokio::task::spawn_blocking(work).await?)
    }
}

/// Handles are looked up once, because doing it for each operation would show in throughput.
pub(crate) struct Metrics {
    pub(crate) committed: Counter,
    pub(crate) refused: Counter,
    pub(crate) rejected: Counter,
    pub(crate) repeated: Counter,
    pub(crate) deadline_lag: Histogram,
    pub(crate) deadline_failures: Counter,
    pub(crate) organisations: Gauge,
    pub(crate) artifacts: Gauge,
    pub(crate) watchers: Gauge,
    pub(crate) slow_watchers: Counter,
    pub(crate) write_time: Histogram,
    pub(crate) batch_size: Histogram,
    pub(crate) store_failures: Counter,
    pub(crate) voided: Counter,
    pub(crate) restored: Counter,
}

impl Metrics {
    fn new() -> Self {
        macro_rules! metric {
            ($kind:ident, $describe:ident, $name:literal, $help:literal $(, $label:literal => $value:expr)?) => {{
                metrics::$describe!($name, $help);
                metrics::$kind!($name $(, $label => $value)?)
            }};
        }
        let operations = |outcome: &'static str| metric!(counter, describe_counter, "guildhall_operations_total", "Operations, by outcome.", "outcome" => outcome);
        Self {
            committed: operations("committed"),
            refused: operations("refused"),
            rejected: operations("rejected"),
            repeated: operations("repeated"),
            deadline_lag: metric!(
                histogram,
                describe_histogram,
                "guildhall_deadline_lag_seconds",
                "How late deadlines fired."
            ),
            deadline_failures: metric!(
                counter,
                describe_counter,
                "guildhall_deadline_failures_total",
                "Deadlines whose consequences were rolled back."
            ),
            organisations: metric!(gauge, describe_gauge, "guildhall_organisations", "Organisations hosted."),
            artifacts: metric!(gauge, describe_gauge, "guildhall_artifacts", "Artifacts hosted."),
            watchers: metric!(gauge, describe_gauge, "guildhall_watchers", "Open watches."),
            slow_watchers: metric!(
                counter,
                describe_counter,
                "guildhall_slow_watchers_total",
                "Watchers disconnected for falling behind."
            ),
            write_time: metric!(
                histogram,
                describe_histogram,
                "guildhall_store_write_seconds",
                "Time to write and sync one batch."
            ),
            batch_size: metric!(
                histogram,
                describe_histogram,
                "guildhall_store_batch_size",
                "Transactions in one batch."
            ),
            store_failures: metric!(
                counter,
                describe_counter,
                "guildhall_store_failures_total",
                "Failed writes to the store."
            ),
            voided: metric!(
                counter,
                describe_counter,
                "guildhall_cluster_reruns_total",
                "Transactions run again because another node's came first."
            ),
            restored: metric!(
                counter,
                describe_counter,
                "guildhall_cluster_restores_total",
                "Artifacts started from their stored facts."
            ),
        }
    }
}

//! The thread that owns the journal. Whatever queues up during one sync goes into the next.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::{Duration, Instant};

use guildhall_store::{Journal, Record};
use parking_lot::{Condvar, Mutex, MutexGuard};
use tokio::sync::{oneshot, watch};

use crate::Error;
use crate::hosted::Hosted;
use crate::registry::Registry;

const FIRST_RETRY: Duration = Duration::from_millis(50);
const LONGEST_RETRY: Duration = Duration::from_secs(1);

pub(crate) struct Writer {
    queue: Mutex<Queue>,
    wake: Condvar,
    capacity: usize,
    state: watch::Sender<State>,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Writing,
    Failed,
    Closed,
}

#[derive(Default)]
struct Queue {
    records: Vec<Record>,
    authors: Vec<Author>,
    /// Why no record is accepted at present.
    refusal: Option<Error>,
    stopping: bool,
}

/// Whom to tell what became of a record.
pub(crate) enum Author {
    /// The organisation's memory is ahead of the journal until this transaction is synced.
    Transaction(Arc<Hosted>, u64),
    /// Nothing has changed in memory yet.
    Caller(oneshot::Sender<Result<(), Error>>),
}

/// Room in the queue.
pub(crate) struct Reservation<'a>(MutexGuard<'a, Queue>, &'a Condvar);

impl Reservation<'_> {
    pub(crate) fn push(&mut self, record: Record, author: Author) {
        self.0.records.push(record);
        self.0.authors.push(author);
        self.1.notify_one();
    }
}

impl Writer {
    pub(crate) fn new(capacity: usize) -> Self {
        Self {
            queue: Mutex::default(),
            wake: Condvar::new(),
            capacity,
            state: watch::Sender::new(State::Writing),
        }
    }

    pub(crate) fn reserve(&self) -> Result<Reservation<'_>, Error> {
        let queue = self.queue.lock();
        match &queue.refusal {
            _ if queue.stopping => Err(Error::stopping()),
            Some(refusal) => Err(refusal.clone()),
            None if queue.records.len() > self.capacity => Err(Error::Overloaded(format!(
                "{} transactions are waiting for the disk",
                queue.records.len()
            ))),
            None => Ok(Reservation(queue, &self.wake)),
        }
    }

    pub(crate) fn is_writing(&self) -> bool {
        *self.state.borrow() == State::Writing
    }

    /// Waits until the journal has recovered or been closed.
    pub(crate) async fn settled(&self) {
        let _ = self.state.subscribe().wait_for(|state| *state != State::Failed).await;
    }

    /// Has the thread write what is queued, and end.
    pub(crate) fn stop(&self) {
        self.queue.lock().stopping = true;
        self.wake.notify_one();
    }

    /// Waits until the journal has been closed.
    pub(crate) async fn closed(&self) {
        let _ = self.state.subscribe().wait_for(|state| *state == State::Closed).await;
    }

    /// The body of the thread.
    pub(crate) fn run(&self, mut journal: Box<dyn Journal>, registry: &Registry) {
        // However the thread ends, nobody is left waiting for it.
        struct Farewell<'a>(&'a Writer, &'a Registry);
        impl Drop for Farewell<'_> {
            fn drop(&mut self) {
                self.0.stop();
                self.0.queue.lock().authors.clear();
                self.1.close_all();
                self.0.state.send_replace(State::Closed);
            }
        }
        let _farewell = Farewell(self, registry);
        let metrics = &registry.services.metrics;
        while let Some((records, authors)) = self.next_batch() {
            metrics.batch_size.record(records.len() as f64);
            let start = Instant::now();
            if let Err(error) = journal.append(records) {
                self.fail(&error, authors, &mut *journal, registry);
                continue;
            }
            metrics.write_time.record(start.elapsed());
            confirm(authors);
            if let Err(error) = journal.maintain() {
                self.fail(&error, Vec::new(), &mut *journal, registry);
            }
        }
        drop(journal);
    }

    fn next_batch(&self) -> Option<(Vec<Record>, Vec<Author>)> {
        let mut queue = self.queue.lock();
        self.wake.wait_while(&mut queue, |queue| queue.records.is_empty() && !queue.stopping);
        let batch = (std::mem::take(&mut queue.records), std::mem::take(&mut queue.authors));
        (!batch.0.is_empty()).then_some(batch)
    }

    /// Refuses what was not written, puts memory back, and returns when the journal works again.
    fn fail(
        &self,
        error: &guildhall_store::Error,
        mut authors: Vec<Author>,
        journal: &mut dyn Journal,
        registry: &Registry,
    ) {
        tracing::error!(%error, "refusing operations until the store can be written again");
        registry.services.metrics.store_failures.increment(1);
        let cause = match error {
            // Callers need not learn where the server keeps its files.
            guildhall_store::Error::Io { cause, .. } => cause.as_str(),
            _ => "see its log",
        };
        let refusal = Error::Unavailable(format!("the server cannot write to its store: {cause}"));
        self.state.send_replace(State::Failed);
        {
            let mut queue = self.queue.lock();
            queue.refusal = Some(refusal.clone());
            queue.records.clear();
            authors.append(&mut queue.authors);
        }
        // A write whose sync failed may be in the file, so erasing it comes before saying it was refused.
        let mut recovered = journal.recover().is_ok();
        let mut stale = BTreeSet::new();
        for author in authors {
            match author {
                Author::Transaction(hosted, _) => {
                    hosted.close(&refusal);
                    stale.insert(hosted.header.id.clone());
                }
                Author::Caller(caller) => drop(caller.send(Err(refusal.clone()))),
            }
        }

        let mut pause = FIRST_RETRY;
        loop {
            if !stale.is_empty() {
                match journal
                    .load(&|id| stale.contains(id))
                    .map_err(Error::from)
                    .and_then(|images| registry.load(images))
                {
                    Ok(()) => stale.clear(),
                    Err(error) => tracing::error!(%error, "cannot load organisations from the store"),
                }
            }
            let mut queue = self.queue.lock();
            if recovered && stale.is_empty() {
                queue.refusal = None;
                self.state.send_replace(State::Writing);
                tracing::info!("the store can be written again");
                return;
            }
            if queue.stopping {
                return;
            }
            self.wake.wait_while_for(&mut queue, |queue| !queue.stopping, pause);
            drop(queue);
            pause = LONGEST_RETRY.min(pause * 2);
            recovered = journal.recover().is_ok();
        }
    }
}

fn confirm(authors: Vec<Author>) {
    let mut authors = authors.into_iter().peekable();
    while let Some(author) = authors.next() {
        match author {
            Author::Transaction(hosted, sequence) => {
                if !matches!(authors.peek(), Some(Author::Transaction(next, _)) if Arc::ptr_eq(next, &hosted))
                {
                    hosted.ledger.lock().confirm(sequence);
                }
            }
            Author::Caller(caller) => drop(caller.send(Ok(()))),
        }
    }
}

//! Work on several threads whose result is that of one.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

/// Fewer items than this for each thread do not repay starting it.
const ITEMS_PER_THREAD: usize = 4;

/// Terms nest deeply, and the solver's limits assume the stack of a main thread.
const STACK: usize = 8 << 20;

/// `items.map(work)`, in order.
pub(crate) fn map<T: Send, R: Send>(threads: usize, items: Vec<T>, work: impl Fn(T) -> R + Sync) -> Vec<R> {
    let threads = threads.min(items.len() / ITEMS_PER_THREAD);
    if threads <= 1 {
        return items.into_iter().map(work).collect();
    }
    let slots: Vec<_> = items.into_iter().map(|item| Mutex::new((Some(item), None))).collect();
    let next = AtomicUsize::new(0);
    let drain = || {
        while let Some(slot) = slots.get(next.fetch_add(1, Ordering::Relaxed)) {
            let mut slot = slot.lock().unwrap_or_else(PoisonError::into_inner);
            slot.1 = slot.0.take().map(&work);
        }
    };
    std::thread::scope(|scope| {
        for _ in 1..threads {
            // If the system has no thread to give, this one does the work.
            _ = std::thread::Builder::new().stack_size(STACK).spawn_scoped(scope, drain);
        }
        drain();
    });
    slots.into_iter().filter_map(|slot| slot.into_inner().unwrap_or_else(PoisonError::into_inner).1).collect()
}

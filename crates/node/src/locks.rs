//! One lock for each artifact id. An id with no artifact can be locked too, which is how two agents are
//! kept from creating the same one; its slot goes when nobody wants it any more.

use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use dashmap::DashMap;
use guildhall_artifact::{Artifact, ArtifactId};
use tokio::sync::{Mutex, OwnedMutexGuard};

use crate::Error;

/// What an id's lock protects.
#[derive(Default)]
pub(crate) struct Slot {
    pub(crate) artifact: Option<Artifact>,
    /// In a cluster, the transaction that left the artifact as it is here.
    pub(crate) version: u64,
    /// The time of the latest transaction, which the next must not precede.
    pub(crate) time: i64,
    /// What it counts for in the organisation's total of facts.
    pub(crate) facts: usize,
    /// The instant under which it stands in the queue of deadlines.
    pub(crate) due: Option<i64>,
    /// An instant whose tick failed. The next operation takes it up instead of the timer.
    pub(crate) stuck: Option<i64>,
}

impl Slot {
    /// What `facts` should be.
    pub(crate) fn fact_count(&self) -> usize {
        self.artifact.as_ref().map_or(0, Artifact::fact_count)
    }

    pub(crate) fn is_stuck(&self) -> bool {
        self.stuck.is_some() && self.artifact.as_ref().and_then(Artifact::next_deadline) == self.stuck
    }

    /// Whether a transaction at this time can use it without attending to its clock first.
    pub(crate) fn is_current(&self, now: i64) -> bool {
        self.time <= now && self.due.is_none_or(|at| at > now) && !self.is_stuck()
    }

    /// What `due` should be.
    pub(crate) fn next_due(&self) -> Option<i64> {
        self.artifact.as_ref()?.next_deadline().filter(|&at| Some(at) != self.stuck)
    }
}

#[derive(Clone, Default)]
pub(crate) struct Locks(Arc<DashMap<ArtifactId, Arc<Mutex<Slot>>, foldhash::fast::RandomState>>);

/// A locked slot.
pub(crate) struct Held {
    // Fields drop in order: the lock must be gone before the sweep looks.
    guard: OwnedMutexGuard<Slot>,
    sweep: Sweep,
}

/// Removes a slot that is empty and unwanted, also when the wait for it was cancelled.
struct Sweep {
    locks: Locks,
    id: ArtifactId,
    needed: bool,
}

impl Locks {
    pub(crate) fn insert(&self, id: ArtifactId, slot: Slot) {
        self.0.insert(id, Arc::new(Mutex::new(slot)));
    }

    pub(crate) fn ids(&self) -> Vec<ArtifactId> {
        self.0.iter().map(|slot| slot.key().clone()).collect()
    }

    fn claim(&self, id: &ArtifactId) -> (Sweep, Arc<Mutex<Slot>>) {
        let existing = self.0.get(id).map(|slot| slot.clone());
        let slot = existing.unwrap_or_else(|| self.0.entry(id.clone()).or_default().clone());
        (Sweep { locks: self.clone(), id: id.clone(), needed: true }, slot)
    }

    /// Waits for the slot, unless more than `queue` others do. Several must be locked in the order of
    /// their ids.
    pub(crate) async fn lock(&self, id: &ArtifactId, queue: usize) -> Result<Held, Error> {
        let (sweep, slot) = self.claim(id);
        // The map, the holder and this caller have a reference each; the rest are waiting.
        if Arc::strong_count(&slot).saturating_sub(3) > queue {
            return Err(Error::Overloaded(format!("more than {queue} calls are waiting for artifact {id}")));
        }
        Ok(Held { guard: slot.lock_owned().await, sweep })
    }

    /// Since it never waits, it may be called in any order.
    pub(crate) fn try_lock(&self, id: &ArtifactId) -> Option<Held> {
        let (sweep, slot) = self.claim(id);
        Some(Held { guard: slot.try_lock_owned().ok()?, sweep })
    }

    /// For threads outside the runtime.
    pub(crate) fn blocking_lock(&self, id: &ArtifactId) -> Held {
        let (sweep, slot) = self.claim(id);
        Held { guard: slot.blocking_lock_owned(), sweep }
    }
}

impl Deref for Held {
    type Target = Slot;

    fn deref(&self) -> &Slot {
        &self.guard
    }
}

impl DerefMut for Held {
    fn deref_mut(&mut self) -> &mut Slot {
        &mut self.guard
    }
}

impl Drop for Held {
    fn drop(&mut self) {
        self.sweep.needed = self.guard.artifact.is_none();
    }
}

impl Drop for Sweep {
    fn drop(&mut self) {
        if self.needed {
            self.locks.0.remove_if(&self.id, |_, slot| {
                Arc::strong_count(slot) == 1 && slot.try_lock().is_ok_and(|slot| slot.artifact.is_none())
            });
        }
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    #[tokio::test]
    async fn an_id_without_an_artifact_leaves_nothing_behind() {
        let (locks, id) = (Locks::default(), "ghost".parse().unwrap());
        let held = locks.lock(&id, 8).await.unwrap();
        assert!(locks.try_lock(&id).is_none());
        let mut waiter = Box::pin(locks.lock(&id, 8));
        assert!(tokio::time::timeout(Duration::ZERO, &mut waiter).await.is_err());
        drop(held);
        assert_eq!(locks.0.len(), 1);
        drop(waiter);
        assert_eq!(locks.0.len(), 0);
    }
}

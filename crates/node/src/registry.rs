//! The organisations of a node.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use dashmap::DashMap;
use foldhash::HashSet;
use guildhall_artifact::{AgentId, OrganisationId, Origin};
use guildhall_store::{Action, Image, Record};
use parking_lot::Mutex;
use tokio::runtime::Handle;
use tokio::sync::oneshot;

use crate::Error;
use crate::hosted::Hosted;
use crate::ledger::Synced;
use crate::services::Services;
use crate::writer::Author;

/// How many deletions are remembered for their retries.
const DELETIONS: usize = 1000;

/// An organisation, who asked for its deletion, and under which request id.
pub(crate) type Deleted = (OrganisationId, Option<AgentId>, String);

pub(crate) struct Registry {
    organisations: DashMap<OrganisationId, Arc<Hosted>, foldhash::fast::RandomState>,
    /// The latest that had a request id.
    pub(crate) deletions: Mutex<VecDeque<Deleted>>,
    pub(crate) services: Arc<Services>,
    runtime: Handle,
}

impl Registry {
    pub(crate) fn new(services: Arc<Services>) -> Self {
        Self {
            organisations: DashMap::default(),
            deletions: Mutex::default(),
            services,
            runtime: Handle::current(),
        }
    }

    /// Builds a stored organisation.
    pub(crate) fn restore(&self, image: Image) -> Result<Arc<Hosted>, Error> {
        Hosted::restore(&self.services, image, &self.stored_limits(), Origin::Journal)
    }

    /// What was accepted once must load again, even if the limits have been lowered since.
    pub(crate) fn stored_limits(&self) -> guildhall_translator::Limits {
        let mut limits = self.services.limits.specification;
        (limits.bytes, limits.files) = (usize::MAX, usize::MAX);
        (limits.types, limits.expansion, limits.depth) = (usize::MAX, usize::MAX, usize::MAX);
        limits
    }

    /// Puts stored organisations into use, in place of any closed ones with their ids.
    pub(crate) fn load(&self, images: Vec<Image>) -> Result<(), Error> {
        let restored: Result<Vec<_>, _> = images.into_iter().map(|image| self.restore(image)).collect();
        restored?.into_iter().for_each(|hosted| self.insert(hosted));
        Ok(())
    }

    pub(crate) fn insert(&self, hosted: Arc<Hosted>) {
        hosted.start(&self.runtime);
        if let Some(earlier) = self.organisations.insert(hosted.id.clone(), hosted) {
            earlier.close(&Error::behind());
        }
    }

    /// Makes these its only organisations.
    pub(crate) fn replace_all(&self, organisations: Vec<Arc<Hosted>>) {
        let ids: HashSet<_> = organisations.iter().map(|hosted| hosted.id.clone()).collect();
        self.all()
            .iter()
            .filter(|hosted| !ids.contains(&hosted.id))
            .for_each(|gone| self.remove(gone, None, None));
        organisations.into_iter().for_each(|hosted| self.insert(hosted));
    }

    /// Takes out an organisation that has been deleted.
    pub(crate) fn remove(&self, hosted: &Hosted, asker: Option<AgentId>, request_id: Option<String>) {
        {
            let mut deletions = self.deletions.lock();
            deletions.extend(request_id.map(|request_id| (hosted.id.clone(), asker, request_id)));
            if deletions.len() > DELETIONS {
                deletions.pop_front();
            }
        }
        self.organisations.remove(&hosted.id);
        hosted.close(&Error::NotFound(hosted.id.clone()));
    }

    pub(crate) fn has_deleted(
        &self,
        id: &OrganisationId,
        asker: Option<&AgentId>,
        request_id: Option<&str>,
    ) -> bool {
        self.deletions
            .lock()
            .iter()
            .any(|old| (&old.0, old.1.as_ref(), Some(&*old.2)) == (id, asker, request_id))
    }

    pub(crate) fn get(&self, id: &OrganisationId) -> Option<Arc<Hosted>> {
        self.organisations.get(id).map(|hosted| hosted.clone())
    }

    pub(crate) fn all(&self) -> Vec<Arc<Hosted>> {
        self.organisations.iter().map(|hosted| hosted.clone()).collect()
    }

    pub(crate) fn len(&self) -> usize {
        self.organisations.len()
    }

    /// Ends each watch with its cursor.
    pub(crate) fn end_watches(&self, reason: &Error) {
        for hosted in self.all() {
            let ledger = &mut *hosted.ledger.lock();
            ledger.subscribers.end_all(ledger.durable, reason);
        }
    }

    pub(crate) fn close_all(&self) {
        self.all().iter().for_each(|hosted| hosted.close(&Error::stopping()));
    }

    pub(crate) fn stop(&self) {
        self.services.draining.store(true, Relaxed);
        if let Some(cluster) = &self.services.cluster {
            cluster.stop();
        }
        match &self.services.writer {
            Some(writer) => writer.stop(),
            None => self.close_all(),
        }
    }

    /// Sends a record that memory does not reflect yet to the journal.
    pub(crate) fn write(&self, id: &OrganisationId, action: Action) -> Result<Synced, Error> {
        let Some(writer) = &self.services.writer else { return Ok(Synced::already()) };
        let (sender, receiver) = oneshot::channel();
        writer
            .reserve()?
            .push(Record { organisation: id.to_string(), action: Some(action) }, Author::Caller(sender));
        Ok(Synced::after(receiver))
    }
}

//! The node: its organisations, and its start and end.

use std::collections::VecDeque;
use std::hash::{BuildHasher, RandomState};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use dashmap::DashMap;
use guildhall_artifact::{AgentId, MANUAL_CLOCK_START, OrganisationId};
use guildhall_store::{self as store, Action, Embedded, Header, Image, Journal, Position, Record};
use guildhall_translator::Sources;
use tokio::runtime::Handle;
use tokio::sync::{Mutex, oneshot};

use crate::clock::system_time;
use crate::hosted::Hosted;
use crate::ledger::Synced;
use crate::services::Services;
use crate::writer::{Author, Writer};
use crate::{ClockKind, Error, Limits, Organisation, OrganisationInfo, Page, Request, codec};

/// How many deletions are remembered for their retries.
const DELETIONS: usize = 1000;
/// How long a node that starts waits for the deadlines it missed, before it serves while they fire.
const CATCH_UP: Duration = Duration::from_secs(3);

/// What [`Node::create`] creates.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct NewOrganisation {
    /// Its id.
    pub id: OrganisationId,
    /// Who owns it.
    pub owner: AgentId,
    /// Its specification. Without one it can hold only norms artifacts.
    pub sources: Option<Sources>,
    /// Where its time comes from.
    pub clock: ClockKind,
}

impl NewOrganisation {
    /// An organisation with no specification, on the real clock.
    pub fn new(id: OrganisationId, owner: AgentId) -> Self {
        Self { id, owner, sources: None, clock: ClockKind::Real }
    }
}

/// Hosts organisations. Clones share it, and it stops when the last is dropped.
#[derive(Clone)]
pub struct Node(Arc<Running>);

struct Running {
    registry: Arc<Registry>,
    /// Held while an organisation is created or deleted. It keeps the latest deletions' request ids.
    administration: Mutex<VecDeque<(OrganisationId, Option<AgentId>, String)>>,
}

pub(crate) struct Registry {
    organisations: DashMap<OrganisationId, Arc<Hosted>, foldhash::fast::RandomState>,
    pub(crate) services: Arc<Services>,
    runtime: Handle,
}

impl Registry {
    /// Puts stored organisations into use, in place of any closed ones with their ids.
    pub(crate) fn load(&self, images: Vec<Image>) -> Result<(), Error> {
        // What was accepted once must load again, even if the limits have been lowered since.
        let mut limits = self.services.limits.specification;
        (limits.bytes, limits.files) = (usize::MAX, usize::MAX);
        limits.depth = limits.depth.max(guildhall_translator::Limits::default().depth);
        let restored: Result<Vec<_>, _> =
            images.into_iter().map(|image| Hosted::restore(&self.services, image, &limits)).collect();
        restored?.into_iter().for_each(|hosted| self.insert(hosted));
        Ok(())
    }

    fn insert(&self, hosted: Arc<Hosted>) {
        hosted.start(&self.runtime);
        self.organisations.insert(hosted.id.clone(), hosted);
    }

    fn all(&self) -> Vec<Arc<Hosted>> {
        self.organisations.iter().map(|hosted| hosted.clone()).collect()
    }

    pub(crate) fn close_all(&self) {
        self.all().iter().for_each(|hosted| hosted.close(&Error::stopping()));
    }

    fn stop(&self) {
        self.services.draining.store(true, Relaxed);
        match &self.services.writer {
            Some(writer) => writer.stop(),
            None => self.close_all(),
        }
    }

    /// Sends a record that memory does not reflect yet to the journal.
    fn write(&self, id: &OrganisationId, action: Action) -> Result<Synced, Error> {
        let Some(writer) = &self.services.writer else { return Ok(Synced::already()) };
        let (sender, receiver) = oneshot::channel();
        writer
            .reserve()?
            .push(Record { organisation: id.to_string(), action: Some(action) }, Author::Caller(sender));
        Ok(Synced::after(receiver))
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.registry.stop();
    }
}

impl Node {
    /// A node that stores nothing.
    ///
    /// # Panics
    ///
    /// Outside a Tokio runtime.
    pub fn in_memory(limits: Limits) -> Self {
        Self::new(Services::new(limits, None))
    }

    /// A node that keeps its organisations in a folder, and carries on with those it finds there.
    pub async fn open(folder: &Path, limits: Limits) -> Result<Self, Error> {
        let folder = folder.to_owned();
        Self::with_journal(tokio::task::spawn_blocking(move || Embedded::open(&folder)).await??, limits).await
    }

    /// A node that keeps its organisations in any journal.
    pub async fn with_journal(mut journal: impl Journal, limits: Limits) -> Result<Self, Error> {
        let node = Self::new(Services::new(limits, Some(Writer::new(limits.queue.saturating_mul(16)))));
        let registry = node.0.registry.clone();
        let (sender, loaded) = oneshot::channel();
        let thread = std::thread::Builder::new().name("journal".into()).spawn(move || {
            if let Err(error) =
                journal.load(&|_| true).map_err(Error::from).and_then(|images| registry.load(images))
            {
                drop(journal);
                let _ = sender.send(Err(error));
            } else if let Some(writer) = &registry.services.writer {
                let _ = sender.send(Ok(()));
                writer.run(Box::new(journal), &registry);
            }
        });
        thread.map_err(|e| Error::Unavailable(format!("cannot start the journal's thread: {e}")))?;
        Synced::after(loaded).wait().await?;
        let _ = tokio::time::timeout(CATCH_UP, crate::timer::caught_up(node.0.registry.all())).await;
        Ok(node)
    }

    fn new(services: Arc<Services>) -> Self {
        let registry = Registry { organisations: DashMap::default(), services, runtime: Handle::current() };
        Self(Arc::new(Running { registry: Arc::new(registry), administration: Mutex::default() }))
    }

    fn services(&self) -> &Arc<Services> {
        &self.0.registry.services
    }

    /// The limits that it was made with.
    pub fn limits(&self) -> &Limits {
        &self.services().limits
    }

    /// A handle on an organisation. Take one for each call: it does not outlast a failed write.
    pub fn organisation(&self, id: &OrganisationId) -> Result<Organisation, Error> {
        let hosted = self.0.registry.organisations.get(id).ok_or_else(|| Error::NotFound(id.clone()))?;
        Ok(Organisation(hosted.clone()))
    }

    /// Up to `limit` organisations after the id `after`, by id.
    pub async fn list(
        &self,
        after: Option<&OrganisationId>,
        limit: usize,
    ) -> Result<Page<OrganisationInfo>, Error> {
        let mut all = self.0.registry.all();
        all.retain(|hosted| Some(&hosted.id) > after);
        all.sort_unstable_by(|a, b| a.id.cmp(&b.id));
        let mut items = Vec::new();
        for hosted in all {
            if items.len() == limit {
                return Ok(Page { items, more: true });
            }
            match Organisation(hosted).info().await {
                Ok(info) => items.push(info),
                Err(Error::NotFound(_)) => {}
                Err(error) => return Err(error),
            }
        }
        Ok(Page { items, more: false })
    }

    /// Creates an organisation with no artifacts.
    pub async fn create(&self, new: NewOrganisation, request: Request) -> Result<OrganisationInfo, Error> {
        let files =
            new.sources.into_iter().flat_map(|sources| [sources.main].into_iter().chain(sources.includes));
        let header = Header {
            id: new.id.to_string(),
            owner: new.owner.to_string(),
            manual_clock: new.clock == ClockKind::Manual,
            created_at: system_time(),
            files: files.map(|file| store::File { name: file.name, content: file.bytes }).collect(),
            ..Header::default()
        };
        let time = if header.manual_clock { MANUAL_CLOCK_START } else { header.created_at };
        self.add(
            move || {
                Ok(Image { header, position: Position { time, ..Position::default() }, ..Image::default() })
            },
            request,
        )
        .await
    }

    /// Creates an organisation from what [`Organisation::export`] gave, under its own id or another.
    ///
    /// Its state, history and request ids carry over. Cursors do not, because the original may have
    /// gone on since the export.
    pub async fn import(
        &self,
        export: Vec<u8>,
        id: Option<OrganisationId>,
        request: Request,
    ) -> Result<OrganisationInfo, Error> {
        let most = self.limits().artifact.artifacts;
        let read = move || {
            let mut image = store::import(&export)?;
            if image.artifacts.len() > most {
                let count = image.artifacts.len();
                return Err(Error::LimitExceeded(format!(
                    "the export has {count} artifacts, and the most is {most}"
                )));
            }
            image.history.iter().try_for_each(codec::validate)?;
            image.artifacts.iter_mut().try_for_each(codec::normalise)?;
            if let Some(id) = id {
                image.header.id = id.to_string();
            }
            Ok(image)
        };
        self.add(read, request).await.map_err(|error| match error {
            Error::Store(error) => Error::InvalidArgument(error.to_string()),
            error => error,
        })
    }

    async fn add(
        &self,
        image: impl FnOnce() -> Result<Image, Error> + Send + 'static,
        request: Request,
    ) -> Result<OrganisationInfo, Error> {
        self.services().admit()?;
        let (services, request_id) =
            (self.services().clone(), request.effective_id()?.unwrap_or_default().to_owned());
        let build = move || {
            let mut image = image()?;
            image.header.request_id = request_id;
            image.header.incarnation = RandomState::new().hash_one(system_time());
            let stored = if services.writer.is_some() { image.clone() } else { Image::default() };
            Ok::<_, Error>((Hosted::restore(&services, image, &services.limits.specification)?, stored))
        };
        let (hosted, image) = self.services().background.run(build).await??;

        let node = self.clone();
        // A task of its own, so that memory follows the journal even if the caller goes away.
        let commit = tokio::spawn(async move {
            let _turn = node.0.administration.lock().await;
            let registry = &node.0.registry;
            if let Ok(existing) = node.organisation(&hosted.id) {
                let (old, new) = (&existing.0.header, &hosted.header);
                let same = (&old.request_id, &old.owner, old.manual_clock, &old.files)
                    == (&new.request_id, &new.owner, new.manual_clock, &new.files);
                let retry = same && !new.request_id.is_empty();
                return if retry {
                    existing.info().await
                } else {
                    Err(Error::AlreadyExists(hosted.id.clone()))
                };
            }
            let most = node.limits().organisations;
            if registry.organisations.len() >= most {
                return Err(Error::LimitExceeded(format!(
                    "the server already has its maximum of {most} organisations"
                )));
            }
            let info = Organisation(hosted.clone()).info().await?;
            if !request.dry_run {
                registry.write(&hosted.id, Action::Create(Box::new(image)))?.wait().await?;
                registry.insert(hosted);
            }
            Ok(info)
        });
        commit.await?
    }

    /// Deletes an organisation with its history, and ends its watches.
    ///
    /// The `asker` must own it. With none, whoever runs the node is asking.
    pub async fn delete(
        &self,
        id: &OrganisationId,
        asker: Option<&AgentId>,
        request: Request,
    ) -> Result<(), Error> {
        self.services().admit()?;
        let key =
            request.effective_id()?.map(|request_id| (id.clone(), asker.cloned(), request_id.to_owned()));
        let (node, id, asker) = (self.clone(), id.clone(), asker.cloned());
        let commit = tokio::spawn(async move {
            let hosted = node.organisation(&id).and_then(|Organisation(hosted)| match asker {
                Some(agent) if agent != hosted.owner => {
                    Err(guildhall_artifact::Error::NotOwner { agent, artifact: None }.into())
                }
                _ => Ok(hosted),
            });
            // The gate comes first, so that a busy organisation does not hold up the creation of others.
            let _gate = match &hosted {
                Ok(hosted) => Some(hosted.gate.write().await),
                Err(_) => None,
            };
            let mut deletions = node.0.administration.lock().await;
            if key.as_ref().is_some_and(|key| deletions.contains(key)) {
                return Ok(());
            }
            let hosted = hosted.clone()?;
            if request.dry_run {
                return hosted.synced().await;
            }
            let synced = hosted.ledger().and_then(|_open| node.0.registry.write(&id, Action::Delete(())))?;
            synced.wait().await?;
            node.0.registry.organisations.remove(&id);
            hosted.close(&Error::NotFound(id));
            deletions.extend(key);
            if deletions.len() > DELETIONS {
                deletions.pop_front();
            }
            Ok(())
        });
        commit.await?
    }

    /// Whether operations are being accepted: the node is not stopping, and its last write did not fail.
    pub fn is_writable(&self) -> bool {
        self.services().admit().is_ok() && self.services().writer.as_ref().is_none_or(Writer::is_writing)
    }

    /// Refuses new operations and watches, and ends each watch with its cursor. Operations under way
    /// finish, and reads go on.
    pub fn drain(&self) {
        self.services().draining.store(true, Relaxed);
        for hosted in self.0.registry.all() {
            let ledger = &mut *hosted.ledger.lock();
            ledger.subscribers.end_all(ledger.durable, &Error::stopping());
        }
    }

    /// Drains, writes what is queued and closes the store. Every later call fails.
    pub async fn shutdown(&self) {
        self.drain();
        self.0.registry.stop();
        if let Some(writer) = &self.services().writer {
            writer.closed().await;
        }
    }
}

impl std::fmt::Debug for Node {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Node")
            .field("organisations", &self.0.registry.organisations.len())
            .finish_non_exhaustive()
    }
}

//! The node: its organisations, and its start and end.

use std::hash::{BuildHasher, RandomState};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use guildhall_artifact::{AgentId, MANUAL_CLOCK_START, OrganisationId, Origin};
use guildhall_store::{self as store, Action, Embedded, Header, Image, Journal, Position};
use guildhall_translator::Sources;
use tokio::sync::{Mutex, oneshot};

use crate::clock::system_time;
use crate::cluster::Cluster;
use crate::hosted::Hosted;
use crate::ledger::Synced;
use crate::registry::Registry;
use crate::services::Services;
use crate::writer::Writer;
use crate::{ClockKind, ClusterConfig, Error, Limits, Organisation, OrganisationInfo, Page, Request, codec};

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
    /// Held while an organisation is created or deleted.
    administration: Mutex<()>,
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
        Self::new(Services::new(limits, None, None))
    }

    /// A node that keeps its organisations in a folder, and carries on with those it finds there.
    pub async fn open(folder: &Path, limits: Limits) -> Result<Self, Error> {
        let folder = folder.to_owned();
        Self::with_journal(tokio::task::spawn_blocking(move || Embedded::open(&folder)).await??, limits).await
    }

    /// A node that keeps its organisations in any journal.
    pub async fn with_journal(mut journal: impl Journal, limits: Limits) -> Result<Self, Error> {
        let node = Self::new(Services::new(limits, Some(Writer::new(limits.queue.saturating_mul(16))), None));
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

    /// A node of a cluster, which shares its organisations with the others and hosts some of their artifacts.
    pub async fn join(config: ClusterConfig, limits: Limits) -> Result<Self, Error> {
        let cluster = Arc::new(Cluster::new(config, &limits)?);
        let node = Self::new(Services::new(limits, None, Some(cluster.clone())));
        cluster.start(&node.0.registry).await?;
        Ok(node)
    }

    fn new(services: Arc<Services>) -> Self {
        let registry = Registry::new(services);
        Self(Arc::new(Running { registry: Arc::new(registry), administration: Mutex::default() }))
    }

    pub(crate) fn registry(&self) -> &Registry {
        &self.0.registry
    }

    pub(crate) fn services(&self) -> &Arc<Services> {
        &self.0.registry.services
    }

    /// The limits that it was made with.
    pub fn limits(&self) -> &Limits {
        &self.services().limits
    }

    /// In a cluster, waits until this node knows all that any node has acknowledged. The other methods that
    /// wait do this by themselves.
    pub async fn catch_up(&self) -> Result<(), Error> {
        self.services().catch_up().await
    }

    /// A handle on an organisation. Take one for each call: it does not outlast a failed write.
    ///
    /// To find one that another node has only just created, [catch up](Self::catch_up) first.
    pub fn organisation(&self, id: &OrganisationId) -> Result<Organisation, Error> {
        self.0.registry.get(id).map(Organisation).ok_or_else(|| Error::NotFound(id.clone()))
    }

    /// Up to `limit` organisations after the id `after`, by id.
    pub async fn list(
        &self,
        after: Option<&OrganisationId>,
        limit: usize,
    ) -> Result<Page<OrganisationInfo>, Error> {
        self.catch_up().await?;
        let mut all = self.0.registry.all();
        all.retain(|hosted| Some(&hosted.id) > after);
        all.sort_unstable_by(|a, b| a.id.cmp(&b.id));
        let mut items = Vec::new();
        for hosted in all {
            if items.len() == limit {
                return Ok(Page { items, more: true });
            }
            match Organisation(hosted).known_info().await {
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
            let stored = if services.stores() { image.clone() } else { Image::default() };
            let hosted = Hosted::restore(&services, image, &services.limits.specification, Origin::Import)?;
            Ok::<_, Error>((hosted, stored))
        };
        let (hosted, image) = self.services().background.run(build).await??;

        let node = self.clone();
        // A task of its own, so that memory follows the journal even if the caller goes away.
        let commit = tokio::spawn(async move {
            let _turn = node.0.administration.lock().await;
            let registry = &node.0.registry;
            node.catch_up().await?;
            if registry.get(&hosted.id).is_some() {
                return node.repeat_creation(&hosted).await;
            }
            let most = node.limits().organisations;
            if registry.len() >= most {
                return Err(Error::LimitExceeded(format!(
                    "the server already has its maximum of {most} organisations"
                )));
            }
            let info = Organisation(hosted.clone()).known_info().await?;
            match &registry.services.cluster {
                _ if request.dry_run => {}
                Some(cluster) => {
                    if !cluster.create(registry, &hosted, image).await? {
                        return node.repeat_creation(&hosted).await;
                    }
                }
                None => {
                    registry.write(&hosted.id, Action::Create(Box::new(image)))?.wait().await?;
                    registry.insert(hosted);
                }
            }
            Ok(info)
        });
        commit.await?
    }

    /// The answer to a request to create an organisation whose id is taken.
    async fn repeat_creation(&self, wanted: &Hosted) -> Result<OrganisationInfo, Error> {
        let retried = self.0.registry.get(&wanted.id).filter(|existing| {
            let (old, new) = (&existing.header, &wanted.header);
            let same = (&old.request_id, &old.owner, old.manual_clock, &existing.charter().files)
                == (&new.request_id, &new.owner, new.manual_clock, &wanted.charter().files);
            same && !new.request_id.is_empty()
        });
        Organisation(retried.ok_or_else(|| Error::AlreadyExists(wanted.id.clone()))?).known_info().await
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
        self.catch_up().await?;
        let request_id = request.effective_id()?.map(str::to_owned);
        let (node, id, asker) = (self.clone(), id.clone(), asker.cloned());
        let commit = tokio::spawn(async move {
            let hosted = node.organisation(&id).and_then(|Organisation(hosted)| match asker.clone() {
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
            let (_turn, registry) = (node.0.administration.lock().await, &node.0.registry);
            let repeated = || registry.has_deleted(&id, asker.as_ref(), request_id.as_deref());
            if repeated() {
                return Ok(());
            }
            let hosted = hosted.clone()?;
            if request.dry_run {
                return hosted.synced().await;
            }
            if let Some(cluster) = &registry.services.cluster {
                let deleted = cluster.delete(&hosted, asker.as_ref(), request_id.as_deref()).await?;
                return if deleted || repeated() { Ok(()) } else { Err(Error::NotFound(id)) };
            }
            let synced = hosted.ledger().and_then(|_open| registry.write(&id, Action::Delete(())))?;
            synced.wait().await?;
            registry.remove(&hosted, asker, request_id);
            Ok(())
        });
        commit.await?
    }

    /// Whether operations are being accepted: the node is not stopping, and its last write did not fail.
    pub fn is_writable(&self) -> bool {
        self.services().admit().is_ok() && self.services().writer.as_ref().is_none_or(Writer::is_writing)
    }

    /// In a cluster, gives its artifacts to the other nodes, and waits until they know.
    pub async fn hand_over(&self) {
        if let Some(cluster) = &self.services().cluster {
            cluster.hand_over().await;
        }
    }

    /// Refuses new watches, ends each watch with its cursor and, outside a cluster, refuses new operations.
    /// Those under way finish, and reads go on.
    pub fn drain(&self) {
        self.services().draining.store(true, Relaxed);
        self.0.registry.end_watches(&Error::stopping());
    }

    /// Drains, writes what is queued and closes the store. Every later call fails.
    pub async fn shutdown(&self) {
        self.drain();
        if let Some(cluster) = &self.services().cluster {
            cluster.leave().await;
        }
        self.0.registry.stop();
        if let Some(writer) = &self.services().writer {
            writer.closed().await;
        }
    }
}

impl std::fmt::Debug for Node {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Node").field("organisations", &self.0.registry.len()).finish_non_exhaustive()
    }
}

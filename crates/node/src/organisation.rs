//! What can be asked of one organisation.

use std::ops::Bound;
use std::sync::Arc;

use guildhall_artifact::{self as artifact, AgentId, Artifact, ArtifactId, Command, Entity, OrganisationId};
use guildhall_logic::{Symbol, Term, suggest};
use guildhall_store::{self as store, Image};
use guildhall_translator::{Specification, model::SpecificationId};

use crate::execute::{INLINE_FACTS, INLINE_STEPS, out_of_steps};
use crate::hosted::Hosted;
use crate::locks::Held;
use crate::{ClockKind, Cursor, Entry, Error, Filter, Request, Watch, codec};

/// Entries are taken from the ledger this many at a time.
pub(crate) const ENTRIES_AT_ONCE: usize = 256;
/// A page of history ends once its entries take this much.
const PAGE_BYTES: usize = 512 << 10;

/// A handle on an organisation that a [`Node`](crate::Node) hosts.
///
/// Nothing that it returns can be lost in a crash. A call that is cancelled happens wholly or not at all.
#[derive(Clone)]
pub struct Organisation(pub(crate) Arc<Hosted>);

/// An organisation in brief.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct OrganisationInfo {
    /// Its id.
    pub id: OrganisationId,
    /// Who owns it.
    pub owner: AgentId,
    /// The id of its specification, if it has one.
    pub specification: Option<SpecificationId>,
    /// Where its time comes from.
    pub clock: ClockKind,
    /// Its time, in milliseconds since 1970.
    pub now: i64,
    /// When it was created, by the system's clock.
    pub created_at: i64,
    /// How many artifacts it has.
    pub artifacts: usize,
    /// The place after its latest transaction.
    pub cursor: Cursor,
}

/// Part of a listing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Page<T> {
    /// The items, in order.
    pub items: Vec<T>,
    /// Whether to ask again for what comes after the last item.
    pub more: bool,
}

impl Organisation {
    /// Its id.
    pub fn id(&self) -> &OrganisationId {
        &self.0.id
    }

    /// Who owns it.
    pub fn owner(&self) -> &AgentId {
        &self.0.owner
    }

    /// Its present specification, if it has one.
    pub async fn specification(&self) -> Result<Option<Arc<Specification>>, Error> {
        self.0.catch_up().await?;
        let specification = self.0.charter().blueprint.specification().cloned();
        self.0.synced().await.map(|()| specification)
    }

    /// It in brief.
    pub async fn info(&self) -> Result<OrganisationInfo, Error> {
        self.0.catch_up().await?;
        self.known_info().await
    }

    /// It in brief, as far as this node knows.
    pub(crate) async fn known_info(&self) -> Result<OrganisationInfo, Error> {
        let hosted = &self.0;
        let now = hosted.clock.now();
        let specification = hosted.charter().blueprint.specification().map(|model| model.id.clone());
        let (artifacts, cursor, synced) = {
            let mut ledger = hosted.ledger()?;
            (ledger.artifacts.len(), ledger.cursor(ledger.history.sequence()), ledger.synced())
        };
        synced.wait().await?;
        let (id, owner, created_at) = (hosted.id.clone(), hosted.owner.clone(), hosted.header.created_at);
        Ok(OrganisationInfo {
            id,
            owner,
            specification,
            clock: hosted.clock.kind(),
            now,
            created_at,
            artifacts,
            cursor,
        })
    }

    /// Runs a command as one transaction over all the artifacts that it reaches.
    pub async fn execute(&self, command: Command, request: Request) -> Result<Arc<Entry>, Error> {
        crate::execute::execute(&self.0, command, &request).await
    }

    /// Advances a manual clock, which only the owner may, and processes the deadlines that pass.
    pub async fn advance(
        &self,
        agent: AgentId,
        milliseconds: u64,
        request: Request,
    ) -> Result<Arc<Entry>, Error> {
        crate::advance::advance(&self.0, agent, milliseconds, &request).await
    }

    /// Looks at an artifact between transactions.
    pub async fn read<T: Send + 'static>(
        &self,
        id: &ArtifactId,
        read: impl FnOnce(&Artifact) -> T + Send + 'static,
    ) -> Result<T, Error> {
        let value = look(self.lock(id).await?, read).await?.ok_or_else(|| self.missing(id));
        self.0.synced().await.and(value)
    }

    /// Looks at the artifacts after the id `after` one by one, until `read` has given `limit` items.
    pub async fn artifacts<T: Send + 'static>(
        &self,
        after: Option<&ArtifactId>,
        limit: usize,
        read: impl Fn(&Artifact) -> Option<T> + Send + Sync + 'static,
    ) -> Result<Page<T>, Error> {
        self.0.catch_up().await?;
        let (read, mut after, mut items) = (Arc::new(read), after.cloned(), Vec::new());
        let more = loop {
            let rest = (after.as_ref().map_or(Bound::Unbounded, Bound::Excluded), Bound::Unbounded);
            let next = self.0.ledger()?.artifacts.range(rest).next().cloned();
            let Some(id) = next else { break false };
            if items.len() == limit {
                break true;
            }
            let read = read.clone();
            items.extend(
                look(self.0.lock_to_read(&id).await?.0, move |artifact| read(artifact)).await?.flatten(),
            );
            after = Some(id);
        };
        self.0.synced().await?;
        Ok(Page { items, more })
    }

    /// Up to `max` answers to a formula on an artifact, each as the values of its variables.
    pub async fn query(
        &self,
        id: &ArtifactId,
        formula: Term,
        max: usize,
    ) -> Result<Vec<Vec<(Symbol, Term)>>, Error> {
        let hosted = self.0.clone();
        let limits = hosted.services.limits.artifact;
        let quick = self.lock(id).await?.artifact.as_mut().map(|artifact| {
            let charter = hosted.charter();
            let context = hosted.context(&charter, hosted.clock.now(), INLINE_STEPS);
            artifact.query(&formula, max, context.now, &context.limits)
        });
        let answers = match quick {
            Some(Err(error)) if out_of_steps(&error) && limits.steps > INLINE_STEPS => {
                let (id, runtime) = (id.clone(), tokio::runtime::Handle::current());
                // On a copy, so that not even this artifact has to wait for it.
                let slow = move || {
                    let copy = runtime.block_on(hosted.lock_to_read(&id))?.0.artifact.clone();
                    Ok::<_, Error>(
                        copy.map(|mut artifact| artifact.query(&formula, max, hosted.clock.now(), &limits)),
                    )
                };
                self.0.services.background.run(slow).await??
            }
            quick => quick,
        };
        let answers = answers.ok_or_else(|| self.missing(id));
        self.0.synced().await?;
        Ok(answers??)
    }

    /// Up to `limit` retained transactions after the cursor, or from the oldest, that the filter's agent
    /// asked for or was affected by, and that named or changed one of its artifacts.
    pub async fn history(
        &self,
        filter: &Filter,
        after: Option<Cursor>,
        limit: usize,
    ) -> Result<Page<Arc<Entry>>, Error> {
        self.0.catch_up().await?;
        let filter = filter.clone().sorted();
        let (mut items, mut bytes, mut at) = (Vec::new(), 0, after);
        let end = self.0.ledger()?.durable;
        loop {
            let (start, entries) = {
                let ledger = self.0.ledger()?;
                let oldest = ledger.cursor(ledger.history.forgotten());
                // Until the caller has been given a place, what is forgotten meanwhile leaves no gap.
                let placed = after.is_some() || !items.is_empty();
                let start = at.filter(|at| placed || at.sequence >= oldest.sequence).unwrap_or(oldest);
                (start.sequence, ledger.entries_after(start, ENTRIES_AT_ONCE)?)
            };
            if start >= end {
                return Ok(Page { items, more: false });
            }
            for (sequence, packed) in (start + 1..).zip(entries) {
                if items.len() == limit || (bytes + packed.size() > PAGE_BYTES && !items.is_empty()) {
                    return Ok(Page { items, more: true });
                }
                let entry = codec::unpack(&packed, self.0.cursor(sequence))?;
                at = Some(entry.cursor);
                if filter.selects(&entry) {
                    bytes += packed.size();
                    items.push(Arc::new(entry));
                }
            }
            tokio::task::yield_now().await;
        }
    }

    /// Follows what happens: from a snapshot of the state, or from a cursor.
    ///
    /// `watcher` is the agent whose streams this one counts among.
    pub async fn watch(
        &self,
        watcher: AgentId,
        filter: Filter,
        from: Option<Cursor>,
    ) -> Result<Watch, Error> {
        Watch::open(self.0.clone(), watcher, filter.sorted(), from).await
    }

    /// The organisation at one instant, with its history, as text for [`Node::import`](crate::Node::import).
    pub async fn export(&self) -> Result<Vec<u8>, Error> {
        let hosted = self.0.clone();
        if hosted.services.cluster.is_some() {
            hosted.catch_up().await?;
            drop(hosted.ledger()?);
            return Ok(self
                .0
                .services
                .background
                .run(move || store::export(hosted.replica_image()))
                .await??);
        }
        let gate = hosted.gate.clone().write_owned().await;
        let write = move || {
            let (position, history, ids) = {
                let ledger = hosted.ledger()?;
                (ledger.position(), ledger.history.after(0).cloned().collect(), ledger.artifacts.clone())
            };
            let facts =
                |id: &ArtifactId| hosted.locks.blocking_lock(id).artifact.as_ref().map(Artifact::image);
            let images: Vec<_> = ids.into_iter().filter_map(|id| Some((facts(&id)?, id))).collect();
            let header = hosted.whole_header();
            drop(gate);
            let artifacts = images.into_iter().map(|(facts, id)| codec::image(&id, &facts)).collect();
            Ok::<_, Error>(store::export(Image { header, position, artifacts, history })?)
        };
        let text = self.0.services.transactions.run(write).await??;
        self.0.synced().await.map(|()| text)
    }

    async fn lock(&self, id: &ArtifactId) -> Result<Held, Error> {
        self.0.catch_up().await?;
        Ok(self.0.lock_to_read(id).await?.0)
    }

    fn missing(&self, id: &ArtifactId) -> Error {
        let known: Vec<_> = self.0.ledger.lock().artifacts.iter().take(1000).cloned().collect();
        let suggestion = suggest(id.as_str(), known.iter().map(ArtifactId::as_str)).map(str::to_owned);
        artifact::Error::NotFound { entity: Entity::Artifact, name: id.to_string(), suggestion }.into()
    }
}

/// Applies `read` to the artifact if there is one, off the async runtime if it is large.
pub(crate) async fn look<T: Send + 'static>(
    slot: Held,
    read: impl FnOnce(&Artifact) -> T + Send + 'static,
) -> Result<Option<T>, Error> {
    if slot.facts > INLINE_FACTS {
        // The lock allows one such thread for each large artifact, so this needs no pool.
        Ok(tokio::task::spawn_blocking(move || slot.artifact.as_ref().map(read)).await?)
    } else {
        Ok(slot.artifact.as_ref().map(read))
    }
}

impl std::fmt::Debug for Organisation {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Organisation").field(&self.0.id).finish()
    }
}

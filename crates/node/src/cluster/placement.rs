//! Which node hosts what.

use std::ops::Bound;
use std::sync::Arc;
use std::time::Duration;

use guildhall_artifact::{self as artifact, AgentId, Artifact, ArtifactId, OrganisationId};

use super::format::{Action, Place, Wish};
use super::{Cluster, Peer};
use crate::hosted::Hosted;
use crate::ledger::Ledger;
use crate::locks::Slot;
use crate::registry::Registry;
use crate::{Error, Node, Organisation, Page, Request};

/// How often a node drops its running copies of the artifacts that others host.
const COPIES_LAST: Duration = Duration::from_secs(30);

/// A node of the cluster.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Member {
    /// Its name.
    pub name: String,
    /// Where it is reached.
    pub url: String,
    /// It has handed its artifacts over, and is about to stop.
    pub leaving: bool,
    /// How many artifacts it hosts.
    pub artifacts: usize,
}

/// Where an artifact is.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Placement {
    /// The artifact.
    pub artifact: ArtifactId,
    /// The node that hosts it; none outside a cluster.
    pub node: Option<String>,
    /// The node that hosts it whenever that is up.
    pub pinned_to: Option<String>,
}

/// Where an artifact should be.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Destination {
    /// Wherever the cluster puts it.
    Anywhere,
    /// On this node, until that stops.
    Move(String),
    /// On this node, whenever that is up.
    Pin(String),
}

impl Cluster {
    pub(super) fn hosts(&self, hosted: &Hosted, ledger: &Ledger, id: &ArtifactId) -> bool {
        let members = self.members.borrow();
        let host = members.host(hosted.id.as_str(), id.as_str(), ledger.replica.wish(id));
        host.is_some_and(|host| host.session == self.session())
    }
}

impl Node {
    /// The nodes of its cluster by name, with their shares of one organisation or of all. A lone node has none.
    pub async fn members(&self, organisation: Option<&OrganisationId>) -> Result<Vec<Member>, Error> {
        let Some(cluster) = &self.services().cluster else { return Ok(Vec::new()) };
        cluster.catch_up().await?;
        let (members, mut all) = (cluster.members(), self.registry().all());
        all.retain(|hosted| organisation.is_none_or(|id| *id == hosted.id));
        let count = move || {
            let mut counts = foldhash::HashMap::<i64, usize>::default();
            for hosted in all {
                for (id, stored) in &hosted.ledger.lock().replica.artifacts {
                    if let Some(host) =
                        members.host(hosted.id.as_str(), id.as_str(), stored.standing.wish.as_ref())
                    {
                        *counts.entry(host.session).or_default() += 1;
                    }
                }
            }
            let member = |peer: &Arc<Peer>| Member {
                name: peer.name().into(),
                url: peer.url().into(),
                leaving: peer.registration.leaving,
                artifacts: counts.get(&peer.session).copied().unwrap_or(0),
            };
            members.iter().map(member).collect()
        };
        self.services().background.run(count).await
    }

    /// The other node that hosts an artifact, or would if it were created. Any node can serve any call, but
    /// the host has the artifact running, and its transactions do not overtake one another.
    pub fn host(&self, organisation: &OrganisationId, artifact: &ArtifactId) -> Option<Arc<Peer>> {
        let cluster = self.services().cluster.as_ref()?;
        let (hosted, members) = (self.registry().get(organisation)?, cluster.members());
        let host = members.host(
            organisation.as_str(),
            artifact.as_str(),
            hosted.ledger.lock().replica.wish(artifact),
        )?;
        (host.name() != cluster.config.name).then(|| host.clone())
    }

    /// Waits until an answer from another node is no longer to be hoped for, and says why.
    pub async fn lost(&self, peer: &Peer) -> Error {
        let Some(cluster) = &self.services().cluster else { return Error::stopping() };
        let mut members = cluster.members.subscribe();
        let gone = async {
            let mut leaving = false;
            let _ = members
                .wait_for(|members| {
                    let found = members.iter().find(|member| member.session == peer.session);
                    leaving = found.map_or(leaving, |member| member.registration.leaving);
                    found.is_none()
                })
                .await;
            // One that left in good order has sent its last answers, which may still be on their way.
            if leaving {
                tokio::time::sleep(super::PATIENCE).await;
            }
        };
        tokio::select! {
            () = gone => Error::Unavailable(format!("the node {} has gone", peer.name())),
            error = cluster.trouble() => error,
        }
    }

    /// What the other nodes of its cluster show when they call it. A lone node has none.
    pub fn secret(&self) -> Option<&str> {
        Some(&self.services().cluster.as_ref()?.config.secret)
    }
}

impl Organisation {
    /// Where up to `limit` artifacts after the id `after` are.
    pub async fn placements(
        &self,
        after: Option<&ArtifactId>,
        limit: usize,
    ) -> Result<Page<Placement>, Error> {
        self.0.catch_up().await?;
        let page = {
            let ledger = self.0.ledger()?;
            let mut ids =
                ledger.artifacts.range((after.map_or(Bound::Unbounded, Bound::Excluded), Bound::Unbounded));
            let items =
                ids.by_ref().take(limit).map(|id| self.placement(id, ledger.replica.wish(id))).collect();
            Page { items, more: ids.next().is_some() }
        };
        self.0.synced().await.map(|()| page)
    }

    /// Moves, pins or frees an artifact, which its owner and the organisation's may.
    ///
    /// It is no transaction: it leaves no history, and a retry does it again.
    pub async fn place(
        &self,
        agent: AgentId,
        id: &ArtifactId,
        destination: Destination,
        request: Request,
    ) -> Result<Placement, Error> {
        request.effective_id()?;
        loop {
            if self.read(id, Artifact::owner).await? != agent && agent != *self.owner() {
                return Err(artifact::Error::NotOwner { agent, artifact: Some(id.clone()) }.into());
            }
            let wish = match &destination {
                Destination::Anywhere => None,
                Destination::Move(name) => {
                    Some(Wish { node: name.clone(), session: Some(self.session_of(name)?) })
                }
                Destination::Pin(name) => {
                    Some(self.session_of(name).map(|_| Wish { node: name.clone(), session: None })?)
                }
            };
            let placement = self.placement(id, wish.as_ref());
            let step = self.0.step(None, Some(Action::Place(Place { artifact: id.to_string(), wish })));
            match &self.0.services.cluster {
                Some(cluster) if !request.dry_run && !cluster.decide(step).await? => {}
                _ => return Ok(placement),
            }
        }
    }

    fn session_of(&self, name: &str) -> Result<i64, Error> {
        let cluster = self.0.services.cluster.as_ref();
        let members =
            cluster.ok_or_else(|| Error::InvalidArgument("the server is not in a cluster".into()))?.members();
        members.staying(name).map(|peer| peer.session).ok_or_else(|| {
            let names: Vec<_> =
                members.iter().filter(|peer| !peer.registration.leaving).map(|peer| peer.name()).collect();
            Error::InvalidArgument(format!("there is no node {name:?}; there are {}", names.join(", ")))
        })
    }

    fn placement(&self, id: &ArtifactId, wish: Option<&Wish>) -> Placement {
        let members = self.0.services.cluster.as_ref().map(|cluster| cluster.members());
        let host = members.as_ref().and_then(|members| members.host(self.id().as_str(), id.as_str(), wish));
        Placement {
            artifact: id.clone(),
            node: host.map(|host| host.name().into()),
            pinned_to: wish.filter(|wish| wish.session.is_none()).map(|wish| wish.node.clone()),
        }
    }
}

/// Stops the artifacts that have moved away or been destroyed, and the copies that transactions and reads made.
pub(super) async fn drop_copies(cluster: Arc<Cluster>, registry: Arc<Registry>) {
    loop {
        tokio::time::sleep(COPIES_LAST).await;
        for hosted in registry.all() {
            for id in hosted.locks.ids() {
                tokio::task::consume_budget().await;
                let Some(mut slot) = hosted.locks.try_lock(&id) else { continue };
                let wanted = {
                    let ledger = hosted.ledger.lock();
                    let current = slot.version == ledger.replica.latest(&id);
                    current && (ledger.replica.is_undecided(&id) || cluster.hosts(&hosted, &ledger, &id))
                };
                if !wanted {
                    *slot = Slot::default();
                }
            }
        }
    }
}

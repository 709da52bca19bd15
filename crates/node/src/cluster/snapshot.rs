//! Whole organisations, to and from their stored form; and the snapshots that keep etcd small.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use guildhall_artifact::{AgentId, ArtifactId};
use guildhall_etcd::{self as etcd, Transaction};
use guildhall_store::{ArtifactImage, Delta, Image};
use prost::Message;
use tokio::task::spawn_blocking;
use tokio::time::sleep;

use super::follower::Fault;
use super::format::{Action, Deletion, Piece, Pointer, Refusal, Request, Snapshot, Standing, State};
use super::replica::{Facts, Stored};
use super::{Cluster, PATIENCE, PAUSE};
use crate::Error;
use crate::hosted::Hosted;
use crate::registry::Registry;

/// The version of an imported artifact.
const IMPORTED: u64 = 1;
/// Below etcd's limit of 128 operations.
const DELETIONS_AT_ONCE: usize = 100;
/// A guess at the stored size of a fact.
const FACT_BYTES: usize = 30;

/// An organisation at one instant, copied as cheaply as can be.
pub(super) struct Frozen {
    state: State,
    artifacts: Vec<(ArtifactId, Facts)>,
    refusals: Vec<Arc<Refusal>>,
}

/// Everything, at one revision.
pub(super) struct Capture {
    /// Whose it is to write.
    pub(super) session: i64,
    pub(super) revision: i64,
    /// When the pointer was last changed.
    pub(super) replaces: i64,
    /// Each session, and the last of its pieces that is no longer needed.
    pub(super) covered: Vec<(i64, i64)>,
    pub(super) organisations: Vec<Frozen>,
    pub(super) deletions: Vec<Deletion>,
}

impl Frozen {
    fn into_state(self) -> State {
        let Self { mut state, artifacts, refusals } = self;
        state.refusals = refusals.into_iter().map(Arc::unwrap_or_clone).collect();
        let image = |(id, facts): (ArtifactId, Facts)| ArtifactImage {
            id: id.to_string(),
            facts: facts.into_texts(),
        };
        state.image.artifacts = artifacts.into_iter().map(image).collect();
        state
    }
}

impl Hosted {
    pub(super) fn freeze(&self) -> Frozen {
        let ledger = self.ledger.lock();
        let stored = ledger.artifacts.iter().filter_map(|id| Some((id, ledger.replica.artifacts.get(id)?)));
        let (standings, artifacts) =
            stored.map(|(id, stored)| (stored.standing.clone(), (id.clone(), stored.facts()))).unzip();
        let image = Image {
            header: self.whole_header(),
            position: ledger.position(),
            artifacts: Vec::new(),
            history: ledger.history.after(0).cloned().collect(),
        };
        Frozen {
            state: State { image, epoch: ledger.replica.epoch, standings, refusals: Vec::new() },
            artifacts,
            refusals: ledger.replica.refusals.all(),
        }
    }

    /// The organisation as far as this node has followed the log.
    pub(crate) fn replica_image(&self) -> Image {
        self.freeze().into_state().image
    }
}

/// About how much of a snapshot it takes.
pub(super) fn rough_size(hosted: &Hosted) -> u64 {
    let history: usize = hosted.ledger.lock().history.after(0).map(|entry| entry.size()).sum();
    (history + hosted.facts.load(Relaxed) * FACT_BYTES) as u64
}

impl Cluster {
    /// Creates an organisation from its image, of which `built` is a running copy. Tells whether the id was free.
    pub(crate) async fn create(
        &self,
        registry: &Registry,
        built: &Hosted,
        image: Image,
    ) -> Result<bool, Error> {
        let standing = |stored: &ArtifactImage| {
            let slot = stored.id.parse().ok().and_then(|id| built.locks.try_lock(&id));
            let (due, size) = slot.map_or((None, 0), |slot| (slot.due, slot.facts as u64));
            Standing { version: IMPORTED, time: image.position.time, due, size, wish: None }
        };
        let state =
            State { standings: image.artifacts.iter().map(standing).collect(), image, ..State::default() };
        let step = built.step(None, Some(Action::Create(Box::new(state))));
        // A step is also void if the lease was lost before it reached the log.
        while !self.decide(step.clone()).await? {
            if registry.get(&built.id).is_some() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Deletes an organisation, and tells whether it was still there.
    pub(crate) async fn delete(
        &self,
        hosted: &Hosted,
        asker: Option<&AgentId>,
        id: Option<&str>,
    ) -> Result<bool, Error> {
        let agent = asker.map(AgentId::to_string).unwrap_or_default();
        let request = Request { agent, id: id.unwrap_or_default().into() };
        let step = hosted.step(None, Some(Action::Delete(request)));
        while !self.decide(step.clone()).await? {
            match hosted.ledger().map(drop) {
                // The lease was lost before the step reached the log.
                Ok(()) => {}
                Err(Error::NotFound(_)) => return Ok(false),
                Err(error) => return Err(error),
            }
        }
        Ok(true)
    }

    /// Builds an organisation in which no artifact runs yet. This is slow, so keep it off the async runtime.
    pub(super) fn restore(&self, registry: &Registry, state: State) -> Result<Arc<Hosted>, Error> {
        let State { mut image, epoch, standings, refusals } = state;
        let artifacts = std::mem::take(&mut image.artifacts);
        let hosted = registry.restore(image)?;
        {
            let mut ledger = hosted.ledger.lock();
            ledger.replica.epoch = epoch;
            refusals.into_iter().for_each(|refusal| ledger.replica.refusals.remember(refusal));
            for (ArtifactImage { id, facts }, standing) in artifacts.into_iter().zip(standings) {
                let id: ArtifactId = id.parse().map_err(|error| Error::damaged("a snapshot", error))?;
                hosted.facts.fetch_add(standing.size as usize, Relaxed);
                let mut stored = Stored::default();
                stored.standing = standing;
                stored.apply(&Delta { added: facts, ..Delta::default() });
                ledger.artifacts.insert(id.clone());
                ledger.replica.artifacts.insert(id, stored);
            }
        }
        self.redistribute(&hosted);
        Ok(hosted)
    }

    /// It may stop anywhere: the next snapshot clears away whatever this one leaves. But pieces that are
    /// left take up etcd's quota until then, so a call that fails is repeated, which each can safely be.
    pub(super) async fn write_snapshot(&self, capture: Capture) -> Result<(), Fault> {
        let Capture { session, revision, replaces, covered, organisations, deletions } = capture;
        let encode = move || {
            let organisations = organisations.into_iter().map(Frozen::into_state).collect();
            let bytes = Snapshot { organisations, deletions }.encode_to_vec();
            (Piece::split(&bytes), bytes.len() as u64)
        };
        let (pieces, bytes) = spawn_blocking(encode).await.map_err(Error::from)?;
        let pointer = Pointer { revision, session, bytes };
        let name = self.keys.snapshot(revision, session);
        // The second guard ends it with the session, lest it be carried on in an etcd that has been wiped.
        let (member, value) = (self.keys.member(session), pointer.encode_to_vec());
        let guarded =
            || Transaction::default().if_modified(&self.keys.pointer, replaces).if_version(&member, 1);
        for (number, piece) in pieces.into_iter().enumerate() {
            let put = guarded().put(&format!("{name}{number:08x}"), piece);
            if repeat(|| self.etcd.commit(&put)).await.is_none() {
                return Ok(());
            }
        }
        let switch =
            guarded().put(&self.keys.pointer, value.clone()).delete(self.keys.snapshots_before(revision));
        repeat(|| self.etcd.commit(&switch)).await;
        // Only the pointer tells, because an attempt that got no answer may have switched it.
        let stored = repeat(|| self.etcd.get(&self.keys.pointer)).await;
        let Some(mut last) = stored.filter(|stored| stored.value == value).map(|stored| stored.modified)
        else {
            return Ok(());
        };
        for sessions in covered.chunks(DELETIONS_AT_ONCE) {
            let ranges = sessions.iter().map(|&(session, piece)| self.keys.pieces_up_to(session, piece));
            let deletion = ranges.fold(Transaction::default(), Transaction::delete);
            last = repeat(|| self.etcd.commit(&deletion)).await.unwrap_or(last);
        }
        tracing::info!(revision, bytes = pointer.bytes, "took a snapshot");
        // A node that has not followed this far by then must load everything again.
        sleep(PATIENCE).await;
        // An etcd that refuses to be compacted must not hold up later snapshots.
        let compact = || async {
            match self.etcd.compact(last).await {
                Err(error @ etcd::Error::Unreachable { .. }) => Err(error),
                answer => Ok(answer),
            }
        };
        Ok(repeat(compact).await?)
    }
}

/// Makes a call until it succeeds. Unlike [`Cluster::insist`], it never makes the node refuse calls.
async fn repeat<T, F: Future<Output = Result<T, etcd::Error>>>(call: impl Fn() -> F) -> T {
    let mut pause = PAUSE;
    loop {
        match call().await {
            Ok(answer) => return answer,
            Err(error) => tracing::warn!(%error, "a snapshot is held up"),
        }
        sleep(pause).await;
        pause = (pause * 2).min(PATIENCE);
    }
}

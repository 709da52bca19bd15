//! Whole organisations, to and from their stored form; and the snapshots that keep etcd small.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use guildhall_artifact::{AgentId, ArtifactId};
use guildhall_etcd::Transaction;
use guildhall_store::{ArtifactImage, Delta, Image};
use prost::Message;
use tokio::task::spawn_blocking;
use tokio::time::sleep;

use super::follower::Fault;
use super::format::{Action, Piece, Pointer, Refusal, Request, Snapshot, Standing, State};
use super::replica::{Facts, Stored};
use super::{Cluster, PATIENCE};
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
    pub(super) revision: i64,
    /// When the pointer was last changed.
    pub(super) replaces: i64,
    /// Each session, and the last of its pieces that is no longer needed.
    pub(super) covered: Vec<(i64, i64)>,
    pub(super) organisations: Vec<Frozen>,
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
    pub(crate) async fn create(&self, built: &Hosted, image: Image) -> Result<bool, Error> {
        let standing = |stored: &ArtifactImage| {
            let slot = stored.id.parse().ok().and_then(|id| built.locks.try_lock(&id));
            let (due, size) = slot.map_or((None, 0), |slot| (slot.due, slot.facts as u64));
            Standing { version: IMPORTED, time: image.position.time, due, size, wish: None }
        };
        let state =
            State { standings: image.artifacts.iter().map(standing).collect(), image, ..State::default() };
        self.decide(built.step(None, Some(Action::Create(Box::new(state))))).await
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
        self.decide(hosted.step(None, Some(Action::Delete(request)))).await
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

    /// It may stop anywhere: the next snapshot clears away whatever this one leaves.
    pub(super) async fn write_snapshot(&self, capture: Capture) -> Result<(), Fault> {
        let Capture { revision, replaces, covered, organisations } = capture;
        let encode = move || {
            let organisations = organisations.into_iter().map(Frozen::into_state).collect();
            let bytes = Snapshot { organisations }.encode_to_vec();
            (Piece::split(&bytes), bytes.len() as u64)
        };
        let (pieces, bytes) = spawn_blocking(encode).await.map_err(Error::from)?;
        let pointer = Pointer { revision, session: self.session(), bytes };
        let name = self.keys.snapshot(revision, pointer.session);
        let guarded = || Transaction::default().if_modified(&self.keys.pointer, replaces);
        for (number, piece) in pieces.into_iter().enumerate() {
            if self.etcd.commit(&guarded().put(&format!("{name}{number:08x}"), piece)).await?.is_none() {
                return Ok(());
            }
        }
        let switch = guarded()
            .put(&self.keys.pointer, pointer.encode_to_vec())
            .delete(self.keys.snapshots_before(revision));
        let Some(mut last) = self.etcd.commit(&switch).await? else { return Ok(()) };
        for sessions in covered.chunks(DELETIONS_AT_ONCE) {
            let ranges = sessions.iter().map(|&(session, piece)| self.keys.pieces_up_to(session, piece));
            let deletion = ranges.fold(Transaction::default(), Transaction::delete);
            last = self.etcd.commit(&deletion).await?.unwrap_or(last);
        }
        tracing::info!(revision, bytes = pointer.bytes, "took a snapshot");
        // A node that has not followed this far by then must load everything again.
        sleep(PATIENCE).await;
        Ok(self.etcd.compact(last).await?)
    }
}

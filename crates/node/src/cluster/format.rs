//! What is stored in etcd. Tags are permanent: add fields, and never reuse one.

use guildhall_store::{self as store, Delta, FORMAT, Image, PackedEntry};
use prost::bytes::Bytes;
use prost::{Message, Oneof};
use xxhash_rust::xxh3::xxh3_64;

use crate::Error;
use crate::registry::Deleted;

/// Well within the 1.5 MiB that etcd takes in one request.
const PIECE_BYTES: usize = 1 << 20;

/// One key's worth of a [`Batch`] or a [`Snapshot`].
pub(super) struct Piece {
    /// The next piece continues this one. A batch has its place in the log where its last piece is.
    pub(super) more: bool,
    pub(super) bytes: Vec<u8>,
}

#[derive(Message)]
struct StoredPiece {
    #[prost(uint32, tag = "1")]
    format: u32,
    #[prost(bool, tag = "2")]
    more: bool,
    /// An LZ4 block. Facts repeat themselves, and each byte costs etcd far more than it costs to compress.
    #[prost(bytes = "bytes", tag = "3")]
    block: Bytes,
    #[prost(fixed64, tag = "4")]
    checksum: u64,
    /// Before compression.
    #[prost(uint32, tag = "5")]
    size: u32,
}

impl Piece {
    /// The values of the keys that hold an encoded message; at least one.
    pub(super) fn split(whole: &[u8]) -> Vec<Bytes> {
        let count = whole.len().div_ceil(PIECE_BYTES).max(1);
        let piece = |index: usize| {
            let bytes = &whole[index * PIECE_BYTES..whole.len().min((index + 1) * PIECE_BYTES)];
            let (block, size) = (lz4_flex::compress(bytes).into(), bytes.len() as u32);
            StoredPiece { format: FORMAT, more: index + 1 < count, block, checksum: xxh3_64(bytes), size }
        };
        (0..count).map(|index| piece(index).encode_to_vec().into()).collect()
    }

    pub(super) fn read(key: &str, value: Bytes) -> Result<Self, Error> {
        let StoredPiece { format, more, block, checksum, size } = decode(key, value)?;
        if format > FORMAT {
            return Err(store::Error::NewerFormat { place: place(key), found: format }.into());
        }
        match lz4_flex::decompress(&block, PIECE_BYTES.min(size as usize)) {
            Ok(bytes) if xxh3_64(&bytes) == checksum => Ok(Self { more, bytes }),
            _ => Err(Error::damaged(place(key), "its checksum is wrong")),
        }
    }
}

pub(super) fn decode<M: Message + Default>(key: &str, value: impl prost::bytes::Buf) -> Result<M, Error> {
    M::decode(value).map_err(|error| Error::damaged(place(key), error))
}

pub(super) fn place(key: &str) -> String {
    format!("etcd's key {key:?}")
}

/// A node, for as long as its lease lasts.
#[derive(Clone, Message)]
pub(super) struct Registration {
    #[prost(string, tag = "1")]
    pub(super) name: String,
    #[prost(string, tag = "2")]
    pub(super) url: String,
    #[prost(string, tag = "3")]
    pub(super) secret: String,
    #[prost(bool, tag = "4")]
    pub(super) leaving: bool,
}

/// What one node proposed at one time.
#[derive(Message)]
pub(super) struct Batch {
    #[prost(message, required, tag = "1")]
    pub(super) retention: Retention,
    #[prost(message, repeated, tag = "2")]
    pub(super) steps: Vec<Step>,
}

/// The proposer's limits on history. Verdicts depend on which request ids are remembered, so all nodes
/// must forget alike, whatever their own limits.
#[derive(Clone, Copy, Message)]
pub(super) struct Retention {
    #[prost(uint64, tag = "1")]
    pub(super) entries: u64,
    #[prost(uint64, tag = "2")]
    pub(super) bytes: u64,
}

#[derive(Clone, Message)]
pub(super) struct Step {
    #[prost(string, tag = "1")]
    pub(super) organisation: String,
    #[prost(fixed64, tag = "2")]
    pub(super) incarnation: u64,
    /// The step is void unless this holds.
    #[prost(message, optional, tag = "3")]
    pub(super) basis: Option<Basis>,
    /// A step without one is judged by its proposer alone, and never stored.
    #[prost(oneof = "Action", tags = "4, 5, 6, 7, 8, 9, 10")]
    pub(super) action: Option<Action>,
}

#[derive(Clone, Oneof)]
pub(super) enum Action {
    #[prost(message, boxed, tag = "4")]
    Create(Box<State>),
    #[prost(message, tag = "5")]
    Delete(Request),
    #[prost(message, tag = "6")]
    Commit(Commit),
    /// It is there for retries, and for the watchers on other nodes.
    #[prost(message, boxed, tag = "7")]
    Refuse(Box<Refusal>),
    #[prost(message, tag = "8")]
    Place(Place),
    #[prost(message, tag = "9")]
    Claim(Claim),
    #[prost(fixed64, tag = "10")]
    Release(u64),
}

/// What a transaction read.
#[derive(Clone, Message)]
pub(super) struct Basis {
    /// The number of the latest transaction on the whole organisation, such as an advance of its clock.
    #[prost(uint64, tag = "1")]
    pub(super) epoch: u64,
    /// For a transaction on the whole organisation, the number of the latest of any kind.
    #[prost(uint64, optional, tag = "2")]
    pub(super) sequence: Option<u64>,
    #[prost(message, repeated, tag = "3")]
    pub(super) seen: Vec<Seen>,
}

#[derive(Clone, Message)]
pub(super) struct Seen {
    #[prost(string, tag = "1")]
    pub(super) artifact: String,
    #[prost(fixed64, tag = "2")]
    pub(super) version: u64,
}

#[derive(Clone, Message)]
pub(super) struct Commit {
    /// The new version of each artifact that has a delta.
    #[prost(fixed64, tag = "1")]
    pub(super) version: u64,
    #[prost(message, repeated, tag = "2")]
    pub(super) deltas: Vec<Delta>,
    #[prost(message, required, tag = "3")]
    pub(super) entry: PackedEntry,
    #[prost(message, repeated, tag = "4")]
    pub(super) summaries: Vec<Summary>,
    /// The new specification, if it is a reorganisation.
    #[prost(message, repeated, tag = "5")]
    pub(super) files: Vec<store::File>,
    /// Whom the entry may [concern](crate::watch::audience()).
    #[prost(fixed32, repeated, tag = "6")]
    pub(super) audience: Vec<u32>,
}

/// What a node must know of an artifact without running it.
#[derive(Clone, Message)]
pub(super) struct Summary {
    #[prost(string, tag = "1")]
    pub(super) artifact: String,
    /// When it next needs a tick.
    #[prost(int64, optional, tag = "2")]
    pub(super) due: Option<i64>,
    /// How many facts it has when it runs, derived ones included.
    #[prost(uint64, tag = "3")]
    pub(super) size: u64,
}

/// Who asked, and under which id. Either may be empty.
#[derive(Clone, Message)]
pub(super) struct Request {
    #[prost(string, tag = "1")]
    pub(super) agent: String,
    #[prost(string, tag = "2")]
    pub(super) id: String,
}

#[derive(Clone, Message)]
pub(super) struct Refusal {
    #[prost(message, required, tag = "1")]
    pub(super) cause: store::Cause,
    #[prost(string, tag = "2")]
    pub(super) acting_for: String,
    /// As JSON.
    #[prost(string, tag = "3")]
    pub(super) error: String,
}

#[derive(Clone, Message)]
pub(super) struct Place {
    #[prost(string, tag = "1")]
    pub(super) artifact: String,
    #[prost(message, optional, tag = "2")]
    pub(super) wish: Option<Wish>,
}

/// Where an artifact's owner wants it.
#[derive(Clone, Message)]
pub(super) struct Wish {
    #[prost(string, tag = "1")]
    pub(super) node: String,
    /// The wish ends with this session of the node. A pin has none.
    #[prost(int64, optional, tag = "2")]
    pub(super) session: Option<i64>,
}

/// Asks other nodes to keep off some artifacts until it is released, or its node is gone.
#[derive(Clone, Message)]
pub(super) struct Claim {
    #[prost(fixed64, tag = "1")]
    pub(super) id: u64,
    /// None means all.
    #[prost(string, repeated, tag = "2")]
    pub(super) artifacts: Vec<String>,
}

/// Everything about one organisation.
#[derive(Clone, Message)]
pub(super) struct State {
    #[prost(message, required, tag = "1")]
    pub(super) image: Image,
    #[prost(uint64, tag = "2")]
    pub(super) epoch: u64,
    /// One for each artifact of the image, in the same order.
    #[prost(message, repeated, tag = "3")]
    pub(super) standings: Vec<Standing>,
    /// Oldest first.
    #[prost(message, repeated, tag = "4")]
    pub(super) refusals: Vec<Refusal>,
}

#[derive(Clone, Message)]
pub(super) struct Standing {
    #[prost(fixed64, tag = "1")]
    pub(super) version: u64,
    /// The time of its latest transaction, which the next must not precede on any node's clock.
    #[prost(int64, tag = "2")]
    pub(super) time: i64,
    #[prost(int64, optional, tag = "3")]
    pub(super) due: Option<i64>,
    #[prost(uint64, tag = "4")]
    pub(super) size: u64,
    #[prost(message, optional, tag = "5")]
    pub(super) wish: Option<Wish>,
}

#[derive(Message)]
pub(super) struct Snapshot {
    #[prost(message, repeated, tag = "1")]
    pub(super) organisations: Vec<State>,
    /// Oldest first.
    #[prost(message, repeated, tag = "2")]
    pub(super) deletions: Vec<Deletion>,
}

/// A deletion that is remembered for its retries.
#[derive(Message)]
pub(super) struct Deletion {
    #[prost(string, tag = "1")]
    organisation: String,
    #[prost(message, required, tag = "2")]
    request: Request,
}

impl Deletion {
    pub(super) fn new((organisation, asker, id): &Deleted) -> Self {
        let agent = asker.as_ref().map(ToString::to_string).unwrap_or_default();
        Self { organisation: organisation.to_string(), request: Request { agent, id: id.clone() } }
    }

    pub(super) fn read(self) -> Option<Deleted> {
        Some((self.organisation.parse().ok()?, self.request.agent.parse().ok(), self.request.id))
    }
}

/// Names the snapshot that holds the log up to a revision.
#[derive(Clone, Copy, Message)]
pub(super) struct Pointer {
    #[prost(int64, tag = "1")]
    pub(super) revision: i64,
    #[prost(int64, tag = "2")]
    pub(super) session: i64,
    #[prost(uint64, tag = "3")]
    pub(super) bytes: u64,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pieces_add_up_to_the_whole_at_any_length() {
        for length in [0, 1, PIECE_BYTES, PIECE_BYTES + 1] {
            let whole: Vec<_> = (0..length).map(|index| (index % 251) as u8).collect();
            let pieces: Vec<_> =
                Piece::split(&whole).into_iter().map(|value| Piece::read("k", value).unwrap()).collect();
            assert_eq!(pieces.iter().position(|piece| !piece.more), Some(pieces.len() - 1));
            assert!(pieces.into_iter().flat_map(|piece| piece.bytes).eq(whole));
        }
    }

    #[test]
    fn a_damaged_or_newer_piece_is_an_error() {
        let good = || StoredPiece::decode(Piece::split(b"play(ana,editor,team)").remove(0)).unwrap();
        let error =
            |piece: StoredPiece| Piece::read("k", piece.encode_to_vec().into()).err().unwrap().to_string();
        assert!(error(StoredPiece { format: FORMAT + 1, ..good() }).contains("upgrade"));
        assert!(error(StoredPiece { checksum: 0, ..good() }).contains("damaged"));
        assert!(error(StoredPiece { size: 3, ..good() }).contains("damaged"));
    }
}

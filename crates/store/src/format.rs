//! The stored types. Their tags and field names are permanent: add fields, and never reuse one.

use prost::bytes::Bytes;
use prost::{Message, Oneof};
use serde::{Deserialize, Serialize};

use crate::Error;

/// The version of the stored form, in a data folder and in an export. It rises when an older version
/// would misread what a newer one writes.
pub const FORMAT: u32 = 1;

/// One atomic change to one organisation.
#[derive(Clone, PartialEq, Message)]
pub struct Record {
    /// The organisation's id.
    #[prost(string, tag = "1")]
    pub organisation: String,
    /// What happens to it. A record without an action is padding.
    #[prost(oneof = "Action", tags = "2, 3, 4")]
    pub action: Option<Action>,
}

/// What a [`Record`] does.
#[derive(Clone, PartialEq, Oneof)]
pub enum Action {
    /// The organisation comes to exist, new or imported.
    #[prost(message, boxed, tag = "2")]
    Create(Box<Image>),
    /// A transaction commits in it.
    #[prost(message, tag = "3")]
    Commit(Commit),
    /// It is deleted, with its history.
    #[prost(message, tag = "4")]
    Delete(()),
}

/// A transaction.
#[derive(Clone, PartialEq, Message)]
pub struct Commit {
    /// Where the organisation stands afterwards.
    #[prost(message, required, tag = "1")]
    pub position: Position,
    /// What it does to the state, in order.
    #[prost(message, repeated, tag = "2")]
    pub deltas: Vec<Delta>,
    /// What it adds to the history.
    #[prost(message, required, tag = "3")]
    pub entry: PackedEntry,
    /// The specification that replaces [`Header::files`], if it is a reorganisation.
    #[prost(message, repeated, tag = "4")]
    pub files: Vec<File>,
}

/// A change to the facts of one artifact, which comes to exist if it did not.
#[derive(Clone, PartialEq, Message)]
pub struct Delta {
    /// The artifact's id.
    #[prost(string, tag = "1")]
    pub artifact: String,
    /// The artifact is gone.
    #[prost(bool, tag = "2")]
    pub destroyed: bool,
    /// Facts that it had, to take out first.
    #[prost(string, repeated, tag = "3")]
    pub removed: Vec<String>,
    /// Facts that it then lacks, to append in this order.
    #[prost(string, repeated, tag = "4")]
    pub added: Vec<String>,
}

/// Everything about one organisation.
#[derive(Clone, PartialEq, Message)]
pub struct Image {
    /// What it is, and its specification.
    #[prost(message, required, tag = "1")]
    pub header: Header,
    /// How far it has come.
    #[prost(message, required, tag = "2")]
    pub position: Position,
    /// Its artifacts, by id.
    #[prost(message, repeated, tag = "3")]
    pub artifacts: Vec<ArtifactImage>,
    /// The entries after `position.forgotten`, oldest first.
    #[prost(message, repeated, tag = "4")]
    pub history: Vec<PackedEntry>,
}

impl Image {
    /// Drops the entries that its position says are forgotten.
    pub(crate) fn trim(&mut self) {
        let kept = self.position.sequence.saturating_sub(self.position.forgotten);
        self.history.drain(..(self.history.len() as u64).saturating_sub(kept) as usize);
    }
}

/// What an organisation is created with. Only its files can change later.
#[derive(Clone, PartialEq, Message, Serialize, Deserialize)]
pub struct Header {
    /// Its id.
    #[prost(string, tag = "1")]
    pub id: String,
    /// The agent who owns it.
    #[prost(string, tag = "2")]
    pub owner: String,
    /// Whether its owner advances its clock.
    #[prost(bool, tag = "3")]
    pub manual_clock: bool,
    /// When it was created, in milliseconds since 1970 by the system's clock.
    #[prost(int64, tag = "4")]
    pub created_at: i64,
    /// Tells its cursors from those of another organisation that had the same id. An import draws a
    /// new one, so an export leaves it out.
    #[prost(fixed64, tag = "5")]
    #[serde(skip)]
    pub incarnation: u64,
    /// The request that created it, or nothing.
    #[prost(string, tag = "6")]
    #[serde(skip)]
    pub request_id: String,
    /// Its specification, if it has one, and then the files which that includes.
    #[prost(message, repeated, tag = "7")]
    pub files: Vec<File>,
}

/// A file of a specification, as it was given.
#[derive(Clone, PartialEq, Message, Serialize, Deserialize)]
pub struct File {
    /// Its name.
    #[prost(string, tag = "1")]
    pub name: String,
    /// Its bytes.
    #[prost(bytes = "vec", tag = "2")]
    #[serde(with = "crate::export::content")]
    pub content: Vec<u8>,
}

/// How far an organisation has come.
#[derive(Clone, Copy, PartialEq, Message, Serialize, Deserialize)]
pub struct Position {
    /// How many transactions have committed. They are numbered from 1.
    #[prost(uint64, tag = "1")]
    pub sequence: u64,
    /// How many of them have left the history.
    #[prost(uint64, tag = "2")]
    pub forgotten: u64,
    /// The latest time that its clock has given to a transaction, in milliseconds since 1970.
    #[prost(int64, tag = "3")]
    pub time: i64,
}

/// The whole state of an artifact.
#[derive(Clone, PartialEq, Message, Serialize, Deserialize)]
pub struct ArtifactImage {
    /// Its id.
    #[prost(string, tag = "1")]
    pub id: String,
    /// Its facts as NPL text, in order.
    #[prost(string, repeated, tag = "2")]
    pub facts: Vec<String>,
}

/// A transaction as the history shows it.
#[derive(Clone, PartialEq, Message, Serialize, Deserialize)]
pub struct Entry {
    /// Who asked for what, and when.
    #[prost(message, required, tag = "1")]
    pub cause: Cause,
    /// What agents saw change.
    #[prost(message, repeated, tag = "2")]
    pub changes: Vec<Change>,
    /// The deadlines that an advance of the clock could not process.
    #[prost(message, repeated, tag = "3")]
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub errors: Vec<Fault>,
}

/// What caused a transaction. Text that does not apply is empty.
#[derive(Clone, PartialEq, Message, Serialize, Deserialize)]
pub struct Cause {
    /// Milliseconds since 1970 by the organisation's clock.
    #[prost(int64, tag = "1")]
    pub time: i64,
    /// Who asked; nobody for a deadline.
    #[prost(string, tag = "2")]
    pub agent: String,
    /// The operation with its arguments.
    #[prost(string, tag = "3")]
    pub operation: String,
    /// The artifact that it named.
    #[prost(string, tag = "4")]
    pub artifact: String,
    /// The request's id.
    #[prost(string, tag = "5")]
    pub request_id: String,
    /// A hash of the request, which tells a retry from another use of its id.
    #[prost(fixed64, tag = "6")]
    pub fingerprint: u64,
}

/// One visible effect on one artifact.
#[derive(Clone, PartialEq, Message, Serialize, Deserialize)]
pub struct Change {
    /// The artifact.
    #[prost(string, tag = "1")]
    pub artifact: String,
    /// The name of the event, then its details, such as `+ play ana editor team`.
    #[prost(string, repeated, tag = "2")]
    pub words: Vec<String>,
}

/// An error that is part of an answer.
#[derive(Clone, PartialEq, Message, Serialize, Deserialize)]
pub struct Fault {
    /// The limit that was reached, if one was.
    #[prost(string, tag = "1")]
    pub limit: String,
    /// The error for people.
    #[prost(string, tag = "2")]
    pub message: String,
}

/// An encoded [`Entry`]. Most entries are never read again, and this form is small and quick to load.
#[derive(Clone, PartialEq, Message)]
pub struct PackedEntry {
    #[prost(bytes = "bytes", tag = "1")]
    pub(crate) bytes: Bytes,
}

#[derive(Message)]
struct CauseOnly {
    #[prost(message, required, tag = "1")]
    cause: Cause,
}

impl PackedEntry {
    /// Encodes an entry.
    pub fn new(entry: &Entry) -> Self {
        Self { bytes: entry.encode_to_vec().into() }
    }

    /// Its size in bytes.
    pub fn size(&self) -> usize {
        self.bytes.len()
    }

    /// Decodes it.
    pub fn unpack(&self) -> Result<Entry, Error> {
        self.read()
    }

    /// Decodes only its cause.
    pub fn cause(&self) -> Result<Cause, Error> {
        self.read().map(|entry: CauseOnly| entry.cause)
    }

    fn read<M: Message + Default>(&self) -> Result<M, Error> {
        M::decode(&self.bytes[..])
            .map_err(|e| Error::Damaged { place: "an entry of the history".into(), problem: e.to_string() })
    }
}

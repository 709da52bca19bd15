//! Long texts, streamed in pieces.

use std::sync::Arc;

use dashmap::DashMap;
use futures_util::stream::{self, BoxStream, StreamExt};
use guildhall_artifact::{AgentId, OrganisationId};
use tonic::Status;

use crate::{access::Caller, failure::Failure};

const PIECE_BYTES: usize = 256 << 10;

pub(super) type Stream<T> = BoxStream<'static, Result<T, Status>>;

type Reader = (OrganisationId, Option<AgentId>);

/// Counts each agent's open downloads, because each holds its whole text for as long as the agent dawdles.
pub(super) struct Downloads {
    open: Arc<DashMap<Reader, usize>>,
    most: usize,
}

/// One open download.
pub(super) struct Download {
    open: Arc<DashMap<Reader, usize>>,
    reader: Reader,
    caller: Caller,
}

impl Downloads {
    pub(super) fn new(most: usize) -> Self {
        Self { open: Arc::default(), most }
    }

    pub(super) fn begin(&self, organisation: &OrganisationId, caller: &Caller) -> Result<Download, Failure> {
        let reader = (organisation.clone(), caller.name().cloned());
        let mut count = self.open.entry(reader.clone()).or_default();
        if *count >= self.most {
            return Err(Failure::limit(
                "streams",
                format!("the caller has its maximum of {} downloads open", self.most),
            ));
        }
        *count += 1;
        Ok(Download { open: self.open.clone(), reader, caller: caller.clone() })
    }
}

impl Download {
    pub(super) fn text<T: Send + 'static>(self, text: String, message: fn(String) -> T) -> Stream<T> {
        self.stream(move |start| {
            let piece = &text[start..text.floor_char_boundary(start + PIECE_BYTES)];
            (piece.len(), message(piece.to_owned()))
        })
    }

    pub(super) fn bytes<T: Send + 'static>(self, bytes: Vec<u8>, message: fn(Vec<u8>) -> T) -> Stream<T> {
        self.stream(move |start| {
            let piece = &bytes[start..bytes.len().min(start + PIECE_BYTES)];
            (piece.len(), message(piece.to_vec()))
        })
    }

    /// `piece` gives the length and message of the piece at an offset; the length is 0 at the end.
    fn stream<T: Send + 'static>(self, piece: impl Fn(usize) -> (usize, T) + Send + 'static) -> Stream<T> {
        let mut start = 0;
        let pieces = std::iter::from_fn(move || {
            let (length, message) = piece(start);
            start += length;
            (length > 0).then(|| self.check().map(|()| message))
        });
        stream::iter(pieces).boxed()
    }

    fn check(&self) -> Result<(), Status> {
        if self.caller.remaining().is_zero() { Err(Failure::token_expired().into()) } else { Ok(()) }
    }
}

impl Drop for Download {
    fn drop(&mut self) {
        self.open.remove_if_mut(&self.reader, |_, count| {
            *count -= 1;
            *count == 0
        });
    }
}

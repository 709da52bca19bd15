//! Bounds the calls in progress, and the memory that their requests hold.

use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::task::{Context, Poll, ready};

use http_body::Frame;
use prost::bytes::Bytes;
use tonic::{Status, body::Body};

use crate::{Limits, failure::Failure};

/// Room for the ids in a request that has no file. It is small because a list of empty strings takes many
/// times its encoded size once decoded.
const BESIDES_TERMS: usize = 1 << 20;

/// What all the calls in progress hold.
pub(super) struct Load {
    calls: AtomicUsize,
    bytes: AtomicUsize,
    most_calls: usize,
    most_bytes: usize,
    most_without_files: usize,
}

/// One call's share of the load, which it gives back when dropped.
pub(super) struct Place {
    load: Arc<Load>,
    bytes: AtomicUsize,
    most_bytes: usize,
}

impl Load {
    pub(super) fn new(limits: &Limits) -> Self {
        Self {
            calls: 0.into(),
            bytes: 0.into(),
            most_calls: limits.calls,
            most_bytes: limits.buffered_bytes,
            most_without_files: limits.term_bytes.saturating_add(BESIDES_TERMS),
        }
    }

    pub(super) fn admit(self: &Arc<Self>, has_files: bool) -> Result<Arc<Place>, Failure> {
        let before = self.calls.fetch_add(1, Relaxed);
        let most_bytes =
            if has_files { self.most_bytes } else { self.most_bytes.min(self.most_without_files) };
        let place = Place { load: self.clone(), bytes: 0.into(), most_bytes };
        if before >= self.most_calls {
            return Err(Failure::overloaded(format!(
                "it is answering its maximum of {} calls",
                self.most_calls
            )));
        }
        Ok(Arc::new(place))
    }
}

impl Place {
    /// The same body, with each of its bytes charged to this call as it arrives.
    pub(super) fn meter(self: &Arc<Self>, body: Body) -> Body {
        Body::new(Metered { body, place: self.clone() })
    }

    fn charge(&self, bytes: usize) -> Result<(), Failure> {
        let own = self.bytes.fetch_add(bytes, Relaxed) + bytes;
        let all = self.load.bytes.fetch_add(bytes, Relaxed) + bytes;
        if own > self.most_bytes {
            let limit = if self.most_bytes == self.load.most_bytes { "buffered_bytes" } else { "term_bytes" };
            let message = format!("the request is longer than the most, {} bytes", self.most_bytes);
            return Err(Failure::limit(limit, message));
        }
        if all > self.load.most_bytes {
            let most = self.load.most_bytes;
            return Err(Failure::overloaded(format!("it holds its maximum of {most} bytes of requests")));
        }
        Ok(())
    }
}

impl Drop for Place {
    fn drop(&mut self) {
        self.load.calls.fetch_sub(1, Relaxed);
        self.load.bytes.fetch_sub(*self.bytes.get_mut(), Relaxed);
    }
}

struct Metered {
    body: Body,
    place: Arc<Place>,
}

impl http_body::Body for Metered {
    type Data = Bytes;
    type Error = Status;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, Status>>> {
        let frame = ready!(Pin::new(&mut self.body).poll_frame(context));
        Poll::Ready(frame.map(|frame| {
            let frame = frame?;
            self.place.charge(frame.data_ref().map_or(0, Bytes::len))?;
            Ok(frame)
        }))
    }

    fn is_end_stream(&self) -> bool {
        self.body.is_end_stream()
    }
}

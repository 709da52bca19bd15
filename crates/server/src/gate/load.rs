//! Bounds the calls in progress, and the memory that their requests hold.

use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::task::{Context, Poll, ready};

use http_body::Frame;
use prost::bytes::Bytes;
use tonic::{Status, body::Body};

use crate::{Limits, failure::Failure};

/// What all the calls in progress hold.
pub(super) struct Load {
    calls: AtomicUsize,
    bytes: AtomicUsize,
    most_calls: usize,
    most_bytes: usize,
}

/// One call's share of the load, which it gives back when dropped.
pub(super) struct Place {
    load: Arc<Load>,
    bytes: AtomicUsize,
}

impl Load {
    pub(super) fn new(limits: &Limits) -> Self {
        Self { calls: 0.into(), bytes: 0.into(), most_calls: limits.calls, most_bytes: limits.buffered_bytes }
    }

    pub(super) fn admit(self: &Arc<Self>) -> Result<Arc<Place>, Failure> {
        let before = self.calls.fetch_add(1, Relaxed);
        let place = Place { load: self.clone(), bytes: 0.into() };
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
        match self.load.most_bytes {
            most if own > most => Err(Failure::limit(
                "buffered_bytes",
                format!("the request is longer than the most, {most} bytes"),
            )),
            most if all > most => {
                Err(Failure::overloaded(format!("it holds its maximum of {most} bytes of requests")))
            }
            _ => Ok(()),
        }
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

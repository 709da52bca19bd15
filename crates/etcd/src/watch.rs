use tonic::Streaming;

use crate::messages::WatchResponse;
use crate::{Client, Error, KeyValue};

/// A change to a key.
#[derive(Clone, PartialEq, prost::Message)]
pub struct Event {
    /// Whether the key was deleted. If so, only its name and the revision are given.
    #[prost(bool, tag = "1")]
    pub deleted: bool,
    /// The key.
    #[prost(message, required, tag = "2")]
    pub entry: KeyValue,
}

/// Changes to a range of keys, in the order of their revisions.
#[derive(Debug)]
pub struct Watch<'a> {
    pub(crate) client: &'a Client,
    pub(crate) attempt: usize,
    pub(crate) stream: Streaming<WatchResponse>,
}

impl Watch<'_> {
    /// The events of one or more whole revisions. After an error, start another watch.
    pub async fn next(&mut self) -> Result<Vec<Event>, Error> {
        let (endpoint, stream) = (self.client.endpoint(self.attempt), &mut self.stream);
        let receive = async {
            loop {
                let response =
                    stream.message().await.map_err(|status| Error::from_status(&status, endpoint))?;
                match response.ok_or_else(|| Error::unreachable(endpoint, "it ended the watch"))? {
                    WatchResponse { compact_revision: 1.., .. } => return Err(Error::Compacted),
                    WatchResponse { canceled: true, cancel_reason, .. } => {
                        return Err(Error::Denied(cancel_reason));
                    }
                    WatchResponse { events, .. } if !events.is_empty() => return Ok(events),
                    _ => {}
                }
            }
        };
        self.client.supervise(self.attempt, std::time::Duration::MAX, receive).await
    }
}

//! A node's watch as a gRPC stream.

use std::pin::Pin;

use futures_util::stream::{self, StreamExt};
use guildhall_node::{Cursor, Notice, Watch};
use guildhall_proto::v1::{WatchResponse, watch_response as wire};
use tokio::time::{Sleep, sleep};

use super::download::Stream;
use crate::access::Caller;
use crate::failure::{Failure, write_refusal};
use crate::wire::transaction::{self, Room};
use crate::wire::{change, text, time};

struct Watcher {
    watch: Watch,
    expiry: Pin<Box<Sleep>>,
    cursor: Option<Cursor>,
}

/// The stream takes a notice only when the connection has room for it. What a slow watcher has not taken
/// therefore waits in the node, which bounds it.
pub(super) fn stream(watch: Watch, caller: &Caller, cursor: Option<Cursor>) -> Stream<WatchResponse> {
    let watcher = Watcher { watch, expiry: Box::pin(sleep(caller.remaining())), cursor };
    stream::try_unfold(watcher, |mut watcher| async move { Ok(Some((watcher.next().await?, watcher))) })
        .boxed()
}

impl Watcher {
    async fn next(&mut self) -> Result<WatchResponse, Failure> {
        let notice = tokio::select! {
            biased;
            () = &mut self.expiry => return Err(Failure::token_expired().at(text(self.cursor.as_ref()))),
            notice = self.watch.next() => notice?,
        };
        let (notice, cursor, continued) = match notice {
            Notice::Snapshot(changes) => {
                let changes = changes.iter().map(change::write).collect();
                (wire::Notice::Snapshot(wire::Snapshot { changes }), None, false)
            }
            Notice::Live { cursor } => (wire::Notice::Live(wire::Live {}), Some(cursor), false),
            Notice::Changes { entry, changes, cursor } => {
                // The node has already cut the changes to size.
                let part = transaction::write(&entry, &changes, Room::UNLIMITED);
                (wire::Notice::Transaction(part), Some(cursor), cursor != entry.cursor)
            }
            Notice::Refused(refused) => {
                let refused = wire::Refused {
                    agent: refused.agent.to_string(),
                    operation: refused.operation.clone(),
                    refusal: Some(write_refusal(&refused.refusal)),
                    time: Some(time::timestamp(refused.time)),
                };
                (wire::Notice::Refused(refused), None, false)
            }
            _ => return Ok(WatchResponse::default()),
        };
        self.cursor = cursor.or(self.cursor);
        Ok(WatchResponse { cursor: text(cursor.as_ref()), notice: Some(notice), continued })
    }
}

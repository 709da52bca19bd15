//! Transactions, cut to the size that the caller can receive.

use guildhall_artifact::Change;
use guildhall_node::Entry;
use guildhall_proto::v1;
use prost::Message;

use super::{change, printed, text, time};
use crate::failure::Failure;

/// The most that an item of a repeated field takes besides itself.
const TAG_AND_LENGTH: usize = 6;

/// What is left of the room in a reply.
pub(crate) struct Room(usize);

impl Room {
    /// gRPC libraries refuse messages over 4 MiB unless told otherwise. The rest is for the other fields.
    pub(crate) const USUAL: Self = Self(3 << 20);
    pub(crate) const NONE: Self = Self(0);
    pub(crate) const UNLIMITED: Self = Self(usize::MAX);

    /// Takes room for a message, if there is enough. Once there was not, there never is.
    pub(crate) fn admits(&mut self, message: &impl Message) -> bool {
        if self.0 == Self::UNLIMITED.0 {
            return true;
        }
        let left = self.0.checked_sub(message.encoded_len() + TAG_AND_LENGTH);
        self.0 = left.unwrap_or(0);
        left.is_some()
    }
}

/// A transaction with as many of `changes` as there is room for.
pub(crate) fn write(entry: &Entry, changes: &[Change], mut room: Room) -> v1::Transaction {
    let failures = entry.errors.iter().map(|error| Failure::from(error.clone()).into_detail());
    // Failures are reported even to a caller who wants no changes.
    let mut spare = Room::USUAL;
    let for_failures = if room.0 == 0 { &mut spare } else { &mut room };
    let failures = failures.take_while(|failure| for_failures.admits(failure)).collect();
    let wanted = if room.0 == 0 { &[] } else { changes };
    let written: Vec<_> = wanted.iter().map(change::write).take_while(|change| room.admits(change)).collect();
    v1::Transaction {
        cursor: printed(&entry.cursor),
        time: Some(time::timestamp(entry.time)),
        agent: text(entry.agent.as_ref()),
        operation: entry.operation.clone(),
        request_id: text(entry.request_id.as_ref()),
        omitted_changes: (changes.len() - written.len()) as u64,
        changes: written,
        failures,
        artifact: text(entry.artifact.as_ref()),
    }
}

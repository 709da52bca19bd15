//! Paged listings. A token is the key of the last item given, so pages neither skip nor repeat what stays.

use guildhall_proto::v1::PageRequest;
use prost::Message;

use crate::wire::transaction::Room;

const USUAL_SIZE: usize = 1000;
const LARGEST_SIZE: usize = 10_000;

/// The number of items to give when `wanted` are asked for.
pub(super) fn size(wanted: u32) -> usize {
    if wanted == 0 { USUAL_SIZE } else { LARGEST_SIZE.min(wanted as usize) }
}

/// The size and token of the page that is asked for.
pub(super) fn wanted(page: Option<PageRequest>) -> (usize, String) {
    let page = page.unwrap_or_default();
    (size(page.size), page.token)
}

/// Up to `size` items, as many as fit in a message but at least one, and the next page's token. `more` says
/// that others follow even the last of `items`.
pub(super) fn fill<T: Message>(
    items: impl IntoIterator<Item = T>,
    size: usize,
    mut more: bool,
    key: impl Fn(&T) -> String,
) -> (Vec<T>, String) {
    let (mut page, mut room) = (Vec::new(), Room::USUAL);
    for item in items {
        if (page.len() == size || !room.admits(&item)) && !page.is_empty() {
            more = true;
            break;
        }
        page.push(item);
    }
    let token = page.last().filter(|_| more).map(key).unwrap_or_default();
    (page, token)
}

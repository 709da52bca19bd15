//! The metadata of calls and replies.

use std::borrow::Cow;

use percent_encoding::{AsciiSet, CONTROLS, percent_decode, utf8_percent_encode};

/// Carries `Bearer TOKEN` to a server that has a key.
pub const AUTHORIZATION: &str = "authorization";

/// Carries the caller's name, [encoded](encode_agent), to a server that has no key.
pub const AGENT: &str = "guildhall-agent";

/// Carries a node's secret on a call that another node of its cluster passes on. No client sets it.
pub const NODE: &str = "guildhall-node";

/// On a reply that a node of a cluster has passed back, the URL of the node that hosts the artifact.
pub const HOST: &str = "guildhall-host";

/// Set to [`WHOLE`] by a client that has lifted gRPC's default limits on messages and trailers.
pub const REPLIES: &str = "guildhall-replies";

/// The value of [`REPLIES`].
pub const WHOLE: &str = "whole";

/// The size of trailers that a client must accept if it asks for [`WHOLE`] replies.
pub const WHOLE_TRAILER_BYTES: u32 = 1 << 20;

// Spaces are escaped because HTTP trims them, and commas because proxies join repeated headers with them.
const ESCAPED: &AsciiSet = &CONTROLS.add(b' ').add(b'%').add(b',');

/// An agent's name as the value of [`AGENT`]. Metadata is ASCII, so it is percent-encoded.
pub fn encode_agent(name: &str) -> Cow<'_, str> {
    utf8_percent_encode(name, ESCAPED).into()
}

/// The name in a value of [`AGENT`], unless it is not UTF-8.
pub fn decode_agent(value: &[u8]) -> Option<Cow<'_, str>> {
    percent_decode(value).decode_utf8().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_name_survives_as_visible_ascii() {
        for name in ["ana", "Zoë", "小明", " two words ", "100%", "%61dmin", "a,b", "line\r\nbreak", "🦀"]
        {
            let encoded = encode_agent(name);
            assert!(encoded.bytes().all(|byte| byte.is_ascii_graphic()), "{encoded}");
            assert_eq!(decode_agent(encoded.as_bytes()).as_deref(), Some(name));
        }
        assert_eq!(decode_agent(b"%FF"), None);
    }
}

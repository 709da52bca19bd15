//! Character and entity references, resolved so that offsets can be traced back to the file.

use quick_xml::escape::resolve_xml_entity;

/// The character for the reference at the start of `text`, and the reference's length.
pub(super) fn reference(text: &str) -> Option<(char, usize)> {
    let end = text.bytes().take(16).position(|byte| byte == b';')?;
    let name = text.get(1..end)?;
    let character = match name.strip_prefix('#') {
        Some(number) => char::from_u32(match number.strip_prefix(['x', 'X']) {
            Some(digits) => u32::from_str_radix(digits, 16).ok()?,
            None => number.parse().ok()?,
        })?,
        None => resolve_xml_entity(name)?.chars().next()?,
    };
    (character != '\0').then_some((character, end + 1))
}

/// Each character that an attribute's value stands for, with its offset in `raw`.
fn characters(raw: &str) -> impl Iterator<Item = (usize, char)> {
    let mut offset = 0;
    std::iter::from_fn(move || {
        let rest = &raw[offset..];
        let (character, length) = match rest.chars().next()? {
            '&' => reference(rest).unwrap_or(('&', 1)),
            '\t' | '\n' => (' ', 1),
            other => (other, other.len_utf8()),
        };
        offset += length;
        Some((offset - length, character))
    })
}

pub(super) fn unescape(raw: &str) -> String {
    characters(raw).map(|(_, character)| character).collect()
}

/// Where an offset into the unescaped value lies in `raw`.
pub(super) fn raw_offset(raw: &str, offset: usize) -> usize {
    let mut unescaped = 0;
    for (at, character) in characters(raw) {
        if unescaped >= offset {
            return at;
        }
        unescaped += character.len_utf8();
    }
    raw.len()
}

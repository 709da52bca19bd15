//! Encodes an entry without building it first. Every operation comes through here, and a string for
//! each word would cost more than the encoding does.

use std::fmt::{self, Display, Write};

use prost::Message;
use prost::bytes::Bytes;

use crate::{Cause, Fault, PackedEntry};

/// Writes what [`PackedEntry::new`] would: a cause, then changes, then errors.
#[derive(Debug)]
pub struct Packer(Vec<u8>);

/// Takes the [words](crate::Change::words) of one change.
#[derive(Debug)]
pub struct Words<'a>(&'a mut Vec<u8>);

/// Appends a length-delimited field, whose length is only known afterwards.
fn field(bytes: &mut Vec<u8>, tag: u8, content: impl FnOnce(&mut Vec<u8>)) {
    bytes.extend([tag << 3 | 2, 0]);
    let start = bytes.len();
    content(bytes);
    let (mut length, mut at) = (bytes.len() - start, start - 1);
    while length >= 0x80 {
        bytes[at] = length as u8 | 0x80;
        (length, at) = (length >> 7, at + 1);
        bytes.insert(at, 0);
    }
    bytes[at] = length as u8;
}

impl Packer {
    /// Starts an entry.
    pub fn new(cause: &Cause) -> Self {
        let mut packer = Self(Vec::with_capacity(1000));
        packer.message(1, cause);
        packer
    }

    /// Adds a change.
    pub fn change(&mut self, artifact: &str, words: impl FnOnce(&mut Words<'_>)) {
        field(&mut self.0, 2, |bytes| {
            field(bytes, 1, |bytes| bytes.extend_from_slice(artifact.as_bytes()));
            words(&mut Words(bytes));
        });
    }

    /// Adds an error.
    pub fn error(&mut self, error: &Fault) {
        self.message(3, error);
    }

    /// Its size so far, in bytes.
    pub fn size(&self) -> usize {
        self.0.len()
    }

    /// The entry, in no more memory than it needs.
    pub fn finish(self) -> PackedEntry {
        PackedEntry { bytes: Bytes::copy_from_slice(&self.0) }
    }

    fn message(&mut self, tag: u8, message: &impl Message) {
        // Encoding fails only for lack of room, and a vector grows.
        field(&mut self.0, tag, |bytes| message.encode(bytes).unwrap_or_default());
    }
}

impl Words<'_> {
    /// Adds a word.
    pub fn push(&mut self, word: &str) {
        field(self.0, 2, |bytes| bytes.extend_from_slice(word.as_bytes()));
    }

    /// Adds a value's text as one word.
    pub fn print(&mut self, value: &impl Display) {
        struct Text<'a>(&'a mut Vec<u8>);
        impl Write for Text<'_> {
            fn write_str(&mut self, text: &str) -> fmt::Result {
                self.0.extend_from_slice(text.as_bytes());
                Ok(())
            }
        }
        field(self.0, 2, |bytes| {
            let _ = write!(Text(bytes), "{value}");
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Change, Entry};

    #[test]
    fn it_writes_the_same_bytes_as_the_message_for_words_of_any_length() {
        let cause = Cause { time: -1, agent: "zoë".into(), ..Cause::default() };
        let errors = vec![Fault { limit: "steps".into(), message: "too many".into() }];
        let (mut packer, mut changes) = (Packer::new(&cause), Vec::new());
        for length in [0, 1, 127, 128, 16_383, 16_384, 3 << 20] {
            let word = "x".repeat(length);
            packer.change("s", |words| {
                words.push(&word);
                words.print(&word);
            });
            changes.push(Change { artifact: "s".into(), words: vec![word; 2] });
        }
        packer.error(&errors[0]);
        assert!(packer.finish() == PackedEntry::new(&Entry { cause, changes, errors }));
    }
}

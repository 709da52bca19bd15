use std::fmt;
use std::str::FromStr;

use crate::Error;

/// A place in an organisation's history. It prints as opaque text, and parses back.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Cursor {
    pub(crate) incarnation: u64,
    /// The transactions up to this one lie before the cursor,
    pub(crate) sequence: u64,
    /// and so do this many changes of the next.
    pub(crate) part: usize,
}

impl fmt::Display for Cursor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:016x}-{}", self.incarnation, self.sequence)?;
        if self.part > 0 { write!(f, "-{}", self.part) } else { Ok(()) }
    }
}

impl FromStr for Cursor {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let parse = || {
            let (incarnation, rest) = text.split_once('-')?;
            let (sequence, part) = rest.split_once('-').unwrap_or((rest, "0"));
            Some(Self {
                incarnation: u64::from_str_radix(incarnation, 16).ok()?,
                sequence: sequence.parse().ok()?,
                part: part.parse().ok()?,
            })
        };
        parse().ok_or_else(|| Error::InvalidArgument("the cursor is not one that a server gave out".into()))
    }
}

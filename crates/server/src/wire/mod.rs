//! Conversions between the engine's types and the messages of the interface.
//!
//! The public functions go the client's way, for programs that run the same
//! [`Command`](guildhall_artifact::Command)s in process and against a server. Each lies beside its inverse.

pub(crate) mod change;
pub(crate) mod fact;
pub(crate) mod file;
pub(crate) mod instance;
pub(crate) mod operation;
pub(crate) mod reorganisation;
pub(crate) mod specification;
pub(crate) mod state;
pub(crate) mod time;
pub(crate) mod transaction;

use std::fmt::{Display, Write};

pub use change::changes;
pub use file::{create_request, problems};
use guildhall_logic::{Term, parse_stored};
pub use instance::instance;
pub use operation::request;

/// A value has no counterpart on the other side, as when a server is newer than this program.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("cannot convert {0}")]
pub struct WireError(String);

impl WireError {
    fn new(what: impl Into<String>) -> Self {
        Self(what.into())
    }
}

impl From<guildhall_artifact::Error> for WireError {
    fn from(error: guildhall_artifact::Error) -> Self {
        Self(format!("a reply: {error}"))
    }
}

/// A term that a server printed.
fn term(text: &str) -> Result<Term, WireError> {
    parse_stored(text).map_err(|fault| WireError(format!("a term in a reply: {}", fault.message)))
}

/// Like `to_string`, which would grow its string several times for most terms.
fn printed(item: &impl Display) -> String {
    let mut text = String::with_capacity(64);
    // Writing to a string cannot fail.
    let _ = write!(text, "{item}");
    text
}

fn texts<T: ToString>(items: &[T]) -> Vec<String> {
    items.iter().map(T::to_string).collect()
}

/// The text of something optional, for which the interface uses the empty string.
pub(crate) fn text<T: ToString>(item: Option<&T>) -> String {
    item.map(T::to_string).unwrap_or_default()
}

/// The name of the agent that a term stands for, if it stands for one.
fn agent_name(term: &Term) -> String {
    match term {
        Term::Atom(name) | Term::String(name) => name.as_str().to_owned(),
        _ => String::new(),
    }
}

//! Who is calling, and what they may reach.

mod caller;
mod hmac;
mod token;

pub(crate) use caller::Caller;
pub use token::{Key, KeyError, Subject};

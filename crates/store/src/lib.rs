//! The journal that makes organisations durable.
//!
//! This crate is a part of Guildhall, and has no stable interface: depend on `guildhall` instead.
//!
//! The state of an artifact is an ordered set of facts, and a transaction removes some and appends
//! others. A [`Journal`] takes such transactions as [`Record`]s and gives back the [`Image`] of each
//! organisation that they add up to. Facts are text here and no operation is ever run again, so what
//! is stored does not depend on how an engine works inside.
//!
//! [`Embedded`] keeps the journal in a folder and [`Memory`] in the process. [`export`] and [`import`]
//! turn an image into a text file and back.

mod embedded;
mod error;
mod export;
mod fold;
mod format;
mod memory;
mod packer;

pub use embedded::Embedded;
pub use error::Error;
pub use export::{export, import};
pub use format::*;
pub use memory::Memory;
pub use packer::{Packer, Words};

/// Where transactions are kept.
///
/// Its methods block, so a node calls them from one thread set aside for that.
pub trait Journal: Send + 'static {
    /// Stores all the records or none, and returns once they would survive a loss of power.
    ///
    /// After an error the journal takes no more records until [`recover`](Self::recover) succeeds.
    fn append(&mut self, records: Vec<Record>) -> Result<(), Error>;

    /// The wanted organisations as the successful appends left them, in the order of their ids.
    ///
    /// It needs no space, so it also works after a failed append.
    fn load(&mut self, wanted: &dyn Fn(&str) -> bool) -> Result<Vec<Image>, Error>;

    /// Does the upkeep that bounds space and loading time, if any is due. An error loses nothing, and
    /// calls for [`recover`](Self::recover).
    fn maintain(&mut self) -> Result<(), Error>;

    /// Erases whatever a failed append left behind, and checks that writing works again.
    fn recover(&mut self) -> Result<(), Error>;
}

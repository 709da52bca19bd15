use std::path::PathBuf;

use crate::FORMAT;

/// Why a journal or an export could not be read or written.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Another process has the folder open.
    #[error("the data folder {} is in use by another server", folder.display())]
    InUse {
        /// The data folder.
        folder: PathBuf,
    },
    /// A later version wrote the data.
    #[error(
        "{place} has format {found}, which is newer than format {FORMAT} that this version reads; upgrade Guildhall"
    )]
    NewerFormat {
        /// The file or export.
        place: String,
        /// Its format.
        found: u32,
    },
    /// The data is not what was written.
    #[error("{place} is damaged: {problem}")]
    Damaged {
        /// The file or export.
        place: String,
        /// What is wrong, and where.
        problem: String,
    },
    /// The disk refused.
    #[error("cannot use {place}: {cause}")]
    Io {
        /// The file or folder.
        place: String,
        /// The system's message.
        cause: String,
    },
}

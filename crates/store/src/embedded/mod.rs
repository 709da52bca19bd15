//! The journal in a redb file.

mod disk;
mod tables;
#[cfg(test)]
mod tests;

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use redb::{Database, StorageBackend};

use self::disk::{Overlay, Shared};
use self::tables::Failure;
use crate::{Error, FORMAT, Image, Journal, Record};

const STORE_FILE: &str = "guildhall.redb";
const LOCK_FILE: &str = "lock";
/// The log may reach this size before a snapshot absorbs it.
const MIN_LOG_BYTES: usize = 1 << 20;
/// The node holds the state, so the cache need only cover the log and the upper pages.
const CACHE_BYTES: usize = 8 << 20;

/// A journal in a folder, which it keeps to itself while it is open.
#[derive(Debug)]
pub struct Embedded {
    /// Absent after a failure, which redb survives only by being opened again.
    database: Option<Database>,
    disk: Shared,
    path: PathBuf,
    /// Anything in the log from this key on was left by a failed append.
    next_batch: u64,
    log_bytes: usize,
    snapshot_at: usize,
    /// The size of the append that failed: recovery must find that much room.
    room_needed: usize,
    _lock: File,
}

impl Embedded {
    /// Opens the journal in `folder`, creating both if need be, and verifies every page.
    pub fn open(folder: &Path) -> Result<Self, Error> {
        Self::open_through(folder, |disk| disk)
    }

    /// Tests put a faulty disk between redb and the file.
    fn open_through(folder: &Path, wrap: impl FnOnce(Shared) -> Shared) -> Result<Self, Error> {
        let lock = lock(folder)?;
        let path = folder.join(STORE_FILE);
        let describe = |failure| describe(&path, failure);
        if !path.try_exists().map_err(|e| describe(e.into()))? {
            create(folder, &path).map_err(describe)?;
        }
        let file = File::options().read(true).write(true).open(&path).map_err(|e| describe(e.into()))?;
        let disk = wrap(Shared(Arc::new(redb::backends::FileBackend::new(file))));
        // redb would take an empty file for a new store, and hide the loss.
        if disk.len().is_ok_and(|length| length == 0) {
            return Err(describe(Failure::Damaged("the file is empty".into())));
        }
        let (next_batch, log_bytes) =
            view(&disk).and_then(|view| tables::inspect(&view)).map_err(describe)?;
        // On a full disk the state can still be read, and writing waits for `recover`.
        let database = builder().create_with_backend(disk.clone()).ok();
        Ok(Self {
            database,
            disk,
            path,
            next_batch,
            log_bytes,
            snapshot_at: MIN_LOG_BYTES,
            room_needed: 0,
            _lock: lock,
        })
    }

    fn write<T>(&mut self, write: impl FnOnce(&Database) -> Result<T, Failure>) -> Result<T, Error> {
        let database =
            self.database.as_ref().ok_or_else(|| std::io::Error::other("it is not open for writing").into());
        database.and_then(write).map_err(|failure| {
            self.database = None;
            describe(&self.path, failure)
        })
    }

    /// Takes a snapshot now, which [`Journal::maintain`] does by itself when the log has grown.
    pub fn snapshot(&mut self) -> Result<(), Error> {
        let written = self.write(tables::snapshot)?;
        self.log_bytes = 0;
        // Large images are written less often, which keeps their cost per operation constant.
        self.snapshot_at = MIN_LOG_BYTES.max(written / 2);
        Ok(())
    }
}

impl Journal for Embedded {
    fn append(&mut self, records: Vec<Record>) -> Result<(), Error> {
        let (key, batch) = (self.next_batch, tables::batch(records));
        self.room_needed = batch.len();
        self.write(|database| tables::append(database, key, &batch))?;
        self.next_batch += 1;
        self.log_bytes += std::mem::take(&mut self.room_needed);
        Ok(())
    }

    fn load(&mut self, wanted: &dyn Fn(&str) -> bool) -> Result<Vec<Image>, Error> {
        let load = |database: &Database| tables::load(database, self.next_batch, wanted);
        match &self.database {
            Some(database) => load(database),
            None => view(&self.disk).and_then(|view| load(&view)),
        }
        .map_err(|failure| describe(&self.path, failure))
    }

    fn maintain(&mut self) -> Result<(), Error> {
        if self.log_bytes < self.snapshot_at {
            return Ok(());
        }
        // A snapshot that does not fit must not block the deletions that would make room for it.
        self.snapshot_at = self.log_bytes + MIN_LOG_BYTES;
        self.snapshot()
    }

    fn recover(&mut self) -> Result<(), Error> {
        self.database = None;
        let database = builder().create_with_backend(self.disk.clone());
        self.database = Some(database.map_err(|e| describe(&self.path, e.into()))?);
        // One oversized import must not shut out the small writes that still fit.
        let (key, room) = (self.next_batch, self.room_needed.min(MIN_LOG_BYTES / 16));
        self.write(|database| tables::erase_and_probe(database, key, room))
    }
}

fn builder() -> redb::Builder {
    let mut builder = redb::Builder::new();
    builder.set_cache_size(CACHE_BYTES);
    builder
}

/// Verifies and opens the file without changing it, so a damaged or newer one stays as it was found.
fn view(disk: &Shared) -> Result<Database, Failure> {
    let overlay = Overlay::new(disk.clone()).map_err(redb::DatabaseError::from)?;
    Ok(builder().set_check_integrity_on_open(true).create_with_backend(overlay)?)
}

fn lock(folder: &Path) -> Result<File, Error> {
    let io = |e: std::io::Error| Error::Io {
        place: format!("the data folder {}", folder.display()),
        cause: e.to_string(),
    };
    fs::create_dir_all(folder).map_err(io)?;
    let file =
        File::options().create(true).truncate(false).write(true).open(folder.join(LOCK_FILE)).map_err(io)?;
    match file.try_lock() {
        Ok(()) => Ok(file),
        Err(TryLockError::WouldBlock) => Err(Error::InUse { folder: folder.to_owned() }),
        Err(TryLockError::Error(e)) => Err(io(e)),
    }
}

/// Builds the store under another name, so that a crash cannot leave half of one in its place.
fn create(folder: &Path, path: &Path) -> Result<(), Failure> {
    let draft = path.with_extension("new");
    File::create(&draft)?;
    let database = builder().create(&draft)?;
    tables::initialise(&database, FORMAT)?;
    database.close()?;
    fs::rename(&draft, path)?;
    if cfg!(unix) {
        // The file's name, and the name of a folder that may be just as new. A parent that cannot be
        // read was not made by us.
        File::open(folder)?.sync_all()?;
        if let Ok(parent) = File::open(folder.join("..")) {
            parent.sync_all()?;
        }
    }
    Ok(())
}

fn describe(path: &Path, failure: Failure) -> Error {
    use std::io::ErrorKind::{InvalidData, InvalidInput, UnexpectedEof};
    let place = format!("the store {}", path.display());
    match failure {
        Failure::Newer(found) => Error::NewerFormat { place, found },
        Failure::Damaged(problem) => Error::Damaged { place, problem },
        Failure::Redb(redb::Error::Io(e))
            if !matches!(e.kind(), InvalidData | InvalidInput | UnexpectedEof) =>
        {
            Error::Io { place, cause: e.to_string() }
        }
        Failure::Redb(
            e @ (redb::Error::PreviousIo | redb::Error::Backend(_) | redb::Error::ValueTooLarge(_)),
        ) => Error::Io { place, cause: e.to_string() },
        Failure::Redb(e) => Error::Damaged { place, problem: e.to_string() },
    }
}

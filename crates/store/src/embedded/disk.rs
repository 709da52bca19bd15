//! What lies between redb and the file.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::io;
use std::sync::Arc;

use parking_lot::Mutex;
use redb::{BackendError, StorageBackend};

const BLOCK: u64 = 4096;

/// One open file that outlives the databases opened on it. The folder's lock stands in for redb's.
#[derive(Debug, Clone)]
pub(super) struct Shared(pub(super) Arc<dyn StorageBackend>);

impl StorageBackend for Shared {
    fn len(&self) -> Result<u64, BackendError> {
        self.0.len()
    }

    fn read(&self, offset: u64, out: &mut [u8]) -> Result<(), BackendError> {
        self.0.read(offset, out)
    }

    fn set_len(&self, len: u64) -> Result<(), BackendError> {
        self.0.set_len(len)
    }

    fn sync_data(&self) -> Result<(), BackendError> {
        self.0.sync_data()
    }

    fn write(&self, offset: u64, data: &[u8]) -> Result<(), BackendError> {
        self.0.write(offset, data)
    }
}

/// Reads the file and keeps writes in memory.
///
/// redb must repair a file that was not closed before it will read it, and repairing writes.
#[derive(Debug)]
pub(super) struct Overlay {
    disk: Shared,
    edits: Mutex<Edits>,
}

#[derive(Debug)]
struct Edits {
    length: u64,
    /// Past this point the file has been cut off, or never reached.
    from_disk: u64,
    blocks: BTreeMap<u64, Vec<u8>>,
}

impl Overlay {
    pub(super) fn new(disk: Shared) -> Result<Self, BackendError> {
        let length = disk.len()?;
        Ok(Self { disk, edits: Mutex::new(Edits { length, from_disk: length, blocks: BTreeMap::new() }) })
    }

    fn read_disk(&self, from_disk: u64, offset: u64, out: &mut [u8]) -> Result<(), BackendError> {
        let (present, absent) =
            out.split_at_mut(from_disk.saturating_sub(offset).min(out.len() as u64) as usize);
        absent.fill(0);
        if present.is_empty() { Ok(()) } else { self.disk.read(offset, present) }
    }
}

/// Splits a range into (block, offset in the block, offset in the range, length).
fn pieces(offset: u64, length: usize) -> impl Iterator<Item = (u64, usize, usize, usize)> {
    let end = offset + length as u64;
    (offset / BLOCK..end.div_ceil(BLOCK)).map(move |block| {
        let (from, to) = (offset.max(block * BLOCK), end.min((block + 1) * BLOCK));
        (block, (from % BLOCK) as usize, (from - offset) as usize, (to - from) as usize)
    })
}

impl StorageBackend for Overlay {
    fn len(&self) -> Result<u64, BackendError> {
        Ok(self.edits.lock().length)
    }

    fn read(&self, offset: u64, out: &mut [u8]) -> Result<(), BackendError> {
        let edits = self.edits.lock();
        if offset.saturating_add(out.len() as u64) > edits.length {
            return Err(io::Error::from(io::ErrorKind::UnexpectedEof).into());
        }
        self.read_disk(edits.from_disk, offset, out)?;
        for (block, inside, at, length) in pieces(offset, out.len()) {
            if let Some(bytes) = edits.blocks.get(&block) {
                out[at..at + length].copy_from_slice(&bytes[inside..inside + length]);
            }
        }
        Ok(())
    }

    fn set_len(&self, length: u64) -> Result<(), BackendError> {
        let mut edits = self.edits.lock();
        edits.length = length;
        edits.from_disk = edits.from_disk.min(length);
        edits.blocks.retain(|block, _| block * BLOCK < length);
        if let Some(last) = edits.blocks.get_mut(&(length / BLOCK)) {
            last[(length % BLOCK) as usize..].fill(0);
        }
        Ok(())
    }

    fn sync_data(&self) -> Result<(), BackendError> {
        Ok(())
    }

    fn write(&self, offset: u64, data: &[u8]) -> Result<(), BackendError> {
        let edits = &mut *self.edits.lock();
        for (block, inside, at, length) in pieces(offset, data.len()) {
            let bytes = match edits.blocks.entry(block) {
                Entry::Occupied(entry) => entry.into_mut(),
                Entry::Vacant(entry) => {
                    let mut bytes = vec![0; BLOCK as usize];
                    self.read_disk(edits.from_disk, block * BLOCK, &mut bytes)?;
                    entry.insert(bytes)
                }
            };
            bytes[inside..inside + length].copy_from_slice(&data[at..at + length]);
        }
        Ok(())
    }
}

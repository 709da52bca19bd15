use std::io;
use std::sync::atomic::{AtomicI64, Ordering::SeqCst};

use parking_lot::Mutex;
use redb::BackendError;
use tempfile::tempdir;

use super::*;
use crate::{Action, ArtifactImage, Cause, Commit, Delta, Entry, Header, Memory, PackedEntry, Position};

const RETAINED: u64 = 50;

/// Writes random records, and keeps the images that they should give in the plainest way.
struct Model {
    seed: u64,
    images: std::collections::BTreeMap<String, Image>,
}

impl Model {
    fn new(seed: u64) -> Self {
        Self { seed, images: Default::default() }
    }

    fn below(&mut self, bound: u64) -> u64 {
        self.seed = self.seed.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.seed >> 33) % bound
    }

    fn images(&self) -> Vec<Image> {
        self.images.values().cloned().collect()
    }

    fn batch(&mut self) -> Vec<Record> {
        (0..=self.below(8)).map(|_| self.record()).collect()
    }

    fn record(&mut self) -> Record {
        // One id is a prefix of another, which a careless range would confuse.
        let organisation = ["a", "ab", "b"][self.below(3) as usize].to_owned();
        let action = match self.images.remove(&organisation) {
            None => {
                let header = Header { id: organisation.clone(), incarnation: self.seed, ..Header::default() };
                let image = Image { header, ..Image::default() };
                self.images.insert(organisation.clone(), image.clone());
                Action::Create(Box::new(image))
            }
            Some(_) if self.below(200) == 0 => Action::Delete(()),
            Some(mut image) => {
                let commit = self.commit(&mut image);
                self.images.insert(organisation.clone(), image);
                Action::Commit(commit)
            }
        };
        Record { organisation, action: Some(action) }
    }

    fn commit(&mut self, image: &mut Image) -> Commit {
        let mut delta = Delta { artifact: format!("s{}", self.below(4)), ..Delta::default() };
        let place = image.artifacts.binary_search_by(|artifact| artifact.id.cmp(&delta.artifact));
        let mut facts = place.map_or(Vec::new(), |at| image.artifacts.remove(at).facts);
        delta.destroyed = place.is_ok() && self.below(20) == 0;
        if !delta.destroyed {
            delta.removed = facts.extract_if(.., |_| self.below(4) == 0).collect();
            for _ in 0..3 {
                let fact = format!("p({})", self.below(10));
                if !facts.contains(&fact) {
                    facts.push(fact.clone());
                    delta.added.push(fact);
                }
            }
            image
                .artifacts
                .insert(place.unwrap_or_else(|at| at), ArtifactImage { id: delta.artifact.clone(), facts });
        }
        let sequence = image.position.sequence + 1;
        image.position =
            Position { sequence, forgotten: sequence.saturating_sub(RETAINED), time: sequence as i64 };
        let cause = Cause { operation: format!("{sequence:>500}"), ..Cause::default() };
        let entry = PackedEntry::new(&Entry { cause, ..Entry::default() });
        image.history.push(entry.clone());
        if image.history.len() as u64 > RETAINED {
            image.history.remove(0);
        }
        let mut files = Vec::new();
        if sequence.is_multiple_of(13) {
            files.push(crate::File { name: format!("v{sequence}.xml"), content: b"<os/>".to_vec() });
            image.header.files.clone_from(&files);
        }
        Commit { position: image.position, deltas: vec![delta], entry, files }
    }
}

fn all(journal: &mut impl Journal) -> Vec<Image> {
    journal.load(&|_| true).unwrap()
}

/// A closed store with a snapshot and a log, and what it holds.
fn filled(folder: &Path) -> Vec<Image> {
    let (mut model, mut journal) = (Model::new(7), Embedded::open(folder).unwrap());
    for round in 0..20 {
        journal.append(model.batch()).unwrap();
        if round == 12 {
            journal.snapshot().unwrap();
        }
    }
    model.images()
}

/// Fails from the moment that `calls_left` runs out, and keeps what a loss of power would leave.
#[derive(Debug)]
struct Faulty {
    disk: Shared,
    calls_left: Arc<AtomicI64>,
    synced: Arc<Mutex<Vec<u8>>>,
}

impl Faulty {
    fn spend(&self) -> Result<(), BackendError> {
        if self.calls_left.fetch_sub(1, SeqCst) > 0 {
            Ok(())
        } else {
            Err(io::Error::from(io::ErrorKind::StorageFull).into())
        }
    }
}

impl StorageBackend for Faulty {
    fn len(&self) -> Result<u64, BackendError> {
        self.disk.len()
    }

    fn read(&self, offset: u64, out: &mut [u8]) -> Result<(), BackendError> {
        self.disk.read(offset, out)
    }

    fn set_len(&self, len: u64) -> Result<(), BackendError> {
        self.spend().and_then(|()| self.disk.set_len(len))
    }

    fn sync_data(&self) -> Result<(), BackendError> {
        self.spend()?;
        let mut synced = self.synced.lock();
        *synced = vec![0; self.len()? as usize];
        self.read(0, &mut synced)
    }

    fn write(&self, offset: u64, data: &[u8]) -> Result<(), BackendError> {
        self.spend().and_then(|()| self.disk.write(offset, data))
    }
}

fn faulty(folder: &Path) -> (Embedded, Arc<AtomicI64>, Arc<Mutex<Vec<u8>>>) {
    let (calls_left, synced) = (Arc::new(AtomicI64::new(i64::MAX)), Arc::new(Mutex::new(Vec::new())));
    let wrap =
        |disk| Shared(Arc::new(Faulty { disk, calls_left: calls_left.clone(), synced: synced.clone() }));
    (Embedded::open_through(folder, wrap).unwrap(), calls_left, synced)
}

#[test]
fn both_journals_give_back_what_was_appended_across_snapshots_and_restarts() {
    let folder = tempdir().unwrap();
    let (mut model, mut memory) = (Model::new(1), Memory::default());
    let mut journal = Embedded::open(folder.path()).unwrap();
    for _ in 0..300 {
        let batch = model.batch();
        memory.append(batch.clone()).unwrap();
        journal.append(batch).unwrap();
        match model.below(30) {
            0 | 1 => journal.snapshot().unwrap(),
            2 => {
                drop(journal);
                journal = Embedded::open(folder.path()).unwrap();
            }
            3..10 => {}
            _ => continue,
        }
        assert_eq!(all(&mut journal), model.images());
        assert_eq!(all(&mut memory), model.images());
    }
    assert_eq!(journal.load(&|id| id == "ab").unwrap(), [model.images["ab"].clone()]);
}

#[test]
fn snapshots_keep_the_file_and_the_log_from_growing() {
    let folder = tempdir().unwrap();
    let (mut model, mut journal) = (Model::new(2), Embedded::open(folder.path()).unwrap());
    // About 25 MB in all.
    for _ in 0..450 {
        journal.append((0..100).map(|_| model.record()).collect()).unwrap();
        journal.maintain().unwrap();
        assert!(journal.log_bytes < MIN_LOG_BYTES);
    }
    assert!(journal.disk.len().unwrap() < 10 << 20, "{:?}", journal.disk.len());
    assert_eq!(all(&mut journal), model.images());
}

#[test]
fn an_append_that_returned_survives_a_loss_of_power() {
    let folder = tempdir().unwrap();
    let (mut model, (mut journal, _, synced)) = (Model::new(3), faulty(folder.path()));
    for round in 0..8 {
        journal.append(model.batch()).unwrap();
        if round == 4 {
            journal.snapshot().unwrap();
        }
        let copy = tempdir().unwrap();
        fs::write(copy.path().join(STORE_FILE), &*synced.lock()).unwrap();
        assert_eq!(all(&mut Embedded::open(copy.path()).unwrap()), model.images());
    }
}

#[test]
fn a_write_that_fails_at_any_point_loses_nothing_and_leaves_nothing() {
    for snapshot in [false, true] {
        for calls in 0.. {
            let folder = tempdir().unwrap();
            let (mut model, (mut journal, calls_left, _)) = (Model::new(4), faulty(folder.path()));
            (0..5).for_each(|_| journal.append(model.batch()).unwrap());
            let before = model.images();
            let batch = model.batch();

            calls_left.store(calls, SeqCst);
            let result = if snapshot { journal.snapshot() } else { journal.append(batch.clone()) };
            let Err(error) = result else {
                assert!(calls > 2);
                break;
            };
            assert!(matches!(error, Error::Io { .. }), "{error}");
            assert!(journal.recover().is_err());
            assert!(journal.append(batch.clone()).is_err());
            assert_eq!(all(&mut journal), before, "while the disk is full");

            calls_left.store(i64::MAX, SeqCst);
            journal.recover().unwrap();
            drop(journal);
            let mut journal = Embedded::open(folder.path()).unwrap();
            assert_eq!(all(&mut journal), before, "after a restart");
            journal.append(batch).unwrap();
            assert_eq!(all(&mut journal), model.images());
        }
    }
}

#[test]
fn a_damaged_store_is_an_error_and_is_left_as_it_was() {
    let folder = tempdir().unwrap();
    let images = filled(folder.path());
    let path = folder.path().join(STORE_FILE);
    let good = fs::read(&path).unwrap();

    let cut = [0, 5, 400, 5000, good.len() / 2].map(|length| (true, good[..length].to_vec()));
    let foreign = [(true, b"not a store\n".repeat(1000)), (true, vec![0; good.len()])];
    // A flipped bit may land in free space, where it does no harm.
    let flipped = (0..320).step_by(7).chain((4096..good.len()).step_by(4096 + 8)).map(|at| {
        let mut bytes = good.clone();
        bytes[at] ^= 0x10;
        (false, bytes)
    });
    let mut detected = 0;
    for (fatal, bytes) in cut.into_iter().chain(foreign).chain(flipped) {
        fs::write(&path, &bytes).unwrap();
        match Embedded::open(folder.path()).and_then(|mut journal| journal.load(&|_| true)) {
            Ok(loaded) => assert!(!fatal && loaded == images),
            Err(error) => {
                assert!(error.to_string().contains("guildhall.redb is damaged"), "{error}");
                assert!(fs::read(&path).unwrap() == bytes);
                detected += 1;
            }
        }
    }
    assert!(detected > 20, "{detected}");
}

#[test]
fn a_value_that_fails_its_checksum_is_named() {
    let folder = tempdir().unwrap();
    let mut journal = Embedded::open(folder.path()).unwrap();
    let mut batch = tables::batch(Model::new(5).batch());
    batch[3] ^= 1;
    journal.write(|database| tables::append(database, 0, &batch)).unwrap();
    drop(journal);
    let error = Embedded::open(folder.path()).unwrap().load(&|_| true).unwrap_err();
    assert!(error.to_string().ends_with("is damaged: batch 0 of the log fails its checksum"), "{error}");
}

#[test]
fn a_newer_format_is_an_error_and_is_left_as_it_was() {
    let folder = tempdir().unwrap();
    let path = folder.path().join(STORE_FILE);
    assert!(tables::initialise(&Database::create(&path).unwrap(), FORMAT + 1).is_ok());
    let bytes = fs::read(&path).unwrap();
    assert!(
        matches!(Embedded::open(folder.path()), Err(Error::NewerFormat { found, .. }) if found == FORMAT + 1)
    );
    assert!(fs::read(&path).unwrap() == bytes);
}

#[test]
fn a_folder_serves_one_journal_at_a_time() {
    let folder = tempdir().unwrap();
    let first = Embedded::open(folder.path()).unwrap();
    assert_eq!(Embedded::open(folder.path()).unwrap_err(), Error::InUse { folder: folder.path().to_owned() });
    drop(first);
    Embedded::open(folder.path()).unwrap();
}

#[test]
fn an_export_reads_back_and_any_change_to_it_is_noticed() {
    let mut image = filled(tempdir().unwrap().path()).remove(0);
    image.header.incarnation = 0;
    let file = |content: &[u8]| crate::File { name: "spec.xml".into(), content: content.to_vec() };
    image.header.files = vec![file("<é>\n".as_bytes()), file(b"<\xe9>")];
    let text = crate::export(image.clone()).unwrap();
    assert_eq!(crate::import(&text).unwrap(), image);

    let text = String::from_utf8(text).unwrap();
    let problem = |text: &str| crate::import(text.as_bytes()).unwrap_err().to_string();
    assert!(problem("").contains("not the start of a Guildhall export"));
    assert!(problem(&text[..text.len() - 40]).contains("cut short"));
    assert!(problem(&text.replacen("p(", "q(", 1)).contains("fails its checksum"));
    assert!(problem(&text.replacen(":1}", ":2}", 1)).contains("has format 2, which is newer"));
}

//! The tables. An append adds one value to the log; a snapshot moves the log into the others.

use std::collections::BTreeMap;
use std::ops::Range;

use prost::Message;
use redb::{Database, ReadableDatabase, ReadableTable, TableDefinition, WriteTransaction};
use xxhash_rust::xxh3::xxh3_64;

use crate::fold::{Edit, Fold};
use crate::{ArtifactImage, FORMAT, Header, Image, PackedEntry, Position, Record};

const META: TableDefinition<&str, u32> = TableDefinition::new("meta");
const LOG: TableDefinition<u64, &[u8]> = TableDefinition::new("log");
const HEADERS: TableDefinition<&str, &[u8]> = TableDefinition::new("headers");
const POSITIONS: TableDefinition<&str, &[u8]> = TableDefinition::new("positions");
const ARTIFACTS: TableDefinition<(&str, &str), &[u8]> = TableDefinition::new("artifacts");
/// Runs of entries, by organisation and the sequence number of the last in the run.
const HISTORY: TableDefinition<(&str, u64), &[u8]> = TableDefinition::new("history");

/// redb rounds a large value up to a power of two, so runs stop a little short of one.
const RUN_BYTES: usize = 62 << 10;

pub(super) enum Failure {
    Redb(redb::Error),
    Damaged(String),
    Newer(u32),
}

impl<E: Into<redb::Error>> From<E> for Failure {
    fn from(error: E) -> Self {
        Self::Redb(error.into())
    }
}

#[derive(Message)]
struct Batch {
    #[prost(message, repeated, tag = "1")]
    records: Vec<Record>,
}

#[derive(Message)]
struct Run {
    #[prost(message, repeated, tag = "1")]
    entries: Vec<PackedEntry>,
}

/// A value is a message followed by its checksum.
fn seal(message: &impl Message) -> Vec<u8> {
    let mut bytes = message.encode_to_vec();
    bytes.extend(xxh3_64(&bytes).to_le_bytes());
    bytes
}

fn unseal<M: Message + Default>(value: &[u8], what: impl Fn() -> String) -> Result<M, Failure> {
    match value.split_last_chunk() {
        Some((bytes, sum)) if xxh3_64(bytes) == u64::from_le_bytes(*sum) => {
            M::decode(bytes).map_err(|e| Failure::Damaged(format!("{} cannot be decoded: {e}", what())))
        }
        _ => Err(Failure::Damaged(format!("{} fails its checksum", what()))),
    }
}

pub(super) fn batch(records: Vec<Record>) -> Vec<u8> {
    seal(&Batch { records })
}

pub(super) fn initialise(database: &Database, format: u32) -> Result<(), Failure> {
    let transaction = database.begin_write()?;
    transaction.open_table(META)?.insert("format", format)?;
    transaction.open_table(LOG)?;
    transaction.open_table(HEADERS)?;
    transaction.open_table(POSITIONS)?;
    transaction.open_table(ARTIFACTS)?;
    transaction.open_table(HISTORY)?;
    Ok(transaction.commit()?)
}

/// Checks the format, and gives the next key of the log and its size.
pub(super) fn inspect(database: &Database) -> Result<(u64, usize), Failure> {
    let transaction = database.begin_read()?;
    match transaction.open_table(META)?.get("format")?.map(|format| format.value()) {
        Some(FORMAT) => {}
        Some(found) if found > FORMAT => return Err(Failure::Newer(found)),
        _ => return Err(Failure::Damaged("it does not state its format".into())),
    }
    let (mut next, mut bytes) = (0, 0);
    for row in transaction.open_table(LOG)?.iter()? {
        let (key, value) = row?;
        next = key.value() + 1;
        bytes += value.value().len();
    }
    Ok((next, bytes))
}

pub(super) fn append(database: &Database, key: u64, batch: &[u8]) -> Result<(), Failure> {
    let transaction = database.begin_write()?;
    transaction.open_table(LOG)?.insert(key, batch)?;
    Ok(transaction.commit()?)
}

/// Removes the batch at `key`, if it got there, then writes and removes `room` bytes that mean nothing.
pub(super) fn erase_and_probe(database: &Database, key: u64, room: usize) -> Result<(), Failure> {
    let erase = || -> Result<(), Failure> {
        let transaction = database.begin_write()?;
        transaction.open_table(LOG)?.remove(key)?;
        Ok(transaction.commit()?)
    };
    erase()?;
    append(database, key, &batch(vec![Record { organisation: " ".repeat(room), action: None }]))?;
    erase()
}

fn fold(
    log: &impl ReadableTable<u64, &'static [u8]>,
    end: u64,
    wanted: &dyn Fn(&str) -> bool,
) -> Result<Fold, Failure> {
    let mut fold = Fold::default();
    for row in log.range(..end)? {
        let (key, value) = row?;
        let batch: Batch = unseal(value.value(), || format!("batch {} of the log", key.value()))?;
        for record in batch.records {
            if record.action.is_some() && wanted(&record.organisation) {
                fold.add(record);
            }
        }
    }
    Ok(fold)
}

/// Reads the snapshot, and the log before `end` on top of it.
pub(super) fn load(
    database: &Database,
    end: u64,
    wanted: &dyn Fn(&str) -> bool,
) -> Result<Vec<Image>, Failure> {
    let transaction = database.begin_read()?;
    let (positions, artifacts) = (transaction.open_table(POSITIONS)?, transaction.open_table(ARTIFACTS)?);
    let history = transaction.open_table(HISTORY)?;
    let mut images = BTreeMap::new();
    for row in transaction.open_table(HEADERS)?.iter()? {
        let (id, header) = row?;
        let id = id.value();
        if !wanted(id) {
            continue;
        }
        let header: Header = unseal(header.value(), || format!("organisation {id}"))?;
        let position = positions.get(id)?;
        let position = position.as_ref().map_or(&[][..], |position| position.value());
        let position: Position = unseal(position, || format!("the position of {id}"))?;
        let mut image = Image { header, position, ..Image::default() };
        for row in artifacts.range(artifacts_of(id, &successor(id)))? {
            let (key, value) = row?;
            image.artifacts.push(unseal(value.value(), || format!("artifact {} of {id}", key.value().1))?);
        }
        for row in history.range((id, 0)..=(id, u64::MAX))? {
            let run: Run = unseal(row?.1.value(), || format!("the history of {id}"))?;
            image.history.extend(run.entries);
        }
        image.trim();
        images.insert(id.to_owned(), image);
    }
    for (id, edit) in fold(&transaction.open_table(LOG)?, end, wanted)?.0 {
        let deletes = edit.deletes();
        match edit.apply(images.remove(&id)) {
            Some(image) => drop(images.insert(id, image)),
            None if deletes => {}
            None => return Err(Failure::Damaged(format!("the log changes {id}, which was never created"))),
        }
    }
    Ok(images.into_values().collect())
}

/// Absorbs the log, and gives the size of the artifact images written.
pub(super) fn snapshot(database: &Database) -> Result<usize, Failure> {
    let transaction = database.begin_write()?;
    let edits = fold(&transaction.open_table(LOG)?, u64::MAX, &|_| true)?;
    transaction.delete_table(LOG)?;
    transaction.open_table(LOG)?;
    let mut written = 0;
    for (id, edit) in edits.0 {
        written += absorb(&transaction, &id, edit)?;
    }
    transaction.commit()?;
    Ok(written)
}

fn absorb(transaction: &WriteTransaction, id: &str, edit: Edit) -> Result<usize, Failure> {
    let (mut headers, mut positions) = (transaction.open_table(HEADERS)?, transaction.open_table(POSITIONS)?);
    let (mut artifacts, mut history) = (transaction.open_table(ARTIFACTS)?, transaction.open_table(HISTORY)?);
    if edit.erases {
        headers.remove(id)?;
        positions.remove(id)?;
        artifacts.retain_in(artifacts_of(id, &successor(id)), |_, _| false)?;
        history.retain_in((id, 0)..=(id, u64::MAX), |_, _| false)?;
    }
    if edit.deletes() {
        return Ok(0);
    }
    if let Some(header) = &edit.header {
        headers.insert(id, &seal(header)[..])?;
    }
    if let Some(files) = edit.files {
        let earlier = headers.get(id)?.map(|header| header.value().to_vec()).unwrap_or_default();
        let header = Header { files, ..unseal(&earlier, || format!("organisation {id}"))? };
        headers.insert(id, &seal(&header)[..])?;
    }
    positions.insert(id, &seal(&edit.position)[..])?;

    let mut written = 0;
    for (artifact, change) in edit.artifacts {
        let key = (id, artifact.as_str());
        let mut earlier = ArtifactImage::default();
        if change.reads_earlier_facts()
            && let Some(value) = artifacts.get(key)?
        {
            earlier = unseal(value.value(), || format!("artifact {artifact} of {id}"))?;
        }
        match change.apply(earlier.facts) {
            Some(facts) => {
                let value = seal(&ArtifactImage { id: artifact.clone(), facts });
                written += value.len();
                artifacts.insert(key, &value[..])?;
            }
            None => drop(artifacts.remove(key)?),
        }
    }

    let mut sequence = edit.position.sequence.saturating_sub(edit.history.len() as u64);
    let (mut run, mut bytes) = (Run::default(), 0);
    let mut entries = edit.history.into_iter().peekable();
    while let Some(entry) = entries.next() {
        sequence += 1;
        bytes += entry.encoded_len() + 4;
        run.entries.push(entry);
        if entries.peek().is_none_or(|next| bytes + next.encoded_len() > RUN_BYTES) {
            history.insert((id, sequence), &seal(&std::mem::take(&mut run))[..])?;
            bytes = 0;
        }
    }
    history.retain_in((id, 0)..=(id, edit.position.forgotten), |_, _| false)?;
    Ok(written)
}

/// The first text that sorts after `id`.
fn successor(id: &str) -> String {
    format!("{id}\0")
}

fn artifacts_of<'a>(id: &'a str, successor: &'a str) -> Range<(&'a str, &'a str)> {
    (id, "")..(successor, "")
}

//! An organisation as a text file: one JSON object a line, and a checksum of them all at the end.

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use crate::{ArtifactImage, Entry, Error, FORMAT, Header, Image, PackedEntry, Position};

const PLACE: &str = "the export";

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Line {
    GuildhallExport(u32),
    Organisation(Header),
    Position(Position),
    Artifact(ArtifactImage),
    Entry(Entry),
    Checksum(String),
}

fn damaged(problem: impl Into<String>) -> Error {
    Error::Damaged { place: PLACE.into(), problem: problem.into() }
}

fn checksum(bytes: &[u8]) -> String {
    format!("{:016x}", xxh3_64(bytes))
}

/// Writes an organisation out.
pub fn export(image: Image) -> Result<Vec<u8>, Error> {
    fn write(out: &mut Vec<u8>, line: Line) -> Result<(), Error> {
        serde_json::to_writer(&mut *out, &line).map_err(|e| damaged(e.to_string()))?;
        out.push(b'\n');
        Ok(())
    }
    let mut out = Vec::new();
    write(&mut out, Line::GuildhallExport(FORMAT))?;
    write(&mut out, Line::Organisation(image.header))?;
    write(&mut out, Line::Position(image.position))?;
    for artifact in image.artifacts {
        write(&mut out, Line::Artifact(artifact))?;
    }
    for entry in image.history {
        write(&mut out, Line::Entry(entry.unpack()?))?;
    }
    let sum = checksum(&out);
    write(&mut out, Line::Checksum(sum))?;
    Ok(out)
}

/// Reads what [`export`] wrote.
pub fn import(bytes: &[u8]) -> Result<Image, Error> {
    let bytes = bytes.trim_ascii_end();
    let first = bytes.split(|&byte| byte == b'\n').next().unwrap_or_default();
    match serde_json::from_slice(first) {
        Ok(Line::GuildhallExport(FORMAT)) => {}
        Ok(Line::GuildhallExport(found)) if found > FORMAT => {
            return Err(Error::NewerFormat { place: PLACE.into(), found });
        }
        _ => return Err(damaged("line 1 is not the start of a Guildhall export")),
    }
    let (body, last) = bytes.split_at(bytes.iter().rposition(|&byte| byte == b'\n').map_or(0, |at| at + 1));
    match serde_json::from_slice(last) {
        Ok(Line::Checksum(sum)) if sum == checksum(body) => {}
        Ok(Line::Checksum(_)) => {
            return Err(damaged("it fails its checksum, so it has changed since it was written"));
        }
        _ => return Err(damaged("it is cut short: the last line is not its checksum")),
    }

    let mut image = Image::default();
    let mut lines = 0;
    for (number, line) in (1..).zip(body.trim_ascii_end().split(|&byte| byte == b'\n')) {
        lines = number;
        match (number, serde_json::from_slice(line).map_err(|e| damaged(format!("line {number}: {e}")))?) {
            (1, _) => {}
            (2, Line::Organisation(header)) => image.header = header,
            (3, Line::Position(position)) => image.position = position,
            (4.., Line::Artifact(artifact))
                if image.artifacts.last().is_none_or(|last| last.id < artifact.id) =>
            {
                image.artifacts.push(artifact);
            }
            (4.., Line::Entry(entry)) => image.history.push(PackedEntry::new(&entry)),
            _ => return Err(damaged(format!("line {number} is out of place"))),
        }
    }
    if lines < 3 {
        return Err(damaged("it holds no organisation"));
    }
    Ok(image)
}

/// A file's bytes as a string if they are UTF-8, and as numbers if they are not.
pub(crate) mod content {
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    pub(crate) fn serialize<S: Serializer>(bytes: &[u8], serializer: S) -> Result<S::Ok, S::Error> {
        match std::str::from_utf8(bytes) {
            Ok(text) => text.serialize(serializer),
            Err(_) => bytes.serialize(serializer),
        }
    }

    pub(crate) fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<u8>, D::Error> {
        #[derive(Deserialize)]
        #[serde(untagged)]
        enum Content {
            Text(String),
            Bytes(Vec<u8>),
        }
        Ok(match Content::deserialize(deserializer)? {
            Content::Text(text) => text.into_bytes(),
            Content::Bytes(bytes) => bytes,
        })
    }
}

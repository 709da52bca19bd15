//! Reading the files that scenarios name, within a bound.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use guildhall_translator::{Loaded, decode};

/// Reads a whole file, unless it is longer than `limit` bytes.
///
/// The length is judged by reading, so that a device or a pipe with no end is refused too.
pub fn read_file(path: &Path, limit: usize) -> io::Result<Vec<u8>> {
    read_all(File::open(path)?, limit)
}

pub(crate) fn read_all(input: impl Read, limit: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    input.take((limit as u64).saturating_add(1)).read_to_end(&mut bytes)?;
    if bytes.len() > limit {
        return Err(io::Error::new(
            io::ErrorKind::FileTooLarge,
            format!("it is larger than the limit of {limit} bytes"),
        ));
    }
    Ok(bytes)
}

/// Reads a program in any common encoding, or says in a sentence why it cannot.
pub fn read_program(path: &Path, limit: usize) -> Result<Loaded<String>, String> {
    let name = path.display().to_string();
    let bytes = read_file(path, limit).map_err(|error| format!("cannot read {name}: {error}"))?;
    decode(&name, &bytes).map_err(|problems| {
        let causes: Vec<_> = problems.iter().map(|problem| problem.message.as_str()).collect();
        format!("cannot read {name}: {}", causes.join("; "))
    })
}

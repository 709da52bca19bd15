//! Files that commands read and write.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::{fs, io};

use anyhow::Context;
use guildhall_scenario::{Setup, read_file};
use guildhall_translator::Limits;

use crate::output::note;

/// Far more than any key, token or certificate chain.
const MAX_CREDENTIAL_BYTES: usize = 4 << 20;

/// Reads a key, a token or a certificate.
pub(crate) fn read_credential(path: &Path, what: &str) -> anyhow::Result<Vec<u8>> {
    read_file(path, MAX_CREDENTIAL_BYTES)
        .with_context(|| format!("cannot read the {what} file {}", path.display()))
}

/// Reads a specification or a project, and reports its warnings.
pub(crate) fn read_setups(path: &Path) -> anyhow::Result<Vec<Setup>> {
    let loaded = Setup::load(path, &Limits::default())?;
    loaded.warnings.iter().for_each(note);
    Ok(loaded.value)
}

/// As [`read_setups`], for a command that works on one organisation.
pub(crate) fn read_setup(path: &Path) -> anyhow::Result<Setup> {
    let Ok([setup]) = <[Setup; 1]>::try_from(read_setups(path)?) else {
        anyhow::bail!("{} has several organisations; name the XML file of one", path.display());
    };
    Ok(setup)
}

/// Writes a file so that, whatever goes wrong, it holds either what it did before or all of `content`.
pub(crate) fn replace(path: &Path, content: &[u8]) -> anyhow::Result<()> {
    replace_with_mode(path, content, 0o666)
}

/// As [`replace`], but only its user can read a file that is new.
pub(crate) fn replace_privately(path: &Path, content: &[u8]) -> anyhow::Result<()> {
    replace_with_mode(path, content, 0o600)
}

/// A new file gets `mode` less the umask, and an existing one keeps its own.
#[cfg_attr(not(unix), expect(unused_variables, unused_mut, reason = "only Unix has modes"))]
fn replace_with_mode(path: &Path, content: &[u8], mode: u32) -> anyhow::Result<()> {
    let write = || -> io::Result<()> {
        let existing = fs::metadata(path).ok();
        if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
            return fs::write(path, content);
        }
        // A symbolic link stays one, and what it points to is replaced.
        let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
        let mut builder = tempfile::Builder::new();
        #[cfg(unix)]
        if existing.is_none() {
            builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(mode));
        }
        let mut file = builder.tempfile_in(path.parent().unwrap_or(Path::new(".")))?;
        file.write_all(content)?;
        if let Some(existing) = existing {
            file.as_file().set_permissions(existing.permissions())?;
        }
        file.as_file().sync_all()?;
        file.persist(path).map(drop).map_err(|error| error.error)
    };
    write().with_context(|| format!("cannot write {}", path.display()))
}

pub(crate) fn has_extension(path: &Path, wanted: &str) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(wanted))
}

/// The paths given, with each folder replaced by the files under it that have one of the extensions.
pub(crate) fn expand(paths: &[PathBuf], extensions: &[&str]) -> anyhow::Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for path in paths {
        if !path.is_dir() {
            files.push(path.clone());
            continue;
        }
        let before = files.len();
        search(path, extensions, &mut files).with_context(|| format!("cannot search {}", path.display()))?;
        anyhow::ensure!(
            files.len() > before,
            "{} holds no .{} file",
            path.display(),
            extensions.join(" or .")
        );
        files[before..].sort();
    }
    Ok(files)
}

fn search(folder: &Path, extensions: &[&str], found: &mut Vec<PathBuf>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let path = entry.path();
        if entry.file_name().as_encoded_bytes().starts_with(b".") {
            continue;
        }
        // Links to folders are not followed, as they may lead in a circle.
        if entry.file_type()?.is_dir() {
            search(&path, extensions, found)?;
        } else if extensions.iter().any(|wanted| has_extension(&path, wanted)) {
            found.push(path);
        }
    }
    Ok(())
}

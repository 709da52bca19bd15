//! The files of a specification, as a value that can be sent and stored.

use std::collections::BTreeSet;
use std::io;

use crate::decode::decode_file;
use crate::findings::Findings;
use crate::xml::{Document, Key, Tag};

/// Bounds on what is read, so that no file can exhaust memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// The most bytes in a file and its includes together.
    pub bytes: usize,
    /// The deepest nesting of elements. A level of goals or of groups takes two.
    pub depth: usize,
    /// The most files that one may include, directly or not.
    pub files: usize,
    /// The most types of group and scheme, each of which becomes a program.
    pub types: usize,
    /// The most bytes of those programs that come from the specification, by a rough estimate.
    pub expansion: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self { bytes: 32 << 20, depth: 10_000, files: 256, types: 2_000, expansion: 128 << 20 }
    }
}

/// A file's name and undecoded content.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SourceFile {
    /// Its name. Nothing in this crate opens it.
    pub name: String,
    /// Its content.
    pub bytes: Vec<u8>,
}

impl SourceFile {
    /// A file with this name and content.
    pub fn new(name: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Self {
        Self { name: name.into(), bytes: bytes.into() }
    }
}

/// A specification's XML file and the files it includes.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sources {
    /// The main file. Its name is shown in problems.
    pub main: SourceFile,
    /// The included files, each named by its path from the main file's folder.
    pub includes: Vec<SourceFile>,
}

impl Sources {
    /// A main file with no includes.
    pub fn new(name: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Self {
        Self { main: SourceFile::new(name, bytes), includes: Vec::new() }
    }

    /// A main file and the files that it includes.
    pub fn from_files(main: SourceFile, includes: Vec<SourceFile>) -> Self {
        Self { main, includes }
    }

    /// Adds an included file.
    #[must_use]
    pub fn with_include(mut self, name: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Self {
        self.includes.push(SourceFile::new(name, bytes));
        self
    }

    /// The main file, then the included ones.
    pub fn files(&self) -> impl Iterator<Item = &SourceFile> {
        std::iter::once(&self.main).chain(&self.includes)
    }

    /// A main file and all that it includes, directly or not.
    ///
    /// `read` is called once for each, with its path from the main file's folder. A file that it cannot give
    /// is left out, so that [`read`](crate::read) reports it at the place that includes it.
    pub fn gather(
        name: impl Into<String>,
        bytes: impl Into<Vec<u8>>,
        limits: &Limits,
        mut read: impl FnMut(&str) -> io::Result<Vec<u8>>,
    ) -> Self {
        let mut sources = Self::new(name, bytes);
        let main = split(&sources.main.name).1.to_owned();
        let mut size = sources.main.bytes.len();
        let mut wanted = included_by(&main, &sources.main.bytes, limits);
        let mut seen = BTreeSet::from([main]);
        while let Some(path) = wanted.pop() {
            // Stopping just past a limit lets the reader name that limit.
            if size > limits.bytes || sources.includes.len() > limits.files {
                break;
            }
            if seen.insert(path.clone())
                && let Ok(bytes) = read(&path)
            {
                size += bytes.len();
                wanted.extend(included_by(&path, &bytes, limits));
                sources.includes.push(SourceFile::new(path, bytes));
            }
        }
        sources
    }
}

/// The paths that the file at `path` includes, last first.
fn included_by(path: &str, bytes: &[u8], limits: &Limits) -> Vec<String> {
    if bytes.len() > limits.bytes {
        return Vec::new();
    }
    let findings = &mut Findings::default();
    let Ok(text) = decode_file(path, bytes, 0, findings) else { return Vec::new() };
    // Most files include nothing, and need not be parsed twice.
    let mut after_hyphens = text.split('-').skip(1);
    if !after_hyphens.any(|part| part.eq_ignore_ascii_case("group")) {
        return Vec::new();
    }
    let document = Document::parse(text, 0, limits.depth, findings);
    let includes = document.all(Tag::Include).filter_map(|node| resolve(path, &node.get(Key::Uri)?.text));
    let mut paths: Vec<_> = includes.collect();
    paths.reverse();
    paths
}

/// A path's folder, with its final separator, and its file name.
pub(crate) fn split(path: &str) -> (&str, &str) {
    path.split_at(path.rfind(['/', '\\']).map_or(0, |slash| slash + 1))
}

/// The path of the file that `uri` names in the file at `from`; `None` if it is a network address.
pub(crate) fn resolve(from: &str, uri: &str) -> Option<String> {
    let path = uri.strip_prefix("file://").or(uri.strip_prefix("file:")).unwrap_or(uri).replace("%20", " ");
    if path.contains("://") || path.starts_with("//") || path.starts_with("\\\\") {
        return None;
    }
    let folder = if path.starts_with('/') { "" } else { split(from).0 };
    Some(normalise(&format!("{folder}{path}")))
}

/// `path` with `/` for its separator, and without needless `.` and `..`.
pub(crate) fn normalise(path: &str) -> String {
    let mut parts = Vec::new();
    for part in path.split(['/', '\\']) {
        match part {
            "" | "." => {}
            ".." if parts.last().is_some_and(|last| *last != "..") => drop(parts.pop()),
            _ => parts.push(part),
        }
    }
    format!("{}{}", if path.starts_with('/') { "/" } else { "" }, parts.join("/"))
}

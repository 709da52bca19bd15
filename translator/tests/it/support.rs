//! Most tests make a few edits to one sound specification.

use std::io;
use std::path::Path;

use guildhall_translator::model::Specification;
use guildhall_translator::{Limits, Loaded, Problems, Sources, check, read};

pub(crate) const OBSERVATORY: &str = include_str!("../fixtures/observatory.xml");

/// `text` with each piece replaced wherever it occurs, which must be somewhere.
#[track_caller]
pub(crate) fn edit(text: &str, edits: &[(&str, &str)]) -> String {
    let mut text = text.to_owned();
    for (from, to) in edits {
        assert!(text.contains(from), "nothing to edit: {from}");
        text = text.replace(from, to);
    }
    text
}

#[track_caller]
pub(crate) fn edited(edits: &[(&str, &str)]) -> String {
    edit(OBSERVATORY, edits)
}

pub(crate) fn try_load(bytes: impl Into<Vec<u8>>) -> Result<Loaded<Specification>, Problems> {
    read(&Sources::new("o.xml", bytes), &Limits::default())
}

/// The specification and its warnings.
#[cfg(test)]
#[track_caller]
pub(crate) fn load(bytes: impl Into<Vec<u8>>) -> (Specification, Vec<String>) {
    match try_load(bytes) {
        Ok(loaded) => (loaded.value, summary(&loaded.warnings)),
        Err(problems) => panic!("{problems}"),
    }
}

pub(crate) fn checked(text: &str) -> Vec<String> {
    summary(&check(&Sources::new("o.xml", text), &Limits::default()))
}

/// Each problem as `line severity [the text at fault] message (hint)`.
pub(crate) fn summary(problems: &Problems) -> Vec<String> {
    let describe = |problem: &guildhall_translator::Problem| {
        let severity = if problem.is_error() { "error" } else { "warning" };
        let at_fault = problem.source_line.chars().skip(problem.column - problem.source_column);
        let at_fault: String = at_fault.take(problem.length).collect();
        let hint = problem.hint.as_ref().map(|hint| format!(" ({hint})")).unwrap_or_default();
        format!("{} {severity} [{at_fault}] {}{hint}", problem.line, problem.message)
    };
    problems.iter().map(describe).collect()
}

/// Asserts that there is one summary for each of `starts`, and that it starts so.
#[track_caller]
pub(crate) fn assert_problems(found: &[String], starts: &[&str]) {
    let agree =
        found.len() == starts.len() && found.iter().zip(starts).all(|(it, start)| it.starts_with(start));
    assert!(agree, "expected {starts:#?}, found {found:#?}");
}

/// Reads from a folder that has only these files.
pub(crate) fn folder<'a>(files: &'a [(&str, &str)]) -> impl FnMut(&Path) -> io::Result<Vec<u8>> + 'a {
    move |path| {
        let found = files.iter().find(|(name, _)| Path::new(name) == path);
        found.map(|(_, text)| text.as_bytes().to_vec()).ok_or_else(|| io::ErrorKind::NotFound.into())
    }
}

//! Collects problems by byte offset while files are read. Lines and columns are worked out afterwards.

use std::fmt;

use guildhall_logic::{Diagnostic, Severity, suggest};

use crate::problem::{Cursor, Problem, Problems};

/// How many errors, and how many warnings, are kept. The rest are counted.
const MOST_KEPT: usize = 500;
/// How many names are compared in all for "did you mean", which is otherwise quadratic.
const MOST_COMPARED: usize = 500_000;
/// Longer names are cut short in messages.
const LONGEST_NAME: usize = 80;

/// A range of bytes in one of the files being read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Place {
    pub(crate) file: u32,
    pub(crate) start: u32,
    pub(crate) end: u32,
}

impl Place {
    /// Offsets fit, since no file above [`crate::decode::LARGEST_FILE`] is decoded.
    pub(crate) fn new(file: u32, start: usize, end: usize) -> Self {
        Self { file, start: start as u32, end: end as u32 }
    }
}

/// A user's name for something, as messages quote it.
pub(crate) struct Quoted<'a>(pub(crate) &'a str);

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0.char_indices().nth(LONGEST_NAME) {
            Some((cut, _)) => write!(f, "`{}…`", &self.0[..cut]),
            None => write!(f, "`{}`", self.0),
        }
    }
}

#[derive(Debug)]
pub(crate) struct Finding {
    severity: Severity,
    place: Place,
    message: String,
    hint: Option<String>,
}

impl Finding {
    pub(crate) fn error(place: Place, message: impl Into<String>) -> Self {
        Self { severity: Severity::Error, place, message: message.into(), hint: None }
    }

    pub(crate) fn warning(place: Place, message: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, ..Self::error(place, message) }
    }

    /// Sets the hint, unless it has one.
    pub(crate) fn hint(self, hint: impl Into<String>) -> Self {
        self.maybe_hint(Some(hint.into()))
    }

    pub(crate) fn maybe_hint(mut self, hint: Option<String>) -> Self {
        self.hint = self.hint.or(hint);
        self
    }
}

#[derive(Debug, Default)]
pub(crate) struct Findings {
    kept: Vec<Finding>,
    errors: usize,
    warnings: usize,
    compared: usize,
}

impl Findings {
    pub(crate) fn add(&mut self, finding: Finding) {
        let count = if finding.severity == Severity::Error { &mut self.errors } else { &mut self.warnings };
        *count += 1;
        if *count <= MOST_KEPT {
            self.kept.push(finding);
        }
    }

    /// Adds a diagnostic about a piece of text, whose offsets `in_file` turns into those of `file`.
    pub(crate) fn adopt(&mut self, diagnostic: Diagnostic, file: u32, in_file: impl Fn(usize) -> usize) {
        let Diagnostic { severity, span, message, help, .. } = diagnostic;
        let place = Place::new(file, in_file(span.start), in_file(span.end));
        self.add(Finding { severity, place, message, hint: help });
    }

    /// Runs `work`, and if that fails keeps its error in place of its warnings.
    pub(crate) fn attempt<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T, Finding>) -> Option<T> {
        let (kept, warnings) = (self.kept.len(), self.warnings);
        let failure = match work(self) {
            Ok(value) => return Some(value),
            Err(failure) => failure,
        };
        self.kept.extract_if(kept.., |finding| finding.severity == Severity::Warning).for_each(drop);
        self.warnings = warnings;
        self.add(failure);
        None
    }

    pub(crate) fn has_errors(&self) -> bool {
        self.errors > 0
    }

    /// A hint that names the candidate closest to `word`, if one is close.
    pub(crate) fn did_you_mean<'a>(
        &mut self,
        word: &str,
        candidates: impl IntoIterator<Item = &'a str>,
    ) -> Option<String> {
        if self.compared >= MOST_COMPARED {
            return None;
        }
        let names: Vec<&str> = candidates.into_iter().collect();
        self.compared += names.len();
        let closest = suggest(word, names)?;
        Some(format!("did you mean {}?", Quoted(closest)))
    }

    /// Reports that `word` names no `what`.
    pub(crate) fn unknown<'a>(
        &mut self,
        place: Place,
        what: &str,
        word: &str,
        candidates: impl IntoIterator<Item = &'a str>,
        otherwise: &str,
    ) {
        let hint = self.did_you_mean(word, candidates);
        let finding = Finding::error(place, format!("unknown {what} {}", Quoted(word)));
        self.add(finding.maybe_hint(hint).hint(otherwise));
    }

    /// Places the findings in `files`: the name and text of each, in the order of [`Place::file`].
    pub(crate) fn locate(mut self, files: &[(&str, &str)]) -> Problems {
        self.kept.sort_by_key(|finding| (finding.place.file, finding.place.start));
        let mut cursors: Vec<_> = files.iter().map(|(name, text)| Cursor::new(name, text)).collect();
        let mut problems: Problems = (self.kept.into_iter())
            .filter_map(|Finding { severity, place, message, hint }| {
                let cursor = cursors.get_mut(place.file as usize)?;
                Some(cursor.problem(severity, place.start as usize, place.end as usize, message, hint))
            })
            .collect();
        let counts =
            [(self.errors, Severity::Error, "errors"), (self.warnings, Severity::Warning, "warnings")];
        for (count, severity, name) in counts {
            if let (true, Some((file, _))) = (count > MOST_KEPT, files.first()) {
                let message = format!("{} more {name} are not shown", count - MOST_KEPT);
                problems.extend([Problem { severity, ..Problem::about_file(file, message) }]);
            }
        }
        problems
    }
}

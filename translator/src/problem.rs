//! Errors and warnings with their place in a file, and how they are shown.

use std::borrow::Cow;
use std::fmt;
use std::ops::Deref;

use guildhall_logic::{Diagnostic, Severity};
use serde::{Serialize, Serializer};
use unicode_width::UnicodeWidthStr;

use crate::findings::Findings;

/// What was read from a file that has no errors.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Loaded<T> {
    /// The result.
    pub value: T,
    /// What was odd about the file.
    pub warnings: Problems,
}

impl<T> Loaded<T> {
    /// A result and its warnings.
    #[doc(hidden)]
    pub fn new(value: T, warnings: Problems) -> Self {
        Self { value, warnings }
    }
}

/// An error or a warning about a file.
///
/// It displays as `file:line:column: error: message`, then the source line and the hint, with control
/// characters escaped.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Problem {
    /// Whether the file can be used in spite of it.
    #[serde(serialize_with = "serialize_severity")]
    #[doc(hidden)]
    pub severity: Severity,
    /// The file's name.
    pub file: String,
    /// The line, from 1; 0 if the problem is with the file as a whole.
    pub line: usize,
    /// The column in characters, from 1; 0 if the problem is with the file as a whole.
    pub column: usize,
    /// How many characters of `source_line` are at fault.
    pub length: usize,
    /// What is wrong.
    pub message: String,
    /// What to do about it.
    pub hint: Option<String>,
    /// The line, or the part around `column` if it is very long.
    pub source_line: String,
    /// The column at which `source_line` starts.
    pub source_column: usize,
}

impl Problem {
    /// Places a diagnostic about `text`, the content of `file`.
    #[doc(hidden)]
    pub fn new(file: &str, text: &str, diagnostic: Diagnostic) -> Self {
        let Diagnostic { severity, span, message, help, .. } = diagnostic;
        Cursor::new(file, text).problem(severity, span.start, span.end, message, help)
    }

    /// An error with a file as a whole, such as that it cannot be read.
    #[doc(hidden)]
    pub fn about_file(file: &str, message: impl Into<String>) -> Self {
        Self {
            severity: Severity::Error,
            file: file.to_owned(),
            line: 0,
            column: 0,
            length: 0,
            message: message.into(),
            hint: None,
            source_line: String::new(),
            source_column: 0,
        }
    }

    /// Whether it is an error rather than a warning.
    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    pub(crate) fn with_hint(mut self, hint: impl Into<String>) -> Self {
        self.hint = Some(hint.into());
        self
    }

    fn write_source(&self, f: &mut fmt::Formatter<'_>, gutter: &str) -> fmt::Result {
        let shown = |skip: usize, take: usize| {
            let part: String = self.source_line.chars().skip(skip).take(take).collect();
            printable(&part.replace('\t', "    ")).into_owned()
        };
        let before = self.column.saturating_sub(self.source_column);
        let cut = if self.source_column > 1 { "…" } else { "" };
        let indent = " ".repeat(cut.width() + shown(0, before).width());
        let carets = "^".repeat(shown(before, self.length).width().max(1));
        write!(f, "\n {} | {cut}{}\n {gutter} | {indent}{carets}", self.line, shown(0, usize::MAX))
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", printable(&self.file))?;
        if self.line > 0 {
            write!(f, ":{}:{}", self.line, self.column)?;
        }
        write!(f, ": {}: {}", severity_name(self.severity), printable(&self.message))?;
        let gutter = " ".repeat(self.line.to_string().len());
        if !self.source_line.trim().is_empty() {
            self.write_source(f, &gutter)?;
        }
        match &self.hint {
            Some(hint) => write!(f, "\n {gutter} = hint: {}", printable(hint)),
            None => Ok(()),
        }
    }
}

impl std::error::Error for Problem {}

fn severity_name(severity: Severity) -> &'static str {
    if severity == Severity::Error { "error" } else { "warning" }
}

fn serialize_severity<S: Serializer>(severity: &Severity, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(severity_name(*severity))
}

/// The problems of one or more files, in the order of their places. They display one after another.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(transparent)]
pub struct Problems(Vec<Problem>);

impl Problems {
    /// Places diagnostics about `text`, the content of `file`.
    #[doc(hidden)]
    pub fn locate(file: &str, text: &str, diagnostics: impl IntoIterator<Item = Diagnostic>) -> Self {
        let mut findings = Findings::default();
        for diagnostic in diagnostics {
            findings.adopt(diagnostic, 0, |offset| offset);
        }
        findings.locate(&[(file, text)])
    }

    /// Whether any of them is an error.
    pub fn has_errors(&self) -> bool {
        self.iter().any(Problem::is_error)
    }

    /// `value` with these as its warnings, unless one of them is an error.
    pub(crate) fn with<T>(self, value: Option<T>) -> Result<Loaded<T>, Self> {
        match value {
            Some(value) if !self.has_errors() => Ok(Loaded { value, warnings: self }),
            _ => Err(self),
        }
    }
}

impl Deref for Problems {
    type Target = [Problem];

    fn deref(&self) -> &[Problem] {
        &self.0
    }
}

impl From<Problem> for Problems {
    fn from(problem: Problem) -> Self {
        Self(vec![problem])
    }
}

impl FromIterator<Problem> for Problems {
    fn from_iter<I: IntoIterator<Item = Problem>>(problems: I) -> Self {
        Self(problems.into_iter().collect())
    }
}

impl Extend<Problem> for Problems {
    fn extend<I: IntoIterator<Item = Problem>>(&mut self, problems: I) {
        self.0.extend(problems);
    }
}

impl IntoIterator for Problems {
    type Item = Problem;
    type IntoIter = std::vec::IntoIter<Problem>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

impl<'a> IntoIterator for &'a Problems {
    type Item = &'a Problem;
    type IntoIter = std::slice::Iter<'a, Problem>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.iter()
    }
}

impl fmt::Display for Problems {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, problem) in self.iter().enumerate() {
            write!(f, "{}{problem}", if index == 0 { "" } else { "\n" })?;
        }
        Ok(())
    }
}

impl std::error::Error for Problems {}

/// `text` with the characters escaped that would steer a terminal or reorder what it shows.
pub fn printable(text: &str) -> Cow<'_, str> {
    let steers = |c: char| c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    if !text.contains(steers) {
        return Cow::Borrowed(text);
    }
    let mut escaped = String::with_capacity(text.len() + 8);
    for c in text.chars() {
        if steers(c) {
            escaped.extend(c.escape_default());
        } else {
            escaped.push(c);
        }
    }
    Cow::Owned(escaped)
}

/// Turns rising offsets into lines and columns in one pass, however many problems share a long line.
pub(crate) struct Cursor<'a> {
    file: &'a str,
    text: &'a str,
    offset: usize,
    line: usize,
    column: usize,
}

impl<'a> Cursor<'a> {
    /// How many characters of a line are kept on each side of a problem's start.
    const CONTEXT: usize = 120;

    pub(crate) fn new(file: &'a str, text: &'a str) -> Self {
        Self { file, text, offset: 0, line: 1, column: 1 }
    }

    fn advance(&mut self, offset: usize) {
        let offset = self.text.floor_char_boundary(offset).max(self.offset);
        let mut passed = &self.text[self.offset..offset];
        if let Some(last) = passed.rfind('\n') {
            self.line += passed.bytes().filter(|&byte| byte == b'\n').count();
            self.column = 1;
            passed = &passed[last + 1..];
        }
        self.column += passed.chars().count();
        self.offset = offset;
    }

    pub(crate) fn problem(
        &mut self,
        severity: Severity,
        start: usize,
        end: usize,
        message: String,
        hint: Option<String>,
    ) -> Problem {
        self.advance(start);
        let (head, tail) = self.text.split_at(self.offset);
        let before = (self.column - 1).min(Self::CONTEXT);
        let from = self.offset - head.chars().rev().take(before).map(char::len_utf8).sum::<usize>();
        let after = || tail.char_indices().take_while(|&(_, c)| c != '\n').take(Self::CONTEXT);
        let to = self.offset + after().map(|(_, c)| c.len_utf8()).sum::<usize>();
        Problem {
            severity,
            file: self.file.to_owned(),
            line: self.line,
            column: self.column,
            length: after().take_while(|&(at, _)| self.offset + at < end).count(),
            message,
            hint,
            source_line: self.text[from..to].trim_end_matches('\r').to_owned(),
            source_column: self.column - before,
        }
    }
}

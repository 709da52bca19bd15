//! Scenario files as lines. A file is read as it is run, so its length costs no memory.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::path::Path;

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};
use guildhall_logic::{Diagnostic, Span};
use guildhall_translator::Problem;

use crate::{Error, files::read_all};

/// The longest line, in bytes.
const MAX_LINE: usize = 4 << 20;

/// The most that is held in memory at once, which UTF-16 files and tests need.
pub(crate) const MAX_WHOLE_FILE: usize = 256 << 20;

const UTF8_MARK: &[u8] = b"\xEF\xBB\xBF";

/// How a file was saved, so that it can be saved again in the same way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Encoding {
    Utf8,
    MarkedUtf8,
    Utf16Le,
    Utf16Be,
}

impl Encoding {
    fn of(start: &[u8]) -> Self {
        match start {
            [0xEF, 0xBB, 0xBF, ..] => Self::MarkedUtf8,
            [0xFF, 0xFE, ..] | [1..=0x7F, 0, ..] => Self::Utf16Le,
            [0xFE, 0xFF, ..] | [0, 1..=0x7F, ..] => Self::Utf16Be,
            _ => Self::Utf8,
        }
    }

    pub(crate) fn encode(self, text: &str) -> Vec<u8> {
        let units = || [0xFEFF].into_iter().chain(text.encode_utf16());
        match self {
            Self::Utf8 => text.into(),
            Self::MarkedUtf8 => [UTF8_MARK, text.as_bytes()].concat(),
            Self::Utf16Le => units().flat_map(u16::to_le_bytes).collect(),
            Self::Utf16Be => units().flat_map(u16::to_be_bytes).collect(),
        }
    }
}

/// What a line of a scenario is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LineKind {
    /// Nothing: it is blank, or a comment.
    Comment,
    /// It is a step.
    Step,
    /// It is indented, so it is part of what the step above is expected to print.
    Expected,
}

/// One line of a scenario.
#[derive(Clone, Copy, Debug)]
pub struct Line<'a> {
    file: &'a str,
    number: usize,
    raw: &'a str,
}

impl<'a> Line<'a> {
    /// Its number, from 1.
    pub fn number(&self) -> usize {
        self.number
    }

    /// Its text, without the space around it.
    pub fn text(&self) -> &'a str {
        self.raw.trim()
    }

    /// What it is for.
    pub fn kind(&self) -> LineKind {
        match self.raw.trim_start() {
            rest if rest.is_empty() || rest.starts_with('#') => LineKind::Comment,
            rest if rest.len() < self.raw.len() => LineKind::Expected,
            _ => LineKind::Step,
        }
    }

    /// The line as it was written, with its indentation and its ending.
    pub(crate) fn raw(&self) -> &'a str {
        self.raw
    }

    pub(crate) fn place(&self) -> String {
        format!("{}:{}", self.file, self.number)
    }

    pub(crate) fn error(&self, message: impl Into<String>) -> Problem {
        self.locate(Diagnostic::error(self.span(), message))
    }

    pub(crate) fn warning(&self, message: impl Into<String>) -> Problem {
        self.locate(Diagnostic::warning(self.span(), message))
    }

    fn span(&self) -> Span {
        Span { start: self.raw.len() - self.raw.trim_start().len(), end: self.raw.trim_end().len() }
    }

    fn locate(&self, diagnostic: Diagnostic) -> Problem {
        let mut problem = Problem::new(self.file, self.raw, diagnostic);
        problem.line = self.number;
        problem
    }
}

/// Reads a scenario a line at a time.
///
/// It takes UTF-8 and UTF-16, with or without a byte order mark, and reads any line that is not
/// UTF-8 as Windows-1252. Lines end in LF or CRLF.
pub struct Reader<'a> {
    name: String,
    input: Box<dyn BufRead + 'a>,
    encoding: Encoding,
    number: usize,
    line: String,
}

impl<'a> Reader<'a> {
    /// Opens a file.
    pub fn open(path: &Path) -> Result<Self, Error> {
        let name = path.display().to_string();
        let file = File::open(path).map_err(|error| unreadable(&name, &error))?;
        Self::new(&name, BufReader::with_capacity(64 << 10, file))
    }

    /// Reads from `input`, which errors call `name`.
    pub fn new(name: &str, mut input: impl BufRead + 'a) -> Result<Self, Error> {
        let unreadable = |error| unreadable(name, &error);
        let mut start = Vec::new();
        input.by_ref().take(UTF8_MARK.len() as u64).read_to_end(&mut start).map_err(unreadable)?;
        let encoding = Encoding::of(&start);
        let input: Box<dyn BufRead> = match encoding {
            Encoding::Utf8 => Box::new(Cursor::new(start).chain(input)),
            Encoding::MarkedUtf8 => Box::new(input),
            Encoding::Utf16Le | Encoding::Utf16Be => {
                let bytes = read_all(Cursor::new(start).chain(input), MAX_WHOLE_FILE).map_err(unreadable)?;
                let utf16 = if encoding == Encoding::Utf16Le { UTF_16LE } else { UTF_16BE };
                let (text, is_malformed) = utf16.decode_with_bom_removal(&bytes);
                if is_malformed {
                    return Err(
                        Problem::about_file(name, "this file begins as UTF-16, but is not text").into()
                    );
                }
                Box::new(Cursor::new(text.into_owned()))
            }
        };
        Ok(Self { name: name.to_owned(), input, encoding, number: 0, line: String::new() })
    }

    /// The next line, unless the file has ended.
    pub fn next_line(&mut self) -> Result<Option<Line<'_>>, Error> {
        let mut bytes = std::mem::take(&mut self.line).into_bytes();
        bytes.clear();
        let read = self.input.by_ref().take(MAX_LINE as u64 + 1).read_until(b'\n', &mut bytes);
        if read.map_err(|error| unreadable(&self.name, &error))? == 0 {
            return Ok(None);
        }
        self.number += 1;
        let fault = |message: String| Line { file: &self.name, number: self.number, raw: "" }.error(message);
        if bytes.len() > MAX_LINE {
            return Err(fault(format!("this line is longer than the limit of {MAX_LINE} bytes")).into());
        }
        // Otherwise a whole file could pass for one comment.
        if bytes.trim_ascii().contains(&b'\r') {
            return Err(fault("lines must end in LF or CRLF, not in CR alone".into()).into());
        }
        self.line = String::from_utf8(bytes).unwrap_or_else(|error| {
            WINDOWS_1252.decode_without_bom_handling(error.as_bytes()).0.into_owned()
        });
        Ok(Some(Line { file: &self.name, number: self.number, raw: &self.line }))
    }

    pub(crate) fn encoding(&self) -> Encoding {
        self.encoding
    }
}

pub(crate) fn unreadable(name: &str, error: &io::Error) -> Error {
    Problem::about_file(name, format!("cannot read this file: {error}")).into()
}

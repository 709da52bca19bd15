//! Scenarios as tests.

use std::path::Path;

use guildhall_translator::Problem;
use serde::Serialize;

use crate::expected::differences;
use crate::reader::{MAX_WHOLE_FILE, unreadable};
use crate::{Error, LineKind, Reader, Runner, Summary, Target, Transcribe, read_file};

/// How a scenario's transcript compares with its expected lines.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Verdict {
    /// How many steps were run.
    pub summary: Summary,
    /// The steps that printed something else. The test passed if there are none.
    pub mismatches: Vec<Mismatch>,
    /// What deserves attention besides.
    pub warnings: Vec<Problem>,
    /// The file with the expected lines of those steps replaced, and all else as it was.
    pub updated: Vec<u8>,
}

/// A step that did not print what was expected.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Mismatch {
    /// The number of the step's line.
    pub line: usize,
    /// The step.
    pub step: String,
    /// The expected lines that it did not print.
    pub missing: Vec<String>,
    /// The lines that it printed, and that were not expected.
    pub unexpected: Vec<String>,
}

/// A step, and the lines between it and the next.
struct Block {
    number: usize,
    step: String,
    printed: Vec<String>,
    following: Vec<(LineKind, String)>,
}

/// Runs a scenario file, and compares each step with the indented lines below it.
pub fn test(path: &Path, target: &mut impl Target) -> Result<Verdict, Error> {
    let name = path.display().to_string();
    let bytes = read_file(path, MAX_WHOLE_FILE).map_err(|error| unreadable(&name, &error))?;
    let mut reader = Reader::new(&name, &bytes[..])?;
    let mut runner = Runner::new(target, path.parent().unwrap_or(Path::new("")), Transcribe::Yes);
    let (mut updated, mut mismatches) = (String::new(), Vec::new());
    let mut block: Option<Block> = None;

    while let Some(line) = reader.next_line()? {
        match (line.kind(), &mut block) {
            (LineKind::Step, _) => {
                let printed = runner.step(line)?.unwrap_or_default().lines().collect();
                let next =
                    Block { number: line.number(), step: line.raw().into(), printed, following: Vec::new() };
                mismatches.extend(block.replace(next).and_then(|block| block.judge(&mut updated)));
            }
            (LineKind::Expected, _) if !line.text().starts_with(['+', '-', '!']) => {
                let message = "an indented line is expected output, which begins with `+`, `-` or `!`";
                return Err(line.error(message).into());
            }
            (LineKind::Expected, None) => {
                return Err(line.error("this expected line follows no step").into());
            }
            (LineKind::Comment, None) => updated.push_str(line.raw()),
            (kind, Some(block)) => block.following.push((kind, line.raw().into())),
        }
    }
    let last = block.ok_or_else(|| Problem::about_file(&name, "this scenario has no step"))?;
    mismatches.extend(last.judge(&mut updated));
    let updated = reader.encoding().encode(&updated);
    Ok(Verdict { summary: runner.summary(), mismatches, warnings: runner.take_warnings(), updated })
}

impl Block {
    /// Compares the step's lines, and appends them, corrected, to `file`.
    fn judge(&self, file: &mut String) -> Option<Mismatch> {
        let is_expected = |(kind, _): &&(LineKind, String)| *kind == LineKind::Expected;
        let expected: Vec<_> = self.following.iter().filter(is_expected).map(|(_, raw)| raw.trim()).collect();
        let (missing, unexpected) = differences(&expected, &self.printed);

        let ending = if self.step.ends_with("\r\n") || file.ends_with("\r\n") { "\r\n" } else { "\n" };
        file.push_str(&self.step);
        if missing.is_empty() && unexpected.is_empty() {
            file.extend(self.following.iter().map(|(_, raw)| raw.as_str()));
            return None;
        }

        // The new lines stand where the old ones began, indented as they were.
        let first = self.following.iter().position(|line| is_expected(&line));
        let indent = first.map_or("  ", |n| {
            let raw = &self.following[n].1;
            &raw[..raw.len() - raw.trim_start().len()]
        });
        let (before, after) = self.following.split_at(first.unwrap_or(0));
        file.extend(before.iter().map(|(_, raw)| raw.as_str()));
        if !file.ends_with('\n') {
            file.push_str(ending);
        }
        file.extend(self.printed.iter().flat_map(|line| [indent, line, ending]));
        file.extend(after.iter().filter(|line| !is_expected(line)).map(|(_, raw)| raw.as_str()));

        let owned = |lines: Vec<&str>| lines.into_iter().map(str::to_owned).collect();
        let step = self.step.trim().to_owned();
        Some(Mismatch { line: self.number, step, missing: owned(missing), unexpected: owned(unexpected) })
    }
}

//! Lays out NOPL text.

use std::fmt::{self, Display, Write};

use guildhall_logic::{Term, format_duration};

const INDENT: &str = "    ";

#[derive(Default)]
pub(super) struct Writer {
    text: String,
    depth: usize,
}

/// Writes one line. Whatever comes from the specification must go in as a [`Term`], which quotes it.
macro_rules! emit {
    ($out:expr, $($format:tt)*) => { $out.line(format_args!($($format)*)) };
}
pub(super) use emit;

impl Writer {
    pub(super) fn line(&mut self, line: fmt::Arguments) {
        (0..self.depth).for_each(|_| self.text.push_str(INDENT));
        // Writing to a string cannot fail.
        let _ = self.text.write_fmt(line);
        self.text.push('\n');
    }

    pub(super) fn gap(&mut self) {
        if !(self.text.is_empty() || self.text.ends_with("\n\n") || self.text.ends_with("{\n")) {
            self.text.push('\n');
        }
    }

    /// A one-line comment, which no text can end early.
    pub(super) fn comment(&mut self, text: &str) {
        let breaks = |c: char| c.is_control() || matches!(c, '\u{2028}' | '\u{2029}');
        emit!(self, "// {}", text.replace(breaks, " "));
    }

    /// Starts a paragraph with a comment.
    pub(super) fn paragraph(&mut self, comment: &str) {
        self.gap();
        comment.lines().for_each(|line| self.comment(line));
    }

    pub(super) fn heading(&mut self, title: &str) {
        self.gap();
        self.comment(&format!("==== {title} ===="));
    }

    /// Our own text, indented to fit.
    pub(super) fn rules(&mut self, text: &str) {
        for line in text.lines() {
            if line.is_empty() { self.gap() } else { emit!(self, "{line}") }
        }
    }

    /// A clause of our own, folded between its conjuncts. Text from the specification could hold ` & `.
    pub(super) fn folded(&mut self, clause: &str) {
        const WIDTH: usize = 100;
        let mut conjuncts = clause.split(" & ");
        let mut line = conjuncts.next().unwrap_or_default().to_owned();
        for conjunct in conjuncts {
            if line.len() + conjunct.len() > WIDTH {
                emit!(self, "{line}");
                line = format!("{INDENT}& {conjunct}");
            } else {
                line = format!("{line} & {conjunct}");
            }
        }
        emit!(self, "{line}");
    }

    /// NPL that the reader has checked to be whole clauses. Indenting it could change a string.
    pub(super) fn verbatim(&mut self, text: &str) {
        emit!(self, "{}", text.trim());
    }

    pub(super) fn open(&mut self, kind: &str, id: &Term) {
        if self.depth > 0 {
            self.gap();
        }
        emit!(self, "scope {kind}({id}) {{");
        self.depth += 1;
    }

    pub(super) fn close(&mut self) {
        self.depth -= 1;
        emit!(self, "}}");
    }

    pub(super) fn finish(self) -> String {
        self.text
    }
}

/// A time limit in milliseconds, or none, as a deadline.
pub(super) struct Time(pub(super) Option<u64>);

impl Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Some(limit) => write!(f, "`{}`", format_duration(limit)),
            None => f.write_str("`never`"),
        }
    }
}

//! The marks, words and terms of a formula's text.

use guildhall_institution::parse_condition;
use guildhall_logic::{Diagnostic, Span, Term, parse_term};

pub(super) type Parsed<T> = Result<T, Diagnostic>;

#[derive(Clone, Copy)]
pub(super) struct Scanner<'a> {
    text: &'a str,
    /// Always past any white space.
    pub(super) at: usize,
}

impl<'a> Scanner<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Self { text, at: text.len() - text.trim_start().len() }
    }

    pub(super) fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn pass(&mut self, length: usize) -> Span {
        let span = Span { start: self.at, end: self.at + length };
        self.at = self.text.len() - self.text[span.end..].trim_start().len();
        span
    }

    /// The name or number that comes next. As in `.2opl` files, a hyphen between two words is part of a name.
    pub(super) fn word(&self) -> &'a str {
        let rest = self.rest();
        let is_end = |(at, c): &(usize, char)| match c {
            '-' => *at == 0 || !rest[at + 1..].starts_with(char::is_lowercase),
            '.' => {
                !rest.starts_with(|c: char| c.is_ascii_digit())
                    || !rest[at + 1..].starts_with(|c: char| c.is_ascii_digit())
            }
            _ => !c.is_alphanumeric() && *c != '_',
        };
        &rest[..rest.char_indices().find(is_end).map_or(rest.len(), |(at, _)| at)]
    }

    /// Passes over the first of the spellings that comes next. A keyword may be in any case, and takes no arguments.
    pub(super) fn eat(&mut self, spellings: &[&str]) -> bool {
        let rest = self.rest();
        let comes = |spelling: &&&str| match **spelling {
            "|" => rest.starts_with('|') && !rest.starts_with("||"),
            "-" => rest.starts_with('-') && !rest.starts_with("->"),
            "=" => rest.starts_with('=') && !rest.starts_with("=>"),
            keyword if keyword.starts_with(char::is_alphabetic) => self.word().eq_ignore_ascii_case(keyword),
            mark => rest.starts_with(mark),
        };
        spellings.iter().find(comes).map(|spelling| self.pass(spelling.len())).is_some()
    }

    pub(super) fn expect(&mut self, spellings: &[&str]) -> Parsed<()> {
        if self.eat(spellings) { Ok(()) } else { Err(self.expected(&format!("`{}`", spellings[0]))) }
    }

    pub(super) fn expected(&self, wanted: &str) -> Diagnostic {
        let length = self.word().len().max(self.rest().chars().next().map_or(0, char::len_utf8));
        let found = if length == 0 {
            "the end of the formula".to_owned()
        } else {
            format!("`{}`", &self.rest()[..length])
        };
        let error = Diagnostic::error(
            Span { start: self.at, end: self.at + length },
            format!("expected {wanted}, found {found}"),
        );
        match &self.rest()[..length] {
            "?" => error.with_help("a test is written `?formula`"),
            "<" | ">" => error.with_help("a comparison goes in braces, as in `{pages(P,N) and N > 15}`"),
            _ => error,
        }
    }

    pub(super) fn name(&mut self, wanted: &str) -> Parsed<(&'a str, Span)> {
        let word = self.word();
        if word.is_empty() { Err(self.expected(wanted)) } else { Ok((word, self.pass(word.len()))) }
    }

    /// A name, variable, number or quoted text, with any arguments that follow at once.
    pub(super) fn term(&mut self, wanted: &str) -> Parsed<(Term, Span)> {
        let rest = self.rest();
        let sign = usize::from(
            rest.strip_prefix('-').is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit())),
        );
        let head = if rest.starts_with(['\'', '"']) {
            self.enclosed(0)?
        } else {
            sign + Self { at: self.at + sign, ..*self }.word().len()
        };
        if head == 0 {
            return Err(self.expected(wanted));
        }
        let length = if rest[head..].starts_with('(') { self.enclosed(head)? } else { head };
        if rest.starts_with(char::is_lowercase) {
            self.read(length, parse_condition)
        } else {
            self.read(length, parse_term)
        }
    }

    /// A condition in braces, as a `.2opl` file would write it.
    pub(super) fn condition(&mut self) -> Parsed<(Term, Span)> {
        self.read(self.enclosed(0)?, parse_condition)
    }

    fn read(&mut self, length: usize, parse: fn(&str) -> Parsed<Term>) -> Parsed<(Term, Span)> {
        let span = self.pass(length);
        let place = |mut fault: Diagnostic| {
            fault.span = Span { start: span.start + fault.span.start, end: span.start + fault.span.end };
            fault
        };
        Ok((parse(&self.text[span.start..span.end]).map_err(place)?, span))
    }

    /// How far it is to the end of the brackets or quotes that open `from` bytes ahead.
    fn enclosed(&self, from: usize) -> Parsed<usize> {
        let (mut depth, mut quote, mut escaped) = (0usize, None, false);
        for (at, c) in self.rest()[from..].char_indices() {
            match (quote, c) {
                (Some(open), _) if c == open && !escaped => quote = None,
                (Some(_), _) => escaped = c == '\\' && !escaped,
                (None, '\'' | '"') => quote = Some(c),
                (None, '(' | '[' | '{') => depth += 1,
                (None, ')' | ']' | '}') => depth = depth.saturating_sub(1),
                (None, _) => {}
            }
            if depth == 0 && quote.is_none() {
                return Ok(from + at + 1);
            }
        }
        Err(Diagnostic::error(Span { start: self.at + from, end: self.at + from + 1 }, "this is not closed"))
    }
}

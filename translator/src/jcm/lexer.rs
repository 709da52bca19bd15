//! Splits a project file into tokens, loosely enough for the Jason terms and paths in the skipped parts.

use crate::findings::{Finding, Place};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// A name, a number or a path.
    Word,
    /// Text in quotes, which are not part of the token's text.
    Quoted,
    Mark,
    End,
}

#[derive(Clone, Copy)]
pub(super) struct Token<'t> {
    pub(super) kind: Kind,
    pub(super) text: &'t str,
    pub(super) place: Place,
    pub(super) starts_line: bool,
}

impl Token<'_> {
    pub(super) fn is_mark(&self, mark: &str) -> bool {
        self.kind == Kind::Mark && self.text == mark
    }

    pub(super) fn is_keyword(&self, keyword: &str) -> bool {
        self.kind == Kind::Word && self.text.eq_ignore_ascii_case(keyword)
    }

    pub(super) fn is_name(&self) -> bool {
        matches!(self.kind, Kind::Word | Kind::Quoted)
    }
}

pub(super) struct Lexer<'t> {
    text: &'t str,
    file: u32,
    offset: usize,
    /// What ended the tokens early.
    pub(super) error: Option<Finding>,
}

impl<'t> Lexer<'t> {
    pub(super) fn new(text: &'t str, file: u32) -> Self {
        Self { text, file, offset: 0, error: None }
    }

    /// The next token; at the end, [`Kind::End`] for ever.
    pub(super) fn token(&mut self) -> Token<'t> {
        let before = self.offset;
        self.skip_blanks();
        let (start, rest) = (self.offset, &self.text[self.offset..]);
        let (kind, length) = match rest.chars().next() {
            None => (Kind::End, 0),
            Some(quote @ ('"' | '\'')) => match quoted_length(rest, quote) {
                Some(length) => (Kind::Quoted, length),
                None if quote == '\'' => (Kind::Mark, 1),
                None => {
                    self.give_up(1, "this string is never closed");
                    return self.token();
                }
            },
            Some(first) => match word_length(rest) {
                0 => (Kind::Mark, first.len_utf8()),
                length => (Kind::Word, length),
            },
        };
        self.offset += length;
        let text = if kind == Kind::Quoted { &rest[1..length - 1] } else { &rest[..length] };
        let starts_line = before == 0 || self.text[before..start].contains('\n');
        Token { kind, text, place: Place::new(self.file, start, self.offset), starts_line }
    }

    fn skip_blanks(&mut self) {
        loop {
            let rest =
                self.text[self.offset..].trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
            self.offset = self.text.len() - rest.len();
            if rest.starts_with("//") {
                self.offset += rest.find('\n').unwrap_or(rest.len());
            } else if let Some(comment) = rest.strip_prefix("/*") {
                match comment.find("*/") {
                    Some(end) => self.offset += end + "/**/".len(),
                    None => self.give_up(2, "this comment is never closed with `*/`"),
                }
            } else {
                return;
            }
        }
    }

    fn give_up(&mut self, length: usize, message: &str) {
        self.error = Some(Finding::error(Place::new(self.file, self.offset, self.offset + length), message));
        self.offset = self.text.len();
    }
}

fn quoted_length(text: &str, quote: char) -> Option<usize> {
    let mut characters = text.char_indices().skip(1);
    while let Some((at, character)) = characters.next() {
        match character {
            // A lone apostrophe is no quote, so single quotes hold nothing that could hide the next one.
            '\\' if quote == '"' => drop(characters.next()),
            '\n' => return None,
            _ if character == quote => return Some(at + 1),
            _ => {}
        }
    }
    None
}

fn word_length(text: &str) -> usize {
    let ends = |&(at, c): &(usize, char)| {
        let rest = &text[at..];
        // In `lib/*` and `lib/*.jar` the star belongs to the path.
        let block_comment = rest.strip_prefix("/*").is_some_and(|after| !after.starts_with(['.', '\n', ',']));
        c.is_whitespace() || "{}()[]:;,@\"'".contains(c) || rest.starts_with("//") || block_comment
    };
    text.char_indices().find(ends).map_or(text.len(), |(at, _)| at)
}

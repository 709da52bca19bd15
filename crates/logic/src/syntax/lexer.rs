//! Splits text into tokens.

use crate::term::Op;
use crate::{Diagnostic, Span, Symbol, Term, parse_duration};

#[derive(Clone, Debug)]
pub(super) enum Token {
    /// A lower-case name, `.builtin`, `math.function`, or punctuation: whatever its text says.
    Word,
    Punctuation,
    Variable,
    Quoted(Symbol),
    /// A number, string or time.
    Constant(Term),
    Invalid(Box<Diagnostic>),
    End,
}

#[derive(Clone)]
pub(super) struct Lexer<'a> {
    pub(super) text: &'a str,
    at: usize,
    /// After an operand a dot ends the clause, even when a name follows it directly.
    after_operand: bool,
}

/// Longer marks come before those they begin with.
const PUNCTUATION: &[&str] = &[
    ".", "&", "[", "]", "\\==", "=..", ":-", "->", "<=", ">=", "==", "**", "{", "}", "|", ":", "<", ">", "=",
    "+", "-", "*", "/", ";", "!",
];

fn starts_atom(character: char) -> bool {
    character.is_alphabetic() && !character.is_uppercase()
}

fn continues_name(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

pub(super) fn is_keyword(name: &str) -> bool {
    matches!(name, "not" | "div" | "mod")
}

/// Whether an atom can be written without quotes. A leading `~` is Jason's strong negation.
pub(crate) fn is_plain_atom(name: &str) -> bool {
    let bare = name.strip_prefix('~').unwrap_or(name);
    bare.starts_with(starts_atom) && bare.chars().all(continues_name) && !is_keyword(name)
}

impl<'a> Lexer<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Self { text, at: 0, after_operand: false }
    }

    pub(super) fn next(&mut self) -> (Token, Span) {
        let blank = self.skip_blanks();
        let start = self.at;
        let token = blank.and_then(|()| self.token()).unwrap_or_else(|error| Token::Invalid(Box::new(error)));
        let text = &self.text[start..self.at];
        self.after_operand = match token {
            Token::Punctuation => matches!(text, ")" | "]"),
            Token::Word => !is_keyword(text),
            _ => true,
        };
        (token, Span { start, end: self.at })
    }

    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    #[inline(always)]
    fn skip_while(&mut self, keep: impl Fn(char) -> bool) {
        // ASCII needs no decoding, and is nearly all there is.
        let bytes = self.text.as_bytes();
        while bytes.get(self.at).is_some_and(|byte| byte.is_ascii() && keep(char::from(*byte))) {
            self.at += 1;
        }
        if bytes.get(self.at).is_some_and(|byte| !byte.is_ascii()) {
            self.at += self.rest().find(|character| !keep(character)).unwrap_or(self.rest().len());
        }
    }

    fn error(&self, start: usize, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(Span { start, end: self.at }, message)
    }

    fn skip_blanks(&mut self) -> Result<(), Diagnostic> {
        loop {
            self.skip_while(|character| character.is_whitespace() || character == '\u{feff}');
            if self.text.as_bytes().get(self.at) != Some(&b'/') {
                return Ok(());
            } else if self.rest().starts_with("//") {
                self.skip_while(|character| character != '\n' && character != '\r');
            } else if let Some(comment) = self.rest().strip_prefix("/*") {
                let opening = Span { start: self.at, end: self.at + 2 };
                let length = comment.find("*/");
                self.at = length.map_or(self.text.len(), |length| self.at + length + 4);
                length.ok_or_else(|| Diagnostic::error(opening, "expected `*/` to close this comment"))?;
            } else {
                return Ok(());
            }
        }
    }

    fn token(&mut self) -> Result<Token, Diagnostic> {
        let (start, rest) = (self.at, self.rest());
        let Some(first) = rest.chars().next() else { return Ok(Token::End) };
        let prefixed =
            |prefix| rest.strip_prefix(prefix).is_some_and(|name: &str| name.starts_with(starts_atom));
        match first {
            '(' | ')' | ',' => {
                self.at += 1;
                Ok(Token::Punctuation)
            }
            '0'..='9' => self.number(),
            '\'' => Ok(Token::Quoted(self.quoted('\'')?)),
            '"' => Ok(Token::Constant(Term::String(self.quoted('"')?))),
            '`' => self.time(),
            '~' if prefixed("~") => Ok(self.name(1, Token::Word)),
            '.' if !self.after_operand && prefixed(".") => Ok(self.name(1, Token::Word)),
            'm' if prefixed("math.") => Ok(self.name(5, Token::Word)),
            _ if starts_atom(first) => Ok(self.name(0, Token::Word)),
            _ if first == '_' || first.is_alphabetic() => Ok(self.name(0, Token::Variable)),
            _ => {
                if let Some(mark) = PUNCTUATION.iter().find(|mark| rest.starts_with(**mark)) {
                    self.at += mark.len();
                    return Ok(Token::Punctuation);
                }
                self.at += first.len_utf8();
                let error = self.error(start, format!("unexpected character `{}`", first.escape_debug()));
                Err(match first {
                    '‘' | '’' | '“' | '”' | '´' => {
                        error.with_help("use plain quotes: 'atom', \"string\" or `time`")
                    }
                    '\\' => error.with_help("write `\\==` for \"differs from\" and `not` for negation"),
                    '%' | '#' => error.with_help("comments begin with `//`"),
                    _ => error,
                })
            }
        }
    }

    fn name(&mut self, prefix: usize, token: Token) -> Token {
        self.at += prefix;
        self.skip_while(continues_name);
        token
    }

    fn number(&mut self) -> Result<Token, Diagnostic> {
        let start = self.at;
        self.skip_while(|character| character.is_ascii_digit());
        let whole = self.at;
        for marks in [&["."][..], &["e", "E", "e-", "E-", "e+", "E+"]] {
            let digits_follow = |mark: &&&str| {
                self.rest()
                    .strip_prefix(**mark)
                    .is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()))
            };
            if let Some(mark) = marks.iter().find(digits_follow) {
                self.at += mark.len();
                self.skip_while(|character| character.is_ascii_digit());
            }
        }
        let text = &self.text[start..self.at];
        let value = text.parse::<f64>().ok().filter(|value| value.is_finite());
        let value = value.ok_or_else(|| self.error(start, "this number is too large"))?;
        // Rounding a long id would silently make it equal to its neighbours.
        let digits = text.trim_start_matches('0');
        if self.at == whole
            && digits.len() > 15
            && value.to_string() != digits
            && format!("{value:.0}") != digits
        {
            return Err(self
                .error(start, "this whole number has more digits than a number can hold")
                .with_help("quote it if it is an id"));
        }
        Ok(Token::Constant(Term::number(value)))
    }

    fn quoted(&mut self, quote: char) -> Result<Symbol, Diagnostic> {
        let start = self.at;
        let (mut text, mut fault) = (String::new(), None);
        self.at += 1;
        loop {
            let from = self.at;
            self.skip_while(|character| ![quote, '\\', '\n', '\r'].contains(&character));
            text.push_str(&self.text[from..self.at]);
            if self.rest().starts_with(quote) {
                self.at += 1;
                return fault.map_or_else(|| Ok(Symbol::new(&text)), Err);
            } else if !self.rest().starts_with('\\') {
                return Err(
                    self.error(start, format!("expected a closing {quote} before the end of the line"))
                );
            }
            // Reading on after a bad escape keeps the rest of the text from being taken for code.
            match self.escape() {
                Ok(character) => text.push(character),
                Err(error) => fault = fault.or(Some(error)),
            }
        }
    }

    fn escape(&mut self) -> Result<char, Diagnostic> {
        let start = self.at;
        self.at += 1;
        let escaped = match self.rest().chars().next() {
            Some('n') => Some(('\n', 1)),
            Some('r') => Some(('\r', 1)),
            Some('t') => Some(('\t', 1)),
            Some('b') => Some(('\u{8}', 1)),
            Some('f') => Some(('\u{c}', 1)),
            Some(same @ ('\\' | '\'' | '"')) => Some((same, 1)),
            Some('u') => {
                let code = self.rest().get(1..5).and_then(|digits| u32::from_str_radix(digits, 16).ok());
                code.and_then(char::from_u32).map(|character| (character, 5))
            }
            _ => None,
        };
        let (character, length) = escaped
            .ok_or_else(|| self.error(start, "unknown escape").with_help("write `\\\\` for a backslash"))?;
        self.at += length;
        Ok(character)
    }

    fn time(&mut self) -> Result<Token, Diagnostic> {
        let start = self.at;
        self.at += 1;
        self.skip_while(|character| !matches!(character, '`' | '\n' | '\r'));
        let text = self.text[start + 1..self.at].trim();
        if !self.rest().starts_with('`') {
            return Err(self.error(start, "expected a closing ` after this time"));
        }
        self.at += 1;
        Ok(Token::Constant(if text.eq_ignore_ascii_case("now") {
            Term::Atom(Op::Now.symbol())
        } else if text.eq_ignore_ascii_case("never") {
            Term::number(f64::INFINITY)
        } else {
            let span = Span { start, end: self.at };
            Term::number(parse_duration(text).map_err(|error| error.at(span))? as f64)
        }))
    }
}

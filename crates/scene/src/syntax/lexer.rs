//! Splits a `.rules` file into tokens, giving each operator one spelling.

use guildhall_logic::{Diagnostic, Span, Symbol, Term, parse_term};

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token {
    Name(Symbol),
    Variable(Symbol),
    /// A quoted atom, which may be a functor.
    Quoted(Symbol),
    /// A number, a string or a duration.
    Constant(Term),
    Mark(&'static str),
    Invalid(Box<Diagnostic>),
    End,
}

/// Each mark and its other spellings. The longest spelling that fits is taken.
const MARKS: &[(&str, &[&str])] = &[
    ("~>", &["~~>", "=>", "->", "-->", "==>", "⇝", "↝", "⤳", "⟿", "⇒", "⟹", "→"]),
    ("&", &["&&", "∧"]),
    ("||", &["∥", "‖", "∨"]),
    ("|", &["∣"]),
    ("not", &["¬", "\\+"]),
    ("=", &["==", "=:="]),
    ("\\==", &["!=", "\\=", "=\\=", "/=", "<>", "≠"]),
    ("<=", &["=<", "≤", "⩽"]),
    (">=", &["≥", "⩾"]),
    ("*", &["×", "·", "⋅", "∗"]),
    ("/", &["÷"]),
    ("-", &["−", "–"]),
    ("**", &["^"]),
    ("true", &["⊤"]),
    ("false", &["⊥"]),
    ("<", &[]),
    (">", &[]),
    ("+", &[]),
    ("(", &[]),
    (")", &[]),
    ("[", &[]),
    ("]", &[]),
    ("{", &[]),
    ("}", &[]),
    (",", &[]),
    (":", &[]),
    (".", &[]),
];

pub(super) struct Lexer<'a> {
    pub(super) text: &'a str,
    pub(super) at: usize,
}

impl<'a> Lexer<'a> {
    pub(super) fn next(&mut self) -> (Token, Span) {
        let blank = self.skip_blanks();
        let start = self.at;
        let token = blank.and_then(|()| self.token()).unwrap_or_else(|fault| Token::Invalid(Box::new(fault)));
        (token, Span { start, end: self.at })
    }

    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn skip_while(&mut self, keep: impl Fn(char) -> bool) {
        self.at += self.rest().find(|character| !keep(character)).unwrap_or(self.rest().len());
    }

    fn skip_blanks(&mut self) -> Result<(), Diagnostic> {
        loop {
            self.skip_while(|character| {
                character.is_whitespace() || matches!(character, '\u{feff}' | '\u{200b}')
            });
            if self.rest().starts_with("//") || self.rest().starts_with(['%', '#']) {
                self.skip_while(|character| character != '\n' && character != '\r');
            } else if let Some(comment) = self.rest().strip_prefix("/*") {
                let (opening, length) = (Span { start: self.at, end: self.at + 2 }, comment.find("*/"));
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
        if first.is_ascii_digit() {
            self.number();
            return self.constant(start).map(Token::Constant);
        } else if matches!(first, '\'' | '"' | '`') {
            self.quoted(first);
            return match self.constant(start)? {
                Term::Atom(name) if first == '\'' => Ok(Token::Quoted(name)),
                string @ Term::String(_) => Ok(Token::Constant(string)),
                time if time.as_number().is_some_and(f64::is_finite) => Ok(Token::Constant(time)),
                _ => Err(Diagnostic::error(
                    Span { start, end: self.at },
                    "expected a duration, such as `2 days`",
                )
                .with_help("`time(T)` gives the present time")),
            };
        } else if first == '_' || first.is_alphabetic() {
            return Ok(self.name(first == '_' || first.is_uppercase()));
        }
        let spellings =
            MARKS.iter().flat_map(|(mark, others)| others.iter().chain([mark]).map(move |it| (*it, *mark)));
        if let Some((spelling, mark)) =
            spellings.filter(|(it, _)| rest.starts_with(it)).max_by_key(|(it, _)| it.len())
        {
            self.at += spelling.len();
            return Ok(Token::Mark(mark));
        }
        self.at += first.len_utf8();
        let message = format!("unexpected character `{}`", first.escape_debug());
        let error = Diagnostic::error(Span { start, end: self.at }, message);
        Err(match first {
            '‘' | '’' | '“' | '”' => error.with_help("use plain quotes: 'atom' or \"string\""),
            '\u{300}'..='\u{36f}' => {
                error.with_help("this accent is apart from its letter: save the file in composed form (NFC)")
            }
            ';' => error.with_help("write `||` for \"or\", and end each statement with `.`"),
            '!' | '~' => error.with_help("write `not(…)` for negation and `~>` for the arrow"),
            _ => error,
        })
    }

    /// Subscripts are digits, and a variable may end in primes.
    fn name(&mut self, variable: bool) -> Token {
        let start = self.at;
        self.skip_while(|character| character.is_alphanumeric() || character == '_');
        if variable {
            self.skip_while(|character| matches!(character, '\'' | '′' | '’'));
        }
        let plain = |character| match character {
            '₀'..='₉' => char::from(b'0' + (u32::from(character) - u32::from('₀')) as u8),
            '′' | '’' => '\'',
            other => other,
        };
        let name: String = self.text[start..self.at].chars().map(plain).collect();
        match name.as_str() {
            "not" => Token::Mark("not"),
            "div" => Token::Mark("div"),
            "mod" => Token::Mark("mod"),
            _ if variable => Token::Variable(Symbol::new(&name)),
            _ => Token::Name(Symbol::new(&name)),
        }
    }

    fn number(&mut self) {
        self.skip_while(|character| character.is_ascii_digit());
        for marks in [&["."][..], &["e", "E", "e-", "E-", "e+", "E+"]] {
            let mut after = marks.iter().filter_map(|mark| self.rest().strip_prefix(mark));
            if let Some(digits) = after.find(|rest| rest.starts_with(|next: char| next.is_ascii_digit())) {
                self.at = self.text.len() - digits.len();
                self.skip_while(|character| character.is_ascii_digit());
            }
        }
    }

    /// Passes over quoted text, as far as the end of the line at most.
    fn quoted(&mut self, quote: char) {
        let mut escaped = true;
        for character in self.rest().chars().take_while(|character| !matches!(character, '\n' | '\r')) {
            self.at += character.len_utf8();
            if character == quote && !escaped {
                break;
            }
            escaped = character == '\\' && !escaped;
        }
    }

    /// Constants are written as in NPL.
    fn constant(&self, start: usize) -> Result<Term, Diagnostic> {
        let span = Span { start, end: self.at };
        parse_term(&self.text[start..self.at]).map_err(|fault| fault.at(span))
    }
}

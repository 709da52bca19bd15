//! Splits text into tokens, giving each of the papers' symbols its ASCII spelling.

use guildhall_logic::Span;

use crate::vocabulary::VIOL_BOTTOM;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Section {
    Agents,
    Roles,
    Facts,
    Effects,
    CountsAs,
    Sanctions,
    Norms,
    InstanceChanges,
    SchemeChanges,
}

/// In a heading, a space, `-` and `_` are the same, and so are the cases. Longer headings come first.
pub(super) const HEADINGS: [(&str, Section); 11] = [
    ("Agents", Section::Agents),
    ("Roles", Section::Roles),
    ("Facts", Section::Facts),
    ("Effects", Section::Effects),
    ("Counts-as rules", Section::CountsAs),
    ("Counts-as", Section::CountsAs),
    ("Sanction rules", Section::Sanctions),
    ("Sanctions", Section::Sanctions),
    ("Norms", Section::Norms),
    ("IC-rules", Section::InstanceChanges),
    ("SC-rules", Section::SchemeChanges),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Heading(Section),
    Name,
    Variable,
    /// A number, a quoted atom or a string, written as in NPL.
    Constant,
    /// Punctuation or a keyword.
    Mark,
    /// A character that begins no token, or a comment with no end.
    Stray,
    End,
}

#[derive(Clone, Copy)]
pub(super) struct Token<'a> {
    pub(super) kind: Kind,
    /// For a mark, its usual spelling.
    pub(super) text: &'a str,
    pub(super) span: Span,
    pub(super) starts_line: bool,
}

/// Each spelling and what it means. Longer ones come before those they begin with.
#[rustfmt::skip]
const MARKS: [(&str, &str); 50] = [
    ("=>*", "=>*"), ("=>^*", "=>*"), ("⇒*", "=>*"), ("⇒∗", "=>*"), ("=>", "=>"), ("⇒", "=>"), ("⟹", "=>"),
    ("->", "=>"), ("→", "=>"), ("...", "..."), ("…", "..."),
    ("\\==", "\\=="), ("\\=", "\\=="), ("!=", "\\=="), ("≠", "\\=="), ("==", "=="),
    ("<=", "<="), ("=<", "<="), ("≤", "<="), (">=", ">="), ("≥", ">="), ("=", "="),
    ("⟨", "<"), ("\u{2329}", "<"), ("\u{3008}", "<"), ("⟩", "⟩"), ("\u{232a}", "⟩"), ("\u{3009}", "⟩"),
    ("<", "<"), (">", ">"), ("¬", "not"), ("∧", "and"), ("&", "and"), ("−", "-"), ("-", "-"), ("+", "+"),
    ("*", "*"), ("×", "*"), ("/", "/"), ("(", "("), (")", ")"), ("[", "["), ("]", "]"), ("{", "{"), ("}", "}"),
    (",", ","), (".", "."), (";", ";"), (":", ":"), ("@", "@"),
];

const BOTTOMS: [&str; 5] = ["viol_⊥", "viol⊥", "viol_|_", "⊥", "_|_"];

/// All the tokens of a text. The last is [`Kind::End`].
pub(super) fn tokens(text: &str) -> Vec<Token<'_>> {
    let (mut tokens, mut at) = (Vec::new(), 0);
    loop {
        let start = at + blanks(&text[at..]);
        let starts_line = at == 0 || text[at..start].contains(['\n', '\r']);
        let rest = &text[start..];
        let (kind, length, meaning) = token(rest, starts_line);
        at = start + length;
        let (text, span) = (meaning.unwrap_or(&rest[..length]), Span { start, end: at });
        tokens.push(Token { kind, text, span, starts_line });
        if kind == Kind::End {
            return tokens;
        }
    }
}

fn run(text: &str, keep: impl Fn(char) -> bool) -> usize {
    text.find(|character| !keep(character)).unwrap_or(text.len())
}

/// The length of the white space and comments at the start of `text`.
fn blanks(text: &str) -> usize {
    let mut at = 0;
    loop {
        at += run(&text[at..], |character| character.is_whitespace() || character == '\u{feff}');
        let rest = &text[at..];
        if rest.starts_with("//") || rest.starts_with(['%', '#']) {
            at += run(rest, |character| character != '\n' && character != '\r');
        } else if let Some(length) = rest.strip_prefix("/*").and_then(|comment| comment.find("*/")) {
            at += length + 4;
        } else {
            return at;
        }
    }
}

fn token(rest: &str, starts_line: bool) -> (Kind, usize, Option<&'static str>) {
    let Some(first) = rest.chars().next() else { return (Kind::End, 0, None) };
    if let Some(bottom) = BOTTOMS.iter().find(|bottom| rest.starts_with(**bottom)) {
        return (Kind::Name, bottom.len(), Some(VIOL_BOTTOM));
    }
    if let Some((section, length)) = (starts_line || first.is_uppercase()).then(|| heading(rest)).flatten() {
        return (Kind::Heading(section), length, None);
    }
    match first {
        '0'..='9' => (Kind::Constant, number(rest), None),
        '\'' | '"' => (Kind::Constant, quoted(rest, first), None),
        '|' => (Kind::Mark, 1, None),
        _ if first == '_' || first.is_uppercase() => (Kind::Variable, run(rest, continues_name), None),
        _ if first.is_alphabetic() => {
            let length = name(rest);
            let is_keyword = matches!(&rest[..length], "and" | "not" | "div" | "mod");
            (if is_keyword { Kind::Mark } else { Kind::Name }, length, None)
        }
        _ if rest.starts_with("/*") => (Kind::Stray, rest.len(), Some("/*")),
        _ => match MARKS.iter().find(|(spelling, _)| rest.starts_with(spelling)) {
            Some((spelling, meaning)) => (Kind::Mark, spelling.len(), Some(meaning)),
            None => (Kind::Stray, first.len_utf8(), None),
        },
    }
}

fn heading(rest: &str) -> Option<(Section, usize)> {
    let fold = |byte: u8| if matches!(byte, b' ' | b'_') { b'-' } else { byte.to_ascii_lowercase() };
    HEADINGS.iter().find_map(|(title, section)| {
        let (head, tail) = rest.split_at_checked(title.len())?;
        let colon = head.bytes().map(fold).eq(title.bytes().map(fold)).then(|| run(tail, |c| c == ' '))?;
        tail[colon..].starts_with(':').then_some((*section, title.len() + colon + 1))
    })
}

fn continues_name(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

/// A hyphen between two words is part of the name, as in `review-due`.
fn name(rest: &str) -> usize {
    let mut length = run(rest, continues_name);
    while rest[length..].strip_prefix('-').is_some_and(|next| next.starts_with(char::is_lowercase)) {
        length += 1 + run(&rest[length + 1..], continues_name);
    }
    length
}

fn number(rest: &str) -> usize {
    let digits = |from: usize| from + run(&rest[from..], |character| character.is_ascii_digit());
    let mut length = digits(0);
    for marks in [&["."][..], &["e", "e-", "e+", "E", "E-", "E+"]] {
        let starts = marks.iter().filter(|mark| rest[length..].starts_with(**mark));
        let end = starts.map(|mark| length + mark.len()).find(|from| digits(*from) > *from).map(digits);
        length = end.unwrap_or(length);
    }
    length
}

/// Up to the closing quote or, failing that, to the end of the line.
fn quoted(rest: &str, quote: char) -> usize {
    let mut escaped = false;
    for (at, character) in rest.char_indices().skip(1) {
        match character {
            '\n' | '\r' => return at,
            _ if character == quote && !escaped => return at + 1,
            _ => escaped = character == '\\' && !escaped,
        }
    }
    rest.len()
}

//! The three kinds of step.

use std::path::PathBuf;

use guildhall_artifact::{Command, Operation};
use guildhall_logic::{Term, parse_duration, parse_term};
use smallvec::SmallVec;

/// One step of a scenario.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Step {
    /// `load FILE`: sets up the organisation from a specification or a JaCaMo project.
    Load(PathBuf),
    /// `advance DURATION`: moves the clock on by so many milliseconds.
    Advance(u64),
    /// `AGENT OPERATION ARTIFACT ARGUMENT…`
    Command(Command),
}

impl Step {
    /// Reads a step from its line, or says in a sentence what is wrong with it.
    ///
    /// `read` fetches the text of a program that the step names.
    pub fn parse(line: &str, read: impl FnMut(&str) -> Result<String, String>) -> Result<Self, String> {
        let line = line.trim();
        let (first, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        // A path is the rest of its line, so that it needs no quotes whatever is in it.
        if first == "load" && !is_operation(rest.split_whitespace().next()) {
            return Self::from_words(&[first, rest.trim_start()], read);
        }
        Self::from_words(&split(line)?, read)
    }

    /// Reads a step that is already split into words, as by a shell.
    pub fn from_words(
        words: &[&str],
        read: impl FnMut(&str) -> Result<String, String>,
    ) -> Result<Self, String> {
        match words {
            // Agents may be called `load` and `advance`.
            ["load" | "advance", second, ..] if is_operation(Some(second)) => command(words, read),
            ["load", path] if !path.is_empty() => Ok(Self::Load(unquoted(path).into())),
            ["load", ..] => Err("write this as `load FILE`".to_owned()),
            ["advance"] => Err("write this as `advance DURATION`, such as `advance 2 hours`".to_owned()),
            ["advance", duration @ ..] => {
                parse_duration(&duration.join(" ")).map(Self::Advance).map_err(|fault| {
                    fault
                        .help
                        .map_or_else(|| fault.message.clone(), |help| format!("{}; {help}", fault.message))
                })
            }
            [first, ..] if first.starts_with("<?xml") || first.starts_with("<organisational-") => {
                Err("this is a specification, not a scenario; a scenario names it in `load FILE`".to_owned())
            }
            ["+" | "-" | "!", ..] => Err("expected output must be indented".to_owned()),
            _ => command(words, read),
        }
    }
}

fn command(words: &[&str], read: impl FnMut(&str) -> Result<String, String>) -> Result<Step, String> {
    Command::from_words(words, read).map(Step::Command).map_err(|error| error.to_string())
}

fn is_operation(word: Option<&str>) -> bool {
    Operation::USAGE.iter().any(|(name, _)| Some(*name) == word)
}

fn unquoted(path: &str) -> String {
    let inside = ['"', '\''].into_iter().find_map(|quote| path.strip_prefix(quote)?.strip_suffix(quote));
    match (inside, inside.map(|_| parse_term(path))) {
        (_, Some(Ok(Term::Atom(text) | Term::String(text)))) => text.as_str().to_owned(),
        (inside, _) => inside.unwrap_or(path).to_owned(),
    }
}

/// Follows a line's brackets and quotes, a character at a time.
#[derive(Default)]
pub(crate) struct Nesting {
    depth: usize,
    quote: Option<char>,
    escaped: bool,
    in_word: bool,
}

impl Nesting {
    pub(crate) fn read(&mut self, c: char) {
        match (self.quote, c) {
            (Some(_), _) if self.escaped => self.escaped = false,
            (Some(_), '\\') => self.escaped = true,
            (Some(quote), _) if c == quote => self.quote = None,
            (Some(_), _) => {}
            // The apostrophe in a name such as o'brien opens nothing.
            (None, '\'') if self.in_word => {}
            (None, '"' | '\'' | '`') => self.quote = Some(c),
            (None, '(' | '[' | '{') => self.depth += 1,
            (None, ')' | ']' | '}') => self.depth = self.depth.saturating_sub(1),
            (None, _) => {}
        }
        self.in_word = c.is_alphanumeric();
    }

    pub(crate) fn is_quoted(&self) -> bool {
        self.quote.is_some()
    }

    pub(crate) fn is_outside(&self) -> bool {
        self.quote.is_none() && self.depth == 0
    }
}

/// Splits at spaces outside brackets and quotes.
fn split(line: &str) -> Result<SmallVec<[&str; 8]>, String> {
    let mut nesting = Nesting::default();
    let ends_word = |c: char| {
        nesting.read(c);
        c.is_whitespace() && nesting.is_outside()
    };
    let words = line.split(ends_word).filter(|word| !word.is_empty()).collect();
    match nesting {
        Nesting { quote: Some(quote), .. } => Err(format!("the quote {quote} is not closed")),
        Nesting { depth: 1.., .. } => Err("a bracket is not closed".to_owned()),
        _ => Ok(words),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(line: &str) -> Result<Step, String> {
        Step::parse(line, |name| Ok(format!("text of {name}")))
    }

    #[test]
    fn words_end_at_spaces_outside_brackets_and_quotes() {
        let words = split("o'brien \t add-fact 'my norms' p(a, [1, 2], \") \\\" (\")").unwrap();
        assert_eq!(words[..], ["o'brien", "add-fact", "'my norms'", "p(a, [1, 2], \") \\\" (\")"]);
    }

    #[test]
    fn what_is_left_open_is_an_error() {
        assert_eq!(split("a add-fact n p(a, b").unwrap_err(), "a bracket is not closed");
        assert_eq!(split("a add-fact n p(\"a)").unwrap_err(), "the quote \" is not closed");
    }

    #[test]
    fn a_path_to_load_may_have_spaces_with_or_without_quotes() {
        for line in ["load ana's (old files/a b.xml", "load  \"ana's (old files/a b.xml\" "] {
            assert_eq!(parse(line), Ok(Step::Load("ana's (old files/a b.xml".into())));
        }
    }

    #[test]
    fn an_agent_may_be_named_like_a_keyword() {
        for line in ["load adopt-role g r", "advance leave-organisation"] {
            assert!(matches!(parse(line), Ok(Step::Command(command)) if command.to_string() == line));
        }
    }

    #[test]
    fn durations_are_milliseconds() {
        assert_eq!(parse("advance 2  minutes"), Ok(Step::Advance(120_000)));
        assert!(parse("advance 2").is_err());
        assert!(parse("advance -1 day").is_err());
    }
}

//! Writing for people and scripts. Nothing here panics on a closed pipe, as `println!` does.

use std::fmt::Display;
use std::io::{self, Write};
use std::process::ExitCode;

use guildhall_translator::printable;
use serde::Serialize;

/// `text` with its line breaks kept, and every other character that would steer a terminal escaped.
fn safe(text: impl Display) -> String {
    text.to_string().split('\n').map(printable).collect::<Vec<_>>().join("\n")
}

/// Writes text and a line break to standard output.
pub(crate) fn say(text: impl Display) -> io::Result<()> {
    writeln!(io::stdout(), "{}", safe(text))
}

/// Writes text and a line break to standard error, which is the last place to report a failure to.
pub(crate) fn note(text: impl Display) {
    let _ = writeln!(io::stderr(), "{}", safe(text));
}

/// Writes one line of JSON to standard output.
pub(crate) fn say_json(value: &impl Serialize) -> io::Result<()> {
    write_json(&mut io::stdout(), value)
}

pub(crate) fn write_json(out: &mut impl Write, value: &impl Serialize) -> io::Result<()> {
    // JSON may hold some control characters as they are, and a terminal would obey them.
    let mut line = String::new();
    for c in serde_json::to_string(value)?.chars() {
        if (' '..='~').contains(&c) || printable(c.encode_utf8(&mut [0; 4])).starts_with(c) {
            line.push(c);
        } else {
            line.push_str(&format!("\\u{:04x}", u32::from(c)));
        }
    }
    writeln!(out, "{line}")
}

/// For a command whose exit status is a verdict, which must stand even if nobody reads the reasons.
pub(crate) fn unless_closed(written: io::Result<()>) -> io::Result<()> {
    written.or_else(|error| if error.kind() == io::ErrorKind::BrokenPipe { Ok(()) } else { Err(error) })
}

pub(crate) fn status(success: bool) -> ExitCode {
    if success { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

/// `1 error`, `2 errors`.
pub(crate) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn json_holds_no_control_character_and_means_the_same() {
        let (text, mut line) = ("é\u{1b}[2J\u{9b}\u{7f}\u{202e}\\", Vec::new());
        write_json(&mut line, &text).unwrap();
        assert_eq!(String::from_utf8_lossy(&line), "\"é\\u001b[2J\\u009b\\u007f\\u202e\\\\\"\n");
        assert_eq!(serde_json::from_slice::<String>(&line).unwrap(), text);
    }
}

//! Writing for people and scripts. Nothing here panics on a closed pipe, as `println!` does.

use std::fmt::Display;
use std::io::{self, Write};
use std::process::ExitCode;

use guildhall_client::v1;
use guildhall_scenario::Effect;
use guildhall_server::wire;
use guildhall_translator::{Problems, printable};
use serde::Serialize;

const NO_ANSWER: u8 = 3;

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

/// Changes as the indented lines of a transcript, then those that leave no fact behind.
pub(crate) fn change_lines(changes: Vec<v1::Change>) -> anyhow::Result<Vec<String>> {
    let notices: Vec<_> = changes
        .iter()
        .filter_map(|change| match change.event.as_ref()? {
            v1::change::Event::Sanction(sanction) => {
                Some(format!("# {} is sanctioned: {}", sanction.addressee, sanction.what))
            }
            v1::change::Event::Violation(violation) => {
                Some(format!("# {} is violated: {}", violation.norm, violation.reason))
            }
            _ => None,
        })
        .collect();
    Ok(Effect::of(&wire::changes(changes)?).lines().chain(notices).map(|line| format!("  {line}")).collect())
}

/// When a transaction happened, and what was asked.
pub(crate) fn heading(transaction: &v1::Transaction) -> String {
    format!("{}  {}", time(transaction.time), step(&transaction.agent, &transaction.operation))
}

/// Who asked, if anybody did, and what.
pub(crate) fn step(agent: &str, operation: &str) -> String {
    printable(format!("{agent} {operation}").trim_start()).into_owned()
}

/// A time in RFC 3339, always to the millisecond so that columns of them line up.
pub(crate) fn time(time: Option<prost_types::Timestamp>) -> String {
    let time = time.unwrap_or_default();
    let seconds = prost_types::Timestamp { nanos: 0, ..time }.to_string();
    format!("{}.{:03}Z", seconds.trim_end_matches('Z'), time.nanos / 1_000_000)
}

/// The time from `now` until `then`, to the nearest whole unit that suits it.
pub(crate) fn time_until(then: prost_types::Timestamp, now: Option<prost_types::Timestamp>) -> String {
    let seconds = |time: prost_types::Timestamp| time.seconds as f64 + f64::from(time.nanos) / 1e9;
    let left = (seconds(then) - seconds(now.unwrap_or_default())).max(0.0);
    let units = [(86_400.0, "day"), (3_600.0, "hour"), (60.0, "minute")];
    let (length, unit) =
        units.into_iter().find(|(length, _)| left >= 2.0 * length).unwrap_or((1.0, "second"));
    count((left / length).round() as usize, unit)
}

/// Reports the error that ended a command, and chooses its exit status.
pub(crate) fn report(error: &anyhow::Error) -> ExitCode {
    let closed = |error: &io::Error| error.kind() == io::ErrorKind::BrokenPipe;
    if error.chain().filter_map(|cause| cause.downcast_ref()).any(closed) {
        // The reader has seen all that it wants, as in `guildhall watch | head`.
        return ExitCode::SUCCESS;
    }
    // Problems say for themselves where they are and how grave.
    if error.is::<Problems>() || matches!(error.downcast_ref(), Some(guildhall_scenario::Error::Input(_))) {
        note(error);
    } else {
        let mut message = String::from("error");
        for cause in error.chain().map(ToString::to_string) {
            if !message.contains(&cause) {
                message = format!("{message}: {cause}");
            }
        }
        note(message);
    }
    match error.chain().find_map(|cause| cause.downcast_ref()) {
        Some(guildhall_client::Error::Connection { .. }) => {
            note(match format!("{error:#}").contains("certificate") {
                true => "hint: name the authority that signed the server's certificate with --ca-cert",
                false => {
                    "hint: start a server with `guildhall serve`, or name another with --server (https:// if it uses TLS)"
                }
            });
            ExitCode::from(NO_ANSWER)
        }
        Some(error) if error.code() == guildhall_client::Code::Unauthenticated => {
            note("hint: pass a token from `guildhall token` with --token-file or GUILDHALL_TOKEN");
            ExitCode::FAILURE
        }
        _ => ExitCode::FAILURE,
    }
}

#[cfg(test)]
mod tests {
    use prost_types::Timestamp;

    use super::*;

    #[test]
    fn json_holds_no_control_character_and_means_the_same() {
        let (text, mut line) = ("é\u{1b}[2J\u{9b}\u{7f}\u{202e}\\", Vec::new());
        write_json(&mut line, &text).unwrap();
        assert_eq!(String::from_utf8_lossy(&line), "\"é\\u001b[2J\\u009b\\u007f\\u202e\\\\\"\n");
        assert_eq!(serde_json::from_slice::<String>(&line).unwrap(), text);
    }

    #[test]
    fn times_are_to_the_millisecond_and_spans_are_rounded() {
        let at = |seconds| Timestamp { seconds, nanos: 50_000_000 };
        assert_eq!(time(Some(at(1_577_836_800))), "2020-01-01T00:00:00.050Z");
        let spans = [-5, 1, 119, 86_399, 7 * 86_400].map(|seconds| time_until(at(seconds), Some(at(0))));
        assert_eq!(spans, ["0 seconds", "1 second", "119 seconds", "24 hours", "7 days"]);
    }
}

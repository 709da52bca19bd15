//! Lengths of time, in milliseconds.

use crate::{Diagnostic, Span};

const SECOND: u64 = 1000;
const MINUTE: u64 = 60 * SECOND;
const HOUR: u64 = 60 * MINUTE;
const DAY: u64 = 24 * HOUR;

/// Each unit's name, its abbreviations and its length, longest first.
const UNITS: [(&str, &[&str], u64); 7] = [
    ("year", &["y", "yr", "yrs"], 365 * DAY),
    ("week", &["w", "wk", "wks"], 7 * DAY),
    ("day", &["d"], DAY),
    ("hour", &["h", "hr", "hrs"], HOUR),
    ("minute", &["m", "min", "mins"], MINUTE),
    ("second", &["s", "sec", "secs"], SECOND),
    ("millisecond", &["ms", "msec", "millis", "milisecond", "miliseconds"], 1),
];

/// Long enough for any use, and short enough that sums of times stay exact in a double.
const LONGEST: u64 = 100_000 * 365 * DAY;

/// Reads a number and a unit, such as `1 day`, `24h` or `1.5 Hours`, as milliseconds.
pub fn parse_duration(text: &str) -> Result<u64, Diagnostic> {
    let error = |message: String| Diagnostic::error(Span { start: 0, end: text.len() }, message);
    let trimmed = text.trim();
    let digits = trimmed.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(trimmed.len());
    let (amount, unit) = (&trimmed[..digits], trimmed[digits..].trim_start().to_lowercase());
    let shown = trimmed.escape_debug();
    let Ok(amount) = amount.parse::<f64>() else {
        return Err(error(format!("`{shown}` is not a duration"))
            .with_help("write a number and a unit, as in `2 days`"));
    };
    let singular = unit.strip_suffix('s').unwrap_or(&unit);
    let Some((.., length)) =
        UNITS.iter().find(|(name, short, _)| *name == singular || short.contains(&&*unit))
    else {
        let problem = if unit.is_empty() { "has no unit" } else { "has an unknown unit" };
        return Err(error(format!("the duration `{shown}` {problem}"))
            .with_help("the units are millisecond, second, minute, hour, day, week and year")
            .suggesting(singular, UNITS.iter().map(|(name, ..)| *name)));
    };
    let milliseconds = (amount * *length as f64).round();
    if milliseconds > LONGEST as f64 {
        return Err(
            error(format!("the duration `{shown}` is too long")).with_help("the longest is 100000 years")
        );
    }
    Ok(milliseconds as u64)
}

/// Writes a duration exactly, in the largest unit that divides it: `90 minutes`.
pub fn format_duration(milliseconds: u64) -> String {
    let fitting =
        UNITS.iter().find(|(.., length)| milliseconds >= *length && milliseconds.is_multiple_of(*length));
    let (name, amount) = fitting.map_or(("second", 0), |(name, _, length)| (*name, milliseconds / length));
    format!("{amount} {name}{}", if amount == 1 { "" } else { "s" })
}

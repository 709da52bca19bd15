//! The messages of the interface in words, where more than one command says the same.

use guildhall_client::v1;
use guildhall_scenario::Effect;
use guildhall_server::wire;
use guildhall_translator::printable;

use crate::output::count;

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

/// `A = bob, R = writer`.
pub(crate) fn bindings(bindings: &[v1::Binding]) -> String {
    let each: Vec<_> = bindings.iter().map(|bound| format!("{} = {}", bound.name, bound.value)).collect();
    each.join(", ")
}

pub(crate) fn formation(well_formed: bool) -> &'static str {
    if well_formed { "well formed" } else { "not well formed" }
}

/// The last word of the name of an enum's value: `enabled` for `GOAL_STATUS_ENABLED`.
pub(crate) fn word(name: &str) -> String {
    name.rsplit('_').next().unwrap_or(name).to_lowercase()
}

#[cfg(test)]
mod tests {
    use prost_types::Timestamp;

    use super::*;

    #[test]
    fn times_are_to_the_millisecond_and_spans_are_rounded() {
        let at = |seconds| Timestamp { seconds, nanos: 50_000_000 };
        assert_eq!(time(Some(at(1_577_836_800))), "2020-01-01T00:00:00.050Z");
        let spans = [-5, 1, 119, 86_399, 7 * 86_400].map(|seconds| time_until(at(seconds), Some(at(0))));
        assert_eq!(spans, ["0 seconds", "1 second", "119 seconds", "24 hours", "7 days"]);
    }
}

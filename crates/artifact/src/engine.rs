//! The interpreter's limits, errors and events, in this crate's terms.

use guildhall_logic::{Diagnostic, Exceeded, Position};
use guildhall_npl as npl;

use crate::{ArtifactId, Error, Event, Limit, Limits, Refusal, Source, sentences};

pub(crate) fn limits(limits: &Limits) -> npl::Limits {
    npl::Limits { steps: limits.steps, facts: limits.facts, term_size: limits.term_size }
}

/// For a stored program, which compiled within the limits of its day, whatever they were.
pub(crate) const UNLIMITED: npl::Limits =
    npl::Limits { steps: u64::MAX, facts: usize::MAX, term_size: u32::MAX / 2 };

pub(crate) fn parse(source: &Source) -> Result<npl::Scope, Error> {
    npl::parse(&source.text).map_err(|found| faults(source, &found))
}

pub(crate) fn faults(source: &Source, faults: &[Diagnostic]) -> Error {
    const MOST_FAULTS: usize = 20;
    let describe = |fault: &Diagnostic| {
        format!("{}:{}: {fault}", source.name, Position::of(&source.text, fault.span.start))
    };
    Error::invalid(faults.iter().take(MOST_FAULTS).map(describe).collect::<Vec<_>>().join("\n"))
}

pub(crate) fn compile_error(error: npl::Error) -> Error {
    let npl::Error::Limit(passed) = &error else { return Error::invalid(error.to_string()) };
    let limit = match passed.exceeded {
        Exceeded::Facts(_) => Limit::Facts,
        Exceeded::TermSize(_) | Exceeded::TermDepth => Limit::TermSize,
        _ => Limit::Steps,
    };
    Error::LimitExceeded { limit, message: error.to_string() }
}

pub(crate) fn error(error: npl::Error, artifact: &ArtifactId, generated: bool) -> Error {
    let npl::Error::Refused(npl::Breach { norm, reason }) = error else {
        return match compile_error(error) {
            Error::LimitExceeded { limit, message } => {
                Error::LimitExceeded { limit, message: format!("in {artifact}, {message}") }
            }
            other => other,
        };
    };
    let message = generated
        .then(|| sentences::constraint(&norm, &reason))
        .flatten()
        .unwrap_or_else(|| format!("norm {norm} of {artifact} forbids it: {reason}"));
    Error::Refused(Refusal { norm, reason, artifact: artifact.clone(), message })
}

pub(crate) fn event(event: npl::Event) -> Event {
    match event {
        npl::Event::Started(instance) => Event::InstanceStarted(instance),
        npl::Event::Ended(instance, outcome) => Event::InstanceEnded(instance, outcome),
        npl::Event::Sanction { agent, what } => Event::Sanction { agent, what },
        npl::Event::Violation(npl::Breach { norm, reason }) => Event::Violation { norm, reason },
    }
}

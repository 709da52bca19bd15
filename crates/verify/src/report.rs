//! What a verification found.

use std::fmt;

use guildhall_artifact::Command;
use guildhall_logic::format_duration;
use serde::{Serialize, Serializer};

use crate::options::{Cut, Meter};

/// The answer to a question. Of several, the greatest is the answer to them all.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Answer {
    /// A run shows it, or a complete search found nothing against it.
    Holds,
    /// The search ended before it could tell.
    Undecided,
    /// A run refutes it, or a complete search found nothing for it.
    Fails,
}

impl fmt::Display for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Holds => "holds",
            Self::Undecided => "undecided",
            Self::Fails => "fails",
        })
    }
}

/// The kinds of question.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Check {
    /// A group can become well formed.
    Formation,
    /// A scheme can become well formed.
    Staffing,
    /// A scheme's root goal can be satisfied.
    Completion,
    /// Each goal that its plan does not satisfy by itself can be enabled.
    Enabling,
    /// The scheme can be finished from every state that legal steps reach.
    DeadEnds,
    /// No agent holds an obligation that it is refused to fulfil.
    Obligations,
    /// An NPL formula is true in every reachable state.
    Always,
    /// An NPL formula is true in some reachable state.
    Reachable,
    /// A formula of dynamic logic is true in an institution's first state.
    Formula,
}

impl Check {
    /// Its name in JSON and in the names of files.
    pub fn name(self) -> &'static str {
        match self {
            Self::Formation => "formation",
            Self::Staffing => "staffing",
            Self::Completion => "completion",
            Self::Enabling => "enabling",
            Self::DeadEnds => "dead-ends",
            Self::Obligations => "obligations",
            Self::Always => "always",
            Self::Reachable => "reachable",
            Self::Formula => "formula",
        }
    }
}

/// The findings, in the order of the checks.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// One for each check.
    pub findings: Vec<Finding>,
    /// What the steps of the searches were, as a sentence.
    pub steps: String,
    /// What looks like a slip in a formula.
    pub warnings: Vec<String>,
}

impl Report {
    /// Fails if any check fails; else undecided if any is; else holds.
    pub fn answer(&self) -> Answer {
        self.findings.iter().map(|finding| finding.answer).max().unwrap_or(Answer::Holds)
    }

    /// The states seen by all the checks.
    pub fn states(&self) -> u64 {
        self.findings.iter().map(|finding| finding.states).sum()
    }
}

/// The outcome of one check.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Finding {
    /// What was asked.
    pub check: Check,
    /// The group type, scheme type or formula that it was asked of.
    pub subject: String,
    /// The answer.
    pub answer: Answer,
    /// The answer as a sentence.
    pub summary: String,
    /// The goals or missions at fault.
    pub culprits: Vec<String>,
    /// The fewest agents that form the group, if that was asked and settled.
    pub agents: Option<usize>,
    /// What the answer does not reach beyond. An answer that one run proves has none.
    pub bounds: Vec<String>,
    /// How many states were seen.
    pub states: u64,
    /// The witness if it holds, or the counterexample if it fails, where one run can show that.
    pub scenario: Option<Scenario>,
}

impl Finding {
    pub(crate) fn new(
        check: Check,
        subject: &str,
        answer: Answer,
        summary: String,
        meter: &Meter<'_>,
    ) -> Self {
        Self {
            check,
            subject: subject.to_owned(),
            answer,
            summary,
            culprits: Vec::new(),
            agents: None,
            bounds: Vec::new(),
            states: meter.states(),
            scenario: None,
        }
    }

    pub(crate) fn undecided(check: Check, subject: &str, cut: &Cut, meter: &Meter<'_>) -> Self {
        Self::new(check, subject, Answer::Undecided, format!("whether {}: {cut}", meter.question()), meter)
    }

    pub(crate) fn shown_by(self, lines: Vec<Line>) -> Self {
        Self { scenario: Some(Scenario { lines }), ..self }
    }

    pub(crate) fn within(self, bounds: Vec<String>) -> Self {
        Self { bounds, ..self }
    }
}

/// A run. It prints as the steps of a scenario, one a line; they follow the `load` of the specification, or the
/// `create-institution` of the institution.
#[derive(Clone, PartialEq, Eq)]
pub struct Scenario {
    lines: Vec<Line>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Line {
    Do(Command),
    /// A step that is refused, and the reason that a transcript gives.
    Refused(Command, String),
    Advance(u64),
}

impl fmt::Display for Scenario {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.lines.iter().try_for_each(|line| match line {
            Line::Do(command) => writeln!(f, "{command}"),
            Line::Refused(command, reason) => writeln!(f, "{command}\n  ! {reason}"),
            Line::Advance(milliseconds) => writeln!(f, "advance {}", format_duration(*milliseconds)),
        })
    }
}

impl fmt::Debug for Scenario {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.to_string().lines()).finish()
    }
}

impl Serialize for Scenario {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

/// `1 agent`, `2 agents`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

//! A program, checked and compiled.

mod agents;
mod changes;
mod compiler;
mod counts_as;
mod effects;
mod lint;
mod lower;
mod norms;
mod strata;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use guildhall_logic::{
    self as logic, Diagnostic, Evaluation, Limits, Predicate, Severity, Span, Symbol, Term,
};

pub use agents::Agent;
pub(crate) use agents::Roster;
pub(crate) use effects::Action;
pub(crate) use lint::near;
pub(crate) use lower::Lowering;
pub(crate) use norms::Scheme;

use crate::{Error, Institution, Refusal, syntax};
use compiler::Compiler;

/// A compiled `.2opl` program, shared by any number of [`Institution`]s.
pub struct Program {
    pub(crate) logic: Arc<logic::Program>,
    pub(crate) roster: Roster,
    pub(crate) facts: Vec<Term>,
    pub(crate) actions: BTreeMap<Predicate, Action>,
    /// One for each standing query, by [`Stage`].
    pub(crate) tasks: Vec<Task>,
    /// Those in force at the start.
    pub(crate) schemes: Vec<Arc<Scheme>>,
    pub(crate) has_norms: bool,
    pub(crate) defined: BTreeSet<Predicate>,
    /// The predicates that counts-as rules conclude.
    pub(crate) concluded: BTreeSet<Predicate>,
    constants: BTreeSet<Term>,
    roles: Vec<Symbol>,
}

/// The order of the work in a step: a stage runs only while no earlier one has anything to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Stage {
    Closure,
    Rearming,
    Instantiation,
    InstanceChange,
    SchemeChange,
    Monitoring,
    /// SC-rules that found nothing to retract lose their turn.
    Forfeiture,
    Regimentation,
    Sanction,
    Consistency,
}

/// What to do about the answers of one standing query.
pub(crate) struct Task {
    pub(crate) stage: Stage,
    /// The query's outputs, in terms of which `work` is written.
    pub(crate) variables: Vec<Symbol>,
    pub(crate) work: Work,
    /// Names the rule in messages.
    pub(crate) label: Symbol,
}

pub(crate) enum Work {
    /// Keep `record`, and with it `fact`.
    Conclude {
        fact: Term,
        record: Term,
    },
    /// Drop `record`, and `fact` unless it has another.
    Withdraw {
        fact: Term,
        record: Term,
    },
    /// A condition has ceased to hold, so its rule may fire again.
    Rearm {
        record: Term,
    },
    /// Note that a rule has fired, take away instances, then add instances.
    Fire {
        record: Term,
        retracted: Vec<Term>,
        asserted: Vec<Term>,
    },
    /// Note that an SC-rule has fired, and change these schemes. `None` is `nil`.
    Amend {
        record: Term,
        revising: bool,
        retracted: Vec<Arc<Scheme>>,
        asserted: Vec<Option<Arc<Scheme>>>,
    },
    /// Record an instance's outcome, end it, or both.
    Judge {
        instance: Term,
        verdict: Option<Term>,
        ends: bool,
    },
    Regiment {
        line: usize,
        witness: Term,
    },
    Sanction {
        fact: Term,
    },
    Contradict {
        line: usize,
        fact: Term,
    },
}

impl Program {
    /// Compiles a program, or gives all its errors. [`check`] gives the warnings too.
    pub fn compile(text: &str, limits: Limits, evaluation: Evaluation) -> Result<Arc<Self>, Vec<Diagnostic>> {
        let (program, mut diagnostics) = build(text, limits, evaluation);
        diagnostics.retain(|diagnostic| diagnostic.severity == Severity::Error);
        program.ok_or(diagnostics)
    }

    /// The agents that may act, in the order declared. `None` if there is no `Agents:` section, so that anyone may.
    pub fn agents(&self) -> Option<&[Agent]> {
        self.roster.agents()
    }

    /// The roles that the `Roles:` section lists.
    pub fn roles(&self) -> &[Symbol] {
        &self.roles
    }

    /// The actions that effects describe, such as `upload(A,Id)`. The first argument is the caller.
    pub fn actions(&self) -> Vec<Term> {
        let effects = self.actions.values().flat_map(|action| &action.effects);
        effects.map(|effect| effect.action.clone()).collect::<BTreeSet<_>>().into_iter().collect()
    }

    /// The predicates that can ever hold.
    pub fn predicates(&self) -> impl Iterator<Item = &Predicate> {
        self.defined.iter()
    }

    /// The atoms, numbers and strings that the program's facts and rules have as arguments.
    pub fn constants(&self) -> impl Iterator<Item = &Term> {
        self.constants.iter()
    }
}

/// The errors and warnings in a program, in the order of the text. An initial state that the program's own rules
/// refuse is an error.
pub fn check(text: &str) -> Vec<Diagnostic> {
    let (program, mut diagnostics) = build(text, Limits::default(), Evaluation::Incremental);
    if let Some(Err(error)) = program.map(|program| Institution::new(program, "".into(), Limits::default())) {
        let line = match error {
            Error::Refused(Refusal::Regimented { line, .. } | Refusal::Inconsistent { line, .. }) => line,
            _ => 1,
        };
        let start = compiler::line_starts(text).get(line - 1).copied().unwrap_or_default();
        let end = text[start..].find(['\n', '\r']).map_or(text.len(), |length| start + length);
        diagnostics
            .push(Diagnostic::error(Span { start, end }, format!("the institution cannot start: {error}")));
        diagnostics.sort_by_key(|diagnostic| diagnostic.span.start);
    }
    diagnostics
}

fn build(text: &str, limits: Limits, evaluation: Evaluation) -> (Option<Arc<Program>>, Vec<Diagnostic>) {
    let (source, diagnostics) = syntax::parse(text);
    let (program, mut diagnostics) = Compiler::new(text, &source, diagnostics).run(limits, evaluation);
    diagnostics.sort_by(|one, other| (one.span, &one.message).cmp(&(other.span, &other.message)));
    diagnostics.dedup();
    (program.map(Arc::new), diagnostics)
}

/// A term with each of `variables` replaced by its value, and its arithmetic done. Any `_` is left.
pub(crate) fn fill(term: &Term, variables: &[Symbol], values: &[Term]) -> Term {
    let value = |name: &Symbol| values.get(variables.iter().position(|variable| variable == name)?).cloned();
    term.substitute(|name, _| value(name).unwrap_or_else(|| Term::variable(name))).evaluated(0)
}

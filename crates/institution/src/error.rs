//! Why a step is not taken.

use std::sync::Arc;

use guildhall_logic::{Predicate, Symbol, Term};

use crate::vocabulary::VIOL_BOTTOM;

/// A failed step. The transaction must be rolled back.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The program does not allow it.
    #[error(transparent)]
    Refused(#[from] Refusal),
    /// The action, or a stored state, is malformed.
    #[error("{0}")]
    Invalid(String),
    /// Evaluation passed a limit, as it does when rules never settle.
    #[error(transparent)]
    Limit(#[from] guildhall_logic::Error),
}

/// What a program has against an action, in the order in which it is looked for.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Refusal {
    /// `Agents:` does not declare the caller.
    #[error("{} is not one of the declared agents", Term::atom(.agent))]
    UnknownAgent {
        /// The caller.
        agent: Symbol,
    },
    /// No effect has the action's name and number of arguments.
    #[error("there is no action {action}{}", .near.as_ref().map(|near| format!("; did you mean {near}?")).unwrap_or_default())]
    UnknownAction {
        /// What was asked for.
        action: Predicate,
        /// A declared action that is much like it.
        near: Option<Predicate>,
    },
    /// The action's first argument is not the caller.
    #[error("the first argument of {action} must be the caller, {}", Term::atom(.agent))]
    NotCaller {
        /// The caller.
        agent: Symbol,
        /// What was asked for.
        action: Term,
    },
    /// The action takes place in an environment that is not on the caller's `@` list.
    #[error("{} may not act in the environment {}", Term::atom(.agent), Term::atom(.environment))]
    NoAccess {
        /// The caller.
        agent: Symbol,
        /// Where the action takes place.
        environment: Symbol,
    },
    /// No effect of the action has a precondition that holds.
    #[error("the precondition of {action} does not hold; it needs {needs}")]
    Precondition {
        /// What was asked for.
        action: Term,
        /// The preconditions, for people.
        needs: Arc<str>,
    },
    /// The effect has arithmetic on something that is not a number, or with no result, such as a division by zero.
    #[error("the effect of {action} needs {expression}, which has no value as a number")]
    NoValue {
        /// What was asked for.
        action: Term,
        /// The arithmetic, as far as it could be done.
        expression: Term,
    },
    /// The action would lead to `viol_bottom`, or to a fact that a counts-as rule denies.
    #[error("the rule on line {line} rules out a state in which {witness:#}")]
    Regimented {
        /// The line of the counts-as rule.
        line: usize,
        /// Its condition, as it would have held.
        witness: Term,
    },
    /// A sanction denies a fact that holds.
    #[error("the sanction on line {line} denies {fact}, which would hold")]
    Inconsistent {
        /// The line of the sanction rule.
        line: usize,
        /// The fact.
        fact: Term,
    },
}

impl Refusal {
    /// The refusal as a term, such as `precondition(embark)` or `viol_bottom`.
    pub fn reason(&self) -> Term {
        match self {
            Self::UnknownAgent { agent } => Term::compound("unknown_agent", [Term::atom(agent)]),
            Self::UnknownAction { action, .. } => {
                Term::compound("unknown_action", [Term::atom(&action.name)])
            }
            Self::NotCaller { agent, action } => {
                Term::compound("not_caller", [Term::atom(agent), action.clone()])
            }
            Self::NoAccess { agent, environment } => {
                Term::compound("no_access", [Term::atom(agent), Term::atom(environment)])
            }
            Self::Precondition { action, .. } => Term::compound("precondition", [action.clone()]),
            Self::NoValue { expression, .. } => Term::compound("no_value", [expression.clone()]),
            Self::Regimented { .. } => Term::atom(VIOL_BOTTOM),
            Self::Inconsistent { fact, .. } => Term::compound("inconsistent", [fact.clone()]),
        }
    }
}

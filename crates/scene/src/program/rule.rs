//! Compiled rules.

use guildhall_logic::{Symbol, Term};

#[derive(Debug)]
pub(crate) struct Rule {
    /// How messages name it.
    pub(crate) label: Symbol,
    /// Its variables by slot. The first is unused.
    pub(crate) variables: Vec<Term>,
    /// What an image calls each of them. A slot is this compiler's choice, so it is never stored.
    pub(crate) names: Vec<Term>,
    pub(crate) condition: Scope,
    pub(crate) updates: Vec<Update>,
    pub(crate) triggers: Vec<Trigger>,
    pub(crate) reads_time: bool,
}

/// A rule's condition, or the inside of a `not` or of a set.
#[derive(Debug)]
pub(crate) struct Scope {
    pub(crate) goals: Vec<Goal>,
    /// Whether the facts that it matches must satisfy their constraints. They need not if it looks at those itself.
    pub(crate) checked: bool,
}

#[derive(Debug)]
pub(crate) enum Goal {
    /// `number` orders the rule's literals.
    Fact {
        literal: Term,
        number: usize,
    },
    Compare(Term),
    /// A `free` one may be about any variable of the state; the others are about the facts matched so far.
    Constr {
        constraint: Term,
        free: bool,
    },
    Sat(Vec<Term>),
    /// `after` holds the bounds that the comparisons straight after it put on the time from below, each with
    /// whether it is strict. If `monotone`, nothing else in the condition depends on the time.
    Time {
        time: Term,
        after: Vec<(Term, bool)>,
        monotone: bool,
    },
    Or(Vec<Vec<Goal>>),
    Not(Scope),
    /// The variables in `shared` are used outside the set, and take the value that all members agree on.
    Set {
        result: Term,
        member: Term,
        scope: Scope,
        shared: Vec<Term>,
    },
}

#[derive(Debug)]
pub(crate) enum Update {
    /// A fact, or `constr(…)`.
    Add(Term),
    /// With a `_` in it, it takes every fact that fits, and not only those that the condition matched.
    Del { pattern: Term, every: bool },
}

/// A literal through which a change to the state reaches a rule.
#[derive(Debug)]
pub(crate) struct Trigger {
    pub(crate) pattern: Term,
    /// For a literal inside a `not` or a set: the position in the condition of what encloses it, and the slots of
    /// the variables that come from outside.
    pub(crate) enclosed: Option<(usize, Vec<usize>)>,
}

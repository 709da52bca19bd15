//! Norm instances, and what happens to them.

use std::fmt;

use guildhall_logic::{Symbol, Term};

/// What an instance asks of its agent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Modality {
    /// To bring the aim about.
    Obligation,
    /// Nothing; it may bring the aim about.
    Permission,
    /// Not to bring the aim about.
    Prohibition,
}

impl Modality {
    pub(crate) const ALL: [Self; 3] = [Self::Obligation, Self::Permission, Self::Prohibition];

    /// The NPL keyword.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Obligation => "obligation",
            Self::Permission => "permission",
            Self::Prohibition => "prohibition",
        }
    }

    pub(crate) fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|modality| modality.as_str() == name)
    }
}

impl fmt::Display for Modality {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

/// How an instance ended. A greater outcome outranks a lesser when several end together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Outcome {
    /// It lost its reason, or was a permission. Nobody is to blame.
    Inactive,
    /// The agent did not comply.
    Unfulfilled,
    /// The agent complied.
    Fulfilled,
}

impl Outcome {
    pub(crate) const ALL: [Self; 3] = [Self::Inactive, Self::Unfulfilled, Self::Fulfilled];

    /// The NPL keyword.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Fulfilled => "fulfilled",
            Self::Unfulfilled => "unfulfilled",
            Self::Inactive => "inactive",
        }
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

/// When an instance runs out.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Deadline {
    /// Once the clock is beyond this time, in milliseconds since the Unix epoch.
    At(i64),
    /// Once this formula holds.
    When(Term),
    /// It does not.
    Never,
}

/// An obligation, permission or prohibition that a norm has created.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Instance {
    /// Numbers the instances of one artifact in order of creation.
    pub id: u64,
    /// The id of the norm that created it.
    pub norm: Symbol,
    /// What is asked.
    pub modality: Modality,
    /// Of whom. A variable stands for anyone.
    pub agent: Term,
    /// The `while` formula as written, with the activation's bindings.
    pub maintenance: Term,
    /// What is to be, or must not be, brought about.
    pub aim: Term,
    /// When it runs out.
    pub deadline: Deadline,
}

impl Instance {
    /// An instance that was stored or sent. The terms are its agent, its `while` and its aim.
    #[doc(hidden)]
    pub fn new(id: u64, norm: Symbol, modality: Modality, terms: [Term; 3], deadline: Deadline) -> Self {
        let [agent, maintenance, aim] = terms;
        Self { id, norm, modality, agent, maintenance, aim, deadline }
    }

    /// The short form of transcripts, such as `obligation(ana,done(s,title,ana))`.
    pub fn to_term(&self) -> Term {
        Term::compound(self.modality.as_str(), [self.agent.clone(), self.aim.clone()])
    }

    /// Whether it binds this agent, by name or by leaving its agent open.
    pub fn concerns(&self, agent: impl AsRef<str>) -> bool {
        match &self.agent {
            Term::Atom(name) | Term::String(name) => name.as_str() == agent.as_ref(),
            other => matches!(other.thaw(), Term::Var(..)),
        }
    }
}

/// A `fail` norm whose condition holds.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Breach {
    /// The id of the norm.
    pub norm: Symbol,
    /// The argument of `fail`, with the condition's bindings.
    pub reason: Term,
}

/// Something that happened while an interpreter settled.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Event {
    /// An instance became active.
    Started(Instance),
    /// An instance ended.
    Ended(Instance, Outcome),
    /// A sanction rule fired.
    Sanction {
        /// Who is sanctioned.
        agent: Term,
        /// How.
        what: Term,
    },
    /// A `fail` norm was broken by something that could not be refused.
    Violation(Breach),
}

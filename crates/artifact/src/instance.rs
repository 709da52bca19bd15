//! Obligations, permissions and prohibitions in force.

use guildhall_logic::{Symbol, Term};
use guildhall_npl::{Deadline, Modality};
use serde::{Deserialize, Serialize};

use crate::{AgentId, error::named};

/// An obligation, permission or prohibition that a norm has created.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Instance {
    /// Tells it from the other instances of its artifact.
    pub id: u64,
    /// The norm that created it; `ngoal` for the obligation to achieve a goal.
    pub norm: Symbol,
    /// What the norm asks.
    pub modality: Modality,
    /// Whom it binds: an atom, or a variable if any agent may answer for it.
    pub agent: Term,
    /// It lasts while this formula holds.
    pub maintenance: Term,
    /// The formula to bring about, or to avoid.
    pub aim: Term,
    /// When it runs out.
    pub deadline: Deadline,
}

impl Instance {
    /// The short form of transcripts, such as `obligation(ana,done(s,title,ana))`.
    pub fn to_term(&self) -> Term {
        Term::compound(self.modality.as_str(), [self.agent.clone(), self.aim.clone()])
    }

    /// Whether it binds this agent, by name or by leaving its agent open.
    pub fn concerns(&self, agent: &AgentId) -> bool {
        match &self.agent {
            Term::Atom(name) | Term::String(name) => *name == agent.0,
            other => matches!(other.thaw(), Term::Var(..)),
        }
    }
}

named! {
    /// How an instance ended. A greater outcome outranks a lesser when several end together.
    Outcome {
        /// It lost its reason, or was a permission.
        Inactive "inactive",
        /// The agent did not comply.
        Unfulfilled "unfulfilled",
        /// The agent complied.
        Fulfilled "fulfilled",
    }
}

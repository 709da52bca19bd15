//! What a transaction did: for agents, and for a journal.

use guildhall_logic::{Symbol, Term};

use crate::{AgentId, ArtifactId, Fact, Instance, Kind, Outcome, TypeId, Writers, fact::agent_named};

/// One visible effect of a transaction on one artifact.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Change {
    /// Where it happened.
    pub artifact: ArtifactId,
    /// What happened.
    pub event: Event,
}

/// What happened to an artifact. Facts are reported net: one that came and went is not mentioned.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event {
    /// It was created. This comes before its other events.
    Created {
        /// What it is.
        kind: Kind,
        /// Its type in the specification, if it is a group or a scheme.
        type_id: Option<TypeId>,
        /// Who owns it.
        owner: AgentId,
    },
    /// It was destroyed. This comes after the end of its instances and the removal of its facts.
    Destroyed,
    /// It has a new owner.
    OwnerChanged(AgentId),
    /// Others may now add and remove its facts.
    WritersChanged(Writers),
    /// Its program was added to, amended, or replaced in a reorganisation.
    ProgramChanged,
    /// It now shows this fact.
    FactAdded(Fact),
    /// It no longer shows this fact.
    FactRemoved(Fact),
    /// An instance became active.
    InstanceStarted(Instance),
    /// An instance ended. One whose agent is open starts and ends a copy of itself
    /// for each agent that answers for it.
    InstanceEnded(Instance, Outcome),
    /// A sanction rule ran. The first time, a [`Fact::Sanction`] is added too.
    Sanction {
        /// Whom it falls on.
        agent: Term,
        /// What it is.
        what: Term,
    },
    /// A regimented norm was broken by something that cannot be refused: time, or an owner's force.
    Violation {
        /// The norm's id.
        norm: Symbol,
        /// The argument of its `fail`.
        reason: Term,
    },
}

impl Change {
    /// An event in an artifact.
    #[doc(hidden)]
    pub fn new(artifact: ArtifactId, event: Event) -> Self {
        Self { artifact, event }
    }

    /// The agent that the change is about, if it is about one.
    pub fn agent(&self) -> Option<AgentId> {
        match &self.event {
            Event::Created { owner, .. } | Event::OwnerChanged(owner) => Some(owner.clone()),
            Event::FactAdded(fact) | Event::FactRemoved(fact) => fact.agent(),
            Event::InstanceStarted(instance) | Event::InstanceEnded(instance, _) => {
                agent_named(&instance.agent)
            }
            Event::Sanction { agent, .. } => agent_named(agent),
            _ => None,
        }
    }

    /// Whether it is about this agent, or about an instance that any agent may answer for.
    pub fn concerns(&self, agent: &AgentId) -> bool {
        match &self.event {
            Event::InstanceStarted(instance) | Event::InstanceEnded(instance, _) => instance.concerns(agent),
            _ => self.agent().as_ref() == Some(agent),
        }
    }
}

/// The net change of one artifact's whole state.
///
/// To replay it on an image (an empty one for a new artifact), take out `removed` and then append
/// `added` in order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Delta {
    /// The artifact.
    pub artifact: ArtifactId,
    /// The artifact is gone, with all its facts; the lists are then empty.
    pub destroyed: bool,
    /// Facts that left its image.
    pub removed: Vec<Term>,
    /// Facts that joined its image.
    pub added: Vec<Term>,
}

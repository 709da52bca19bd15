//! The messages that make up a transaction.
//!
//! An artifact never reads another. It tells the other what it needs to know, in a [`Step`] that is
//! plain data, so the two need not be on one machine.

use std::collections::VecDeque;

use guildhall_logic::{Symbol, Term};

use crate::artifact::Design;
use crate::{AgentId, Artifact, ArtifactId, Command, Context, Continuity, Error, TypeId};

/// Something for one artifact to do.
pub(crate) enum Step {
    /// Carry out the command, which names this artifact.
    Perform,
    /// Take the command's agent out of all its roles or missions.
    Quit,
    /// Follow this design from now on, without your amendments.
    Succeed(Design, Continuity),
    Group(GroupStep),
    Scheme(SchemeStep),
}

/// What a command asks to be done with the link between a group and a scheme.
#[derive(Clone, Copy)]
pub(crate) enum Linking {
    Add,
    AddWhenFormed,
    Remove,
}

/// In these and in [`SchemeStep`], `authorised` says that the caller owns the other end of the link.
pub(crate) enum GroupStep {
    /// The scheme exists, and the caller may link it.
    Link {
        scheme: ArtifactId,
        linking: Linking,
    },
    /// Begin or cease to be responsible, with all your subgroups.
    Share {
        scheme: ArtifactId,
        responsible: bool,
    },
    /// You may be well formed now: take up the schemes that wait for that.
    TakeUpPending,
    SchemeDestroyed {
        scheme: ArtifactId,
    },
    /// A group asks to be your subgroup.
    RequestParent {
        child: ArtifactId,
        authorised: bool,
    },
    /// Pass the request on to your parent, so that it meets the child if it would make a cycle.
    CheckAncestry {
        child: ArtifactId,
        parent: ArtifactId,
    },
    ParentGranted {
        parent: ArtifactId,
    },
    ParentDestroyed,
    SubgroupJoined {
        child: ArtifactId,
        child_type: TypeId,
        well_formed: bool,
    },
    SubgroupFormation {
        child: ArtifactId,
        well_formed: bool,
    },
    SubgroupLeft {
        child: ArtifactId,
        authorised: bool,
    },
}

pub(crate) enum SchemeStep {
    RequestLink {
        group: ArtifactId,
        linking: Linking,
        authorised: bool,
    },
    /// The group has begun or ceased to wait until it is well formed.
    Pending {
        group: ArtifactId,
        pending: bool,
    },
    GroupJoined {
        group: ArtifactId,
        plays: Vec<Term>,
        broken: Vec<Symbol>,
    },
    GroupLeft {
        group: ArtifactId,
    },
    Play {
        play: Term,
        holds: bool,
    },
    /// A constraint that some norm's condition names has become broken, or mended, in the group.
    GroupConstraint {
        group: ArtifactId,
        constraint: Symbol,
        broken: bool,
    },
}

/// A command on its way through the artifacts.
pub(crate) struct Errand<'a> {
    pub(crate) context: &'a Context<'a>,
    pub(crate) command: &'a Command,
    steps: VecDeque<(ArtifactId, Step)>,
    postponed: VecDeque<(ArtifactId, Step)>,
}

impl<'a> Errand<'a> {
    pub(crate) fn new(context: &'a Context<'a>, command: &'a Command) -> Self {
        Self { context, command, steps: VecDeque::new(), postponed: VecDeque::new() }
    }

    pub(crate) fn send(&mut self, to: ArtifactId, step: Step) {
        self.steps.push_back((to, step));
    }

    pub(crate) fn tell_group(&mut self, group: ArtifactId, step: GroupStep) {
        self.send(group, Step::Group(step));
    }

    pub(crate) fn tell_scheme(&mut self, scheme: ArtifactId, step: SchemeStep) {
        self.send(scheme, Step::Scheme(step));
    }

    /// Sends a step that must not act on a passing state: it waits until no other is left.
    pub(crate) fn postpone(&mut self, group: ArtifactId, step: GroupStep) {
        self.postponed.push_back((group, Step::Group(step)));
    }

    pub(crate) fn next_step(&mut self) -> Option<(ArtifactId, Step)> {
        self.steps.pop_front().or_else(|| self.postponed.pop_front())
    }

    /// The agent in whose name the command is done.
    pub(crate) fn subject(&self) -> Term {
        self.command.subject().to_term()
    }

    pub(crate) fn caller(&self) -> &AgentId {
        &self.command.agent
    }

    pub(crate) fn acts_for_another(&self) -> bool {
        self.command.subject() != self.caller()
    }

    pub(crate) fn require_organisation_owner(&self) -> Result<(), Error> {
        if self.caller() == self.context.owner {
            return Ok(());
        }
        Err(Error::NotOwner { agent: self.caller().clone(), artifact: None })
    }

    /// Whether the caller owns the artifact or the organisation. Acting for another lends no rights.
    pub(crate) fn owns(&self, artifact: &Artifact) -> bool {
        self.caller() == self.context.owner || artifact.is_owned_by(self.caller())
    }

    pub(crate) fn require_owner(&self, artifact: &Artifact) -> Result<(), Error> {
        if self.owns(artifact) {
            return Ok(());
        }
        Err(Error::NotOwner { agent: self.caller().clone(), artifact: Some(artifact.id.clone()) })
    }

    pub(crate) fn not_participant(&self, artifact: &Artifact) -> Error {
        Error::NotParticipant { agent: self.caller().clone(), artifact: artifact.id.clone() }
    }
}

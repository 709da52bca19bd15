//! What agents ask of an organisation.

use guildhall_logic::Term;

use crate::{
    AgentId, ArgumentId, ArtifactId, Bounds, Continuity, Counted, GoalId, Kind, MissionId, MissionRoles,
    ReportId, RoleId, Successor, TypeId,
};

/// One operation by one agent: the unit of a transaction.
///
/// It prints as a scenario step, and [`Command::from_words`] reads one.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Command {
    /// Who asks.
    pub agent: AgentId,
    /// The artifact to act on or create. Leaving the organisation and reorganising it have none.
    pub artifact: Option<ArtifactId>,
    /// What is asked.
    pub operation: Operation,
    /// The agent in whose name it is done, if that is another. Only owners may act for others.
    pub acting_for: Option<AgentId>,
}

impl Command {
    /// An operation on an artifact, in the agent's own name.
    pub fn new(agent: AgentId, artifact: ArtifactId, operation: Operation) -> Self {
        Self { agent, artifact: Some(artifact), operation, acting_for: None }
    }

    /// Takes the agent out of every mission and role; see [`Operation::LeaveOrganisation`].
    pub fn leave_organisation(agent: AgentId, force: bool) -> Self {
        Self { agent, artifact: None, operation: Operation::LeaveOrganisation { force }, acting_for: None }
    }

    /// Moves the organisation to a new specification; see [`Operation::Reorganise`].
    pub fn reorganise(agent: AgentId, continuity: Continuity, successor: Successor) -> Self {
        Self {
            agent,
            artifact: None,
            operation: Operation::Reorganise { continuity, successor },
            acting_for: None,
        }
    }

    /// The same command in another agent's name.
    #[must_use]
    pub fn acting_for(mut self, agent: AgentId) -> Self {
        self.acting_for = Some(agent);
        self
    }

    /// The agent in whose name the operation is done.
    pub fn subject(&self) -> &AgentId {
        self.acting_for.as_ref().unwrap_or(&self.agent)
    }
}

/// The text of a program.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Source {
    /// What error messages call it, usually the name of its file.
    pub name: String,
    /// The program.
    pub text: String,
}

/// Who may add and remove the facts of a norms artifact, besides its owner and the organisation's.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Writers {
    /// Every agent.
    #[default]
    Anyone,
    /// These agents, of whom there may be none.
    Only(Vec<AgentId>),
}

/// Everything that an agent can do.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Operation {
    /// Creates a group.
    CreateGroup {
        /// Its type in the specification.
        group_type: TypeId,
    },
    /// Creates a scheme.
    CreateScheme {
        /// Its type in the specification.
        scheme_type: TypeId,
    },
    /// Creates a norms artifact.
    CreateNorms {
        /// The program that it runs.
        source: Source,
        /// An inner scope to run, with those around it, instead of the whole program.
        scope: Option<Term>,
    },
    /// Creates an institution.
    CreateInstitution {
        /// The `.2opl` program that it runs.
        source: Source,
    },
    /// Performs an action in an institution.
    Perform {
        /// A ground term. Its first argument, if it has any, is the agent.
        action: Term,
    },
    /// Creates a scene.
    CreateScene {
        /// The `.rules` program that it runs.
        source: Source,
    },
    /// Adds an attempt to the open round of a scene.
    Utter {
        /// A ground term whose first argument is the agent.
        illocution: Term,
    },
    /// Runs a scene's rules on what was uttered, and opens the next round. For owners.
    CloseRound,
    /// Drops what was uttered in a scene's open round, without running any rule. For owners.
    DiscardRound,
    /// Adds facts, rules and norms to a norms artifact's program. A norm replaces one with its id.
    LoadNorms {
        /// The program to add.
        source: Source,
        /// An inner scope to add, with those around it, instead of the whole program.
        scope: Option<Term>,
    },
    /// Adds a fact to a norms artifact or a scheme.
    AddFact {
        /// A ground literal.
        fact: Term,
    },
    /// Removes a fact that was added.
    RemoveFact {
        /// A ground literal.
        fact: Term,
    },
    /// Says who may add and remove a norms artifact's facts.
    SetWriters {
        /// Those who may from now on.
        writers: Writers,
    },
    /// Starts playing a role in a group.
    AdoptRole {
        /// The role.
        role: RoleId,
    },
    /// Stops playing a role in a group.
    LeaveRole {
        /// The role.
        role: RoleId,
    },
    /// Makes a group a subgroup, taking it from its present parent if it has one.
    SetParentGroup {
        /// The new parent.
        parent: ArtifactId,
    },
    /// Makes a group and its subgroups responsible for a scheme.
    AddScheme {
        /// The scheme.
        scheme: ArtifactId,
    },
    /// Ends the responsibility of a group and its subgroups for a scheme, or their wait for it.
    RemoveScheme {
        /// The scheme.
        scheme: ArtifactId,
    },
    /// Makes a group responsible for a scheme as soon as the group is well formed.
    AddSchemeWhenFormed {
        /// The scheme.
        scheme: ArtifactId,
    },
    /// Commits to a mission of a scheme.
    CommitMission {
        /// The mission.
        mission: MissionId,
    },
    /// Leaves a mission of a scheme.
    LeaveMission {
        /// The mission.
        mission: MissionId,
    },
    /// Reports that the agent has done a goal.
    GoalAchieved {
        /// The goal.
        goal: GoalId,
    },
    /// Marks a goal failed. It can still be achieved.
    GoalFailed {
        /// The goal.
        goal: GoalId,
    },
    /// Lets the scheme go on without a goal.
    GoalReleased {
        /// The goal.
        goal: GoalId,
    },
    /// Marks a goal satisfied, whoever has done it. For owners.
    GoalSatisfied {
        /// The goal.
        goal: GoalId,
    },
    /// Gives a value to an argument of a goal.
    SetArgument {
        /// The goal.
        goal: GoalId,
        /// The argument.
        name: ArgumentId,
        /// A ground term.
        value: Term,
    },
    /// Starts a goal afresh, with its subgoals and all that follows from them.
    ResetGoal {
        /// The goal.
        goal: GoalId,
    },
    /// Raises an exception of a notification policy.
    RaiseException {
        /// The exception.
        report: ReportId,
        /// One term for each argument that the report declares.
        arguments: Vec<Term>,
    },
    /// Gives an account of a notification policy.
    GiveAccount {
        /// The account.
        report: ReportId,
        /// One term for each argument that the report declares.
        arguments: Vec<Term>,
    },
    /// Changes the bounds of a role or a type of subgroup in one group, or of a mission in one scheme. For owners.
    SetCardinality {
        /// What is bounded.
        counted: Counted,
        /// Its bounds from now on.
        bounds: Bounds,
    },
    /// Lets one more role be played in one group. For owners.
    AddRole {
        /// A role of the specification, or a new one that extends only `soc`.
        role: RoleId,
        /// How many may play it; any number if absent.
        bounds: Option<Bounds>,
    },
    /// Gives one scheme a new mission, to which any number may commit. For owners.
    AddMission {
        /// Its name.
        mission: MissionId,
        /// Goals of the scheme; at least one.
        goals: Vec<GoalId>,
        /// Who may take it.
        roles: MissionRoles,
    },
    /// Moves every group and scheme to a new specification. For the organisation's owner.
    Reorganise {
        /// What becomes of active instances.
        continuity: Continuity,
        /// The new specification.
        successor: Successor,
    },
    /// Hands an artifact to another owner.
    SetOwner {
        /// The new owner.
        owner: AgentId,
    },
    /// Unlinks an artifact, makes its instances inactive and removes it.
    Destroy,
    /// Takes the agent out of every mission and role at once.
    LeaveOrganisation {
        /// Accept what that breaks as violations instead of refusing. For the organisation's owner.
        force: bool,
    },
}

impl Operation {
    /// The kind of artifact that it creates, if it creates one.
    #[doc(hidden)]
    pub fn creates(&self) -> Option<Kind> {
        match self {
            Self::CreateGroup { .. } => Some(Kind::Group),
            Self::CreateScheme { .. } => Some(Kind::Scheme),
            Self::CreateNorms { .. } => Some(Kind::Norms),
            Self::CreateInstitution { .. } => Some(Kind::Institution),
            Self::CreateScene { .. } => Some(Kind::Scene),
            _ => None,
        }
    }

    /// The program that it carries, if it carries one.
    #[doc(hidden)]
    pub fn source(&self) -> Option<&Source> {
        match self {
            Self::CreateNorms { source, .. }
            | Self::LoadNorms { source, .. }
            | Self::CreateInstitution { source }
            | Self::CreateScene { source } => Some(source),
            _ => None,
        }
    }
}

//! Typed views of an artifact's state.

use guildhall_logic::{Symbol, Term};

use crate::{
    AgentId, ArgumentId, ArtifactId, GoalId, Instance, MissionId, ReportId, RoleId, Source, TypeId, Writers,
    error::named,
};

named! {
    /// What an artifact is.
    #[non_exhaustive]
    Kind {
        /// Agents playing roles.
        Group "group",
        /// Agents committed to missions, achieving goals.
        Scheme "scheme",
        /// An NPL program of the user's own.
        Norms "norms",
        /// A `.2opl` program: effects, counts-as rules, sanctions, and norms that change.
        Institution "institution",
        /// A `.rules` program: production rules with constraints, applied in rounds.
        Scene "scene",
    }
}

/// An artifact at one moment.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct State {
    /// Its id.
    pub id: ArtifactId,
    /// Its owner.
    pub owner: AgentId,
    /// Its active instances, oldest first.
    pub instances: Vec<Instance>,
    /// What is particular to its kind.
    pub details: Details,
}

/// The part of a [`State`] that depends on the artifact's kind.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Details {
    /// A group.
    Group(GroupState),
    /// A scheme.
    Scheme(SchemeState),
    /// A norms artifact.
    Norms(NormsState),
    /// An institution.
    Institution(InstitutionState),
    /// A scene.
    Scene(SceneState),
}

/// How many there must and may be.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Bounds {
    /// The fewest.
    pub min: u32,
    /// The most, if there is a limit.
    pub max: Option<u32>,
}

/// A group at one moment.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct GroupState {
    /// Its type in the specification.
    pub type_id: TypeId,
    /// Whether its roles and subgroups are within their bounds, and its subgroups well formed.
    pub well_formed: bool,
    /// The roles that it lists, then any others that are played in it (with a maximum of 0).
    pub roles: Vec<RoleState>,
    /// The group of which it is a subgroup.
    pub parent: Option<ArtifactId>,
    /// The subgroup types that it lists, then any others that it has (with a maximum of 0).
    pub subgroups: Vec<SubgroupState>,
    /// The schemes for which it is responsible.
    pub schemes: Vec<ArtifactId>,
    /// The schemes for which it will be responsible once it is well formed.
    pub pending_schemes: Vec<ArtifactId>,
    /// The constraints that are broken and tolerated.
    pub violations: Vec<Symbol>,
}

/// A role in a group.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RoleState {
    /// The role.
    pub id: RoleId,
    /// How many players it takes.
    pub bounds: Bounds,
    /// Its direct players.
    pub players: Vec<AgentId>,
}

/// A group's subgroups of one type.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SubgroupState {
    /// The type.
    pub type_id: TypeId,
    /// How many it takes.
    pub bounds: Bounds,
    /// The subgroups.
    pub groups: Vec<ArtifactId>,
}

/// A scheme at one moment.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SchemeState {
    /// Its type in the specification.
    pub type_id: TypeId,
    /// Whether each mission is accomplished or within its bounds.
    pub well_formed: bool,
    /// Whether its root goal is satisfied.
    pub finished: bool,
    /// The groups that are responsible for it.
    pub groups: Vec<ArtifactId>,
    /// Its missions, and those of its monitoring scheme.
    pub missions: Vec<MissionState>,
    /// Its goals, each before its subgoals.
    pub goals: Vec<GoalState>,
    /// The exceptions that stand raised.
    pub exceptions: Vec<ReportState>,
    /// The accounts that stand given.
    pub accounts: Vec<ReportState>,
    /// The constraints that are broken and tolerated.
    pub violations: Vec<Symbol>,
    /// The facts that its owner added, and its sanctions.
    pub facts: Vec<Term>,
}

/// A mission in a scheme.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MissionState {
    /// The mission.
    pub id: MissionId,
    /// How many agents it takes.
    pub bounds: Bounds,
    /// The agents committed to it.
    pub agents: Vec<AgentId>,
    /// Whether all its goals are satisfied.
    pub accomplished: bool,
}

/// A goal in a scheme.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct GoalState {
    /// The goal.
    pub id: GoalId,
    /// The goal in whose plan it is.
    pub parent: Option<GoalId>,
    /// How it stands.
    pub status: GoalStatus,
    /// The agents who have done it.
    pub done_by: Vec<AgentId>,
    /// The arguments that have a value: the one set, or else the specification's default.
    pub arguments: Vec<(ArgumentId, Term)>,
}

named! {
    /// How a goal stands.
    #[non_exhaustive]
    GoalStatus {
        /// None of the others.
        Waiting "waiting",
        /// Agents can work on it.
        Enabled "enabled",
        /// Enough agents have done it, or its plan is complete.
        Satisfied "satisfied",
        /// An agent marked it failed.
        Failed "failed",
        /// The scheme goes on without it.
        Released "released",
    }
}

/// An exception that was raised, or an account that was given.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ReportState {
    /// The report.
    pub id: ReportId,
    /// Who made it.
    pub agent: AgentId,
    /// What it says.
    pub arguments: Vec<Term>,
}

/// A norms artifact at one moment.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NormsState {
    /// The programs that it was created with and has loaded, in order.
    pub sources: Vec<Source>,
    /// Who may add and remove facts.
    pub writers: Writers,
    /// The facts added at run time, and its sanctions.
    pub facts: Vec<Term>,
}

/// An institution at one moment. Its facts, norm instances among them, are in [`Artifact::facts`](crate::Artifact::facts).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct InstitutionState {
    /// The program that it runs.
    pub source: Source,
    /// How many agents the program declares, unless any agent may act.
    pub agent_count: Option<usize>,
    /// The actions that can be performed, such as `upload(A,Id)`.
    pub actions: Vec<Term>,
    /// The labels of the norm schemes in force.
    pub norms: Vec<Symbol>,
}

/// A scene at one moment. Its facts and constraints are in [`Artifact::facts`](crate::Artifact::facts).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SceneState {
    /// The program that it runs.
    pub source: Source,
    /// The number of the open round, from 1.
    pub round: u64,
    /// The time at which its rules last ran, in milliseconds since it was created.
    pub time: i64,
    /// How many milliseconds a round lasts, if a timer closes rounds.
    pub round_length: Option<u64>,
}

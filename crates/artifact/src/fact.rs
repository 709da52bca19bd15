//! The facts that artifacts show.

use std::fmt;

use guildhall_logic::{Symbol, Term};

use crate::{AgentId, ArgumentId, ArtifactId, GoalId, MissionId, Modality, ReportId, RoleId};

/// A fact that an artifact shows. It prints as in transcripts.
///
/// Both ends of a link show it: the group and the scheme [`Fact::Responsible`], the child and the
/// parent [`Fact::Subgroup`]. Every other fact of a group or scheme is shown by one artifact.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the fields are the arguments of the term that each variant names")]
pub enum Fact {
    /// `play(Agent,Role,Group)`
    Play { agent: AgentId, role: RoleId, group: ArtifactId },
    /// `subgroup(Child,Parent)`
    Subgroup { child: ArtifactId, parent: ArtifactId },
    /// `responsible(Group,Scheme)`
    Responsible { group: ArtifactId, scheme: ArtifactId },
    /// `well_formed(Artifact)`
    WellFormed { artifact: ArtifactId },
    /// `committed(Agent,Mission,Scheme)`
    Committed { agent: AgentId, mission: MissionId, scheme: ArtifactId },
    /// `done(Scheme,Goal,Agent)`
    Done { scheme: ArtifactId, goal: GoalId, agent: AgentId },
    /// `enabled(Scheme,Goal)`
    Enabled { scheme: ArtifactId, goal: GoalId },
    /// `satisfied(Scheme,Goal)`
    Satisfied { scheme: ArtifactId, goal: GoalId },
    /// `failed(Scheme,Goal)`
    Failed { scheme: ArtifactId, goal: GoalId },
    /// `released(Scheme,Goal)`
    Released { scheme: ArtifactId, goal: GoalId },
    /// `argument(Scheme,Goal,Name,Value)`
    Argument { scheme: ArtifactId, goal: GoalId, name: ArgumentId, value: Term },
    /// `raised(Scheme,Report,Agent,Arguments)`
    Raised { scheme: ArtifactId, report: ReportId, agent: AgentId, arguments: Vec<Term> },
    /// `account(Scheme,Report,Agent,Arguments)`
    Account { scheme: ArtifactId, report: ReportId, agent: AgentId, arguments: Vec<Term> },
    /// `violation(Artifact,Constraint)`: the constraint is broken, and that is tolerated.
    Violation { artifact: ArtifactId, constraint: Symbol },
    /// `sanction(Agent,What)`
    Sanction { agent: Term, what: Term },
    /// `obligation(Label,Aim,Deadline)` or `prohibition(Label,Aim,Deadline)`, in an institution. It names no
    /// agent, and rules can rewrite it, which is why it is a fact and not an [`Instance`](crate::Instance).
    NormInstance { modality: Modality, label: Term, aim: Term, deadline: Term },
    /// A fact that an agent added, or any other fact of an institution.
    Added(Term),
}

impl Fact {
    /// The fact as transcripts show it.
    pub fn to_term(&self) -> Term {
        macro_rules! term {
            ($name:literal $(, $id:ident)* $(; $last:expr)?) => {
                Term::compound($name, [$($id.to_term(),)* $($last)?])
            };
        }
        match self {
            Self::Play { agent, role, group } => term!("play", agent, role, group),
            Self::Subgroup { child, parent } => term!("subgroup", child, parent),
            Self::Responsible { group, scheme } => term!("responsible", group, scheme),
            Self::WellFormed { artifact } => term!("well_formed", artifact),
            Self::Committed { agent, mission, scheme } => term!("committed", agent, mission, scheme),
            Self::Done { scheme, goal, agent } => term!("done", scheme, goal, agent),
            Self::Enabled { scheme, goal } => term!("enabled", scheme, goal),
            Self::Satisfied { scheme, goal } => term!("satisfied", scheme, goal),
            Self::Failed { scheme, goal } => term!("failed", scheme, goal),
            Self::Released { scheme, goal } => term!("released", scheme, goal),
            Self::Argument { scheme, goal, name, value } => {
                term!("argument", scheme, goal, name; value.clone())
            }
            Self::Raised { scheme, report, agent, arguments } => {
                term!("raised", scheme, report, agent; Term::list(arguments.clone()))
            }
            Self::Account { scheme, report, agent, arguments } => {
                term!("account", scheme, report, agent; Term::list(arguments.clone()))
            }
            Self::Violation { artifact, constraint } => {
                term!("violation", artifact; Term::Atom(constraint.clone()))
            }
            Self::Sanction { agent, what } => Term::compound("sanction", [agent.clone(), what.clone()]),
            Self::NormInstance { modality, label, aim, deadline } => {
                Term::compound(modality.as_str(), [label, aim, deadline].map(Term::clone))
            }
            Self::Added(fact) => fact.clone(),
        }
    }

    /// The agent that the fact is about, if it is about one.
    pub fn agent(&self) -> Option<AgentId> {
        match self {
            Self::Play { agent, .. }
            | Self::Committed { agent, .. }
            | Self::Done { agent, .. }
            | Self::Raised { agent, .. }
            | Self::Account { agent, .. } => Some(agent.clone()),
            Self::Sanction { agent, .. } => agent_named(agent),
            _ => None,
        }
    }
}

/// The agent that a term of a user's program names, if it names one.
pub(crate) fn agent_named(term: &Term) -> Option<AgentId> {
    match term {
        Term::Atom(name) | Term::String(name) => AgentId::new(name.as_str()).ok(),
        _ => None,
    }
}

impl fmt::Display for Fact {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_term().fmt(f)
    }
}

//! The normative section: norms, and the management of the built-in constraints.

use std::collections::BTreeMap;
use std::fmt;

use serde::Serialize;

use super::{Formula, MissionId, NormId, RoleId, SchemeType};

/// Ties a role to a mission.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Norm {
    /// Its name. Several norms may share one, and all apply. One written without an id is given a fresh one.
    pub id: NormId,
    /// Its `type`.
    pub kind: NormKind,
    /// The role whose players it addresses, with the players of roles that extend it.
    pub role: RoleId,
    /// The scheme, if the mission was written `scheme.mission`; otherwise it applies in every scheme that
    /// has the mission.
    pub scheme: Option<SchemeType>,
    /// The mission.
    pub mission: MissionId,
    /// Its `time-constraint` in milliseconds, one year unless written; `None` is no deadline.
    pub time_constraint: Option<u64>,
    /// When it applies; `None` is always, which is also how `condition="true"` is read.
    pub condition: Option<Condition>,
    /// Its properties.
    pub properties: Vec<super::Property>,
}

impl Norm {
    /// Whether this norm is about `mission`, as defined by `scheme`.
    pub fn concerns(&self, scheme: &SchemeType, mission: &MissionId) -> bool {
        self.mission == *mission && self.scheme.as_ref().is_none_or(|own| own == scheme)
    }
}

/// The `type` of a norm.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum NormKind {
    /// Players of the role must commit to the mission while it needs agents.
    Obligation,
    /// Players of the role may commit to the mission.
    Permission,
}

/// When a norm applies.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Condition {
    /// While this formula holds in the scheme.
    Formula(Formula),
    /// `#name`: while this constraint is broken in the scheme or a responsible group.
    Broken(Constraint),
    /// `#goal_non_compliance`: once an obligation to achieve a goal is unfulfilled.
    GoalNonCompliance,
}

macro_rules! constraints {
    ($($(#[$doc:meta])* $variant:ident = $name:literal,)*) => {
        /// A constraint that every group or every scheme is under.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
        #[non_exhaustive]
        pub enum Constraint {
            $($(#[$doc])* #[serde(rename = $name)] $variant,)*
        }

        impl Constraint {
            /// Every constraint: those of groups, then those of schemes.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// Its name in properties, `#name` conditions, refusals and violations.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }
    };
}

constraints! {
    /// An agent plays a role that the group does not list.
    RoleInGroup = "role_in_group",
    /// A role has more than its maximum of players.
    RoleCardinality = "role_cardinality",
    /// An agent plays two roles that are not compatible.
    RoleCompatibility = "role_compatibility",
    /// A subgroup is of a type that its parent does not list.
    SubgroupInGroup = "subgroup_in_group",
    /// A group has more than its maximum of subgroups of one type.
    SubgroupCardinality = "subgroup_cardinality",
    /// A group that is not well formed is responsible for a scheme.
    WellFormedResponsible = "well_formed_responsible",
    /// An agent is committed to a mission that none of its roles is tied to.
    MissionPermission = "mission_permission",
    /// A mission has more than its maximum of agents.
    MissionCardinality = "mission_cardinality",
    /// An agent has left a mission that is not accomplished.
    MissionLeft = "mission_left",
    /// An agent achieves a goal of no mission it is committed to.
    AchieveNotCommitted = "ach_not_committed_goal",
    /// An agent achieves a goal that is neither enabled nor satisfied.
    AchieveNotEnabled = "ach_not_enabled_goal",
    /// An agent fails a goal that is not enabled.
    FailNotEnabled = "fail_not_enabled_goal",
    /// An agent raises or gives a report that the scheme does not have.
    ReportUnknown = "exc_unknown",
    /// An agent raises or gives a report that none of its missions is charged with.
    ReportAgentNotAllowed = "exc_agent_not_allowed",
    /// A report is raised or given while its policy's condition does not hold.
    ReportConditionNotHolding = "exc_condition_not_holding",
    /// A report lacks one of its arguments.
    ReportArgumentMissing = "exc_arg_missing",
    /// A report has an argument that it does not declare.
    ReportArgumentUnknown = "exc_arg_unknown",
    /// A report has an argument with a variable in it.
    ReportArgumentNotGround = "exc_arg_not_ground",
    /// An agent achieves a raise goal before raising its report.
    ReportNotRaised = "ach_thr_goal_exc_not_raised",
}

impl Constraint {
    /// The constraint with this [name](Self::name).
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|constraint| constraint.name() == name)
    }

    /// Whether groups, rather than schemes, are under it.
    pub fn is_structural(self) -> bool {
        self <= Self::WellFormedResponsible
    }
}

impl fmt::Display for Constraint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// What happens when an operation would break a constraint.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Management {
    /// The operation is refused.
    #[default]
    Fail,
    /// The operation is accepted, and a violation shows while the constraint is broken.
    Prohibition,
    /// The operation is accepted.
    Ignore,
}

/// The [`Management`] of every constraint.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct ManagementPolicy {
    /// The `default_management` property.
    pub default: Management,
    /// The constraints that have a property of their own.
    pub overrides: BTreeMap<Constraint, Management>,
}

impl ManagementPolicy {
    /// How `constraint` is managed.
    pub fn of(&self, constraint: Constraint) -> Management {
        self.overrides.get(&constraint).copied().unwrap_or(self.default)
    }
}

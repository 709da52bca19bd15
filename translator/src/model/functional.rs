//! The functional section: schemes, goals, plans, missions and notification policies.

use std::ops::Index;

use guildhall_logic::Term;
use serde::{Serialize, Serializer};

use super::{ArgumentId, Cardinality, GoalId, MissionId, PolicyId, Property, ReportId, SchemeType};

/// A type of scheme. Index it with a [`GoalIndex`] to get a goal.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Scheme {
    /// Its name, unique in the specification.
    pub id: SchemeType,
    /// The root of its main goal tree.
    pub root: GoalIndex,
    /// Every goal, once each: those of the main tree and those of reports.
    pub goals: Vec<Goal>,
    /// Its missions, with distinct ids.
    pub missions: Vec<Mission>,
    /// Its notification policies, with distinct ids.
    pub policies: Vec<NotificationPolicy>,
    /// Another scheme, whose goals and missions its instances also have. The two share no goal, mission,
    /// policy or report id. The other scheme's own monitoring scheme is not added.
    pub monitoring_scheme: Option<SchemeType>,
    /// Its properties.
    pub properties: Vec<Property>,
}

impl Scheme {
    /// The goal with this id, found by a linear search.
    pub fn goal(&self, id: &GoalId) -> Option<&Goal> {
        self.goals.iter().find(|goal| goal.id == *id)
    }

    /// The mission with this id.
    pub fn mission(&self, id: &MissionId) -> Option<&Mission> {
        self.missions.iter().find(|mission| mission.id == *id)
    }
}

impl Index<GoalIndex> for Scheme {
    type Output = Goal;

    fn index(&self, index: GoalIndex) -> &Goal {
        &self.goals[index.get()]
    }
}

/// The place of a goal in its own scheme's [`Scheme::goals`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(transparent)]
pub struct GoalIndex(pub(crate) u32);

impl GoalIndex {
    /// The position in [`Scheme::goals`].
    pub fn get(self) -> usize {
        self.0 as usize
    }
}

/// A goal.
///
/// Its preconditions are `depends_on`, and either its plan's or, for a leaf, `follows`.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Goal {
    /// Its name, unique in the scheme.
    pub id: GoalId,
    /// Its `type`.
    pub kind: GoalKind,
    /// Its `min`: how many agents must achieve it.
    pub min: Option<u32>,
    /// Its `ttf` in milliseconds, one year unless written; `None` is no deadline.
    pub time_to_fulfil: Option<u64>,
    /// Its `ds`.
    pub description: Option<String>,
    /// Its `location`.
    pub location: Option<String>,
    /// Its arguments, with distinct ids.
    pub arguments: Vec<GoalArgument>,
    /// The goals that its `depends-on` elements name, without repeats.
    pub depends_on: Vec<GoalIndex>,
    /// How it is decomposed; `None` for a leaf.
    pub plan: Option<Plan>,
    /// The goal whose plan has it; the last such goal, if its id is used twice. Parents form no cycle.
    pub parent: Option<GoalIndex>,
    /// The previous sibling in the nearest enclosing sequence in which it, or its ancestor, is not first.
    /// This is a precondition of a leaf only.
    pub follows: Option<GoalIndex>,
    /// Its part in a report, if it lies outside the main tree. Subgoals inherit it.
    pub duty: Option<Box<ReportDuty>>,
    /// Its properties.
    pub properties: Vec<Property>,
}

impl Goal {
    /// The goals that it waits for: all of the first list, and one of the second unless that is empty.
    pub fn preconditions(&self) -> (Vec<GoalIndex>, Vec<GoalIndex>) {
        let (mut all, mut any) = (self.depends_on.clone(), Vec::new());
        match &self.plan {
            None => all.extend(self.follows),
            Some(plan) => match plan.operator {
                PlanOperator::Sequence => all.extend(plan.subgoals.last()),
                PlanOperator::Parallel => all.extend(&plan.subgoals),
                PlanOperator::Choice => any.extend(&plan.subgoals),
            },
        }
        for list in [&mut all, &mut any] {
            list.sort_unstable();
            list.dedup();
        }
        (all, any)
    }

    /// How many agents must do it, given whether any mission has it. `None` is all who are committed to one.
    pub fn needed(&self, in_mission: bool) -> Option<u32> {
        self.min.or((self.kind == GoalKind::Achievement).then_some(1)).or((!in_mission).then_some(0))
    }
}

/// The `type` of a goal.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum GoalKind {
    /// Each committed agent must do it.
    #[default]
    Performance,
    /// The committed agents must see that it is satisfied.
    Achievement,
    /// It is pursued while the scheme lasts, and obliges nobody.
    Maintenance,
}

/// An argument of a goal.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct GoalArgument {
    /// Its name.
    pub id: ArgumentId,
    /// Its value until one is set: a ground term, or a string if the `value` written is not one.
    #[serde(serialize_with = "optional_term")]
    pub default: Option<Term>,
}

/// The decomposition of a goal.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Plan {
    /// How the subgoals combine.
    pub operator: PlanOperator,
    /// The subgoals as written: at least one, and a goal whose id is used twice may repeat.
    pub subgoals: Vec<GoalIndex>,
    /// Its `success-rate`, which enforces nothing.
    pub success_rate: Option<f64>,
    /// Its properties.
    pub properties: Vec<Property>,
}

/// How the subgoals of a plan combine.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum PlanOperator {
    /// All of them, one after another.
    Sequence,
    /// All of them, in any order.
    Parallel,
    /// Any one of them.
    Choice,
}

/// A set of goals to which an agent commits.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Mission {
    /// Its name.
    pub id: MissionId,
    /// How many agents commit to it in a well-formed scheme.
    pub cardinality: Cardinality,
    /// Its goals, without repeats.
    pub goals: Vec<GoalIndex>,
    /// The missions it is preferred to, which enforces nothing.
    pub preferred: Vec<MissionId>,
    /// Its properties.
    pub properties: Vec<Property>,
}

/// When exceptions are raised, or accounts given, about a goal.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct NotificationPolicy {
    /// Its name.
    pub id: PolicyId,
    /// Its `type`.
    pub kind: PolicyKind,
    /// The goal it is about.
    pub target: GoalIndex,
    /// When it applies; `None` is always.
    pub condition: Option<Formula>,
    /// Its reports, whose ids are unique in the scheme.
    pub reports: Vec<Report>,
    /// Its properties.
    pub properties: Vec<Property>,
}

/// The `type` of a notification policy.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum PolicyKind {
    /// Its reports are raised and handled.
    #[default]
    Exception,
    /// Its reports are requested, given and treated.
    Accountability,
}

/// An exception or an account.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// Its name.
    pub id: ReportId,
    /// The terms that must come with it.
    pub arguments: Vec<ReportArgument>,
    /// Its top-level goals. Each has a [`Goal::duty`] and no parent.
    pub goals: Vec<GoalIndex>,
}

/// The name and arity of a term that must come with a report.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct ReportArgument {
    /// The term's functor.
    pub id: ArgumentId,
    /// Its number of arguments.
    pub arity: u32,
}

/// The part that a goal plays in a report.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ReportDuty {
    /// The element that introduced it.
    pub kind: DutyKind,
    /// The position of its policy in [`Scheme::policies`].
    pub policy: usize,
    /// The position of its report in [`NotificationPolicy::reports`].
    pub report: usize,
    /// What must also hold for it to be enabled; `None` is nothing.
    pub when: Option<Formula>,
}

/// The kinds of goal in a report.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum DutyKind {
    /// `raise-goal`: raise the exception.
    Raise,
    /// `handle-goal`: deal with the exception.
    Handle,
    /// `context-goal`: what comes before a request for the account.
    Context,
    /// `requesting-goal`: ask for the account.
    Requesting,
    /// `accounting-goal`: give the account.
    Accounting,
    /// `treatment-goal`: act on the account.
    Treatment,
}

/// An NPL formula from the file, whose syntax and built-ins have been checked. It serialises as its text.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Formula {
    /// As written, without surrounding spaces. It may hold comments and line ends.
    pub text: std::sync::Arc<str>,
    /// As parsed.
    pub term: Term,
}

impl Serialize for Formula {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.text)
    }
}

fn optional_term<S: Serializer>(term: &Option<Term>, serializer: S) -> Result<S::Ok, S::Error> {
    term.as_ref().map(Term::to_string).serialize(serializer)
}

//! A scheme and its monitoring scheme as one set of goals, missions and reports, numbered from 0.

use guildhall_artifact::{self as artifact, GoalId, MissionId, ReportId};
use guildhall_logic::Term;
use guildhall_translator::model::{self, Cardinality, DutyKind, GoalKind, RoleId, Specification};

/// Empty when a group is examined with no scheme.
#[derive(Default)]
pub(super) struct Outline {
    pub(super) root: usize,
    pub(super) goals: Vec<Goal>,
    pub(super) missions: Vec<Mission>,
    pub(super) reports: Vec<Report>,
}

pub(super) struct Goal {
    pub(super) id: GoalId,
    /// How many must do it; `None` is all who are committed.
    pub(super) needed: Option<usize>,
    /// Its plan alone satisfies it.
    pub(super) automatic: bool,
    /// Its obligations aim at its satisfaction, not at the agent's own part.
    pub(super) collective: bool,
    /// The missions that have it.
    pub(super) team: Vec<usize>,
    pub(super) preconditions: Vec<usize>,
    pub(super) parent: Option<usize>,
    pub(super) duty: Option<Duty>,
}

pub(super) struct Duty {
    pub(super) kind: DutyKind,
    pub(super) report: usize,
    pub(super) when: Option<Term>,
}

pub(super) struct Mission {
    pub(super) id: MissionId,
    pub(super) bounds: Cardinality,
    pub(super) monitoring: bool,
    pub(super) goals: Vec<usize>,
    /// The roles that a norm ties to it, and those that extend them.
    pub(super) roles: Vec<RoleId>,
    /// The conditions of those norms.
    pub(super) conditions: Vec<model::Condition>,
}

pub(super) struct Report {
    pub(super) id: ReportId,
    pub(super) condition: Option<Term>,
    pub(super) arguments: Vec<model::ReportArgument>,
    /// All its goals, subgoals too.
    pub(super) goals: Vec<usize>,
}

impl Outline {
    pub(super) fn new(
        specification: &Specification,
        scheme: &model::Scheme,
    ) -> Result<Self, artifact::Error> {
        let mut outline = Self { root: scheme.root.get(), ..Self::default() };
        for (position, part) in specification.parts_of(scheme).enumerate() {
            outline.add(specification, part, position > 0)?;
        }
        Ok(outline)
    }

    fn add(
        &mut self,
        specification: &Specification,
        part: &model::Scheme,
        monitoring: bool,
    ) -> Result<(), artifact::Error> {
        let first = self.goals.len();
        let place = |goal: &model::GoalIndex| first + goal.get();

        let mut teams = vec![Vec::new(); part.goals.len()];
        for mission in &part.missions {
            mission.goals.iter().for_each(|goal| teams[goal.get()].push(self.missions.len()));
            let norms = || specification.norms.iter().filter(|norm| norm.concerns(&part.id, &mission.id));
            // Each role comes after those it extends, so one pass finds all the heirs.
            let mut roles: Vec<RoleId> = Vec::new();
            for role in &specification.roles {
                if norms().any(|norm| norm.role == role.id) || role.extends.iter().any(|r| roles.contains(r))
                {
                    roles.push(role.id.clone());
                }
            }
            self.missions.push(Mission {
                id: MissionId::new(mission.id.as_str())?,
                bounds: mission.cardinality,
                monitoring,
                goals: mission.goals.iter().map(place).collect(),
                roles,
                conditions: norms().filter_map(|norm| norm.condition.clone()).collect(),
            });
        }

        let mut first_reports = Vec::new();
        for policy in &part.policies {
            first_reports.push(self.reports.len());
            for report in &policy.reports {
                self.reports.push(Report {
                    id: ReportId::new(report.id.as_str())?,
                    condition: policy.condition.as_ref().map(|condition| condition.term.clone()),
                    arguments: report.arguments.clone(),
                    goals: Vec::new(),
                });
            }
        }

        for (goal, team) in part.goals.iter().zip(teams) {
            let collective = goal.kind == GoalKind::Achievement;
            let needed = goal.needed(!team.is_empty()).map(|needed| needed as usize);
            let duty = goal.duty.as_ref().map(|duty| Duty {
                kind: duty.kind,
                report: first_reports[duty.policy] + duty.report,
                when: duty.when.as_ref().map(|when| when.term.clone()),
            });
            if let Some(duty) = &duty {
                self.reports[duty.report].goals.push(self.goals.len());
            }
            let (all, any) = goal.preconditions();
            self.goals.push(Goal {
                id: GoalId::new(goal.id.as_str())?,
                needed,
                automatic: needed == Some(0) && goal.plan.is_some(),
                collective,
                team,
                preconditions: all.iter().chain(&any).map(place).collect(),
                parent: goal.parent.as_ref().map(place),
                duty,
            });
        }
        Ok(())
    }

    /// The goals of a report that are of one kind.
    pub(super) fn duties(&self, report: usize, kind: DutyKind) -> impl Iterator<Item = usize> {
        let is_kind =
            move |goal: &usize| self.goals[*goal].duty.as_ref().is_some_and(|duty| duty.kind == kind);
        self.reports[report].goals.iter().copied().filter(is_kind)
    }

    /// The missions whose agents may make a report, as `Raise` or `Accounting` says.
    pub(super) fn reporters(&self, report: usize, kind: DutyKind) -> Vec<usize> {
        self.duties(report, kind).flat_map(|goal| self.goals[goal].team.iter().copied()).collect()
    }

    /// The most agents that a mission has to find, to be within its bounds and to satisfy its goals.
    pub(super) fn demand(&self, mission: usize) -> usize {
        let mission = &self.missions[mission];
        let needed = mission.goals.iter().filter_map(|goal| self.goals[*goal].needed);
        needed.chain([1, mission.bounds.min as usize]).max().unwrap_or(1)
    }
}

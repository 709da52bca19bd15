//! Why an instance is active, a goal is in its state, or an artifact is not well formed.

use guildhall_logic::{Symbol, Term};
use guildhall_npl::Support;

use crate::artifact::Design;
use crate::{
    Artifact, ArtifactId, Bounds, Details, Entity, Error, GoalId, GoalStatus, GroupState, Limits, Modality,
    SchemeState, engine,
};

const MOST_REASONS: usize = 200;
const MOST_NAMES: usize = 8;

/// What to explain about an artifact.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Subject {
    /// Whether the group or scheme is well formed.
    Formation,
    /// The state of a goal.
    Goal(GoalId),
    /// The active instance with this id.
    Instance(u64),
}

/// An answer to "why?".
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Explanation {
    /// One sentence.
    pub summary: String,
    /// What it rests on.
    pub reasons: Vec<Reason>,
    /// For an instance: the norm that created it, as NPL.
    pub norm: Option<String>,
    /// For an instance: the values of the variables of the norm's condition.
    pub bindings: Vec<(Symbol, Term)>,
}

/// One part of an [`Explanation`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reason {
    /// A sentence for people.
    pub message: String,
    /// The formula that holds, if the reason is one.
    pub formula: Option<Term>,
    /// A goal to ask about next.
    pub goal: Option<GoalId>,
    /// An artifact to ask about next.
    pub artifact: Option<ArtifactId>,
}

impl From<String> for Reason {
    fn from(message: String) -> Self {
        Self { message, ..Self::default() }
    }
}

impl Explanation {
    fn new(summary: String, reasons: Vec<Reason>) -> Self {
        Self { summary, reasons, ..Self::default() }
    }
}

impl Artifact {
    /// Explains something about it, and changes nothing.
    #[doc(hidden)]
    pub fn explain(&mut self, subject: &Subject, now: i64, limits: &Limits) -> Result<Explanation, Error> {
        self.engine.begin(now, engine::limits(limits));
        let explanation = match (subject, self.state().details) {
            (Subject::Instance(id), _) => self.explain_instance(*id),
            (Subject::Goal(goal), Details::Scheme(scheme)) => self.explain_goal(goal, &scheme),
            (Subject::Formation, Details::Scheme(scheme)) => {
                Ok(self.formation(scheme.well_formed, staffing(&scheme)))
            }
            (Subject::Formation, Details::Group(group)) => self.explain_group(&group),
            (Subject::Goal(_), _) => {
                Err(Error::invalid(format!("{} is not a scheme, so it has no goals", self.id)))
            }
            (Subject::Formation, _) => Err(Error::invalid(format!(
                "{} is neither a group nor a scheme: ask about an instance",
                self.id
            ))),
        };
        self.engine.rollback();
        explanation.map(|mut explanation| {
            explanation.reasons.truncate(MOST_REASONS);
            explanation
        })
    }

    /// The values of `X` in a formula about the generated program, in which `G` stands for `about`.
    pub(crate) fn ask(&mut self, formula: &str, about: &Term) -> Result<Vec<Symbol>, Error> {
        let formula = guildhall_logic::parse_term(formula).map_err(|fault| Error::invalid(fault.message))?;
        let formula = formula
            .substitute(|name, _| if name.as_str() == "G" { about.clone() } else { Term::variable(name) });
        let answers = self.run(|interpreter| interpreter.query(&formula, usize::MAX))?;
        let wanted = answers.into_iter().flatten().filter(|(name, _)| name.as_str() == "X");
        Ok(wanted.filter_map(|(_, value)| value.as_atom().cloned()).collect())
    }

    fn formation(&self, well_formed: bool, reasons: Vec<Reason>) -> Explanation {
        let summary =
            format!("{} {} is {}well formed", self.kind(), self.id, if well_formed { "" } else { "not " });
        Explanation::new(summary, if well_formed { Vec::new() } else { reasons })
    }

    fn explain_group(&mut self, group: &GroupState) -> Result<Explanation, Error> {
        let roles = group
            .roles
            .iter()
            .map(|role| outside(&format!("role {}", role.id), role.players.len(), "player", role.bounds));
        let types = group.subgroups.iter().map(|kind| {
            outside(&format!("type {}", kind.type_id), kind.groups.len(), "subgroup", kind.bounds)
        });
        let mut reasons: Vec<_> = roles.chain(types).flatten().collect();
        for child in self
            .ask("subgroup(X, _, G) & not subgroup_well_formed(X)", &self.this())?
            .into_iter()
            .map(ArtifactId)
        {
            reasons.push(Reason {
                artifact: Some(child.clone()),
                ..format!("subgroup {child} is not well formed").into()
            });
        }
        Ok(self.formation(group.well_formed, reasons))
    }

    fn explain_goal(&mut self, id: &GoalId, scheme: &SchemeState) -> Result<Explanation, Error> {
        let known = scheme.goals.iter().map(|goal| goal.id.as_str());
        let goal = scheme
            .goals
            .iter()
            .find(|goal| goal.id == *id)
            .ok_or_else(|| Error::not_found(Entity::Goal, id.as_str(), known))?;
        let mut reasons: Vec<Reason> = Vec::new();
        reasons.extend(
            (!goal.done_by.is_empty())
                .then(|| format!("it has been done by {}", listed(&goal.done_by)).into()),
        );
        match goal.status {
            GoalStatus::Waiting => reasons.extend(self.hindrances(&id.to_term(), scheme)?),
            GoalStatus::Enabled | GoalStatus::Failed => reasons.push(self.awaited(&id.to_term())?.into()),
            GoalStatus::Satisfied | GoalStatus::Released => {}
        }
        Ok(Explanation::new(format!("goal {id} in {} is {}", self.id, goal.status), reasons))
    }

    /// Who could satisfy a goal that may be worked on.
    fn awaited(&mut self, goal: &Term) -> Result<String, Error> {
        const IN_MISSION: &str = "nopl_goal(G, Team, _, _, _, _) & nopl_team(Team, M)";
        let agents = self.ask(&format!("{IN_MISSION} & committed(X, M, _) & not done(_, G, X)"), goal)?;
        let missions = self.ask(&format!("{IN_MISSION} & X = M"), goal)?;
        Ok(match (agents.is_empty(), missions.is_empty()) {
            (false, _) => format!("it can still be achieved by {}", listed(&agents)),
            (true, false) => format!("it needs another agent to commit to {}", listed(&missions)),
            (true, true) => "no mission has it, so nobody is asked to achieve it".to_owned(),
        })
    }

    fn hindrances(&mut self, goal: &Term, scheme: &SchemeState) -> Result<Vec<Reason>, Error> {
        let mut reasons = Vec::new();
        for (formula, wording) in [
            (
                "(nopl_after(G, X) | nopl_all_of(G, X)) & not satisfied(_, X) & not released(_, X)",
                "it waits for goal",
            ),
            (
                "nopl_one_of(G, X) & not nopl_chosen(G) & not released(_, X)",
                "it waits for one of its choices, such as",
            ),
        ] {
            let goals = self.ask(formula, goal)?.into_iter().map(GoalId);
            reasons.extend(
                goals
                    .map(|other| Reason { goal: Some(other.clone()), ..format!("{wording} {other}").into() }),
            );
        }
        for report in self.ask("nopl_held_back(G) & nopl_duty(G, _, X, _)", goal)? {
            reasons.push(format!("it belongs to report {report}, which does not call for it now").into());
        }
        if !scheme.well_formed && self.ask("X = G & nopl_monitoring_goal(G)", goal)?.is_empty() {
            reasons.push(Reason {
                artifact: Some(self.id.clone()),
                ..format!("scheme {} is not well formed", self.id).into()
            });
            reasons.extend(staffing(scheme));
        }
        if reasons.is_empty() {
            reasons
                .push("it needs no achievers and has no plan, so nothing will satisfy it".to_owned().into());
        }
        Ok(reasons)
    }

    fn explain_instance(&mut self, id: u64) -> Result<Explanation, Error> {
        let missing = Error::NotFound { entity: Entity::Instance, name: id.to_string(), suggestion: None };
        let why = self.run(|interpreter| interpreter.justify(id))?.ok_or(missing)?;
        let generated = !matches!(self.design, Design::Norms);
        let is_plumbing = |part: &Term| {
            part.functor()
                .is_some_and(|name| name.as_str().starts_with("nopl_") || name.as_str() == "scheme_id")
        };
        let shown =
            why.supports.iter().filter(|support| !(generated && support.term().parts().any(is_plumbing)));
        let verb = match why.instance.modality {
            Modality::Obligation => "must bring about",
            Modality::Permission => "may bring about",
            Modality::Prohibition => "must not bring about",
        };
        let cause = if why.applies { "applies" } else { "applied, and its `while` still holds" };
        let summary = format!(
            "{} {verb} {}, because norm {} {cause}",
            why.instance.agent,
            why.instance.aim,
            Term::atom(&why.instance.norm)
        );
        Ok(Explanation {
            summary,
            reasons: shown.map(support).collect(),
            norm: Some(why.norm),
            bindings: why.bindings,
        })
    }
}

fn support(support: &Support) -> Reason {
    let term = support.term().clone();
    let (message, formula) = match support {
        Support::Absent(_) => (format!("{term} does not hold"), term.negated()),
        Support::Stated(_) => (format!("the program states {term}"), term),
        Support::Added(_) => (format!("{term} is a fact"), term),
        _ => (format!("{term} holds"), term),
    };
    Reason { formula: Some(formula), ..message.into() }
}

/// The missions that keep a scheme from being well formed, and whether anybody could take them.
fn staffing(scheme: &SchemeState) -> Vec<Reason> {
    let open = scheme.missions.iter().filter(|mission| !mission.accomplished);
    let reasons = open.filter_map(|mission| {
        outside(&format!("mission {}", mission.id), mission.agents.len(), "agent", mission.bounds)
    });
    reasons
        .chain(scheme.groups.is_empty().then(|| "no group is responsible for the scheme".to_owned().into()))
        .collect()
}

fn outside(what: &str, count: usize, noun: &str, bounds: Bounds) -> Option<Reason> {
    let has = format!("{what} has {count} {noun}{}", if count == 1 { "" } else { "s" });
    match bounds.max {
        _ if count < bounds.min as usize => Some(format!("{has} and needs {}", bounds.min).into()),
        Some(max) if count > max as usize => Some(format!("{has} and allows {max}").into()),
        _ => None,
    }
}

fn listed(names: &[impl ToString]) -> String {
    let shown: Vec<_> = names.iter().take(MOST_NAMES).map(ToString::to_string).collect();
    match names.len() - shown.len() {
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

//! What an agent might do next in an artifact.

use guildhall_logic::{Symbol, Term};

use crate::artifact::Design;
use crate::language::Engine;
use crate::vocabulary::P;
use crate::{AgentId, Artifact, Error, GoalId, Limits, MissionId, Operation, ReportId, RoleId, engine};

impl Artifact {
    /// The operations on roles, missions, goals and reports that would change something for an agent, and an
    /// institution's actions that have no free argument but the agent. Whether the norms allow one is for a dry run
    /// to say. A report's arguments are zeros, in place of the agent's own.
    #[doc(hidden)]
    pub fn candidates(
        &mut self,
        agent: &AgentId,
        now: i64,
        limits: &Limits,
    ) -> Result<Vec<Operation>, Error> {
        if let Engine::Other(language) = &self.engine {
            return Ok(language.candidates(agent));
        }
        self.engine.begin(now, engine::limits(limits));
        let candidates = match self.design {
            Design::Group(_) => self.role_candidates(&agent.to_term()),
            Design::Scheme(_) => self.scheme_candidates(&agent.to_term()),
            _ => Ok(Vec::new()),
        };
        self.engine.rollback();
        candidates
    }

    fn role_candidates(&mut self, agent: &Term) -> Result<Vec<Operation>, Error> {
        let adopt = self
            .ask("nopl_role(X) & not play(G, X, _)", agent)?
            .into_iter()
            .map(|role| Operation::AdoptRole { role: RoleId(role) });
        Ok(adopt
            .chain(
                self.ask("play(G, X, _)", agent)?
                    .into_iter()
                    .map(|role| Operation::LeaveRole { role: RoleId(role) }),
            )
            .collect())
    }

    fn scheme_candidates(&mut self, agent: &Term) -> Result<Vec<Operation>, Error> {
        const OWN: &str = "nopl_goal(X, Team, _, _, _, _) & nopl_team(Team, M) & committed(G, M, _)";
        const OPEN: &str = "enabled(_, X) & not satisfied(_, X)";
        type Make = fn(Symbol) -> Operation;
        let kinds: [(String, Make); 6] = [
            ("nopl_mission(X) & not committed(G, X, _)".into(), |id| Operation::CommitMission {
                mission: MissionId(id),
            }),
            (format!("{OPEN} & not done(_, X, G) & not not ({OWN})"), |id| Operation::GoalAchieved {
                goal: GoalId(id),
            }),
            (format!("{OPEN} & not failed(_, X) & not not ({OWN})"), |id| Operation::GoalFailed {
                goal: GoalId(id),
            }),
            (format!("{OPEN} & not released(_, X) & not not ({OWN})"), |id| Operation::GoalReleased {
                goal: GoalId(id),
            }),
            (format!("(satisfied(_, X) | failed(_, X) | released(_, X)) & not not ({OWN})"), |id| {
                Operation::ResetGoal { goal: GoalId(id) }
            }),
            ("committed(G, X, _)".into(), |id| Operation::LeaveMission { mission: MissionId(id) }),
        ];
        let mut candidates = Vec::new();
        for (formula, make) in kinds {
            candidates.extend(self.ask(&formula, agent)?.into_iter().map(make));
        }
        for (kind, made) in [("raise", &P.raised), ("accounting", &P.account)] {
            let formula = format!("nopl_duty(Goal, {kind}, X, _) & not not ({})", OWN.replace('X', "Goal"));
            let mut reports = self.ask(&formula, agent)?;
            reports.sort();
            reports.dedup();
            for id in reports
                .into_iter()
                .filter(|id| self.rows(made, &[Some(Term::atom(id)), Some(agent.clone())]).next().is_none())
            {
                let (arguments, report) = (self.blank_arguments(&id), ReportId(id));
                candidates.push(match kind {
                    "raise" => Operation::RaiseException { report, arguments },
                    _ => Operation::GiveAccount { report, arguments },
                });
            }
        }
        Ok(candidates)
    }

    fn blank_arguments(&self, report: &Symbol) -> Vec<Term> {
        // No real report has more, and a specification could ask for billions.
        const MOST: usize = 64;
        let Design::Scheme(scheme) = &self.design else { return Vec::new() };
        let reports = scheme.parts().flat_map(|part| &part.policies).flat_map(|policy| &policy.reports);
        let declared =
            reports.filter(|other| other.id.symbol() == report).flat_map(|report| &report.arguments);
        declared
            .map(|argument| {
                Term::compound(
                    argument.id.symbol(),
                    vec![Term::number(0.0); MOST.min(argument.arity as usize)],
                )
            })
            .collect()
    }
}

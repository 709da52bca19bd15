//! The operations of a scheme. They change facts; its NOPL program judges them.

use guildhall_logic::Term;

use crate::artifact::Design;
use crate::step::{Errand, GroupStep, SchemeStep};
use crate::vocabulary::{P, fact};
use crate::{Artifact, Error, Event, Operation, ReportId, input};

impl Artifact {
    pub(crate) fn perform_as_scheme(&mut self, errand: &Errand) -> Result<(), Error> {
        let operation = &errand.command.operation;
        let Design::Scheme(scheme) = &self.design else { return Err(self.unsupported(operation)) };
        let (agent, this) = (errand.subject(), self.this());
        match operation {
            Operation::CommitMission { mission } => {
                let mission = scheme.mission(mission)?;
                self.remove(&fact!(left_mission(agent.clone(), mission.clone(), this.clone())))?;
                self.add(&fact!(committed(agent, mission, this)))?;
            }
            Operation::LeaveMission { mission } => self.leave_mission(&agent, scheme.mission(mission)?)?,
            Operation::GoalAchieved { goal } => {
                let goal = scheme.goal(goal)?;
                self.judge(&[fact!(achieving(agent.clone(), goal.clone()))])?;
                self.add(&fact!(done(this, goal, agent)))?;
            }
            Operation::GoalFailed { goal } => {
                self.require_participant(errand)?;
                let goal = scheme.goal(goal)?;
                self.judge(&[fact!(failing(agent, goal.clone()))])?;
                self.add(&fact!(failed(this, goal)))?;
            }
            Operation::GoalReleased { goal } => {
                self.require_participant(errand)?;
                let goal = scheme.goal(goal)?;
                self.remove(&fact!(failed(this.clone(), goal.clone())))?;
                self.add(&fact!(released(this, goal)))?;
            }
            Operation::GoalSatisfied { goal } => {
                errand.require_owner(self)?;
                self.add(&fact!(satisfied(this, scheme.goal(goal)?)))?;
            }
            Operation::SetArgument { goal, name, value } => {
                self.require_participant(errand)?;
                input::check_ground(value, &errand.context.limits)?;
                let goal = scheme.goal(goal)?;
                let argument = fact!(argument(goal.clone(), name.to_term(), value.clone()));
                if !self.holds(&argument) {
                    self.remove_all(&P.argument, &[Some(goal), Some(name.to_term())])?;
                    self.add(&argument)?;
                }
            }
            Operation::ResetGoal { goal } => {
                self.require_participant(errand)?;
                let scheme = scheme.clone();
                self.reset(scheme.graph(), scheme.goal_position(goal)?)?;
            }
            Operation::RaiseException { report, arguments } => {
                let arguments = self.judge_report("raise", report, arguments, errand)?;
                self.add(&fact!(raised(report.to_term(), agent, arguments)))?;
            }
            Operation::GiveAccount { report, arguments } => {
                let arguments = self.judge_report("accounting", report, arguments, errand)?;
                self.add(&fact!(account(report.to_term(), agent, arguments)))?;
            }
            other => return Err(self.unsupported(other)),
        }
        Ok(())
    }

    pub(crate) fn take_as_scheme(&mut self, step: SchemeStep, errand: &mut Errand) -> Result<(), Error> {
        match step {
            SchemeStep::RequestLink { group, linking, authorised } => {
                if !authorised {
                    errand.require_owner(self)?;
                }
                errand.tell_group(group, GroupStep::Link { scheme: self.id.clone(), linking });
            }
            SchemeStep::Pending { group, pending } => {
                self.set(&fact!(pending_group(group.to_term())), pending)?;
            }
            SchemeStep::GroupJoined { group, plays, broken } => {
                self.add(&fact!(responsible(group.to_term(), self.this())))?;
                for play in &plays {
                    self.add(play)?;
                }
                for constraint in broken {
                    self.add(&fact!(group_broken(group.to_term(), Term::Atom(constraint))))?;
                }
            }
            SchemeStep::GroupLeft { group } => {
                self.remove(&fact!(responsible(group.to_term(), self.this())))?;
                self.remove_all(&P.play, &[None, None, Some(group.to_term())])?;
                self.remove_all(&P.group_broken, &[Some(group.to_term())])?;
            }
            SchemeStep::Play { play, holds } => {
                self.set(&play, holds)?;
            }
            SchemeStep::GroupConstraint { group, constraint, broken } => {
                self.set(&fact!(group_broken(group.to_term(), Term::Atom(constraint))), broken)?;
            }
        }
        Ok(())
    }

    /// Before destruction: has its groups forget it.
    pub(crate) fn unlink_scheme(&self, errand: &mut Errand) {
        for group in self.linked(&P.responsible, 0).into_iter().chain(self.linked(&P.pending_group, 0)) {
            errand.tell_group(group, GroupStep::SchemeDestroyed { scheme: self.id.clone() });
        }
    }

    pub(crate) fn leave_missions(&mut self, agent: &Term) -> Result<(), Error> {
        let missions: Vec<_> =
            self.rows(&P.committed, &[Some(agent.clone())]).map(|row| row[1].clone()).collect();
        missions.into_iter().try_for_each(|mission| self.leave_mission(agent, mission))
    }

    fn leave_mission(&mut self, agent: &Term, mission: Term) -> Result<(), Error> {
        if self.remove(&fact!(committed(agent.clone(), mission.clone(), self.this())))? {
            self.add(&fact!(left_mission(agent.clone(), mission, self.this())))?;
        }
        Ok(())
    }

    fn require_participant(&self, errand: &Errand) -> Result<(), Error> {
        if errand.owns(self) || self.involves(errand.caller()) {
            Ok(())
        } else {
            Err(errand.not_participant(self))
        }
    }

    /// Lets the program judge an operation, from facts that describe it and are gone afterwards.
    fn judge(&mut self, description: &[Term]) -> Result<(), Error> {
        let lapses =
            self.run(|interpreter| interpreter.suppose(description, |state| state.facts(&P.lapse, &[])))?;
        for row in &lapses {
            if let [Term::Atom(norm), reason] = &row[..] {
                self.progress.notices.push(Event::Violation { norm: norm.clone(), reason: reason.clone() });
            }
        }
        Ok(())
    }

    /// Judges the making of a report by an agent with a goal of this kind, and gives its arguments as a list.
    fn judge_report(
        &mut self,
        kind: &str,
        report: &ReportId,
        arguments: &[Term],
        errand: &Errand,
    ) -> Result<Term, Error> {
        let list = Term::list(arguments.iter().cloned());
        input::check_term(&list, &errand.context.limits)?;
        let mut description = vec![fact!(reporting(errand.subject(), report.to_term(), Term::atom(kind)))];
        description.extend(arguments.iter().map(|argument| {
            let (name, arity) = argument.predicate().map_or_else(
                || (argument.freeze(), 0),
                |predicate| (Term::Atom(predicate.name), predicate.arity),
            );
            let state = Term::atom(if argument.is_ground() { "ground" } else { "open" });
            fact!(giving(name, Term::number(arity as f64), state))
        }));
        self.judge(&description)?;
        Ok(list.freeze())
    }
}

//! Whether an agent can hold an obligation that regimentation forbids it to fulfil.

use guildhall_artifact::{self as artifact, AgentId, Command, Instance, Modality, Operation, Organisation};
use guildhall_logic::{Symbol, Term};
use guildhall_translator::model::DutyKind;

use super::focus::Interest;
use super::model::Model;
use super::reach::{Reach, holds, reach};
use super::reading::Reading;
use super::search::{Search, Sight};
use super::stage::Stage;
use super::{Context, moves, samples};
use crate::options::{Cut, Meter};
use crate::report::Line;
use crate::{Answer, Check, Finding};

/// An obligation that cannot be fulfilled.
struct Bind {
    obligation: Term,
    /// The agent's attempt, up to the step that is refused, and why that is. Without one, it takes other agents.
    attempt: Option<(Vec<Line>, String)>,
}

struct Examiner<'a> {
    context: &'a Context<'a>,
    stage: &'a Stage,
    meter: &'a Meter<'a>,
}

pub(super) fn check(context: &Context<'_>, stage: &Stage, meter: &Meter<'_>) -> Result<Finding, Cut> {
    let name = stage.subject.as_str();
    let finding = |answer, summary| Finding::new(Check::Obligations, name, answer, summary, meter);
    let examiner = Examiner { context, stage, meter };
    let interest = Interest {
        goals: vec![stage.outline.root],
        prospects: true,
        obligations: true,
        ..Interest::default()
    };
    let mut run = match reach(
        context,
        stage,
        &interest,
        &|state, model| Ok(examiner.bind(state, model)?.is_some()),
        meter,
    )? {
        Reach::Reached(run) => run,
        Reach::Unreachable { bounds, .. } => {
            let summary = format!("every obligation in scheme {name} can be fulfilled");
            return Ok(finding(Answer::Holds, summary).within(bounds));
        }
    };
    if examiner.bind(&mut run.state, None)?.is_some() {
        run = run.shortened(stage, |state| Ok(examiner.bind(state, None)?.is_some()));
    }
    if let Some(Bind { obligation, attempt: Some((lines, refusal)) }) = examiner.bind(&mut run.state, None)? {
        let summary = format!("in scheme {name}, an agent is refused what {obligation} asks: {refusal}");
        return Ok(finding(Answer::Fails, summary).shown_by([run.scenario(stage), lines].concat()));
    }
    let model = super::reach::exact(context, stage, &interest, meter)?;
    let bind = examiner.bind(&mut run.state, Some(&model))?;
    let bind = bind.ok_or_else(|| Cut::Other("two searches from one state disagree".to_owned()))?;
    let summary = format!("in scheme {name}, no legal steps can fulfil {}", bind.obligation);
    Ok(finding(Answer::Fails, summary).within(model.bounds.clone()).shown_by(run.scenario(stage)))
}

impl Examiner<'_> {
    /// The first obligation in force that cannot be fulfilled. Without a model, only a refusal shows that.
    fn bind(&self, state: &mut Organisation, model: Option<&Model<'_>>) -> Result<Option<Bind>, Cut> {
        let instances =
            state.artifact(&self.stage.subject).map(|scheme| scheme.instances()).unwrap_or_default();
        for instance in instances.iter().filter(|instance| instance.modality == Modality::Obligation) {
            let obligation = instance.to_term();
            if let Some(commands) = self.own_steps(instance, state)? {
                if let Some(attempt) = refusal(state, &commands)? {
                    return Ok(Some(Bind { obligation, attempt: Some(attempt) }));
                }
            } else if let Some(model) = model
                && !self.can_come_about(instance, state, model)?
            {
                return Ok(Some(Bind { obligation, attempt: None }));
            }
        }
        Ok(None)
    }

    /// The operations by which the agent alone fulfils an obligation, if there are such.
    fn own_steps(&self, instance: &Instance, state: &mut Organisation) -> Result<Option<Vec<Command>>, Cut> {
        let (stage, outline, this) = (self.stage, &self.stage.outline, self.stage.subject.to_term());
        let Some(agent) = instance.agent.as_atom().and_then(|agent| AgentId::new(agent.as_str()).ok()) else {
            return Ok(None);
        };
        let find = |name: &Term| outline.goals.iter().find(|goal| goal.id.to_term() == *name);
        let goal = match (instance.aim.functor().map(Symbol::as_str), instance.aim.args()) {
            (Some("committed"), [who, name, scheme]) if *who == instance.agent && *scheme == this => {
                let mission = outline.missions.iter().find(|mission| mission.id.to_term() == *name);
                let commit = mission.map(|mission| Operation::CommitMission { mission: mission.id.clone() });
                return Ok(commit.map(|commit| vec![stage.command(&agent, commit)]));
            }
            (Some("done"), [scheme, name, who]) if *who == instance.agent && *scheme == this => find(name),
            (Some("satisfied"), [_, name]) if instance.norm.as_str() == "ngoal" => {
                find(name).filter(|goal| goal.needed == Some(1))
            }
            _ => None,
        };
        let Some(goal) = goal else { return Ok(None) };
        let achieve = stage.command(&agent, Operation::GoalAchieved { goal: goal.id.clone() });
        let Some(duty) = goal.duty.as_ref().filter(|duty| duty.kind == DutyKind::Raise) else {
            return Ok(Some(vec![achieve]));
        };
        let mut commands = vec![achieve.clone()];
        let formulas: Vec<_> = self.context.formulas().collect();
        for arguments in samples::arguments(&outline.reports[duty.report].arguments, &formulas) {
            if refusal(state, &commands)?.is_none() {
                break;
            }
            commands = vec![
                stage.command(&agent, moves::operation(stage, duty.report, duty.kind, arguments)),
                achieve.clone(),
            ];
        }
        Ok(Some(commands))
    }

    /// Whether any legal steps, of any agents, make the aim true while the obligation lasts.
    fn can_come_about(
        &self,
        instance: &Instance,
        state: &Organisation,
        model: &Model<'_>,
    ) -> Result<bool, Cut> {
        let aim = instance.aim.thaw();
        // No operation bears on a fact that the owner adds, so no regimentation of one stands in its way.
        if Reading::of([&aim], &self.context.own).outside {
            return Ok(true);
        }
        let judge = |state: &mut Organisation| {
            let lasts = state
                .artifact(&self.stage.subject)
                .is_some_and(|scheme| scheme.instances().iter().any(|other| other.id == instance.id));
            Ok(if holds(self.stage, state, &aim)? {
                Sight::Found
            } else if lasts {
                Sight::Onward
            } else {
                Sight::End
            })
        };
        match Search::new(model, state, &judge, self.meter).alone().finish()? {
            Some(_) => Ok(true),
            None => model.doubt().map_or(Ok(false), Err),
        }
    }
}

/// The steps up to the first command that is refused, and the reason for people.
fn refusal(state: &mut Organisation, commands: &[Command]) -> Result<Option<(Vec<Line>, String)>, Cut> {
    let (mut copy, mut lines) = ((commands.len() > 1).then(|| state.clone()), Vec::new());
    for command in commands {
        match copy.as_mut().map_or_else(|| state.dry_run(command), |copy| copy.execute(command)) {
            Ok(_) => lines.push(Line::Do(command.clone())),
            Err(artifact::Error::Refused(refusal)) => {
                lines.push(Line::Refused(command.clone(), refusal.reason.to_string()));
                return Ok(Some((lines, refusal.message)));
            }
            Err(error) => return Err(error.into()),
        }
    }
    Ok(None)
}

//! Whether a scheme can be staffed and finished, and its goals enabled.

use std::collections::BTreeSet;

use guildhall_artifact::Organisation;
use guildhall_logic::Term;

use super::Context;
use super::focus::Interest;
use super::layout::across;
use super::reach::{Reach, Run, holds, reach};
use super::stage::Stage;
use crate::options::{Cut, Meter};
use crate::{Answer, Check, Finding};

pub(super) fn finished(stage: &Stage) -> Term {
    Term::compound("is_finished", [stage.subject.to_term()])
}

fn reach_formula(
    context: &Context<'_>,
    stage: &Stage,
    formula: &Term,
    interest: &Interest,
    meter: &Meter<'_>,
) -> Result<Reach, Cut> {
    reach(context, stage, interest, &|state, _| holds(stage, state, formula), meter)
}

fn watching(formula: &Term) -> Interest {
    Interest { formulas: vec![formula.clone()], ..Interest::default() }
}

pub(super) fn completion(context: &Context<'_>, stage: &Stage, meter: &Meter<'_>) -> Result<Finding, Cut> {
    let name = stage.subject.as_str();
    let finding = |answer, summary| Finding::new(Check::Completion, name, answer, summary, meter);
    let interest = Interest { goals: vec![stage.outline.root], ..Interest::default() };
    Ok(match reach_formula(context, stage, &finished(stage), &interest, meter)? {
        Reach::Reached(run) => {
            finding(Answer::Holds, format!("scheme {name} can be finished")).shown_by(run.scenario(stage))
        }
        Reach::Unreachable { bounds, furthest } => {
            let mut failure =
                finding(Answer::Fails, format!("scheme {name} cannot be finished")).within(bounds);
            if let Some(mut run) = furthest {
                failure.culprits = obstacles(stage, &mut run.state)?;
                failure.summary += &stuck_at(&failure.culprits);
                failure = failure.shown_by(run.scenario(stage));
            }
            failure
        }
    })
}

pub(super) fn stuck_at(goals: &[String]) -> String {
    if goals.is_empty() { String::new() } else { format!(": it gets no further than {}", listed(goals)) }
}

/// The goals that the root waits for and that themselves wait for no other, or else for one another.
pub(super) fn obstacles(stage: &Stage, state: &mut Organisation) -> Result<Vec<String>, Cut> {
    let goals = &stage.outline.goals;
    let mut open = Vec::new();
    for goal in goals {
        open.push(!holds(stage, state, &stage.about("satisfied", goal.id.to_term()))?);
    }
    let (mut pending, mut awaited, mut first) = (vec![stage.outline.root], BTreeSet::new(), BTreeSet::new());
    while let Some(at) = pending.pop() {
        if open[at] && awaited.insert(at) {
            let is_enabled = holds(stage, state, &stage.about("enabled", goals[at].id.to_term()))?;
            if is_enabled || goals[at].preconditions.iter().all(|other| !open[*other]) {
                first.insert(at);
            } else {
                pending.extend(&goals[at].preconditions);
            }
        }
    }
    if first.is_empty() {
        first = awaited.into_iter().filter(|at| !goals[*at].automatic).collect();
    }
    Ok(first.into_iter().map(|at| goals[at].id.to_string()).collect())
}

pub(super) fn staffing(context: &Context<'_>, stage: &Stage, meter: &Meter<'_>) -> Result<Finding, Cut> {
    let name = stage.subject.as_str();
    let finding = |answer, summary| Finding::new(Check::Staffing, name, answer, summary, meter);
    // Each mission alone is a far smaller question than all together, and names the culprit.
    let (mut short, mut limits) = (Vec::new(), Vec::new());
    let formed = Term::compound("well_formed", [stage.subject.to_term()]);
    if let Some(run) = super::reach::sketch(
        context,
        stage,
        &watching(&formed),
        &|state, _| holds(stage, state, &formed),
        meter,
    )? {
        return Ok(finding(Answer::Holds, format!("scheme {name} can become well formed"))
            .shown_by(run.scenario(stage)));
    }
    for mission in
        stage.outline.missions.iter().filter(|mission| mission.bounds.min > 0 && !mission.monitoring)
    {
        let (count, id) = (Term::variable("N"), mission.id.to_term());
        let agents = Term::compound("mplayers", [id.clone(), stage.subject.to_term(), count.clone()]);
        let enough =
            Term::all([agents, Term::compound(">=", [count, Term::number(mission.bounds.min.into())])]);
        let in_order = Term::compound("|", [enough, stage.about("mission_accomplished", id)]);
        if let Reach::Unreachable { bounds, .. } =
            reach_formula(context, stage, &in_order, &watching(&in_order), meter)?
        {
            short.push(mission.id.to_string());
            merge(&mut limits, bounds);
        }
    }
    let never = format!("scheme {name} can never be well formed, so it obliges nobody to a goal");
    if !short.is_empty() {
        let summary = format!("{never}: too few agents can commit to {}", listed(&short));
        return Ok(Finding { culprits: short, ..finding(Answer::Fails, summary).within(limits) });
    }
    Ok(match reach_formula(context, stage, &formed, &watching(&formed), meter)? {
        Reach::Reached(run) => finding(Answer::Holds, format!("scheme {name} can become well formed"))
            .shown_by(run.scenario(stage)),
        Reach::Unreachable { bounds, .. } => finding(Answer::Fails, never).within(bounds),
    })
}

pub(super) fn enabling(context: &Context<'_>, stage: &Stage, meter: &Meter<'_>) -> Result<Finding, Cut> {
    let (name, goals) = (stage.subject.as_str(), &stage.outline.goals);
    let enabled: Vec<_> = goals.iter().map(|goal| stage.about("enabled", goal.id.to_term())).collect();
    let mut is_settled: Vec<_> = goals.iter().map(|goal| goal.automatic).collect();
    let (mut never, mut unknown, mut limits, mut doubt) = (BTreeSet::new(), Vec::new(), Vec::new(), None);
    // A run to a late goal enables many earlier ones on its way.
    let order = std::iter::once(stage.outline.root).chain((0..goals.len()).rev());
    for at in order {
        if std::mem::replace(&mut is_settled[at], true) {
            continue;
        }
        let interest = match goals[at].duty {
            // Outside reports, a goal stays enabled. One that needs no achiever never is, whatever it waits for.
            _ if goals[at].needed == Some(0) => Interest::default(),
            None => Interest { goals: goals[at].preconditions.clone(), ..Interest::default() },
            Some(_) => watching(&enabled[at]),
        };
        let search = |stage: &Stage| reach_formula(context, stage, &enabled[at], &interest, meter);
        match across(context, stage, meter, search) {
            Ok(Reach::Reached(Run { mut state, .. })) => {
                for (formula, is_settled) in
                    enabled.iter().zip(&mut is_settled).filter(|(_, is_settled)| !**is_settled)
                {
                    *is_settled = holds(stage, &mut state, formula)?;
                }
            }
            Ok(Reach::Unreachable { bounds, .. }) => {
                never.insert(at);
                merge(&mut limits, bounds);
            }
            Err(cut) => {
                unknown.insert(0, goals[at].id.to_string());
                doubt.get_or_insert(cut);
            }
        }
    }
    let finding = |answer, summary| Finding::new(Check::Enabling, name, answer, summary, meter);
    let never: Vec<_> = never.into_iter().map(|at| goals[at].id.to_string()).collect();
    let doubt = doubt.map(|cut| format!("{} can be enabled: {cut}", listed(&unknown)));
    Ok(match doubt {
        doubt if !never.is_empty() => {
            let rest = doubt.map(|doubt| format!("; it is undecided whether {doubt}")).unwrap_or_default();
            let summary = format!("in scheme {name}, {} can never be enabled{rest}", listed(&never));
            Finding { culprits: never, ..finding(Answer::Fails, summary).within(limits) }
        }
        Some(doubt) => finding(Answer::Undecided, format!("whether, in scheme {name}, {doubt}")),
        None => {
            finding(Answer::Holds, format!("every goal of scheme {name} that agents work on can be enabled"))
        }
    })
}

pub(super) fn merge(all: &mut Vec<String>, bounds: Vec<String>) {
    for bound in bounds {
        if !all.contains(&bound) {
            all.push(bound);
        }
    }
    // The narrowest is the one that holds of all the searches.
    if all.iter().filter(|bound| bound.contains(" agent")).count() > 1 {
        all.retain(|bound| bound != super::model::ANY_AGENTS);
    }
}

/// `a`, `a and b`, `a, b and c`.
fn listed(names: &[String]) -> String {
    match names {
        [] => String::new(),
        [only] => only.clone(),
        [others @ .., last] => format!("{} and {last}", others.join(", ")),
    }
}

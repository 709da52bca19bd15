//! Whether legal steps can lead to a state from which a scheme cannot finish.

use guildhall_artifact::Organisation;

use super::Context;
use super::focus::Interest;
use super::layout::{EVERY_LAYOUT, across};
use super::model::Model;
use super::progress::{completion, finished, obstacles, stuck_at};
use super::reach::{Run, exact, holds};
use super::search::{Outcome, Search, Sight};
use super::stage::Stage;
use crate::options::{Cut, Meter};
use crate::{Answer, Check, Finding};

/// The graph is looked at when it has this many states, and again each time that it has grown fourfold.
const FIRST_LOOK: usize = 500;

/// Shortening a counterexample takes a search for each step that might go.
const MOST_STATES_TO_SHORTEN: usize = 300;

pub(super) fn check(
    context: &Context<'_>,
    stage: &Stage,
    can_finish: &Finding,
    meter: &Meter<'_>,
) -> Result<Finding, Cut> {
    let name = stage.subject.as_str();
    let finding = |answer, summary| Finding::new(Check::DeadEnds, name, answer, summary, meter);
    if can_finish.answer == Answer::Fails {
        let summary = format!("scheme {name} is at a dead end from the start");
        return Ok(finding(Answer::Fails, summary)
            .within(can_finish.bounds.clone())
            .shown_by(stage.setup.clone()));
    }
    across(context, stage, meter, |other| {
        // Too few subgroups to finish at all is the owner's choice, and no step's doing.
        if other.layout.varies() && completion(context, other, meter)?.answer == Answer::Fails {
            return match can_finish.answer {
                Answer::Holds => Ok(free(other, meter).within(vec![EVERY_LAYOUT.to_owned()])),
                _ => Err(Cut::Other("it is undecided whether it can be finished at all".to_owned())),
            };
        }
        search(context, other, meter)
    })
}

fn free(stage: &Stage, meter: &Meter<'_>) -> Finding {
    let name = stage.subject.as_str();
    let summary = format!("scheme {name} can be finished from every state that legal steps reach");
    Finding::new(Check::DeadEnds, name, Answer::Holds, summary, meter)
}

fn search(context: &Context<'_>, stage: &Stage, meter: &Meter<'_>) -> Result<Finding, Cut> {
    let name = stage.subject.as_str();
    let finding = |answer, summary| Finding::new(Check::DeadEnds, name, answer, summary, meter);
    let interest = Interest { goals: vec![stage.outline.root], prospects: true, ..Interest::default() };
    let (model, finished) = (exact(context, stage, &interest, meter)?, finished(stage));
    if let Some(doubt) = model.doubt() {
        return Err(doubt);
    }
    let ends = |state: &mut Organisation| {
        Ok(if holds(stage, state, &finished)? { Sight::End } else { Sight::Onward })
    };
    let mut search = Search::new(&model, &stage.start, &ends, meter);
    search.edges = Some(Vec::new());
    let mut states = FIRST_LOOK;
    let (run, mut furthest) = loop {
        let outcome = search.run(states)?;
        let hopeful = leading_to(&search, |sight, is_expanded| sight == Sight::End || !is_expanded);
        let doomed =
            (0..hopeful.len()).filter(|node| !hopeful[*node]).min_by_key(|node| search.nodes[*node].depth);
        // Of the states not known to finish, the one that has come furthest has the least ahead of it to search.
        let live = leading_to(&search, |sight, _| sight == Sight::End);
        let suspect = (0..live.len())
            .filter(|node| !live[*node] && search.nodes[*node].is_expanded)
            .max_by_key(|node| search.nodes[*node].progress);
        if let Some(node) = doomed.or(suspect) {
            let run = Run::to(node, &search, &model)?;
            if let Some(furthest) =
                stuck(&model, &run.state, if doomed.is_some() { usize::MAX } else { states }, meter)?
            {
                break (run, furthest);
            }
        }
        match (outcome, doomed) {
            (_, Some(_)) => return Err(Cut::Other("two searches from one state disagree".to_owned())),
            (Outcome::Complete, None) => return Ok(free(stage, meter).within(model.bounds.clone())),
            _ => states = states.saturating_mul(4),
        }
    };
    drop(search);
    // With a fixed cast, leaving out a step gives a state that the model does not have.
    let is_whole = model.cast.agents == 0;
    let run = run.shortened(stage, |state| {
        Ok(is_whole && stuck(&model, state, MOST_STATES_TO_SHORTEN, meter)?.is_some())
    });
    if let Ok(Some(further)) = stuck(&model, &run.state, MOST_STATES_TO_SHORTEN, meter) {
        furthest = further;
    }
    let culprits = obstacles(stage, &mut furthest)?;
    let summary = format!(
        "legal steps can leave scheme {name} unable to finish without a reset or a release{}",
        stuck_at(&culprits)
    );
    Ok(Finding {
        culprits,
        ..finding(Answer::Fails, summary).within(model.bounds.clone()).shown_by(run.scenario(stage))
    })
}

/// The furthest state after `start`, if a search of about so many states proves that none is finished.
fn stuck(
    model: &Model<'_>,
    start: &Organisation,
    states: usize,
    meter: &Meter<'_>,
) -> Result<Option<Organisation>, Cut> {
    let finished = finished(model.stage);
    let judge = |state: &mut Organisation| {
        Ok(if holds(model.stage, state, &finished)? { Sight::Found } else { Sight::Onward })
    };
    let mut search = Search::new(model, start, &judge, meter);
    match search.run(states)? {
        Outcome::Complete => search.state(search.furthest()).map(Some),
        Outcome::Found(_) | Outcome::Paused => Ok(None),
    }
}

/// For each node, whether the graph so far leads from it to a target.
fn leading_to(search: &Search<'_>, is_target: impl Fn(Sight, bool) -> bool) -> Vec<bool> {
    let mut leads: Vec<_> = search.nodes.iter().map(|node| is_target(node.sight, node.is_expanded)).collect();
    let mut backwards: Vec<_> = search.edges.iter().flatten().map(|(from, to)| (*to, *from)).collect();
    backwards.sort_unstable();
    let mut pending: Vec<_> = (0..leads.len() as u32).filter(|node| leads[*node as usize]).collect();
    while let Some(node) = pending.pop() {
        let first = backwards.partition_point(|(to, _)| *to < node);
        for (_, from) in backwards[first..].iter().take_while(|(to, _)| *to == node) {
            if !std::mem::replace(&mut leads[*from as usize], true) {
                pending.push(*from);
            }
        }
    }
    leads
}

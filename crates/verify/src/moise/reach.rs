//! Whether some state can be reached: the order in which models are tried, and what each can prove.

use std::collections::BTreeSet;

use guildhall_artifact::{Operation, Organisation};
use guildhall_translator::model::Constraint;

use super::Context;
use super::focus::{Detail, Focus, Interest, Part};
use super::layout::Searched;
use super::model::{self, Model};
use super::search::{Outcome, Search, Sight};
use super::stage::Stage;
use crate::options::{Cut, Meter};
use crate::report::Line;

/// A sketch is a guess, so it gets few states.
const SKETCH_STATES: usize = 4000;

/// Shortening a run replays it once for each of its steps.
const MOST_REPLAYED_STEPS: usize = 40_000;

/// Tells whether a state is the one sought. It is given the model only if that has every run that matters.
pub(super) type Test<'a> = &'a (dyn Fn(&mut Organisation, Option<&Model<'_>>) -> Result<bool, Cut> + Sync);

pub(super) enum Reach {
    Reached(Run),
    Unreachable {
        bounds: Vec<String>,
        /// The run that came furthest, if it keeps to the limit on agents.
        furthest: Option<Run>,
    },
}

impl Searched for Reach {
    fn is_found(&self) -> bool {
        matches!(self, Self::Reached(_))
    }

    fn bounds(&mut self) -> Option<&mut Vec<String>> {
        if let Self::Unreachable { bounds, .. } = self { Some(bounds) } else { None }
    }
}

/// Steps that follow a stage's setup, and the state after them.
pub(super) struct Run {
    pub(super) lines: Vec<Line>,
    pub(super) state: Organisation,
}

impl Run {
    pub(super) fn to(node: usize, search: &Search<'_>, model: &Model<'_>) -> Result<Self, Cut> {
        let (state, lines) = model.replay(&model.stage.start, &search.path(node))?;
        Ok(Self { lines, state })
    }

    pub(super) fn scenario(&self, stage: &Stage) -> Vec<Line> {
        [&stage.setup[..], &self.lines].concat()
    }

    /// The same without the steps that it can do without.
    pub(super) fn shortened(
        mut self,
        stage: &Stage,
        still: impl Fn(&mut Organisation) -> Result<bool, Cut>,
    ) -> Self {
        let mut budget = MOST_REPLAYED_STEPS;
        // A step may be needed only until a later one has gone, or the reverse; and some go only in pairs.
        loop {
            let before = self.lines.len();
            for at in (0..before).rev() {
                let Some(line) = self.lines.get(at) else { continue };
                let undone = self.lines[..at].iter().rposition(|earlier| undoes(line, earlier));
                for also in undone.into_iter().map(Some).chain([None]) {
                    let Some(left) = budget.checked_sub(self.lines.len()) else { return self };
                    budget = left;
                    let kept = self
                        .lines
                        .iter()
                        .enumerate()
                        .filter(|(other, _)| *other != at && Some(*other) != also);
                    let lines: Vec<_> = kept.map(|(_, line)| line.clone()).collect();
                    if let Some(mut state) = replay(stage, &lines)
                        && still(&mut state) == Ok(true)
                    {
                        self = Self { lines, state };
                        break;
                    }
                }
            }
            if self.lines.len() == before {
                return self;
            }
        }
    }

    fn keeps_to(&self, context: &Context<'_>) -> bool {
        let agents = self
            .lines
            .iter()
            .filter_map(|line| if let Line::Do(command) = line { Some(&command.agent) } else { None });
        let agents: BTreeSet<_> = agents.filter(|agent| context.is_anonymous(agent)).collect();
        context.questions.agents.is_none_or(|most| agents.len() <= most)
    }
}

fn undoes(later: &Line, earlier: &Line) -> bool {
    let (Line::Do(later), Line::Do(earlier)) = (later, earlier) else { return false };
    (&later.agent, &later.artifact) == (&earlier.agent, &earlier.artifact)
        && match (&earlier.operation, &later.operation) {
            (Operation::AdoptRole { role }, Operation::LeaveRole { role: left }) => role == left,
            (Operation::CommitMission { mission }, Operation::LeaveMission { mission: left }) => {
                mission == left
            }
            _ => false,
        }
}

/// The state after some steps, if all are accepted.
fn replay(stage: &Stage, lines: &[Line]) -> Option<Organisation> {
    let mut state = stage.start.clone();
    for line in lines {
        match line {
            Line::Do(command) | Line::Refused(command, _) => _ = state.execute(command).ok()?,
            Line::Advance(milliseconds) => model::advance(&mut state, *milliseconds).ok()?,
        }
    }
    Some(state)
}

/// The smallest model that has every run that matters to a question, and none that is not allowed.
pub(super) fn exact<'a>(
    context: &'a Context<'a>,
    stage: &'a Stage,
    interest: &Interest,
    meter: &Meter<'_>,
) -> Result<Model<'a>, Cut> {
    let limit = context.questions.agents;
    if context.questions.reductions.slicing {
        let focus = Focus::new(context, stage, interest, Detail::Slice);
        // A fixed cast beside a pool would take more agents than there are.
        if limit.is_none() || !focus.has_pool() {
            let model = Model::new(context, stage, focus, limit, meter)?;
            if limit.is_none()
                || !model.cast.is_short && (!interest.prospects || is_never_short(context, &model))
            {
                return Ok(model);
            }
        }
    }
    Model::new(context, stage, Focus::new(context, stage, interest, Detail::Whole), limit, meter)
}

/// Whether each mission that matters can find an agent, however a limited number of them have spent themselves.
fn is_never_short(context: &Context<'_>, model: &Model<'_>) -> bool {
    let stage = model.stage;
    let goals = stage.outline.goals.iter().enumerate().filter(|(at, _)| model.focus.has(Part::Goal(*at)));
    let reports = (0..stage.outline.reports.len()).filter(|at| model.focus.has(Part::Report(*at)));
    let goals = goals
        .map(|(_, goal)| goal)
        .chain(reports.flat_map(|at| &stage.outline.reports[at].goals).map(|at| &stage.outline.goals[*at]));
    let always_has_a_player = |mission: &usize| {
        model.cast.staff[*mission].is_empty()
            || stage
                .seats_for(*mission)
                .map(|seat| &stage.seats[seat])
                .any(|seat| seat.bounds.min > 0 && !seat.is_optional)
    };
    !context.enforces(Constraint::MissionPermission)
        || context.enforces(Constraint::WellFormedResponsible)
            && goals.flat_map(|goal| &goal.team).all(always_has_a_player)
}

fn sight(found: bool) -> Sight {
    if found { Sight::Found } else { Sight::Onward }
}

/// Looks for a run among those of one fixed cast.
pub(super) fn sketch(
    context: &Context<'_>,
    stage: &Stage,
    interest: &Interest,
    test: Test<'_>,
    meter: &Meter<'_>,
) -> Result<Option<Run>, Cut> {
    if !context.questions.reductions.slicing {
        return Ok(None);
    }
    let focus = Focus::new(context, stage, interest, Detail::Sketch);
    let model = Model::new(context, stage, focus, context.questions.agents, meter)?;
    let judge = |state: &mut Organisation| test(state, None).map(sight);
    let mut search = Search::new(&model, &stage.start, &judge, meter);
    let Outcome::Found(node) = search.run(SKETCH_STATES)? else { return Ok(None) };
    Ok(Some(Run::to(node, &search, &model)?).filter(|run| run.keeps_to(context)))
}

pub(super) fn reach(
    context: &Context<'_>,
    stage: &Stage,
    interest: &Interest,
    test: Test<'_>,
    meter: &Meter<'_>,
) -> Result<Reach, Cut> {
    let (limit, exact) = (context.questions.agents, exact(context, stage, interest, meter));
    let is_small = exact.as_ref().is_ok_and(|model| !model.focus.has_pool());
    if context.questions.reductions.slicing && !is_small {
        let judge = |state: &mut Organisation| test(state, None).map(sight);
        if let Some(run) = sketch(context, stage, interest, test, meter)? {
            return Ok(Reach::Reached(run));
        }
        // What cannot happen with a fixed cast on top of the agents allowed cannot happen without it.
        let focus = Focus::new(context, stage, interest, Detail::Slice);
        if limit.is_some() && !interest.prospects && focus.detail == Detail::Slice {
            let generous = Model::new(context, stage, focus, None, meter)?;
            let mut search = Search::new(&generous, &stage.start, &judge, meter);
            match search.finish()? {
                Some(node) => {
                    let run = Run::to(node, &search, &generous)?;
                    if run.keeps_to(context) {
                        return Ok(Reach::Reached(run));
                    }
                }
                None => return unreachable(context, &search, &generous),
            }
        }
    }
    let exact = exact?;
    let judge = |state: &mut Organisation| test(state, Some(&exact)).map(sight);
    let mut search = Search::new(&exact, &stage.start, &judge, meter);
    match search.finish()? {
        Some(node) => Run::to(node, &search, &exact).map(Reach::Reached),
        None => unreachable(context, &search, &exact),
    }
}

fn unreachable(context: &Context<'_>, search: &Search<'_>, model: &Model<'_>) -> Result<Reach, Cut> {
    if let Some(doubt) = model.doubt() {
        return Err(doubt);
    }
    let furthest = Some(Run::to(search.furthest(), search, model)?).filter(|run| run.keeps_to(context));
    Ok(Reach::Unreachable { bounds: model.bounds.clone(), furthest })
}

/// Whether a formula has a solution in the subject.
pub(super) fn holds(
    stage: &Stage,
    state: &mut Organisation,
    formula: &guildhall_logic::Term,
) -> Result<bool, Cut> {
    Ok(!state.query(&stage.subject, formula, 1)?.is_empty())
}

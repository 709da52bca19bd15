//! Decides a formula in a state. `<program> formula` is a breadth-first search over pairs of a state and what is
//! left of the program, so the run that it finds is a shortest one. Everything else is built from that.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use guildhall_artifact::{AgentId, ArtifactId, Command, Operation};
use guildhall_institution::Program;

use super::logic::{Formula, FormulaId, Label, Logic, Opening, ProgramId};
use super::states::{StateId, States};
use crate::Error;
use crate::options::{Cut, Meter};
use crate::report::Line;

const LARGEST_BATCH: usize = 256;

/// Estimates, in bytes, with room for tables that have just doubled.
const ENTRY: usize = 64;
const EDGE: usize = 12;

/// A state, and what is left to do.
type Point = (StateId, ProgramId);

pub(super) struct Checker<'a> {
    name: &'a ArtifactId,
    meter: &'a Meter<'a>,
    logic: Logic,
    states: States,
    /// The actions that can be done at a point, and the points after them.
    actions: HashMap<Point, Arc<[(u32, Point)]>>,
    /// Whether a formula can be made true from a point. A search settles this for many points at once.
    settled: HashMap<(FormulaId, Point), bool>,
    bytes: usize,
    counted: usize,
}

/// The points of one search, each with the position of the one before it and the action between them.
struct Tree {
    points: Vec<(Point, usize, Option<u32>)>,
    found: Option<usize>,
    /// The first at which the program can end.
    ended: Option<usize>,
}

impl Tree {
    fn back_from(&self, at: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(at), |at| (*at > 0).then(|| self.points[*at].1))
    }
}

impl<'a> Checker<'a> {
    pub(super) fn new(
        program: &Arc<Program>,
        name: &'a ArtifactId,
        logic: Logic,
        meter: &'a Meter<'a>,
    ) -> Result<Self, Error> {
        let states = States::new(program, name.as_str().into(), &logic)?;
        Ok(Self {
            name,
            meter,
            logic,
            states,
            actions: HashMap::default(),
            settled: HashMap::default(),
            bytes: 0,
            counted: 0,
        })
    }

    /// Whether the formula is true in the first state, and a run that shows why, if one can.
    pub(super) fn decide(&mut self, formula: FormulaId) -> Result<(bool, Option<Vec<Line>>), Cut> {
        self.spend(0)?;
        let (truth, mut lines) = (self.is_true(formula, 0)?, Vec::new());
        // The answer stands even if there is no time left to illustrate it.
        let is_shown = self.show(formula, 0, truth, !truth, &mut lines).unwrap_or(false);
        Ok((truth, (is_shown || !truth && lines.is_empty() && self.is_flat(formula)).then_some(lines)))
    }

    fn is_flat(&self, formula: FormulaId) -> bool {
        match &self.logic.formulas.items[formula.0 as usize] {
            Formula::Condition(_) => true,
            Formula::Not(inner) => self.is_flat(*inner),
            Formula::All(parts) => parts.iter().all(|part| self.is_flat(*part)),
            Formula::Possibly(..) => false,
        }
    }

    fn is_true(&mut self, formula: FormulaId, state: StateId) -> Result<bool, Cut> {
        Ok(match self.logic.formulas.items[formula.0 as usize].clone() {
            Formula::Condition(condition) => self.states.is_true(state, condition),
            Formula::Not(inner) => !self.is_true(inner, state)?,
            Formula::All(parts) => self.first_false(&parts, state)?.is_none(),
            Formula::Possibly(program, aim) => match self.settled.get(&(aim, (state, program))) {
                Some(known) => *known,
                None => self.search((state, program), aim, true)?.found.is_some(),
            },
        })
    }

    fn first_false(&mut self, parts: &[FormulaId], state: StateId) -> Result<Option<FormulaId>, Cut> {
        for part in parts {
            if !self.is_true(*part, state)? {
                return Ok(Some(*part));
            }
        }
        Ok(None)
    }

    /// Looks for a point at which the program can end with `aim` true. If `hasty`, one known to lead there will do.
    fn search(&mut self, start: Point, aim: FormulaId, hasty: bool) -> Result<Tree, Cut> {
        let mut tree = Tree { points: vec![(start, 0, None)], found: None, ended: None };
        let (mut seen, mut at) = (HashSet::from_iter([start]), 0);
        while let Some((point, ..)) = tree.points.get(at).copied() {
            let known = self.settled.get(&(aim, point)).copied().filter(|_| hasty);
            let opening = self.opening(point.1)?;
            tree.ended = tree.ended.or(opening.may_end.then_some(at));
            if known == Some(true) || known.is_none() && opening.may_end && self.is_true(aim, point.0)? {
                tree.found = Some(at);
                break;
            }
            if known.is_none() {
                if !self.actions.contains_key(&point) {
                    // Looking far ahead is wasted if the search ends soon, so the batch grows with it.
                    let ahead = tree.points[at..].iter().take((1 + at / 4).min(LARGEST_BATCH));
                    self.expand(ahead.map(|(point, ..)| *point).collect(), tree.points.len())?;
                }
                let mut next: Vec<_> =
                    self.actions[&point].iter().map(|(action, to)| (*to, Some(*action))).collect();
                for (label, rest) in &opening.steps {
                    if let Label::Test(test) = label
                        && self.is_true(*test, point.0)?
                    {
                        next.push(((point.0, *rest), None));
                    }
                }
                tree.points.extend(
                    next.into_iter().filter(|(to, _)| seen.insert(*to)).map(|(to, action)| (to, at, action)),
                );
            }
            at += 1;
            if at % LARGEST_BATCH == 0 {
                self.spend(tree.points.len())?;
            }
        }
        let decided: Vec<_> =
            tree.found.map_or_else(|| (0..at).collect(), |found| tree.back_from(found).collect());
        self.settled.extend(decided.into_iter().map(|at| ((aim, tree.points[at].0), tree.found.is_some())));
        // An answer that has just been reached is kept, unless keeping it takes too much memory.
        if self.spend(0) == Err(Cut::Memory) { Err(Cut::Memory) } else { Ok(tree) }
    }

    fn opening(&mut self, program: ProgramId) -> Result<Arc<Opening>, Cut> {
        self.logic.opening(program, self.meter.options.memory / 4).ok_or(Cut::Memory)
    }

    /// Performs the actions at the first of some points, and at as many of the others as memory allows.
    fn expand(&mut self, points: Vec<Point>, open: usize) -> Result<(), Cut> {
        self.spend(open)?;
        let (mut batch, mut tasks, mut bytes) = (Vec::new(), Vec::new(), 0);
        for point in points {
            if self.actions.contains_key(&point) || bytes > self.meter.options.memory / 4 {
                continue;
            }
            let opening = self.opening(point.1)?;
            let acts = opening.steps.iter().filter_map(|(label, rest)| {
                if let Label::Act(action) = label { Some((*action, *rest)) } else { None }
            });
            let acts: Vec<_> = acts.collect();
            if acts.is_empty() {
                self.actions.insert(point, Arc::new([]));
                continue;
            }
            bytes += acts.len() * self.states.weight(point.0);
            tasks.push((point.0, acts.iter().map(|(action, _)| *action).collect()));
            batch.push((point, acts));
        }
        let arrivals = self.states.perform(tasks, &self.logic, self.meter)?;
        for ((point, acts), arrivals) in batch.into_iter().zip(arrivals) {
            let edges: Arc<[_]> = acts
                .into_iter()
                .zip(arrivals)
                .filter_map(|((action, rest), to)| Some((action, (to?, rest))))
                .collect();
            self.bytes += EDGE * edges.len();
            self.actions.insert(point, edges);
        }
        Ok(())
    }

    /// Checks the budgets, with so many points in a search that is under way.
    fn spend(&mut self, open: usize) -> Result<(), Cut> {
        let (options, states) = (self.meter.options, self.states.len().max(self.actions.len()));
        let going_on = self.meter.count(states - std::mem::replace(&mut self.counted, states));
        let entries = open + 2 * self.actions.len() + self.settled.len();
        if self.states.bytes + self.bytes + ENTRY * entries > options.memory / 2 {
            return Err(Cut::Memory);
        }
        if states > options.states { Err(Cut::States(options.states)) } else { going_on }
    }

    /// Adds a run that shows why a formula has the truth that it has, and tells whether there is one.
    /// With `or_attempt`, a search that found nothing is shown by one of the runs that it tried.
    fn show(
        &mut self,
        formula: FormulaId,
        state: StateId,
        truth: bool,
        or_attempt: bool,
        lines: &mut Vec<Line>,
    ) -> Result<bool, Cut> {
        match self.logic.formulas.items[formula.0 as usize].clone() {
            Formula::Condition(_) => Ok(false),
            Formula::Not(inner) => self.show(inner, state, !truth, or_attempt, lines),
            Formula::All(parts) => {
                let parts =
                    if truth { parts } else { self.first_false(&parts, state)?.into_iter().collect() };
                // The conclusion of an implication comes last, and says more than its premises.
                for part in parts.into_iter().rev() {
                    if self.show(part, state, truth, or_attempt, lines)? {
                        return Ok(true);
                    }
                }
                Ok(false)
            }
            Formula::Possibly(..) if !truth && !or_attempt => Ok(false),
            Formula::Possibly(program, aim) => {
                let tree = self.search((state, program), aim, false)?;
                // That the program may do nothing at all explains little.
                let end = tree.found.or(tree.ended.filter(|at| *at > 0));
                if end.is_none() && tree.ended.is_some() {
                    return Ok(false);
                }
                let at = end.unwrap_or(tree.points.len() - 1);
                let actions: Vec<_> = tree.back_from(at).filter_map(|at| tree.points[at].2).collect();
                for action in actions.into_iter().rev() {
                    lines.push(Line::Do(self.step(action)?));
                }
                let (state, rest) = tree.points[at].0;
                if end.is_some() {
                    self.show(aim, state, truth, or_attempt, lines)?;
                } else {
                    let opening = self.opening(rest)?;
                    let refused = |(label, _): &(Label, ProgramId)| {
                        let Label::Act(action) = *label else { return None };
                        let reason =
                            self.states.refusal(state, &self.logic.actions.items[action as usize])?;
                        Some(Line::Refused(self.step(action).ok()?, reason))
                    };
                    lines.extend(opening.steps.iter().find_map(refused));
                }
                Ok(true)
            }
        }
    }

    fn step(&self, action: u32) -> Result<Command, Cut> {
        let (agent, action) = &self.logic.actions.items[action as usize];
        Ok(Command::new(
            AgentId::new(agent.as_str())?,
            self.name.clone(),
            Operation::Perform { action: action.clone() },
        ))
    }
}

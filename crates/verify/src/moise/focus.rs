//! Slicing: which goals, missions and roles a question depends on, and in how much detail.
//!
//! A goal that needs one achiever, or all of its team, is satisfied in the same states whoever is committed and
//! however many they are. So unless a question sees agents, a mission with only such goals gets a fixed staff and
//! its roles a fixed cast. The other missions and roles are *open*: a pool of agents takes and leaves them in every
//! way. Goals that nothing in the question waits for are not pursued.

use std::collections::BTreeSet;

use guildhall_logic::Term;
use guildhall_translator::model::{Condition, Constraint, DutyKind};

use super::Context;
use super::reading::{Name, Read, Reading};
use super::stage::Stage;

/// What a search is to preserve.
#[derive(Default)]
pub(super) struct Interest {
    /// Formulas that are evaluated in each state.
    pub(super) formulas: Vec<Term>,
    /// Goals that must be able to progress, though it does not matter when. That suits a target that stays true.
    pub(super) goals: Vec<usize>,
    /// The question is about what can still happen from each state.
    pub(super) prospects: bool,
    /// The question is about the obligations in force.
    pub(super) obligations: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Detail {
    /// Nothing is open. Its runs are real, but it may lack some that matter.
    Sketch,
    /// What the question depends on is open.
    Slice,
    /// Everything is open.
    Whole,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Part {
    /// The goal is pursued.
    Goal(usize),
    /// It matters when the goal is satisfied.
    Timing(usize),
    /// Agents of the pool do the goal one by one.
    Singly(usize),
    /// It matters who did the goal, even once it is satisfied.
    Doers(usize),
    /// The goal may fail.
    Failure(usize),
    /// The report is made.
    Report(usize),
    /// Agents of the pool make the report one by one.
    Reporters(usize),
    /// The mission is open.
    Mission(usize),
    /// The seat is open.
    Seat(usize),
}

pub(super) struct Focus<'a> {
    context: &'a Context<'a>,
    stage: &'a Stage,
    pub(super) detail: Detail,
    parts: BTreeSet<Part>,
    pending: Vec<Part>,
    /// What the question's formulas see, with the conditions that the steps depend on.
    pub(super) reading: Reading,
    /// States that differ only in their instances are different.
    pub(super) instances: bool,
}

impl<'a> Focus<'a> {
    pub(super) fn new(
        context: &'a Context<'a>,
        stage: &'a Stage,
        interest: &Interest,
        detail: Detail,
    ) -> Self {
        let reading = Reading::of(&interest.formulas, &context.own);
        let (parts, pending) = Default::default();
        let mut focus = Self { context, stage, detail, parts, pending, reading, instances: false };
        interest.goals.iter().for_each(|goal| focus.add(Part::Goal(*goal)));
        if !stage.outline.goals.is_empty() {
            focus.add_own_npl(interest);
        }
        if interest.obligations {
            focus.add_doubtful_obligations();
        }
        let mut seen = BTreeSet::new();
        let (mut has_norms, mut has_all) = (false, false);
        loop {
            while let Some(part) = focus.pending.pop() {
                focus.follow(part);
            }
            // Whether an agent is free to do what a condition asks of it depends on all else that it has taken on.
            focus.reading.everything |= interest.prospects && focus.reading.sees_agents();
            focus.instances |= focus.reading.history;
            if let Some(read) = focus.reading.reads.difference(&seen).next().cloned() {
                focus.add_read(&read);
                seen.insert(read);
            } else if focus.instances && !std::mem::replace(&mut has_norms, true) {
                focus.add_norms();
            } else if (focus.reading.everything && detail == Detail::Slice || detail == Detail::Whole)
                && !std::mem::replace(&mut has_all, true)
            {
                focus.add_all();
            } else {
                return focus;
            }
        }
    }

    pub(super) fn has(&self, part: Part) -> bool {
        self.parts.contains(&part)
    }

    /// Whether any step is taken by agents of the pool.
    pub(super) fn has_pool(&self) -> bool {
        self.parts.iter().any(is_open)
    }

    /// Whether a goal can be done at once without hiding anything: that disables no step, and nothing sees it.
    pub(super) fn is_unnoticed(&self, goal: usize) -> bool {
        let may_leave = self.has(Part::Singly(goal)) && !self.context.enforces(Constraint::MissionLeft);
        let is_seen = self.detail != Detail::Sketch && (self.reading.everything || self.instances);
        !may_leave
            && !is_seen
            && !self.has(Part::Timing(goal))
            && self.stage.outline.goals[goal].duty.is_none()
    }

    fn add(&mut self, part: Part) {
        if !(self.detail == Detail::Sketch && is_open(&part)) && self.parts.insert(part) {
            self.pending.push(part);
        }
    }

    fn add_each(&mut self, part: fn(usize) -> Part, positions: impl IntoIterator<Item = usize>) {
        positions.into_iter().for_each(|at| self.add(part(at)));
    }

    fn add_all(&mut self) {
        let outline = &self.stage.outline;
        self.detail = Detail::Whole;
        self.add_each(Part::Seat, 0..self.stage.seats.len());
        self.add_each(Part::Mission, 0..outline.missions.len());
        self.add_each(Part::Singly, 0..outline.goals.len());
        self.add_each(Part::Reporters, 0..outline.reports.len());
        let unsliced = !self.context.questions.reductions.slicing;
        self.reading.leavers |= unsliced;
        if self.reading.history || unsliced {
            self.add_each(Part::Failure, 0..outline.goals.len());
            self.add_each(Part::Doers, 0..outline.goals.len());
        }
    }

    fn add_own_npl(&mut self, interest: &Interest) {
        let own = &self.context.own;
        if own.redefines() {
            self.reading.assume_the_worst("rules that add to the scheme's own");
        }
        let refuses = !Reading::of(&own.refusals, own).is_constant();
        let obliges = interest.obligations && !Reading::of(&own.directives, own).is_constant();
        if refuses {
            own.refusals.iter().for_each(|condition| self.reading.add(condition, own));
        }
        self.reading.everything |= refuses || obliges;
        self.instances |= interest.obligations && (refuses || obliges);
    }

    /// What instances depend on.
    fn add_norms(&mut self) {
        let own = &self.context.own;
        own.directives.iter().for_each(|formula| self.reading.add(formula, own));
        self.reading.named.extend(own.addressees.iter().filter_map(Term::as_atom).cloned());
        for condition in self.stage.outline.missions.iter().flat_map(|mission| &mission.conditions) {
            match condition {
                Condition::Formula(formula) => self.reading.add(&formula.term, own),
                Condition::Broken(_) => self.reading.leavers = true,
                Condition::GoalNonCompliance => {
                    self.reading.add(&Term::compound("unfulfilled", [Term::atom("ngoal")]), own);
                }
            }
        }
    }

    /// The generated norms oblige an agent only to what the generated constraints accept, with two exceptions: a
    /// goal that needs other agents too, and a raise goal that its own report may disable.
    fn add_doubtful_obligations(&mut self) {
        let outline = &self.stage.outline;
        let mut any = false;
        for (at, goal) in outline.goals.iter().enumerate() {
            let undoes_itself = goal.duty.as_ref().is_some_and(|duty| {
                let guards = duty.when.iter().chain(&outline.reports[duty.report].condition);
                duty.kind == DutyKind::Raise && self.may_see_report(guards, duty.report)
            });
            if undoes_itself || goal.collective && goal.needed > Some(1) {
                any = true;
                self.add(Part::Singly(at));
                self.add_each(Part::Timing, goal.parent.into_iter().chain([at]));
            }
        }
        // Obligations wait for well-formedness, which a mission short of agents allows once it is accomplished.
        let is_short =
            |mission: &usize| self.capacity(*mission) < outline.missions[*mission].bounds.min as usize;
        let short: Vec<_> = (0..outline.missions.len()).filter(|_| any).filter(is_short).collect();
        self.add_each(Part::Mission, short);
    }

    fn may_see_report<'t>(&self, formulas: impl IntoIterator<Item = &'t Term>, report: usize) -> bool {
        let reading = Reading::of(formulas, &self.context.own);
        let id = self.stage.outline.reports[report].id.as_str();
        let sees = |read: &Read| match read {
            Read::Reported(name) | Read::Reporters(name) => is_named(name, id),
            Read::Enabled(_) => true,
            _ => false,
        };
        reading.reads.iter().any(sees)
            || reading.unbounded.is_some() && reading.everything
            || reading.sees_lapses
    }

    /// How many agents a fixed cast can offer a mission.
    fn capacity(&self, mission: usize) -> usize {
        let most = |max: Option<u32>| max.map_or(usize::MAX, |max| max as usize);
        let seats = self.stage.seats_for(mission).map(|seat| most(self.stage.seats[seat].bounds.max));
        let players = if self.context.enforces(Constraint::MissionPermission) {
            seats.fold(0, usize::saturating_add)
        } else {
            usize::MAX
        };
        players.min(most(self.stage.outline.missions[mission].bounds.max))
    }

    fn add_read(&mut self, read: &Read) {
        let (stage, outline) = (self.stage, &self.stage.outline);
        let goals = |name| named(name, outline.goals.iter().map(|goal| goal.id.as_str()));
        let missions = |name| named(name, outline.missions.iter().map(|mission| mission.id.as_str()));
        let reports = |name| named(name, outline.reports.iter().map(|report| report.id.as_str()));
        match read {
            Read::Finished => {
                self.add_each(Part::Timing, (!outline.goals.is_empty()).then_some(outline.root))
            }
            Read::Satisfied(name) | Read::Obliged(name) => self.add_each(Part::Timing, goals(name)),
            Read::Enabled(name) => {
                for goal in goals(name) {
                    self.add_each(Part::Timing, outline.goals[goal].preconditions.iter().copied());
                    self.add_guards(goal);
                }
            }
            Read::Failed(name) => self.add_each(Part::Failure, goals(name)),
            Read::Accomplished(name) => {
                self.add_each(
                    Part::Timing,
                    missions(name).into_iter().flat_map(|at| outline.missions[at].goals.clone()),
                );
            }
            Read::Reported(name) => self.add_each(Part::Report, reports(name)),
            Read::Reporters(name) => {
                self.add_each(Part::Report, reports(name));
                self.add_each(Part::Reporters, reports(name));
            }
            Read::Doers(name) => {
                self.add_each(Part::Timing, goals(name));
                self.add_each(Part::Doers, goals(name));
            }
            Read::Members(name) => self.add_each(Part::Mission, missions(name)),
            Read::Players(name) => {
                let heirs = name.as_ref().map(|role| self.context.heirs(role));
                let counts = |seat: &usize| {
                    heirs.as_ref().is_none_or(|heirs| heirs.contains(&stage.seats[*seat].role))
                };
                self.add_each(Part::Seat, (0..stage.seats.len()).filter(counts));
            }
        }
    }

    /// What a goal of a report needs, besides its preconditions, to be enabled.
    fn add_guards(&mut self, goal: usize) {
        let outline = &self.stage.outline;
        let Some(duty) = &outline.goals[goal].duty else { return };
        duty.when.iter().for_each(|when| self.add_condition(when));
        self.add(Part::Report(duty.report));
        let earlier = match duty.kind {
            DutyKind::Handle => DutyKind::Raise,
            DutyKind::Requesting => DutyKind::Context,
            DutyKind::Accounting => DutyKind::Requesting,
            DutyKind::Treatment => DutyKind::Accounting,
            DutyKind::Raise | DutyKind::Context => return,
        };
        self.add_each(Part::Timing, outline.duties(duty.report, earlier));
    }

    fn add_condition(&mut self, condition: &Term) {
        self.reading.add(condition, &self.context.own);
        if Reading::of([condition], &self.context.own).outside {
            self.reading.unbounded = Some("facts that an owner adds");
        }
    }

    fn follow(&mut self, part: Part) {
        let (stage, outline, context) = (self.stage, &self.stage.outline, self.context);
        let reporters = |report| {
            [DutyKind::Raise, DutyKind::Accounting].map(|kind| outline.reporters(report, kind)).concat()
        };
        match part {
            Part::Goal(at) => {
                let goal = &outline.goals[at];
                self.add_each(Part::Goal, goal.preconditions.iter().copied());
                self.add_guards(at);
                // An agent who leaves can satisfy a goal that is no longer enabled.
                let is_fickle = goal.duty.is_some() && !context.enforces(Constraint::MissionLeft);
                if goal.needed > Some(1)
                    || is_fickle
                    || goal.team.iter().any(|mission| self.needs_excess(*mission))
                {
                    self.add(Part::Singly(at));
                }
            }
            Part::Timing(at) => {
                self.add(Part::Goal(at));
                if outline.goals[at].automatic {
                    self.add_each(Part::Timing, outline.goals[at].preconditions.iter().copied());
                }
            }
            Part::Singly(at) => {
                self.add(Part::Goal(at));
                self.add_each(Part::Mission, outline.goals[at].team.iter().copied());
                self.add_each(Part::Reporters, outline.goals[at].duty.as_ref().map(|duty| duty.report));
            }
            Part::Doers(at) => self.add(Part::Singly(at)),
            Part::Failure(at) => {
                self.add_each(Part::Goal, outline.goals[at].preconditions.iter().copied());
                self.add_guards(at);
            }
            Part::Report(at) => {
                let condition = &outline.reports[at].condition;
                condition.iter().for_each(|condition| self.add_condition(condition));
                let is_special = |mission: &usize| self.needs_excess(*mission);
                if self.may_see_report(condition, at) || reporters(at).iter().any(is_special) {
                    self.add(Part::Reporters(at));
                }
            }
            Part::Reporters(at) => {
                self.add(Part::Report(at));
                self.add_each(Part::Mission, reporters(at));
            }
            Part::Mission(at) => {
                // Its agents can leave it, and then their roles, only once all its goals are satisfied.
                self.add_each(Part::Singly, outline.missions[at].goals.iter().copied());
                if context.enforces(Constraint::MissionPermission) {
                    self.add_each(Part::Seat, stage.seats_for(at));
                }
            }
            Part::Seat(at) if context.enforces(Constraint::MissionPermission) => {
                let is_served =
                    |mission: &usize| outline.missions[*mission].roles.contains(&stage.seats[at].role);
                self.add_each(Part::Mission, (0..outline.missions.len()).filter(is_served));
            }
            Part::Seat(_) => {}
        }
    }

    /// Whether only a maximum that is not enforced keeps a fixed cast from staffing the mission.
    fn needs_excess(&self, mission: usize) -> bool {
        let enforced =
            [Constraint::RoleCardinality, Constraint::MissionCardinality].map(|c| self.context.enforces(c));
        self.capacity(mission) == 0 && enforced != [true; 2]
    }
}

fn is_open(part: &Part) -> bool {
    matches!(part, Part::Singly(_) | Part::Reporters(_) | Part::Mission(_) | Part::Seat(_))
}

fn is_named(name: &Name, id: &str) -> bool {
    name.as_ref().is_none_or(|name| name.as_str() == id)
}

fn named<'a>(name: &Name, ids: impl Iterator<Item = &'a str>) -> Vec<usize> {
    ids.enumerate().filter(|(_, id)| is_named(name, id)).map(|(at, _)| at).collect()
}

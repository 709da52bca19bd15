//! The steps of a model, listed once for all its states.

use guildhall_artifact::{AgentId, Command, GoalId, Operation};
use guildhall_logic::Term;
use guildhall_translator::model::{Constraint, DutyKind};

use super::cast::Cast;
use super::focus::{Detail, Focus, Part};
use super::stage::Stage;
use super::{Context, samples};

/// One step of a search. The conditions on it only save asking for what would change nothing or be refused.
#[derive(Default)]
pub(super) struct Move {
    /// With none, the clock goes on to the next deadline.
    pub(super) commands: Vec<Command>,
    /// The commands are a team's, and end once this goal is satisfied or one is refused.
    pub(super) until: Option<GoalId>,
    /// One of these facts holds, if there are any.
    pub(super) needs: Vec<Term>,
    /// None of these facts holds.
    pub(super) unless: Vec<Term>,
    /// The seat that it takes, which must be below its cap.
    pub(super) seat: Option<usize>,
    /// The agent that acts, by its position among the pool and then the named agents.
    pub(super) agent: Option<usize>,
    /// When it changes something, no other move need be tried first.
    pub(super) is_urgent: bool,
}

pub(super) struct Moves<'a> {
    pub(super) context: &'a Context<'a>,
    pub(super) stage: &'a Stage,
    pub(super) focus: &'a Focus<'a>,
    pub(super) cast: &'a Cast,
    /// The cast's agents, and perhaps more who have no part in it.
    pub(super) extras: &'a [AgentId],
    pub(super) pool: &'a [AgentId],
}

impl Moves<'_> {
    pub(super) fn list(&self) -> Vec<Move> {
        let (stage, outline) = (self.stage, &self.stage.outline);
        let mut moves = Vec::new();

        // Optional seats go first, so that a witness shows the group whole before it takes up the scheme.
        let mut seats: Vec<_> = (0..stage.seats.len()).collect();
        seats.sort_by_key(|seat| stage.seats[*seat].bounds.min > 0);
        let players = seats
            .iter()
            .flat_map(|seat| self.cast.players[*seat].iter().map(move |agent| (&self.extras[*agent], *seat)));
        moves.extend(fixed(players.map(|(agent, seat)| (stage.adopt(agent, seat), stage.play(agent, seat)))));
        let staff = self
            .cast
            .staff
            .iter()
            .enumerate()
            .flat_map(|(at, staff)| staff.iter().map(move |agent| (&self.extras[*agent], at)));
        moves.extend(fixed(staff.map(|(agent, at)| (self.commit(agent, at), self.committed(agent, at)))));

        for (position, agent) in self.pool.iter().enumerate() {
            let first = moves.len();
            self.add_staffing(agent, &mut moves);
            moves[first..].iter_mut().for_each(|step| step.agent = Some(position));
        }
        for goal in (0..outline.goals.len()).filter(|goal| self.focus.has(Part::Goal(*goal))) {
            self.add_goal(goal, &mut moves);
        }
        for (_, goal) in outline.goals.iter().enumerate().filter(|(at, _)| self.focus.has(Part::Failure(*at)))
        {
            // The owner may do what any participant may, and is there when none is.
            let commands =
                vec![stage.command(&self.context.admin, Operation::GoalFailed { goal: goal.id.clone() })];
            moves.push(Move {
                commands,
                unless: vec![stage.about("failed", goal.id.to_term())],
                ..Move::default()
            });
        }
        for report in (0..outline.reports.len()).filter(|report| self.focus.has(Part::Report(*report))) {
            self.add_report(report, DutyKind::Raise, &mut moves);
            self.add_report(report, DutyKind::Accounting, &mut moves);
        }
        if self.focus.reading.history {
            moves.push(Move::default());
        }
        moves
    }

    fn commit(&self, agent: &AgentId, mission: usize) -> Command {
        self.stage.command(
            agent,
            Operation::CommitMission { mission: self.stage.outline.missions[mission].id.clone() },
        )
    }

    fn committed(&self, agent: &AgentId, mission: usize) -> Term {
        let mission = self.stage.outline.missions[mission].id.to_term();
        Term::compound("committed", [agent.to_term(), mission, self.stage.subject.to_term()])
    }

    /// The facts of which a constraint asks for one. A search with no slicing leaves that to the artifact.
    fn asked_by(&self, constraint: Constraint, facts: impl Iterator<Item = Term>) -> Option<Vec<Term>> {
        if !self.context.enforces(constraint)
            || !self.context.questions.reductions.slicing
            || self.context.own.redefines()
        {
            return Some(Vec::new());
        }
        Some(facts.collect::<Vec<_>>()).filter(|facts| !facts.is_empty())
    }

    fn add_staffing(&self, agent: &AgentId, moves: &mut Vec<Move>) {
        let stage = self.stage;
        for seat in (0..stage.seats.len()).filter(|seat| self.focus.has(Part::Seat(*seat))) {
            let (commands, plays) = (vec![stage.adopt(agent, seat)], vec![stage.play(agent, seat)]);
            moves.push(Move { commands, unless: plays.clone(), seat: Some(seat), ..Move::default() });
            moves.push(Move { commands: vec![stage.leave(agent, seat)], needs: plays, ..Move::default() });
        }
        for (at, mission) in
            stage.outline.missions.iter().enumerate().filter(|(at, _)| self.focus.has(Part::Mission(*at)))
        {
            let committed = vec![self.committed(agent, at)];
            let roles = stage.seats_for(at).map(|seat| stage.play(agent, seat));
            let Some(needs) = self.asked_by(Constraint::MissionPermission, roles) else { continue };
            moves.push(Move {
                commands: vec![self.commit(agent, at)],
                needs,
                unless: committed.clone(),
                ..Move::default()
            });
            let commands =
                vec![stage.command(agent, Operation::LeaveMission { mission: mission.id.clone() })];
            moves.push(Move { commands, needs: committed, ..Move::default() });
        }
    }

    /// The fixed staff of some missions, made up to `wanted` with other agents if the constraint is not enforced.
    fn team(&self, missions: &[usize], constraint: Constraint, wanted: usize) -> Vec<&AgentId> {
        let mut team: Vec<_> =
            missions.iter().flat_map(|mission| self.cast.staff[*mission].iter().copied()).collect();
        team.sort_unstable();
        team.dedup();
        if !self.context.enforces(constraint) {
            let others: Vec<_> = (0..self.extras.len()).filter(|agent| !team.contains(agent)).collect();
            team.extend(others.into_iter().take(wanted.saturating_sub(team.len())));
        }
        team.into_iter().map(|agent| &self.extras[agent]).collect()
    }

    fn add_goal(&self, at: usize, moves: &mut Vec<Move>) {
        let (stage, goal) = (self.stage, &self.stage.outline.goals[at]);
        if goal.needed == Some(0) && !self.focus.has(Part::Doers(at)) {
            return;
        }
        let achieve = |agent| stage.command(agent, Operation::GoalAchieved { goal: goal.id.clone() });
        let satisfied = stage.about("satisfied", goal.id.to_term());
        let is_urgent = self.focus.is_unnoticed(at) && self.context.questions.reductions.partial_order;
        if !self.focus.has(Part::Singly(at)) {
            let team = self.team(&goal.team, Constraint::AchieveNotCommitted, goal.needed.unwrap_or(1));
            if !team.is_empty() {
                let (commands, until) = (team.into_iter().map(achieve).collect(), Some(goal.id.clone()));
                moves.push(Move { commands, until, unless: vec![satisfied], is_urgent, ..Move::default() });
            }
            return;
        }
        for (position, agent) in self.pool.iter().enumerate() {
            let missions = goal.team.iter().map(|mission| self.committed(agent, *mission));
            let Some(needs) = self.asked_by(Constraint::AchieveNotCommitted, missions) else { continue };
            let mut unless =
                vec![Term::compound("done", [stage.subject.to_term(), goal.id.to_term(), agent.to_term()])];
            unless.extend((!self.focus.has(Part::Doers(at))).then(|| satisfied.clone()));
            moves.push(Move {
                commands: vec![achieve(agent)],
                needs,
                unless,
                agent: Some(position),
                is_urgent,
                ..Move::default()
            });
        }
    }

    fn add_report(&self, at: usize, kind: DutyKind, moves: &mut Vec<Move>) {
        let (stage, report) = (self.stage, &self.stage.outline.reports[at]);
        let are_read = self.focus.reading.unbounded.is_some() || self.focus.detail == Detail::Sketch;
        let formulas: Vec<_> = self.context.formulas().filter(|_| are_read).collect();
        let samples = samples::arguments(&report.arguments, &formulas);
        let make = |agent: &AgentId, arguments: &Vec<Term>| {
            stage.command(agent, operation(stage, at, kind, arguments.clone()))
        };
        // An agent makes a report once: a second differs only in its arguments.
        let made = |agent: &AgentId| -> Vec<Term> {
            let name = if kind == DutyKind::Raise { "raised" } else { "account" };
            let fact = |list: &Vec<Term>| {
                Term::compound(name, [report.id.to_term(), agent.to_term(), Term::list(list.clone())])
            };
            samples.iter().map(fact).collect()
        };
        let missions = stage.outline.reporters(at, kind);
        if !self.focus.has(Part::Reporters(at)) {
            let team = self.team(&missions, Constraint::ReportAgentNotAllowed, 1);
            let Some(first) = team.first() else { return };
            for arguments in &samples {
                let commands = team.iter().map(|agent| make(agent, arguments)).collect();
                moves.push(Move { commands, unless: made(first), ..Move::default() });
            }
            return;
        }
        for (position, agent) in self.pool.iter().enumerate() {
            let committed = missions.iter().map(|mission| self.committed(agent, *mission));
            let Some(needs) = self.asked_by(Constraint::ReportAgentNotAllowed, committed) else { continue };
            for arguments in &samples {
                let commands = vec![make(agent, arguments)];
                moves.push(Move {
                    commands,
                    needs: needs.clone(),
                    unless: made(agent),
                    agent: Some(position),
                    ..Move::default()
                });
            }
        }
    }
}

/// Raises a report, or gives it as an account.
pub(super) fn operation(stage: &Stage, report: usize, kind: DutyKind, arguments: Vec<Term>) -> Operation {
    let report = stage.outline.reports[report].id.clone();
    match kind {
        DutyKind::Raise => Operation::RaiseException { report, arguments },
        _ => Operation::GiveAccount { report, arguments },
    }
}

/// All the commands as one move, which is over once the first has added its fact.
fn fixed(steps: impl Iterator<Item = (Command, Term)>) -> Option<Move> {
    let (commands, facts): (Vec<_>, Vec<_>) = steps.unzip();
    let unless = vec![facts.first()?.clone()];
    Some(Move { commands, unless, is_urgent: true, ..Move::default() })
}

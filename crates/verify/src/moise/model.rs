//! A transition system over real organisations: a start, a list of moves, and a key for each state.

use foldhash::HashSet;
use guildhall_artifact::{self as artifact, AgentId, Change, Command, Event, Fact, Organisation};
use guildhall_logic::Term;
use guildhall_translator::model::Constraint;

use super::Context;
use super::cast::Cast;
use super::focus::{Detail, Focus, Part};
use super::key::{Fingerprint, Keys};
use super::layout::EVERY_LAYOUT;
use super::moves::{Move, Moves};
use super::reading::Read;
use super::stage::Stage;
use crate::options::{Cut, Meter};
use crate::report::{Line, counted};

/// Moves are listed for each agent of the pool.
const MOST_POOL: usize = 200;

pub(super) const ANY_AGENTS: &str = "with any number of agents";

pub(super) struct Model<'a> {
    pub(super) stage: &'a Stage,
    pub(super) focus: Focus<'a>,
    pub(super) cast: Cast,
    /// What a complete search of it does not reach beyond.
    pub(super) bounds: Vec<String>,
    /// More agents than the pool has might make a count pass its threshold.
    may_undercount: bool,
    moves: Vec<Move>,
    keys: Keys,
    /// For each seat, the facts that would have the pool's agents play it, and how many of them may.
    caps: Vec<(Vec<Term>, usize)>,
}

/// A state and the move that led to it.
pub(super) struct Successor {
    pub(super) step: usize,
    pub(super) state: Organisation,
    pub(super) fingerprint: Fingerprint,
}

impl<'a> Model<'a> {
    /// `limit` bounds the agents of the fixed cast. The pool has as many as the questions allow.
    pub(super) fn new(
        context: &'a Context<'a>,
        stage: &'a Stage,
        focus: Focus<'a>,
        limit: Option<usize>,
        meter: &Meter<'_>,
    ) -> Result<Self, Cut> {
        let cast = Cast::plan(context, stage, &focus, limit, meter)?;
        let (size, caps) = pool_size(context, stage, &focus);
        if size > MOST_POOL {
            return Err(Cut::Other(format!("it takes a search over more than {MOST_POOL} agents")));
        }
        let may_undercount = may_undercount(context, stage, &focus, &caps);
        // Where commitment is not enforced, an agent with no part in the cast may have to do a goal.
        let needed =
            stage.outline.goals.iter().filter_map(|goal| goal.needed).fold(1, usize::max).min(MOST_POOL);
        let spare = if focus.detail == Detail::Sketch { needed } else { 1 };
        let is_lax = !context.enforces(Constraint::AchieveNotCommitted)
            || !context.enforces(Constraint::ReportAgentNotAllowed);
        let extras = cast.agents.max(if is_lax && focus.detail != Detail::Whole {
            spare.min(limit.unwrap_or(spare))
        } else {
            0
        });
        let mut extras_and_pool = context.agents(extras + size)?;
        let mut pool = extras_and_pool.split_off(extras);

        let reading = &focus.reading;
        let is_symmetric =
            context.questions.reductions.symmetry && !(reading.orders && reading.sees_agents());
        let symbols = pool.iter().filter(|_| is_symmetric).map(|agent| agent.as_str().into());
        let goals = stage.outline.goals.iter().enumerate();
        let keys = Keys {
            pool: symbols.zip(0..).collect(),
            doers: goals
                .filter(|(at, _)| focus.has(Part::Doers(*at)))
                .map(|(_, goal)| goal.id.to_term())
                .collect(),
            leavers: reading.leavers,
            instances: focus.instances,
            time: reading.history,
        };
        let mentioned = reading.mentioned.difference(&reading.named).filter(|name| !context.is_id(name));
        let named = reading.named.iter().chain(mentioned).filter(|_| focus.has_pool());
        let named: Vec<_> =
            named.filter_map(|name| AgentId::new(name.as_str()).ok()).take(MOST_POOL).collect();
        let bounds = bounds(context, stage, &focus, size, &named);
        pool.extend(named);

        let moves =
            Moves { context, stage, focus: &focus, cast: &cast, extras: &extras_and_pool, pool: &pool }
                .list();
        let plays = |seat| pool.iter().map(|agent| stage.play(agent, seat)).collect();
        let caps = caps
            .into_iter()
            .enumerate()
            .map(|(seat, cap)| (if cap < pool.len() { plays(seat) } else { Vec::new() }, cap))
            .collect();
        Ok(Self { stage, focus, cast, bounds, may_undercount, moves, keys, caps })
    }

    /// Why a complete search of it would still prove nothing.
    pub(super) fn doubt(&self) -> Option<Cut> {
        let why = match self.focus.reading.unbounded {
            Some(what) => format!("it depends on {what}, and no search covers every case of that"),
            None if self.may_undercount => {
                "it counts agents, and how many would make a difference is unknown; --agents N decides it for N".to_owned()
            }
            None => return None,
        };
        Some(Cut::Other(why))
    }

    /// The most successors that a state can have.
    pub(super) fn breadth(&self) -> usize {
        self.moves.len()
    }

    pub(super) fn fingerprint(&self, state: &Organisation) -> Fingerprint {
        self.keys.of(&facts(state), state.now())
    }

    /// The states that a search must go on to. One may be the state itself.
    pub(super) fn successors(
        &self,
        state: &Organisation,
        mut visit: impl FnMut(Successor) -> Result<(), Cut>,
    ) -> Result<(), Cut> {
        let facts = facts(state);
        let here = self.keys.of(&facts, state.now());
        let facts: HashSet<_> = facts.iter().collect();
        let holds = |fact: &Term| facts.contains(fact);
        let is_worth_trying = |step: &Move| {
            let has_room =
                |(plays, cap): &(Vec<Term>, usize)| plays.iter().filter(|play| holds(play)).count() < *cap;
            step.agent.is_none_or(|agent| here.twins.get(agent) != Some(&true))
                && (step.needs.is_empty() || step.needs.iter().any(holds))
                && !step.unless.iter().any(holds)
                && step.seat.is_none_or(|seat| has_room(&self.caps[seat]))
        };
        // A refusal leaves no trace, so one copy serves until a move is accepted.
        let mut copy = None;
        for urgent in [true, false] {
            let steps = self
                .moves
                .iter()
                .enumerate()
                .filter(|(_, step)| step.is_urgent == urgent && is_worth_trying(step));
            for (step, _) in steps {
                let mut next = copy.take().unwrap_or_else(|| state.clone());
                if !self.take(&mut next, step, &mut |_| {})? {
                    copy = Some(next);
                    continue;
                }
                let fingerprint = self.fingerprint(&next);
                if fingerprint.key != here.key {
                    visit(Successor { step, state: next, fingerprint })?;
                    if urgent {
                        return Ok(());
                    }
                }
            }
        }
        Ok(())
    }

    /// Makes a move, and tells whether any of it was accepted.
    fn take(
        &self,
        state: &mut Organisation,
        step: usize,
        record: &mut dyn FnMut(&dyn Fn() -> Line),
    ) -> Result<bool, Cut> {
        let Move { commands, until, .. } = &self.moves[step];
        if commands.is_empty() {
            let next = state.artifacts().iter().filter_map(|artifact| artifact.next_deadline()).min();
            let Some(wait) = next.map(|instant| instant.saturating_sub(state.now()).max(1) as u64) else {
                return Ok(false);
            };
            record(&|| Line::Advance(wait));
            return advance(state, wait).map(|()| true);
        }
        let mut accepted = false;
        for command in commands {
            let Some(changes) = attempt(state, command)? else {
                if until.is_some()
                    || !accepted && self.moves[step].is_urgent && !self.focus.reading.everything
                {
                    break;
                }
                continue;
            };
            accepted = true;
            record(&|| Line::Do(command.clone()));
            let ends = |change: &Change| matches!(&change.event, Event::FactAdded(Fact::Satisfied { goal, .. }) if Some(goal) == until.as_ref());
            if changes.iter().any(ends) {
                break;
            }
        }
        Ok(accepted)
    }

    /// The state after some moves, and their steps.
    pub(super) fn replay(
        &self,
        start: &Organisation,
        path: &[usize],
    ) -> Result<(Organisation, Vec<Line>), Cut> {
        let (mut state, mut lines) = (start.clone(), Vec::new());
        for step in path {
            self.take(&mut state, *step, &mut |line| lines.push(line()))?;
        }
        Ok((state, lines))
    }
}

/// Carries out a command unless it is refused. A limit is no refusal: what lies beyond it is unknown.
pub(super) fn attempt(state: &mut Organisation, command: &Command) -> Result<Option<Vec<Change>>, Cut> {
    match state.execute(command) {
        Ok(changes) => Ok(Some(changes)),
        Err(artifact::Error::Refused(_)) => Ok(None),
        Err(error) => Err(Cut::Other(format!("`{command}` went wrong: {error}"))),
    }
}

pub(super) fn advance(state: &mut Organisation, milliseconds: u64) -> Result<(), Cut> {
    state.advance(milliseconds).errors.into_iter().next().map_or(Ok(()), |error| Err(error.into()))
}

fn facts(state: &Organisation) -> Vec<Term> {
    state.artifacts().iter().flat_map(|artifact| artifact.image()).collect()
}

/// How many agents the pool has, and how many of them may take each seat.
fn pool_size(context: &Context<'_>, stage: &Stage, focus: &Focus<'_>) -> (usize, Vec<usize>) {
    let unlimited = vec![usize::MAX; stage.seats.len()];
    match context.questions.agents {
        _ if !focus.has_pool() => return (0, unlimited),
        Some(agents) => return (agents, unlimited),
        None => {}
    }
    let (outline, reading) = (&stage.outline, &focus.reading);
    // Two agents show most that one does not. More are wanted where something counts them.
    let goals = outline.goals.iter().enumerate().filter(|(at, _)| focus.has(Part::Singly(*at)));
    let counted = if reading.is_vague { reading.largest + 1 } else { 0 };
    let least = if reading.sees_agents() { reading.agents.max(counted).max(2) } else { 2 };
    // Agents with names take seats as well, and are on top of the pool.
    let guests = reading
        .named
        .union(&reading.mentioned)
        .filter(|name| reading.named.contains(*name) || !context.is_id(name))
        .count();
    let wanted = goals.filter_map(|(_, goal)| goal.needed).fold(least, usize::max);
    let open = || (0..outline.missions.len()).filter(|mission| focus.has(Part::Mission(*mission)));
    let demand = |mission: usize| {
        let excess = outline.missions[mission]
            .bounds
            .max
            .filter(|_| reading.everything && !context.enforces(Constraint::MissionCardinality));
        outline.demand(mission).max(excess.map_or(0, |max| max as usize + 1))
    };
    let mut total = 0usize;
    let cap = |(at, seat): (usize, &super::stage::Seat)| {
        let served = open().filter(|mission| outline.missions[*mission].roles.contains(&seat.role));
        // A user's regimentation may keep one agent from serving two missions.
        let are_apart = reading.everything && !context.own.refusals.is_empty();
        let serving = served.map(demand).fold(0, if are_apart { usize::saturating_add } else { usize::max });
        let mut cap = serving.max(least).max(seat.bounds.min as usize);
        match seat.bounds.max.map(|max| max as usize) {
            Some(max) if context.enforces(Constraint::RoleCardinality) => cap = cap.min(max),
            Some(max) if reading.everything => cap = cap.max(max + 1),
            _ => {}
        }
        total = total.saturating_add(if focus.has(Part::Seat(at)) { cap } else { 0 });
        let most = seat.bounds.max.filter(|_| context.enforces(Constraint::RoleCardinality));
        (cap + guests).min(most.map_or(usize::MAX, |max| max as usize))
    };
    let caps = stage.seats.iter().enumerate().map(cap).collect();
    let roleless = open().filter(|_| !context.enforces(Constraint::MissionPermission)).map(demand).sum();
    (total.max(wanted).max(roleless), caps)
}

/// Whether a count with no known threshold could be higher with more agents than the pool and its `caps` allow.
fn may_undercount(context: &Context<'_>, stage: &Stage, focus: &Focus<'_>, caps: &[usize]) -> bool {
    let reading = &focus.reading;
    if context.questions.agents.is_some() || !(reading.is_vague && reading.sees_agents() && focus.has_pool())
    {
        return false;
    }
    // No maximum bounds how many have come and gone.
    let remembers = reading.leavers
        || reading.history
        || reading.reads.iter().any(|read| matches!(read, Read::Doers(_) | Read::Reporters(_)));
    let has_room = |at: usize| stage.seats[at].bounds.max.is_none_or(|max| caps[at] < max as usize);
    remembers
        || !context.enforces(Constraint::RoleCardinality)
        || !context.enforces(Constraint::MissionPermission)
        || (0..caps.len()).any(|at| focus.has(Part::Seat(at)) && has_room(at))
}

fn bounds(
    context: &Context<'_>,
    stage: &Stage,
    focus: &Focus<'_>,
    pool: usize,
    named: &[AgentId],
) -> Vec<String> {
    // A group sees only that it has subgroups. A scheme sees their players, where it matters who does what.
    let sees_seat = |at: usize| stage.seats[at].varies && focus.has(Part::Seat(at));
    let sees_layout = focus.reading.everything && stage.layout.varies()
        || !stage.outline.goals.is_empty() && (0..stage.seats.len()).any(sees_seat);
    let mut bounds = Vec::from_iter(sees_layout.then(|| EVERY_LAYOUT.to_owned()));
    let also: String = named.iter().map(|agent| format!(" and {}", agent.to_term())).collect();
    if let Some(agents) = context.questions.agents {
        bounds.push(format!("with {}{also}", counted(agents, "agent")));
    } else if focus.has_pool() {
        let (_, caps) = pool_size(context, stage, focus);
        let open = stage.seats.iter().zip(caps).enumerate().filter(|(at, _)| focus.has(Part::Seat(*at)));
        let roles: Vec<_> = open.map(|(_, (seat, cap))| format!("{cap} in {}", seat.role.term())).collect();
        let roles = if roles.is_empty() { String::new() } else { format!(" (at most {})", roles.join(", ")) };
        bounds.push(format!("with {}{also} where it matters who does what{roles}", counted(pool, "agent")));
    } else {
        bounds.push(ANY_AGENTS.to_owned());
    }
    if focus.reading.history {
        bounds.push("with time passing only from one deadline to the next".to_owned());
    }
    bounds
}

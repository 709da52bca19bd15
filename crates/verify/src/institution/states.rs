//! The states of an institution that a check has met, and the actions between them.

use std::fmt::Write;
use std::sync::Arc;

use foldhash::HashMap;
use guildhall_institution::{self as institution, Institution, Program};
use guildhall_logic::{Limits, Origin, Symbol, Term};
use xxhash_rust::xxh3::xxh3_128;

use super::logic::{Logic, Table};
use crate::options::{Cut, Meter};
use crate::{Error, parallel};

pub(super) type StateId = u32;

/// Estimates, in bytes.
const STATE: usize = 200;
const TERM_PART: usize = 100;

pub(super) struct States {
    program: Arc<Program>,
    name: Symbol,
    /// Most facts are in many states.
    facts: Table<Term>,
    states: Vec<State>,
    numbers: HashMap<u128, StateId>,
    pub(super) bytes: usize,
}

struct State {
    image: Box<[u32]>,
    /// Whether each condition is true in it.
    truths: Box<[bool]>,
}

/// A state as a thread finds it.
enum Arrival {
    Known(StateId),
    New { key: u128, image: Vec<Term>, truths: Box<[bool]> },
}

impl From<institution::Error> for Cut {
    fn from(error: institution::Error) -> Self {
        Self::Other(error.to_string())
    }
}

impl States {
    /// With the first state as number 0.
    pub(super) fn new(program: &Arc<Program>, name: Symbol, logic: &Logic) -> Result<Self, Error> {
        let (facts, states, numbers) = Default::default();
        let mut this =
            Self { program: program.clone(), name: name.clone(), facts, states, numbers, bytes: 0 };
        let mut first = Institution::new(program.clone(), name, Limits::default())
            .map_err(|error| Error::Question(format!("the institution cannot start: {error}")))?;
        let arrival = this
            .arrive(&mut first, logic)
            .map_err(|error| Error::Question(format!("a condition cannot be evaluated: {error}")))?;
        this.admit(arrival);
        Ok(this)
    }

    pub(super) fn len(&self) -> usize {
        self.states.len()
    }

    pub(super) fn is_true(&self, state: StateId, condition: u32) -> bool {
        self.states[state as usize].truths[condition as usize]
    }

    /// What a successor of the state may take while it waits to be admitted.
    pub(super) fn weight(&self, state: StateId) -> usize {
        let State { image, truths } = &self.states[state as usize];
        STATE + truths.len() + TERM_PART * image.len()
    }

    fn restore(&self, state: StateId) -> Result<Institution, institution::Error> {
        let image =
            self.states[state as usize].image.iter().map(|fact| self.facts.items[*fact as usize].clone());
        Institution::restore(self.program.clone(), self.name.clone(), image, Origin::Import)
    }

    /// For each state and its actions, where each action leads unless it is refused.
    pub(super) fn perform(
        &mut self,
        tasks: Vec<(StateId, Vec<u32>)>,
        logic: &Logic,
        meter: &Meter<'_>,
    ) -> Result<Vec<Vec<Option<StateId>>>, Cut> {
        let work = |(state, actions): (StateId, Vec<u32>)| -> Result<Vec<_>, Cut> {
            let mut institution = self.restore(state)?;
            let mut perform = |action: u32| {
                let (agent, action) = &logic.actions.items[action as usize];
                institution.begin(Limits::default());
                let arrival = match institution.perform(agent, action) {
                    Ok(()) => Some(self.arrive(&mut institution, logic)?),
                    Err(institution::Error::Refused(_)) => None,
                    Err(error) => return Err(Cut::Other(format!("{action} went wrong: {error}"))),
                };
                institution.rollback();
                Ok(arrival)
            };
            actions.into_iter().map(&mut perform).collect()
        };
        let arrivals =
            parallel::map(meter.options.threads, tasks, work).into_iter().collect::<Result<Vec<_>, _>>()?;
        let mut admit = |arrivals: Vec<Option<Arrival>>| {
            arrivals.into_iter().map(|arrival| Some(self.admit(arrival?))).collect()
        };
        Ok(arrivals.into_iter().map(&mut admit).collect())
    }

    /// Why an action is refused, as a transcript says it.
    pub(super) fn refusal(&self, state: StateId, (agent, action): &(Symbol, Term)) -> Option<String> {
        match self.restore(state).ok()?.perform(agent, action) {
            Err(institution::Error::Refused(refusal)) => Some(refusal.reason().to_string()),
            _ => None,
        }
    }

    fn arrive(&self, institution: &mut Institution, logic: &Logic) -> Result<Arrival, institution::Error> {
        let (image, mut text) = (institution.image(), String::new());
        image.iter().for_each(|fact| _ = writeln!(text, "{fact}"));
        let key = xxh3_128(text.as_bytes());
        if let Some(known) = self.numbers.get(&key) {
            return Ok(Arrival::Known(*known));
        }
        let truth = |condition| {
            institution.begin(Limits::default());
            institution.holds(condition)
        };
        let truths = logic.conditions.items.iter().map(truth).collect::<Result<_, _>>()?;
        Ok(Arrival::New { key, image, truths })
    }

    fn admit(&mut self, arrival: Arrival) -> StateId {
        let (key, image, truths) = match arrival {
            Arrival::Known(state) => return state,
            Arrival::New { key, image, truths } => (key, image, truths),
        };
        *self.numbers.entry(key).or_insert_with(|| {
            let known = self.facts.items.len();
            let image: Box<[u32]> = image.into_iter().map(|fact| self.facts.number(fact)).collect();
            let parts: usize = self.facts.items[known..].iter().map(|fact| fact.size() as usize).sum();
            self.bytes += STATE + 4 * image.len() + truths.len() + TERM_PART * parts;
            self.states.push(State { image, truths });
            self.states.len() as StateId - 1
        })
    }
}

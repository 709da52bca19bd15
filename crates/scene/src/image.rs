//! The state as it is stored. Variables go by their names, and the keys by which fired matches are found are left
//! out, to be worked out again on the way back.

use std::sync::Arc;

use guildhall_logic::{Limits, Origin, Symbol, Term};

use crate::budget::Budget;
use crate::engine::Engine;
use crate::program::Rule;
use crate::round::ROUND;
use crate::state::State;
use crate::vocabulary::{ALARM, FIRED, KEY, VALUES, anything, args_of, name};
use crate::{Error, Program, Scene};

fn position(number: &Term) -> Option<usize> {
    number.as_number().filter(|number| *number >= 0.0).map(|number| number as usize)
}

/// `[Name = Value, …]`, sorted, for the slots that have a value.
fn by_name(rule: &Rule, slots: &Term) -> Term {
    let (none, named) = (anything().freeze(), rule.names.iter().skip(1).zip(slots.args()));
    let mut pairs: Vec<_> = named.filter(|(_, value)| **value != none).collect();
    pairs.sort_unstable();
    Term::list(pairs.into_iter().map(|(name, value)| name.clone().unified(value.clone())))
}

/// Undoes [`by_name`].
fn by_slot(rule: &Rule, functor: &str, pairs: &Term) -> Option<Term> {
    let mut slots = vec![anything(); rule.names.len() - 1];
    for pair in pairs.as_list()? {
        let [name, value] = args_of(&pair, "=")?;
        slots[rule.names.iter().skip(1).position(|known| known == name)?] = value.thaw();
    }
    Some(Term::compound(functor, slots))
}

impl Scene {
    /// The whole state as ground facts. Only the order among facts of one predicate matters.
    pub fn image(&self) -> Vec<Term> {
        self.database().image().into_iter().map(|fact| self.stored(fact)).collect()
    }

    /// What the transaction has added to (`true`) and removed from the [image](Self::image). Removals apply first.
    pub fn image_changes(&self) -> impl Iterator<Item = (Term, bool)> {
        self.database().image_changes().map(|(fact, added)| (self.stored(fact), added))
    }

    fn stored(&self, fact: Term) -> Term {
        let rule = || self.program.rules.get(position(fact.args().first()?)?);
        let stored = match (name(&fact), fact.args()) {
            (FIRED, [number, _, values]) => {
                rule().map(|rule| Term::compound(FIRED, [number.clone(), by_name(rule, values)]))
            }
            (ALARM, [number, key, time, facts]) => rule().map(|rule| {
                Term::compound(ALARM, [number.clone(), by_name(rule, key), time.clone(), facts.clone()])
            }),
            _ => None,
        };
        stored.unwrap_or(fact)
    }

    /// The scene that has this [image](Self::image).
    pub fn restore(
        program: Arc<Program>,
        name: Symbol,
        now: i64,
        image: impl IntoIterator<Item = Term>,
    ) -> Result<Self, Error> {
        let (mut this, mut fired) = (Self { program, name, state: State::new()?, plain: false }, Vec::new());
        for fact in image {
            let damaged =
                || Error::Invalid(format!("the stored state holds {fact}, which is not a fact of it"));
            this.load(&fact, &mut fired).ok_or_else(damaged)?;
        }
        this.state
            .register::<4>(ROUND)
            .ok_or_else(|| Error::Invalid("the stored state has no round".into()))?;
        this.state.commit();
        for record in this.records(fired) {
            this.state.insert(&record);
        }
        this.state.commit();
        this.begin(now, Limits::default());
        Ok(this)
    }

    /// Takes in one fact of an image, or sets it aside if it is a fired match.
    fn load(&mut self, fact: &Term, fired: &mut Vec<(usize, Term)>) -> Option<()> {
        let predicate = fact.predicate().filter(|_| fact.is_ground())?;
        let rule = |number| self.program.rules.get(position(number)?);
        match (name(fact), fact.args()) {
            (FIRED, [number, values]) => {
                fired.push((position(number)?, by_slot(rule(number)?, VALUES, values)?))
            }
            (ALARM, [number, key, time, facts]) => {
                let args = [number.clone(), by_slot(rule(number)?, KEY, key)?, time.clone(), facts.thaw()];
                self.state.insert(&Term::compound(ALARM, args));
            }
            (FIRED | ALARM, _) => return None,
            _ if predicate.name.is_reserved() => _ = self.state.database.add(fact),
            _ => _ = self.state.insert(&fact.thaw()),
        }
        Some(())
    }

    /// Finds the fired matches again in the state that the rules last saw, which is without the open round.
    fn records(&mut self, fired: Vec<(usize, Term)>) -> Vec<Term> {
        // A match that is not found in time still has a record, so even a journal's can be bounded.
        let (budget, time) = (Budget::new(Limits::for_restoring(fired.len(), Origin::Import)), self.time());
        self.discard_round();
        let mut engine = Engine::new(&self.program, &mut self.state, time, &budget);
        let records = fired.into_iter().map(|(number, values)| engine.recall(number, values)).collect();
        self.state.rollback();
        records
    }
}

//! Rounds: taking utterances, closing, and the timer.

use guildhall_logic::{Predicate, Symbol, Term};

use crate::budget::Budget;
use crate::engine::{Change, Engine};
use crate::error::Result;
use crate::number::{Inexact, evaluate};
use crate::vocabulary::{args_of, name};
use crate::{Error, Scene};

/// `'$round'(Number, Created, Opened, Time)`: the open round, the instants at which the scene was created and the
/// round opened, and the scene's time then.
pub(crate) const ROUND: &str = "$round";
/// `'$uttered'(Speaker, Fact, Instant)`: an utterance of the open round.
const UTTERED: &str = "$uttered";

/// Keeps one speaker from making a round too long to close.
const MOST_UTTERANCES: usize = 100;

fn refuse<T, const N: usize>(reason: &str, args: [Term; N], message: String) -> Result<T> {
    Err(Error::Refused { reason: Term::compound(reason, args), message })
}

impl Scene {
    fn clock(&self) -> [i64; 4] {
        self.state.register(ROUND).unwrap_or_default()
    }

    /// The number of the open round, from 1.
    pub fn round(&self) -> u64 {
        self.clock()[0] as u64
    }

    /// The scene's time when its rules last ran, in milliseconds since it was created.
    pub fn time(&self) -> i64 {
        self.clock()[3]
    }

    /// The present time. It is later than the last round's even if the clock has not moved.
    fn stamp(&self) -> i64 {
        let [_, created, _, time] = self.clock();
        self.state.database.now().saturating_sub(created).max(time.saturating_add(1))
    }

    fn uttered<'a>(&'a self, pattern: &'a [Option<Term>]) -> impl Iterator<Item = &'a [Term]> {
        self.state.rows(&Predicate::new(UTTERED, 3), pattern)
    }

    /// Adds an attempt to the open round: `att(Scene, State, Illocution)`, stamped with the time.
    ///
    /// The first argument of the illocution must be the speaker. It may come inside an `att` of its own, to say
    /// where it is uttered. `do(Speaker, Action)` is added as an event, without an `att`.
    pub fn utter(&mut self, speaker: &Symbol, illocution: &Term) -> Result<(), Error> {
        let budget = Budget::new(self.state.database.limits());
        budget.admit(illocution)?;
        let given = evaluate(&illocution.thaw(), Inexact::Round, &budget)?;
        let (place, illocution) = match args_of(&given, "att") {
            Some([scene, state, illocution]) => (Some((scene, state)), illocution),
            None => (None, &given),
        };
        let (speaker, mut args) = (Term::atom(speaker), illocution.args().to_vec());
        let particle =
            illocution.predicate().filter(|it| it.arity > 0 && it.name.as_str() == name(illocution));
        let Some(Predicate { name: particle, .. }) = particle else {
            let example = format!("inform({speaker}, Role, Hearer, HearerRole, Content)");
            return Err(Error::Invalid(format!("{illocution} is not an illocution, such as {example}")));
        };
        let is_event = place.is_none() && particle.as_str() == "do" && matches!(args.len(), 2 | 3);
        if is_event || matches!(args.len(), 5 | 6) {
            args.truncate(if is_event { 2 } else { 5 });
            args.push(Term::number(self.stamp() as f64));
        }
        let (claimed, stamped) = (args[0].clone(), Term::compound(particle, args));
        let fact = if is_event { stamped } else { self.attempt(place, stamped)? };
        if !fact.is_ground() {
            return Err(Error::Invalid(format!("an illocution cannot have variables, and {given} does")));
        } else if claimed != speaker {
            let message =
                format!("{speaker} cannot speak as {claimed}: an illocution's first argument is its speaker");
            return refuse("not_speaker", [speaker, claimed], message);
        } else if self.uttered(&[Some(speaker.clone())]).count() >= MOST_UTTERANCES {
            let message =
                format!("{speaker} has made the {MOST_UTTERANCES} utterances that one round allows");
            return refuse("too_many_utterances", [speaker, Term::number(MOST_UTTERANCES as f64)], message);
        }
        budget.admit(&fact)?;
        if self.state.insert(&fact) {
            let instant = Term::number(self.state.database.now() as f64);
            self.state.database.add(&Term::compound(UTTERED, [speaker, fact, instant]));
        }
        Ok(self.state.database.check_size()?)
    }

    fn attempt(&self, place: Option<(&Term, &Term)>, illocution: Term) -> Result<Term> {
        let pattern = [place.map(|(scene, _)| scene.clone())];
        let controls = || self.state.rows(&Predicate::new("ctr", 3), &pattern);
        let (scene, state) = match (place, controls().next()) {
            (Some((scene, state)), Some(row)) if controls().all(|row| row[1] != *state) => {
                let message = format!("{scene} is in state {}, not {state}", row[1]);
                return refuse("wrong_state", [scene.clone(), state.clone(), row[1].clone()], message);
            }
            (Some((scene, state)), _) => (scene.clone(), state.clone()),
            (None, None) => (Term::atom(&self.name), Term::atom("w0")),
            (None, Some(row)) if controls().nth(1).is_none() => (row[0].thaw(), row[1].thaw()),
            (None, Some(row)) => {
                let example = format!("att({}, {}, …)", row[0], row[1]);
                return Err(Error::Invalid(format!(
                    "several protocols are running: say which, as in {example}"
                )));
            }
        };
        Ok(Term::compound("att", [scene, state, illocution]))
    }

    fn take_utterances(&mut self) -> Vec<Term> {
        let rows: Vec<_> = self.uttered(&[]).map(<[Term]>::to_vec).collect();
        let forget = |row: Vec<Term>| {
            self.state.database.remove(&Term::compound(UTTERED, row.clone()));
            row[1].clone()
        };
        rows.into_iter().map(forget).collect()
    }

    /// Runs the rules until they settle, drops the utterances that they left, and lets them settle again.
    pub fn close_round(&mut self) -> Result<(), Error> {
        let ([number, created, ..], time) = (self.clock(), self.stamp());
        self.state.set_register(ROUND, [number + 1, created, self.state.database.now(), time]);
        let (utterances, budget) = (self.take_utterances(), Budget::new(self.state.database.limits()));
        let mut engine = Engine::new(&self.program, &mut self.state, time, &budget);
        engine.plain = self.plain;
        engine.wake()?;
        let arrived = |fact: &Term| Change { fact: fact.clone(), gains: true, loses: false };
        engine.notice(utterances.iter().map(arrived).collect())?;
        engine.settle()?;
        engine.withdraw(utterances)?;
        engine.settle()?;
        Ok(self.state.database.check_size()?)
    }

    /// Drops the utterances of the open round without running any rule. This is the way on when they keep the
    /// round from closing.
    pub fn discard_round(&mut self) {
        for fact in self.take_utterances() {
            self.state.remove(&fact);
        }
    }

    /// The instant at which the timer should close the round. It sleeps through rounds in which nothing was uttered
    /// and the passing of time can make no rule fire.
    pub fn next_deadline(&self) -> Option<i64> {
        let (length, [_, created, opened, _]) = (self.program.round?, self.clock());
        let spoken = self
            .uttered(&[])
            .next()
            .and_then(|row| row[2].as_number())
            .map(|at| (at as i64).saturating_add(1));
        let awaited = self.state.first_alarm().map(|(time, _)| created.saturating_add(*time));
        let wait = spoken.into_iter().chain(awaited).min()?.saturating_sub(opened).max(1);
        opened.checked_add_unsigned((wait as u64).checked_next_multiple_of(length)?)
    }
}

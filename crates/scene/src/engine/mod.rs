//! Applies rules until none has anything left to do.
//!
//! A match fires once, and again only after it has stopped holding. So the engine remembers the matches that have
//! fired and still hold, and no others. A changed fact gives *hints* to each rule that reads it: the values that
//! the rule's variables must have in any match that the change can make or break. Hints only narrow a search and
//! never bind a variable, so a condition still means what it does when read from left to right.

mod fire;
mod goals;
mod matcher;

use std::collections::{BTreeMap, BTreeSet};

use guildhall_logic::Term;

pub(crate) use self::matcher::Match;
use self::matcher::Matcher;
use crate::Program;
use crate::budget::{Budget, LOOKUP};
use crate::error::Result;
use crate::program::{Goal, Rule};
use crate::state::{Bucket, State};
use crate::vocabulary::{ALARM, FIRED, KEY, VALUES, anything, is_open, overlap, variables};

/// Values for some of a rule's variables, by slot.
type Hints = Vec<Option<Term>>;

/// Hints, and how many of the condition's goals they are known to hold for.
type Seed = (Hints, usize);

/// A fact through which matches may have begun to hold, or ceased to, or both.
pub(crate) struct Change {
    pub(crate) fact: Term,
    pub(crate) gains: bool,
    pub(crate) loses: bool,
}

fn key_term(hints: &Hints) -> Term {
    Term::compound(KEY, hints.iter().skip(1).map(|hint| hint.clone().unwrap_or_else(anything)))
}

/// The hints in a key or in the values of a match.
fn hints_in(rule: &Rule, values: &Term) -> Hints {
    let value = |slot: usize| values.args().get(slot.checked_sub(1)?).filter(|it| it.is_ground()).cloned();
    (0..rule.variables.len()).map(value).collect()
}

/// What tells one match of a rule from another.
fn identity(found: &Match) -> Term {
    let value = |value: &Term| {
        value.substitute(|name, slot| if slot == 0 { Term::variable(name) } else { anything() })
    };
    Term::compound(VALUES, found.values.iter().skip(1).map(value))
}

/// A pattern with hints in place of its variables. Arithmetic stays open, as it may match its own value.
fn narrow(pattern: &Term, hint: impl Fn(usize) -> Option<Term>) -> Term {
    pattern.rewrite(&mut |part| match part {
        Term::Var(_, slot) => hint(*slot as usize),
        _ => (part.is_ground() || is_open(part)).then(|| part.clone()),
    })
}

pub(crate) struct Engine<'a> {
    program: &'a Program,
    state: &'a mut State,
    budget: &'a Budget,
    time: i64,
    /// For each rule, where it may have new matches.
    agenda: BTreeMap<usize, BTreeSet<Seed>>,
    /// Whether to ignore all hints and alarms, and search everything every time: the tests' reference.
    pub(crate) plain: bool,
}

impl<'a> Engine<'a> {
    pub(crate) fn new(program: &'a Program, state: &'a mut State, time: i64, budget: &'a Budget) -> Self {
        Self { program, state, budget, time, agenda: BTreeMap::new(), plain: false }
    }

    /// Has every rule looked at in full.
    pub(crate) fn review_all(&mut self) -> Result<()> {
        for (number, rule) in self.program.rules.iter().enumerate() {
            let hints = vec![None; rule.variables.len()];
            self.retire(number, &hints)?;
            self.agenda.entry(number).or_default().insert((hints, 0));
        }
        Ok(())
    }

    /// Takes up the matches that were waiting for the present time.
    pub(crate) fn wake(&mut self) -> Result<()> {
        while let Some((_, alarm)) = self.state.first_alarm().filter(|(due, _)| *due <= self.time).cloned() {
            self.state.remove(&alarm);
            let number = alarm.args()[0].as_number().map_or(usize::MAX, |number| number as usize);
            let Some(rule) = self.program.rules.get(number) else { continue };
            let hints = hints_in(rule, &alarm.args()[1]);
            self.retire(number, &hints).map_err(|error| error.within(&rule.label))?;
            self.agenda.entry(number).or_default().insert((hints, usize::MAX));
        }
        if self.plain { self.review_all() } else { Ok(()) }
    }

    /// Deletes facts from outside the rules.
    pub(crate) fn withdraw(&mut self, mut facts: Vec<Term>) -> Result<()> {
        facts.retain(|fact| self.state.remove(fact));
        self.notice(facts.into_iter().map(|fact| Change { fact, gains: false, loses: true }).collect())
    }

    /// Tells the rules of changes that have been made.
    pub(crate) fn notice(&mut self, changes: Vec<Change>) -> Result<()> {
        if self.plain {
            return if changes.is_empty() { Ok(()) } else { self.review_all() };
        }
        let (program, mut doubted) = (self.program, BTreeSet::new());
        for Change { fact, gains, loses } in changes {
            for (number, at) in
                fact.predicate().and_then(|it| program.triggers.get(&it)).into_iter().flatten()
            {
                let (rule, trigger) = (&program.rules[*number], &program.rules[*number].triggers[*at]);
                self.budget.spend(LOOKUP + rule.variables.len())?;
                let mut hints = vec![None; rule.variables.len()];
                let mut note = |slot: usize, value: &Term| {
                    if trigger.enclosed.as_ref().is_none_or(|(_, outer)| outer.contains(&slot)) {
                        hints[slot] = Some(value.clone());
                    }
                };
                if !overlap(&trigger.pattern, &fact, &mut note) {
                    continue;
                }
                if loses && !gains && rule.reads_time && trigger.enclosed.is_none() {
                    self.cancel_alarms(*number, &hints, &fact)?;
                }
                if loses || trigger.enclosed.is_some() {
                    doubted.insert((*number, hints.clone()));
                }
                if gains || trigger.enclosed.is_some() {
                    let reach = trigger.enclosed.as_ref().map_or(usize::MAX, |(position, _)| *position);
                    self.agenda.entry(*number).or_default().insert((hints, reach));
                }
            }
        }
        doubted.iter().try_for_each(|(number, hints)| self.retire(*number, hints))
    }

    fn cancel_alarms(&mut self, number: usize, hints: &Hints, gone: &Term) -> Result<()> {
        let pattern =
            Term::compound(ALARM, [Term::number(number as f64), key_term(hints), anything(), anything()]);
        for alarm in self.state.overlapping(&pattern, self.budget)? {
            if alarm.args()[3].as_list().is_some_and(|facts| facts.contains(gone)) {
                self.state.remove(&alarm);
            }
        }
        Ok(())
    }

    /// Forgets the fired matches that fit the hints and no longer hold.
    fn retire(&mut self, number: usize, hints: &Hints) -> Result<()> {
        let pattern = Term::compound(FIRED, [Term::number(number as f64), key_term(hints), anything()]);
        for record in self.state.overlapping(&pattern, self.budget)? {
            self.state.remove(&record);
            if let Some(found) = self.confirm(number, &record.args()[2])? {
                self.remember(number, &found)?;
            }
        }
        Ok(())
    }

    fn remember(&mut self, number: usize, found: &Match) -> Result<()> {
        let record =
            Term::compound(FIRED, [Term::number(number as f64), key_term(&found.key), identity(found)]);
        found.alarms.iter().chain([&record]).try_for_each(|fact| self.state.add(fact, self.budget).map(drop))
    }

    /// The record of a match that has fired. Should it not be found, a key without hints has it looked at again
    /// after any change that the rule reads.
    pub(crate) fn recall(&mut self, number: usize, values: Term) -> Term {
        let found = self.confirm(number, &values).ok().flatten();
        let key = found.map_or_else(|| vec![None; 1 + values.args().len()], |found| found.key);
        Term::compound(FIRED, [Term::number(number as f64), key_term(&key), values])
    }

    fn has_fired(&mut self, number: usize, values: &Term) -> Result<bool> {
        let pattern = Term::compound(FIRED, [Term::number(number as f64), anything(), values.clone()]);
        Ok(self.state.overlapping(&pattern, self.budget)?.iter().any(|record| record.args()[2] == *values))
    }

    /// The match with these values, if it holds now. Of several ways to it, this is the first in rank.
    fn confirm(&mut self, number: usize, values: &Term) -> Result<Option<Match>> {
        let rule = &self.program.rules[number];
        let hints = if self.plain { vec![None; rule.variables.len()] } else { hints_in(rule, values) };
        let mut best = None::<Match>;
        self.search(number, &hints, &mut |found| {
            if identity(&found) == *values && best.as_ref().is_none_or(|best| found.rank < best.rank) {
                best = Some(found);
            }
            false
        })?;
        Ok(best)
    }

    fn search(&mut self, number: usize, hints: &Hints, found: &mut dyn FnMut(Match) -> bool) -> Result<()> {
        let rule = (number, &self.program.rules[number]);
        let mut matcher = Matcher::new(rule, hints, self.state, self.time, self.budget);
        matcher.run(found)?;
        matcher.alarms.iter().try_for_each(|alarm| self.state.add(alarm, self.budget).map(drop))
    }

    /// Reports the matches of a rule that is not part of the program.
    pub(crate) fn ask(&mut self, rule: &Rule, found: &mut dyn FnMut(Match) -> bool) -> Result<()> {
        let hints = vec![None; rule.variables.len()];
        Matcher::new((0, rule), &hints, self.state, self.time, self.budget).run(found)
    }

    /// Carries hints from right to left. A change to `c(Y)` says nothing about `a(X)` in `a(X) & b(X, Y) & c(Y)`,
    /// but the facts of `b` that fit it do.
    fn sharpen(&mut self, literals: &[&Term], hints: Hints, sharpened: &mut BTreeSet<Hints>) -> Result<()> {
        let (mut best, mut earlier, mut leftmost) =
            (None::<(usize, usize, Vec<Bucket>)>, BTreeSet::new(), None);
        for (at, literal) in literals.iter().enumerate() {
            let buckets = self.state.candidates(&narrow(literal, |slot| hints[slot].clone()), self.budget)?;
            let count: usize = buckets.iter().map(Bucket::len).sum();
            if count == 0 {
                return Ok(());
            }
            let slots: Vec<_> = variables(literal).into_iter().map(|(_, slot)| slot).collect();
            // Going through a literal pays if that is free, or tells an earlier one something and is no more work
            // than the search would start with.
            let helps = slots.iter().any(|slot| hints[*slot].is_none() && earlier.contains(slot));
            let most = *leftmost.get_or_insert(count);
            if (count == 1 || (helps && count < most))
                && best.as_ref().is_none_or(|(_, least, _)| count < *least)
            {
                best = Some((at, count, buckets));
            }
            earlier.extend(slots);
        }
        let Some((at, _, buckets)) = best.filter(|_| literals.len() > 1) else {
            sharpened.insert(hints);
            return Ok(());
        };
        let (pattern, mut others) = (narrow(literals[at], |slot| hints[slot].clone()), literals.to_vec());
        others.remove(at);
        for (_, fact) in buckets.iter().flat_map(Bucket::iter) {
            self.budget.spend(LOOKUP + hints.len())?;
            let mut more = hints.clone();
            if overlap(&pattern, fact, &mut |slot, value| more[slot] = Some(value.clone())) {
                self.sharpen(&others, more, sharpened)?;
            }
        }
        Ok(())
    }

    /// Gives the first rule that may have new matches its turn, until there is none.
    pub(crate) fn settle(&mut self) -> Result<()> {
        while let Some((number, seeds)) = self.agenda.pop_first() {
            self.turn(number, seeds).map_err(|error| error.within(&self.program.rules[number].label))?;
        }
        Ok(())
    }

    /// Fires the matches that a rule has now, oldest facts first, passing over those that an earlier one undid.
    fn turn(&mut self, number: usize, seeds: BTreeSet<Seed>) -> Result<()> {
        let (rule, mut sharpened) = (&self.program.rules[number], BTreeSet::new());
        for (hints, reach) in seeds {
            let literals = rule.condition.goals.iter().take(reach).filter_map(|goal| match goal {
                Goal::Fact { literal, .. } => Some(literal),
                _ => None,
            });
            self.sharpen(&literals.collect::<Vec<_>>(), hints, &mut sharpened)?;
        }
        let mut matches = BTreeSet::new();
        for hints in &sharpened {
            self.search(number, hints, &mut |found| {
                matches.insert(identity(&found));
                false
            })?;
        }
        let mut due = Vec::new();
        for values in matches {
            if !self.has_fired(number, &values)? {
                due.extend(self.confirm(number, &values)?.map(|found| (values, found)));
            }
        }
        due.sort_by(|(_, one), (_, other)| one.rank.cmp(&other.rank));
        let mut stale = false;
        for (values, found) in due {
            let Some(found) = (if stale { self.confirm(number, &values)? } else { Some(found) }) else {
                continue;
            };
            let Some(changes) = self.fire(rule, &found)? else {
                // The constraint that stopped it may be satisfiable at another time.
                found.alarms.iter().try_for_each(|alarm| self.state.add(alarm, self.budget).map(drop))?;
                continue;
            };
            let changed = !changes.is_empty();
            stale |= changed;
            self.notice(changes)?;
            if let Some(found) = if changed { self.confirm(number, &values)? } else { Some(found) } {
                self.remember(number, &found)?;
            }
        }
        Ok(())
    }
}

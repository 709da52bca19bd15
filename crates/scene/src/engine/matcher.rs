//! Finds the ways in which a condition holds, from left to right.

use guildhall_logic::{Symbol, Term};

use super::{Hints, key_term};
use crate::bindings::{self, Bindings};
use crate::budget::{Budget, KEEP};
use crate::constraint::satisfiable;
use crate::error::Result;
use crate::program::{Goal, Rule, Scope};
use crate::state::{Bucket, State};
use crate::vocabulary::{ALARM, overlap, variables};

/// One way in which a rule's condition holds.
pub(crate) struct Match {
    /// The values of the rule's variables, by slot.
    pub(crate) values: Vec<Term>,
    /// The values that they had when they were first met, if ground: what a change to the state finds it by.
    pub(super) key: Hints,
    /// Each fact or constraint matched: as it is stored, and as the condition saw it.
    pub(super) facts: Vec<(Term, Term)>,
    /// Matches fire in this order: the literals that they used, each with the age of its fact.
    pub(super) rank: Vec<(usize, u64)>,
    /// The alarms to set if it still holds after firing.
    pub(super) alarms: Vec<Term>,
}

/// A fact or constraint that the match so far has used.
pub(super) struct Used {
    pub(super) stored: Term,
    pub(super) seen_as: Term,
    pub(super) rank: Option<(usize, u64)>,
    /// The constraints on its variables: as they are stored, and over the copies.
    pub(super) constraints: Vec<(Term, Term)>,
}

/// The goals still to be met.
#[derive(Clone, Copy)]
pub(super) struct Rest<'a> {
    goals: &'a [Goal],
    then: Option<&'a Rest<'a>>,
}

/// Is told of each solution, and says whether that is enough.
pub(super) type Sink<'s, 'a> = dyn FnMut(&mut Matcher<'a>) -> Result<bool> + 's;

pub(super) struct Matcher<'a> {
    pub(super) state: &'a mut State,
    pub(super) bindings: Bindings<'a>,
    pub(super) budget: &'a Budget,
    pub(super) used: Vec<Used>,
    pub(super) time: i64,
    rule: &'a Rule,
    number: usize,
    /// Matches whose keys disagree with these are of no interest.
    hints: &'a Hints,
    /// The variables met so far outside `not` and sets, each with its key.
    met: Vec<(usize, Option<Term>)>,
    /// The copy of each variable of the state. Facts share their variables, but a fact that is matched again gets
    /// new ones, so copies are numbered.
    copies: Vec<((Symbol, usize), Term)>,
    /// Inside a `not` or a set, how many facts had been used on the way in.
    enclosed: Option<usize>,
    deferred: Vec<Term>,
    /// The alarms to set whatever is found.
    pub(super) alarms: Vec<Term>,
}

#[derive(Clone, Copy)]
pub(super) struct Mark(bindings::Mark, [usize; 4]);

impl<'a> Matcher<'a> {
    pub(super) fn new(
        (number, rule): (usize, &'a Rule),
        hints: &'a Hints,
        state: &'a mut State,
        time: i64,
        budget: &'a Budget,
    ) -> Self {
        Self {
            state,
            bindings: Bindings::new(rule.variables.len(), budget),
            budget,
            used: Vec::new(),
            time,
            rule,
            number,
            hints,
            met: Vec::new(),
            copies: Vec::new(),
            enclosed: None,
            deferred: Vec::new(),
            alarms: Vec::new(),
        }
    }

    /// Reports matches until `found` says that it has enough.
    pub(super) fn run(&mut self, found: &mut dyn FnMut(Match) -> bool) -> Result<()> {
        self.budget.spend(self.rule.variables.len())?;
        self.scope(&self.rule.condition, &mut |this| Ok(found(this.report()?))).map(drop)
    }

    fn report(&self) -> Result<Match> {
        let values: Vec<_> =
            self.rule.variables.iter().map(|it| self.bindings.export(it)).collect::<Result<_>>()?;
        self.budget.spend(KEEP + values.iter().map(|value| 2 + value.size() as usize / 8).sum::<usize>())?;
        let fact = |used: &Used| Ok((used.stored.clone(), self.bindings.export(&used.seen_as)?));
        Ok(Match {
            values,
            key: self.key(),
            facts: self.used.iter().map(fact).collect::<Result<_>>()?,
            rank: self.used.iter().filter_map(|used| used.rank).collect(),
            alarms: self.deferred.clone(),
        })
    }

    fn key(&self) -> Hints {
        let mut key = vec![None; self.rule.variables.len()];
        self.met.iter().for_each(|(slot, value)| key[*slot].clone_from(value));
        key
    }

    /// Asks for the match so far to be looked at again at `time`: in any case, or only if it is completed.
    pub(super) fn alarm(&mut self, time: i64, only_if_completed: bool) -> Result<()> {
        let outer = &self.used[..self.enclosed.unwrap_or(self.used.len())];
        let facts =
            Term::list(outer.iter().filter(|used| used.rank.is_some()).map(|used| used.stored.clone()));
        let args =
            [Term::number(self.number as f64), key_term(&self.key()), Term::number(time as f64), facts];
        self.budget.spend(KEEP + self.rule.variables.len())?;
        if only_if_completed { &mut self.deferred } else { &mut self.alarms }
            .push(Term::compound(ALARM, args));
        Ok(())
    }

    pub(super) fn mark(&self) -> Mark {
        Mark(self.bindings.mark(), [self.used.len(), self.met.len(), self.copies.len(), self.deferred.len()])
    }

    pub(super) fn undo(&mut self, Mark(bindings, [used, met, copies, deferred]): Mark) {
        self.bindings.undo(bindings);
        self.used.truncate(used);
        self.met.truncate(met);
        self.copies.truncate(copies);
        self.deferred.truncate(deferred);
    }

    fn scope(&mut self, scope: &Scope, sink: &mut Sink<'_, 'a>) -> Result<bool> {
        let first = self.used.len();
        self.solve(Rest { goals: &scope.goals, then: None }, &mut |this| {
            Ok((!scope.checked || this.satisfiable(first, &[])?) && sink(this)?)
        })
    }

    /// Solves the inside of a `not` or a set.
    pub(super) fn enclose(&mut self, scope: &Scope, sink: &mut Sink<'_, 'a>) -> Result<bool> {
        let outer = self.enclosed;
        self.enclosed.get_or_insert(self.used.len());
        let stopped = self.scope(scope, sink);
        self.enclosed = outer;
        stopped
    }

    /// Whether `more` can hold together with the constraints of the facts used, from the `first` on.
    fn satisfiable(&mut self, first: usize, more: &[Term]) -> Result<bool> {
        let stored = self.used[first..].iter().flat_map(|used| &used.constraints).map(|(_, copy)| copy);
        let constraints: Vec<_> = stored.chain(more).cloned().collect();
        Ok(constraints.is_empty() || satisfiable(&constraints, &mut self.bindings)?)
    }

    /// Says whether the sink has had enough. It leaves the bindings as it found them.
    fn solve(&mut self, rest: Rest, sink: &mut Sink<'_, 'a>) -> Result<bool> {
        let Some((goal, goals)) = rest.goals.split_first() else {
            return match rest.then {
                Some(then) => self.solve(*then, sink),
                None => sink(self),
            };
        };
        self.budget.spend(2)?;
        let (rest, mark) = (Rest { goals, ..rest }, self.mark());
        let stopped = match goal {
            Goal::Fact { literal, number } => self.fact(literal, *number, rest, sink)?,
            Goal::Compare(comparison) => self.compare(comparison, rest, sink)?,
            Goal::Constr { constraint, free } => self.constr(constraint, *free, rest, sink)?,
            Goal::Sat(constraints) => self.satisfiable(0, constraints)? && self.solve(rest, sink)?,
            Goal::Time { time, after, monotone } => {
                self.read_time(time, after, *monotone)? && self.proceed([time], rest, sink)?
            }
            Goal::Not(scope) => !self.enclose(scope, &mut |_| Ok(true))? && self.solve(rest, sink)?,
            Goal::Set { result, member, scope, shared } => {
                self.collect(result, member, scope, shared)?
                    && self.proceed(shared.iter().chain([result]), rest, sink)?
            }
            Goal::Or(branches) => {
                let mut outcomes =
                    branches.iter().map(|goals| self.solve(Rest { goals, then: Some(&rest) }, sink));
                outcomes.find(|outcome| *outcome != Ok(false)).unwrap_or(Ok(false))?
            }
        };
        self.undo(mark);
        Ok(stopped)
    }

    fn is_new(&self, slot: usize) -> bool {
        self.enclosed.is_none() && self.met.iter().all(|(met, _)| *met != slot)
    }

    /// Goes on after a goal that may have bound the variables of `terms`.
    pub(super) fn proceed<'t>(
        &mut self,
        terms: impl IntoIterator<Item = &'t Term>,
        rest: Rest,
        sink: &mut Sink<'_, 'a>,
    ) -> Result<bool> {
        for (_, slot) in terms.into_iter().flat_map(variables) {
            if self.is_new(slot) {
                let value = Some(self.bindings.evaluate(&self.rule.variables[slot])?).filter(Term::is_ground);
                if value.is_some() && self.hints[slot].is_some() && value != self.hints[slot] {
                    return Ok(false);
                }
                self.met.push((slot, value));
            }
        }
        self.solve(rest, sink)
    }

    fn fact(&mut self, literal: &Term, number: usize, rest: Rest, sink: &mut Sink<'_, 'a>) -> Result<bool> {
        let pattern = self.bindings.evaluate(literal)?;
        let hinted =
            super::narrow(&pattern, |slot| self.hints.get(slot)?.clone().filter(|_| self.is_new(slot)));
        let (buckets, mark) = (self.state.candidates(&hinted, self.budget)?, self.mark());
        for (age, fact) in buckets.iter().flat_map(Bucket::iter) {
            self.budget.spend(1 + hinted.size().min(fact.size()) as usize / 8)?;
            if !overlap(&hinted, fact, &mut |_, _| {}) {
                continue;
            }
            let copy = self.used.iter().filter(|used| used.stored == *fact).count();
            let seen_as = self.instance(fact, copy, false)?;
            if self.bindings.unify(&pattern, &seen_as)? {
                let constraints = self.constraints_of(fact, copy)?;
                self.used.push(Used {
                    stored: fact.clone(),
                    seen_as,
                    rank: Some((number, age)),
                    constraints,
                });
                if self.proceed([literal], rest, sink)? {
                    return Ok(true);
                }
            }
            self.undo(mark);
        }
        Ok(false)
    }

    /// A stored term over copies of its variables.
    pub(super) fn instance(&mut self, stored: &Term, copy: usize, pinned: bool) -> Result<Term> {
        if !stored.is_ground() {
            let count = variables(stored).len();
            self.budget.spend(count * (2 + (count + self.copies.len()) / 16) + stored.size() as usize / 4)?;
        }
        Ok(stored.substitute(|name, _| {
            let known = self.copies.iter().find(|((other, number), _)| other == name && *number == copy);
            known.map(|(_, variable)| variable.clone()).unwrap_or_else(|| {
                let variable = self.bindings.copy(name, pinned);
                self.copies.push(((name.clone(), copy), variable.clone()));
                variable
            })
        }))
    }

    pub(super) fn constraints_of(&mut self, stored: &Term, copy: usize) -> Result<Vec<(Term, Term)>> {
        if stored.is_ground() {
            return Ok(Vec::new());
        }
        let constraints = self.state.links.component(stored, self.budget)?.constraints;
        constraints
            .into_iter()
            .map(|it| Ok((it.clone(), self.instance(&it.args()[0], copy, false)?)))
            .collect()
    }
}

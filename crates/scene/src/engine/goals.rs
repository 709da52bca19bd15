//! The goals that are not facts: comparisons, `constr`, the time and sets.

use std::collections::BTreeSet;

use guildhall_logic::Term;

use super::matcher::{Matcher, Rest, Sink, Used};
use crate::budget::KEEP;
use crate::constraint::{Relation, both_ways};
use crate::error::Result;
use crate::number::{Inexact, evaluate, value};
use crate::program::Scope;
use crate::vocabulary::{CONSTR, anything, variables};

/// No clock gets this far, and whole numbers up to it are stored exactly.
const END_OF_TIME: f64 = 4e15;

impl<'a> Matcher<'a> {
    pub(super) fn compare(&mut self, comparison: &Term, rest: Rest, sink: &mut Sink<'_, 'a>) -> Result<bool> {
        let Some((left, relation, right)) = Relation::of(comparison) else { return Ok(false) };
        let (one, other) = (self.bindings.evaluate(left)?, self.bindings.evaluate(right)?);
        let holds = match (relation, one.as_number().zip(other.as_number())) {
            (_, Some((one, other))) => relation.admits(one.total_cmp(&other)),
            (Relation::Equal, _) => self.bindings.unify(&one, &other)?,
            _ if one.is_ground() && other.is_ground() => {
                // What is too large for a number may still have a value.
                match value(&one, self.budget)?.zip(value(&other, self.budget)?) {
                    Some((one, other)) => relation.admits(one.cmp(&other)),
                    None => relation == Relation::Different && one != other,
                }
            }
            (Relation::Different, _) if !self.may_be_equal(&one, &other)? => true,
            // What cannot be worked out holds if the state says so.
            _ => return self.constr(comparison, false, rest, sink),
        };
        Ok(holds && self.proceed([comparison], rest, sink)?)
    }

    fn may_be_equal(&mut self, one: &Term, other: &Term) -> Result<bool> {
        let mark = self.mark();
        let unified = self.bindings.unify(one, other)?;
        self.undo(mark);
        Ok(unified || (one.is_numeric() && other.is_numeric()))
    }

    pub(super) fn constr(
        &mut self,
        asked: &Term,
        free: bool,
        rest: Rest,
        sink: &mut Sink<'_, 'a>,
    ) -> Result<bool> {
        let pattern = evaluate(&self.bindings.resolve(asked)?, Inexact::Keep, self.budget)?;
        let tied = !free || variables(&pattern).iter().any(|(_, slot)| self.bindings.is_copy(*slot));
        let known = self.used.iter().flat_map(|used| &used.constraints);
        let mut candidates: Vec<_> =
            known.map(|(stored, copy)| (stored.clone(), Some(copy.clone()))).collect();
        if !tied {
            let all = self.state.overlapping(&Term::compound(CONSTR, [anything()]), self.budget)?;
            candidates.extend(all.into_iter().map(|stored| (stored, None)));
        }
        let start = self.mark();
        for (stored, copy) in candidates {
            let (copy, constraints) = match copy {
                Some(copy) => (copy, Vec::new()),
                None => (self.instance(&stored.args()[0], 0, true)?, self.constraints_of(&stored, 0)?),
            };
            for way in both_ways(&evaluate(&self.bindings.resolve(&copy)?, Inexact::Keep, self.budget)?) {
                let (mark, before) = (self.mark(), self.bindings.mark());
                // A constraint on one variable says nothing of another, so only the rule's variables may be bound.
                if self.bindings.unify(&pattern, &way)?
                    && self.bindings.since(before).all(|(slot, _)| !self.bindings.is_copy(slot))
                {
                    let (stored, seen_as) = (stored.clone(), Term::compound(CONSTR, [way]));
                    self.used.push(Used { stored, seen_as, rank: None, constraints: constraints.clone() });
                    if self.proceed([asked], rest, sink)? {
                        return Ok(true);
                    }
                }
                self.undo(mark);
            }
            self.undo(start);
        }
        Ok(false)
    }

    /// Reads the time, and sets an alarm for when the outcome may next differ.
    pub(super) fn read_time(&mut self, time: &Term, after: &[(Term, bool)], monotone: bool) -> Result<bool> {
        let (mut earliest, mut monotone) = (f64::MIN, monotone);
        for (bound, strict) in after {
            match self.bindings.evaluate(bound)?.as_number() {
                Some(bound) => {
                    earliest = earliest.max(if *strict { bound.floor() + 1.0 } else { bound.ceil() })
                }
                None => monotone = false,
            }
        }
        let (now, time) = (self.time as f64, self.bindings.evaluate(time)?);
        earliest = earliest.max(time.as_number().unwrap_or(earliest).ceil());
        if earliest > now {
            if earliest < END_OF_TIME {
                self.alarm(earliest as i64, false)?;
            }
            return Ok(false);
        }
        let holds = self.bindings.unify(&time, &Term::number(now))?;
        if holds {
            self.alarm(self.time + 1, monotone)?;
        }
        Ok(holds)
    }

    /// Binds `result` to the members of a set, in the standard order of terms.
    pub(super) fn collect(
        &mut self,
        result: &Term,
        member: &Term,
        scope: &Scope,
        shared: &[Term],
    ) -> Result<bool> {
        let (mut members, mut agreed) = (BTreeSet::new(), None::<Vec<Option<Term>>>);
        self.enclose(scope, &mut |this| {
            let found = this.bindings.export(member)?;
            this.budget.spend(KEEP / 4 + found.size() as usize / 4)?;
            members.insert(found);
            let values =
                shared.iter().map(|it| Ok(Some(this.bindings.evaluate(it)?).filter(Term::is_ground)));
            let mut values = values.collect::<Result<Vec<_>>>()?;
            for (value, earlier) in values.iter_mut().zip(agreed.iter().flatten()) {
                value.take_if(|value| Some(&*value) != earlier.as_ref());
            }
            agreed = Some(values);
            Ok(false)
        })?;
        for (variable, value) in shared.iter().zip(agreed.iter().flatten()) {
            if !value.as_ref().map_or(Ok(true), |value| self.bindings.unify(variable, value))? {
                return Ok(false);
            }
        }
        let set = Term::list(members);
        self.budget.admit(&set)?;
        self.bindings.unify(result, &set)
    }
}

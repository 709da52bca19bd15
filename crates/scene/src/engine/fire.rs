//! Carries out the updates of one match: all of them, or none if a constraint cannot be added.

use std::collections::{BTreeMap, BTreeSet};

use guildhall_logic::{Symbol, Term};

use super::matcher::Match;
use super::{Change, Engine};
use crate::bindings::Bindings;
use crate::budget::FIRING;
use crate::constraint::{both_ways, consistent};
use crate::error::Result;
use crate::number::{Inexact, evaluate};
use crate::program::{Rule, Update};
use crate::state::is_constraint;
use crate::vocabulary::{CONSTR, SERIAL, variables};

/// The search for a copy of new facts backtracks over them, so it is not made for more than this many.
const LARGEST_GROUP: usize = 32;

/// What a firing has added (`true`) and deleted so far, net.
#[derive(Default)]
struct Effects(BTreeMap<Term, bool>);

impl Effects {
    fn note(&mut self, fact: &Term, added: bool) {
        if self.0.remove(fact).is_none() {
            self.0.insert(fact.clone(), added);
        }
    }
}

/// The ways of writing a stored item.
fn spellings(item: &Term) -> Vec<Term> {
    match item.args() {
        [constraint] if is_constraint(item) => {
            both_ways(constraint).map(|it| Term::compound(CONSTR, [it])).into()
        }
        _ => vec![item.clone()],
    }
}

impl Engine<'_> {
    /// The changes made, or `None` if the match cannot fire.
    pub(super) fn fire(&mut self, rule: &Rule, found: &Match) -> Result<Option<Vec<Change>>> {
        self.budget.spend(FIRING)?;
        let mut bindings = Bindings::new(rule.variables.len(), self.budget);
        for (variable, value) in rule.variables.iter().zip(&found.values).skip(1) {
            bindings.unify(variable, value)?;
        }
        let (mut effects, mut fresh, mut serial) = (Effects::default(), BTreeSet::new(), None);
        for update in &rule.updates {
            let (Update::Add(item) | Update::Del { pattern: item, .. }) = update;
            if let Update::Add(_) = update {
                self.name_variables(item, &mut bindings, &mut serial, &mut fresh)?;
            }
            let inexact = if is_constraint(item) { Inexact::Keep } else { Inexact::Round };
            let item = evaluate(&bindings.resolve(item)?, inexact, self.budget)?;
            if let Update::Del { every, .. } = update {
                for fact in self.doomed(&item, if *every { &[] } else { &found.facts }, &mut bindings)? {
                    self.delete(&fact, &mut effects);
                }
            } else if !self.add(&item, &mut effects)? {
                for (fact, added) in effects.0 {
                    if added {
                        self.state.remove(&fact)
                    } else {
                        self.state.insert(&fact)
                    };
                }
                return Ok(None);
            }
        }
        self.drop_copies(&fresh, &mut effects)?;
        self.drop_orphans(&mut effects)?;
        if let Some(serial) = serial.filter(|_| fresh.iter().any(|name| self.state.links.is_used(name))) {
            self.state.set_register(SERIAL, [serial]);
        }
        self.changes(effects).map(Some)
    }

    /// Makes a new variable of the state for each that has no value. Those of one firing share a suffix.
    fn name_variables(
        &mut self,
        item: &Term,
        bindings: &mut Bindings,
        serial: &mut Option<i64>,
        fresh: &mut BTreeSet<Symbol>,
    ) -> Result<()> {
        for (name, slot) in variables(&bindings.resolve(item)?) {
            let variable = Term::Var(name.clone(), slot as u32);
            if slot == 0 || bindings.resolve(&variable)? != variable {
                continue;
            }
            let stem = name.as_str().split('\'').next().unwrap_or_default().trim_end_matches('_');
            let serial =
                serial.get_or_insert_with(|| self.state.register(SERIAL).map_or(1, |[last]| last + 1));
            loop {
                self.budget.spend(4)?;
                let name = Symbol::new(&format!("{stem}_{serial}"));
                if !self.state.links.is_used(&name) && fresh.insert(name.clone()) {
                    bindings.unify(&variable, &Term::variable(name))?;
                    break;
                }
                *serial += 1;
            }
        }
        Ok(())
    }

    /// Says whether the item could be added.
    fn add(&mut self, item: &Term, effects: &mut Effects) -> Result<bool> {
        if spellings(item).iter().any(|spelling| self.state.contains(spelling)) {
            return Ok(true);
        }
        if is_constraint(item) {
            let others = self.state.links.component(item, self.budget)?.constraints;
            let all: Vec<_> = others.iter().chain([item]).flat_map(Term::args).cloned().collect();
            let consistent = consistent(&all, self.budget)?;
            if !consistent || item.is_ground() {
                return Ok(consistent);
            }
        }
        self.state.add(item, self.budget)?;
        effects.note(item, true);
        Ok(true)
    }

    fn delete(&mut self, fact: &Term, effects: &mut Effects) {
        if self.state.remove(fact) {
            effects.note(fact, false);
        }
    }

    /// What `del(pattern)` means: the matched facts that it describes or, failing those, all its instances.
    fn doomed(
        &mut self,
        pattern: &Term,
        matched: &[(Term, Term)],
        bindings: &mut Bindings,
    ) -> Result<Vec<Term>> {
        let (patterns, mut doomed) = (spellings(pattern), Vec::new());
        let mut describes = |fact: &Term| {
            let mark = bindings.mark();
            let mut outcomes = patterns.iter().map(|pattern| {
                let unified = bindings.unify(pattern, fact);
                bindings.undo(mark);
                unified
            });
            outcomes.find(|outcome| *outcome != Ok(false)).unwrap_or(Ok(false))
        };
        for (stored, seen_as) in matched {
            doomed.extend(describes(seen_as)?.then(|| stored.clone()));
        }
        if doomed.is_empty() {
            for pattern in &patterns {
                for fact in self.state.overlapping(pattern, self.budget)? {
                    doomed.extend(describes(&fact)?.then_some(fact));
                }
            }
        }
        Ok(doomed)
    }

    /// A state is a set: takes back new facts and constraints that it has already under other names.
    fn drop_copies(&mut self, fresh: &BTreeSet<Symbol>, effects: &mut Effects) -> Result<()> {
        let mut left = fresh.clone();
        while let Some(first) = left.pop_first() {
            let (mut names, mut items, mut next) = (vec![first], Vec::new(), 0);
            while let Some(name) = names.get(next).cloned() {
                next += 1;
                for item in self.state.links.facts_with(&name).chain(self.state.links.constraints_on(&name)) {
                    self.budget.spend(item.size() as usize + items.len())?;
                    if !items.contains(item) {
                        names.extend(item.variables().into_iter().filter(|name| left.remove(name)));
                        items.push(item.clone());
                    }
                }
            }
            if items.len() > LARGEST_GROUP {
                continue;
            }
            items.sort_by_key(is_constraint);
            let slot = |name: &Symbol| names.iter().position(|it| it == name).map_or(0, |at| at as u32 + 1);
            let open = |item: &Term| item.substitute(|name, _| Term::Var(name.clone(), slot(name)));
            let patterns: Vec<_> = items.iter().map(open).collect();
            let mut bindings = Bindings::new(names.len() + 1, self.budget);
            if self.has_copy(&patterns, &names, &mut bindings)? {
                items.iter().for_each(|item| self.delete(item, effects));
            }
        }
        Ok(())
    }

    /// Whether the patterns are in the state with other variables for `names`, constrained no further.
    fn has_copy(&mut self, patterns: &[Term], names: &[Symbol], bindings: &mut Bindings) -> Result<bool> {
        let Some((pattern, rest)) = patterns.split_first() else {
            let mut others = BTreeSet::new();
            for (name, slot) in names.iter().zip(1..) {
                let count = |name| self.state.links.constraints_on(name).count();
                match &bindings.resolve(&Term::Var(name.clone(), slot))? {
                    Term::Var(other, 0)
                        if !names.contains(other)
                            && count(other) == count(name)
                            && others.insert(other.clone()) => {}
                    _ => return Ok(false),
                }
            }
            return Ok(true);
        };
        let (pattern, mark) = (bindings.resolve(pattern)?, bindings.mark());
        if variables(&pattern).iter().all(|(_, slot)| *slot == 0) {
            return Ok(self.state.contains(&pattern) && self.has_copy(rest, names, bindings)?);
        }
        for fact in self.state.overlapping(&pattern, self.budget)? {
            if bindings.unify(&pattern, &fact)? && self.has_copy(rest, names, bindings)? {
                return Ok(true);
            }
            bindings.undo(mark);
        }
        Ok(false)
    }

    /// Constraints go with the last fact that they bear on.
    fn drop_orphans(&mut self, effects: &mut Effects) -> Result<()> {
        let gone =
            effects.0.iter().filter(|(fact, added)| !**added && !fact.is_ground() && !is_constraint(fact));
        let names: BTreeSet<_> = gone.flat_map(|(fact, _)| fact.variables()).collect();
        for name in names {
            let component = self.state.links.component(&Term::variable(name), self.budget)?;
            if component.variables.iter().all(|name| self.state.links.facts_with(name).next().is_none()) {
                component.constraints.iter().for_each(|constraint| self.delete(constraint, effects));
            }
        }
        Ok(())
    }

    /// A change to a constraint alters what the facts that it bears on will match.
    fn changes(&mut self, effects: Effects) -> Result<Vec<Change>> {
        let mut altered = BTreeSet::new();
        for constraint in effects.0.keys().filter(|item| is_constraint(item)) {
            let component = self.state.links.component(constraint, self.budget)?;
            for fact in component.variables.iter().flat_map(|name| self.state.links.facts_with(name)) {
                self.budget.spend(1)?;
                altered.extend((!effects.0.contains_key(fact)).then(|| fact.clone()));
            }
        }
        let net = effects.0.into_iter().map(|(fact, added)| Change { fact, gains: added, loses: !added });
        Ok(net.chain(altered.into_iter().map(|fact| Change { fact, gains: true, loses: true })).collect())
    }
}

//! Which facts and constraints each variable of the state occurs in.

use std::collections::BTreeSet;

use foldhash::{HashMap, HashSet};
use guildhall_logic::{Symbol, Term};

use crate::budget::Budget;
use crate::error::Result;
use crate::vocabulary::{CONSTR, args_of};

#[derive(Clone, Default)]
pub(crate) struct Links {
    facts: HashMap<Symbol, BTreeSet<Term>>,
    constraints: HashMap<Symbol, BTreeSet<Term>>,
}

/// Variables that constraints tie together, and those constraints as `constr(…)` facts.
pub(crate) struct Component {
    pub(crate) variables: Vec<Symbol>,
    pub(crate) constraints: BTreeSet<Term>,
}

pub(crate) fn is_constraint(fact: &Term) -> bool {
    args_of::<1>(fact, CONSTR).is_some()
}

impl Links {
    fn table(&mut self, item: &Term) -> &mut HashMap<Symbol, BTreeSet<Term>> {
        if is_constraint(item) { &mut self.constraints } else { &mut self.facts }
    }

    pub(crate) fn insert(&mut self, item: &Term) {
        for name in item.variables() {
            self.table(item).entry(name).or_default().insert(item.clone());
        }
    }

    pub(crate) fn remove(&mut self, item: &Term) {
        let table = self.table(item);
        for name in item.variables() {
            if table.get_mut(&name).is_some_and(|items| items.remove(item) && items.is_empty()) {
                table.remove(&name);
            }
        }
    }

    pub(crate) fn is_used(&self, name: &Symbol) -> bool {
        self.facts.contains_key(name) || self.constraints.contains_key(name)
    }

    pub(crate) fn facts_with(&self, name: &Symbol) -> impl Iterator<Item = &Term> {
        self.facts.get(name).into_iter().flatten()
    }

    pub(crate) fn constraints_on(&self, name: &Symbol) -> impl Iterator<Item = &Term> {
        self.constraints.get(name).into_iter().flatten()
    }

    /// All that bears on the variables of a term. The other constraints are satisfiable whatever values these take.
    pub(crate) fn component(&self, term: &Term, budget: &Budget) -> Result<Component> {
        let mut found = Component { variables: term.variables(), constraints: BTreeSet::new() };
        let (mut seen, mut next) = (found.variables.iter().cloned().collect::<HashSet<_>>(), 0);
        while let Some(name) = found.variables.get(next).cloned() {
            next += 1;
            for constraint in self.constraints_on(&name) {
                budget.spend(constraint.size() as usize)?;
                if found.constraints.insert(constraint.clone()) {
                    found
                        .variables
                        .extend(constraint.variables().into_iter().filter(|it| seen.insert(it.clone())));
                }
            }
        }
        Ok(found)
    }
}

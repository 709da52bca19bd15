//! The initial state of a program.
//!
//! A variable belongs to its statement, unless a statement that has no fact with it constrains it: then its name
//! means one variable throughout, as in a state of affairs written out in the paper.

use std::collections::BTreeSet;

use foldhash::{HashMap, HashSet};
use guildhall_logic::{Diagnostic, Limits, Symbol, Term};

use super::lint;
use crate::budget::Budget;
use crate::constraint::consistent;
use crate::state::Links;
use crate::syntax::{Kind, Places, Statement};
use crate::vocabulary::{CONSTR, SET, name, operands};

struct Group<'a> {
    items: Vec<Term>,
    places: &'a Places,
    in_facts: BTreeSet<Symbol>,
    in_constraints: BTreeSet<Symbol>,
}

impl<'a> Group<'a> {
    fn new(statement: &'a Statement) -> Option<Self> {
        let Kind::Facts(facts) = &statement.kind else { return None };
        let items = facts.as_list().unwrap_or_else(|| operands(facts, "&").into_iter().cloned().collect());
        let names = |constraints: bool| {
            let items = items.iter().filter(|item| lint::as_constraint(item).is_some() == constraints);
            items.flat_map(Term::variables).collect()
        };
        Some(Self { in_facts: names(false), in_constraints: names(true), items, places: &statement.places })
    }

    fn owns(&self, name: &Symbol) -> bool {
        self.in_facts.contains(name) && self.in_constraints.contains(name)
    }
}

/// Gives out names that differ, changing each as little as it can.
#[derive(Default)]
struct Names {
    taken: HashSet<Symbol>,
    suffixes: HashMap<Symbol, usize>,
}

impl Names {
    fn like(&mut self, name: &Symbol) -> Term {
        let stem = Symbol::new(name.as_str().trim_end_matches('\''));
        let (mut name, suffix) = (stem.clone(), self.suffixes.entry(stem.clone()).or_default());
        while name.as_str() == "_" || !self.taken.insert(name.clone()) {
            *suffix += 1;
            name = Symbol::new(&format!("{}_{suffix}", stem.as_str().trim_end_matches('_')));
        }
        Term::variable(name)
    }
}

pub(super) fn facts(statements: &[Statement], faults: &mut Vec<Diagnostic>) -> Vec<Term> {
    let groups: Vec<_> = statements.iter().filter_map(Group::new).collect();
    let (mut names, mut shared) = (Names::default(), HashMap::default());
    for name in groups.iter().flat_map(|group| group.in_constraints.difference(&group.in_facts)) {
        shared.entry(name).or_insert_with(|| names.like(name));
    }
    let (mut facts, mut constraints, mut users) = (Vec::new(), Vec::new(), HashSet::default());
    for group in &groups {
        for name in group.in_facts.iter().filter(|name| shared.contains_key(name) && !group.owns(name)) {
            if !users.insert(name) {
                let message =
                    format!("`{name}` is constrained elsewhere, so this fact shares it with an earlier one");
                let fault = Diagnostic::warning(group.places.of(&Term::variable(name)), message);
                faults.push(
                    fault.with_help("to constrain one fact only, write `fact, constraint.` as one statement"),
                );
            }
        }
        let mut local = HashMap::default();
        for item in &group.items {
            let constraint = lint::as_constraint(item);
            let fault = match constraint {
                _ if item.parts().any(|part| name(part) == SET) => Some(Diagnostic::error(
                    group.places.of(item),
                    "a set constructor can only be part of a rule",
                )),
                Some(constraint) => lint::constraint(constraint, &constraint.variables(), group.places),
                None if matches!(name(item), "add" | "del") && item.args().len() == 1 => {
                    Some(Diagnostic::error(
                        group.places.of(item),
                        "expected a condition and `~>` before this update",
                    ))
                }
                None => lint::fact(item, group.places),
            };
            if let Some(fault) = fault {
                faults.push(fault);
                continue;
            }
            let renamed =
                lint::fold(constraint.unwrap_or(item)).substitute(|name, _| match shared.get(name) {
                    Some(variable) if !group.owns(name) => variable.clone(),
                    _ if name.as_str() == "_" => names.like(name),
                    _ => local.entry(name.clone()).or_insert_with(|| names.like(name)).clone(),
                });
            match constraint {
                Some(_) => constraints.push((Term::compound(CONSTR, [renamed]), group.places.of(item))),
                None => facts.push(renamed),
            }
        }
    }
    let (budget, mut links) = (Budget::new(Limits::default()), Links::default());
    for (constraint, span) in constraints {
        let verdict = links.component(&constraint, &budget).and_then(|others| {
            let all = others.constraints.iter().chain([&constraint]).flat_map(Term::args);
            consistent(&all.cloned().collect::<Vec<_>>(), &budget)
        });
        match verdict {
            Ok(true) if constraint.is_ground() => {}
            Ok(true) => {
                links.insert(&constraint);
                facts.push(constraint);
            }
            Ok(false) => {
                faults.push(Diagnostic::error(span, "no values satisfy this and the constraints before it"))
            }
            Err(error) => {
                faults.push(Diagnostic::error(span, error.to_string()));
                break;
            }
        }
    }
    facts
}

//! Turns conditions into goals for the logic engine.
//!
//! A condition is a set, so its literals are put in an order in which each has the values it needs. Function
//! terms such as `pages(Id)` become look-ups of facts with one more argument.

use std::collections::BTreeSet;

use guildhall_logic::{Predicate, Symbol, Term};

use crate::vocabulary::{VIOLATED, norm_predicates, shape};

pub(crate) type Variables = BTreeSet<Symbol>;

/// A variable that nothing in the condition gives a value.
pub(crate) struct Unbound(pub(crate) Symbol);

pub(crate) struct Lowering<'a> {
    /// The predicates that the program can make true. They hide built-ins of the same name.
    defined: &'a BTreeSet<Predicate>,
    fresh: usize,
}

/// The literals that a formula joins with `&`.
pub(crate) fn conjuncts(formula: &Term) -> Vec<&Term> {
    let (mut found, mut pending) = (Vec::new(), vec![formula]);
    while let Some(next) = pending.pop() {
        match shape(next) {
            ("&", [left, right]) => pending.extend([right, left]),
            _ => found.push(next),
        }
    }
    found
}

fn is_operation(term: &Term) -> bool {
    term.is_numeric() && !term.args().is_empty()
}

/// The outermost pieces of arithmetic in a term.
pub(crate) fn operations(term: &Term) -> Vec<&Term> {
    let (mut found, mut pending) = (Vec::new(), vec![term]);
    while let Some(next) = pending.pop() {
        if is_operation(next) {
            found.push(next);
        } else if next.has_arithmetic() {
            pending.extend(next.args().iter().rev());
        }
    }
    found
}

/// The tests that keep a comparison from holding by accident. The engine orders all terms, with numbers first, and
/// takes arithmetic that has no value for a term like any other.
fn guards(relation: &str, sides: &[Term]) -> Vec<Term> {
    let number = |term: &Term| Term::compound(".number", [term.clone()]);
    match (relation, sides) {
        ("=" | "==", _) => sides.iter().flat_map(operations).map(number).collect(),
        ("<" | "<=", [low, high]) | (">" | ">=", [high, low]) => {
            if low.is_numeric() || high.is_numeric() {
                sides.iter().filter(|side| side.as_number().is_none()).map(number).collect()
            } else {
                vec![Term::all([number(low), number(high).negated()]).negated()]
            }
        }
        _ => Vec::new(),
    }
}

impl<'a> Lowering<'a> {
    pub(crate) fn new(defined: &'a BTreeSet<Predicate>) -> Self {
        Self { defined, fresh: 0 }
    }

    fn variable(&mut self) -> Term {
        self.fresh += 1;
        Term::variable(format!("__{}", self.fresh))
    }

    fn defines(&self, name: &str, arity: usize) -> bool {
        self.defined.contains(&Predicate::new(name, arity))
    }

    /// The goal for a formula that stands alone. Where no order works, the written one is kept.
    pub(crate) fn standalone(&mut self, formula: &Term) -> Term {
        let goals = self.goals(formula);
        order(goals.clone(), &mut Variables::new()).map_or_else(|_| Term::all(goals), Term::all)
    }

    /// The goals for a formula, in the order written.
    pub(crate) fn goals(&mut self, formula: &Term) -> Vec<Term> {
        let mut goals = Vec::new();
        for literal in conjuncts(formula) {
            let goal = self.goal(literal, &mut goals);
            goals.push(goal);
        }
        goals
    }

    fn goal(&mut self, literal: &Term, before: &mut Vec<Term>) -> Term {
        let member = |item: &Term, list: &Term| Term::compound(".member", [item.clone(), list.clone()]);
        match shape(literal) {
            ("not", [inner]) => Term::all(self.goals(inner)).negated(),
            (relation @ ("<" | "<=" | ">" | ">=" | "=" | "==" | "\\=="), sides @ [_, _]) => {
                let ordering = relation.starts_with(['<', '>']);
                let sides: Vec<_> = sides.iter().map(|side| self.value(side, ordering, before)).collect();
                before.extend(guards(relation, &sides));
                Term::compound(relation, sides)
            }
            (name, args) if self.defines(name, args.len()) => self.fact(literal, before),
            ("member", [item, list]) => member(item, list),
            ("subset", [part, whole]) => {
                let item = self.variable();
                let outside = Term::all([member(&item, part), member(&item, whole).negated()]);
                before.push(Term::compound(".list", [part.clone()]));
                outside.negated()
            }
            ("length", args @ [_, _]) => Term::compound(".length", args.to_vec()),
            ("append", args @ [_, _, _]) => Term::compound(".concat", args.to_vec()),
            _ => self.fact(literal, before),
        }
    }

    /// A fact whose arithmetic has its function terms looked up by goals added to `before`.
    pub(crate) fn fact(&mut self, fact: &Term, before: &mut Vec<Term>) -> Term {
        // The formulas inside an instance are data.
        let is_plain = fact.predicate().is_some_and(|predicate| !norm_predicates().contains(&predicate));
        if is_plain { self.data(fact, before) } else { fact.clone() }
    }

    fn data(&mut self, term: &Term, before: &mut Vec<Term>) -> Term {
        term.rewrite(&mut |part| match part {
            _ if !part.has_arithmetic() => Some(part.clone()),
            _ => is_operation(part).then(|| self.value(part, true, before)),
        })
    }

    /// A side of a comparison, or an operand. Where a number is wanted, every name is a function's.
    fn value(&mut self, term: &Term, wants_number: bool, before: &mut Vec<Term>) -> Term {
        let (name, args) = shape(term);
        if is_operation(term) {
            let operands: Vec<_> = args.iter().map(|arg| self.value(arg, true, before)).collect();
            return Term::compound(name, operands);
        }
        let is_defined = self.defines(name, args.len() + 1);
        let counted = match (name, args) {
            _ if is_defined || term.predicate().is_none() => None,
            ("count", [formula]) => Some(Term::all(self.goals(formula))),
            ("nrViolations", [label]) => Some(Term::compound(VIOLATED, [label.clone(), Term::variable("_")])),
            _ => None,
        };
        // In `Role = chair` the atom is itself, whether or not there are `chair(…)` facts.
        let is_function =
            wants_number || (is_defined && !args.is_empty()) || (name, args.len()) == ("length", 1);
        if counted.is_none() && !(is_function && term.predicate().is_some()) {
            return self.data(term, before);
        }
        let result = self.variable();
        let goal = match counted {
            Some(formula) => Term::compound(".count", [formula, result.clone()]),
            None => self.goal(&Term::compound(name, args.iter().chain([&result]).cloned()), before),
        };
        before.push(goal);
        result
    }
}

/// Puts goals in an order that can be solved from left to right, and adds what they bind to `bound`.
/// Tests come as soon as they can; of the rest, the one with the fewest unknowns.
pub(crate) fn order(goals: Vec<Term>, bound: &mut Variables) -> Result<Vec<Term>, Unbound> {
    let bindable: Variables = goals.iter().flat_map(binds).collect();
    let mut waiting: Vec<_> =
        goals.into_iter().map(|goal| (needs(&goal, &bindable), binds(&goal), goal)).collect();
    let mut ordered = Vec::new();
    while !waiting.is_empty() {
        let unknown = |names: &[Symbol]| names.iter().filter(|name| !bound.contains(*name)).count();
        let ready =
            waiting.iter().enumerate().filter(|(_, (ways, ..))| ways.iter().any(|way| unknown(way) == 0));
        let Some((at, _)) = ready.min_by_key(|(_, (_, binds, _))| unknown(binds)) else {
            let wanted = waiting.iter().flat_map(|(ways, ..)| ways.iter().rev().flatten());
            let culprit =
                wanted.filter(|name| !bound.contains(*name)).min_by_key(|name| bindable.contains(*name));
            return Err(Unbound(culprit.cloned().unwrap_or_else(|| "_".into())));
        };
        let (_, binds, goal) = waiting.remove(at);
        let inner = |formula| order(conjuncts(formula).into_iter().cloned().collect(), &mut bound.clone());
        ordered.push(match shape(&goal) {
            ("not", [formula]) => Term::all(inner(formula)?).negated(),
            (".count", [formula, total]) => {
                Term::compound(".count", [Term::all(inner(formula)?), total.clone()])
            }
            _ => goal.clone(),
        });
        bound.extend(binds);
    }
    Ok(ordered)
}

fn binds(goal: &Term) -> Vec<Symbol> {
    match shape(goal) {
        ("=", _) => goal.variables(),
        (".member", [item, _]) => item.variables(),
        (".count" | ".length" | ".concat", [.., result]) => result.variables(),
        _ if goal.predicate().is_some() => goal.variables(),
        _ => Vec::new(),
    }
}

/// The sets of variables of which a goal needs any one. Inside `not` and `count`, a variable that nothing outside
/// binds stands for any value.
fn needs(goal: &Term, bindable: &Variables) -> Vec<Vec<Symbol>> {
    let computed = |term: &Term| -> Vec<Symbol> {
        term.parts().filter(|part| is_operation(part)).flat_map(Term::variables).collect()
    };
    match shape(goal) {
        ("not" | ".count", [inner, ..]) => {
            vec![inner.variables().into_iter().filter(|name| bindable.contains(name)).collect()]
        }
        ("=", [left, right]) => {
            vec![[left.variables(), computed(right)].concat(), [right.variables(), computed(left)].concat()]
        }
        (".member", [item, list]) => vec![[list.variables(), computed(item)].concat()],
        (".length" | ".concat", [inputs @ .., _]) => vec![inputs.iter().flat_map(Term::variables).collect()],
        _ => match goal.predicate() {
            Some(predicate) if norm_predicates().contains(&predicate) => vec![Vec::new()],
            Some(_) => vec![computed(goal)],
            None => vec![goal.variables()],
        },
    }
}

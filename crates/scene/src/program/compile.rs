//! From the terms of a rule to its goals, updates and triggers.

use std::collections::BTreeSet;

use foldhash::HashMap;
use guildhall_logic::{Diagnostic, Predicate, Severity, Symbol, Term};

use super::lint;
use super::rule::{Goal, Rule, Scope, Trigger, Update};
use crate::constraint::Relation;
use crate::syntax::Places;
use crate::vocabulary::{CONSTR, SET, anything, args_of, name, operands, variables};

/// Matching recurses on each goal, so this bounds the stack.
const MOST_GOALS: usize = 128;
const MOST_VARIABLES: usize = 1024;

type Slots = BTreeSet<usize>;

pub(super) fn rule(
    label: Symbol,
    condition: &Term,
    updates: &Term,
    places: &Places,
    defined: &BTreeSet<Predicate>,
) -> (Rule, Vec<Diagnostic>) {
    let outside =
        |term: &Term| term.rewrite(&mut |part| args_of::<2>(part, SET).map(|_| anything())).variables();
    let mut compiler = Compiler {
        places,
        defined,
        condition,
        outside: outside(condition).into_iter().chain(updates.variables()).collect(),
        slots: HashMap::default(),
        variables: vec![anything()],
        names: vec![anything()],
        anonymous: 0,
        triggers: Vec::new(),
        faults: Vec::new(),
        goals: 0,
        position: 0,
        enclosed: None,
        reads_time: false,
    };
    let (mut known, mut scope) = (Slots::new(), Scope { goals: Vec::new(), checked: false });
    let mut changes = Vec::new();
    if count_goals(condition) > MOST_GOALS {
        compiler.error(condition, format!("a condition can have at most {MOST_GOALS} parts"));
    } else if variables(condition).len() + variables(updates).len() > MOST_VARIABLES {
        compiler.error(condition, format!("a rule can use variables at most {MOST_VARIABLES} times"));
    } else {
        scope =
            Scope { goals: compiler.conjunction(condition, &mut known, true), checked: !inspects(condition) };
        let updates = operands(updates, "&").into_iter().filter(|update| name(update) != "true");
        changes = updates.flat_map(|update| compiler.update(update)).collect();
    }
    let Compiler { variables, names, triggers, faults, reads_time, .. } = compiler;
    (Rule { label, variables, names, condition: scope, updates: changes, triggers, reads_time }, faults)
}

/// A formula as the condition of a rule that changes nothing.
pub(crate) fn question(formula: &Term, defined: &BTreeSet<Predicate>) -> Result<Rule, Diagnostic> {
    let (rule, faults) = rule("the query".into(), formula, &Term::all([]), &Places::default(), defined);
    faults.into_iter().find(|fault| fault.severity == Severity::Error).map_or(Ok(rule), Err)
}

fn count_goals(formula: &Term) -> usize {
    let joins = |part: &&Term| matches!(name(part), "&" | "|" | "not" | SET) && !part.args().is_empty();
    1 + formula.parts().filter(joins).count()
}

/// Whether a formula asks about the constraints of the facts that it matches.
fn inspects(formula: &Term) -> bool {
    let asks = |goal: &Term| matches!(name(goal), "sat" | CONSTR) && !goal.args().is_empty();
    match (name(formula), formula.args()) {
        (operator @ ("&" | "|"), [_, _]) => operands(formula, operator).into_iter().any(inspects),
        ("not", [inner]) => {
            let goals = inner.goals();
            goals.iter().any(|(goal, _)| asks(goal))
                && goals.iter().all(|(goal, _)| asks(goal) || Relation::of(goal).is_some())
        }
        _ => asks(formula),
    }
}

/// `bound` and whether it is strict, if the goal says that `time` is later than `bound`.
fn lower_bound<'a>(goal: &'a Term, time: &Term) -> Option<(&'a Term, bool)> {
    let (left, relation, right) = Relation::of(goal)?;
    let (later, bound) = match relation {
        Relation::Greater | Relation::AtLeast => (left, right),
        Relation::Less | Relation::AtMost => (right, left),
        _ => return None,
    };
    let strict = matches!(relation, Relation::Greater | Relation::Less);
    (later == time && !mentions(bound, time)).then_some((bound, strict))
}

fn mentions(term: &Term, variable: &Term) -> bool {
    name_of(variable).is_some() && term.parts().any(|part| part == variable)
}

fn name_of(variable: &Term) -> Option<&Symbol> {
    match variable {
        Term::Var(name, _) if name.as_str() != "_" => Some(name),
        _ => None,
    }
}

struct Compiler<'a> {
    places: &'a Places,
    defined: &'a BTreeSet<Predicate>,
    condition: &'a Term,
    /// The variables that occur outside every set.
    outside: BTreeSet<Symbol>,
    slots: HashMap<Symbol, usize>,
    variables: Vec<Term>,
    names: Vec<Term>,
    /// How many times `_` has been given a number for a name.
    anonymous: u32,
    triggers: Vec<Trigger>,
    faults: Vec<Diagnostic>,
    goals: usize,
    /// Which of the condition's own conjuncts is being compiled.
    position: usize,
    /// Inside a `not` or a set, the variables that were sure to be known on the way in.
    enclosed: Option<Vec<usize>>,
    reads_time: bool,
}

impl Compiler<'_> {
    fn error(&mut self, at: &Term, message: impl Into<String>) {
        self.faults.push(Diagnostic::error(self.places.of(at), message));
    }

    /// Gives the variables their slots.
    fn number(&mut self, term: &Term) -> Term {
        if let Some(set) = term.parts().find(|part| name(part) == SET) {
            let fault = Diagnostic::error(self.places.of(set), "a set constructor cannot stand here");
            self.faults
                .push(fault.with_help("name it in the condition first, as in `X = {…} & size(X) > 1`"));
        }
        lint::fold(term).substitute(|name, _| {
            let next = self.variables.len();
            let slot =
                if name.as_str() == "_" { next } else { *self.slots.entry(name.clone()).or_insert(next) };
            let variable = Term::Var(name.clone(), slot as u32);
            if slot == next {
                // Inside a `not` or a set, `_` never has a value to store.
                let is_numbered = name.as_str() == "_" && self.enclosed.is_none();
                self.anonymous += u32::from(is_numbered);
                self.names.push(if is_numbered {
                    Term::number(self.anonymous.into())
                } else {
                    Term::atom(name)
                });
                self.variables.push(variable.clone());
            }
            variable
        })
    }

    fn bind(&mut self, term: &Term, known: &mut Slots) -> Term {
        let term = self.number(term);
        known.extend(variables(&term).into_iter().map(|(_, slot)| slot));
        term
    }

    /// The named variables of a term that no goal so far has had.
    fn unknown(&self, term: &Term) -> Vec<Symbol> {
        term.variables().into_iter().filter(|name| !self.slots.contains_key(name)).collect()
    }

    fn time_of<'t>(&self, goal: &'t Term) -> Option<&'t Term> {
        let [time] = args_of(goal, "time").or(args_of(goal, "current_date"))?;
        goal.predicate().filter(|predicate| !self.defined.contains(predicate)).map(|_| time)
    }

    fn conjunction(&mut self, formula: &Term, known: &mut Slots, outermost: bool) -> Vec<Goal> {
        let mut conjuncts = operands(formula, "&");
        conjuncts.retain(|goal| **goal != Term::all([]));
        // The time is read as late as it can be, so that fewer partial matches depend on it.
        for at in (0..conjuncts.len()).rev() {
            if let Some(time @ Term::Var(..)) = self.time_of(conjuncts[at]) {
                let bound = conjuncts[..at].iter().any(|goal| mentions(goal, time));
                let free =
                    conjuncts[at + 1..].iter().take_while(|goal| !bound && !mentions(goal, time)).count();
                conjuncts[at..=at + free].rotate_left(1);
            }
        }
        let mut goals = Vec::new();
        for (at, goal) in conjuncts.iter().enumerate() {
            if outermost {
                self.position = at;
            }
            goals.push(match self.time_of(goal) {
                Some(time) => self.time(time, &conjuncts[at + 1..], known),
                None => self.goal(goal, known),
            });
        }
        goals
    }

    fn time(&mut self, time: &Term, rest: &[&Term], known: &mut Slots) -> Goal {
        self.reads_time = true;
        let bounds: Vec<_> = rest.iter().map_while(|goal| lower_bound(goal, time)).collect();
        let uses = self.condition.parts().filter(|part| *part == time).count();
        let monotone = matches!(time, Term::Var(..)) && uses == 1 + bounds.len() && self.enclosed.is_none();
        let (first, anonymous) = (self.names.len(), self.anonymous);
        let after = bounds.into_iter().map(|(bound, strict)| (self.number(bound), strict)).collect();
        let time = self.bind(time, known);
        // This goal may have been moved, which must not renumber the others.
        self.anonymous = anonymous;
        for at in first..self.names.len() {
            if self.names[at].as_number().is_some() {
                let earlier = self.names.iter().filter(|name| !name.args().is_empty()).count();
                self.names[at] = Term::compound("time", [Term::number(earlier as f64 + 1.0)]);
            }
        }
        Goal::Time { time, after, monotone }
    }

    fn scope(&mut self, formula: &Term, known: &Slots) -> Scope {
        let outer = self.enclosed.clone();
        self.enclosed.get_or_insert_with(|| known.iter().copied().collect());
        let goals = self.conjunction(formula, &mut known.clone(), false);
        self.enclosed = outer;
        Scope { goals, checked: !inspects(formula) }
    }

    fn goal(&mut self, goal: &Term, known: &mut Slots) -> Goal {
        match (name(goal), goal.args()) {
            ("false", []) => Goal::Or(Vec::new()),
            ("not", [inner]) => Goal::Not(self.scope(inner, known)),
            ("|", [_, _]) => {
                let (mut branches, mut common) = (Vec::new(), None::<Slots>);
                for branch in operands(goal, "|") {
                    let mut known = known.clone();
                    branches.push(self.conjunction(branch, &mut known, false));
                    common = Some(common.map_or_else(|| known.clone(), |common| &common & &known));
                }
                *known = common.unwrap_or_default();
                Goal::Or(branches)
            }
            ("=", [result, set]) | ("=", [set, result]) if name(set) == SET => self.set(result, set, known),
            ("sat", given @ [_, ..]) => Goal::Sat(self.constraints(given)),
            (CONSTR, [constraint]) if Relation::of(constraint).is_some() => {
                let first = constraint.variables().into_iter().next();
                let free =
                    first.is_none_or(|name| self.slots.get(&name).is_none_or(|slot| !known.contains(slot)));
                if free {
                    let pattern = Term::compound(CONSTR, [anything()]);
                    self.triggers.push(Trigger { pattern, enclosed: Some((self.position, Vec::new())) });
                }
                Goal::Constr { constraint: self.bind(constraint, known), free }
            }
            ("add" | "del", [_]) if goal.predicate().is_some_and(|it| !self.defined.contains(&it)) => {
                self.error(goal, format!("`{}` belongs after the arrow", name(goal)));
                Goal::Or(Vec::new())
            }
            _ if Relation::of(goal).is_some() => {
                self.faults.extend(lint::comparison(goal, &self.unknown(goal), self.places));
                Goal::Compare(self.bind(goal, known))
            }
            _ => {
                self.faults.extend(lint::fact(goal, self.places));
                let literal = self.bind(goal, known);
                let enclosed = self.enclosed.clone().map(|slots| (self.position, slots));
                self.triggers.push(Trigger { pattern: literal.clone(), enclosed });
                self.goals += 1;
                Goal::Fact { literal, number: self.goals }
            }
        }
    }

    fn set(&mut self, result: &Term, set: &Term, known: &mut Slots) -> Goal {
        let Some([member, condition]) = args_of(set, SET) else { return Goal::Or(Vec::new()) };
        // The member is matched and then reported, and both must see the same variables.
        let mut count = self.variables.len();
        let member = member.substitute(|name, _| {
            count += 1;
            Term::variable(if name.as_str() == "_" {
                Symbol::new(&format!("_'{count}"))
            } else {
                name.clone()
            })
        });
        let matched = member.predicate().map(|_| member.clone());
        let scope = self.scope(&Term::all(matched.into_iter().chain([condition.clone()])), known);
        let shared = set.variables().into_iter().filter(|name| self.outside.contains(name));
        let shared: Vec<_> = shared.map(Term::variable).collect();
        let shared = shared.iter().map(|variable| self.bind(variable, known)).collect();
        Goal::Set { result: self.bind(result, known), member: self.number(&member), scope, shared }
    }

    /// The constraints in the arguments of `sat`.
    fn constraints(&mut self, given: &[Term]) -> Vec<Term> {
        let items: Vec<_> =
            given.iter().flat_map(|set| set.as_list().unwrap_or_else(|| vec![set.clone()])).collect();
        let constraints = items.iter().flat_map(|item| operands(item, "&")).filter(|it| name(it) != "true");
        let constraints: Vec<_> = constraints.collect();
        for constraint in &constraints {
            self.faults.extend(lint::constraint(constraint, &self.unknown(constraint), self.places));
        }
        constraints.into_iter().map(|constraint| self.number(constraint)).collect()
    }

    fn update(&mut self, update: &Term) -> Vec<Update> {
        let (deletes, items) = lint::split_update(update);
        let bound = self.condition.variables();
        let compile = |item: &Term| {
            let unbound: Vec<_> = item.variables().into_iter().filter(|name| !bound.contains(name)).collect();
            let item = match lint::as_constraint(item) {
                Some(constraint) => {
                    self.faults.extend(lint::constraint(constraint, &unbound, self.places));
                    Term::compound(CONSTR, [constraint.clone()])
                }
                None => {
                    self.faults.extend(lint::fact(item, self.places));
                    self.faults.extend(lint::update(item, deletes, &unbound, self.places));
                    item.clone()
                }
            };
            let every = variables(&item).iter().any(|(name, _)| name.as_str() == "_");
            let item = self.number(&item);
            if deletes { Update::Del { pattern: item, every } } else { Update::Add(item) }
        };
        items.into_iter().map(compile).collect()
    }
}

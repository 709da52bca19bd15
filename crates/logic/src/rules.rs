//! The clauses of a program, sorted by predicate.

use foldhash::HashMap;

use crate::table::Table;
use crate::{Predicate, Symbol, Term};

/// A table of stored facts or of derived answers, within one [`crate::Program`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Relation(pub(crate) u32);

impl Relation {
    #[inline]
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// A rule whose variables are numbered from zero.
pub(crate) struct Clause {
    pub(crate) head: Term,
    pub(crate) body: Term,
    pub(crate) slots: u32,
}

pub(crate) struct Definition {
    /// Holds the facts.
    pub(crate) stored: Relation,
    pub(crate) rules: Vec<Clause>,
    /// Holds all answers, if the network maintains them.
    pub(crate) view: Option<Relation>,
    /// Whether facts may be added at run time.
    pub(crate) open: bool,
    pub(crate) recursive: bool,
}

/// What is known of a relation before any fact is added.
pub(crate) struct Schema {
    pub(crate) predicate: Predicate,
    /// The program's own facts, which all its databases share.
    pub(crate) shared: Option<Table>,
    pub(crate) derived: bool,
    pub(crate) observed: bool,
    /// The standing query whose answers these are.
    pub(crate) query: Option<u32>,
}

#[derive(Default)]
pub(crate) struct Rules {
    pub(crate) definitions: HashMap<Predicate, Definition>,
    pub(crate) schemas: Vec<Schema>,
}

impl Rules {
    pub(crate) fn add_relation(&mut self, predicate: Predicate, derived: bool) -> Relation {
        self.schemas.push(Schema { predicate, shared: None, derived, observed: false, query: None });
        Relation(self.schemas.len() as u32 - 1)
    }

    pub(crate) fn define(&mut self, predicate: &Predicate) -> &mut Definition {
        let stored = match self.definitions.get(predicate) {
            Some(definition) => definition.stored,
            None => self.add_relation(predicate.clone(), false),
        };
        let empty = || Definition { stored, rules: Vec::new(), view: None, open: true, recursive: false };
        self.definitions.entry(predicate.clone()).or_insert_with(empty)
    }

    pub(crate) fn add_clause(&mut self, head: &Term, body: Option<&Term>) {
        for head in literals(head) {
            let Some(predicate) = head.predicate() else { continue };
            let definition = self.define(&predicate);
            // A fact that follows a rule stays a clause, so that answers come in the order written.
            if body.is_some() || !head.is_ground() || head.mentions_now() || !definition.rules.is_empty() {
                let mut numbering = Numbering::default();
                let (head, body) = (numbering.apply(&head), numbering.apply(&Term::all(body.cloned())));
                definition.rules.push(Clause { head, body, slots: numbering.slots });
                continue;
            }
            let (stored, fact) = (definition.stored, head.evaluated(0));
            let table = self.schemas[stored.index()].shared.get_or_insert_with(|| Table::new(&predicate));
            if table.find(fact.args()).is_none() {
                let id = table.push(fact.args());
                table.set(id, 1);
                table.rows[id as usize].settle(0);
            }
        }
    }

    /// Marks what is left after peeling off rules that call no rule or that no rule calls: every predicate on a
    /// cycle, and those between cycles.
    pub(crate) fn mark_recursion(&mut self) {
        let ruled = self.definitions.iter().filter(|(_, definition)| !definition.rules.is_empty());
        let mut neighbours: HashMap<Predicate, [Vec<Predicate>; 2]> =
            ruled.map(|(predicate, _)| (predicate.clone(), Default::default())).collect();
        for (caller, definition) in &self.definitions {
            let goals = definition.rules.iter().flat_map(|rule| rule.body.goals());
            for callee in goals.flat_map(|(goal, _)| literals(goal)).filter_map(|literal| literal.predicate())
            {
                let Some([_, callers]) = neighbours.get_mut(&callee) else { continue };
                callers.push(caller.clone());
                neighbours.entry(caller.clone()).or_default()[0].push(callee);
            }
        }
        let mut degrees: HashMap<_, _> =
            neighbours.iter().map(|(node, sides)| (node, sides.each_ref().map(Vec::len))).collect();
        let mut loose: Vec<_> =
            degrees.iter().filter(|(_, degree)| degree.contains(&0)).map(|(node, _)| *node).collect();
        while let Some(node) = loose.pop() {
            let Some(sides) = degrees.remove(node).and(neighbours.get(node)) else { continue };
            for (side, others) in sides.iter().enumerate() {
                for other in others {
                    let Some(degree) = degrees.get_mut(other) else { continue };
                    degree[1 - side] -= 1;
                    loose.extend((degree[1 - side] == 0).then_some(other));
                }
            }
        }
        for predicate in degrees.into_keys() {
            self.define(predicate).recursive = true;
        }
    }
}

const ANNOTATION: &str = "$annotation:";

/// The predicate that holds the annotations of `predicate`: the same arguments, then one annotation.
pub(crate) fn annotations_of(predicate: &Predicate) -> Predicate {
    Predicate::new(format!("{ANNOTATION}{}", predicate.name), predicate.arity + 1)
}

/// Undoes [`annotations_of`].
pub(crate) fn annotated_by(predicate: &Predicate) -> Option<Predicate> {
    Some(Predicate::new(predicate.name.as_str().strip_prefix(ANNOTATION)?, predicate.arity.checked_sub(1)?))
}

/// An annotated literal as plain ones: itself, and one for each annotation. Nothing else need know of annotations.
pub(crate) fn literals(literal: &Term) -> Vec<Term> {
    let (plain, annotations) = literal.split_annotations();
    let mut literals = vec![plain.clone()];
    if let Some(predicate) = plain.predicate().filter(|_| !annotations.is_empty()) {
        let name = annotations_of(&predicate).name;
        let args = |annotation| plain.args().iter().chain([annotation]).cloned();
        literals.extend(annotations.into_iter().map(|annotation| Term::compound(&name, args(annotation))));
    }
    literals
}

/// Gives each variable of a clause its own slot.
#[derive(Default)]
pub(crate) struct Numbering {
    named: HashMap<Symbol, u32>,
    pub(crate) slots: u32,
}

impl Numbering {
    pub(crate) fn apply(&mut self, term: &Term) -> Term {
        term.substitute(|name, _| {
            let fresh = self.slots;
            let slot =
                if name.as_str() == "_" { fresh } else { *self.named.entry(name.clone()).or_insert(fresh) };
            self.slots += u32::from(slot == fresh);
            Term::Var(name.clone(), slot)
        })
    }
}

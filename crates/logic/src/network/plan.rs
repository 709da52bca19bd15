//! Orders a conjunction's literals, starting from the one that changed.
//!
//! The change to a join of L₁ … Lₙ is the sum, over each i, of the change to Lᵢ joined with the new state of the
//! literals before it and the old state of those after it. There is one plan for each i.

use std::sync::{Arc, OnceLock};

use super::conjunction::{Conjunction, Literal, Slots, Tally};
use super::pattern::{Allocation, Pattern};
use crate::builtin::Function;
use crate::database::Tables;
use crate::rules::Rules;
use crate::table::Shape;
use crate::term::Op;
use crate::{Relation, Term};

/// How changes to one literal of a conjunction reach its view. Most routes are never taken, so each is planned
/// when it first is.
pub(crate) struct Route {
    pub(crate) target: Relation,
    /// Absent in the route that fills a view for the first time.
    pub(crate) source: Option<Relation>,
    /// If one of these is empty there is nothing to do.
    needs: Box<[Relation]>,
    conjunction: Arc<Conjunction>,
    start: Option<usize>,
    /// Whether someone counts the target's derivations. Otherwise only their existence matters, and a change that
    /// merely adds one more goes no further.
    exact: bool,
    plan: OnceLock<Box<Plan>>,
}

impl Route {
    pub(super) fn new(
        rules: &Rules,
        target: Relation,
        conjunction: &Arc<Conjunction>,
        start: Option<usize>,
        exact: bool,
    ) -> Self {
        let others = conjunction.literals.iter().enumerate().filter(|(at, _)| Some(*at) != start);
        let rows = others
            .filter(|(_, literal)| matches!(literal, Literal::Row { .. }))
            .filter_map(|(_, literal)| literal.relation());
        Self {
            target,
            source: start.and_then(|start| conjunction.literals[start].relation()),
            needs: rows.filter(|relation| rules.schemas[relation.index()].shared.is_none()).collect(),
            conjunction: conjunction.clone(),
            start,
            exact,
            plan: OnceLock::new(),
        }
    }

    /// The plan, unless it can derive nothing from these tables.
    #[inline]
    pub(crate) fn plan(&self, rules: &Rules, tables: &Tables) -> Option<&Plan> {
        let possible = self.needs.iter().all(|relation| tables.get(*relation).is_some());
        possible.then(|| &**self.plan.get_or_init(|| Box::new(Planner::new(self, rules).plan())))
    }

    /// A column of the source that must hold a certain constant, if there is one.
    pub(super) fn constant(&self) -> Option<(usize, &Term)> {
        let (Literal::Row { args: columns, .. } | Literal::Tally { key: columns, .. }) =
            &self.conjunction.literals[self.start?]
        else {
            return None;
        };
        columns.iter().enumerate().find(|(_, column)| column.is_ground())
    }
}

pub(crate) struct Plan {
    pub(super) seed: Option<Seed>,
    pub(super) steps: Box<[Step]>,
    /// Registers and constants only.
    pub(super) head: Box<[Pattern]>,
    pub(super) registers: usize,
}

/// The literal whose changed rows start the join.
pub(super) struct Seed {
    pub(super) relation: Relation,
    pub(super) columns: Box<[Pattern]>,
    pub(super) weight: Weight,
    /// Takes the row's count, if the literal is a `.count`.
    pub(super) count: Option<Pattern>,
}

/// What a row's count contributes to a derivation.
#[derive(Clone, Copy)]
pub(super) enum Weight {
    Count,
    IfPositive,
    IfZero,
}

pub(super) struct Lookup {
    pub(super) relation: Relation,
    /// Whether the program has facts of its own in the relation.
    pub(super) shared: bool,
    pub(super) old: bool,
    pub(super) shape: Shape,
    pub(super) key: Box<[Pattern]>,
    pub(super) columns: Box<[Pattern]>,
}

#[repr(u8)]
pub(super) enum Step {
    /// Goes on once for each matching row.
    Each {
        lookup: Lookup,
        weight: Weight,
    },
    /// Goes on at most once, by the count of the one row that can match.
    One {
        lookup: Lookup,
        weight: Weight,
    },
    /// Goes on with the count of the one row that can match.
    Count {
        lookup: Lookup,
        output: Pattern,
    },
    Test {
        op: Op,
        args: Box<[Pattern]>,
        holds: bool,
    },
    Compute {
        function: Function,
        inputs: Box<[Pattern]>,
        output: Pattern,
    },
}

struct Planner<'a> {
    route: &'a Route,
    rules: &'a Rules,
    allocation: Allocation,
}

impl<'a> Planner<'a> {
    fn new(route: &'a Route, rules: &'a Rules) -> Self {
        let (Conjunction { literals, head }, mut allocation) = (&*route.conjunction, Allocation::default());
        let terms = literals.iter().flat_map(|literal| literal.inputs().iter().chain(literal.outputs()));
        terms.chain(head).for_each(|term| term.each_variable(|_, slot| allocation.uses.push(slot)));
        Self { route, rules, allocation }
    }

    fn plan(mut self) -> Plan {
        let (Conjunction { literals, head }, start) = (&*self.route.conjunction, self.route.start);
        let seed = start.and_then(|start| self.seed(&literals[start]));
        let others = literals.iter().enumerate().filter(|(at, _)| Some(*at) != start);
        let mut left: Vec<_> = others.map(|(at, literal)| (at, literal, literal.slots())).collect();
        // Any order gives the right sum. With tallies first, a row that comes together with what rules it out
        // derives nothing, rather than something that the next route takes back.
        let rank = |at: usize| (matches!(literals[at], Literal::Row { .. }), at);
        let mut steps = Vec::new();
        while let Some(best) = (0..left.len()).min_by_key(|at| self.cost(left[*at].1, &left[*at].2)) {
            let (at, literal, _) = left.remove(best);
            steps.push(self.step(literal, start.is_some_and(|start| rank(at) > rank(start))));
        }
        let mut column = |(term, spare_slot)| match self.allocation.pattern(term) {
            built @ Pattern::Compound(..) => {
                let register = self.allocation.bind(spare_slot);
                steps.push(Step::Compute {
                    function: Function::Identity,
                    inputs: [built].into(),
                    output: Pattern::Bind(register),
                });
                Pattern::Bound(register)
            }
            simple => simple,
        };
        let head = head.iter().zip((0..u32::MAX).rev()).map(&mut column).collect();
        Plan { seed, steps: steps.into(), head, registers: self.allocation.registers.len() }
    }

    /// Filters first, then rows that share a variable with what is known, then by the fewest unknowns.
    fn cost(&self, literal: &Literal, slots: &Slots) -> (u8, usize) {
        if !literal.inputs().iter().all(|input| self.allocation.knows(input)) {
            return (5, 0);
        }
        let unknown = slots.0.iter().filter(|slot| !self.allocation.is_bound(**slot)).count();
        let class = match literal {
            Literal::Test { .. } => 0,
            Literal::Compute { function, .. } if !function.is_single_valued() && unknown > 0 => 3,
            Literal::Row { .. } if unknown == slots.0.len() && unknown > 0 => 4,
            Literal::Row { .. } if unknown > 0 => 2,
            _ => return (1, 0),
        };
        (class, unknown)
    }

    fn weight(&self, literal: &Literal) -> Weight {
        match literal {
            Literal::Row { counted: true, .. } if self.route.exact => Weight::Count,
            Literal::Tally { tally: Tally::Equals(_), .. } => Weight::Count,
            Literal::Tally { tally: Tally::Zero, .. } => Weight::IfZero,
            _ => Weight::IfPositive,
        }
    }

    fn seed(&mut self, literal: &Literal) -> Option<Seed> {
        let (columns, count) = match literal {
            Literal::Row { args, .. } => (args, None),
            Literal::Tally { key, .. } => (key, literal.outputs().first()),
            Literal::Test { .. } | Literal::Compute { .. } => return None,
        };
        let columns = self.allocation.patterns(columns);
        let count = count.map(|count| self.allocation.pattern(count));
        Some(Seed { relation: literal.relation()?, columns, weight: self.weight(literal), count })
    }

    fn step(&mut self, literal: &Literal, old: bool) -> Step {
        let weight = self.weight(literal);
        match literal {
            Literal::Row { relation, args, .. } if !args.iter().all(|arg| self.allocation.knows(arg)) => {
                Step::Each { lookup: self.lookup(*relation, args, old), weight }
            }
            Literal::Tally { relation, key, tally: Tally::Equals(count) } => Step::Count {
                lookup: self.lookup(*relation, key, old),
                output: self.allocation.pattern(count),
            },
            Literal::Row { relation, args: key, .. } | Literal::Tally { relation, key, .. } => {
                Step::One { lookup: self.lookup(*relation, key, old), weight }
            }
            Literal::Test { op, args, holds } => {
                Step::Test { op: *op, args: self.allocation.patterns(args), holds: *holds }
            }
            Literal::Compute { function, inputs, output } => Step::Compute {
                function: *function,
                inputs: self.allocation.patterns(inputs),
                output: self.allocation.pattern(output),
            },
        }
    }

    fn lookup(&mut self, relation: Relation, args: &[Term], old: bool) -> Lookup {
        let (shape, known) = Shape::of(args, |arg| self.allocation.knows(arg), Term::args);
        let shared = self.rules.schemas[relation.index()].shared.is_some();
        Lookup {
            relation,
            shared,
            old,
            shape,
            key: self.allocation.patterns(known),
            columns: self.allocation.patterns(args),
        }
    }
}

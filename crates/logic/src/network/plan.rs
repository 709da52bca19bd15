//! Orders a conjunction's literals, starting from the one that changed.
//!
//! The change to a join of L₁ … Lₙ is the sum, over each i, of the change to Lᵢ joined with the new state of the
//! literals before it and the old state of those after it. There is one plan for each i.

use foldhash::HashMap;

use super::conjunction::{Conjunction, Literal, Tally};
use super::pattern::{Allocation, Pattern};
use crate::builtin::Function;
use crate::table::Shape;
use crate::term::Op;
use crate::{Relation, Term};

pub(crate) struct Plan {
    pub(crate) target: Relation,
    /// Absent in the plan that fills a view for the first time.
    pub(super) seed: Option<Seed>,
    /// If one of these is empty there is nothing to do.
    pub(super) needs: Box<[Relation]>,
    pub(super) steps: Box<[Step]>,
    pub(super) head: Box<[Pattern]>,
    pub(super) registers: usize,
}

/// The literal whose changed rows start the join.
pub(super) struct Seed {
    pub(super) relation: Relation,
    pub(super) columns: Box<[Pattern]>,
    pub(super) weight: Weight,
}

/// What a row's count contributes to a derivation.
pub(super) enum Weight {
    Count,
    IfPositive,
    IfZero,
    IfMatches(Pattern),
}

pub(super) struct Lookup {
    pub(super) relation: Relation,
    pub(super) old: bool,
    pub(super) shape: Shape,
    pub(super) key: Box<[Pattern]>,
    pub(super) columns: Box<[Pattern]>,
}

pub(super) enum Step {
    /// Goes on once for each matching row, weighted by its count if `counted`.
    Each {
        lookup: Lookup,
        counted: bool,
    },
    /// Goes on at most once, by the count of the one row that can match.
    One {
        lookup: Lookup,
        weight: Weight,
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

impl Plan {
    /// `exact` says that someone counts the target's derivations; otherwise only their existence matters, and a
    /// change that merely adds one more goes no further.
    pub(super) fn new(
        target: Relation,
        conjunction: &Conjunction,
        start: Option<usize>,
        exact: bool,
    ) -> Self {
        let literals = &conjunction.literals;
        let mut uses = HashMap::default();
        let terms = literals.iter().flat_map(|literal| literal.inputs().iter().chain(literal.outputs()));
        for (_, slot) in terms.chain(&conjunction.head).flat_map(Term::occurrences) {
            *uses.entry(slot).or_default() += 1;
        }
        let mut allocation = Allocation { registers: HashMap::default(), uses };
        let seed = start.and_then(|start| seed(&literals[start], exact, &mut allocation));
        let mut left: Vec<_> = (0..literals.len()).filter(|at| Some(*at) != start).collect();
        let is_row = |at: &&usize| matches!(literals[**at], Literal::Row { .. });
        let needs = left.iter().filter(is_row).filter_map(|at| literals[*at].relation()).collect();
        let mut steps = Vec::new();
        while let Some(best) = (0..left.len()).min_by_key(|at| cost(&literals[left[*at]], &allocation)) {
            let at = left.remove(best);
            steps.push(step(&literals[at], start.is_some_and(|start| at > start), exact, &mut allocation));
        }
        let head = allocation.patterns(&conjunction.head);
        Self { target, seed, needs, steps: steps.into(), head, registers: allocation.registers.len() }
    }

    /// A column of the seed that must hold a certain constant, if there is one.
    pub(super) fn constant(&self) -> Option<(usize, &Term)> {
        self.seed.as_ref()?.columns.iter().enumerate().find_map(|(column, pattern)| match pattern {
            Pattern::Constant(constant) => Some((column, constant)),
            _ => None,
        })
    }
}

/// Filters first, then rows that share a variable with what is known, then by the fewest unknowns.
fn cost(literal: &Literal, allocation: &Allocation) -> (u8, usize) {
    if !literal.inputs().iter().all(|input| allocation.knows(input)) {
        return (5, 0);
    }
    let slots = literal.slots();
    let unknown = slots.iter().filter(|slot| !allocation.is_bound(**slot)).count();
    let class = match literal {
        Literal::Test { .. } => 0,
        Literal::Compute { function, .. } if !function.is_single_valued() && unknown > 0 => 3,
        Literal::Row { .. } if unknown == slots.len() && unknown > 0 => 4,
        Literal::Row { .. } if unknown > 0 => 2,
        _ => return (1, 0),
    };
    (class, unknown)
}

fn weight(tally: &Tally, allocation: &mut Allocation) -> Weight {
    match tally {
        Tally::Zero => Weight::IfZero,
        Tally::Positive => Weight::IfPositive,
        Tally::Equals(count) => Weight::IfMatches(allocation.pattern(count)),
    }
}

fn row_weight(counted: bool) -> Weight {
    if counted { Weight::Count } else { Weight::IfPositive }
}

fn seed(literal: &Literal, exact: bool, allocation: &mut Allocation) -> Option<Seed> {
    Some(match literal {
        Literal::Row { relation, args, counted } => Seed {
            relation: *relation,
            columns: allocation.patterns(args),
            weight: row_weight(exact && *counted),
        },
        Literal::Tally { relation, key, tally } => {
            Seed { relation: *relation, columns: allocation.patterns(key), weight: weight(tally, allocation) }
        }
        Literal::Test { .. } | Literal::Compute { .. } => return None,
    })
}

fn step(literal: &Literal, old: bool, exact: bool, allocation: &mut Allocation) -> Step {
    match literal {
        Literal::Row { relation, args, counted } => {
            let (known, counted) = (args.iter().all(|arg| allocation.knows(arg)), exact && *counted);
            let lookup = lookup(*relation, args, old, allocation);
            if known {
                Step::One { lookup, weight: row_weight(counted) }
            } else {
                Step::Each { lookup, counted }
            }
        }
        Literal::Tally { relation, key, tally } => {
            Step::One { lookup: lookup(*relation, key, old, allocation), weight: weight(tally, allocation) }
        }
        Literal::Test { op, args, holds } => {
            Step::Test { op: *op, args: allocation.patterns(args), holds: *holds }
        }
        Literal::Compute { function, inputs, output } => Step::Compute {
            function: *function,
            inputs: allocation.patterns(inputs),
            output: allocation.pattern(output),
        },
    }
}

fn lookup(relation: Relation, args: &[Term], old: bool, allocation: &mut Allocation) -> Lookup {
    let (shape, known) = Shape::of(args, |arg| allocation.knows(arg), Term::args);
    Lookup { relation, old, shape, key: allocation.patterns(known), columns: allocation.patterns(args) }
}

//! Constraints, and whether some values satisfy them all.

mod linear;
mod simplex;

use std::cmp::Ordering;

use guildhall_logic::{Symbol, Term};

use self::linear::{Linear, Unknowns};
use self::simplex::Row;
use crate::bindings::Bindings;
use crate::budget::Budget;
use crate::error::Result;
use crate::vocabulary::name;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Relation {
    Less,
    AtMost,
    Equal,
    Different,
    AtLeast,
    Greater,
}

impl Relation {
    /// Takes a constraint apart.
    pub(crate) fn of(term: &Term) -> Option<(&Term, Self, &Term)> {
        let [left, right] = term.args() else { return None };
        let relation = match name(term) {
            "<" => Self::Less,
            "<=" => Self::AtMost,
            "=" | "==" => Self::Equal,
            "\\==" => Self::Different,
            ">=" => Self::AtLeast,
            ">" => Self::Greater,
            _ => return None,
        };
        Some((left, relation, right))
    }

    pub(crate) fn admits(self, order: Ordering) -> bool {
        match self {
            Self::Less => order.is_lt(),
            Self::AtMost => order.is_le(),
            Self::Equal => order.is_eq(),
            Self::Different => order.is_ne(),
            Self::AtLeast => order.is_ge(),
            Self::Greater => order.is_gt(),
        }
    }
}

/// A constraint as written and from right to left: `X < 3` and `3 > X`.
pub(crate) fn both_ways(constraint: &Term) -> [Term; 2] {
    let mirrored = Relation::of(constraint).map(|(left, relation, right)| {
        let operator = match relation {
            Relation::Less => ">",
            Relation::AtMost => ">=",
            Relation::AtLeast => "<=",
            Relation::Greater => "<",
            Relation::Equal | Relation::Different => name(constraint),
        };
        Term::compound(operator, [right.clone(), left.clone()])
    });
    [constraint.clone(), mirrored.unwrap_or_else(|| constraint.clone())]
}

/// Whether constraints on variables of the state can all hold.
pub(crate) fn consistent(constraints: &[Term], budget: &Budget) -> Result<bool> {
    let (mut bindings, mut copies) = (Bindings::new(1, budget), foldhash::HashMap::<Symbol, Term>::default());
    let mut copy =
        |name: &Symbol, _| copies.entry(name.clone()).or_insert_with(|| bindings.copy(name, false)).clone();
    let constraints: Vec<_> = constraints.iter().map(|constraint| constraint.substitute(&mut copy)).collect();
    satisfiable(&constraints, &mut bindings)
}

/// Whether the unbound variables have values, rational numbers or other terms, under which every constraint holds.
pub(crate) fn satisfiable(constraints: &[Term], bindings: &mut Bindings) -> Result<bool> {
    let mark = bindings.mark();
    let answer = decide(constraints, bindings);
    bindings.undo(mark);
    answer
}

fn is_symbolic(term: &Term) -> bool {
    !term.is_numeric() && !matches!(term, Term::Var(..))
}

/// Whether a term is arithmetic, as opposed to a value or a variable.
fn is_sum(term: &Term) -> bool {
    term.is_numeric() && !term.args().is_empty()
}

fn decide(constraints: &[Term], bindings: &mut Bindings) -> Result<bool> {
    // Equations between terms go first, as their values may make the rest linear.
    let mut rest = Vec::new();
    for (left, relation, right) in constraints.iter().filter_map(Relation::of) {
        let (left, right) = (bindings.resolve(left)?, bindings.resolve(right)?);
        if relation != Relation::Equal || is_sum(&left) || is_sum(&right) {
            rest.push((left, relation, right));
        } else if !bindings.unify(&left, &right)? {
            return Ok(false);
        }
    }
    let budget = bindings.budget;
    let (mut unknowns, mut rows, mut exclusions) = (Unknowns::default(), Vec::new(), Vec::new());
    for (left, relation, right) in rest {
        let (left, right) = (bindings.resolve(&left)?, bindings.resolve(&right)?);
        if let (Some(left), Some(right)) = (left.as_number(), right.as_number()) {
            if !relation.admits(left.total_cmp(&right)) {
                return Ok(false);
            }
        } else if relation == Relation::Different {
            exclusions.extend(differences(&left, &right, bindings, &mut unknowns)?);
        } else if let Some(difference) = unknowns.difference(&left, &right, budget)? {
            rows.push(Row { sum: difference, relation });
        } else {
            return Ok(false);
        }
    }
    if !simplex::feasible(&rows, budget)? {
        return Ok(false);
    }
    // A convex set is not covered by finitely many flats unless one of them covers it, so each is tried alone.
    'exclusions: for sums in exclusions {
        for (sum, relation) in sums.iter().flat_map(|sum| [(sum, Relation::Less), (sum, Relation::Greater)]) {
            rows.push(Row { sum: sum.clone(), relation });
            let avoided = simplex::feasible(&rows, budget)?;
            rows.pop();
            if avoided {
                continue 'exclusions;
            }
        }
        return Ok(false);
    }
    Ok(true)
}

/// Sums of which one must not be zero for two terms to differ; `None` if they can differ whatever the numbers are.
fn differences(
    left: &Term,
    right: &Term,
    bindings: &mut Bindings,
    unknowns: &mut Unknowns,
) -> Result<Option<Vec<Linear>>> {
    let budget = bindings.budget;
    if !is_symbolic(left) && !is_symbolic(right) {
        let difference = unknowns.difference(left, right, budget)?;
        return Ok(difference.map(|sum| vec![sum]).or_else(|| (left == right).then(Vec::new)));
    }
    let mark = bindings.mark();
    let unified = bindings.unify(left, right)?;
    let pairs: Vec<_> = bindings.since(mark).map(|(slot, value)| (slot, value.clone())).collect();
    bindings.undo(mark);
    if !unified {
        return Ok(None);
    }
    let sum = |(slot, value): (usize, Term)| {
        unknowns.difference(&Term::Var("_".into(), slot as u32), &bindings.resolve(&value)?, budget)
    };
    pairs.into_iter().map(sum).collect()
}

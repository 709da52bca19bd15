//! Whether linear inequalities have a rational solution: the general simplex method over exact rationals.
//!
//! Each inequality bounds a variable of its own. A strict bound `< c` is `<= c - δ`, for a positive δ that is kept
//! symbolic and smaller than anything it is compared with. Always taking the lowest-numbered variable (Bland's rule)
//! rules out cycles.

use std::collections::BTreeMap;

use num_traits::{One, Signed, Zero};

use super::Relation;
use super::linear::Linear;
use crate::budget::Budget;
use crate::error::Result;
use crate::number::{Rational, charge};

/// `sum` stands in `relation` to zero. The relation is not `Different`.
#[derive(Clone, Debug)]
pub(super) struct Row {
    pub(super) sum: Linear,
    pub(super) relation: Relation,
}

/// A rational plus a multiple of δ.
type Value = (Rational, Rational);

#[derive(Clone, Default)]
struct Variable {
    value: Value,
    lower: Option<Value>,
    upper: Option<Value>,
}

impl Variable {
    fn can_move(&self, up: bool) -> bool {
        if up {
            self.upper.as_ref().is_none_or(|upper| self.value < *upper)
        } else {
            self.lower.as_ref().is_none_or(|lower| self.value > *lower)
        }
    }

    fn broken_bound(&self) -> Option<&Value> {
        let lower = self.lower.as_ref().filter(|lower| self.value < **lower);
        lower.or(self.upper.as_ref().filter(|upper| self.value > **upper))
    }

    fn shift(&mut self, by: &Value, factor: &Rational, budget: &Budget) -> Result<()> {
        self.value.0 += &by.0 * factor;
        self.value.1 += &by.1 * factor;
        charge(&self.value.0, budget).and(charge(&self.value.1, budget))
    }
}

pub(super) fn feasible(rows: &[Row], budget: &Budget) -> Result<bool> {
    let unknowns = rows.iter().filter_map(|row| row.sum.terms.keys().last()).max().map_or(0, |last| last + 1);
    budget.spend(4 * (unknowns + rows.iter().map(|row| 2 + row.sum.terms.len()).sum::<usize>()))?;
    let mut variables = vec![Variable::default(); unknowns];
    // Each basic variable as a sum of the others.
    let mut tableau = BTreeMap::new();
    for Row { sum, relation } in rows {
        let bound = |delta: i32| Some((-&sum.constant, Rational::from_integer(delta.into())));
        let (lower, upper) = match relation {
            Relation::Less => (None, bound(-1)),
            Relation::AtMost => (None, bound(0)),
            Relation::Equal | Relation::Different => (bound(0), bound(0)),
            Relation::AtLeast => (bound(0), None),
            Relation::Greater => (bound(1), None),
        };
        tableau.insert(variables.len(), Linear { terms: sum.terms.clone(), constant: Rational::zero() });
        variables.push(Variable { lower, upper, ..Variable::default() });
    }
    loop {
        budget.spend(tableau.len())?;
        let broken =
            tableau.keys().find_map(|basic| Some((*basic, variables[*basic].broken_bound()?.clone())));
        let Some((leaving, bound)) = broken else { return Ok(true) };
        let mut row = tableau.remove(&leaving).unwrap_or_default();
        let value = &variables[leaving].value;
        let (up, gap) = (*value < bound, (&bound.0 - &value.0, &bound.1 - &value.1));
        let helps =
            |(other, factor): &(&usize, &Rational)| variables[**other].can_move(up == factor.is_positive());
        let Some((entering, inverse)) =
            row.terms.iter().find(helps).map(|(other, factor)| (*other, factor.recip()))
        else {
            return Ok(false);
        };

        row.terms.remove(&entering);
        row.terms.insert(leaving, -Rational::one());
        let solved = row.times(&-&inverse, budget)?;
        variables[leaving].value = bound;
        variables[entering].shift(&gap, &inverse, budget)?;
        for (basic, other) in &mut tableau {
            if let Some(factor) = other.terms.remove(&entering) {
                variables[*basic].shift(&gap, &(&factor * &inverse), budget)?;
                other.add(&solved, &factor, budget)?;
            }
        }
        tableau.insert(entering, solved);
    }
}

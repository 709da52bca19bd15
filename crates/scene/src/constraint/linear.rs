//! Terms as linear sums.

use std::collections::BTreeMap;

use guildhall_logic::{Symbol, Term};
use num_traits::{One, Zero};

use crate::Error;
use crate::budget::Budget;
use crate::error::Result;
use crate::number::{Rational, charge, value};
use crate::vocabulary::name;

/// A constant plus multiples of unknowns. No coefficient is zero.
#[derive(Clone, Debug, Default)]
pub(super) struct Linear {
    pub(super) terms: BTreeMap<usize, Rational>,
    pub(super) constant: Rational,
}

impl Linear {
    /// Adds `factor` times `other`.
    pub(super) fn add(&mut self, other: &Self, factor: &Rational, budget: &Budget) -> Result<()> {
        for (unknown, coefficient) in &other.terms {
            let sum = self.terms.remove(unknown).unwrap_or_default() + coefficient * factor;
            charge(&sum, budget)?;
            if !sum.is_zero() {
                self.terms.insert(*unknown, sum);
            }
        }
        self.constant += &other.constant * factor;
        charge(&self.constant, budget)
    }

    pub(super) fn times(&self, factor: &Rational, budget: &Budget) -> Result<Self> {
        let mut product = Self::default();
        product.add(self, factor, budget)?;
        Ok(product)
    }
}

/// Numbers the variables from 0.
#[derive(Default)]
pub(super) struct Unknowns(BTreeMap<(u32, Option<Symbol>), usize>);

impl Unknowns {
    /// `left - right`, or `None` if either is not a number whatever its variables are.
    pub(super) fn difference(
        &mut self,
        left: &Term,
        right: &Term,
        budget: &Budget,
    ) -> Result<Option<Linear>> {
        self.sum(&Term::compound("-", [left.clone(), right.clone()]), budget)
    }

    fn sum(&mut self, term: &Term, budget: &Budget) -> Result<Option<Linear>> {
        if let Term::Var(name, slot) = term {
            let next = self.0.len();
            let unknown = *self.0.entry((*slot, (*slot == 0).then(|| name.clone()))).or_insert(next);
            return Ok(Some(Linear { terms: [(unknown, Rational::one())].into(), ..Linear::default() }));
        } else if term.is_ground() || !term.is_numeric() {
            return Ok(value(term, budget)?.map(|constant| Linear { constant, ..Linear::default() }));
        }
        let operands =
            term.args().iter().map(|arg| self.sum(arg, budget)).collect::<Result<Option<Vec<_>>>>()?;
        let Some(mut operands) = operands else { return Ok(None) };
        let one = Rational::one();
        Ok(Some(match (name(term), operands.as_mut_slice()) {
            (operator @ ("+" | "-"), [left, right]) => {
                left.add(right, &if operator == "+" { one } else { -one }, budget)?;
                std::mem::take(left)
            }
            ("-", [operand]) => operand.times(&-one, budget)?,
            ("*", [factor, sum]) | ("*", [sum, factor]) if factor.terms.is_empty() => {
                sum.times(&factor.constant, budget)?
            }
            ("/", [_, divisor]) if divisor.terms.is_empty() && divisor.constant.is_zero() => return Ok(None),
            ("/", [sum, divisor]) if divisor.terms.is_empty() => {
                sum.times(&divisor.constant.recip(), budget)?
            }
            _ => return Err(Error::Invalid(format!("a constraint must be linear, and {term} is not"))),
        }))
    }
}

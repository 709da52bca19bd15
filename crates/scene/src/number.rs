//! Exact arithmetic. A number stands for the decimal that it prints as, so `0.1 + 0.2` is `0.3`.

use guildhall_logic::Term;
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero};

use crate::budget::Budget;
use crate::error::Result;
use crate::vocabulary::name;

pub(crate) type Rational = BigRational;

/// Every whole number below this is a double.
const WHOLE: f64 = 9e15;

pub(crate) fn exact(value: f64) -> Option<Rational> {
    if value.fract() == 0.0 && value.abs() < WHOLE {
        return Some(Rational::from_integer((value as i64).into()));
    }
    let text = format!("{value:e}");
    let (mantissa, exponent) = text.split_once('e')?;
    let decimals = mantissa.split_once('.').map_or(0, |(_, decimals)| decimals.len());
    let digits: BigInt = mantissa.replace('.', "").parse().ok()?;
    let scale = Rational::from_integer(10.into()).pow(exponent.parse::<i32>().ok()? - decimals as i32);
    Some(scale * digits)
}

/// Pays for the operation that gave a number. Reducing a fraction takes time quadratic in its length.
pub(crate) fn charge(value: &Rational, budget: &Budget) -> Result<()> {
    let words = (value.numer().bits() + value.denom().bits()) as usize / 32;
    budget.spend((4 + words).saturating_mul(2 + words))
}

/// The value of a number, or of arithmetic on numbers.
pub(crate) fn value(term: &Term, budget: &Budget) -> Result<Option<Rational>> {
    if let Some(number) = term.as_number() {
        return Ok(exact(number));
    } else if !term.is_numeric() || !term.is_ground() {
        return Ok(None);
    }
    let mut operands = Vec::new();
    for arg in term.args() {
        let Some(operand) = value(arg, budget)? else { return Ok(None) };
        operands.push(operand);
    }
    let result = calculate(name(term), &operands);
    result.as_ref().map(|result| charge(result, budget)).transpose()?;
    Ok(result)
}

fn calculate(operator: &str, operands: &[Rational]) -> Option<Rational> {
    Some(match (operator, operands) {
        ("+", [a, b]) => a + b,
        ("-", [a, b]) => a - b,
        ("-", [a]) => -a,
        ("*", [a, b]) => a * b,
        ("/", [a, b]) if !b.is_zero() => a / b,
        ("div", [a, b]) if !b.trunc().is_zero() => (a.trunc() / b.trunc()).trunc(),
        ("mod", [a, b]) if !b.trunc().is_zero() => a.trunc() % b.trunc(),
        ("**", [a, b]) => match b.to_i32().filter(|power| b.is_integer() && power.unsigned_abs() <= 64) {
            Some(power) if !a.is_zero() && a.numer().bits() + a.denom().bits() <= 128 => a.pow(power),
            _ => exact(a.to_f64()?.powf(b.to_f64()?))?,
        },
        ("math.abs", [a]) => a.abs(),
        ("math.min", [a, b]) => a.min(b).clone(),
        ("math.max", [a, b]) => a.max(b).clone(),
        ("math.floor", [a]) => a.floor(),
        ("math.ceil", [a]) => a.ceil(),
        ("math.round", [a]) => (a + Rational::new(1.into(), 2.into())).floor(),
        ("math.sqrt", [a]) => exact(a.to_f64()?.sqrt())?,
        _ => return None,
    })
}

/// What to do with a result that no number stands for, such as a third.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Inexact {
    Round,
    Keep,
}

/// The term with its arithmetic worked out. What has no value, such as `1 / 0`, stays a term.
pub(crate) fn evaluate(term: &Term, inexact: Inexact, budget: &Budget) -> Result<Term> {
    if !term.has_arithmetic() {
        return Ok(term.clone());
    }
    let mut outcome = Ok(());
    let evaluated = term.rewrite(&mut |part| {
        if !part.has_arithmetic() || outcome.is_err() {
            return Some(part.clone());
        }
        let value = budget.spend(1).and_then(|()| value(part, budget));
        let value = value.map_err(|error| outcome = Err(error)).ok()??;
        let nearest = value.to_f64().filter(|nearest| nearest.is_finite())?;
        (inexact == Inexact::Round || exact(nearest) == Some(value)).then(|| Term::number(nearest))
    });
    outcome.map(|()| evaluated)
}

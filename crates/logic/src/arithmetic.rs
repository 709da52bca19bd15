//! Arithmetic. An expression with no numeric value, such as `a - b` or `1 / 0`, stays a term.

use crate::term::{Args, Op};
use crate::{Symbol, Term};

/// `functor(args…)`, or its value.
#[inline]
pub(crate) fn construct(functor: &Symbol, args: Args) -> Term {
    let op = functor.op().filter(|op| op.is_arithmetic());
    op.and_then(|op| calculate(op, &args)).map_or_else(|| Term::build(functor.clone(), args), Term::number)
}

fn calculate(op: Op, args: &[Term]) -> Option<f64> {
    let value = match args {
        [Term::Number(left), Term::Number(right)] => binary(op, left.get(), right.get())?,
        [Term::Number(operand)] => unary(op, operand.get())?,
        [list] if matches!(op, Op::Smaller | Op::Larger) => {
            let numbers: Option<Vec<f64>> = list.as_list()?.iter().map(Term::as_number).collect();
            numbers?.into_iter().reduce(if op == Op::Smaller { f64::min } else { f64::max })?
        }
        _ => return None,
    };
    // Infinity is the time `never`: it can be added to, but no overflow or division by zero may produce it.
    let from_never = || args.iter().any(|arg| arg.as_number() == Some(f64::INFINITY));
    (value.is_finite() || (value == f64::INFINITY && from_never())).then_some(value)
}

fn binary(op: Op, left: f64, right: f64) -> Option<f64> {
    Some(match op {
        Op::Add => left + right,
        Op::Subtract => left - right,
        Op::Multiply => left * right,
        Op::Divide => left / right,
        Op::Quotient => (left.trunc() / right.trunc()).trunc(),
        Op::Remainder => left.trunc() % right.trunc(),
        Op::Power => left.powf(right),
        Op::Smaller => left.min(right),
        Op::Larger => left.max(right),
        _ => return None,
    })
}

fn unary(op: Op, operand: f64) -> Option<f64> {
    Some(match op {
        Op::Subtract => -operand,
        Op::Abs => operand.abs(),
        Op::Floor => operand.floor(),
        Op::Ceil => operand.ceil(),
        // Halves go up, as in Java.
        Op::Round => operand.floor() + f64::from(u8::from(operand - operand.floor() >= 0.5)),
        Op::Sqrt => operand.sqrt(),
        _ => return None,
    })
}

impl Term {
    /// The term with `now` replaced by the given time and all arithmetic on numbers worked out.
    #[doc(hidden)]
    pub fn evaluated(&self, now: i64) -> Term {
        if !self.has_arithmetic() {
            return self.clone();
        }
        self.rewrite(&mut |part| match (part.op(), part) {
            (Some(Op::Now), _) => Some(Term::number(now as f64)),
            (Some(op), Term::Compound(operation)) if op.is_arithmetic() => Some(construct(
                &operation.functor,
                operation.args.iter().map(|arg| arg.evaluated(now)).collect(),
            )),
            _ => (!part.has_arithmetic()).then(|| part.clone()),
        })
    }
}

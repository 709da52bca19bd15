//! Terms compiled for a known set of bound variables.

use std::borrow::Cow;

use crate::arithmetic::construct;
use crate::budget::{Budget, Exceeded};
use crate::term::{Args, ZERO, mix};
use crate::{Symbol, Term};

/// The values of a join's variables. They are borrowed, so that a join touches no reference count.
pub(super) type Registers<'a> = [&'a Term];

#[repr(u8)]
pub(super) enum Pattern {
    /// A variable that nothing else uses.
    Any,
    Constant(Term),
    /// The first occurrence of a variable.
    Bind(usize),
    Bound(usize),
    Compound(Symbol, Box<[Pattern]>),
}

/// Assigns registers to variables as a plan meets them.
#[derive(Default)]
pub(super) struct Allocation {
    /// The variable in each register.
    pub(super) registers: Vec<u32>,
    /// Every occurrence of a variable in the conjunction.
    pub(super) uses: Vec<u32>,
}

impl Allocation {
    pub(super) fn is_bound(&self, slot: u32) -> bool {
        self.registers.contains(&slot)
    }

    pub(super) fn knows(&self, term: &Term) -> bool {
        !term.any_variable(&mut |_, slot| !self.is_bound(slot))
    }

    pub(super) fn pattern(&mut self, term: &Term) -> Pattern {
        match term {
            Term::Var(_, slot) => match self.registers.iter().position(|other| other == slot) {
                Some(register) => Pattern::Bound(register),
                None if self.uses.iter().filter(|other| *other == slot).count() == 1 => Pattern::Any,
                None => Pattern::Bind(self.bind(*slot)),
            },
            Term::Compound(compound) if !term.is_ground() => {
                Pattern::Compound(compound.functor.clone(), self.patterns(&compound.args))
            }
            _ => Pattern::Constant(term.clone()),
        }
    }

    pub(super) fn bind(&mut self, slot: u32) -> usize {
        self.registers.push(slot);
        self.registers.len() - 1
    }

    pub(super) fn patterns<'a>(&mut self, terms: impl IntoIterator<Item = &'a Term>) -> Box<[Pattern]> {
        terms.into_iter().map(|term| self.pattern(term)).collect()
    }
}

impl Pattern {
    #[inline(always)]
    pub(super) fn matches<'a>(&self, term: &'a Term, registers: &mut Registers<'a>) -> bool {
        if let Self::Bound(register) = self {
            return registers[*register] == term;
        }
        match self {
            Self::Bind(register) => {
                registers[*register] = term;
                true
            }
            Self::Any => true,
            _ => self.matches_structure(term, registers),
        }
    }

    fn matches_structure<'a>(&self, term: &'a Term, registers: &mut Registers<'a>) -> bool {
        match self {
            Self::Compound(functor, args) => {
                term.functor() == Some(functor)
                    && term.args().len() == args.len()
                    && all_match(args, term.args(), registers)
            }
            other => other.operand(registers) == term,
        }
    }

    /// The term that a bound variable or a constant stands for.
    #[inline(always)]
    pub(super) fn operand<'a>(&'a self, registers: &Registers<'a>) -> &'a Term {
        match self {
            Self::Bound(register) => registers[*register],
            Self::Constant(constant) => constant,
            _ => &ZERO,
        }
    }

    /// The fingerprint of the term that a fully bound pattern stands for, without building it.
    #[inline(always)]
    pub(super) fn fingerprint(&self, registers: &Registers<'_>) -> u32 {
        match self {
            Self::Compound(functor, args) => compound_fingerprint(functor, args, registers),
            other => other.operand(registers).fingerprint(),
        }
    }

    /// The value of a fully bound pattern.
    #[inline]
    pub(super) fn value<'a>(
        &'a self,
        registers: &Registers<'a>,
        budget: &mut Budget,
    ) -> Result<Cow<'a, Term>, Exceeded> {
        Ok(match self {
            Self::Compound(functor, args) => Cow::Owned(compound_value(functor, args, registers, budget)?),
            other => Cow::Borrowed(other.operand(registers)),
        })
    }
}

fn compound_fingerprint(functor: &Symbol, args: &[Pattern], registers: &Registers<'_>) -> u32 {
    args.iter().map(|arg| arg.fingerprint(registers)).fold(functor.fingerprint(), mix)
}

fn compound_value(
    functor: &Symbol,
    args: &[Pattern],
    registers: &Registers<'_>,
    budget: &mut Budget,
) -> Result<Term, Exceeded> {
    budget.spend(args.len())?;
    let term = construct(functor, values(args, registers, budget)?);
    budget.admit(&term)?;
    Ok(term)
}

pub(super) fn values(
    patterns: &[Pattern],
    registers: &Registers<'_>,
    budget: &mut Budget,
) -> Result<Args, Exceeded> {
    patterns.iter().map(|pattern| pattern.value(registers, budget).map(Cow::into_owned)).collect()
}

#[inline(always)]
pub(super) fn all_match<'a>(patterns: &[Pattern], terms: &'a [Term], registers: &mut Registers<'a>) -> bool {
    for (pattern, term) in patterns.iter().zip(terms) {
        if !pattern.matches(term, registers) {
            return false;
        }
    }
    true
}

//! Terms compiled for a known set of bound variables.

use std::borrow::Cow;

use foldhash::HashMap;

use crate::arithmetic::construct;
use crate::budget::{Budget, Exceeded};
use crate::term::{ZERO, mix};
use crate::{Symbol, Term};

/// The values of a join's variables, borrowed from the tables wherever possible.
pub(super) type Registers<'a> = [Cow<'a, Term>];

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
pub(super) struct Allocation {
    pub(super) registers: HashMap<u32, usize>,
    /// How often each variable occurs in the conjunction.
    pub(super) uses: HashMap<u32, usize>,
}

impl Allocation {
    pub(super) fn is_bound(&self, slot: u32) -> bool {
        self.registers.contains_key(&slot)
    }

    pub(super) fn knows(&self, term: &Term) -> bool {
        term.occurrences().all(|(_, slot)| self.is_bound(slot))
    }

    pub(super) fn pattern(&mut self, term: &Term) -> Pattern {
        match term {
            Term::Var(_, slot) => match self.registers.get(slot) {
                Some(register) => Pattern::Bound(*register),
                None if self.uses.get(slot) == Some(&1) => Pattern::Any,
                None => {
                    let register = self.registers.len();
                    self.registers.insert(*slot, register);
                    Pattern::Bind(register)
                }
            },
            Term::Compound(compound) if !term.is_ground() => {
                Pattern::Compound(compound.functor.clone(), self.patterns(&compound.args))
            }
            _ => Pattern::Constant(term.clone()),
        }
    }

    pub(super) fn patterns<'a>(&mut self, terms: impl IntoIterator<Item = &'a Term>) -> Box<[Pattern]> {
        terms.into_iter().map(|term| self.pattern(term)).collect()
    }
}

impl Pattern {
    /// Matches a term that outlives the join.
    #[inline]
    pub(super) fn matches<'a>(&self, term: &'a Term, registers: &mut Registers<'a>) -> bool {
        match self {
            Self::Any => true,
            Self::Constant(constant) => constant == term,
            Self::Bound(register) => *registers[*register] == *term,
            Self::Bind(register) => {
                registers[*register] = Cow::Borrowed(term);
                true
            }
            Self::Compound(functor, args) => {
                has_form(term, functor, args) && all_match(args, term.args(), registers)
            }
        }
    }

    /// Matches a term that the join has computed.
    pub(super) fn matches_computed(&self, term: &Term, registers: &mut Registers<'_>) -> bool {
        match self {
            Self::Any => true,
            Self::Constant(constant) => constant == term,
            Self::Bound(register) => *registers[*register] == *term,
            Self::Bind(register) => {
                registers[*register] = Cow::Owned(term.clone());
                true
            }
            Self::Compound(functor, args) => {
                has_form(term, functor, args)
                    && args
                        .iter()
                        .zip(term.args())
                        .all(|(pattern, arg)| pattern.matches_computed(arg, registers))
            }
        }
    }

    /// The fingerprint of the term that a fully bound pattern stands for, without building it.
    #[inline]
    pub(super) fn fingerprint(&self, registers: &Registers<'_>) -> u32 {
        match self {
            Self::Constant(constant) => constant.fingerprint(),
            Self::Bound(register) => registers[*register].fingerprint(),
            Self::Compound(functor, args) => {
                args.iter().map(|arg| arg.fingerprint(registers)).fold(functor.fingerprint(), mix)
            }
            Self::Any | Self::Bind(_) => 0,
        }
    }

    /// The value of a fully bound pattern.
    #[inline]
    pub(super) fn value<'r>(
        &'r self,
        registers: &'r Registers<'_>,
        budget: &mut Budget,
    ) -> Result<Cow<'r, Term>, Exceeded> {
        Ok(match self {
            Self::Constant(constant) => Cow::Borrowed(constant),
            Self::Bound(register) | Self::Bind(register) => Cow::Borrowed(&*registers[*register]),
            Self::Any => Cow::Borrowed(&ZERO),
            Self::Compound(functor, args) => {
                budget.spend(args.len())?;
                let args: Result<_, _> =
                    args.iter().map(|arg| arg.value(registers, budget).map(Cow::into_owned)).collect();
                let term = construct(functor, args?);
                budget.admit(&term)?;
                Cow::Owned(term)
            }
        })
    }
}

fn has_form(term: &Term, functor: &Symbol, args: &[Pattern]) -> bool {
    term.functor() == Some(functor) && term.args().len() == args.len()
}

#[inline]
pub(super) fn all_match<'a>(patterns: &[Pattern], terms: &'a [Term], registers: &mut Registers<'a>) -> bool {
    patterns.iter().zip(terms).all(|(pattern, term)| pattern.matches(term, registers))
}

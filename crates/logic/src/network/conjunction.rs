//! The normal form of a formula: a list of literals that can be joined in any order.

use smallvec::SmallVec;

use crate::builtin::Function;
use crate::term::Op;
use crate::{Relation, Term};

#[derive(Clone)]
pub(super) enum Literal {
    /// A row of a relation. `counted` is false when it only guards the others and must not multiply their count.
    Row { relation: Relation, args: Vec<Term>, counted: bool },
    /// A condition on the count of the one row with this key.
    Tally { relation: Relation, key: Vec<Term>, tally: Tally },
    /// A built-in test that must have the given result.
    Test { op: Op, args: Vec<Term>, holds: bool },
    /// The only literal whose terms may hold arithmetic, and then only as inputs.
    Compute { function: Function, inputs: Vec<Term>, output: Term },
}

#[derive(Clone)]
pub(super) enum Tally {
    Zero,
    Positive,
    Equals(Term),
}

/// A set of variables. Patterns are small, so a list is the quickest set.
#[derive(Clone, Default)]
pub(super) struct Slots(pub(super) SmallVec<[u32; 8]>);

impl Slots {
    pub(super) fn of<'a>(terms: impl IntoIterator<Item = &'a Term>) -> Self {
        let mut slots = Self::default();
        slots.add(terms);
        slots
    }

    fn add<'a>(&mut self, terms: impl IntoIterator<Item = &'a Term>) {
        for term in terms {
            term.each_variable(|_, slot| {
                if !self.0.contains(&slot) {
                    self.0.push(slot);
                }
            });
        }
    }

    /// Whether all variables of the terms are in the set.
    pub(super) fn cover(&self, terms: &[Term]) -> bool {
        !terms.iter().any(|term| term.any_variable(&mut |_, slot| !self.0.contains(&slot)))
    }
}

impl Literal {
    /// The terms that must be known before the literal can be evaluated.
    pub(super) fn inputs(&self) -> &[Term] {
        match self {
            Self::Row { .. } => &[],
            Self::Tally { key: terms, .. }
            | Self::Test { args: terms, .. }
            | Self::Compute { inputs: terms, .. } => terms,
        }
    }

    /// The terms that evaluating it binds.
    pub(super) fn outputs(&self) -> &[Term] {
        match self {
            Self::Row { args, .. } => args,
            Self::Tally { tally: Tally::Equals(output), .. } | Self::Compute { output, .. } => {
                std::slice::from_ref(output)
            }
            Self::Tally { .. } | Self::Test { .. } => &[],
        }
    }

    pub(super) fn slots(&self) -> Slots {
        Slots::of(self.inputs().iter().chain(self.outputs()))
    }

    pub(super) fn is_within(&self, slots: &Slots) -> bool {
        slots.cover(self.inputs()) && slots.cover(self.outputs())
    }

    /// The relation that it reads.
    pub(super) fn relation(&self) -> Option<Relation> {
        match self {
            Self::Row { relation, .. } | Self::Tally { relation, .. } => Some(*relation),
            Self::Test { .. } | Self::Compute { .. } => None,
        }
    }

    /// The opposite literal, if all variables are known and there is one.
    pub(super) fn negated(&self) -> Option<Self> {
        Some(match self.clone() {
            Self::Row { relation, args: key, .. } | Self::Tally { relation, key, tally: Tally::Positive } => {
                Self::Tally { relation, key, tally: Tally::Zero }
            }
            Self::Tally { relation, key, tally: Tally::Zero } => {
                Self::Tally { relation, key, tally: Tally::Positive }
            }
            Self::Test { op, args, holds } => Self::Test { op, args, holds: !holds },
            Self::Tally { .. } | Self::Compute { .. } => return None,
        })
    }
}

/// One way to derive rows of a view.
pub(super) struct Conjunction {
    pub(super) head: Vec<Term>,
    pub(super) literals: Vec<Literal>,
}

impl Conjunction {
    /// Whether one row determines the head. Storing such a view takes no more room than the relation it is drawn
    /// from, where storing `older(X, Y)` for all pairs would take the square.
    pub(super) fn is_guarded(&self) -> bool {
        let rows = self.literals.iter().filter(|literal| matches!(literal, Literal::Row { .. }));
        rows.map(Literal::slots).chain([Slots::default()]).any(|mut known| {
            for literal in &self.literals {
                let determined = match literal {
                    Literal::Compute { function, .. } => function.is_single_valued(),
                    other => matches!(other, Literal::Tally { .. }),
                };
                if determined && known.cover(literal.inputs()) {
                    known.add(literal.outputs());
                }
            }
            known.cover(&self.head)
        })
    }

    /// The first literal that looks rows up by a computed value, as in `t(X) & not t(X + 1)`.
    pub(super) fn computed_lookup(&self) -> Option<usize> {
        let (mut read, mut computed) = (Slots::default(), Slots::default());
        for (at, literal) in self.literals.iter().enumerate() {
            let is_computed = |slot: &u32| computed.0.contains(slot) && !read.0.contains(slot);
            match literal {
                Literal::Compute { output, .. } => computed.add([output]),
                Literal::Test { .. } => {}
                _ if literal.slots().0.iter().any(is_computed) => return Some(at),
                _ => read.add(literal.outputs()),
            }
        }
        None
    }

    /// Whether the body can change while the head stays the same, so that storing the head spares its readers.
    pub(super) fn hides_a_variable(&self) -> bool {
        let head = Slots::of(&self.head);
        self.literals.iter().any(|literal| !literal.is_within(&head))
    }
}

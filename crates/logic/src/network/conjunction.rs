//! The normal form of a formula: a list of literals that can be joined in any order.

use std::collections::BTreeSet;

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

pub(super) type Slots = BTreeSet<u32>;

pub(super) fn slots<'a>(terms: impl IntoIterator<Item = &'a Term>) -> Slots {
    terms.into_iter().flat_map(Term::occurrences).map(|(_, slot)| slot).collect()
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
        slots(self.inputs().iter().chain(self.outputs()))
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
        let head = slots(&self.head);
        let rows = self.literals.iter().filter(|literal| matches!(literal, Literal::Row { .. }));
        rows.map(Literal::slots).chain([Slots::new()]).any(|mut known| {
            for literal in &self.literals {
                let determined = match literal {
                    Literal::Compute { function, .. } => function.is_single_valued(),
                    other => matches!(other, Literal::Tally { .. }),
                };
                if determined && slots(literal.inputs()).is_subset(&known) {
                    known.extend(slots(literal.outputs()));
                }
            }
            head.is_subset(&known)
        })
    }

    /// Whether the body can change while the head stays the same, so that storing the head spares its readers.
    pub(super) fn hides_a_variable(&self) -> bool {
        let head = slots(&self.head);
        self.literals.iter().any(|literal| !literal.slots().is_subset(&head))
    }
}

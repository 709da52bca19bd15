//! What a proof rests on.

use super::{Question, Solver};
use crate::Term;
use crate::budget::{Budget, Error, Exceeded};

/// One thing that a proof of a formula used.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Support {
    /// A fact that was added at run time.
    Added(Term),
    /// A fact of the program.
    Stated(Term),
    /// A literal that a rule proved, from the supports that follow it.
    Derived(Term),
    /// A formula under `not`, which has no solution.
    Absent(Term),
    /// An aggregate, with its result.
    Aggregate(Term),
}

impl Support {
    /// The literal, formula or aggregate, with the proof's bindings.
    pub fn term(&self) -> &Term {
        let (Self::Added(term)
        | Self::Stated(term)
        | Self::Derived(term)
        | Self::Absent(term)
        | Self::Aggregate(term)) = self;
        term
    }
}

/// A support before the proof is complete: its kind, and a goal with its base.
pub(super) type Entry = (fn(Term) -> Support, Term, u32);

impl Solver<'_> {
    /// The supports of the first proof, in the order used, or `None` if there is no proof.
    pub(crate) fn explain(mut self, question: &Question) -> Result<Option<Vec<Support>>, Error> {
        self.proof = Some(Vec::new());
        self.bindings.allocate(question.slots);
        if self.search(question, 1)?.is_empty() {
            return Ok(None);
        }
        let mut supports = Vec::new();
        for (kind, goal, base) in self.proof.take().unwrap_or_default() {
            supports.push(kind(self.bindings.resolve(&goal, base, self.budget)?.freeze()));
        }
        Ok(Some(supports))
    }

    /// Adds to the proof, if one is wanted. Backtracking takes the entry out again.
    pub(super) fn rely_on(
        &mut self,
        kind: fn(Term) -> Support,
        goal: &Term,
        base: u32,
    ) -> Result<(), Exceeded> {
        if let Some(proof) = &mut self.proof {
            self.budget.spend(Budget::KEEP)?;
            proof.push((kind, goal.clone(), base));
        }
        Ok(())
    }
}

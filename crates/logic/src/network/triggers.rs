//! Finds the plans that a changed row concerns.

use foldhash::HashMap;

use super::Plan;
use crate::Term;

/// The plans that start from one relation.
#[derive(Default)]
pub(crate) struct Triggers {
    /// Plans for any row.
    pub(crate) always: Vec<u32>,
    /// Plans that need a constant in a column, so that a thousand norms about different roles cost what one does.
    by_constant: Vec<(usize, HashMap<Term, Vec<u32>>)>,
}

impl Triggers {
    pub(super) fn add(&mut self, number: u32, plan: &Plan) {
        let Some((column, constant)) = plan.constant() else { return self.always.push(number) };
        let at = self.by_constant.iter().position(|(known, _)| *known == column).unwrap_or_else(|| {
            self.by_constant.push((column, HashMap::default()));
            self.by_constant.len() - 1
        });
        self.by_constant[at].1.entry(constant.clone()).or_default().push(number);
    }

    /// The plans for this row, besides those for any.
    #[inline]
    pub(crate) fn particular(&self, cells: &[Term]) -> impl Iterator<Item = &[u32]> {
        self.by_constant.iter().filter_map(|(column, plans)| plans.get(&cells[*column]).map(Vec::as_slice))
    }
}

//! Finds the routes that a changed row concerns.

use foldhash::HashMap;

use super::Route;
use crate::Term;

/// The routes that start from one relation.
#[derive(Default)]
pub(crate) struct Triggers {
    /// Routes for any row.
    always: Vec<u32>,
    /// Routes that need a constant in a column, so that a thousand norms about different roles cost what one does.
    by_constant: Vec<(usize, HashMap<Term, Vec<u32>>)>,
}

impl Triggers {
    pub(super) fn add(&mut self, number: u32, route: &Route) {
        let Some((column, constant)) = route.constant() else { return self.always.push(number) };
        let at = self.by_constant.iter().position(|(known, _)| *known == column).unwrap_or_else(|| {
            self.by_constant.push((column, HashMap::default()));
            self.by_constant.len() - 1
        });
        self.by_constant[at].1.entry(constant.clone()).or_default().push(number);
    }

    /// Gives the number of each route for this row. Those for any row are given only for the `first`.
    #[inline]
    pub(crate) fn schedule(&self, cells: &[Term], first: bool, mut due: impl FnMut(usize)) {
        if first {
            self.always.iter().for_each(|route| due(*route as usize));
        }
        for (column, routes) in &self.by_constant {
            routes.get(&cells[*column]).into_iter().flatten().for_each(|route| due(*route as usize));
        }
    }
}

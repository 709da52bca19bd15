//! The formulas of a specification's `npl-norms`, by the part that they play.

use std::collections::BTreeMap;

use guildhall_logic::{Predicate, Term};
use guildhall_npl::{Clause, Consequence, Deontic, Norm, Scope};
use guildhall_translator::model::{Constraint, Management, Specification};

use super::reading::is_generated;

#[derive(Default)]
pub(super) struct OwnNpl {
    /// For each predicate, the heads of its clauses, and their bodies.
    pub(super) clauses: BTreeMap<Predicate, Vec<(Term, Option<Term>)>>,
    /// The conditions of the norms that refuse.
    pub(super) refusals: Vec<Term>,
    /// The formulas of the other norms, and of sanction rules.
    pub(super) directives: Vec<Term>,
    /// The agents that those norms bind.
    pub(super) addressees: Vec<Term>,
    /// Something can be broken without being refused, so `violation/2` may hold.
    pub(super) tolerates: bool,
    /// Something could not be read, or has inner scopes, so nothing is to be assumed about it.
    unread: bool,
}

impl OwnNpl {
    pub(super) fn new(specification: &Specification) -> Self {
        let mut own = Self::default();
        for text in &specification.npl_norms {
            let items = guildhall_npl::parse_items(text);
            own.unread |= !items.as_ref().is_ok_and(|items| items.scopes.is_empty());
            items.iter().flat_map(Scope::all).for_each(|scope| own.add(scope));
        }
        let is_tolerated =
            |constraint: &Constraint| specification.management.of(*constraint) == Management::Prohibition;
        own.tolerates = !own.refusals.is_empty() || Constraint::ALL.iter().any(is_tolerated);
        own
    }

    fn add(&mut self, scope: &Scope) {
        for Clause { head, body } in &scope.clauses {
            if let Some(predicate) = head.predicate() {
                self.clauses.entry(predicate).or_default().push((head.clone(), body.clone()));
            }
        }
        for Norm { condition, consequence, .. } in &scope.norms {
            let Consequence::Deontic(Deontic { agent, maintenance, aim, deadline, .. }) = consequence else {
                self.refusals.push(condition.clone());
                continue;
            };
            self.addressees.push(agent.clone());
            self.directives.extend([condition, maintenance, aim].map(Term::clone));
            self.directives.extend((!deadline.is_numeric()).then(|| deadline.clone()));
        }
        self.directives.extend(scope.sanction_rules.iter().filter_map(|rule| rule.condition.clone()));
    }

    /// Whether it may change the meaning of the generated program.
    pub(super) fn redefines(&self) -> bool {
        self.unread || self.clauses.keys().any(is_generated)
    }

    /// Every term in it.
    pub(super) fn terms(&self) -> impl Iterator<Item = &Term> {
        let clauses =
            self.clauses.values().flatten().flat_map(|(head, body)| std::iter::once(head).chain(body));
        clauses.chain(&self.refusals).chain(&self.directives).chain(&self.addressees)
    }
}

//! The formulas of a specification's `npl-norms`, by the part that they play.

use std::collections::BTreeMap;

use guildhall_logic::{Diagnostic, Parser, Predicate, Term};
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
    /// Something could not be read, so nothing is to be assumed about it.
    unread: bool,
}

impl OwnNpl {
    pub(super) fn new(specification: &Specification) -> Self {
        let mut own = Self::default();
        for text in &specification.npl_norms {
            match guildhall_npl::parse_items(text) {
                // A scope prints one item a line, between its opening and its closing line.
                Ok(scope) => {
                    let printed = scope.to_string();
                    let items = printed.lines().skip(1).filter(|line| line.trim() != "}");
                    items.for_each(|item| own.unread |= own.add(item).is_err());
                }
                Err(_) => own.unread = true,
            }
        }
        let is_tolerated =
            |constraint: &Constraint| specification.management.of(*constraint) == Management::Prohibition;
        own.tolerates = !own.refusals.is_empty() || Constraint::ALL.iter().any(is_tolerated);
        own
    }

    fn add(&mut self, item: &str) -> Result<(), Diagnostic> {
        if let Some(rule) = item.trim_start().strip_prefix("sanction-rule ") {
            let mut parser = Parser::new(rule);
            parser.literal()?;
            if parser.eat(":") {
                self.directives.push(parser.formula()?);
            }
            return parser.expect("->");
        }
        let Some(norm) = item.trim_start().strip_prefix("norm ").filter(|rest| !rest.starts_with(":-"))
        else {
            let mut parser = Parser::new(item);
            let head = parser.literal()?;
            let body = if parser.eat(":-") { Some(parser.formula()?) } else { None };
            self.clauses
                .entry(head.predicate().ok_or_else(|| parser.expected("a literal"))?)
                .or_default()
                .push((head, body));
            return parser.expect(".");
        };
        let mut parser = Parser::new(norm);
        parser.name("an id")?;
        parser.expect(":")?;
        let condition = parser.formula()?;
        parser.expect("->")?;
        match parser.literal()?.args() {
            [agent, maintenance, aim, deadline] => {
                self.addressees.push(agent.clone());
                self.directives.extend([condition, maintenance.clone(), aim.clone()]);
                if !deadline.is_numeric() {
                    self.directives.push(deadline.clone());
                }
            }
            _ => self.refusals.push(condition),
        }
        Ok(())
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

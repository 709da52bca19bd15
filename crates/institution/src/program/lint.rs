//! Warnings about programs that load, but probably do not do what was meant.

use std::collections::BTreeSet;

use guildhall_logic::{Diagnostic, Predicate, Symbol, Term, suggest};

use super::compiler::{Compiler, is_bottom, signed};
use crate::syntax::Literal;
use crate::vocabulary::{REA, shape};

/// Looking for a near name takes time, and nobody reads more warnings than this.
const MOST_OF_A_KIND: usize = 50;

impl Compiler<'_> {
    pub(super) fn lint(&mut self) {
        self.undefined();
        self.roles();
        self.environments();
        let source = self.source;
        let read: BTreeSet<_> = self.reads.iter().filter_map(|literal| literal.term.predicate()).collect();
        for Literal { term, span } in source.institutional() {
            let resembles =
                matches!(shape(term).0, "viol_1" | "viol_l" | "violl" | "viol_bot" | "viol_botom" | "bottom");
            if resembles && term.predicate().is_some_and(|predicate| !read.contains(&predicate)) {
                self.warn(
                    *span,
                    format!("nothing follows from {term}"),
                    "to refuse the action, conclude `viol_bottom`",
                );
            }
        }
        let mut seen = BTreeSet::new();
        for Literal { term, span } in source.brute() {
            let predicate = signed(term).0.predicate().filter(|predicate| self.concluded.contains(predicate));
            if let Some(predicate) = predicate.filter(|predicate| seen.insert(predicate.clone())) {
                let help = "it holds while it is set or concluded; removing it does not undo a conclusion";
                self.warn(*span, format!("{predicate} is both a brute and an institutional fact"), help);
            }
        }
        for Literal { term, span } in source.sanctions.iter().flat_map(|rule| &rule.consequents) {
            if let (fact, false) = signed(term) {
                let help = "sanctions only add: add a fact such as `revoked`, and test that";
                self.warn(
                    *span,
                    format!("this does not remove {fact}: it refuses the action while that holds"),
                    help,
                );
            }
        }
    }

    fn undefined(&mut self) {
        let mut seen = BTreeSet::new();
        let reads = self.reads.iter().filter(|literal| !is_bottom(&literal.term));
        let reads = reads.filter_map(|literal| Some((literal.term.predicate()?, literal)));
        let unknown = reads
            .filter(|(predicate, _)| !self.defined.contains(predicate) && seen.insert(predicate.clone()));
        for (predicate, literal) in unknown.take(MOST_OF_A_KIND) {
            let is_function =
                matches!(literal.term.args(), [.., Term::Var(name, _)] if name.as_str().starts_with("__"));
            let help = match near(&predicate, self.defined.iter()) {
                Some(near) if !is_function || near.name == predicate.name => format!("did you mean {near}?"),
                _ if is_function => {
                    "a function term reads the fact that has its value as a last argument".into()
                }
                _ => "set it in `Facts:`, in an effect or by a rule".into(),
            };
            let warning = Diagnostic::warning(literal.span, format!("nothing ever makes {predicate} true"));
            self.diagnostics.push(warning.with_help(help));
        }
    }

    fn roles(&mut self) {
        let Some(roles) = &self.source.roles else { return };
        let roles: BTreeSet<_> = roles.iter().map(|role| role.name.as_str()).collect();
        let named = self.source.brute().chain(&self.reads).filter_map(|literal| {
            match shape(signed(&literal.term).0) {
                (REA, [_, role]) => Some((role.as_atom()?, literal.span)),
                _ => None,
            }
        });
        for (role, span) in named.filter(|(role, _)| !roles.contains(role.as_str())).take(MOST_OF_A_KIND) {
            let warning = Diagnostic::warning(span, format!("`Roles:` does not list {}", Term::atom(role)));
            self.diagnostics.push(warning.suggesting(role.as_str(), roles.iter().copied()));
        }
    }

    fn environments(&mut self) {
        let lists = self.source.agents.iter().flatten().filter_map(|agent| agent.environments.as_ref());
        let listed: BTreeSet<_> = lists.flatten().map(|environment| environment.name.as_str()).collect();
        let used = self.source.effects.iter().filter_map(|effect| effect.environment.as_ref());
        for used in used.filter(|used| !listed.contains(used.name.as_str())).take(MOST_OF_A_KIND) {
            let message = format!("no agent's `@` list has the environment {}", Term::atom(&used.name));
            let warning =
                Diagnostic::warning(used.span, message).with_help("only agents with no list can act in it");
            self.diagnostics.push(warning.suggesting(used.name.as_str(), listed.iter().copied()));
        }
    }
}

/// The known predicate with the same name, or else with one that `wanted` may be a misspelling of.
pub(crate) fn near<'a>(
    wanted: &Predicate,
    known: impl Iterator<Item = &'a Predicate> + Clone,
) -> Option<Predicate> {
    let named = |name: &str| known.clone().find(|other| other.name.as_str() == name).cloned();
    let names = known.clone().map(|other| &other.name).map(Symbol::as_str);
    named(wanted.name.as_str()).or_else(|| named(suggest(wanted.name.as_str(), names)?))
}

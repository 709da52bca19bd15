//! IC-rules and SC-rules, as standing queries.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use guildhall_logic::{Diagnostic, Span, Symbol, Term};

use super::compiler::Compiler;
use super::norms::Catalogue;
use super::{Scheme, Stage, Work};
use crate::syntax::{Change, Entry, Literal, Name};

/// The schemes that have each label.
type Labels = BTreeMap<Symbol, Vec<Arc<Scheme>>>;

impl Compiler<'_> {
    pub(super) fn instance_changes(&mut self) {
        for (number, rule) in self.source.instance_changes.iter().enumerate() {
            let instances = [&rule.retracted[..], &rule.asserted[..]].concat();
            let Some(condition) = self.condition(&rule.condition, &[], &instances) else { continue };
            rule.asserted.iter().for_each(|instance| self.tests(instance));
            let terms = |list: &[Literal]| list.iter().map(|instance| instance.term.clone()).collect();
            let variables = Term::list(condition.consequents).variables();
            self.trigger(
                (Stage::InstanceChange, number),
                Term::all(condition.goals),
                None,
                variables,
                rule.span,
                |record| Work::Fire {
                    record,
                    retracted: terms(&rule.retracted),
                    asserted: terms(&rule.asserted),
                },
            );
        }
    }

    pub(super) fn scheme_changes(&mut self, mut catalogue: Catalogue) {
        // A label may stand for a scheme that a later rule spells out.
        let rules = &self.source.scheme_changes;
        for entry in rules.iter().flat_map(|rule| &rule.asserted) {
            if let Entry::Scheme(scheme) = entry {
                self.scheme(scheme, &mut catalogue);
            }
        }
        let attainable: BTreeSet<_> = catalogue.schemes.iter().map(|scheme| scheme.record.clone()).collect();
        let mut labels = Labels::new();
        catalogue
            .schemes
            .iter()
            .for_each(|scheme| labels.entry(scheme.label.clone()).or_default().push(scheme.clone()));
        for (number, rule) in rules.iter().enumerate() {
            let mut resolve = |entries: &[Entry]| -> Option<Vec<_>> {
                let schemes: Vec<_> =
                    entries.iter().map(|entry| self.entry(entry, &mut catalogue, &labels)).collect();
                schemes.into_iter().collect()
            };
            let (Some(retracted), Some(asserted)) = (resolve(&rule.retracted), resolve(&rule.asserted))
            else {
                continue;
            };
            for (scheme, entry) in retracted.iter().zip(&rule.retracted) {
                if scheme.as_ref().is_some_and(|scheme| !attainable.contains(&scheme.record)) {
                    let help = "repeat the norm exactly as it is written elsewhere, or give only its label";
                    self.warn(entry.span(), "this norm is never in force, so it cannot be retracted", help);
                }
            }
            self.scheme_change(number, rule, retracted.into_iter().flatten().collect(), asserted);
        }
    }

    /// The scheme that an entry stands for, `Some(None)` for `nil`, or `None` after an error.
    fn entry(
        &mut self,
        entry: &Entry,
        catalogue: &mut Catalogue,
        labels: &Labels,
    ) -> Option<Option<Arc<Scheme>>> {
        let Name { name, span } = match entry {
            Entry::Nil(_) => return Some(None),
            Entry::Scheme(scheme) => return self.scheme(scheme, catalogue).map(Some),
            Entry::Label(label) => label,
        };
        let error = match labels.get(name).map(Vec::as_slice) {
            Some([scheme]) => return Some(Some(scheme.clone())),
            Some(_) => Diagnostic::error(*span, format!("several norms have the label {}", Term::atom(name)))
                .with_help("write out the one that is meant"),
            None => Diagnostic::error(*span, format!("no norm has the label {}", Term::atom(name)))
                .suggesting(name.as_str(), labels.keys().map(Symbol::as_str).take(1_000)),
        };
        self.diagnostics.push(error);
        None
    }

    fn scheme_change(
        &mut self,
        number: usize,
        rule: &Change<Entry>,
        retracted: Vec<Arc<Scheme>>,
        asserted: Vec<Option<Arc<Scheme>>>,
    ) {
        let misplaced = rule.retracted.iter().chain(rule.asserted.iter().filter(|_| !rule.revising));
        for entry in misplaced.filter(|entry| matches!(entry, Entry::Nil(_))) {
            let help = "it says what a norm turns into; an empty list is `[]`";
            self.error(entry.span(), "`nil` can stand only in the second list of a `=>*` rule", help);
        }
        if rule.revising && rule.retracted.len() != rule.asserted.len() {
            let help = "each norm turns into the one at the same position: repeat it to split it, or pair it with `nil`";
            self.error(rule.span, "the two lists of a `=>*` rule must be equally long", help);
        } else if rule.revising {
            for ((old, new), entry) in retracted.iter().zip(&asserted).zip(&rule.asserted) {
                self.check_revision(&old.instance, new.as_ref().map(|new| &new.instance), entry.span());
            }
        }
        let Some(condition) = self.condition(&rule.condition, &[], &[]) else { return };
        let schemes = || retracted.iter().chain(asserted.iter().flatten());
        let shared = schemes().flat_map(|scheme| scheme.instance.variables());
        if let Some(name) = shared.into_iter().find(|name| condition.bound.contains(name)) {
            let help = "the condition only says when the rule applies; rename one of the two";
            self.warn(rule.span, format!("the {name} of the condition is not the {name} of the norms"), help);
        }
        // A rule that retracts needs something to retract. That is no part of its condition, or the return of a
        // norm would set the rule off again.
        let present = schemes().take(retracted.len()).flat_map(|scheme| {
            let instance = scheme.instance.substitute(|name, _| match name.as_str() {
                "_" => Term::variable(name),
                _ => Term::variable(format!("__{name}")),
            });
            [Some(scheme.record.clone()), rule.revising.then_some(instance)]
        });
        let absent: Vec<_> = present.flatten().map(Term::negated).collect();
        let applies = (!absent.is_empty()).then(|| Term::all(absent).negated());
        let (formula, revising) = (Term::all(condition.goals), rule.revising);
        self.trigger((Stage::SchemeChange, number), formula, applies, Vec::new(), rule.span, |record| {
            Work::Amend { record, revising, retracted, asserted }
        });
    }

    /// The values for the new instances must be there to be read off the old.
    fn check_revision(&mut self, old: &Term, new: Option<&Term>, span: Span) {
        let is_computed = |part: &Term| {
            part.is_numeric() && !part.is_ground() && part.parts().all(|leaf| leaf.predicate().is_none())
        };
        if old.parts().any(is_computed) {
            let help = "do the arithmetic in that norm's condition, as in `Total = Fee * 2`";
            self.error(span, "the instances that this replaces lose the values of their variables", help);
        }
        let known = old.variables();
        if let Some(name) = new.iter().flat_map(|new| new.variables()).find(|name| !known.contains(name)) {
            let help =
                "the new aim and deadline can use only variables of the old ones, under the same names";
            self.error(span, format!("the instances that this replaces have no value for {name}"), help);
        }
    }
}

impl Entry {
    fn span(&self) -> Span {
        match self {
            Self::Scheme(scheme) => scheme.label.span,
            Self::Label(label) => label.span,
            Self::Nil(span) => *span,
        }
    }
}

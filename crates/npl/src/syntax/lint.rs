//! Warnings about programs that load.

use foldhash::HashSet;
use guildhall_logic::{Diagnostic, Span, suggest};

use super::{Consequence, Norm, Scope};

/// Each undefined predicate is compared with every defined one, so only this many are.
const MOST_COMPARED: usize = 200;

impl Scope {
    /// Warns of deadlines with no value, and of calls that look like slips. A predicate that nothing defines may be meant for facts added at run
    /// time, so it is reported only if it nearly matches one that is defined, or one of the interpreter's.
    pub fn lint(&self) -> Vec<Diagnostic> {
        let mut defined = self.defined();
        let mut seen: HashSet<_> = defined.iter().cloned().collect();
        defined.extend_from_slice(crate::program::provided());
        let undefined = self.called().into_iter().filter(|(called, _)| seen.insert(called.clone()));
        let warn = |(called, span): (guildhall_logic::Predicate, _)| {
            let name = called.name.as_str();
            // Short names are all near one another, and `unpaid` is no misspelling of `paid`.
            let rivals = defined.iter().filter(|other| other.arity == called.arity && name.len() > 4);
            let rivals =
                rivals.map(|other| other.name.as_str()).filter(|other| other.len().abs_diff(name.len()) <= 1);
            let unnumbered = |name: &str| name.trim_end_matches(|c: char| c.is_ascii_digit()).to_owned();
            let misspelt = suggest(name, rivals).filter(|near| unnumbered(near) != unnumbered(name));
            let meant = defined.iter().find(|other| match misspelt {
                Some(near) => other.name.as_str() == near && other.arity == called.arity,
                None => other.name == called.name && !crate::program::is_provided(other),
            })?;
            let message = format!("nothing defines the predicate {called}");
            Some(Diagnostic::warning(span, message).with_help(format!("did you mean {meant}?")))
        };
        let noted = self.all().into_iter().flat_map(|scope| &scope.warnings).cloned();
        noted.chain(undefined.take(MOST_COMPARED).filter_map(warn)).collect()
    }
}

impl Norm {
    pub(super) fn lint(&self, span: Span) -> Option<Diagnostic> {
        let Consequence::Deontic(deontic) = &self.consequence else { return None };
        let (bound, is_formula) = (
            self.condition.answer_variables(),
            !deontic.deadline.is_numeric() && deontic.deadline.functor().is_some(),
        );
        let unbound =
            deontic.deadline.variables().into_iter().find(|name| !is_formula && !bound.contains(name))?;
        Some(Diagnostic::warning(
            span,
            format!("the condition does not bind {unbound}, so the deadline has no value"),
        ))
    }
}

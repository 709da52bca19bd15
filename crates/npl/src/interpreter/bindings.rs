//! Fills in a norm's terms from the answer to one of its queries.

use guildhall_logic::{Symbol, Term};

/// Variables and their values. Where a name occurs twice, the first counts.
#[derive(Clone, Copy)]
pub(super) struct Bindings<'a> {
    parts: [(&'a [Symbol], &'a [Term]); 2],
}

impl<'a> Bindings<'a> {
    pub(super) fn new(names: &'a [Symbol], values: &'a [Term]) -> Self {
        Self { parts: [(&[], &[]), (names, values)] }
    }

    pub(super) fn overridden(self, names: &'a [Symbol], values: &'a [Term]) -> Self {
        Self { parts: [(names, values), self.parts[1]] }
    }

    fn pairs(&self) -> impl Iterator<Item = (&'a Symbol, &'a Term)> {
        self.parts.into_iter().flat_map(|(names, values)| names.iter().zip(values))
    }

    /// The value of a variable, unless it has none.
    pub(super) fn get(&self, name: &Symbol) -> Option<&'a Term> {
        self.pairs()
            .find(|(other, _)| *other == name)
            .map(|(_, value)| value)
            .filter(|value| !value.is_unbound())
    }

    /// A ground term: arithmetic is worked out, and variables without a value are frozen under their own names.
    pub(super) fn fill(&self, template: &Term, now: i64) -> Term {
        let filled = template.substitute(|name, _| match self.get(name) {
            Some(value) => self.named(value),
            None => Term::variable(name).freeze(),
        });
        if filled.has_arithmetic() { filled.evaluated(now) } else { filled }
    }

    /// A value with its unbound parts shown under the names of the variables that they are.
    pub(super) fn named(&self, value: &Term) -> Term {
        if value.has_frozen() {
            value.rewrite(&mut |part| part.is_unbound().then(|| self.name_of(part)))
        } else {
            value.clone()
        }
    }

    fn name_of(&self, unbound: &Term) -> Term {
        let name = self.pairs().find(|(_, value)| *value == unbound).map(|(name, _)| name.clone());
        Term::variable(name.unwrap_or_else(|| "_".into())).freeze()
    }
}

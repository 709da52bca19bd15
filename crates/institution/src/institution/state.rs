//! The changes that keep facts and their records in step.

use guildhall_logic::{Predicate, Term};

use super::Institution;
use crate::program::{Scheme, fill};
use crate::vocabulary::{BRUTE, IN_FORCE, SCHEME, WATCH, held};
use crate::{Error, NormInstance};

impl Institution {
    pub(super) fn store(&mut self, fact: &Term) -> Result<(), Error> {
        self.database.admit(fact)?;
        self.database.spend(fact.args().len())?;
        self.database.add(fact);
        Ok(())
    }

    /// The record that a fact is set, if counts-as rules can conclude it too.
    pub(super) fn brute_record(&self, fact: &Term) -> Option<Term> {
        let is_concluded = self.program.concluded.contains(&fact.predicate()?);
        is_concluded.then(|| held(fact, Term::number(BRUTE), Term::number(0.0)))
    }

    /// Adds a brute fact.
    pub(super) fn set(&mut self, fact: &Term) -> Result<(), Error> {
        self.brute_record(fact).iter().chain([fact]).try_for_each(|fact| self.store(fact))
    }

    /// Removes a brute fact.
    pub(super) fn unset(&mut self, fact: &Term) {
        match self.brute_record(fact) {
            Some(record) => self.withdraw(fact, &record),
            None => _ = self.database.remove(fact),
        }
    }

    /// Whether some record like this one agrees with it on its first `known` arguments.
    pub(super) fn has_record(&self, record: &Term, known: usize) -> bool {
        let pattern: Vec<_> = record.args().iter().take(known).cloned().map(Some).collect();
        record.predicate().is_some_and(|predicate| self.rows(&predicate, &pattern).next().is_some())
    }

    /// Of the ranks at which one clause can draw a conclusion the lowest comes first, and only that is kept.
    pub(super) fn conclude(&mut self, fact: &Term, record: &Term) -> Result<(), Error> {
        if self.has_record(record, fact.args().len() + 1) {
            return Ok(());
        }
        self.store(record)?;
        self.store(fact)
    }

    pub(super) fn withdraw(&mut self, fact: &Term, record: &Term) {
        self.database.remove(record);
        if !self.has_record(record, fact.args().len()) {
            self.database.remove(fact);
        }
    }

    /// The facts that a pattern stands for: itself, unless it has a `_`.
    pub(super) fn matching(&mut self, pattern: &Term) -> Result<Vec<Term>, Error> {
        if pattern.is_ground() {
            return Ok(vec![pattern.clone()]);
        }
        let mut names = Vec::new();
        let named = pattern.substitute(|_, _| {
            names.push(format!("Any{}", names.len()).into());
            Term::variable(&names[names.len() - 1])
        });
        let outputs: Vec<_> = names.iter().map(Term::variable).collect();
        let solutions = self.database.solve(&named, &outputs, usize::MAX)?;
        Ok(solutions.iter().map(|values| fill(&named, &names, values)).collect())
    }

    pub(super) fn watch(&mut self, instance: &Term) -> Result<Option<Term>, Error> {
        self.database.admit(instance)?;
        self.database.spend(4 * instance.size() as usize)?;
        Ok(NormInstance::from_fact(instance).map(|NormInstance { aim, deadline, .. }| {
            let [aim, deadline] = [aim, deadline].map(|test| self.goal(&test.thaw()).freeze());
            Term::compound(WATCH, [instance.clone(), aim, deadline])
        }))
    }

    /// Puts a norm instance into effect.
    pub(super) fn assert(&mut self, instance: &Term) -> Result<(), Error> {
        self.watch(instance)?.iter().chain([instance]).try_for_each(|fact| self.store(fact))
    }

    pub(super) fn retract(&mut self, instance: &Term) -> Result<(), Error> {
        self.watch(instance)?.iter().chain([instance]).for_each(|fact| _ = self.database.remove(fact));
        Ok(())
    }

    /// Puts a norm scheme into force.
    pub(super) fn enact(&mut self, scheme: &Scheme) {
        self.database.add(&scheme.record);
        self.database.add(&Term::compound(IN_FORCE, [Term::atom(&scheme.label)]));
    }

    pub(super) fn repeal(&mut self, scheme: &Scheme) {
        self.database.remove(&scheme.record);
        let label = Term::atom(&scheme.label);
        if self.rows(&Predicate::new(SCHEME, 2), &[None, Some(label.clone())]).next().is_none() {
            self.database.remove(&Term::compound(IN_FORCE, [label]));
        }
    }
}

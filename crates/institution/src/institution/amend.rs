//! Applying an SC-rule.

use std::sync::Arc;

use guildhall_logic::Term;

use super::Institution;
use crate::Error;
use crate::program::{Scheme, fill};

impl Institution {
    pub(super) fn amend(
        &mut self,
        revising: bool,
        retracted: &[Arc<Scheme>],
        asserted: &[Option<Arc<Scheme>>],
    ) -> Result<(), Error> {
        let (mut old_instances, mut new_instances, mut spent) = (Vec::new(), Vec::new(), Vec::new());
        for (position, old) in retracted.iter().enumerate() {
            let successors =
                if revising { asserted.get(position..=position).unwrap_or_default() } else { asserted };
            for new in successors.iter().flatten() {
                spent.extend(self.inherited(old, new)?);
            }
            if revising {
                let (variables, new) = (old.instance.variables(), successors.iter().flatten().next());
                let outputs: Vec<_> = variables.iter().map(Term::variable).collect();
                for values in self.database.solve(&old.instance, &outputs, usize::MAX)? {
                    old_instances.push(fill(&old.instance, &variables, &values));
                    new_instances.extend(new.map(|new| fill(&new.instance, &variables, &values)));
                }
            }
        }
        retracted.iter().for_each(|scheme| self.repeal(scheme));
        asserted.iter().flatten().for_each(|scheme| self.enact(scheme));
        old_instances.iter().try_for_each(|instance| self.retract(&instance.freeze()))?;
        new_instances.iter().try_for_each(|instance| self.assert(&instance.freeze()))?;
        spent.iter().try_for_each(|record| self.store(record))
    }

    /// The records that keep a new scheme from firing for the cases that the one it replaces has dealt with: those
    /// that agree on the variables that the two have in common.
    fn inherited(&mut self, old: &Scheme, new: &Scheme) -> Result<Vec<Term>, Error> {
        let (before, variables) = (old.fired.variables(), new.fired.variables());
        let related = before == variables || before.iter().any(|name| variables.contains(name));
        if !related || self.database.contains(&new.record) {
            return Ok(Vec::new());
        }
        let fired = old
            .fired
            .substitute(|name, _| Term::variable(if variables.contains(name) { name.as_str() } else { "_" }));
        let outputs: Vec<_> = variables.iter().map(Term::variable).collect();
        let cases = self.database.solve(&Term::all([new.condition.clone(), fired]), &outputs, usize::MAX)?;
        Ok(cases.iter().map(|values| fill(&new.fired, &variables, values)).collect())
    }
}

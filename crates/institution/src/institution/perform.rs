//! Who may perform an action, and what it does to the brute facts.

use guildhall_logic::{Symbol, Term};

use super::Institution;
use crate::program::{fill, near};
use crate::{Error, Refusal};

impl Institution {
    /// Takes one step: the effect of an agent's action, and all that follows from it.
    pub fn perform(&mut self, agent: &Symbol, action: &Term) -> Result<(), Error> {
        let program = self.program.clone();
        let confinement = program.roster.admit(agent)?;
        self.database.admit(action)?;
        let is_plain = action.is_ground() && !action.has_frozen() && action.split_annotations().1.is_empty();
        let Some(predicate) = action.predicate().filter(|_| is_plain && !action.mentions_now()) else {
            let form = "a name and arguments with no variables, such as `upload(ana,p1)`";
            return Err(Error::Invalid(format!("{action} is not an action, which is {form}")));
        };
        let action = action.evaluated(0);
        let Some(described) = program.actions.get(&predicate) else {
            let near = near(&predicate, program.actions.keys());
            return Err(Refusal::UnknownAction { action: predicate, near }.into());
        };
        if action.args().first().is_some_and(|first| first.as_atom() != Some(agent)) {
            return Err(Refusal::NotCaller { agent: agent.clone(), action }.into());
        }
        let here = program.roster.is_environment(&self.name).then(|| self.name.clone());
        let (mut barred, mut tried) = (None, false);
        for effect in &described.effects {
            let environment = effect.environment.as_ref().or(here.as_ref());
            if let Some(place) =
                environment.filter(|place| confinement.is_some_and(|own| !own.contains(*place)))
            {
                barred.get_or_insert(place);
                continue;
            }
            tried = true;
            let goal =
                Term::all([effect.action.clone().unified(action.clone()), effect.precondition.clone()]);
            let outputs: Vec<_> = effect.variables.iter().map(Term::variable).collect();
            // Taking the least solution keeps the outcome independent of the order in which facts came.
            let solutions =
                self.database.solve(&goal, &outputs, if effect.is_determined { 1 } else { usize::MAX })?;
            let Some(values) = solutions.first() else { continue };
            let mut results = effect.arithmetic.iter().map(|term| fill(term, &effect.variables, values));
            if let Some(expression) = results.find(|result| result.as_number().is_none()) {
                return Err(Refusal::NoValue { action, expression }.into());
            }
            for pattern in &effect.removed {
                for fact in self.matching(&fill(pattern, &effect.variables, values))? {
                    self.unset(&fact);
                }
            }
            effect.added.iter().try_for_each(|fact| self.set(&fill(fact, &effect.variables, values)))?;
            return self.settle();
        }
        Err(Error::Refused(match barred.filter(|_| !tried) {
            Some(place) => Refusal::NoAccess { agent: agent.clone(), environment: place.clone() },
            None => Refusal::Precondition { action, needs: described.needs.clone() },
        }))
    }
}

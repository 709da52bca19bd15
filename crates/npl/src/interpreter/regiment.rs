//! Regimentation.

use guildhall_logic::Term;

use super::bindings::Bindings;
use super::{Enforcement, Interpreter};
use crate::program::Regimented;
use crate::{Breach, Error, Event};

impl Interpreter {
    /// Fails with the first `fail` norm, in program order, that holds in a way not tolerated before.
    pub fn regiment(&mut self) -> Result<(), Error> {
        self.enforce(Enforcement::Refuse).map(drop)
    }

    /// [Regiments](Interpreter::regiment) as if some facts held, lets `inspect` see that state, and takes them away.
    pub fn suppose<T>(&mut self, facts: &[Term], inspect: impl FnOnce(&Self) -> T) -> Result<T, Error> {
        let was_untouched = self.database.is_untouched();
        facts.iter().try_for_each(|fact| self.add(fact).map(drop))?;
        self.regiment()?;
        let seen = inspect(self);
        // Undoing rows is cheaper than deriving their removal.
        if was_untouched {
            self.database.rollback();
        } else {
            facts.iter().try_for_each(|fact| self.remove(fact).map(drop))?;
        }
        Ok(seen)
    }

    /// Accepts what [`Interpreter::regiment`] would refuse. Each breach is reported once, as a violation, and
    /// `tolerated(Norm)` holds for as long as it lasts.
    pub fn tolerate(&mut self) -> Result<(), Error> {
        self.enforce(Enforcement::Tolerate).map(drop)
    }

    /// Says whether the set of tolerated breaches changed.
    pub(super) fn enforce(&mut self, enforcement: Enforcement) -> Result<bool, Error> {
        let Self { program, database, events, .. } = self;
        let (breaches, mended) = (&program.queries.breaches, &program.queries.mended);
        let mut changed = false;
        loop {
            database.refresh()?;
            let Some(query) = database.first_answered(breaches.start..mended.end) else { return Ok(changed) };
            let is_breach = breaches.contains(&query.0);
            let norm = &program.regimented[query.0 - if is_breach { breaches.start } else { mended.start }];
            for activation in database.answers(query)? {
                if !is_breach {
                    database.delete(norm.tolerated, &activation);
                    continue;
                }
                let breach = breach(norm, &activation, database.now());
                database.admit(&breach.reason)?;
                if enforcement == Enforcement::Refuse {
                    return Err(Error::Refused(breach));
                }
                database.insert(norm.tolerated, &activation);
                events.push(Event::Violation(breach));
            }
            changed = true;
        }
    }
}

fn breach(norm: &Regimented, activation: &[Term], now: i64) -> Breach {
    let reason = Bindings::new(&norm.source.variables, activation).fill(&norm.reason, now);
    Breach { norm: norm.source.norm.id.clone(), reason }
}

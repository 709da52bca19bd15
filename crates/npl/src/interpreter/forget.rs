//! Forgetting ended instances.

use guildhall_logic::{Row, Term};

use super::Interpreter;
use super::record::{self, AGENT, AIM, MAINTENANCE, NORM};
use crate::program::Directive;
use crate::{Error, Instance, Outcome};

impl Interpreter {
    /// Drops the chosen ended instances from what conditions can read, and lets their activations fire again.
    pub fn forget(&mut self, chosen: impl Fn(&Instance, Outcome) -> bool) -> Result<(), Error> {
        let Self { program, database, .. } = self;
        for (outcome, relation) in Outcome::ALL.into_iter().zip(program.ended) {
            let is_chosen = |record: &&[Term]| {
                record::instance(record).is_some_and(|instance| chosen(&instance, outcome))
            };
            let records: Vec<Row> = database.select(relation, &[]).filter(is_chosen).map(Row::from).collect();
            for record in records {
                database.delete(relation, &record);
                let Some(norm) = program.by_key.get(&record[NORM]).map(|at| &program.directives[*at]) else {
                    continue;
                };
                let activations: Vec<Row> =
                    database.select(norm.fired, &activation(norm, &record)).map(Row::from).collect();
                database.spend(1 + activations.len())?;
                for activation in activations {
                    let live: Vec<_> =
                        [None].into_iter().chain(activation.iter().cloned().map(Some)).collect();
                    if database.select(norm.live, &live).next().is_none() {
                        database.delete(norm.fired, &activation);
                    }
                }
            }
        }
        Ok(())
    }
}

/// As much of the activation behind a record as the record shows.
fn activation(norm: &Directive, record: &[Term]) -> Vec<Option<Term>> {
    let (variables, deontic) = (&norm.source.variables, &norm.deontic);
    let mut values = vec![None; variables.len()];
    // The agent and the aim have the last word, since an earlier version of the program may have written the `while`.
    let mut pending = vec![
        (&deontic.agent, &record[AGENT]),
        (&deontic.aim, &record[AIM]),
        (&deontic.maintenance, &record[MAINTENANCE]),
    ];
    while let Some((template, value)) = pending.pop() {
        match template {
            Term::Var(name, _) if !value.has_frozen() => {
                variables.binary_search(name).into_iter().for_each(|at| values[at] = Some(value.clone()));
            }
            _ if template.functor() == value.functor() => {
                pending.extend(template.args().iter().zip(value.args()))
            }
            _ => {}
        }
    }
    values
}

//! Serving the standing queries until none has an answer.

use std::ops::Range;

use guildhall_logic::{Query, Row, Term};

use super::Institution;
use crate::program::{Stage, Task, Work, fill};
use crate::{Error, Program, Refusal};

/// The steps charged for serving a query, and for each of its answers, so that the budget bounds time and memory.
const COST: usize = 32;

/// The queries of the stages from `first` to `last`.
pub(super) fn queries(program: &Program, first: Stage, last: Stage) -> Range<usize> {
    program.tasks.partition_point(|task| task.stage < first)
        ..program.tasks.partition_point(|task| task.stage <= last)
}

impl Institution {
    pub(super) fn settle(&mut self) -> Result<(), Error> {
        let program = self.program.clone();
        let normative = queries(&program, Stage::Closure, Stage::Regimentation);
        while let Some(query) = self.first_answered(normative.clone())? {
            let answers = self.answers(query)?;
            self.serve(&program.tasks[query.0], &answers)?;
        }
        // What sanctions add is seen by other sanctions at once, and by all other rules at the next step.
        let sanctions = queries(&program, Stage::Sanction, Stage::Sanction);
        while let Some(first) = self.first_answered(sanctions.clone())? {
            let (mut round, mut next) = (Vec::new(), Some(first));
            while let Some(query) = next {
                round.push((query, self.answers(query)?));
                next = self.database.first_answered(query.0 + 1..sanctions.end);
            }
            round.iter().try_for_each(|(query, answers)| self.serve(&program.tasks[query.0], answers))?;
        }
        if let Some(query) = self.first_answered(queries(&program, Stage::Consistency, Stage::Consistency))? {
            let answers = self.answers(query)?;
            self.serve(&program.tasks[query.0], &answers)?;
        }
        Ok(self.database.check_size()?)
    }

    fn first_answered(&mut self, queries: Range<usize>) -> Result<Option<Query>, Error> {
        self.database.refresh()?;
        Ok(self.database.first_answered(queries))
    }

    pub(super) fn answers(&mut self, query: Query) -> Result<Vec<Row>, Error> {
        Ok(self
            .database
            .answers(query)
            .map_err(|passed| passed.within(&self.program.tasks[query.0].label))?)
    }

    fn serve(&mut self, task: &Task, answers: &[Row]) -> Result<(), Error> {
        self.work(task, answers).map_err(|error| match error {
            Error::Limit(passed) => Error::Limit(passed.within(&task.label)),
            other => other,
        })
    }

    fn work(&mut self, task: &Task, answers: &[Row]) -> Result<(), Error> {
        // Filling in a value walks it if it has arithmetic.
        let walked = answers.iter().flatten().filter(|value| value.has_arithmetic());
        self.database
            .spend(COST * (1 + answers.len()) + walked.map(|value| value.size() as usize).sum::<usize>())?;
        if let Work::Fire { retracted, .. } = &task.work {
            // All of a rule's retractions come before any of its assertions.
            for (values, pattern) in
                answers.iter().flat_map(|values| retracted.iter().map(move |at| (values, at)))
            {
                for instance in self.matching(&fill(pattern, &task.variables, values))? {
                    self.retract(&instance)?;
                }
            }
        }
        for values in answers {
            let filled = |term: &Term| fill(term, &task.variables, values);
            match &task.work {
                Work::Conclude { fact, record } => self.conclude(&filled(fact), &filled(record))?,
                Work::Withdraw { fact, record } => self.withdraw(&filled(fact), &filled(record)),
                Work::Rearm { record } => _ = self.database.remove(&filled(record)),
                Work::Fire { record, asserted, .. } => {
                    self.store(&filled(record))?;
                    asserted.iter().try_for_each(|instance| self.assert(&filled(instance).freeze()))?;
                }
                Work::Amend { record, revising, retracted, asserted } => {
                    self.store(record)?;
                    self.amend(*revising, retracted, asserted)?;
                }
                Work::Judge { instance, verdict, ends } => {
                    verdict.iter().try_for_each(|verdict| self.store(&filled(verdict)))?;
                    if *ends {
                        self.retract(&filled(instance))?;
                    }
                }
                Work::Sanction { fact } => self.set(&filled(fact))?,
                Work::Regiment { line, witness } => {
                    return Err(Refusal::Regimented { line: *line, witness: filled(witness) }.into());
                }
                Work::Contradict { line, fact } => {
                    return Err(Refusal::Inconsistent { line: *line, fact: filled(fact) }.into());
                }
            }
        }
        Ok(())
    }
}

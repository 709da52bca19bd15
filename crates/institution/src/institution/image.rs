//! The state as it is stored. How conclusions were drawn and how instances are tested is left out, and worked out
//! again on the way back.

use std::collections::BTreeMap;
use std::sync::Arc;

use guildhall_logic::{Database, Limits, Origin, Symbol, Term};

use super::Institution;
use super::settle::queries;
use crate::program::{Stage, Work, fill};
use crate::vocabulary::{BRUTE, SET, WATCH, holding, shape};
use crate::{Error, Program};

/// What an image has for a fact of the database.
fn stored(fact: Term) -> Option<Term> {
    match holding(&fact) {
        Some((name, args, clause)) => (clause.as_number() == Some(BRUTE))
            .then(|| Term::compound(SET, [Term::compound(name, args.iter().cloned())])),
        None => (shape(&fact).0 != WATCH).then_some(fact),
    }
}

impl Institution {
    /// The whole state as ground facts, sorted. Two institutions of one program that agree on it behave alike.
    pub fn image(&self) -> Vec<Term> {
        let mut image: Vec<_> = self.database.image().into_iter().filter_map(stored).collect();
        image.sort_unstable();
        image
    }

    /// What the transaction has added to (`true`) and removed from the [image](Self::image).
    pub fn image_changes(&self) -> impl Iterator<Item = (Term, bool)> {
        self.database.image_changes().filter_map(|(fact, added)| Some((stored(fact)?, added)))
    }

    /// The institution whose [image](Self::image) this is, in any order.
    pub fn restore(
        program: Arc<Program>,
        name: Symbol,
        image: impl IntoIterator<Item = Term>,
        origin: Origin,
    ) -> Result<Self, Error> {
        let image: Vec<_> = image.into_iter().collect();
        let mut this = Self { database: Database::new(program.logic.clone()), program, name };
        this.begin(Limits::for_restoring(image.len(), origin));
        image.iter().try_for_each(|fact| this.load(fact))?;
        while this.ground_conclusions()? {}
        this.keep_outdated_conclusions(&image);
        this.database.refresh()?;
        this.database.commit()?;
        this.begin(Limits::default());
        Ok(this)
    }

    fn load(&mut self, fact: &Term) -> Result<(), Error> {
        if !fact.is_ground() || fact.predicate().is_none() {
            return Err(Error::Invalid(format!("the stored state holds {fact}, which is not a fact")));
        }
        let (kept, record) = match shape(fact) {
            (SET, [set]) => (set, self.brute_record(set)),
            _ if self.program.has_norms => (fact, self.watch(fact)?),
            _ => (fact, None),
        };
        record.iter().chain([kept]).for_each(|fact| _ = self.database.add(fact));
        Ok(())
    }

    /// Records the grounds that the facts have so far, and says whether any was new. It concludes nothing: what
    /// follows from the last step's sanctions must wait for the next step.
    fn ground_conclusions(&mut self) -> Result<bool, Error> {
        let (program, mut found) = (self.program.clone(), false);
        let mut closure = queries(&program, Stage::Closure, Stage::Closure);
        self.database.refresh()?;
        self.database.commit()?;
        while let Some(query) = self.database.first_answered(closure.clone()) {
            closure.start = query.0 + 1;
            let task = &program.tasks[query.0];
            let Work::Conclude { fact, record } = &task.work else { continue };
            for values in self.answers(query)? {
                let fact = fill(fact, &task.variables, &values);
                if self.database.contains(&fact) {
                    self.conclude(&fact, &fill(record, &task.variables, &values))?;
                    found = true;
                }
            }
        }
        Ok(found)
    }

    /// A sanction may have taken away the grounds of a conclusion, which still holds until the next step. It gets a
    /// record of rank 0, which nothing supports, from the first clause to be asked.
    fn keep_outdated_conclusions(&mut self, image: &[Term]) {
        let (program, mut first) = (self.program.clone(), BTreeMap::new());
        for task in &program.tasks {
            if let Work::Withdraw { fact, record } = &task.work {
                first.entry(fact.predicate()).or_insert((record, &task.variables));
            }
        }
        for fact in image {
            let Some((record, variables)) = first.get(&fact.predicate()) else { continue };
            let record = fill(record, variables, &[fact.args(), &[Term::number(0.0)]].concat());
            if !self.has_record(&record, fact.args().len()) {
                self.database.add(&record);
            }
        }
    }
}

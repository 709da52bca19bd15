//! An interpreter's whole state as facts: for journals, snapshots and changes of program.

use std::sync::Arc;

use guildhall_logic::{Database, Limits, Origin, Symbol, Term};

use super::Interpreter;
use crate::{Error, Program};

const SERIAL: &str = "$serial";

/// What a transaction does to an [image](Interpreter::image): take out `removed`, then append `added` in order.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Delta {
    /// The facts that went.
    pub removed: Vec<Term>,
    /// The facts that came.
    pub added: Vec<Term>,
}

impl Delta {
    /// Whether nothing changed.
    pub fn is_empty(&self) -> bool {
        self.removed.is_empty() && self.added.is_empty()
    }
}

/// From facts that came (`true`) and went.
impl FromIterator<(Term, bool)> for Delta {
    fn from_iter<I: IntoIterator<Item = (Term, bool)>>(changes: I) -> Self {
        let mut delta = Self::default();
        for (fact, added) in changes {
            if added { &mut delta.added } else { &mut delta.removed }.push(fact);
        }
        delta
    }
}

fn serial(count: u64) -> Option<Term> {
    (count > 0).then(|| Term::compound(SERIAL, [Term::number(count as f64)]))
}

/// The name is given to an interpreter when it is made, so it is not stored.
fn is_state(fact: &Term) -> bool {
    fact.functor().is_none_or(|name| name.as_str() != ".my_name")
}

impl Interpreter {
    /// The whole state as ground facts. Only the order among facts of one predicate matters.
    pub fn image(&self) -> Vec<Term> {
        let mut image = self.database.image();
        image.retain(is_state);
        image.extend(serial(self.serial));
        image
    }

    /// What the open transaction has changed in the [image](Interpreter::image).
    pub fn delta(&self) -> Delta {
        let mut delta: Delta = self.database.image_changes().filter(|(fact, _)| is_state(fact)).collect();
        if self.serial != self.committed_serial {
            delta.removed.extend(serial(self.committed_serial));
            delta.added.extend(serial(self.serial));
        }
        delta
    }

    /// The interpreter whose [image](Interpreter::image) this is. Deadlines that have passed are still to be settled.
    pub fn restore(
        program: Arc<Program>,
        name: Symbol,
        now: i64,
        image: impl IntoIterator<Item = Term>,
        origin: Origin,
    ) -> Result<Self, Error> {
        let load = |database: &mut Database, facts| database.load(now, facts, origin);
        let mut this = Self::restore_by(program, name, image, load)?;
        this.begin(now, Limits::default());
        Ok(this)
    }

    /// `derive` brings the database up to date, given how many facts were added.
    pub(super) fn restore_by(
        program: Arc<Program>,
        name: Symbol,
        image: impl IntoIterator<Item = Term>,
        derive: impl FnOnce(&mut Database, usize) -> Result<(), guildhall_logic::Error>,
    ) -> Result<Self, Error> {
        let (mut this, mut count) = (Self::new(program, name), 0);
        for fact in image {
            count += 1;
            match (fact.functor().map(Symbol::as_str), fact.args()) {
                (Some(SERIAL), [Term::Number(last)]) => this.serial = last.get() as u64,
                _ if fact.is_ground() && fact.predicate().is_some() => _ = this.database.add(&fact),
                _ => {
                    return Err(Error::Invalid(format!(
                        "the stored state holds {fact}, which is not a fact"
                    )));
                }
            }
        }
        derive(&mut this.database, count)?;
        this.database.select(this.program.active, &[]).for_each(|record| this.deadlines.toggle(record));
        this.commit();
        Ok(this)
    }
}

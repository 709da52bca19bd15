//! Why an instance exists, and why a formula holds.

use foldhash::HashSet;
use guildhall_logic::{Row, Support, Symbol, Term};

use super::Interpreter;
use super::bindings::Bindings;
use super::record::{self, NORM};
use crate::{Error, Instance};

/// Why an instance is active.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Justification {
    /// The instance.
    pub instance: Instance,
    /// The norm that created it, as NPL.
    pub norm: String,
    /// The values of the condition's variables at that time.
    pub bindings: Vec<(Symbol, Term)>,
    /// Whether the condition still holds with them. An instance outlives it for as long as its `while` holds.
    pub applies: bool,
    /// What the condition rests on now or, if it no longer holds, what the `while` does.
    pub supports: Vec<Support>,
}

impl Interpreter {
    /// Why the instance with this id is active, or `None` if it is not.
    pub fn justify(&mut self, id: u64) -> Result<Option<Justification>, Error> {
        let (program, by_id) = (self.program.clone(), [Some(Term::number(id as f64))]);
        let found = self.database.select(program.active, &by_id).next().and_then(|record| {
            let norm = &program.directives[*program.by_key.get(&record[NORM])?];
            let live = Row::from(self.database.select(norm.live, &by_id).next()?);
            Some((record::instance(record)?, norm, live))
        });
        let Some((instance, norm, live)) = found else { return Ok(None) };
        let (source, values) = (&norm.source, Bindings::new(&norm.source.variables, &live[1..]));
        let bound = |name: &Symbol| Some((name.clone(), values.named(values.get(name)?)));
        // The record's own `while` may have been written by an earlier version of the program.
        let [condition, maintenance] = [&source.norm.condition, &norm.deontic.maintenance]
            .map(|formula| values.fill(formula, self.database.now()).thaw());
        let condition = self.supports(&condition)?;
        Ok(Some(Justification {
            norm: format!("{}.", source.norm),
            bindings: source.variables.iter().filter_map(bound).collect(),
            applies: condition.is_some(),
            supports: match condition {
                Some(supports) => supports,
                None => self.supports(&maintenance)?.unwrap_or_default(),
            },
            instance,
        }))
    }

    /// What the first proof of a formula rests on, each thing once and none of the interpreter's own records;
    /// `None` if the formula does not hold.
    fn supports(&mut self, formula: &Term) -> Result<Option<Vec<Support>>, Error> {
        let Some(mut supports) = self.database.explain(formula)? else { return Ok(None) };
        let is_own = |goal: &Term| {
            goal.thaw()
                .goals()
                .iter()
                .filter_map(|(goal, _)| goal.predicate())
                .any(|predicate| predicate.name.is_reserved())
        };
        let mut seen = HashSet::default();
        supports.retain(|support| !is_own(support.term()) && seen.insert(support.clone()));
        Ok(Some(supports))
    }
}

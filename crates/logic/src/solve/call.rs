//! Calling a predicate: its program facts, then the facts added since, then its rules.

use smallvec::SmallVec;

use super::{Alternative, Next, Solver, Support, Task};
use crate::budget::{Budget, Exceeded};
use crate::rules::Clause;
use crate::table::{self, Candidates, Shape, Table};
use crate::term::Op;
use crate::{Predicate, Term};

/// An argument with more unresolved parts than this is not used to look facts up, which keeps a call's cost
/// independent of the length of the lists passed to it.
const LARGEST_KEY: u32 = 32;

/// A lookup that a search made. Only a change to a matching row can change the search's answers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Read {
    pub(crate) topic: u32,
    pub(crate) key: u32,
    pub(crate) shape: Shape,
}

impl Read {
    pub(crate) const CLOCK: Self = Self { topic: 0, key: 0, shape: Shape::NOTHING };
}

pub(super) struct Call<'a> {
    goal: Term,
    base: u32,
    facts: [Option<(&'a Table, Candidates<'a>)>; 2],
    rules: &'a [Clause],
}

impl<'a> Call<'a> {
    /// Also says whether the fact is the program's own.
    fn next_fact(&mut self, budget: &mut Budget) -> Result<Option<(&'a [Term], bool)>, Exceeded> {
        for (source, stated) in self.facts.iter_mut().zip([true, false]) {
            let Some((table, rows)) = source else { continue };
            for id in rows {
                budget.spend(1)?;
                if table.rows[id as usize].new > 0 {
                    return Ok(Some((table.cells(id), stated)));
                }
            }
        }
        Ok(None)
    }

    fn is_exhausted(&self) -> bool {
        self.rules.is_empty() && self.facts.iter().flatten().all(|(_, rows)| rows.is_exhausted())
    }
}

impl<'a> Solver<'a> {
    pub(super) fn note(&mut self, read: Read) {
        if let Some(reads) = self.reads.as_mut().filter(|reads| reads.last() != Some(&read)) {
            // Searches repeat their lookups; dropping repeats before growing keeps the list in proportion.
            if reads.len() == reads.capacity() && reads.len() >= 64 {
                reads.sort_unstable();
                reads.dedup();
                reads.reserve(reads.len());
            }
            reads.push(read);
        }
    }

    pub(super) fn call(&mut self, goal: Term, base: u32, next: Next) -> Result<Option<Next>, Exceeded> {
        let Some(name) = goal.functor() else { return Ok(None) };
        let predicate = Predicate::new(name, goal.args().len());
        let (tables, rules, changes) = match self.rules.definitions.get_key_value(&predicate) {
            None => ([None, self.tables.undeclared(&predicate)], &[][..], true),
            Some((predicate, definition)) => match definition.view {
                // A view has each answer once and in no set order, which only an aggregate or a proof could tell.
                Some(view) if self.collections.is_empty() && self.proof.is_none() => {
                    ([None, self.tables.get(view)], &[][..], true)
                }
                _ => {
                    if !definition.rules.is_empty()
                        && self.suspect.is_none_or(|(_, was)| definition.recursive >= was)
                    {
                        self.suspect = Some((predicate, definition.recursive));
                    }
                    let shared = self.rules.schemas[definition.stored.index()].shared.as_ref();
                    ([shared, self.tables.get(definition.stored)], &definition.rules[..], definition.open)
                }
            },
        };
        let mut facts = [None, None];
        let noted = changes && self.reads.is_some();
        if noted || tables.iter().any(Option::is_some) {
            let (shape, known) = self.lookup(goal.args(), base)?;
            facts =
                tables.map(|table| table.map(|table| (table, table.candidates(shape, &known, |part| *part))));
            if noted {
                let key = table::key(known.into_iter());
                self.note(Read { topic: table::topic(&predicate.name, predicate.arity), key, shape });
            }
        }
        self.next_clause(Call { goal, base, facts, rules }, next)
    }

    fn lookup(&mut self, args: &[Term], base: u32) -> Result<(Shape, SmallVec<[u32; 8]>), Exceeded> {
        let mut resolved = SmallVec::<[Term; 8]>::new();
        for arg in args {
            let known = self.bindings.resolve_within(arg, base, LARGEST_KEY, self.budget)?;
            resolved.push(known.unwrap_or_else(|| Term::Var(Op::Nil.symbol(), 0)));
        }
        // Arithmetic may become a number while the other arguments are matched.
        let (shape, parts) =
            Shape::of(&resolved, Term::is_ground, |arg| if arg.is_numeric() { &[] } else { arg.args() });
        Ok((shape, parts.into_iter().map(Term::fingerprint).collect()))
    }

    pub(super) fn next_clause(&mut self, mut call: Call<'a>, next: Next) -> Result<Option<Next>, Exceeded> {
        let fact = call.next_fact(self.budget)?;
        let rule = if fact.is_none() { call.rules.split_off_first() } else { None };
        let (goal, base) = (call.goal.clone(), call.base);
        if !call.is_exhausted() {
            self.offer(Alternative::Call(call), next);
        }
        let (head, at) = match (fact, rule) {
            (Some((cells, stated)), _) => {
                self.rely_on(if stated { Support::Stated } else { Support::Added }, &goal, base)?;
                (cells, 0)
            }
            (_, Some(rule)) => {
                self.rely_on(Support::Derived, &goal, base)?;
                self.budget.spend(rule.slots as usize / 4)?;
                (rule.head.args(), self.bindings.allocate(rule.slots))
            }
            _ => return Ok(None),
        };
        for (arg, parameter) in goal.args().iter().zip(head) {
            if !self.bindings.unify((arg, base), (parameter, at), self.budget)? {
                return Ok(None);
            }
        }
        Ok(Some(rule.map_or(next, |rule| self.push(Task::Prove(rule.body.clone(), at), next))))
    }
}

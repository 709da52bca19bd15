//! Runs a plan: from changed rows to changes in a view's counts.

use super::pattern::{Pattern, Registers, all_match, values};
use super::plan::{Lookup, Plan, Step, Weight};
use crate::budget::{Budget, Exceeded};
use crate::builtin;
use crate::database::{Edit, Tables};
use crate::solve::comparison_cost;
use crate::table::{Candidates, Row, Table};
use crate::term::{Op, ZERO};
use crate::{Relation, Term};

/// No plan reads the view that it writes, so the view can change while the join runs.
pub(crate) struct Join<'a, 'e> {
    pub(crate) plan: &'a Plan,
    pub(crate) tables: &'a Tables,
    pub(crate) budget: &'a mut Budget,
    pub(crate) target: &'a mut Edit<'e>,
}

impl Weight {
    #[inline(always)]
    fn of(self, count: i32) -> i32 {
        match self {
            Self::Count => count,
            Self::IfPositive => i32::from(count > 0),
            Self::IfZero => i32::from(count == 0),
        }
    }
}

impl Plan {
    /// Whether any of the changed rows has changed in a way that matters here.
    #[inline]
    pub(crate) fn is_moved_by(&self, tables: &Tables, changed: &[Vec<u32>]) -> bool {
        let Some(seed) = &self.seed else { return true };
        let rows = tables.get(seed.relation).map_or(&[][..], |table| &table.rows);
        changed[seed.relation.index()]
            .iter()
            .any(|id| seed.weight.of(rows[*id as usize].new) != seed.weight.of(rows[*id as usize].old))
    }
}

impl Lookup {
    /// The count of the one row that can match.
    #[inline(always)]
    fn count_in<'t>(&self, table: &'t Table, registers: &mut Registers<'t>) -> i32 {
        for id in self.candidates(table, registers) {
            let count = self.count(&table.rows[id as usize]);
            if count != 0 && all_match(&self.columns, table.cells(id), registers) {
                return count;
            }
        }
        0
    }

    #[inline(always)]
    fn count(&self, row: &Row) -> i32 {
        if self.old { row.old } else { row.new }
    }

    #[inline(always)]
    fn candidates<'t>(&self, table: &'t Table, registers: &Registers<'_>) -> Candidates<'t> {
        table.candidates(
            self.shape,
            &self.key,
            #[inline(always)]
            |part| part.fingerprint(registers),
        )
    }
}

/// Runs `then` with room for this many terms, on the stack if they are few.
#[inline(always)]
fn with_room<'r, T>(count: usize, then: impl FnOnce(&mut Registers<'r>) -> T) -> T {
    let (mut few, mut many) = ([&ZERO; 12], Vec::new());
    then(few.get_mut(..count).unwrap_or_else(|| {
        many.resize(count, &ZERO);
        &mut many
    }))
}

impl<'a, 'e: 'a> Join<'a, 'e> {
    /// `changed` lists the changed rows of the plan's seed.
    pub(crate) fn run(mut self, changed: &[u32]) -> Result<(), Exceeded> {
        let plan = self.plan;
        self.budget.spend(1 + changed.len() / 4)?;
        with_room(plan.registers, |registers| {
            let Some(seed) = &plan.seed else { return self.steps(&plan.steps, 1, registers) };
            let Some(table) = self.tables.get(seed.relation) else { return Ok(()) };
            for &id in changed {
                let Row { old, new, .. } = table.rows[id as usize];
                let weight = seed.weight.of(new) - seed.weight.of(old);
                if weight == 0 || !all_match(&seed.columns, table.cells(id), registers) {
                    continue;
                }
                let Some(count) = &seed.count else {
                    self.steps(&plan.steps, weight, registers)?;
                    continue;
                };
                // The count is bound to a variable, so the old and the new one lead to different rows.
                self.with_value(count, &Term::number(old.into()), &plan.steps, -1, registers)?;
                self.with_value(count, &Term::number(new.into()), &plan.steps, 1, registers)?;
            }
            Ok(())
        })
    }

    #[inline(always)]
    fn shared(&self, relation: Relation) -> Option<&'a Table> {
        self.target.program.rules.schemas[relation.index()].shared.as_ref()
    }

    /// Recurses once for each step that can go on more than once or that computes a value.
    fn steps<'r>(
        &mut self,
        mut steps: &'a [Step],
        mut weight: i32,
        registers: &mut Registers<'r>,
    ) -> Result<(), Exceeded>
    where
        'a: 'r,
    {
        while let Some(step) = steps.split_off_first() {
            self.budget.spend(1)?;
            let factor = match step {
                Step::One { lookup, weight } => weight.of(self.count(lookup, registers)),
                Step::Test { op, args, holds } => i32::from(self.test(*op, args, registers)? == *holds),
                Step::Each { lookup, weight: factor } => {
                    if let Some(table) = lookup.shared.then(|| self.shared(lookup.relation)).flatten() {
                        self.each(table, lookup, *factor, steps, weight, registers)?;
                    }
                    let Some(table) = self.tables.get(lookup.relation) else { return Ok(()) };
                    let [only] = &table.rows[..] else {
                        return self.each(table, lookup, *factor, steps, weight, registers);
                    };
                    factor.of(lookup.count(only))
                        * i32::from(all_match(&lookup.columns, table.cells(0), registers))
                }
                Step::Count { lookup, output } => {
                    let count = Term::number(self.count(lookup, registers).into());
                    return self.with_value(output, &count, steps, weight, registers);
                }
                Step::Compute { function, inputs, output } => {
                    let values = function.apply(&values(inputs, registers, self.budget)?, self.budget)?;
                    return values
                        .iter()
                        .try_for_each(|value| self.with_value(output, value, steps, weight, registers));
                }
            };
            if factor == 0 {
                return Ok(());
            }
            weight = weight.checked_mul(factor).ok_or(Exceeded::Count)?;
        }
        self.derive(weight, registers)
    }

    /// Goes on if a computed value matches. It lives on this frame, so the registers that may point at it do too.
    fn with_value(
        &mut self,
        output: &Pattern,
        value: &Term,
        rest: &'a [Step],
        weight: i32,
        registers: &Registers<'_>,
    ) -> Result<(), Exceeded> {
        with_room(registers.len(), |copy| {
            copy.copy_from_slice(registers);
            if output.matches(value, copy) { self.steps(rest, weight, copy) } else { Ok(()) }
        })
    }

    #[inline(always)]
    fn count<'r>(&self, lookup: &Lookup, registers: &mut Registers<'r>) -> i32
    where
        'a: 'r,
    {
        let count = match self.tables.get(lookup.relation) {
            Some(table) => lookup.count_in(table, registers),
            None => 0,
        };
        match lookup.shared && count == 0 {
            true => self.shared(lookup.relation).map_or(0, |table| lookup.count_in(table, registers)),
            false => count,
        }
    }

    #[inline(always)]
    fn each<'r>(
        &mut self,
        table: &'a Table,
        lookup: &Lookup,
        factor: Weight,
        rest: &'a [Step],
        weight: i32,
        registers: &mut Registers<'r>,
    ) -> Result<(), Exceeded>
    where
        'a: 'r,
    {
        for id in lookup.candidates(table, registers) {
            self.budget.spend(1)?;
            let count = lookup.count(&table.rows[id as usize]);
            if count != 0 && all_match(&lookup.columns, table.cells(id), registers) {
                self.steps(rest, weight.checked_mul(factor.of(count)).ok_or(Exceeded::Count)?, registers)?;
            }
        }
        Ok(())
    }

    fn test(&mut self, op: Op, args: &[Pattern], registers: &Registers<'_>) -> Result<bool, Exceeded> {
        Ok(match args {
            [left, right] => {
                let (left, right) =
                    (left.value(registers, self.budget)?, right.value(registers, self.budget)?);
                self.budget.spend(comparison_cost(&left, &right))?;
                builtin::test(op, &[&left, &right])
            }
            [only] => builtin::test(op, &[&*only.value(registers, self.budget)?]),
            _ => false,
        })
    }

    #[inline(never)]
    fn derive(&mut self, weight: i32, registers: &Registers<'_>) -> Result<(), Exceeded> {
        let head = &self.plan.head;
        self.budget.spend(Budget::KEEP + head.len())?;
        with_room(head.len(), |cells| {
            cells.iter_mut().zip(head).for_each(|(cell, column)| *cell = column.operand(registers));
            self.target.adjust(cells, weight)
        })
    }
}

//! Runs a plan: from changed rows to changes in a view's counts.

use std::borrow::Cow;

use smallvec::SmallVec;

use super::pattern::{Pattern, Registers, all_match};
use super::plan::{Lookup, Plan, Step, Weight};
use crate::Term;
use crate::budget::{Budget, Exceeded};
use crate::builtin;
use crate::database::Tables;
use crate::rules::Rules;
use crate::solve::comparison_cost;
use crate::table::{self, Row, Table};
use crate::term::{Args, ZERO};

/// Rows of a view, side by side, and by how much each one's count changes.
#[derive(Clone, Default)]
pub(crate) struct Derivations {
    pub(crate) cells: Vec<Term>,
    pub(crate) weights: Vec<i32>,
}

pub(crate) struct Join<'a, 'o> {
    pub(crate) plan: &'a Plan,
    pub(crate) rules: &'a Rules,
    pub(crate) tables: &'a Tables,
    pub(crate) budget: &'o mut Budget,
    pub(crate) output: &'o mut Derivations,
}

impl Weight {
    #[inline]
    fn of(&self, count: i32, registers: &mut Registers<'_>) -> i32 {
        match self {
            Self::Count => count,
            Self::IfPositive => i32::from(count > 0),
            Self::IfZero => i32::from(count == 0),
            Self::IfMatches(pattern) => {
                i32::from(pattern.matches_computed(&Term::number(count.into()), registers))
            }
        }
    }
}

impl Lookup {
    #[inline]
    fn count(&self, row: Row) -> i32 {
        if self.old { row.old } else { row.new }
    }

    #[inline]
    fn key(&self, registers: &Registers<'_>) -> u32 {
        table::key(self.key.iter().map(|part| part.fingerprint(registers)))
    }
}

impl<'a> Join<'a, '_> {
    /// `changed` lists the changed rows of each relation.
    pub(crate) fn run(mut self, changed: &[Vec<u32>]) -> Result<(), Exceeded> {
        let plan = self.plan;
        self.budget.spend(1)?;
        if plan.needs.iter().any(|relation| self.sources(*relation).iter().all(Option::is_none)) {
            return Ok(());
        }
        let mut few = [const { Cow::Borrowed(&ZERO) }; 8];
        let mut many = Vec::new();
        let registers = few.get_mut(..plan.registers).unwrap_or_else(|| {
            many.resize(plan.registers, Cow::Borrowed(&ZERO));
            &mut many
        });
        let Some(seed) = &plan.seed else { return self.steps(&plan.steps, 1, registers) };
        let Some(table) = self.tables.get(seed.relation) else { return Ok(()) };
        let changed = &changed[seed.relation.index()];
        self.budget.spend(changed.len() / 4)?;
        for &id in changed {
            let Row { old, new, .. } = table.rows[id as usize];
            if old == new || !all_match(&seed.columns, table.cells(id), registers) {
                continue;
            }
            if let Weight::IfMatches(_) = seed.weight {
                // The count is bound to a variable, so the old and the new one lead to different rows.
                for (count, sign) in [(old, -1), (new, 1)] {
                    let weight = sign * seed.weight.of(count, registers);
                    self.steps(&plan.steps, weight, registers)?;
                }
            } else {
                let weight = seed.weight.of(new, registers) - seed.weight.of(old, registers);
                self.steps(&plan.steps, weight, registers)?;
            }
        }
        Ok(())
    }

    #[inline]
    fn sources(&self, relation: crate::Relation) -> [Option<&'a Table>; 2] {
        [self.rules.schemas[relation.index()].shared.as_ref(), self.tables.get(relation)]
    }

    /// Recurses once for each step that can go on more than once.
    fn steps(
        &mut self,
        mut steps: &'a [Step],
        mut weight: i32,
        registers: &mut Registers<'a>,
    ) -> Result<(), Exceeded> {
        while weight != 0 {
            let Some(step) = steps.split_off_first() else { return self.derive(weight, registers) };
            self.budget.spend(1)?;
            match step {
                Step::One { lookup, weight: factor } => {
                    let count = self.count(lookup, registers);
                    weight = weight.checked_mul(factor.of(count, registers)).ok_or(Exceeded::Count)?;
                }
                Step::Test { op, args, holds } => {
                    weight *= i32::from(self.test(*op, args, registers)? == *holds)
                }
                Step::Each { lookup, counted } => {
                    return self.each(lookup, *counted, steps, weight, registers);
                }
                Step::Compute { function, inputs, output } => {
                    let inputs =
                        inputs.iter().map(|input| input.value(registers, self.budget).map(Cow::into_owned));
                    let inputs: Args = inputs.collect::<Result<_, _>>()?;
                    for value in function.apply(&inputs, self.budget)? {
                        if output.matches_computed(&value, registers) {
                            self.steps(steps, weight, registers)?;
                        }
                    }
                    break;
                }
            }
        }
        Ok(())
    }

    #[inline]
    fn count(&self, lookup: &Lookup, registers: &mut Registers<'a>) -> i32 {
        for table in self.sources(lookup.relation).into_iter().flatten() {
            for id in table.candidates(lookup.shape, || lookup.key(registers)) {
                let count = lookup.count(table.rows[id as usize]);
                if count != 0 && all_match(&lookup.columns, table.cells(id), registers) {
                    return count;
                }
            }
        }
        0
    }

    fn each(
        &mut self,
        lookup: &Lookup,
        counted: bool,
        rest: &'a [Step],
        weight: i32,
        registers: &mut Registers<'a>,
    ) -> Result<(), Exceeded> {
        for table in self.sources(lookup.relation).into_iter().flatten() {
            for id in table.candidates(lookup.shape, || lookup.key(registers)) {
                self.budget.spend(1)?;
                let count = lookup.count(table.rows[id as usize]);
                if count != 0 && all_match(&lookup.columns, table.cells(id), registers) {
                    let weight =
                        if counted { weight.checked_mul(count).ok_or(Exceeded::Count)? } else { weight };
                    self.steps(rest, weight, registers)?;
                }
            }
        }
        Ok(())
    }

    fn test(
        &mut self,
        op: crate::term::Op,
        args: &[Pattern],
        registers: &Registers<'a>,
    ) -> Result<bool, Exceeded> {
        let values = args.iter().map(|arg| arg.value(registers, self.budget));
        Ok(match &values.collect::<Result<SmallVec<[_; 2]>, _>>()?[..] {
            [left, right] => {
                self.budget.spend(comparison_cost(left, right))?;
                builtin::test(op, &[left, right])
            }
            [only] => builtin::test(op, &[only]),
            _ => false,
        })
    }

    fn derive(&mut self, weight: i32, registers: &Registers<'a>) -> Result<(), Exceeded> {
        self.budget.spend(Budget::KEEP + self.plan.head.len())?;
        for column in &self.plan.head {
            self.output.cells.push(column.value(registers, self.budget)?.into_owned());
        }
        self.output.weights.push(weight);
        Ok(())
    }
}

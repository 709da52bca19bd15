//! Connectives, aggregates and built-ins.

use smallvec::SmallVec;

use super::{Alternative, Collection, Next, Solver, Support, Task, comparison_cost, freeze};
use crate::Term;
use crate::budget::{Budget, Exceeded};
use crate::builtin::{self, Function, Values};
use crate::rules::literals;
use crate::term::Op;

impl Solver<'_> {
    /// Takes one step on a goal, and returns the frame to go on with, or `None` to backtrack.
    pub(super) fn prove(&mut self, goal: Term, base: u32, next: Next) -> Result<Option<Next>, Exceeded> {
        if let Term::Var(..) = goal {
            return self.call_variable(&goal, base, next);
        }
        let Some(op) = goal.op().filter(|op| *op != Op::MyName) else { return self.call(goal, base, next) };
        let (first, then) = match (op, goal.args()) {
            (Op::True, _) => return Ok(Some(next)),
            (Op::Unify, [left, right]) => return self.unify((left, base), (right, base), next),
            (Op::And, [left, right]) => (left.clone(), self.push(Task::Prove(right.clone(), base), next)),
            (Op::Or, [left, right]) => {
                self.offer(Alternative::Prove(right.clone(), base), next);
                (left.clone(), next)
            }
            (Op::Not, [inner]) => {
                let height = self.choices.len() as u32;
                self.offer(Alternative::Proceed(inner.clone(), base), next);
                (inner.clone(), self.push(Task::Refute(height), next))
            }
            (Op::Count, [inner, _]) | (Op::FindAll | Op::SetOf, [_, inner, _]) => {
                self.collections.push(Collection::default());
                self.offer(Alternative::Aggregate(goal.clone(), base), next);
                let template = (op != Op::Count).then(|| goal.args()[0].clone());
                (inner.clone(), self.push(Task::Collect(template, base), next))
            }
            (Op::Annotated, _) => (Term::all(literals(&goal)), next),
            (Op::Freeze | Op::Thaw, [input, output]) => {
                let mut value = [self.bindings.resolve(input, base, self.budget)?];
                match op {
                    Op::Freeze => freeze(&mut value),
                    _ => value[0] = self.bindings.thaw(&value[0], false),
                }
                return self.unify((output, base), (&value[0], 0), next);
            }
            _ => return self.built_in(op, &goal, base, next),
        };
        Ok(Some(self.push(Task::Prove(first, base), then)))
    }

    fn call_variable(&mut self, variable: &Term, base: u32, next: Next) -> Result<Option<Next>, Exceeded> {
        let (goal, base) = match self.bindings.follow(variable, base) {
            (Term::Var(..), _) => return Ok(None),
            (goal, base) if !goal.has_frozen() => (goal.clone(), base),
            _ => {
                let frozen = self.bindings.resolve(variable, base, self.budget)?;
                self.budget.spend(frozen.size() as usize)?;
                (self.bindings.thaw(&frozen, true), 0)
            }
        };
        Ok(Some(self.push(Task::Prove(goal, base), next)))
    }

    fn built_in(&mut self, op: Op, goal: &Term, base: u32, next: Next) -> Result<Option<Next>, Exceeded> {
        if builtin::is_test(op) {
            let args = self.resolve_all(goal.args(), base)?;
            if let [left, right] = &args[..] {
                self.budget.spend(comparison_cost(left, right))?;
            }
            return Ok(builtin::test(op, &args.iter().collect::<SmallVec<[_; 2]>>()).then_some(next));
        }
        let known = |arg: &Term| !matches!(self.bindings.follow(arg, base), (Term::Var(..), _));
        let Some((function, inputs, output)) = Function::of(goal, known) else { return Ok(None) };
        let inputs = self.resolve_all(inputs, base)?;
        let values = function.apply(&inputs, self.budget)?;
        self.next_value(output, base, values.into_iter(), next)
    }

    pub(super) fn next_value(
        &mut self,
        output: Term,
        base: u32,
        mut values: <Values as IntoIterator>::IntoIter,
        next: Next,
    ) -> Result<Option<Next>, Exceeded> {
        let Some(value) = values.next() else { return Ok(None) };
        if values.len() > 0 {
            self.offer(Alternative::Values(output.clone(), base, values), next);
        }
        self.unify((&output, base), (&value, 0), next)
    }

    pub(super) fn collect(&mut self, template: Option<&Term>, base: u32) -> Result<(), Exceeded> {
        let Some(collection) = self.collections.last_mut() else { return Ok(()) };
        collection.count += 1;
        if let Some(template) = template {
            // The item outlives the bindings, so its variables are frozen now and made fresh at the end.
            let mut item = [self.bindings.resolve(template, base, self.budget)?];
            let was_ground = item[0].is_ground();
            freeze(&mut item);
            let [item] = item;
            self.budget.spend(Budget::KEEP)?;
            collection.size += 1 + item.size() as usize;
            if collection.size > self.budget.limits.term_size as usize {
                return Err(Exceeded::TermSize(self.budget.limits.term_size));
            }
            collection.items.push((item, was_ground));
        }
        Ok(())
    }

    pub(super) fn aggregate(&mut self, goal: &Term, base: u32, next: Next) -> Result<Option<Next>, Exceeded> {
        let (Some(Collection { count, mut items, .. }), Some(output)) =
            (self.collections.pop(), goal.args().last())
        else {
            return Ok(None);
        };
        if goal.op() == Some(Op::SetOf) {
            items.sort();
            items.dedup();
        }
        let result = match goal.op() {
            Some(Op::Count) => Term::number(count as f64),
            _ => Term::list(
                items
                    .into_iter()
                    .map(|(item, ground)| if ground { item } else { self.bindings.thaw(&item, false) }),
            ),
        };
        self.budget.admit(&result)?;
        self.rely_on(Support::Aggregate, goal, base)?;
        self.unify((output, base), (&result, 0), next)
    }
}

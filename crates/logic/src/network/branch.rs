//! Running a formula symbolically: which variables are known at each point, and which literals were passed.

use super::conjunction::{Conjunction, Literal, Slots};
use crate::builtin::{self, Function};
use crate::solve::Question;
use crate::term::Op;
use crate::{MAX_DEPTH, Term};

/// Larger patterns are left to the solver, which bounds the depth of the join's recursion.
const LARGEST_PATTERN: usize = 256;
const LARGEST_CONSTANT: u32 = 1 << 20;

#[derive(Clone)]
enum Slot {
    Free,
    /// Holds a ground term whenever this point is reached.
    Known,
    Alias(Term),
}

/// Why a goal did not become literals.
pub(super) enum Stop {
    /// It can never hold.
    Fails,
    /// Only the solver can evaluate it.
    Opaque,
}

/// One path through a formula's disjunctions.
#[derive(Clone)]
pub(super) struct Branch {
    pub(super) literals: Vec<Literal>,
    /// What is left to prove, last goal first.
    pub(super) goals: Vec<Term>,
    /// The literals before the enclosing negations and counts.
    outer: Vec<Literal>,
    head: Vec<Term>,
    slots: Vec<Slot>,
    /// Whether a caller who binds a head variable could get more than a subset of the answers, as with
    /// `p(X) :- not q(X) & r(X)`. Such a rule cannot be answered from a stored view.
    pub(super) depends_on_mode: bool,
    /// Whether a recursive rule has been inlined on the way here.
    pub(super) unfolded: bool,
}

impl Branch {
    pub(super) fn new(question: Question) -> Self {
        let slots = vec![Slot::Free; question.slots as usize];
        Self {
            literals: Vec::new(),
            outer: Vec::new(),
            goals: vec![question.formula],
            head: question.outputs,
            slots,
            depends_on_mode: false,
            unfolded: false,
        }
    }

    /// A branch that proves `goal` at this point, with what is known here.
    pub(super) fn within(&self, goal: &Term, head: &[Term]) -> Self {
        let (goals, head, slots) = (vec![goal.clone()], head.to_vec(), self.slots.clone());
        Self {
            literals: Vec::new(),
            outer: self.context(),
            goals,
            head,
            slots,
            depends_on_mode: false,
            unfolded: true,
        }
    }

    /// Literals that bind everything known here.
    pub(super) fn context(&self) -> Vec<Literal> {
        self.outer.iter().chain(&self.literals).cloned().collect()
    }

    pub(super) fn width(&self) -> usize {
        self.slots.len()
    }

    pub(super) fn length(&self) -> usize {
        self.outer.len() + self.literals.len()
    }

    /// Makes room for a clause's variables and returns the first slot.
    pub(super) fn allocate(&mut self, count: u32) -> u32 {
        let base = self.slots.len();
        self.slots.resize(base + count as usize, Slot::Free);
        base as u32
    }

    pub(super) fn resolve(&self, term: &Term) -> Term {
        if !term.any_variable(&mut |_, slot| matches!(self.slots[slot as usize], Slot::Alias(_))) {
            return term.clone();
        }
        term.substitute(|name, slot| match &self.slots[slot as usize] {
            Slot::Alias(value) => value.clone(),
            _ => Term::Var(name.clone(), slot),
        })
    }

    fn is_known_slot(&self, slot: u32) -> bool {
        matches!(self.slots[slot as usize], Slot::Known)
    }

    pub(super) fn is_known(&self, term: &Term) -> bool {
        !term.any_variable(&mut |_, slot| !self.is_known_slot(slot))
    }

    /// The known variables of resolved terms, each once, in order of appearance.
    pub(super) fn known_variables<'a>(&self, terms: impl IntoIterator<Item = &'a Term>) -> Vec<Term> {
        let (mut seen, mut known) = (foldhash::HashSet::default(), Vec::new());
        for term in terms {
            term.each_variable(|name, slot| {
                known.extend(
                    (self.is_known_slot(slot) && seen.insert(slot)).then(|| Term::Var(name.clone(), slot)),
                )
            });
        }
        known
    }

    /// Notes that the outcome of `goal` depends on its free variables being free.
    pub(super) fn inspect(&mut self, goal: &Term) {
        if !self.is_known(goal) {
            let head = Slots::of(&self.head());
            self.depends_on_mode |=
                goal.any_variable(&mut |_, slot| !self.is_known_slot(slot) && head.0.contains(&slot));
        }
    }

    fn head(&self) -> Vec<Term> {
        self.head.iter().map(|term| self.resolve(term)).collect()
    }

    pub(super) fn push(&mut self, literal: Literal) {
        literal
            .outputs()
            .iter()
            .for_each(|term| term.each_variable(|_, slot| self.slots[slot as usize] = Slot::Known));
        self.literals.push(literal);
    }

    /// The resolved term as a pattern: each piece of arithmetic becomes a variable that is computed first.
    pub(super) fn pattern(&mut self, term: &Term) -> Result<Term, Stop> {
        let term = self.resolve(term);
        if !fits(&term) || term.mentions_now() {
            return Err(Stop::Opaque);
        }
        if !term.has_arithmetic() {
            return Ok(term);
        }
        let mut opaque = false;
        let pattern = term.evaluated(0).rewrite(&mut |part| {
            if part.is_ground() || !part.has_arithmetic() {
                return Some(part.clone());
            }
            part.is_numeric().then(|| {
                opaque |= !self.is_known(part);
                let output = Term::Var("_".into(), self.allocate(1));
                if !opaque {
                    let inputs = vec![part.clone()];
                    self.push(Literal::Compute {
                        function: Function::Identity,
                        inputs,
                        output: output.clone(),
                    });
                }
                output
            })
        });
        if opaque { Err(Stop::Opaque) } else { Ok(pattern) }
    }

    pub(super) fn patterns(&mut self, terms: &[Term]) -> Result<Vec<Term>, Stop> {
        terms.iter().map(|term| self.pattern(term)).collect()
    }

    /// Stopping halfway is harmless: the solver then repeats the whole unification.
    pub(super) fn unify(&mut self, left: &Term, right: &Term) -> Result<(), Stop> {
        let (left, right) = (self.pattern(left)?, self.pattern(right)?);
        if left == right {
            return Ok(());
        }
        for (variable, value) in [(&right, &left), (&left, &right)] {
            if let (Term::Var(_, slot), false) = (variable, self.is_known(variable)) {
                return self.alias(*slot, value);
            }
        }
        if let (Term::Var(..), _) | (_, Term::Var(..)) = (&left, &right) {
            let (input, output) = if let Term::Var(..) = left { (left, right) } else { (right, left) };
            self.push(if self.is_known(&output) {
                Literal::Test { op: Op::Same, args: vec![input, output], holds: true }
            } else {
                Literal::Compute { function: Function::Identity, inputs: vec![input], output }
            });
            return Ok(());
        }
        if left.args().is_empty()
            || left.functor() != right.functor()
            || left.args().len() != right.args().len()
        {
            return Err(Stop::Fails);
        }
        if left.is_ground() && right.is_ground() {
            return Err(Stop::Fails);
        }
        left.args().iter().zip(right.args()).try_for_each(|(left, right)| self.unify(left, right))
    }

    /// Aliases are kept fully resolved, so that one substitution applies them all.
    fn alias(&mut self, slot: u32, value: &Term) -> Result<(), Stop> {
        if value.any_variable(&mut |_, other| other == slot) {
            return Err(Stop::Opaque);
        }
        let mut changes = vec![(slot as usize, value.clone())];
        for (at, other) in self.slots.iter().enumerate() {
            if let Slot::Alias(term) = other
                && term.any_variable(&mut |_, other| other == slot)
            {
                let replace = |name: &crate::Symbol, other| {
                    if other == slot { value.clone() } else { Term::Var(name.clone(), other) }
                };
                changes.push((at, term.substitute(replace)));
            }
        }
        if !changes.iter().all(|(_, term)| fits(term)) {
            return Err(Stop::Opaque);
        }
        changes.into_iter().for_each(|(at, term)| self.slots[at] = Slot::Alias(term));
        Ok(())
    }

    pub(super) fn test(&mut self, op: Op, args: &[Term]) -> Result<(), Stop> {
        let args = self.patterns(args)?;
        let known = args.iter().all(|arg| self.is_known(arg));
        if known && !args.iter().all(Term::is_ground) {
            self.push(Literal::Test { op, args, holds: true });
            return Ok(());
        }
        if !known && matches!(op, Op::Same | Op::Different) {
            return Err(Stop::Opaque);
        }
        // The other tests give one answer for all terms of this form, so they are decided here.
        args.iter().for_each(|arg| self.inspect(arg));
        if builtin::test(op, &args.iter().collect::<Vec<_>>()) { Ok(()) } else { Err(Stop::Fails) }
    }

    pub(super) fn compute(&mut self, goal: &Term) -> Result<(), Stop> {
        let free = |arg: &Term| matches!(arg, Term::Var(..)) && !self.is_known(arg);
        let (function, inputs, output) = Function::of(goal, |arg| !free(arg)).ok_or(Stop::Fails)?;
        let (inputs, output) = (self.patterns(inputs)?, self.pattern(&output)?);
        if !inputs.iter().all(|input| self.is_known(input)) {
            return Err(Stop::Opaque);
        }
        self.push(Literal::Compute { function, inputs, output });
        Ok(())
    }

    /// The branch as a conjunction, if nothing is left for the solver and every head variable is known.
    pub(super) fn conjunction(&self) -> Option<Conjunction> {
        let head = self.head();
        let complete = self.goals.is_empty() && head.iter().all(|term| self.is_known(term) && fits(term));
        complete.then(|| Conjunction { head, literals: self.literals.clone() })
    }

    /// What is left for the solver.
    pub(super) fn remainder(&self) -> Question {
        let formula = Term::all(self.goals.iter().rev().map(|goal| self.resolve(goal)));
        Question { formula, outputs: self.head(), slots: self.slots.len() as u32 }
    }
}

pub(super) fn fits(term: &Term) -> bool {
    term.depth() <= MAX_DEPTH
        && term.size() <= LARGEST_CONSTANT
        && (term.size() as usize <= LARGEST_PATTERN
            || term.parts_where(|part| !part.is_ground()).nth(LARGEST_PATTERN).is_none())
}

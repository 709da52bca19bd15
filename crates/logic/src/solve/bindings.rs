//! Variable bindings, unification and resolution, all without recursion.
//!
//! A clause is never copied: a term is paired with the slot at which its clause's variables begin.

use smallvec::SmallVec;

use crate::arithmetic::construct;
use crate::budget::{Budget, Exceeded};
use crate::term::Op;
use crate::{Symbol, Term};

pub(super) struct Bindings {
    slots: Vec<Option<(Term, u32)>>,
    trail: Vec<u32>,
    now: i64,
    pub(super) read_clock: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Mark {
    slots: u32,
    trail: u32,
}

impl Bindings {
    pub(super) fn new(now: i64) -> Self {
        Self { slots: Vec::new(), trail: Vec::new(), now, read_clock: false }
    }

    pub(super) fn len(&self) -> usize {
        self.slots.len()
    }

    /// Makes room for a clause's variables and returns their base.
    pub(super) fn allocate(&mut self, count: u32) -> u32 {
        let base = self.slots.len();
        self.slots.resize(base + count as usize, None);
        base as u32
    }

    pub(super) fn bind(&mut self, slot: u32, value: Term, base: u32) {
        self.slots[slot as usize] = Some((value, base));
        self.trail.push(slot);
    }

    pub(super) fn mark(&self) -> Mark {
        Mark { slots: self.slots.len() as u32, trail: self.trail.len() as u32 }
    }

    pub(super) fn undo(&mut self, mark: Mark) {
        for slot in self.trail.drain(mark.trail as usize..) {
            self.slots[slot as usize] = None;
        }
        self.slots.truncate(mark.slots as usize);
    }

    /// Follows bindings to a term that is not a bound variable.
    pub(super) fn follow<'a>(&'a self, term: &'a Term, base: u32) -> (&'a Term, u32) {
        follow(&self.slots, term, base)
    }

    /// Follows bindings and works out arithmetic at the top of the term.
    fn value(&mut self, term: &Term, base: u32, budget: &mut Budget) -> Result<(Term, u32), Exceeded> {
        let (term, base) = self.follow(term, base);
        let term = term.clone();
        if term.op().is_some_and(Op::is_arithmetic) {
            return Ok((self.resolve(&term, base, budget)?, 0));
        }
        Ok((term, base))
    }

    /// Unifies two terms. After a failure the caller backtracks, which undoes what was bound on the way.
    pub(super) fn unify(
        &mut self,
        left: (&Term, u32),
        right: (&Term, u32),
        budget: &mut Budget,
    ) -> Result<bool, Exceeded> {
        let mut pending = SmallVec::<[_; 4]>::new();
        let mut pair = (self.value(left.0, left.1, budget)?, self.value(right.0, right.1, budget)?);
        loop {
            match pair {
                ((Term::Var(name, a), a_base), (Term::Var(other, b), b_base)) => {
                    // Binding the younger variable keeps chains short under recursion.
                    match (a + a_base).cmp(&(b + b_base)) {
                        std::cmp::Ordering::Greater => self.bind(a + a_base, Term::Var(other, b), b_base),
                        std::cmp::Ordering::Less => self.bind(b + b_base, Term::Var(name, a), a_base),
                        std::cmp::Ordering::Equal => {}
                    }
                }
                ((Term::Var(_, slot), at), (value, base)) | ((value, base), (Term::Var(_, slot), at)) => {
                    self.bind(slot + at, value, base);
                }
                ((a, _), (b, _)) if a.is_value() && b.is_value() => {
                    if a.fingerprint() != b.fingerprint() {
                        return Ok(false);
                    }
                    budget.spend(comparison_cost(&a, &b))?;
                    if a != b {
                        return Ok(false);
                    }
                }
                ((a, a_base), (b, b_base)) => {
                    if a.functor() != b.functor() || a.args().len() != b.args().len() {
                        return Ok(false);
                    }
                    budget.spend(a.args().len())?;
                    let args = a.args().iter().zip(b.args()).rev();
                    pending.extend(args.map(|(a, b)| (a.clone(), a_base, b.clone(), b_base)));
                    if pending.len() > budget.limits.term_size as usize {
                        return Err(Exceeded::TermSize(budget.limits.term_size));
                    }
                }
            }
            let Some((a, a_base, b, b_base)) = pending.pop() else { return Ok(true) };
            pair = (self.value(&a, a_base, budget)?, self.value(&b, b_base, budget)?);
        }
    }

    /// The term with its bindings applied and its arithmetic worked out. Its base is zero.
    pub(super) fn resolve(&mut self, term: &Term, base: u32, budget: &mut Budget) -> Result<Term, Exceeded> {
        let most = budget.limits.term_size;
        self.resolve_within(term, base, most, budget)?.ok_or(Exceeded::TermSize(most))
    }

    /// As [`Bindings::resolve`], but gives up after `most` parts, which also stops it on a cyclic term.
    pub(super) fn resolve_within(
        &mut self,
        term: &Term,
        base: u32,
        most: u32,
        budget: &mut Budget,
    ) -> Result<Option<Term>, Exceeded> {
        enum Task<'a> {
            Visit(&'a Term, u32),
            Build(&'a Symbol, usize),
        }
        let mut tasks = SmallVec::<[_; 8]>::new();
        tasks.push(Task::Visit(term, base));
        let (mut built, mut visited) = (SmallVec::<[Term; 8]>::new(), 0);
        while let Some(task) = tasks.pop() {
            let done = match task {
                Task::Build(functor, arity) => {
                    let term = construct(functor, built.drain(built.len() - arity..).collect());
                    budget.admit(&term)?;
                    term
                }
                Task::Visit(..) if visited == most => return Ok(None),
                Task::Visit(term, base) => {
                    visited += 1;
                    match follow(&self.slots, term, base) {
                        (term, _) if term.is_value() => term.clone(),
                        (Term::Var(name, slot), base) => Term::Var(name.clone(), slot + base),
                        (Term::Compound(compound), base) => {
                            budget.spend(compound.args.len())?;
                            tasks.push(Task::Build(&compound.functor, compound.args.len()));
                            tasks.extend(compound.args.iter().rev().map(|arg| Task::Visit(arg, base)));
                            continue;
                        }
                        (now, _) => {
                            self.read_clock = true;
                            now.evaluated(self.now)
                        }
                    }
                }
            };
            built.push(done);
        }
        Ok(built.pop())
    }

    /// Gives fresh slots to the frozen variables of a resolved term: to `all`, or just those that [`freeze`] made.
    pub(super) fn thaw(&mut self, term: &Term, all: bool) -> Term {
        let mut slots = foldhash::HashMap::default();
        term.rewrite(&mut |part| match (part.op(), part.args()) {
            (Some(Op::Frozen), [Term::Atom(name)]) if all || part.is_unbound() => {
                let mut fresh = || self.allocate(1);
                let slot = if name.as_str() == "_" {
                    fresh()
                } else {
                    *slots.entry(name.clone()).or_insert_with(fresh)
                };
                Some(Term::Var(name.clone(), slot))
            }
            _ => (!part.has_frozen()).then(|| part.clone()),
        })
    }
}

/// Freezes resolved terms, naming their variables `_1`, `_2`, … so that the result does not depend on how they
/// were derived.
pub(super) fn freeze(terms: &mut [Term]) {
    let mut names = foldhash::HashMap::default();
    for term in terms.iter_mut().filter(|term| !term.is_ground()) {
        *term = term.substitute(|_, slot| {
            let next = names.len() + 1;
            names.entry(slot).or_insert_with(|| Term::frozen(format!("_{next}").into())).clone()
        });
    }
}

/// Comparing large terms takes time in proportion, unless they are one allocation.
pub(crate) fn comparison_cost(a: &Term, b: &Term) -> usize {
    match (a, b) {
        (Term::Compound(x), Term::Compound(y)) if !std::sync::Arc::ptr_eq(x, y) => {
            a.size().min(b.size()) as usize / 16
        }
        _ => 0,
    }
}

fn follow<'a>(slots: &'a [Option<(Term, u32)>], mut term: &'a Term, mut base: u32) -> (&'a Term, u32) {
    while let Term::Var(_, slot) = term {
        let Some((value, at)) = &slots[(slot + base) as usize] else { break };
        (term, base) = (value, *at);
    }
    (term, base)
}

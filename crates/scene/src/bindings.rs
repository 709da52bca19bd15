//! Values of variables, unification, and undoing both.

use guildhall_logic::{Exceeded, MAX_DEPTH, Symbol, Term};

use crate::budget::Budget;
use crate::error::Result;
use crate::number::{Inexact, evaluate};
use crate::vocabulary::{APPLY, CONS, name, same_outline};

#[derive(Clone, Default)]
struct Slot {
    value: Option<Term>,
    /// It stands for one variable of the state, and is not to be confused with another.
    pinned: bool,
}

/// Variables in slot 0 are constants here.
pub(crate) struct Bindings<'a> {
    slots: Vec<Slot>,
    trail: Vec<usize>,
    /// The slots below this are the rule's; the others are copies of the state's variables.
    own: usize,
    pub(crate) budget: &'a Budget,
}

#[derive(Clone, Copy)]
pub(crate) struct Mark {
    slots: usize,
    trail: usize,
}

impl<'a> Bindings<'a> {
    pub(crate) fn new(own: usize, budget: &'a Budget) -> Self {
        Self { slots: vec![Slot::default(); own], trail: Vec::new(), own, budget }
    }

    pub(crate) fn mark(&self) -> Mark {
        Mark { slots: self.slots.len(), trail: self.trail.len() }
    }

    pub(crate) fn undo(&mut self, mark: Mark) {
        self.trail.drain(mark.trail..).for_each(|slot| self.slots[slot].value = None);
        self.slots.truncate(mark.slots);
    }

    /// A new variable that stands for the state's variable of this name.
    pub(crate) fn copy(&mut self, name: &Symbol, pinned: bool) -> Term {
        self.slots.push(Slot { value: None, pinned });
        Term::Var(name.clone(), self.slots.len() as u32 - 1)
    }

    pub(crate) fn is_copy(&self, slot: usize) -> bool {
        slot >= self.own
    }

    /// The slots bound since a mark, with their values.
    pub(crate) fn since(&self, mark: Mark) -> impl Iterator<Item = (usize, &Term)> {
        self.trail[mark.trail..].iter().filter_map(|slot| Some((*slot, self.slots[*slot].value.as_ref()?)))
    }

    fn walk<'t>(&'t self, mut term: &'t Term) -> &'t Term {
        while let Term::Var(_, slot) = term {
            let Some(value) = &self.slots[*slot as usize].value else { break };
            term = value;
        }
        term
    }

    /// The term with its bound variables replaced.
    pub(crate) fn resolve(&self, term: &Term) -> Result<Term> {
        let resolved = self.resolve_at(term, 0)?;
        self.budget.admit(&resolved)?;
        Ok(resolved)
    }

    fn resolve_at(&self, term: &Term, depth: usize) -> Result<Term> {
        if depth > MAX_DEPTH {
            return Err(Exceeded::TermDepth.into());
        }
        // A list may be any length, so it is followed in a loop.
        let (mut items, mut rest) = (Vec::new(), self.walk(term));
        while let (false, CONS, [item, next]) = (rest.is_ground(), name(rest), rest.args()) {
            self.budget.spend(1)?;
            items.push(self.resolve_at(item, depth + 1)?);
            rest = self.walk(next);
        }
        let end = match rest.functor() {
            Some(functor) if !rest.is_ground() => {
                self.budget.spend(rest.args().len())?;
                let args = rest.args().iter().map(|arg| self.resolve_at(arg, depth + 1));
                self.build(functor, args.collect::<Result<_>>()?)?
            }
            _ => rest.clone(),
        };
        Ok(items.into_iter().rev().fold(end, |rest, item| Term::compound(CONS, [item, rest])))
    }

    fn build(&self, functor: &Symbol, args: Vec<Term>) -> Result<Term> {
        match (functor.as_str(), args.as_slice()) {
            (APPLY, [Term::Atom(functor), args @ ..]) => return Ok(Term::compound(functor, args.to_vec())),
            ("size", [set]) => {
                if let Some(members) = set.as_list() {
                    self.budget.spend(members.len() / 4)?;
                    return Ok(Term::number(members.len() as f64));
                }
            }
            _ => {}
        }
        Ok(Term::compound(functor, args))
    }

    /// The term resolved, with its arithmetic worked out.
    pub(crate) fn evaluate(&self, term: &Term) -> Result<Term> {
        evaluate(&self.resolve(term)?, Inexact::Round, self.budget)
    }

    /// The term evaluated, with the state's own variables in place of their copies.
    pub(crate) fn export(&self, term: &Term) -> Result<Term> {
        Ok(self.originals(&self.evaluate(term)?))
    }

    pub(crate) fn originals(&self, term: &Term) -> Term {
        term.substitute(|name, slot| {
            Term::Var(name.clone(), if self.is_copy(slot as usize) { 0 } else { slot })
        })
    }

    /// On failure some variables may be left bound: undo to a mark.
    pub(crate) fn unify(&mut self, one: &Term, other: &Term) -> Result<bool> {
        let mut pending = vec![(one.clone(), other.clone())];
        while let Some((one, other)) = pending.pop() {
            let (one, other) = (self.walk(&one).clone(), self.walk(&other).clone());
            self.budget.spend(1)?;
            let pairs = |one: &[Term], other: &[Term]| {
                one.iter().cloned().zip(other.iter().cloned()).rev().collect::<Vec<_>>()
            };
            let unified = match (&one, &other) {
                (Term::Var(a, i), Term::Var(b, j)) => self.alias((a, *i as usize), (b, *j as usize)),
                (Term::Var(_, slot), value) | (value, Term::Var(_, slot)) => {
                    self.bind(*slot as usize, value)?
                }
                _ if one.is_ground() && other.is_ground() => {
                    self.budget.spend(one.size().min(other.size()) as usize / 16)?;
                    one == other
                }
                _ if same_outline(&one, &other) => {
                    pending.extend(pairs(one.args(), other.args()));
                    true
                }
                _ => {
                    let (open, given) = if name(&one) == APPLY { (&one, &other) } else { (&other, &one) };
                    match (name(open), open.args(), given.functor()) {
                        (APPLY, [variable, args @ ..], Some(functor))
                            if args.len() == given.args().len() && !functor.is_reserved() =>
                        {
                            pending.extend(pairs(args, given.args()));
                            pending.push((variable.clone(), Term::atom(functor)));
                            true
                        }
                        _ => false,
                    }
                }
            };
            if !unified {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Makes two unbound variables one. The state's variable outlives the rule's, and the older the younger.
    fn alias(&mut self, one: (&Symbol, usize), other: (&Symbol, usize)) -> bool {
        let rank = |slot: usize| (slot != 0, !self.is_copy(slot), slot);
        let (kept, lost) = if rank(one.1) <= rank(other.1) { (one, other) } else { (other, one) };
        let distinct =
            lost.1 == 0 || (self.is_copy(lost.1) && (self.slots[lost.1].pinned || self.slots[kept.1].pinned));
        if distinct && kept.0 != lost.0 {
            return false;
        }
        if kept.1 != lost.1 {
            self.slots[lost.1].value = Some(Term::Var(kept.0.clone(), kept.1 as u32));
            self.trail.push(lost.1);
        }
        true
    }

    fn bind(&mut self, slot: usize, value: &Term) -> Result<bool> {
        if slot == 0 || self.occurs(slot, value)? {
            return Ok(false);
        }
        self.slots[slot].value = Some(value.clone());
        self.trail.push(slot);
        Ok(true)
    }

    fn occurs(&self, slot: usize, term: &Term) -> Result<bool> {
        let mut pending: Vec<_> = (!term.is_ground()).then_some(term).into_iter().collect();
        while let Some(term) = pending.pop() {
            self.budget.spend(1)?;
            match self.walk(term) {
                Term::Var(_, other) if *other as usize == slot => return Ok(true),
                term => pending.extend(term.args().iter().filter(|arg| !arg.is_ground())),
            }
        }
        Ok(false)
    }
}

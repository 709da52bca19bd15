//! Walking and rewriting terms without recursing along lists.

use super::{Args, Op, Term};
use crate::Symbol;

#[doc(hidden)]
impl Term {
    /// The term and all its parts, left to right.
    pub fn parts(&self) -> impl Iterator<Item = &Term> {
        self.parts_where(|_| true)
    }

    /// As [`Term::parts`], but looks inside only those for which `enter` holds.
    pub(crate) fn parts_where(&self, enter: impl Fn(&Term) -> bool) -> impl Iterator<Item = &Term> {
        let mut pending = smallvec::SmallVec::<[&Term; 8]>::from_slice(&[self]);
        std::iter::from_fn(move || {
            let term = pending.pop()?;
            if enter(term) {
                pending.extend(term.args().iter().rev());
            }
            Some(term)
        })
    }

    /// Whether `test` holds for the name and slot of some occurrence of a variable. It is tried left to right.
    pub(crate) fn any_variable<'a>(&'a self, test: &mut impl FnMut(&'a Symbol, u32) -> bool) -> bool {
        let mut rest = self;
        loop {
            match (rest, rest.args()) {
                (Term::Var(name, slot), _) => return test(name, *slot),
                (_, [before @ .., last]) if !rest.is_ground() => {
                    if before.iter().any(|arg| arg.any_variable(test)) {
                        return true;
                    }
                    rest = last;
                }
                _ => return false,
            }
        }
    }

    pub(crate) fn each_variable<'a>(&'a self, mut visit: impl FnMut(&'a Symbol, u32)) {
        self.any_variable(&mut |name, slot| {
            visit(name, slot);
            false
        });
    }

    /// The names of the variables, each once, in order of appearance, without `_`.
    pub fn variables(&self) -> Vec<Symbol> {
        let (mut seen, mut names) = (foldhash::HashSet::default(), Vec::new());
        self.each_variable(|name, _| {
            names.extend((name.as_str() != "_" && seen.insert(name)).then(|| name.clone()))
        });
        names
    }

    /// Replaces each outermost part for which `replace` gives a term.
    pub fn rewrite(&self, replace: &mut impl FnMut(&Term) -> Option<Term>) -> Term {
        let mut links = Vec::new();
        let mut rest = self;
        let end = loop {
            if let Some(replacement) = replace(rest) {
                break replacement;
            }
            let Term::Compound(compound) = rest else { break rest.clone() };
            if let (Some(op), [item, next]) = (compound.op.filter(|op| op.is_chain()), rest.args()) {
                links.push((op, item.rewrite(replace)));
                rest = next;
            } else {
                let args: Args = compound.args.iter().map(|arg| arg.rewrite(replace)).collect();
                break Term::build(compound.functor.clone(), args);
            }
        };
        if links.is_empty() { end } else { Term::relink(links, end) }
    }

    /// Replaces each variable by what `replace` makes of its name and slot.
    pub fn substitute(&self, mut replace: impl FnMut(&Symbol, u32) -> Term) -> Term {
        self.substituted(&mut replace)
    }

    fn substituted(&self, replace: &mut impl FnMut(&Symbol, u32) -> Term) -> Term {
        match self {
            Term::Var(name, slot) => replace(name, *slot),
            // Recursing on the last argument is safe while the term is too small to be a long chain.
            Term::Compound(compound)
                if !self.is_ground() && (self.size() < 64 || !compound.op.is_some_and(Op::is_chain)) =>
            {
                let mut args = Args::with_capacity(compound.args.len());
                compound.args.iter().for_each(|arg| args.push(arg.substituted(replace)));
                Term::build(compound.functor.clone(), args)
            }
            Term::Compound(_) if !self.is_ground() => {
                let (mut links, mut rest) = (Vec::new(), self);
                while let (Some(op), [item, next]) =
                    (rest.op().filter(|op| op.is_chain() && !rest.is_ground()), rest.args())
                {
                    links.push((op, item.substituted(replace)));
                    rest = next;
                }
                Term::relink(links, rest.substituted(replace))
            }
            _ => self.clone(),
        }
    }

    fn relink(links: Vec<(Op, Term)>, end: Term) -> Term {
        links.into_iter().rev().fold(end, |rest, (op, item)| Term::apply(op, [item, rest]))
    }

    /// Turns variables into constants that still print as variables, so that the term can be stored.
    pub fn freeze(&self) -> Term {
        self.substitute(|name, _| Term::frozen(name.clone()))
    }

    pub(crate) fn frozen(name: Symbol) -> Term {
        Term::apply(Op::Frozen, [Term::Atom(name)])
    }

    /// Whether this is how an answer shows a variable that was left unbound: frozen, and named `_1`, `_2`, ….
    pub fn is_unbound(&self) -> bool {
        let numbered =
            |name: &str| name.strip_prefix('_').is_some_and(|digits| digits.parse::<u32>().is_ok());
        matches!((self.op(), self.args()), (Some(Op::Frozen), [Term::Atom(name)]) if numbered(name.as_str()))
    }

    /// Undoes [`Term::freeze`].
    pub fn thaw(&self) -> Term {
        self.rewrite(&mut |part| match (part.op(), part.args()) {
            (Some(Op::Frozen), [Term::Atom(name)]) => Some(Term::variable(name)),
            _ => (!part.has_frozen()).then(|| part.clone()),
        })
    }

    /// Whether the time `now` occurs in the term.
    pub fn mentions_now(&self) -> bool {
        self.has_arithmetic() && self.parts_where(Term::has_arithmetic).any(|part| part.op() == Some(Op::Now))
    }

    /// The literals, built-ins and called variables of a formula, left to right, each with whether it lies inside
    /// a negation or an aggregate.
    pub fn goals(&self) -> Vec<(&Term, bool)> {
        let (mut goals, mut pending) = (Vec::new(), vec![(self, false)]);
        while let Some((goal, enclosed)) = pending.pop() {
            match (goal.op(), goal.args()) {
                (Some(Op::And | Op::Or), [left, right]) => {
                    pending.extend([(right, enclosed), (left, enclosed)])
                }
                (Some(Op::Not), [inner]) => pending.push((inner, true)),
                (Some(Op::Count), [inner, _]) | (Some(Op::FindAll | Op::SetOf), [_, inner, _]) => {
                    goals.push((goal, enclosed));
                    pending.push((inner, true));
                }
                _ => goals.push((goal, enclosed)),
            }
        }
        goals
    }

    /// The named variables that solving this formula can bind, in order of name.
    pub fn answer_variables(&self) -> Vec<Symbol> {
        let outer = self.goals().into_iter().filter(|(_, enclosed)| !enclosed);
        let binding = outer.map(|(goal, _)| match (goal.op(), goal.args()) {
            (Some(Op::Count | Op::FindAll | Op::SetOf), [.., result]) => result,
            _ => goal,
        });
        let mut names = Vec::new();
        binding.for_each(|term| {
            term.each_variable(|name, _| names.extend((name.as_str() != "_").then(|| name.clone())))
        });
        names.sort();
        names.dedup();
        names
    }
}

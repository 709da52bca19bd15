//! The names that mean something to the engine, and the kinds of variable.
//!
//! A variable's slot says what it is. Slot 0 is a variable of the state, known by its name. A rule's variables have
//! the slots from 1. Matching a fact copies its variables into the slots after those, under the same names.

use guildhall_logic::{Symbol, Term};

/// `constr(X < 3)`: a constraint in the state.
pub(crate) const CONSTR: &str = "constr";
/// `'$apply'(P, a, b)` is `P(a, b)`.
pub(crate) const APPLY: &str = "$apply";
/// `'$set'(Member, Condition)` is `{Member | Condition}`.
pub(crate) const SET: &str = "$set";
pub(crate) const CONS: &str = "$cons";
/// `'$fired'(Rule, Key, Values)`: a match that has fired and has held ever since.
pub(crate) const FIRED: &str = "$fired";
/// `'$alarm'(Rule, Key, Time, Facts)`: from that time on, a match of these facts may turn out otherwise.
pub(crate) const ALARM: &str = "$alarm";
/// The functors of the `Key` and the `Values` in those two, which have an argument for each of the rule's slots.
pub(crate) const KEY: &str = "k";
pub(crate) const VALUES: &str = "v";
/// `'$serial'(N)`: the suffix last given to new variables.
pub(crate) const SERIAL: &str = "$serial";

pub(crate) fn name(term: &Term) -> &str {
    term.functor().map_or("", Symbol::as_str)
}

/// The arguments of a term, if it has this functor and that many.
pub(crate) fn args_of<'a, const N: usize>(term: &'a Term, functor: &str) -> Option<&'a [Term; N]> {
    term.args().try_into().ok().filter(|_| name(term) == functor)
}

/// The operands of nested uses of an associative operator.
pub(crate) fn operands<'a>(term: &'a Term, operator: &str) -> Vec<&'a Term> {
    let (mut found, mut pending) = (Vec::new(), vec![term]);
    while let Some(term) = pending.pop() {
        match args_of(term, operator) {
            Some([left, right]) => pending.extend([right, left]),
            None => found.push(term),
        }
    }
    found
}

pub(crate) fn anything() -> Term {
    Term::variable("_")
}

/// Every occurrence of a variable, left to right.
pub(crate) fn variables(term: &Term) -> Vec<(&Symbol, usize)> {
    let (mut found, mut pending) = (Vec::new(), vec![term]);
    while let Some(term) = pending.pop() {
        match term {
            Term::Var(name, slot) => found.push((name, *slot as usize)),
            _ => pending.extend(term.args().iter().rev().filter(|arg| !arg.is_ground())),
        }
    }
    found
}

/// Whether a term may yet turn into one of any shape.
pub(crate) fn is_open(term: &Term) -> bool {
    !term.is_ground() && (term.is_numeric() || matches!(name(term), "" | APPLY | "size"))
}

/// Whether two terms have the same functor and arity.
pub(crate) fn same_outline(one: &Term, other: &Term) -> bool {
    one.functor().is_some() && one.functor() == other.functor() && one.args().len() == other.args().len()
}

/// Whether two terms might unify. It may say so wrongly, as it takes every variable for a different one. `found` is
/// told of each variable of `pattern` that meets a ground term.
pub(crate) fn overlap(pattern: &Term, fact: &Term, found: &mut impl FnMut(usize, &Term)) -> bool {
    let (mut pattern, mut fact) = (pattern, fact);
    loop {
        if let (Term::Var(_, slot), true) = (pattern, fact.is_ground()) {
            found(*slot as usize, fact);
        }
        if is_open(pattern) || is_open(fact) {
            return true;
        } else if pattern.is_ground() && fact.is_ground() {
            return pattern == fact;
        }
        let (true, [these @ .., this], [those @ .., that]) =
            (same_outline(pattern, fact), pattern.args(), fact.args())
        else {
            return false;
        };
        if !these.iter().zip(those).all(|(this, that)| overlap(this, that, found)) {
            return false;
        }
        (pattern, fact) = (this, that);
    }
}

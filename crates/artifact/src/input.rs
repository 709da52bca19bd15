//! Checks on the terms that agents supply.

use guildhall_logic::{MAX_DEPTH, Term};
use guildhall_translator::nopl::SCHEME_PREDICATES;

use crate::{Error, Kind, Limit, Limits};

/// Room for the facts and instances that will be built round the term.
const DEPTH_TO_SPARE: usize = 8;

/// Accepts a term of moderate size with none of the engine's own names, however the caller built it.
pub(crate) fn check_term(term: &Term, limits: &Limits) -> Result<(), Error> {
    let too_big = |message| Err(Error::LimitExceeded { limit: Limit::TermSize, message });
    let (size, depth, deepest) = (term.size(), term.depth(), MAX_DEPTH - DEPTH_TO_SPARE);
    if size > limits.term_size {
        return too_big(format!("a term has {size} parts, and the most is {}", limits.term_size));
    }
    if depth > deepest {
        return too_big(format!("a term is nested {depth} deep, and the most is {deepest}"));
    }
    match term.parts().filter_map(Term::predicate).find(|predicate| predicate.name.is_reserved()) {
        Some(reserved) => {
            Err(Error::invalid(format!("{:?} begins with `$`, which is reserved", reserved.name.as_str())))
        }
        None => Ok(()),
    }
}

pub(crate) fn check_ground(term: &Term, limits: &Limits) -> Result<(), Error> {
    check_term(term, limits)?;
    if term.is_ground() { Ok(()) } else { Err(Error::invalid(format!("{term} has a variable in it"))) }
}

/// Accepts a fact that an agent may add to or remove from an artifact of this kind. The interpreter
/// goes on to refuse what only it may conclude, such as `sanction/2`.
pub(crate) fn check_fact(fact: &Term, kind: Kind, limits: &Limits) -> Result<(), Error> {
    check_ground(fact, limits)?;
    let Some(predicate) = fact.predicate() else {
        return Err(Error::invalid(format!("{fact} is not a fact")));
    };
    let (name, arity) = (predicate.name.as_str(), predicate.arity);
    if kind == Kind::Scheme && is_generated(name, arity) {
        return Err(Error::invalid(format!("{name}/{arity} is kept by the scheme itself")));
    }
    Ok(())
}

/// Whether a scheme's generated program stores or defines the predicate.
pub(crate) fn is_generated(name: &str, arity: usize) -> bool {
    name.starts_with("nopl_") || SCHEME_PREDICATES.contains(&(name, arity))
}

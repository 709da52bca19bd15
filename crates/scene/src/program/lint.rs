//! What is wrong with the parts of a statement, and what is probably a slip.

use std::collections::BTreeSet;

use guildhall_logic::{Diagnostic, Limits, Predicate, Symbol, Term, suggest};

use super::rule::{Rule, Update};
use crate::budget::Budget;
use crate::constraint::Relation;
use crate::number::{Inexact, evaluate};
use crate::syntax::{Kind, Places, Statement};
use crate::vocabulary::{APPLY, CONSTR, args_of, name, operands};

/// Whether an update deletes, and what it adds or deletes. A bare formula is added.
pub(super) fn split_update(update: &Term) -> (bool, Vec<&Term>) {
    match (name(update), update.args()) {
        (verb @ ("add" | "del"), items @ [_, ..]) => {
            (verb == "del", items.iter().flat_map(|item| operands(item, "&")).collect())
        }
        _ => (false, vec![update]),
    }
}

/// The constraint that is meant by `X < 3` or `constr(X < 3)`.
pub(super) fn as_constraint(item: &Term) -> Option<&Term> {
    args_of(item, CONSTR).map(|[constraint]| constraint).or(Relation::of(item).map(|_| item))
}

/// Works out the arithmetic that needs no variable, so that literals can be compared with facts as they stand.
pub(super) fn fold(term: &Term) -> Term {
    let inexact = if as_constraint(term).is_some() { Inexact::Keep } else { Inexact::Round };
    let budget = Budget::new(Limits { steps: 2000 * u64::from(term.size()), ..Limits::default() });
    evaluate(term, inexact, &budget).unwrap_or_else(|_| term.clone())
}

/// The predicates that statements give facts to.
pub(super) fn defined<'a>(statements: impl Iterator<Item = &'a Statement>) -> BTreeSet<Predicate> {
    let items = statements.flat_map(|statement| match &statement.kind {
        Kind::Facts(facts) => operands(facts, "&"),
        Kind::Rule { updates, .. } => {
            let updates = operands(updates, "&").into_iter().map(split_update);
            updates.filter(|(deletes, _)| !deletes).flat_map(|(_, items)| items).collect()
        }
        _ => Vec::new(),
    });
    items.filter_map(Term::predicate).collect()
}

fn short(term: &Term) -> String {
    let text = term.to_string();
    if text.len() <= 60 { text } else { format!("{}…", &text[..text.floor_char_boundary(60)]) }
}

pub(super) fn fact(term: &Term, places: &Places) -> Option<Diagnostic> {
    let error = |message: String| Diagnostic::error(places.of(term), message);
    match (name(term), term.args().len()) {
        (APPLY, _) => Some(error("the name of a predicate must begin with a lower-case letter".into())),
        (CONSTR, 1) => Some(error("`constr` takes one constraint, such as `T < D`".into())),
        ("sat", 1..) => Some(error("`sat` can only be part of a rule's condition".into())),
        (name, _) if term.predicate().is_none() || name.starts_with(['.', '$']) => {
            let shown =
                if name.starts_with('$') { "a set or a list".into() } else { format!("`{}`", short(term)) };
            let fault = error(format!("expected a fact such as `p(a)` or a comparison, found {shown}"));
            Some(if name == "not" { fault.with_help("`del(…)` makes a fact false") } else { fault })
        }
        _ => None,
    }
}

/// `unbound` are the variables that are sure to have no value when the constraint is used.
pub(super) fn constraint(term: &Term, unbound: &[Symbol], places: &Places) -> Option<Diagnostic> {
    if Relation::of(term).is_none() {
        let fault = Diagnostic::error(places.of(term), format!("`{}` is not a constraint", short(term)));
        return Some(fault.with_help("a constraint compares two terms with one of = != < <= > >="));
    }
    let unbound: BTreeSet<_> = unbound.iter().collect();
    let open = |term: &Term| term.variables().iter().any(|name| unbound.contains(name));
    let curved =
        term.parts().filter(|part| part.is_numeric()).find(|part| match (name(part), part.args()) {
            ("+" | "-", _) => false,
            ("*", [left, right]) => open(left) && open(right),
            ("/", [_, divisor]) => open(divisor),
            _ => open(part),
        })?;
    let message = format!("a constraint must be linear, and `{}` is not", short(curved));
    let fault = Diagnostic::error(places.of(curved), message);
    Some(
        fault.with_help("a variable without a value can only be added, or multiplied or divided by a number"),
    )
}

pub(super) fn comparison(term: &Term, unbound: &[Symbol], places: &Places) -> Option<Diagnostic> {
    let (left, relation, right) = Relation::of(term)?;
    let calculated = |name: &&Symbol| {
        relation != Relation::Equal
            || [left, right].iter().any(|side| side.is_numeric() && side.variables().contains(name))
    };
    let name = unbound.iter().find(calculated)?;
    let fault = Diagnostic::warning(places.of(&Term::variable(name)), format!("`{name}` has no value here"));
    Some(fault.with_help("a condition is read from left to right; `sat(…)` asks whether some value would do"))
}

pub(super) fn update(term: &Term, deletes: bool, unbound: &[Symbol], places: &Places) -> Option<Diagnostic> {
    let in_arithmetic =
        |name: &&Symbol| term.parts().any(|it| it.is_numeric() && it.variables().contains(name));
    let name =
        unbound.iter().find(|name| !name.as_str().starts_with('_') && (deletes || in_arithmetic(name)))?;
    let fault = Diagnostic::warning(
        places.of(&Term::variable(name)),
        format!("the condition gives `{name}` no value"),
    );
    Some(if deletes { fault.with_help("write `_` to delete every fact that fits") } else { fault })
}

/// Warns of literals that no fact can ever match.
pub(super) fn undefined(rule: &Rule, places: &Places, defined: &BTreeSet<Predicate>) -> Vec<Diagnostic> {
    /// Looking for a likely name among more would make checking a file take quadratic time.
    const MOST_NAMES: usize = 200;
    let given = [Predicate::new("att", 3), Predicate::new("do", 3), Predicate::new(CONSTR, 1)];
    let deleted = rule.updates.iter().filter_map(|update| match update {
        Update::Del { pattern, .. } => Some(pattern),
        Update::Add(_) => None,
    });
    let warning = |literal: &Term| {
        let predicate = literal.predicate().filter(|it| !defined.contains(it) && !given.contains(it))?;
        if predicate.name.is_reserved() || matches!(predicate.name.as_str(), "sat" | CONSTR) {
            return None;
        }
        let place = places.of(&literal.substitute(|name, _| Term::variable(name)));
        let fault = Diagnostic::warning(place, format!("nothing gives `{predicate}` any facts"));
        let namesake = defined.range(Predicate::new(&predicate.name, 0)..).take(1).chain(&given);
        let names = given.iter().chain(defined).take(MOST_NAMES).map(|other| other.name.as_str());
        let near = namesake.into_iter().find(|other| other.name == predicate.name).map(Predicate::to_string);
        Some(
            match near
                .or_else(|| suggest(predicate.name.as_str(), names).map(|it| Term::atom(it).to_string()))
            {
                Some(near) => fault.with_help(format!("did you mean `{near}`?")),
                None => fault,
            },
        )
    };
    rule.triggers.iter().map(|trigger| &trigger.pattern).chain(deleted).filter_map(warning).collect()
}

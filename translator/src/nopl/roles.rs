//! The role hierarchy.

use std::collections::{BTreeSet, HashMap};

use super::writer::{Writer, emit};
use crate::model::Specification;

/// The closure of a hierarchy can be quadratic in its size. Past this many pairs it is left to a rule.
const MOST_PAIRS: usize = 100_000;

pub(super) fn write(out: &mut Writer, specification: &Specification) {
    let roles = &specification.roles;
    out.paragraph("nopl_is_a(Role, Other): the role is the other, or extends it however indirectly.");
    if let Some(closure) = closure(specification) {
        for (role, ancestors) in roles.iter().zip(closure) {
            for ancestor in ancestors.into_iter().rev() {
                emit!(out, "nopl_is_a({}, {}).", role.id.term(), roles[ancestor].id.term());
            }
        }
    } else {
        for role in roles {
            for parent in &role.extends {
                emit!(out, "nopl_extends({}, {}).", role.id.term(), parent.term());
            }
        }
        emit!(out, "nopl_is_a(soc, soc).");
        emit!(out, "nopl_is_a(R, R) :- nopl_extends(R, _).");
        emit!(out, "nopl_is_a(R, Other) :- nopl_extends(R, Parent) & nopl_is_a(Parent, Other).");
    }
}

/// For each role, its own position and those of its ancestors.
fn closure(specification: &Specification) -> Option<Vec<BTreeSet<usize>>> {
    let mut positions = HashMap::new();
    let mut closure: Vec<BTreeSet<usize>> = Vec::new();
    let mut pairs = 0;
    for (position, role) in specification.roles.iter().enumerate() {
        let mut ancestors = BTreeSet::from([position]);
        for parent in role.extends.iter().filter_map(|parent| positions.get(parent)) {
            let inherited: &BTreeSet<usize> = &closure[*parent];
            ancestors.extend(inherited);
        }
        pairs += ancestors.len();
        if pairs > MOST_PAIRS {
            return None;
        }
        positions.insert(&role.id, position);
        closure.push(ancestors);
    }
    Some(closure)
}

//! The program of a group.

use super::constraints::{self, Check};
use super::writer::{Writer, emit};
use crate::model::{Cardinality, Constraint, Group, Specification};

const CHECKS: &[Check] = &[
    Check {
        constraint: Constraint::RoleInGroup,
        about: "only the roles that the group lists are played in it.",
        helpers: "",
        condition: "play(A, R, G) & not nopl_role(R)",
        arguments: "A, R, G",
    },
    Check {
        constraint: Constraint::RoleCardinality,
        about: "no role has more than its maximum of players.",
        helpers: "",
        condition: "group_id(G) & nopl_role_max(R, Max) & .count(play(_, R, G), N) & N > Max",
        arguments: "R, G, N, Max",
    },
    Check {
        constraint: Constraint::RoleCompatibility,
        about: "an agent's roles extend one another or are compatible.",
        helpers: include_str!("rules/compatibility.npl"),
        condition: "play(A, R1, G) & play(A, R2, G) & R1 < R2 & not nopl_combines(A, R1, R2)",
        arguments: "A, R1, R2, G",
    },
    Check {
        constraint: Constraint::SubgroupInGroup,
        about: "subgroups are of the types that the group lists.",
        helpers: "",
        condition: "subgroup(Child, Type, G) & not nopl_subgroup(Type)",
        arguments: "Child, Type, G",
    },
    Check {
        constraint: Constraint::SubgroupCardinality,
        about: "no type has more than its maximum of subgroups.",
        helpers: "",
        condition: "group_id(G) & nopl_subgroup_max(Type, Max) & .count(subgroup(_, Type, G), N) & N > Max",
        arguments: "Type, G, N, Max",
    },
    Check {
        constraint: Constraint::WellFormedResponsible,
        about: "only a well-formed group is responsible for a scheme.",
        helpers: "",
        condition: "responsible(G, S) & not well_formed(G)",
        arguments: "G, S",
    },
];

pub(super) fn write(out: &mut Writer, specification: &Specification, group: &Group) {
    out.rules(include_str!("rules/group_state.npl"));

    out.heading("The specification");
    out.paragraph("The group's roles and subgroup types, and their bounds.");
    for listed in &group.roles {
        write_bounds(out, "nopl_role", &listed.role.term(), listed.cardinality);
    }
    for listed in &group.subgroups {
        write_bounds(out, "nopl_subgroup", &listed.group.term(), listed.cardinality);
    }
    write_compatibilities(out, specification, group);

    out.heading("Formation");
    out.gap();
    out.rules(include_str!("rules/group.npl"));

    out.heading("Constraints");
    constraints::write_lasting(out, specification, "group_id(This)", CHECKS);
}

pub(super) fn write_bounds(
    out: &mut Writer,
    predicate: &str,
    id: &guildhall_logic::Term,
    bounds: Cardinality,
) {
    let min = (bounds.min > 0).then(|| format!(" {predicate}_min({id}, {}).", bounds.min));
    let max = bounds.max.map(|max| format!(" {predicate}_max({id}, {max})."));
    emit!(out, "{predicate}({id}).{}{}", min.unwrap_or_default(), max.unwrap_or_default());
}

fn write_compatibilities(out: &mut Writer, specification: &Specification, group: &Group) {
    // Each type comes after its parent, so one pass backwards meets all the ancestors.
    let mut parent = group.parent.as_ref();
    let ancestors = specification.groups.iter().rev().filter(|other| {
        let found = parent == Some(&other.id);
        if found {
            parent = other.parent.as_ref();
        }
        found
    });
    let inherited = ancestors.flat_map(|ancestor| &ancestor.compatibilities);
    let all = group.compatibilities.iter().chain(inherited.filter(|relation| relation.extends_subgroups));
    for (position, relation) in all.enumerate() {
        if position == 0 {
            out.paragraph("The group's compatibilities, and those that it inherits. Each works both ways.");
        }
        emit!(out, "nopl_compatible({}, {}).", relation.from.term(), relation.to.term());
    }
}

//! Roles that nobody can play, and missions that cannot find their agents.

use foldhash::{HashMap, HashSet};

use super::enforces;
use super::goals::agents;
use crate::findings::{Finding, Findings, Quoted};
use crate::model::{Constraint, MissionId, RoleId, SchemeType, Specification};
use crate::read::Origins;

/// Counting who may take each mission is quadratic at worst; past this many steps it is given up.
const MOST_STEPS: usize = 20_000_000;

/// The role hierarchy by position, with what the groups offer.
struct Roles<'s> {
    positions: HashMap<&'s RoleId, usize>,
    /// The roles that extend each directly.
    extensions: Vec<Vec<usize>>,
    /// The most direct players of each in one root group and its subgroups; `None` if no group lists it.
    seats: Vec<Option<u64>>,
    steps: usize,
}

impl<'s> Roles<'s> {
    fn of(specification: &'s Specification) -> Self {
        let roles = &specification.roles;
        let positions: HashMap<_, _> = roles.iter().enumerate().map(|(at, role)| (&role.id, at)).collect();
        let mut extensions = vec![Vec::new(); roles.len()];
        for (at, role) in roles.iter().enumerate() {
            role.extends
                .iter()
                .filter_map(|id| positions.get(id))
                .for_each(|&parent| extensions[parent].push(at));
        }
        let most = |max: Option<u32>, constraint| {
            max.filter(|_| enforces(specification, constraint)).map_or(u64::MAX, u64::from)
        };
        let (mut seats, mut instances) = (vec![None::<u64>; roles.len()], HashMap::default());
        for group in &specification.groups {
            let count: u64 = instances.get(&group.id).copied().unwrap_or(1);
            for subgroup in &group.subgroups {
                let more =
                    count.saturating_mul(most(subgroup.cardinality.max, Constraint::SubgroupCardinality));
                let total = instances.entry(&subgroup.group).or_insert(0);
                *total = more.saturating_add(*total);
            }
            for offered in &group.roles {
                let Some(&at) = positions.get(&offered.role) else { continue };
                let more = count.saturating_mul(most(offered.cardinality.max, Constraint::RoleCardinality));
                seats[at] = Some(more.saturating_add(seats[at].unwrap_or(0)));
            }
        }
        Self { positions, extensions, seats, steps: 0 }
    }

    /// For each role, whether a group lists it or one that extends it.
    fn offered(&self) -> Vec<bool> {
        let mut offered: Vec<_> = self.seats.iter().map(Option::is_some).collect();
        for role in (0..offered.len()).rev() {
            offered[role] |= self.extensions[role].iter().any(|&extension| offered[extension]);
        }
        offered
    }

    /// How many agents can play one of `roles`, if that is fewer than `wanted`.
    fn shortfall(&mut self, mut roles: Vec<usize>, wanted: u64) -> Option<u64> {
        let (mut seen, mut seats) = (HashSet::default(), 0_u64);
        while let Some(role) = roles.pop().filter(|_| seats < wanted) {
            if seen.insert(role) {
                self.steps += 1 + self.extensions[role].len();
                if self.steps > MOST_STEPS {
                    return None;
                }
                seats = seats.saturating_add(self.seats[role].unwrap_or(0));
                roles.extend(&self.extensions[role]);
            }
        }
        (seats < wanted).then_some(seats)
    }
}

pub(super) fn lint(specification: &Specification, origins: &Origins<'_>, findings: &mut Findings) {
    let mut roles = Roles::of(specification);
    let listed_only = enforces(specification, Constraint::RoleInGroup);
    let offered = roles.offered();
    for (at, role) in
        specification.roles.iter().enumerate().skip(1).filter(|(at, _)| listed_only && !offered[*at])
    {
        let message =
            format!("no group offers the role {}, or one that extends it", Quoted(role.id.as_str()));
        findings.add(Finding::warning(origins.roles[at], message).hint("list it in the `roles` of a group"));
    }
    if !enforces(specification, Constraint::MissionPermission) {
        return;
    }

    let mut tied = HashMap::<(Option<&SchemeType>, &MissionId), HashSet<usize>>::default();
    for norm in &specification.norms {
        tied.entry((norm.scheme.as_ref(), &norm.mission))
            .or_default()
            .extend(roles.positions.get(&norm.role));
    }
    for (scheme, origins) in specification.schemes.iter().zip(&origins.schemes) {
        for (mission, &place) in scheme.missions.iter().zip(&origins.missions) {
            let keys = [(None, &mission.id), (Some(&scheme.id), &mission.id)];
            let takers: Vec<usize> = keys.iter().filter_map(|key| tied.get(key)).flatten().copied().collect();
            let (name, min) = (Quoted(mission.id.as_str()), u64::from(mission.cardinality.min));
            let (message, hint) = if takers.is_empty() {
                (format!("no role may take the mission {name}"), "add a norm that ties a role to it")
            } else if !listed_only {
                continue;
            } else if !takers.iter().any(|&role| offered[role]) {
                let message = format!("no role that a group offers may take the mission {name}");
                (message, "list one of its norms' roles in the `roles` of a group")
            } else if let Some(seats) = roles.shortfall(takers, min) {
                let needs = agents(min);
                let message = format!(
                    "the mission {name} needs {needs}, but a root group and its subgroups can supply only {seats}"
                );
                (message, "lower the mission's `min`, or raise the `max` of a role that may take it")
            } else {
                continue;
            };
            findings.add(Finding::warning(place, message).hint(hint));
        }
    }
}

//! Estimates how much of a specification its programs repeat.
//!
//! Each type's program has its own copy of what the types share, so a small file can stand for gigabytes.

use foldhash::HashMap;

use crate::model::{Condition, Scheme, Specification};

/// Roughly the bytes of NOPL for a fact and for a norm, besides the names in them.
const FACT: u64 = 40;
const NORM: u64 = 300;

fn length(text: &str) -> u64 {
    text.len() as u64
}

/// The estimate in bytes.
pub(super) fn estimate(specification: &Specification) -> u64 {
    let Specification { roles, groups, schemes, norms, npl_norms, .. } = specification;
    let mut by_mission = HashMap::<_, u64>::default();
    for norm in norms {
        let condition = match &norm.condition {
            Some(Condition::Formula(formula)) => length(&formula.text),
            _ => 0,
        };
        let size = NORM + length(norm.id.as_str()) + length(norm.role.as_str()) + condition;
        *by_mission.entry((norm.scheme.as_ref(), &norm.mission)).or_default() += size;
    }
    let own = |scheme: &Scheme| {
        let keys = scheme.missions.iter().flat_map(|it| [(None, &it.id), (Some(&scheme.id), &it.id)]);
        content(scheme) + keys.filter_map(|key| by_mission.get(&key)).sum::<u64>()
    };
    let sizes: HashMap<_, _> = schemes.iter().map(|scheme| (&scheme.id, own(scheme))).collect();
    let monitors = schemes.iter().filter_map(|scheme| sizes.get(scheme.monitoring_scheme.as_ref()?));

    let mut inherited = HashMap::default();
    for group in groups {
        let above: u64 = group.parent.as_ref().and_then(|parent| inherited.get(parent)).copied().unwrap_or(0);
        let passed_on = group.compatibilities.iter().filter(|it| it.extends_subgroups);
        let added: u64 = passed_on.map(|it| FACT + length(it.from.as_str()) + length(it.to.as_str())).sum();
        inherited.insert(&group.id, above + added);
    }

    let hierarchy: u64 = roles.iter().map(|role| FACT + length(role.id.as_str())).sum();
    let npl: u64 = npl_norms.iter().map(|text| length(text)).sum();
    let shared = hierarchy * (groups.len() + schemes.len()) as u64 + npl * schemes.len() as u64;
    sizes
        .values()
        .chain(monitors)
        .chain(inherited.values())
        .fold(shared, |sum, size| sum.saturating_add(*size))
}

/// A scheme's goals and missions. Each goal of a report carries the `when` that it inherits.
fn content(scheme: &Scheme) -> u64 {
    let goals = scheme.goals.iter().map(|goal| {
        let when =
            goal.duty.as_ref().and_then(|duty| duty.when.as_ref()).map_or(0, |when| length(&when.text));
        FACT * (1 + goal.depends_on.len() as u64) + length(goal.id.as_str()) + when
    });
    let missions =
        scheme.missions.iter().map(|it| (FACT + length(it.id.as_str())) * (1 + it.goals.len() as u64));
    goals.chain(missions).sum()
}

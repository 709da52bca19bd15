//! Conditions that name a role, mission or goal that the specification does not have.

use foldhash::HashSet;
use guildhall_logic::Term;

use crate::findings::{Finding, Findings, Quoted};
use crate::model::Specification;
use crate::read::Origins;

/// Which argument of a scheme's predicate is an id, and of what.
fn id_in(literal: &Term) -> Option<(&'static str, &Term)> {
    Some(match (literal.functor()?.as_str(), literal.args()) {
        ("play" | "fplay", [_, role, _]) => ("role", role),
        ("committed", [_, mission, _])
        | ("mplayers", [mission, _, _])
        | ("mission_accomplished", [_, mission]) => ("mission", mission),
        ("satisfied" | "failed" | "released" | "enabled", [_, goal]) | ("done", [_, goal, _]) => {
            ("goal", goal)
        }
        _ => return None,
    })
}

pub(super) fn lint(specification: &Specification, origins: &Origins<'_>, findings: &mut Findings) {
    let mut known: HashSet<_> = specification.roles.iter().map(|role| ("role", role.id.as_str())).collect();
    for scheme in &specification.schemes {
        known.extend(scheme.missions.iter().map(|mission| ("mission", mission.id.as_str())));
        known.extend(scheme.goals.iter().map(|goal| ("goal", goal.id.as_str())));
    }
    for (formula, node, key) in &origins.formulas {
        let Some(value) = node.get(*key) else { continue };
        let ids = formula
            .term
            .parts()
            .filter_map(id_in)
            .filter_map(|(kind, id)| Some((kind, id.as_atom()?.as_str())));
        let mut seen = HashSet::default();
        for (kind, id) in ids.filter(|id| !known.contains(id) && seen.insert(*id)) {
            let hint =
                findings.did_you_mean(id, known.iter().filter(|known| known.0 == kind).map(|known| known.1));
            let message = format!("the condition names the {kind} {}, and there is none", Quoted(id));
            findings.add(Finding::warning(value.place, message).maybe_hint(hint));
        }
    }
}

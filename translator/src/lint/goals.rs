//! Goals that can never be satisfied.

use super::enforces;
use crate::findings::{Finding, Findings, Place, Quoted};
use crate::model::{Constraint, GoalKind, Scheme, Specification};

pub(super) fn lint(
    specification: &Specification,
    scheme: &Scheme,
    places: &[Place],
    findings: &mut Findings,
) {
    // The most agents that can be committed to each goal; `None` if no mission has it.
    let mut achievers = vec![None::<u64>; scheme.goals.len()];
    for mission in &scheme.missions {
        let bounded =
            mission.cardinality.max.filter(|_| enforces(specification, Constraint::MissionCardinality));
        for goal in &mission.goals {
            let most = achievers[goal.get()].get_or_insert(0);
            *most = most.saturating_add(bounded.map_or(u64::MAX, u64::from));
        }
    }
    let needs_commitment = enforces(specification, Constraint::AchieveNotCommitted);
    for ((goal, &place), achievers) in scheme.goals.iter().zip(places).zip(achievers) {
        let name = Quoted(goal.id.as_str());
        let needed = goal.min.or((goal.kind == GoalKind::Achievement).then_some(1)).map(u64::from);
        let (message, hint) = match (needed, achievers, &goal.plan) {
            (Some(0), _, None) => (
                format!("the leaf goal {name} has a `min` of 0, so it is never enabled or satisfied"),
                "leave `min` out, or give the goal a plan",
            ),
            (None, None, None) => (
                format!("the leaf goal {name} is in no mission, so it is never satisfied"),
                "add it to a mission",
            ),
            (Some(1..), None, _) if needs_commitment && goal.kind == GoalKind::Achievement => (
                format!("nobody can achieve the achievement goal {name}: it is in no mission"),
                "add it to a mission, or leave `type` and `min` out so that a plan satisfies it",
            ),
            (Some(needed @ 1..), None, _) if needs_commitment => (
                format!(
                    "nobody can achieve the goal {name}: it has a `min` of {needed} and is in no mission"
                ),
                "add it to a mission, or leave `min` out so that a plan satisfies it",
            ),
            (needed, Some(most), _) if needs_commitment && needed.unwrap_or(1) > most => (
                format!(
                    "the goal {name} must be achieved by {}, but its missions take at most {most}",
                    agents(needed.unwrap_or(1))
                ),
                "lower the goal's `min`, or raise a mission's `max`",
            ),
            _ => continue,
        };
        findings.add(Finding::warning(place, message).hint(hint));
    }
}

pub(super) fn agents(count: u64) -> String {
    format!("{count} agent{}", if count == 1 { "" } else { "s" })
}

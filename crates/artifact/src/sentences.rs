//! Refusals as sentences for people.

use guildhall_logic::{Symbol, Term};

/// The arguments of a built-in constraint's reason.
fn words(norm: &Symbol, reason: &Term) -> Option<Vec<String>> {
    let word = |term: &Term| term.as_atom().map_or_else(|| term.to_string(), ToString::to_string);
    (reason.functor() == Some(norm)).then(|| reason.args().iter().map(word).collect())
}

fn count(number: &str, noun: &str) -> String {
    format!("{number} {noun}{}", if number == "1" { "" } else { "s" })
}

/// The sentence for something in the present state that a changed specification would not allow.
pub(crate) fn obstacle(norm: &Symbol, reason: &Term) -> Option<String> {
    Some(match (norm.as_str(), &words(norm, reason)?[..]) {
        ("type_in_use", [kind, artifact]) => format!("{artifact} is of type {kind}, which would be gone"),
        ("mission_in_use", [agent, mission, scheme]) => {
            format!("{agent} is committed to mission {mission} in {scheme}, which would be gone")
        }
        ("fact_in_use", [fact, scheme]) => {
            format!("{fact} was added to {scheme}, whose program would state or derive it")
        }
        ("role_in_group", [agent, role, group]) => {
            format!("{agent} plays {role} in {group}, which would have no such role")
        }
        ("role_cardinality", [role, group, players, max]) => {
            format!("role {role} in {group} has {}, and its maximum would be {max}", count(players, "player"))
        }
        ("role_compatibility", [agent, one, other, group]) => {
            format!("{agent} plays both {one} and {other} in {group}, which would not be compatible")
        }
        ("subgroup_in_group", [child, kind, group]) => {
            format!("{child} is of type {kind}, and its parent {group} would take no subgroup of that type")
        }
        ("subgroup_cardinality", [kind, group, groups, max]) => {
            format!(
                "{group} has {} of type {kind}, and the maximum would be {max}",
                count(groups, "subgroup")
            )
        }
        ("mission_permission", [agent, mission, scheme]) => {
            format!("{agent} is committed to {mission} in {scheme}, and would have no role that permits it")
        }
        ("mission_cardinality", [mission, scheme, agents, max]) => {
            format!(
                "mission {mission} in {scheme} has {}, and its maximum would be {max}",
                count(agents, "agent")
            )
        }
        ("mission_left", [agent, mission, scheme]) => {
            format!("{agent} has left mission {mission} in {scheme}, which would no longer be accomplished")
        }
        _ => return constraint(norm, reason),
    })
}

/// The sentence for the reason of a built-in constraint.
pub(crate) fn constraint(norm: &Symbol, reason: &Term) -> Option<String> {
    let words = words(norm, reason)?;
    Some(match (norm.as_str(), &words[..]) {
        ("role_in_group", [_, role, group]) => format!("group {group} has no role {role}"),
        ("role_cardinality", [role, group, _, max]) => {
            format!("role {role} in {group} already has its maximum of {}", count(max, "player"))
        }
        ("role_compatibility", [agent, one, other, group]) => {
            format!("{agent} cannot play both {one} and {other} in {group}: the roles are not compatible")
        }
        ("subgroup_in_group", [child, kind, group]) => {
            format!("{child} is of type {kind}, and {group} takes no subgroup of that type")
        }
        ("subgroup_cardinality", [kind, group, _, max]) => {
            format!("{group} already has its maximum of {} of type {kind}", count(max, "subgroup"))
        }
        ("well_formed_responsible", [group, scheme]) => {
            format!("group {group} would be responsible for {scheme} without being well formed")
        }
        ("mission_permission", [agent, mission, scheme]) => format!(
            "to be committed to {mission}, {agent} needs a role that permits it, in a group responsible for {scheme}"
        ),
        ("mission_cardinality", [mission, scheme, _, max]) => {
            format!("mission {mission} in {scheme} already has its maximum of {}", count(max, "agent"))
        }
        ("mission_left", [agent, mission, scheme]) => {
            format!("{agent} cannot leave mission {mission} in {scheme} before it is accomplished")
        }
        ("ach_not_committed_goal", [scheme, goal, agent]) => {
            format!("{agent} is committed to no mission of {scheme} that has goal {goal}")
        }
        ("ach_not_enabled_goal", [scheme, goal, _]) => {
            format!("goal {goal} in {scheme} cannot be achieved, because it is not enabled")
        }
        ("fail_not_enabled_goal", [scheme, goal]) => {
            format!("goal {goal} in {scheme} cannot fail, because it is not enabled")
        }
        ("exc_unknown", [scheme, report]) => format!("scheme {scheme} has no report {report}"),
        ("exc_agent_not_allowed", [scheme, report, agent]) => {
            format!(
                "{agent} is committed to no mission of {scheme} that has a goal to make report {report} in this way"
            )
        }
        ("exc_condition_not_holding", [scheme, report]) => {
            format!("the condition of the policy of report {report} does not hold in {scheme}")
        }
        ("exc_arg_missing", [_, report, name, arity]) => {
            format!("report {report} needs an argument {name}/{arity}")
        }
        ("exc_arg_unknown", [_, report, name, arity]) => {
            format!("report {report} takes no argument {name}/{arity}")
        }
        ("exc_arg_not_ground", [_, report, name, arity]) => {
            format!("argument {name}/{arity} of report {report} has a variable in it")
        }
        ("ach_thr_goal_exc_not_raised", [scheme, goal, report, agent]) => {
            format!("{agent} must raise {report} before achieving goal {goal} in {scheme}")
        }
        _ => return None,
    })
}

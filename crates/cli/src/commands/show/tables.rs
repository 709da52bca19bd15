//! State as text for people.

use std::collections::HashMap;

use guildhall_client::v1::{self, artifact::State, instance::Deadline};
use prost_types::Timestamp;

use super::Contents;
use crate::output::count;
use crate::phrases::{formation, time, time_until, word};
use crate::table::Table;

/// How many names one cell lists; `--facts` and `--json` have them all.
const LISTED: usize = 12;

pub(super) fn organisation(organisation: &v1::Organisation) -> String {
    let artifacts = count(organisation.artifact_count as usize, "artifact");
    let (id, owner, clock) =
        (&organisation.id, &organisation.owner, word(organisation.clock().as_str_name()));
    format!(
        "organisation {id}: owned by {owner}, {artifacts}, {clock} clock at {}\n",
        time(organisation.time)
    )
}

pub(super) fn artifact(artifact: &v1::Artifact, contents: &Contents, now: Option<Timestamp>) -> String {
    let (summary, tables) = match &artifact.state {
        Some(State::Group(state)) => group(state),
        Some(State::Scheme(state)) => scheme(state),
        Some(State::Norms(state)) => norms(state),
        Some(State::Institution(state)) => institution(state, &contents.facts),
        Some(State::Scene(state)) => scene(state),
        None => Default::default(),
    };
    let of_type = if artifact.r#type.is_empty() { String::new() } else { format!(" ({})", artifact.r#type) };
    let summary: Vec<_> = [format!("owned by {}", artifact.owner)].into_iter().chain(summary).collect();

    // The other facts are in the tables already.
    let facts =
        contents.facts.iter().filter(|fact| matches!(fact.kind, None | Some(v1::fact::Kind::Sanction(_))));
    let facts = Table::new(["FACT"], facts.map(|fact| [fact.term.clone()]));
    let instances = contents.instances.iter().map(|instance| {
        let deadline = match &instance.deadline {
            Some(Deadline::DeadlineTime(due)) => format!("in {}", time_until(*due, now)),
            Some(Deadline::DeadlineCondition(formula)) => format!("when {formula}"),
            None => "never".to_owned(),
        };
        let modality = word(instance.modality().as_str_name());
        [instance.addressee.clone(), modality, instance.aim.clone(), deadline, instance.norm.clone()]
    });
    let instances = Table::new(["AGENT", "MODALITY", "AIM", "DEADLINE", "NORM"], instances);
    let kind = word(artifact.kind().as_str_name());
    format!("{kind} {}{of_type}: {}\n{tables}{facts}{instances}", artifact.id, summary.join("; "))
}

fn group(group: &v1::GroupState) -> (Vec<String>, String) {
    let summary = [
        Some(formation(group.well_formed).to_owned()),
        (!group.parent.is_empty()).then(|| format!("subgroup of {}", group.parent)),
        clause("responsible for", &group.schemes),
        clause("waiting to be responsible for", &group.pending_schemes),
        clause("violates", &group.violations),
    ];
    let roles = group.roles.iter().map(|role| members(&role.id, role.cardinality, &role.players));
    let roles = Table::new(["ROLE", "TAKES", "PLAYERS"], roles);
    let subgroups = group.subgroups.iter().map(|kind| members(&kind.r#type, kind.cardinality, &kind.groups));
    let subgroups = Table::new(["SUBGROUP TYPE", "TAKES", "GROUPS"], subgroups);
    (summary.into_iter().flatten().collect(), format!("{roles}{subgroups}"))
}

fn scheme(scheme: &v1::SchemeState) -> (Vec<String>, String) {
    let summary = [
        Some(if scheme.finished { "finished" } else { formation(scheme.well_formed) }.to_owned()),
        clause("in the care of", &scheme.groups).or(Some("no group is responsible".to_owned())),
        clause("violates", &scheme.violations),
    ];
    let missions = scheme.missions.iter().map(|mission| {
        let [id, takes, agents] = members(&mission.id, mission.cardinality, &mission.agents);
        [
            id,
            takes,
            if mission.accomplished { format!("{} (accomplished)", list(&mission.agents)) } else { agents },
        ]
    });
    let missions = Table::new(["MISSION", "TAKES", "AGENTS"], missions);

    let mut depths = HashMap::<_, usize>::new();
    let goals = scheme.goals.iter().map(|goal| {
        let depth = depths.get(&goal.parent).map_or(0, |depth| depth + 1);
        depths.insert(&goal.id, depth);
        let arguments: Vec<_> =
            goal.arguments.iter().map(|bound| format!("{}={}", bound.name, bound.value)).collect();
        let arguments =
            if arguments.is_empty() { String::new() } else { format!("({})", arguments.join(", ")) };
        let name = format!("{}{}{arguments}", "  ".repeat(depth), goal.id);
        [name, word(goal.status().as_str_name()), list(&goal.done_by)]
    });
    let goals = Table::new(["GOAL", "STATUS", "DONE BY"], goals);

    let report =
        |report: &v1::ReportState| [report.id.clone(), report.agent.clone(), report.arguments.join(", ")];
    let exceptions =
        Table::new(["EXCEPTION", "RAISED BY", "ARGUMENTS"], scheme.exceptions.iter().map(report));
    let accounts = Table::new(["ACCOUNT", "GIVEN BY", "ARGUMENTS"], scheme.accounts.iter().map(report));
    (summary.into_iter().flatten().collect(), format!("{missions}{goals}{exceptions}{accounts}"))
}

fn norms(norms: &v1::NormsState) -> (Vec<String>, String) {
    let writers = match &norms.writers {
        Some(writers) if writers.anyone => Some("anyone may change its facts".to_owned()),
        Some(writers) if !writers.agents.is_empty() => clause("its facts may be changed by", &writers.agents),
        _ => Some("only owners may change its facts".to_owned()),
    };
    ([clause("runs", &norms.programs), writers].into_iter().flatten().collect(), String::new())
}

fn institution(institution: &v1::InstitutionState, facts: &[v1::Fact]) -> (Vec<String>, String) {
    let agents =
        institution.agent_count.map_or("any agent".to_owned(), |number| count(number as usize, "agent"));
    let summary = [
        Some(format!("runs {}", institution.program)),
        Some(format!("open to {agents}")),
        clause("norms in force:", &institution.norms),
    ];
    let actions = Table::new(["ACTION"], institution.actions.iter().map(|action| [action.clone()]));
    let instances = facts.iter().filter_map(|fact| match &fact.kind {
        Some(v1::fact::Kind::NormInstance(instance)) => {
            let v1::fact::NormInstance { label, aim, deadline_condition, .. } = instance.clone();
            Some([label, word(instance.modality().as_str_name()), aim, deadline_condition])
        }
        _ => None,
    });
    let instances = Table::new(["NORM", "MODALITY", "AIM", "DEADLINE"], instances);
    (summary.into_iter().flatten().collect(), format!("{actions}{instances}"))
}

fn scene(scene: &v1::SceneState) -> (Vec<String>, String) {
    let millis = |length| std::time::Duration::try_from(length).unwrap_or_default().as_millis() as u64;
    let timer = scene
        .round_length
        .map(|length| format!("a round lasts {}", guildhall_logic::format_duration(millis(length))));
    let round = format!("in round {} since time {}", scene.round, scene.age.map_or(0, millis));
    ([format!("runs {}", scene.program), round].into_iter().chain(timer).collect(), String::new())
}

fn members(id: &str, cardinality: Option<v1::Cardinality>, names: &[String]) -> [String; 3] {
    let v1::Cardinality { min, max } = cardinality.unwrap_or_default();
    let takes = match max {
        Some(max) if max == min => min.to_string(),
        Some(max) => format!("{min} to {max}"),
        None if min == 0 => "any".to_owned(),
        None => format!("{min} or more"),
    };
    let members = match (min as usize).saturating_sub(names.len()) {
        0 => list(names),
        missing => format!("{} (needs {missing} more)", list(names)).trim_start().to_owned(),
    };
    [id.to_owned(), takes, members]
}

fn clause(lead: &str, names: &[String]) -> Option<String> {
    (!names.is_empty()).then(|| format!("{lead} {}", list(names)))
}

fn list(names: &[String]) -> String {
    match names.split_at_checked(LISTED) {
        Some((first, rest)) if !rest.is_empty() => format!("{} and {} more", first.join(", "), rest.len()),
        _ => names.join(", "),
    }
}

//! The organisation in sentences. Free text is quoted and escaped, so that it cannot pass for a line of ours.

use guildhall_client::v1::instance::{Deadline, Task};
use guildhall_client::v1::{self, Modality, artifact::State, change::Event};
use guildhall_logic::format_duration;
use prost_types::Timestamp;
use serde_json::json;

use super::tools::TOOLS;
use crate::phrases::{formation, word};

/// A model's context is small, and an organisation need not be.
pub(super) const MOST_LINES: usize = 100;
const LONGEST_LINE: usize = 4000;

/// A heading with its items, or `none` if there are no items.
pub(super) fn list(heading: &str, items: impl IntoIterator<Item = String>, none: &str) -> String {
    let mut items = items.into_iter();
    let mut lines: Vec<_> = items.by_ref().take(MOST_LINES).map(|item| format!("- {}", cut(item))).collect();
    match items.count() {
        0 if lines.is_empty() => return none.to_owned(),
        0 => {}
        more => lines.push(format!("and {more} more.")),
    }
    format!("{heading}\n{}", lines.join("\n"))
}

fn cut(mut line: String) -> String {
    if let Some((end, _)) = line.char_indices().nth(LONGEST_LINE) {
        line.replace_range(end.., "… (cut short)");
    }
    line
}

pub(super) fn paragraphs(parts: impl IntoIterator<Item = String>) -> String {
    parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join("\n\n")
}

pub(super) fn sentence(text: &str) -> String {
    let end = if text.ends_with(['.', '?']) { "" } else { "." };
    cut(format!("{text}{end}"))
}

/// A call of one of the tools, with its leading arguments, as the model should make it.
fn call(tool: &str, values: &[serde_json::Value]) -> Option<String> {
    let tool = TOOLS.iter().find(|each| each.name == tool)?;
    let pairs =
        tool.parameters.iter().zip(values).map(|(parameter, value)| format!("{}={value}", parameter.name));
    Some(format!("{}({})", tool.name, pairs.collect::<Vec<_>>().join(", ")))
}

/// `None` for a move that no tool makes.
pub(super) fn option(step: &v1::Move) -> Option<String> {
    let mut values = vec![json!(step.artifact), json!(step.target)];
    values.extend((!step.arguments.is_empty()).then(|| json!(step.arguments)));
    call(&step.operation.replace('-', "_"), &values)
}

/// What is known of a scheme's goals: their descriptions and their arguments.
pub(super) struct Goals<'a> {
    types: Vec<&'a v1::SchemeSpecification>,
    states: &'a [v1::GoalState],
}

impl<'a> Goals<'a> {
    pub(super) fn of(specification: &'a v1::Specification, artifact: &'a v1::Artifact) -> Self {
        let find = |id: &str| specification.schemes.iter().find(|scheme| scheme.id == id);
        let own = find(&artifact.r#type);
        let types = own.into_iter().chain(own.and_then(|own| find(&own.monitoring_scheme))).collect();
        let states = if let Some(State::Scheme(scheme)) = &artifact.state { &scheme.goals[..] } else { &[] };
        Self { types, states }
    }

    /// The goal's id, with its description and arguments in brackets.
    fn title(&self, id: &str) -> String {
        let goal = self.types.iter().flat_map(|scheme| &scheme.goals).find(|goal| goal.id == id);
        let description = goal.map(|goal| &goal.description).filter(|text| !text.is_empty());
        let arguments = self.states.iter().filter(|goal| goal.id == id).flat_map(|goal| &goal.arguments);
        let notes: Vec<_> = (description.map(|text| json!(text).to_string()).into_iter())
            .chain(arguments.map(|argument| format!("{} = {}", argument.name, argument.value)))
            .collect();
        if notes.is_empty() { id.to_owned() } else { format!("{id} ({})", notes.join("; ")) }
    }

    fn of_mission(&self, id: &str) -> String {
        let mission = self.types.iter().flat_map(|scheme| &scheme.missions).find(|mission| mission.id == id);
        let goals = mission.map(|mission| &mission.goals).filter(|goals| !goals.is_empty());
        goals.map(|goals| format!(" (goals: {})", goals.join(", "))).unwrap_or_default()
    }
}

pub(super) fn instance(instance: &v1::Instance, goals: &Goals<'_>, now: Option<Timestamp>) -> String {
    let verb = match instance.modality() {
        Modality::Permission => "may",
        Modality::Prohibition => "must not",
        Modality::Obligation | Modality::Unspecified => "must",
    };
    let who = if instance.agent.is_empty() { "Any agent" } else { "You" };
    let (what, how) = match &instance.task {
        Some(Task::Commit(v1::instance::Commit { scheme, mission })) => (
            format!("commit to mission {mission}{} in scheme {scheme}", goals.of_mission(mission)),
            call("commit_mission", &[json!(scheme), json!(mission)]).map(|call| format!(" Call {call}.")),
        ),
        Some(Task::Achieve(v1::instance::Achieve { scheme, goal })) => (
            format!("achieve goal {} in scheme {scheme}", goals.title(goal)),
            call("goal_achieved", &[json!(scheme), json!(goal)])
                .map(|call| format!(" When it is done, call {call}.")),
        ),
        None => (format!("bring about {} in {}", instance.aim, instance.artifact), None),
    };
    let is_prohibition = instance.modality() == Modality::Prohibition;
    let when = match (&instance.deadline, now) {
        (Some(Deadline::DeadlineTime(time)), Some(now)) => {
            let span = if is_prohibition { "for" } else { "within" };
            format!(", {span} {}", time_left(time.seconds.saturating_sub(now.seconds)))
        }
        (Some(Deadline::DeadlineTime(time)), None) => format!(", before {time}"),
        (Some(Deadline::DeadlineCondition(formula)), _) => format!(", before {formula} holds"),
        (None, _) => String::new(),
    };
    let how = how.filter(|_| !is_prohibition).unwrap_or_default();
    format!("{who} {verb} {what}{when}, by norm {}.{how}", instance.norm)
}

/// Rounded down, so that the time is never less than it says.
fn time_left(seconds: i64) -> String {
    let seconds = u64::try_from(seconds).unwrap_or_default();
    let unit = [86_400, 3_600, 60].into_iter().find(|unit| seconds >= 2 * unit).unwrap_or(1);
    format_duration((seconds / unit * unit).saturating_mul(1000))
}

/// A change that an agent should hear of after its own operation. Others' obligations are their affair.
pub(super) fn change(change: &v1::Change, agent: &str) -> Option<String> {
    Some(match change.event.as_ref()? {
        Event::FactAdded(fact) => format!("now {}", fact.term),
        Event::FactRemoved(fact) => format!("no longer {}", fact.term),
        Event::InstanceEnded(ended) => {
            let instance = ended.instance.as_ref().filter(|instance| instance.agent == agent)?;
            let (modality, outcome) =
                (word(instance.modality().as_str_name()), word(ended.outcome().as_str_name()));
            format!("your {modality} {} is {outcome}", instance.aim)
        }
        Event::Violation(violation) => format!("norm {} is violated: {}", violation.norm, violation.reason),
        _ => return None,
    })
}

pub(super) fn summary(artifact: &v1::Artifact) -> String {
    let state = match &artifact.state {
        Some(State::Scheme(scheme)) if scheme.finished => "finished",
        Some(State::Scheme(scheme)) => formation(scheme.well_formed),
        Some(State::Group(group)) => formation(group.well_formed),
        _ => {
            return format!(
                "{} {}, owned by {}",
                word(artifact.kind().as_str_name()),
                artifact.id,
                artifact.owner
            );
        }
    };
    let v1::Artifact { id, r#type, owner, .. } = artifact;
    format!("{} {id} of type {type}, owned by {owner}: {state}", word(artifact.kind().as_str_name()))
}

fn places(cardinality: Option<v1::Cardinality>, agents: &[String]) -> String {
    let bounds = match cardinality.unwrap_or_default() {
        v1::Cardinality { min, max: Some(max) } if min == max => format!("exactly {min}"),
        v1::Cardinality { min, max: Some(max) } => format!("{min} to {max}"),
        v1::Cardinality { min, max: None } => format!("{min} or more"),
    };
    format!("takes {bounds}, has {}", if agents.is_empty() { "none".to_owned() } else { agents.join(", ") })
}

pub(super) fn group(group: &v1::GroupState) -> String {
    let roles =
        group.roles.iter().map(|role| format!("{}: {}", role.id, places(role.cardinality, &role.players)));
    let subgroups =
        group.subgroups.iter().map(|of| format!("{}: {}", of.r#type, places(of.cardinality, &of.groups)));
    paragraphs([
        list("Roles:", roles, ""),
        list("Subgroups:", subgroups, ""),
        list("Responsible for:", group.schemes.iter().cloned(), ""),
        list("Broken constraints:", group.violations.iter().cloned(), ""),
    ])
}

pub(super) fn scheme(scheme: &v1::SchemeState, goals: &Goals<'_>) -> String {
    let missions = scheme.missions.iter().map(|mission| {
        format!(
            "{}{}: {}",
            mission.id,
            goals.of_mission(&mission.id),
            places(mission.cardinality, &mission.agents)
        )
    });
    let lines = scheme.goals.iter().map(|goal| {
        let parent =
            if goal.parent.is_empty() { String::new() } else { format!(", part of {}", goal.parent) };
        let done = if goal.done_by.is_empty() {
            String::new()
        } else {
            format!(", done by {}", goal.done_by.join(", "))
        };
        format!("{}{parent}: {}{done}", goals.title(&goal.id), word(goal.status().as_str_name()))
    });
    let report = |report: &v1::ReportState| {
        format!("{} from {}: [{}]", report.id, report.agent, report.arguments.join(","))
    };
    paragraphs([
        list("Responsible groups:", scheme.groups.iter().cloned(), "No group is responsible for it."),
        list("Missions:", missions, ""),
        list("Goals:", lines, ""),
        list("Exceptions raised:", scheme.exceptions.iter().map(report), ""),
        list("Accounts given:", scheme.accounts.iter().map(report), ""),
        list("Broken constraints:", scheme.violations.iter().cloned(), ""),
    ])
}

//! What a drawing says, whatever its format: titled forests of labelled boxes.

use std::collections::{HashMap, HashSet};

use guildhall_logic::format_duration;
use guildhall_translator::model::{
    Cardinality, Condition, DEFAULT_TIME_LIMIT, DutyKind, Goal, GoalKind, Group, MissionId, Norm, NormKind,
    PlanOperator, ROOT_ROLE, RoleId, Scheme, Specification,
};

/// A box stays readable, and a drawing stays proportional to its file.
const MOST_NOTES: usize = 12;
const LONGEST_NOTE: usize = 64;

pub(super) struct Diagram {
    pub(super) title: String,
    pub(super) sections: Vec<Section>,
}

pub(super) struct Section {
    pub(super) title: String,
    /// Each after its parent, and after its elder siblings.
    pub(super) nodes: Vec<Node>,
}

pub(super) struct Node {
    pub(super) kind: Kind,
    pub(super) parent: Option<usize>,
    pub(super) name: String,
    pub(super) notes: Vec<String>,
}

#[derive(Clone, Copy)]
pub(super) enum Kind {
    Group,
    Role,
    Plan,
    Goal,
    Mission,
}

impl Kind {
    pub(super) const ALL: [Self; 5] = [Self::Group, Self::Role, Self::Plan, Self::Goal, Self::Mission];

    /// Its name, its fill and its outline.
    pub(super) fn look(self) -> (&'static str, &'static str, &'static str) {
        match self {
            Self::Group => ("group", "#e6edfb", "#4a68b0"),
            Self::Role => ("role", "#f4f7fd", "#8ea3d2"),
            Self::Plan => ("plan", "#e3f3ea", "#35805a"),
            Self::Goal => ("goal", "#f5fbf7", "#84b59b"),
            Self::Mission => ("mission", "#fdf4e0", "#b98a2c"),
        }
    }
}

impl Diagram {
    pub(super) fn of(specification: &Specification) -> Self {
        let norms = norms_by_mission(specification);
        let mut sections = vec![groups(specification), roles(specification)];
        for scheme in &specification.schemes {
            sections.extend([goals(scheme), missions(scheme, &norms)]);
        }
        Self::new(specification, sections)
    }

    pub(super) fn of_scheme(specification: &Specification, scheme: &Scheme) -> Self {
        Self::new(specification, vec![goals(scheme), missions(scheme, &norms_by_mission(specification))])
    }

    fn new(specification: &Specification, mut sections: Vec<Section>) -> Self {
        sections.retain(|section| !section.nodes.is_empty());
        Self { title: printable(specification.id.as_str()).collect(), sections }
    }
}

impl Section {
    fn new(title: &str) -> Self {
        Self { title: printable(title).collect(), nodes: Vec::new() }
    }

    fn add(&mut self, kind: Kind, parent: Option<usize>, name: &str, notes: Vec<String>) -> usize {
        self.nodes.push(Node { kind, parent, name: printable(name).collect(), notes: brief(notes) });
        self.nodes.len() - 1
    }
}

fn groups(specification: &Specification) -> Section {
    let mut section = Section::new("Groups");
    let mut listed = HashMap::new();
    for group in &specification.groups {
        let place: Option<(usize, Cardinality)> = listed.get(&group.id).copied();
        let note =
            place.map_or_else(|| "group".to_owned(), |(_, count)| format!("subgroup, {}", bounds(count)));
        let node = section.add(Kind::Group, place.map(|(parent, _)| parent), group.id.as_str(), vec![note]);
        listed.extend(group.subgroups.iter().map(|subgroup| (&subgroup.group, (node, subgroup.cardinality))));

        let mut relations: HashMap<&RoleId, Vec<String>> = group
            .roles
            .iter()
            .map(|role| (&role.role, vec![format!("role, {}", bounds(role.cardinality))]))
            .collect();
        for (from, relation) in relations_in(group) {
            match relations.get_mut(from) {
                Some(notes) => notes.push(relation),
                // A relation of an abstract role has no box of its own here.
                None => section.nodes[node].notes.push(format!("{from}: {relation}")),
            }
        }
        section.nodes[node].notes = brief(std::mem::take(&mut section.nodes[node].notes));
        for role in &group.roles {
            section.add(
                Kind::Role,
                Some(node),
                role.role.as_str(),
                relations.remove(&role.role).unwrap_or_default(),
            );
        }
    }
    section
}

fn relations_in(group: &Group) -> impl Iterator<Item = (&RoleId, String)> {
    let links = group.links.iter().map(|link| (link.kind.as_str(), &link.relation));
    links.chain(group.compatibilities.iter().map(|relation| ("compatible", relation))).map(
        |(kind, relation)| {
            (
                &relation.from,
                format!("{kind} {} {}", if relation.bidirectional { '↔' } else { '→' }, relation.to),
            )
        },
    )
}

/// Each role under the first that it extends. Roles that neither extend nor are extended are left out.
fn roles(specification: &Specification) -> Section {
    let mut section = Section::new("Role inheritance");
    let extended: HashSet<_> = specification.roles.iter().flat_map(|role| &role.extends).collect();
    let mut nodes = HashMap::new();
    for role in specification.roles.iter().filter(|role| role.id.as_str() != ROOT_ROLE) {
        let mut parents = role.extends.iter().filter(|parent| parent.as_str() != ROOT_ROLE);
        let parent = parents.next().and_then(|parent| nodes.get(parent).copied());
        if parent.is_some() || extended.contains(&role.id) {
            let notes = parents.map(|other| format!("also extends {other}")).collect();
            nodes.insert(&role.id, section.add(Kind::Role, parent, role.id.as_str(), notes));
        }
    }
    section
}

fn goals(scheme: &Scheme) -> Section {
    let mut section = Section::new(&format!("Goals of {}", scheme.id));
    let mut missions = vec![Vec::new(); scheme.goals.len()];
    for mission in &scheme.missions {
        mission.goals.iter().for_each(|goal| missions[goal.get()].push(format!("mission {}", mission.id)));
    }
    let reports = scheme.policies.iter().flat_map(|policy| &policy.reports).flat_map(|report| &report.goals);
    let mut pending: Vec<_> = reports.rev().chain([&scheme.root]).map(|goal| (*goal, None, None)).collect();
    let mut drawn = HashSet::new();
    while let Some((index, parent, step)) = pending.pop() {
        let goal = &scheme[index];
        let name = step.map_or_else(|| goal.id.to_string(), |step: usize| format!("{step}. {}", goal.id));
        // A goal that several plans have is drawn in full once, or the tree could grow exponentially.
        if !drawn.insert(index) {
            section.add(Kind::Goal, parent, &name, vec!["as above".to_owned()]);
            continue;
        }
        let notes = goal_notes(scheme, goal, std::mem::take(&mut missions[index.get()]));
        let node =
            section.add(if goal.plan.is_some() { Kind::Plan } else { Kind::Goal }, parent, &name, notes);
        if let Some(plan) = &goal.plan {
            let numbered = plan.operator == PlanOperator::Sequence;
            let subgoals = plan.subgoals.iter().enumerate().rev();
            pending.extend(subgoals.map(|(at, goal)| (*goal, Some(node), numbered.then_some(at + 1))));
        }
    }
    section
}

fn goal_notes(scheme: &Scheme, goal: &Goal, missions: Vec<String>) -> Vec<String> {
    let mut notes = Vec::from_iter(goal.description.iter().map(|text| format!("“{text}”")));
    if let Some(duty) = goal.duty.as_ref().filter(|_| goal.parent.is_none()) {
        let part = match duty.kind {
            DutyKind::Raise => "raises",
            DutyKind::Handle => "handles",
            DutyKind::Context => "prepares for",
            DutyKind::Requesting => "requests",
            DutyKind::Accounting => "gives",
            DutyKind::Treatment => "treats",
        };
        let policy = &scheme.policies[duty.policy];
        notes.push(format!("{part} {}, about {}", policy.reports[duty.report].id, scheme[policy.target].id));
    }
    let operator = goal.plan.as_ref().map(|plan| match plan.operator {
        PlanOperator::Sequence => "sequence",
        PlanOperator::Parallel => "parallel",
        PlanOperator::Choice => "choice",
    });
    let mut traits = Vec::from_iter(operator.map(str::to_owned));
    traits.extend((goal.kind == GoalKind::Maintenance).then(|| "maintained".to_owned()));
    traits.extend(missions.into_iter().reduce(|all, next| all + ", " + &next));
    traits.extend(goal.min.map(|min| format!("min {min}")));
    traits.extend(within(goal.time_to_fulfil));
    notes.extend((!traits.is_empty()).then(|| traits.join(" · ")));
    notes.extend(goal.depends_on.iter().map(|other| format!("depends on {}", scheme[*other].id)));
    notes
}

type Norms<'a> = HashMap<&'a MissionId, Vec<&'a Norm>>;

fn norms_by_mission(specification: &Specification) -> Norms<'_> {
    let mut norms = Norms::new();
    specification.norms.iter().for_each(|norm| norms.entry(&norm.mission).or_default().push(norm));
    norms
}

fn missions(scheme: &Scheme, norms: &Norms<'_>) -> Section {
    let mut section = Section::new(&format!("Missions of {}", scheme.id));
    for mission in &scheme.missions {
        let mut notes = vec![format!("mission, {}", bounds(mission.cardinality))];
        let norms = norms.get(&mission.id).into_iter().flatten();
        for norm in norms.filter(|norm| norm.concerns(&scheme.id, &mission.id)) {
            let verb = if norm.kind == NormKind::Obligation { "must" } else { "may" };
            let limit = within(norm.time_constraint).map(|limit| format!(" {limit}")).unwrap_or_default();
            let condition = match &norm.condition {
                None => String::new(),
                Some(Condition::Formula(formula)) => format!(" if {}", formula.text),
                Some(Condition::Broken(constraint)) => format!(" if {constraint} is broken"),
                Some(Condition::GoalNonCompliance) => " if a goal is late".to_owned(),
            };
            notes.push(format!("{} {verb} commit{limit}{condition}", norm.role));
        }
        section.add(Kind::Mission, None, mission.id.as_str(), notes);
    }
    section
}

fn within(limit: Option<u64>) -> Option<String> {
    limit
        .filter(|limit| *limit != DEFAULT_TIME_LIMIT)
        .map(|limit| format!("within {}", format_duration(limit)))
}

fn bounds(Cardinality { min, max }: Cardinality) -> String {
    match max {
        Some(max) if max == min => format!("exactly {min}"),
        Some(max) if min == 0 => format!("at most {max}"),
        Some(max) => format!("{min} to {max}"),
        None if min == 0 => "any number".to_owned(),
        None => format!("{min} or more"),
    }
}

fn brief(mut notes: Vec<String>) -> Vec<String> {
    if notes.len() > MOST_NOTES {
        let rest = notes.drain(MOST_NOTES - 1..).count();
        notes.push(format!("and {rest} more"));
    }
    let shorten = |note: &String| {
        let mut characters = printable(note);
        let kept: String = characters.by_ref().take(LONGEST_NOTE).collect();
        if characters.next().is_some() { kept + "…" } else { kept }
    };
    notes.iter().map(shorten).collect()
}

/// The text on one line, without the characters that XML cannot hold or a terminal would obey.
fn printable(text: &str) -> impl Iterator<Item = char> {
    text.chars().map(|character| match character {
        _ if character.is_whitespace() => ' ',
        '\u{fffe}' | '\u{ffff}' => char::REPLACEMENT_CHARACTER,
        _ if character.is_control() => char::REPLACEMENT_CHARACTER,
        _ => character,
    })
}

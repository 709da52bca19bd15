//! Checks an `organisation` block against its specification, and gathers each group's players.

use foldhash::{HashMap, HashSet};

use super::syntax::{self, Word};
use super::{Group, Organisation, Player, Scheme};
use crate::findings::{Finding, Findings, Quoted};
use crate::model::{self, Constraint, Management, RoleId, Specification};

/// A few bytes of `instances` can stand for any number of players. These bound what they may expand to.
const MOST_PLAYERS: usize = 200_000;
const LONGEST_NAME: usize = 250;

pub(super) struct Resolver<'p> {
    /// The `instances` of each agent that has any.
    instances: HashMap<&'p str, &'p [Word]>,
    /// The agents and roles that agent blocks give to each organisation and group.
    roles: HashMap<(&'p str, &'p str), Vec<(&'p Word, &'p Word)>>,
    players: usize,
}

impl<'p> Resolver<'p> {
    pub(super) fn new(project: &'p syntax::Project, findings: &mut Findings) -> Self {
        let mut homes = HashMap::<&str, Vec<&str>>::default();
        for organisation in &project.organisations {
            for group in &organisation.groups {
                let homes = homes.entry(&group.artifact.id.text).or_default();
                homes.push(&organisation.id.text);
                homes.dedup();
            }
        }
        let mut resolver = Self { instances: HashMap::default(), roles: HashMap::default(), players: 0 };
        for agent in &project.agents {
            if !agent.instances.is_empty() {
                resolver.instances.insert(&agent.name.text, &agent.instances);
            }
            for (role, group) in &agent.roles {
                if let Some(key) = find_group(group, &homes, findings) {
                    resolver.roles.entry(key).or_default().push((&agent.name, role));
                }
            }
        }
        resolver
    }

    pub(super) fn organisation(
        &mut self,
        block: &'p syntax::Organisation,
        specification: &Specification,
        findings: &mut Findings,
    ) -> Organisation {
        check_name(&block.id, findings);
        let mut ids = HashSet::default();
        for artifact in block.groups.iter().map(|group| &group.artifact).chain(&block.schemes) {
            [&artifact.id].into_iter().chain(&artifact.owner).for_each(|name| check_name(name, findings));
            if !ids.insert(&artifact.id.text) {
                let message =
                    format!("the id {} is used twice in this organisation", Quoted(&artifact.id.text));
                findings.add(Finding::error(artifact.id.place, message));
            }
        }
        let known = Known {
            specification,
            roles: specification.roles.iter().map(|role| &role.id).collect(),
            offered: specification
                .groups
                .iter()
                .flat_map(|g| g.roles.iter().map(|it| (&g.id, &it.role)))
                .collect(),
            schemes: block.schemes.iter().map(|scheme| &*scheme.id.text).collect(),
        };
        Organisation {
            id: block.id.text.clone(),
            file: block.file_name(),
            groups: block.groups.iter().map(|group| self.group(block, group, &known, findings)).collect(),
            schemes: block.schemes.iter().map(|scheme| known.scheme(scheme, findings)).collect(),
        }
    }

    fn group(
        &mut self,
        block: &'p syntax::Organisation,
        group: &'p syntax::Group,
        known: &Known<'_>,
        findings: &mut Findings,
    ) -> Group {
        let syntax::Artifact { id, kind, owner } = &group.artifact;
        let parent = group.parent.map(|parent| &block.groups[parent].artifact);
        let group_type = known.group_type(kind, parent.map(|parent| &parent.kind), findings);
        for scheme in group.responsible_for.iter().filter(|scheme| !known.schemes.contains(&*scheme.text)) {
            let hint = "declare it with `scheme ID : TYPE` in this organisation";
            findings.unknown(scheme.place, "scheme", &scheme.text, known.schemes.iter().copied(), hint);
        }
        let from_agents = self.roles.remove(&(&*block.id.text, &*id.text)).unwrap_or_default();
        let (mut players, mut seen) = (Vec::new(), HashSet::default());
        for (agent, role) in group.players.iter().map(|(agent, role)| (agent, role)).chain(from_agents) {
            let role = known.role(role, group_type, findings);
            let all =
                self.expand(agent, findings).into_iter().map(|agent| Player { agent, role: role.clone() });
            players.extend(all.filter(|player| seen.insert(player.clone())));
        }
        Group {
            id: id.text.clone(),
            kind: kind.text.as_str().into(),
            parent: parent.filter(|parent| parent.id.text.len() <= LONGEST_NAME).map(|it| it.id.text.clone()),
            owner: owner.as_ref().map(|owner| owner.text.clone()),
            responsible_for: group.responsible_for.iter().map(|scheme| scheme.text.clone()).collect(),
            players,
        }
    }

    /// The agents that a name stands for: `bob` with `instances: 2` is `bob1` and `bob2`.
    fn expand(&mut self, agent: &Word, findings: &mut Findings) -> Vec<String> {
        let names = self.instances.get(&*agent.text).copied().unwrap_or(std::slice::from_ref(agent));
        let number = match names {
            [only] if !std::ptr::eq(only, agent) && only.text.bytes().all(|byte| byte.is_ascii_digit()) => {
                Some(only.text.parse().unwrap_or(usize::MAX))
            }
            _ => None,
        };
        let was_within = self.players <= MOST_PLAYERS;
        self.players = self.players.saturating_add(number.unwrap_or(names.len()));
        if self.players > MOST_PLAYERS {
            if was_within {
                findings
                    .add(Finding::error(agent.place, format!("the project has over {MOST_PLAYERS} players")));
            }
            return Vec::new();
        }
        let names = if number.is_some() { std::slice::from_ref(agent) } else { names };
        names.iter().for_each(|name| check_name(name, findings));
        match number {
            _ if findings.has_errors() => Vec::new(),
            None | Some(1) => names.iter().map(|name| name.text.clone()).collect(),
            Some(count) => (1..=count).map(|number| format!("{}{number}", agent.text)).collect(),
        }
    }
}

/// The organisation and the group that `GROUP` or `ORGANISATION.GROUP` names.
fn find_group<'p>(
    name: &'p Word,
    homes: &HashMap<&'p str, Vec<&'p str>>,
    findings: &mut Findings,
) -> Option<(&'p str, &'p str)> {
    let qualified = name.text.rsplit_once('.');
    match (homes.get(&*name.text).map(Vec::as_slice), qualified) {
        (Some(&[only]), _) => return Some((only, &name.text)),
        (Some(_), _) => {
            let message = format!("several organisations have a group {}", Quoted(&name.text));
            findings.add(Finding::error(name.place, message).hint("write `ORGANISATION.GROUP`"));
        }
        (None, Some((home, group))) if homes.get(group).is_some_and(|homes| homes.contains(&home)) => {
            return qualified;
        }
        // An agent may create the group later, or another node may host it.
        (None, _) => {
            let hint = findings
                .did_you_mean(qualified.map_or(&*name.text, |(_, group)| group), homes.keys().copied());
            let message =
                format!("the project has no group {}, so this role is not adopted", Quoted(&name.text));
            findings.add(Finding::warning(name.place, message).maybe_hint(hint));
        }
    }
    None
}

fn check_name(name: &Word, findings: &mut Findings) {
    let fault = if name.text.len() > LONGEST_NAME {
        "is too long"
    } else if name.text.starts_with('$') {
        "cannot begin with `$`"
    } else if name.text.contains(char::is_control) {
        "has a control character"
    } else {
        return;
    };
    findings.add(Finding::error(name.place, format!("the name {} {fault}", Quoted(&name.text))));
}

/// What a block may refer to.
struct Known<'a> {
    specification: &'a Specification,
    roles: HashSet<&'a RoleId>,
    offered: HashSet<(&'a model::GroupType, &'a RoleId)>,
    schemes: HashSet<&'a str>,
}

impl<'a> Known<'a> {
    fn enforces(&self, constraint: Constraint) -> bool {
        self.specification.management.of(constraint) == Management::Fail
    }

    fn scheme(
        &self,
        syntax::Artifact { id, kind, owner }: &syntax::Artifact,
        findings: &mut Findings,
    ) -> Scheme {
        let scheme_type = kind.text.as_str().into();
        if self.specification.scheme(&scheme_type).is_none() {
            let types = self.specification.schemes.iter().map(|scheme| scheme.id.as_str());
            findings.unknown(kind.place, "scheme type", &kind.text, types, "it must be the id of a `scheme`");
        }
        Scheme {
            id: id.text.clone(),
            kind: scheme_type,
            owner: owner.as_ref().map(|owner| owner.text.clone()),
        }
    }

    fn group_type(
        &self,
        kind: &Word,
        parent: Option<&Word>,
        findings: &mut Findings,
    ) -> Option<&'a model::Group> {
        let groups = &self.specification.groups;
        let named = |kind: &Word| groups.iter().find(|group| group.id.as_str() == kind.text);
        let Some(group) = named(kind) else {
            let types = groups.iter().map(|group| group.id.as_str());
            findings.unknown(
                kind.place,
                "group type",
                &kind.text,
                types,
                "it must be a `group-specification`'s id",
            );
            return None;
        };
        if let Some(parent) = parent.and_then(named).filter(|_| self.enforces(Constraint::SubgroupInGroup))
            && !parent.subgroups.iter().any(|subgroup| subgroup.group == group.id)
        {
            let message =
                format!("{} is not a subgroup of {}", Quoted(&kind.text), Quoted(parent.id.as_str()));
            findings.add(Finding::error(kind.place, message));
        }
        Some(group)
    }

    fn role(&self, name: &Word, group: Option<&model::Group>, findings: &mut Findings) -> RoleId {
        let role = RoleId::new(&name.text);
        if !self.roles.contains(&role) {
            let roles = self.roles.iter().map(|role| role.as_str());
            findings.unknown(name.place, "role", &name.text, roles, "a player is written `AGENT ROLE`");
        } else if let Some(group) = group.filter(|_| self.enforces(Constraint::RoleInGroup))
            && !self.offered.contains(&(&group.id, &role))
        {
            let message =
                format!("{} does not offer the role {}", Quoted(group.id.as_str()), Quoted(&name.text));
            findings.add(Finding::error(name.place, message));
        }
        role
    }
}

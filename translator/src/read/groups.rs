//! Reads the tree of groups, through its includes.

use foldhash::{HashMap, HashSet};
use guildhall_logic::Symbol;

use super::Reader;
use crate::findings::{Finding, Quoted};
use crate::model::{
    Cardinality, Group, GroupRole, GroupType, Link, Relation, RelationScope, RoleId, Subgroup,
};
use crate::xml::{Key, Node, Tag};

const STANDARD_LINKS: [&str; 3] = ["acquaintance", "communication", "authority"];

enum Step<'a> {
    /// Read a group or an include element as a subgroup of the group at this position.
    Enter(Node<'a>, Option<usize>),
    /// All the subgroups of the group at this position have been read.
    Leave(Node<'a>, usize),
}

#[derive(Default)]
struct Tree {
    groups: Vec<Group>,
    /// Whether each group encloses the one being read.
    open: Vec<bool>,
    ids: HashSet<GroupType>,
    /// The position and bounds of the root group of each file that has been entered.
    roots: HashMap<usize, (usize, Cardinality)>,
    /// Each pair of a parent and a subgroup.
    listed: HashSet<(usize, usize)>,
}

impl Tree {
    fn list(&mut self, parent: Option<usize>, child: usize, cardinality: Cardinality) {
        if let Some(parent) = parent.filter(|&parent| self.listed.insert((parent, child))) {
            let group = self.groups[child].id.clone();
            self.groups[parent].subgroups.push(Subgroup { group, cardinality });
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Object {
    Role,
    Group,
}

impl<'a> Reader<'a, '_> {
    pub(super) fn link_types(&mut self) -> Vec<String> {
        let mut seen = HashSet::default();
        let ids = self.everywhere(Tag::LinkType).filter_map(|node| self.required(node, Key::Id));
        ids.map(|id| id.text.into_owned()).filter(|id| seen.insert(id.clone())).collect()
    }

    pub(super) fn groups(&mut self, root: Node<'a>, link_types: &[String]) -> Vec<Group> {
        let link_types = link_types.iter().map(String::as_str).chain(STANDARD_LINKS).collect();
        let mut tree = Tree::default();
        let mut steps = Vec::from_iter(self.root_group(root).map(|node| Step::Enter(node, None)));
        while let Some(step) = steps.pop() {
            let (node, parent) = match step {
                Step::Enter(node, parent) => (node, parent),
                Step::Leave(node, index) => {
                    self.apply_cardinalities(node, &mut tree.groups[index]);
                    tree.open[index] = false;
                    continue;
                }
            };
            let (node, file) = match self.files.included_by(node) {
                Some(file) => match self.include(node, file, parent, &mut tree) {
                    Some(node) => (node, Some(file)),
                    None => continue,
                },
                None => (node, parent.is_none().then_some(0)),
            };
            let Some((id, place)) = self.id::<GroupType>(node, Key::Id) else { continue };
            if !tree.ids.insert(id.clone()) {
                self.defined_twice(place, "group", id.as_str());
            }
            let (index, cardinality) = (tree.groups.len(), self.cardinality(node));
            let group =
                self.group(node, id, parent.map(|parent| tree.groups[parent].id.clone()), &link_types);
            tree.groups.push(group);
            tree.open.push(true);
            tree.list(parent, index, cardinality);
            tree.roots.extend(file.map(|file| (file, (index, cardinality))));
            steps.push(Step::Leave(node, index));
            let first = steps.len();
            let subgroups = node.each(Tag::Subgroups).flat_map(Node::children);
            steps.extend(subgroups.map(|child| Step::Enter(child, Some(index))));
            steps[first..].reverse();
        }
        tree.groups
    }

    fn root_group(&mut self, root: Node<'a>) -> Option<Node<'a>> {
        let mut groups = root.listed(Tag::Structural, Tag::Group);
        let first = groups.next();
        for extra in groups {
            let finding =
                Finding::error(extra.place(), "a specification has one root group, and this is another");
            self.report(finding.hint("put it in the `subgroups` of the root group"));
        }
        first
    }

    /// The root group of an included file, unless that has been read already.
    fn include(
        &mut self,
        node: Node<'a>,
        file: usize,
        parent: Option<usize>,
        tree: &mut Tree,
    ) -> Option<Node<'a>> {
        let place = node.get(Key::Uri).map_or(node.place(), |uri| uri.place);
        let path = Quoted(self.files.path(file));
        match tree.roots.get(&file) {
            Some(&(group, _)) if tree.open[group] => {
                self.report(Finding::error(place, format!("includes form a cycle: {path} includes itself")));
            }
            Some(&(group, cardinality)) => tree.list(parent, group, cardinality),
            None => match self.root_group(self.files.root(file)?) {
                Some(root) => return Some(root),
                None => self.report(Finding::error(place, format!("{path} has no `group-specification`"))),
            },
        }
        None
    }

    fn group(
        &mut self,
        node: Node<'a>,
        id: GroupType,
        parent: Option<GroupType>,
        links: &HashSet<&str>,
    ) -> Group {
        if let Some(value) = node.get(Key::MonitoringScheme) {
            let finding = Finding::warning(value.place, "`monitoring-scheme` has no effect on a group");
            self.report(finding.hint("put it on the scheme to be monitored"));
        }
        let compatibilities = node.listed(Tag::FormationConstraints, Tag::Compatibility);
        Group {
            id,
            parent,
            roles: self.group_roles(node),
            subgroups: Vec::new(),
            links: node.listed(Tag::Links, Tag::Link).filter_map(|link| self.link(link, links)).collect(),
            compatibilities: compatibilities.filter_map(|node| self.relation(node)).collect(),
            properties: self.properties(node),
        }
    }

    fn group_roles(&mut self, group: Node<'a>) -> Vec<GroupRole> {
        let (mut roles, mut positions) = (Vec::<GroupRole>::new(), HashMap::default());
        for node in group.listed(Tag::Roles, Tag::GroupRole) {
            let cardinality = self.cardinality(node);
            let Some((role, place)) = self.id::<RoleId>(node, Key::Id) else { continue };
            let position = *positions.entry(role.clone()).or_insert(roles.len());
            if let Some(earlier) = roles.get_mut(position) {
                earlier.cardinality = cardinality;
                let message = format!("the group lists {} twice; these bounds apply", Quoted(role.as_str()));
                self.report(Finding::warning(place, message));
            } else {
                roles.push(GroupRole { role, cardinality });
            }
        }
        roles
    }

    fn link(&mut self, node: Node<'a>, known: &HashSet<&str>) -> Option<Link> {
        let relation = self.relation(node);
        let value = self.required(node, Key::Type)?;
        let standard = STANDARD_LINKS.into_iter().find(|kind| kind.eq_ignore_ascii_case(&value.text));
        let kind = standard.unwrap_or(&value.text).to_owned();
        if !known.contains(&*kind) {
            let hint = self.findings.did_you_mean(&kind, known.iter().copied());
            let finding = Finding::warning(value.place, format!("unknown link type {}", Quoted(&kind)));
            self.report(finding.maybe_hint(hint).hint("declare it in `link-types`"));
        }
        Some(Link { kind, relation: relation? })
    }

    fn relation(&mut self, node: Node<'a>) -> Option<Relation> {
        let (from, to) = (self.role(node, Key::From), self.role(node, Key::To));
        let scopes = [("intra-group", RelationScope::IntraGroup), ("inter-group", RelationScope::InterGroup)];
        let scope = self.keyword(node, Key::Scope, &scopes).unwrap_or_default();
        let extends_subgroups = self.flag(node, Key::ExtendsSubgroups);
        let bidirectional = self.flag(node, Key::BiDir);
        Some(Relation { from: from?, to: to?, scope, extends_subgroups, bidirectional })
    }

    fn apply_cardinalities(&mut self, node: Node<'a>, group: &mut Group) {
        let mut elements = node.listed(Tag::FormationConstraints, Tag::Cardinality).peekable();
        if elements.peek().is_none() {
            return;
        }
        let roles =
            group.roles.iter_mut().map(|it| ((Object::Role, it.role.symbol().clone()), &mut it.cardinality));
        let subgroups = group.subgroups.iter_mut();
        let subgroups = subgroups.map(|it| ((Object::Group, it.group.symbol().clone()), &mut it.cardinality));
        let mut bounds: HashMap<_, _> = roles.chain(subgroups).collect();
        for element in elements {
            let cardinality = self.cardinality(element);
            let written =
                self.keyword(element, Key::Object, &[("role", Object::Role), ("group", Object::Group)]);
            let Some((id, place)) = self.id::<Symbol>(element, Key::Id) else { continue };
            let is_subgroup = bounds.contains_key(&(Object::Group, id.clone()));
            let object = written.unwrap_or(if is_subgroup { Object::Group } else { Object::Role });
            match bounds.get_mut(&(object, id.clone())) {
                Some(_) if cardinality == Cardinality::default() => {}
                Some(bounds) => **bounds = cardinality,
                None => {
                    let what = if object == Object::Role { "role" } else { "subgroup" };
                    let (name, owner) = (Quoted(id.as_str()), Quoted(group.id.as_str()));
                    let message =
                        format!("{name} is not a {what} of {owner}, so this cardinality is ignored");
                    let hint =
                        self.findings.did_you_mean(id.as_str(), bounds.keys().map(|(_, id)| id.as_str()));
                    self.report(Finding::warning(place, message).maybe_hint(hint));
                }
            }
        }
    }
}

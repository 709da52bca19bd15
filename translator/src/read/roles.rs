//! Reads the roles and their hierarchy.

use foldhash::HashSet;

use super::{Reader, cycles};
use crate::findings::{Finding, Place, Quoted};
use crate::model::{ROOT_ROLE, Role, RoleId};
use crate::xml::{Key, Node, Tag};

/// The roles in order of definition, before they are sorted.
#[derive(Default)]
struct Definitions {
    roles: Vec<Role>,
    places: Vec<Place>,
}

impl<'a> Reader<'a, '_> {
    pub(super) fn roles(&mut self) -> Vec<Role> {
        let mut all = Definitions::default();
        self.define(&mut all, RoleId::new(ROOT_ROLE), self.origins.root);
        let (mut elements, mut seen) = (Vec::new(), HashSet::default());
        for node in self.everywhere(Tag::Role) {
            let Some((id, place)) = self.id::<RoleId>(node, Key::Id) else { continue };
            // Included files often repeat the roles that they share.
            if !seen.insert((id.clone(), place.file)) {
                let message =
                    format!("the role {} is defined twice; the two are merged", Quoted(id.as_str()));
                self.report(Finding::warning(place, message));
            }
            elements.push((self.define(&mut all, id, place), node));
        }
        for value in self.everywhere(Tag::GroupRole).filter_map(|node| node.get(Key::Id)) {
            self.define(&mut all, RoleId::new(&value.text), value.place);
        }

        let (mut extends, mut seen) = (vec![Vec::new(); all.roles.len()], HashSet::default());
        for (role, node) in elements {
            all.roles[role].properties.extend(self.properties(node));
            for parent in node.each(Tag::Extends) {
                let parent = self.role(parent, Key::Role).and_then(|id| self.roles.get(&id).copied());
                extends[role].extend(parent.filter(|&parent| seen.insert((role, parent))));
            }
        }
        extends.iter_mut().skip(1).filter(|parents| parents.is_empty()).for_each(|parents| parents.push(0));

        let (order, cycles) = cycles::sort(&extends);
        for cycle in cycles {
            let story = cycles::describe(&cycle, "extends", |role| all.roles[role].id.as_str());
            let finding = Finding::error(all.places[cycle[0]], format!("roles form a cycle: {story}"));
            self.report(finding.hint("remove one `extends`"));
        }
        self.origins.roles = order.iter().map(|&role| all.places[role]).collect();
        let finished = |role: usize| Role {
            extends: extends[role].iter().map(|&parent| all.roles[parent].id.clone()).collect(),
            ..all.roles[role].clone()
        };
        order.into_iter().map(finished).collect()
    }

    fn define(&mut self, all: &mut Definitions, id: RoleId, place: Place) -> usize {
        *self.roles.entry(id).or_insert_with_key(|id| {
            all.roles.push(Role { id: id.clone(), extends: Vec::new(), properties: Vec::new() });
            all.places.push(place);
            all.roles.len() - 1
        })
    }

    /// A required attribute that refers to a role.
    pub(super) fn role(&mut self, node: Node<'a>, key: Key) -> Option<RoleId> {
        let (id, place) = self.id::<RoleId>(node, key)?;
        if self.roles.contains_key(&id) {
            return Some(id);
        }
        let known = self.roles.keys().map(RoleId::as_str);
        self.findings.unknown(place, "role", id.as_str(), known, "define it in `role-definitions`");
        None
    }
}

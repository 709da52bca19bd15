//! The part of a specification that one artifact follows, as a copy that can be amended.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use guildhall_logic::Symbol;
use guildhall_npl::Evaluation;
use guildhall_translator::model::{
    self, Cardinality, GroupRole, Mission, Norm, NormId, NormKind, ROOT_ROLE, Role, Specification,
};
use guildhall_translator::nopl;

use super::{Amendment, Counted, MissionRoles};
use crate::artifact::Design;
use crate::blueprint::{GroupType, SchemeType};
use crate::{Bounds, Entity, Error, GoalId, Limit, MissionId, RoleId};

/// Either group types, of which the last is the artifact's and the rest are its ancestors; or the artifact's
/// scheme type, and then its monitoring scheme.
pub(super) struct Excerpt(Specification);

impl Excerpt {
    pub(super) fn of(design: &Design) -> Result<Self, Error> {
        let (whole, groups, schemes) = match design {
            Design::Group(group) => {
                let whole = &group.specification;
                let line =
                    std::iter::successors(Some(group.model()), |child| whole.group(child.parent.as_ref()?));
                let mut groups: Vec<_> = line.cloned().collect();
                groups.reverse();
                (whole, groups, Vec::new())
            }
            Design::Scheme(scheme) => (&scheme.specification, Vec::new(), scheme.parts().cloned().collect()),
            _ => return Err(Error::invalid("only groups and schemes can be amended")),
        };
        let mut excerpt = Specification::clone(whole);
        (excerpt.groups, excerpt.schemes) = (groups, schemes);
        Ok(Self(excerpt))
    }

    /// Tells whether that changed anything.
    pub(super) fn apply(&mut self, amendment: &Amendment) -> Result<bool, Error> {
        match amendment {
            Amendment::Cardinality(_, Bounds { min, max: Some(max) }) if min > max => {
                Err(Error::invalid(format!("the minimum, {min}, is above the maximum, {max}")))
            }
            Amendment::Cardinality(counted, Bounds { min, max }) => {
                let new = Cardinality { min: *min, max: *max };
                Ok(std::mem::replace(self.cardinality(counted)?, new) != new)
            }
            Amendment::Role(role) => self.add_role(role),
            Amendment::Mission(mission, goals, roles) => {
                self.add_mission(mission, goals, roles).map(|()| true)
            }
        }
    }

    /// The design, unless its program has more than `most` bytes.
    pub(super) fn compile(self, evaluation: Evaluation, most: usize) -> Result<Design, Error> {
        let specification = Arc::new(self.0);
        let fits = |text: String| match text.len() {
            size if size <= most => Ok(()),
            size => Err(Error::LimitExceeded {
                limit: Limit::ProgramSize,
                message: format!("the program would be {size} bytes long, and the most is {most}"),
            }),
        };
        Ok(match specification.groups.split_last() {
            Some((group, ancestors)) => {
                fits(nopl::group_program(&specification, group))?;
                Design::Group(Arc::new(GroupType::compile(&specification, ancestors.len(), evaluation)?))
            }
            None => {
                fits(nopl::scheme_program(&specification, &specification.schemes[0]))?;
                Design::Scheme(Arc::new(SchemeType::compile(&specification, 0, evaluation)?))
            }
        })
    }

    fn cardinality(&mut self, counted: &Counted) -> Result<&mut Cardinality, Error> {
        let (noun, id) = counted.parts();
        let Specification { groups, schemes, .. } = &mut self.0;
        let (entity, mut listed): (_, HashMap<&Symbol, _>) = match (counted, groups.last_mut()) {
            (Counted::Role(_), Some(group)) => {
                let roles = group.roles.iter_mut();
                (Entity::Role, roles.map(|role| (role.role.symbol(), &mut role.cardinality)).collect())
            }
            (Counted::Subgroup(_), Some(group)) => {
                let types = group.subgroups.iter_mut();
                (
                    Entity::SubgroupType,
                    types.map(|kind| (kind.group.symbol(), &mut kind.cardinality)).collect(),
                )
            }
            (Counted::Mission(_), None) => {
                let missions = schemes.iter_mut().flat_map(|part| &mut part.missions);
                (
                    Entity::Mission,
                    missions.map(|mission| (mission.id.symbol(), &mut mission.cardinality)).collect(),
                )
            }
            (_, Some(_)) => return Err(Error::invalid("a group has no missions")),
            (_, None) => return Err(Error::invalid(format!("a scheme has no {noun}s"))),
        };
        listed
            .remove(id)
            .ok_or_else(|| Error::not_found(entity, id.as_str(), listed.keys().map(|id| id.as_str())))
    }

    /// The role, which is defined here if the specification lacks it.
    fn define(&mut self, role: &Symbol) -> model::RoleId {
        let id = model::RoleId::from(role.clone());
        if self.0.role(&id).is_none() {
            self.0.roles.push(Role::new(id.clone()));
        }
        id
    }

    fn add_role(&mut self, role: &RoleId) -> Result<bool, Error> {
        let role = self.define(&role.0);
        let group = self.0.groups.last_mut().ok_or_else(|| Error::invalid("a scheme has no roles"))?;
        let is_new = group.roles.iter().all(|listed| listed.role != role);
        group.roles.extend(is_new.then(|| GroupRole::new(role)));
        Ok(is_new)
    }

    fn add_mission(
        &mut self,
        mission: &MissionId,
        goals: &[GoalId],
        roles: &MissionRoles,
    ) -> Result<(), Error> {
        let id = model::MissionId::from(mission.0.clone());
        if self.0.schemes.iter().any(|part| part.mission(&id).is_some()) {
            return Err(Error::invalid(format!("the scheme already has a mission {mission}")));
        }
        let (part, goals) = self.locate(goals)?;
        self.0.schemes[part].missions.push(Mission::new(id.clone(), goals));

        // Norms about another scheme's mission of this name are not about this one.
        self.0.norms.retain(|norm| norm.mission != id);
        let everyone = [RoleId(Symbol::new(ROOT_ROLE))];
        let permitted = if *roles == MissionRoles::default() { &everyone[..] } else { &roles.permitted };
        let mut seen = BTreeSet::new();
        for (kind, roles) in [(NormKind::Obligation, &roles.obliged[..]), (NormKind::Permission, permitted)] {
            for role in roles.iter().filter(|role| seen.insert(*role)) {
                let (name, role) = (NormId::new(&format!("{mission}_{role}")), self.define(&role.0));
                self.0.norms.push(Norm::new(name, kind, role, id.clone()));
            }
        }
        Ok(())
    }

    /// The part that has these goals, and their places in it.
    fn locate(&self, goals: &[GoalId]) -> Result<(usize, Vec<model::GoalIndex>), Error> {
        let mut places = HashMap::new();
        for (part, scheme) in self.0.schemes.iter().enumerate() {
            places.extend(scheme.goal_indices().map(|(id, index)| (id.symbol(), (part, index))));
        }
        let place = |goal: &GoalId| {
            let missing =
                || Error::not_found(Entity::Goal, goal.as_str(), places.keys().map(|id| id.as_str()));
            places.get(&goal.0).copied().ok_or_else(missing)
        };
        let found = goals.iter().map(place).collect::<Result<BTreeSet<_>, _>>()?;
        match found.first().zip(found.last()) {
            Some(((first, _), (last, _))) if first == last => {
                Ok((*first, found.iter().map(|place| place.1).collect()))
            }
            Some(_) => {
                Err(Error::invalid("a mission cannot have goals of both a scheme and its monitoring scheme"))
            }
            None => Err(Error::invalid("a mission needs at least one goal")),
        }
    }
}

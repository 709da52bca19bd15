//! The structural section: roles, groups, links and compatibilities.

use serde::Serialize;

use super::{Cardinality, GroupType, Property, RoleId};

/// The role that every other role extends.
pub const ROOT_ROLE: &str = "soc";

/// A role.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Role {
    /// Its name.
    pub id: RoleId,
    /// The roles it extends directly, without repeats: `soc` if it names none, and nothing for `soc` itself.
    pub extends: Vec<RoleId>,
    /// Its properties.
    pub properties: Vec<Property>,
}

/// A type of group.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Group {
    /// Its name, unique in the specification.
    pub id: GroupType,
    /// The group type that lists it among its subgroups.
    pub parent: Option<GroupType>,
    /// The roles that can be played in it, each once, with `cardinality` elements applied.
    pub roles: Vec<GroupRole>,
    /// The types of its direct subgroups, each once, with `cardinality` elements applied.
    pub subgroups: Vec<Subgroup>,
    /// Its links, which are reported to agents and enforce nothing.
    pub links: Vec<Link>,
    /// Its own compatibilities. Those of its ancestors that extend to subgroups hold in it as well.
    pub compatibilities: Vec<Relation>,
    /// Its properties.
    pub properties: Vec<Property>,
}

/// A role that a group offers.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct GroupRole {
    /// The role.
    pub role: RoleId,
    /// How many agents play it in a well-formed group.
    pub cardinality: Cardinality,
}

/// A type of subgroup that a group may have.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Subgroup {
    /// The subgroup's type.
    pub group: GroupType,
    /// How many such subgroups a well-formed group has.
    pub cardinality: Cardinality,
}

/// A relation between two roles: a compatibility, or the ends of a [`Link`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Relation {
    /// The source role.
    pub from: RoleId,
    /// The target role.
    pub to: RoleId,
    /// Whether it holds within one group or across groups.
    pub scope: RelationScope,
    /// Whether it also holds in the group's descendants.
    pub extends_subgroups: bool,
    /// Whether it also holds from `to` to `from`.
    pub bidirectional: bool,
}

/// Where a [`Relation`] holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum RelationScope {
    /// Between players in the same group.
    #[default]
    IntraGroup,
    /// Between players in any groups.
    InterGroup,
}

/// A link between two roles.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Link {
    /// Its `type`: `acquaintance`, `communication`, `authority` or one of the user's own.
    pub kind: String,
    /// Its ends and reach.
    #[serde(flatten)]
    pub relation: Relation,
}

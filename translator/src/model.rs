//! The specification model: what a MOISE file says, resolved and validated.
//!
//! Every reference in a model that the reader returns leads somewhere, no id is empty or reserved, and
//! defaults are filled in. Groups and goals lie in flat vectors, so nothing need recurse on a user's depth.

mod additions;
mod functional;
mod ids;
mod normative;
mod structural;

pub use functional::*;
pub use ids::*;
pub use normative::*;
use serde::Serialize;
pub use structural::*;

/// The time allowed for a goal or a commitment when the file gives none: 365 days, in milliseconds.
pub const DEFAULT_TIME_LIMIT: u64 = 365 * 24 * 60 * 60 * 1000;

/// An organisational specification, with its includes merged in.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Specification {
    /// The root element's `id`, or else the file's name without its extension.
    #[doc(hidden)]
    pub id: SpecificationId,
    /// Every role, each after the roles it extends. The first is always `soc`.
    #[doc(hidden)]
    pub roles: Vec<Role>,
    /// The kinds of link that `link-types` declares.
    #[doc(hidden)]
    pub link_types: Vec<String>,
    /// Every group type, each after its parent. The first is the root group.
    #[doc(hidden)]
    pub groups: Vec<Group>,
    /// The schemes, in the order written.
    #[doc(hidden)]
    pub schemes: Vec<Scheme>,
    /// The norms, in the order written.
    #[doc(hidden)]
    pub norms: Vec<Norm>,
    /// The text of each `npl-norms` element: facts, rules and norms that join every scheme's program.
    #[doc(hidden)]
    pub npl_norms: Vec<String>,
    /// How each constraint is managed.
    #[doc(hidden)]
    pub management: ManagementPolicy,
    /// The properties of the root element and of its sections, those behind `management` included.
    #[doc(hidden)]
    pub properties: SectionProperties,
}

#[doc(hidden)]
impl Specification {
    /// The role with this id.
    pub fn role(&self, id: &RoleId) -> Option<&Role> {
        self.roles.iter().find(|role| role.id == *id)
    }

    /// The group type with this id.
    pub fn group(&self, id: &GroupType) -> Option<&Group> {
        self.groups.iter().find(|group| group.id == *id)
    }

    /// The scheme type with this id.
    pub fn scheme(&self, id: &SchemeType) -> Option<&Scheme> {
        self.schemes.iter().find(|scheme| scheme.id == *id)
    }

    /// The scheme itself, then the one whose goals and missions its `monitoring-scheme` adds to it.
    pub fn parts_of<'a>(&'a self, scheme: &'a Scheme) -> impl Iterator<Item = &'a Scheme> {
        let monitor = scheme.monitoring_scheme.as_ref().and_then(|id| self.scheme(id));
        std::iter::once(scheme).chain(monitor)
    }
}

/// A name and a value from a `properties` element.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Property {
    /// The name.
    pub id: String,
    /// The value, without surrounding spaces.
    pub value: String,
}

/// The properties that belong to no role, group, scheme, goal or mission.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct SectionProperties {
    /// Those of the root element.
    pub organisational: Vec<Property>,
    /// Those of the structural section.
    pub structural: Vec<Property>,
    /// Those of the functional section.
    pub functional: Vec<Property>,
    /// Those of the normative section.
    pub normative: Vec<Property>,
}

/// How many players, subgroups or committed agents there may be. The default is any number.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Cardinality {
    /// The fewest.
    pub min: u32,
    /// The most, never below `min`; `None` is no limit.
    pub max: Option<u32>,
}

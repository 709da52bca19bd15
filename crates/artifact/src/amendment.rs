//! Changes to the specification of one group or scheme. Each is kept as an `$amendment` fact, and the artifact's
//! own program is compiled from its type and those facts.

mod excerpt;

use std::sync::Arc;

use guildhall_logic::{Symbol, Term};
use guildhall_npl::Program;

use self::excerpt::Excerpt;
use crate::artifact::Design;
use crate::step::Errand;
use crate::vocabulary::P;
use crate::{
    Artifact, Blueprint, Bounds, Continuity, Error, GoalId, Kind, Limit, MissionId, Operation, RoleId,
    TypeId, input,
};

/// Each amendment compiles the program again with all the earlier ones.
const MOST_AMENDMENTS: usize = 256;

/// Something whose number a cardinality bounds.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Counted {
    /// The players of a role in a group.
    Role(RoleId),
    /// A group's subgroups of one type.
    Subgroup(TypeId),
    /// The agents committed to a mission of a scheme.
    Mission(MissionId),
}

impl Counted {
    pub(crate) fn parts(&self) -> (&'static str, &Symbol) {
        match self {
            Self::Role(role) => ("role", &role.0),
            Self::Subgroup(group_type) => ("subgroup", &group_type.0),
            Self::Mission(mission) => ("mission", &mission.0),
        }
    }
}

/// The roles that norms tie to an added mission. With none at all, `soc` is permitted: every role extends it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct MissionRoles {
    /// Their players may commit.
    pub permitted: Vec<RoleId>,
    /// Their players may commit, and must while the mission is short of its minimum.
    pub obliged: Vec<RoleId>,
}

#[derive(Clone, PartialEq)]
enum Amendment {
    Cardinality(Counted, Bounds),
    Role(RoleId),
    Mission(MissionId, Vec<GoalId>, MissionRoles),
}

impl Amendment {
    /// Its stored form.
    fn to_term(&self) -> Term {
        let roles = |roles: &[RoleId]| Term::list(roles.iter().map(RoleId::to_term));
        match self {
            Self::Cardinality(counted, Bounds { min, max }) => {
                let (noun, id) = counted.parts();
                let max = max.map_or_else(|| Term::atom("unlimited"), |max| Term::number(max.into()));
                Term::compound(
                    "cardinality",
                    [Term::atom(noun), Term::Atom(id.clone()), Term::number((*min).into()), max],
                )
            }
            Self::Role(role) => Term::compound("role", [role.to_term()]),
            Self::Mission(mission, goals, MissionRoles { permitted, obliged }) => {
                let goals = Term::list(goals.iter().map(GoalId::to_term));
                Term::compound("mission", [mission.to_term(), goals, roles(permitted), roles(obliged)])
            }
        }
    }

    fn from_term(term: &Term) -> Option<Self> {
        fn ids<T>(list: &Term, id: fn(Symbol) -> T) -> Option<Vec<T>> {
            list.as_list()?.iter().map(|item| item.as_atom().cloned().map(id)).collect()
        }
        let number = |term: &Term| term.as_number().map(|number| number as u32);
        Some(match (term.functor()?.as_str(), term.args()) {
            ("cardinality", [Term::Atom(noun), Term::Atom(id), min, max]) => {
                let counted = match noun.as_str() {
                    "role" => Counted::Role(RoleId(id.clone())),
                    "subgroup" => Counted::Subgroup(TypeId(id.clone())),
                    "mission" => Counted::Mission(MissionId(id.clone())),
                    _ => return None,
                };
                Self::Cardinality(counted, Bounds { min: number(min)?, max: number(max) })
            }
            ("role", [Term::Atom(role)]) => Self::Role(RoleId(role.clone())),
            ("mission", [Term::Atom(mission), goals, permitted, obliged]) => {
                let roles =
                    MissionRoles { permitted: ids(permitted, RoleId)?, obliged: ids(obliged, RoleId)? };
                Self::Mission(MissionId(mission.clone()), ids(goals, GoalId)?, roles)
            }
            _ => return None,
        })
    }

    fn read<'a>(rows: impl Iterator<Item = &'a [Term]>) -> Result<Vec<Self>, Error> {
        let damaged =
            |term| Error::invalid(format!("the stored state holds {term}, which is not an amendment"));
        rows.flatten().map(|term| Self::from_term(term).ok_or_else(|| damaged(term))).collect()
    }
}

/// The program and design of a stored artifact of type `design`, given its `$amendment` facts.
pub(crate) fn restore<'a>(
    mut design: Design,
    rows: impl Iterator<Item = &'a [Term]>,
    blueprint: &Blueprint,
) -> Result<(Arc<Program>, Design), Error> {
    let amendments = Amendment::read(rows)?;
    if !amendments.is_empty() {
        let mut excerpt = Excerpt::of(&design)?;
        amendments.iter().try_for_each(|amendment| excerpt.apply(amendment).map(drop))?;
        design = excerpt.compile(blueprint.evaluation(), usize::MAX)?;
    }
    Ok((design.program()?, design))
}

impl Artifact {
    pub(crate) fn amend(&mut self, errand: &mut Errand) -> Result<(), Error> {
        let (operation, context) = (&errand.command.operation, errand.context);
        let (mut amendments, mut asked) = (Amendment::read(self.rows(&P.amendment, &[]))?, Vec::new());
        match (operation, self.kind()) {
            (Operation::SetCardinality { counted, bounds }, Kind::Group | Kind::Scheme) => {
                asked.push(Amendment::Cardinality(counted.clone(), *bounds));
            }
            (Operation::AddRole { role, bounds }, Kind::Group) => {
                asked.push(Amendment::Role(role.clone()));
                asked
                    .extend(bounds.map(|bounds| Amendment::Cardinality(Counted::Role(role.clone()), bounds)));
            }
            (Operation::AddMission { mission, goals, roles }, Kind::Scheme) => {
                asked.push(Amendment::Mission(mission.clone(), goals.clone(), roles.clone()));
                asked.retain(|amendment| !amendments.contains(amendment));
            }
            _ => return Err(self.unsupported(operation)),
        }
        errand.require_owner(self)?;

        let (mut excerpt, mut changed) = (Excerpt::of(&self.design)?, false);
        for amendment in asked {
            input::check_term(&amendment.to_term(), &context.limits)?;
            if excerpt.apply(&amendment)? {
                if let Amendment::Cardinality(counted, _) = &amendment {
                    amendments.retain(
                        |earlier| !matches!(earlier, Amendment::Cardinality(same, _) if same == counted),
                    );
                }
                amendments.push(amendment);
                changed = true;
            }
        }
        if !changed {
            return Ok(());
        }
        if amendments.len() > MOST_AMENDMENTS {
            let message = format!(
                "{} already has its maximum of {MOST_AMENDMENTS} amendments; put them in a specification, and reorganise",
                self.id
            );
            return Err(Error::LimitExceeded { limit: Limit::ProgramSize, message });
        }
        let design = excerpt.compile(context.blueprint.evaluation(), context.limits.program_size)?;
        let amendments: Vec<_> = amendments.iter().map(Amendment::to_term).collect();
        self.succeed(design, Continuity::Preserve, &amendments, errand)
    }
}

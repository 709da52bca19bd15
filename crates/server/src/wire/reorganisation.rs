//! The arguments of the operations that reorganise.

use guildhall_artifact::{Bounds, Continuity, Counted, GoalId, MissionRoles, Successor};
use guildhall_proto::v1::{self, set_cardinality_request::Counted as WireCounted};

use super::{file, operation::Field, texts};
use crate::{Limits, failure::Failure};

/// The request for a reorganisation, without its organisation and options.
pub(super) fn request(continuity: Continuity, successor: &Successor) -> v1::ReorganiseRequest {
    let v1::CreateOrganisationRequest { specification, includes, .. } =
        file::create_request(Some(successor.sources()));
    let continuity = match continuity {
        Continuity::Preserve => v1::Continuity::Preserve,
        Continuity::Revise => v1::Continuity::Revise,
        _ => v1::Continuity::Unspecified,
    };
    v1::ReorganiseRequest { continuity: continuity.into(), specification, includes, ..Default::default() }
}

pub(crate) fn continuity(wire: i32) -> Result<Continuity, Failure> {
    match v1::Continuity::try_from(wire) {
        Ok(v1::Continuity::Unspecified | v1::Continuity::Preserve) => Ok(Continuity::Preserve),
        Ok(v1::Continuity::Revise) => Ok(Continuity::Revise),
        Err(_) => Err(Failure::invalid("the continuity is of an unknown kind")),
    }
}

fn ids<T: Field<Wire = String>>(wire: Vec<String>, limits: &Limits) -> Result<Vec<T>, Failure> {
    // They are stored in one term.
    super::operation::check_length(wire.iter().map(String::len).sum(), limits)?;
    wire.into_iter().map(|id| T::read(id, limits)).collect()
}

impl Field for Option<Bounds> {
    type Wire = Option<v1::Cardinality>;

    fn read(wire: Self::Wire, _: &Limits) -> Result<Self, Failure> {
        Ok(wire.map(|v1::Cardinality { min, max }| Bounds { min, max }))
    }

    fn write(&self) -> Self::Wire {
        self.map(|Bounds { min, max }| v1::Cardinality { min, max })
    }
}

impl Field for Bounds {
    type Wire = Option<v1::Cardinality>;

    fn read(wire: Self::Wire, limits: &Limits) -> Result<Self, Failure> {
        Option::<Self>::read(wire, limits)?.ok_or_else(|| Failure::invalid("the request has no cardinality"))
    }

    fn write(&self) -> Self::Wire {
        Some(*self).write()
    }
}

impl Field for Counted {
    type Wire = Option<WireCounted>;

    fn read(wire: Self::Wire, _: &Limits) -> Result<Self, Failure> {
        Ok(match wire {
            Some(WireCounted::Role(id)) => Self::Role(id.parse()?),
            Some(WireCounted::Subgroup(id)) => Self::Subgroup(id.parse()?),
            Some(WireCounted::Mission(id)) => Self::Mission(id.parse()?),
            None => return Err(Failure::invalid("the request names no role, subgroup or mission")),
        })
    }

    fn write(&self) -> Self::Wire {
        Some(match self {
            Self::Role(id) => WireCounted::Role(id.write()),
            Self::Subgroup(id) => WireCounted::Subgroup(id.write()),
            Self::Mission(id) => WireCounted::Mission(id.write()),
            _ => return None,
        })
    }
}

impl Field for Vec<GoalId> {
    type Wire = Vec<String>;

    fn read(wire: Self::Wire, limits: &Limits) -> Result<Self, Failure> {
        ids(wire, limits)
    }

    fn write(&self) -> Self::Wire {
        texts(self)
    }
}

impl Field for MissionRoles {
    type Wire = Option<v1::MissionRoles>;

    fn read(wire: Self::Wire, limits: &Limits) -> Result<Self, Failure> {
        let v1::MissionRoles { permitted, obliged } = wire.unwrap_or_default();
        Ok(Self { permitted: ids(permitted, limits)?, obliged: ids(obliged, limits)? })
    }

    fn write(&self) -> Self::Wire {
        Some(v1::MissionRoles { permitted: texts(&self.permitted), obliged: texts(&self.obliged) })
    }
}

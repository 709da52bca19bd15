//! The operations that change what a group, a scheme or the whole organisation is specified to be.

use guildhall_proto::v1::{self, set_cardinality_request::Counted};

use crate::operations::owned;
use crate::{Call, Organisation};

impl Organisation {
    /// Changes the bounds of a role or a type of subgroup in one group, or of a mission in one scheme. For owners.
    pub fn set_cardinality(&self, artifact: &str, counted: Counted, min: u32, max: Option<u32>) -> Call {
        let (artifact, counted, cardinality) =
            (artifact.into(), Some(counted), Some(v1::Cardinality { min, max }));
        self.execute(v1::SetCardinalityRequest { artifact, counted, cardinality, ..Default::default() })
    }

    /// Lets one more role be played in one group; with no cardinality, by any number. For owners.
    pub fn add_role(&self, group: &str, role: &str, cardinality: Option<v1::Cardinality>) -> Call {
        self.execute(v1::AddRoleRequest {
            group: group.into(),
            role: role.into(),
            cardinality,
            ..Default::default()
        })
    }

    /// Gives one scheme a new mission with some of its goals. If `roles` names none, any may take it. For owners.
    pub fn add_mission(&self, scheme: &str, mission: &str, goals: &[&str], roles: v1::MissionRoles) -> Call {
        let (scheme, mission, goals, roles) = (scheme.into(), mission.into(), owned(goals), Some(roles));
        self.execute(v1::AddMissionRequest { scheme, mission, goals, roles, ..Default::default() })
    }

    /// Moves every group and scheme to a new specification, which comes with the files that it includes. For the
    /// organisation's owner.
    pub fn reorganise(
        &self,
        specification: v1::File,
        includes: Vec<v1::File>,
        continuity: v1::Continuity,
    ) -> Call {
        let (specification, continuity) = (Some(specification), continuity.into());
        self.execute(v1::ReorganiseRequest { specification, includes, continuity, ..Default::default() })
    }
}

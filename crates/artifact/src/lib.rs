//! Groups, schemes and norms as transactional state machines.

mod change;
mod command;
mod error;
mod fact;
mod id;
mod instance;
mod limits;
mod state;
mod words;

pub use change::{Change, Delta, Event};
pub use command::{Command, Operation, Source, Writers};
pub use error::{Entity, Error, Limit, Refusal};
pub use fact::Fact;
pub use id::{
    AgentId, ArgumentId, ArtifactId, GoalId, MAX_ID_LENGTH, MissionId, OrganisationId, ReportId, RoleId,
    TypeId,
};
pub use instance::{Deadline, Instance, Modality, Outcome};
pub use limits::Limits;
pub use state::{
    Bounds, Details, GoalState, GoalStatus, GroupState, Kind, MissionState, NormsState, ReportState,
    RoleState, SchemeState, State, SubgroupState,
};

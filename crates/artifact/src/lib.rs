//! Groups, schemes and norms as transactional state machines.
//!
//! This crate is a part of Guildhall, and has no stable interface: depend on `guildhall` instead.
//!
//! An [`Artifact`] is an NPL interpreter, and its facts are its whole state. An operation only changes
//! facts: whether that is allowed, and what follows from it, is for the artifact's program to say. For
//! groups and schemes the program is the NOPL that a [`Blueprint`] compiles from the specification. An
//! institution or a scene has an interpreter for its own language in that place.
//!
//! A [`Command`] runs as one [`Transaction`]. First the artifacts that it reaches pass messages to one
//! another until none is left. Then each judges its new state and advances its obligations. Then all
//! commit, or all roll back. A [`Host`] lends the artifacts, and so decides on locking and storage;
//! [`Organisation`] is the simplest, and the place to start.
//!
//! Nothing here reads a clock, a file or the network, so the same commands give the same [`Change`]s.
//!
//! ```
//! use std::sync::Arc;
//!
//! use guildhall_artifact::{Blueprint, Command, Event, Organisation, Outcome};
//!
//! let program = "scope desk { norm reply: asked(A) -> obligation(A, true, answered(A), `1 hour`). }";
//! let step = |words: &[&str]| Command::from_words(words, |_file| Ok(program.to_owned()));
//!
//! let mut organisation = Organisation::new(Arc::new(Blueprint::empty()), "admin".parse()?);
//! organisation.execute(&step(&["admin", "create-norms", "desk", "desk.npl"])?)?;
//! organisation.execute(&step(&["ana", "add-fact", "desk", "asked(bob)"])?)?;
//!
//! let later = organisation.advance(2 * 60 * 60 * 1000);
//! assert!(matches!(later.changes[0].event, Event::InstanceEnded(_, Outcome::Unfulfilled)));
//! # Ok::<(), guildhall_artifact::Error>(())
//! ```

mod amendment;
mod artifact;
mod blueprint;
mod change;
mod command;
mod engine;
mod error;
mod explain;
mod fact;
mod group;
mod id;
mod input;
mod institution;
mod language;
mod limits;
mod loads;
mod moves;
mod norms;
mod organisation;
mod participant;
mod reorganisation;
mod reset;
mod scene;
mod scheme;
mod sentences;
mod state;
mod step;
mod succession;
mod transaction;
mod view;
mod visible;
mod vocabulary;
mod words;

pub use amendment::{Counted, MissionRoles};
pub use artifact::Artifact;
pub use blueprint::Blueprint;
pub use change::{Change, Delta, Event};
pub use command::{Command, Operation, Source, Writers};
pub use error::{Entity, Error, Limit, Refusal};
pub use explain::{Explanation, Reason, Subject};
pub use fact::Fact;
pub use guildhall_npl::{Continuity, Deadline, Evaluation, Instance, Modality, Origin, Outcome};
pub use id::{
    AgentId, ArgumentId, ArtifactId, GoalId, MAX_ID_LENGTH, MissionId, OrganisationId, ReportId, RoleId,
    TypeId,
};
pub use limits::Limits;
pub use organisation::{Advance, MANUAL_CLOCK_END, MANUAL_CLOCK_START, Organisation};
pub use reorganisation::Successor;
pub use state::{
    Bounds, Details, GoalState, GoalStatus, GroupState, InstitutionState, Kind, MissionState, NormsState,
    ReportState, RoleState, SceneState, SchemeState, State, SubgroupState,
};
pub use transaction::{Abort, Context, Host, Lookup, Transaction};

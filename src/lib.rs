//! Organisation management for multi-agent systems: MOISE specifications, run as NPL norms.
//!
//! This crate is the way into Guildhall from Rust. Agents of a running server use the [`client`]. A
//! simulation or a test can instead embed an [`Organisation`], which lives on the calling thread and
//! has a manual clock:
//!
//! ```
//! use guildhall::{Command, Error, Event, Operation, Setup};
//!
//! let loaded = Setup::load("specs/paper/paper.jcm".as_ref(), &Default::default())?;
//! let mut paper = loaded.value[0].in_process()?;
//!
//! // An operation answers with all that it changed…
//! let adopt = |role: &str| -> Result<Command, Error> {
//!     Ok(Command::new("cyd".parse()?, "team".parse()?, Operation::AdoptRole { role: role.parse()? }))
//! };
//! let changes = paper.execute(&adopt("writer")?)?;
//! assert!(changes.iter().any(|change| matches!(change.event, Event::InstanceStarted(_))));
//!
//! // …or is refused by a norm, and changes nothing.
//! let Err(Error::Refused(refusal)) = paper.execute(&adopt("editor")?) else { panic!("it has an editor") };
//! assert_eq!(refusal.norm.as_str(), "role_cardinality");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The types that these lead to are in [`artifact`] and [`specification`].
//!
//! # Stability
//!
//! What these pages show may grow, and does not change or go. That leaves out hidden items, `serde` forms, the
//! wording of messages, and the crates that this one is made of. Of those, `guildhall-node` and `guildhall-server`
//! can embed a server, if you depend on their exact version.

pub use guildhall_artifact::{Change, Command, Error, Event, Operation, Organisation};
pub use guildhall_client as client;
pub use guildhall_logic::{Diagnostic, Symbol, Term, parse_term};
pub use guildhall_scenario::Setup;

/// What commands are made of, and what artifacts show.
pub mod artifact {
    pub use guildhall_artifact::{
        Advance, AgentId, ArgumentId, Artifact, ArtifactId, Blueprint, Bounds, Continuity, Counted, Deadline,
        Details, Entity, Fact, GoalId, GoalState, GoalStatus, GroupState, Instance, InstitutionState, Kind,
        Limit, Limits, MANUAL_CLOCK_START, MAX_ID_LENGTH, MissionId, MissionRoles, MissionState, Modality,
        NormsState, OrganisationId, Outcome, Refusal, ReportId, ReportState, RoleId, RoleState, SceneState,
        SchemeState, Source, State, SubgroupState, Successor, TypeId, Writers,
    };
}

/// Reading MOISE specifications from memory. [`Setup`] reads them from files.
///
/// ```
/// use std::sync::Arc;
///
/// use guildhall::artifact::Blueprint;
/// use guildhall::specification::{self, Limits, Sources};
/// use guildhall::{Organisation, parse_term};
///
/// let xml = r#"<organisational-specification id="choir"><structural-specification>
///   <group-specification id="section"><roles><role id="singer"/></roles></group-specification>
/// </structural-specification></organisational-specification>"#;
/// let loaded = specification::read(&Sources::new("choir.xml", xml), &Limits::default())?;
/// let mut choir = Organisation::new(Arc::new(Blueprint::new(Arc::new(loaded.value))), "ana".parse()?);
///
/// for step in [["ana", "create-group", "altos", "section"], ["bea", "adopt-role", "altos", "singer"]] {
///     choir.execute(&guildhall::Command::from_words(&step, |_file| Err("no files".into()))?)?;
/// }
/// let singers = choir.query(&"altos".parse()?, &parse_term("play(Who, singer, _)")?, 10)?;
/// assert_eq!(singers, [[("Who".into(), parse_term("bea")?)]]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub mod specification {
    pub use guildhall_translator::{
        Limits, Loaded, Problem, Problems, SourceFile, Sources, Specification, read,
    };
}

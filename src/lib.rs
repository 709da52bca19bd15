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
//! The types that these lead to are in [`artifact`]. To embed a server, see the crates `guildhall-node` and
//! `guildhall-server`; for norms with no organisation around them, `guildhall-npl`.

pub use guildhall_artifact as artifact;
pub use guildhall_artifact::{Change, Command, Error, Event, Operation, Organisation};
pub use guildhall_client as client;
pub use guildhall_logic::{Term, parse_term};
pub use guildhall_scenario::Setup;
pub use guildhall_translator::{Loaded, Problem, Problems, Specification};

//! A model checker for organisations. It explores the states of a real
//! [`Organisation`](guildhall_artifact::Organisation), so what is verified is what runs.
//!
//! This crate is a part of Guildhall, and has no stable interface: depend on `guildhall` instead.
//!
//! [`verify_specification`] puts [`Questions`] to a MOISE specification, and [`verify_institution`] checks
//! [`Properties`] of an institution, written in dynamic logic. Each [`Finding`] says that something
//! holds, fails or is undecided, within which bounds, and gives a [`Scenario`] where one run shows it.
//!
//! A run that shows something may come from any search. A claim about all runs comes only from a search that
//! was complete. Nothing here reads a clock or a file, and the findings do not depend on the number of threads.
//!
//! ```
//! use std::sync::Arc;
//!
//! use guildhall_translator::{Limits, Sources, read};
//! use guildhall_verify::{Answer, Options, Questions, verify_specification};
//!
//! let xml = r#"<organisational-specification id="choir">
//!   <structural-specification>
//!     <group-specification id="duet"><roles><role id="singer" min="2"/></roles></group-specification>
//!   </structural-specification>
//! </organisational-specification>"#;
//! let choir = Arc::new(read(&Sources::new("choir.xml", xml), &Limits::default())?.value);
//!
//! let mut questions = Questions::default();
//! questions.agents = Some(1);
//! let report = verify_specification(&choir, &questions, &Options::default())?;
//! assert_eq!(report.answer(), Answer::Fails);
//! assert_eq!(report.findings[0].summary, "group duet needs 2 agents, and there is only 1");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod error;
mod institution;
mod moise;
mod options;
mod parallel;
mod report;

pub use error::Error;
pub use institution::{Properties, verify_institution};
pub use moise::{Questions, Reductions, verify_specification};
pub use options::{Options, Progress};
pub use report::{Answer, Check, Finding, Report, Scenario};

//! Scenarios: scripts of what agents do in an organisation, and transcripts of what follows.
//!
//! This crate is a part of Guildhall, and has no stable interface: depend on `guildhall` instead.
//!
//! A scenario has one step a line. Indented lines say what a step is expected to change:
//!
//! ```text
//! load paper.xml
//! admin create-group team authors
//! ana adopt-role team editor
//!   + play(ana,editor,team)
//! ```
//!
//! A [`Reader`] yields the lines, and a [`Runner`] performs their [`Step`]s on a [`Target`] and works
//! out each one's [`Effect`]. The target only hosts organisations, so the transcript is the same
//! [`InProcess`] and on a server. [`run`] and [`test()`] put those together for a file.

mod error;
mod expected;
mod files;
mod reader;
mod runner;
mod setup;
mod step;
mod target;
mod transcript;
mod verdict;
mod workload;

pub use error::Error;
pub use files::{read_file, read_program};
pub use reader::{Line, LineKind, Reader};
pub use runner::{Progress, Runner, Summary, Transcribe, run};
pub use setup::{OWNER, Setup};
pub use step::Step;
pub use target::{Failure, InProcess, Target};
pub use transcript::{Effect, Removal};
pub use verdict::{Mismatch, Verdict, test};
pub use workload::Workload;

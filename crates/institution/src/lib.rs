//! Institutions: actions change brute facts, counts-as rules say what those facts amount to, sanction rules
//! answer violations, and norms, which rules may rewrite as the institution runs, create obligations and
//! prohibitions.
//!
//! This crate is a part of Guildhall, and has no stable interface: depend on `guildhall` instead.
//!
//! A [`Program`] is compiled from `.2opl` text into standing queries, each of which lists work that is still to be
//! done: a conclusion not yet drawn, one that has lost its support, a norm not yet instantiated. An [`Institution`]
//! takes a step by applying an effect and then serving the first query that has an answer until none has. A step
//! therefore costs what it changes. All state is ground facts, and there is no I/O and no clock.
//!
//! ```
//! use guildhall_institution::{Institution, Program};
//! use guildhall_logic::{Evaluation, Limits, Term};
//!
//! let text = "Effects: {-parked} park {parked}
//!             Counts-as rules: {parked, -permit} => {viol}
//!             Sanction rules: {viol} => {clamped}";
//! let program = Program::compile(text, Limits::default(), Evaluation::Incremental).unwrap();
//! let mut street = Institution::new(program, "street".into(), Limits::default())?;
//! street.perform(&"ana".into(), &Term::atom("park"))?;
//! assert!(street.holds(&Term::atom("clamped"))?);
//! # Ok::<(), guildhall_institution::Error>(())
//! ```

mod error;
mod institution;
mod program;
mod syntax;
mod vocabulary;

pub use error::{Error, Refusal};
pub use institution::Institution;
pub use program::{Agent, Program, check};
pub use syntax::parse_condition;
pub use vocabulary::{Modality, NormInstance};

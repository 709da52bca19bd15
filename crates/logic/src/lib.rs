//! Terms, rules, and queries whose answers follow a changing set of facts. This crate knows nothing of norms.
//!
//! This crate is a part of Guildhall, and has no stable interface: depend on `guildhall` instead.
//!
//! A [`Builder`] compiles Prolog-like clauses and *standing queries* into a [`Program`]. Any number of
//! [`Database`]s share that program; each holds its own facts and keeps every query's answers up to date, at a cost
//! that follows what changed rather than how much there is. Changes are transactions, and all evaluation is under
//! [`Limits`].
//!
//! ```
//! use guildhall_logic::{Builder, Database, Evaluation, Limits, Term, parse_term};
//!
//! let mut builder = Builder::new([], |_| true, Evaluation::Incremental);
//! let unpaid = parse_term("owes(Who) & not paid(Who)")?;
//! let query = builder.query(&unpaid, &[Term::variable("Who")], &"debtors".into());
//! let mut database = Database::new(builder.finish(Limits::default())?);
//!
//! database.add(&parse_term("owes(ana)")?);
//! database.refresh()?;
//! assert_eq!(database.answers(query)?[0][0], Term::atom("ana"));
//!
//! database.rollback();
//! assert!(database.answers(query)?.is_empty());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod arithmetic;
mod budget;
mod builtin;
mod database;
mod diagnostic;
mod duration;
mod network;
mod rules;
mod solve;
mod symbol;
mod syntax;
mod table;
mod term;

pub use budget::{Error, Exceeded, Limits, Origin};
pub use database::{Database, Row};
pub use diagnostic::{Diagnostic, Position, Severity, Span, suggest};
pub use duration::{format_duration, parse_duration};
pub use network::{Builder, Evaluation, Program, Query};
pub use rules::Relation;
pub use solve::Support;
pub use symbol::Symbol;
pub use syntax::{Parser, parse_stored, parse_term};
pub use term::{Compound, MAX_DEPTH, Number, Predicate, Term};

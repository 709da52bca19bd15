//! An interpreter for NPL, the Normative Programming Language. This crate knows nothing of MOISE.
//!
//! This crate is a part of Guildhall, and has no stable interface: depend on `guildhall` instead.
//!
//! A program is facts, rules and norms. A `fail` norm refuses whatever would make its condition true; the others
//! create obligations, permissions and prohibitions, which end fulfilled, unfulfilled or inactive. [`parse`] a
//! program, [compile](Program::compile) it once, and run it in any number of [`Interpreter`]s.
//!
//! ```
//! use guildhall_logic::parse_term;
//! use guildhall_npl::{Enforcement, Interpreter, Limits, Options, Program, parse};
//!
//! let text = "scope bar { norm pay: ordered(Who) -> obligation(Who, true, paid(Who), `1 hour`). }";
//! let scope = parse(text).map_err(|mut errors| errors.remove(0))?;
//! let mut bar = Interpreter::new(Program::compile(&scope, &Options::default())?, "bar".into());
//!
//! bar.begin(0, Limits::default());
//! bar.add(&parse_term("ordered(ana)")?)?;
//! bar.settle(Enforcement::Refuse)?;
//! bar.commit();
//! assert_eq!(bar.instances()[0].aim.to_string(), "paid(ana)");
//! assert_eq!(bar.next_deadline(), Some(3_600_001));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod error;
mod instance;
mod interpreter;
mod program;
mod syntax;

pub use error::Error;
pub use guildhall_logic::{Evaluation, Exceeded, Limits, Origin, Predicate, Support};
pub use instance::{Breach, Deadline, Event, Instance, Modality, Outcome};
pub use interpreter::{Continuity, Delta, Enforcement, Interpreter, Justification};
pub use program::{Options, Program};
pub use syntax::{
    Clause, Consequence, Deontic, Norm, SanctionRule, Scope, check_formula, parse, parse_items,
    predicates_called,
};

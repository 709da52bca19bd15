//! Terms, rules and incrementally maintained queries.

mod diagnostic;
mod duration;
mod symbol;
mod syntax;
mod term;

pub use diagnostic::{Diagnostic, Position, Severity, Span, suggest};
pub use duration::{format_duration, parse_duration};
pub use symbol::Symbol;
pub use syntax::{Parser, parse_stored, parse_term};
pub use term::{Compound, MAX_DEPTH, Number, Predicate, Term};

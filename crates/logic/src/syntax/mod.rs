//! Reading terms and formulas from text.

mod lexer;
mod parser;

pub(crate) use lexer::is_plain_atom;
pub use parser::Parser;

use crate::{Diagnostic, Term};

/// Reads one term or formula from a user's text.
pub fn parse_term(text: &str) -> Result<Term, Diagnostic> {
    whole(Parser::new(text))
}

/// Reads a term that the engine printed: reserved names are allowed, and variables come back frozen.
pub fn parse_stored(text: &str) -> Result<Term, Diagnostic> {
    whole(Parser::trusting(text)).map(|term| term.freeze())
}

fn whole(mut parser: Parser<'_>) -> Result<Term, Diagnostic> {
    let term = parser.formula()?;
    if parser.at_end() { Ok(term) } else { Err(parser.expected("an operator or the end of the text")) }
}

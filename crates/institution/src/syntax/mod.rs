//! `.2opl` text as its parts, each with its place.
//!
//! Conditions become terms as NPL would write them: `and` and `,` are `&`, `-p` is `not p`, and the norm instance
//! `(l, O(a), d)` is the fact `obligation(l, a, d)`.

mod agents;
mod lexer;
mod norms;
mod parser;
mod rules;
mod terms;

use guildhall_logic::{Diagnostic, Span, Symbol, Term};

use parser::Parser;

/// A literal, or a formula that stands where one could.
#[derive(Clone)]
pub(crate) struct Literal {
    pub(crate) term: Term,
    pub(crate) span: Span,
}

#[derive(Clone)]
pub(crate) struct Name {
    pub(crate) name: Symbol,
    pub(crate) span: Span,
}

/// One clause of `Agents:`.
pub(crate) struct Declaration {
    pub(crate) name: Name,
    pub(crate) program: String,
    pub(crate) count: usize,
    pub(crate) environments: Option<Vec<Name>>,
}

pub(crate) struct Effect {
    pub(crate) pre: Vec<Literal>,
    pub(crate) action: Literal,
    pub(crate) environment: Option<Name>,
    pub(crate) post: Vec<Literal>,
}

/// A counts-as rule or a sanction rule.
pub(crate) struct Rule {
    pub(crate) condition: Vec<Literal>,
    pub(crate) consequents: Vec<Literal>,
    pub(crate) span: Span,
}

#[derive(Clone)]
pub(crate) struct Scheme {
    pub(crate) label: Name,
    pub(crate) condition: Vec<Literal>,
    pub(crate) instance: Literal,
}

/// An element of one of an SC-rule's lists.
pub(crate) enum Entry {
    Scheme(Scheme),
    /// Short for the scheme that has this label.
    Label(Name),
    Nil(Span),
}

/// An IC-rule, over instances, or an SC-rule, over entries.
pub(crate) struct Change<T> {
    pub(crate) condition: Vec<Literal>,
    pub(crate) revising: bool,
    pub(crate) retracted: Vec<T>,
    pub(crate) asserted: Vec<T>,
    pub(crate) span: Span,
}

#[derive(Default)]
pub(crate) struct Source {
    pub(crate) agents: Option<Vec<Declaration>>,
    pub(crate) roles: Option<Vec<Name>>,
    pub(crate) facts: Vec<Literal>,
    pub(crate) effects: Vec<Effect>,
    pub(crate) counts_as: Vec<Rule>,
    pub(crate) sanctions: Vec<Rule>,
    pub(crate) norms: Vec<Scheme>,
    pub(crate) instance_changes: Vec<Change<Literal>>,
    pub(crate) scheme_changes: Vec<Change<Entry>>,
}

/// Everything that could be read, and what was wrong with the rest.
pub(crate) fn parse(text: &str) -> (Source, Vec<Diagnostic>) {
    Parser::new(text).source()
}

/// Reads a condition in the notation of `.2opl` files, such as `at(P) and -ticket(P)`, for
/// [`Institution::holds`](crate::Institution::holds).
pub fn parse_condition(text: &str) -> Result<Term, Diagnostic> {
    let mut parser = Parser::new(text);
    let literals = parser.condition()?;
    if !parser.is_done() {
        return Err(parser.expected("`and` or the end of the condition"));
    }
    Ok(Term::all(literals.into_iter().map(|literal| literal.term)))
}

//! Reads terms and formulas by precedence climbing.

use guildhall_logic::{Diagnostic, Span, Term};

use super::lexer::Token;
use super::{Parsed, Parser};
use crate::vocabulary::{APPLY, SET, name, operands};

/// How deeply the text of a statement may nest.
pub(super) const DEEPEST: usize = 64;

const OR: u8 = 1;
const AND: u8 = 2;
const RELATION: u8 = 3;
const SUM: u8 = 4;
const PRODUCT: u8 = 5;
const POWER: u8 = 6;

impl Parser<'_> {
    /// Formulas separated by commas, which mean the same as `&`.
    pub(super) fn sequence(&mut self) -> Parsed<Term> {
        Ok(Term::all(self.separated(OR)?))
    }

    fn separated(&mut self, context: u8) -> Parsed<Vec<Term>> {
        let mut items = vec![self.nested(context)?];
        while self.eat(",") {
            items.push(self.nested(context)?);
        }
        Ok(items)
    }

    fn close(&mut self, mark: &'static str) -> Parsed<()> {
        if self.eat(mark) { Ok(()) } else { Err(self.expected(&format!("`,` or `{mark}`"))) }
    }

    fn too_deep(span: Span) -> Diagnostic {
        Diagnostic::error(span, format!("this is nested more than {DEEPEST} levels deep"))
    }

    /// Every cycle of calls passes through here, which bounds the stack.
    fn nested(&mut self, context: u8) -> Parsed<Term> {
        if self.nesting > DEEPEST {
            return Err(Self::too_deep(self.span));
        }
        self.nesting += 1;
        let term = self.expression(context);
        self.nesting -= 1;
        term
    }

    fn placed(&mut self, term: Term, start: Span) -> Parsed<Term> {
        if term.depth() > DEEPEST {
            return Err(Self::too_deep(start));
        }
        let span = self.since(start);
        self.terms.entry(term.clone()).or_insert(span);
        Ok(term)
    }

    fn infix(&self) -> Option<(&'static str, u8)> {
        let Token::Mark(mark) = self.token else { return self.is_word("is").then_some(("=", RELATION)) };
        Some(match mark {
            "||" | "|" => ("|", OR),
            "&" => (mark, AND),
            "=" | "\\==" | "<" | "<=" | ">" | ">=" => (mark, RELATION),
            "+" | "-" => (mark, SUM),
            "*" | "/" | "div" | "mod" => (mark, PRODUCT),
            "**" => (mark, POWER),
            _ => return None,
        })
    }

    fn expression(&mut self, context: u8) -> Parsed<Term> {
        let start = self.span;
        let operand = self.operand()?;
        let mut left = self.placed(operand, start)?;
        while let Some((operator, precedence)) = self.infix().filter(|(_, precedence)| *precedence >= context)
        {
            self.advance();
            let (mut items, mut last) = (vec![left], self.nested((precedence + 1).min(POWER))?);
            while precedence <= AND && self.infix() == Some((operator, precedence)) {
                self.advance();
                items.push(std::mem::replace(&mut last, self.nested(precedence + 1)?));
            }
            if precedence == RELATION && self.infix().is_some_and(|(_, next)| next == RELATION) {
                return Err(self.expected("`&` between two comparisons"));
            }
            let operand = |term| if precedence > AND { function(term) } else { term };
            let join = |right, left| Term::compound(operator, [operand(left), operand(right)]);
            left = self.placed(items.into_iter().rev().fold(last, join), start)?;
        }
        Ok(left)
    }

    fn operand(&mut self) -> Parsed<Term> {
        let token = self.token.clone();
        let opens = |mark| matches!(mark, "not" | "true" | "false" | "-" | "+" | "(" | "[" | "{");
        if matches!(token, Token::Invalid(_) | Token::End)
            || matches!(token, Token::Mark(mark) if !opens(mark))
        {
            return Err(self.expected("a term"));
        }
        self.advance();
        Ok(match token {
            Token::Constant(constant) => constant,
            Token::Name(name) | Token::Quoted(name) => Term::compound(name, self.arguments()?),
            Token::Variable(name) => match self.arguments()? {
                args if args.is_empty() => Term::variable(name),
                args => Term::compound(APPLY, [Term::variable(name)].into_iter().chain(args)),
            },
            Token::Mark("not") => self.nested(RELATION)?.negated(),
            Token::Mark("+") => self.nested(POWER)?,
            Token::Mark("-") => {
                let operand = function(self.nested(POWER)?);
                operand
                    .as_number()
                    .map_or_else(|| Term::compound("-", [operand]), |value| Term::number(-value))
            }
            Token::Mark("(") => {
                let inner = self.sequence()?;
                self.close(")")?;
                inner
            }
            Token::Mark("[") => self.collection("]")?,
            Token::Mark("{") => self.collection("}")?,
            other => Term::atom(if other == Token::Mark("true") { "true" } else { "false" }),
        })
    }

    fn arguments(&mut self) -> Parsed<Vec<Term>> {
        // A bracket on the next line begins another statement, after a forgotten full stop.
        let apart = self.lexer.text[self.end..self.span.start].contains(['\n', '\r']);
        if apart || !self.eat("(") || self.eat(")") {
            return Ok(Vec::new());
        }
        let args = self.separated(OR)?;
        self.close(")")?;
        Ok(args)
    }

    /// A list, a set of given members, or a set constructor.
    fn collection(&mut self, end: &'static str) -> Parsed<Term> {
        if self.eat(end) {
            return Ok(Term::list([]));
        }
        let items = self.separated(AND)?;
        let collection = match items.as_slice() {
            [member] if end == "}" && self.eat("|") => {
                Term::compound(SET, [member.clone(), self.sequence()?])
            }
            _ if end == "]" && self.eat("|") => {
                let link = |rest, item| Term::compound(crate::vocabulary::CONS, [item, rest]);
                items.into_iter().rev().fold(self.nested(AND)?, link)
            }
            _ => Term::list(items.iter().flat_map(|item| operands(item, "&")).cloned()),
        };
        self.close(end)?;
        Ok(collection)
    }
}

/// Names such as `min` are functions only among arithmetic, so that they stay free for facts.
fn function(term: Term) -> Term {
    let args = || term.args().iter().cloned().map(function);
    match (name(&term), term.args().len()) {
        ("trunc", 1) => Term::compound("div", args().chain([Term::number(1.0)])),
        (name @ ("abs" | "floor" | "ceil" | "round" | "sqrt"), 1) | (name @ ("min" | "max"), 2) => {
            Term::compound(format!("math.{name}"), args())
        }
        _ => term,
    }
}

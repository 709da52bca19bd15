//! A precedence-climbing parser for terms and formulas, on which program grammars are built.

use super::lexer::{Lexer, Token, is_keyword};
use crate::term::{Args, Op};
use crate::{Diagnostic, MAX_DEPTH, Predicate, Span, Symbol, Term};

/// A cursor over the tokens of a text.
pub struct Parser<'a> {
    lexer: Lexer<'a>,
    token: Token,
    span: Span,
    /// The text of `token`.
    text: &'a str,
    previous_end: usize,
    nesting: usize,
    trusted: bool,
    mentions: Vec<(Predicate, Span)>,
}

impl<'a> Parser<'a> {
    /// A parser for a user's text.
    pub fn new(text: &'a str) -> Self {
        let mut lexer = Lexer::new(text);
        let (token, span) = lexer.next();
        Self {
            lexer,
            token,
            span,
            text: &text[span.start..span.end],
            previous_end: 0,
            nesting: 0,
            trusted: false,
            mentions: Vec::new(),
        }
    }

    /// A parser for the engine's own text, which may use reserved names and wrap terms of the greatest depth.
    pub fn trusting(text: &'a str) -> Self {
        Self { trusted: true, ..Self::new(text) }
    }

    /// The place of the next token.
    pub fn span(&self) -> Span {
        self.span
    }

    /// From the beginning of `start` to the end of the last token read.
    pub fn since(&self, start: Span) -> Span {
        Span { start: start.start, end: self.previous_end.max(start.start) }
    }

    /// The text of the next token.
    #[inline]
    pub fn peek(&self) -> &'a str {
        self.text
    }

    /// The text of the token after the next.
    pub fn peek_second(&self) -> &'a str {
        let (_, span) = self.lexer.clone().next();
        &self.lexer.text[span.start..span.end]
    }

    /// Whether the text is used up.
    pub fn at_end(&self) -> bool {
        matches!(self.token, Token::End)
    }

    /// Passes over the next token.
    pub fn advance(&mut self) {
        self.previous_end = self.span.end;
        (self.token, self.span) = self.lexer.next();
        self.text = &self.lexer.text[self.span.start..self.span.end];
    }

    /// Passes over the next token if its text is `text`.
    #[inline(always)]
    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.peek() == text;
        if found {
            self.advance();
        }
        found
    }

    /// Passes over `text`, which must come next.
    pub fn expect(&mut self, text: &str) -> Result<(), Diagnostic> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    /// The error for finding the next token where `wanted` should be.
    pub fn expected(&self, wanted: &str) -> Diagnostic {
        let found = match &self.token {
            Token::Invalid(error) => return (**error).clone(),
            Token::End => "the end of the text".to_owned(),
            _ => {
                format!("`{}`", self.peek().chars().take(40).filter(|c| !c.is_control()).collect::<String>())
            }
        };
        let error = Diagnostic::error(self.span, format!("expected {wanted}, found {found}"));
        match self.peek() {
            ";" => error.with_help("write `|` for \"or\""),
            "!" => error.with_help("write `not` for negation and `\\==` for \"differs from\""),
            _ => error,
        }
    }

    /// Takes the place of every atom and compound read since the last call.
    pub fn take_mentions(&mut self) -> std::vec::Drain<'_, (Predicate, Span)> {
        self.mentions.drain(..)
    }

    /// Reads a term or formula.
    pub fn formula(&mut self) -> Result<Term, Diagnostic> {
        self.nested(0)
    }

    /// Reads an atom or compound, with its annotations.
    pub fn literal(&mut self) -> Result<Term, Diagnostic> {
        let start = self.span;
        let literal = self.structure("a literal such as `p(a)`")?;
        if literal.predicate().is_none_or(|predicate| predicate.name.as_str().starts_with('.')) {
            return Err(Diagnostic::error(
                self.since(start),
                format!("`{literal}` is built in and cannot be defined"),
            ));
        }
        self.shallow(literal, start)
    }

    /// Reads an atom.
    pub fn name(&mut self, wanted: &str) -> Result<Symbol, Diagnostic> {
        let name = match &self.token {
            Token::Word if !is_keyword(self.peek()) => Symbol::new(self.peek()),
            Token::Quoted(name) if name.is_reserved() && !self.trusted => {
                return Err(Diagnostic::error(self.span, "names that begin with `$` are reserved"));
            }
            Token::Quoted(name) => name.clone(),
            _ => return Err(self.expected(wanted)),
        };
        self.advance();
        Ok(name)
    }

    fn deepest(&self) -> usize {
        if self.trusted { MAX_DEPTH + 16 } else { MAX_DEPTH }
    }

    fn too_deep(&self, start: Span) -> Diagnostic {
        Diagnostic::error(start, format!("this is nested more than {MAX_DEPTH} levels deep"))
    }

    fn shallow(&self, term: Term, start: Span) -> Result<Term, Diagnostic> {
        if term.depth() > self.deepest() { Err(self.too_deep(start)) } else { Ok(term) }
    }

    /// Every cycle of calls passes through here, which bounds the parser's stack.
    fn nested(&mut self, context: u8) -> Result<Term, Diagnostic> {
        // A level of a term takes two levels of the parser when it is in parentheses.
        if self.nesting > 2 * self.deepest() + 2 {
            return Err(self.too_deep(self.span));
        }
        self.nesting += 1;
        let term = self.expression(context);
        self.nesting -= 1;
        term
    }

    fn infix(&self) -> Option<(Op, u8)> {
        let op = matches!(self.token, Token::Punctuation | Token::Word).then(|| Op::named(self.peek()))??;
        Some((op, op.precedence()?))
    }

    /// Reads operators that bind at least as tightly as `context`.
    fn expression(&mut self, context: u8) -> Result<Term, Diagnostic> {
        let start = self.span;
        let mut left = self.operand(context)?;
        while let Some((op, precedence)) = self.infix().filter(|(_, precedence)| *precedence >= context) {
            left = self.shallow(left, start)?;
            left = self.operation(left, op, precedence)?;
        }
        self.shallow(left, start)
    }

    fn operation(&mut self, left: Term, op: Op, precedence: u8) -> Result<Term, Diagnostic> {
        self.advance();
        let (mut items, mut last) = (vec![left], self.nested(precedence + 1)?);
        while op.is_chain() && self.eat(op.name()) {
            items.push(std::mem::replace(&mut last, self.nested(precedence + 1)?));
        }
        if precedence == Op::RELATION && self.infix().is_some_and(|(_, next)| next == Op::RELATION) {
            return Err(self.expected("`&` between two comparisons"));
        }
        Ok(Term::chain(op, items, last))
    }

    fn operand(&mut self, context: u8) -> Result<Term, Diagnostic> {
        let simple = match (&self.token, self.peek()) {
            (Token::Constant(constant), _) => constant.clone(),
            (Token::Variable, name) => Term::variable(name),
            (Token::Word, "not") if context <= Op::NEGATION => {
                self.advance();
                return Ok(self.nested(Op::NEGATION)?.negated());
            }
            (Token::Punctuation, "-" | "+") => return self.signed(),
            (Token::Punctuation, "[") => return self.list(),
            (Token::Punctuation, "(") => {
                self.advance();
                let mut items = vec![self.nested(0)?];
                while self.eat(",") {
                    items.push(self.nested(0)?);
                }
                self.expect(")")?;
                return Ok(Term::tuple(items));
            }
            _ => return self.structure("a term"),
        };
        self.advance();
        Ok(simple)
    }

    fn signed(&mut self) -> Result<Term, Diagnostic> {
        let negative = self.peek() == "-";
        self.advance();
        let literal = matches!(self.token, Token::Constant(_));
        let operand = self.nested(Op::SIGN)?;
        Ok(match operand.as_number() {
            _ if !negative => operand,
            Some(value) if literal && value.is_finite() => Term::number(-value),
            _ => Term::apply(Op::Subtract, [operand]),
        })
    }

    fn list(&mut self) -> Result<Term, Diagnostic> {
        self.advance();
        let (mut items, mut end) = (Vec::new(), Term::list([]));
        if !self.eat("]") {
            items.push(self.nested(2)?);
            while self.eat(",") {
                items.push(self.nested(2)?);
            }
            if self.eat("|") {
                end = self.nested(2)?;
            }
            if !self.eat("]") {
                return Err(self.expected("`,` or `]`"));
            }
        }
        Ok(Term::chain(Op::Cons, items, end))
    }

    fn structure(&mut self, wanted: &str) -> Result<Term, Diagnostic> {
        let start = self.span;
        let built_in = matches!(self.token, Token::Word) && self.peek().contains('.');
        let name = self.name(wanted)?;
        let mut args = Args::new();
        if self.eat("(") && !self.eat(")") {
            args.push(self.nested(0)?);
            while self.eat(",") {
                args.push(self.nested(0)?);
            }
            if !self.eat(")") {
                return Err(self.expected("`,` or `)`"));
            }
        }
        if built_in {
            check_built_in(&name, args.len(), start)?;
        }
        self.mentions.push((Predicate { name: name.clone(), arity: args.len() }, start));
        let term = Term::build(name, args);
        if self.peek() != "[" {
            return Ok(term);
        }
        let start = self.span;
        match self.list()?.as_list() {
            Some(annotations) if term.op().is_none() => Ok(term.annotated(annotations)),
            Some(_) => Err(Diagnostic::error(self.since(start), "only a literal can have annotations")),
            None => Err(Diagnostic::error(self.since(start), "annotations cannot have a `|` tail")),
        }
    }
}

fn check_built_in(name: &Symbol, arity: usize, span: Span) -> Result<(), Diagnostic> {
    let Some(op) = name.op() else {
        let known = || Op::NAMES.iter().copied().filter(|known| known.contains('.') && *known != "=..");
        return Err(Diagnostic::error(span, format!("unknown built-in `{name}`"))
            .with_help(format!("the built-ins are {}", known().collect::<Vec<_>>().join(" ")))
            .suggesting(name.as_str(), known()));
    };
    if op.takes(arity) {
        return Ok(());
    }
    let right: Vec<_> = (1..=3).filter(|arity| op.takes(*arity)).map(|arity| arity.to_string()).collect();
    let more = if op.takes(4) { " or more" } else { "" };
    Err(Diagnostic::error(
        span,
        format!("`{name}` takes {}{more} arguments, not {arity}", right.join(" or ")),
    ))
}

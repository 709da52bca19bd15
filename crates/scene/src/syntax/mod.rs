//! Reads the statements of a `.rules` file.

mod formula;
mod lexer;

use foldhash::HashMap;
use guildhall_logic::{Diagnostic, Span, Symbol, Term, parse_duration};

use self::lexer::{Lexer, Token};
use crate::vocabulary::{args_of, operands};

pub(crate) enum Kind {
    Include(Vec<(Symbol, Span)>),
    /// The length of a round, in milliseconds.
    Round(u64),
    /// Facts and constraints, joined by `&`.
    Facts(Term),
    Rule {
        label: Option<Symbol>,
        condition: Term,
        updates: Term,
    },
}

pub(crate) struct Statement {
    pub(crate) kind: Kind,
    pub(crate) places: Places,
}

/// Where a statement is, and where each term in it first occurs.
#[derive(Default)]
pub(crate) struct Places {
    pub(crate) whole: Span,
    terms: HashMap<Term, Span>,
}

impl Places {
    pub(crate) fn of(&self, term: &Term) -> Span {
        self.terms.get(term).copied().unwrap_or(self.whole)
    }
}

type Parsed<T> = Result<T, Diagnostic>;

/// The statements that could be read, and a fault for each that could not.
pub(crate) fn parse(text: &str) -> (Vec<Statement>, Vec<Diagnostic>) {
    let mut lexer = Lexer { text, at: 0 };
    let (token, span) = lexer.next();
    let mut parser = Parser { lexer, token, span, end: 0, nesting: 0, terms: HashMap::default() };
    let (mut statements, mut faults) = (Vec::new(), Vec::new());
    while parser.token != Token::End {
        let start = parser.span;
        let kind = parser.statement();
        let places = Places { whole: parser.since(start), terms: std::mem::take(&mut parser.terms) };
        match kind {
            Ok(kind) => statements.push(Statement { kind, places }),
            Err(fault) => {
                faults.push(fault);
                while parser.token != Token::End && !parser.eat(".") {
                    parser.advance();
                }
                continue;
            }
        }
        if !parser.eat(".") {
            let on_new_line = text[parser.end..parser.span.start].contains(['\n', '\r']);
            if parser.token == Token::End || (on_new_line && !matches!(parser.token, Token::Invalid(_))) {
                let place = Span { start: parser.end, end: parser.end };
                faults.push(Diagnostic::error(place, "expected `.` to end this statement"));
            } else {
                faults.push(parser.expected("an operator, `~>` or `.`"));
                statements.pop();
                while parser.token != Token::End && !parser.eat(".") {
                    parser.advance();
                }
            }
        }
    }
    (statements, faults)
}

struct Parser<'a> {
    lexer: Lexer<'a>,
    token: Token,
    span: Span,
    /// Where the previous token ends.
    end: usize,
    nesting: usize,
    terms: HashMap<Term, Span>,
}

impl Parser<'_> {
    fn advance(&mut self) {
        self.end = self.span.end;
        (self.token, self.span) = self.lexer.next();
    }

    fn second(&self) -> Token {
        Lexer { ..self.lexer }.next().0
    }

    fn since(&self, start: Span) -> Span {
        Span { start: start.start, end: self.end.max(start.start) }
    }

    fn is_word(&self, word: &str) -> bool {
        matches!(&self.token, Token::Name(name) if name.as_str() == word)
    }

    fn eat(&mut self, mark: &'static str) -> bool {
        let found = self.token == Token::Mark(mark);
        if found {
            self.advance();
        }
        found
    }

    fn expected(&self, wanted: &str) -> Diagnostic {
        let text = self.lexer.text[self.span.start..self.span.end].chars().take(40);
        let found = match &self.token {
            Token::Invalid(fault) => return (**fault).clone(),
            Token::End => "the end of the file".to_owned(),
            _ => format!("`{}`", text.filter(|character| !character.is_control()).collect::<String>()),
        };
        let error = Diagnostic::error(self.span, format!("expected {wanted}, found {found}"));
        match self.token {
            Token::Mark(":") => error.with_help("a rule is written `name: condition ~> add(…), del(…).`"),
            _ => error,
        }
    }

    fn statement(&mut self) -> Parsed<Kind> {
        let second = self.second();
        if self.is_word("include") && !matches!(second, Token::Mark(_)) {
            return self.include();
        } else if self.is_word("round") && matches!(second, Token::Constant(_)) {
            return self.round();
        }
        let mut label = None;
        if let (Token::Name(name) | Token::Quoted(name), Token::Mark(":")) = (&self.token, second) {
            label = Some(name.clone());
            self.advance();
            self.advance();
        }
        let condition = self.sequence()?;
        if !self.eat("~>") {
            return if label.is_some() { Err(self.expected("`~>`")) } else { Ok(Kind::Facts(condition)) };
        }
        let updates = self.sequence()?;
        let [condition, updates] = self.expand([condition, updates])?;
        Ok(Kind::Rule { label, condition, updates })
    }

    fn include(&mut self) -> Parsed<Kind> {
        let mut names = Vec::new();
        loop {
            self.advance();
            let name = match &self.token {
                Token::Name(name) | Token::Quoted(name) | Token::Constant(Term::String(name)) => name.clone(),
                Token::Constant(number) => Symbol::new(&format!("rule{number}")),
                _ => return Err(self.expected("the name of a library rule")),
            };
            names.push((name, self.span));
            self.advance();
            if self.token != Token::Mark(",") {
                return Ok(Kind::Include(names));
            }
        }
    }

    fn round(&mut self) -> Parsed<Kind> {
        self.advance();
        let start = self.span;
        self.advance();
        if matches!(self.token, Token::Name(_)) {
            self.advance();
        }
        let span = self.since(start);
        match parse_duration(self.lexer.text[span.start..span.end].trim_matches('`')) {
            Ok(0) => Err(Diagnostic::error(span, "a round must last at least a millisecond")),
            Ok(length) => Ok(Kind::Round(length)),
            Err(fault) => Err(fault.at(span)),
        }
    }

    /// Reads `where a = …, b = …`, and puts those formulas in place of their names.
    fn expand(&mut self, sides: [Term; 2]) -> Parsed<[Term; 2]> {
        const LARGEST: u32 = 100_000;
        if !self.is_word("where") {
            return Ok(sides);
        }
        let start = self.span;
        self.advance();
        let (definitions, mut meanings) = (self.sequence()?, HashMap::default());
        for definition in operands(&definitions, "&") {
            let place = self.terms.get(definition).copied().unwrap_or(start);
            let Some([name @ Term::Atom(_), meaning]) = args_of(definition, "=") else {
                return Err(Diagnostic::error(place, "expected `name = formula` after `where`"));
            };
            if meanings.insert(name, meaning).is_some() {
                return Err(Diagnostic::error(place, format!("`{name}` is defined twice")));
            }
        }
        let sides = sides.map(|side| side.rewrite(&mut |part| meanings.get(part).copied().cloned()));
        if sides.iter().any(|side| side.size() > LARGEST || side.depth() > formula::DEEPEST) {
            return Err(Diagnostic::error(start, "the rule is too large once these names are replaced"));
        }
        Ok(sides)
    }
}

//! The grammar of programs. After an error it skips to the end of the item and goes on.

use foldhash::HashSet;
use guildhall_logic::{Diagnostic, Parser, Predicate, Span, Term, parse_term};

use super::{Clause, Consequence, Deontic, Norm, SanctionRule, Scope, predicates_called};
use crate::{Modality, Outcome};

const MOST_ERRORS: usize = 100;
const DEEPEST_SCOPE: usize = 32;

/// Reads a program: one `scope NAME { … }`.
pub fn parse(text: &str) -> Result<Scope, Vec<Diagnostic>> {
    let mut reader = Reader::new(text);
    if !matches!(reader.parser.peek(), "scope" | "np") {
        return Err(vec![
            reader.parser.expected("`scope`").with_help("a program is written `scope NAME { … }`"),
        ]);
    }
    let scope = reader.scope(1).and_then(|scope| match reader.parser.at_end() {
        true => Ok(scope),
        false => Err(reader.parser.expected("the end of the text after the outermost scope")),
    });
    reader.finish(scope)
}

/// Reads facts, rules and norms with no `scope` around them.
pub fn parse_items(text: &str) -> Result<Scope, Vec<Diagnostic>> {
    let (mut reader, mut scope) = (Reader::new(text), Scope::new(Term::atom("items")));
    reader.items(&mut scope, 1);
    let stray = (!reader.parser.at_end()).then(|| reader.parser.expected("a fact, rule or norm"));
    reader.finish(stray.map_or(Ok(scope), Err))
}

/// Reads a condition.
pub fn check_formula(text: &str) -> Result<Term, Diagnostic> {
    callable(parse_term(text)?, Span { start: 0, end: text.len() })
}

fn callable(formula: Term, span: Span) -> Result<Term, Diagnostic> {
    let is_data = |goal: &&Term| {
        goal.is_numeric()
            || goal.as_list().is_some()
            || goal.as_tuple().is_some()
            || matches!(goal, Term::String(_))
    };
    match formula.goals().into_iter().map(|(goal, _)| goal).find(is_data) {
        Some(data) => {
            Err(Diagnostic::error(span, format!("expected a condition, found the value {}", brief(data))))
        }
        None => Ok(formula),
    }
}

fn brief(term: &Term) -> String {
    format!("`{}`", term.to_string().chars().take(40).collect::<String>())
}

struct Reader<'a> {
    parser: Parser<'a>,
    errors: Vec<Diagnostic>,
    /// Sanctions that norms name and that no scope read so far has a rule for.
    unresolved: Vec<(Predicate, Span)>,
}

impl<'a> Reader<'a> {
    fn new(text: &'a str) -> Self {
        Self { parser: Parser::new(text), errors: Vec::new(), unresolved: Vec::new() }
    }

    fn finish(mut self, scope: Result<Scope, Diagnostic>) -> Result<Scope, Vec<Diagnostic>> {
        let scope = scope.map_err(|error| self.errors.push(error)).ok();
        let rules = scope.iter().flat_map(Scope::all).flat_map(|scope| &scope.sanction_rules);
        let known: Vec<_> = rules.filter_map(|rule| rule.trigger.functor()).collect();
        for (sanction, span) in self.unresolved.iter().take(MOST_ERRORS) {
            let error = Diagnostic::error(*span, format!("there is no sanction rule for {sanction}"))
                .with_help("define it with `sanction-rule NAME(…) -> sanction(Agent, What).`");
            self.errors
                .push(error.suggesting(sanction.name.as_str(), known.iter().map(|name| name.as_str())));
        }
        self.errors.sort_by_key(|error| error.span);
        self.errors.dedup_by_key(|error| error.span);
        scope.filter(|_| self.errors.is_empty()).ok_or(self.errors)
    }

    fn scope(&mut self, depth: usize) -> Result<Scope, Diagnostic> {
        if depth > DEEPEST_SCOPE {
            return Err(Diagnostic::error(
                self.parser.span(),
                format!("scopes are nested more than {DEEPEST_SCOPE} deep"),
            ));
        }
        self.parser.advance();
        let mut scope = Scope::new(self.parser.literal()?);
        self.parser.expect("{")?;
        self.items(&mut scope, depth);
        self.parser.expect("}")?;
        Ok(scope)
    }

    fn items(&mut self, scope: &mut Scope, depth: usize) {
        let outer = std::mem::take(&mut self.unresolved);
        while !self.parser.at_end() && self.parser.peek() != "}" && self.errors.len() < MOST_ERRORS {
            if let Err(error) = self.item(scope, depth) {
                self.errors.push(error);
                while !self.parser.at_end() && self.parser.peek() != "}" && !self.parser.eat(".") {
                    self.parser.advance();
                }
            }
            self.parser.take_mentions();
        }
        let rules: HashSet<_> =
            scope.sanction_rules.iter().filter_map(|rule| rule.trigger.predicate()).collect();
        self.unresolved.retain(|(sanction, _)| !rules.contains(sanction));
        self.unresolved.extend(outer);
    }

    fn item(&mut self, scope: &mut Scope, depth: usize) -> Result<(), Diagnostic> {
        // The keywords are also good names for predicates.
        let is_keyword = || !matches!(self.parser.peek_second(), "(" | "[" | "." | ":-");
        match self.parser.peek() {
            "scope" | "np" if is_keyword() => {
                scope.scopes.push(self.scope(depth + 1)?);
                return Ok(());
            }
            "norm" if is_keyword() => {
                let start = self.parser.span();
                let norm = self.norm()?;
                scope.warnings.extend(norm.lint(self.parser.since(start)));
                self.note_calls(scope, &norm.formulas());
                scope.norms.push(norm);
            }
            "sanction" if is_keyword() => {
                let rule = self.sanction_rule()?;
                self.note_calls(scope, rule.condition.as_ref().as_slice());
                scope.sanction_rules.push(rule);
            }
            _ => {
                let head = self.parser.literal()?;
                let body = self.parser.eat(":-").then(|| self.condition()).transpose()?;
                self.note_calls(scope, body.as_ref().as_slice());
                scope.clauses.push(Clause { head, body });
            }
        }
        if self.parser.eat(".") {
            return Ok(());
        }
        let error = self.parser.expected("`.` or an operator");
        Err(if self.parser.peek() == "," { error.with_help("write `&` for \"and\"") } else { error })
    }

    fn note_calls(&mut self, scope: &mut Scope, formulas: &[&Term]) {
        if !formulas.is_empty() {
            let mut called: HashSet<_> =
                formulas.iter().flat_map(|formula| predicates_called(formula)).collect();
            scope.calls.extend(self.parser.take_mentions().filter(|(predicate, _)| called.remove(predicate)));
        }
    }

    fn condition(&mut self) -> Result<Term, Diagnostic> {
        let start = self.parser.span();
        callable(self.parser.formula()?, self.parser.since(start))
    }

    fn norm(&mut self) -> Result<Norm, Diagnostic> {
        self.parser.advance();
        let id = self.parser.name("the norm's id")?;
        self.parser.expect(":")?;
        let condition = self.condition()?;
        if !self.parser.eat("->") {
            return Err(self.parser.expected("`->` or an operator"));
        }
        Ok(Norm { id, condition, consequence: self.consequence()? })
    }

    fn consequence(&mut self) -> Result<Consequence, Diagnostic> {
        let start = self.parser.span();
        let written = self.parser.literal()?;
        let (span, literal) = (self.parser.since(start), written.split_annotations().0);
        let name = literal.functor().map_or("", |name| name.as_str());
        let wrong = |message: String| Err(Diagnostic::error(span, message));
        match (Modality::named(name), literal.args()) {
            (Some(modality), [agent, maintenance, aim, deadline]) => {
                if matches!(deadline, Term::String(_)) {
                    return wrong(
                        "a deadline is not a string: write a time in backquotes, as in `1 day`".into(),
                    );
                }
                let (maintenance, aim) = (callable(maintenance.clone(), span)?, callable(aim.clone(), span)?);
                let (agent, deadline, sanctions) = (agent.clone(), deadline.clone(), self.sanctions()?);
                Ok(Consequence::Deontic(Deontic { modality, agent, maintenance, aim, deadline, sanctions }))
            }
            (Some(_), args) => {
                wrong(format!("expected {name}(Agent, While, Aim, Deadline), found {} arguments", args.len()))
            }
            (None, [reason]) if name == "fail" => Ok(Consequence::Fail(reason.clone())),
            (None, args) if name == "fail" => {
                wrong(format!("expected fail(Reason), found {} arguments", args.len()))
            }
            (None, _) => wrong(format!(
                "expected fail, obligation, permission or prohibition, found {}",
                brief(literal)
            ))
            .map_err(|error| {
                error.suggesting(name, Modality::ALL.map(Modality::as_str).into_iter().chain(["fail"]))
            }),
        }
    }

    fn sanctions(&mut self) -> Result<Vec<(Outcome, Term)>, Diagnostic> {
        let mut sanctions = Vec::new();
        while self.parser.eat("if") {
            let Some(outcome) = Outcome::ALL.into_iter().find(|outcome| self.parser.eat(outcome.as_str()))
            else {
                let error = self.parser.expected("fulfilled, unfulfilled or inactive");
                return Err(error.suggesting(self.parser.peek(), Outcome::ALL.map(Outcome::as_str)));
            };
            self.parser.expect(":")?;
            loop {
                let start = self.parser.span();
                let sanction = self.parser.literal()?;
                self.unresolved
                    .extend(sanction.predicate().map(|predicate| (predicate, self.parser.since(start))));
                sanctions.push((outcome, sanction));
                if !self.parser.eat(",") {
                    break;
                }
            }
        }
        Ok(sanctions)
    }

    fn sanction_rule(&mut self) -> Result<SanctionRule, Diagnostic> {
        self.parser.advance();
        if !(self.parser.eat("-") && self.parser.eat("rule")) {
            return Err(self.parser.expected("`sanction-rule`"));
        }
        let trigger = self.parser.literal()?;
        let condition = self.parser.eat(":").then(|| self.condition()).transpose()?;
        self.parser.expect("->")?;
        let start = self.parser.span();
        let sanction = self.parser.literal()?;
        if sanction.predicate() != Some(Predicate::new("sanction", 2)) {
            let message = format!("expected sanction(Agent, What), found {}", brief(&sanction));
            return Err(Diagnostic::error(self.parser.since(start), message));
        }
        Ok(SanctionRule { trigger, condition, sanction })
    }
}

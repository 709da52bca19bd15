//! A `.rules` file, compiled.

mod compile;
mod initial;
mod library;
mod lint;
mod rule;

use std::collections::BTreeSet;
use std::sync::Arc;

use foldhash::HashMap;
use guildhall_logic::{Diagnostic, Limits, Predicate, Severity, Span, Symbol, Term};

pub(crate) use self::compile::question;
pub(crate) use self::rule::{Goal, Rule, Scope, Update};
use crate::syntax::{self, Kind, Statement};
use crate::{Error, Scene};

/// The rules and initial facts of a scene. Any number of scenes can share one.
#[derive(Debug)]
pub struct Program {
    pub(crate) rules: Vec<Rule>,
    /// Facts and constraints, with the variables of the state in them.
    pub(crate) initial: Vec<Term>,
    /// For each predicate, the rules that read it and which of their triggers it is.
    pub(crate) triggers: HashMap<Predicate, Vec<(usize, usize)>>,
    /// The predicates that the program itself gives facts to.
    pub(crate) defined: BTreeSet<Predicate>,
    pub(crate) round: Option<u64>,
}

impl Program {
    /// Compiles the text of a `.rules` file, or gives all its errors in order.
    pub fn parse(text: &str) -> Result<Arc<Self>, Vec<Diagnostic>> {
        let (program, mut faults, _) = compile(text);
        faults.retain(|fault| fault.severity == Severity::Error);
        if faults.is_empty() { Ok(Arc::new(program)) } else { Err(faults) }
    }

    /// How many milliseconds a round lasts, if a timer closes rounds.
    pub fn round_length(&self) -> Option<u64> {
        self.round
    }
}

/// Every error and warning in the text of a `.rules` file, in order. It also tries the rules on the initial facts.
pub fn check(text: &str) -> Vec<Diagnostic> {
    let (program, mut faults, places) = compile(text);
    if faults.iter().all(|fault| fault.severity != Severity::Error) {
        let labels: Vec<_> = program.rules.iter().map(|rule| rule.label.clone()).collect();
        if let Err(error) = Scene::new(Arc::new(program), "scene".into(), 0, Limits::default()) {
            let blamed = |label: &Symbol| match &error {
                Error::Limit(limit) => limit.within.as_ref() == Some(label),
                other => other.to_string().starts_with(&format!("in {label},")),
            };
            let span = labels.iter().position(blamed).map(|rule| places[rule]).unwrap_or_default();
            let fault = Diagnostic::error(span, format!("the rules fail on the initial facts: {error}"));
            faults.push(match error {
                Error::Limit(_) => {
                    fault.with_help("a rule that changes what it reads must `del` what set it off")
                }
                _ => fault,
            });
        }
    }
    faults.sort_by_key(|fault| fault.span);
    faults
}

/// The program as far as it makes sense, its faults, and the place of each rule.
fn compile(text: &str) -> (Program, Vec<Diagnostic>, Vec<Span>) {
    let (statements, mut faults) = syntax::parse(text);
    let complete = faults.is_empty();
    if complete && statements.is_empty() {
        faults.push(Diagnostic::warning(Span::default(), "this file has no facts and no rules"));
    }
    let (mut sources, mut round) = (Vec::<(&Statement, Option<Span>)>::new(), None);
    let mut included: Vec<&Statement> = Vec::new();
    for statement in &statements {
        match &statement.kind {
            Kind::Rule { .. } => sources.push((statement, None)),
            Kind::Include(names) => {
                for (name, span) in names {
                    for rule in
                        library::find(name, *span).map_err(|fault| faults.push(fault)).unwrap_or_default()
                    {
                        if !included.iter().any(|other| std::ptr::eq(*other, rule)) {
                            included.push(rule);
                            sources.push((rule, Some(*span)));
                        }
                    }
                }
            }
            Kind::Round(length) => {
                if round.replace(*length).is_some() {
                    faults.push(Diagnostic::error(
                        statement.places.whole,
                        "the length of a round is given twice",
                    ));
                }
            }
            Kind::Facts(_) => {}
        }
    }
    let defined = lint::defined(statements.iter().chain(included));
    let initial = initial::facts(&statements, &mut faults);
    let (mut rules, mut places, mut lines) = (Vec::new(), Vec::new(), Lines { text, offset: 0, line: 1 });
    for (statement, include) in sources {
        let Kind::Rule { label, condition, updates } = &statement.kind else { continue };
        let label = match label {
            Some(label) => format!("rule {}", Term::atom(label)),
            None => format!("the rule on line {}", lines.advance_to(statement.places.whole.start)),
        };
        let (rule, mut found) = compile::rule(label.into(), condition, updates, &statement.places, &defined);
        if include.is_none() {
            // A statement that could not be read may be the one that defines what seems to be missing.
            found.extend(
                complete.then(|| lint::undefined(&rule, &statement.places, &defined)).into_iter().flatten(),
            );
            faults.extend(found);
        }
        rules.push(rule);
        places.push(include.unwrap_or(statement.places.whole));
    }
    let mut triggers = HashMap::<_, Vec<_>>::default();
    for (number, rule) in rules.iter().enumerate() {
        for (at, trigger) in rule.triggers.iter().enumerate() {
            if let Some(predicate) = trigger.pattern.predicate() {
                triggers.entry(predicate).or_default().push((number, at));
            }
        }
    }
    faults.sort_by_key(|fault| fault.span);
    faults.dedup();
    (Program { rules, initial, triggers, defined, round }, faults, places)
}

/// Counts lines without going back to the start of the text for every rule.
struct Lines<'a> {
    text: &'a str,
    offset: usize,
    line: usize,
}

impl Lines<'_> {
    fn advance_to(&mut self, offset: usize) -> usize {
        self.line += guildhall_logic::Position::of(&self.text[self.offset..], offset - self.offset).line - 1;
        self.offset = offset;
        self.line
    }
}

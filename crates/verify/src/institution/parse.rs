//! Reads a formula and makes it ground at once: the body of a quantifier is read again for each value.

mod programs;

use std::collections::BTreeSet;
use std::ops::Range;

use guildhall_logic::{Diagnostic, Span, Symbol, Term};

use super::logic::{Formula, FormulaId, Logic, Program, ProgramId};
use super::scanner::{Parsed, Scanner};
use super::vocabulary::{AGENTS, MOST_VALUES, Vocabulary, names_in};
use crate::Check;

/// These bound the stack, here and wherever formulas and programs are walked.
const DEEPEST: usize = 50;
const MOST_SEQUENCED: usize = 500;
/// The most parts of a formula once it is ground.
const LARGEST: usize = 200_000;

pub(super) struct Read {
    pub(super) logic: Logic,
    pub(super) formula: FormulaId,
    /// The named domains that it ranges over.
    pub(super) domains: BTreeSet<String>,
    pub(super) unknown_actions: Vec<Diagnostic>,
    pub(super) unknown_predicates: Vec<Diagnostic>,
    /// The names that its conditions have as arguments.
    pub(super) tested: BTreeSet<Symbol>,
    /// The names in its actions.
    pub(super) performed: BTreeSet<Symbol>,
    /// For each place where it ranges over all agents, the truth towards which more agents could move it.
    pub(super) leanings: Vec<bool>,
}

pub(super) fn read(text: &str, check: Check, vocabulary: &Vocabulary) -> Parsed<Read> {
    let (logic, domains, unknown_actions, unknown_predicates, tested, performed, leanings) =
        Default::default();
    let read = Read {
        logic,
        formula: FormulaId(0),
        domains,
        unknown_actions,
        unknown_predicates,
        tested,
        performed,
        leanings,
    };
    let mut parser = Parser {
        text: Scanner::new(text),
        vocabulary,
        read,
        bound: Vec::new(),
        actor: None,
        depth: 0,
        size: 0,
        sequenced: BTreeSet::new(),
    };
    let mut formula = parser.formula()?;
    if !parser.text.rest().is_empty() {
        return Err(parser.text.expected("`&`, `|`, `->` or the end of the formula"));
    }
    if check != Check::Formula {
        let start = parser.mark();
        let step = parser.any(Span { start: 0, end: text.len() })?;
        if check == Check::Always {
            parser.reverse(start..parser.mark());
        }
        let logic = &mut parser.read.logic;
        let steps = logic.program(Program::Repeat(step));
        formula = if check == Check::Always {
            logic.necessarily(steps, formula)
        } else {
            logic.formula(Formula::Possibly(steps, formula))
        };
    }
    Ok(Read { formula, ..parser.read })
}

struct Parser<'a> {
    text: Scanner<'a>,
    vocabulary: &'a Vocabulary,
    read: Read,
    /// The values of the quantified variables, innermost last.
    bound: Vec<(Symbol, Term)>,
    /// The agent of the innermost `agent: program`.
    actor: Option<Symbol>,
    depth: usize,
    size: usize,
    /// Where in the text a program follows a `;`.
    sequenced: BTreeSet<usize>,
}

impl Parser<'_> {
    fn formula(&mut self) -> Parsed<FormulaId> {
        let start = self.mark();
        let marked =
            self.separated(&["->", "=>", "→", "⇒"], |this| Ok((this.mark(), this.disjunction()?)))?;
        self.reverse(start..marked.last().map_or(start, |(conclusion, _)| *conclusion));
        let mut parts: Vec<_> = marked.into_iter().map(|(_, part)| part).collect();
        let premises = parts.len() - 1;
        parts[..premises].iter_mut().for_each(|premise| *premise = self.read.logic.not(*premise));
        Ok(self.read.logic.any(parts))
    }

    fn disjunction(&mut self) -> Parsed<FormulaId> {
        let parts = self.separated(&["|", "or", "∨"], Self::conjunction)?;
        Ok(self.read.logic.any(parts))
    }

    fn conjunction(&mut self) -> Parsed<FormulaId> {
        let parts = self.separated(&["&", "and", "∧"], Self::operand)?;
        Ok(self.read.logic.all(parts))
    }

    fn operand(&mut self) -> Parsed<FormulaId> {
        self.nested(|this| {
            let start = this.mark();
            Ok(if this.text.eat(&["not", "-", "−", "¬"]) {
                let negated = this.operand()?;
                this.reverse(start..this.mark());
                this.read.logic.not(negated)
            } else if this.text.eat(&["["]) {
                let (program, formula) = this.modality(&["]"], true)?;
                this.read.logic.necessarily(program, formula)
            } else if this.text.eat(&["<", "⟨", "\u{2329}", "\u{3008}"]) {
                let (program, formula) = this.modality(&[">", "⟩", "\u{232a}", "\u{3009}"], false)?;
                this.read.logic.formula(Formula::Possibly(program, formula))
            } else if this.text.eat(&["("]) {
                let formula = this.formula()?;
                this.text.expect(&[")"])?;
                formula
            } else if this.text.eat(&["forall", "∀"]) {
                let cases = this.for_each(&[false], Self::formula)?;
                this.read.logic.all(cases)
            } else if this.text.eat(&["exists", "∃"]) {
                let cases = this.for_each(&[true], Self::formula)?;
                this.read.logic.any(cases)
            } else if this.text.eat(&["true", "⊤"]) {
                this.read.logic.all(Vec::new())
            } else if this.text.eat(&["false", "⊥"]) {
                this.read.logic.any(Vec::new())
            } else {
                this.condition()?
            })
        })
    }

    fn modality(&mut self, close: &[&str], is_box: bool) -> Parsed<(ProgramId, FormulaId)> {
        // A formula in a test speaks of all agents again.
        let actor = self.actor.take();
        let start = self.mark();
        let program = self.program()?;
        if is_box {
            self.reverse(start..self.mark());
        }
        self.text.expect(close)?;
        let formula = self.operand()?;
        self.actor = actor;
        Ok((program, formula))
    }

    fn condition(&mut self) -> Parsed<FormulaId> {
        let (condition, span) = if self.text.rest().starts_with('{') {
            let (condition, span) = self.text.condition()?;
            (self.substituted(&condition), span)
        } else {
            let (term, span) = self.term("a formula", true)?;
            let is_same = self.text.eat(&["==", "="]);
            if is_same || self.text.eat(&["\\==", "!=", "≠"]) {
                let is_true = (term == self.term("a term", false)?.0) == is_same;
                return Ok(if is_true {
                    self.read.logic.all(Vec::new())
                } else {
                    self.read.logic.any(Vec::new())
                });
            }
            if term.predicate().is_none() {
                return Err(Diagnostic::error(span, format!("{term} is not a formula")));
            }
            (term, span)
        };
        let arguments = condition.goals().into_iter().flat_map(|(goal, _)| goal.args());
        self.read.tested.extend(arguments.flat_map(names_in).cloned());
        for predicate in condition.goals().into_iter().filter_map(|(goal, _)| goal.predicate()) {
            let (known, unknown) = (&self.vocabulary.predicates, &mut self.read.unknown_predicates);
            let message = format!("nothing in the institution makes {predicate} true");
            if !known.contains(&predicate) && unknown.iter().all(|other| other.message != message) {
                let names = known
                    .iter()
                    .map(|known| known.name.as_str())
                    .filter(|name| *name != predicate.name.as_str());
                unknown.push(Diagnostic::error(span, message).suggesting(predicate.name.as_str(), names));
            }
        }
        Ok(self.read.logic.condition(condition))
    }

    /// `Variable in DOMAIN: body`, with the body for each value. It has the `leanings` if the domain is the agents.
    fn for_each<T>(&mut self, leanings: &[bool], body: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        if !self.text.word().starts_with(char::is_uppercase) {
            return Err(self.text.expected("a variable"));
        }
        let (variable, _) = self.text.name("a variable")?;
        self.text.expect(&["in", "∈"])?;
        if self.text.word() == AGENTS {
            self.read.leanings.extend(leanings);
        }
        let values = self.domain()?;
        self.text.expect(&[":"])?;
        let (start, mut cases) = (self.text, Vec::new());
        for value in values {
            self.text = start;
            self.bound.push((variable.into(), value));
            cases.push(body(self)?);
            self.bound.pop();
        }
        Ok(cases)
    }

    /// It is never empty.
    fn domain(&mut self) -> Parsed<Vec<Term>> {
        if self.text.eat(&["{"]) {
            let values = self.separated(&[","], |this| Ok(this.term("a value", false)?.0))?;
            return self.text.expect(&["}"]).map(|()| values);
        }
        let (name, span) = self.text.name("a domain")?;
        if self.text.eat(&[".."]) {
            let (last, end) = self.text.name("a whole number")?;
            return match (name.parse::<u32>(), last.parse::<u32>()) {
                (Ok(first), Ok(last)) if first <= last && ((last - first) as usize) < MOST_VALUES => {
                    Ok((first..=last).map(|number| Term::number(number.into())).collect())
                }
                _ => Err(Diagnostic::error(
                    Span { end: end.end, ..span },
                    format!("this is not a range of 1 to {MOST_VALUES} whole numbers"),
                )),
            };
        }
        self.read.domains.insert(name.to_owned());
        let domains = &self.vocabulary.domains;
        let missing = || {
            Diagnostic::error(span, format!("there is no domain {name}"))
                .suggesting(name, domains.keys().map(String::as_str))
        };
        domains.get(name).cloned().ok_or_else(missing)
    }

    /// A term whose variables are all quantified, but for `_` if that is allowed.
    fn term(&mut self, wanted: &str, wildcards: bool) -> Parsed<(Term, Span)> {
        let (term, span) = self.text.term(wanted)?;
        let term = self.substituted(&term);
        self.grow(term.size() as usize / 8)?;
        if term.depth() > DEEPEST {
            return Err(Diagnostic::error(span, format!("this is nested more than {DEEPEST} deep")));
        }
        match term
            .parts()
            .find(|part| matches!(part, Term::Var(name, _) if !wildcards || name.as_str() != "_"))
        {
            None => Ok((term.clone(), span)),
            Some(free) => Err(Diagnostic::error(span, format!("{free} has no value here"))
                .with_help("bind it with `forall`, `exists` or `pick`, or put a whole condition in braces")),
        }
    }

    fn substituted(&self, term: &Term) -> Term {
        let value = |name: &Symbol| {
            self.bound.iter().rev().find(|(bound, _)| bound == name).map(|(_, value)| value.clone())
        };
        term.substitute(|name, _| value(name).unwrap_or_else(|| Term::variable(name)))
    }

    /// How many leanings have been read.
    fn mark(&self) -> usize {
        self.read.leanings.len()
    }

    /// Notes that what was read between two marks is negated.
    fn reverse(&mut self, marks: Range<usize>) {
        self.read.leanings[marks].iter_mut().for_each(|leaning| *leaning = !*leaning);
    }

    fn separated<T>(&mut self, marks: &[&str], part: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut parts = vec![part(self)?];
        while self.text.eat(marks) {
            parts.push(part(self)?);
        }
        Ok(parts)
    }

    /// Every cycle of calls passes through here.
    fn nested<T>(&mut self, part: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth == DEEPEST {
            return Err(self.fault(format!("this is nested more than {DEEPEST} deep")));
        }
        self.grow(1)?;
        self.depth += 1;
        let part = part(self)?;
        self.depth -= 1;
        Ok(part)
    }

    fn grow(&mut self, parts: usize) -> Parsed<()> {
        self.size += parts;
        if self.size > LARGEST {
            return Err(self
                .fault(format!("over these domains the formula has more than {LARGEST} parts"))
                .with_help("choose smaller domains, or fewer agents"));
        }
        Ok(())
    }

    fn fault(&self, message: String) -> Diagnostic {
        Diagnostic::error(Span { start: self.text.at, end: self.text.at }, message)
    }
}

//! Reads programs.

use std::collections::BTreeSet;

use guildhall_logic::{Diagnostic, Span, Symbol, Term};

use super::{MOST_SEQUENCED, Parser};
use crate::institution::logic::{FormulaId, Label, Program, ProgramId};
use crate::institution::scanner::Parsed;
use crate::institution::vocabulary::{AGENTS, names_in};

impl Parser<'_> {
    pub(super) fn program(&mut self) -> Parsed<ProgramId> {
        let parts = self.separated(&["||", "‖", "∥"], Self::choice)?;
        Ok(self.read.logic.program(Program::Interleave(parts)))
    }

    fn choice(&mut self) -> Parsed<ProgramId> {
        let parts = self.separated(&["|", "+", "∪"], Self::sequence)?;
        Ok(self.read.logic.program(Program::Choice(parts)))
    }

    fn sequence(&mut self) -> Parsed<ProgramId> {
        let mut parts = vec![self.statement()?];
        while self.text.eat(&[";"]) {
            self.sequenced.insert(self.text.at);
            if self.sequenced.len() > MOST_SEQUENCED {
                return Err(self.fault(format!("a formula may have at most {MOST_SEQUENCED} `;`")));
            }
            parts.push(self.statement()?);
        }
        let logic = &mut self.read.logic;
        let whole =
            parts.into_iter().rev().reduce(|rest, first| logic.program(Program::Sequence(first, rest)));
        Ok(whole.unwrap_or_else(|| logic.program(Program::Skip)))
    }

    fn statement(&mut self) -> Parsed<ProgramId> {
        let mut program = self.nested(Self::single)?;
        if self.text.eat(&["*", "∗"]) {
            program = self.read.logic.program(Program::Repeat(program));
        }
        Ok(program)
    }

    fn single(&mut self) -> Parsed<ProgramId> {
        let start = self.text.at;
        let program = if self.text.eat(&["("]) {
            let program = self.program()?;
            return self.text.expect(&[")"]).map(|()| program);
        } else if self.text.eat(&["?"]) {
            Program::Step(Label::Test(self.operand()?))
        } else if self.text.eat(&["skip"]) {
            Program::Skip
        } else if self.text.eat(&["any"]) {
            return self.any(Span { start, end: start + "any".len() });
        } else if self.text.eat(&["if"]) {
            let test = self.branching()?;
            self.text.expect(&["then"])?;
            let then = self.statement()?;
            let otherwise = if self.text.eat(&["else"]) {
                self.statement()?
            } else {
                self.read.logic.program(Program::Skip)
            };
            let logic = &mut self.read.logic;
            let negated = logic.not(test);
            Program::Choice(vec![logic.guarded(test, then), logic.guarded(negated, otherwise)])
        } else if self.text.eat(&["while"]) {
            let test = self.branching()?;
            self.text.expect(&["do"])?;
            let body = self.statement()?;
            let logic = &mut self.read.logic;
            let (round, negated) = (logic.guarded(test, body), logic.not(test));
            Program::Sequence(
                logic.program(Program::Repeat(round)),
                logic.program(Program::Step(Label::Test(negated))),
            )
        } else if self.text.eat(&["pick"]) {
            Program::Choice(self.for_each(&[true], Self::statement)?)
        } else if self.text.eat(&["interleave"]) {
            Program::Interleave(self.for_each(&[true, false], Self::statement)?)
        } else {
            let (term, span) = self.term("a program", false)?;
            if !self.text.eat(&[":"]) {
                return self.action(term, span);
            }
            let agent = self.agent(&term, span)?;
            let outer = self.actor.replace(agent);
            let program = self.statement()?;
            self.actor = outer;
            return Ok(program);
        };
        Ok(self.read.logic.program(program))
    }

    /// The test of an `if` or a `while`, which is used both as it is and negated.
    fn branching(&mut self) -> Parsed<FormulaId> {
        let start = self.mark();
        let test = self.formula()?;
        if self.mark() > start {
            self.read.leanings.extend([true, false]);
        }
        Ok(test)
    }

    fn action(&mut self, mut action: Term, span: Span) -> Parsed<ProgramId> {
        let Some(predicate) = action.predicate() else {
            return Err(Diagnostic::error(span, format!("{action} is not an action")));
        };
        self.read.performed.extend(action.args().iter().flat_map(names_in).cloned());
        let (vocabulary, name) = (self.vocabulary, &predicate.name);
        let named = action.args().first().map(|first| self.agent(first, span)).transpose()?;
        if let (Some(named), Some(actor)) = (&named, &self.actor)
            && named != actor
        {
            return Err(Diagnostic::error(
                span,
                format!("the first argument of {action} must be its agent, {}", Term::atom(actor)),
            ));
        }
        // `enter(ana)` is the logic's way to say who does an action that has no arguments.
        if predicate.arity == 1 && !vocabulary.has_action(name, 1) && vocabulary.has_action(name, 0) {
            action = Term::atom(name);
        } else if !vocabulary.has_action(name, predicate.arity)
            && self.read.unknown_actions.iter().all(|other| other.span != span)
        {
            let fault = Diagnostic::error(span, format!("there is no action {predicate}"));
            self.read.unknown_actions.push(
                match vocabulary.actions.iter().find(|known| known.functor() == Some(name)) {
                    Some(known) => fault.with_help(format!("there is {known}")),
                    None => fault.suggesting(
                        name.as_str(),
                        vocabulary.actions.iter().filter_map(Term::functor).map(Symbol::as_str),
                    ),
                },
            );
        }
        let agents = named.map_or_else(|| self.actors(), |named| vec![named]);
        self.grow(agents.len())?;
        let acts = agents.into_iter().map(|agent| self.read.logic.act(agent, action.clone())).collect();
        Ok(self.read.logic.program(Program::Choice(acts)))
    }

    /// The agent of `agent: program`, or else all.
    fn actors(&mut self) -> Vec<Symbol> {
        if let Some(actor) = &self.actor {
            return vec![actor.clone()];
        }
        self.read.domains.insert(AGENTS.to_owned());
        self.vocabulary.domains.get(AGENTS).into_iter().flatten().filter_map(Term::as_atom).cloned().collect()
    }

    /// Any one action.
    pub(super) fn any(&mut self, span: Span) -> Parsed<ProgramId> {
        let (actors, mut acts) = (self.actors(), BTreeSet::new());
        if self.actor.is_none() && self.vocabulary.actions.iter().any(|action| !action.args().is_empty()) {
            self.read.leanings.push(true);
        }
        for pattern in &self.vocabulary.actions {
            for agent in &actors {
                let (mut open, caller) = (vec![pattern.clone()], Term::atom(agent));
                match pattern.args().first() {
                    Some(Term::Var(name, _)) => open[0] = bind(pattern, name, &caller),
                    Some(first) if *first != caller => continue,
                    _ => {}
                }
                while let Some(action) = open.pop() {
                    let Some(Term::Var(name, _)) = action.parts().find(|part| matches!(part, Term::Var(..)))
                    else {
                        acts.insert(self.read.logic.act(agent.clone(), action));
                        continue;
                    };
                    let Some(values) = self.vocabulary.domains.get(name.as_str()) else {
                        let fault = Diagnostic::error(
                            span,
                            format!("to try every action, {name} in {pattern} needs a domain"),
                        );
                        return Err(
                            fault.with_help(format!("give a domain called {name}, such as `{name}=a,b`"))
                        );
                    };
                    self.read.domains.insert(name.to_string());
                    self.grow(values.len())?;
                    open.extend(values.iter().rev().map(|value| bind(&action, name, value)));
                }
                self.grow(1)?;
            }
        }
        Ok(self.read.logic.program(Program::Choice(acts.into_iter().collect())))
    }

    fn agent(&self, term: &Term, span: Span) -> Parsed<Symbol> {
        let declared = self.vocabulary.declared.as_ref();
        term.as_atom().filter(|name| declared.is_none_or(|all| all.contains(*name))).cloned().ok_or_else(
            || {
                let fault = Diagnostic::error(span, format!("{term} is not a declared agent"));
                fault.suggesting(&term.to_string(), declared.into_iter().flatten().map(Symbol::as_str))
            },
        )
    }
}

/// A term with a value for one variable. Each `_` is a variable of its own, so only the first is replaced.
fn bind(term: &Term, variable: &Symbol, value: &Term) -> Term {
    let mut is_open = true;
    term.substitute(|name, _| {
        let is_it = is_open && name == variable;
        is_open &= !(is_it && name.as_str() == "_");
        if is_it { value.clone() } else { Term::variable(name) }
    })
}

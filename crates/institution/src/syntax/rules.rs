//! Facts, effects, counts-as rules and sanction rules.

use guildhall_logic::Diagnostic;

use super::lexer::Kind;
use super::parser::{Parsed, Parser};
use super::terms::LONGEST;
use super::{Effect, Literal, Rule};

impl Parser<'_> {
    pub(super) fn facts(&mut self) -> Parsed<Vec<Literal>> {
        if self.is("{") { self.braces() } else { self.joined(|_| false) }
    }

    /// `{pre} action [@environment] {post}`.
    pub(super) fn effect(&mut self) -> Parsed<Effect> {
        if !self.is("{") {
            let help = "an effect is `{precondition} action {postcondition}`; an empty set is `{}`";
            return Err(self.expected("`{` and a precondition").with_help(help));
        }
        let pre = self.condition()?;
        let start = self.peek().span;
        if !matches!(self.peek().kind, Kind::Name | Kind::Variable | Kind::Constant) {
            return Err(self.expected("an action"));
        }
        let action = Literal { term: self.operand()?, span: self.since(start) };
        let environment = self.eat("@").then(|| self.name("the name of an environment")).transpose()?;
        if !self.is("{") {
            return Err(self.expected("`{` and a postcondition"));
        }
        Ok(Effect { pre, action, environment, post: self.condition()? })
    }

    /// `condition => consequents`.
    pub(super) fn rule(&mut self) -> Parsed<Rule> {
        let start = self.peek().span;
        let condition = self.condition()?;
        self.expect("=>", "after the condition")?;
        let is_braced = self.is("{");
        let consequents =
            if is_braced { self.braces()? } else { self.joined(|this| !this.comma_ends_rule())? };
        if !is_braced && self.is(",") && self.is_comma_ambiguous() {
            let error =
                Diagnostic::error(self.peek().span, "it is not clear at which comma the next rule begins");
            return Err(error.with_help("end this rule with `.`, or begin a new line"));
        }
        Ok(Rule { condition, consequents: self.short(consequents, start)?, span: self.since(start) })
    }

    /// Without braces, a comma may part two consequents or two rules. A rule has its arrow on its first line.
    fn comma_ends_rule(&self) -> bool {
        let line = (1..LONGEST).map(|at| (at, self.ahead(at)));
        let mut line = line.take_while(|(at, token)| *at == 1 || !token.starts_line);
        matches!(self.ahead(1).kind, Kind::End | Kind::Heading(_))
            || line.any(|(_, token)| matches!(token.text, "=>" | "{"))
    }

    /// Whether another comma lies between this one and the next rule's arrow, on one line.
    fn is_comma_ambiguous(&self) -> bool {
        let mut depth = 0;
        let line = (1..LONGEST).map(|at| self.ahead(at));
        line.take_while(|token| !token.starts_line && !matches!(token.text, "=>" | "{")).any(|token| {
            depth += i32::from(matches!(token.text, "(" | "[")) - i32::from(matches!(token.text, ")" | "]"));
            depth == 0 && token.text == ","
        })
    }
}

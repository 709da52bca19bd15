//! Norm schemes, and the rules that change them and their instances.

use guildhall_logic::{Diagnostic, Term};

use super::parser::{Parsed, Parser};
use super::terms::{LONGEST, modality};
use super::{Change, Entry, Literal, Scheme};
use crate::NormInstance;

const SCHEME_FORM: &str = "a norm is `label: (condition, O(aim), deadline)`, or the same with `F`";

impl Parser<'_> {
    /// `label: (condition, O(aim), deadline)`, in round or angle brackets.
    pub(super) fn scheme(&mut self) -> Parsed<Scheme> {
        let label = self.name("the label of a norm")?;
        self.eat(":");
        let angles = self.eat("<");
        if !angles && !self.eat("(") {
            return Err(self.expected("`(` or `<`").with_help(SCHEME_FORM));
        }
        self.nesting += 1;
        let mut condition = self.joined(|_| true)?;
        self.nesting -= 1;
        if angles && !self.eat("⟩") {
            self.expect(">", "to end the norm")?;
        } else if !angles {
            self.expect(")", "to end the norm")?;
        }
        let span = self.since(label.span);
        condition = self.short(condition, span)?;
        let malformed = |message| Diagnostic::error(span, message).with_help(SCHEME_FORM);
        let found = condition.iter().enumerate().find_map(|(at, part)| Some((at, modality(&part.term)?)));
        let (at, modality) = found.ok_or_else(|| malformed("this norm has no `O(…)` and no `F(…)`"))?;
        let rest = condition.split_off(at);
        let [operator, deadline @ .., last] = &rest[..] else {
            return Err(malformed("this norm has no deadline"));
        };
        let instance = NormInstance {
            label: Term::atom(&label.name),
            modality,
            aim: self.formula(&Term::tuple(operator.term.args().to_vec()), span),
            deadline: Term::all(deadline.iter().chain([last]).map(|part| part.term.clone())),
        };
        let instance = Literal { term: instance.to_fact(), span: self.since(operator.span) };
        Ok(Scheme { label, condition, instance })
    }

    pub(super) fn instance_change(&mut self) -> Parsed<Change<Literal>> {
        let change = self.change(|this| {
            let instance = this.literal()?;
            if NormInstance::from_fact(&instance.term).is_some() {
                return Ok(instance);
            }
            let error = Diagnostic::error(instance.span, "this is not a norm instance");
            Err(error.with_help("an instance is `(label, O(aim), deadline)`, or the same with `F`"))
        })?;
        if change.revising {
            let error = Diagnostic::error(change.span, "only an SC-rule can have the arrow `=>*`");
            self.diagnostics.push(error.with_help("an IC-rule changes instances already: write `=>`"));
        }
        Ok(change)
    }

    pub(super) fn scheme_change(&mut self) -> Parsed<Change<Entry>> {
        self.change(|this| {
            if !matches!(this.ahead(1).text, "," | "]") {
                return this.scheme().map(Entry::Scheme);
            }
            let label = this.name("a norm, a label or `nil`")?;
            Ok(if label.name.as_str() == "nil" { Entry::Nil(label.span) } else { Entry::Label(label) })
        })
    }

    /// `condition => [retracted…][asserted…]`.
    fn change<T>(&mut self, item: impl Fn(&mut Self) -> Parsed<T>) -> Parsed<Change<T>> {
        let start = self.peek().span;
        let condition = self.condition()?;
        let revising = self.eat("=>*");
        if !revising {
            self.expect("=>", "after the condition")?;
        }
        let mut list = |purpose| {
            self.expect("[", purpose)?;
            let mut items = Vec::new();
            while !self.eat("]") {
                if items.len() == LONGEST {
                    return Err(self.expected(&format!("`]` after at most {LONGEST} items")));
                }
                if !items.is_empty() && !self.eat(",") {
                    return Err(self.expected("`,` or `]`"));
                }
                items.push(item(self)?);
            }
            Ok(items)
        };
        let (retracted, asserted) = (list("and what to retract")?, list("and what to assert")?);
        Ok(Change { condition, revising, retracted, asserted, span: self.since(start) })
    }
}

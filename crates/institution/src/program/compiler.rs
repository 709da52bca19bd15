//! What the compilation of every section shares: checking conditions, and collecting standing queries.

use std::collections::BTreeSet;

use guildhall_logic::{Builder, Diagnostic, Evaluation, Limits, Predicate, Severity, Span, Symbol, Term};

use super::lower::{Unbound, Variables, order};
use super::{Lowering, Program, Stage, Task, Work};
use crate::syntax::{Literal, Source};
use crate::vocabulary::{REA, VIOL_BOTTOM, norm_predicates, shape};

/// The most occurrences of variables in one rule. Filling them in takes time quadratic in this.
const MOST_VARIABLES: usize = 1_000;
/// Bounds the time and memory of compiling a whole program; see [`Compiler::affords`].
const FUEL: usize = 4_000_000;

pub(super) struct Compiler<'a> {
    pub(super) source: &'a Source,
    lines: Vec<usize>,
    pub(super) defined: BTreeSet<Predicate>,
    pub(super) concluded: BTreeSet<Predicate>,
    pub(super) has_norms: bool,
    pub(super) diagnostics: Vec<Diagnostic>,
    /// Each literal that some condition looks up, with its place.
    pub(super) reads: Vec<Literal>,
    /// Rules whose answers the engine is to store.
    pub(super) views: Vec<(Term, Term, Symbol)>,
    queries: Vec<(Term, Task)>,
    /// `None` once it has run out.
    fuel: Option<usize>,
}

/// A checked condition.
pub(super) struct Condition {
    pub(super) goals: Vec<Term>,
    pub(super) bound: Variables,
    /// What follows from it, with function terms replaced by variables that it binds.
    pub(super) consequents: Vec<Term>,
}

/// The offset at which each line begins.
pub(super) fn line_starts(text: &str) -> Vec<usize> {
    let ends = text.match_indices(['\n', '\r']).filter(|(at, _)| !text[*at..].starts_with("\r\n"));
    std::iter::once(0).chain(ends.map(|(at, _)| at + 1)).collect()
}

/// A literal without its negation, and whether it is positive.
pub(super) fn signed(literal: &Term) -> (&Term, bool) {
    match shape(literal) {
        ("not", [fact]) => (fact, false),
        _ => (literal, true),
    }
}

pub(super) fn is_bottom(fact: &Term) -> bool {
    shape(fact).0 == VIOL_BOTTOM
}

pub(super) fn has_blank(term: &Term) -> bool {
    term.parts().any(|part| matches!(part, Term::Var(name, _) if name.as_str() == "_"))
}

/// A condition as people write it.
pub(super) fn written(literals: &[Literal]) -> Term {
    Term::all(literals.iter().map(|literal| literal.term.clone()))
}

impl Source {
    /// The literals that set or deny brute facts.
    pub(super) fn brute(&self) -> impl Iterator<Item = &Literal> {
        let posts = self.effects.iter().flat_map(|effect| &effect.post);
        self.facts.iter().chain(posts).chain(self.sanctions.iter().flat_map(|rule| &rule.consequents))
    }

    pub(super) fn institutional(&self) -> impl Iterator<Item = &Literal> {
        self.counts_as.iter().flat_map(|rule| &rule.consequents)
    }
}

impl<'a> Compiler<'a> {
    pub(super) fn new(text: &str, source: &'a Source, diagnostics: Vec<Diagnostic>) -> Self {
        let has_norms = !(source.norms.is_empty()
            && source.instance_changes.is_empty()
            && source.scheme_changes.is_empty());
        let positive = source.institutional().filter(|literal| !is_bottom(&literal.term));
        let concluded: BTreeSet<_> = positive.filter_map(|literal| literal.term.predicate()).collect();
        let mut defined = concluded.clone();
        // `Facts: -ticket` sets nothing, but says that there is such a fact.
        defined.extend(source.facts.iter().filter_map(|literal| signed(&literal.term).0.predicate()));
        defined.extend(source.brute().filter_map(|literal| literal.term.predicate()));
        defined.extend(source.roles.as_ref().map(|_| Predicate::new(REA, 2)));
        defined.extend(norm_predicates().into_iter().filter(|_| has_norms));
        let (reads, views, queries) = Default::default();
        Self {
            source,
            lines: line_starts(text),
            defined,
            concluded,
            has_norms,
            diagnostics,
            reads,
            views,
            queries,
            fuel: Some(FUEL),
        }
    }

    pub(super) fn run(
        mut self,
        limits: Limits,
        evaluation: Evaluation,
    ) -> (Option<Program>, Vec<Diagnostic>) {
        // What a syntax error hid would make the lints wrong.
        let is_whole = !self.has_errors();
        let (roster, facts, actions) = (self.roster(), self.facts(), self.actions());
        self.counts_as();
        self.sanctions();
        let schemes = self.norms();
        if is_whole {
            self.lint();
        }
        if self.has_errors() {
            return (None, self.diagnostics);
        }
        let constants = self.constants();
        let roles = self.source.roles.iter().flatten().map(|role| role.name.as_str().into()).collect();
        let clauses = self.views.iter().map(|(head, body, _)| (head, Some(body)));
        let mut builder = Builder::new(clauses, |_| false, evaluation);
        for (head, _, label) in &self.views {
            head.predicate().map(|predicate| builder.maintain(&predicate, label));
        }
        self.queries.sort_by_key(|(_, task)| task.stage);
        for (formula, task) in &self.queries {
            builder.query(
                formula,
                &task.variables.iter().map(Term::variable).collect::<Vec<_>>(),
                &task.label,
            );
        }
        let Self { defined, concluded, has_norms, mut diagnostics, queries, .. } = self;
        let tasks = queries.into_iter().map(|(_, task)| task).collect();
        let program = builder.finish(limits).map(|logic| Program {
            logic,
            roster,
            facts,
            actions,
            tasks,
            schemes,
            has_norms,
            defined,
            concluded,
            constants,
            roles,
        });
        let program =
            program.map_err(|error| diagnostics.push(Diagnostic::error(Span::default(), error.to_string())));
        (program.ok(), diagnostics)
    }

    fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(|diagnostic| diagnostic.severity == Severity::Error)
    }

    fn constants(&self) -> BTreeSet<Term> {
        let actions = self.source.effects.iter().map(|effect| &effect.action);
        let literals =
            self.source.brute().chain(self.source.institutional()).chain(actions).chain(&self.reads);
        let parts = literals.flat_map(|literal| signed(&literal.term).0.args()).flat_map(Term::parts);
        let is_constant =
            |part: &&Term| part.as_atom().is_some() || matches!(part, Term::Number(_) | Term::String(_));
        let roles = self.source.roles.iter().flatten().map(|role| Term::atom(&role.name));
        parts.filter(is_constant).cloned().chain(roles).collect()
    }

    pub(super) fn line(&self, span: Span) -> usize {
        self.lines.partition_point(|start| *start <= span.start)
    }

    pub(super) fn label(&self, what: &str, span: Span) -> Symbol {
        format!("the {what} on line {}", self.line(span)).into()
    }

    pub(super) fn error(&mut self, span: Span, message: impl Into<String>, help: impl Into<String>) {
        self.diagnostics.push(Diagnostic::error(span, message).with_help(help));
    }

    pub(super) fn warn(&mut self, span: Span, message: impl Into<String>, help: impl Into<String>) {
        self.diagnostics.push(Diagnostic::warning(span, message).with_help(help));
    }

    /// Adds a standing query. Within a stage, those added first are served first.
    pub(super) fn task(
        &mut self,
        stage: Stage,
        formula: Term,
        variables: Vec<Symbol>,
        label: &Symbol,
        work: Work,
    ) {
        self.queries.push((formula, Task { stage, variables, work, label: label.clone() }));
    }

    /// The goals of one literal, noting what they look up and reporting what is no goal at all.
    pub(super) fn survey(&mut self, goals: &[Term], span: Span) {
        for (goal, _) in goals.iter().flat_map(Term::goals) {
            let is_data = goal.functor().is_none_or(Symbol::is_reserved) || goal.is_numeric();
            if is_data || matches!(shape(goal), ("O" | "F", [_, ..])) {
                let help = match goal {
                    Term::Var(..) => "a name begins with a small letter; one with a capital is a variable",
                    _ => {
                        "a condition has facts, comparisons, and instances such as `(label, O(aim), deadline)`"
                    }
                };
                self.error(span, "this is not a literal", help);
            } else if goal.predicate().is_some() {
                self.reads.push(Literal { term: goal.clone(), span });
            }
        }
    }

    /// Checks a condition, under which `given` have values already, and that it binds all that `consequents` need.
    pub(super) fn condition(
        &mut self,
        literals: &[Literal],
        given: &[Symbol],
        consequents: &[Literal],
    ) -> Option<Condition> {
        let all = || literals.iter().chain(consequents);
        let span = all().next().map(|literal| literal.span).unwrap_or_default();
        let variables =
            all().flat_map(|literal| literal.term.parts()).filter(|part| matches!(part, Term::Var(..)));
        if given.len() + variables.count() > MOST_VARIABLES {
            self.error(span, "this has too many variables", "let counts-as rules name its parts");
            return None;
        }
        let mut lowering = Lowering::new(&self.defined);
        let mut parts: Vec<_> =
            literals.iter().map(|literal| (lowering.goals(&literal.term), literal.span)).collect();
        let mut lowered = Vec::new();
        for Literal { term, span } in consequents {
            let ((fact, positive), mut lookups) = (signed(term), Vec::new());
            let fact = lowering.fact(fact, &mut lookups);
            lowered.push(if positive { fact } else { fact.negated() });
            parts.push((lookups, *span));
        }
        let before = self.diagnostics.len();
        parts.iter().for_each(|(goals, span)| self.survey(goals, *span));
        if self.diagnostics.len() > before {
            return None;
        }
        let goals: Vec<_> = parts.into_iter().flat_map(|(goals, _)| goals).collect();
        if !self.affords(&goals, 1, span) {
            return None;
        }
        let mut bound: Variables = given.iter().cloned().collect();
        let goals = match order(goals, &mut bound) {
            Ok(goals) => goals,
            Err(Unbound(name)) => {
                let place = all().find(|literal| literal.term.variables().contains(&name));
                self.unbound(&name, place.map_or(span, |literal| literal.span), &bound);
                return None;
            }
        };
        for (fact, Literal { span, .. }) in lowered.iter().zip(consequents) {
            if let Some(name) = fact.variables().into_iter().find(|name| !bound.contains(name)) {
                self.unbound(&name, *span, &bound);
            }
        }
        (self.diagnostics.len() == before).then_some(Condition { goals, bound, consequents: lowered })
    }

    /// Charges for `copies` of a condition. Ordering one, and planning its joins, are quadratic in its goals.
    pub(super) fn affords(&mut self, goals: &[Term], copies: usize, span: Span) -> bool {
        let Some(fuel) = self.fuel else { return false };
        let count = goals.iter().map(|goal| goal.goals().len()).sum::<usize>() + 4;
        let size: usize = goals.iter().map(|goal| goal.size() as usize).sum();
        self.fuel = fuel.checked_sub(count.saturating_mul(count).saturating_add(size).saturating_mul(copies));
        if self.fuel.is_none() {
            self.error(
                span,
                "from here on the program is too large to compile",
                "use variables to merge rules",
            );
        }
        self.fuel.is_some()
    }

    fn unbound(&mut self, name: &Symbol, span: Span, bound: &Variables) {
        let written =
            bound.iter().map(Symbol::as_str).filter(|other| other.len() > 1 && !other.starts_with("__"));
        let error = Diagnostic::error(span, format!("nothing gives the variable {name} a value"))
            .with_help("it must also occur in a fact of the condition that is not negated")
            .suggesting(name.as_str(), written);
        self.diagnostics.push(error);
    }

    /// Whether each literal is a fact, or the negation of one, that a rule may set. `_` may stand in negations if
    /// `blanks` says so.
    pub(super) fn are_settable(&mut self, literals: &[Literal], blanks: bool) -> bool {
        let before = self.diagnostics.len();
        for Literal { term, span } in literals {
            let (fact, positive) = signed(term);
            match fact.predicate().filter(|predicate| !predicate.name.as_str().starts_with('.')) {
                None => {
                    let help = "write a name with a small first letter, and any arguments in brackets";
                    self.error(*span, "this is not a fact", help);
                }
                Some(predicate) if self.has_norms && norm_predicates().contains(&predicate) => {
                    let help = "choose another name; to change instances, write an IC-rule";
                    self.error(*span, format!("{predicate} is kept by the norms, and cannot be set"), help);
                }
                _ if has_blank(fact) && (positive || !blanks) => {
                    self.error(
                        *span,
                        "`_` has no value to put in this fact",
                        "name a variable of the condition",
                    );
                }
                _ => {}
            }
        }
        self.diagnostics.len() == before
    }
}

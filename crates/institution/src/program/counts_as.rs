//! Counts-as rules and sanction rules, as standing queries.
//!
//! The closure must be what computing it afresh would give, without that cost. So each conclusion is kept with the
//! clause that drew it and a rank: one more than the highest rank among the premises that lie on a cycle with it.
//! It stands while that clause can draw it from premises of lower rank. Facts that only support each other
//! therefore fall, and whatever else can still be concluded is then concluded again.

use guildhall_logic::{Symbol, Term};

use super::compiler::{Compiler, Condition, is_bottom, signed, written};
use super::strata::{Clause, Fault, stratify};
use super::{Stage, Work};
use crate::syntax::Rule;
use crate::vocabulary::{BRUTE, held};

impl Compiler<'_> {
    pub(super) fn counts_as(&mut self) {
        let mut clauses = Vec::new();
        for rule in &self.source.counts_as {
            let is_sound = self.are_settable(&rule.consequents, true);
            let consequents = if is_sound { &rule.consequents[..] } else { &[] };
            let Some(condition) = self.condition(&rule.condition, &[], consequents) else { continue };
            if !self.affords(&condition.goals, consequents.len(), rule.span) {
                break;
            }
            for consequent in &condition.consequents {
                match signed(consequent) {
                    (fact, true) if is_bottom(fact) => self.regiment(rule, &condition, None),
                    (fact, false) => self.regiment(rule, &condition, Some(fact)),
                    (fact, true) => {
                        clauses.push(Clause {
                            head: fact.clone(),
                            goals: condition.goals.clone(),
                            span: rule.span,
                        });
                    }
                }
            }
        }
        let strata = stratify(&clauses).unwrap_or_else(|faults| {
            for fault in faults {
                let (span, message, help) = match fault {
                    Fault::Circular { span, premise } => (
                        span,
                        format!("this rule negates or counts {premise}, which depends on the rule's own conclusion"),
                        "such rules have no single closure; give the conclusion another name",
                    ),
                    Fault::TooMany(span) => {
                        (span, "too many counts-as rules depend on each other".into(), "use variables to merge them")
                    }
                };
                self.error(span, message, help);
            }
            Vec::new()
        });
        for stratum in strata {
            let tasks: Vec<_> =
                stratum.iter().map(|(at, cyclic)| self.clause(*at, &clauses[*at], cyclic)).collect();
            let (withdrawals, conclusions): (Vec<_>, Vec<_>) = tasks.into_iter().map(|[a, b]| (a, b)).unzip();
            for (formula, variables, label, work) in withdrawals.into_iter().chain(conclusions) {
                self.task(Stage::Closure, formula, variables, &label, work);
            }
        }
    }

    /// The queries that withdraw and draw a clause's conclusions. `cyclic` are the positions of its goals that may
    /// depend on those.
    fn clause(
        &mut self,
        number: usize,
        clause: &Clause,
        cyclic: &[usize],
    ) -> [(Term, Vec<Symbol>, Symbol, Work); 2] {
        let variable = |name: &str, at: usize| Term::variable(format!("__{name}{at}"));
        let (any, rank, other) = (Term::variable("_"), variable("Rank", 0), variable("Rank", 1));
        let args: Vec<_> = (0..clause.head.args().len()).map(|at| variable("Arg", at)).collect();
        let fact =
            clause.head.predicate().map_or_else(|| clause.head.clone(), |predicate| predicate.literal(&args));

        let mut body = clause.goals.clone();
        cyclic.iter().for_each(|at| body[*at] = held(&body[*at], any.clone(), variable("Premise", *at)));
        let ranks = cyclic.iter().map(|at| variable("Premise", *at)).chain([Term::number(0.0)]);
        let highest = Term::compound("math.max", [Term::list(ranks)]);
        body.push(rank.clone().unified(Term::compound("+", [highest, Term::number(1.0)])));
        body.extend(
            args.iter().zip(clause.head.args()).map(|(arg, value)| arg.clone().unified(value.clone())),
        );
        let support =
            |rank: &Term| Term::compound(format!("$support:{number}"), args.iter().chain([rank]).cloned());
        let label = self.label("counts-as rule", clause.span);
        self.views.push((support(&rank), Term::all(body), label.clone()));

        let record = held(&fact, Term::number(number as f64), rank.clone());
        let founded = Term::all([support(&other), Term::compound("<=", [other.clone(), rank.clone()])]);
        let unfounded = Term::all([record.clone(), founded.negated()]);
        let missing = Term::all([support(&rank), held(&fact, Term::number(number as f64), any).negated()]);
        let variables = record.variables();
        let withdraw = Work::Withdraw { fact: fact.clone(), record: record.clone() };
        [
            (unfounded, variables.clone(), label.clone(), withdraw),
            (missing, variables, label, Work::Conclude { fact, record }),
        ]
    }

    /// Refuses every state in which the condition holds, together with `denied` if there is one.
    fn regiment(&mut self, rule: &Rule, condition: &Condition, denied: Option<&Term>) {
        let witness = Term::all([written(&rule.condition)].into_iter().chain(denied.cloned()));
        let variables =
            witness.variables().into_iter().filter(|name| condition.bound.contains(name)).collect();
        let formula = Term::all(condition.goals.iter().chain(denied).cloned());
        let (label, line) = (self.label("counts-as rule", rule.span), self.line(rule.span));
        self.task(Stage::Regimentation, formula, variables, &label, Work::Regiment { line, witness });
    }

    pub(super) fn sanctions(&mut self) {
        for rule in &self.source.sanctions {
            let consequents =
                if self.are_brute(&rule.consequents, true) { &rule.consequents[..] } else { &[] };
            let Some(condition) = self.condition(&rule.condition, &[], consequents) else { continue };
            if !self.affords(&condition.goals, consequents.len(), rule.span) {
                break;
            }
            let (label, line) = (self.label("sanction rule", rule.span), self.line(rule.span));
            for (fact, positive) in condition.consequents.iter().map(signed) {
                let is_concluded =
                    fact.predicate().is_some_and(|predicate| self.concluded.contains(&predicate));
                let set = if is_concluded {
                    held(fact, Term::number(BRUTE), Term::number(0.0))
                } else {
                    fact.clone()
                };
                let (stage, test, work) = match positive {
                    true => (Stage::Sanction, set.negated(), Work::Sanction { fact: fact.clone() }),
                    false => {
                        (Stage::Consistency, fact.clone(), Work::Contradict { line, fact: fact.clone() })
                    }
                };
                let formula = Term::all(condition.goals.iter().cloned().chain([test]));
                self.task(stage, formula, fact.variables(), &label, work);
            }
        }
    }
}

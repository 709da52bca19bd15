//! Initial facts, the effects of actions, and the actions that enact roles.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use guildhall_logic::{Predicate, Symbol, Term};

use super::compiler::{Compiler, is_bottom, signed, written};
use super::lower::operations;
use crate::syntax::{self, Literal};
use crate::vocabulary::{REA, shape};

/// All the effects of one action, in the order written.
#[derive(Default)]
pub(crate) struct Action {
    pub(crate) effects: Vec<Effect>,
    /// Their preconditions, for messages.
    pub(crate) needs: Arc<str>,
}

pub(crate) struct Effect {
    pub(crate) action: Term,
    pub(crate) environment: Option<Symbol>,
    pub(crate) precondition: Term,
    /// Those of `removed` and `added`.
    pub(crate) variables: Vec<Symbol>,
    /// Whether the action's arguments give all of `variables`, so that one proof of the precondition is enough.
    pub(crate) is_determined: bool,
    pub(crate) removed: Vec<Term>,
    pub(crate) added: Vec<Term>,
    /// The arithmetic in `removed` and `added`.
    pub(crate) arithmetic: Vec<Term>,
}

impl Compiler<'_> {
    pub(super) fn facts(&mut self) -> Vec<Term> {
        let mut signs = BTreeMap::new();
        for literal @ Literal { term, span } in &self.source.facts {
            if !self.are_brute(std::slice::from_ref(literal), false) {
                continue;
            }
            let (fact, positive) = signed(term);
            if !fact.is_ground() {
                let help =
                    "a name with a capital first letter is a variable; quote it, or use a small letter";
                self.error(*span, "an initial fact cannot have variables", help);
            } else if signs.insert(fact.evaluated(0), positive) == Some(!positive) {
                self.error(
                    *span,
                    format!("{fact} is said both to hold and not to hold"),
                    "remove one of the two",
                );
            }
        }
        signs.into_iter().filter(|(_, positive)| *positive).map(|(fact, _)| fact).collect()
    }

    pub(super) fn are_brute(&mut self, literals: &[Literal], blanks: bool) -> bool {
        let bottom = literals.iter().find(|literal| is_bottom(signed(&literal.term).0));
        if let Some(Literal { span, .. }) = bottom {
            self.error(*span, "viol_bottom is not a brute fact", "only a counts-as rule can conclude it");
        }
        self.are_settable(literals, blanks) && bottom.is_none()
    }

    pub(super) fn actions(&mut self) -> BTreeMap<Predicate, Action> {
        const MOST_SHOWN: usize = 4;
        let mut actions = BTreeMap::<_, Action>::new();
        for effect in self.source.effects.iter().chain(&self.enactments()) {
            let Some((predicate, compiled)) = self.effect(effect) else { continue };
            let action = actions.entry(predicate).or_default();
            let own = match compiled.action.args() {
                [] => format!("{:#}", written(&effect.pre)),
                _ => format!("{:#}, as {:#}", written(&effect.pre), compiled.action),
            };
            match action.effects.len() {
                0 => action.needs = own.into(),
                1..MOST_SHOWN => action.needs = format!("{}; or {own}", action.needs).into(),
                MOST_SHOWN => action.needs = format!("{}; or another", action.needs).into(),
                _ => {}
            }
            action.effects.push(compiled);
        }
        actions
    }

    fn effect(&mut self, effect: &syntax::Effect) -> Option<(Predicate, Effect)> {
        let Literal { term: action, span } = &effect.action;
        let predicate = action.predicate().filter(|_| !action.has_arithmetic());
        if predicate.is_none() {
            self.error(
                *span,
                "this is not an action",
                "write a name with a small first letter, and no arithmetic",
            );
        }
        if action
            .args()
            .first()
            .is_some_and(|first| first.as_atom().is_none() && !matches!(first, Term::Var(..)))
        {
            let help = "the first argument of an action is the agent that performs it";
            self.error(*span, "no agent can perform this action", help);
        }
        let given = action.variables();
        let is_sound = self.are_brute(&effect.post, true);
        let condition = self.condition(&effect.pre, &given, if is_sound { &effect.post } else { &[] })?;
        let variables = Term::list(condition.consequents.clone()).variables();
        let side = |wanted| {
            let literals = condition.consequents.iter().map(signed);
            literals.filter(|(_, positive)| *positive == wanted).map(|(fact, _)| fact.clone()).collect()
        };
        let compiled = Effect {
            action: action.clone(),
            environment: effect.environment.as_ref().map(|environment| environment.name.clone()),
            is_determined: variables.iter().all(|variable| given.contains(variable)),
            variables,
            removed: side(false),
            added: side(true),
            arithmetic: condition.consequents.iter().flat_map(operations).cloned().collect(),
            precondition: Term::all(condition.goals),
        };
        Some((predicate?, compiled))
    }

    /// The effects of `enact(A, Role)` and `deact(A, Role)`, for the roles that the program does not hand out itself.
    fn enactments(&self) -> Vec<syntax::Effect> {
        let given = self.source.brute().chain(self.source.institutional());
        let given: BTreeSet<_> = given
            .filter_map(|literal| match shape(&literal.term) {
                (REA, [_, role]) => Some(role.as_atom()),
                _ => None,
            })
            .collect();
        let roles = self.source.roles.iter().flatten().filter(|role| !given.contains(&Some(&role.name)));
        let roles: Vec<_> = roles.filter(|_| !given.contains(&None)).collect();
        let Some(first) = roles.first() else { return Vec::new() };
        let literal = |term| Literal { term, span: first.span };
        let (agent, role) = (Term::variable("Agent"), Term::variable("Role"));
        let plays = Term::compound(REA, [agent.clone(), role.clone()]);
        let names = Term::list(roles.iter().map(|role| Term::atom(&role.name)));
        let is_open = Term::compound(".member", [role.clone(), names]);
        let changes =
            [("enact", plays.clone().negated(), plays.clone()), ("deact", plays.clone(), plays.negated())];
        let effects = changes.into_iter().map(|(name, before, after)| syntax::Effect {
            pre: vec![literal(is_open.clone()), literal(before)],
            action: literal(Term::compound(name, [agent.clone(), role.clone()])),
            environment: None,
            post: vec![literal(after)],
        });
        let is_written = |effect: &syntax::Effect| {
            self.source
                .effects
                .iter()
                .any(|own| own.action.term.predicate() == effect.action.term.predicate())
        };
        effects.filter(|effect| !is_written(effect)).collect()
    }
}

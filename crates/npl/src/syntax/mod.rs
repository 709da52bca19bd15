//! Programs as written.

mod lint;
mod parse;
mod print;

use foldhash::HashSet;
use guildhall_logic::{Diagnostic, Predicate, Span, Symbol, Term};

pub use parse::{check_formula, parse, parse_items};

use crate::{Error, Modality, Outcome};

/// A program, or one of the scopes inside it. It prints as NPL that parses back to it.
#[derive(Clone, Debug)]
pub struct Scope {
    /// The literal after `scope`.
    pub name: Term,
    /// The scopes directly inside.
    pub scopes: Vec<Scope>,
    /// Its own facts and rules.
    pub clauses: Vec<Clause>,
    /// Its own norms.
    pub norms: Vec<Norm>,
    /// Its own sanction rules.
    pub sanction_rules: Vec<SanctionRule>,
    /// The first call of each predicate in each item.
    calls: Vec<(Predicate, Span)>,
    /// What looked wrong while it was read.
    warnings: Vec<Diagnostic>,
}

/// A fact or a rule.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Clause {
    /// The literal that it states.
    pub head: Term,
    /// The formula after `:-`.
    pub body: Option<Term>,
}

/// `norm id: condition -> consequence`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Norm {
    /// Its id, which others may share.
    pub id: Symbol,
    /// When it applies.
    pub condition: Term,
    /// What follows.
    pub consequence: Consequence,
}

/// What follows from a norm's condition.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Consequence {
    /// A refusal, for this reason.
    Fail(Term),
    /// An instance.
    Deontic(Deontic),
}

/// The terms from which a norm makes its [instances](crate::Instance).
#[derive(Clone, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "the fields are those of an instance")]
pub struct Deontic {
    pub modality: Modality,
    pub agent: Term,
    pub maintenance: Term,
    pub aim: Term,
    pub deadline: Term,
    /// The literals after each `if`.
    pub sanctions: Vec<(Outcome, Term)>,
}

/// `sanction-rule trigger: condition -> sanction`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct SanctionRule {
    /// The literal by which norms call it.
    pub trigger: Term,
    /// What must hold besides.
    pub condition: Option<Term>,
    /// The `sanction(Agent, What)` that each solution adds.
    pub sanction: Term,
}

impl PartialEq for Scope {
    /// Compares what the programs say, not where they say it.
    fn eq(&self, other: &Self) -> bool {
        (&self.name, &self.clauses, &self.norms, &self.sanction_rules, &self.scopes)
            == (&other.name, &other.clauses, &other.norms, &other.sanction_rules, &other.scopes)
    }
}

impl Eq for Scope {}

impl Scope {
    fn new(name: Term) -> Self {
        let (scopes, clauses, norms, sanction_rules, calls, warnings) = Default::default();
        Self { name, scopes, clauses, norms, sanction_rules, calls, warnings }
    }

    /// This scope and all those inside it, outer ones first.
    pub fn all(&self) -> Vec<&Self> {
        std::iter::once(self).chain(self.scopes.iter().flat_map(Self::all)).collect()
    }

    /// The scope with this name as one program: its own items after those of the scopes around it.
    pub fn select(&self, name: &Term) -> Option<Self> {
        let inner = if self.name == *name {
            Self::new(name.clone())
        } else {
            self.scopes.iter().find_map(|scope| scope.select(name))?
        };
        let mut selected = Self::new(name.clone());
        selected.append(self);
        selected.append(&inner);
        Some(selected)
    }

    fn append(&mut self, other: &Self) {
        self.clauses.extend_from_slice(&other.clauses);
        self.norms.extend_from_slice(&other.norms);
        self.sanction_rules.extend_from_slice(&other.sanction_rules);
        self.calls.extend_from_slice(&other.calls);
    }

    /// Adds a later program. Its norms and inner scopes replace those with the same ids and names, and its facts
    /// and rules are added unless they are there already.
    pub fn merge(&mut self, mut later: Self) {
        let ids: HashSet<_> = later.norms.iter().map(|norm| &norm.id).collect();
        self.norms.retain(|norm| !ids.contains(&norm.id));
        let names: HashSet<_> = later.scopes.iter().map(|scope| &scope.name).collect();
        self.scopes.retain(|scope| !names.contains(&scope.name));
        let clauses: HashSet<_> = self.clauses.iter().collect();
        later.clauses.retain(|clause| !clauses.contains(clause));
        let rules: HashSet<_> = self.sanction_rules.iter().collect();
        later.sanction_rules.retain(|rule| !rules.contains(rule));
        self.append(&later);
        self.scopes.append(&mut later.scopes);
    }

    /// The predicates that have facts or rules, here or in an inner scope, in order of name.
    pub fn defined(&self) -> Vec<Predicate> {
        let heads = self
            .all()
            .into_iter()
            .flat_map(|scope| &scope.clauses)
            .filter_map(|clause| clause.head.predicate());
        let mut defined: Vec<_> = heads.collect::<HashSet<_>>().into_iter().collect();
        defined.sort();
        defined
    }

    /// The predicates that formulas call, here or in an inner scope, and where; not the interpreter's own.
    pub fn called(&self) -> Vec<(Predicate, Span)> {
        self.all().into_iter().flat_map(|scope| &scope.calls).cloned().collect()
    }

    /// Checks that the inner scopes can run side by side, because none would see what another defines.
    pub(crate) fn check_siblings(&self) -> Result<(), Error> {
        let mut owners = foldhash::HashMap::default();
        for (at, scope) in self.scopes.iter().enumerate() {
            owners.extend(scope.defined().into_iter().map(|predicate| (predicate, at)));
        }
        for (at, scope) in self.scopes.iter().enumerate() {
            for predicate in
                scope.defined().into_iter().chain(scope.called().into_iter().map(|(called, _)| called))
            {
                if let Some(owner) = owners.get(&predicate).filter(|owner| **owner != at) {
                    let (first, second) = (&scope.name, &self.scopes[*owner].name);
                    return Err(Error::Invalid(format!(
                        "scopes {first} and {second} cannot run together, as both use {predicate}: name the one to run after the file"
                    )));
                }
            }
            scope.check_siblings()?;
        }
        Ok(())
    }
}

impl Norm {
    /// Whether `while` is the norm's own id, which stands for its condition.
    pub(crate) fn lasts_while_it_applies(&self, deontic: &Deontic) -> bool {
        deontic.maintenance.functor() == Some(&self.id)
    }

    /// Every formula of the norm that is evaluated.
    pub(crate) fn formulas(&self) -> Vec<&Term> {
        let mut formulas = vec![&self.condition];
        if let Consequence::Deontic(deontic) = &self.consequence {
            formulas.extend((!self.lasts_while_it_applies(deontic)).then_some(&deontic.maintenance));
            formulas.extend([&deontic.aim, &deontic.deadline]);
        }
        formulas
    }
}

/// The predicates that a formula calls, each once, without the built-ins and the interpreter's own.
pub fn predicates_called(formula: &Term) -> Vec<Predicate> {
    let mut seen = HashSet::default();
    let called = formula.goals().into_iter().filter_map(|(goal, _)| goal.predicate());
    called
        .filter(|predicate| !crate::program::is_provided(predicate) && seen.insert(predicate.clone()))
        .collect()
}

//! The facts whose meaning the language fixes, and the records that an institution keeps for itself.

use guildhall_logic::{Predicate, Symbol, Term};

pub(crate) const VIOL_BOTTOM: &str = "viol_bottom";
pub(crate) const REA: &str = "rea";
pub(crate) const VIOLATED: &str = "violated";
pub(crate) const FULFILLED: &str = "fulfilled";
pub(crate) const IN_FORCE: &str = "in_force";

/// `$scheme(Number, Label)`: a norm scheme that is in force.
pub(crate) const SCHEME: &str = "$scheme";
/// `$watch(Instance, Aim, Deadline)`: an instance, with its two tests as goals that the solver can call.
pub(crate) const WATCH: &str = "$watch";

/// `$brute(Fact)`: how an image says that an effect or a sanction set a fact which counts-as rules can conclude too.
pub(crate) const SET: &str = "$brute";

const HELD: &str = "$held:";
/// Stands in a [`held`] record where a clause's number would, when an effect or a sanction set the fact.
pub(crate) const BRUTE: f64 = -1.0;

/// `$held:p(Args…, Clause, Rank)`: one ground on which the institutional fact `p(Args…)` stands.
pub(crate) fn held(fact: &Term, clause: Term, rank: Term) -> Term {
    let name = format!("{HELD}{}", fact.functor().map_or("", Symbol::as_str));
    Term::compound(name, fact.args().iter().cloned().chain([clause, rank]))
}

/// The name and arguments of the fact that a [`held`] record is about, and the record's clause.
pub(crate) fn holding(record: &Term) -> Option<(&str, &[Term], &Term)> {
    let (name, [args @ .., clause, _]) = shape(record) else { return None };
    Some((name.strip_prefix(HELD)?, args, clause))
}

/// What only the enforcement of norms may set.
pub(crate) fn norm_predicates() -> [Predicate; 5] {
    [
        Predicate::new(Modality::Obligation.as_str(), 3),
        Predicate::new(Modality::Prohibition.as_str(), 3),
        Predicate::new(VIOLATED, 2),
        Predicate::new(FULFILLED, 2),
        Predicate::new(IN_FORCE, 1),
    ]
}

/// A term's name, or the empty string if it has none, and its arguments: for matching on.
pub(crate) fn shape(term: &Term) -> (&str, &[Term]) {
    (term.functor().map_or("", Symbol::as_str), term.args())
}

/// What a norm asks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Modality {
    /// `O(aim)`: bring the aim about before the deadline.
    Obligation,
    /// `F(aim)`: keep the aim from holding until the deadline.
    Prohibition,
}

impl Modality {
    /// The name of the facts that show such instances.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Obligation => "obligation",
            Self::Prohibition => "prohibition",
        }
    }
}

/// A detached obligation or prohibition: `(label, O(aim), deadline)`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct NormInstance {
    /// The label of its norm scheme.
    pub label: Term,
    /// What it asks.
    pub modality: Modality,
    /// The state to bring about, or to avoid.
    pub aim: Term,
    /// The state that ends it.
    pub deadline: Term,
}

impl NormInstance {
    /// The fact that shows it, such as `obligation(review_due,review(bob,547),phase(collect))`.
    pub fn to_fact(&self) -> Term {
        Term::compound(self.modality.as_str(), [self.label.clone(), self.aim.clone(), self.deadline.clone()])
    }

    pub(crate) fn from_fact(fact: &Term) -> Option<Self> {
        let (name, [label, aim, deadline]) = shape(fact) else { return None };
        let modality =
            [Modality::Obligation, Modality::Prohibition].into_iter().find(|known| known.as_str() == name)?;
        Some(Self { label: label.clone(), modality, aim: aim.clone(), deadline: deadline.clone() })
    }
}

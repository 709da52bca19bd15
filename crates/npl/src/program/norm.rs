//! One norm as standing queries.
//!
//! With `V` for the variables that identify an activation, and `fired`, `live` and `tolerated` for the norm's own
//! records, the whole life cycle is:
//!
//! ```text
//! start(V)     condition & not fired(V) & while & not aim
//! reached(Id)  live(Id, V) & aim
//! lapsed(Id)   live(Id, V) & not while
//! due(Id)      live(Id, V) & deadline
//! breach(V)    condition & not tolerated(V)
//! mended(V)    tolerated(V) & not condition
//! ```
//!
//! Acting on an answer removes it, so all these are empty once an interpreter has settled.

use guildhall_logic::{Builder, Predicate, Relation, Symbol, Term};

use crate::syntax::{Clause, Consequence, Deontic, Norm};

/// A formula and the terms to report for each answer.
pub(super) type Question = (Term, Vec<Term>);

/// A norm, and the names of its records.
pub(crate) struct Source {
    pub(crate) norm: Norm,
    /// How many earlier norms have the same id.
    pub(super) occurrence: usize,
    /// The variables that identify an activation, in order of name.
    pub(crate) variables: Vec<Symbol>,
    pub(crate) label: Symbol,
}

impl Source {
    pub(super) fn new(norm: &Norm, occurrence: usize) -> Self {
        let label = format!("norm {}", Term::atom(&norm.id)).into();
        Self { norm: norm.clone(), occurrence, variables: norm.condition.answer_variables(), label }
    }

    fn name(&self, record: &str) -> Symbol {
        format!("${record}:{}#{}", self.norm.id, self.occurrence).into()
    }

    /// The names of the relations that hold this norm's state.
    pub(crate) fn records(&self) -> [Symbol; 4] {
        ["fired", "live", "copied", "tolerated"].map(|record| self.name(record))
    }

    fn record(&self, record: &str, args: &[Term]) -> Term {
        Term::compound(self.name(record), args.iter().cloned())
    }

    fn relation(&self, builder: &mut Builder, record: &str, arity: usize) -> Relation {
        builder.relation(&Predicate::new(self.name(record), arity))
    }

    fn terms(&self) -> Vec<Term> {
        self.variables.iter().map(Term::variable).collect()
    }

    /// The rules that the norm's queries rely on.
    pub(super) fn clauses(&self) -> Vec<Clause> {
        let mut clauses = vec![Clause {
            head: self.record("condition", &self.terms()),
            body: Some(self.norm.condition.clone()),
        }];
        if let Consequence::Fail(_) = self.norm.consequence {
            let body = self.record("tolerated", &vec![Term::variable("_"); self.variables.len()]);
            clauses.push(Clause {
                head: Term::compound("tolerated", [Term::atom(&self.norm.id)]),
                body: Some(body),
            });
        }
        clauses
    }

    fn activations(&self, builder: &mut Builder) -> Activations {
        let terms = self.terms();
        if builder.maintain(&Predicate::new(self.name("condition"), terms.len()), &self.label) {
            let condition = self.record("condition", &terms);
            return Activations { found: condition.clone(), condition, stored: terms, restored: None };
        }
        // Variables may stay unbound, so they are frozen on the way into a record and thawed on the way out.
        let stored: Vec<_> = self.variables.iter().map(|name| Term::variable(format!("${name}"))).collect();
        let (bound, frozen) = (Term::list(terms), Term::list(stored.clone()));
        let condition = self.norm.condition.clone();
        let found = Term::all([condition.clone(), bound.clone().freezes_to(frozen.clone())]);
        Activations { condition, found, stored, restored: Some(frozen.thaws_to(bound)) }
    }
}

struct Activations {
    condition: Term,
    /// Solves the condition and binds `stored`.
    found: Term,
    /// An activation as a record holds it.
    stored: Vec<Term>,
    /// Binds the condition's variables from `stored`, unless they are the same.
    restored: Option<Term>,
}

/// A `fail` norm.
pub(crate) struct Regimented {
    pub(crate) source: Source,
    pub(crate) reason: Term,
    pub(crate) tolerated: Relation,
}

impl Regimented {
    /// Also returns the questions for a breach and for a mended one.
    pub(super) fn new(source: Source, reason: &Term, builder: &mut Builder) -> (Self, [Question; 2]) {
        let Activations { found, stored, .. } = source.activations(builder);
        let tolerated = source.record("tolerated", &stored);
        let breach = Term::all([found.clone(), tolerated.clone().negated()]);
        let mended = Term::all([tolerated, found.negated()]);
        let tolerated = source.relation(builder, "tolerated", stored.len());
        (Self { source, reason: reason.clone(), tolerated }, [(breach, stored.clone()), (mended, stored)])
    }
}

/// Why an instance ends, in order of precedence.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Cause {
    Aim,
    Lapse,
    Deadline,
}

/// An obligation, permission or prohibition norm.
pub(crate) struct Directive {
    pub(crate) source: Source,
    /// The terms from which instances are made.
    pub(crate) deontic: Deontic,
    /// `norm(Id, Modality, Occurrence)`, as records of instances name it.
    pub(crate) key: Term,
    /// The variables that reaching the aim binds.
    pub(crate) witnesses: Vec<Symbol>,
    /// Whether two activations can ask the same of the same agent.
    pub(crate) may_join: bool,
    pub(crate) fired: Relation,
    pub(crate) live: Relation,
    /// The witnesses for which an instance with no agent has ended a copy of itself.
    pub(crate) copied: Option<Relation>,
}

impl Directive {
    /// Also returns the question for starting an instance, and those for ending one.
    pub(super) fn new(
        source: Source,
        deontic: &Deontic,
        builder: &mut Builder,
    ) -> (Self, Question, Vec<(Cause, Question)>) {
        let Activations { condition, found, stored, restored } = source.activations(builder);
        let is_bound = |name: &Symbol| restored.is_none() && source.variables.contains(name);
        let own = source.norm.lasts_while_it_applies(deontic);
        let maintenance = if own { condition } else { deontic.maintenance.clone() };

        let mut start = vec![found, source.record("fired", &stored).negated()];
        if !maintenance.answer_variables().iter().all(is_bound) {
            start.push(maintenance.clone().negated().negated());
        } else if !own || restored.is_some() {
            start.push(maintenance.clone());
        }
        if deontic.modality != crate::Modality::Prohibition {
            start.push(deontic.aim.clone().negated());
        }

        let for_anyone = matches!(&deontic.agent, Term::Var(name, _) if !is_bound(name));
        // Copies are stored by their witnesses, and what is stored must not depend on how it was evaluated.
        let witnesses: Vec<_> =
            deontic.aim.answer_variables().into_iter().filter(|name| for_anyone || !is_bound(name)).collect();
        // No user can write this name, and each stored variable has a name after its `$`.
        let id = [Term::variable("$")];
        let witnessed: Vec<_> = id.iter().cloned().chain(witnesses.iter().map(Term::variable)).collect();
        let live = source.record("live", &[&id[..], &stored].concat());
        let when =
            |rest: Vec<Term>| Term::all([live.clone()].into_iter().chain(restored.clone()).chain(rest));
        let mut reached = vec![deontic.aim.clone()];
        reached.extend(for_anyone.then(|| source.record("copied", &witnessed).negated()));
        let mut ends = vec![(Cause::Aim, (when(reached), witnessed.clone()))];
        if maintenance != Term::all([]) {
            ends.push((Cause::Lapse, (when(vec![maintenance.negated()]), id.to_vec())));
        }
        if !deontic.deadline.is_numeric() {
            let is_time = Term::compound(".number", [deontic.deadline.clone()]);
            ends.push((
                Cause::Deadline,
                (when(vec![is_time.negated(), deontic.deadline.clone()]), id.to_vec()),
            ));
        }

        let asked = Term::list([&deontic.agent, &deontic.maintenance, &deontic.aim].map(Term::clone));
        let named = asked.variables();
        let told_apart = !asked.has_arithmetic() && source.variables.iter().all(|name| named.contains(name));
        let identity = [
            Term::atom(&source.norm.id),
            Term::atom(deontic.modality.as_str()),
            Term::number(source.occurrence as f64),
        ];
        let directive = Self {
            deontic: Deontic {
                maintenance: anonymous_frozen(&deontic.maintenance),
                aim: anonymous_frozen(&deontic.aim),
                ..deontic.clone()
            },
            key: Term::compound("norm", identity),
            may_join: !own && !told_apart,
            fired: source.relation(builder, "fired", stored.len()),
            live: source.relation(builder, "live", stored.len() + 1),
            copied: for_anyone.then(|| source.relation(builder, "copied", witnessed.len())),
            witnesses,
            source,
        };
        (directive, (Term::all(start), stored), ends)
    }
}

/// `_` never has a value, so all instances can share its frozen form.
fn anonymous_frozen(template: &Term) -> Term {
    template.substitute(|name, _| {
        if name.as_str() == "_" { Term::variable(name).freeze() } else { Term::variable(name) }
    })
}

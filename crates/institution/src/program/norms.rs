//! Norm schemes, and the monitoring of their instances, as standing queries.

use std::collections::BTreeMap;
use std::sync::Arc;

use guildhall_logic::{Span, Symbol, Term};

use super::compiler::{Compiler, written};
use super::lower::{Variables, order};
use super::{Lowering, Stage, Work};
use crate::syntax::{self, Literal};
use crate::vocabulary::{FULFILLED, Modality, NormInstance, SCHEME, VIOLATED, WATCH};

/// A norm scheme, with its variables named as in one place where it is written.
pub(crate) struct Scheme {
    pub(crate) label: Symbol,
    /// The fact that says that it is in force.
    pub(crate) record: Term,
    pub(crate) condition: Term,
    /// The pattern of its instances.
    pub(crate) instance: Term,
    /// The pattern of the facts that say for which values of the instance's variables it has fired.
    pub(crate) fired: Term,
}

/// Every scheme that the program mentions, once.
#[derive(Default)]
pub(super) struct Catalogue {
    pub(super) schemes: Vec<Arc<Scheme>>,
    /// By the scheme's text with its variables renamed in order.
    numbers: BTreeMap<Term, usize>,
}

impl Compiler<'_> {
    /// Compiles all that has to do with norms, and gives the schemes that are in force at the start.
    pub(super) fn norms(&mut self) -> Vec<Arc<Scheme>> {
        let (mut catalogue, mut labels) = (Catalogue::default(), BTreeMap::new());
        for scheme in &self.source.norms {
            if let Some(first) = labels.insert(&scheme.label.name, scheme.label.span) {
                let message = format!(
                    "the label {} is used on line {} too",
                    Term::atom(&scheme.label.name),
                    self.line(first)
                );
                self.error(scheme.label.span, message, "give each norm its own label");
            }
            self.scheme(scheme, &mut catalogue);
        }
        let initial = catalogue.schemes.clone();
        self.instance_changes();
        self.scheme_changes(catalogue);
        if self.has_norms {
            self.monitoring();
        }
        initial
    }

    /// Compiles a scheme. Two that differ only in the names of their variables share their queries and records.
    pub(super) fn scheme(
        &mut self,
        scheme: &syntax::Scheme,
        catalogue: &mut Catalogue,
    ) -> Option<Arc<Scheme>> {
        let condition = self.condition(&scheme.condition, &[], std::slice::from_ref(&scheme.instance))?;
        let (condition, instance) = (Term::all(condition.goals), scheme.instance.term.clone());
        let whole = Term::list([instance.clone(), written(&scheme.condition)]);
        let names: BTreeMap<_, _> = whole.variables().into_iter().zip(1..).collect();
        let key = whole.substitute(|name, _| Term::variable(format!("V{}", names.get(name).unwrap_or(&0))));
        let next = catalogue.schemes.len();
        let number = *catalogue.numbers.entry(key).or_insert(next);
        let record = Term::compound(SCHEME, [Term::number(number as f64), Term::atom(&scheme.label.name)]);
        let fired = pattern("fired", (Stage::Instantiation, number), &instance.variables());
        let compiled =
            Arc::new(Scheme { label: scheme.label.name.clone(), record, condition, instance, fired });
        if number == next {
            let Scheme { record, condition, instance, .. } = &*compiled;
            self.tests(&scheme.instance);
            self.trigger(
                (Stage::Instantiation, number),
                Term::all([record.clone(), condition.clone()]),
                None,
                instance.variables(),
                scheme.label.span,
                |record| Work::Fire { record, retracted: Vec::new(), asserted: vec![instance.clone()] },
            );
            catalogue.schemes.push(compiled.clone());
        }
        Some(compiled)
    }

    /// Checks the aim and the deadline of an instance that is to be created.
    pub(super) fn tests(&mut self, instance: &Literal) {
        let Some(NormInstance { aim, deadline, .. }) = NormInstance::from_fact(&instance.term) else {
            return;
        };
        // A variable may carry a whole formula over from another instance.
        for test in [aim, deadline].iter().filter(|test| !matches!(test, Term::Var(..))) {
            let goals = Lowering::new(&self.defined).goals(test);
            self.survey(&goals, instance.span);
            if self.affords(&goals, 1, instance.span)
                && order(goals, &mut test.variables().into_iter().collect::<Variables>()).is_err()
            {
                self.error(instance.span, "this test cannot be evaluated", "compare values that are known");
            }
        }
    }

    /// Has `work` done once each time that `formula` comes to hold for some values of `variables`. The work is
    /// given the record of those values, which it must store. With a `proviso` the work waits for that too, but
    /// only until the end of the step.
    pub(super) fn trigger(
        &mut self,
        rule @ (stage, _): (Stage, usize),
        formula: Term,
        proviso: Option<Term>,
        variables: Vec<Symbol>,
        span: Span,
        work: impl FnOnce(Term) -> Work,
    ) {
        let [holds, record] = ["holds", "fired"].map(|name| pattern(name, rule, &variables));
        let label = self.label(noun(stage), span);
        self.views.push((holds.clone(), formula, label.clone()));
        let lapsed = Term::all([record.clone(), holds.clone().negated()]);
        self.task(Stage::Rearming, lapsed, variables.clone(), &label, Work::Rearm { record: record.clone() });
        let due = Term::all([holds, record.clone().negated()]);
        if proviso.is_some() {
            let nothing = Work::Fire { record: record.clone(), retracted: Vec::new(), asserted: Vec::new() };
            self.task(Stage::Forfeiture, due.clone(), variables.clone(), &label, nothing);
        }
        self.task(stage, Term::all([due].into_iter().chain(proviso)), variables, &label, work(record));
    }

    /// An obligation met as its deadline arrives is fulfilled, and a prohibition lapses at its deadline.
    fn monitoring(&mut self) {
        let [label, aim, deadline, aim_holds, deadline_holds] =
            ["Label", "Aim", "Deadline", "AimHolds", "DeadlineHolds"].map(Term::variable);
        let verdict = |name| Term::compound(name, [label.clone(), aim.clone()]);
        let unjudged = Term::all([verdict(VIOLATED).negated(), aim_holds.clone()]);
        for (modality, test, verdict, ends) in [
            (Modality::Obligation, &aim_holds, Some(verdict(FULFILLED)), true),
            (Modality::Obligation, &deadline_holds, Some(verdict(VIOLATED)), true),
            (Modality::Prohibition, &deadline_holds, None, true),
            (Modality::Prohibition, &unjudged, Some(verdict(VIOLATED)), false),
        ] {
            let instance = Term::compound(modality.as_str(), [label.clone(), aim.clone(), deadline.clone()]);
            let watch = Term::compound(WATCH, [instance.clone(), aim_holds.clone(), deadline_holds.clone()]);
            let (formula, variables) = (Term::all([watch, test.clone()]), instance.variables());
            let work = Work::Judge { instance, verdict, ends };
            self.task(Stage::Monitoring, formula, variables, &"the norm instances".into(), work);
        }
    }
}

fn noun(stage: Stage) -> &'static str {
    match stage {
        Stage::InstanceChange => "IC-rule",
        Stage::SchemeChange => "SC-rule",
        _ => "norm",
    }
}

fn pattern(name: &str, (stage, number): (Stage, usize), variables: &[Symbol]) -> Term {
    Term::compound(format!("${name}:{}:{number}", noun(stage)), variables.iter().map(Term::variable))
}

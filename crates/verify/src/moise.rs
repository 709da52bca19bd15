//! The checks of a MOISE specification.
//!
//! A [`stage`] holds the artifacts. For each question, a [`focus`] says which parts of them matter, a
//! [`model`] lists the moves among those parts, and a [`search`] makes the moves on real organisations.

mod cast;
mod colouring;
mod context;
mod counting;
mod dead_ends;
mod focus;
mod formation;
mod formulas;
mod key;
mod layout;
mod model;
mod moves;
mod obligations;
mod outline;
mod own_npl;
mod progress;
mod reach;
mod reading;
mod samples;
mod search;
mod stage;

use std::sync::Arc;

use context::Context;
use guildhall_logic::suggest;
use guildhall_translator::Specification;
use layout::across;
use stage::Stage;

use crate::options::{Cut, Meter};
use crate::{Check, Error, Finding, Options, Report};

const STEPS: &str = "Each scheme is searched alone, under the root group. Agents adopt and leave roles and missions, \
    achieve and fail goals, and make reports; deadlines pass. Nobody resets, releases, sets arguments or adds facts.";

/// What to ask of a specification. With no formula, it is the checks that every specification should pass.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Questions {
    /// NPL formulas that should be true in every reachable state.
    pub always: Vec<String>,
    /// NPL formulas that should be true in some reachable state.
    pub reachable: Vec<String>,
    /// How many agents there are, besides any that formulas name. `None` is as many as a question needs.
    pub agents: Option<usize>,
    /// Look only at this type of scheme.
    pub scheme: Option<String>,
    /// Look only at this type of group, and evaluate formulas in it rather than in schemes.
    pub group: Option<String>,
    /// The ways in which the search is kept small.
    pub reductions: Reductions,
}

/// The ways in which a search is kept small. Each is applied only where it cannot change an answer, so the reason
/// to turn one off is to test that.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reductions {
    /// States that differ only in the names of agents are one.
    pub symmetry: bool,
    /// Goals whose order nothing can see are done in one order.
    pub partial_order: bool,
    /// Roles, missions and goals that the question does not depend on are fixed or left out.
    pub slicing: bool,
}

impl Reductions {
    /// Every reduction: the default.
    pub const ALL: Self = Self { symmetry: true, partial_order: true, slicing: true };
    /// The plain search.
    pub const NONE: Self = Self { symmetry: false, partial_order: false, slicing: false };
}

impl Default for Reductions {
    fn default() -> Self {
        Self::ALL
    }
}

/// Answers questions about a specification.
pub fn verify_specification(
    specification: &Arc<Specification>,
    questions: &Questions,
    options: &Options<'_>,
) -> Result<Report, Error> {
    let always = questions.always.iter().map(|text| (Check::Always, text));
    let asked: Vec<_> =
        always.chain(questions.reachable.iter().map(|text| (Check::Reachable, text))).collect();
    let parse = |(_, text): &(Check, &String)| {
        guildhall_npl::check_formula(text).map_err(|fault| Error::formula(text, fault))
    };
    let terms = asked.iter().map(parse).collect::<Result<Vec<_>, _>>()?;
    let context = Context::new(specification, questions, &terms)?;

    let only_one = questions.group.is_some() || questions.scheme.is_some();
    let groups = select(
        "group",
        specification.groups.iter().map(|group| group.id.as_str()),
        &questions.group,
        only_one,
    )?;
    let mut schemes = select(
        "scheme",
        specification.schemes.iter().map(|scheme| scheme.id.as_str()),
        &questions.scheme,
        only_one,
    )?;
    // A monitoring scheme is examined as a part of those that it monitors.
    let monitors = |at: &usize| {
        specification
            .schemes
            .iter()
            .any(|other| other.monitoring_scheme.as_ref() == Some(&specification.schemes[*at].id))
    };
    if !only_one && !schemes.iter().all(monitors) {
        schemes.retain(|at| !monitors(at));
    }
    if groups.is_empty() && schemes.is_empty() {
        return Err(Error::Question("the specification has no group and no scheme to verify".to_owned()));
    }

    let mut checks = Checks { options, report: Report { steps: STEPS.to_owned(), ..Report::default() } };
    if asked.is_empty() {
        for group in groups {
            let name = specification.groups[group].id.as_str();
            checks.run(Check::Formation, name, format!("group {name} can be formed"), |meter| {
                formation::check(&context, group, meter)
            });
        }
        schemes.into_iter().for_each(|scheme| checks.run_scheme(&context, scheme));
        return Ok(checks.report);
    }

    let meter = Meter::new(options, 0, "the artifacts can be set up".to_owned());
    let stages: Vec<_> = if schemes.is_empty() {
        groups.into_iter().map(|group| Stage::for_group(&context, group, true, &meter)).collect()
    } else {
        schemes.into_iter().map(|at| Stage::for_scheme(&context, at, &meter)).collect()
    };
    if let Ok(ready) = stages.iter().map(Result::as_ref).collect::<Result<Vec<_>, _>>() {
        asked
            .iter()
            .zip(&terms)
            .try_for_each(|((_, text), term)| formulas::vet(&context, &ready, text, term))?;
    }
    for ((check, text), term) in asked.into_iter().zip(&terms) {
        let question =
            format!("{text} {}", if check == Check::Always { "is always true" } else { "can become true" });
        checks
            .run(check, text, question, |meter| formulas::check(&context, &stages, check, text, term, meter));
    }
    Ok(checks.report)
}

/// The positions of the types to look at.
fn select<'a>(
    kind: &str,
    ids: impl Iterator<Item = &'a str>,
    wanted: &Option<String>,
    only_one: bool,
) -> Result<Vec<usize>, Error> {
    let ids: Vec<_> = ids.collect();
    let Some(wanted) = wanted else {
        return Ok(if only_one { Vec::new() } else { (0..ids.len()).collect() });
    };
    let position = ids.iter().position(|id| id == wanted).ok_or_else(|| {
        let hint = suggest(wanted, ids).map(|id| format!("; did you mean {id:?}?")).unwrap_or_default();
        Error::Question(format!("the specification has no {kind} {wanted:?}{hint}"))
    });
    Ok(vec![position?])
}

struct Checks<'a> {
    options: &'a Options<'a>,
    report: Report,
}

impl Checks<'_> {
    fn run(
        &mut self,
        check: Check,
        subject: &str,
        question: String,
        answer: impl FnOnce(&Meter<'_>) -> Result<Finding, Cut>,
    ) -> Finding {
        let meter = Meter::new(self.options, self.report.findings.len(), question);
        let finding = answer(&meter).unwrap_or_else(|cut| Finding::undecided(check, subject, &cut, &meter));
        self.report.findings.push(finding.clone());
        finding
    }

    fn run_scheme(&mut self, context: &Context<'_>, scheme: usize) {
        let name = context.specification.schemes[scheme].id.as_str();
        let meter =
            Meter::new(self.options, self.report.findings.len(), format!("scheme {name} can be set up"));
        let stage = Stage::for_scheme(context, scheme, &meter);
        let mut run = |check, question, answer: &dyn Fn(&Stage, &Meter<'_>) -> Result<Finding, Cut>| {
            self.run(check, name, question, |meter| answer(stage.as_ref().map_err(Cut::clone)?, meter))
        };
        run(Check::Staffing, format!("scheme {name} can become well formed"), &|stage, meter| {
            across(context, stage, meter, |stage| progress::staffing(context, stage, meter))
        });
        let completion = run(Check::Completion, format!("scheme {name} can be finished"), &|stage, meter| {
            across(context, stage, meter, |stage| progress::completion(context, stage, meter))
        });
        run(Check::Enabling, format!("every goal of scheme {name} can be enabled"), &|stage, meter| {
            progress::enabling(context, stage, meter)
        });
        run(Check::DeadEnds, format!("scheme {name} is free of dead ends"), &|stage, meter| {
            dead_ends::check(context, stage, &completion, meter)
        });
        run(
            Check::Obligations,
            format!("every obligation in scheme {name} can be fulfilled"),
            &|stage, meter| across(context, stage, meter, |stage| obligations::check(context, stage, meter)),
        );
    }
}

//! Dynamic logic over an institution.
//!
//! A formula is [read](parse) into a ground one over the stated domains. Its [programs](logic) are run against the
//! institution's [`states`] only as far as the [`checker`] needs.

mod checker;
mod logic;
mod parse;
mod scanner;
mod states;
mod vocabulary;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use checker::Checker;
use guildhall_artifact::ArtifactId;
use guildhall_institution::Program;
use guildhall_logic::{Symbol, Term, suggest};
use vocabulary::Vocabulary;

use crate::options::{Cut, Meter};
use crate::{Answer, Check, Error, Finding, Options, Report};

const STEPS: &str =
    "The steps are the actions of each formula's programs. An action that is refused has no run.";

/// What to ask of an institution. Each is a formula of dynamic logic.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Properties {
    /// Those that should be true in the first state.
    pub formulas: Vec<String>,
    /// Those that should be true whatever the agents do: `[any*] formula`.
    pub always: Vec<String>,
    /// Those that the agents should be able to make true: `<any*> formula`.
    pub reachable: Vec<String>,
    /// Sets of ground terms, by name. In `any`, a variable of an action ranges over the domain of its own name.
    pub domains: BTreeMap<String, Vec<Term>>,
    /// How many agents of each declared program take part or, if none is declared, how many there are
    /// besides those that are named.
    /// A domain called `agents` outranks it.
    pub agents: Option<usize>,
}

/// Answers questions about the institution that runs `program` under the id `name`.
pub fn verify_institution(
    program: &Arc<Program>,
    name: &ArtifactId,
    properties: &Properties,
    options: &Options<'_>,
) -> Result<Report, Error> {
    let bare = Vocabulary::new(program, properties, &BTreeSet::new())?;
    let kinds = [
        (Check::Formula, &properties.formulas),
        (Check::Always, &properties.always),
        (Check::Reachable, &properties.reachable),
    ];
    let asked = kinds.into_iter().flat_map(|(check, texts)| texts.iter().map(move |text| (check, text)));
    let read = |(check, text): (Check, &String)| {
        let read = |vocabulary: &Vocabulary| {
            parse::read(text, check, vocabulary).map_err(|fault| Error::formula(text, fault))
        };
        // The first reading finds the agents that the formula names.
        let first = read(&bare)?;
        let vocabulary = Vocabulary::new(program, properties, &(&first.tested | &first.performed))?;
        Ok::<_, Error>((check, text.clone(), read(&vocabulary)?, vocabulary))
    };
    let asked = asked.map(read).collect::<Result<Vec<_>, _>>()?;
    if asked.is_empty() {
        return Err(Error::Question(
            "an institution is verified against a formula, and none was given".to_owned(),
        ));
    }

    let mut report = Report { steps: STEPS.to_owned(), ..Report::default() };
    for (check, text, read, vocabulary) in asked {
        let (question, if_true, if_false) = match check {
            Check::Always => ("is always true", "is always true", "can be false"),
            Check::Reachable => ("can become true", "can become true", "is never true"),
            _ => ("is true at the start", "is true at the start", "is false at the start"),
        };
        let meter = Meter::new(options, report.findings.len(), format!("{text} {question}"));
        let mut checker = Checker::new(program, name, read.logic, &meter)?;
        let decided = checker.decide(read.formula);
        // `[slip] anything` and `not slip` are true. A formula that fails may be about a rule that was taken out.
        let slip = read.unknown_actions.iter().chain(&read.unknown_predicates).next();
        if let (Ok((true, _)), Some(fault)) = (&decided, slip) {
            return Err(Error::formula(&text, fault.clone()));
        }
        let finding = match decided {
            Ok((truth, _)) if vocabulary.is_sample && read.leanings.contains(&!truth) => {
                let why = format!(
                    "it is {} {}, but anyone may act; --agents N or --domain agents=… decides it for those agents",
                    if truth { "so" } else { "not so" },
                    vocabulary.describe(vocabulary::AGENTS)
                );
                Finding::undecided(check, &text, &Cut::Other(why), &meter)
            }
            Err(cut) => Finding::undecided(check, &text, &cut, &meter),
            Ok((truth, lines)) => {
                let (answer, verdict) =
                    if truth { (Answer::Holds, if_true) } else { (Answer::Fails, if_false) };
                let finding = Finding::new(check, &text, answer, format!("{text} {verdict}"), &meter);
                let finding =
                    finding.within(read.domains.iter().map(|name| vocabulary.describe(name)).collect());
                if let Some(lines) = lines { finding.shown_by(lines) } else { finding }
            }
        };
        report.findings.push(finding);
        let slips = read.unknown_actions.into_iter().chain(read.unknown_predicates).map(|slip| {
            slip.help.map_or_else(|| slip.message.clone(), |help| format!("{}; {help}", slip.message))
        });
        let is_known = |name: &Symbol| {
            vocabulary.names.contains(name) || vocabulary.predicates.iter().any(|known| known.name == *name)
        };
        let strays = read.tested.difference(&read.performed).filter(|name| !is_known(name)).map(|name| {
            let hint = suggest(name.as_str(), vocabulary.names.iter().map(Symbol::as_str));
            let hint = hint.map(|known| format!("; did you mean {}?", Term::atom(known))).unwrap_or_default();
            format!("{} is in neither the institution nor a domain{hint}", Term::atom(name))
        });
        for warning in slips.chain(strays) {
            if !report.warnings.contains(&warning) {
                report.warnings.push(warning);
            }
        }
    }
    Ok(report)
}

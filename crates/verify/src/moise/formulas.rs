//! The user's own formulas: that one is always true, or can become true.

use guildhall_logic::{Diagnostic, Span, Symbol, Term};
use guildhall_translator::nopl::SCHEME_PREDICATES;

use super::Context;
use super::focus::Interest;
use super::layout::across;
use super::reach::{Reach, holds, reach};
use super::reading::{GROUP_PREDICATES, is_generated, is_provided};
use super::stage::Stage;
use crate::options::{Cut, Meter};
use crate::{Answer, Check, Error, Finding};

/// `check` is [`Check::Always`] or [`Check::Reachable`]. One state of any of the stages settles either.
pub(super) fn check(
    context: &Context<'_>,
    stages: &[Result<Stage, Cut>],
    check: Check,
    text: &str,
    formula: &Term,
    meter: &Meter<'_>,
) -> Result<Finding, Cut> {
    let finding = |answer, summary| Finding::new(check, text, answer, summary, meter);
    let (interest, sought) =
        (Interest { formulas: vec![formula.clone()], ..Interest::default() }, check == Check::Reachable);
    let found = || match sought {
        true => finding(Answer::Holds, format!("{text} can become true")),
        false => finding(Answer::Fails, format!("{text} can be false")),
    };
    let not_found = || match sought {
        true => finding(Answer::Fails, format!("{text} is never true")),
        false => finding(Answer::Holds, format!("{text} is always true")),
    };
    let search = |stage: &Stage| {
        let test = |state: &mut _| Ok(holds(stage, state, formula)? == sought);
        Ok(match reach(context, stage, &interest, &|state, _| test(state), meter)? {
            Reach::Reached(run) => found().shown_by(run.shortened(stage, test).scenario(stage)),
            Reach::Unreachable { bounds, .. } => not_found().within(bounds),
        })
    };
    let (mut limits, mut doubt) = (Vec::new(), None);
    for stage in stages {
        match stage.as_ref().map_err(Cut::clone).and_then(|stage| across(context, stage, meter, search)) {
            Ok(finding) if finding.scenario.is_some() => return Ok(finding),
            Ok(finding) => super::progress::merge(&mut limits, finding.bounds),
            Err(cut) => doubt = Some(cut),
        }
    }
    doubt.map_or_else(|| Ok(not_found().within(limits)), Err)
}

/// Refuses a formula that names what does not exist: it would hold or fail for no better reason than a slip.
pub(super) fn vet(context: &Context<'_>, stages: &[&Stage], text: &str, formula: &Term) -> Result<(), Error> {
    let fault = |word: &str, message: String, known: Vec<&str>| {
        let span = text
            .find(word)
            .map_or(Span { start: 0, end: text.len() }, |start| Span { start, end: start + word.len() });
        Err(Error::formula(text, Diagnostic::error(span, message).suggesting(word, known)))
    };
    let in_schemes = stages.iter().any(|stage| !stage.outline.goals.is_empty());
    let (place, table) = if in_schemes { ("scheme", SCHEME_PREDICATES) } else { ("group", GROUP_PREDICATES) };
    let mut literals: Vec<_> =
        formula.goals().into_iter().map(|(goal, _)| goal.split_annotations().0).collect();
    while let Some(literal) = literals.pop() {
        let Some(predicate) = literal.predicate() else { continue };
        let name = predicate.name.as_str();
        let is_others = is_generated(&predicate) || GROUP_PREDICATES.contains(&(name, predicate.arity));
        let is_known = table.contains(&(name, predicate.arity))
            || name.starts_with("nopl_")
            || is_provided(&predicate) && !is_others
            || in_schemes && context.own.clauses.contains_key(&predicate);
        if !is_known {
            let arities: Vec<_> = table
                .iter()
                .filter(|(known, _)| *known == name)
                .map(|(_, arity)| format!("; there is {name}/{arity}"))
                .collect();
            let known = table.iter().map(|(known, _)| *known).filter(|_| arities.is_empty());
            return fault(
                name,
                format!("a {place} has no predicate {predicate}{}", arities.concat()),
                known.collect(),
            );
        }
        if let ("active" | "fulfilled" | "unfulfilled" | "inactive", [instance]) = (name, literal.args()) {
            literals.extend(
                instance.args().get(2).filter(|aim| aim.predicate().is_some_and(|aim| is_generated(&aim))),
            );
        }
        for (kind, argument) in signature(name).iter().zip(literal.args()) {
            let Some(word) = argument.as_atom().map(Symbol::as_str) else { continue };
            let known = names(context, stages, kind);
            if !kind.is_empty() && !known.contains(&word) {
                let hint = if matches!(*kind, "scheme" | "group" | "artifact") {
                    "; here an artifact is named after its type"
                } else {
                    ""
                };
                return fault(word, format!("there is no {kind} {argument}{hint}"), known);
            }
        }
    }
    Ok(())
}

/// What each argument of a predicate names, or `""` for anything.
fn signature(predicate: &str) -> &'static [&'static str] {
    match predicate {
        "satisfied" | "enabled" | "ready" | "failed" | "released" | "done" | "achieved" | "argument" => {
            &["scheme", "goal"]
        }
        "is_finished" | "scheme_id" => &["scheme"],
        "well_formed" | "violation" => &["artifact"],
        "mission_accomplished" => &["scheme", "mission"],
        "committed" | "leaved_mission" => &["", "mission", "scheme"],
        "mplayers" => &["mission", "scheme"],
        "play" | "plays" | "fplay" => &["", "role", "group"],
        "rplayers" => &["role", "group"],
        "responsible" => &["group", "scheme"],
        "raised" | "account" => &["report"],
        _ => &[],
    }
}

fn names<'a>(context: &'a Context<'_>, stages: &[&'a Stage], kind: &str) -> Vec<&'a str> {
    let mut names = Vec::new();
    for stage in stages {
        let outline = &stage.outline;
        match kind {
            "scheme" | "artifact" => names.push(stage.subject.as_str()),
            "group" => names.extend(stage.groups.iter().map(|(id, _)| id.as_str())),
            "goal" => names.extend(outline.goals.iter().map(|goal| goal.id.as_str())),
            "mission" => names.extend(outline.missions.iter().map(|mission| mission.id.as_str())),
            "report" => names.extend(outline.reports.iter().map(|report| report.id.as_str())),
            _ => names.extend(context.specification.roles.iter().map(|role| role.id.as_str())),
        }
    }
    names
}

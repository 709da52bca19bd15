//! Writing small specifications, verifying them, and replaying what the verifier prints.

use std::sync::Arc;

use guildhall_artifact::{Blueprint, Command, Organisation};
use guildhall_logic::{parse_duration, parse_term};
use guildhall_translator::{Limits, Sources, Specification, read};
use guildhall_verify::{Answer, Check, Finding, Options, Questions, Report, verify_specification};

/// A specification with the group `g` and the scheme `s`, from the insides of those and of the normative section.
pub(crate) fn xml(group: &str, scheme: &str, norms: &str) -> String {
    format!(
        r#"<organisational-specification id="test">
          <structural-specification><group-specification id="g">{group}</group-specification></structural-specification>
          <functional-specification><scheme id="s">{scheme}</scheme></functional-specification>
          <normative-specification>{norms}</normative-specification>
        </organisational-specification>"#
    )
}

/// Obligation norms, from `role:mission role:mission`.
pub(crate) fn norms(pairs: &str) -> String {
    let norm = |(at, pair): (usize, &str)| {
        let (role, mission) = pair.split_once(':').unwrap();
        format!(r#"<norm id="n{at}" type="obligation" role="{role}" mission="{mission}"/>"#)
    };
    pairs.split_whitespace().enumerate().map(norm).collect()
}

pub(crate) fn load(xml: &str) -> Arc<Specification> {
    Arc::new(
        read(&Sources::new("test.xml", xml), &Limits::default())
            .unwrap_or_else(|faults| panic!("{faults}"))
            .value,
    )
}

pub(crate) fn verify(xml: &str, ask: impl FnOnce(&mut Questions)) -> Report {
    let mut questions = Questions::default();
    ask(&mut questions);
    verify_with(&load(xml), &questions, &Options::default())
}

/// Verifies, then holds each scenario to what its finding says of it.
pub(crate) fn verify_with(
    specification: &Arc<Specification>,
    questions: &Questions,
    options: &Options<'_>,
) -> Report {
    let report = verify_specification(specification, questions, options).unwrap();
    for finding in report.findings.iter().filter(|finding| finding.scenario.is_some()) {
        let mut end = replay(specification, finding);
        let place = if finding.check == Check::Formation {
            &finding.subject
        } else {
            questions.group.as_deref().unwrap_or("s")
        };
        let formula = match finding.check {
            Check::Formation | Check::Staffing => "well_formed(_)",
            Check::Completion | Check::DeadEnds => "is_finished(_)",
            Check::Obligations => "not active(obligation(_,_,_,_))",
            _ => &finding.subject,
        };
        let is_true =
            !end.query(&place.parse().unwrap(), &parse_term(formula).unwrap(), 1).unwrap().is_empty();
        // The attempt that is refused may have ended the obligation on its way.
        let is_attempt = finding.scenario.as_ref().unwrap().to_string().contains("  ! ");
        assert!(is_attempt || is_true == (finding.answer == Answer::Holds), "{finding:#?}");
    }
    report
}

/// Runs a finding's scenario from its text. Only a step that is marked so may be refused, and for that reason.
pub(crate) fn replay(specification: &Arc<Specification>, finding: &Finding) -> Organisation {
    let mut organisation =
        Organisation::new(Arc::new(Blueprint::new(specification.clone())), "admin".parse().unwrap());
    let text = finding.scenario.as_ref().unwrap().to_string();
    let mut lines = text.lines().peekable();
    while let Some(line) = lines.next() {
        if let Some(duration) = line.strip_prefix("advance ") {
            assert_eq!(organisation.advance(parse_duration(duration).unwrap()).errors, []);
            continue;
        }
        let command =
            Command::from_words(&line.split(' ').collect::<Vec<_>>(), |_| Err(String::new())).unwrap();
        let refusal = organisation.execute(&command).err().map(|error| format!("  ! {}", error.reason()));
        assert_eq!(refusal.as_deref(), lines.next_if(|next| next.starts_with(' ')), "at `{line}` of\n{text}");
    }
    organisation
}

#[track_caller]
pub(crate) fn finding(report: &Report, check: Check) -> &Finding {
    report.findings.iter().find(|finding| finding.check == check).unwrap()
}

/// The checks that do not hold.
pub(crate) fn faults(report: &Report) -> Vec<(Check, Answer)> {
    let others = report.findings.iter().filter(|finding| finding.answer != Answer::Holds);
    others.map(|finding| (finding.check, finding.answer)).collect()
}

/// The steps of a finding's scenario that are not the owner's setting up.
pub(crate) fn steps(finding: &Finding) -> Vec<String> {
    let text = finding.scenario.as_ref().unwrap().to_string();
    text.lines()
        .filter(|line| !line.starts_with("admin ") || line.contains("goal-"))
        .map(str::to_owned)
        .collect()
}

/// Two roles of one agent each, who `draft` and then `check`. The group has `extra` in it.
pub(crate) fn review(extra: &str, normative: &str) -> String {
    xml(
        &format!(
            r#"<roles><role id="writer" min="1" max="1"/><role id="reader" min="1" max="1"/></roles>{extra}"#
        ),
        r#"<goal id="root"><plan operator="sequence"><goal id="draft" ttf="1 day"/><goal id="check"/></plan></goal>
           <mission id="write" min="1" max="1"><goal id="draft"/></mission>
           <mission id="read" min="1" max="1"><goal id="check"/></mission>"#,
        &(norms("writer:write reader:read") + normative),
    )
}

pub(crate) const COMPATIBLE: &str =
    r#"<formation-constraints><compatibility from="writer" to="reader"/></formation-constraints>"#;

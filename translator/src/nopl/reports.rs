//! Notification policies: exceptions and accounts.

use std::collections::HashMap;

use super::constraints::Check;
use super::writer::{Writer, emit};
use crate::model::{Constraint, DutyKind, Scheme};

const CHECKS: &[Check] = &[
    Check {
        constraint: Constraint::ReportUnknown,
        about: "only the scheme's own reports are raised or given.",
        helpers: "",
        condition: "nopl_reporting(_, R, _) & not nopl_report(R, _) & scheme_id(S)",
        arguments: "S, R",
    },
    Check {
        constraint: Constraint::ReportAgentNotAllowed,
        about: "the agent's mission has a goal to make the report.",
        helpers: "nopl_may_report(A, R) :- nopl_reporting(A, R, Kind) & nopl_duty(G, Kind, R, _)\n    \
                  & nopl_goal(G, Team, _, _, _, _) & nopl_team(Team, M) & committed(A, M, _).",
        condition: "nopl_reporting(A, R, _) & nopl_report(R, _) & not nopl_may_report(A, R) & scheme_id(S)",
        arguments: "S, R, A",
    },
    Check {
        constraint: Constraint::ReportConditionNotHolding,
        about: "the policy's condition holds.",
        helpers: "",
        condition: "nopl_reporting(_, R, _) & nopl_report(R, _) & not nopl_applies(R) & scheme_id(S)",
        arguments: "S, R",
    },
    Check {
        constraint: Constraint::ReportArgumentMissing,
        about: "a report has every argument that it declares.",
        helpers: "",
        condition: "nopl_reporting(_, R, _) & nopl_report_argument(R, Name, Arity) \
                    & not nopl_giving(Name, Arity, _) & scheme_id(S)",
        arguments: "S, R, Name, Arity",
    },
    Check {
        constraint: Constraint::ReportArgumentUnknown,
        about: "a report has no other argument.",
        helpers: "",
        condition: "nopl_reporting(_, R, _) & nopl_report(R, _) & nopl_giving(Name, Arity, _) \
                    & not nopl_report_argument(R, Name, Arity) & scheme_id(S)",
        arguments: "S, R, Name, Arity",
    },
    Check {
        constraint: Constraint::ReportArgumentNotGround,
        about: "a report's arguments have no variables.",
        helpers: "",
        condition: "nopl_reporting(_, R, _) & nopl_giving(Name, Arity, open) & scheme_id(S)",
        arguments: "S, R, Name, Arity",
    },
    Check {
        constraint: Constraint::ReportNotRaised,
        about: "an agent raises the exception before achieving its raise goal.",
        helpers: "",
        condition: "nopl_achieving(A, G) & nopl_raises(G, R) & not raised(R, A, _) & scheme_id(S)",
        arguments: "S, G, R, A",
    },
];

/// With no reports, there is nothing to check but that a report is unknown.
pub(super) fn checks(has_reports: bool) -> &'static [Check] {
    if has_reports { CHECKS } else { &CHECKS[..1] }
}

pub(super) fn write(out: &mut Writer, parts: &[&Scheme]) {
    for policy in parts.iter().flat_map(|scheme| &scheme.policies) {
        let id = policy.id.term();
        out.gap();
        out.comment(&format!("Policy {id}."));
        match &policy.condition {
            Some(condition) => emit!(out, "nopl_policy_holds({id}) :- scheme_id(S) & ({}).", condition.term),
            None => emit!(out, "nopl_policy_holds({id}) :- scheme_id(_)."),
        }
        for report in &policy.reports {
            let report_id = report.id.term();
            emit!(out, "nopl_report({report_id}, {id}).");
            for argument in &report.arguments {
                emit!(
                    out,
                    "    nopl_report_argument({report_id}, {}, {}).",
                    argument.id.term(),
                    argument.arity
                );
            }
        }
    }

    out.paragraph("nopl_duty(Goal, Kind, Report, When): When is the number of its `when` condition.");
    emit!(out, "nopl_when(0) :- scheme_id(_).");
    let mut numbers = HashMap::new();
    for (scheme, goal) in parts.iter().flat_map(|scheme| scheme.goals.iter().map(move |goal| (scheme, goal)))
    {
        let Some(duty) = &goal.duty else { continue };
        let next = numbers.len() + 1;
        let when = duty.when.as_ref().map_or(0, |when| {
            *numbers.entry(&when.text).or_insert_with(|| {
                emit!(out, "nopl_when({next}) :- scheme_id(S) & ({}).", when.term);
                next
            })
        });
        let (id, report) = (goal.id.term(), scheme.policies[duty.policy].reports[duty.report].id.term());
        emit!(out, "nopl_duty({id}, {}, {report}, {when}).", kind(duty.kind));
        if duty.kind == DutyKind::Raise && goal.parent.is_none() {
            emit!(out, "    nopl_raises({id}, {report}).");
        }
    }
    out.gap();
    out.rules(include_str!("rules/reports.npl"));
}

fn kind(kind: DutyKind) -> &'static str {
    match kind {
        DutyKind::Raise => "raise",
        DutyKind::Handle => "handle",
        DutyKind::Context => "context",
        DutyKind::Requesting => "requesting",
        DutyKind::Accounting => "accounting",
        DutyKind::Treatment => "treatment",
    }
}

//! The program of a scheme.

use super::constraints::{self, Check};
use super::writer::{Writer, emit};
use super::{goals, missions, reports};
use crate::model::{Constraint, Scheme, Specification};

const LASTING: &[Check] = &[
    Check {
        constraint: Constraint::MissionPermission,
        about: "a committed agent plays a role that some norm ties to the mission.",
        helpers: "nopl_entitled(A, M) :- committed(A, M, _) & nopl_mission_role(M, R) & fplay(A, R, _).",
        condition: "committed(A, M, S) & not nopl_entitled(A, M)",
        arguments: "A, M, S",
    },
    Check {
        constraint: Constraint::MissionCardinality,
        about: "no mission has more than its maximum of agents.",
        helpers: "",
        condition: "scheme_id(S) & nopl_mission_max(M, Max) & .count(committed(_, M, S), N) & N > Max",
        arguments: "M, S, N, Max",
    },
    Check {
        constraint: Constraint::MissionLeft,
        about: "agents leave only accomplished missions.",
        helpers: "",
        condition: "leaved_mission(A, M, S) & nopl_unfinished(M)",
        arguments: "A, M, S",
    },
];

const MOMENTARY: &[Check] = &[
    Check {
        constraint: Constraint::AchieveNotCommitted,
        about: "agents achieve only the goals of their missions.",
        helpers: "nopl_in_charge(A, G) :- nopl_achieving(A, G) & nopl_goal(G, Team, _, _, _, _)\n    \
                  & nopl_team(Team, M) & committed(A, M, _).",
        condition: "nopl_achieving(A, G) & not nopl_in_charge(A, G) & scheme_id(S)",
        arguments: "S, G, A",
    },
    Check {
        constraint: Constraint::AchieveNotEnabled,
        about: "a mission's goal is achieved only when enabled or satisfied.",
        helpers: "",
        condition: "nopl_achieving(A, G) & not nopl_open(G) & scheme_id(S) & not satisfied(S, G) \
                    & nopl_goal(G, Team, _, _, _, _) & Team \\== []",
        arguments: "S, G, A",
    },
    Check {
        constraint: Constraint::FailNotEnabled,
        about: "a mission's goal fails only when enabled.",
        helpers: "nopl_may_fail(G) :- nopl_failing(_, G) & enabled(_, G).",
        condition: "nopl_failing(_, G) & not nopl_may_fail(G) & scheme_id(S) \
                    & nopl_goal(G, Team, _, _, _, _) & Team \\== []",
        arguments: "S, G",
    },
];

/// The names that the first paper on NOPL used.
const ALIASES: &[(&str, usize, &str)] = &[
    ("plays", 3, "plays(A, R, G) :- play(A, R, G)."),
    ("achieved", 3, "achieved(S, G, A) :- done(S, G, A)."),
    ("ready", 2, "ready(S, G) :- enabled(S, G)."),
];

pub(super) fn write(out: &mut Writer, specification: &Specification, scheme: &Scheme) {
    let parts: Vec<&Scheme> = specification.parts_of(scheme).collect();
    let has_reports = parts.iter().any(|part| !part.policies.is_empty());

    out.rules(include_str!("rules/scheme_state.npl"));

    out.heading("The specification");
    missions::write_facts(out, specification, &parts);
    goals::write_facts(out, &parts);

    out.heading("Missions");
    out.gap();
    out.rules(include_str!("rules/missions.npl"));

    out.heading("Goals");
    out.paragraph("A goal is enabled when it is ready and needs achievers.");
    emit!(out, "enabled(S, G) :- nopl_ready(G) & nopl_goal(G, _, Needed, _, _, _) & Needed \\== 0");
    emit!(out, "    & scheme_id(S){}.", if has_reports { " & not nopl_held_back(G)" } else { "" });
    emit!(out, "is_finished(S) :- satisfied(S, {}).", scheme[scheme.root].id.term());
    out.gap();
    out.rules(include_str!("rules/goals.npl"));
    write_aliases(out, specification);

    if has_reports {
        out.heading("Exceptions and accounts");
        reports::write(out, &parts);
    }

    out.heading("Constraints");
    constraints::write_lasting(out, specification, "scheme_id(This)", LASTING);
    constraints::write_momentary(out, specification, MOMENTARY);
    constraints::write_momentary(out, specification, reports::checks(has_reports));

    out.heading("Norms");
    missions::write_norms(out, specification, &parts);
    goals::write_norms(out, &parts);

    if !specification.npl_norms.is_empty() {
        out.heading("The specification's own NPL");
        for text in &specification.npl_norms {
            out.gap();
            out.verbatim(text);
        }
    }
}

/// An alias gives way to the user's own predicate of that name.
fn write_aliases(out: &mut Writer, specification: &Specification) {
    let own = specification.npl_norms.iter().filter_map(|text| guildhall_npl::parse_items(text).ok());
    let taken: Vec<_> = own.flat_map(|items| items.defined()).collect();
    out.paragraph("Older names.");
    for (name, arity, rule) in ALIASES {
        if !taken.iter().any(|predicate| predicate.name.as_str() == *name && predicate.arity == *arity) {
            out.rules(rule);
        }
    }
}

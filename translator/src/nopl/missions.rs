//! A scheme's missions as facts, and the norms that tie roles to them.

use std::collections::{BTreeSet, HashMap};

use super::group::write_bounds;
use super::writer::{Time, Writer, emit};
use crate::model::{Condition, Mission, Norm, NormKind, Scheme, Specification};

/// The norms about the scheme's missions, each with its mission.
fn norms<'a>(specification: &'a Specification, parts: &[&'a Scheme]) -> Vec<(&'a Norm, &'a Mission)> {
    let missions: HashMap<_, _> = parts
        .iter()
        .flat_map(|scheme| scheme.missions.iter().map(|mission| (&mission.id, (&scheme.id, mission))))
        .collect();
    let about = |norm: &'a Norm| {
        let (scheme, mission) = *missions.get(&norm.mission)?;
        norm.concerns(scheme, &mission.id).then_some((norm, mission))
    };
    specification.norms.iter().filter_map(about).collect()
}

/// How many agents the norm obliges to commit.
fn quota(norm: &Norm, mission: &Mission) -> u32 {
    match norm.kind {
        NormKind::Permission => 0,
        NormKind::Obligation => mission.cardinality.min.max(u32::from(norm.condition.is_some())),
    }
}

pub(super) fn write_facts(out: &mut Writer, specification: &Specification, parts: &[&Scheme]) {
    out.paragraph("The missions and their bounds.");
    for (position, scheme) in parts.iter().enumerate() {
        for mission in &scheme.missions {
            write_bounds(out, "nopl_mission", &mission.id.term(), mission.cardinality);
            if position > 0 {
                emit!(out, "    nopl_monitoring_mission({}).", mission.id.term());
            }
        }
    }
    let norms = norms(specification, parts);
    if norms.is_empty() {
        return;
    }
    out.paragraph("The roles that norms tie to each mission, and how many agents they oblige to commit.");
    for (mission, role) in norms.iter().map(|(norm, _)| (&norm.mission, &norm.role)).collect::<BTreeSet<_>>()
    {
        emit!(out, "nopl_mission_role({}, {}).", mission.term(), role.term());
    }
    let quotas: BTreeSet<_> =
        norms.iter().map(|(norm, mission)| (&mission.id, quota(norm, mission))).collect();
    for (mission, quota) in quotas.into_iter().filter(|(_, quota)| *quota > 0) {
        emit!(out, "nopl_quota({}, {quota}).", mission.term());
    }
}

pub(super) fn write_norms(out: &mut Writer, specification: &Specification, parts: &[&Scheme]) {
    let extended: BTreeSet<_> = specification.roles.iter().flat_map(|role| &role.extends).collect();
    for (position, (norm, mission)) in norms(specification, parts).into_iter().enumerate() {
        let (id, role, m) = (norm.id.term(), norm.role.term(), mission.id.term());
        let verb = if norm.kind == NormKind::Obligation { "must" } else { "may" };
        out.gap();
        out.comment(&format!("{id}: a player of {role} {verb} commit to {m}."));

        // With the role in a stored literal, a new player wakes only the norms about that role.
        let plays = if extended.contains(&norm.role) { "fplay" } else { "play" };
        let mut addressed = format!("{plays}(A, {role}, _)");
        if let Some(condition) = &norm.condition {
            // A predicate of its own keeps the condition's other variables apart from the norm's.
            let name = format!("nopl_condition_{}", position + 1);
            if names_the_agent(condition) {
                emit!(out, "{name}(S, A) :- scheme_id(S) & {addressed} & {}.", formula(condition));
                addressed = format!("{name}(S, A)");
            } else {
                emit!(out, "{name}(S) :- scheme_id(S) & {}.", formula(condition));
                addressed = format!("{name}(S) & {addressed}");
            }
        }
        let (quota, time) = (quota(norm, mission), Time(norm.time_constraint));
        let aim = format!("committed(A, {m}, S)");
        if quota > 0 {
            emit!(out, "norm {id}: nopl_short({m}, {quota}) & scheme_id(S) & {addressed}");
            emit!(
                out,
                "    -> obligation(A, nopl_wanting({m}, {quota}) & {addressed}, {aim}, `now` + {time})."
            );
        }
        if mission.cardinality.max.is_none_or(|max| quota < max) {
            let state =
                if quota > 0 { format!("nopl_spare({m}, {quota})") } else { format!("nopl_vacant({m})") };
            emit!(out, "norm {id}: {state} & scheme_id(S) & {addressed}");
            emit!(out, "    -> permission(A, nopl_vacant({m}) & {addressed},");
            emit!(out, "        {aim}, `now` + {time}).");
        }
    }
}

fn names_the_agent(condition: &Condition) -> bool {
    matches!(condition, Condition::Formula(formula) if formula.term.variables().contains(&"A".into()))
}

fn formula(condition: &Condition) -> String {
    match condition {
        Condition::Formula(formula) => format!("({})", formula.term),
        Condition::Broken(constraint) if constraint.is_structural() => {
            format!("nopl_group_broken(_, {constraint})")
        }
        Condition::Broken(constraint) => format!("nopl_broken({constraint})"),
        Condition::GoalNonCompliance => "unfulfilled(ngoal)".to_owned(),
    }
}

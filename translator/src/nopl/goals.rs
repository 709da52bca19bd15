//! A scheme's goals as facts, and the norms that oblige agents to achieve them.

use std::collections::BTreeMap;

use guildhall_logic::Term;

use super::writer::{Time, Writer, emit};
use crate::model::{DutyKind, Goal, GoalKind, MissionId, Scheme};

const LEGEND: &str = "\
nopl_goal(Goal, Team, Needed, Parent, Aim, Time): Team stands for the missions that have the goal,
and is [] for none. Needed is how many agents must do it, or all of the team's. They are obliged to
Aim within Time. A goal is nopl_first, or comes nopl_after one other, or nopl_joins several: it then
waits for each nopl_all_of and for one nopl_one_of. If nopl_automatic, its plan alone satisfies it.
A goal with no parent has 0 there.";

pub(super) fn write_facts(out: &mut Writer, parts: &[&Scheme]) {
    let mut teams = Teams::default();
    out.paragraph(LEGEND);
    for (position, scheme) in parts.iter().enumerate() {
        let mut missions = vec![Vec::new(); scheme.goals.len()];
        for mission in &scheme.missions {
            mission.goals.iter().for_each(|goal| missions[goal.get()].push(&mission.id));
        }
        for (goal, missions) in scheme.goals.iter().zip(missions) {
            write_goal(out, scheme, goal, !missions.is_empty(), &teams.name(missions));
            if position > 0 {
                emit!(out, "    nopl_monitoring_goal({}).", goal.id.term());
            }
        }
    }
    out.paragraph("nopl_team(Team, Mission)");
    for (missions, team) in &teams.0 {
        for mission in missions {
            emit!(out, "nopl_team({team}, {}).", mission.term());
        }
    }
}

/// Goals that the same missions have share a team, so that its agents are counted once for them all.
#[derive(Default)]
struct Teams<'a>(BTreeMap<Vec<&'a MissionId>, Term>);

impl<'a> Teams<'a> {
    fn name(&mut self, missions: Vec<&'a MissionId>) -> Term {
        let next = self.0.len() as f64;
        let name = self.0.entry(missions).or_insert_with_key(|missions| match missions[..] {
            [] => Term::list([]),
            [only] if only.as_str() != "[]" => only.term(),
            _ => Term::compound("team", [Term::number(next)]),
        });
        name.clone()
    }
}

fn write_goal(out: &mut Writer, scheme: &Scheme, goal: &Goal, in_mission: bool, team: &Term) {
    let id = goal.id.term();
    if let Some(description) = goal.description.as_deref().filter(|text| !text.trim().is_empty()) {
        out.comment(description);
    }
    let needed = goal.needed(in_mission);
    let achievers: &dyn std::fmt::Display = match &needed {
        Some(number) => number,
        None => &"all",
    };
    // No goal's id is a number, so 0 is never satisfied.
    let parent = goal.parent.map_or_else(|| Term::number(0.0), |parent| scheme[parent].id.term());
    let (aim, time) = (aim(goal), Time(goal.time_to_fulfil));
    emit!(out, "nopl_goal({id}, {team}, {achievers}, {parent}, {aim}, {time}).");

    let (all, any) = goal.preconditions();
    match (&all[..], &any[..]) {
        ([], []) => emit!(out, "    nopl_first({id})."),
        ([only], []) => emit!(out, "    nopl_after({id}, {}).", scheme[*only].id.term()),
        _ => {
            emit!(out, "    nopl_joins({id}).");
            all.iter().for_each(|other| emit!(out, "    nopl_all_of({id}, {}).", scheme[*other].id.term()));
            any.iter().for_each(|other| emit!(out, "    nopl_one_of({id}, {}).", scheme[*other].id.term()));
        }
    }
    if needed == Some(0) && goal.plan.is_some() {
        emit!(out, "    nopl_automatic({id}).");
    }
    for argument in &goal.arguments {
        if let Some(default) = &argument.default {
            emit!(out, "    nopl_default({id}, {}, ({default})).", argument.id.term());
        }
    }
}

/// The predicate that the goal's obligations aim at.
fn aim(goal: &Goal) -> &'static str {
    match (goal.kind, goal.duty.as_ref().map(|duty| duty.kind)) {
        (GoalKind::Maintenance, _) | (_, Some(DutyKind::Context | DutyKind::Requesting)) => "none",
        (GoalKind::Achievement, _) => "satisfied",
        (GoalKind::Performance, _) => "done",
    }
}

pub(super) fn write_norms(out: &mut Writer, parts: &[&Scheme]) {
    out.gap();
    out.rules(include_str!("rules/goal_norms.npl"));
    for (name, literal) in [("done", "done(S, G, A)"), ("satisfied", "satisfied(S, G)")] {
        if parts.iter().flat_map(|scheme| &scheme.goals).any(|goal| aim(goal) == name) {
            emit!(out, "norm ngoal: nopl_owes(A, S, G, {name}, Time)");
            emit!(out, "    -> obligation(A, ngoal, {literal}, `now` + Time).");
        }
    }
}

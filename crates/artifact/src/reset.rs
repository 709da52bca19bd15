//! `reset-goal`: which goals it takes, and what it clears of them.

use std::collections::{BTreeSet, HashSet};

use guildhall_logic::Term;
use guildhall_npl::{Instance, Outcome};
use guildhall_translator::model::{DutyKind, Scheme};

use crate::vocabulary::{P, fact};
use crate::{Artifact, Error};

/// How the goals of a scheme type lead to one another. Goals are numbered through all the type's parts.
pub(crate) struct GoalGraph {
    goals: Vec<Node>,
    reports: Vec<Report>,
}

struct Node {
    id: Term,
    subgoals: Vec<usize>,
    /// The goals that have this one as a precondition.
    dependents: Vec<usize>,
    missions: Vec<Term>,
}

struct Report {
    id: Term,
    target: usize,
    /// Its top-level goals, context goals aside.
    goals: Vec<usize>,
}

impl GoalGraph {
    pub(crate) fn new<'a>(parts: impl Iterator<Item = &'a Scheme>) -> Self {
        let (mut goals, mut reports) = (Vec::new(), Vec::new());
        for scheme in parts {
            let first = goals.len();
            goals.extend(scheme.goals.iter().map(|goal| Node {
                id: goal.id.term(),
                subgoals:
                    goal.plan.iter().flat_map(|plan| &plan.subgoals).map(|sub| first + sub.get()).collect(),
                dependents: Vec::new(),
                missions: Vec::new(),
            }));
            for (position, goal) in scheme.goals.iter().enumerate() {
                let (all, any) = goal.preconditions();
                all.iter()
                    .chain(&any)
                    .for_each(|other| goals[first + other.get()].dependents.push(first + position));
            }
            for mission in &scheme.missions {
                mission
                    .goals
                    .iter()
                    .for_each(|goal| goals[first + goal.get()].missions.push(mission.id.term()));
            }
            for policy in &scheme.policies {
                reports.extend(policy.reports.iter().map(|report| {
                    let own = report.goals.iter().filter(|goal| {
                        scheme[**goal].duty.as_ref().is_none_or(|duty| duty.kind != DutyKind::Context)
                    });
                    let goals = own.map(|goal| first + goal.get()).collect();
                    Report { id: report.id.term(), target: first + policy.target.get(), goals }
                }));
            }
        }
        Self { goals, reports }
    }

    /// These goals, their descendants, and whatever waits for any of those, however indirectly.
    fn taken_with(&self, goals: Vec<usize>) -> BTreeSet<usize> {
        let descendants = self.closure(goals, |node| &node.subgoals);
        self.closure(descendants.into_iter().collect(), |node| &node.dependents)
    }

    fn closure(&self, mut unseen: Vec<usize>, edges: fn(&Node) -> &Vec<usize>) -> BTreeSet<usize> {
        let mut seen = BTreeSet::new();
        while let Some(goal) = unseen.pop() {
            if seen.insert(goal) {
                unseen.extend(edges(&self.goals[goal]));
            }
        }
        seen
    }
}

impl Artifact {
    pub(crate) fn reset(&mut self, graph: &GoalGraph, goal: usize) -> Result<(), Error> {
        self.remove_all(&P.left_mission, &[])?;
        let mut roots = vec![goal];
        while !roots.is_empty() {
            let taken = graph.taken_with(std::mem::take(&mut roots));
            self.clear(taken.iter().map(|goal| &graph.goals[*goal]))?;
            for report in &graph.reports {
                if self.is_made(report) && (taken.contains(&report.target) || !self.stands(report)?) {
                    self.remove_all(&P.raised, &[Some(report.id.clone())])?;
                    self.remove_all(&P.account, &[Some(report.id.clone())])?;
                    roots.extend(&report.goals);
                }
            }
        }
        Ok(())
    }

    fn clear<'a>(&mut self, nodes: impl Iterator<Item = &'a Node>) -> Result<(), Error> {
        let (mut goals, mut missions) = (HashSet::new(), HashSet::new());
        for Node { id, missions: own, .. } in nodes {
            self.remove_all(&P.done, &[Some(self.this()), Some(id.clone())])?;
            self.remove(&fact!(satisfied(self.this(), id.clone())))?;
            self.remove(&fact!(failed(self.this(), id.clone())))?;
            self.remove(&fact!(released(self.this(), id.clone())))?;
            goals.insert(id);
            missions.extend(own);
        }
        // The aims done(S,G,A), satisfied(S,G) and committed(A,M,S) all have their subject second.
        let is_cleared = |instance: &Instance, outcome| {
            let (aim, Some(subject)) = (instance.aim.functor(), instance.aim.args().get(1)) else {
                return false;
            };
            if aim == Some(&P.committed.name) {
                outcome == Outcome::Fulfilled && missions.contains(subject)
            } else {
                instance.norm.as_str() == "ngoal" && goals.contains(subject)
            }
        };
        self.run(|interpreter| interpreter.forget(is_cleared))
    }

    fn is_made(&self, report: &Report) -> bool {
        self.has_any(&P.raised, report.id.clone()) || self.has_any(&P.account, report.id.clone())
    }

    fn stands(&mut self, report: &Report) -> Result<bool, Error> {
        let answers = self.run(|interpreter| interpreter.query(&fact!(stands(report.id.clone())), 1))?;
        Ok(!answers.is_empty())
    }
}

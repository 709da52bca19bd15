//! Orders roles, and finds the cycles among roles and among goals, without recursion.

use super::Reader;
use crate::findings::{Finding, Place, Quoted};
use crate::model::{Goal, GoalIndex};

/// One mistake can close any number of cycles; this many are reported.
const MOST_CYCLES: usize = 20;

#[derive(Clone, Copy)]
enum Visit {
    Unseen,
    /// On the current path, at this depth.
    Open(usize),
    Done,
}

/// The nodes, each after those it has edges to, and some of the cycles that stood in the way.
pub(super) fn sort(edges: &[Vec<usize>]) -> (Vec<usize>, Vec<Vec<usize>>) {
    let mut visits = vec![Visit::Unseen; edges.len()];
    let (mut order, mut cycles) = (Vec::with_capacity(edges.len()), Vec::new());
    let mut path = Vec::new();
    for start in 0..edges.len() {
        if matches!(visits[start], Visit::Unseen) {
            visits[start] = Visit::Open(0);
            path.push((start, edges[start].iter()));
        }
        while let Some((node, targets)) = path.last_mut() {
            match targets.next().map(|&target| (target, visits[target])) {
                Some((target, Visit::Unseen)) => {
                    visits[target] = Visit::Open(path.len());
                    path.push((target, edges[target].iter()));
                }
                Some((_, Visit::Open(depth))) if cycles.len() < MOST_CYCLES => {
                    cycles.push(path[depth..].iter().map(|(node, _)| *node).collect());
                }
                Some(_) => {}
                None => {
                    visits[*node] = Visit::Done;
                    order.push(*node);
                    path.pop();
                }
            }
        }
    }
    (order, cycles)
}

/// "`a` verb `b`, which verb `a`", shortened in the middle if the cycle is long.
pub(super) fn describe<'a>(cycle: &[usize], verb: &str, name: impl Fn(usize) -> &'a str) -> String {
    const SHOWN: usize = 6;
    let first = Quoted(name(cycle[0]));
    let mut text = format!("{first} {verb} ");
    for &node in cycle.iter().take(SHOWN).skip(1) {
        text.push_str(&format!("{}, which {verb} ", Quoted(name(node))));
    }
    match cycle.len() {
        1 => text + "itself",
        length if length > SHOWN => format!("{text}{} more, and so {first}", length - SHOWN),
        _ => format!("{text}{first}"),
    }
}

/// For each goal, whether its preconditions can ever be met.
fn attainable(goals: &[Goal]) -> Vec<bool> {
    let mut waiting = vec![Vec::new(); goals.len()];
    let mut unmet = vec![0_usize; goals.len()];
    for (index, goal) in goals.iter().enumerate() {
        let (all, any) = goal.preconditions();
        for before in all {
            waiting[before.get()].push((index, false));
            unmet[index] += 1;
        }
        any.iter().for_each(|before| waiting[before.get()].push((index, true)));
        unmet[index] += usize::from(!any.is_empty());
    }
    let mut chosen = vec![false; goals.len()];
    let mut ready: Vec<_> = (0..goals.len()).filter(|&goal| unmet[goal] == 0).collect();
    while let Some(met) = ready.pop() {
        for &(goal, alternative) in &waiting[met] {
            if !alternative || !std::mem::replace(&mut chosen[goal], true) {
                unmet[goal] -= 1;
                ready.extend((unmet[goal] == 0).then_some(goal));
            }
        }
    }
    unmet.into_iter().map(|unmet| unmet == 0).collect()
}

impl Reader<'_, '_> {
    /// Reports goals that wait for each other. A cycle that another branch of a choice escapes is no fault.
    pub(super) fn check_preconditions(&mut self, goals: &[Goal], places: &[Place]) {
        let attainable = attainable(goals);
        if !attainable.contains(&false) {
            return;
        }
        let blockers = |goal: &Goal| {
            let (all, any) = goal.preconditions();
            let stuck = any.iter().all(|goal| !attainable[goal.get()]);
            let waited_for = all.into_iter().chain(any.into_iter().filter(|_| stuck));
            waited_for.map(GoalIndex::get).filter(|goal| !attainable[*goal]).collect()
        };
        for mut cycle in sort(&goals.iter().map(blockers).collect::<Vec<_>>()).1 {
            let next = |at: usize| cycle[(at + 1) % cycle.len()];
            let written =
                (0..cycle.len()).find(|&at| goals[cycle[at]].depends_on.iter().any(|g| g.get() == next(at)));
            cycle.rotate_left(written.unwrap_or(0));
            let story = describe(&cycle, "waits for", |goal| goals[goal].id.as_str());
            let (place, message) = (places[cycle[0]], format!("goals form a cycle: {story}"));
            self.report(match written {
                Some(_) => Finding::error(place, message).hint("remove one `depends-on`"),
                None => Finding::warning(place, message).hint("give each use of a repeated goal its own id"),
            });
        }
    }
}

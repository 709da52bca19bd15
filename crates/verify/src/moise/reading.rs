//! What formulas can tell about a state. Every reduction rests on this, so when in doubt it says "everything".

use std::collections::BTreeSet;

use guildhall_logic::{Predicate, Symbol, Term};
use guildhall_translator::nopl::SCHEME_PREDICATES;

use super::counting::{agents_counted, small};
use super::own_npl::OwnNpl;

/// The predicates that a formula can rely on in a group.
pub(super) const GROUP_PREDICATES: &[(&str, usize)] = &[
    ("fplay", 3),
    ("group_id", 1),
    ("parent_group", 1),
    ("play", 3),
    ("responsible", 2),
    ("rplayers", 3),
    ("subgroup", 3),
    ("subgroup_well_formed", 1),
    ("violation", 2),
    ("well_formed", 1),
];

const HISTORY: &[&str] = &["active", "fulfilled", "unfulfilled", "inactive"];

/// Whether a group, a scheme or the interpreter gives the predicate its meaning.
pub(super) fn is_provided(predicate: &Predicate) -> bool {
    let known = (predicate.name.as_str(), predicate.arity);
    is_generated(predicate)
        || GROUP_PREDICATES.contains(&known)
        || HISTORY.contains(&known.0)
        || matches!(known, ("sanction", 2) | ("tolerated" | ".my_name", 1))
}

pub(super) fn is_generated(predicate: &Predicate) -> bool {
    let name = predicate.name.as_str();
    name.starts_with("nopl_") || SCHEME_PREDICATES.contains(&(name, predicate.arity))
}

/// The goal, mission, role or report that a literal names; `None` is any.
pub(super) type Name = Option<Symbol>;

/// One thing that a formula can see.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Read {
    Finished,
    Satisfied(Name),
    Enabled(Name),
    Failed(Name),
    Accomplished(Name),
    /// That a report was made, and with which arguments, but not by whom or by how many.
    Reported(Name),
    /// Who made a report.
    Reporters(Name),
    /// Who did a goal.
    Doers(Name),
    /// Who is or was committed to a mission.
    Members(Name),
    /// Who plays a role, or one that extends it.
    Players(Name),
    /// The obligations for a goal. This only guides the search for a witness, as `everything` goes with it.
    Obliged(Name),
}

#[derive(Clone, Debug, Default)]
pub(super) struct Reading {
    pub(super) reads: BTreeSet<Read>,
    /// It depends on more than `reads` says.
    pub(super) everything: bool,
    /// It sees instances, and so the passing of deadlines.
    pub(super) history: bool,
    /// It sees more of instances than that they ran out of time, which is all that no operation can change.
    pub(super) sees_lapses: bool,
    /// It sees who left a mission.
    pub(super) leavers: bool,
    /// It calls a predicate that only facts added by an owner could make true.
    pub(super) outside: bool,
    /// It sees what no finite set of states can cover; this says what.
    pub(super) unbounded: Option<&'static str>,
    /// It may tell agents apart by their names' order or spelling.
    pub(super) orders: bool,
    /// The agents that it names.
    pub(super) named: BTreeSet<Symbol>,
    /// Other constants that may stand for agents.
    pub(super) mentioned: BTreeSet<Symbol>,
    /// The most agents that one formula, with its rules, has variables for or counts.
    pub(super) agents: usize,
    /// It has a count whose threshold is not known.
    pub(super) is_vague: bool,
    /// Its largest small number, which is a guess at such a threshold.
    pub(super) largest: usize,
    /// The user's own predicates that have been followed.
    followed: BTreeSet<Predicate>,
}

impl Reading {
    pub(super) fn of<'a>(formulas: impl IntoIterator<Item = &'a Term>, own: &OwnNpl) -> Self {
        let mut reading = Self::default();
        formulas.into_iter().for_each(|formula| reading.add(formula, own));
        reading
    }

    /// Whether the formulas' truth never changes.
    pub(super) fn is_constant(&self) -> bool {
        self.reads.is_empty() && !self.everything && self.unbounded.is_none()
    }

    /// Whether the formulas see which agent did what.
    pub(super) fn sees_agents(&self) -> bool {
        use Read::{Doers, Members, Players, Reporters};
        self.everything
            || self.reads.iter().any(|read| matches!(read, Reporters(_) | Doers(_) | Members(_) | Players(_)))
    }

    pub(super) fn assume_the_worst(&mut self, why: &'static str) {
        (self.everything, self.history, self.orders, self.unbounded) = (true, true, true, Some(why));
    }

    pub(super) fn add(&mut self, formula: &Term, own: &OwnNpl) {
        let mut pending = vec![(formula, None::<&Term>)];
        let mut wanted = 0;
        while let Some((formula, head)) = pending.pop() {
            if formula.mentions_now() {
                (self.everything, self.history, self.unbounded) = (true, true, Some("the clock"));
            }
            let goals = formula.goals();
            // A rule's head may pass on any variable, and an aggregate counts the values even of `_`.
            let exposed = head.is_some() || goals.iter().any(|(goal, _)| is_aggregate(goal));
            let occurrences = |name: &Symbol| {
                formula.parts().filter(|part| matches!(part, Term::Var(n, _) if n == name)).count()
            };
            let ignored = |term: &Term| match term {
                Term::Var(name, _) => !exposed && (name.as_str() == "_" || occurrences(name) == 1),
                _ => false,
            };
            let mut agents = Vec::new();
            for (goal, _) in goals {
                let Some(predicate) = goal.predicate() else {
                    self.add_builtin(goal);
                    continue;
                };
                if predicate.name.as_str() == "violation" && !own.tolerates {
                    continue;
                }
                self.outside |= !is_provided(&predicate) && !own.clauses.contains_key(&predicate);
                self.sees_lapses |= match predicate.name.as_str() {
                    "unfulfilled" => !own.directives.is_empty(),
                    name => HISTORY.contains(&name) || matches!(name, "sanction" | "violation" | "tolerated"),
                };
                self.leavers |= matches!(predicate.name.as_str(), "leaved_mission" | "violation");
                self.history |= predicate.name.as_str() == "violation" && !own.refusals.is_empty();
                self.add_literal(
                    predicate.name.as_str(),
                    goal.split_annotations().0.args(),
                    &ignored,
                    &mut agents,
                );
                if self.followed.insert(predicate.clone()) {
                    for (head, body) in own.clauses.get(&predicate).into_iter().flatten() {
                        // Its constants may be agents, as in `banned(bob)`.
                        self.mentioned.extend(head.args().iter().filter_map(Term::as_atom).cloned());
                        self.largest = head.parts().filter_map(small).fold(self.largest, usize::max);
                        pending.extend(body.iter().map(|body| (body, Some(head))));
                    }
                }
                // A rule may take any of its arguments for an agent.
                if own.clauses.get(&predicate).into_iter().flatten().any(|(_, body)| body.is_some()) {
                    agents.extend(goal.args().iter().filter(|argument| !argument.is_ground()).cloned());
                }
            }
            let counted = agents_counted(formula, head);
            self.is_vague |= counted.is_none();
            self.largest = formula.parts().filter_map(small).fold(self.largest, usize::max);
            wanted += self.add_agents(formula, &agents) + counted.unwrap_or(0);
        }
        self.agents = self.agents.max(wanted);
    }

    /// Notes the agents that a formula names, and tells how many variables it has for others.
    fn add_agents(&mut self, formula: &Term, agents: &[Term]) -> usize {
        let mut agents: BTreeSet<_> = agents.iter().collect();
        // A name may also reach an agent's place through a variable, as in `A == bob` or `.member(A, [bob])`.
        for (goal, _) in formula.goals() {
            let is_agent = |term: &Term| {
                matches!(term, Term::Var(name, _) if name.as_str() != "_") && agents.contains(term)
            };
            if goal.predicate().is_none() && !is_aggregate(goal) && goal.args().iter().any(is_agent) {
                agents.extend(
                    goal.parts().filter(|part| part.as_atom().is_some() && part.predicate().is_some()),
                );
            }
        }
        self.named.extend(agents.iter().filter_map(|agent| agent.as_atom()).cloned());
        agents.iter().filter(|agent| !agent.is_ground()).count()
    }

    fn add_builtin(&mut self, goal: &Term) {
        match goal.functor().map(Symbol::as_str) {
            Some("<" | "<=" | ">" | ">=") => self.orders |= !goal.args().iter().any(Term::is_numeric),
            Some("true" | "false" | "==" | "\\==" | "=" | ".count" | ".member") => {}
            Some(".ground" | ".list" | ".atom" | ".number" | ".string" | ".empty") => {}
            Some(".findall") => {
                (self.orders, self.unbounded) = (true, Some("the order of facts, through .findall"))
            }
            Some(_) => self.orders = true,
            None => self.assume_the_worst("a formula that is held in a variable"),
        }
    }

    fn add_literal(
        &mut self,
        name: &str,
        args: &[Term],
        ignored: &dyn Fn(&Term) -> bool,
        agents: &mut Vec<Term>,
    ) {
        let id = |term: &Term| term.as_atom().cloned();
        let (read, agent) = match (name, args) {
            ("is_finished", [_]) => (Read::Finished, None),
            ("satisfied", [_, goal]) => (Read::Satisfied(id(goal)), None),
            ("enabled" | "ready", [_, goal]) => (Read::Enabled(id(goal)), None),
            ("failed", [_, goal]) => (Read::Failed(id(goal)), None),
            ("mission_accomplished", [_, mission]) => (Read::Accomplished(id(mission)), None),
            ("done" | "achieved", [_, goal, agent]) => (Read::Doers(id(goal)), Some(agent)),
            ("committed" | "leaved_mission", [agent, mission, _]) => {
                (Read::Members(id(mission)), Some(agent))
            }
            ("mplayers", [mission, _, _]) => (Read::Members(id(mission)), None),
            ("play" | "plays" | "fplay", [agent, role, _]) => (Read::Players(id(role)), Some(agent)),
            ("rplayers", [role, _, _]) => (Read::Players(id(role)), None),
            ("raised" | "account", [report, agent, arguments]) => {
                if !ignored(arguments) {
                    self.unbounded = Some("the arguments of a report");
                }
                if ignored(agent) {
                    (Read::Reported(id(report)), None)
                } else {
                    (Read::Reporters(id(report)), Some(agent))
                }
            }
            ("argument", [_, _, _, _]) => return self.unbounded = Some("the arguments of a goal"),
            ("well_formed" | "subgroup_well_formed", [_])
            | ("responsible" | "violation", [_, _])
            | ("subgroup", [_, _, _]) => {
                return self.everything = true;
            }
            ("tolerated", [_]) => return (self.everything, self.history) = (true, true),
            ("sanction", [agent, _]) => {
                (self.everything, self.history) = (true, true);
                (Read::Obliged(None), Some(agent))
            }
            (_, [instance]) if HISTORY.contains(&name) => {
                return self.add_instance(instance, ignored, agents);
            }
            _ if name.starts_with("nopl_") => {
                return self.assume_the_worst("the translator's own predicates");
            }
            // No step changes the rest: ids, `released`, and the facts that an owner adds.
            _ => return,
        };
        self.reads.insert(read);
        agents.extend(agent.cloned());
    }

    fn add_instance(&mut self, instance: &Term, ignored: &dyn Fn(&Term) -> bool, agents: &mut Vec<Term>) {
        (self.everything, self.history) = (true, true);
        let mut goal = None;
        match instance.args() {
            [agent, _, aim, deadline] => {
                agents.push(agent.clone());
                match (aim.functor().map(Symbol::as_str), aim.args()) {
                    (Some("done" | "satisfied"), [_, name, agent @ ..]) => {
                        goal = name.as_atom().cloned();
                        agents.extend_from_slice(agent);
                    }
                    (Some("committed"), [agent, ..]) => agents.push(agent.clone()),
                    _ => {}
                }
                if !ignored(deadline) {
                    self.unbounded = Some("the time of a deadline");
                }
            }
            _ if instance.is_ground() || ignored(instance) => {}
            _ => self.unbounded = Some("the time of a deadline"),
        }
        self.reads.insert(Read::Obliged(goal));
    }
}

fn is_aggregate(goal: &Term) -> bool {
    matches!(goal.functor().map(Symbol::as_str), Some(".count" | ".findall" | ".setof"))
}

//! Reads trees of goals into a scheme's flat list.

use foldhash::{HashMap, HashSet};
use guildhall_logic::{Term, parse_term};

use super::Reader;
use crate::findings::{Finding, Place, Quoted};
use crate::model::{
    ArgumentId, Goal, GoalArgument, GoalId, GoalIndex, GoalKind, Plan, PlanOperator, ReportDuty,
};
use crate::xml::{Children, Key, Node, Tag};

const KINDS: [(&str, GoalKind); 3] = [
    ("performance", GoalKind::Performance),
    ("achievement", GoalKind::Achievement),
    ("maintenance", GoalKind::Maintenance),
];
const OPERATORS: [(&str, PlanOperator); 3] = [
    ("sequence", PlanOperator::Sequence),
    ("parallel", PlanOperator::Parallel),
    ("choice", PlanOperator::Choice),
];

/// The goals of the scheme being read.
pub(super) struct Goals<'a> {
    pub(super) goals: Vec<Goal>,
    pub(super) places: Vec<Place>,
    indexes: HashMap<GoalId, GoalIndex>,
    /// Whether each goal encloses the one being read.
    open: Vec<bool>,
    /// The elements whose `depends-on` must wait until all goals are known, in document order.
    dependent: Vec<(GoalIndex, Node<'a>)>,
}

impl Goals<'_> {
    pub(super) fn with_capacity(capacity: usize) -> Self {
        Self {
            goals: Vec::with_capacity(capacity),
            places: Vec::with_capacity(capacity),
            indexes: HashMap::with_capacity_and_hasher(capacity, Default::default()),
            open: Vec::with_capacity(capacity),
            dependent: Vec::new(),
        }
    }
}

/// Where in a tree a goal is written.
#[derive(Clone, Copy, Default)]
struct Position {
    parent: Option<GoalIndex>,
    follows: Option<GoalIndex>,
}

/// A plan whose subgoals are being read.
struct OpenPlan<'a> {
    goal: GoalIndex,
    plan: Plan,
    rest: Children<'a>,
}

impl<'a> Reader<'a, '_> {
    /// Reads the goal at `root` and all its descendants.
    pub(super) fn goal_tree(
        &mut self,
        root: Node<'a>,
        duty: Option<&ReportDuty>,
        all: &mut Goals<'a>,
    ) -> Option<GoalIndex> {
        let index = self.goal(root, Position::default(), duty, all)?;
        let mut plans = Vec::from_iter(self.plan(root, index, all));
        while let Some(OpenPlan { goal, plan, rest }) = plans.last_mut() {
            let Some(node) = rest.find(|node| node.tag() == Tag::Goal) else {
                all.open[goal.get()] = false;
                if let Some(OpenPlan { goal, plan, .. }) =
                    plans.pop().filter(|it| !it.plan.subgoals.is_empty())
                {
                    all.goals[goal.get()].plan = Some(plan);
                }
                continue;
            };
            let sibling = plan.subgoals.last().copied().filter(|_| plan.operator == PlanOperator::Sequence);
            let position =
                Position { parent: Some(*goal), follows: sibling.or(all.goals[goal.get()].follows) };
            if let Some(subgoal) = self.goal(node, position, duty, all) {
                plan.subgoals.push(subgoal);
                plans.extend(self.plan(node, subgoal, all));
            }
        }
        Some(index)
    }

    fn goal(
        &mut self,
        node: Node<'a>,
        Position { parent, follows }: Position,
        duty: Option<&ReportDuty>,
        all: &mut Goals<'a>,
    ) -> Option<GoalIndex> {
        let (id, place) = self.id::<GoalId>(node, Key::Id)?;
        let goal = Goal {
            id: id.clone(),
            kind: self.keyword(node, Key::Type, &KINDS).unwrap_or_default(),
            min: self.count(node, Key::Min),
            time_to_fulfil: self.time_limit(node, Key::TimeToFulfil),
            description: Self::text(node, Key::Description),
            location: Self::text(node, Key::Location),
            arguments: self.goal_arguments(node),
            depends_on: Vec::new(),
            plan: None,
            parent,
            follows,
            duty: duty.cloned().map(Box::new),
            properties: self.properties(node),
        };
        let index = *all.indexes.entry(id).or_insert(GoalIndex(all.goals.len() as u32));
        let repeated = index.get() < all.goals.len();
        if !repeated {
            all.goals.push(goal);
            all.places.push(place);
            all.open.push(false);
        } else if all.open[index.get()] {
            self.inside_itself(node, place, &goal.id);
            return None;
        } else {
            let message =
                format!("the id {} is used twice in this scheme, for one goal", Quoted(goal.id.as_str()));
            self.report(Finding::warning(place, message).hint("its last position decides its preconditions"));
            restate(&mut all.goals[index.get()], goal, node);
            all.places[index.get()] = place;
        }
        if repeated || node.each(Tag::DependsOn).next().is_some() {
            all.dependent.push((index, node));
        }
        Some(index)
    }

    fn inside_itself(&mut self, node: Node<'a>, place: Place, id: &GoalId) {
        let message = format!("the goal {} is its own subgoal", Quoted(id.as_str()));
        let finding = match node.each(Tag::Plan).next() {
            Some(_) => Finding::error(place, message + ", which is a cycle"),
            None => Finding::warning(place, message + "; this use of it is ignored"),
        };
        self.report(finding.hint("give the subgoal another id"));
    }

    fn plan(&mut self, goal_node: Node<'a>, goal: GoalIndex, all: &mut Goals<'a>) -> Option<OpenPlan<'a>> {
        let mut plans = goal_node.each(Tag::Plan);
        let node = plans.next()?;
        for extra in plans {
            let finding = Finding::error(extra.place(), "a goal has one plan, and this is another");
            self.report(finding.hint("for alternatives, use one plan whose operator is `choice`"));
        }
        if node.each(Tag::Goal).next().is_none() {
            self.report(Finding::warning(node.place(), "this plan has no goals, and is ignored"));
        }
        let operator =
            self.required(node, Key::Operator).and_then(|_| self.keyword(node, Key::Operator, &OPERATORS));
        let plan = Plan {
            operator: operator.unwrap_or(PlanOperator::Parallel),
            subgoals: Vec::new(),
            success_rate: self.success_rate(node),
            properties: self.properties(node),
        };
        all.open[goal.get()] = true;
        Some(OpenPlan { goal, plan, rest: node.children() })
    }

    fn success_rate(&mut self, plan: Node<'a>) -> Option<f64> {
        let value = plan.get(Key::SuccessRate)?;
        let rate = value.text.parse().ok().filter(|rate: &f64| rate.is_finite());
        if rate.is_none() {
            let message = format!("the success rate {} is not a number, and is ignored", Quoted(&value.text));
            self.report(Finding::warning(value.place, message));
        }
        rate
    }

    fn goal_arguments(&mut self, goal: Node<'a>) -> Vec<GoalArgument> {
        let mut arguments = Vec::new();
        for (id, node) in self.arguments(goal, Tag::Argument) {
            let default = node.get(Key::Value).map(|value| {
                parse_term(&value.text)
                    .ok()
                    .filter(Term::is_ground)
                    .unwrap_or_else(|| Term::string(&*value.text))
            });
            arguments.push(GoalArgument { id, default });
        }
        arguments
    }

    /// The arguments of a goal or a report, each once.
    pub(super) fn arguments(&mut self, owner: Node<'a>, tag: Tag) -> Vec<(ArgumentId, Node<'a>)> {
        let (mut arguments, mut seen) = (Vec::new(), None);
        for node in owner.each(tag) {
            let Some((id, place)) = self.id::<ArgumentId>(node, Key::Id) else { continue };
            if seen.get_or_insert_with(HashSet::default).insert(id.clone()) {
                arguments.push((id, node));
            } else {
                let message = format!("the argument {} is repeated, and ignored here", Quoted(id.as_str()));
                self.report(Finding::warning(place, message));
            }
        }
        arguments
    }

    /// A required attribute that refers to a goal of this scheme.
    pub(super) fn goal_named(&mut self, node: Node<'a>, key: Key, all: &Goals<'a>) -> Option<GoalIndex> {
        let (id, place) = self.id::<GoalId>(node, key)?;
        let index = all.indexes.get(&id).copied();
        if index.is_none() {
            let known = all.goals.iter().map(|goal| goal.id.as_str());
            self.findings.unknown(place, "goal", id.as_str(), known, "it must be a goal of this scheme");
        }
        index
    }

    /// Resolves `depends-on`, once every goal of the scheme has been read.
    pub(super) fn link_goals(&mut self, all: &mut Goals<'a>) {
        let dependent = std::mem::take(&mut all.dependent);
        // A tree in which no id repeats and nothing has `depends-on` can have no cycle.
        if dependent.is_empty() {
            return;
        }
        let mut named_by = vec![usize::MAX; all.goals.len()];
        for (number, (index, node)) in dependent.into_iter().enumerate() {
            let named = node.each(Tag::DependsOn).filter_map(|node| self.goal_named(node, Key::Goal, all));
            let distinct =
                named.filter(|goal| std::mem::replace(&mut named_by[goal.get()], number) != number);
            all.goals[index.get()].depends_on = distinct.collect();
        }
        self.check_preconditions(&all.goals, &all.places);
    }
}

/// Merges a later use of a goal's id: it moves the goal, and changes what else it mentions.
fn restate(goal: &mut Goal, later: Goal, node: Node<'_>) {
    (goal.parent, goal.follows, goal.duty) = (later.parent, later.follows, later.duty);
    if node.get(Key::Type).is_some() {
        goal.kind = later.kind;
    }
    if node.get(Key::TimeToFulfil).is_some() {
        goal.time_to_fulfil = later.time_to_fulfil;
    }
    if !later.arguments.is_empty() {
        goal.arguments = later.arguments;
    }
    goal.min = later.min.or(goal.min);
    goal.description = later.description.or(goal.description.take());
    goal.location = later.location.or(goal.location.take());
    goal.properties.extend(later.properties);
}

//! Builds an artifact's [`State`] from its facts.

use std::collections::BTreeMap;

use guildhall_logic::{Predicate, Symbol, Term};
use guildhall_translator::model::{self, Cardinality};

use crate::artifact::Design;
use crate::blueprint::{GroupType, SchemeType};
use crate::language::Engine;
use crate::vocabulary::{P, fact};
use crate::{
    AgentId, ArgumentId, Artifact, ArtifactId, Bounds, Details, GoalId, GoalState, GoalStatus, GroupState,
    MissionId, MissionState, NormsState, ReportId, ReportState, RoleId, RoleState, SchemeState, State,
    SubgroupState, TypeId,
};

fn bounds(cardinality: Cardinality) -> Bounds {
    Bounds { min: cardinality.min, max: cardinality.max }
}

fn sorted<T: Ord>(mut items: Vec<T>) -> Vec<T> {
    items.sort_unstable();
    items
}

impl Artifact {
    /// Its state as typed data. Lists of ids are sorted, unless the specification gives them an order.
    pub fn state(&self) -> State {
        let sources: Vec<_> = self.loads().into_iter().map(|load| load.source).collect();
        let details = match (&self.design, &self.engine, &sources[..]) {
            (Design::Group(group), ..) => Details::Group(self.group_state(group)),
            (Design::Scheme(scheme), ..) => Details::Scheme(self.scheme_state(scheme)),
            (_, Engine::Other(language), [source, ..]) => language.details(source.clone()),
            _ => Details::Norms(NormsState { sources, writers: self.writers(), facts: self.own_facts() }),
        };
        State { id: self.id.clone(), owner: self.owner(), instances: self.instances(), details }
    }

    /// The atoms at position `member` of a predicate's facts, by the atom at position `key`.
    fn members<T: Ord>(
        &self,
        predicate: &Predicate,
        (key, member): (usize, usize),
        id: fn(Symbol) -> T,
    ) -> BTreeMap<Symbol, Vec<T>> {
        let mut members = BTreeMap::<_, Vec<T>>::new();
        for row in self.rows(predicate, &[]) {
            if let (Term::Atom(key), Term::Atom(member)) = (&row[key], &row[member]) {
                members.entry(key.clone()).or_default().push(id(member.clone()));
            }
        }
        members.values_mut().for_each(|list| list.sort_unstable());
        members
    }

    fn violations(&self) -> Vec<Symbol> {
        sorted(self.names(&P.violation, 1).collect())
    }

    fn group_state(&self, group: &GroupType) -> GroupState {
        let roles = group.model().roles.iter().map(|listed| (listed.role.symbol(), listed.cardinality));
        let types = group.model().subgroups.iter().map(|listed| (listed.group.symbol(), listed.cardinality));
        GroupState {
            type_id: group.id.clone(),
            well_formed: self.is_well_formed(),
            roles: listed_first(roles, self.members(&P.play, (1, 0), AgentId), |id, bounds, players| {
                RoleState { id: RoleId(id), bounds, players }
            }),
            parent: self.parent(),
            subgroups: listed_first(
                types,
                self.members(&P.subgroup, (1, 0), ArtifactId),
                |id, bounds, groups| SubgroupState { type_id: TypeId(id), bounds, groups },
            ),
            schemes: sorted(self.linked(&P.responsible, 1)),
            pending_schemes: sorted(self.linked(&P.pending_scheme, 0)),
            violations: self.violations(),
        }
    }

    fn scheme_state(&self, scheme: &SchemeType) -> SchemeState {
        let mut agents = self.members(&P.committed, (1, 0), AgentId);
        let missions = scheme.parts().flat_map(|part| &part.missions).map(|mission| MissionState {
            id: MissionId(mission.id.symbol().clone()),
            bounds: bounds(mission.cardinality),
            agents: agents.remove(mission.id.symbol()).unwrap_or_default(),
            accomplished: !self.holds(&fact!(unfinished(mission.id.term()))),
        });
        let mut doers = self.members(&P.done, (1, 2), AgentId);
        let goals = scheme.parts().flat_map(|part| top_down(part).into_iter().map(move |goal| (part, goal)));
        let goals = goals.map(|(part, goal)| GoalState {
            id: GoalId(goal.id.symbol().clone()),
            parent: goal.parent.map(|parent| GoalId(part[parent].id.symbol().clone())),
            status: self.status(goal),
            done_by: doers.remove(goal.id.symbol()).unwrap_or_default(),
            arguments: self.arguments(goal),
        });
        SchemeState {
            type_id: scheme.id.clone(),
            well_formed: self.is_well_formed(),
            finished: self.status(&scheme.model()[scheme.model().root]) == GoalStatus::Satisfied,
            groups: sorted(self.linked(&P.responsible, 0)),
            missions: missions.collect(),
            goals: goals.collect(),
            exceptions: self.reports(&P.raised),
            accounts: self.reports(&P.account),
            violations: self.violations(),
            facts: self.own_facts(),
        }
    }

    fn status(&self, goal: &model::Goal) -> GoalStatus {
        if self.holds(&fact!(satisfied(self.this(), goal.id.term()))) {
            return GoalStatus::Satisfied;
        }
        let shown =
            |status: &GoalStatus| self.holds(&fact!(status(goal.id.term(), Term::atom(status.as_str()))));
        [GoalStatus::Enabled, GoalStatus::Failed, GoalStatus::Released]
            .into_iter()
            .find(shown)
            .unwrap_or(GoalStatus::Waiting)
    }

    fn arguments(&self, goal: &model::Goal) -> Vec<(ArgumentId, Term)> {
        let defaults =
            goal.arguments.iter().filter_map(|own| Some((own.id.symbol().clone(), own.default.clone()?)));
        let pattern = [Some(goal.id.term())];
        let set = self
            .rows(&P.argument, &pattern)
            .filter_map(|row| Some((row[1].as_atom()?.clone(), row[2].clone())));
        let values: BTreeMap<_, _> = defaults.chain(set).collect();
        values.into_iter().map(|(name, value)| (ArgumentId(name), value)).collect()
    }

    fn reports(&self, predicate: &Predicate) -> Vec<ReportState> {
        let read = |row: &[Term]| {
            let [Term::Atom(id), Term::Atom(agent), arguments] = row else { return None };
            let arguments = arguments.as_list()?;
            Some(ReportState { id: ReportId(id.clone()), agent: AgentId(agent.clone()), arguments })
        };
        self.rows(predicate, &[]).filter_map(read).collect()
    }
}

/// An entry for each thing that the specification lists, then for the others that have members.
fn listed_first<'a, M, T>(
    listed: impl Iterator<Item = (&'a Symbol, Cardinality)>,
    mut members: BTreeMap<Symbol, Vec<M>>,
    entry: impl Fn(Symbol, Bounds, Vec<M>) -> T,
) -> Vec<T> {
    let mut entries: Vec<T> = listed
        .map(|(id, cardinality)| {
            entry(id.clone(), bounds(cardinality), members.remove(id).unwrap_or_default())
        })
        .collect();
    entries
        .extend(members.into_iter().map(|(id, members)| entry(id, Bounds { min: 0, max: Some(0) }, members)));
    entries
}

/// The goals in depth-first order.
fn top_down(scheme: &model::Scheme) -> Vec<&model::Goal> {
    let mut children = vec![Vec::new(); scheme.goals.len()];
    let mut unseen = Vec::new();
    for (position, goal) in scheme.goals.iter().enumerate().rev() {
        goal.parent.map_or(&mut unseen, |parent| &mut children[parent.get()]).push(position);
    }
    let mut order = Vec::with_capacity(scheme.goals.len());
    while let Some(position) = unseen.pop() {
        order.push(&scheme.goals[position]);
        unseen.append(&mut children[position]);
    }
    order
}

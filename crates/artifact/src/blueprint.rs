//! A specification, compiled once for all the artifacts that follow it.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use guildhall_logic::{Predicate, Symbol, Term};
use guildhall_npl::{Evaluation, Options, Program};
use guildhall_translator::model::{self, Specification};
use guildhall_translator::nopl;

use crate::vocabulary::P;
use crate::{Entity, Error, GoalId, MissionId, Source, TypeId, engine, reset::GoalGraph};

/// A specification and the programs of its types, each compiled when it is first needed.
///
/// It never changes, so any number of organisations and threads can share one.
pub struct Blueprint {
    specification: Option<Arc<Specification>>,
    evaluation: Evaluation,
    groups: Types<GroupType>,
    schemes: Types<SchemeType>,
}

/// Each type's position in the specification, and its compiled form.
type Types<T> = HashMap<Symbol, (usize, OnceLock<Result<Arc<T>, Error>>)>;

fn types<'a, T>(ids: impl Iterator<Item = &'a Symbol>) -> Types<T> {
    ids.enumerate().map(|(position, id)| (id.clone(), (position, OnceLock::new()))).collect()
}

impl Blueprint {
    /// The blueprint of organisations with this specification.
    pub fn new(specification: Arc<Specification>) -> Self {
        Self {
            groups: types(specification.groups.iter().map(|group| group.id.symbol())),
            schemes: types(specification.schemes.iter().map(|scheme| scheme.id.symbol())),
            specification: Some(specification),
            evaluation: Evaluation::Incremental,
        }
    }

    /// The blueprint of organisations with no specification, which can hold no groups or schemes.
    pub fn empty() -> Self {
        Self {
            specification: None,
            evaluation: Evaluation::Incremental,
            groups: Types::new(),
            schemes: Types::new(),
        }
    }

    /// The same, evaluated in another way. The results do not differ, only their cost.
    #[doc(hidden)]
    #[must_use]
    pub fn with_evaluation(self, evaluation: Evaluation) -> Self {
        Self { evaluation, ..self.specification.map_or_else(Self::empty, Self::new) }
    }

    /// The specification, if there is one.
    pub fn specification(&self) -> Option<&Arc<Specification>> {
        self.specification.as_ref()
    }

    pub(crate) fn evaluation(&self) -> Evaluation {
        self.evaluation
    }

    pub(crate) fn group_type(&self, id: &TypeId) -> Result<Arc<GroupType>, Error> {
        let (specification, (position, compiled)) = self.find(&self.groups, Entity::GroupType, id)?;
        let compile = || GroupType::compile(specification, *position, self.evaluation).map(Arc::new);
        compiled.get_or_init(compile).clone()
    }

    pub(crate) fn scheme_type(&self, id: &TypeId) -> Result<Arc<SchemeType>, Error> {
        let (specification, (position, compiled)) = self.find(&self.schemes, Entity::SchemeType, id)?;
        let compile = || SchemeType::compile(specification, *position, self.evaluation).map(Arc::new);
        compiled.get_or_init(compile).clone()
    }

    fn find<'a, T>(
        &'a self,
        types: &'a HashMap<Symbol, T>,
        entity: Entity,
        id: &TypeId,
    ) -> Result<(&'a Arc<Specification>, &'a T), Error> {
        let found = self.specification.as_ref().zip(types.get(&id.0));
        found.ok_or_else(|| Error::not_found(entity, id.as_str(), types.keys().map(Symbol::as_str)))
    }
}

impl std::fmt::Debug for Blueprint {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let id = self.specification.as_ref().map(|specification| &specification.id);
        f.debug_struct("Blueprint").field("specification", &id).finish_non_exhaustive()
    }
}

fn compile(id: &TypeId, text: String, options: &Options) -> Result<Arc<Program>, Error> {
    let scope = engine::parse(&Source { name: format!("the NOPL of {id}"), text })?;
    Program::compile(&scope, options).map_err(engine::compile_error)
}

/// What all groups of one type share.
pub(crate) struct GroupType {
    pub(crate) id: TypeId,
    pub(crate) program: Arc<Program>,
    pub(crate) specification: Arc<Specification>,
    position: usize,
}

impl GroupType {
    /// The predicates behind the facts that a group shows.
    pub(crate) fn shown() -> [&'static Predicate; 6] {
        [&P.play, &P.parent_group, &P.subgroup, &P.responsible, &P.well_formed, &P.violation]
    }

    pub(crate) fn compile(
        specification: &Arc<Specification>,
        position: usize,
        evaluation: Evaluation,
    ) -> Result<Self, Error> {
        let group = &specification.groups[position];
        let id = TypeId(group.id.symbol().clone());
        let observed = Self::shown().into_iter().chain([&P.tell_schemes]).cloned().collect();
        let options = Options { observed, closed: true, evaluation, ..Options::default() };
        let program = compile(&id, nopl::group_program(specification, group), &options)?;
        Ok(Self { id, program, specification: specification.clone(), position })
    }

    pub(crate) fn model(&self) -> &model::Group {
        &self.specification.groups[self.position]
    }

    pub(crate) fn text(&self) -> String {
        nopl::group_program(&self.specification, self.model())
    }
}

/// What all schemes of one type share.
pub(crate) struct SchemeType {
    pub(crate) id: TypeId,
    pub(crate) program: Arc<Program>,
    pub(crate) specification: Arc<Specification>,
    position: usize,
    /// Each goal's position among the goals of all the parts.
    goals: HashMap<Symbol, usize>,
    missions: HashMap<Symbol, usize>,
    graph: OnceLock<GoalGraph>,
}

impl SchemeType {
    /// The predicates behind the facts that a scheme shows.
    pub(crate) fn shown() -> [&'static Predicate; 10] {
        [
            &P.responsible,
            &P.committed,
            &P.well_formed,
            &P.done,
            &P.satisfied,
            &P.status,
            &P.argument,
            &P.raised,
            &P.account,
            &P.violation,
        ]
    }

    pub(crate) fn compile(
        specification: &Arc<Specification>,
        position: usize,
        evaluation: Evaluation,
    ) -> Result<Self, Error> {
        let scheme = &specification.schemes[position];
        let id = TypeId(scheme.id.symbol().clone());
        let options = Options {
            observed: Self::shown().into_iter().chain([&P.unfinished, &P.lapse]).cloned().collect(),
            latches: vec![(P.becomes_satisfied.clone(), P.satisfied.clone())],
            closed: true,
            evaluation,
            ..Options::default()
        };
        let program = compile(&id, nopl::scheme_program(specification, scheme), &options)?;
        let parts = || specification.parts_of(scheme);
        let goals = parts().flat_map(|part| &part.goals).map(|goal| goal.id.symbol().clone());
        let missions = parts().flat_map(|part| &part.missions).map(|mission| mission.id.symbol().clone());
        Ok(Self {
            id,
            program,
            specification: specification.clone(),
            position,
            goals: goals.zip(0..).collect(),
            missions: missions.zip(0..).collect(),
            graph: OnceLock::new(),
        })
    }

    pub(crate) fn model(&self) -> &model::Scheme {
        &self.specification.schemes[self.position]
    }

    /// The scheme itself, then its monitoring scheme if it has one.
    pub(crate) fn parts(&self) -> impl Iterator<Item = &model::Scheme> {
        self.specification.parts_of(self.model())
    }

    pub(crate) fn text(&self) -> String {
        nopl::scheme_program(&self.specification, self.model())
    }

    pub(crate) fn graph(&self) -> &GoalGraph {
        self.graph.get_or_init(|| GoalGraph::new(self.parts()))
    }

    pub(crate) fn has_goal(&self, goal: &GoalId) -> bool {
        self.goals.contains_key(&goal.0)
    }

    pub(crate) fn has_mission(&self, mission: &MissionId) -> bool {
        self.missions.contains_key(&mission.0)
    }

    pub(crate) fn goal_position(&self, goal: &GoalId) -> Result<usize, Error> {
        position(&self.goals, Entity::Goal, &goal.0)
    }

    pub(crate) fn goal(&self, goal: &GoalId) -> Result<Term, Error> {
        self.goal_position(goal).map(|_| goal.to_term())
    }

    pub(crate) fn mission(&self, mission: &MissionId) -> Result<Term, Error> {
        position(&self.missions, Entity::Mission, &mission.0).map(|_| mission.to_term())
    }
}

fn position(known: &HashMap<Symbol, usize>, entity: Entity, name: &Symbol) -> Result<usize, Error> {
    let missing = || Error::not_found(entity, name.as_str(), known.keys().map(Symbol::as_str));
    known.get(name).copied().ok_or_else(missing)
}

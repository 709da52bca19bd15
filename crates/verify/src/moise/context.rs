//! What all the checks of one specification share.

use std::collections::BTreeSet;
use std::sync::{Arc, OnceLock};

use guildhall_artifact::{self as artifact, AgentId, Blueprint, Organisation};
use guildhall_logic::{Symbol, Term};
use guildhall_translator::model::{
    Cardinality, Condition, Constraint, GroupType, Management, RoleId, Specification,
};

use super::Questions;
use super::formation::Formation;
use super::own_npl::OwnNpl;
use crate::options::{Cut, Meter};

pub(super) struct Context<'a> {
    pub(super) specification: &'a Specification,
    pub(super) questions: &'a Questions,
    pub(super) own: OwnNpl,
    /// The organisation's owner, as in scenarios.
    pub(super) admin: AgentId,
    asked: &'a [Term],
    blueprint: Arc<Blueprint>,
    /// The specification's ids.
    ids: BTreeSet<Symbol>,
    /// With a number after it, this names nothing in the specification or the questions.
    prefix: String,
    formations: Vec<OnceLock<Formation>>,
}

impl<'a> Context<'a> {
    pub(super) fn new(
        specification: &'a Arc<Specification>,
        questions: &'a Questions,
        asked: &'a [Term],
    ) -> Result<Self, artifact::Error> {
        let mut ids: BTreeSet<_> = specification.roles.iter().map(|role| role.id.symbol().clone()).collect();
        ids.extend(specification.groups.iter().map(|group| group.id.symbol().clone()));
        ids.extend(specification.norms.iter().map(|norm| norm.id.symbol().clone()));
        for scheme in &specification.schemes {
            let reports =
                scheme.policies.iter().flat_map(|policy| &policy.reports).map(|report| report.id.symbol());
            let goals = scheme.goals.iter().map(|goal| goal.id.symbol());
            let missions = scheme.missions.iter().map(|mission| mission.id.symbol());
            ids.extend(goals.chain(missions).chain(reports).chain([scheme.id.symbol()]).cloned());
        }
        let mut context = Self {
            specification,
            questions,
            own: OwnNpl::new(specification),
            admin: AgentId::new("admin")?,
            asked,
            blueprint: Arc::new(Blueprint::new(specification.clone())),
            ids,
            prefix: "agent".to_owned(),
            formations: specification.groups.iter().map(|_| OnceLock::new()).collect(),
        };
        let mut words = context.ids.clone();
        words.extend(context.formulas().flat_map(Term::parts).filter_map(Term::as_atom).cloned());
        while words.iter().any(|word| is_numbered(word.as_str(), &context.prefix)) {
            context.prefix.push('_');
        }
        Ok(context)
    }

    pub(super) fn organisation(&self) -> Organisation {
        Organisation::new(self.blueprint.clone(), self.admin.clone())
    }

    pub(super) fn enforces(&self, constraint: Constraint) -> bool {
        self.specification.management.of(constraint) == Management::Fail
    }

    /// Agents that no formula names.
    pub(super) fn agents(&self, count: usize) -> Result<Vec<AgentId>, artifact::Error> {
        (1..=count).map(|number| AgentId::new(&format!("{}{number}", self.prefix))).collect()
    }

    pub(super) fn is_anonymous(&self, agent: &AgentId) -> bool {
        is_numbered(agent.as_str(), &self.prefix)
    }

    pub(super) fn is_id(&self, name: &Symbol) -> bool {
        self.ids.contains(name)
    }

    /// Every formula of the specification and of the questions.
    pub(super) fn formulas(&self) -> impl Iterator<Item = &Term> {
        let schemes = &self.specification.schemes;
        let policies =
            schemes.iter().flat_map(|scheme| &scheme.policies).filter_map(|policy| policy.condition.as_ref());
        let goals = schemes
            .iter()
            .flat_map(|scheme| &scheme.goals)
            .filter_map(|goal| goal.duty.as_ref()?.when.as_ref());
        let norms = self.specification.norms.iter().filter_map(|norm| match &norm.condition {
            Some(Condition::Formula(formula)) => Some(formula),
            _ => None,
        });
        policies
            .chain(goals)
            .chain(norms)
            .map(|formula| &formula.term)
            .chain(self.own.terms())
            .chain(self.asked)
    }

    /// A role and those that extend it.
    pub(super) fn heirs(&self, role: &Symbol) -> BTreeSet<RoleId> {
        let mut heirs = BTreeSet::new();
        for other in &self.specification.roles {
            if other.id.symbol() == role || other.extends.iter().any(|parent| heirs.contains(parent)) {
                heirs.insert(other.id.clone());
            }
        }
        heirs
    }

    /// The positions of a group type's subgroup types, with their bounds.
    pub(super) fn subgroups(&self, group: usize) -> impl Iterator<Item = (usize, Cardinality)> {
        let groups = &self.specification.groups;
        let position = |id: &GroupType| groups.iter().position(|group| group.id == *id);
        groups[group]
            .subgroups
            .iter()
            .filter_map(move |child| Some((position(&child.group)?, child.cardinality)))
    }

    pub(super) fn formation(&self, group: usize, meter: &Meter<'_>) -> Result<&Formation, Cut> {
        if let Some(known) = self.formations[group].get() {
            return Ok(known);
        }
        let found = Formation::find(self, &self.specification.groups[group], meter)?;
        Ok(self.formations[group].get_or_init(|| found))
    }
}

fn is_numbered(word: &str, prefix: &str) -> bool {
    word.strip_prefix(prefix).is_some_and(|number| number.parse::<u32>().is_ok())
}

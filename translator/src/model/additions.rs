//! The parts that can be added to a specification after it has been read.

use super::{
    Cardinality, DEFAULT_TIME_LIMIT, GoalId, GoalIndex, GroupRole, Mission, MissionId, Norm, NormId,
    NormKind, ROOT_ROLE, Role, RoleId, Scheme,
};

impl Role {
    /// A role that extends only `soc`.
    pub fn new(id: RoleId) -> Self {
        Self { id, extends: vec![ROOT_ROLE.into()], properties: Vec::new() }
    }
}

impl GroupRole {
    /// A role that any number may play.
    pub fn new(role: RoleId) -> Self {
        Self { role, cardinality: Cardinality::default() }
    }
}

impl Mission {
    /// A mission to which any number may commit.
    pub fn new(id: MissionId, goals: Vec<GoalIndex>) -> Self {
        Self { id, cardinality: Cardinality::default(), goals, preferred: Vec::new(), properties: Vec::new() }
    }
}

impl Norm {
    /// A norm that always applies, with the default time limit.
    pub fn new(id: NormId, kind: NormKind, role: RoleId, mission: MissionId) -> Self {
        let time_constraint = Some(DEFAULT_TIME_LIMIT);
        Self {
            id,
            kind,
            role,
            scheme: None,
            mission,
            time_constraint,
            condition: None,
            properties: Vec::new(),
        }
    }
}

impl Scheme {
    /// Each goal's id and place.
    pub fn goal_indices(&self) -> impl Iterator<Item = (&GoalId, GoalIndex)> {
        self.goals.iter().zip(0..).map(|(goal, position)| (&goal.id, GoalIndex(position)))
    }
}

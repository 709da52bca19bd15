//! The state of artifacts.

use guildhall_artifact::{
    Artifact, Bounds, Details, GoalState, GoalStatus, GroupState, ReportState, SchemeState,
};
use guildhall_proto::v1::{self, artifact::State};

use super::{change::write_kind, operation::write_writers, text, texts};

pub(crate) fn write(artifact: &Artifact, with_state: bool) -> v1::Artifact {
    v1::Artifact {
        id: artifact.id().to_string(),
        kind: write_kind(artifact.kind()).into(),
        r#type: text(artifact.type_id()),
        owner: artifact.owner().to_string(),
        state: with_state.then(|| details(&artifact.state().details)).flatten(),
    }
}

fn details(details: &Details) -> Option<State> {
    match details {
        Details::Group(state) => Some(State::Group(group(state))),
        Details::Scheme(state) => Some(State::Scheme(scheme(state))),
        Details::Norms(state) => Some(State::Norms(v1::NormsState {
            programs: state.sources.iter().map(|source| source.name.clone()).collect(),
            writers: Some(write_writers(&state.writers)),
        })),
        Details::Scene(state) => Some(State::Scene(v1::SceneState {
            program: state.source.name.clone(),
            round: state.round,
            age: Some(super::time::duration(state.time.unsigned_abs())),
            round_length: state.round_length.map(super::time::duration),
        })),
        Details::Institution(state) => Some(State::Institution(v1::InstitutionState {
            program: state.source.name.clone(),
            agent_count: state.agent_count.map(|count| u32::try_from(count).unwrap_or(u32::MAX)),
            actions: texts(&state.actions),
            norms: texts(&state.norms),
        })),
        _ => None,
    }
}

fn cardinality(Bounds { min, max }: Bounds) -> Option<v1::Cardinality> {
    Some(v1::Cardinality { min, max })
}

fn group(state: &GroupState) -> v1::GroupState {
    let roles = state.roles.iter().map(|role| v1::RoleState {
        id: role.id.to_string(),
        cardinality: cardinality(role.bounds),
        players: texts(&role.players),
    });
    let subgroups = state.subgroups.iter().map(|subgroup| v1::SubgroupState {
        r#type: subgroup.type_id.to_string(),
        cardinality: cardinality(subgroup.bounds),
        groups: texts(&subgroup.groups),
    });
    v1::GroupState {
        well_formed: state.well_formed,
        roles: roles.collect(),
        parent: text(state.parent.as_ref()),
        subgroups: subgroups.collect(),
        schemes: texts(&state.schemes),
        pending_schemes: texts(&state.pending_schemes),
        violations: texts(&state.violations),
    }
}

fn scheme(state: &SchemeState) -> v1::SchemeState {
    let missions = state.missions.iter().map(|mission| v1::MissionState {
        id: mission.id.to_string(),
        cardinality: cardinality(mission.bounds),
        agents: texts(&mission.agents),
        accomplished: mission.accomplished,
    });
    v1::SchemeState {
        well_formed: state.well_formed,
        finished: state.finished,
        groups: texts(&state.groups),
        missions: missions.collect(),
        goals: state.goals.iter().map(goal).collect(),
        exceptions: state.exceptions.iter().map(report).collect(),
        accounts: state.accounts.iter().map(report).collect(),
        violations: texts(&state.violations),
    }
}

fn goal(state: &GoalState) -> v1::GoalState {
    let status = match state.status {
        GoalStatus::Waiting => v1::GoalStatus::Waiting,
        GoalStatus::Enabled => v1::GoalStatus::Enabled,
        GoalStatus::Satisfied => v1::GoalStatus::Satisfied,
        GoalStatus::Failed => v1::GoalStatus::Failed,
        GoalStatus::Released => v1::GoalStatus::Released,
        _ => v1::GoalStatus::Unspecified,
    };
    let arguments = state
        .arguments
        .iter()
        .map(|(name, value)| v1::Binding { name: name.to_string(), value: value.to_string() });
    v1::GoalState {
        id: state.id.to_string(),
        parent: text(state.parent.as_ref()),
        status: status.into(),
        done_by: texts(&state.done_by),
        arguments: arguments.collect(),
    }
}

fn report(state: &ReportState) -> v1::ReportState {
    v1::ReportState {
        id: state.id.to_string(),
        agent: state.agent.to_string(),
        arguments: texts(&state.arguments),
    }
}

//! Obligations, permissions and prohibitions.

use guildhall_artifact::{ArtifactId, Deadline, Instance, Modality, Outcome};
use guildhall_logic::{Symbol, Term};
use guildhall_proto::v1::{self, instance as parts};

use super::{WireError, agent_name, printed, term, time};

pub(crate) fn write(artifact: &ArtifactId, instance: &Instance) -> v1::Instance {
    v1::Instance {
        artifact: artifact.as_str().into(),
        id: instance.id,
        norm: instance.norm.as_str().into(),
        modality: write_modality(instance.modality).into(),
        agent: agent_name(&instance.agent),
        addressee: instance.agent.to_string(),
        maintenance: printed(&instance.maintenance),
        aim: printed(&instance.aim),
        task: task(artifact, &instance.aim),
        deadline: match &instance.deadline {
            Deadline::At(millis) => Some(parts::Deadline::DeadlineTime(time::timestamp(*millis))),
            Deadline::When(formula) => Some(parts::Deadline::DeadlineCondition(formula.to_string())),
            Deadline::Never => None,
        },
    }
}

/// Only an aim about the artifact itself is a task. Otherwise any agent could write a norms artifact that
/// sends obedient agents to work in a scheme that asked nothing of them.
fn task(artifact: &ArtifactId, aim: &Term) -> Option<parts::Task> {
    let name = |term: &Term| term.as_atom().map(|name| name.as_str().to_owned());
    let own = |term: &Term| name(term).filter(|scheme| scheme == artifact.as_str());
    match (aim.functor()?.as_str(), aim.args()) {
        ("committed", [_, mission, scheme]) => {
            Some(parts::Task::Commit(parts::Commit { scheme: own(scheme)?, mission: name(mission)? }))
        }
        ("done", [scheme, goal, _]) | ("satisfied", [scheme, goal]) => {
            Some(parts::Task::Achieve(parts::Achieve { scheme: own(scheme)?, goal: name(goal)? }))
        }
        _ => None,
    }
}

/// An instance in a reply, as the engine holds it.
pub fn instance(instance: v1::Instance) -> Result<Instance, WireError> {
    let modality = read_modality(instance.modality())?;
    let terms = [term(&instance.addressee)?, term(&instance.maintenance)?, term(&instance.aim)?];
    let deadline = match instance.deadline {
        Some(parts::Deadline::DeadlineTime(time)) => Deadline::At(time::millis(time)),
        Some(parts::Deadline::DeadlineCondition(formula)) => Deadline::When(term(&formula)?),
        None => Deadline::Never,
    };
    Ok(Instance::new(instance.id, Symbol::new(&instance.norm), modality, terms, deadline))
}

pub(super) fn write_outcome(outcome: Outcome) -> v1::Outcome {
    match outcome {
        Outcome::Fulfilled => v1::Outcome::Fulfilled,
        Outcome::Unfulfilled => v1::Outcome::Unfulfilled,
        Outcome::Inactive => v1::Outcome::Inactive,
    }
}

pub(super) fn read_outcome(outcome: v1::Outcome) -> Result<Outcome, WireError> {
    match outcome {
        v1::Outcome::Fulfilled => Ok(Outcome::Fulfilled),
        v1::Outcome::Unfulfilled => Ok(Outcome::Unfulfilled),
        v1::Outcome::Inactive => Ok(Outcome::Inactive),
        v1::Outcome::Unspecified => Err(WireError::new("an unknown outcome")),
    }
}

pub(super) fn write_modality(modality: Modality) -> v1::Modality {
    match modality {
        Modality::Obligation => v1::Modality::Obligation,
        Modality::Permission => v1::Modality::Permission,
        Modality::Prohibition => v1::Modality::Prohibition,
    }
}

pub(super) fn read_modality(modality: v1::Modality) -> Result<Modality, WireError> {
    match modality {
        v1::Modality::Obligation => Ok(Modality::Obligation),
        v1::Modality::Permission => Ok(Modality::Permission),
        v1::Modality::Prohibition => Ok(Modality::Prohibition),
        v1::Modality::Unspecified => Err(WireError::new("an instance of an unknown modality")),
    }
}

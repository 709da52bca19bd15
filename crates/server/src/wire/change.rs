//! What transactions did.

use guildhall_artifact::{Change, Event, Kind};
use guildhall_logic::Symbol;
use guildhall_proto::v1::{self, change, change::Event as Wire};

use super::{WireError, fact, instance, operation, term, text};

pub(crate) fn write(Change { artifact, event, .. }: &Change) -> v1::Change {
    let event = match event {
        Event::Created { kind, type_id, owner } => Some(Wire::Created(change::Created {
            kind: write_kind(*kind).into(),
            r#type: text(type_id.as_ref()),
            owner: owner.to_string(),
        })),
        Event::Destroyed => Some(Wire::Destroyed(change::Destroyed {})),
        Event::OwnerChanged(owner) => {
            Some(Wire::OwnerChanged(change::OwnerChanged { owner: owner.to_string() }))
        }
        Event::WritersChanged(writers) => Some(Wire::WritersChanged(operation::write_writers(writers))),
        Event::ProgramChanged => Some(Wire::ProgramChanged(change::ProgramChanged {})),
        Event::FactAdded(added) => Some(Wire::FactAdded(fact::write(added))),
        Event::FactRemoved(removed) => Some(Wire::FactRemoved(fact::write(removed))),
        Event::InstanceStarted(started) => Some(Wire::InstanceStarted(instance::write(artifact, started))),
        Event::InstanceEnded(ended, outcome) => Some(Wire::InstanceEnded(change::InstanceEnded {
            instance: Some(instance::write(artifact, ended)),
            outcome: instance::write_outcome(*outcome).into(),
        })),
        Event::Sanction { agent, what } => Some(Wire::Sanction(fact::write_sanction(agent, what))),
        Event::Violation { norm, reason } => Some(Wire::Violation(change::Violation {
            norm: norm.as_str().into(),
            reason: reason.to_string(),
        })),
        _ => None,
    };
    v1::Change { artifact: artifact.as_str().into(), event }
}

/// The changes in a reply, as the engine reported them.
pub fn changes(changes: Vec<v1::Change>) -> Result<Vec<Change>, WireError> {
    changes.into_iter().map(read).collect()
}

fn read(v1::Change { artifact, event }: v1::Change) -> Result<Change, WireError> {
    let event = match event.ok_or_else(|| WireError::new("a change of an unknown kind"))? {
        Wire::Created(created) => Event::Created {
            kind: read_kind(created.kind())?,
            type_id: (!created.r#type.is_empty()).then(|| created.r#type.parse()).transpose()?,
            owner: created.owner.parse()?,
        },
        Wire::Destroyed(_) => Event::Destroyed,
        Wire::OwnerChanged(changed) => Event::OwnerChanged(changed.owner.parse()?),
        Wire::WritersChanged(writers) => Event::WritersChanged(operation::read_writers(&writers)?),
        Wire::ProgramChanged(_) => Event::ProgramChanged,
        Wire::FactAdded(added) => Event::FactAdded(fact::read(added)?),
        Wire::FactRemoved(removed) => Event::FactRemoved(fact::read(removed)?),
        Wire::InstanceStarted(started) => Event::InstanceStarted(instance(started)?),
        Wire::InstanceEnded(ended) => {
            let outcome = instance::read_outcome(ended.outcome())?;
            Event::InstanceEnded(instance(ended.instance.unwrap_or_default())?, outcome)
        }
        Wire::Sanction(sanction) => {
            Event::Sanction { agent: term(&sanction.addressee)?, what: term(&sanction.what)? }
        }
        Wire::Violation(violation) => {
            Event::Violation { norm: Symbol::new(&violation.norm), reason: term(&violation.reason)? }
        }
    };
    Ok(Change::new(artifact.parse()?, event))
}

pub(super) fn write_kind(kind: Kind) -> v1::ArtifactKind {
    match kind {
        Kind::Group => v1::ArtifactKind::Group,
        Kind::Scheme => v1::ArtifactKind::Scheme,
        Kind::Norms => v1::ArtifactKind::Norms,
        Kind::Institution => v1::ArtifactKind::Institution,
        Kind::Scene => v1::ArtifactKind::Scene,
        _ => v1::ArtifactKind::Unspecified,
    }
}

fn read_kind(kind: v1::ArtifactKind) -> Result<Kind, WireError> {
    match kind {
        v1::ArtifactKind::Group => Ok(Kind::Group),
        v1::ArtifactKind::Scheme => Ok(Kind::Scheme),
        v1::ArtifactKind::Norms => Ok(Kind::Norms),
        v1::ArtifactKind::Institution => Ok(Kind::Institution),
        v1::ArtifactKind::Scene => Ok(Kind::Scene),
        v1::ArtifactKind::Unspecified => Err(WireError::new("an artifact of an unknown kind")),
    }
}

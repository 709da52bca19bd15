//! The state at one instant, taken without stopping the organisation.
//!
//! Artifacts are read one at a time, each at whatever transaction the ledger has then reached. The
//! changes that arrive for an artifact after it was read are applied to its picture, which brings all
//! pictures to the same last transaction.

use std::collections::BTreeMap;
use std::sync::Arc;

use foldhash::HashSet;
use guildhall_artifact::{Artifact, ArtifactId, Change, Event};

use super::Filter;
use super::subscribers::{End, Item, Mailbox};
use crate::Error;
use crate::hosted::Hosted;
use crate::organisation::look;

struct Picture {
    /// The transactions up to this one were in the artifact when it was read.
    sequence: u64,
    events: Vec<Event>,
    amended: bool,
}

struct Pictures {
    /// The transaction at which the artifacts were listed.
    listed_at: u64,
    by_id: BTreeMap<ArtifactId, Picture>,
}

/// Subscribes the mailbox, and gives the snapshot with the transaction after which the mail goes on.
pub(super) async fn take(hosted: &Arc<Hosted>, mailbox: &Arc<Mailbox>) -> Result<(Vec<Change>, u64), Error> {
    let filter = &mailbox.filter;
    let (ids, listed_at) = {
        let mut ledger = hosted.ledger()?;
        hosted.services.admit_watch()?;
        ledger.subscribers.subscribe(mailbox);
        let all = || ledger.artifacts.iter().cloned().collect();
        (
            if filter.artifacts.is_empty() { all() } else { filter.artifacts.clone() },
            ledger.history.sequence(),
        )
    };
    // What arrives for an artifact before it is read will be in it by then.
    let unread =
        |id: &ArtifactId| (id.clone(), Picture { sequence: u64::MAX, events: Vec::new(), amended: false });
    let mut pictures = Pictures { listed_at, by_id: ids.iter().map(unread).collect() };
    let mut last = listed_at;
    for id in ids {
        let slot;
        (slot, last) = hosted.lock_to_read(&id).await?;
        let reader = mailbox.clone();
        let events =
            look(slot, move |artifact| describe(artifact, &reader.filter)).await?.unwrap_or_default();
        pictures.by_id.insert(id, Picture { sequence: last, events, amended: false });
        pictures.amend(mailbox, last)?;
    }
    hosted.synced().await?;
    pictures.amend(mailbox, last)?;

    let mut changes = Vec::new();
    for (artifact, Picture { events, amended, .. }) in pictures.by_id {
        let events = if amended { net(events) } else { events };
        changes.extend(events.into_iter().map(|event| Change::new(artifact.clone(), event)));
    }
    Ok((changes, last))
}

fn describe(artifact: &Artifact, filter: &Filter) -> Vec<Event> {
    let created = Event::Created {
        kind: artifact.kind(),
        type_id: artifact.type_id().cloned(),
        owner: artifact.owner(),
    };
    let instances =
        filter.agent.as_ref().map_or_else(|| artifact.instances(), |agent| artifact.instances_of(agent));
    [created]
        .into_iter()
        .chain(artifact.facts().into_iter().map(Event::FactAdded))
        .chain(instances.into_iter().map(Event::InstanceStarted))
        .map(|event| Change::new(artifact.id().clone(), event))
        .filter(|change| filter.passes(change))
        .map(|change| change.event)
        .collect()
}

impl Pictures {
    /// Takes the mail up to transaction `last`.
    fn amend(&mut self, mailbox: &Mailbox, last: u64) -> Result<(), Error> {
        let within = |item: &Item| match item {
            Item::Entry(entry, _) => entry.cursor.sequence <= last,
            Item::Refused(_) | Item::Reached(_) => true,
        };
        let ended = |end| match end {
            End::TooSlow => Error::Overloaded("changes came faster than the snapshot could be taken".into()),
            End::Closed(_, reason) => reason,
        };
        while let Some(item) = mailbox.take_if(within).map_err(ended)? {
            let Item::Entry(entry, _) = item else { continue };
            for change in entry.changes.iter().filter(|change| mailbox.filter.passes(change)) {
                let unlisted = || Picture { sequence: self.listed_at, events: Vec::new(), amended: false };
                let picture = self.by_id.entry(change.artifact.clone()).or_insert_with(unlisted);
                if entry.cursor.sequence > picture.sequence {
                    picture.events.push(change.event.clone());
                    picture.amended = true;
                }
            }
        }
        Ok(())
    }
}

/// What is left of an artifact after these events, found by going through them backwards.
fn net(events: Vec<Event>) -> Vec<Event> {
    let (mut removed, mut ended, mut last_owner) = (HashSet::default(), HashSet::default(), None);
    let mut left = Vec::new();
    for event in events.into_iter().rev() {
        match event {
            Event::Destroyed => break,
            Event::FactRemoved(fact) => drop(removed.insert(fact)),
            // An instance whose agent is open goes on when a copy of it ends.
            Event::InstanceEnded(instance, _) => drop(ended.insert((instance.id, instance.agent))),
            Event::OwnerChanged(owner) => drop(last_owner.get_or_insert(owner)),
            Event::FactAdded(ref fact) if !removed.remove(fact) => left.push(event),
            Event::InstanceStarted(ref instance) if !ended.remove(&(instance.id, instance.agent.clone())) => {
                left.push(event)
            }
            Event::Created { kind, type_id, owner } => {
                left.push(Event::Created { kind, type_id, owner: last_owner.take().unwrap_or(owner) });
            }
            _ => {}
        }
    }
    left.reverse();
    left
}

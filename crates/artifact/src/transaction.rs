//! One command, or one tick, over all the artifacts that it reaches.

use std::collections::BTreeSet;
use std::sync::Arc;

use guildhall_npl::Enforcement;

use crate::step::{Errand, Step};
use crate::{
    AgentId, Artifact, ArtifactId, Blueprint, Change, Command, Delta, Entity, Error, Limit, Limits,
    Operation, reorganisation,
};

/// What a [`Host`] has under an id.
#[derive(Debug)]
pub enum Lookup<'a> {
    /// The artifact, which is this transaction's alone until it ends.
    Held(&'a mut Artifact),
    /// There is no such artifact, and nobody else can create one before this transaction ends.
    Absent,
    /// The host would have to lock it first.
    NotHeld,
}

/// Keeps the artifacts of one organisation, and lends them to a [`Transaction`].
pub trait Host {
    /// Lends an artifact.
    fn lookup(&mut self, id: &ArtifactId) -> Lookup<'_>;
    /// Takes in a new artifact whose id was [`Lookup::Absent`], and holds it. A rollback removes it again.
    fn insert(&mut self, artifact: Artifact);
    /// Drops an artifact that is held.
    fn remove(&mut self, id: &ArtifactId);
    /// The ids of all the artifacts, held or not, in any order.
    fn ids(&self) -> Vec<ArtifactId>;
    /// How many artifacts there are.
    fn count(&self) -> usize;
}

/// What a transaction needs to know besides its artifacts.
#[derive(Clone, Copy, Debug)]
pub struct Context<'a> {
    /// The organisation's specification.
    pub blueprint: &'a Blueprint,
    /// The organisation's owner.
    pub owner: &'a AgentId,
    /// The time, in milliseconds since 1970.
    pub now: i64,
    /// What the transaction may cost.
    pub limits: Limits,
}

/// Why a transaction could not be prepared. It has been rolled back.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Abort {
    /// The command cannot be carried out.
    Failed(Error),
    /// It reaches these artifacts too, in order of id. Hold them as well, and try again.
    Needs(Vec<ArtifactId>),
}

/// A transaction that every artifact it reaches has accepted, and that can no longer fail.
///
/// The host must go on holding those artifacts until it commits or rolls back.
#[derive(Debug)]
#[must_use = "a transaction must be committed or rolled back"]
pub struct Transaction {
    touched: Vec<ArtifactId>,
    changes: Vec<Change>,
    blueprint: Option<Arc<Blueprint>>,
}

impl Transaction {
    /// Carries out a command up to the point of committing.
    ///
    /// Deadlines that have passed are taken up on the way, but a host should [tick](Self::prepare_tick)
    /// them first: a refusal would undo them, and destruction passes them by.
    pub fn prepare(host: &mut impl Host, context: &Context, command: &Command) -> Result<Self, Abort> {
        let mut draft = Draft::new(host, context);
        let forced = command.operation == Operation::LeaveOrganisation { force: true };
        let mut outcome = draft.deliver(&mut Errand::new(context, command));
        if command.operation.reorganises() {
            outcome = outcome.and_then(|()| reorganisation::judge(draft.host, &draft.touched));
        }
        draft.finish(outcome, if forced { Enforcement::Tolerate } else { Enforcement::Refuse })
    }

    /// Lets time pass in one artifact; `context.now` should be its [next deadline](Artifact::next_deadline).
    ///
    /// Time cannot be refused, so only a limit can fail this. Do not try that instant again: the next
    /// operation on the artifact takes the deadline up.
    pub fn prepare_tick(
        host: &mut impl Host,
        context: &Context,
        artifact: &ArtifactId,
    ) -> Result<Self, Abort> {
        let mut draft = Draft::new(host, context);
        match draft.host.lookup(artifact) {
            Lookup::Held(held) => {
                held.open(context);
                draft.touched.push(artifact.clone());
            }
            Lookup::Absent => {}
            Lookup::NotHeld => return Err(Abort::Needs(vec![artifact.clone()])),
        }
        draft.finish(Ok(()), Enforcement::Tolerate)
    }

    /// What it visibly does.
    pub fn changes(&self) -> &[Change] {
        &self.changes
    }

    /// The blueprint that the host must use once it commits, if it moves to a new specification.
    pub fn blueprint(&self) -> Option<&Arc<Blueprint>> {
        self.blueprint.as_ref()
    }

    /// The artifacts that it reached. Their next deadlines may have moved.
    pub fn touched(&self) -> impl Iterator<Item = &ArtifactId> {
        self.touched.iter()
    }

    /// What a journal must keep of it: one delta for each artifact whose state it changes.
    pub fn deltas(&self, host: &mut impl Host) -> Vec<Delta> {
        self.touched.iter().filter_map(|id| held(host, id)?.delta()).collect()
    }

    /// Makes it final.
    pub fn commit(self, host: &mut impl Host) -> Vec<Change> {
        end(host, &self.touched, Artifact::commit);
        self.changes
    }

    /// Leaves every artifact as it was.
    pub fn rollback(self, host: &mut impl Host) {
        end(host, &self.touched, Artifact::rollback);
    }
}

pub(crate) fn held<'a>(host: &'a mut impl Host, id: &ArtifactId) -> Option<&'a mut Artifact> {
    match host.lookup(id) {
        Lookup::Held(artifact) => Some(artifact),
        Lookup::Absent | Lookup::NotHeld => None,
    }
}

fn end(host: &mut impl Host, touched: &[ArtifactId], survives: fn(&mut Artifact) -> bool) {
    for id in touched {
        if held(host, id).is_some_and(|artifact| !survives(artifact)) {
            host.remove(id);
        }
    }
}

/// A transaction while it is being prepared.
struct Draft<'a, H> {
    host: &'a mut H,
    context: &'a Context<'a>,
    touched: Vec<ArtifactId>,
    needed: BTreeSet<ArtifactId>,
    blueprint: Option<Arc<Blueprint>>,
}

impl<'a, H: Host> Draft<'a, H> {
    fn new(host: &'a mut H, context: &'a Context<'a>) -> Self {
        Self { host, context, touched: Vec::new(), needed: BTreeSet::new(), blueprint: None }
    }

    /// The first phase: facts change, and artifacts tell one another, until no step is left.
    fn deliver(&mut self, errand: &mut Errand) -> Result<(), Error> {
        use Operation::LeaveOrganisation;
        match (&errand.command.operation, &errand.command.artifact) {
            (LeaveOrganisation { force }, None) => self.send_off(*force, errand)?,
            (Operation::Reorganise { continuity, successor }, None) => {
                let begun =
                    reorganisation::begin(self.host, &mut self.needed, successor, *continuity, errand);
                self.blueprint = Some(begun?);
            }
            (operation @ (LeaveOrganisation { .. } | Operation::Reorganise { .. }), Some(_)) => {
                return Err(Error::invalid(format!("{} takes no artifact", operation.name())));
            }
            (other, None) => return Err(Error::invalid(format!("{} needs an artifact", other.name()))),
            (operation, Some(id)) if operation.creates().is_some() => self.create(id, errand)?,
            (_, Some(id)) => self.deliver_one(id, Step::Perform, errand)?,
        }
        while let Some((id, step)) = errand.next_step() {
            self.deliver_one(&id, step, errand)?;
        }
        Ok(())
    }

    fn deliver_one(&mut self, id: &ArtifactId, step: Step, errand: &mut Errand) -> Result<(), Error> {
        let quitting = matches!(step, Step::Quit);
        match self.host.lookup(id) {
            Lookup::Held(artifact) if quitting && !artifact.involves(errand.command.subject()) => Ok(()),
            Lookup::Held(artifact) => {
                if !artifact.progress.open {
                    self.touched.push(id.clone());
                    artifact.open(self.context);
                    artifact.catch_up(self.context);
                }
                artifact.take(step, errand)
            }
            // The other steps go on, to find as much as possible of what the next attempt needs.
            Lookup::NotHeld => {
                self.needed.insert(id.clone());
                Ok(())
            }
            Lookup::Absent if quitting => Ok(()),
            Lookup::Absent => Err(not_found(self.host, id)),
        }
    }

    fn send_off(&mut self, force: bool, errand: &mut Errand) -> Result<(), Error> {
        if force || errand.acts_for_another() {
            errand.require_organisation_owner()?;
        }
        let mut ids = self.host.ids();
        ids.sort_unstable();
        ids.into_iter().for_each(|id| errand.send(id, Step::Quit));
        Ok(())
    }

    fn create(&mut self, id: &ArtifactId, errand: &Errand) -> Result<(), Error> {
        if errand.acts_for_another() {
            errand.require_organisation_owner()?;
        }
        match self.host.lookup(id) {
            Lookup::Held(_) => return Err(Error::AlreadyExists { artifact: id.clone() }),
            Lookup::NotHeld => {
                self.needed.insert(id.clone());
                return Ok(());
            }
            Lookup::Absent => {}
        }
        let most = self.context.limits.artifacts;
        if self.host.count() >= most {
            let message = format!("the organisation already has its maximum of {most} artifacts");
            return Err(Error::LimitExceeded { limit: Limit::Artifacts, message });
        }
        self.host.insert(Artifact::create(id, errand)?);
        self.touched.push(id.clone());
        Ok(())
    }

    /// The second phase: each artifact judges its new state and advances its instances.
    fn finish(self, delivered: Result<(), Error>, enforcement: Enforcement) -> Result<Transaction, Abort> {
        let Self { host, touched, needed, blueprint, .. } = self;
        let mut changes = Vec::new();
        let mut settle = |id| {
            let Some(artifact) = held(host, id) else { return Ok(()) };
            artifact.settle(enforcement).map(|()| artifact.report(&mut changes))
        };
        // With a step undelivered, an error might not be the true one.
        let outcome = if needed.is_empty() {
            delivered.and_then(|()| touched.iter().try_for_each(&mut settle)).map_err(Abort::Failed)
        } else {
            Err(Abort::Needs(needed.into_iter().collect()))
        };
        match outcome {
            Ok(()) => Ok(Transaction { touched, changes, blueprint }),
            Err(abort) => {
                end(host, &touched, Artifact::rollback);
                Err(abort)
            }
        }
    }
}

pub(crate) fn not_found(host: &impl Host, id: &ArtifactId) -> Error {
    // A mistaken id should not cost a pass over a large organisation.
    const MOST_CANDIDATES: usize = 1000;
    let known = if host.count() <= MOST_CANDIDATES { host.ids() } else { Vec::new() };
    Error::not_found(Entity::Artifact, id.as_str(), known.iter().map(ArtifactId::as_str))
}

//! Where a scenario's organisations live.

use std::sync::Arc;

use guildhall_artifact::{
    Advance, AgentId, Blueprint, Change, Command, Error, Evaluation, Limits, Organisation,
};

use crate::{OWNER, Setup};

/// Hosts the organisations of a run.
pub trait Target {
    /// An organisation, or a way to reach it.
    type Organisation;

    /// Creates an organisation with no artifacts and a manual clock, owned by [`OWNER`]. With no
    /// setup it has no specification.
    fn create(&mut self, setup: Option<&Setup>) -> Result<Self::Organisation, Failure>;

    /// Performs one operation.
    fn execute(
        &mut self,
        organisation: &mut Self::Organisation,
        command: &Command,
    ) -> Result<Vec<Change>, Failure>;

    /// Moves the clock on.
    fn advance(
        &mut self,
        organisation: &mut Self::Organisation,
        milliseconds: u64,
    ) -> Result<Advance, Failure>;
}

/// Why a target did not do what it was asked.
#[derive(Debug, thiserror::Error)]
pub enum Failure {
    /// The organisation said no, and changed nothing. The run goes on.
    #[error("{message}")]
    Refused {
        /// Why, as a term.
        reason: String,
        /// Why, as a sentence.
        message: String,
    },
    /// The target cannot be used. The run ends.
    #[error(transparent)]
    Broken(Box<dyn std::error::Error + Send + Sync>),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Refused { reason: error.reason().to_string(), message: error.to_string() }
    }
}

/// Hosts organisations on the calling thread.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct InProcess {
    /// What an organisation may cost.
    pub limits: Limits,
    /// How norms are evaluated.
    pub evaluation: Evaluation,
}

impl Target for InProcess {
    type Organisation = Organisation;

    fn create(&mut self, setup: Option<&Setup>) -> Result<Organisation, Failure> {
        let blueprint =
            setup.map_or_else(Blueprint::empty, |setup| Blueprint::new(setup.specification.clone()));
        let blueprint = Arc::new(blueprint.with_evaluation(self.evaluation));
        Ok(Organisation::new(blueprint, AgentId::new(OWNER)?).with_limits(self.limits))
    }

    fn execute(
        &mut self,
        organisation: &mut Organisation,
        command: &Command,
    ) -> Result<Vec<Change>, Failure> {
        Ok(organisation.execute(command)?)
    }

    fn advance(&mut self, organisation: &mut Organisation, milliseconds: u64) -> Result<Advance, Failure> {
        Ok(organisation.advance(milliseconds))
    }
}

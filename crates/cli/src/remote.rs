//! Scenarios on a server.

use std::sync::Arc;
use std::time::Duration;

use guildhall_artifact::{Advance, Change, Command, Error};
use guildhall_client::{Call, Code, v1};
use guildhall_scenario::{Failure, OWNER, Setup, Target};
use guildhall_server::wire;
use tokio::runtime::{self, Runtime};
use tokio::sync::Mutex;
use tokio::time::timeout;

use crate::connection::{Connection, Credentials, scratch_id};
use crate::{output::note, signals};

/// How long an interrupted run waits for the server before it leaves its organisations behind.
const CLEAN_UP_TIME: Duration = Duration::from_secs(5);

/// Hosts a scenario's organisations on a server, and deletes them when the run ends in any way.
pub(crate) struct Remote {
    runtime: Runtime,
    connection: Arc<Connection>,
    /// The id under which the next organisation is created, and then kept.
    keep_as: Option<String>,
    /// The organisations to delete. Each call holds the lock, so none follows an interruption.
    scratch: Arc<Mutex<Vec<String>>>,
}

impl Remote {
    pub(crate) fn connect(
        url: &str,
        credentials: &Credentials,
        keep_as: Option<String>,
    ) -> anyhow::Result<Self> {
        let runtime = runtime::Builder::new_multi_thread().worker_threads(1).enable_all().build()?;
        let connection = Arc::new(runtime.block_on(credentials.connect_as_many(url))?);
        let scratch = Arc::new(Mutex::new(Vec::new()));

        let stop = runtime.block_on(async { signals::stop_request() })?;
        let (server, ids) = (connection.clone(), scratch.clone());
        runtime.spawn(async move {
            stop.await;
            let clean_up = async {
                let mut ids = ids.lock().await;
                delete_all(&server, &mut ids).await;
                ids
            };
            let _held_to_the_end = timeout(CLEAN_UP_TIME, clean_up).await;
            std::process::exit(signals::INTERRUPTED.into());
        });
        Ok(Self { runtime, connection, keep_as, scratch })
    }

    /// Deletes the organisations of the runs so far.
    pub(crate) fn clean_up(&self) {
        self.runtime.block_on(async { delete_all(&self.connection, &mut *self.scratch.lock().await).await });
    }

    fn send(&self, call: anyhow::Result<Call>) -> Result<Advance, Failure> {
        let call = call.map_err(|error| Failure::Broken(error.into()))?;
        let reply = self.runtime.block_on(async {
            let _running = self.scratch.lock().await;
            call.await
        });
        let transaction = reply.map_err(|error| match refusal(&error) {
            Some(reason) => Failure::Refused { reason: reason.to_owned(), message: error.to_string() },
            None => Failure::Broken(error.into()),
        })?;
        let changes = wire::changes(transaction.changes).map_err(|error| Failure::Broken(error.into()))?;
        // A run only prints the deadlines that failed, so their sentences are enough.
        let errors =
            transaction.failures.into_iter().map(|failure| Error::invalid(failure.message)).collect();
        Ok(Advance::new(changes, errors))
    }
}

/// The reason, if the error is the organisation's answer to an operation and not trouble with the server.
pub(crate) fn refusal(error: &guildhall_client::Error) -> Option<&str> {
    let reason = error.reason()?;
    match error.code() {
        Code::FailedPrecondition
        | Code::NotFound
        | Code::AlreadyExists
        | Code::InvalidArgument
        | Code::PermissionDenied => Some(reason),
        Code::ResourceExhausted if reason.starts_with("limit_exceeded") => Some(reason),
        _ => None,
    }
}

async fn delete_all(connection: &Connection, ids: &mut Vec<String>) {
    for id in ids.drain(..) {
        if let Err(error) = connection.delete(&id).await {
            note(format_args!("warning: {error:#}"));
        }
    }
}

impl Target for Remote {
    type Organisation = String;

    fn create(&mut self, setup: Option<&Setup>) -> Result<String, Failure> {
        let keep_as = self.keep_as.take();
        let id = keep_as.clone().unwrap_or_else(|| scratch_id("run"));
        self.runtime.block_on(async {
            let mut scratch = self.scratch.lock().await;
            let created =
                self.connection.create(&id, setup.map(|setup| &setup.sources), v1::Clock::Manual).await;
            created.map_err(|error| Failure::Broken(error.into()))?;
            scratch.extend(keep_as.is_none().then(|| id.clone()));
            Ok(id)
        })
    }

    fn execute(&mut self, organisation: &mut String, command: &Command) -> Result<Vec<Change>, Failure> {
        if command.agent.as_str() != OWNER && !self.connection.can_be_anyone() {
            // Done by an owner in the agent's name, a step that the agent may not take would pass.
            let why =
                format!("a token cannot stand for {}: pass the server's key with --key-file", command.agent);
            return Err(Failure::Broken(why.into()));
        }
        Ok(self.send(self.connection.call(organisation, command))?.changes)
    }

    fn advance(&mut self, organisation: &mut String, milliseconds: u64) -> Result<Advance, Failure> {
        let owner = self.connection.agent(organisation, OWNER);
        self.send(owner.map(|owner| owner.advance_clock(Duration::from_millis(milliseconds))))
    }
}

impl Drop for Remote {
    fn drop(&mut self) {
        self.clean_up();
    }
}

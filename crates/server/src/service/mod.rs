//! The RPCs. Those of groups, schemes and norms are all operations, and come from the table in
//! [`wire::operation`](crate::wire::operation).

mod advice;
mod artifact;
mod cluster;
mod download;
mod organisation;
mod page;
mod watch;

use std::{num::NonZero, str::FromStr, sync::Arc};

use guildhall_artifact::{AgentId, Command};
use guildhall_node::{self as node, Entry, Node, Organisation};
use guildhall_proto::v1::{self, server_service_server::ServerService};
use tokio::sync::Semaphore;
use tonic::{Request, Response, Status, service::Routes};

use self::download::Downloads;
use crate::wire::operation::{Asked, OperationRequest};
use crate::wire::transaction::{self, Room};
use crate::{Limits, failure::Failure, gate::Admitted};

/// Converting more items than this is too slow for a thread that other calls share.
const INLINE_ITEMS: usize = 2000;

type Reply<T> = Result<Response<T>, Status>;

/// Implements every service.
pub(crate) struct Service {
    node: Node,
    limits: Limits,
    downloads: Downloads,
    /// One for each thread that may be doing costly work for a call.
    threads: Arc<Semaphore>,
}

impl Service {
    pub(crate) fn new(node: Node, limits: Limits) -> Self {
        let threads = Arc::new(Semaphore::new(std::thread::available_parallelism().map_or(1, NonZero::get)));
        Self { downloads: Downloads::new(node.limits().streams_per_agent), node, limits, threads }
    }

    pub(crate) fn routes(self) -> Routes {
        let (bytes, service) = (self.limits.message_bytes, Arc::new(self));
        macro_rules! routes {
            ($($module:ident::$server:ident)*) => {
                Routes::default()$(.add_service(v1::$module::$server::from_arc(service.clone()).max_decoding_message_size(bytes)))*
            };
        }
        routes! {
            server_service_server::ServerServiceServer
            organisation_service_server::OrganisationServiceServer
            cluster_service_server::ClusterServiceServer
            artifact_service_server::ArtifactServiceServer
            advice_service_server::AdviceServiceServer
            group_service_server::GroupServiceServer
            scheme_service_server::SchemeServiceServer
            norms_service_server::NormsServiceServer
            institution_service_server::InstitutionServiceServer
            scene_service_server::SceneServiceServer
        }
    }

    /// Runs an operation on an artifact.
    pub(crate) async fn operate<R: OperationRequest>(&self, request: Request<R>) -> Reply<R::Response> {
        let (call, request) = open(request)?;
        let Asked { organisation, options, artifact, operation } = request.read(&self.limits)?;
        let command = |agent| Command::new(agent, artifact, operation);
        Ok(Response::new(R::respond(self.execute(&call, &organisation, options, command).await?)))
    }

    async fn execute(
        &self,
        call: &Admitted,
        organisation: &str,
        options: v1::RequestOptions,
        command: impl FnOnce(AgentId) -> Command,
    ) -> Result<v1::Transaction, Failure> {
        let organisation = self.reach(call, organisation)?;
        let mut command = command(call.caller.agent(organisation.owner())?);
        // Naming oneself is no delegation, and the history should not read as if it were.
        command.acting_for = optional(&options.acting_for)?.filter(|other| *other != command.agent);
        let room = room_for(call, Some(&options));
        self.report(room, organisation.execute(command, treatment(options)).await?).await
    }

    /// The only way to an organisation, so that no RPC can forget to check the caller.
    fn reach(&self, call: &Admitted, organisation: &str) -> Result<Organisation, Failure> {
        Ok(self.node.organisation(&call.caller.reach(organisation)?)?)
    }

    async fn report(&self, room: Room, entry: Arc<Entry>) -> Result<v1::Transaction, Failure> {
        self.convert(entry.changes.len(), move || transaction::write(&entry, &entry.changes, room)).await
    }

    /// Does work whose cost follows a number of items: here if they are few.
    async fn convert<T: Send + 'static>(
        &self,
        items: usize,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T, Failure> {
        if items <= INLINE_ITEMS { Ok(work()) } else { self.offload(work).await }
    }

    /// Does costly work where it delays no other kind of call.
    async fn offload<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Result<T, Failure> {
        let thread = self.threads.clone().acquire_owned().await.map_err(|error| Failure::internal(&error))?;
        let work = move || {
            let _thread = thread;
            work()
        };
        tokio::task::spawn_blocking(work).await.map_err(|error| Failure::internal(&error))
    }
}

#[tonic::async_trait]
impl ServerService for Service {
    async fn ping(&self, _: Request<v1::PingRequest>) -> Reply<v1::PingResponse> {
        Ok(Response::new(v1::PingResponse {}))
    }
}

/// A request's message, and what the gate learnt about its call.
fn open<T>(mut request: Request<T>) -> Result<(Admitted, T), Failure> {
    let call =
        request.extensions_mut().remove().ok_or_else(|| Failure::unauthenticated("the caller is unknown"))?;
    Ok((call, request.into_inner()))
}

fn room(call: &Admitted) -> Room {
    if call.whole { Room::UNLIMITED } else { Room::USUAL }
}

fn room_for(call: &Admitted, options: Option<&v1::RequestOptions>) -> Room {
    if options.is_some_and(|options| options.omit_changes) { Room::NONE } else { room(call) }
}

/// A field that is left empty to mean none.
fn optional<T: FromStr<Err: Into<Failure>>>(text: &str) -> Result<Option<T>, Failure> {
    (!text.is_empty()).then(|| text.parse().map_err(Into::into)).transpose()
}

fn treatment(options: v1::RequestOptions) -> node::Request {
    let mut request = node::Request::with_id(options.request_id);
    request.dry_run = options.dry_run;
    request
}

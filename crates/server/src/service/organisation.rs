//! Organisations, and what spans their artifacts.

use guildhall_artifact::{self as artifact, AgentId, Command, OrganisationId, Successor};
use guildhall_node::{self as node, ClockKind, Filter, NewOrganisation, Organisation, OrganisationInfo};
use guildhall_proto::v1::{self, organisation_service_server::OrganisationService};
use guildhall_translator::{Sources, nopl};
use tonic::{Request, Response, Streaming};

use super::{Reply, Service, download::Stream, open, optional, page, room, treatment, watch};
use crate::failure::{Failure, PROBLEMS};
use crate::gate::Admitted;
use crate::wire::{file, reorganisation, specification, text, time, transaction};

/// The name under which watchers that give none share an allowance of streams.
const ANONYMOUS: &str = "anonymous";

#[tonic::async_trait]
impl OrganisationService for Service {
    type ReadNoplStream = Stream<v1::ReadNoplResponse>;
    type WatchStream = Stream<v1::WatchResponse>;
    type ExportOrganisationStream = Stream<v1::ExportOrganisationResponse>;

    async fn create_organisation(
        &self,
        request: Request<v1::CreateOrganisationRequest>,
    ) -> Reply<v1::CreateOrganisationResponse> {
        let (call, request) = open(request)?;
        Ok(Response::new(self.create(&call, request).await?))
    }

    async fn get_organisation(
        &self,
        request: Request<v1::GetOrganisationRequest>,
    ) -> Reply<v1::GetOrganisationResponse> {
        let (call, request) = open(request)?;
        let info = self.reach(&call, &request.organisation)?.info().await.map_err(Failure::from)?;
        Ok(Response::new(v1::GetOrganisationResponse { organisation: Some(describe(&info)) }))
    }

    async fn list_organisations(
        &self,
        request: Request<v1::ListOrganisationsRequest>,
    ) -> Reply<v1::ListOrganisationsResponse> {
        let (call, request) = open(request)?;
        let (size, token) = page::wanted(request.page);
        let found = self.visible(&call, optional(&token)?, size).await.map_err(Failure::from)?;
        let described = found.items.iter().map(describe);
        let (organisations, next_page_token) =
            page::fill(described, size, found.more, |last| last.id.clone());
        Ok(Response::new(v1::ListOrganisationsResponse { organisations, next_page_token }))
    }

    async fn delete_organisation(
        &self,
        request: Request<v1::DeleteOrganisationRequest>,
    ) -> Reply<v1::DeleteOrganisationResponse> {
        let (call, request) = open(request)?;
        let (id, options) = (call.caller.reach(&request.organisation)?, in_own_name(request.options)?);
        let (asker, dry_run) = (call.caller.asker()?, options.dry_run);
        self.node.delete(&id, asker, options).await.map_err(Failure::from)?;
        if !dry_run {
            tracing::info!(organisation = id.as_str(), "organisation deleted");
        }
        Ok(Response::new(v1::DeleteOrganisationResponse {}))
    }

    async fn get_specification(
        &self,
        request: Request<v1::GetSpecificationRequest>,
    ) -> Reply<v1::GetSpecificationResponse> {
        let (call, request) = open(request)?;
        let model = self.reach(&call, &request.organisation)?.specification().await.map_err(Failure::from)?;
        let specification = self.offload(move || model.as_deref().map(specification::write)).await?;
        Ok(Response::new(v1::GetSpecificationResponse { specification }))
    }

    async fn read_nopl(&self, request: Request<v1::ReadNoplRequest>) -> Reply<Self::ReadNoplStream> {
        let (call, request) = open(request)?;
        let organisation = self.reach(&call, &request.organisation)?;
        let download = self.downloads.begin(organisation.id(), &call.caller)?;
        let model = organisation.specification().await.map_err(Failure::from)?;
        let nopl = self.offload(move || model.as_deref().map(nopl::translate).unwrap_or_default()).await?;
        Ok(Response::new(download.text(nopl, |text| v1::ReadNoplResponse { text })))
    }

    async fn advance_clock(
        &self,
        request: Request<v1::AdvanceClockRequest>,
    ) -> Reply<v1::AdvanceClockResponse> {
        let (call, request) = open(request)?;
        let organisation = self.reach(&call, &request.organisation)?;
        let room = super::room_for(&call, request.options.as_ref());
        let (agent, options) = (call.caller.agent(organisation.owner())?, in_own_name(request.options)?);
        let millis = request.duration.and_then(time::duration_millis);
        let millis =
            millis.ok_or_else(|| Failure::invalid("the clock needs a duration from 0 to 10,000 years"))?;
        let entry = organisation.advance(agent, millis, options).await.map_err(Failure::from)?;
        Ok(Response::new(v1::AdvanceClockResponse { transaction: Some(self.report(room, entry).await?) }))
    }

    async fn leave_organisation(
        &self,
        request: Request<v1::LeaveOrganisationRequest>,
    ) -> Reply<v1::LeaveOrganisationResponse> {
        let (call, v1::LeaveOrganisationRequest { organisation, options, force }) = open(request)?;
        let command = |agent| Command::leave_organisation(agent, force);
        let transaction = self.execute(&call, &organisation, options.unwrap_or_default(), command).await?;
        Ok(Response::new(v1::LeaveOrganisationResponse { transaction: Some(transaction) }))
    }

    async fn reorganise(&self, request: Request<v1::ReorganiseRequest>) -> Reply<v1::ReorganiseResponse> {
        let (call, request) = open(request)?;
        let organisation = self.reach(&call, &request.organisation)?;
        // Nobody else may make the server read a specification.
        check_owner(&call, &organisation)?;
        let room = super::room_for(&call, request.options.as_ref());
        let (continuity, options) =
            (reorganisation::continuity(request.continuity)?, in_own_name(request.options)?);
        let sources = file::sources(request.specification, request.includes)?;
        let sources = sources.ok_or_else(|| Failure::invalid("the request has no specification"))?;
        let successor = self.read(sources).await?;
        let warnings = warnings(&successor);
        let (command, dry_run) =
            (Command::reorganise(organisation.owner().clone(), continuity, successor), options.dry_run);
        let entry = organisation.execute(command, options).await.map_err(Failure::from)?;
        if !dry_run {
            tracing::info!(organisation = organisation.id().as_str(), "organisation reorganised");
        }
        Ok(Response::new(v1::ReorganiseResponse {
            transaction: Some(self.report(room, entry).await?),
            warnings,
        }))
    }

    async fn watch(&self, request: Request<v1::WatchRequest>) -> Reply<Self::WatchStream> {
        let (call, request) = open(request)?;
        let organisation = self.reach(&call, &request.organisation)?;
        let watcher = call.caller.agent(organisation.owner()).or_else(|_| AgentId::new(ANONYMOUS));
        let (filter, cursor) = (filter(&request.artifacts, &request.agent)?, optional(&request.cursor)?);
        let watch = organisation
            .watch(watcher.map_err(Failure::from)?, filter, cursor)
            .await
            .map_err(Failure::from)?;
        Ok(Response::new(watch::stream(watch, &call.caller, cursor)))
    }

    async fn list_history(&self, request: Request<v1::ListHistoryRequest>) -> Reply<v1::ListHistoryResponse> {
        let (call, request) = open(request)?;
        let organisation = self.reach(&call, &request.organisation)?;
        let (size, token) = page::wanted(request.page);
        let filter = filter(Some(request.artifact).filter(|id| !id.is_empty()).as_slice(), &request.agent)?;
        let found = organisation.history(&filter, optional(&token)?, size).await.map_err(Failure::from)?;
        let changes = found.items.iter().map(|entry| entry.changes.len()).sum();
        let fill = move || {
            let written =
                found.items.iter().map(|entry| transaction::write(entry, &entry.changes, room(&call)));
            page::fill(written, size, found.more, |last| last.cursor.clone())
        };
        let (transactions, next_page_token) = self.convert(changes, fill).await?;
        Ok(Response::new(v1::ListHistoryResponse { transactions, next_page_token }))
    }

    async fn export_organisation(
        &self,
        request: Request<v1::ExportOrganisationRequest>,
    ) -> Reply<Self::ExportOrganisationStream> {
        let (call, request) = open(request)?;
        let organisation = self.reach(&call, &request.organisation)?;
        check_owner(&call, &organisation)?;
        let download = self.downloads.begin(organisation.id(), &call.caller)?;
        let export = organisation.export().await.map_err(Failure::from)?;
        Ok(Response::new(download.bytes(export, |data| v1::ExportOrganisationResponse { data })))
    }

    async fn import_organisation(
        &self,
        request: Request<Streaming<v1::ImportOrganisationRequest>>,
    ) -> Reply<v1::ImportOrganisationResponse> {
        let (call, mut pieces) = open(request)?;
        call.caller.founder()?;
        let receive = async {
            let mut whole = pieces.message().await?.unwrap_or_default();
            while let Some(piece) = pieces.message().await? {
                whole.data.extend(piece.data);
            }
            Ok::<_, tonic::Status>(whole)
        };
        let whole = tokio::time::timeout(call.caller.remaining(), receive)
            .await
            .map_err(|_| Failure::token_expired())??;
        let (id, options) = (optional(&whole.organisation)?, in_own_name(whole.options)?);
        let dry_run = options.dry_run;
        let info = self.node.import(whole.data, id, options).await.map_err(Failure::from)?;
        if !dry_run {
            tracing::info!(organisation = info.id.as_str(), "organisation imported");
        }
        Ok(Response::new(v1::ImportOrganisationResponse { organisation: Some(describe(&info)) }))
    }
}

impl Service {
    async fn create(
        &self,
        call: &Admitted,
        request: v1::CreateOrganisationRequest,
    ) -> Result<v1::CreateOrganisationResponse, Failure> {
        let founder = call.caller.founder()?;
        let clock = match v1::Clock::try_from(request.clock) {
            Ok(v1::Clock::Unspecified | v1::Clock::Real) => ClockKind::Real,
            Ok(v1::Clock::Manual) => ClockKind::Manual,
            Err(_) => return Err(Failure::invalid("the clock is of an unknown kind")),
        };
        let (owner, options) = (optional(&request.owner)?.unwrap_or(founder), in_own_name(request.options)?);
        let (specification, warnings, sources) = match file::sources(request.specification, request.includes)?
        {
            Some(sources) => {
                let read = self.read(sources).await?;
                (read.specification().id.to_string(), warnings(&read), Some(read.into()))
            }
            None => Default::default(),
        };
        let id = if request.organisation.is_empty() { &specification } else { &request.organisation };
        let mut new = NewOrganisation::new(id.parse()?, owner);
        (new.sources, new.clock) = (sources, clock);
        let dry_run = options.dry_run;
        let info = self.node.create(new, options).await?;
        if !dry_run {
            tracing::info!(organisation = info.id.as_str(), "organisation created");
        }
        Ok(v1::CreateOrganisationResponse { organisation: Some(describe(&info)), warnings })
    }

    /// Reads a specification, within the limits.
    async fn read(&self, sources: Sources) -> Result<Successor, Failure> {
        let limits = self.node.limits().specification;
        let size: usize = sources.includes.iter().chain([&sources.main]).map(|file| file.bytes.len()).sum();
        if size > limits.bytes {
            let message = format!("the specification is {size} bytes long, and the most is {}", limits.bytes);
            return Err(Failure::limit("file_bytes", message));
        }
        if sources.includes.len() > limits.files {
            let message = format!(
                "there are {} included files, and the most is {}",
                sources.includes.len(),
                limits.files
            );
            return Err(Failure::limit("includes", message));
        }
        Ok(self.offload(move || Successor::read(sources, &limits)).await??)
    }

    async fn visible(
        &self,
        call: &Admitted,
        after: Option<OrganisationId>,
        size: usize,
    ) -> Result<node::Page<OrganisationInfo>, node::Error> {
        let Some(own) = call.caller.confinement() else { return self.node.list(after.as_ref(), size).await };
        self.node.catch_up().await?;
        let items = match self.node.organisation(own) {
            Ok(organisation) if Some(own) > after.as_ref() => vec![organisation.info().await?],
            _ => Vec::new(),
        };
        Ok(node::Page { items, more: false })
    }
}

fn describe(info: &OrganisationInfo) -> v1::Organisation {
    let clock = if info.clock == ClockKind::Manual { v1::Clock::Manual } else { v1::Clock::Real };
    v1::Organisation {
        id: info.id.to_string(),
        owner: info.owner.to_string(),
        clock: clock.into(),
        time: Some(time::timestamp(info.now)),
        create_time: Some(time::timestamp(info.created_at)),
        artifact_count: info.artifacts as u64,
        specification: text(info.specification.as_ref()),
        cursor: info.cursor.to_string(),
    }
}

fn warnings(read: &Successor) -> Vec<v1::Problem> {
    read.warnings().iter().take(PROBLEMS).map(file::write_problem).collect()
}

fn check_owner(call: &Admitted, organisation: &Organisation) -> Result<(), Failure> {
    match call.caller.agent(organisation.owner())? {
        agent if agent == *organisation.owner() => Ok(()),
        agent => Err(artifact::Error::NotOwner { agent, artifact: None }.into()),
    }
}

/// The options of a request that cannot be made for another agent.
pub(super) fn in_own_name(options: Option<v1::RequestOptions>) -> Result<node::Request, Failure> {
    match options.unwrap_or_default() {
        options if options.acting_for.is_empty() => Ok(treatment(options)),
        _ => Err(Failure::invalid("this cannot be done for another agent")),
    }
}

fn filter(artifacts: &[String], agent: &str) -> Result<Filter, Failure> {
    /// A watch keeps its filter, and each change is looked up in it.
    const MOST: usize = 10_000;
    if artifacts.len() > MOST {
        return Err(Failure::invalid(format!("a filter may name at most {MOST} artifacts")));
    }
    Ok(Filter::new(artifacts.iter().map(|id| id.parse()).collect::<Result<_, _>>()?, optional(agent)?))
}

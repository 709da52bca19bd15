//! What artifacts of every kind have in common.

use std::sync::Mutex;

use guildhall_artifact::{AgentId, Artifact, ArtifactId, Fact};
use guildhall_logic::{Symbol, Term};
use guildhall_proto::v1::{self, artifact_service_server::ArtifactService};
use tonic::{Request, Response};

use super::{Reply, Service, download::Stream, open, optional, page};
use crate::failure::Failure;
use crate::wire::{fact, instance, operation::Field, state, transaction::Room};

#[tonic::async_trait]
impl ArtifactService for Service {
    type ReadProgramStream = Stream<v1::ReadProgramResponse>;

    async fn get_artifact(&self, request: Request<v1::GetArtifactRequest>) -> Reply<v1::GetArtifactResponse> {
        let (call, request) = open(request)?;
        let organisation = self.reach(&call, &request.organisation)?;
        let artifact =
            read(&organisation, &id(&request.artifact)?, |artifact| state::write(artifact, true)).await?;
        Ok(Response::new(v1::GetArtifactResponse { artifact: Some(artifact) }))
    }

    async fn list_artifacts(
        &self,
        request: Request<v1::ListArtifactsRequest>,
    ) -> Reply<v1::ListArtifactsResponse> {
        let (call, request) = open(request)?;
        let organisation = self.reach(&call, &request.organisation)?;
        let (size, token) = page::wanted(request.page);
        // States can be large, so none is built after the first that does not fit, and `fill` stops there.
        let room = Mutex::new(Some(Room::USUAL));
        let write = move |artifact: &Artifact| {
            let mut room = room.lock().ok()?;
            let written = state::write(artifact, request.with_state && room.is_some());
            room.take_if(|room| !room.admits(&written));
            Some(written)
        };
        let found =
            organisation.artifacts(optional(&token)?.as_ref(), size, write).await.map_err(Failure::from)?;
        let (artifacts, next_page_token) = page::fill(found.items, size, found.more, |last| last.id.clone());
        Ok(Response::new(v1::ListArtifactsResponse { artifacts, next_page_token }))
    }

    async fn list_facts(&self, request: Request<v1::ListFactsRequest>) -> Reply<v1::ListFactsResponse> {
        let (call, request) = open(request)?;
        let organisation = self.reach(&call, &request.organisation)?;
        let (size, token) = page::wanted(request.page);
        let facts = read(&organisation, &id(&request.artifact)?, Artifact::facts).await?;
        let (facts, next_page_token) =
            self.convert(facts.len(), move || facts_after(&facts, &token, size)).await?;
        Ok(Response::new(v1::ListFactsResponse { facts, next_page_token }))
    }

    async fn list_instances(
        &self,
        request: Request<v1::ListInstancesRequest>,
    ) -> Reply<v1::ListInstancesResponse> {
        let (call, request) = open(request)?;
        let organisation = self.reach(&call, &request.organisation)?;
        let (size, token) = page::wanted(request.page);
        let after = (!token.is_empty()).then(|| token.parse::<u64>()).transpose();
        let after =
            after.map_err(|_| Failure::invalid("the page token is not one that this listing gave out"))?;
        let (artifact, agent) = (id(&request.artifact)?, optional::<AgentId>(&request.agent)?);
        let list = move |artifact: &Artifact| {
            agent.map_or_else(|| artifact.instances(), |agent| artifact.instances_of(&agent))
        };
        let mut instances = read(&organisation, &artifact, list).await?;
        let count = instances.len();
        let fill = move || {
            instances.retain(|instance| Some(instance.id) > after);
            instances.sort_by_key(|instance| instance.id);
            let written = instances.iter().map(|each| instance::write(&artifact, each));
            page::fill(written, size, false, |last| last.id.to_string())
        };
        let (instances, next_page_token) = self.convert(count, fill).await?;
        Ok(Response::new(v1::ListInstancesResponse { instances, next_page_token }))
    }

    async fn query(&self, request: Request<v1::QueryRequest>) -> Reply<v1::QueryResponse> {
        let (call, request) = open(request)?;
        let organisation = self.reach(&call, &request.organisation)?;
        let (formula, size) = (Term::read(request.formula, &self.limits)?, page::size(request.max_answers));
        let found =
            organisation.query(&id(&request.artifact)?, formula, size + 1).await.map_err(Failure::from)?;
        let count = found.len();
        let write = move || {
            let mut room = Room::USUAL;
            let answers: Vec<_> =
                found.iter().take(size).map_while(|bindings| answer(bindings, &mut room)).collect();
            v1::QueryResponse { truncated: answers.len() < found.len(), answers }
        };
        Ok(Response::new(self.convert(count, write).await?))
    }

    async fn read_program(&self, request: Request<v1::ReadProgramRequest>) -> Reply<Self::ReadProgramStream> {
        let (call, request) = open(request)?;
        let organisation = self.reach(&call, &request.organisation)?;
        let download = self.downloads.begin(organisation.id(), &call.caller)?;
        let program = read(&organisation, &id(&request.artifact)?, Artifact::program).await?;
        Ok(Response::new(download.text(program, |text| v1::ReadProgramResponse { text })))
    }

    async fn set_owner(&self, request: Request<v1::SetOwnerRequest>) -> Reply<v1::SetOwnerResponse> {
        self.operate(request).await
    }

    async fn set_cardinality(
        &self,
        request: Request<v1::SetCardinalityRequest>,
    ) -> Reply<v1::SetCardinalityResponse> {
        self.operate(request).await
    }

    async fn destroy(&self, request: Request<v1::DestroyRequest>) -> Reply<v1::DestroyResponse> {
        self.operate(request).await
    }
}

fn id(text: &str) -> Result<ArtifactId, Failure> {
    Ok(text.parse()?)
}

async fn read<T: Send + 'static>(
    organisation: &guildhall_node::Organisation,
    artifact: &ArtifactId,
    look: impl FnOnce(&Artifact) -> T + Send + 'static,
) -> Result<T, Failure> {
    Ok(organisation.read(artifact, look).await?)
}

fn facts_after(facts: &[Fact], token: &str, size: usize) -> (Vec<v1::Fact>, String) {
    let printed = facts.iter().map(|fact| (fact.to_string(), fact));
    let mut rest: Vec<_> = printed.filter(|(text, _)| text.as_str() > token).collect();
    let more = rest.len() > size;
    if more {
        rest.select_nth_unstable_by(size, |a, b| a.0.cmp(&b.0));
        rest.truncate(size);
    }
    rest.sort_unstable_by(|a, b| a.0.cmp(&b.0));
    page::fill(rest.into_iter().map(|(_, each)| fact::write(each)), size, more, |last| last.term.clone())
}

/// An answer, unless it does not fit. Each value is checked as it is printed, as there can be thousands.
fn answer(bindings: &[(Symbol, Term)], room: &mut Room) -> Option<v1::Answer> {
    let binding = |(name, value): &(Symbol, Term)| {
        let binding = v1::Binding { name: name.as_str().into(), value: value.to_string() };
        room.admits(&binding).then_some(binding)
    };
    Some(v1::Answer { bindings: bindings.iter().map(binding).collect::<Option<_>>()? })
}

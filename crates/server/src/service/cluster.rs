//! Nodes, and where artifacts are.

use guildhall_node::{Destination, Member, Placement};
use guildhall_proto::v1::{self, cluster_service_server::ClusterService};
use tonic::{Request, Response};

use super::organisation::in_own_name;
use super::{Reply, Service, open, optional, page};
use crate::failure::Failure;

#[tonic::async_trait]
impl ClusterService for Service {
    async fn list_nodes(&self, request: Request<v1::ListNodesRequest>) -> Reply<v1::ListNodesResponse> {
        let (call, _) = open(request)?;
        let members = self.node.members(call.caller.confinement()).await.map_err(Failure::from)?;
        let write = |Member { name, url, leaving, artifacts, .. }| v1::Node {
            name,
            url,
            leaving,
            artifact_count: artifacts as u64,
        };
        Ok(Response::new(v1::ListNodesResponse { nodes: members.into_iter().map(write).collect() }))
    }

    async fn list_placements(
        &self,
        request: Request<v1::ListPlacementsRequest>,
    ) -> Reply<v1::ListPlacementsResponse> {
        let (call, request) = open(request)?;
        let organisation = self.reach(&call, &request.organisation)?;
        let (size, token) = page::wanted(request.page);
        let found = organisation.placements(optional(&token)?.as_ref(), size).await.map_err(Failure::from)?;
        let (placements, next_page_token) =
            page::fill(found.items.into_iter().map(write), size, found.more, |last| last.artifact.clone());
        Ok(Response::new(v1::ListPlacementsResponse { placements, next_page_token }))
    }

    async fn place_artifact(
        &self,
        request: Request<v1::PlaceArtifactRequest>,
    ) -> Reply<v1::PlaceArtifactResponse> {
        let (call, request) = open(request)?;
        let organisation = self.reach(&call, &request.organisation)?;
        let (agent, options) = (call.caller.agent(organisation.owner())?, in_own_name(request.options)?);
        let destination = match (request.node.is_empty(), request.pin) {
            (true, true) => return Err(Failure::invalid("a pin needs a node").into()),
            (true, false) => Destination::Anywhere,
            (false, true) => Destination::Pin(request.node),
            (false, false) => Destination::Move(request.node),
        };
        let artifact = request.artifact.parse().map_err(Failure::from)?;
        let placement =
            organisation.place(agent, &artifact, destination, options).await.map_err(Failure::from)?;
        Ok(Response::new(v1::PlaceArtifactResponse { placement: Some(write(placement)) }))
    }
}

fn write(Placement { artifact, node, pinned_to, .. }: Placement) -> v1::Placement {
    v1::Placement {
        artifact: artifact.to_string(),
        node: node.unwrap_or_default(),
        pinned_to: pinned_to.unwrap_or_default(),
    }
}

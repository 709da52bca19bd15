//! The nodes of a cluster, and where artifacts are.

use guildhall_proto::v1;

use crate::{Client, Error, Organisation};

impl Client {
    /// The nodes of the server's cluster, by name; none if it is not in one.
    pub async fn nodes(&self) -> Result<Vec<v1::Node>, Error> {
        Ok(self.read(v1::ListNodesRequest {}).await?.nodes)
    }
}

impl Organisation {
    /// Which node hosts each of its artifacts.
    pub async fn placements(&self) -> Result<Vec<v1::Placement>, Error> {
        let request = |page| v1::ListPlacementsRequest { organisation: self.id().into(), page };
        self.client.list(request, |page| (page.placements, page.next_page_token)).await
    }

    /// Has a node host an artifact until that node stops. For the artifact's owner.
    pub async fn move_to(&self, artifact: &str, node: &str) -> Result<v1::Placement, Error> {
        self.place(artifact, node, false).await
    }

    /// Has a node host an artifact whenever that node is up. For the artifact's owner.
    pub async fn pin(&self, artifact: &str, node: &str) -> Result<v1::Placement, Error> {
        self.place(artifact, node, true).await
    }

    /// Undoes a pin or a move. For the artifact's owner.
    pub async fn unpin(&self, artifact: &str) -> Result<v1::Placement, Error> {
        self.place(artifact, "", false).await
    }

    async fn place(&self, artifact: &str, node: &str, pin: bool) -> Result<v1::Placement, Error> {
        let (organisation, artifact, node) = (self.id().into(), artifact.into(), node.into());
        let request = v1::PlaceArtifactRequest { organisation, options: None, artifact, node, pin };
        Ok(self.client.read(request).await?.placement.unwrap_or_default())
    }
}

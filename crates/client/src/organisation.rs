//! Reading and managing one organisation.

use std::sync::Arc;

use guildhall_proto::v1;

use crate::{Client, Error, Filter, Watch};

/// One organisation, as seen by one caller. Cheap to clone.
///
/// Listings read all their pages, which are not of one moment; a [`Watch`]'s snapshot is.
#[derive(Clone, Debug)]
pub struct Organisation {
    pub(crate) client: Client,
    id: Arc<str>,
}

impl Organisation {
    pub(crate) fn new(client: Client, id: &str) -> Self {
        Self { client, id: id.into() }
    }

    /// The organisation's id, as it was given.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// The client that calls are made through.
    pub fn client(&self) -> &Client {
        &self.client
    }

    /// The same organisation under another name; see [`Client::as_agent`].
    #[must_use]
    pub fn as_agent(&self, name: &str) -> Self {
        Self { client: self.client.as_agent(name), id: self.id.clone() }
    }

    /// Its owner, clock and size.
    pub async fn describe(&self) -> Result<v1::Organisation, Error> {
        let request = v1::GetOrganisationRequest { organisation: self.id().into() };
        Ok(self.client.read(request).await?.organisation.unwrap_or_default())
    }

    /// Its specification, if it has one.
    pub async fn specification(&self) -> Result<Option<v1::Specification>, Error> {
        Ok(self
            .client
            .read(v1::GetSpecificationRequest { organisation: self.id().into() })
            .await?
            .specification)
    }

    /// The NOPL generated from its specification.
    pub async fn nopl(&self) -> Result<String, Error> {
        let request = v1::ReadNoplRequest { organisation: self.id().into() };
        self.client.collect(request, |text: &mut String, piece| text.push_str(&piece.text)).await
    }

    /// One artifact, with its state.
    pub async fn artifact(&self, id: &str) -> Result<v1::Artifact, Error> {
        let request = v1::GetArtifactRequest { organisation: self.id().into(), artifact: id.into() };
        Ok(self.client.read(request).await?.artifact.unwrap_or_default())
    }

    /// All its artifacts, by id, with their state.
    pub async fn artifacts(&self) -> Result<Vec<v1::Artifact>, Error> {
        let request =
            |page| v1::ListArtifactsRequest { organisation: self.id().into(), page, with_state: true };
        self.client.list(request, |page| (page.artifacts, page.next_page_token)).await
    }

    /// An artifact's visible facts, by their text.
    pub async fn facts(&self, artifact: &str) -> Result<Vec<v1::Fact>, Error> {
        let request =
            |page| v1::ListFactsRequest { organisation: self.id().into(), page, artifact: artifact.into() };
        self.client.list(request, |page| (page.facts, page.next_page_token)).await
    }

    /// An artifact's active instances, oldest first: all of them, or those that bind one agent.
    pub async fn instances(&self, artifact: &str, agent: Option<&str>) -> Result<Vec<v1::Instance>, Error> {
        let request = |page| v1::ListInstancesRequest {
            organisation: self.id().into(),
            page,
            artifact: artifact.into(),
            agent: agent.unwrap_or_default().into(),
        };
        self.client.list(request, |page| (page.instances, page.next_page_token)).await
    }

    /// The answers to an NPL formula in an artifact, up to the most that the server gives.
    pub async fn query(&self, artifact: &str, formula: &str) -> Result<v1::QueryResponse, Error> {
        let (organisation, artifact, formula) = (self.id().into(), artifact.into(), formula.into());
        self.client.read(v1::QueryRequest { organisation, artifact, formula, max_answers: u32::MAX }).await
    }

    /// The NOPL or NPL that an artifact runs.
    pub async fn program(&self, artifact: &str) -> Result<String, Error> {
        let request = v1::ReadProgramRequest { organisation: self.id().into(), artifact: artifact.into() };
        self.client.collect(request, |text: &mut String, piece| text.push_str(&piece.text)).await
    }

    /// One page of the transactions that are still kept, oldest first, perhaps of one agent or artifact only.
    /// `after` is a cursor, or the `next_page_token` of the page before.
    pub async fn history(
        &self,
        agent: Option<&str>,
        artifact: Option<&str>,
        after: Option<&str>,
    ) -> Result<v1::ListHistoryResponse, Error> {
        let [agent, artifact, token] =
            [agent, artifact, after].map(|text| text.unwrap_or_default().to_owned());
        let page = Some(v1::PageRequest { size: 0, token });
        self.client
            .read(v1::ListHistoryRequest { organisation: self.id().into(), page, agent, artifact })
            .await
    }

    /// Starts watching. Whatever happens after this returns will be seen.
    pub async fn watch(&self, filter: Filter) -> Result<Watch, Error> {
        Watch::start(self, filter, "").await
    }

    /// Starts watching from a cursor, with no snapshot.
    pub async fn watch_from(&self, filter: Filter, cursor: &str) -> Result<Watch, Error> {
        Watch::start(self, filter, cursor).await
    }

    /// Its whole state, for [`Client::import_organisation`]. For its owner.
    pub async fn export(&self) -> Result<Vec<u8>, Error> {
        let request = v1::ExportOrganisationRequest { organisation: self.id().into() };
        self.client.collect(request, |data: &mut Vec<u8>, piece| data.extend(piece.data)).await
    }

    /// Removes it for good. For its owner.
    pub async fn delete(&self) -> Result<(), Error> {
        let mut request = v1::DeleteOrganisationRequest { organisation: self.id().into(), options: None };
        self.client.make_repeatable(request.options.get_or_insert_default());
        self.client.read(request).await.map(drop)
    }
}

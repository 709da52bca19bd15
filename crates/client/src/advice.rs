//! Asking why, and what next.

use guildhall_proto::v1::{self, explain_request::Subject};

use crate::{Error, Organisation};

impl Organisation {
    /// Why a group or scheme is, or is not, well formed.
    pub async fn explain_formation(&self, artifact: &str) -> Result<v1::ExplainResponse, Error> {
        self.explain(artifact, None).await
    }

    /// Why a goal is in its state.
    pub async fn explain_goal(&self, scheme: &str, goal: &str) -> Result<v1::ExplainResponse, Error> {
        self.explain(scheme, Some(Subject::Goal(goal.into()))).await
    }

    /// Why an instance is active: its norm, the bindings, and the facts behind them.
    pub async fn explain_instance(&self, artifact: &str, id: u64) -> Result<v1::ExplainResponse, Error> {
        self.explain(artifact, Some(Subject::Instance(id))).await
    }

    async fn explain(&self, artifact: &str, subject: Option<Subject>) -> Result<v1::ExplainResponse, Error> {
        self.client()
            .read(v1::ExplainRequest { organisation: self.id().into(), artifact: artifact.into(), subject })
            .await
    }

    /// What an agent, or else the caller, could do now without being refused: everywhere, or in one artifact.
    pub async fn options(&self, agent: Option<&str>, artifact: Option<&str>) -> Result<Vec<v1::Move>, Error> {
        let request = |page| v1::ListOptionsRequest {
            organisation: self.id().into(),
            artifact: artifact.unwrap_or_default().into(),
            agent: agent.unwrap_or_default().into(),
            page,
        };
        self.client().list(request, |page| (page.moves, page.next_page_token)).await
    }
}

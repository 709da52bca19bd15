//! Explanations, and what an agent can do next.

use guildhall_artifact::{AgentId, Artifact, ArtifactId, Command, Explanation, Operation, Subject};
use guildhall_logic::Term;
use guildhall_node::{self as node, Organisation};
use guildhall_proto::v1::{self, advice_service_server::AdviceService, explain_request};
use tonic::{Request, Response};

use super::{Reply, Service, open, optional};
use crate::failure::Failure;
use crate::wire::text;

/// A page of options ends with the artifact that takes it past either of these.
const ARTIFACTS_A_PAGE: usize = 200;
const TRIALS_A_PAGE: usize = 2000;

#[tonic::async_trait]
impl AdviceService for Service {
    async fn explain(&self, request: Request<v1::ExplainRequest>) -> Reply<v1::ExplainResponse> {
        let (call, request) = open(request)?;
        let organisation = self.reach(&call, &request.organisation)?;
        let subject = match request.subject {
            None => Subject::Formation,
            Some(explain_request::Subject::Instance(id)) => Subject::Instance(id),
            Some(explain_request::Subject::Goal(goal)) => Subject::Goal(goal.parse().map_err(Failure::from)?),
        };
        let id = request.artifact.parse().map_err(Failure::from)?;
        let explain =
            move |copy: &mut Artifact, now, limits: &_| copy.explain(&subject, now, limits).map(explanation);
        Ok(Response::new(self.study(&organisation, &id, explain).await?.map_err(Failure::from)?))
    }

    async fn list_options(&self, request: Request<v1::ListOptionsRequest>) -> Reply<v1::ListOptionsResponse> {
        let (call, request) = open(request)?;
        let organisation = self.reach(&call, &request.organisation)?;
        let agent = optional::<AgentId>(&request.agent)?
            .map_or_else(|| call.caller.agent(organisation.owner()), Ok)?;
        let mut page = v1::ListOptionsResponse::default();
        if let Some(id) = optional(&request.artifact)? {
            self.try_moves(&organisation, &id, &agent, &mut page.moves).await?;
            return Ok(Response::new(page));
        }
        let (size, token) = super::page::wanted(request.page);
        let (after, name) = (optional(&token)?, |artifact: &Artifact| Some(artifact.id().clone()));
        let ids = organisation
            .artifacts(after.as_ref(), size.min(ARTIFACTS_A_PAGE), name)
            .await
            .map_err(Failure::from)?;
        let mut trials = 0;
        for (position, id) in ids.items.iter().enumerate() {
            match self.try_moves(&organisation, id, &agent, &mut page.moves).await {
                Ok(count) => trials += count,
                // It was destroyed since it was listed.
                Err(_) if organisation.read(id, |_| ()).await.is_err() => {}
                Err(failure) => return Err(failure.into()),
            }
            let is_last = position + 1 == ids.items.len();
            if (is_last && ids.more) || (!is_last && trials >= TRIALS_A_PAGE) {
                page.next_page_token = id.as_str().to_owned();
                break;
            }
        }
        Ok(Response::new(page))
    }
}

impl Service {
    /// Works on a copy of an artifact, off the async runtime, so that nothing waits for it.
    async fn study<T: Send + 'static>(
        &self,
        organisation: &Organisation,
        id: &ArtifactId,
        work: impl FnOnce(&mut Artifact, i64, &guildhall_artifact::Limits) -> T + Send + 'static,
    ) -> Result<T, Failure> {
        let mut copy = organisation.read(id, Artifact::clone).await?;
        let (now, limits) = (organisation.info().await?.now, self.node.limits().artifact);
        self.offload(move || work(&mut copy, now, &limits)).await
    }

    /// Adds the agent's moves in one artifact, and tells how many operations were tried.
    async fn try_moves(
        &self,
        organisation: &Organisation,
        id: &ArtifactId,
        agent: &AgentId,
        moves: &mut Vec<v1::Move>,
    ) -> Result<usize, Failure> {
        let asker = agent.clone();
        let candidates = self
            .study(organisation, id, move |copy, now, limits| copy.candidates(&asker, now, limits))
            .await??;
        let trials = candidates.len();
        for operation in candidates {
            let command = Command::new(agent.clone(), id.clone(), operation);
            match organisation.execute(command.clone(), node::Request::dry_run()).await {
                Ok(_) => moves.push(describe(command)),
                Err(node::Error::Artifact(_)) => {}
                Err(other) => return Err(other.into()),
            }
        }
        Ok(trials)
    }
}

fn describe(mut command: Command) -> v1::Move {
    use Operation::{AdoptRole, CommitMission, GiveAccount, GoalAchieved, GoalFailed, GoalReleased};
    use Operation::{LeaveMission, LeaveRole, RaiseException, ResetGoal};
    let mut blanks = Vec::new();
    let target = match &mut command.operation {
        AdoptRole { role } | LeaveRole { role } => role.as_str(),
        CommitMission { mission } | LeaveMission { mission } => mission.as_str(),
        GoalAchieved { goal } | GoalFailed { goal } | GoalReleased { goal } | ResetGoal { goal } => {
            goal.as_str()
        }
        RaiseException { report, arguments } | GiveAccount { report, arguments } => {
            for argument in arguments {
                *argument = argument.rewrite(&mut |part| part.as_number().map(|_| Term::variable("_")));
                blanks.push(argument.to_string());
            }
            report.as_str()
        }
        Operation::Perform { action } => &action.to_string(),
        _ => "",
    };
    let target = target.to_owned();
    let (operation, artifact) = (command.operation.name().to_owned(), text(command.artifact.as_ref()));
    v1::Move { operation, artifact, target, arguments: blanks, step: command.to_string() }
}

fn explanation(explanation: Explanation) -> v1::ExplainResponse {
    let reason = |reason: guildhall_artifact::Reason| v1::Reason {
        message: reason.message,
        formula: text(reason.formula.as_ref()),
        goal: text(reason.goal.as_ref()),
        artifact: text(reason.artifact.as_ref()),
    };
    let binding = |(name, value): (guildhall_logic::Symbol, Term)| v1::Binding {
        name: name.to_string(),
        value: value.to_string(),
    };
    v1::ExplainResponse {
        summary: explanation.summary,
        reasons: explanation.reasons.into_iter().map(reason).collect(),
        norm: explanation.norm.unwrap_or_default(),
        bindings: explanation.bindings.into_iter().map(binding).collect(),
    }
}

//! The operations, each of which is one transaction.

use std::{pin::Pin, time::Duration};

use guildhall_proto::{Operation, v1};
use prost::{Message, bytes::BufMut, bytes::Bytes};
use tonic::Status;
use tonic::codec::{Codec, EncodeBuf, Encoder};
use tonic_prost::ProstDecoder;

use crate::{Client, Error, Organisation};

/// An operation that is ready to send. Awaiting it gives what it changed.
#[derive(Debug)]
#[must_use = "an operation is sent only when it is awaited"]
pub struct Call {
    client: Client,
    operation: Operation,
}

impl Call {
    /// Gets the answer that the operation would get, and changes nothing.
    pub fn dry_run(mut self) -> Self {
        self.operation.options_mut().dry_run = true;
        self
    }

    /// Uses this request id instead of a random one, so that a repeat is known even if this process restarts.
    pub fn request_id(mut self, id: &str) -> Self {
        self.operation.options_mut().request_id = id.into();
        self
    }

    /// Has the answer count the changes and not list them, which is cheaper for an agent that watches anyway.
    pub fn omit_changes(mut self) -> Self {
        self.operation.options_mut().omit_changes = true;
        self
    }

    /// Acts in another agent's name. For owners.
    pub fn acting_for(mut self, agent: &str) -> Self {
        self.operation.options_mut().acting_for = agent.into();
        self
    }
}

impl IntoFuture for Call {
    type Output = Result<v1::Transaction, Error>;
    type IntoFuture = Pin<Box<dyn Future<Output = Self::Output> + Send>>;

    fn into_future(self) -> Self::IntoFuture {
        let Self { client, mut operation } = self;
        client.make_repeatable(operation.options_mut());
        let (path, request) = (operation.path(), Bytes::from(operation.encode_to_vec()));
        Box::pin(async move {
            let place = client.place(path, &request);
            let reply = client.retry(|| client.unary(path, request.clone(), OperationCodec, place)).await?;
            Ok(reply.transaction.unwrap_or_default())
        })
    }
}

/// What the responses of all operations have in common.
#[derive(Message)]
struct Reply {
    #[prost(message, optional, tag = "1")]
    transaction: Option<v1::Transaction>,
}

/// Sends a request that is already encoded, so that all operations and their retries share one code path.
struct OperationCodec;

impl Codec for OperationCodec {
    type Encode = Bytes;
    type Decode = Reply;
    type Encoder = Self;
    type Decoder = ProstDecoder<Reply>;

    fn encoder(&mut self) -> Self {
        Self
    }

    fn decoder(&mut self) -> Self::Decoder {
        ProstDecoder::default()
    }
}

impl Encoder for OperationCodec {
    type Item = Bytes;
    type Error = Status;

    fn encode(&mut self, item: Bytes, buffer: &mut EncodeBuf<'_>) -> Result<(), Status> {
        buffer.put(item);
        Ok(())
    }
}

/// Defines the methods whose arguments are all text, each named as its field of the request.
macro_rules! operations {
    ($($(#[$doc:meta])* $method:ident($($field:ident),*) $request:ident;)*) => {$(
        $(#[$doc])*
        pub fn $method(&self, $($field: &str),*) -> Call {
            self.execute(v1::$request { $($field: $field.into(),)* ..Default::default() })
        }
    )*};
}

impl Organisation {
    /// Any operation, from its request. The request's `organisation` is replaced.
    pub fn execute(&self, operation: impl Into<Operation>) -> Call {
        let mut operation = operation.into();
        *operation.organisation_mut() = self.id().into();
        Call { client: self.client.clone(), operation }
    }

    operations! {
        /// Creates a group of a type in the specification.
        create_group(group, r#type) CreateGroupRequest;
        /// Starts playing a role.
        adopt_role(group, role) AdoptRoleRequest;
        /// Stops playing a role.
        leave_role(group, role) LeaveRoleRequest;
        /// Makes a group a subgroup. For an owner of either group.
        set_parent_group(group, parent) SetParentGroupRequest;
        /// Makes a group and its subgroups responsible for a scheme. For an owner of either end.
        add_scheme(group, scheme) AddSchemeRequest;
        /// Makes a group responsible for a scheme as soon as the group is well formed.
        add_scheme_when_formed(group, scheme) AddSchemeWhenFormedRequest;
        /// Ends a group's responsibility for a scheme, or its wait for it.
        remove_scheme(group, scheme) RemoveSchemeRequest;
        /// Creates a scheme of a type in the specification.
        create_scheme(scheme, r#type) CreateSchemeRequest;
        /// Commits to a mission.
        commit_mission(scheme, mission) CommitMissionRequest;
        /// Leaves a mission.
        leave_mission(scheme, mission) LeaveMissionRequest;
        /// Reports that the agent has done a goal.
        goal_achieved(scheme, goal) GoalAchievedRequest;
        /// Marks a goal failed. It can still be achieved.
        goal_failed(scheme, goal) GoalFailedRequest;
        /// Lets the scheme go on without a goal.
        goal_released(scheme, goal) GoalReleasedRequest;
        /// Marks a goal satisfied, whoever has done it. For owners.
        goal_satisfied(scheme, goal) GoalSatisfiedRequest;
        /// Gives a value, a ground term, to an argument of a goal.
        set_argument(scheme, goal, name, value) SetArgumentRequest;
        /// Starts a goal afresh, with its subgoals and all that follows from them.
        reset_goal(scheme, goal) ResetGoalRequest;
        /// Adds a ground literal to a norms artifact or a scheme.
        add_fact(artifact, fact) AddFactRequest;
        /// Removes a fact that was added.
        remove_fact(artifact, fact) RemoveFactRequest;
        /// Hands an artifact to another owner. For owners.
        set_owner(artifact, owner) SetOwnerRequest;
        /// Unlinks an artifact, makes its instances inactive and removes it. For owners.
        destroy(artifact) DestroyRequest;
    }

    /// Raises an exception, with one term for each argument that it declares.
    pub fn raise_exception(&self, scheme: &str, report: &str, arguments: &[&str]) -> Call {
        let (scheme, report, arguments) = (scheme.into(), report.into(), owned(arguments));
        self.execute(v1::RaiseExceptionRequest { scheme, report, arguments, ..Default::default() })
    }

    /// Gives an account, with one term for each argument that it declares.
    pub fn give_account(&self, scheme: &str, report: &str, arguments: &[&str]) -> Call {
        let (scheme, report, arguments) = (scheme.into(), report.into(), owned(arguments));
        self.execute(v1::GiveAccountRequest { scheme, report, arguments, ..Default::default() })
    }

    /// Creates a norms artifact that runs the outermost scope of an NPL program. Errors call it `name`.
    pub fn create_norms(&self, artifact: &str, name: &str, text: &str) -> Call {
        let program = Some(v1::Program { name: name.into(), text: text.into() });
        self.execute(v1::CreateNormsRequest { artifact: artifact.into(), program, ..Default::default() })
    }

    /// Adds to a norms artifact's program. A norm replaces the one with its id. For owners.
    pub fn load_norms(&self, artifact: &str, name: &str, text: &str) -> Call {
        let program = Some(v1::Program { name: name.into(), text: text.into() });
        self.execute(v1::LoadNormsRequest { artifact: artifact.into(), program, ..Default::default() })
    }

    /// Lets only these agents, or with `None` any agent, add and remove a norms artifact's facts. For owners.
    pub fn set_writers(&self, artifact: &str, agents: Option<&[&str]>) -> Call {
        let writers =
            Some(v1::Writers { anyone: agents.is_none(), agents: owned(agents.unwrap_or_default()) });
        self.execute(v1::SetWritersRequest { artifact: artifact.into(), writers, ..Default::default() })
    }

    /// Creates an institution that runs a `.2opl` program. Errors call it `name`.
    pub fn create_institution(&self, institution: &str, name: &str, text: &str) -> Call {
        let program = Some(v1::Program { name: name.into(), text: text.into() });
        self.execute(v1::CreateInstitutionRequest {
            institution: institution.into(),
            program,
            ..Default::default()
        })
    }

    /// Performs an action in an institution. Its first argument, if it has any, is the agent.
    pub fn perform(&self, institution: &str, action: &str) -> Call {
        self.execute(v1::PerformRequest {
            institution: institution.into(),
            action: action.into(),
            ..Default::default()
        })
    }

    /// Creates a scene that runs a `.rules` program. Errors call it `name`.
    pub fn create_scene(&self, scene: &str, name: &str, text: &str) -> Call {
        let program = Some(v1::Program { name: name.into(), text: text.into() });
        self.execute(v1::CreateSceneRequest { scene: scene.into(), program, ..Default::default() })
    }

    /// Adds an attempt to the open round of a scene. The illocution's first argument is the agent.
    pub fn utter(&self, scene: &str, illocution: &str) -> Call {
        self.execute(v1::UtterRequest {
            scene: scene.into(),
            illocution: illocution.into(),
            ..Default::default()
        })
    }

    /// Runs a scene's rules on what was uttered, and opens the next round.
    pub fn close_round(&self, scene: &str) -> Call {
        self.execute(v1::CloseRoundRequest { scene: scene.into(), ..Default::default() })
    }

    /// Drops what was uttered in a scene's open round, without running any rule.
    pub fn discard_round(&self, scene: &str) -> Call {
        self.execute(v1::DiscardRoundRequest { scene: scene.into(), ..Default::default() })
    }

    /// Takes the agent out of every mission and role at once.
    pub fn leave(&self) -> Call {
        self.execute(v1::LeaveOrganisationRequest::default())
    }

    /// Takes an agent out of every mission and role, and accepts what that breaks as violations. For the
    /// organisation's owner.
    pub fn force_leave(&self, agent: &str) -> Call {
        self.execute(v1::LeaveOrganisationRequest { force: true, ..Default::default() }).acting_for(agent)
    }

    /// Moves a manual clock on. For the organisation's owner.
    pub fn advance_clock(&self, duration: Duration) -> Call {
        // The server refuses a duration this long with a clear error.
        let duration =
            Some(duration.try_into().unwrap_or(prost_types::Duration { seconds: i64::MAX, nanos: 0 }));
        self.execute(v1::AdvanceClockRequest { duration, ..Default::default() })
    }
}

pub(crate) fn owned(texts: &[&str]) -> Vec<String> {
    texts.iter().map(|&text| text.to_owned()).collect()
}

//! The one mapping between operations and their RPCs, in both directions.

use guildhall_artifact::{self as artifact, AgentId, Command, Operation, Source, Writers};
use guildhall_logic::{Term, parse_term};
use guildhall_proto::{self as proto, Rpc, v1};
use tonic::{Request, Response, Status};

use super::{WireError, text, texts};
use crate::{Limits, failure::Failure, service::Service};

/// What a request asks, apart from who asks it.
pub(crate) struct Asked {
    pub(crate) organisation: String,
    pub(crate) options: v1::RequestOptions,
    pub(crate) artifact: artifact::ArtifactId,
    pub(crate) operation: Operation,
}

/// The request of an operation on an artifact.
pub(crate) trait OperationRequest: Rpc {
    fn read(self, limits: &Limits) -> Result<Asked, Failure>;
    fn respond(transaction: v1::Transaction) -> Self::Response;
}

/// Each row names the service's method, the operation, its request and the request's field for the
/// artifact, then pairs the request's other fields with the operation's. The rows after the services belong
/// to services that do more than operations.
macro_rules! operations {
    ($($module:ident::$service:ident { $($method:ident: $name:ident($request:ident.$target:ident) $fields:tt)* })*
     _ { $($other_name:ident($other_request:ident.$other_target:ident) $other_fields:tt)* }) => {
        $(#[tonic::async_trait]
        impl v1::$module::$service for Service {
            $(async fn $method(
                &self,
                request: Request<v1::$request>,
            ) -> Result<Response<<v1::$request as Rpc>::Response>, Status> {
                self.operate(request).await
            })*
        })*

        operations!(@map $($($name $request $target $fields)*)* $($other_name $other_request $other_target $other_fields)*);
    };
    (@map $($name:ident $request:ident $target:ident { $($wire:ident: $field:ident),* })*) => {
        $(impl OperationRequest for v1::$request {
            fn read(self, _limits: &Limits) -> Result<Asked, Failure> {
                Ok(Asked {
                    organisation: self.organisation,
                    options: self.options.unwrap_or_default(),
                    artifact: self.$target.parse()?,
                    operation: Operation::$name { $($field: Field::read(self.$wire, _limits)?),* },
                })
            }

            fn respond(transaction: v1::Transaction) -> Self::Response {
                Self::Response { transaction: Some(transaction) }
            }
        })*

        /// The request that asks a server for a command. It has no organisation yet, and the command's
        /// `agent` is no part of it: that is whom the client must call as.
        pub fn request(command: &Command) -> Result<proto::Operation, WireError> {
            let organisation = String::new();
            let options = Some(v1::RequestOptions { acting_for: text(command.acting_for.as_ref()), ..Default::default() });
            let target = text(command.artifact.as_ref());
            Ok(match &command.operation {
                $(Operation::$name { $($field),* } => {
                    v1::$request { organisation, options, $target: target, $($wire: $field.write()),* }.into()
                })*
                &Operation::LeaveOrganisation { force } => {
                    v1::LeaveOrganisationRequest { organisation, options, force }.into()
                }
                Operation::Reorganise { continuity, successor } => {
                    v1::ReorganiseRequest { options, ..super::reorganisation::request(*continuity, successor) }.into()
                }
                other => return Err(WireError::new(format!("the operation {}", other.name()))),
            })
        }
    };
}

operations! {
    group_service_server::GroupService {
        create_group: CreateGroup(CreateGroupRequest.group) { r#type: group_type }
        adopt_role: AdoptRole(AdoptRoleRequest.group) { role: role }
        leave_role: LeaveRole(LeaveRoleRequest.group) { role: role }
        set_parent_group: SetParentGroup(SetParentGroupRequest.group) { parent: parent }
        add_scheme: AddScheme(AddSchemeRequest.group) { scheme: scheme }
        add_scheme_when_formed: AddSchemeWhenFormed(AddSchemeWhenFormedRequest.group) { scheme: scheme }
        remove_scheme: RemoveScheme(RemoveSchemeRequest.group) { scheme: scheme }
        add_role: AddRole(AddRoleRequest.group) { role: role, cardinality: bounds }
    }
    scheme_service_server::SchemeService {
        create_scheme: CreateScheme(CreateSchemeRequest.scheme) { r#type: scheme_type }
        commit_mission: CommitMission(CommitMissionRequest.scheme) { mission: mission }
        leave_mission: LeaveMission(LeaveMissionRequest.scheme) { mission: mission }
        goal_achieved: GoalAchieved(GoalAchievedRequest.scheme) { goal: goal }
        goal_failed: GoalFailed(GoalFailedRequest.scheme) { goal: goal }
        goal_released: GoalReleased(GoalReleasedRequest.scheme) { goal: goal }
        goal_satisfied: GoalSatisfied(GoalSatisfiedRequest.scheme) { goal: goal }
        set_argument: SetArgument(SetArgumentRequest.scheme) { goal: goal, name: name, value: value }
        reset_goal: ResetGoal(ResetGoalRequest.scheme) { goal: goal }
        raise_exception: RaiseException(RaiseExceptionRequest.scheme) { report: report, arguments: arguments }
        give_account: GiveAccount(GiveAccountRequest.scheme) { report: report, arguments: arguments }
        add_mission: AddMission(AddMissionRequest.scheme) { mission: mission, goals: goals, roles: roles }
    }
    norms_service_server::NormsService {
        create_norms: CreateNorms(CreateNormsRequest.artifact) { program: source, scope: scope }
        load_norms: LoadNorms(LoadNormsRequest.artifact) { program: source, scope: scope }
        add_fact: AddFact(AddFactRequest.artifact) { fact: fact }
        remove_fact: RemoveFact(RemoveFactRequest.artifact) { fact: fact }
        set_writers: SetWriters(SetWritersRequest.artifact) { writers: writers }
    }
    institution_service_server::InstitutionService {
        create_institution: CreateInstitution(CreateInstitutionRequest.institution) { program: source }
        perform: Perform(PerformRequest.institution) { action: action }
    }
    scene_service_server::SceneService {
        create_scene: CreateScene(CreateSceneRequest.scene) { program: source }
        utter: Utter(UtterRequest.scene) { illocution: illocution }
        close_round: CloseRound(CloseRoundRequest.scene) {}
        discard_round: DiscardRound(DiscardRoundRequest.scene) {}
    }
    _ {
        SetOwner(SetOwnerRequest.artifact) { owner: owner }
        SetCardinality(SetCardinalityRequest.artifact) { counted: counted, cardinality: bounds }
        Destroy(DestroyRequest.artifact) {}
    }
}

/// An argument of an operation.
pub(crate) trait Field: Sized {
    type Wire;
    fn read(wire: Self::Wire, limits: &Limits) -> Result<Self, Failure>;
    fn write(&self) -> Self::Wire;
}

macro_rules! id_fields {
    ($($id:ident)*) => {$(
        impl Field for artifact::$id {
            type Wire = String;

            fn read(wire: String, _: &Limits) -> Result<Self, Failure> {
                Ok(wire.parse()?)
            }

            fn write(&self) -> String {
                self.as_str().to_owned()
            }
        }
    )*};
}

id_fields!(AgentId ArgumentId ArtifactId GoalId MissionId ReportId RoleId TypeId);

/// The engine limits a term's nodes, but one node can be a string of any length.
pub(super) fn check_length(bytes: usize, limits: &Limits) -> Result<(), Failure> {
    if bytes <= limits.term_bytes {
        return Ok(());
    }
    Err(Failure::limit(
        "term_bytes",
        format!("a term is {bytes} bytes long, and the most is {}", limits.term_bytes),
    ))
}

impl Field for Term {
    type Wire = String;

    fn read(wire: String, limits: &Limits) -> Result<Self, Failure> {
        check_length(wire.len(), limits)?;
        parse_term(&wire).map_err(|fault| {
            let start: String = wire.chars().take(60).collect();
            Failure::invalid(format!("{start:?} is not a term: {}", fault.message))
        })
    }

    fn write(&self) -> String {
        self.to_string()
    }
}

impl Field for Option<Term> {
    type Wire = String;

    fn read(wire: String, limits: &Limits) -> Result<Self, Failure> {
        (!wire.is_empty()).then(|| Term::read(wire, limits)).transpose()
    }

    fn write(&self) -> String {
        text(self.as_ref())
    }
}

impl Field for Vec<Term> {
    type Wire = Vec<String>;

    fn read(wire: Vec<String>, limits: &Limits) -> Result<Self, Failure> {
        // They are stored as one list.
        check_length(wire.iter().map(String::len).sum(), limits)?;
        wire.into_iter().map(|term| Term::read(term, limits)).collect()
    }

    fn write(&self) -> Vec<String> {
        texts(self)
    }
}

impl Field for Source {
    type Wire = Option<v1::Program>;

    fn read(wire: Self::Wire, _: &Limits) -> Result<Self, Failure> {
        let v1::Program { name, text } =
            wire.ok_or_else(|| Failure::invalid("the request has no program"))?;
        Ok(Self { name: super::file::name(name, "program.npl")?, text })
    }

    fn write(&self) -> Self::Wire {
        Some(v1::Program { name: self.name.clone(), text: self.text.clone() })
    }
}

impl Field for Writers {
    type Wire = Option<v1::Writers>;

    fn read(wire: Self::Wire, _: &Limits) -> Result<Self, Failure> {
        match wire {
            Some(v1::Writers { anyone: true, agents }) if !agents.is_empty() => {
                Err(Failure::invalid("the writers are either anyone or a list of agents, not both"))
            }
            Some(writers) => Ok(read_writers(&writers)?),
            None => Err(Failure::invalid("the request has no writers")),
        }
    }

    fn write(&self) -> Self::Wire {
        Some(write_writers(self))
    }
}

pub(super) fn read_writers(writers: &v1::Writers) -> Result<Writers, artifact::Error> {
    if writers.anyone {
        return Ok(Writers::Anyone);
    }
    writers.agents.iter().map(|agent| AgentId::new(agent)).collect::<Result<_, _>>().map(Writers::Only)
}

pub(super) fn write_writers(writers: &Writers) -> v1::Writers {
    match writers {
        Writers::Anyone => v1::Writers { anyone: true, agents: Vec::new() },
        Writers::Only(agents) => v1::Writers { anyone: false, agents: texts(agents) },
        _ => v1::Writers::default(),
    }
}

# Do not edit: `clients/python/run generate` writes this file.
import datetime

from google.protobuf import duration_pb2 as _duration_pb2
from google.protobuf import timestamp_pb2 as _timestamp_pb2
from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from collections.abc import Iterable as _Iterable, Mapping as _Mapping
from typing import ClassVar as _ClassVar, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class ArtifactKind(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    ARTIFACT_KIND_UNSPECIFIED: _ClassVar[ArtifactKind]
    ARTIFACT_KIND_GROUP: _ClassVar[ArtifactKind]
    ARTIFACT_KIND_SCHEME: _ClassVar[ArtifactKind]
    ARTIFACT_KIND_NORMS: _ClassVar[ArtifactKind]
    ARTIFACT_KIND_INSTITUTION: _ClassVar[ArtifactKind]
    ARTIFACT_KIND_SCENE: _ClassVar[ArtifactKind]

class Severity(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    SEVERITY_UNSPECIFIED: _ClassVar[Severity]
    SEVERITY_ERROR: _ClassVar[Severity]
    SEVERITY_WARNING: _ClassVar[Severity]

class Modality(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    MODALITY_UNSPECIFIED: _ClassVar[Modality]
    MODALITY_OBLIGATION: _ClassVar[Modality]
    MODALITY_PERMISSION: _ClassVar[Modality]
    MODALITY_PROHIBITION: _ClassVar[Modality]

class Outcome(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    OUTCOME_UNSPECIFIED: _ClassVar[Outcome]
    OUTCOME_FULFILLED: _ClassVar[Outcome]
    OUTCOME_UNFULFILLED: _ClassVar[Outcome]
    OUTCOME_INACTIVE: _ClassVar[Outcome]

class Clock(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    CLOCK_UNSPECIFIED: _ClassVar[Clock]
    CLOCK_REAL: _ClassVar[Clock]
    CLOCK_MANUAL: _ClassVar[Clock]

class Continuity(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    CONTINUITY_UNSPECIFIED: _ClassVar[Continuity]
    CONTINUITY_PRESERVE: _ClassVar[Continuity]
    CONTINUITY_REVISE: _ClassVar[Continuity]

class RelationScope(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    RELATION_SCOPE_UNSPECIFIED: _ClassVar[RelationScope]
    RELATION_SCOPE_INTRA_GROUP: _ClassVar[RelationScope]
    RELATION_SCOPE_INTER_GROUP: _ClassVar[RelationScope]

class GoalKind(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    GOAL_KIND_UNSPECIFIED: _ClassVar[GoalKind]
    GOAL_KIND_PERFORMANCE: _ClassVar[GoalKind]
    GOAL_KIND_ACHIEVEMENT: _ClassVar[GoalKind]
    GOAL_KIND_MAINTENANCE: _ClassVar[GoalKind]

class PlanOperator(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    PLAN_OPERATOR_UNSPECIFIED: _ClassVar[PlanOperator]
    PLAN_OPERATOR_SEQUENCE: _ClassVar[PlanOperator]
    PLAN_OPERATOR_PARALLEL: _ClassVar[PlanOperator]
    PLAN_OPERATOR_CHOICE: _ClassVar[PlanOperator]

class DutyKind(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    DUTY_KIND_UNSPECIFIED: _ClassVar[DutyKind]
    DUTY_KIND_RAISE: _ClassVar[DutyKind]
    DUTY_KIND_HANDLE: _ClassVar[DutyKind]
    DUTY_KIND_CONTEXT: _ClassVar[DutyKind]
    DUTY_KIND_REQUESTING: _ClassVar[DutyKind]
    DUTY_KIND_ACCOUNTING: _ClassVar[DutyKind]
    DUTY_KIND_TREATMENT: _ClassVar[DutyKind]

class PolicyKind(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    POLICY_KIND_UNSPECIFIED: _ClassVar[PolicyKind]
    POLICY_KIND_EXCEPTION: _ClassVar[PolicyKind]
    POLICY_KIND_ACCOUNTABILITY: _ClassVar[PolicyKind]

class Management(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    MANAGEMENT_UNSPECIFIED: _ClassVar[Management]
    MANAGEMENT_FAIL: _ClassVar[Management]
    MANAGEMENT_PROHIBITION: _ClassVar[Management]
    MANAGEMENT_IGNORE: _ClassVar[Management]

class GoalStatus(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = ()
    GOAL_STATUS_UNSPECIFIED: _ClassVar[GoalStatus]
    GOAL_STATUS_WAITING: _ClassVar[GoalStatus]
    GOAL_STATUS_ENABLED: _ClassVar[GoalStatus]
    GOAL_STATUS_SATISFIED: _ClassVar[GoalStatus]
    GOAL_STATUS_FAILED: _ClassVar[GoalStatus]
    GOAL_STATUS_RELEASED: _ClassVar[GoalStatus]
ARTIFACT_KIND_UNSPECIFIED: ArtifactKind
ARTIFACT_KIND_GROUP: ArtifactKind
ARTIFACT_KIND_SCHEME: ArtifactKind
ARTIFACT_KIND_NORMS: ArtifactKind
ARTIFACT_KIND_INSTITUTION: ArtifactKind
ARTIFACT_KIND_SCENE: ArtifactKind
SEVERITY_UNSPECIFIED: Severity
SEVERITY_ERROR: Severity
SEVERITY_WARNING: Severity
MODALITY_UNSPECIFIED: Modality
MODALITY_OBLIGATION: Modality
MODALITY_PERMISSION: Modality
MODALITY_PROHIBITION: Modality
OUTCOME_UNSPECIFIED: Outcome
OUTCOME_FULFILLED: Outcome
OUTCOME_UNFULFILLED: Outcome
OUTCOME_INACTIVE: Outcome
CLOCK_UNSPECIFIED: Clock
CLOCK_REAL: Clock
CLOCK_MANUAL: Clock
CONTINUITY_UNSPECIFIED: Continuity
CONTINUITY_PRESERVE: Continuity
CONTINUITY_REVISE: Continuity
RELATION_SCOPE_UNSPECIFIED: RelationScope
RELATION_SCOPE_INTRA_GROUP: RelationScope
RELATION_SCOPE_INTER_GROUP: RelationScope
GOAL_KIND_UNSPECIFIED: GoalKind
GOAL_KIND_PERFORMANCE: GoalKind
GOAL_KIND_ACHIEVEMENT: GoalKind
GOAL_KIND_MAINTENANCE: GoalKind
PLAN_OPERATOR_UNSPECIFIED: PlanOperator
PLAN_OPERATOR_SEQUENCE: PlanOperator
PLAN_OPERATOR_PARALLEL: PlanOperator
PLAN_OPERATOR_CHOICE: PlanOperator
DUTY_KIND_UNSPECIFIED: DutyKind
DUTY_KIND_RAISE: DutyKind
DUTY_KIND_HANDLE: DutyKind
DUTY_KIND_CONTEXT: DutyKind
DUTY_KIND_REQUESTING: DutyKind
DUTY_KIND_ACCOUNTING: DutyKind
DUTY_KIND_TREATMENT: DutyKind
POLICY_KIND_UNSPECIFIED: PolicyKind
POLICY_KIND_EXCEPTION: PolicyKind
POLICY_KIND_ACCOUNTABILITY: PolicyKind
MANAGEMENT_UNSPECIFIED: Management
MANAGEMENT_FAIL: Management
MANAGEMENT_PROHIBITION: Management
MANAGEMENT_IGNORE: Management
GOAL_STATUS_UNSPECIFIED: GoalStatus
GOAL_STATUS_WAITING: GoalStatus
GOAL_STATUS_ENABLED: GoalStatus
GOAL_STATUS_SATISFIED: GoalStatus
GOAL_STATUS_FAILED: GoalStatus
GOAL_STATUS_RELEASED: GoalStatus

class ExplainRequest(_message.Message):
    __slots__ = ("organisation", "artifact", "instance", "goal")
    ORGANISATION_FIELD_NUMBER: _ClassVar[int]
    ARTIFACT_FIELD_NUMBER: _ClassVar[int]
    INSTANCE_FIELD_NUMBER: _ClassVar[int]
    GOAL_FIELD_NUMBER: _ClassVar[int]
    organisation: str
    artifact: str
    instance: int
    goal: str
    def __init__(self, organisation: _Optional[str] = ..., artifact: _Optional[str] = ..., instance: _Optional[int] = ..., goal: _Optional[str] = ...) -> None: ...

class ExplainResponse(_message.Message):
    __slots__ = ("summary", "reasons", "norm", "bindings")
    SUMMARY_FIELD_NUMBER: _ClassVar[int]
    REASONS_FIELD_NUMBER: _ClassVar[int]
    NORM_FIELD_NUMBER: _ClassVar[int]
    BINDINGS_FIELD_NUMBER: _ClassVar[int]
    summary: str
    reasons: _containers.RepeatedCompositeFieldContainer[Reason]
    norm: str
    bindings: _containers.RepeatedCompositeFieldContainer[Binding]
    def __init__(self, summary: _Optional[str] = ..., reasons: _Optional[_Iterable[_Union[Reason, _Mapping]]] = ..., norm: _Optional[str] = ..., bindings: _Optional[_Iterable[_Union[Binding, _Mapping]]] = ...) -> None: ...

class Reason(_message.Message):
    __slots__ = ("message", "formula", "goal", "artifact")
    MESSAGE_FIELD_NUMBER: _ClassVar[int]
    FORMULA_FIELD_NUMBER: _ClassVar[int]
    GOAL_FIELD_NUMBER: _ClassVar[int]
    ARTIFACT_FIELD_NUMBER: _ClassVar[int]
    message: str
    formula: str
    goal: str
    artifact: str
    def __init__(self, message: _Optional[str] = ..., formula: _Optional[str] = ..., goal: _Optional[str] = ..., artifact: _Optional[str] = ...) -> None: ...

class ListOptionsRequest(_message.Message):
    __slots__ = ("organisation", "artifact", "agent", "page")
    ORGANISATION_FIELD_NUMBER: _ClassVar[int]
    ARTIFACT_FIELD_NUMBER: _ClassVar[int]
    AGENT_FIELD_NUMBER: _ClassVar[int]
    PAGE_FIELD_NUMBER: _ClassVar[int]
    organisation: str
    artifact: str
    agent: str
    page: PageRequest
    def __init__(self, organisation: _Optional[str] = ..., artifact: _Optional[str] = ..., agent: _Optional[str] = ..., page: _Optional[_Union[PageRequest, _Mapping]] = ...) -> None: ...

class ListOptionsResponse(_message.Message):
    __slots__ = ("moves", "next_page_token")
    MOVES_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    moves: _containers.RepeatedCompositeFieldContainer[Move]
    next_page_token: str
    def __init__(self, moves: _Optional[_Iterable[_Union[Move, _Mapping]]] = ..., next_page_token: _Optional[str] = ...) -> None: ...

class Move(_message.Message):
    __slots__ = ("operation", "artifact", "target", "arguments", "step")
    OPERATION_FIELD_NUMBER: _ClassVar[int]
    ARTIFACT_FIELD_NUMBER: _ClassVar[int]
    TARGET_FIELD_NUMBER: _ClassVar[int]
    ARGUMENTS_FIELD_NUMBER: _ClassVar[int]
    STEP_FIELD_NUMBER: _ClassVar[int]
    operation: str
    artifact: str
    target: str
    arguments: _containers.RepeatedScalarFieldContainer[str]
    step: str
    def __init__(self, operation: _Optional[str] = ..., artifact: _Optional[str] = ..., target: _Optional[str] = ..., arguments: _Optional[_Iterable[str]] = ..., step: _Optional[str] = ...) -> None: ...

class Answer(_message.Message):
    __slots__ = ("bindings",)
    BINDINGS_FIELD_NUMBER: _ClassVar[int]
    bindings: _containers.RepeatedCompositeFieldContainer[Binding]
    def __init__(self, bindings: _Optional[_Iterable[_Union[Binding, _Mapping]]] = ...) -> None: ...

class GetArtifactRequest(_message.Message):
    __slots__ = ("organisation", "artifact")
    ORGANISATION_FIELD_NUMBER: _ClassVar[int]
    ARTIFACT_FIELD_NUMBER: _ClassVar[int]
    organisation: str
    artifact: str
    def __init__(self, organisation: _Optional[str] = ..., artifact: _Optional[str] = ...) -> None: ...

class GetArtifactResponse(_message.Message):
    __slots__ = ("artifact",)
    ARTIFACT_FIELD_NUMBER: _ClassVar[int]
    artifact: Artifact
    def __init__(self, artifact: _Optional[_Union[Artifact, _Mapping]] = ...) -> None: ...

class ListArtifactsRequest(_message.Message):
    __slots__ = ("organisation", "page", "with_state")
    ORGANISATION_FIELD_NUMBER: _ClassVar[int]
    PAGE_FIELD_NUMBER: _ClassVar[int]
    WITH_STATE_FIELD_NUMBER: _ClassVar[int]
    organisation: str
    page: PageRequest
    with_state: bool
    def __init__(self, organisation: _Optional[str] = ..., page: _Optional[_Union[PageRequest, _Mapping]] = ..., with_state: _Optional[bool] = ...) -> None: ...

class ListArtifactsResponse(_message.Message):
    __slots__ = ("artifacts", "next_page_token")
    ARTIFACTS_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    artifacts: _containers.RepeatedCompositeFieldContainer[Artifact]
    next_page_token: str
    def __init__(self, artifacts: _Optional[_Iterable[_Union[Artifact, _Mapping]]] = ..., next_page_token: _Optional[str] = ...) -> None: ...

class ListFactsRequest(_message.Message):
    __slots__ = ("organisation", "page", "artifact")
    ORGANISATION_FIELD_NUMBER: _ClassVar[int]
    PAGE_FIELD_NUMBER: _ClassVar[int]
    ARTIFACT_FIELD_NUMBER: _ClassVar[int]
    organisation: str
    page: PageRequest
    artifact: str
    def __init__(self, organisation: _Optional[str] = ..., page: _Optional[_Union[PageRequest, _Mapping]] = ..., artifact: _Optional[str] = ...) -> None: ...

class ListFactsResponse(_message.Message):
    __slots__ = ("facts", "next_page_token")
    FACTS_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    facts: _containers.RepeatedCompositeFieldContainer[Fact]
    next_page_token: str
    def __init__(self, facts: _Optional[_Iterable[_Union[Fact, _Mapping]]] = ..., next_page_token: _Optional[str] = ...) -> None: ...

class ListInstancesRequest(_message.Message):
    __slots__ = ("organisation", "page", "artifact", "agent")
    ORGANISATION_FIELD_NUMBER: _ClassVar[int]
    PAGE_FIELD_NUMBER: _ClassVar[int]
    ARTIFACT_FIELD_NUMBER: _ClassVar[int]
    AGENT_FIELD_NUMBER: _ClassVar[int]
    organisation: str
    page: PageRequest
    artifact: str
    agent: str
    def __init__(self, organisation: _Optional[str] = ..., page: _Optional[_Union[PageRequest, _Mapping]] = ..., artifact: _Optional[str] = ..., agent: _Optional[str] = ...) -> None: ...

class ListInstancesResponse(_message.Message):
    __slots__ = ("instances", "next_page_token")
    INSTANCES_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    instances: _containers.RepeatedCompositeFieldContainer[Instance]
    next_page_token: str
    def __init__(self, instances: _Optional[_Iterable[_Union[Instance, _Mapping]]] = ..., next_page_token: _Optional[str] = ...) -> None: ...

class QueryRequest(_message.Message):
    __slots__ = ("organisation", "artifact", "formula", "max_answers")
    ORGANISATION_FIELD_NUMBER: _ClassVar[int]
    ARTIFACT_FIELD_NUMBER: _ClassVar[int]
    FORMULA_FIELD_NUMBER: _ClassVar[int]
    MAX_ANSWERS_FIELD_NUMBER: _ClassVar[int]
    organisation: str
    artifact: str
    formula: str
    max_answers: int
    def __init__(self, organisation: _Optional[str] = ..., artifact: _Optional[str] = ..., formula: _Optional[str] = ..., max_answers: _Optional[int] = ...) -> None: ...

class QueryResponse(_message.Message):
    __slots__ = ("answers", "truncated")
    ANSWERS_FIELD_NUMBER: _ClassVar[int]
    TRUNCATED_FIELD_NUMBER: _ClassVar[int]
    answers: _containers.RepeatedCompositeFieldContainer[Answer]
    truncated: bool
    def __init__(self, answers: _Optional[_Iterable[_Union[Answer, _Mapping]]] = ..., truncated: _Optional[bool] = ...) -> None: ...

class ReadProgramRequest(_message.Message):
    __slots__ = ("organisation", "artifact")
    ORGANISATION_FIELD_NUMBER: _ClassVar[int]
    ARTIFACT_FIELD_NUMBER: _ClassVar[int]
    organisation: str
    artifact: str
    def __init__(self, organisation: _Optional[str] = ..., artifact: _Optional[str] = ...) -> None: ...

class ReadProgramResponse(_message.Message):
    __slots__ = ("text",)
    TEXT_FIELD_NUMBER: _ClassVar[int]
    text: str
    def __init__(self, text: _Optional[str] = ...) -> None: ...

class SetOwnerRequest(_message.Message):
    __slots__ = ("organisation", "options", "artifact", "owner")
    ORGANISATION_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    ARTIFACT_FIELD_NUMBER: _ClassVar[int]
    OWNER_FIELD_NUMBER: _ClassVar[int]
    organisation: str
    options: RequestOptions
    artifact: str
    owner: str
    def __init__(self, organisation: _Optional[str] = ..., options: _Optional[_Union[RequestOptions, _Mapping]] = ..., artifact: _Optional[str] = ..., owner: _Optional[str] = ...) -> None: ...

class SetOwnerResponse(_message.Message):
    __slots__ = ("transaction",)
    TRANSACTION_FIELD_NUMBER: _ClassVar[int]
    transaction: Transaction
    def __init__(self, transaction: _Optional[_Union[Transaction, _Mapping]] = ...) -> None: ...

class DestroyRequest(_message.Message):
    __slots__ = ("organisation", "options", "artifact")
    ORGANISATION_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    ARTIFACT_FIELD_NUMBER: _ClassVar[int]
    organisation: str
    options: RequestOptions
    artifact: str
    def __init__(self, organisation: _Optional[str] = ..., options: _Optional[_Union[RequestOptions, _Mapping]] = ..., artifact: _Optional[str] = ...) -> None: ...

class DestroyResponse(_message.Message):
    __slots__ = ("transaction",)
    TRANSACTION_FIELD_NUMBER: _ClassVar[int]
    transaction: Transaction
    def __init__(self, transaction: _Optional[_Union[Transaction, _Mapping]] = ...) -> None: ...

class SetCardinalityRequest(_message.Message):
    __slots__ = ("organisation", "options", "artifact", "role", "subgroup", "mission", "cardinality")
    ORGANISATION_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    ARTIFACT_FIELD_NUMBER: _ClassVar[int]
    ROLE_FIELD_NUMBER: _ClassVar[int]
    SUBGROUP_FIELD_NUMBER: _ClassVar[int]
    MISSION_FIELD_NUMBER: _ClassVar[int]
    CARDINALITY_FIELD_NUMBER: _ClassVar[int]
    organisation: str
    options: RequestOptions
    artifact: str
    role: str
    subgroup: str
    mission: str
    cardinality: Cardinality
    def __init__(self, organisation: _Optional[str] = ..., options: _Optional[_Union[RequestOptions, _Mapping]] = ..., artifact: _Optional[str] = ..., role: _Optional[str] = ..., subgroup: _Optional[str] = ..., mission: _Optional[str] = ..., cardinality: _Optional[_Union[Cardinality, _Mapping]] = ...) -> None: ...

class SetCardinalityResponse(_message.Message):
    __slots__ = ("transaction",)
    TRANSACTION_FIELD_NUMBER: _ClassVar[int]
    transaction: Transaction
    def __init__(self, transaction: _Optional[_Union[Transaction, _Mapping]] = ...) -> None: ...

class Node(_message.Message):
    __slots__ = ("name", "url", "leaving", "artifact_count")
    NAME_FIELD_NUMBER: _ClassVar[int]
    URL_FIELD_NUMBER: _ClassVar[int]
    LEAVING_FIELD_NUMBER: _ClassVar[int]
    ARTIFACT_COUNT_FIELD_NUMBER: _ClassVar[int]
    name: str
    url: str
    leaving: bool
    artifact_count: int
    def __init__(self, name: _Optional[str] = ..., url: _Optional[str] = ..., leaving: _Optional[bool] = ..., artifact_count: _Optional[int] = ...) -> None: ...

class Placement(_message.Message):
    __slots__ = ("artifact", "node", "pinned_to")
    ARTIFACT_FIELD_NUMBER: _ClassVar[int]
    NODE_FIELD_NUMBER: _ClassVar[int]
    PINNED_TO_FIELD_NUMBER: _ClassVar[int]
    artifact: str
    node: str
    pinned_to: str
    def __init__(self, artifact: _Optional[str] = ..., node: _Optional[str] = ..., pinned_to: _Optional[str] = ...) -> None: ...

class ListNodesRequest(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class ListNodesResponse(_message.Message):
    __slots__ = ("nodes",)
    NODES_FIELD_NUMBER: _ClassVar[int]
    nodes: _containers.RepeatedCompositeFieldContainer[Node]
    def __init__(self, nodes: _Optional[_Iterable[_Union[Node, _Mapping]]] = ...) -> None: ...

class ListPlacementsRequest(_message.Message):
    __slots__ = ("organisation", "page")
    ORGANISATION_FIELD_NUMBER: _ClassVar[int]
    PAGE_FIELD_NUMBER: _ClassVar[int]
    organisation: str
    page: PageRequest
    def __init__(self, organisation: _Optional[str] = ..., page: _Optional[_Union[PageRequest, _Mapping]] = ...) -> None: ...

class ListPlacementsResponse(_message.Message):
    __slots__ = ("placements", "next_page_token")
    PLACEMENTS_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    placements: _containers.RepeatedCompositeFieldContainer[Placement]
    next_page_token: str
    def __init__(self, placements: _Optional[_Iterable[_Union[Placement, _Mapping]]] = ..., next_page_token: _Optional[str] = ...) -> None: ...

class PlaceArtifactRequest(_message.Message):
    __slots__ = ("organisation", "options", "artifact", "node", "pin")
    ORGANISATION_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    ARTIFACT_FIELD_NUMBER: _ClassVar[int]
    NODE_FIELD_NUMBER: _ClassVar[int]
    PIN_FIELD_NUMBER: _ClassVar[int]
    organisation: str
    options: RequestOptions
    artifact: str
    node: str
    pin: bool
    def __init__(self, organisation: _Optional[str] = ..., options: _Optional[_Union[RequestOptions, _Mapping]] = ..., artifact: _Optional[str] = ..., node: _Optional[str] = ..., pin: _Optional[bool] = ...) -> None: ...

class PlaceArtifactResponse(_message.Message):
    __slots__ = ("placement",)
    PLACEMENT_FIELD_NUMBER: _ClassVar[int]
    placement: Placement
    def __init__(self, placement: _Optional[_Union[Placement, _Mapping]] = ...) -> None: ...

class RequestOptions(_message.Message):
    __slots__ = ("request_id", "dry_run", "acting_for", "omit_changes")
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    DRY_RUN_FIELD_NUMBER: _ClassVar[int]
    ACTING_FOR_FIELD_NUMBER: _ClassVar[int]
    OMIT_CHANGES_FIELD_NUMBER: _ClassVar[int]
    request_id: str
    dry_run: bool
    acting_for: str
    omit_changes: bool
    def __init__(self, request_id: _Optional[str] = ..., dry_run: _Optional[bool] = ..., acting_for: _Optional[str] = ..., omit_changes: _Optional[bool] = ...) -> None: ...

class PageRequest(_message.Message):
    __slots__ = ("size", "token")
    SIZE_FIELD_NUMBER: _ClassVar[int]
    TOKEN_FIELD_NUMBER: _ClassVar[int]
    size: int
    token: str
    def __init__(self, size: _Optional[int] = ..., token: _Optional[str] = ...) -> None: ...

class Cardinality(_message.Message):
    __slots__ = ("min", "max")
    MIN_FIELD_NUMBER: _ClassVar[int]
    MAX_FIELD_NUMBER: _ClassVar[int]
    min: int
    max: int
    def __init__(self, min: _Optional[int] = ..., max: _Optional[int] = ...) -> None: ...

class Writers(_message.Message):
    __slots__ = ("anyone", "agents")
    ANYONE_FIELD_NUMBER: _ClassVar[int]
    AGENTS_FIELD_NUMBER: _ClassVar[int]
    anyone: bool
    agents: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, anyone: _Optional[bool] = ..., agents: _Optional[_Iterable[str]] = ...) -> None: ...

class Program(_message.Message):
    __slots__ = ("name", "text")
    NAME_FIELD_NUMBER: _ClassVar[int]
    TEXT_FIELD_NUMBER: _ClassVar[int]
    name: str
    text: str
    def __init__(self, name: _Optional[str] = ..., text: _Optional[str] = ...) -> None: ...

class ErrorDetail(_message.Message):
    __slots__ = ("name", "reason", "message", "refusal", "problems", "cursor", "truncated")
    NAME_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    MESSAGE_FIELD_NUMBER: _ClassVar[int]
    REFUSAL_FIELD_NUMBER: _ClassVar[int]
    PROBLEMS_FIELD_NUMBER: _ClassVar[int]
    CURSOR_FIELD_NUMBER: _ClassVar[int]
    TRUNCATED_FIELD_NUMBER: _ClassVar[int]
    name: str
    reason: str
    message: str
    refusal: Refusal
    problems: _containers.RepeatedCompositeFieldContainer[Problem]
    cursor: str
    truncated: bool
    def __init__(self, name: _Optional[str] = ..., reason: _Optional[str] = ..., message: _Optional[str] = ..., refusal: _Optional[_Union[Refusal, _Mapping]] = ..., problems: _Optional[_Iterable[_Union[Problem, _Mapping]]] = ..., cursor: _Optional[str] = ..., truncated: _Optional[bool] = ...) -> None: ...

class Refusal(_message.Message):
    __slots__ = ("norm", "reason", "artifact", "message")
    NORM_FIELD_NUMBER: _ClassVar[int]
    REASON_FIELD_NUMBER: _ClassVar[int]
    ARTIFACT_FIELD_NUMBER: _ClassVar[int]
    MESSAGE_FIELD_NUMBER: _ClassVar[int]
    norm: str
    reason: str
    artifact: str
    message: str
    def __init__(self, norm: _Optional[str] = ..., reason: _Optional[str] = ..., artifact: _Optional[str] = ..., message: _Optional[str] = ...) -> None: ...

class Problem(_message.Message):
    __slots__ = ("severity", "file", "line", "column", "length", "message", "hint", "source_line", "source_column")
    SEVERITY_FIELD_NUMBER: _ClassVar[int]
    FILE_FIELD_NUMBER: _ClassVar[int]
    LINE_FIELD_NUMBER: _ClassVar[int]
    COLUMN_FIELD_NUMBER: _ClassVar[int]
    LENGTH_FIELD_NUMBER: _ClassVar[int]
    MESSAGE_FIELD_NUMBER: _ClassVar[int]
    HINT_FIELD_NUMBER: _ClassVar[int]
    SOURCE_LINE_FIELD_NUMBER: _ClassVar[int]
    SOURCE_COLUMN_FIELD_NUMBER: _ClassVar[int]
    severity: Severity
    file: str
    line: int
    column: int
    length: int
    message: str
    hint: str
    source_line: str
    source_column: int
    def __init__(self, severity: _Optional[_Union[Severity, str]] = ..., file: _Optional[str] = ..., line: _Optional[int] = ..., column: _Optional[int] = ..., length: _Optional[int] = ..., message: _Optional[str] = ..., hint: _Optional[str] = ..., source_line: _Optional[str] = ..., source_column: _Optional[int] = ...) -> None: ...

class Fact(_message.Message):
    __slots__ = ("term", "play", "subgroup", "responsible", "well_formed", "committed", "done", "enabled", "satisfied", "failed", "released", "argument", "raised", "account", "violation", "sanction", "norm_instance")
    class Play(_message.Message):
        __slots__ = ("agent", "role", "group")
        AGENT_FIELD_NUMBER: _ClassVar[int]
        ROLE_FIELD_NUMBER: _ClassVar[int]
        GROUP_FIELD_NUMBER: _ClassVar[int]
        agent: str
        role: str
        group: str
        def __init__(self, agent: _Optional[str] = ..., role: _Optional[str] = ..., group: _Optional[str] = ...) -> None: ...
    class Subgroup(_message.Message):
        __slots__ = ("child", "parent")
        CHILD_FIELD_NUMBER: _ClassVar[int]
        PARENT_FIELD_NUMBER: _ClassVar[int]
        child: str
        parent: str
        def __init__(self, child: _Optional[str] = ..., parent: _Optional[str] = ...) -> None: ...
    class Responsible(_message.Message):
        __slots__ = ("group", "scheme")
        GROUP_FIELD_NUMBER: _ClassVar[int]
        SCHEME_FIELD_NUMBER: _ClassVar[int]
        group: str
        scheme: str
        def __init__(self, group: _Optional[str] = ..., scheme: _Optional[str] = ...) -> None: ...
    class WellFormed(_message.Message):
        __slots__ = ("artifact",)
        ARTIFACT_FIELD_NUMBER: _ClassVar[int]
        artifact: str
        def __init__(self, artifact: _Optional[str] = ...) -> None: ...
    class Committed(_message.Message):
        __slots__ = ("agent", "mission", "scheme")
        AGENT_FIELD_NUMBER: _ClassVar[int]
        MISSION_FIELD_NUMBER: _ClassVar[int]
        SCHEME_FIELD_NUMBER: _ClassVar[int]
        agent: str
        mission: str
        scheme: str
        def __init__(self, agent: _Optional[str] = ..., mission: _Optional[str] = ..., scheme: _Optional[str] = ...) -> None: ...
    class Done(_message.Message):
        __slots__ = ("scheme", "goal", "agent")
        SCHEME_FIELD_NUMBER: _ClassVar[int]
        GOAL_FIELD_NUMBER: _ClassVar[int]
        AGENT_FIELD_NUMBER: _ClassVar[int]
        scheme: str
        goal: str
        agent: str
        def __init__(self, scheme: _Optional[str] = ..., goal: _Optional[str] = ..., agent: _Optional[str] = ...) -> None: ...
    class Goal(_message.Message):
        __slots__ = ("scheme", "goal")
        SCHEME_FIELD_NUMBER: _ClassVar[int]
        GOAL_FIELD_NUMBER: _ClassVar[int]
        scheme: str
        goal: str
        def __init__(self, scheme: _Optional[str] = ..., goal: _Optional[str] = ...) -> None: ...
    class Argument(_message.Message):
        __slots__ = ("scheme", "goal", "name", "value")
        SCHEME_FIELD_NUMBER: _ClassVar[int]
        GOAL_FIELD_NUMBER: _ClassVar[int]
        NAME_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        scheme: str
        goal: str
        name: str
        value: str
        def __init__(self, scheme: _Optional[str] = ..., goal: _Optional[str] = ..., name: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    class Report(_message.Message):
        __slots__ = ("scheme", "report", "agent", "arguments")
        SCHEME_FIELD_NUMBER: _ClassVar[int]
        REPORT_FIELD_NUMBER: _ClassVar[int]
        AGENT_FIELD_NUMBER: _ClassVar[int]
        ARGUMENTS_FIELD_NUMBER: _ClassVar[int]
        scheme: str
        report: str
        agent: str
        arguments: _containers.RepeatedScalarFieldContainer[str]
        def __init__(self, scheme: _Optional[str] = ..., report: _Optional[str] = ..., agent: _Optional[str] = ..., arguments: _Optional[_Iterable[str]] = ...) -> None: ...
    class Violation(_message.Message):
        __slots__ = ("artifact", "constraint")
        ARTIFACT_FIELD_NUMBER: _ClassVar[int]
        CONSTRAINT_FIELD_NUMBER: _ClassVar[int]
        artifact: str
        constraint: str
        def __init__(self, artifact: _Optional[str] = ..., constraint: _Optional[str] = ...) -> None: ...
    class NormInstance(_message.Message):
        __slots__ = ("modality", "label", "aim", "deadline_condition")
        MODALITY_FIELD_NUMBER: _ClassVar[int]
        LABEL_FIELD_NUMBER: _ClassVar[int]
        AIM_FIELD_NUMBER: _ClassVar[int]
        DEADLINE_CONDITION_FIELD_NUMBER: _ClassVar[int]
        modality: Modality
        label: str
        aim: str
        deadline_condition: str
        def __init__(self, modality: _Optional[_Union[Modality, str]] = ..., label: _Optional[str] = ..., aim: _Optional[str] = ..., deadline_condition: _Optional[str] = ...) -> None: ...
    TERM_FIELD_NUMBER: _ClassVar[int]
    PLAY_FIELD_NUMBER: _ClassVar[int]
    SUBGROUP_FIELD_NUMBER: _ClassVar[int]
    RESPONSIBLE_FIELD_NUMBER: _ClassVar[int]
    WELL_FORMED_FIELD_NUMBER: _ClassVar[int]
    COMMITTED_FIELD_NUMBER: _ClassVar[int]
    DONE_FIELD_NUMBER: _ClassVar[int]
    ENABLED_FIELD_NUMBER: _ClassVar[int]
    SATISFIED_FIELD_NUMBER: _ClassVar[int]
    FAILED_FIELD_NUMBER: _ClassVar[int]
    RELEASED_FIELD_NUMBER: _ClassVar[int]
    ARGUMENT_FIELD_NUMBER: _ClassVar[int]
    RAISED_FIELD_NUMBER: _ClassVar[int]
    ACCOUNT_FIELD_NUMBER: _ClassVar[int]
    VIOLATION_FIELD_NUMBER: _ClassVar[int]
    SANCTION_FIELD_NUMBER: _ClassVar[int]
    NORM_INSTANCE_FIELD_NUMBER: _ClassVar[int]
    term: str
    play: Fact.Play
    subgroup: Fact.Subgroup
    responsible: Fact.Responsible
    well_formed: Fact.WellFormed
    committed: Fact.Committed
    done: Fact.Done
    enabled: Fact.Goal
    satisfied: Fact.Goal
    failed: Fact.Goal
    released: Fact.Goal
    argument: Fact.Argument
    raised: Fact.Report
    account: Fact.Report
    violation: Fact.Violation
    sanction: Sanction
    norm_instance: Fact.NormInstance
    def __init__(self, term: _Optional[str] = ..., play: _Optional[_Union[Fact.Play, _Mapping]] = ..., subgroup: _Optional[_Union[Fact.Subgroup, _Mapping]] = ..., responsible: _Optional[_Union[Fact.Responsible, _Mapping]] = ..., well_formed: _Optional[_Union[Fact.WellFormed, _Mapping]] = ..., committed: _Optional[_Union[Fact.Committed, _Mapping]] = ..., done: _Optional[_Union[Fact.Done, _Mapping]] = ..., enabled: _Optional[_Union[Fact.Goal, _Mapping]] = ..., satisfied: _Optional[_Union[Fact.Goal, _Mapping]] = ..., failed: _Optional[_Union[Fact.Goal, _Mapping]] = ..., released: _Optional[_Union[Fact.Goal, _Mapping]] = ..., argument: _Optional[_Union[Fact.Argument, _Mapping]] = ..., raised: _Optional[_Union[Fact.Report, _Mapping]] = ..., account: _Optional[_Union[Fact.Report, _Mapping]] = ..., violation: _Optional[_Union[Fact.Violation, _Mapping]] = ..., sanction: _Optional[_Union[Sanction, _Mapping]] = ..., norm_instance: _Optional[_Union[Fact.NormInstance, _Mapping]] = ...) -> None: ...

class Sanction(_message.Message):
    __slots__ = ("agent", "addressee", "what")
    AGENT_FIELD_NUMBER: _ClassVar[int]
    ADDRESSEE_FIELD_NUMBER: _ClassVar[int]
    WHAT_FIELD_NUMBER: _ClassVar[int]
    agent: str
    addressee: str
    what: str
    def __init__(self, agent: _Optional[str] = ..., addressee: _Optional[str] = ..., what: _Optional[str] = ...) -> None: ...

class CreateGroupRequest(_message.Message):
    __slots__ = ("organisation", "options", "group", "type")
    ORGANISATION_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    GROUP_FIELD_NUMBER: _ClassVar[int]
    TYPE_FIELD_NUMBER: _ClassVar[int]
    organisation: str
    options: RequestOptions
    group: str
    type: str
    def __init__(self, organisation: _Optional[str] = ..., options: _Optional[_Union[RequestOptions, _Mapping]] = ..., group: _Optional[str] = ..., type: _Optional[str] = ...) -> None: ...

class CreateGroupResponse(_message.Message):
    __slots__ = ("transaction",)
    TRANSACTION_FIELD_NUMBER: _ClassVar[int]
    transaction: Transaction
    def __init__(self, transaction: _Optional[_Union[Transaction, _Mapping]] = ...) -> None: ...

class AdoptRoleRequest(_message.Message):
    __slots__ = ("organisation", "options", "group", "role")
    ORGANISATION_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    GROUP_FIELD_NUMBER: _ClassVar[int]
    ROLE_FIELD_NUMBER: _ClassVar[int]
    organisation: str
    options: RequestOptions
    group: str
    role: str
    def __init__(self, organisation: _Optional[str] = ..., options: _Optional[_Union[RequestOptions, _Mapping]] = ..., group: _Optional[str] = ..., role: _Optional[str] = ...) -> None: ...

class AdoptRoleResponse(_message.Message):
    __slots__ = ("transaction",)
    TRANSACTION_FIELD_NUMBER: _ClassVar[int]
    transaction: Transaction
    def __init__(self, transaction: _Optional[_Union[Transaction, _Mapping]] = ...) -> None: ...

class LeaveRoleRequest(_message.Message):
    __slots__ = ("organisation", "options", "group", "role")
    ORGANISATION_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    GROUP_FIELD_NUMBER: _ClassVar[int]
    ROLE_FIELD_NUMBER: _ClassVar[int]
    organisation: str
    options: RequestOptions
    group: str
    role: str
    def __init__(self, organisation: _Optional[str] = ..., options: _Optional[_Union[RequestOptions, _Mapping]] = ..., group: _Optional[str] = ..., role: _Optional[str] = ...) -> None: ...

class LeaveRoleResponse(_message.Message):
    __slots__ = ("transaction",)
    TRANSACTION_FIELD_NUMBER: _ClassVar[int]
    transaction: Transaction
    def __init__(self, transaction: _Optional[_Union[Transaction, _Mapping]] = ...) -> None: ...

class SetParentGroupRequest(_message.Message):
    __slots__ = ("organisation", "options", "group", "parent")
    ORGANISATION_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    GROUP_FIELD_NUMBER: _ClassVar[int]
    PARENT_FIELD_NUMBER: _ClassVar[int]
    organisation: str
    options: RequestOptions
    group: str
    parent: str
    def __init__(self, organisation: _Optional[str] = ..., options: _Optional[_Union[RequestOptions, _Mapping]] = ..., group: _Optional[str] = ..., parent: _Optional[str] = ...) -> None: ...

class SetParentGroupResponse(_message.Message):
    __slots__ = ("transaction",)
    TRANSACTION_FIELD_NUMBER: _ClassVar[int]
    transaction: Transaction
    def __init__(self, transaction: _Optional[_Union[Transaction, _Mapping]] = ...) -> None: ...

class AddSchemeRequest(_message.Message):
    __slots__ = ("organisation", "options", "group", "scheme")
    ORGANISATION_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    GROUP_FIELD_NUMBER: _ClassVar[int]
    SCHEME_FIELD_NUMBER: _ClassVar[int]
    organisation: str
    options: RequestOptions
    group: str
    scheme: str
    def __init__(self, organisation: _Optional[str] = ..., options: _Optional[_Union[RequestOptions, _Mapping]] = ..., group: _Optional[str] = ..., scheme: _Optional[str] = ...) -> None: ...

class AddSchemeResponse(_message.Message):
    __slots__ = ("transaction",)
    TRANSACTION_FIELD_NUMBER: _ClassVar[int]
    transaction: Transaction
    def __init__(self, transaction: _Optional[_Union[Transaction, _Mapping]] = ...) -> None: ...

class AddSchemeWhenFormedRequest(_message.Message):
    __slots__ = ("organisation", "options", "group", "scheme")
    ORGANISATION_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    GROUP_FIELD_NUMBER: _ClassVar[int]
    SCHEME_FIELD_NUMBER: _ClassVar[int]
    organisation: str
    options: RequestOptions
    group: str
    scheme: str
    def __init__(self, organisation: _Optional[str] = ..., options: _Optional[_Union[RequestOptions, _Mapping]] = ..., group: _Optional[str] = ..., scheme: _Optional[str] = ...) -> None: ...

class AddSchemeWhenFormedResponse(_message.Message):
    __slots__ = ("transaction",)
    TRANSACTION_FIELD_NUMBER: _ClassVar[int]
    transaction: Transaction
    def __init__(self, transaction: _Optional[_Union[Transaction, _Mapping]] = ...) -> None: ...

class RemoveSchemeRequest(_message.Message):
    __slots__ = ("organisation", "options", "group", "scheme")
    ORGANISATION_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    GROUP_FIELD_NUMBER: _ClassVar[int]
    SCHEME_FIELD_NUMBER: _ClassVar[int]
    organisation: str
    options: RequestOptions
    group: str
    scheme: str
    def __init__(self, organisation: _Optional[str] = ..., options: _Optional[_Union[RequestOptions, _Mapping]] = ..., group: _Optional[str] = ..., scheme: _Optional[str] = ...) -> None: ...

class RemoveSchemeResponse(_message.Message):
    __slots__ = ("transaction",)
    TRANSACTION_FIELD_NUMBER: _ClassVar[int]
    transaction: Transaction
    def __init__(self, transaction: _Optional[_Union[Transaction, _Mapping]] = ...) -> None: ...

class AddRoleRequest(_message.Message):
    __slots__ = ("organisation", "options", "group", "role", "cardinality")
    ORGANISATION_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    GROUP_FIELD_NUMBER: _ClassVar[int]
    ROLE_FIELD_NUMBER: _ClassVar[int]
    CARDINALITY_FIELD_NUMBER: _ClassVar[int]
    organisation: str
    options: RequestOptions
    group: str
    role: str
    cardinality: Cardinality
    def __init__(self, organisation: _Optional[str] = ..., options: _Optional[_Union[RequestOptions, _Mapping]] = ..., group: _Optional[str] = ..., role: _Optional[str] = ..., cardinality: _Optional[_Union[Cardinality, _Mapping]] = ...) -> None: ...

class AddRoleResponse(_message.Message):
    __slots__ = ("transaction",)
    TRANSACTION_FIELD_NUMBER: _ClassVar[int]
    transaction: Transaction
    def __init__(self, transaction: _Optional[_Union[Transaction, _Mapping]] = ...) -> None: ...

class Instance(_message.Message):
    __slots__ = ("artifact", "id", "norm", "modality", "agent", "addressee", "maintenance", "aim", "commit", "achieve", "deadline_time", "deadline_condition")
    class Commit(_message.Message):
        __slots__ = ("scheme", "mission")
        SCHEME_FIELD_NUMBER: _ClassVar[int]
        MISSION_FIELD_NUMBER: _ClassVar[int]
        scheme: str
        mission: str
        def __init__(self, scheme: _Optional[str] = ..., mission: _Optional[str] = ...) -> None: ...
    class Achieve(_message.Message):
        __slots__ = ("scheme", "goal")
        SCHEME_FIELD_NUMBER: _ClassVar[int]
        GOAL_FIELD_NUMBER: _ClassVar[int]
        scheme: str
        goal: str
        def __init__(self, scheme: _Optional[str] = ..., goal: _Optional[str] = ...) -> None: ...
    ARTIFACT_FIELD_NUMBER: _ClassVar[int]
    ID_FIELD_NUMBER: _ClassVar[int]
    NORM_FIELD_NUMBER: _ClassVar[int]
    MODALITY_FIELD_NUMBER: _ClassVar[int]
    AGENT_FIELD_NUMBER: _ClassVar[int]
    ADDRESSEE_FIELD_NUMBER: _ClassVar[int]
    MAINTENANCE_FIELD_NUMBER: _ClassVar[int]
    AIM_FIELD_NUMBER: _ClassVar[int]
    COMMIT_FIELD_NUMBER: _ClassVar[int]
    ACHIEVE_FIELD_NUMBER: _ClassVar[int]
    DEADLINE_TIME_FIELD_NUMBER: _ClassVar[int]
    DEADLINE_CONDITION_FIELD_NUMBER: _ClassVar[int]
    artifact: str
    id: int
    norm: str
    modality: Modality
    agent: str
    addressee: str
    maintenance: str
    aim: str
    commit: Instance.Commit
    achieve: Instance.Achieve
    deadline_time: _timestamp_pb2.Timestamp
    deadline_condition: str
    def __init__(self, artifact: _Optional[str] = ..., id: _Optional[int] = ..., norm: _Optional[str] = ..., modality: _Optional[_Union[Modality, str]] = ..., agent: _Optional[str] = ..., addressee: _Optional[str] = ..., maintenance: _Optional[str] = ..., aim: _Optional[str] = ..., commit: _Optional[_Union[Instance.Commit, _Mapping]] = ..., achieve: _Optional[_Union[Instance.Achieve, _Mapping]] = ..., deadline_time: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., deadline_condition: _Optional[str] = ...) -> None: ...

class CreateInstitutionRequest(_message.Message):
    __slots__ = ("organisation", "options", "institution", "program")
    ORGANISATION_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    INSTITUTION_FIELD_NUMBER: _ClassVar[int]
    PROGRAM_FIELD_NUMBER: _ClassVar[int]
    organisation: str
    options: RequestOptions
    institution: str
    program: Program
    def __init__(self, organisation: _Optional[str] = ..., options: _Optional[_Union[RequestOptions, _Mapping]] = ..., institution: _Optional[str] = ..., program: _Optional[_Union[Program, _Mapping]] = ...) -> None: ...

class CreateInstitutionResponse(_message.Message):
    __slots__ = ("transaction",)
    TRANSACTION_FIELD_NUMBER: _ClassVar[int]
    transaction: Transaction
    def __init__(self, transaction: _Optional[_Union[Transaction, _Mapping]] = ...) -> None: ...

class PerformRequest(_message.Message):
    __slots__ = ("organisation", "options", "institution", "action")
    ORGANISATION_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    INSTITUTION_FIELD_NUMBER: _ClassVar[int]
    ACTION_FIELD_NUMBER: _ClassVar[int]
    organisation: str
    options: RequestOptions
    institution: str
    action: str
    def __init__(self, organisation: _Optional[str] = ..., options: _Optional[_Union[RequestOptions, _Mapping]] = ..., institution: _Optional[str] = ..., action: _Optional[str] = ...) -> None: ...

class PerformResponse(_message.Message):
    __slots__ = ("transaction",)
    TRANSACTION_FIELD_NUMBER: _ClassVar[int]
    transaction: Transaction
    def __init__(self, transaction: _Optional[_Union[Transaction, _Mapping]] = ...) -> None: ...

class CreateNormsRequest(_message.Message):
    __slots__ = ("organisation", "options", "artifact", "program", "scope")
    ORGANISATION_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    ARTIFACT_FIELD_NUMBER: _ClassVar[int]
    PROGRAM_FIELD_NUMBER: _ClassVar[int]
    SCOPE_FIELD_NUMBER: _ClassVar[int]
    organisation: str
    options: RequestOptions
    artifact: str
    program: Program
    scope: str
    def __init__(self, organisation: _Optional[str] = ..., options: _Optional[_Union[RequestOptions, _Mapping]] = ..., artifact: _Optional[str] = ..., program: _Optional[_Union[Program, _Mapping]] = ..., scope: _Optional[str] = ...) -> None: ...

class CreateNormsResponse(_message.Message):
    __slots__ = ("transaction",)
    TRANSACTION_FIELD_NUMBER: _ClassVar[int]
    transaction: Transaction
    def __init__(self, transaction: _Optional[_Union[Transaction, _Mapping]] = ...) -> None: ...

class LoadNormsRequest(_message.Message):
    __slots__ = ("organisation", "options", "artifact", "program", "scope")
    ORGANISATION_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    ARTIFACT_FIELD_NUMBER: _ClassVar[int]
    PROGRAM_FIELD_NUMBER: _ClassVar[int]
    SCOPE_FIELD_NUMBER: _ClassVar[int]
    organisation: str
    options: RequestOptions
    artifact: str
    program: Program
    scope: str
    def __init__(self, organisation: _Optional[str] = ..., options: _Optional[_Union[RequestOptions, _Mapping]] = ..., artifact: _Optional[str] = ..., program: _Optional[_Union[Program, _Mapping]] = ..., scope: _Optional[str] = ...) -> None: ...

class LoadNormsResponse(_message.Message):
    __slots__ = ("transaction",)
    TRANSACTION_FIELD_NUMBER: _ClassVar[int]
    transaction: Transaction
    def __init__(self, transaction: _Optional[_Union[Transaction, _Mapping]] = ...) -> None: ...

class AddFactRequest(_message.Message):
    __slots__ = ("organisation", "options", "artifact", "fact")
    ORGANISATION_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    ARTIFACT_FIELD_NUMBER: _ClassVar[int]
    FACT_FIELD_NUMBER: _ClassVar[int]
    organisation: str
    options: RequestOptions
    artifact: str
    fact: str
    def __init__(self, organisation: _Optional[str] = ..., options: _Optional[_Union[RequestOptions, _Mapping]] = ..., artifact: _Optional[str] = ..., fact: _Optional[str] = ...) -> None: ...

class AddFactResponse(_message.Message):
    __slots__ = ("transaction",)
    TRANSACTION_FIELD_NUMBER: _ClassVar[int]
    transaction: Transaction
    def __init__(self, transaction: _Optional[_Union[Transaction, _Mapping]] = ...) -> None: ...

class RemoveFactRequest(_message.Message):
    __slots__ = ("organisation", "options", "artifact", "fact")
    ORGANISATION_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    ARTIFACT_FIELD_NUMBER: _ClassVar[int]
    FACT_FIELD_NUMBER: _ClassVar[int]
    organisation: str
    options: RequestOptions
    artifact: str
    fact: str
    def __init__(self, organisation: _Optional[str] = ..., options: _Optional[_Union[RequestOptions, _Mapping]] = ..., artifact: _Optional[str] = ..., fact: _Optional[str] = ...) -> None: ...

class RemoveFactResponse(_message.Message):
    __slots__ = ("transaction",)
    TRANSACTION_FIELD_NUMBER: _ClassVar[int]
    transaction: Transaction
    def __init__(self, transaction: _Optional[_Union[Transaction, _Mapping]] = ...) -> None: ...

class SetWritersRequest(_message.Message):
    __slots__ = ("organisation", "options", "artifact", "writers")
    ORGANISATION_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    ARTIFACT_FIELD_NUMBER: _ClassVar[int]
    WRITERS_FIELD_NUMBER: _ClassVar[int]
    organisation: str
    options: RequestOptions
    artifact: str
    writers: Writers
    def __init__(self, organisation: _Optional[str] = ..., options: _Optional[_Union[RequestOptions, _Mapping]] = ..., artifact: _Optional[str] = ..., writers: _Optional[_Union[Writers, _Mapping]] = ...) -> None: ...

class SetWritersResponse(_message.Message):
    __slots__ = ("transaction",)
    TRANSACTION_FIELD_NUMBER: _ClassVar[int]
    transaction: Transaction
    def __init__(self, transaction: _Optional[_Union[Transaction, _Mapping]] = ...) -> None: ...

class Organisation(_message.Message):
    __slots__ = ("id", "owner", "clock", "time", "create_time", "artifact_count", "specification", "cursor")
    ID_FIELD_NUMBER: _ClassVar[int]
    OWNER_FIELD_NUMBER: _ClassVar[int]
    CLOCK_FIELD_NUMBER: _ClassVar[int]
    TIME_FIELD_NUMBER: _ClassVar[int]
    CREATE_TIME_FIELD_NUMBER: _ClassVar[int]
    ARTIFACT_COUNT_FIELD_NUMBER: _ClassVar[int]
    SPECIFICATION_FIELD_NUMBER: _ClassVar[int]
    CURSOR_FIELD_NUMBER: _ClassVar[int]
    id: str
    owner: str
    clock: Clock
    time: _timestamp_pb2.Timestamp
    create_time: _timestamp_pb2.Timestamp
    artifact_count: int
    specification: str
    cursor: str
    def __init__(self, id: _Optional[str] = ..., owner: _Optional[str] = ..., clock: _Optional[_Union[Clock, str]] = ..., time: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., create_time: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., artifact_count: _Optional[int] = ..., specification: _Optional[str] = ..., cursor: _Optional[str] = ...) -> None: ...

class File(_message.Message):
    __slots__ = ("name", "content")
    NAME_FIELD_NUMBER: _ClassVar[int]
    CONTENT_FIELD_NUMBER: _ClassVar[int]
    name: str
    content: bytes
    def __init__(self, name: _Optional[str] = ..., content: _Optional[bytes] = ...) -> None: ...

class CreateOrganisationRequest(_message.Message):
    __slots__ = ("organisation", "options", "specification", "includes", "clock", "owner")
    ORGANISATION_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    SPECIFICATION_FIELD_NUMBER: _ClassVar[int]
    INCLUDES_FIELD_NUMBER: _ClassVar[int]
    CLOCK_FIELD_NUMBER: _ClassVar[int]
    OWNER_FIELD_NUMBER: _ClassVar[int]
    organisation: str
    options: RequestOptions
    specification: File
    includes: _containers.RepeatedCompositeFieldContainer[File]
    clock: Clock
    owner: str
    def __init__(self, organisation: _Optional[str] = ..., options: _Optional[_Union[RequestOptions, _Mapping]] = ..., specification: _Optional[_Union[File, _Mapping]] = ..., includes: _Optional[_Iterable[_Union[File, _Mapping]]] = ..., clock: _Optional[_Union[Clock, str]] = ..., owner: _Optional[str] = ...) -> None: ...

class CreateOrganisationResponse(_message.Message):
    __slots__ = ("organisation", "warnings")
    ORGANISATION_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    organisation: Organisation
    warnings: _containers.RepeatedCompositeFieldContainer[Problem]
    def __init__(self, organisation: _Optional[_Union[Organisation, _Mapping]] = ..., warnings: _Optional[_Iterable[_Union[Problem, _Mapping]]] = ...) -> None: ...

class GetOrganisationRequest(_message.Message):
    __slots__ = ("organisation",)
    ORGANISATION_FIELD_NUMBER: _ClassVar[int]
    organisation: str
    def __init__(self, organisation: _Optional[str] = ...) -> None: ...

class GetOrganisationResponse(_message.Message):
    __slots__ = ("organisation",)
    ORGANISATION_FIELD_NUMBER: _ClassVar[int]
    organisation: Organisation
    def __init__(self, organisation: _Optional[_Union[Organisation, _Mapping]] = ...) -> None: ...

class ListOrganisationsRequest(_message.Message):
    __slots__ = ("page",)
    PAGE_FIELD_NUMBER: _ClassVar[int]
    page: PageRequest
    def __init__(self, page: _Optional[_Union[PageRequest, _Mapping]] = ...) -> None: ...

class ListOrganisationsResponse(_message.Message):
    __slots__ = ("organisations", "next_page_token")
    ORGANISATIONS_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    organisations: _containers.RepeatedCompositeFieldContainer[Organisation]
    next_page_token: str
    def __init__(self, organisations: _Optional[_Iterable[_Union[Organisation, _Mapping]]] = ..., next_page_token: _Optional[str] = ...) -> None: ...

class DeleteOrganisationRequest(_message.Message):
    __slots__ = ("organisation", "options")
    ORGANISATION_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    organisation: str
    options: RequestOptions
    def __init__(self, organisation: _Optional[str] = ..., options: _Optional[_Union[RequestOptions, _Mapping]] = ...) -> None: ...

class DeleteOrganisationResponse(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class GetSpecificationRequest(_message.Message):
    __slots__ = ("organisation",)
    ORGANISATION_FIELD_NUMBER: _ClassVar[int]
    organisation: str
    def __init__(self, organisation: _Optional[str] = ...) -> None: ...

class GetSpecificationResponse(_message.Message):
    __slots__ = ("specification",)
    SPECIFICATION_FIELD_NUMBER: _ClassVar[int]
    specification: Specification
    def __init__(self, specification: _Optional[_Union[Specification, _Mapping]] = ...) -> None: ...

class ReadNoplRequest(_message.Message):
    __slots__ = ("organisation",)
    ORGANISATION_FIELD_NUMBER: _ClassVar[int]
    organisation: str
    def __init__(self, organisation: _Optional[str] = ...) -> None: ...

class ReadNoplResponse(_message.Message):
    __slots__ = ("text",)
    TEXT_FIELD_NUMBER: _ClassVar[int]
    text: str
    def __init__(self, text: _Optional[str] = ...) -> None: ...

class AdvanceClockRequest(_message.Message):
    __slots__ = ("organisation", "options", "duration")
    ORGANISATION_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    DURATION_FIELD_NUMBER: _ClassVar[int]
    organisation: str
    options: RequestOptions
    duration: _duration_pb2.Duration
    def __init__(self, organisation: _Optional[str] = ..., options: _Optional[_Union[RequestOptions, _Mapping]] = ..., duration: _Optional[_Union[datetime.timedelta, _duration_pb2.Duration, _Mapping]] = ...) -> None: ...

class AdvanceClockResponse(_message.Message):
    __slots__ = ("transaction",)
    TRANSACTION_FIELD_NUMBER: _ClassVar[int]
    transaction: Transaction
    def __init__(self, transaction: _Optional[_Union[Transaction, _Mapping]] = ...) -> None: ...

class LeaveOrganisationRequest(_message.Message):
    __slots__ = ("organisation", "options", "force")
    ORGANISATION_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    FORCE_FIELD_NUMBER: _ClassVar[int]
    organisation: str
    options: RequestOptions
    force: bool
    def __init__(self, organisation: _Optional[str] = ..., options: _Optional[_Union[RequestOptions, _Mapping]] = ..., force: _Optional[bool] = ...) -> None: ...

class LeaveOrganisationResponse(_message.Message):
    __slots__ = ("transaction",)
    TRANSACTION_FIELD_NUMBER: _ClassVar[int]
    transaction: Transaction
    def __init__(self, transaction: _Optional[_Union[Transaction, _Mapping]] = ...) -> None: ...

class WatchRequest(_message.Message):
    __slots__ = ("organisation", "artifacts", "agent", "cursor")
    ORGANISATION_FIELD_NUMBER: _ClassVar[int]
    ARTIFACTS_FIELD_NUMBER: _ClassVar[int]
    AGENT_FIELD_NUMBER: _ClassVar[int]
    CURSOR_FIELD_NUMBER: _ClassVar[int]
    organisation: str
    artifacts: _containers.RepeatedScalarFieldContainer[str]
    agent: str
    cursor: str
    def __init__(self, organisation: _Optional[str] = ..., artifacts: _Optional[_Iterable[str]] = ..., agent: _Optional[str] = ..., cursor: _Optional[str] = ...) -> None: ...

class WatchResponse(_message.Message):
    __slots__ = ("cursor", "snapshot", "live", "transaction", "refused", "continued")
    class Snapshot(_message.Message):
        __slots__ = ("changes",)
        CHANGES_FIELD_NUMBER: _ClassVar[int]
        changes: _containers.RepeatedCompositeFieldContainer[Change]
        def __init__(self, changes: _Optional[_Iterable[_Union[Change, _Mapping]]] = ...) -> None: ...
    class Live(_message.Message):
        __slots__ = ()
        def __init__(self) -> None: ...
    class Refused(_message.Message):
        __slots__ = ("agent", "operation", "refusal", "time")
        AGENT_FIELD_NUMBER: _ClassVar[int]
        OPERATION_FIELD_NUMBER: _ClassVar[int]
        REFUSAL_FIELD_NUMBER: _ClassVar[int]
        TIME_FIELD_NUMBER: _ClassVar[int]
        agent: str
        operation: str
        refusal: Refusal
        time: _timestamp_pb2.Timestamp
        def __init__(self, agent: _Optional[str] = ..., operation: _Optional[str] = ..., refusal: _Optional[_Union[Refusal, _Mapping]] = ..., time: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ...) -> None: ...
    CURSOR_FIELD_NUMBER: _ClassVar[int]
    SNAPSHOT_FIELD_NUMBER: _ClassVar[int]
    LIVE_FIELD_NUMBER: _ClassVar[int]
    TRANSACTION_FIELD_NUMBER: _ClassVar[int]
    REFUSED_FIELD_NUMBER: _ClassVar[int]
    CONTINUED_FIELD_NUMBER: _ClassVar[int]
    cursor: str
    snapshot: WatchResponse.Snapshot
    live: WatchResponse.Live
    transaction: Transaction
    refused: WatchResponse.Refused
    continued: bool
    def __init__(self, cursor: _Optional[str] = ..., snapshot: _Optional[_Union[WatchResponse.Snapshot, _Mapping]] = ..., live: _Optional[_Union[WatchResponse.Live, _Mapping]] = ..., transaction: _Optional[_Union[Transaction, _Mapping]] = ..., refused: _Optional[_Union[WatchResponse.Refused, _Mapping]] = ..., continued: _Optional[bool] = ...) -> None: ...

class ListHistoryRequest(_message.Message):
    __slots__ = ("organisation", "page", "agent", "artifact")
    ORGANISATION_FIELD_NUMBER: _ClassVar[int]
    PAGE_FIELD_NUMBER: _ClassVar[int]
    AGENT_FIELD_NUMBER: _ClassVar[int]
    ARTIFACT_FIELD_NUMBER: _ClassVar[int]
    organisation: str
    page: PageRequest
    agent: str
    artifact: str
    def __init__(self, organisation: _Optional[str] = ..., page: _Optional[_Union[PageRequest, _Mapping]] = ..., agent: _Optional[str] = ..., artifact: _Optional[str] = ...) -> None: ...

class ListHistoryResponse(_message.Message):
    __slots__ = ("transactions", "next_page_token")
    TRANSACTIONS_FIELD_NUMBER: _ClassVar[int]
    NEXT_PAGE_TOKEN_FIELD_NUMBER: _ClassVar[int]
    transactions: _containers.RepeatedCompositeFieldContainer[Transaction]
    next_page_token: str
    def __init__(self, transactions: _Optional[_Iterable[_Union[Transaction, _Mapping]]] = ..., next_page_token: _Optional[str] = ...) -> None: ...

class ExportOrganisationRequest(_message.Message):
    __slots__ = ("organisation",)
    ORGANISATION_FIELD_NUMBER: _ClassVar[int]
    organisation: str
    def __init__(self, organisation: _Optional[str] = ...) -> None: ...

class ExportOrganisationResponse(_message.Message):
    __slots__ = ("data",)
    DATA_FIELD_NUMBER: _ClassVar[int]
    data: bytes
    def __init__(self, data: _Optional[bytes] = ...) -> None: ...

class ImportOrganisationRequest(_message.Message):
    __slots__ = ("organisation", "options", "data")
    ORGANISATION_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    DATA_FIELD_NUMBER: _ClassVar[int]
    organisation: str
    options: RequestOptions
    data: bytes
    def __init__(self, organisation: _Optional[str] = ..., options: _Optional[_Union[RequestOptions, _Mapping]] = ..., data: _Optional[bytes] = ...) -> None: ...

class ImportOrganisationResponse(_message.Message):
    __slots__ = ("organisation",)
    ORGANISATION_FIELD_NUMBER: _ClassVar[int]
    organisation: Organisation
    def __init__(self, organisation: _Optional[_Union[Organisation, _Mapping]] = ...) -> None: ...

class ReorganiseRequest(_message.Message):
    __slots__ = ("organisation", "options", "continuity", "specification", "includes")
    ORGANISATION_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    CONTINUITY_FIELD_NUMBER: _ClassVar[int]
    SPECIFICATION_FIELD_NUMBER: _ClassVar[int]
    INCLUDES_FIELD_NUMBER: _ClassVar[int]
    organisation: str
    options: RequestOptions
    continuity: Continuity
    specification: File
    includes: _containers.RepeatedCompositeFieldContainer[File]
    def __init__(self, organisation: _Optional[str] = ..., options: _Optional[_Union[RequestOptions, _Mapping]] = ..., continuity: _Optional[_Union[Continuity, str]] = ..., specification: _Optional[_Union[File, _Mapping]] = ..., includes: _Optional[_Iterable[_Union[File, _Mapping]]] = ...) -> None: ...

class ReorganiseResponse(_message.Message):
    __slots__ = ("transaction", "warnings")
    TRANSACTION_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    transaction: Transaction
    warnings: _containers.RepeatedCompositeFieldContainer[Problem]
    def __init__(self, transaction: _Optional[_Union[Transaction, _Mapping]] = ..., warnings: _Optional[_Iterable[_Union[Problem, _Mapping]]] = ...) -> None: ...

class CreateSceneRequest(_message.Message):
    __slots__ = ("organisation", "options", "scene", "program")
    ORGANISATION_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    SCENE_FIELD_NUMBER: _ClassVar[int]
    PROGRAM_FIELD_NUMBER: _ClassVar[int]
    organisation: str
    options: RequestOptions
    scene: str
    program: Program
    def __init__(self, organisation: _Optional[str] = ..., options: _Optional[_Union[RequestOptions, _Mapping]] = ..., scene: _Optional[str] = ..., program: _Optional[_Union[Program, _Mapping]] = ...) -> None: ...

class CreateSceneResponse(_message.Message):
    __slots__ = ("transaction",)
    TRANSACTION_FIELD_NUMBER: _ClassVar[int]
    transaction: Transaction
    def __init__(self, transaction: _Optional[_Union[Transaction, _Mapping]] = ...) -> None: ...

class UtterRequest(_message.Message):
    __slots__ = ("organisation", "options", "scene", "illocution")
    ORGANISATION_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    SCENE_FIELD_NUMBER: _ClassVar[int]
    ILLOCUTION_FIELD_NUMBER: _ClassVar[int]
    organisation: str
    options: RequestOptions
    scene: str
    illocution: str
    def __init__(self, organisation: _Optional[str] = ..., options: _Optional[_Union[RequestOptions, _Mapping]] = ..., scene: _Optional[str] = ..., illocution: _Optional[str] = ...) -> None: ...

class UtterResponse(_message.Message):
    __slots__ = ("transaction",)
    TRANSACTION_FIELD_NUMBER: _ClassVar[int]
    transaction: Transaction
    def __init__(self, transaction: _Optional[_Union[Transaction, _Mapping]] = ...) -> None: ...

class CloseRoundRequest(_message.Message):
    __slots__ = ("organisation", "options", "scene")
    ORGANISATION_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    SCENE_FIELD_NUMBER: _ClassVar[int]
    organisation: str
    options: RequestOptions
    scene: str
    def __init__(self, organisation: _Optional[str] = ..., options: _Optional[_Union[RequestOptions, _Mapping]] = ..., scene: _Optional[str] = ...) -> None: ...

class CloseRoundResponse(_message.Message):
    __slots__ = ("transaction",)
    TRANSACTION_FIELD_NUMBER: _ClassVar[int]
    transaction: Transaction
    def __init__(self, transaction: _Optional[_Union[Transaction, _Mapping]] = ...) -> None: ...

class DiscardRoundRequest(_message.Message):
    __slots__ = ("organisation", "options", "scene")
    ORGANISATION_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    SCENE_FIELD_NUMBER: _ClassVar[int]
    organisation: str
    options: RequestOptions
    scene: str
    def __init__(self, organisation: _Optional[str] = ..., options: _Optional[_Union[RequestOptions, _Mapping]] = ..., scene: _Optional[str] = ...) -> None: ...

class DiscardRoundResponse(_message.Message):
    __slots__ = ("transaction",)
    TRANSACTION_FIELD_NUMBER: _ClassVar[int]
    transaction: Transaction
    def __init__(self, transaction: _Optional[_Union[Transaction, _Mapping]] = ...) -> None: ...

class CreateSchemeRequest(_message.Message):
    __slots__ = ("organisation", "options", "scheme", "type")
    ORGANISATION_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    SCHEME_FIELD_NUMBER: _ClassVar[int]
    TYPE_FIELD_NUMBER: _ClassVar[int]
    organisation: str
    options: RequestOptions
    scheme: str
    type: str
    def __init__(self, organisation: _Optional[str] = ..., options: _Optional[_Union[RequestOptions, _Mapping]] = ..., scheme: _Optional[str] = ..., type: _Optional[str] = ...) -> None: ...

class CreateSchemeResponse(_message.Message):
    __slots__ = ("transaction",)
    TRANSACTION_FIELD_NUMBER: _ClassVar[int]
    transaction: Transaction
    def __init__(self, transaction: _Optional[_Union[Transaction, _Mapping]] = ...) -> None: ...

class CommitMissionRequest(_message.Message):
    __slots__ = ("organisation", "options", "scheme", "mission")
    ORGANISATION_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    SCHEME_FIELD_NUMBER: _ClassVar[int]
    MISSION_FIELD_NUMBER: _ClassVar[int]
    organisation: str
    options: RequestOptions
    scheme: str
    mission: str
    def __init__(self, organisation: _Optional[str] = ..., options: _Optional[_Union[RequestOptions, _Mapping]] = ..., scheme: _Optional[str] = ..., mission: _Optional[str] = ...) -> None: ...

class CommitMissionResponse(_message.Message):
    __slots__ = ("transaction",)
    TRANSACTION_FIELD_NUMBER: _ClassVar[int]
    transaction: Transaction
    def __init__(self, transaction: _Optional[_Union[Transaction, _Mapping]] = ...) -> None: ...

class LeaveMissionRequest(_message.Message):
    __slots__ = ("organisation", "options", "scheme", "mission")
    ORGANISATION_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    SCHEME_FIELD_NUMBER: _ClassVar[int]
    MISSION_FIELD_NUMBER: _ClassVar[int]
    organisation: str
    options: RequestOptions
    scheme: str
    mission: str
    def __init__(self, organisation: _Optional[str] = ..., options: _Optional[_Union[RequestOptions, _Mapping]] = ..., scheme: _Optional[str] = ..., mission: _Optional[str] = ...) -> None: ...

class LeaveMissionResponse(_message.Message):
    __slots__ = ("transaction",)
    TRANSACTION_FIELD_NUMBER: _ClassVar[int]
    transaction: Transaction
    def __init__(self, transaction: _Optional[_Union[Transaction, _Mapping]] = ...) -> None: ...

class GoalAchievedRequest(_message.Message):
    __slots__ = ("organisation", "options", "scheme", "goal")
    ORGANISATION_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    SCHEME_FIELD_NUMBER: _ClassVar[int]
    GOAL_FIELD_NUMBER: _ClassVar[int]
    organisation: str
    options: RequestOptions
    scheme: str
    goal: str
    def __init__(self, organisation: _Optional[str] = ..., options: _Optional[_Union[RequestOptions, _Mapping]] = ..., scheme: _Optional[str] = ..., goal: _Optional[str] = ...) -> None: ...

class GoalAchievedResponse(_message.Message):
    __slots__ = ("transaction",)
    TRANSACTION_FIELD_NUMBER: _ClassVar[int]
    transaction: Transaction
    def __init__(self, transaction: _Optional[_Union[Transaction, _Mapping]] = ...) -> None: ...

class GoalFailedRequest(_message.Message):
    __slots__ = ("organisation", "options", "scheme", "goal")
    ORGANISATION_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    SCHEME_FIELD_NUMBER: _ClassVar[int]
    GOAL_FIELD_NUMBER: _ClassVar[int]
    organisation: str
    options: RequestOptions
    scheme: str
    goal: str
    def __init__(self, organisation: _Optional[str] = ..., options: _Optional[_Union[RequestOptions, _Mapping]] = ..., scheme: _Optional[str] = ..., goal: _Optional[str] = ...) -> None: ...

class GoalFailedResponse(_message.Message):
    __slots__ = ("transaction",)
    TRANSACTION_FIELD_NUMBER: _ClassVar[int]
    transaction: Transaction
    def __init__(self, transaction: _Optional[_Union[Transaction, _Mapping]] = ...) -> None: ...

class GoalReleasedRequest(_message.Message):
    __slots__ = ("organisation", "options", "scheme", "goal")
    ORGANISATION_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    SCHEME_FIELD_NUMBER: _ClassVar[int]
    GOAL_FIELD_NUMBER: _ClassVar[int]
    organisation: str
    options: RequestOptions
    scheme: str
    goal: str
    def __init__(self, organisation: _Optional[str] = ..., options: _Optional[_Union[RequestOptions, _Mapping]] = ..., scheme: _Optional[str] = ..., goal: _Optional[str] = ...) -> None: ...

class GoalReleasedResponse(_message.Message):
    __slots__ = ("transaction",)
    TRANSACTION_FIELD_NUMBER: _ClassVar[int]
    transaction: Transaction
    def __init__(self, transaction: _Optional[_Union[Transaction, _Mapping]] = ...) -> None: ...

class GoalSatisfiedRequest(_message.Message):
    __slots__ = ("organisation", "options", "scheme", "goal")
    ORGANISATION_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    SCHEME_FIELD_NUMBER: _ClassVar[int]
    GOAL_FIELD_NUMBER: _ClassVar[int]
    organisation: str
    options: RequestOptions
    scheme: str
    goal: str
    def __init__(self, organisation: _Optional[str] = ..., options: _Optional[_Union[RequestOptions, _Mapping]] = ..., scheme: _Optional[str] = ..., goal: _Optional[str] = ...) -> None: ...

class GoalSatisfiedResponse(_message.Message):
    __slots__ = ("transaction",)
    TRANSACTION_FIELD_NUMBER: _ClassVar[int]
    transaction: Transaction
    def __init__(self, transaction: _Optional[_Union[Transaction, _Mapping]] = ...) -> None: ...

class SetArgumentRequest(_message.Message):
    __slots__ = ("organisation", "options", "scheme", "goal", "name", "value")
    ORGANISATION_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    SCHEME_FIELD_NUMBER: _ClassVar[int]
    GOAL_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    VALUE_FIELD_NUMBER: _ClassVar[int]
    organisation: str
    options: RequestOptions
    scheme: str
    goal: str
    name: str
    value: str
    def __init__(self, organisation: _Optional[str] = ..., options: _Optional[_Union[RequestOptions, _Mapping]] = ..., scheme: _Optional[str] = ..., goal: _Optional[str] = ..., name: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...

class SetArgumentResponse(_message.Message):
    __slots__ = ("transaction",)
    TRANSACTION_FIELD_NUMBER: _ClassVar[int]
    transaction: Transaction
    def __init__(self, transaction: _Optional[_Union[Transaction, _Mapping]] = ...) -> None: ...

class ResetGoalRequest(_message.Message):
    __slots__ = ("organisation", "options", "scheme", "goal")
    ORGANISATION_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    SCHEME_FIELD_NUMBER: _ClassVar[int]
    GOAL_FIELD_NUMBER: _ClassVar[int]
    organisation: str
    options: RequestOptions
    scheme: str
    goal: str
    def __init__(self, organisation: _Optional[str] = ..., options: _Optional[_Union[RequestOptions, _Mapping]] = ..., scheme: _Optional[str] = ..., goal: _Optional[str] = ...) -> None: ...

class ResetGoalResponse(_message.Message):
    __slots__ = ("transaction",)
    TRANSACTION_FIELD_NUMBER: _ClassVar[int]
    transaction: Transaction
    def __init__(self, transaction: _Optional[_Union[Transaction, _Mapping]] = ...) -> None: ...

class RaiseExceptionRequest(_message.Message):
    __slots__ = ("organisation", "options", "scheme", "report", "arguments")
    ORGANISATION_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    SCHEME_FIELD_NUMBER: _ClassVar[int]
    REPORT_FIELD_NUMBER: _ClassVar[int]
    ARGUMENTS_FIELD_NUMBER: _ClassVar[int]
    organisation: str
    options: RequestOptions
    scheme: str
    report: str
    arguments: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, organisation: _Optional[str] = ..., options: _Optional[_Union[RequestOptions, _Mapping]] = ..., scheme: _Optional[str] = ..., report: _Optional[str] = ..., arguments: _Optional[_Iterable[str]] = ...) -> None: ...

class RaiseExceptionResponse(_message.Message):
    __slots__ = ("transaction",)
    TRANSACTION_FIELD_NUMBER: _ClassVar[int]
    transaction: Transaction
    def __init__(self, transaction: _Optional[_Union[Transaction, _Mapping]] = ...) -> None: ...

class GiveAccountRequest(_message.Message):
    __slots__ = ("organisation", "options", "scheme", "report", "arguments")
    ORGANISATION_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    SCHEME_FIELD_NUMBER: _ClassVar[int]
    REPORT_FIELD_NUMBER: _ClassVar[int]
    ARGUMENTS_FIELD_NUMBER: _ClassVar[int]
    organisation: str
    options: RequestOptions
    scheme: str
    report: str
    arguments: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, organisation: _Optional[str] = ..., options: _Optional[_Union[RequestOptions, _Mapping]] = ..., scheme: _Optional[str] = ..., report: _Optional[str] = ..., arguments: _Optional[_Iterable[str]] = ...) -> None: ...

class GiveAccountResponse(_message.Message):
    __slots__ = ("transaction",)
    TRANSACTION_FIELD_NUMBER: _ClassVar[int]
    transaction: Transaction
    def __init__(self, transaction: _Optional[_Union[Transaction, _Mapping]] = ...) -> None: ...

class AddMissionRequest(_message.Message):
    __slots__ = ("organisation", "options", "scheme", "mission", "goals", "roles")
    ORGANISATION_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    SCHEME_FIELD_NUMBER: _ClassVar[int]
    MISSION_FIELD_NUMBER: _ClassVar[int]
    GOALS_FIELD_NUMBER: _ClassVar[int]
    ROLES_FIELD_NUMBER: _ClassVar[int]
    organisation: str
    options: RequestOptions
    scheme: str
    mission: str
    goals: _containers.RepeatedScalarFieldContainer[str]
    roles: MissionRoles
    def __init__(self, organisation: _Optional[str] = ..., options: _Optional[_Union[RequestOptions, _Mapping]] = ..., scheme: _Optional[str] = ..., mission: _Optional[str] = ..., goals: _Optional[_Iterable[str]] = ..., roles: _Optional[_Union[MissionRoles, _Mapping]] = ...) -> None: ...

class AddMissionResponse(_message.Message):
    __slots__ = ("transaction",)
    TRANSACTION_FIELD_NUMBER: _ClassVar[int]
    transaction: Transaction
    def __init__(self, transaction: _Optional[_Union[Transaction, _Mapping]] = ...) -> None: ...

class MissionRoles(_message.Message):
    __slots__ = ("permitted", "obliged")
    PERMITTED_FIELD_NUMBER: _ClassVar[int]
    OBLIGED_FIELD_NUMBER: _ClassVar[int]
    permitted: _containers.RepeatedScalarFieldContainer[str]
    obliged: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, permitted: _Optional[_Iterable[str]] = ..., obliged: _Optional[_Iterable[str]] = ...) -> None: ...

class PingRequest(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class PingResponse(_message.Message):
    __slots__ = ()
    def __init__(self) -> None: ...

class Specification(_message.Message):
    __slots__ = ("id", "roles", "link_types", "groups", "schemes", "norms", "npl_norms", "constraints", "properties", "structural_properties", "functional_properties", "normative_properties")
    ID_FIELD_NUMBER: _ClassVar[int]
    ROLES_FIELD_NUMBER: _ClassVar[int]
    LINK_TYPES_FIELD_NUMBER: _ClassVar[int]
    GROUPS_FIELD_NUMBER: _ClassVar[int]
    SCHEMES_FIELD_NUMBER: _ClassVar[int]
    NORMS_FIELD_NUMBER: _ClassVar[int]
    NPL_NORMS_FIELD_NUMBER: _ClassVar[int]
    CONSTRAINTS_FIELD_NUMBER: _ClassVar[int]
    PROPERTIES_FIELD_NUMBER: _ClassVar[int]
    STRUCTURAL_PROPERTIES_FIELD_NUMBER: _ClassVar[int]
    FUNCTIONAL_PROPERTIES_FIELD_NUMBER: _ClassVar[int]
    NORMATIVE_PROPERTIES_FIELD_NUMBER: _ClassVar[int]
    id: str
    roles: _containers.RepeatedCompositeFieldContainer[RoleSpecification]
    link_types: _containers.RepeatedScalarFieldContainer[str]
    groups: _containers.RepeatedCompositeFieldContainer[GroupSpecification]
    schemes: _containers.RepeatedCompositeFieldContainer[SchemeSpecification]
    norms: _containers.RepeatedCompositeFieldContainer[NormSpecification]
    npl_norms: _containers.RepeatedScalarFieldContainer[str]
    constraints: _containers.RepeatedCompositeFieldContainer[ConstraintSpecification]
    properties: _containers.RepeatedCompositeFieldContainer[Property]
    structural_properties: _containers.RepeatedCompositeFieldContainer[Property]
    functional_properties: _containers.RepeatedCompositeFieldContainer[Property]
    normative_properties: _containers.RepeatedCompositeFieldContainer[Property]
    def __init__(self, id: _Optional[str] = ..., roles: _Optional[_Iterable[_Union[RoleSpecification, _Mapping]]] = ..., link_types: _Optional[_Iterable[str]] = ..., groups: _Optional[_Iterable[_Union[GroupSpecification, _Mapping]]] = ..., schemes: _Optional[_Iterable[_Union[SchemeSpecification, _Mapping]]] = ..., norms: _Optional[_Iterable[_Union[NormSpecification, _Mapping]]] = ..., npl_norms: _Optional[_Iterable[str]] = ..., constraints: _Optional[_Iterable[_Union[ConstraintSpecification, _Mapping]]] = ..., properties: _Optional[_Iterable[_Union[Property, _Mapping]]] = ..., structural_properties: _Optional[_Iterable[_Union[Property, _Mapping]]] = ..., functional_properties: _Optional[_Iterable[_Union[Property, _Mapping]]] = ..., normative_properties: _Optional[_Iterable[_Union[Property, _Mapping]]] = ...) -> None: ...

class Property(_message.Message):
    __slots__ = ("id", "value")
    ID_FIELD_NUMBER: _ClassVar[int]
    VALUE_FIELD_NUMBER: _ClassVar[int]
    id: str
    value: str
    def __init__(self, id: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...

class RoleSpecification(_message.Message):
    __slots__ = ("id", "extends", "properties")
    ID_FIELD_NUMBER: _ClassVar[int]
    EXTENDS_FIELD_NUMBER: _ClassVar[int]
    PROPERTIES_FIELD_NUMBER: _ClassVar[int]
    id: str
    extends: _containers.RepeatedScalarFieldContainer[str]
    properties: _containers.RepeatedCompositeFieldContainer[Property]
    def __init__(self, id: _Optional[str] = ..., extends: _Optional[_Iterable[str]] = ..., properties: _Optional[_Iterable[_Union[Property, _Mapping]]] = ...) -> None: ...

class GroupSpecification(_message.Message):
    __slots__ = ("id", "parent", "roles", "subgroups", "links", "compatibilities", "properties")
    class Member(_message.Message):
        __slots__ = ("id", "cardinality")
        ID_FIELD_NUMBER: _ClassVar[int]
        CARDINALITY_FIELD_NUMBER: _ClassVar[int]
        id: str
        cardinality: Cardinality
        def __init__(self, id: _Optional[str] = ..., cardinality: _Optional[_Union[Cardinality, _Mapping]] = ...) -> None: ...
    class Link(_message.Message):
        __slots__ = ("type", "relation")
        TYPE_FIELD_NUMBER: _ClassVar[int]
        RELATION_FIELD_NUMBER: _ClassVar[int]
        type: str
        relation: Relation
        def __init__(self, type: _Optional[str] = ..., relation: _Optional[_Union[Relation, _Mapping]] = ...) -> None: ...
    ID_FIELD_NUMBER: _ClassVar[int]
    PARENT_FIELD_NUMBER: _ClassVar[int]
    ROLES_FIELD_NUMBER: _ClassVar[int]
    SUBGROUPS_FIELD_NUMBER: _ClassVar[int]
    LINKS_FIELD_NUMBER: _ClassVar[int]
    COMPATIBILITIES_FIELD_NUMBER: _ClassVar[int]
    PROPERTIES_FIELD_NUMBER: _ClassVar[int]
    id: str
    parent: str
    roles: _containers.RepeatedCompositeFieldContainer[GroupSpecification.Member]
    subgroups: _containers.RepeatedCompositeFieldContainer[GroupSpecification.Member]
    links: _containers.RepeatedCompositeFieldContainer[GroupSpecification.Link]
    compatibilities: _containers.RepeatedCompositeFieldContainer[Relation]
    properties: _containers.RepeatedCompositeFieldContainer[Property]
    def __init__(self, id: _Optional[str] = ..., parent: _Optional[str] = ..., roles: _Optional[_Iterable[_Union[GroupSpecification.Member, _Mapping]]] = ..., subgroups: _Optional[_Iterable[_Union[GroupSpecification.Member, _Mapping]]] = ..., links: _Optional[_Iterable[_Union[GroupSpecification.Link, _Mapping]]] = ..., compatibilities: _Optional[_Iterable[_Union[Relation, _Mapping]]] = ..., properties: _Optional[_Iterable[_Union[Property, _Mapping]]] = ...) -> None: ...

class Relation(_message.Message):
    __slots__ = ("from_role", "to_role", "scope", "extends_subgroups", "bidirectional")
    FROM_ROLE_FIELD_NUMBER: _ClassVar[int]
    TO_ROLE_FIELD_NUMBER: _ClassVar[int]
    SCOPE_FIELD_NUMBER: _ClassVar[int]
    EXTENDS_SUBGROUPS_FIELD_NUMBER: _ClassVar[int]
    BIDIRECTIONAL_FIELD_NUMBER: _ClassVar[int]
    from_role: str
    to_role: str
    scope: RelationScope
    extends_subgroups: bool
    bidirectional: bool
    def __init__(self, from_role: _Optional[str] = ..., to_role: _Optional[str] = ..., scope: _Optional[_Union[RelationScope, str]] = ..., extends_subgroups: _Optional[bool] = ..., bidirectional: _Optional[bool] = ...) -> None: ...

class SchemeSpecification(_message.Message):
    __slots__ = ("id", "root_goal", "goals", "missions", "policies", "monitoring_scheme", "properties")
    ID_FIELD_NUMBER: _ClassVar[int]
    ROOT_GOAL_FIELD_NUMBER: _ClassVar[int]
    GOALS_FIELD_NUMBER: _ClassVar[int]
    MISSIONS_FIELD_NUMBER: _ClassVar[int]
    POLICIES_FIELD_NUMBER: _ClassVar[int]
    MONITORING_SCHEME_FIELD_NUMBER: _ClassVar[int]
    PROPERTIES_FIELD_NUMBER: _ClassVar[int]
    id: str
    root_goal: str
    goals: _containers.RepeatedCompositeFieldContainer[GoalSpecification]
    missions: _containers.RepeatedCompositeFieldContainer[MissionSpecification]
    policies: _containers.RepeatedCompositeFieldContainer[PolicySpecification]
    monitoring_scheme: str
    properties: _containers.RepeatedCompositeFieldContainer[Property]
    def __init__(self, id: _Optional[str] = ..., root_goal: _Optional[str] = ..., goals: _Optional[_Iterable[_Union[GoalSpecification, _Mapping]]] = ..., missions: _Optional[_Iterable[_Union[MissionSpecification, _Mapping]]] = ..., policies: _Optional[_Iterable[_Union[PolicySpecification, _Mapping]]] = ..., monitoring_scheme: _Optional[str] = ..., properties: _Optional[_Iterable[_Union[Property, _Mapping]]] = ...) -> None: ...

class GoalSpecification(_message.Message):
    __slots__ = ("id", "kind", "min", "time_to_fulfil", "description", "location", "arguments", "depends_on", "plan", "parent", "duty", "properties")
    class Argument(_message.Message):
        __slots__ = ("id", "default_value")
        ID_FIELD_NUMBER: _ClassVar[int]
        DEFAULT_VALUE_FIELD_NUMBER: _ClassVar[int]
        id: str
        default_value: str
        def __init__(self, id: _Optional[str] = ..., default_value: _Optional[str] = ...) -> None: ...
    class Plan(_message.Message):
        __slots__ = ("operator", "subgoals", "success_rate", "properties")
        OPERATOR_FIELD_NUMBER: _ClassVar[int]
        SUBGOALS_FIELD_NUMBER: _ClassVar[int]
        SUCCESS_RATE_FIELD_NUMBER: _ClassVar[int]
        PROPERTIES_FIELD_NUMBER: _ClassVar[int]
        operator: PlanOperator
        subgoals: _containers.RepeatedScalarFieldContainer[str]
        success_rate: float
        properties: _containers.RepeatedCompositeFieldContainer[Property]
        def __init__(self, operator: _Optional[_Union[PlanOperator, str]] = ..., subgoals: _Optional[_Iterable[str]] = ..., success_rate: _Optional[float] = ..., properties: _Optional[_Iterable[_Union[Property, _Mapping]]] = ...) -> None: ...
    class Duty(_message.Message):
        __slots__ = ("kind", "policy", "report", "condition")
        KIND_FIELD_NUMBER: _ClassVar[int]
        POLICY_FIELD_NUMBER: _ClassVar[int]
        REPORT_FIELD_NUMBER: _ClassVar[int]
        CONDITION_FIELD_NUMBER: _ClassVar[int]
        kind: DutyKind
        policy: str
        report: str
        condition: str
        def __init__(self, kind: _Optional[_Union[DutyKind, str]] = ..., policy: _Optional[str] = ..., report: _Optional[str] = ..., condition: _Optional[str] = ...) -> None: ...
    ID_FIELD_NUMBER: _ClassVar[int]
    KIND_FIELD_NUMBER: _ClassVar[int]
    MIN_FIELD_NUMBER: _ClassVar[int]
    TIME_TO_FULFIL_FIELD_NUMBER: _ClassVar[int]
    DESCRIPTION_FIELD_NUMBER: _ClassVar[int]
    LOCATION_FIELD_NUMBER: _ClassVar[int]
    ARGUMENTS_FIELD_NUMBER: _ClassVar[int]
    DEPENDS_ON_FIELD_NUMBER: _ClassVar[int]
    PLAN_FIELD_NUMBER: _ClassVar[int]
    PARENT_FIELD_NUMBER: _ClassVar[int]
    DUTY_FIELD_NUMBER: _ClassVar[int]
    PROPERTIES_FIELD_NUMBER: _ClassVar[int]
    id: str
    kind: GoalKind
    min: int
    time_to_fulfil: _duration_pb2.Duration
    description: str
    location: str
    arguments: _containers.RepeatedCompositeFieldContainer[GoalSpecification.Argument]
    depends_on: _containers.RepeatedScalarFieldContainer[str]
    plan: GoalSpecification.Plan
    parent: str
    duty: GoalSpecification.Duty
    properties: _containers.RepeatedCompositeFieldContainer[Property]
    def __init__(self, id: _Optional[str] = ..., kind: _Optional[_Union[GoalKind, str]] = ..., min: _Optional[int] = ..., time_to_fulfil: _Optional[_Union[datetime.timedelta, _duration_pb2.Duration, _Mapping]] = ..., description: _Optional[str] = ..., location: _Optional[str] = ..., arguments: _Optional[_Iterable[_Union[GoalSpecification.Argument, _Mapping]]] = ..., depends_on: _Optional[_Iterable[str]] = ..., plan: _Optional[_Union[GoalSpecification.Plan, _Mapping]] = ..., parent: _Optional[str] = ..., duty: _Optional[_Union[GoalSpecification.Duty, _Mapping]] = ..., properties: _Optional[_Iterable[_Union[Property, _Mapping]]] = ...) -> None: ...

class MissionSpecification(_message.Message):
    __slots__ = ("id", "cardinality", "goals", "preferred", "properties")
    ID_FIELD_NUMBER: _ClassVar[int]
    CARDINALITY_FIELD_NUMBER: _ClassVar[int]
    GOALS_FIELD_NUMBER: _ClassVar[int]
    PREFERRED_FIELD_NUMBER: _ClassVar[int]
    PROPERTIES_FIELD_NUMBER: _ClassVar[int]
    id: str
    cardinality: Cardinality
    goals: _containers.RepeatedScalarFieldContainer[str]
    preferred: _containers.RepeatedScalarFieldContainer[str]
    properties: _containers.RepeatedCompositeFieldContainer[Property]
    def __init__(self, id: _Optional[str] = ..., cardinality: _Optional[_Union[Cardinality, _Mapping]] = ..., goals: _Optional[_Iterable[str]] = ..., preferred: _Optional[_Iterable[str]] = ..., properties: _Optional[_Iterable[_Union[Property, _Mapping]]] = ...) -> None: ...

class PolicySpecification(_message.Message):
    __slots__ = ("id", "kind", "target", "condition", "reports", "properties")
    ID_FIELD_NUMBER: _ClassVar[int]
    KIND_FIELD_NUMBER: _ClassVar[int]
    TARGET_FIELD_NUMBER: _ClassVar[int]
    CONDITION_FIELD_NUMBER: _ClassVar[int]
    REPORTS_FIELD_NUMBER: _ClassVar[int]
    PROPERTIES_FIELD_NUMBER: _ClassVar[int]
    id: str
    kind: PolicyKind
    target: str
    condition: str
    reports: _containers.RepeatedCompositeFieldContainer[ReportSpecification]
    properties: _containers.RepeatedCompositeFieldContainer[Property]
    def __init__(self, id: _Optional[str] = ..., kind: _Optional[_Union[PolicyKind, str]] = ..., target: _Optional[str] = ..., condition: _Optional[str] = ..., reports: _Optional[_Iterable[_Union[ReportSpecification, _Mapping]]] = ..., properties: _Optional[_Iterable[_Union[Property, _Mapping]]] = ...) -> None: ...

class ReportSpecification(_message.Message):
    __slots__ = ("id", "arguments", "goals")
    class Argument(_message.Message):
        __slots__ = ("id", "arity")
        ID_FIELD_NUMBER: _ClassVar[int]
        ARITY_FIELD_NUMBER: _ClassVar[int]
        id: str
        arity: int
        def __init__(self, id: _Optional[str] = ..., arity: _Optional[int] = ...) -> None: ...
    ID_FIELD_NUMBER: _ClassVar[int]
    ARGUMENTS_FIELD_NUMBER: _ClassVar[int]
    GOALS_FIELD_NUMBER: _ClassVar[int]
    id: str
    arguments: _containers.RepeatedCompositeFieldContainer[ReportSpecification.Argument]
    goals: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, id: _Optional[str] = ..., arguments: _Optional[_Iterable[_Union[ReportSpecification.Argument, _Mapping]]] = ..., goals: _Optional[_Iterable[str]] = ...) -> None: ...

class NormSpecification(_message.Message):
    __slots__ = ("id", "modality", "role", "scheme", "mission", "time_constraint", "formula", "broken_constraint", "properties")
    ID_FIELD_NUMBER: _ClassVar[int]
    MODALITY_FIELD_NUMBER: _ClassVar[int]
    ROLE_FIELD_NUMBER: _ClassVar[int]
    SCHEME_FIELD_NUMBER: _ClassVar[int]
    MISSION_FIELD_NUMBER: _ClassVar[int]
    TIME_CONSTRAINT_FIELD_NUMBER: _ClassVar[int]
    FORMULA_FIELD_NUMBER: _ClassVar[int]
    BROKEN_CONSTRAINT_FIELD_NUMBER: _ClassVar[int]
    PROPERTIES_FIELD_NUMBER: _ClassVar[int]
    id: str
    modality: Modality
    role: str
    scheme: str
    mission: str
    time_constraint: _duration_pb2.Duration
    formula: str
    broken_constraint: str
    properties: _containers.RepeatedCompositeFieldContainer[Property]
    def __init__(self, id: _Optional[str] = ..., modality: _Optional[_Union[Modality, str]] = ..., role: _Optional[str] = ..., scheme: _Optional[str] = ..., mission: _Optional[str] = ..., time_constraint: _Optional[_Union[datetime.timedelta, _duration_pb2.Duration, _Mapping]] = ..., formula: _Optional[str] = ..., broken_constraint: _Optional[str] = ..., properties: _Optional[_Iterable[_Union[Property, _Mapping]]] = ...) -> None: ...

class ConstraintSpecification(_message.Message):
    __slots__ = ("id", "management")
    ID_FIELD_NUMBER: _ClassVar[int]
    MANAGEMENT_FIELD_NUMBER: _ClassVar[int]
    id: str
    management: Management
    def __init__(self, id: _Optional[str] = ..., management: _Optional[_Union[Management, str]] = ...) -> None: ...

class Artifact(_message.Message):
    __slots__ = ("id", "kind", "type", "owner", "group", "scheme", "norms", "institution", "scene")
    ID_FIELD_NUMBER: _ClassVar[int]
    KIND_FIELD_NUMBER: _ClassVar[int]
    TYPE_FIELD_NUMBER: _ClassVar[int]
    OWNER_FIELD_NUMBER: _ClassVar[int]
    GROUP_FIELD_NUMBER: _ClassVar[int]
    SCHEME_FIELD_NUMBER: _ClassVar[int]
    NORMS_FIELD_NUMBER: _ClassVar[int]
    INSTITUTION_FIELD_NUMBER: _ClassVar[int]
    SCENE_FIELD_NUMBER: _ClassVar[int]
    id: str
    kind: ArtifactKind
    type: str
    owner: str
    group: GroupState
    scheme: SchemeState
    norms: NormsState
    institution: InstitutionState
    scene: SceneState
    def __init__(self, id: _Optional[str] = ..., kind: _Optional[_Union[ArtifactKind, str]] = ..., type: _Optional[str] = ..., owner: _Optional[str] = ..., group: _Optional[_Union[GroupState, _Mapping]] = ..., scheme: _Optional[_Union[SchemeState, _Mapping]] = ..., norms: _Optional[_Union[NormsState, _Mapping]] = ..., institution: _Optional[_Union[InstitutionState, _Mapping]] = ..., scene: _Optional[_Union[SceneState, _Mapping]] = ...) -> None: ...

class GroupState(_message.Message):
    __slots__ = ("well_formed", "roles", "parent", "subgroups", "schemes", "pending_schemes", "violations")
    WELL_FORMED_FIELD_NUMBER: _ClassVar[int]
    ROLES_FIELD_NUMBER: _ClassVar[int]
    PARENT_FIELD_NUMBER: _ClassVar[int]
    SUBGROUPS_FIELD_NUMBER: _ClassVar[int]
    SCHEMES_FIELD_NUMBER: _ClassVar[int]
    PENDING_SCHEMES_FIELD_NUMBER: _ClassVar[int]
    VIOLATIONS_FIELD_NUMBER: _ClassVar[int]
    well_formed: bool
    roles: _containers.RepeatedCompositeFieldContainer[RoleState]
    parent: str
    subgroups: _containers.RepeatedCompositeFieldContainer[SubgroupState]
    schemes: _containers.RepeatedScalarFieldContainer[str]
    pending_schemes: _containers.RepeatedScalarFieldContainer[str]
    violations: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, well_formed: _Optional[bool] = ..., roles: _Optional[_Iterable[_Union[RoleState, _Mapping]]] = ..., parent: _Optional[str] = ..., subgroups: _Optional[_Iterable[_Union[SubgroupState, _Mapping]]] = ..., schemes: _Optional[_Iterable[str]] = ..., pending_schemes: _Optional[_Iterable[str]] = ..., violations: _Optional[_Iterable[str]] = ...) -> None: ...

class RoleState(_message.Message):
    __slots__ = ("id", "cardinality", "players")
    ID_FIELD_NUMBER: _ClassVar[int]
    CARDINALITY_FIELD_NUMBER: _ClassVar[int]
    PLAYERS_FIELD_NUMBER: _ClassVar[int]
    id: str
    cardinality: Cardinality
    players: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, id: _Optional[str] = ..., cardinality: _Optional[_Union[Cardinality, _Mapping]] = ..., players: _Optional[_Iterable[str]] = ...) -> None: ...

class SubgroupState(_message.Message):
    __slots__ = ("type", "cardinality", "groups")
    TYPE_FIELD_NUMBER: _ClassVar[int]
    CARDINALITY_FIELD_NUMBER: _ClassVar[int]
    GROUPS_FIELD_NUMBER: _ClassVar[int]
    type: str
    cardinality: Cardinality
    groups: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, type: _Optional[str] = ..., cardinality: _Optional[_Union[Cardinality, _Mapping]] = ..., groups: _Optional[_Iterable[str]] = ...) -> None: ...

class SchemeState(_message.Message):
    __slots__ = ("well_formed", "finished", "groups", "missions", "goals", "exceptions", "accounts", "violations")
    WELL_FORMED_FIELD_NUMBER: _ClassVar[int]
    FINISHED_FIELD_NUMBER: _ClassVar[int]
    GROUPS_FIELD_NUMBER: _ClassVar[int]
    MISSIONS_FIELD_NUMBER: _ClassVar[int]
    GOALS_FIELD_NUMBER: _ClassVar[int]
    EXCEPTIONS_FIELD_NUMBER: _ClassVar[int]
    ACCOUNTS_FIELD_NUMBER: _ClassVar[int]
    VIOLATIONS_FIELD_NUMBER: _ClassVar[int]
    well_formed: bool
    finished: bool
    groups: _containers.RepeatedScalarFieldContainer[str]
    missions: _containers.RepeatedCompositeFieldContainer[MissionState]
    goals: _containers.RepeatedCompositeFieldContainer[GoalState]
    exceptions: _containers.RepeatedCompositeFieldContainer[ReportState]
    accounts: _containers.RepeatedCompositeFieldContainer[ReportState]
    violations: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, well_formed: _Optional[bool] = ..., finished: _Optional[bool] = ..., groups: _Optional[_Iterable[str]] = ..., missions: _Optional[_Iterable[_Union[MissionState, _Mapping]]] = ..., goals: _Optional[_Iterable[_Union[GoalState, _Mapping]]] = ..., exceptions: _Optional[_Iterable[_Union[ReportState, _Mapping]]] = ..., accounts: _Optional[_Iterable[_Union[ReportState, _Mapping]]] = ..., violations: _Optional[_Iterable[str]] = ...) -> None: ...

class MissionState(_message.Message):
    __slots__ = ("id", "cardinality", "agents", "accomplished")
    ID_FIELD_NUMBER: _ClassVar[int]
    CARDINALITY_FIELD_NUMBER: _ClassVar[int]
    AGENTS_FIELD_NUMBER: _ClassVar[int]
    ACCOMPLISHED_FIELD_NUMBER: _ClassVar[int]
    id: str
    cardinality: Cardinality
    agents: _containers.RepeatedScalarFieldContainer[str]
    accomplished: bool
    def __init__(self, id: _Optional[str] = ..., cardinality: _Optional[_Union[Cardinality, _Mapping]] = ..., agents: _Optional[_Iterable[str]] = ..., accomplished: _Optional[bool] = ...) -> None: ...

class GoalState(_message.Message):
    __slots__ = ("id", "parent", "status", "done_by", "arguments")
    ID_FIELD_NUMBER: _ClassVar[int]
    PARENT_FIELD_NUMBER: _ClassVar[int]
    STATUS_FIELD_NUMBER: _ClassVar[int]
    DONE_BY_FIELD_NUMBER: _ClassVar[int]
    ARGUMENTS_FIELD_NUMBER: _ClassVar[int]
    id: str
    parent: str
    status: GoalStatus
    done_by: _containers.RepeatedScalarFieldContainer[str]
    arguments: _containers.RepeatedCompositeFieldContainer[Binding]
    def __init__(self, id: _Optional[str] = ..., parent: _Optional[str] = ..., status: _Optional[_Union[GoalStatus, str]] = ..., done_by: _Optional[_Iterable[str]] = ..., arguments: _Optional[_Iterable[_Union[Binding, _Mapping]]] = ...) -> None: ...

class Binding(_message.Message):
    __slots__ = ("name", "value")
    NAME_FIELD_NUMBER: _ClassVar[int]
    VALUE_FIELD_NUMBER: _ClassVar[int]
    name: str
    value: str
    def __init__(self, name: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...

class ReportState(_message.Message):
    __slots__ = ("id", "agent", "arguments")
    ID_FIELD_NUMBER: _ClassVar[int]
    AGENT_FIELD_NUMBER: _ClassVar[int]
    ARGUMENTS_FIELD_NUMBER: _ClassVar[int]
    id: str
    agent: str
    arguments: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, id: _Optional[str] = ..., agent: _Optional[str] = ..., arguments: _Optional[_Iterable[str]] = ...) -> None: ...

class NormsState(_message.Message):
    __slots__ = ("programs", "writers")
    PROGRAMS_FIELD_NUMBER: _ClassVar[int]
    WRITERS_FIELD_NUMBER: _ClassVar[int]
    programs: _containers.RepeatedScalarFieldContainer[str]
    writers: Writers
    def __init__(self, programs: _Optional[_Iterable[str]] = ..., writers: _Optional[_Union[Writers, _Mapping]] = ...) -> None: ...

class InstitutionState(_message.Message):
    __slots__ = ("program", "agent_count", "actions", "norms")
    PROGRAM_FIELD_NUMBER: _ClassVar[int]
    AGENT_COUNT_FIELD_NUMBER: _ClassVar[int]
    ACTIONS_FIELD_NUMBER: _ClassVar[int]
    NORMS_FIELD_NUMBER: _ClassVar[int]
    program: str
    agent_count: int
    actions: _containers.RepeatedScalarFieldContainer[str]
    norms: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, program: _Optional[str] = ..., agent_count: _Optional[int] = ..., actions: _Optional[_Iterable[str]] = ..., norms: _Optional[_Iterable[str]] = ...) -> None: ...

class SceneState(_message.Message):
    __slots__ = ("program", "round", "age", "round_length")
    PROGRAM_FIELD_NUMBER: _ClassVar[int]
    ROUND_FIELD_NUMBER: _ClassVar[int]
    AGE_FIELD_NUMBER: _ClassVar[int]
    ROUND_LENGTH_FIELD_NUMBER: _ClassVar[int]
    program: str
    round: int
    age: _duration_pb2.Duration
    round_length: _duration_pb2.Duration
    def __init__(self, program: _Optional[str] = ..., round: _Optional[int] = ..., age: _Optional[_Union[datetime.timedelta, _duration_pb2.Duration, _Mapping]] = ..., round_length: _Optional[_Union[datetime.timedelta, _duration_pb2.Duration, _Mapping]] = ...) -> None: ...

class Transaction(_message.Message):
    __slots__ = ("cursor", "time", "agent", "operation", "request_id", "changes", "omitted_changes", "failures", "artifact")
    CURSOR_FIELD_NUMBER: _ClassVar[int]
    TIME_FIELD_NUMBER: _ClassVar[int]
    AGENT_FIELD_NUMBER: _ClassVar[int]
    OPERATION_FIELD_NUMBER: _ClassVar[int]
    REQUEST_ID_FIELD_NUMBER: _ClassVar[int]
    CHANGES_FIELD_NUMBER: _ClassVar[int]
    OMITTED_CHANGES_FIELD_NUMBER: _ClassVar[int]
    FAILURES_FIELD_NUMBER: _ClassVar[int]
    ARTIFACT_FIELD_NUMBER: _ClassVar[int]
    cursor: str
    time: _timestamp_pb2.Timestamp
    agent: str
    operation: str
    request_id: str
    changes: _containers.RepeatedCompositeFieldContainer[Change]
    omitted_changes: int
    failures: _containers.RepeatedCompositeFieldContainer[ErrorDetail]
    artifact: str
    def __init__(self, cursor: _Optional[str] = ..., time: _Optional[_Union[datetime.datetime, _timestamp_pb2.Timestamp, _Mapping]] = ..., agent: _Optional[str] = ..., operation: _Optional[str] = ..., request_id: _Optional[str] = ..., changes: _Optional[_Iterable[_Union[Change, _Mapping]]] = ..., omitted_changes: _Optional[int] = ..., failures: _Optional[_Iterable[_Union[ErrorDetail, _Mapping]]] = ..., artifact: _Optional[str] = ...) -> None: ...

class Change(_message.Message):
    __slots__ = ("artifact", "created", "destroyed", "owner_changed", "writers_changed", "program_changed", "fact_added", "fact_removed", "instance_started", "instance_ended", "sanction", "violation")
    class Created(_message.Message):
        __slots__ = ("kind", "type", "owner")
        KIND_FIELD_NUMBER: _ClassVar[int]
        TYPE_FIELD_NUMBER: _ClassVar[int]
        OWNER_FIELD_NUMBER: _ClassVar[int]
        kind: ArtifactKind
        type: str
        owner: str
        def __init__(self, kind: _Optional[_Union[ArtifactKind, str]] = ..., type: _Optional[str] = ..., owner: _Optional[str] = ...) -> None: ...
    class Destroyed(_message.Message):
        __slots__ = ()
        def __init__(self) -> None: ...
    class OwnerChanged(_message.Message):
        __slots__ = ("owner",)
        OWNER_FIELD_NUMBER: _ClassVar[int]
        owner: str
        def __init__(self, owner: _Optional[str] = ...) -> None: ...
    class ProgramChanged(_message.Message):
        __slots__ = ()
        def __init__(self) -> None: ...
    class InstanceEnded(_message.Message):
        __slots__ = ("instance", "outcome")
        INSTANCE_FIELD_NUMBER: _ClassVar[int]
        OUTCOME_FIELD_NUMBER: _ClassVar[int]
        instance: Instance
        outcome: Outcome
        def __init__(self, instance: _Optional[_Union[Instance, _Mapping]] = ..., outcome: _Optional[_Union[Outcome, str]] = ...) -> None: ...
    class Violation(_message.Message):
        __slots__ = ("norm", "reason")
        NORM_FIELD_NUMBER: _ClassVar[int]
        REASON_FIELD_NUMBER: _ClassVar[int]
        norm: str
        reason: str
        def __init__(self, norm: _Optional[str] = ..., reason: _Optional[str] = ...) -> None: ...
    ARTIFACT_FIELD_NUMBER: _ClassVar[int]
    CREATED_FIELD_NUMBER: _ClassVar[int]
    DESTROYED_FIELD_NUMBER: _ClassVar[int]
    OWNER_CHANGED_FIELD_NUMBER: _ClassVar[int]
    WRITERS_CHANGED_FIELD_NUMBER: _ClassVar[int]
    PROGRAM_CHANGED_FIELD_NUMBER: _ClassVar[int]
    FACT_ADDED_FIELD_NUMBER: _ClassVar[int]
    FACT_REMOVED_FIELD_NUMBER: _ClassVar[int]
    INSTANCE_STARTED_FIELD_NUMBER: _ClassVar[int]
    INSTANCE_ENDED_FIELD_NUMBER: _ClassVar[int]
    SANCTION_FIELD_NUMBER: _ClassVar[int]
    VIOLATION_FIELD_NUMBER: _ClassVar[int]
    artifact: str
    created: Change.Created
    destroyed: Change.Destroyed
    owner_changed: Change.OwnerChanged
    writers_changed: Writers
    program_changed: Change.ProgramChanged
    fact_added: Fact
    fact_removed: Fact
    instance_started: Instance
    instance_ended: Change.InstanceEnded
    sanction: Sanction
    violation: Change.Violation
    def __init__(self, artifact: _Optional[str] = ..., created: _Optional[_Union[Change.Created, _Mapping]] = ..., destroyed: _Optional[_Union[Change.Destroyed, _Mapping]] = ..., owner_changed: _Optional[_Union[Change.OwnerChanged, _Mapping]] = ..., writers_changed: _Optional[_Union[Writers, _Mapping]] = ..., program_changed: _Optional[_Union[Change.ProgramChanged, _Mapping]] = ..., fact_added: _Optional[_Union[Fact, _Mapping]] = ..., fact_removed: _Optional[_Union[Fact, _Mapping]] = ..., instance_started: _Optional[_Union[Instance, _Mapping]] = ..., instance_ended: _Optional[_Union[Change.InstanceEnded, _Mapping]] = ..., sanction: _Optional[_Union[Sanction, _Mapping]] = ..., violation: _Optional[_Union[Change.Violation, _Mapping]] = ...) -> None: ...

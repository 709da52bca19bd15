"""Why a call failed."""

from google.protobuf import any_pb2, empty_pb2
from google.protobuf.message import DecodeError
from google.protobuf.unknown_fields import UnknownFieldSet
from grpc import StatusCode
from grpc.aio import AioRpcError

from . import v1

_STATUS_TRAILER = "grpc-status-details-bin"
_STATUS_DETAILS_FIELD = 3


class Error(Exception):
    """A call failed. Its text is a sentence for people.

    Attributes:
        name: The functor of `reason`, to branch on: `role_cardinality`, `not_owner`.
        reason: The cause as a term: `role_cardinality(editor,team,2,1)`.
        message: The cause as a sentence.
        detail: All that the server said.
        request_id: The id with which an operation was sent; empty for other calls.
    """

    def __init__(self, detail: v1.ErrorDetail) -> None:
        super().__init__(detail)
        self.name = detail.name
        self.reason = detail.reason
        self.message = detail.message
        self.detail = detail
        self.request_id = ""

    def __str__(self) -> str:
        return self.message


class Refused(Error):
    """The operation would have broken a regimented norm, and changed nothing."""

    @property
    def norm(self) -> str:
        """The norm's id."""
        return self.detail.refusal.norm

    @property
    def artifact(self) -> str:
        """The artifact whose norm it is, which may not be the one that the operation named."""
        return self.detail.refusal.artifact


class NotFound(Error):
    """There is no such organisation, artifact, type, mission or goal."""


class AlreadyExists(Error):
    """The id is taken."""


class InvalidArgument(Error):
    """The request makes no sense, or a file in it has faults."""

    @property
    def problems(self) -> list[v1.Problem]:
        """Each fault of a file, with its line and column."""
        return list(self.detail.problems)


class Unauthenticated(Error):
    """The server does not know who is calling, or the token has expired."""


class PermissionDenied(Error):
    """The agent, or its token, may not do this."""


class LimitExceeded(Error):
    """The request passes one of the server's limits."""


class CursorExpired(Error):
    """What follows the cursor is no longer kept. Watch afresh."""


class Unavailable(Error):
    """No server answered in time, for all the retries.

    An operation may or may not have been applied. It is safe to repeat with its `request_id`.
    """


_BY_CODE: dict[StatusCode, type[Error]] = {
    StatusCode.NOT_FOUND: NotFound,
    StatusCode.ALREADY_EXISTS: AlreadyExists,
    StatusCode.INVALID_ARGUMENT: InvalidArgument,
    StatusCode.UNAUTHENTICATED: Unauthenticated,
    StatusCode.PERMISSION_DENIED: PermissionDenied,
    StatusCode.RESOURCE_EXHAUSTED: LimitExceeded,
    StatusCode.OUT_OF_RANGE: CursorExpired,
    StatusCode.UNAVAILABLE: Unavailable,
    StatusCode.DEADLINE_EXCEEDED: Unavailable,
}


def unavailable(address: str, cause: str) -> Unavailable:
    """Returns the error for a server that did not answer."""
    return Unavailable(_own_detail("unavailable", f"no answer from {address}: {cause}"))


def from_rpc(error: AioRpcError, address: str) -> Error:
    """Returns the error that a failed call stands for."""
    code, detail = error.code(), _server_detail(error)
    if detail is None:
        if code == StatusCode.UNIMPLEMENTED:
            message = f"{address} does not have this call: it is older, or not a Guildhall server"
            return Error(_own_detail("unimplemented", message))
        if code == StatusCode.RESOURCE_EXHAUSTED:
            return LimitExceeded(_own_detail("limit_exceeded", error.details() or code.name))
        return unavailable(address, error.details() or code.name)
    # A user's norm may fail with any name, so the status is looked at first.
    if detail.HasField("refusal"):
        return Refused(detail)
    if code == StatusCode.RESOURCE_EXHAUSTED and detail.name in ("overloaded", "too_slow"):
        return Unavailable(detail)
    return _BY_CODE.get(code, Error)(detail)


def _own_detail(name: str, message: str) -> v1.ErrorDetail:
    return v1.ErrorDetail(name=name, reason=name, message=message)


def _server_detail(error: AioRpcError) -> v1.ErrorDetail | None:
    status = (error.trailing_metadata() or {}).get(_STATUS_TRAILER)
    if not isinstance(status, bytes):
        return None
    detail = v1.ErrorDetail()
    try:
        # One field of google.rpc.Status is not worth a dependency on all of Google's messages.
        fields = UnknownFieldSet(empty_pb2.Empty.FromString(status))
        for field in (fields[index] for index in range(len(fields))):
            is_detail = field.field_number == _STATUS_DETAILS_FIELD and isinstance(field.data, bytes)
            if is_detail and any_pb2.Any.FromString(field.data).Unpack(detail):
                return detail
    except DecodeError:
        pass
    return None

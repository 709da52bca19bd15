"""The Python client of Guildhall.

A `Client` is a connection and an identity, and an `Organisation` adds the organisation to talk to. An
`Agent` follows its obligations there. Replies are the Protobuf messages in `guildhall.v1`.
`guildhall.blocking` has the same client for programs without asyncio.
"""

from . import blocking, v1
from ._agent import Agent, Obligation
from ._client import Client
from ._errors import (
    AlreadyExists,
    CursorExpired,
    Error,
    InvalidArgument,
    LimitExceeded,
    NotFound,
    PermissionDenied,
    Refused,
    Unauthenticated,
    Unavailable,
)
from ._operations import RequestOptions
from ._organisation import Organisation
from ._terms import quote
from ._watch import Notice, Watch

__all__ = [
    "Agent",
    "AlreadyExists",
    "Client",
    "CursorExpired",
    "Error",
    "InvalidArgument",
    "LimitExceeded",
    "NotFound",
    "Notice",
    "Obligation",
    "Organisation",
    "PermissionDenied",
    "Refused",
    "RequestOptions",
    "Unauthenticated",
    "Unavailable",
    "Watch",
    "blocking",
    "quote",
    "v1",
]

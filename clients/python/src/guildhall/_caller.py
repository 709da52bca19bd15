"""Makes calls in somebody's name, and retries them."""

import base64
import json
import uuid
from collections.abc import Awaitable, Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, TypeVar
from urllib.parse import quote

import grpc
from google.protobuf.message import Message
from google.protobuf.message_factory import GetMessageClass

from . import v1
from ._connection import Address, Backoff, Connection
from ._errors import Error, from_rpc

T = TypeVar("T")
Token = str | Callable[[], str]

_LARGEST_PAGE = 10_000
# Each RPC has a request type of its own, so a request says where it goes.
_ROUTES = {
    method.input_type.full_name: (f"/{service.full_name}/{method.name}", GetMessageClass(method.output_type))
    for service in v1.DESCRIPTOR.services_by_name.values()
    for method in service.methods
}


@dataclass(frozen=True)
class Caller:
    """A connection, and whom to be on it. Replies are untyped here: the public methods say what they are."""

    connection: Connection
    agent: str | None
    token: Token | None = field(repr=False)

    def current_token(self) -> str | None:
        """Returns the token to send now, if there is one."""
        token = self.token() if callable(self.token) else self.token
        if token is None:
            return None
        token = token.lstrip("\ufeff").strip()
        if not (token and token.isascii() and token.isprintable()):
            raise ValueError("the token is empty, or has a character that no token has")
        return token

    def name(self) -> str | None:
        """Returns the agent whom the server will take the caller for, as far as can be told here."""
        try:
            claims = (self.current_token() or "").split(".")[1]
            return str(json.loads(base64.urlsafe_b64decode(claims + "=="))["sub"])
        except (LookupError, TypeError, ValueError):
            return self.agent

    async def call(self, request: Message) -> Any:
        """Makes a unary call that is safe to repeat."""
        return await self._retry(
            lambda address: self._start("unary_unary", address, request, request, self.connection.timeout)
        )

    async def change(self, request: Any, pieces: Callable[[], Iterable[Message]] | None = None) -> Any:
        """Makes a call that changes something, under a request id by which the server knows a repeat.

        With `pieces`, the request is the first of a stream.
        """
        if not request.options.request_id and not request.options.dry_run:
            request.options.request_id = uuid.uuid4().hex
        try:
            if pieces is None:
                return await self.call(request)
            return await self._retry(
                lambda address: self._start("stream_unary", address, request, iter([request, *pieces()]))
            )
        except Error as error:
            error.request_id = request.options.request_id
            raise

    async def pages(self, request: Any, items: str) -> list[Any]:
        """Reads every page of a listing, and joins the field `items` of each."""
        request.page.size = _LARGEST_PAGE
        found: list[Any] = []
        while True:
            page = await self.call(request)
            found.extend(getattr(page, items))
            if not page.next_page_token:
                return found
            request.page.token = page.next_page_token

    async def download(self, request: Message) -> list[Any]:
        """Reads a stream to its end, starting again if it breaks."""

        async def attempt(address: Address) -> list[Any]:
            return [piece async for piece in self.stream(address, request)]

        return await self._retry(attempt)

    def stream(self, address: Address, request: Message) -> Any:
        """Starts a call whose answer is a stream, once."""
        return self._start("unary_stream", address, request, request)

    def _start(
        self, shape: str, address: Address, request: Message, body: object, timeout: float | None = None
    ) -> Any:
        path, response = _ROUTES[request.DESCRIPTOR.full_name]
        metadata = [("guildhall-replies", "whole")]
        if self.agent is not None:
            metadata.append(("guildhall-agent", quote(self.agent, safe="")))
        if token := self.current_token():
            metadata.append(("authorization", f"Bearer {token}"))
        method = getattr(self.connection.channel(address), shape)
        start = method(path, type(request).SerializeToString, response.FromString)
        return start(body, metadata=metadata, timeout=timeout)

    async def _retry(self, attempt: Callable[[Address], Awaitable[T]]) -> T:
        backoff = Backoff(self.connection)
        while True:
            address = self.connection.address
            try:
                return await attempt(address)
            except grpc.aio.AioRpcError as failure:
                error = from_rpc(failure, str(address))
            await backoff.after(error, address)

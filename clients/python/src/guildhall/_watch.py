"""A stream of changes that outlives its connection."""

import asyncio
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import grpc

from . import v1
from ._caller import Caller
from ._connection import Backoff
from ._errors import Error, Unauthenticated, from_rpc, unavailable


@dataclass(frozen=True, kw_only=True)
class Notice:
    """What a watch reports: its snapshot, one whole transaction, or a refusal."""

    changes: Sequence[v1.Change] = ()
    """Those that pass the filter; none for a refusal."""
    snapshot: bool = False
    """Whether the changes are those that would build the state at the start from nothing."""
    transaction: v1.Transaction | None = None
    """Who did what, and when."""
    refused: v1.WatchResponse.Refused | None = None
    """An operation that was refused. Those that happen while the connection is down are missed."""


class Watch:
    """Every change, once and in order, through lost connections and restarts of the server.

    Nothing is lost if a wait is cancelled, as by `asyncio.timeout`. After an error, waiting again tries
    to resume.
    """

    def __init__(self, caller: Caller, request: v1.WatchRequest) -> None:
        self._caller = caller
        # Its cursor is after the last notice received, and `_cursor` after the last one handed over.
        self._request = request
        self._cursor = request.cursor
        self._stream: Any = None
        self._address = caller.connection.address
        self._token: str | None = None
        self._pieces: list[v1.Change] = []
        self._first: v1.WatchResponse | None = None
        self._pending: asyncio.Task[Notice] | None = None
        self._closed = False

    @property
    def cursor(self) -> str:
        """Where a new watch would go on from; empty until the snapshot has been read."""
        return self._cursor

    async def __aenter__(self) -> Self:
        try:
            self._first = await self._receive()
        except BaseException:
            self._disconnect()
            raise
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    def __aiter__(self) -> Self:
        return self

    async def __anext__(self) -> Notice:
        if self._closed:
            raise StopAsyncIteration
        # Cancelling a read would cancel the whole stream, so reading is a task that outlives its waiter.
        pending = self._pending = self._pending or asyncio.create_task(self._next())
        await asyncio.wait([pending])
        if self._closed:
            raise StopAsyncIteration
        if self._pending is not pending:
            raise RuntimeError("a watch can have only one reader at a time")
        self._pending = None
        self._cursor = self._request.cursor
        if pending.cancelled():
            self._disconnect()
            raise unavailable(str(self._address), "the client was closed")
        return pending.result()

    async def close(self) -> None:
        """Ends the watch, and any loop over it."""
        self._closed = True
        pending, self._pending = self._pending, None
        self._disconnect()
        if pending is not None:
            pending.cancel()
            await asyncio.gather(pending, return_exceptions=True)

    async def _next(self) -> Notice:
        while True:
            first, self._first = self._first, None
            if notice := self._assemble(await self._receive() if first is None else first):
                return notice
            self._cursor = self._request.cursor

    async def _receive(self) -> v1.WatchResponse:
        backoff = Backoff(self._caller.connection)
        while True:
            if self._stream is None:
                self._address, self._token = self._caller.connection.address, self._caller.current_token()
                self._stream = self._caller.stream(self._address, self._request)
            error: Error
            try:
                response = await self._stream.read()
                if isinstance(response, v1.WatchResponse):
                    return response
                error = unavailable(str(self._address), "the watch was closed")
            except grpc.aio.AioRpcError as failure:
                error = from_rpc(failure, str(self._address))
            # The server's cursor is past the transactions that the filter left out, so it lasts longer.
            if error.detail.cursor and self._request.cursor and not self._pieces:
                self._request.cursor = error.detail.cursor
            self._disconnect()
            if not self._has_renewed_token(error):
                await backoff.after(error, self._address)

    def _has_renewed_token(self, error: Error) -> bool:
        expired = isinstance(error, Unauthenticated) and error.name == "token_expired"
        # Only a stream that had begun counts, lest a source of expired tokens be tried for ever.
        return expired and bool(error.detail.cursor) and self._caller.current_token() != self._token

    def _disconnect(self) -> None:
        if self._stream is not None:
            self._stream.cancel()
        self._stream, self._pieces = None, []

    def _assemble(self, response: v1.WatchResponse) -> Notice | None:
        notice = None
        complete = bool(response.cursor) and not response.continued
        match response.WhichOneof("notice"):
            case "snapshot":
                self._pieces.extend(response.snapshot.changes)
            case "live" if not self._request.cursor:
                notice, self._pieces = Notice(changes=self._pieces, snapshot=True), []
            case "transaction" if not complete:
                self._pieces.extend(response.transaction.changes)
            case "transaction":
                whole = response.transaction
                if self._pieces:
                    whole = v1.Transaction(changes=self._pieces)
                    whole.MergeFrom(response.transaction)
                notice, self._pieces = Notice(changes=whole.changes, transaction=whole), []
            case "refused":
                notice = Notice(refused=response.refused)
        if complete:
            self._request.cursor = response.cursor
        return notice

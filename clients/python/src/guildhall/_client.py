"""A connection with an identity, and the calls that need no organisation."""

import copy
import os
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Self

from . import v1
from ._caller import Caller, Token
from ._connection import Connection
from ._operations import Source, file_of, files_of
from ._organisation import Organisation

_DEFAULT_ADDRESS = "http://127.0.0.1:7707"
_IMPORT_PIECE_BYTES = 256 << 10


class Client:
    """A connection to a server or a cluster, and whom to be on it. It connects at the first call.

    Args:
        address: `http://HOST:PORT`, `https://HOST:PORT` or `HOST:PORT`; or several, in a list or with
            commas between them, to use in turn when one fails. Without it, the address, the usual
            organisation and any missing name or credentials come from the `GUILDHALL_` variables.
        agent: The caller's name, for a server with no key.
        token: A token for a server with a key, or a function that gives the current one for each call.
        ca_certificate: A PEM certificate, or its file, to trust instead of the usual authorities.
        retry_for: The seconds for which to go on retrying a call, or resuming a watch.
        timeout: The seconds to wait for one answer before trying again. Streams have no such limit.
    """

    def __init__(
        self,
        address: str | Sequence[str] | None = None,
        *,
        agent: str | None = None,
        token: Token | None = None,
        ca_certificate: bytes | str | os.PathLike[str] | None = None,
        retry_for: float = 10,
        timeout: float | None = None,
    ) -> None:
        self._default_organisation = ""
        # The environment's token is meant for the environment's server, and is sent to no other.
        if address is None:
            address = os.environ.get("GUILDHALL_SERVER") or _DEFAULT_ADDRESS
            agent = agent or os.environ.get("GUILDHALL_AGENT") or None
            self._default_organisation = os.environ.get("GUILDHALL_ORG", "")
            token = _token_from_environment() if token is None else token
            ca_certificate = ca_certificate or os.environ.get("GUILDHALL_CA_CERT") or None
        if ca_certificate is not None and not isinstance(ca_certificate, bytes):
            ca_certificate = Path(ca_certificate).read_bytes()
        addresses = address.split(",") if isinstance(address, str) else address
        self._caller = Caller(Connection(addresses, ca_certificate, retry_for, timeout), agent, token)

    def as_agent(self, agent: str | None = None, *, token: Token | None = None) -> Self:
        """Returns a client on the same connection for another agent, known by its name or its token."""
        other = copy.copy(self)
        other._caller = Caller(self._caller.connection, agent, token)
        return other

    def organisation(self, id: str = "") -> Organisation:
        """Returns a handle on an organisation: without an id, that of `GUILDHALL_ORG` or of the token."""
        return Organisation(self._caller, id or self._default_organisation)

    async def ping(self) -> None:
        """Checks that a server answers, and accepts the credentials."""
        await self._caller.call(v1.PingRequest())

    async def organisations(self) -> list[v1.Organisation]:
        """Returns the organisations that the caller can see, by id."""
        return await self._caller.pages(v1.ListOrganisationsRequest(), "organisations")

    async def nodes(self) -> list[v1.Node]:
        """Returns the nodes of the cluster that are up, by name; none for a server on its own."""
        response: v1.ListNodesResponse = await self._caller.call(v1.ListNodesRequest())
        return list(response.nodes)

    async def create_organisation(
        self,
        specification: Source | None = None,
        *,
        id: str = "",
        includes: Mapping[str, Source] | None = None,
        owner: str = "",
        manual_clock: bool = False,
        dry_run: bool = False,
        request_id: str = "",
    ) -> v1.CreateOrganisationResponse:
        """Creates an organisation. With a key, for administrators.

        Args:
            specification: MOISE XML, or a `Path` to it.
            id: The organisation's id, if not that of the specification.
            includes: The files that it includes, by their path from its folder.
            owner: The organisation's owner, if not the caller.
            manual_clock: Whether time moves only by `Organisation.advance_clock`.
            dry_run: Whether only to check the files.
            request_id: As for any operation.
        """
        request = v1.CreateOrganisationRequest(
            organisation=id,
            options=v1.RequestOptions(dry_run=dry_run, request_id=request_id),
            specification=None if specification is None else file_of(specification, "specification.xml"),
            includes=files_of(includes or {}),
            clock=v1.CLOCK_MANUAL if manual_clock else v1.CLOCK_REAL,
            owner=owner,
        )
        response: v1.CreateOrganisationResponse = await self._caller.change(request)
        return response

    async def import_organisation(
        self, export: bytes, *, id: str = "", dry_run: bool = False, request_id: str = ""
    ) -> v1.Organisation:
        """Creates an organisation from `Organisation.export`, under another id if one is given."""

        def pieces() -> Iterator[v1.ImportOrganisationRequest]:
            for start in range(0, len(export), _IMPORT_PIECE_BYTES):
                yield v1.ImportOrganisationRequest(data=export[start : start + _IMPORT_PIECE_BYTES])

        options = v1.RequestOptions(dry_run=dry_run, request_id=request_id)
        first = v1.ImportOrganisationRequest(organisation=id, options=options)
        response: v1.ImportOrganisationResponse = await self._caller.change(first, pieces)
        return response.organisation

    async def close(self) -> None:
        """Closes the connection, for the clients made by `as_agent` too. Calls in progress are cancelled."""
        await self._caller.connection.close()

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()


def _token_from_environment() -> Token | None:
    if file := os.environ.get("GUILDHALL_TOKEN_FILE"):
        # It is read for each call, so that it can be renewed under a running agent.
        return lambda: Path(file).read_text(encoding="utf-8")
    return os.environ.get("GUILDHALL_TOKEN")

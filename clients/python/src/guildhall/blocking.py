"""The client for programs without asyncio.

Its classes have the methods of those in `guildhall`, and wait for the answer. They may be shared between
threads. The calls are made by one background thread, which starts at first use.
"""

import asyncio
import functools
import os
import threading
from collections.abc import Callable, Coroutine, Iterable, Sequence
from typing import Any, Concatenate, ParamSpec, Self, TypeVar

from . import _client, _organisation, _watch
from ._caller import Token

__all__ = ["Client", "Organisation", "Watch"]

_P = ParamSpec("_P")
_T = TypeVar("_T")
_starting = threading.Lock()


@functools.cache
def _background_loop() -> asyncio.AbstractEventLoop:
    loop = asyncio.new_event_loop()
    threading.Thread(target=loop.run_forever, name="guildhall", daemon=True).start()
    return loop


def _wait(coroutine: Coroutine[Any, Any, _T]) -> _T:
    with _starting:
        loop = _background_loop()
    future = asyncio.run_coroutine_threadsafe(coroutine, loop)
    try:
        return future.result()
    finally:
        # Ctrl-C must not leave the call retrying in the background.
        future.cancel()


def _blocking(
    method: Callable[Concatenate[Any, _P], Coroutine[Any, Any, _T]],
) -> Callable[Concatenate[Any, _P], _T]:
    @functools.wraps(method)
    def wait(self: Any, /, *args: _P.args, **kwargs: _P.kwargs) -> _T:
        return _wait(method(self._inner, *args, **kwargs))

    return wait


class Watch:
    """See `guildhall.Watch`. Use it with `with` and `for`."""

    def __init__(self, inner: _watch.Watch) -> None:
        self._inner = inner

    @property
    def cursor(self) -> str:
        """Where a new watch would go on from; empty until the snapshot has been read."""
        return self._inner.cursor

    def next(self, timeout: float | None = None) -> _watch.Notice:
        """Waits for the next notice. If `timeout` seconds pass, raises `TimeoutError` and loses nothing."""

        async def receive() -> _watch.Notice | None:
            async with asyncio.timeout(timeout):
                return await anext(self._inner, None)

        notice = _wait(receive())
        if notice is None:
            raise StopIteration
        return notice

    close = _blocking(_watch.Watch.close)

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> _watch.Notice:
        return self.next()

    def __enter__(self) -> Self:
        _wait(self._inner.__aenter__())
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class Organisation:
    """See `guildhall.Organisation`."""

    def __init__(self, inner: _organisation.Organisation) -> None:
        self._inner = inner

    @property
    def id(self) -> str:
        """The organisation's id, as it was given."""
        return self._inner.id

    def watch(self, *, agent: str = "", artifacts: Iterable[str] = (), after: str = "") -> Watch:
        """Returns a watch; see `guildhall.Organisation.watch`."""
        return Watch(self._inner.watch(agent=agent, artifacts=artifacts, after=after))

    create_group = _blocking(_organisation.Organisation.create_group)
    adopt_role = _blocking(_organisation.Organisation.adopt_role)
    leave_role = _blocking(_organisation.Organisation.leave_role)
    set_parent_group = _blocking(_organisation.Organisation.set_parent_group)
    add_scheme = _blocking(_organisation.Organisation.add_scheme)
    add_scheme_when_formed = _blocking(_organisation.Organisation.add_scheme_when_formed)
    remove_scheme = _blocking(_organisation.Organisation.remove_scheme)
    create_scheme = _blocking(_organisation.Organisation.create_scheme)
    commit_mission = _blocking(_organisation.Organisation.commit_mission)
    leave_mission = _blocking(_organisation.Organisation.leave_mission)
    goal_achieved = _blocking(_organisation.Organisation.goal_achieved)
    goal_failed = _blocking(_organisation.Organisation.goal_failed)
    goal_released = _blocking(_organisation.Organisation.goal_released)
    goal_satisfied = _blocking(_organisation.Organisation.goal_satisfied)
    set_argument = _blocking(_organisation.Organisation.set_argument)
    reset_goal = _blocking(_organisation.Organisation.reset_goal)
    add_fact = _blocking(_organisation.Organisation.add_fact)
    remove_fact = _blocking(_organisation.Organisation.remove_fact)
    set_owner = _blocking(_organisation.Organisation.set_owner)
    destroy = _blocking(_organisation.Organisation.destroy)
    raise_exception = _blocking(_organisation.Organisation.raise_exception)
    give_account = _blocking(_organisation.Organisation.give_account)
    create_norms = _blocking(_organisation.Organisation.create_norms)
    load_norms = _blocking(_organisation.Organisation.load_norms)
    set_writers = _blocking(_organisation.Organisation.set_writers)
    create_institution = _blocking(_organisation.Organisation.create_institution)
    perform = _blocking(_organisation.Organisation.perform)
    create_scene = _blocking(_organisation.Organisation.create_scene)
    utter = _blocking(_organisation.Organisation.utter)
    close_round = _blocking(_organisation.Organisation.close_round)
    discard_round = _blocking(_organisation.Organisation.discard_round)
    set_cardinality = _blocking(_organisation.Organisation.set_cardinality)
    add_role = _blocking(_organisation.Organisation.add_role)
    add_mission = _blocking(_organisation.Organisation.add_mission)
    reorganise = _blocking(_organisation.Organisation.reorganise)
    leave = _blocking(_organisation.Organisation.leave)
    advance_clock = _blocking(_organisation.Organisation.advance_clock)
    describe = _blocking(_organisation.Organisation.describe)
    specification = _blocking(_organisation.Organisation.specification)
    nopl = _blocking(_organisation.Organisation.nopl)
    artifact = _blocking(_organisation.Organisation.artifact)
    artifacts = _blocking(_organisation.Organisation.artifacts)
    facts = _blocking(_organisation.Organisation.facts)
    instances = _blocking(_organisation.Organisation.instances)
    query = _blocking(_organisation.Organisation.query)
    explain = _blocking(_organisation.Organisation.explain)
    options = _blocking(_organisation.Organisation.options)
    program = _blocking(_organisation.Organisation.program)
    history = _blocking(_organisation.Organisation.history)
    placements = _blocking(_organisation.Organisation.placements)
    place_artifact = _blocking(_organisation.Organisation.place_artifact)
    export = _blocking(_organisation.Organisation.export)
    delete = _blocking(_organisation.Organisation.delete)


class Client:
    """See `guildhall.Client`."""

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
        self._inner = _client.Client(
            address,
            agent=agent,
            token=token,
            ca_certificate=ca_certificate,
            retry_for=retry_for,
            timeout=timeout,
        )

    def as_agent(self, agent: str | None = None, *, token: Token | None = None) -> Self:
        """Returns a client on the same connection for another agent, known by its name or its token."""
        other = object.__new__(type(self))
        other._inner = self._inner.as_agent(agent, token=token)
        return other

    def organisation(self, id: str = "") -> Organisation:
        """Returns a handle on an organisation: without an id, that of `GUILDHALL_ORG` or of the token."""
        return Organisation(self._inner.organisation(id))

    ping = _blocking(_client.Client.ping)
    organisations = _blocking(_client.Client.organisations)
    nodes = _blocking(_client.Client.nodes)
    create_organisation = _blocking(_client.Client.create_organisation)
    import_organisation = _blocking(_client.Client.import_organisation)
    close = _blocking(_client.Client.close)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

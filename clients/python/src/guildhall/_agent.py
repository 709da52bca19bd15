"""An agent that does what it is obliged to."""

import asyncio
import inspect
import logging
import threading
import uuid
from collections.abc import Awaitable, Callable, Iterable
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Never, TypeVar

from . import v1
from ._errors import CursorExpired, NotFound, PermissionDenied, Refused, Unavailable
from ._operations import ids
from ._organisation import Organisation
from ._watch import Notice

_log = logging.getLogger("guildhall")
_OUTAGE_PAUSE = 1.0


@dataclass(frozen=True, kw_only=True)
class Obligation:
    """What a handler is asked to do."""

    organisation: Organisation
    """The agent's own handle, to read and act with."""
    instance: v1.Instance
    """The obligation as the server has it, with its norm and its aim."""
    ended: threading.Event = field(default_factory=threading.Event)
    """Set once the obligation is over. A handler in a thread cannot be cancelled, and should look at this."""

    @property
    def artifact(self) -> str:
        """The scheme, or other artifact, that holds it."""
        return self.instance.artifact

    @property
    def goal(self) -> str:
        """The goal to achieve; empty if it is about something else."""
        return self.instance.achieve.goal

    @property
    def deadline(self) -> datetime | None:
        """When it runs out by the organisation's clock, if that is a matter of time."""
        if not self.instance.HasField("deadline_time"):
            return None
        return self.instance.deadline_time.ToDatetime(UTC)


Handler = Callable[[Obligation], object]
H = TypeVar("H", bound=Handler)


@dataclass
class _Work:
    """The pursuit of one aim, which lasts while any of the instances that ask for it does."""

    obligation: Obligation
    task: asyncio.Task[None]
    instances: set[int]


class Agent:
    """Commits to the missions that it is obliged to, and runs a handler for each goal.

    A handler is cancelled when its obligation ends: when the deadline passes, the goal is reset or
    released, or somebody else satisfies it. One that is not `async` runs in a thread.

    Args:
        organisation: Where it acts, from a client that has the agent's name or token.
        roles: The roles to adopt at the start, each as a group and a role.
        missions: If given, the only missions to which it commits by itself.
    """

    def __init__(
        self,
        organisation: Organisation,
        *,
        roles: Iterable[tuple[str, str]] = (),
        missions: Iterable[str] | None = None,
    ) -> None:
        name = organisation._caller.name()
        if not name:
            raise ValueError("an agent needs a client with its name (agent=...) or its own token")
        self.name = name
        self.organisation = organisation
        self._roles = list(roles)
        self._missions = None if missions is None else ids(missions)
        self._goals: dict[str | None, Handler] = {}
        self._norms: dict[str | None, Handler] = {}
        self._work: dict[tuple[str, str], _Work] = {}

    def goal(self, *goals: str) -> Callable[[H], H]:
        """Registers the handler of these goals, or with none of every goal that has no other.

        When it returns the goal is reported achieved. If it raises, that is logged and the goal is
        reported failed.
        """
        return _registrar(self._goals, goals, "goal")

    def norm(self, *norms: str) -> Callable[[H], H]:
        """Registers the handler of these norms' obligations, where they name no mission or goal.

        It must bring the aim about itself, as by adding a fact.
        """
        return _registrar(self._norms, norms, "norm")

    async def run(self) -> Never:
        """Follows the agent's obligations, those that it already has among them, until it is cancelled.

        Once it has begun, it outlasts any outage of the server. Other errors, such as an expired token or
        a deleted organisation, end it.
        """
        await self.organisation.describe()
        for group, role in self._roles:
            await self.organisation.adopt_role(group, role)
        try:
            async with asyncio.TaskGroup() as tasks:
                await self._follow(tasks)
        except ExceptionGroup as errors:
            raise errors.exceptions[0] from None
        finally:
            self._work.clear()

    async def _follow(self, tasks: asyncio.TaskGroup) -> Never:
        cursor = ""
        while True:
            watch = self.organisation.watch(agent=self.name, after=cursor)
            try:
                async with watch:
                    async for notice in watch:
                        self._heed(notice, tasks)
            except CursorExpired:
                cursor = ""
            except Unavailable as error:
                _log.warning("%s waits for the server: %s", self.name, error)
                cursor = watch.cursor
                await asyncio.sleep(_OUTAGE_PAUSE)

    def _heed(self, notice: Notice, tasks: asyncio.TaskGroup) -> None:
        started: dict[tuple[str, int], v1.Instance] = {}
        for change in notice.changes:
            if change.HasField("instance_started"):
                started[change.artifact, change.instance_started.id] = change.instance_started
            elif change.HasField("instance_ended"):
                ended = change.instance_ended.instance
                started.pop((ended.artifact, ended.id), None)
                self._end(_aim(ended), ended.id)
        if notice.snapshot:
            for aim, work in list(self._work.items()):
                for id in [id for id in work.instances if (aim[0], id) not in started]:
                    self._end(aim, id)
        # Endings come first, so that a goal that is reset is begun afresh.
        for instance in started.values():
            if instance.modality != v1.MODALITY_OBLIGATION:
                continue
            if _aim(instance) not in self._work:
                obligation = Obligation(organisation=self.organisation, instance=instance)
                task = tasks.create_task(self._fulfil(obligation))
                self._work[_aim(instance)] = _Work(obligation, task, set())
            self._work[_aim(instance)].instances.add(instance.id)

    def _end(self, aim: tuple[str, str], id: int) -> None:
        if work := self._work.get(aim):
            work.instances.discard(id)
            if not work.instances:
                del self._work[aim]
                work.obligation.ended.set()
                work.task.cancel()

    async def _fulfil(self, obligation: Obligation) -> None:
        instance, organisation = obligation.instance, self.organisation
        if instance.HasField("commit"):
            if self._missions is None or instance.commit.mission in self._missions:
                await self._report(
                    organisation.commit_mission, instance.commit.scheme, instance.commit.mission
                )
            return
        handlers, key = (self._goals, obligation.goal) if obligation.goal else (self._norms, instance.norm)
        handler = handlers.get(key) or handlers.get(None)
        if handler is None:
            _log.warning("%s has no handler for its obligation %s", self.name, instance.aim)
            return
        report = organisation.goal_achieved
        try:
            await _call(handler, obligation)
        except Exception:
            _log.exception("%s failed at %s", self.name, instance.aim)
            report = organisation.goal_failed
        # A handler may have swallowed its cancellation.
        if obligation.goal and not obligation.ended.is_set():
            await self._report(report, instance.achieve.scheme, obligation.goal)

    async def _report(self, operation: Callable[..., Awaitable[object]], scheme: str, subject: str) -> None:
        request_id = uuid.uuid4().hex
        while True:
            try:
                await operation(scheme, subject, request_id=request_id, omit_changes=True)
            except Unavailable:
                await asyncio.sleep(_OUTAGE_PAUSE)
                continue
            except (Refused, NotFound, PermissionDenied) as error:
                # Several agents may be obliged to fill one place, and only the first gets it.
                lost_race = error.name == "mission_cardinality"
                _log.log(
                    logging.INFO if lost_race else logging.WARNING, "%s is refused: %s", self.name, error
                )
            return


def _aim(instance: v1.Instance) -> tuple[str, str]:
    """Tells apart what there is to do: a mission or a goal is pursued once, however many norms ask."""
    return instance.artifact, instance.aim if instance.WhichOneof("task") else str(instance.id)


async def _call(handler: Handler, obligation: Obligation) -> None:
    try:
        is_async = inspect.iscoroutinefunction(handler)
        result = handler(obligation) if is_async else await asyncio.to_thread(handler, obligation)
        if inspect.isawaitable(result):
            await result
    except asyncio.CancelledError:
        obligation.ended.set()
        raise


def _registrar(handlers: dict[str | None, Handler], keys: tuple[str, ...], kind: str) -> Callable[[H], H]:
    if not all(isinstance(id, str) for id in keys):
        raise TypeError(f'write @agent.{kind}("ID") for one {kind}, or @agent.{kind}() for any')

    def register(handler: H) -> H:
        for id in keys or (None,):
            if handlers.setdefault(id, handler) is not handler:
                raise ValueError(
                    f"there is already a handler for {f'the {kind} {id}' if id else f'any {kind}'}"
                )
        return handler

    return register

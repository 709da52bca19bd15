"""The operations, each of which is one transaction."""

import os
from collections.abc import Iterable, Mapping
from datetime import timedelta
from pathlib import Path
from typing import Any, TypedDict, Unpack

from . import v1
from ._caller import Caller

Source = str | bytes | os.PathLike[str]
"""The content of a file, or a `Path` to it. A plain string is content, never a path."""


class RequestOptions(TypedDict, total=False):
    """The keyword arguments that every operation takes."""

    request_id: str
    """Used instead of a random id, so that a repeat is known even if this process restarts."""
    dry_run: bool
    """Gets the answer that the operation would get, and changes nothing."""
    acting_for: str
    """The agent in whose name to act. For owners."""
    omit_changes: bool
    """Only counts the changes, which is cheaper for an agent that learns of them through a watch."""


def file_of(source: Source, name: str) -> v1.File:
    """Returns a source as a file, which errors call `name` unless it has a name of its own."""
    if isinstance(source, str | bytes):
        return v1.File(name=name, content=source.encode() if isinstance(source, str) else source)
    return v1.File(name=Path(source).name, content=Path(source).read_bytes())


def files_of(sources: Mapping[str, Source]) -> list[v1.File]:
    """Returns included files, each under the name by which it is included."""
    return [v1.File(name=name, content=file_of(source, name).content) for name, source in sources.items()]


def ids(given: Iterable[str]) -> list[str]:
    """Returns some ids as a list. A lone string is one id, and not one for each of its letters."""
    return [given] if isinstance(given, str) else list(given)


def _program(source: Source, name: str) -> v1.Program:
    file = file_of(source, name)
    return v1.Program(name=file.name, text=file.content.decode("utf-8-sig"))


class Operations:
    """The part of `Organisation` that changes artifacts."""

    def __init__(self, caller: Caller, id: str) -> None:
        self._caller = caller
        self._id = id

    async def _run(self, request: Any, options: RequestOptions) -> v1.Transaction:
        request.organisation = self._id
        request.options.CopyFrom(v1.RequestOptions(**options))
        transaction: v1.Transaction = (await self._caller.change(request)).transaction
        return transaction

    async def create_group(self, group: str, type: str, **options: Unpack[RequestOptions]) -> v1.Transaction:
        """Creates a group of a type in the specification."""
        return await self._run(v1.CreateGroupRequest(group=group, type=type), options)

    async def adopt_role(self, group: str, role: str, **options: Unpack[RequestOptions]) -> v1.Transaction:
        """Starts playing a role."""
        return await self._run(v1.AdoptRoleRequest(group=group, role=role), options)

    async def leave_role(self, group: str, role: str, **options: Unpack[RequestOptions]) -> v1.Transaction:
        """Stops playing a role."""
        return await self._run(v1.LeaveRoleRequest(group=group, role=role), options)

    async def set_parent_group(
        self, group: str, parent: str, **options: Unpack[RequestOptions]
    ) -> v1.Transaction:
        """Makes a group a subgroup. For an owner of either group."""
        return await self._run(v1.SetParentGroupRequest(group=group, parent=parent), options)

    async def add_scheme(self, group: str, scheme: str, **options: Unpack[RequestOptions]) -> v1.Transaction:
        """Makes a group and its subgroups responsible for a scheme. For an owner of either end."""
        return await self._run(v1.AddSchemeRequest(group=group, scheme=scheme), options)

    async def add_scheme_when_formed(
        self, group: str, scheme: str, **options: Unpack[RequestOptions]
    ) -> v1.Transaction:
        """Makes a group responsible for a scheme as soon as the group is well formed."""
        return await self._run(v1.AddSchemeWhenFormedRequest(group=group, scheme=scheme), options)

    async def remove_scheme(
        self, group: str, scheme: str, **options: Unpack[RequestOptions]
    ) -> v1.Transaction:
        """Ends a group's responsibility for a scheme, or its wait for it."""
        return await self._run(v1.RemoveSchemeRequest(group=group, scheme=scheme), options)

    async def create_scheme(
        self, scheme: str, type: str, **options: Unpack[RequestOptions]
    ) -> v1.Transaction:
        """Creates a scheme of a type in the specification."""
        return await self._run(v1.CreateSchemeRequest(scheme=scheme, type=type), options)

    async def commit_mission(
        self, scheme: str, mission: str, **options: Unpack[RequestOptions]
    ) -> v1.Transaction:
        """Commits to a mission."""
        return await self._run(v1.CommitMissionRequest(scheme=scheme, mission=mission), options)

    async def leave_mission(
        self, scheme: str, mission: str, **options: Unpack[RequestOptions]
    ) -> v1.Transaction:
        """Leaves a mission."""
        return await self._run(v1.LeaveMissionRequest(scheme=scheme, mission=mission), options)

    async def goal_achieved(
        self, scheme: str, goal: str, **options: Unpack[RequestOptions]
    ) -> v1.Transaction:
        """Reports that the agent has done a goal."""
        return await self._run(v1.GoalAchievedRequest(scheme=scheme, goal=goal), options)

    async def goal_failed(self, scheme: str, goal: str, **options: Unpack[RequestOptions]) -> v1.Transaction:
        """Marks a goal failed. It can still be achieved."""
        return await self._run(v1.GoalFailedRequest(scheme=scheme, goal=goal), options)

    async def goal_released(
        self, scheme: str, goal: str, **options: Unpack[RequestOptions]
    ) -> v1.Transaction:
        """Lets the scheme go on without a goal."""
        return await self._run(v1.GoalReleasedRequest(scheme=scheme, goal=goal), options)

    async def goal_satisfied(
        self, scheme: str, goal: str, **options: Unpack[RequestOptions]
    ) -> v1.Transaction:
        """Marks a goal satisfied, whoever has done it. For owners."""
        return await self._run(v1.GoalSatisfiedRequest(scheme=scheme, goal=goal), options)

    async def set_argument(
        self, scheme: str, goal: str, name: str, value: str, **options: Unpack[RequestOptions]
    ) -> v1.Transaction:
        """Gives a value to an argument of a goal. The value is a ground term: see `quote`."""
        return await self._run(
            v1.SetArgumentRequest(scheme=scheme, goal=goal, name=name, value=value), options
        )

    async def reset_goal(self, scheme: str, goal: str, **options: Unpack[RequestOptions]) -> v1.Transaction:
        """Starts a goal afresh, with its subgoals and all that follows from them."""
        return await self._run(v1.ResetGoalRequest(scheme=scheme, goal=goal), options)

    async def add_fact(self, artifact: str, fact: str, **options: Unpack[RequestOptions]) -> v1.Transaction:
        """Adds a ground literal to a norms artifact or a scheme."""
        return await self._run(v1.AddFactRequest(artifact=artifact, fact=fact), options)

    async def remove_fact(
        self, artifact: str, fact: str, **options: Unpack[RequestOptions]
    ) -> v1.Transaction:
        """Removes a fact that was added."""
        return await self._run(v1.RemoveFactRequest(artifact=artifact, fact=fact), options)

    async def set_owner(self, artifact: str, owner: str, **options: Unpack[RequestOptions]) -> v1.Transaction:
        """Hands an artifact to another owner. For owners."""
        return await self._run(v1.SetOwnerRequest(artifact=artifact, owner=owner), options)

    async def destroy(self, artifact: str, **options: Unpack[RequestOptions]) -> v1.Transaction:
        """Unlinks an artifact, makes its instances inactive and removes it. For owners."""
        return await self._run(v1.DestroyRequest(artifact=artifact), options)

    async def raise_exception(
        self, scheme: str, report: str, *arguments: str, **options: Unpack[RequestOptions]
    ) -> v1.Transaction:
        """Raises an exception, with one term for each argument that it declares."""
        return await self._run(
            v1.RaiseExceptionRequest(scheme=scheme, report=report, arguments=arguments), options
        )

    async def give_account(
        self, scheme: str, report: str, *arguments: str, **options: Unpack[RequestOptions]
    ) -> v1.Transaction:
        """Gives an account, with one term for each argument that it declares."""
        return await self._run(
            v1.GiveAccountRequest(scheme=scheme, report=report, arguments=arguments), options
        )

    async def create_norms(
        self, artifact: str, program: Source, *, scope: str = "", **options: Unpack[RequestOptions]
    ) -> v1.Transaction:
        """Creates a norms artifact that runs an NPL program, or one inner scope of it."""
        request = v1.CreateNormsRequest(
            artifact=artifact, program=_program(program, "norms.npl"), scope=scope
        )
        return await self._run(request, options)

    async def load_norms(
        self, artifact: str, program: Source, *, scope: str = "", **options: Unpack[RequestOptions]
    ) -> v1.Transaction:
        """Adds to a norms artifact's program. A norm replaces the one with its id. For owners."""
        request = v1.LoadNormsRequest(artifact=artifact, program=_program(program, "norms.npl"), scope=scope)
        return await self._run(request, options)

    async def set_writers(
        self, artifact: str, agents: Iterable[str] | None, **options: Unpack[RequestOptions]
    ) -> v1.Transaction:
        """Lets only these agents, or with `None` any, add and remove a norms artifact's facts. For owners."""
        writers = v1.Writers(anyone=agents is None, agents=ids(agents or ()))
        return await self._run(v1.SetWritersRequest(artifact=artifact, writers=writers), options)

    async def create_institution(
        self, institution: str, program: Source, **options: Unpack[RequestOptions]
    ) -> v1.Transaction:
        """Creates an institution that runs a `.2opl` program."""
        request = v1.CreateInstitutionRequest(
            institution=institution, program=_program(program, "institution.2opl")
        )
        return await self._run(request, options)

    async def perform(
        self, institution: str, action: str, **options: Unpack[RequestOptions]
    ) -> v1.Transaction:
        """Performs an action in an institution. Its first argument, if it has any, is the agent."""
        return await self._run(v1.PerformRequest(institution=institution, action=action), options)

    async def create_scene(
        self, scene: str, program: Source, **options: Unpack[RequestOptions]
    ) -> v1.Transaction:
        """Creates a scene that runs a `.rules` program."""
        request = v1.CreateSceneRequest(scene=scene, program=_program(program, "scene.rules"))
        return await self._run(request, options)

    async def utter(self, scene: str, illocution: str, **options: Unpack[RequestOptions]) -> v1.Transaction:
        """Adds an attempt to a scene's open round. Its first argument is the agent."""
        return await self._run(v1.UtterRequest(scene=scene, illocution=illocution), options)

    async def close_round(self, scene: str, **options: Unpack[RequestOptions]) -> v1.Transaction:
        """Runs a scene's rules on what was uttered, and opens the next round. For owners."""
        return await self._run(v1.CloseRoundRequest(scene=scene), options)

    async def discard_round(self, scene: str, **options: Unpack[RequestOptions]) -> v1.Transaction:
        """Drops what was uttered in the open round, without running any rule. For owners."""
        return await self._run(v1.DiscardRoundRequest(scene=scene), options)

    async def set_cardinality(
        self,
        artifact: str,
        *,
        role: str | None = None,
        subgroup: str | None = None,
        mission: str | None = None,
        min: int,
        max: int | None,
        **options: Unpack[RequestOptions],
    ) -> v1.Transaction:
        """Changes the bounds of a role or a type of subgroup in one group, or of a mission in one scheme.

        A `max` of `None` is no limit. For owners.
        """
        if [role, subgroup, mission].count(None) != 2:
            raise ValueError("name exactly one of role, subgroup and mission")
        bounds = v1.Cardinality(min=min, max=max)
        request = v1.SetCardinalityRequest(
            artifact=artifact, role=role, subgroup=subgroup, mission=mission, cardinality=bounds
        )
        return await self._run(request, options)

    async def add_role(
        self,
        group: str,
        role: str,
        *,
        min: int = 0,
        max: int | None = None,
        **options: Unpack[RequestOptions],
    ) -> v1.Transaction:
        """Lets one more role be played in one group. For owners."""
        bounds = v1.Cardinality(min=min, max=max)
        return await self._run(v1.AddRoleRequest(group=group, role=role, cardinality=bounds), options)

    async def add_mission(
        self,
        scheme: str,
        mission: str,
        goals: Iterable[str],
        *,
        permitted: Iterable[str] = (),
        obliged: Iterable[str] = (),
        **options: Unpack[RequestOptions],
    ) -> v1.Transaction:
        """Gives one scheme a new mission, for the roles named or else for any. For owners."""
        roles = v1.MissionRoles(permitted=ids(permitted), obliged=ids(obliged))
        request = v1.AddMissionRequest(scheme=scheme, mission=mission, goals=ids(goals), roles=roles)
        return await self._run(request, options)

    async def reorganise(
        self,
        specification: Source,
        *,
        includes: Mapping[str, Source] | None = None,
        revise: bool = False,
        **options: Unpack[RequestOptions],
    ) -> v1.Transaction:
        """Moves every group and scheme to a new specification. For the organisation's owner.

        Obligations that the new norms still ask for keep their deadlines, unless `revise` starts all afresh.
        """
        request = v1.ReorganiseRequest(
            specification=file_of(specification, "specification.xml"),
            includes=files_of(includes or {}),
            continuity=v1.CONTINUITY_REVISE if revise else v1.CONTINUITY_PRESERVE,
        )
        return await self._run(request, options)

    async def leave(self, *, force: bool = False, **options: Unpack[RequestOptions]) -> v1.Transaction:
        """Takes the agent out of every mission and role at once.

        With `force`, the organisation's owner accepts what that breaks as violations.
        """
        return await self._run(v1.LeaveOrganisationRequest(force=force), options)

    async def advance_clock(self, duration: timedelta, **options: Unpack[RequestOptions]) -> v1.Transaction:
        """Moves a manual clock on. For the organisation's owner."""
        return await self._run(v1.AdvanceClockRequest(duration=duration), options)

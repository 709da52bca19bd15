"""Reading and managing one organisation."""

from collections.abc import Iterable

from . import v1
from ._errors import LimitExceeded
from ._operations import Operations, ids
from ._watch import Watch

_MOST_ANSWERS = 10_000


class Organisation(Operations):
    """One organisation, as one caller sees it. `Client.organisation` makes it.

    Listings read all their pages, which are not of one moment; the snapshot of a watch is.
    """

    @property
    def id(self) -> str:
        """The organisation's id, as it was given."""
        return self._id

    async def describe(self) -> v1.Organisation:
        """Returns its owner, clock and size."""
        request = v1.GetOrganisationRequest(organisation=self._id)
        response: v1.GetOrganisationResponse = await self._caller.call(request)
        return response.organisation

    async def specification(self) -> v1.Specification | None:
        """Returns its specification, if it has one."""
        request = v1.GetSpecificationRequest(organisation=self._id)
        response: v1.GetSpecificationResponse = await self._caller.call(request)
        return response.specification if response.HasField("specification") else None

    async def nopl(self) -> str:
        """Returns the NOPL generated from its specification."""
        pieces = await self._caller.download(v1.ReadNoplRequest(organisation=self._id))
        return "".join(piece.text for piece in pieces)

    async def artifact(self, artifact: str) -> v1.Artifact:
        """Returns one artifact, with its state."""
        request = v1.GetArtifactRequest(organisation=self._id, artifact=artifact)
        response: v1.GetArtifactResponse = await self._caller.call(request)
        return response.artifact

    async def artifacts(self, *, with_state: bool = True) -> list[v1.Artifact]:
        """Returns all its artifacts, by id."""
        request = v1.ListArtifactsRequest(organisation=self._id, with_state=with_state)
        return await self._caller.pages(request, "artifacts")

    async def facts(self, artifact: str) -> list[v1.Fact]:
        """Returns an artifact's visible facts, by their text."""
        request = v1.ListFactsRequest(organisation=self._id, artifact=artifact)
        return await self._caller.pages(request, "facts")

    async def instances(self, artifact: str, *, agent: str = "") -> list[v1.Instance]:
        """Returns an artifact's active instances, oldest first: all, or those that bind one agent."""
        request = v1.ListInstancesRequest(organisation=self._id, artifact=artifact, agent=agent)
        return await self._caller.pages(request, "instances")

    async def query(self, artifact: str, formula: str, *, limit: int | None = None) -> list[dict[str, str]]:
        """Returns each way in which an NPL formula holds, as the terms that its variables stand for.

        With a `limit`, only the first so many. Without one, `LimitExceeded` is raised if there are more
        than the server will give.
        """
        most = min(limit or _MOST_ANSWERS, _MOST_ANSWERS)
        request = v1.QueryRequest(organisation=self._id, artifact=artifact, formula=formula, max_answers=most)
        response: v1.QueryResponse = await self._caller.call(request)
        if response.truncated and limit is None:
            message = f"the formula has more than {len(response.answers)} answers: narrow it, or give a limit"
            raise LimitExceeded(
                v1.ErrorDetail(name="limit_exceeded", reason="limit_exceeded", message=message)
            )
        return [{each.name: each.value for each in answer.bindings} for answer in response.answers[:limit]]

    async def explain(
        self, artifact: str, *, goal: str | None = None, instance: int | None = None
    ) -> v1.ExplainResponse:
        """Says why a goal is in its state, why an instance is active, or else what the artifact lacks."""
        if goal is not None and instance is not None:
            raise ValueError("ask about a goal or an instance, not both")
        request = v1.ExplainRequest(organisation=self._id, artifact=artifact, goal=goal, instance=instance)
        response: v1.ExplainResponse = await self._caller.call(request)
        return response

    async def options(self, *, agent: str = "", artifact: str = "") -> list[v1.Move]:
        """Returns what an agent, or else the caller, could do now without being refused."""
        request = v1.ListOptionsRequest(organisation=self._id, artifact=artifact, agent=agent)
        return await self._caller.pages(request, "moves")

    async def program(self, artifact: str) -> str:
        """Returns the program that an artifact runs."""
        pieces = await self._caller.download(v1.ReadProgramRequest(organisation=self._id, artifact=artifact))
        return "".join(piece.text for piece in pieces)

    async def history(self, *, agent: str = "", artifact: str = "", after: str = "") -> list[v1.Transaction]:
        """Returns the transactions still kept, oldest first: all, or those that follow a cursor."""
        page = v1.PageRequest(token=after)
        request = v1.ListHistoryRequest(organisation=self._id, page=page, agent=agent, artifact=artifact)
        return await self._caller.pages(request, "transactions")

    def watch(self, *, agent: str = "", artifacts: Iterable[str] = (), after: str = "") -> Watch:
        """Returns a watch, to use with `async with` and `async for`.

        Args:
            agent: Only changes that concern this agent, among which are all its obligations.
            artifacts: Only changes to these artifacts, which need not exist yet.
            after: A cursor to go on from, with no snapshot.
        """
        request = v1.WatchRequest(organisation=self._id, artifacts=ids(artifacts), agent=agent, cursor=after)
        return Watch(self._caller, request)

    async def placements(self) -> list[v1.Placement]:
        """Returns which node of a cluster hosts each artifact, by id."""
        return await self._caller.pages(v1.ListPlacementsRequest(organisation=self._id), "placements")

    async def place_artifact(
        self, artifact: str, node: str, *, pin: bool = False, dry_run: bool = False
    ) -> v1.Placement:
        """Moves an artifact to a node, or with an empty name leaves the choice to the cluster. For owners.

        With `pin`, it returns to that node whenever the node is up.
        """
        request = v1.PlaceArtifactRequest(
            organisation=self._id,
            options=v1.RequestOptions(dry_run=dry_run),
            artifact=artifact,
            node=node,
            pin=pin,
        )
        response: v1.PlaceArtifactResponse = await self._caller.call(request)
        return response.placement

    async def export(self) -> bytes:
        """Returns its whole state, for `Client.import_organisation`. For its owner."""
        pieces = await self._caller.download(v1.ExportOrganisationRequest(organisation=self._id))
        return b"".join(piece.data for piece in pieces)

    async def delete(self, *, dry_run: bool = False, request_id: str = "") -> None:
        """Removes it for good. For its owner."""
        options = v1.RequestOptions(dry_run=dry_run, request_id=request_id)
        await self._caller.change(v1.DeleteOrganisationRequest(organisation=self._id, options=options))

"""`guildhall mcp`, driven by the official MCP client."""

import asyncio
import contextlib
import re
import subprocess

import mcp
import pytest

from guildhall import Client
from support import BINARY, PATIENCE, ROOT, command

TEAM = ROOT / "specs/coding-team/coding-team.jcm"


class Model:
    """Stands in for a language model: it knows only what the tools tell it."""

    def __init__(self, session):
        self.session = session

    async def result(self, tool, arguments, *, is_error):
        result = await self.session.call_tool(tool, arguments, read_timeout_seconds=PATIENCE)
        [content] = result.content
        assert bool(result.is_error) == is_error, content.text
        return content.text

    async def do(self, tool, **arguments):
        return await self.result(tool, arguments, is_error=False)

    async def fail(self, tool, **arguments):
        return await self.result(tool, arguments, is_error=True)

    async def obey(self):
        """Waits for an obligation, and makes the call that it spells out."""
        told = await self.do("wait_for_obligation")
        tool, arguments = re.search(r"[Cc]all (\w+)\((.*)\)\.", told).groups()
        await self.do(tool, **dict(re.findall(r'(\w+)="([^"]*)"', arguments)))
        return told


@contextlib.asynccontextmanager
async def model(server, agent, *flags, mode="auto"):
    arguments = ["mcp", "--as", agent, "--server", server.url, *map(str, flags)]
    async with mcp.Client(mcp.StdioServerParameters(command=BINARY, args=arguments), mode=mode) as session:
        yield Model(session)


@pytest.fixture
def team(serve):
    return serve("--memory", TEAM)


@pytest.mark.parametrize("mode", ["auto", "legacy"])
async def test_a_change_is_written_reviewed_by_another_and_merged(team, mode):
    async with model(team, "cyd", mode=mode) as cyd, model(team, "ana", mode=mode) as ana:
        assert '"cyd"' in cyd.session.instructions
        assert "You play no role" in await cyd.do("status")
        assert 'adopt_role(group="team", role="developer")' in await cyd.do("options")
        assert "You must commit to mission author" in await cyd.do(
            "adopt_role", group="team", role="developer"
        )
        await cyd.obey()
        await cyd.do("set_argument", scheme="change1", goal="implement", name="branch", value='"fix/empty"')
        status = await cyd.do("status")
        assert "- developer in group team" in status
        assert "- author in scheme change1" in status
        assert re.search(
            r'goal implement \("write the change.*branch = "fix/empty".*within (1 day|23 hours)', status
        )
        await cyd.obey()

        refusal = await cyd.fail("commit_mission", scheme="change1", mission="review")
        assert refusal.startswith("Refused, and nothing changed")
        assert "author_cannot_approve_own_change" in refusal
        assert 'mission="review"' not in await cyd.do("options")

        assert "commit to mission review" in await ana.obey()
        assert 'branch = "fix/empty"' in await ana.do("show", artifact="change1")
        merging = asyncio.create_task(cyd.obey())
        # A wait does not hold up other calls.
        assert "You have no obligation" in await cyd.do("status")
        assert not merging.done()
        assert "achieve goal approve" in await ana.obey()
        assert "achieve goal merge" in await merging
        assert "scheme change1 of type change, owned by admin: finished" in await ana.do("show")


async def test_a_refusal_says_why_and_what_would_be_allowed(team):
    async with model(team, "cyd") as cyd:
        refusal = await cyd.fail("commit_mission", scheme="change1", mission="author")
        assert "cyd needs a role that permits it" in refusal
        assert 'adopt_role(group="team", role="developer")' in refusal
        assert 'adopt_role(group="team"' in await cyd.fail("adopt_role", group="teem", role="developer")
        assert "author" in await cyd.do("explain", artifact="change1")

        await cyd.do("adopt_role", group="team", role="developer")
        await cyd.do("commit_mission", scheme="change1", mission="author")
        refusal = await cyd.fail("goal_achieved", scheme="change1", goal="merge")
        assert "because it is not enabled" in refusal
        assert "approve" in refusal
        assert 'goal_achieved(scheme="change1", goal="implement")' in refusal


async def test_a_wait_gives_each_obligation_once_and_then_reminds(team):
    async with model(team, "ana") as ana:
        assert (await ana.do("wait_for_obligation", seconds=0)).startswith("New obligations:")
        again = await ana.do("wait_for_obligation", seconds=0.05)
        assert again.startswith("No new obligation")
        assert "You still have these:\n- You must commit to mission author" in again


async def test_it_is_one_agent_and_has_no_tool_of_an_owner(team):
    async with model(team, "admin") as admin, Client(team.url) as client:
        organisation = client.organisation("coding_team")
        before = await organisation.history()
        tools = (await admin.session.list_tools()).tools
        for tool in tools:
            assert not {"agent", "acting_for", "organisation"} & set(tool.input_schema["properties"])
        for name in ("goal_satisfied", "destroy", "set_owner", "create_scheme", "add_scheme", "load_norms"):
            with pytest.raises(mcp.MCPError, match="no tool"):
                await admin.session.call_tool(name, {})

        joining = {"group": "team", "role": "developer"}
        assert 'no argument "acting_for"' in await admin.fail("adopt_role", **joining, acting_for="cyd")
        await admin.fail("adopt_role", group="team", role="developer for cyd")
        assert "`role` to be a string" in await admin.fail("adopt_role", group="team")
        assert "from 0 to 3600" in await admin.fail("wait_for_obligation", seconds=-1)
        assert await organisation.history() == before


async def test_every_tool_that_changes_something_sends_its_own_operation(team):
    async with model(team, "admin") as admin, Client(team.url, agent="admin") as client:
        organisation = client.organisation("coding_team")
        await organisation.create_norms("notes", "scope notes { }")
        goal = {"scheme": "change1", "goal": "implement"}
        steps = [
            ("adopt_role", {"group": "team", "role": "developer"}),
            ("commit_mission", {"scheme": "change1", "mission": "author"}),
            ("goal_failed", goal),
            ("reset_goal", goal),
            ("add_fact", {"artifact": "notes", "fact": "seen(1)"}),
            ("remove_fact", {"artifact": "notes", "fact": "seen(1)"}),
        ]
        for tool, arguments in steps:
            await admin.do(tool, **arguments)
            step = " ".join([tool.replace("_", "-"), *arguments.values()])
            assert (await organisation.history())[-1].operation == step
        report = {"scheme": "change1", "report": "fire", "arguments": ["why(1)"]}
        for tool, arguments, complaint in [
            ("goal_released", goal, "no_step_can_be_skipped"),
            ("leave_mission", {"scheme": "change1", "mission": "author"}, "cannot leave mission author"),
            ("leave_role", {"group": "team", "role": "developer"}, "needs a role"),
            ("raise_exception", report, "no report fire"),
            ("give_account", report, "no report fire"),
            ("perform", {"institution": "notes", "action": "go(admin)"}, "no operation perform"),
            ("utter", {"scene": "notes", "illocution": "say(admin)"}, "no operation utter"),
        ]:
            assert complaint in await admin.fail(tool, **arguments)


async def test_a_token_must_be_the_agents_own(serve, key, tmp_path):
    server = serve("--memory", TEAM, "--key-file", key)
    ana, administrator = tmp_path / "ana", tmp_path / "administrator"
    ana.write_text(command("token", "--key-file", key, "--org", "coding_team", "ana"))
    administrator.write_text(command("token", "--key-file", key, "--admin"))
    for flags in (["--token-file", ana], ["--key-file", key]):
        async with model(server, "ana", *flags) as session:
            done = await session.do("commit_mission", scheme="change1", mission="review")
            assert "committed(ana,review,change1)" in done or "nothing visible changed" in done
    for token, holder in ((ana, "ana"), (administrator, "admin")):
        start = [BINARY, "mcp", "--as", "bob", "--server", server.url, "--token-file", token]
        refused = await asyncio.to_thread(subprocess.run, start, input="", capture_output=True, text=True)
        assert (refused.returncode, refused.stdout) == (1, "")
        assert f"the token acts as {holder}, not as bob" in refused.stderr


async def test_a_session_outlasts_a_restart_of_the_server(serve, tmp_path):
    server = serve("--data", tmp_path, TEAM)
    async with model(server, "cyd") as cyd, Client(server.url, agent="cyd", retry_for=PATIENCE) as client:
        waiting = asyncio.create_task(cyd.do("wait_for_obligation"))
        await cyd.do("status")
        server.kill()
        server.start()
        await client.organisation("coding_team").adopt_role("team", "developer")
        assert "You must commit to mission author" in await waiting

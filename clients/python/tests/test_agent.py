"""The obedient agent."""

import asyncio
import contextlib
from datetime import UTC, datetime, timedelta

import pytest

import guildhall
from guildhall import Agent, Client
from support import PATIENCE, Relay, holds, set_up_paper, soon


@contextlib.asynccontextmanager
async def running(*agents):
    async with asyncio.TaskGroup() as group:
        tasks = [group.create_task(agent.run()) for agent in agents]
        yield
        for task in tasks:
            task.cancel()


def endless(agent, goal):
    """Gives a goal a handler that never returns, and tells when it starts and when it is cancelled."""
    events = asyncio.Queue()

    @agent.goal(goal)
    async def handler(obligation):
        events.put_nowait(obligation)
        try:
            await asyncio.Event().wait()
        finally:
            events.put_nowait("cancelled")

    return events


async def test_agents_finish_a_scheme_and_survive_a_lost_race(paper, as_agent):
    agents = [
        Agent(as_agent("ana")),
        Agent(as_agent("bob")),
        Agent(as_agent("cyd"), roles=[("team", "writer")]),
    ]
    done = []
    for agent in agents:
        agent.goal()(lambda obligation: done.append(obligation.goal))
    async with running(*agents):
        await holds(paper, "article", "is_finished(_)")
    assert done[:4] == ["title", "abstract", "outline", "sections"]
    assert (done.count("references"), done[-1]) == (1, "submit")


@pytest.mark.parametrize("cause", ["deadline", "released", "destroyed"])
async def test_a_handler_is_cancelled_when_its_obligation_lapses(paper, as_agent, cause):
    ana = Agent(as_agent("ana"))
    events = endless(ana, "title")
    async with running(ana, Agent(as_agent("bob"))):
        obligation = await soon(events.get())
        assert (obligation.artifact, obligation.deadline) == ("article", datetime(2020, 1, 2, tzinfo=UTC))
        await {
            "deadline": lambda: paper.advance_clock(timedelta(hours=25)),
            "released": lambda: paper.goal_released("article", "title"),
            "destroyed": lambda: paper.destroy("article"),
        }[cause]()
        assert await soon(events.get()) == "cancelled"
    assert not [step for step in await paper.history() if step.operation.startswith("goal-achieved")]


async def test_a_handler_in_a_thread_is_told_and_reports_nothing(paper, as_agent):
    ana, events, loop = Agent(as_agent("ana")), asyncio.Queue(), asyncio.get_running_loop()

    @ana.goal("title")
    def title(obligation):
        loop.call_soon_threadsafe(events.put_nowait, "started")
        loop.call_soon_threadsafe(events.put_nowait, obligation.ended.wait(PATIENCE))

    async with running(ana, Agent(as_agent("bob"))):
        assert await soon(events.get()) == "started"
        await paper.advance_clock(timedelta(hours=25))
        assert await soon(events.get()) is True
        await holds(paper, "article", "committed(ana,chase,_)")
    assert await paper.query("article", "done(_,title,_)") == []


async def test_an_exception_fails_the_goal_and_a_reset_tries_again(paper, as_agent, caplog):
    ana, outcomes = Agent(as_agent("ana")), [None, RuntimeError("no ideas")]

    @ana.goal("title")
    async def title(_):
        if error := outcomes.pop():
            raise error

    async with running(ana, Agent(as_agent("bob"))):
        await holds(paper, "article", "failed(_,title)")
        assert "no ideas" in caplog.text
        await paper.reset_goal("article", "title")
        await holds(paper, "article", "satisfied(_,title)")


async def test_a_norm_of_ones_own_and_a_choice_of_missions(paper, as_agent):
    norm = "norm pay: owes(A) -> obligation(A, owes(A), paid(A), `now` + `1 day`)."
    await paper.create_norms("till", f"scope till {{ {norm} }}")
    bob = Agent(as_agent("bob"), missions=["cite"])

    @bob.norm("pay")
    async def pay(obligation):
        await obligation.organisation.add_fact(obligation.artifact, obligation.instance.aim)

    async with running(bob):
        await holds(paper, "article", "committed(bob,_,_)")
        await paper.add_fact("till", "owes(bob)")
        await holds(paper, "till", "paid(bob)")
    assert await paper.query("article", "committed(bob,M,_)") == [{"M": "cite"}]


async def test_after_an_outage_longer_than_the_history_it_takes_stock(serve):
    server = serve("--memory", "--max-history", "2")
    async with Relay(server) as relay, Client(server.url) as direct, Client(relay.url, retry_for=0) as client:
        paper = await set_up_paper(direct)
        ana = Agent(client.as_agent("ana").organisation("paper"))
        title, abstract = endless(ana, "title"), endless(ana, "abstract")
        for mission in ("write", "cite"):
            await paper.commit_mission("article", mission, acting_for="bob")
        async with running(ana):
            await soon(title.get())
            relay.cut(down=True)
            await paper.goal_satisfied("article", "title")
            for n in range(20):
                await paper.add_fact("article", f"filler({n})")
            relay.cut()
            assert await soon(title.get()) == "cancelled"
            assert (await soon(abstract.get())).goal == "abstract"


async def test_it_ends_with_the_error_when_its_organisation_goes(paper, as_agent):
    life = asyncio.create_task(Agent(as_agent("ana")).run())
    await holds(paper, "article", "committed(ana,lead,_)")
    await paper.delete()
    with pytest.raises(guildhall.NotFound):
        await soon(life)


async def test_mistakes_in_setting_up(as_agent):
    with pytest.raises(ValueError, match="its name"):
        Agent(as_agent(None))
    agent = Agent(as_agent("ana"))
    with pytest.raises(TypeError, match=r"@agent\.goal\(\) for any"):
        agent.goal(print)
    agent.goal("title")(print)
    with pytest.raises(ValueError, match="already a handler for the goal title"):
        agent.goal("title")(repr)

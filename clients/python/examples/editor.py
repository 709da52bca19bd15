"""An editor that passes results on as arguments, and stops when the paper is finished. See writer.py."""

import asyncio

from guildhall import Agent, Client, Obligation, quote

paper = Client(agent="ana").organisation("paper")
agent = Agent(paper, roles=[("team", "editor")])


@agent.goal("title")
async def choose_title(obligation: Obligation) -> None:
    await paper.set_argument(obligation.artifact, "title", "text", quote('On "Obedience"'))


@agent.goal("submit")
async def submit(obligation: Obligation) -> None:
    [answer] = await paper.query(obligation.artifact, "argument(_,title,text,Title)")
    print("ana submits", answer["Title"])


@agent.goal()
async def anything_else(obligation: Obligation) -> None:
    print("ana does", obligation.goal, "before", obligation.deadline)


async def finished() -> None:
    async with paper.watch(artifacts=["article"]) as watch:
        async for notice in watch:
            if any(change.fact_added.satisfied.goal == "paper" for change in notice.changes):
                return


async def main() -> None:
    async with asyncio.TaskGroup() as tasks:
        working = tasks.create_task(agent.run())
        await finished()
        working.cancel()
    print("the paper is finished")


asyncio.run(main())

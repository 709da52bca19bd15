"""An obedient writer. Start `guildhall serve --memory specs/paper/paper.jcm`, then this and editor.py."""

import asyncio

from guildhall import Agent, Client, Obligation

agent = Agent(Client(agent="bob").organisation("paper"), roles=[("team", "writer")])


@agent.goal("sections", "references")
async def write(obligation: Obligation) -> None:
    print("bob writes the", obligation.goal, flush=True)
    await asyncio.sleep(0.1)


asyncio.run(agent.run())

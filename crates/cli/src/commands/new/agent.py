"""Takes a role in the newsletter, and does what it is obliged to: `python agent.py NAME ROLE`."""

import asyncio
import contextlib
import sys

from guildhall import Agent, Client, Obligation


async def main(name: str, role: str) -> None:
    async with Client(agent=name) as client:
        agent = Agent(client.organisation("newsletter"), roles=[("team", role)])

        # The goal is reported achieved when this returns. It is cancelled if the obligation lapses.
        @agent.goal("draft", "review", "publish")
        async def work(obligation: Obligation) -> None:
            print(f"{name} works on {obligation.goal}", flush=True)
            await asyncio.sleep(0.5)

        await agent.run()


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    with contextlib.suppress(KeyboardInterrupt):
        asyncio.run(main(sys.argv[1], sys.argv[2]))

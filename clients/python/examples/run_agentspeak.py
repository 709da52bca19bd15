"""Runs an AgentSpeak program as an obedient agent, as `org-obedient.asl` does in JaCaMo.

    pip install agentspeak
    guildhall serve --memory specs/paper/paper.jcm
    python run_agentspeak.py paper ana asl/editor.asl
    python run_agentspeak.py paper bob asl/writer.asl

An obligation to achieve a goal becomes the intention `!GOAL[scheme(S)]`. The goal is reported achieved when
the intention ends and failed if it fails, and the intention is dropped if the obligation lapses.
"""

import argparse
import asyncio
import contextlib
from collections.abc import Callable, Iterator
from typing import Any

import agentspeak
import agentspeak.runtime
import agentspeak.stdlib

import guildhall

OPERATIONS = ("adopt_role", "leave_role", "commit_mission", "leave_mission", "reset_goal")
IDLE_SECONDS = 0.02


def actions(organisation: guildhall.blocking.Organisation) -> Any:
    """Returns the standard internal actions, and one for each operation, which fails if it is refused."""
    known = agentspeak.Actions(agentspeak.stdlib.actions)

    def action(operation: Callable[..., object]) -> Callable[..., Iterator[None]]:
        def perform(_agent: Any, term: Any, intention: Any) -> Iterator[None]:
            ids = [agentspeak.asl_str(agentspeak.grounded(each, intention.scope)) for each in term.args]
            try:
                operation(*ids)
            except guildhall.Refused as refusal:
                print("refused:", refusal, flush=True)
            else:
                yield

        return perform

    for name in OPERATIONS:
        known.add(f".{name}", 2, action(getattr(organisation, name)))
    return known


class Mind:
    """An AgentSpeak interpreter that takes its turns on the event loop."""

    def __init__(self, interpreter: Any) -> None:
        self.interpreter = interpreter

    async def achieve(self, obligation: guildhall.Obligation) -> None:
        """Pursues a goal until its intention ends."""
        scheme = agentspeak.Literal("scheme", (agentspeak.Literal(obligation.artifact),))
        goal = agentspeak.Literal(obligation.goal, (), frozenset([scheme]))
        trigger, kind = agentspeak.Trigger.addition, agentspeak.GoalType.achievement
        self.interpreter.call(trigger, kind, goal, agentspeak.runtime.Intention(), delayed=True)
        await self.pursue(self.interpreter.intentions.pop())

    async def live(self) -> None:
        """Pursues the intentions that the program starts by itself, its initial goals among them."""
        async with asyncio.TaskGroup() as tasks:
            while True:
                while self.interpreter.intentions:
                    tasks.create_task(self.pursue(self.interpreter.intentions.popleft()))
                await asyncio.sleep(IDLE_SECONDS)

    async def pursue(self, intention: Any) -> None:
        """Steps one intention. Each has a task of its own, so that it fails or is cancelled alone."""
        intentions = self.interpreter.intentions
        while intention:
            intentions.appendleft(intention)
            try:
                waiter = intention[-1].waiter
                ready = waiter is None or waiter.poll(self.interpreter.env)
                if ready:
                    self.interpreter.step()
            finally:
                if intentions and intentions[0] is intention:
                    intentions.popleft()
            await asyncio.sleep(0 if ready else IDLE_SECONDS)


async def main(organisation: str, name: str, program: Any) -> None:
    with guildhall.blocking.Client(agent=name) as client:
        known = actions(client.organisation(organisation))
        mind = Mind(agentspeak.runtime.Environment().build_agent(program, known, name=name))
        agent = guildhall.Agent(guildhall.Client(agent=name).organisation(organisation))
        agent.goal()(mind.achieve)
        await asyncio.gather(mind.live(), agent.run())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Runs an AgentSpeak program as an obedient agent.")
    parser.add_argument("organisation")
    parser.add_argument("agent")
    parser.add_argument("program")
    arguments = parser.parse_args()
    with open(arguments.program, encoding="utf-8") as source, contextlib.suppress(KeyboardInterrupt):
        asyncio.run(main(arguments.organisation, arguments.agent, source))

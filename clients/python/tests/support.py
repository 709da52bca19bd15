"""A real server, and a relay that breaks connections to it. Both are on loopback."""

import asyncio
import contextlib
import os
import subprocess
from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]
ROOT = PACKAGE.parents[1]
PAPER = ROOT / "specs/paper/paper.xml"
BINARY = os.environ.get("GUILDHALL_BINARY", str(ROOT / "target/debug/guildhall"))
# Generous, because it only bounds a test that is failing anyway.
PATIENCE = 60


def command(*arguments):
    done = subprocess.run([BINARY, *map(str, arguments)], capture_output=True, text=True, timeout=PATIENCE)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


class Server:
    def __init__(self, *arguments):
        self.arguments = [str(argument) for argument in arguments]
        self.listen = "127.0.0.1:0"
        self.start()

    def start(self):
        """Starts it, on the port that it had before if it has run already."""
        serve = [BINARY, "serve", "--log", "error", "--listen", self.listen, *self.arguments]
        self.process = subprocess.Popen(serve, stdout=subprocess.PIPE, text=True)
        line = self.process.stdout.readline()
        assert line.startswith("listening on "), line
        self.url = line.split()[2]
        self.listen = self.url.split("://")[1]

    def kill(self):
        self.process.kill()
        self.process.wait()
        self.process.stdout.close()


class Relay:
    """Passes bytes to a server and back, until it is told to lose the replies or to go down."""

    def __init__(self, server):
        self.server = server
        self.deaf = False
        self.down = False
        self.writers = []

    async def __aenter__(self):
        self.listener = await asyncio.start_server(self.relay, "127.0.0.1", 0)
        self.url = f"127.0.0.1:{self.listener.sockets[0].getsockname()[1]}"
        return self

    async def __aexit__(self, *_):
        self.listener.close()
        self.cut()

    def cut(self, *, down=False):
        self.deaf, self.down = False, down
        while self.writers:
            self.writers.pop().transport.abort()

    async def relay(self, requests, to_client):
        if self.down:
            to_client.transport.abort()
            return
        replies, to_server = await asyncio.open_connection(*self.server.listen.split(":"))
        self.writers += [to_client, to_server]

        async def pump(reader, writer):
            with contextlib.suppress(ConnectionError, asyncio.CancelledError):
                while data := await reader.read(1 << 16):
                    if not (self.deaf and writer is to_client):
                        writer.write(data)
            writer.close()

        with contextlib.suppress(asyncio.CancelledError):
            await asyncio.gather(pump(requests, to_server), pump(replies, to_client))


async def soon(awaitable):
    return await asyncio.wait_for(awaitable, PATIENCE)


async def holds(organisation, artifact, formula):
    """Waits until a formula holds."""
    async with asyncio.timeout(PATIENCE):
        while not await organisation.query(artifact, formula):  # noqa: ASYNC110
            await asyncio.sleep(0.02)


def added(changes):
    return [change.fact_added.term for change in changes if change.HasField("fact_added")]


async def set_up_paper(client, id="paper"):
    """Creates the paper organisation on a manual clock, with ana and bob in a group that has a scheme."""
    await client.as_agent("admin").create_organisation(PAPER, id=id, manual_clock=True)
    paper = client.as_agent("admin").organisation(id)
    await paper.create_group("team", "authors")
    await paper.create_scheme("article", "write_paper")
    await paper.adopt_role("team", "editor", acting_for="ana")
    await paper.adopt_role("team", "writer", acting_for="bob")
    await paper.add_scheme("team", "article")
    return paper

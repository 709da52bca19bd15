import os
import uuid

import pytest

from guildhall import Client
from support import Server, command, set_up_paper

# The tests must reach only their own servers, whatever the developer's shell points at.
for variable in [name for name in os.environ if name.startswith("GUILDHALL_")]:
    del os.environ[variable]


@pytest.fixture(scope="session")
def server():
    """A server with no key, which tests share by using organisations of their own."""
    server = Server("--memory")
    yield server
    server.kill()


@pytest.fixture
def serve():
    """Starts servers for one test."""
    started = []

    def start(*arguments):
        started.append(Server(*arguments))
        return started[-1]

    yield start
    for server in started:
        server.kill()


@pytest.fixture
async def client(server):
    async with Client(server.url, agent="admin") as client:
        yield client


@pytest.fixture
async def paper(client):
    return await set_up_paper(client, uuid.uuid4().hex)


@pytest.fixture
def as_agent(client, paper):
    return lambda name: client.as_agent(name).organisation(paper.id)


@pytest.fixture
def key(tmp_path):
    command("token", "--key-file", tmp_path / "key", "--new-key")
    return tmp_path / "key"

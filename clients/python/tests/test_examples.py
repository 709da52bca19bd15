"""The examples, run as their users would run them."""

import os
import subprocess
import sys

import pytest

from guildhall import Client
from support import PACKAGE, PATIENCE, ROOT, command, holds


@pytest.fixture
def project(serve):
    return serve("--memory", ROOT / "specs/paper/paper.jcm")


@pytest.fixture
def start(project):
    variables = {"GUILDHALL_SERVER": project.url, "PYTHONPATH": str(PACKAGE / "src"), "PYTHONUNBUFFERED": "1"}
    started = []

    def start(*arguments):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
        command = [sys.executable, *map(str, arguments)]
        started.append(
            subprocess.Popen(command, cwd=PACKAGE / "examples", env=os.environ | variables, **pipes)
        )
        return started[-1]

    yield start
    for process in started:
        if process.returncode is None:
            output(process)


def output(process):
    process.kill()
    return process.communicate()[0]


def test_the_asyncio_agents_write_the_paper(start):
    writer, editor = start("writer.py"), start("editor.py")
    said = editor.communicate(timeout=PATIENCE)[0]
    assert said.endswith('ana submits "On \\"Obedience\\""\nthe paper is finished\n')
    assert editor.returncode == 0
    assert output(writer) == "bob writes the sections\nbob writes the references\n"


async def test_the_agentspeak_agents_write_the_paper(start, project):
    ana = start("run_agentspeak.py", "paper", "ana", "asl/editor.asl")
    bob = start("run_agentspeak.py", "paper", "bob", "asl/writer.asl")
    async with Client(project.url) as client:
        await holds(client.organisation("paper"), "article", "is_finished(_)")
    ana, bob = output(ana), output(bob)
    assert "submits article" in ana
    assert "refused: role editor in team already has its maximum" in bob
    assert "writes the results" in bob
    assert "Traceback" not in ana + bob


async def test_the_starter_agent_publishes_its_newsletter(start, project, tmp_path):
    command("new", tmp_path / "starter")
    command("call", "--server", project.url, "load", tmp_path / "starter/newsletter.jcm")
    for name, role in (("ana", "writer"), ("bob", "editor")):
        start(tmp_path / "starter/agent.py", name, role)
    async with Client(project.url) as client:
        await holds(client.organisation("newsletter"), "june", "is_finished(_)")


async def test_an_agentspeak_plan_that_fails_fails_its_goal_alone(start, project, tmp_path):
    (tmp_path / "ana.asl").write_text("+!title <- .wait(10); .fail. +!abstract <- true.")
    start("run_agentspeak.py", "paper", "ana", tmp_path / "ana.asl")
    start("writer.py")
    async with Client(project.url, agent="admin") as client:
        paper = client.organisation("paper")
        await holds(paper, "article", "failed(_,title)")
        await paper.goal_released("article", "title")
        await holds(paper, "article", "satisfied(_,abstract)")

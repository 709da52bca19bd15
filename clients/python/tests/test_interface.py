"""The package keeps up with the Protobuf files, and can be installed."""

import inspect
import os
import re
import shutil
import subprocess
import sys
import tomllib
from datetime import timedelta

import pytest

import guildhall
from guildhall import blocking, v1
from guildhall._caller import Caller
from support import PACKAGE, ROOT

RPCS = {
    method.input_type.name
    for service in v1.DESCRIPTOR.services_by_name.values()
    for method in service.methods
}


def public(cls):
    return {name: member for name, member in inspect.getmembers(cls) if not name.startswith("_")}


def run(*arguments, **options):
    done = subprocess.run([*map(str, arguments)], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_the_generated_module_is_up_to_date(tmp_path):
    run(sys.executable, PACKAGE / "generate.py", tmp_path)
    for name in ("v1.py", "v1.pyi"):
        fresh = (tmp_path / name).read_text() == (PACKAGE / "src/guildhall" / name).read_text()
        assert fresh, f"{name} is stale: run `clients/python/run generate`"


def test_the_metadata_agrees_with_the_server_and_the_generated_module():
    project = tomllib.loads((PACKAGE / "pyproject.toml").read_text())["project"]
    workspace = tomllib.loads((ROOT / "Cargo.toml").read_text())["workspace"]["package"]
    assert (project["version"], project["license"]) == (workspace["version"], workspace["license"])
    generated = re.search(r"Protobuf Python Version: (\S+)", (PACKAGE / "src/guildhall/v1.py").read_text())
    assert f"protobuf>={generated[1]}" in project["dependencies"]


async def test_every_rpc_has_a_method_that_sends_each_argument_in_the_field_of_its_name(monkeypatch):
    class Sent(Exception):
        pass

    def start(_caller, _shape, _address, request, *_):
        raise Sent(request)

    monkeypatch.setattr(Caller, "_start", start)
    client = guildhall.Client("127.0.0.1:1")
    organisation = client.organisation("organisation")
    unlike_text = {"duration": timedelta(1), "export": b"", "agents": None}
    calls = [organisation.watch().__aenter__]
    for owner in (client, organisation):
        calls += [getattr(owner, name) for name in public(type(owner)) if name != "close"]

    reached = set()
    for call in filter(inspect.iscoroutinefunction, calls):
        parameters = inspect.signature(call).parameters.values()
        needed = [p.name for p in parameters if p.kind is p.POSITIONAL_OR_KEYWORD and p.default is p.empty]
        keywords = {"role": "role", "min": 0, "max": 1} if call.__name__ == "set_cardinality" else {}
        with pytest.raises(Sent) as sent:
            await call(*[unlike_text.get(name, name) for name in needed], **keywords)
        [request] = sent.value.args
        reached.add(request.DESCRIPTOR.name)
        if call.__self__ is organisation:
            needed.append("organisation")
        for name in needed:
            if isinstance(value := getattr(request, name, None), str):
                assert value == name, call
    assert reached == RPCS


@pytest.mark.parametrize("name", blocking.__all__)
def test_the_blocking_form_has_every_method(name):
    expected, found = public(getattr(guildhall, name)), public(getattr(blocking, name))
    assert set(found) - {"next"} == set(expected)
    for method in filter(lambda method: callable(expected[method]), expected):
        assert inspect.signature(found[method]).parameters == inspect.signature(expected[method]).parameters
    assert inspect.signature(blocking.Client) == inspect.signature(guildhall.Client)


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_it_installs_and_works_outside_the_checkout(source, tmp_path, server):
    copy = tmp_path / "repository/clients/python"
    shutil.copytree(PACKAGE, copy, ignore=shutil.ignore_patterns("__pycache__"))
    if source == "wheel":
        run(sys.executable, "-m", "hatchling", "build", "-t", "wheel", cwd=copy)
        [requirement] = (copy / "dist").iterdir()
    else:
        git = ["git", "-C", copy.parents[1], "-c", "user.name=test", "-c", "user.email=test@localhost"]
        for arguments in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "test"]):
            run(*git, *arguments)
        requirement = f"git+{copy.parents[1].as_uri()}#subdirectory=clients/python"
    site = tmp_path / "site"
    offline = ["--no-index", "--no-deps", "--no-build-isolation", "--no-cache-dir"]
    run(sys.executable, "-m", "pip", "install", *offline, "--target", site, requirement)

    program = f"import guildhall; guildhall.blocking.Client({server.url!r}).ping(); print(guildhall.__file__)"
    used = run(sys.executable, "-c", program, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(site)})
    assert used.strip() == str(site / "guildhall/__init__.py")
    assert {"py.typed", "v1.pyi"} <= {file.name for file in (site / "guildhall").iterdir()}
    [licence] = site.glob("guildhall-*.dist-info/licenses/LICENSE-MIT")
    assert licence.read_text() == (ROOT / "LICENSE-MIT").read_text()

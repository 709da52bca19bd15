"""Operations, reads and errors, against a real server."""

import json
import pickle
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest

import guildhall
from guildhall import _caller, blocking, quote, v1
from support import PAPER, PATIENCE, ROOT, added


async def test_a_refusal_has_fields(as_agent):
    with pytest.raises(guildhall.Refused) as raised:
        await as_agent("cyd").adopt_role("team", "editor")
    for refusal in (raised.value, pickle.loads(pickle.dumps(raised.value))):
        assert (refusal.norm, refusal.artifact) == ("role_cardinality", "team")
        assert (refusal.name, refusal.reason) == ("role_cardinality", "role_cardinality(editor,team,2,1)")
        assert str(refusal) == "role editor in team already has its maximum of 1 player"


async def test_each_kind_of_failure_has_its_class(client, paper, as_agent):
    await paper.create_norms("rules", "scope rules { norm n: lost -> fail(not_found). }")
    cases = [
        (guildhall.NotFound, "not_found", lambda: paper.artifact("nothing")),
        (guildhall.AlreadyExists, "already_exists", lambda: paper.create_group("team", "authors")),
        (guildhall.InvalidArgument, "invalid_argument", lambda: paper.add_fact("rules", "p(")),
        (guildhall.PermissionDenied, "not_owner", lambda: as_agent("bob").destroy("article")),
        (guildhall.Unauthenticated, "unauthenticated", lambda: as_agent(None).leave()),
        (guildhall.LimitExceeded, "limit_exceeded", lambda: paper.add_fact("rules", "p" * 300_000)),
        (guildhall.Refused, "not_found", lambda: paper.add_fact("rules", "lost")),
    ]
    for kind, name, call in cases:
        with pytest.raises(guildhall.Error) as raised:
            await call()
        assert (type(raised.value), raised.value.name) == (kind, name)


async def test_every_fault_of_a_file_arrives_with_its_place(client):
    norms = '\n<norm type="obligation" role="ghost" mission="lead"/>' * 90
    faulty = PAPER.read_text().replace("</normative-", norms + "</normative-")
    with pytest.raises(guildhall.InvalidArgument) as raised:
        await client.create_organisation(faulty)
    problems = [problem for problem in raised.value.problems if "ghost" in problem.message]
    assert len({problem.line for problem in problems}) == 90
    assert raised.value.detail.ByteSize() > 8 << 10
    assert problems[0].file == "specification.xml"


async def test_options_of_an_operation(paper, as_agent):
    cyd = as_agent("cyd")
    assert added((await cyd.adopt_role("team", "writer", dry_run=True)).changes) == ["play(cyd,writer,team)"]
    assert await paper.query("team", "play(cyd,_,_)") == []
    first = await cyd.adopt_role("team", "writer", request_id="once")
    assert await cyd.adopt_role("team", "writer", request_id="once") == first
    await paper.leave(force=True, acting_for="ana")
    assert await paper.query("team", "play(A,writer,_)") == [{"A": "bob"}, {"A": "cyd"}]
    assert await paper.query("team", "play(_,editor,_)") == []


async def test_names_and_values_stay_text(paper, as_agent):
    await as_agent("Zoë 100%").adopt_role("team", "writer")
    assert "Zoë 100%" in (await paper.artifact("team")).group.roles[1].players
    await paper.create_norms("notes", "scope notes { }")
    text = 'a"), b("\\ \n\t\x00\x7f é 🙂'
    await paper.add_fact("notes", f"note({quote(text)})")
    [answer] = await paper.query("notes", "note(T)")
    assert json.loads(answer["T"]) == text


async def test_reads(client, paper, as_agent, monkeypatch):
    monkeypatch.setattr(_caller, "_LARGEST_PAGE", 1)
    assert paper.id in [organisation.id for organisation in await client.organisations()]
    assert [artifact.id for artifact in await paper.artifacts()] == ["article", "team"]
    assert "well_formed(team)" in [fact.term for fact in await paper.facts("team")]
    assert {each.commit.mission for each in await paper.instances("article", agent="bob")} == {
        "write",
        "cite",
    }
    assert (await paper.specification()).id == "paper"
    assert "role_cardinality" in await paper.nopl()
    assert "mission_permission" in await paper.program("article")
    history = await paper.history()
    assert history[-1].operation == "add-scheme team article"
    assert await paper.history(after=history[-3].cursor) == history[-2:]
    assert len(await paper.query("team", "play(A,_,_)", limit=1)) == 1


async def test_a_query_is_never_cut_short_in_silence(paper):
    await paper.create_norms("many", f"scope many {{ {' '.join(f'n({n}).' for n in range(101))} }}")
    with pytest.raises(guildhall.LimitExceeded, match="give a limit"):
        await paper.query("many", "n(A) & n(B)")


async def test_advice(paper, as_agent):
    assert "commit-mission article lead" in [
        m.step.removeprefix("ana ") for m in await as_agent("ana").options()
    ]
    [obligation] = await paper.instances("article", agent="ana")
    assert "editor_leads" in (await paper.explain("article", instance=obligation.id)).norm
    assert "abstract" in (await paper.explain("article", goal="abstract")).summary
    assert "not well formed" in (await paper.explain("article")).summary


async def test_an_institution_and_a_scene(paper, as_agent):
    await paper.create_institution("station", ROOT / "specs/station/station.2opl")
    bought = await as_agent("traveller1").perform("station", "buy(traveller1)")
    assert added(bought.changes) == ["has_ticket(traveller1)"]

    await paper.create_scene("market", ROOT / "specs/dutch-auction/dutch-auction.rules")
    await as_agent("otto").utter("market", "inform(otto,auct,all,buyer,offer(cod,100))")
    assert "call(otto,cod,100,1)" in added((await paper.close_round("market")).changes)


async def test_reorganisation(paper, as_agent):
    await paper.reorganise(PAPER.read_text().replace('"writer" min="1" max="5"', '"writer" min="1" max="7"'))
    await paper.set_cardinality("team", role="editor", min=1, max=None)
    await paper.add_role("team", "reader", max=2)
    roles = (await paper.artifact("team")).group.roles
    assert {role.id: role.cardinality.max for role in roles} == {"editor": 0, "writer": 7, "reader": 2}
    await paper.add_mission("article", "help", ["title"], permitted="writer")
    await as_agent("bob").commit_mission("article", "help")
    with pytest.raises(guildhall.Refused):
        await as_agent("ana").commit_mission("article", "help")


async def test_a_lone_server_has_no_nodes(client, paper):
    assert await client.nodes() == []
    assert await paper.placements() == [v1.Placement(artifact="article"), v1.Placement(artifact="team")]


async def test_the_clock_and_the_life_of_an_organisation(client, paper):
    late = await paper.advance_clock(timedelta(days=2))
    assert {change.instance_ended.outcome for change in late.changes} == {v1.OUTCOME_UNFULFILLED}
    await paper.create_norms("large", "scope large { }")
    for n in range(3):
        await paper.add_fact("large", f"p({n},{quote('x' * 200_000)})")
    export, facts = await paper.export(), await paper.facts("large")
    await paper.delete()
    with pytest.raises(guildhall.NotFound):
        await paper.describe()
    assert (await client.import_organisation(export)).id == paper.id
    assert await paper.facts("large") == facts


def test_the_blocking_form(server):
    with blocking.Client(server.url, agent="admin") as client:
        client.create_organisation(PAPER, id="blocking")
        paper = client.organisation("blocking")
        paper.create_group("team", "authors")
        with paper.watch() as watch:
            assert watch.next(PATIENCE).snapshot
            with pytest.raises(TimeoutError):
                watch.next(timeout=0.01)

            def adopt(name):
                return client.as_agent(name).organisation("blocking").adopt_role("team", "writer").agent

            with ThreadPoolExecutor() as threads:
                assert list(threads.map(adopt, "abcde")) == list("abcde")
            assert sorted(next(watch).transaction.agent for _ in range(5)) == list("abcde")
            with pytest.raises(guildhall.Refused, match="maximum of 5"):
                adopt("f")
            assert watch.next(PATIENCE).refused.agent == "f"
        assert list(watch) == []

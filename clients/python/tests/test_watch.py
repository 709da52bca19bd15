"""A watch misses nothing and repeats nothing."""

import asyncio

import pytest

import guildhall
from guildhall import Client
from support import PATIENCE, Relay, added, set_up_paper, soon


async def test_it_resumes_across_a_crash_of_the_server(serve, tmp_path):
    server = serve("--data", tmp_path)
    async with Client(server.url, retry_for=PATIENCE) as client:
        paper = await set_up_paper(client)
        async with paper.watch(artifacts=["team"]) as watch:
            assert "play(ana,editor,team)" in added((await soon(anext(watch))).changes)
            await paper.adopt_role("team", "writer", acting_for="cyd")
            server.kill()
            server.start()
            await paper.adopt_role("team", "writer", acting_for="dee")
            seen = [added((await soon(anext(watch))).changes) for _ in range(2)]
    assert seen == [["play(cyd,writer,team)"], ["play(dee,writer,team)"]]


async def test_broken_connections_and_cancelled_waits_lose_nothing(server, paper):
    await paper.create_norms("log", "scope log { }")
    async with Relay(server) as relay, Client(relay.url, retry_for=PATIENCE) as client:
        async with client.organisation(paper.id).watch(artifacts=["log"]) as watch:
            await soon(anext(watch))
            seen = []
            for n in range(20):
                with pytest.raises(TimeoutError):
                    await asyncio.wait_for(anext(watch), 0.001)
                relay.deaf = n % 5 == 0
                before = watch.cursor
                await paper.add_fact("log", f"entry({n})")
                assert watch.cursor == before
                if relay.deaf:
                    relay.cut()
                seen += added((await soon(anext(watch))).changes)
        assert seen == [f"entry({n})" for n in range(20)]

    await paper.add_fact("log", "later")
    async with paper.watch(after=watch.cursor) as resumed:
        assert added((await soon(anext(resumed))).changes) == ["later"]


async def test_a_large_transaction_and_snapshot_each_come_whole(paper):
    items = " ".join(f"n({n})." for n in range(3000))
    norm = f"norm big: go & n(N) -> obligation(ana, go, did(N,{'x' * 2000}), `now` + `1 day`)."
    await paper.create_norms("big", f"scope big {{ {items} {norm} }}")

    def started(notice):
        return [
            change.instance_started.id for change in notice.changes if change.HasField("instance_started")
        ]

    async with paper.watch(artifacts=["big"]) as watch:
        await soon(anext(watch))
        reply = await paper.add_fact("big", "go")
        notice = await soon(anext(watch))
    assert reply.ByteSize() > 4 << 20
    assert notice.transaction == reply
    async with paper.watch(artifacts=["big"]) as watch:
        assert sorted(started(await soon(anext(watch)))) == sorted(started(notice))


async def test_an_old_cursor_and_a_missing_organisation_are_errors(serve):
    async with Client(serve("--memory", "--max-history", "2").url) as client:
        paper = await set_up_paper(client)
        cursor = (await paper.create_norms("log", "scope log { }")).cursor
        for n in range(20):
            await paper.add_fact("log", f"entry({n})")
        for watch, error in [
            (paper.watch(after=cursor), guildhall.CursorExpired),
            (client.organisation("nothing").watch(), guildhall.NotFound),
        ]:
            with pytest.raises(error):
                await soon(watch.__aenter__())


async def test_closing_ends_a_loop(paper):
    async with paper.watch() as watch:
        await soon(anext(watch))
        waiting = asyncio.ensure_future(anext(watch, "ended"))
        await asyncio.sleep(0)
    assert await soon(waiting) == "ended"

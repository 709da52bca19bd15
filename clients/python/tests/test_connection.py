"""Retries, failover, tokens and TLS."""

import asyncio
import time
from datetime import UTC, datetime, timedelta
from ipaddress import ip_address

import jwt
import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

import guildhall
from guildhall import Agent, Client
from support import PAPER, PATIENCE, Relay, added, command, holds, soon


async def test_an_operation_whose_reply_is_lost_is_applied_once(server, paper):
    async with Relay(server) as relay, Client(relay.url, agent="admin", retry_for=PATIENCE) as client:
        await client.ping()
        relay.deaf = True
        call = asyncio.create_task(client.organisation(paper.id).adopt_role("team", "writer"))
        await holds(paper, "team", "play(admin,writer,_)")
        assert not call.done()
        relay.cut()
        # A second run would have changed nothing.
        assert "play(admin,writer,team)" in added((await soon(call)).changes)


async def test_calls_and_watches_fail_over_to_the_next_address(server, paper):
    async with (
        Relay(server) as first,
        Relay(server) as second,
        Client(f"{first.url},{second.url}", agent="cyd", retry_for=0) as client,
        client.organisation(paper.id).watch(artifacts=["team"]) as watch,
    ):
        assert (await soon(anext(watch))).snapshot
        assert not second.writers
        first.cut(down=True)
        await client.organisation(paper.id).adopt_role("team", "writer")
        assert added((await soon(anext(watch))).changes) == ["play(cyd,writer,team)"]

        second.cut(down=True)
        with pytest.raises(guildhall.Unavailable, match=r"no answer from http://127\.0\.0\.1") as raised:
            await client.organisation(paper.id).leave()
        assert raised.value.request_id


async def test_a_server_that_hangs_is_passed_over_after_the_timeout(server):
    async with (
        Relay(server) as hung,
        Client([hung.url, server.url], timeout=0.5, retry_for=PATIENCE) as client,
    ):
        hung.deaf = True
        await soon(client.ping())
        assert hung.writers


@pytest.mark.parametrize(
    ("address", "settings", "complaint"),
    [
        ("ftp://localhost:1", {}, "should look like"),
        ("localhost:port", {}, "should look like"),
        ("", {}, "should look like"),
        ([], {}, "needs the address"),
        ("https://localhost:1,localhost:2", {}, "mix http and https"),
        ("localhost:1", {"ca_certificate": b"x"}, "needs an https address"),
        ("https://localhost:1", {"ca_certificate": b"x"}, "not in PEM form"),
    ],
)
def test_unusable_settings_are_told_at_once(address, settings, complaint):
    with pytest.raises(ValueError, match=complaint):
        Client(address, **settings)


async def test_a_launched_program_is_told_who_and_where_it_is(server, paper, monkeypatch):
    for name, value in {"SERVER": server.url, "ORG": paper.id, "AGENT": "cyd"}.items():
        monkeypatch.setenv(f"GUILDHALL_{name}", value)
    async with Client() as client:
        assert (await client.organisation().adopt_role("team", "writer")).agent == "cyd"
    assert Agent(Client(agent="dan").organisation()).name == "dan"
    assert Client(server.url).organisation().id == ""


def certificate(folder):
    folder.mkdir()
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    name = x509.Name.from_rfc4514_string("CN=test")
    made = x509.CertificateBuilder(name, name, key.public_key(), 1, now - timedelta(1), now + timedelta(1))
    host = x509.SubjectAlternativeName([x509.IPAddress(ip_address("127.0.0.1"))])
    pem = serialization.Encoding.PEM
    chain, private = folder / "chain.pem", folder / "private.pem"
    chain.write_bytes(made.add_extension(host, False).sign(key, hashes.SHA256()).public_bytes(pem))
    private.write_bytes(
        key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    )
    return chain, private


async def test_tokens_over_tls(serve, key, tmp_path, monkeypatch):
    (chain, private), (other_chain, _) = certificate(tmp_path / "own"), certificate(tmp_path / "other")
    server = serve("--memory", PAPER, "--key-file", key, "--tls-cert", chain, "--tls-key", private)
    token = command("token", "--key-file", key, "--org", "paper", "ana")
    monkeypatch.setenv("GUILDHALL_SERVER", server.url)
    monkeypatch.setenv("GUILDHALL_TOKEN", token)
    monkeypatch.setenv("GUILDHALL_CA_CERT", str(chain))

    async with Client() as client:
        assert (await client.organisation().create_group("team", "authors")).agent == "ana"
        assert Agent(client.organisation()).name == "ana"
        with pytest.raises(guildhall.Unauthenticated):
            await client.as_agent("ana").ping()
        with pytest.raises(ValueError, match="no token has"):
            await client.as_agent(token="a\nb").ping()
    # A client that is given an address takes no credentials from the environment.
    async with Client(server.url, ca_certificate=chain) as client:
        with pytest.raises(guildhall.Unauthenticated):
            await client.ping()
    async with Client(server.url, token=token, ca_certificate=other_chain, retry_for=0) as client:
        with pytest.raises(guildhall.Unavailable, match=r"(?i)certificate"):
            await client.ping()


async def test_a_watch_goes_on_with_a_renewed_token(serve, key):
    server = serve("--memory", PAPER, "--key-file", key)

    def token(expiry):
        claims = {"aud": "guildhall", "org": "paper", "sub": "ana", "exp": expiry}
        return jwt.encode(claims, key.read_bytes().strip())

    current = token(int(time.time()) + 3600)
    async with Client(server.url, token=lambda: current) as client:
        await client.ping()
        lasting, expiry = current, int(time.time()) + 3
        current = token(expiry)
        async with client.organisation().watch() as watch:
            await soon(anext(watch))
            current = lasting
            await asyncio.sleep(expiry + 1.2 - time.time())
            await client.organisation().create_group("team", "authors")
            assert (await soon(anext(watch))).transaction.operation == "create-group team authors"

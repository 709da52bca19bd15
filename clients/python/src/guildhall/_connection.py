"""Channels to the servers, and the choice among them."""

import asyncio
import random
import time
from collections.abc import Sequence
from dataclasses import dataclass
from urllib.parse import urlsplit

import grpc

from ._errors import Error, Unavailable

_FIRST_PAUSE = 0.01
_LONGEST_PAUSE = 1.0
_TRAILER_BYTES = 1 << 20
_CHANNEL_OPTIONS = (
    # These three are what the metadata `guildhall-replies: whole` promises.
    ("grpc.max_receive_message_length", -1),
    ("grpc.max_metadata_size", _TRAILER_BYTES),
    ("grpc.absolute_max_metadata_size", _TRAILER_BYTES),
    # Pings find a server that vanished without closing the connection.
    ("grpc.keepalive_time_ms", 20_000),
    ("grpc.keepalive_timeout_ms", 20_000),
    ("grpc.http2.ping_timeout_ms", 20_000),
    ("grpc.http2.max_pings_without_data", 0),
    # gRPC's own pauses grow to two minutes, in which a restarted server would seem to be down.
    ("grpc.initial_reconnect_backoff_ms", 100),
    ("grpc.max_reconnect_backoff_ms", 1_000),
    # Despite its name, this is the time allowed for connecting.
    ("grpc.min_reconnect_backoff_ms", 10_000),
    ("grpc.use_local_subchannel_pool", 1),
    # As with the command line, calls go to the address given and nowhere else.
    ("grpc.enable_http_proxy", 0),
    ("grpc.service_config_disable_resolution", 1),
)


@dataclass(frozen=True)
class Address:
    """Where a server listens."""

    target: str
    tls: bool

    @classmethod
    def parse(cls, text: str) -> "Address":
        """Reads `http://HOST:PORT`, `https://HOST:PORT` or `HOST:PORT`."""
        text = text.strip()
        fault = f"cannot use the server address {text!r}: it should look like http://127.0.0.1:7707"
        try:
            url = urlsplit(text if "://" in text else f"http://{text}")
            host, port, tls = url.hostname, url.port, url.scheme == "https"
        except ValueError:
            raise ValueError(fault) from None
        if not host or url.scheme not in ("http", "https") or url.path.strip("/") or "@" in url.netloc:
            raise ValueError(fault)
        host = f"[{host}]" if ":" in host else host
        return cls(f"{host}:{port if port is not None else 443 if tls else 80}", tls)

    def __str__(self) -> str:
        return f"{'https' if self.tls else 'http'}://{self.target}"


class Connection:
    """What a client shares with those made from it. Calls go to one address until it fails."""

    def __init__(
        self, addresses: Sequence[str], ca_certificate: bytes | None, retry_for: float, timeout: float | None
    ) -> None:
        self.addresses = list(dict.fromkeys(map(Address.parse, addresses)))
        if not self.addresses:
            raise ValueError("a client needs the address of a server")
        if len({address.tls for address in self.addresses}) > 1:
            raise ValueError("the addresses mix http and https, so a failover could send a token in clear")
        if ca_certificate is not None and not self.addresses[0].tls:
            raise ValueError("a CA certificate needs an https address")
        if ca_certificate is not None and b"-----BEGIN CERTIFICATE-----" not in ca_certificate:
            raise ValueError("the CA certificate is not in PEM form")
        self.address = self.addresses[0]
        self.retry_for = retry_for
        self.timeout = timeout
        self._ca_certificate = ca_certificate
        self._channels: dict[Address, grpc.aio.Channel] = {}
        self._loop: asyncio.AbstractEventLoop | None = None

    def channel(self, address: Address) -> grpc.aio.Channel:
        """Returns a channel, opened at first use so that a client can be made before its loop runs."""
        loop = asyncio.get_running_loop()
        if loop is not self._loop:
            if self._channels and self._loop is not None and not self._loop.is_closed():
                raise RuntimeError("this client is in use on another event loop; make one for each loop")
            self._loop, self._channels = loop, {}
        if address not in self._channels:
            self._channels[address] = self._open(address)
        return self._channels[address]

    def _open(self, address: Address) -> grpc.aio.Channel:
        target = f"dns:///{address.target}"
        if not address.tls:
            return grpc.aio.insecure_channel(target, _CHANNEL_OPTIONS)
        credentials = grpc.ssl_channel_credentials(self._ca_certificate)
        return grpc.aio.secure_channel(target, credentials, _CHANNEL_OPTIONS)

    def pass_over(self, failed: Address) -> None:
        """Moves on to the next address, unless another call already has."""
        if self.address == failed:
            self.address = self.addresses[(self.addresses.index(failed) + 1) % len(self.addresses)]

    async def close(self) -> None:
        """Closes the channels. A later call opens them again."""
        channels, self._channels = self._channels, {}
        if self._loop is asyncio.get_running_loop():
            for channel in channels.values():
                await channel.close()


class Backoff:
    """The pauses between the attempts of one call, for a time counted from its first failure."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self._failures = 0
        self._give_up_at = 0.0
        self._pause = _FIRST_PAUSE

    async def after(self, error: Error, address: Address) -> None:
        """Waits if another attempt is due, and otherwise raises the error."""
        if not isinstance(error, Unavailable):
            raise error
        self._connection.pass_over(address)
        if self._failures == 0:
            self._give_up_at = time.monotonic() + self._connection.retry_for
        self._failures += 1
        # Every address is tried before any pause, and before giving up.
        if self._failures % len(self._connection.addresses):
            return
        if time.monotonic() >= self._give_up_at:
            raise error
        # Jitter keeps the agents of a restarted server from all coming back at once.
        await asyncio.sleep(self._pause * random.uniform(0.5, 1))
        self._pause = min(_LONGEST_PAUSE, self._pause * 2)

"""Accepts connections, and ends those that hold a place without using it."""

import asyncio
import errno
import logging
import os
import socket
import ssl
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field

from gaugeway.config.settings import DEFAULT_LISTEN, WebSettings
from gaugeway.errors import LineError
from gaugeway.sockets import read_in_small_pieces
from gaugeway_web import limits
from gaugeway_web.replies import RequestError

_LOGGER = logging.getLogger(__name__)


@dataclass
class _Connection:
    socket: socket.socket
    opening: asyncio.Task[None] = field(init=False)
    transport: asyncio.Transport | None = None
    idle_since: float | None = field(default_factory=time.monotonic)
    """None while its request is being handled."""

    def abort(self) -> None:
        self.opening.cancel()
        if self.transport:
            self.transport.abort()


def bind(settings: WebSettings) -> socket.socket:
    """Generated files all name the default port, so a second gateway takes another."""
    try:
        family = socket.getaddrinfo(settings.host, None, type=socket.SOCK_STREAM)[0][0]
        both = settings.host == "::" and socket.has_dualstack_ipv6()
        address = settings.host, settings.port
        return socket.create_server(address, family=family, dualstack_ipv6=both)
    except OSError as error:
        if settings.listen == DEFAULT_LISTEN and error.errno == errno.EADDRINUSE:
            _LOGGER.warning("%s is in use, so the page gets another port", DEFAULT_LISTEN)
            return socket.create_server((settings.host, 0))
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else error
        raise LineError(
            f"cannot listen on {settings.listen} ({cause}); stop the other server, or change "
            "web.listen"
        ) from error


class Listener:
    def __init__(self, tls: ssl.SSLContext | None) -> None:
        self._tls = tls
        self._requests = 0
        self._connections: dict[object, _Connection] = {}
        """By their protocols."""

    async def serve(self, bound: socket.socket, factory: Callable[[], asyncio.Protocol]) -> None:
        bound.setblocking(False)
        try:
            while True:
                await asyncio.sleep(0)  # a flood of connections must not hold up the polling
                try:
                    accepted, _ = await asyncio.get_running_loop().sock_accept(bound)
                except OSError:  # as when the process is out of files
                    await asyncio.sleep(0.1)
                    continue
                self._admit(accepted, factory)
        finally:
            for connection in self._connections.values():
                connection.abort()

    @contextmanager
    def handling(self, protocol: object) -> Iterator[None]:
        if self._requests >= limits.CONNECTIONS:  # a request is finished even if its client leaves
            raise RequestError(429, "too many requests are under way; try again")
        if connection := self._connections.get(protocol):
            connection.idle_since = None
        self._requests += 1
        try:
            yield
        finally:
            self._requests -= 1
            if connection:
                connection.idle_since = time.monotonic()

    def sweep(self) -> None:
        for protocol, one in tuple(self._connections.items()):
            is_stalled = one.idle_since and time.monotonic() - one.idle_since > limits.IDLE_TIME
            if is_stalled or one.socket.fileno() < 0:
                self._connections.pop(protocol).abort()

    def _admit(self, accepted: socket.socket, factory: Callable[[], asyncio.Protocol]) -> None:
        if len(self._connections) >= limits.CONNECTIONS:
            self.sweep()
        if len(self._connections) >= limits.CONNECTIONS:
            idle = {key: at for key, one in self._connections.items() if (at := one.idle_since)}
            if not idle:
                accepted.close()
                return
            self._connections.pop(min(idle, key=idle.__getitem__)).abort()
        protocol = factory()
        self._connections[protocol] = connection = _Connection(accepted)
        connection.opening = asyncio.create_task(self._open(connection, protocol))

    async def _open(self, connection: _Connection, protocol: asyncio.Protocol) -> None:
        with suppress(OSError):  # a browser that is yet to trust the certificate hangs up
            connection.transport, _ = await asyncio.get_running_loop().connect_accepted_socket(
                lambda: protocol,
                connection.socket,
                ssl=self._tls,
                ssl_handshake_timeout=limits.HANDSHAKE_TIME if self._tls else None,
            )
            read_in_small_pieces(connection.transport)

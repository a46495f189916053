"""Stays connected to one broker of a list."""

import asyncio
import logging
import random
import socket
import ssl
import time
from collections.abc import AsyncIterator, Callable, Coroutine, Iterable
from contextlib import asynccontextmanager, suppress
from typing import Any, NamedTuple, NoReturn, Protocol
from urllib.parse import urlsplit

import aiomqtt

from gaugeway.config.settings import BrokerSettings
from gaugeway.errors import GaugewayError
from gaugeway.station.brokers import BrokerState
from gaugeway.station.complaints import Complaints
from gaugeway_mqtt.credentials import Credentials, load_credentials

PATIENCE = 15
"""Seconds for an answer of the broker, and the keep-alive."""

_LOGGER = logging.getLogger(__name__)
# The libraries' own lines would come with each attempt, and say less than ours.
_LIBRARIES = logging.Logger("aiomqtt", logging.CRITICAL + 1)
_FIRST_RETRY, _LONGEST_RETRY = 0.5, 5.0
_STEADY = 30.0
_FAREWELL = 2.0
_UNAWAITED_BYTES = 32_000
_UNUSED_TOPIC = "gaugeway/none"
_HUNG_UP = "the broker hangs up at once; check the port, the scheme and 'certificate_file'"
_DENIED = {134, 135}


class Message(NamedTuple):
    topic: str
    payload: bytes
    retain: bool = False
    qos: int = 0


class Connection:
    def __init__(self, client: "_Client", url: str, state: BrokerState) -> None:
        self.url = url
        self._client = client
        self._state = state

    async def send(self, message: Message) -> None:
        """It returns once the system has taken it, so nothing piles up here."""
        topic, payload, retain, qos = message
        await self._client.publish(topic, payload, qos, retain)
        self._state.sent += 1

    async def send_all(self, messages: Iterable[Message]) -> None:
        """Only every so many bytes are waited for, since that takes most of a message's time."""
        last, size = None, 0
        for message in messages:
            if last:
                self._client.post(last)
                self._state.sent += 1
            last, size = message, size + len(message.payload)
            if size > _UNAWAITED_BYTES or message.qos:
                await self.send(message)
                last, size = None, 0
        if last:
            await self.send(last)

    async def subscribe(self, topic: str, qos: int) -> bool:
        """Return whether it is granted. A cluster that has lost a node may grant only QoS 0."""
        (code,) = await self._client.subscribe(topic, qos)
        if not getattr(code, "is_failure", False):
            return True
        return qos > 0 and await self.subscribe(topic, 0)

    async def confirm(self) -> None:
        """Wait until the broker has handled all that was sent. It needs no permission."""
        await self._client.unsubscribe(_UNUSED_TOPIC)


class Party(Protocol):
    """What is done on a connection."""

    client_id: str

    def will(self) -> Message | None:
        """For the next connection. It is also sent before one is ended on purpose."""

    def contacted(self) -> None:
        """A broker has been sent that will."""

    def receive(self, message: Message) -> None: ...

    async def converse(self, connection: Connection) -> str:
        """Until it returns why it wants another broker."""


class _Client(aiomqtt.Client):
    def post(self, message: Message) -> None:
        """A failure shows with the next that is waited for."""
        self._client.publish(message.topic, message.payload, 0, message.retain)

    def abort(self) -> None:
        """aiomqtt leaves the socket open when the broker is silent, and says DISCONNECT."""
        if isinstance(opened := self._client.socket(), socket.socket):
            with suppress(OSError):
                opened.shutdown(socket.SHUT_RDWR)
        for outcome in (self._connected, self._disconnected):
            outcome.add_done_callback(_retrieve)

    def _on_disconnect(self, *given: Any) -> None:
        """aiomqtt would wait out its time for a broker that hangs up without an answer."""
        if not self._connected.done():
            self._connected.set_exception(aiomqtt.MqttError(_HUNG_UP))
        super()._on_disconnect(*given)

    def _on_socket_register_write(self, client: Any, userdata: Any, sock: Any) -> None:
        """aiomqtt would go on to watch a descriptor that has been closed meanwhile."""

        def write() -> None:
            try:
                client.loop_write()
            except Exception as error:
                if not self._disconnected.done():
                    self._disconnected.set_exception(error)

        def watch() -> None:
            if sock.fileno() >= 0:
                self._loop.add_writer(sock.fileno(), write)

        self._loop.call_soon_threadsafe(watch)


class Broker:
    def __init__(self, settings: BrokerSettings, state: BrokerState, party: Party) -> None:
        self._settings = settings
        self._state = state
        self._party = party
        self._complaints = Complaints(_LOGGER, "the brokers fail in so many ways")
        self._has_complained = False

    async def run(self) -> NoReturn:
        urls, state, pause = self._settings.urls, self._state, _FIRST_RETRY
        while True:
            for url in urls:
                began = time.monotonic()
                try:
                    problem = await self._visit(url)
                except Exception as error:  # also a fault of our own: it must be tried again
                    problem = _explain(error, state.connected)
                    if not isinstance(error, aiomqtt.MqttError | GaugewayError | OSError):
                        self._complaints.warn(f"{state.key} has failed", error)
                if state.connected and time.monotonic() - began > _STEADY:
                    pause = _FIRST_RETRY
                state.url, state.connected, state.problem = url, False, problem
                self._has_complained |= self._complaints.warn(f"{state.key}: {url}: {problem}")
                # So that a plant's gateways do not all come at the same moment.
                await asyncio.sleep(random.uniform(0.5, 1) * pause / len(urls))
            pause = min(2 * pause, _LONGEST_RETRY)

    async def _visit(self, url: str) -> str:
        party, state = self._party, self._state
        credentials = await asyncio.to_thread(load_credentials, self._settings)
        will = party.will()
        client = self._client(url, credentials, will)
        async with self._connected(client):
            state.url, state.connected, state.problem = url, True, None
            if self._has_complained:
                _LOGGER.info("%s: %s is connected", state.key, url)
                self._has_complained = False
            connection = Connection(client, url, state)
            try:
                reason = await first_of(party.converse(connection), _until_lost(client))
            except asyncio.CancelledError:
                await _take_leave(client, connection, will)
                raise
            await _take_leave(client, connection, will)
            return reason

    def _client(self, url: str, credentials: Credentials, will: Message | None) -> _Client:
        parts = urlsplit(url)
        assert parts.hostname
        assert parts.port
        return _Client(
            parts.hostname,
            parts.port,
            username=self._settings.user,
            password=credentials.password,
            tls_context=credentials.tls,
            identifier=self._party.client_id,
            will=will and aiomqtt.Will(will.topic, will.payload, will.qos, will.retain),
            clean_session=True,
            keepalive=PATIENCE,
            timeout=PATIENCE,
            logger=_LIBRARIES,
            queue_type=_passing_on(self._receive),
            socket_options=[(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)],
        )

    @asynccontextmanager
    async def _connected(self, client: _Client) -> AsyncIterator[None]:
        # The attempt runs in a thread, which cannot be cancelled.
        attempt = asyncio.create_task(client.__aenter__())
        try:
            try:
                await asyncio.shield(attempt)
            except aiomqtt.MqttError as error:
                if not isinstance(cause := error.__context__, OSError) or not cause.args:
                    self._party.contacted()
                raise
            self._party.contacted()
            yield
        finally:
            client.abort()
            attempt.add_done_callback(_retrieve)
            attempt.add_done_callback(lambda _: client.abort())

    def _receive(self, message: aiomqtt.Message) -> None:
        self._state.received += 1
        assert isinstance(message.payload, bytes)
        try:
            self._party.receive(Message(message.topic.value, message.payload, message.retain))
        except Exception as error:
            self._complaints.warn(f"{self._state.key} has failed on a message", error)
            raise  # which ends the connection, so that nothing stays half taken


async def first_of(*jobs: Coroutine[Any, Any, str]) -> str:
    """The outcome of the first that ends. The others are cancelled."""
    tasks = [asyncio.create_task(job) for job in jobs]
    try:
        done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
        return done.pop().result()
    finally:
        # Again and again, since on Python 3.11 aiomqtt's waiting can swallow a cancellation.
        while left := [task for task in tasks if task.cancel()]:
            await asyncio.wait(left, timeout=0.1)
        for task in tasks:
            _retrieve(task)


@asynccontextmanager
async def running(job: Coroutine[Any, Any, NoReturn]) -> AsyncIterator[None]:
    task = asyncio.create_task(job)
    try:
        yield
    finally:
        while task.cancel():
            await asyncio.wait([task], timeout=2 * _FAREWELL)
        if not task.cancelled():
            task.result()


def _passing_on(receive: Callable[[aiomqtt.Message], None]) -> type[asyncio.Queue[aiomqtt.Message]]:
    """A queue would grow while we are behind. This way the socket is just not read."""

    class PassingOn(asyncio.Queue[aiomqtt.Message]):
        def put_nowait(self, item: aiomqtt.Message) -> None:
            receive(item)

    return PassingOn


async def _until_lost(client: aiomqtt.Client) -> NoReturn:
    await anext(client.messages)
    raise AssertionError("messages are passed on, and never queued")


async def _take_leave(client: aiomqtt.Client, connection: Connection, will: Message | None) -> None:
    with suppress(aiomqtt.MqttError, TimeoutError):
        async with asyncio.timeout(_FAREWELL):
            if will:
                await connection.send(will)
            await client.__aexit__(None, None, None)


def _retrieve(outcome: asyncio.Future[Any]) -> None:
    if not outcome.cancelled():
        outcome.exception()


def _explain(error: BaseException, was_connected: bool) -> str:
    if isinstance(error, GaugewayError):
        return str(error)
    cause = error.__cause__ or error.__context__
    if isinstance(cause, TimeoutError):
        return "the broker does not answer in time; check it and the network"
    if was_connected:
        return (
            "the connection was lost; if that repeats, see the broker's log for a limit, or for "
            "another client with this group and node"
        )
    if isinstance(cause, ssl.SSLCertVerificationError):
        return (
            f"its certificate is not trusted ({cause.verify_message}); check 'ca_file', that the "
            "url has the name which is in the certificate, and this machine's clock"
        )
    if isinstance(cause, ssl.SSLError):
        return f"TLS fails ({cause.reason}); check the port, and 'certificate_file'"
    if isinstance(cause, OSError):
        return f"it cannot be reached ({cause.strerror or cause}); check the url and the broker"
    if isinstance(error, aiomqtt.MqttCodeError) and error.rc is not None:
        is_denied = getattr(error.rc, "value", error.rc) in _DENIED
        remedy = "check 'user' and the password" if is_denied else "see the broker's log"
        return f"the broker refuses us ({error.rc}); {remedy}"
    return f"{error}; its log may say more"

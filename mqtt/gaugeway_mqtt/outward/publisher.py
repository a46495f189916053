"""Sends the station's devices on each connection: births, live changes, and then the past."""

import asyncio
import hashlib
import logging
import math
import time
from collections import deque
from collections.abc import AsyncIterator, Callable, Iterable, Iterator, Mapping
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from functools import partial
from typing import Any, NoReturn

import aiomqtt

from gaugeway import Device
from gaugeway.config.settings import MqttFormat, MqttSettings
from gaugeway.errors import HistoryError, LineError
from gaugeway.station.brokers import BrokerState
from gaugeway.station.complaints import Complaints
from gaugeway.station.station import Station
from gaugeway.station.stored_file import StoredFile
from gaugeway_mqtt import times
from gaugeway_mqtt.broker import Broker, Connection, Message, first_of, running
from gaugeway_mqtt.outward.backfill import Backfill
from gaugeway_mqtt.outward.commands import Commands, Order
from gaugeway_mqtt.outward.edge_node import EdgeNode
from gaugeway_mqtt.outward.format import Format, Rebirth
from gaugeway_mqtt.outward.json_format import JsonFormat
from gaugeway_mqtt.outward.ledger import Ledger
from gaugeway_mqtt.outward.outbox import Birth, Death, Entry, Outbox
from gaugeway_mqtt.outward.primary_host import PrimaryHost
from gaugeway_mqtt.sparkplug.notes import HEARTBEAT, Wanted
from gaugeway_mqtt.sparkplug.payload import SEQUENCE_RANGE, PayloadError

_LOGGER = logging.getLogger(__name__)
_VERSION = 1
_GATHERING, _CONFIRMING, _SAVING, _SHORTEST_ROUND = 0.2, 1.0, 30.0, 1.0
_HOST_PATIENCE, _HISTORY_RETRY, _FAREWELL = 3.0, 30.0, 2.0
_CLOCK_JUMP = 2.0
_HOST_UNNOTICED = 60_000  # a broker takes one and a half keep-alives to find a host dead
_MOST_ANSWERS = 100


@asynccontextmanager
async def publish(station: Station, settings: MqttSettings) -> AsyncIterator[None]:
    state = BrokerState("mqtt", settings.broker.urls[0])
    station.brokers.append(state)
    publisher = Publisher(station, settings, state)
    async with AsyncExitStack() as stack:
        await publisher.file.load(publisher.ledger.restore)
        stack.push_async_callback(publisher.close)
        await publisher.note_start()
        publisher.follow()
        station.listeners.append(publisher.follow)
        stack.callback(station.listeners.remove, publisher.follow)
        if publisher.commands:
            await stack.enter_async_context(running(publisher.commands.run()))
        await stack.enter_async_context(running(Broker(settings.broker, state, publisher).run()))
        stack.push_async_callback(publisher.take_leave)
        yield


class Publisher:
    def __init__(self, station: Station, settings: MqttSettings, state: BrokerState) -> None:
        name = f"{settings.format}/{settings.group}/{settings.node}".encode()
        self.client_id = f"gaugeway{hashlib.sha256(name).hexdigest()[:15]}"
        self.ledger = Ledger()
        self.file = StoredFile(
            station.state_dir / "mqtt.json", _VERSION, "an outage is not made up for"
        )
        role = settings.commands
        self.commands = Commands(station, role, state, self._vouch, self._answer) if role else None
        self._station, self._settings, self._state = station, settings, state
        kind = JsonFormat if settings.format is MqttFormat.JSON else EdgeNode
        self._format: Format = kind(settings, self.ledger)
        self._host = PrimaryHost(settings.primary_host) if settings.primary_host else None
        self._outbox = Outbox()
        self._backfill = Backfill(station.history, self.ledger)
        self._complaints = Complaints(_LOGGER, "so much is amiss with the broker")
        self._following: dict[str, Callable[[], None]] = {}
        self._connection: Connection | None = None
        self._sending = asyncio.Lock()
        self._answers: deque[Message] = deque(maxlen=_MOST_ANSWERS)
        self._started = self._began = time.monotonic()
        self._sent_until = 0
        self._clock_offset = 0.0

    @property
    def _devices(self) -> Mapping[str, Device]:
        """In Sparkplug, other sites' devices are on a broker already, and could go in circles."""
        station = self._station
        is_json = self._settings.format is MqttFormat.JSON
        return station.devices if is_json else station.gateway.devices

    def follow(self) -> None:
        devices = self._devices
        if devices.keys() != self._following.keys():
            self._outbox.close()
        for key in self._following.keys() - devices.keys():
            self._following.pop(key)()
        for key in devices.keys() - self._following.keys():
            self._following[key] = devices[key].subscribe(partial(self._outbox.add, devices[key]))

    def will(self) -> Message:
        if self._host:
            self._host.forget()
        return self._format.will()

    def contacted(self) -> None:
        self.ledger.birth_number = (self.ledger.birth_number + 1) % SEQUENCE_RANGE

    def receive(self, message: Message) -> None:
        try:
            if self._host and message.topic == self._host.topic:
                return self._host.hear(message.payload) if message.payload else None
            request = self._format.understand(message)
        except PayloadError as error:
            self._state.refused[error.kind] += 1
            self._complaints.warn(f"mqtt: a message on {message.topic!r} is refused: {error}")
            return None
        if isinstance(request, Rebirth):
            self._outbox.drop()
        elif isinstance(request, Wanted):
            self._backfill.ask(request)
        elif request and self.commands:
            self.commands.offer(message, request)
        return None

    async def converse(self, connection: Connection) -> str:
        host, subscribed = self._host, [self._format.node_topic]
        subscribed += [self._format.command_topic] if self.commands else []
        subscribed += [host.topic] if host else []
        if self.commands:
            self.commands.earliest = math.inf
        refused = await self._subscribe(connection, filter(None, subscribed))
        if host and host.topic in refused:
            return f"the broker refuses the subscription to {host.topic}; allow it there"
        if host and not await self._wait_for(host):
            return host.absence
        self._connection, connected_at = connection, times.now()
        try:
            await self._begin_round(connection)
            await self.file.save(self.ledger.stored())
            jobs = [self._send_live(connection), self._send_past(connection)]
            jobs.append(self._keep_up(connection, refused))
            reason = await first_of(*jobs, *[self._until_absent(host)] if host else ())
            self.ledger.rewind(max(times.now() - _HOST_UNNOTICED, connected_at))
            return reason
        finally:
            self._connection = None
            self._outbox.drop()
            await self.file.save(self.ledger.stored())

    async def take_leave(self) -> None:
        if connection := self._connection:
            with suppress(aiomqtt.MqttError, TimeoutError):
                async with asyncio.timeout(_FAREWELL):
                    self._outbox.close()
                    self._connection = None
                    await self._send_gathered(connection)
                    await self._send(connection, self._format.farewell())
                    await connection.confirm()
                    self.ledger.confirm(self._sent_until)

    async def close(self) -> None:
        while self._following:
            self._following.popitem()[1]()
        await self.file.save(self.ledger.stored())

    async def note_start(self) -> None:
        """So that a first run without any broker is made up for, too."""
        if self.ledger.delivered is None and times.is_true(now := times.now()):
            self.ledger.delivered = now
            await self.file.save(self.ledger.stored())

    async def _wait_for(self, host: PrimaryHost) -> bool:
        if await host.becomes(True, _HOST_PATIENCE):
            return True
        if len(self._settings.broker.urls) > 1:
            return False
        self._state.problem = f"{host.absence}, so nothing is sent; check 'primary_host'"
        self._complaints.warn(f"mqtt: {self._state.url}: {self._state.problem}")
        await host.becomes(True, None)
        self._state.problem = None
        return True

    async def _until_absent(self, host: PrimaryHost) -> str:
        await host.becomes(False, None)
        return host.absence

    async def _begin_round(self, connection: Connection) -> None:
        ledger, devices = self.ledger, self._devices
        async with self._sending:
            now, self._began = times.now(), time.monotonic()
            self._clock_offset, self._sent_until = time.time() - self._began, now
            ledger.resume(devices, now, now - round(1000 * (self._began - self._started)))
            removed = ledger.owed.keys() - devices.keys()
            self._outbox.begin(devices, now)
            self._backfill.begin()
            if self.commands:
                self.commands.earliest = max(now, ledger.last_command + 1)
            await connection.send_all(self._format.begin(devices, removed))
        if removed:
            await connection.confirm()
            ledger.owed = {key: own for key, own in ledger.owed.items() if key not in removed}

    async def _send_live(self, connection: Connection) -> NoReturn:
        outbox, beat_at, confirmed_at, sent = self._outbox, time.monotonic(), 0.0, 0
        while True:
            await asyncio.sleep(_GATHERING)
            if abs(time.time() - (now := time.monotonic()) - self._clock_offset) > _CLOCK_JUMP:
                outbox.drop()
            is_over = not outbox.is_gathering
            if await self._send_gathered(connection) and now - beat_at >= HEARTBEAT:
                beat_at, sent = now, -1
                await self._send(connection, self._format.heartbeat(self._sent_until))
            if is_over or (sent != self._state.sent and now - confirmed_at >= _CONFIRMING):
                confirmed_at, sent, until = now, self._state.sent, self._sent_until
                await connection.confirm()
                self.ledger.confirm(until)
            if is_over and self._connection and now - self._began >= _SHORTEST_ROUND:
                self._note_overflow()
                await self._begin_round(connection)
            self._state.backlog = self.ledger.backlog

    async def _send_gathered(self, connection: Connection) -> bool:
        """Return whether all of it is sent."""
        async with self._sending:
            if self._outbox.is_dropped or (taken := self._outbox.take()) is None:
                return False
            await connection.send_all(self._live_messages(taken[0]))
            if self._outbox.is_dropped:
                return False
            self._sent_until = max(self._sent_until, taken[1])
            await connection.send_all(self._format.gathered())
            while self._answers:
                await connection.send(self._answers.popleft())
            return True

    def _live_messages(self, gathered: Iterable[tuple[str, list[Entry]]]) -> Iterator[Message]:
        for key, entries in gathered:
            if self._outbox.is_dropped:
                return
            for one in entries:
                if isinstance(one, Birth) or (isinstance(one, Death) and one.has_answered):
                    self._backfill.outlines[key] = one.outline
            yield from self._format.live(key, entries)

    async def _send_past(self, connection: Connection) -> NoReturn:
        backfill = self._backfill
        while True:
            wanted, is_asked = await backfill.next()
            key, outlines = wanted.device, backfill.outlines
            try:
                page = await backfill.read(wanted, outline := outlines[key])
            except HistoryError as error:
                self._complaints.warn(f"mqtt: an outage cannot be made up for yet: {error}")
                backfill.rest(_HISTORY_RETRY)
                continue
            async with self._sending:
                if backfill.outlines is not outlines or not self._outbox.is_gathering:
                    backfill.rest(_GATHERING)
                    continue
                await connection.send_all(self._format.past(key, outline, page, is_asked))
            if page.samples:
                await connection.confirm()
            self.ledger.settle(key, page.since, page.until, times.now())

    async def _keep_up(self, connection: Connection, refused: list[str]) -> NoReturn:
        while True:
            await asyncio.sleep(_SAVING)
            await self.file.save(self.ledger.stored())
            refused = await self._subscribe(connection, refused)

    async def _subscribe(self, connection: Connection, topics: Iterable[str]) -> list[str]:
        """Return those that are refused. Publishing goes on without them."""
        refused = [topic for topic in topics if not await connection.subscribe(topic, 1)]
        for topic in refused:
            self._complaints.warn(f"mqtt: the broker refuses the subscription to {topic}; allow it")
        return refused

    async def _send(self, connection: Connection, messages: Iterable[Message]) -> None:
        async with self._sending:
            await connection.send_all(messages)

    def _note_overflow(self) -> None:
        if self._outbox.has_overflowed:
            self._state.gaps += 1
            self._complaints.warn(
                "mqtt: the broker or the network is too slow, so some changes come late, from the "
                "history; if this repeats, raise the devices' intervals"
            )

    async def _vouch(self, sent_at: int) -> None:
        try:
            if (connection := self._connection) is None:
                raise aiomqtt.MqttError("not connected")
            if await self._subscribe(connection, [self._format.command_topic]):
                raise LineError("the broker does not show whether it is retained; send it anew")
            await connection.confirm()
        except aiomqtt.MqttError:
            raise LineError("the connection was lost before its turn; send it anew") from None
        self.ledger.last_command = max(self.ledger.last_command, sent_at)
        await self.file.save(self.ledger.stored())

    def _answer(self, order: Order, outcome: dict[str, Any]) -> None:
        self._answers.extend(self._format.answer(order, outcome))

"""The host application for one group: it hands each message to its site, and asks for more."""

import asyncio
import logging
import secrets
import time
from collections.abc import AsyncIterator, Sequence
from contextlib import AsyncExitStack, asynccontextmanager
from typing import Any, NoReturn

from gaugeway.clock import SECOND
from gaugeway.config.settings import SitesSettings
from gaugeway.errors import LineError
from gaugeway.station.access import one_line
from gaugeway.station.brokers import BrokerState
from gaugeway.station.complaints import Complaints
from gaugeway.station.station import Station
from gaugeway_mqtt import times
from gaugeway_mqtt.broker import Broker, Connection, Message, first_of, running
from gaugeway_mqtt.inward.directory import Directory
from gaugeway_mqtt.inward.fetcher import Fetcher
from gaugeway_mqtt.sparkplug import notes
from gaugeway_mqtt.sparkplug.host_state import HostState, state_topic
from gaugeway_mqtt.sparkplug.payload import REBIRTH, DataType, Payload, PayloadError, parse, topic

_LOGGER = logging.getLogger(__name__)
_TICK = 0.25
_LEVELS = {"NBIRTH": 1, "NDATA": 1, "NDEATH": 1, "DBIRTH": 2, "DDATA": 2, "DDEATH": 2}


@asynccontextmanager
async def subscribe(station: Station, groups: Sequence[SitesSettings]) -> AsyncIterator[None]:
    directory = Directory(station, groups)
    await directory.load()
    async with AsyncExitStack() as stack:
        stack.push_async_callback(directory.keep_up, is_last=True)
        subscribers = [Subscriber(station, settings, directory) for settings in groups]
        for settings, one in zip(groups, subscribers, strict=True):
            station.brokers.append(one.state)
            await stack.enter_async_context(running(Broker(settings.broker, one.state, one).run()))
        await stack.enter_async_context(running(_keep_up(directory, subscribers)))
        yield


async def _keep_up(directory: Directory, subscribers: Sequence["Subscriber"]) -> NoReturn:
    complaints = Complaints(_LOGGER, "the upkeep fails in so many ways")
    while True:
        await asyncio.sleep(_TICK)
        try:
            for subscriber in subscribers:
                subscriber.tick()
            await directory.keep_up()
        except Exception as error:  # whatever it is, a silent site must still turn bad
            complaints.warn("the upkeep of the sites has failed", error)


class Subscriber:
    def __init__(self, station: Station, settings: SitesSettings, directory: Directory) -> None:
        self.client_id = f"gaugeway{secrets.token_hex(7)}"
        self.state = BrokerState(f"sites:{settings.group}", settings.broker.urls[0])
        self._history = station.history
        self._settings = settings
        self._directory = directory
        self._sites = directory.groups[settings.group]
        self._fetcher = Fetcher()
        self._complaints = Complaints(_LOGGER, "so much is amiss with the sites")
        self._rebirths: set[str] = set()
        self._has_work = asyncio.Event()
        self._timestamp = 0
        self._is_announced = False
        for site in self._sites.values():
            site.doubt(time.monotonic())

    def will(self) -> Message | None:
        self._timestamp, host_id = max(times.now(), self._timestamp + 1), self._settings.host_id
        return HostState(False, self._timestamp).message(host_id) if host_id else None

    def contacted(self) -> None:
        self._is_announced = False

    def receive(self, message: Message) -> None:
        try:
            self._route(message)
        except PayloadError as error:
            self.state.refused[error.kind] += 1
            self._complain(f"a message on {one_line(message.topic)} is refused: {error}")

    async def converse(self, connection: Connection) -> str:
        group, host_id = self._settings.group, self._settings.host_id
        try:
            for one, qos in ((topic(group, "#"), 0), (host_id and state_topic(host_id), 1)):
                if one and not await connection.subscribe(one, qos):
                    raise LineError(f"the broker refuses the subscription to {one}; allow it there")
            for site in self._sites.values():
                site.reconnected(time.monotonic())
            return await first_of(self._keep_asking(connection), _keep_checking(connection))
        finally:
            for site in self._sites.values():
                site.lose("the broker is not connected; check it and the network")

    def tick(self) -> None:
        now, backlog = time.monotonic(), 0
        for site in self._sites.values():
            if site.tick(now):
                self._rebirths.add(site.node)
            if site.is_born and site.has_wrong_clock and self._history:
                self._complain(
                    f"the history of {site.node} waits, since its clock or ours is wrong; set both"
                )
            gaps = (one.replica.gap for one in site.members.values() if one.replica)
            backlog = max([backlog, *(gap[1] - gap[0] for gap in gaps if gap and site.is_ours)])
        for site in self._fetcher.give_up():
            self._complain(
                f"{site.node} does not send what was missed, so its history has a gap; the broker "
                f"must let us publish to {topic(self._settings.group, 'NCMD', site.node)}"
            )
        self.state.backlog = backlog / SECOND
        self._has_work.set()

    def _route(self, message: Message) -> None:
        if (host_id := self._settings.host_id) and message.topic == state_topic(host_id):
            if not (message.retain or HostState.parse(message.payload).online):
                self._is_announced = False  # the will of our last connection has come late
            return
        kind, *names = message.topic.split("/")[2:] or [""]
        if kind in ("NCMD", "DCMD"):
            return
        if _LEVELS.get(kind) != len(names):
            raise PayloadError("that is no topic of Sparkplug's")
        if (site := self._directory.site(self._settings.group, names[0])) is None:
            return
        if message.retain:  # it may be of any age
            if not site.is_born:
                site.doubt(time.monotonic())
            return
        payload, gaps, left_out = parse(message.payload), site.gaps, site.left_out
        try:
            site.receive(kind, names[-1], payload, time.monotonic())
        finally:
            self.state.gaps += site.gaps - gaps
        if site.left_out != left_out:
            self._complain(
                f"some historical metrics of {site.node} are not recorded, since its history has "
                "gone past their times; have that node send them in order, straight after its birth"
            )
        if payload.uuid:
            self._has_work.set()

    async def _keep_asking(self, connection: Connection) -> NoReturn:
        while True:
            self._has_work.clear()
            if (host_id := self._settings.host_id) and not self._is_announced:
                self._is_announced = True
                await connection.send(HostState(True, self._timestamp).message(host_id))
            while self._rebirths:
                payload = Payload()
                payload.metrics.add(
                    name=REBIRTH,
                    timestamp=times.now(),
                    datatype=DataType.BOOLEAN,
                    boolean_value=True,
                )
                await connection.send(self._command(self._rebirths.pop(), payload))
            if self._history and not self._history.problem:
                for site, wanted in list(self._fetcher.ask(self._sites.values(), time.monotonic())):
                    notes.attach(payload := Payload(), wanted)
                    await connection.send(self._command(site.node, payload))
            await self._has_work.wait()

    def _command(self, node: str, payload: Any) -> Message:
        payload.timestamp = times.now()
        return Message(topic(self._settings.group, "NCMD", node), payload.SerializeToString())

    def _complain(self, text: str) -> None:
        self._complaints.warn(f"{self.state.key}: {text}")


async def _keep_checking(connection: Connection) -> NoReturn:
    """Sooner than the keep-alive would, since all values stay good until it is noticed."""
    while True:
        await asyncio.sleep(notes.HEARTBEAT)
        await connection.confirm()

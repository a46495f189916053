"""What the routes share."""

import asyncio
import logging
import secrets
import time
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager
from math import inf
from typing import TypeAlias, TypeVar

from aiohttp import web

from gaugeway import Device, Identity, Status
from gaugeway.line.line import Line
from gaugeway.line.load import Load
from gaugeway.station.access import Attempt, User, in_time
from gaugeway.station.history.reader import Reader
from gaugeway.station.station import Station
from gaugeway_web import limits
from gaugeway_web.replies import RequestError
from gaugeway_web.sessions import Sessions, peer_of

_AUDIT = logging.getLogger("gaugeway_web.audit")
_T = TypeVar("_T")
_FULL, _PASSING = 90, 15.0
USER = web.RequestKey("user", User)


class Site:
    def __init__(self, station: Station, sessions: Sessions) -> None:
        self.station = station
        self.sessions = sessions
        self.loads: dict[Line, float] = {}
        self._meters: dict[Line, Load] = {}
        self._late_since: dict[Line, float] = {}
        self._revisions: dict[str, tuple[object, Identity, str]] = {}
        self._queries = 0

    def measure_loads(self) -> None:
        lines = self.station.gateway.lines.values()
        self._meters = {line: self._meters.get(line) or Load(line.statistics) for line in lines}
        self.loads = {line: meter.percent() for line, meter in self._meters.items()}
        # A full line alone is no fault: points on demand take all the time that is spare.
        late = {
            device.line
            for device in self.station.gateway.devices.values()
            if device.status is Status.ONLINE and self.loads.get(device.line, 0) >= _FULL
            if device.statistics.cycle_time > device.settings.interval
        }
        self._late_since = {line: self._late_since.get(line, time.monotonic()) for line in late}

    def is_overloaded(self, line: Line) -> bool:
        return time.monotonic() - self._late_since.get(line, inf) > _PASSING

    def device(self, request: web.Request) -> Device:
        return self.station.device(request.match_info["device"])

    def revision(self, device: Device) -> str:
        """It changes with the device's points or identity, and with each start of the gateway."""
        known = self._revisions.get(device.key)
        if not known or known[0] is not device.points or known[1] != device.identity:
            known = device.points, device.identity, secrets.token_hex(8)
            self._revisions[device.key] = known
        return known[2]

    @asynccontextmanager
    async def attempt(
        self,
        request: web.Request,
        action: str,
        device: str | None,
        seconds: float | None = limits.WRITE_TIME,
    ) -> AsyncIterator[Attempt]:
        user = request[USER]
        with self.station.access.attempt(user, peer_of(request), action, device, log=_AUDIT) as one:
            async with in_time(asyncio.timeout(seconds)):
                yield one

    async def ask_history(self, query: Callable[[Reader], _T]) -> _T:
        if self.station.history is None:
            raise RequestError(404, "no history is kept; remove 'history: false' under opcua")
        if self._queries >= limits.WAITING_QUERIES:
            raise RequestError(429, "the history is busy with other questions; try again")
        self._queries += 1
        try:
            await self.station.history.flush()
            return await self.station.history.read(query)
        finally:
            self._queries -= 1


Routes: TypeAlias = list[tuple[str, str, Callable[[Site, web.Request], Awaitable[web.Response]]]]
"""Each is a method, a path below /api/v1/ and a handler."""

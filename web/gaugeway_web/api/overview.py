"""All that the page's first view shows, and what its frame shows on every other."""

import time
from collections.abc import Mapping
from datetime import UTC, datetime
from weakref import WeakKeyDictionary

from aiohttp import web

from gaugeway import Device, Kind, Point, Rate, ValueType
from gaugeway.line.line import Line
from gaugeway.line.monitor import SECOND_MASTER
from gaugeway.line.settings import Medium
from gaugeway.station.alarm import AlarmState
from gaugeway_web.api import alarms, describe, session
from gaugeway_web.api.describe import Json
from gaugeway_web.replies import encode, reply
from gaugeway_web.site import USER, Routes, Site

_MOST_VALUES = 6
_SHARED_FOR = 0.9


def routes() -> Routes:
    overview = _Overview()
    return [("GET", "status", overview.status), ("GET", "overview", overview.get)]


def describe_line(site: Site, line: Line) -> Json:
    load, settings = site.loads.get(line, 0.0), line.settings
    troubles = [f"it {SECOND_MASTER}"] if line.monitor.second_master else []
    if site.is_overloaded(line):
        troubles.append("the intervals cannot be met; raise them, or the baud rate")
    return {
        "key": line.key,
        "url": settings.url,
        "format": "Modbus/TCP" if settings.medium is Medium.MODBUS_TCP else str(settings.serial),
        "open": line.is_open,
        "load": load,
        "troubles": troubles,
    }


class _Overview:
    """All browsers share one, so that a further browser costs next to nothing."""

    def __init__(self) -> None:
        self._body, self._made_at = b"", -_SHARED_FOR
        self._alarms: list[AlarmState] = []
        self._listed_at = -_SHARED_FOR
        self._picked: WeakKeyDictionary[Device, tuple[object, list[Point]]]
        self._picked = WeakKeyDictionary()

    async def status(self, site: Site, request: web.Request) -> web.Response:
        pressing = [one.state for one in self._retained(site) if not one.state.shelved]
        history = site.station.history
        return reply(
            session.describe(request[USER])
            | {
                "time": datetime.now(UTC),
                "history": history and history.state,
                "alarms": len(pressing),
                "unacknowledged": sum(not state.acknowledged for state in pressing),
            }
        )

    async def get(self, site: Site, _: web.Request) -> web.Response:
        station = site.station
        if time.monotonic() - self._made_at >= _SHARED_FOR:
            content = {
                "devices": [self._device(device) for device in station.devices.values()],
                "lines": [describe_line(site, line) for line in station.gateway.lines.values()],
                "brokers": [describe.broker(one) for one in station.brokers],
                "alarms": [
                    alarms.describe(one.record) | {"name": one.name} for one in self._retained(site)
                ],
            }
            self._body, self._made_at = encode(content), time.monotonic()
        return reply(self._body)

    def _retained(self, site: Site) -> list[AlarmState]:
        if time.monotonic() - self._listed_at >= _SHARED_FOR:
            self._alarms, self._listed_at = site.station.alarms.retained(), time.monotonic()
        return [one for one in self._alarms if one.retained]

    def _device(self, device: Device) -> Json:
        if self._picked.get(device, (None,))[0] is not device.points:
            self._picked[device] = device.points, _everyday(device.points)
        values = [
            {"key": point.key, "name": point.name}
            | describe.shown(device.readings[point.key], point)
            for point in self._picked[device][1]
        ]
        return describe.state(device) | {"values": values}


def _everyday(points: Mapping[str, Point]) -> list[Point]:
    """Of a meter's many, the first with each unit. A counter is always among them."""
    featured = [
        point
        for point in points.values()
        if point.featured and point.rate is not Rate.ON_DEMAND
        if point.kind is not Kind.ALARM and point.type is not ValueType.ARRAY
    ]
    measured = [point for point in featured if point.kind is Kind.MEASUREMENT]
    counter = [point for point in featured if point.kind is Kind.COUNTER][:1]
    firsts = {point.unit: point for point in reversed(measured)}
    leading = [point for point in measured if firsts[point.unit] is point]
    picked = list(dict.fromkeys([*counter, *leading, *measured, *featured]))[:_MOST_VALUES]
    return [point for point in featured if point in picked]

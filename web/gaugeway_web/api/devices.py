"""Instruments: their points and readings, writes and commands."""

import asyncio
from dataclasses import asdict
from functools import partial

from aiohttp import web

from gaugeway import Command, Device, Value
from gaugeway.model.text import plain, plain_reading
from gaugeway.model.variable import Variable
from gaugeway.station.access import call_action, write_action
from gaugeway_web import limits
from gaugeway_web.api import describe
from gaugeway_web.replies import Body, RequestError, reply
from gaugeway_web.site import Routes, Site

_WATCHED_FOR = 5.0


def routes() -> Routes:
    return [
        ("GET", "devices", _list),
        ("GET", "devices/{device}", _show),
        ("GET", "devices/{device}/live", _live),
        ("GET", "devices/{device}/points/{point}", _read),
        ("PUT", "devices/{device}/points/{point}", _write),
        ("POST", "devices/{device}/commands/{command}", _call),
    ]


def _readings(device: Device, only_featured: bool) -> describe.Json:
    points = (one for one in device.points.values() if one.featured or not only_featured)
    return {"readings": {p.key: plain_reading(device.readings[p.key], p) for p in points}}


async def _list(site: Site, _: web.Request) -> web.Response:
    devices = site.station.devices.values()
    return reply([describe.state(one) | _readings(one, only_featured=True) for one in devices])


async def _show(site: Site, request: web.Request) -> web.Response:
    device = site.device(request)
    more = {"statistics": asdict(device.statistics), "revision": site.revision(device)}
    readings = _readings(device, only_featured=False)
    return reply(describe.state(device) | describe.layout(device) | readings | more)


async def _live(site: Site, request: web.Request) -> web.Response:
    """The named points are kept fresh for a few seconds, also those read only on demand."""
    device, asked = site.device(request), request.query.get("points", "").split(",")
    if len(asked) > limits.WATCHED_POINTS:
        raise RequestError(400, f"name at most {limits.WATCHED_POINTS} points")
    points = [device.points[key] for key in asked if key in device.points]
    release = device.watch(point.key for point in points)
    asyncio.get_running_loop().call_later(_WATCHED_FOR, release)
    readings = {point.key: describe.shown(device.readings[point.key], point) for point in points}
    return reply(describe.state(device) | {"revision": site.revision(device), "readings": readings})


async def _read(site: Site, request: web.Request) -> web.Response:
    device, key = site.device(request), request.match_info["point"]
    readings = await device.read([key], device.place.interval)
    point = device.point(key)
    return reply(plain_reading(readings[key], point))


async def _write(site: Site, request: web.Request) -> web.Response:
    device, key = site.device(request), request.match_info["point"]
    body = await Body.of(request)
    given = body.any("value")
    action = write_action(device.key, key, device.readings.get(key), given)

    def value(point: Variable) -> Value:
        unit = point.unit.symbol if point.unit else ""
        if body.get("unit", str, unit) != unit:
            raise RequestError(409, f"its unit is now {unit or 'none'}; check the value")
        return point.take(given)

    async with site.attempt(request, action, device.key) as attempt:
        written = await attempt.write(device, key, value)
    changed = {key: written.reading, **written.side_effects}
    shown = {
        k: describe.shown(r, device.points[k]) for k, r in changed.items() if k in device.points
    }
    reading = shown.pop(key, None)
    return reply({"reading": reading, "corrected": written.corrected, "side_effects": shown})


async def _call(site: Site, request: web.Request) -> web.Response:
    device, key = site.device(request), request.match_info["command"]
    body = await Body.of(request)
    action = call_action(device.key, key, body.get("arguments", dict, {}))
    async with site.attempt(request, action, device.key) as attempt:
        results = await attempt.call(device, key, partial(_arguments, body))
    return reply({"results": {name: plain(value) for name, value in results.items()}})


def _arguments(body: Body, command: Command) -> dict[str, Value]:
    if command.destructive and not body.get("confirmed", bool, False):
        raise RequestError(409, f'{command.key} cannot be undone; add "confirmed": true')
    given = body.get("arguments", dict, {})
    return {key: command.argument(key).take(value) for key, value in given.items()}

"""Lines and their frames, OPC UA clients, and refused certificates."""

import asyncio
from dataclasses import asdict
from datetime import UTC, datetime

from aiohttp import web

from gaugeway import Role
from gaugeway.errors import UnknownKeyError, suggest
from gaugeway.line.line import Line
from gaugeway.line.monitor import Frame
from gaugeway.station.access import one_line
from gaugeway_web.api import describe
from gaugeway_web.api.describe import Json
from gaugeway_web.api.overview import describe_line
from gaugeway_web.replies import RequestError, reply
from gaugeway_web.site import USER, Routes, Site

_FOR_ENGINEERS = dict.fromkeys(("peer", "user", "security"))


def routes() -> Routes:
    return [
        ("GET", "lines", _lines),
        ("GET", "lines/{line}", _line),
        ("GET", "brokers", _brokers),
        ("GET", "clients", _clients),
        ("GET", "certificates", _certificates),
        ("POST", "certificates/{thumbprint}/accept", _accept),
    ]


async def _lines(site: Site, _: web.Request) -> web.Response:
    return reply([_with_counts(site, line) for line in site.station.gateway.lines.values()])


async def _line(site: Site, request: web.Request) -> web.Response:
    lines, key = site.station.gateway.lines, request.match_info["line"]
    if (line := lines.get(key)) is None:
        raise UnknownKeyError(f"there is no line {key!r}; {suggest(key, lines)}")
    devices = [
        {"key": one.key, "name": one.name, "statistics": asdict(one.statistics)}
        for one in site.station.gateway.devices.values()
        if one.line is line
    ]
    frames = list(map(_frame, line.monitor.recent))
    return reply(_with_counts(site, line) | {"devices": devices, "frames": frames})


def _with_counts(site: Site, line: Line) -> Json:
    return describe_line(site, line) | {"statistics": asdict(line.statistics)}


def _frame(frame: Frame) -> Json:
    return {
        "time": datetime.fromtimestamp(frame.time, UTC),
        "sent": frame.sent,
        "valid": frame.sent or frame.payload is not None,
        "data": frame.text,
        "meaning": frame.describe(),
    }


async def _brokers(site: Site, _: web.Request) -> web.Response:
    return reply([describe.broker(one) for one in site.station.brokers])


async def _clients(site: Site, request: web.Request) -> web.Response:
    peers, hidden = (
        site.station.peers,
        {} if request[USER].role is Role.ENGINEER else _FOR_ENGINEERS,
    )
    return reply([client._asdict() | hidden for client in (peers.clients() if peers else ())])


async def _certificates(site: Site, _: web.Request) -> web.Response:
    refused = await asyncio.to_thread(peers.refused) if (peers := site.station.peers) else []
    return reply([one._asdict() for one in refused])


async def _accept(site: Site, request: web.Request) -> web.Response:
    thumbprint = request.match_info["thumbprint"]
    if (peers := site.station.peers) is None:
        raise RequestError(404, "no OPC UA server is running")
    async with site.attempt(request, f"trust {one_line(thumbprint)}", None) as attempt:
        await attempt.trust(peers, thumbprint)
    return reply({})

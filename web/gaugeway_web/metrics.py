"""The gateway in Prometheus's text format."""

import asyncio
from collections import defaultdict

from aiohttp import web

from gaugeway import Device, Quality, Rate, Status
from gaugeway.model.device import Statistics
from gaugeway.model.health import health_of
from gaugeway.model.variable import ValueType
from gaugeway.station.brokers import BrokerState, Refusal
from gaugeway_web.site import Site

_COUNTS = {
    "requests_total": ("requests", "Requests sent."),
    "timeouts_total": ("timeouts", "Requests that got no reply."),
    "checksum_errors_total": ("checksum_errors", "Requests that got only damaged bytes."),
    "foreign_frames_total": ("foreign_frames", "Valid frames that nobody here asked for."),
    "busy_seconds_total": ("busy_time", "Time for which the line was in use."),
    "cycle_seconds": ("cycle_time", "How long reading the live points took."),
}
_HELP = {
    "value": "A live number or switch of good quality.",
    "uncertain_value": "A live number or switch of uncertain quality.",
    "state": "1 for the present state of a live choice of good quality.",
    "device_info": "What an instrument is.",
    "device_up": "Whether the instrument answers.",
    "device_health": "NAMUR NE 107: 0 normal, 1 failure, 2 check, 3 off spec, 4 maintenance.",
    "alarms_active": "Alarms that are active and enabled.",
    "alarms_unacknowledged": "Alarms that wait for an acknowledgement.",
    "history_recording": "Whether the history is being recorded.",
    "history_bytes": "The history's size on disk.",
    "broker_up": "Whether the broker is connected.",
    "broker_sent_total": "Messages sent.",
    "broker_received_total": "Messages received.",
    "broker_refused_total": "Messages refused.",
    "broker_gaps_total": "How often messages were dropped or went missing.",
    "broker_backlog_seconds": "The most of a device's history that is still to be sent or fetched.",
} | {f"{of}_{name}": text for of in ("line", "device") for name, (_, text) in _COUNTS.items()}
_ESCAPES = str.maketrans({"\\": r"\\", '"': r"\"", "\n": r"\n", "\r": " "})


class _Families:
    def __init__(self) -> None:
        self._lines: dict[str, list[str]] = defaultdict(list)

    def add(self, name: str, value: float, /, **labels: str) -> None:
        pairs = ",".join(f'{key}="{text.translate(_ESCAPES)}"' for key, text in labels.items())
        self._lines[name].append(f"gaugeway_{name}{f'{{{pairs}}}' if pairs else ''} {value + 0}\n")

    def add_counts(self, of: str, key: str, statistics: Statistics) -> None:
        for name, (field, _) in _COUNTS.items():
            self.add(f"{of}_{name}", getattr(statistics, field), **{of: key})

    def text(self) -> str:
        return "".join(
            f"# HELP gaugeway_{name} {_HELP[name]}\n"
            f"# TYPE gaugeway_{name} {'counter' if name.endswith('_total') else 'gauge'}\n"
            + "".join(lines)
            for name, lines in self._lines.items()
        )


async def scrape(site: Site, _: web.Request) -> web.Response:
    station, families = site.station, _Families()
    if history := station.history:
        families.add("history_recording", not history.problem)
        families.add("history_bytes", await asyncio.to_thread(history.size))
    for key, line in station.gateway.lines.items():
        families.add_counts("line", key, line.statistics)
    for broker in station.brokers:
        _add_broker(families, broker)
    for key, device in tuple(station.devices.items()):
        _add_device(families, device)
        alarms = [
            one.state for one in station.alarms.by_device.get(key, {}).values() if one.retained
        ]
        families.add("alarms_active", sum(one.active for one in alarms), device=key)
        waiting = sum(not one.acknowledged for one in alarms)
        families.add("alarms_unacknowledged", waiting, device=key)
        await asyncio.sleep(0)
    headers = {"Content-Type": "text/plain; version=0.0.4; charset=utf-8"}
    return web.Response(body=families.text().encode(errors="replace"), headers=headers)


def _add_broker(families: _Families, state: BrokerState) -> None:
    families.add("broker_up", state.connected, broker=state.key)
    for name in ("sent", "received", "gaps"):
        families.add(f"broker_{name}_total", getattr(state, name), broker=state.key)
    for why in Refusal:
        families.add("broker_refused_total", state.refused[why], broker=state.key, reason=why)
    families.add("broker_backlog_seconds", state.backlog, broker=state.key)


def _add_device(families: _Families, device: Device) -> None:
    key, identity = device.key, device.identity
    about = {"name": device.name, "model": device.model, "serial": identity.serial or ""}
    families.add("device_info", 1, device=key, line=device.place.line or "", **about)
    families.add("device_up", device.status is Status.ONLINE, device=key)
    families.add("device_health", health_of(device), device=key)
    families.add_counts("device", key, device.statistics)
    for point in (one for one in device.points.values() if one.rate is Rate.LIVE):
        value, _, quality, reason = device.readings[point.key]
        labels = {"device": key, "point": point.key}
        if isinstance(value, int | float):
            labels["unit"] = point.unit.symbol if point.unit else ""
            if quality is Quality.GOOD:
                families.add("value", value, **labels)
            elif quality is Quality.UNCERTAIN:
                families.add("uncertain_value", value, reason=reason or "", **labels)
        elif point.type is ValueType.CHOICE and quality is Quality.GOOD:
            families.add("state", 1, state=str(value), **labels)

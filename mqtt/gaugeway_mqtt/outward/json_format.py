"""The format `json`: one retained message a device."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import datetime
from itertools import groupby
from operator import itemgetter
from typing import Any

from gaugeway import Point, Quality, Rate, Reading, Reason, Role, Status, Value
from gaugeway.config.settings import MqttSettings
from gaugeway.model.text import plain
from gaugeway_mqtt import times
from gaugeway_mqtt.broker import Message
from gaugeway_mqtt.outline import Outline
from gaugeway_mqtt.outward import commands
from gaugeway_mqtt.outward.commands import Order, Step
from gaugeway_mqtt.outward.format import Format, Request
from gaugeway_mqtt.outward.ledger import Ledger
from gaugeway_mqtt.outward.outbox import Birth, Death, Entry
from gaugeway_mqtt.outward.pages import Page

_VERSION = 1
_SHAPE = 'write it as {"time": NOW, "write": {POINT: VALUE}}, or with "call": {COMMAND: {}}'
_encode = json.JSONEncoder(separators=(",", ":"), default=plain).encode


class _Values:
    """Only a good value stands among the values, so that none is taken for good by oversight."""

    def __init__(self) -> None:
        self.values: dict[str, Value | None] = {}
        self.quality: dict[str, dict[str, object]] = {}

    def put(self, key: str, value: Value | None, reason: Reason | None) -> None:
        if reason is None and value is not None:
            self.values[key] = value
            self.quality.pop(key, None)
        else:
            quality = Quality.BAD if value is None else Quality.UNCERTAIN
            self.values[key] = None
            self.quality[key] = {"quality": quality, "reason": reason or "stopped", "value": value}


class _Member(_Values):
    def __init__(self, outline: Outline, time: int) -> None:
        super().__init__()
        self.time = time
        self.status = Status.ONLINE
        self.problem: str | None = None
        self.heading = {"name": outline.name, "model": outline.model}
        shown = [point for point in outline.points.values() if _is_shown(point)]
        self.units = _units(shown)
        self.values = dict.fromkeys(point.key for point in shown)

    def take(self, changes: Mapping[str, Reading]) -> None:
        latest = None
        for key, (value, read_at, _, reason) in changes.items():
            if key in self.values:
                self.put(key, value, reason)
                latest = read_at if latest is None else max(latest, read_at)
        self.time = times.of_moment(latest) if latest else self.time

    def lose(self, time: int, status: Status, problem: str | None) -> None:
        self.time, self.status, self.problem = time, status, problem
        reason = Reason.WRONG_MODEL if status is Status.WRONG_MODEL else Reason.NO_COMMUNICATION
        for key in self.values:
            self.put(key, None, reason)


class JsonFormat(Format):
    def __init__(self, settings: MqttSettings, ledger: Ledger) -> None:
        super().__init__(settings, ledger)
        self._root = f"gaugeway/{settings.group}/{settings.node}"
        self.command_topic = self._topic("+/command")
        self._members: dict[str, _Member] = {}
        self._unannounced: list[str] | None = None

    def will(self) -> Message:
        return Message(f"{self._root}/availability", b"offline", retain=True, qos=1)

    def begin(self, devices: Iterable[str], removed: Iterable[str]) -> Iterator[Message]:
        self._members, self._unannounced = {}, list(devices)
        for key in removed:
            yield Message(self._topic(key), b"", retain=True)

    def gathered(self) -> Iterator[Message]:
        """What was retained before must not pass for the present once we are online."""
        if (devices := self._unannounced) is not None:
            self._unannounced = None
            for key in (one for one in devices if one not in self._members):
                yield Message(self._topic(key), b"", retain=True)
            yield self.will()._replace(payload=b"online")

    def live(self, device: str, entries: Sequence[Entry]) -> Iterator[Message]:
        unsent: set[str] = set()
        for entry in entries:
            if isinstance(entry, Birth | Death):
                yield from [self._state(device)] if unsent else ()
                self._members[device] = member = _Member(entry.outline, entry.time)
                if isinstance(entry, Birth):
                    member.take(entry.readings)
                else:
                    member.lose(entry.time, entry.status, entry.problem)
                unsent = set()
                yield self._state(device)
                continue
            if not unsent.isdisjoint(entry):  # no value is merged away
                unsent = set()
                yield self._state(device)
            self._members[device].take(entry)
            unsent |= entry.keys() & self._members[device].values.keys()
        yield from [self._state(device)] if unsent else ()

    def past(self, device: str, outline: Outline, page: Page, asked: bool) -> Iterator[Message]:
        rows = []
        for time, samples in groupby(page.samples, itemgetter(1)):
            changed = _Values()
            for key, _, value, reason in samples:
                changed.put(key, value, reason)
            rows.append({"time": _text(time), **vars(changed)})
        if rows:
            keys = dict.fromkeys(sample[0] for sample in page.samples)
            units = _units(outline.points[key] for key in keys)
            content = {"version": _VERSION, "historical": True, "units": units, "samples": rows}
            yield Message(self._topic(f"{device}/history"), _encode(content).encode())

    def understand(self, message: Message) -> Request | None:
        device, data = message.topic.split("/")[-2], None
        if not message.payload:
            return None  # that clears a retained one
        with suppress(ValueError, RecursionError):
            data = len(message.payload) <= commands.MOST_BYTES and json.loads(message.payload)
        if not isinstance(data, dict):
            return Order(device, fault=f"it is no JSON object of a fit size; {_SHAPE}")
        reference, time = data.pop("id", None), _sent_at(data.pop("time", None))
        order = Order(device, time, (), reference if isinstance(reference, str | int) else None)
        match list(data.items()):
            case [("write" | "call" as verb, dict(given))] if given:
                return order._replace(steps=[Step(*one, verb == "call") for one in given.items()])
        return order._replace(fault=_SHAPE)

    def answer(self, order: Order, outcome: dict[str, Any]) -> Iterable[Message]:
        content = _encode({"id": order.reference, **outcome}).encode()
        return [Message(self._topic(f"{order.device}/result"), content)]

    def farewell(self) -> Iterator[Message]:
        for key, member in self._members.items():
            member.lose(times.now(), Status.OFFLINE, "the gateway has been stopped")
            yield self._state(key)

    def _state(self, device: str) -> Message:
        member = self._members[device]
        content = {
            "version": _VERSION,
            **member.heading,
            "time": _text(member.time),
            "available": member.status is Status.ONLINE,
            "problem": member.problem,
            "values": member.values,
            "quality": member.quality,
            "units": member.units,
        }
        return Message(self._topic(device), _encode(content).encode(), retain=True)

    def _topic(self, rest: str) -> str:
        return f"{self._root}/devices/{rest}"


def _is_shown(point: Point) -> bool:
    """An instrument's hundreds of settings would come again with each change of a value."""
    return point.rate is Rate.LIVE or point.featured or point.writer is Role.OPERATOR


def _units(points: Iterable[Point]) -> dict[str, str]:
    return {point.key: point.unit.symbol for point in points if point.unit and point.unit.symbol}


def _text(time: int) -> str:
    return times.to_moment(time).isoformat(timespec="milliseconds").replace("+00:00", "Z")


def _sent_at(given: object) -> int | None:
    with suppress(ValueError, OverflowError):
        if isinstance(given, str) and (moment := datetime.fromisoformat(given)).tzinfo:
            return times.of_moment(moment)
        if isinstance(given, int | float):
            return int(given)
    return None

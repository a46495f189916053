"""The format `sparkplug`: an edge node of Sparkplug B 3.0."""

import hashlib
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from importlib.metadata import version
from typing import Any

from gaugeway import Command, Point, Reading, Reason, Role, Status
from gaugeway.config.settings import MqttSettings
from gaugeway.station.history.copies import Measured
from gaugeway_mqtt import times
from gaugeway_mqtt.broker import Message
from gaugeway_mqtt.outline import Outline, pack
from gaugeway_mqtt.outward import commands
from gaugeway_mqtt.outward.commands import Order, Step
from gaugeway_mqtt.outward.format import Format, Rebirth, Request
from gaugeway_mqtt.outward.ledger import Ledger
from gaugeway_mqtt.outward.outbox import Birth, Death, Entry
from gaugeway_mqtt.outward.pages import Page
from gaugeway_mqtt.sparkplug import notes, values
from gaugeway_mqtt.sparkplug.payload import (
    BIRTH_NUMBER,
    REBIRTH,
    SEQUENCE_RANGE,
    DataType,
    Payload,
    PayloadError,
    parse,
    topic,
)

_COMMANDS = "Commands/"
_VERSION_ALIAS, _UPTIME_ALIAS = 1, 2
_DOUBLE = DataType.DOUBLE.value
_MOST_METRICS = 2000


class _Member:
    """A device as it has been told in this round."""

    def __init__(self, outline: Outline) -> None:
        self.outline = outline
        self.slots: dict[str, tuple[int, int]] = {}
        """Each metric's alias and datatype, by its name."""
        self.flagged: set[str] = set()
        """Those that were last sent as not good."""
        self.death: Death | None = None


class EdgeNode(Format):
    def __init__(self, settings: MqttSettings, ledger: Ledger) -> None:
        super().__init__(settings, ledger)
        self.command_topic = self._topic("DCMD", "+")
        self.node_topic = self._topic("NCMD")
        self._version = version("gaugeway")
        self._started = time.monotonic()
        self._birth_number = self._sequence = self._last_alias = 0
        self._members: dict[str, _Member] = {}
        self._targets: dict[int, tuple[str, str]] = {}
        """The device and the name of each metric that can be written, by its alias."""

    def will(self) -> Message:
        self._birth_number = self.ledger.birth_number
        payload = Payload(timestamp=times.now())
        self._add(payload, BIRTH_NUMBER, DataType.INT64, self._birth_number)
        return Message(self._topic("NDEATH"), payload.SerializeToString(), qos=1)

    def begin(self, devices: Iterable[str], removed: Iterable[str]) -> Iterator[Message]:
        self._sequence, self._last_alias, self._members, self._targets = 0, _UPTIME_ALIAS, {}, {}
        payload = Payload(timestamp=times.now())
        self._add(payload, BIRTH_NUMBER, DataType.INT64, self._birth_number)
        self._add(payload, REBIRTH, DataType.BOOLEAN, False)
        self._add(payload, "Properties/Version", DataType.STRING, self._version, _VERSION_ALIAS)
        uptime = self._add(payload, "Uptime", DataType.INT64, self._uptime(), _UPTIME_ALIAS)
        values.add_property(uptime, values.UNIT, "s")
        notes.attach(payload, notes.Roster(list(devices)))
        yield self._message(payload, "NBIRTH")

    def live(self, device: str, entries: Sequence[Entry]) -> Iterator[Message]:
        payload = Payload()
        for entry in (*entries, None):
            is_data = not isinstance(entry, Birth | Death | None)
            if payload.metrics and (not is_data or len(payload.metrics) >= _MOST_METRICS):
                yield self._message(payload, "DDATA", device)
                payload = Payload()
            if isinstance(entry, Birth):
                yield self._birth(device, entry)
            elif isinstance(entry, Death):
                yield self._death(device, entry)
            elif entry:
                self._add_changes(payload, self._members[device], entry)

    def past(self, device: str, outline: Outline, page: Page, asked: bool) -> Iterator[Message]:
        note = notes.Filled(device, page.since, page.until, page.held)
        if not page.samples:
            yield from [self._node_data(note)] if asked else ()
            return
        # Only a device that has been born can have data.
        if death := self._members[device].death:
            gone = Reading(None, times.to_moment(death.time), reason=Reason.NO_COMMUNICATION)
            birth = Birth(outline, death.time, dict.fromkeys(outline.points, gone))
            yield self._birth(device, birth, death)
        payload = Payload()
        _add_past(payload, self._members[device], page.samples)
        notes.attach(payload, note)
        yield self._message(payload, "DDATA", device)
        if death:
            yield self._death(device, death)

    def heartbeat(self, until: int) -> Iterator[Message]:
        yield self._node_data(notes.Heartbeat(until))

    def understand(self, message: Message) -> Request | None:
        if message.topic != self.node_topic:
            return self._order(message.topic.rpartition("/")[2], message.payload)
        if message.retain:
            return None
        payload = parse(message.payload)
        if any(one.name == REBIRTH and one.boolean_value for one in payload.metrics):
            return Rebirth()
        note, _ = notes.detach(payload)
        return note if isinstance(note, notes.Wanted) else None

    def _order(self, device: str, data: bytes) -> Order | None:
        try:
            if len(data) > commands.MOST_BYTES:
                raise PayloadError(f"it has over {commands.MOST_BYTES:,} bytes")
            payload = parse(data)
            steps = [step for one in payload.metrics if (step := self._step(device, one))]
        except PayloadError as error:
            return Order(device, fault=str(error))
        return Order(device, payload.timestamp or None, steps) if steps else None

    def _step(self, device: str, metric: Any) -> Step | None:
        owner, name = self._targets.get(metric.alias, (device, metric.name))
        slots = self._members[device].slots if device in self._members else {}
        is_contrary = metric.name not in ("", name) or owner != device
        if name not in slots or is_contrary or metric.alias not in (0, slots[name][0]):
            raise PayloadError("it has a metric that the device's birth does not offer for writing")
        if metric.is_null or metric.is_historical:
            raise PayloadError("it has a metric that is null or historical")
        value = values.value_of(metric, metric.datatype or slots[name][1])
        if not name.startswith(_COMMANDS):
            return Step(name, value)
        if isinstance(value, bool):
            return Step(name.removeprefix(_COMMANDS), {}, True) if value else None
        return Step(name.removeprefix(_COMMANDS), value, True)

    def _birth(self, device: str, birth: Birth, death: Death | None = None) -> Message:
        outline, role = birth.outline, self.settings.commands
        member = self._members.get(device)
        if member is None or member.outline != outline:
            self._members[device] = member = _Member(outline)
        member.death, member.flagged = None, set()
        payload = Payload.FromString(_declarations(tuple(outline.points.values()), role))
        payload.timestamp = times.now()
        for metric, point in zip(payload.metrics, outline.points.values(), strict=True):
            value, read_at, _, reason = birth.readings[point.key]
            meaning = (point.unit and point.unit.symbol, point.type, point.choices)
            metric.alias = self._alias(device, metric, meaning, _allows(role, point.writer))
            metric.timestamp = times.of_moment(read_at)
            values.put(metric, value, reason, tells_good=True)
            if reason:
                member.flagged.add(point.key)
        for name, text in {"Name": outline.name, **_nameplate(outline)}.items():
            metric = self._add(payload, f"Properties/{name}", DataType.STRING, text)
            metric.alias = self._alias(device, metric, None, False)
        for command in (one for one in outline.commands.values() if _allows(role, one.caller)):
            metric = self._add_command(payload, command)
            metric.alias = self._alias(device, metric, None, True)
        notes.attach(payload, self._described(device, death or birth), pack(outline.points))
        return self._message(payload, "DBIRTH", device)

    def _death(self, device: str, death: Death) -> Message:
        member = self._members.get(device)
        was_alive = member is not None and member.death is None
        self._members[device] = member = member or _Member(death.outline)
        member.death, note, packed = (
            death,
            self._described(device, death),
            pack(death.outline.points),
        )
        if not was_alive:
            return self._node_data(note, packed)
        payload = Payload()
        notes.attach(payload, note, packed)
        return self._message(payload, "DDEATH", device)

    def _described(self, device: str, news: Birth | Death) -> notes.Described:
        heading, first = news.outline.heading(), self.ledger.first(device, news.time)
        if isinstance(news, Birth):
            return notes.Described(device, heading, Status.ONLINE, None, news.time, first)
        since = first if news.has_answered else None
        return notes.Described(device, heading, news.status, news.problem, news.time, since)

    def _alias(self, device: str, metric: Any, meaning: object, is_writable: bool) -> int:
        """One that can be written comes from what it means.

        So a host that has missed a birth cannot write to another point, or in another unit.
        """
        slots = self._members[device].slots
        if metric.name in slots:
            return slots[metric.name][0]
        if is_writable:
            digest = hashlib.sha256(repr((device, metric.name, meaning)).encode()).digest()
            alias = 2**48 + int.from_bytes(digest[:6])
            while alias in self._targets:
                alias += 1
            self._targets[alias] = device, metric.name
        else:
            alias = self._last_alias = self._last_alias + 1
        slots[metric.name] = alias, metric.datatype
        return alias

    def _add_command(self, payload: Any, command: Command) -> Any:
        name, text = _COMMANDS + command.key, command.description
        if command.arguments:
            metric = self._add(payload, name, DataType.STRING, "")
            text += f" Write a JSON object with {', '.join(one.key for one in command.arguments)}."
        else:
            metric = self._add(payload, name, DataType.BOOLEAN, False)
        values.add_property(metric, "documentation", text)
        return metric

    @staticmethod
    def _add_changes(payload: Any, member: _Member, changes: Mapping[str, Reading]) -> None:
        add, slots, flagged = payload.metrics.add, member.slots, member.flagged
        moment, stamp = None, 0
        for key, (value, read_at, _, reason) in changes.items():
            if (slot := slots.get(key)) is None:
                continue
            if read_at is not moment:
                moment, stamp = read_at, times.of_moment(read_at)
            alias, kind = slot
            if kind == _DOUBLE and type(value) is float and not (reason or key in flagged):
                add(alias=alias, timestamp=stamp, datatype=kind, double_value=value)
            else:
                metric = add(alias=alias, timestamp=stamp, datatype=kind)
                values.put(metric, value, reason, key in flagged)
                (flagged.add if reason else flagged.discard)(key)

    def _node_data(self, note: notes.Note, packed: bytes = b"") -> Message:
        payload = Payload(timestamp=times.now())
        self._add(payload, None, DataType.INT64, self._uptime(), _UPTIME_ALIAS)
        notes.attach(payload, note, packed)
        return self._message(payload, "NDATA")

    @staticmethod
    def _add(
        payload: Any, name: str | None, kind: DataType, value: str | int, alias: int | None = None
    ) -> Any:
        stamp = payload.timestamp
        metric = payload.metrics.add(name=name, alias=alias, timestamp=stamp, datatype=kind)
        values.put(metric, value, None, tells_good=False)
        return metric

    def _message(self, payload: Any, kind: str, *device: str) -> Message:
        payload.timestamp, payload.seq = times.now(), self._sequence
        self._sequence = (self._sequence + 1) % SEQUENCE_RANGE
        return Message(self._topic(kind, *device), payload.SerializeToString())

    def _topic(self, kind: str, *device: str) -> str:
        return topic(self.settings.group, kind, self.settings.node, *device)

    def _uptime(self) -> int:
        return int(time.monotonic() - self._started)


def _add_past(payload: Any, member: _Member, samples: Iterable[Measured]) -> None:
    good: set[str] = set()
    for key, stamp, value, reason in samples:
        alias, kind = member.slots[key]
        metric = payload.metrics.add(
            alias=alias, timestamp=stamp, datatype=kind, is_historical=True
        )
        values.put(metric, value, reason, key not in good)
        (good.discard if reason or value is None else good.add)(key)


@lru_cache(16)
def _declarations(points: tuple[Point, ...], role: Role | None) -> bytes:
    """The part of a birth that equal devices share."""
    payload = Payload()
    for point in points:
        metric = payload.metrics.add(name=point.key, datatype=values.data_type(point))
        values.add_property(metric, "documentation", point.name)
        values.add_property(metric, "readOnly", not _allows(role, point.writer))
        if point.unit and point.unit.symbol:
            values.add_property(metric, values.UNIT, point.unit.symbol)
        for name, limit in zip(("engLow", "engHigh"), point.range or (), strict=False):
            values.add_property(metric, name, float(limit))
        if point.choices:
            values.add_property(metric, "Choices", ", ".join(point.choices))
    return bytes(payload.SerializeToString())


def _allows(role: Role | None, needed: Role | None) -> bool:
    return role is not None and needed is not None and role >= needed


def _nameplate(outline: Outline) -> dict[str, str]:
    identity = outline.identity
    parts = {"Manufacturer": identity.manufacturer, "Model": identity.model}
    return parts | {"Serial": identity.serial or "", "Firmware": identity.firmware or ""}

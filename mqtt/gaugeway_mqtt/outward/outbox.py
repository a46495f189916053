"""What has happened to the devices, and is not sent yet. It does no I/O."""

import time
from collections.abc import Mapping
from typing import NamedTuple, TypeAlias

from gaugeway import Device, Rate, Reading, Reason, Status, Update
from gaugeway_mqtt import times
from gaugeway_mqtt.outline import Outline

_LEAST_ROOM, _ROOM_A_POINT = 100_000, 20  # readings, at about 150 bytes each
_LONGEST_WAIT = 8.0  # a slow line's first cycle, with the settings


class Birth(NamedTuple):
    outline: Outline
    time: int
    readings: dict[str, Reading]


class Death(NamedTuple):
    outline: Outline
    time: int
    status: Status
    problem: str | None
    has_answered: bool
    """If it never has, the outline is only what its model can have."""


Entry: TypeAlias = Birth | Death | Mapping[str, Reading]


class _Unborn(NamedTuple):
    """A birth waits a little for the first value of each point."""

    birth: Birth
    waiting: set[str]
    since: float


class Outbox:
    """A round begins with each device's birth or death, and then has every change.

    Nothing is gathered between rounds. What is missed then comes from the history.
    """

    def __init__(self) -> None:
        self.is_gathering = False
        """If not, a new round is needed."""
        self.is_dropped = True
        """Whether what it had gathered is gone too."""
        self.has_overflowed = False
        self._closed_at = 0
        self._entries: dict[str, list[Entry]] = {}
        self._unborn: dict[str, _Unborn] = {}
        self._told: dict[str, Outline] = {}
        self._alive: set[str] = set()
        self._unheard: set[str] = set()
        self._outlines: dict[str, Outline] = {}
        """As each was when it last answered."""
        self._room = self._size = 0
        self._began = 0.0

    def begin(self, devices: Mapping[str, Device], now: int) -> None:
        self.drop()
        self.is_gathering, self.is_dropped, self.has_overflowed = True, False, False
        self._told, self._alive, self._unheard = {}, set(), set(devices)
        self._began, self._room = time.monotonic(), _LEAST_ROOM
        for device in devices.values():
            self._room += _ROOM_A_POINT * sum(p.rate is Rate.LIVE for p in device.points.values())
            self._follow_state(device, now)
        self._size = 0

    def close(self) -> None:
        """What it holds can still be taken."""
        if self.is_gathering:
            self.is_gathering, self._closed_at = False, self._complete_until()
            self._unborn = {}

    def drop(self) -> None:
        self.is_gathering, self.is_dropped, self._entries, self._unborn = False, True, {}, {}

    def add(self, device: Device, update: Update) -> None:
        key = device.key
        if update.layout or update.status:
            if device.status is Status.ONLINE:
                self._outlines[key] = Outline.of(device)
            if self.is_gathering:
                stamps = (times.of_moment(one.time) for one in update.readings.values())
                self._follow_state(device, max(stamps, default=times.now()))
                self._add_changes(key, update.readings)
        elif self.is_gathering:
            self._add_changes(key, update.readings)
        if self._size > self._room and self.is_gathering:
            self.drop()
            self.has_overflowed = True

    def take(self) -> tuple[list[tuple[str, list[Entry]]], int] | None:
        """Each device's entries in order, and the time before which there are no others."""
        now = time.monotonic()
        for key in [k for k, one in self._unborn.items() if now - one.since > _LONGEST_WAIT]:
            self._bear(key)
        if self._unheard and self.is_gathering and now - self._began < _LONGEST_WAIT:
            return None  # Sparkplug wants all births ahead of any data
        entries, self._entries, self._size = self._entries, {}, 0
        self._unheard = set()
        until = self._complete_until() if self.is_gathering else self._closed_at
        born = {key: own.pop(0) for key, own in entries.items() if isinstance(own[0], Birth)}
        births: list[tuple[str, list[Entry]]] = [(key, [one]) for key, one in born.items()]
        return [*births, *((key, own) for key, own in entries.items() if own)], until

    def _complete_until(self) -> int:
        return min((one.birth.time for one in self._unborn.values()), default=times.now())

    def _follow_state(self, device: Device, now: int) -> None:
        key = device.key
        if device.status is not Status.ONLINE:
            self._bear(key)
            if key in self._alive or device.status is not Status.CONNECTING:
                self._mourn(device, now)
            return
        outline = self._outlines[key] = self._outlines.get(key) or Outline.of(device)
        if self._told.get(key, outline) != outline:
            self.close()
        elif key not in self._alive:
            readings = {one: device.readings[one] for one in outline.points}
            waiting = {
                one
                for one, point in outline.points.items()
                if point.rate is not Rate.NEVER and readings[one].reason is Reason.WAITING
            }
            self._unborn[key] = _Unborn(Birth(outline, now, readings), waiting, time.monotonic())
            if not waiting:
                self._bear(key)

    def _mourn(self, device: Device, now: int) -> None:
        key, known = device.key, self._outlines.get(device.key)
        status = Status.OFFLINE if device.status is Status.CONNECTING else device.status
        problem = device.problem or "its configuration has changed"
        self._put(key, Death(known or Outline.of(device), now, status, problem, known is not None))
        self._alive.discard(key)
        if known:
            self._told[key] = known

    def _add_changes(self, key: str, changes: Mapping[str, Reading]) -> None:
        if unborn := self._unborn.get(key):
            held = unborn.birth.readings
            news = {one: new for one, new in changes.items() if held.get(one, new) is not new}
            if news.keys() <= unborn.waiting:
                held.update(news)
                unborn.waiting.difference_update(news)
                if not unborn.waiting:
                    self._bear(key)
                return
            self._bear(key)
        if changes and key in self._alive and self.is_gathering:
            self._entries.setdefault(key, []).append(changes)
            self._size += len(changes)

    def _bear(self, key: str) -> None:
        if unborn := self._unborn.pop(key, None):
            self._put(key, unborn.birth)
            self._told[key] = unborn.birth.outline
            self._alive.add(key)

    def _put(self, key: str, entry: Birth | Death) -> None:
        if key in self._entries:  # there is always room for the first
            self._size += len(entry.outline.points)
        self._entries.setdefault(key, []).append(entry)
        self._unheard.discard(key)

"""All alarms: one for each alarm point, and one for each instrument's loss of communication."""

import asyncio
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from gaugeway import clock
from gaugeway.model.device import Device, Status, Update
from gaugeway.model.point import Alarm, Kind
from gaugeway.model.reading import Quality
from gaugeway.station.alarm import AlarmState, State
from gaugeway.station.records import AlarmRecord
from gaugeway.station.stored_file import StoredFile

COMMUNICATION = "Communication"

_VERSION = 1
_SEVERITIES = {
    Alarm.MAINTENANCE: 300,
    Alarm.SIMULATION: 400,
    Alarm.OUT_OF_SPECIFICATION: 500,
    Alarm.PROCESS: 600,
    Alarm.FAILURE: 800,
}


class Alarms:
    """The file is written when what a person must do changes, and not as an alarm chatters."""

    def __init__(self, state_dir: Path) -> None:
        self.listeners: list[Callable[[AlarmRecord], None]] = []
        self.by_device: dict[str, dict[str, AlarmState]] = {}
        self._is_due = False
        self._file = StoredFile(
            state_dir / "alarms.json", _VERSION, "all alarms begin enabled and unacknowledged"
        )
        self._stored: dict[str, Any] = {}
        self._shelves: dict[AlarmState, asyncio.TimerHandle] = {}

    async def load(self) -> None:
        await self._file.load(self._restore)

    def follow(self, device: Device) -> Callable[[], None]:
        """Until the returned function is called."""
        self.by_device[device.key] = {}
        self._add(device, COMMUNICATION, "Loss of communication", Alarm.FAILURE)
        self._changed(device, Update({}, layout=True, status=True))
        return device.subscribe(partial(self._changed, device))

    def retained(self) -> list[AlarmState]:
        return [one for own in self.by_device.values() for one in own.values() if one.retained]

    async def save(self) -> None:
        """A failure is logged, and the alarms go on."""
        self._is_due = False
        if self._stored and not await self._file.save({"alarms": self._stored}):
            self._is_due = True

    async def save_if_due(self) -> None:
        if self._is_due:
            await self.save()

    async def close(self) -> None:
        while self._shelves:
            self._shelves.popitem()[1].cancel()
        await self.save()

    def _restore(self, stored: dict[str, Any]) -> None:
        for entry in stored["alarms"].values():
            AlarmState.restore(entry)
        self._stored = stored["alarms"]

    def _add(self, device: Device, key: str, name: str, kind: Alarm) -> None:
        stored = self._stored.get(f"{device.key}.{key}")
        alarm = AlarmState(device, key, name, _SEVERITIES[kind], self._report, stored)
        self.by_device[device.key][key] = alarm
        self._time_shelf(alarm)

    def _changed(self, device: Device, update: Update) -> None:
        alarms = self.by_device[device.key]
        if update.layout:
            self._reshape(device)
        if update.status:
            lost = device.status is not Status.ONLINE
            known = None if device.status is Status.CONNECTING else lost
            alarms[COMMUNICATION].update(known, (Quality.GOOD, None), detail=device.problem or "")
            if not device.points:  # it has left the configuration
                alarms[COMMUNICATION].withdraw()
        readings = device.readings if update.layout else update.readings
        for key in sorted(alarms.keys() & readings.keys()):
            value, time, quality, reason = readings[key]
            active = None if value is None else bool(value)
            alarms[key].update(active, (quality, reason), clock.to_microseconds(time))

    def _reshape(self, device: Device) -> None:
        alarms = self.by_device[device.key]
        points = {key: point for key, point in device.points.items() if point.kind is Kind.ALARM}
        for key in alarms.keys() - points.keys() - {COMMUNICATION}:
            (gone := alarms.pop(key)).withdraw()
            if timer := self._shelves.pop(gone, None):
                timer.cancel()
        for key, point in points.items():
            if key in alarms:
                alarms[key].name = point.name
            else:
                self._add(device, key, point.name, point.alarm)

    def _report(self, alarm: AlarmState, before: State, record: AlarmRecord | None) -> None:
        state = alarm.state
        if state != before:
            self._stored[f"{alarm.device.key}.{alarm.key}"] = alarm.stored()
            chatters = not (state.acknowledged and state.enabled)
            flipped = replace(before, active=state.active, since=state.since)
            self._is_due |= not (chatters and flipped == state)
        if state.shelved_until != before.shelved_until:
            self._time_shelf(alarm)
        if record:
            for listener in tuple(self.listeners):
                listener(record)

    def _time_shelf(self, alarm: AlarmState) -> None:
        """Whatever the clock says, it is never shelved for longer than was asked."""
        if timer := self._shelves.pop(alarm, None):
            timer.cancel()
        if (until := alarm.state.shelved_until) is not None:
            left = until - max(clock.now(), alarm.state.deeds["shelved"].time)
            loop = asyncio.get_running_loop()
            self._shelves[alarm] = loop.call_later(left / clock.SECOND, alarm.unshelve, "")

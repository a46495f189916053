"""An instrument behind a gateway."""

import asyncio
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any

from asyncua import ua
from asyncua.ua import StatusCodes

from gaugeway.errors import DeviceError, LineError, NoReplyError, OutcomeUnknownError
from gaugeway.model.device import Device, Identity, Status, Update, Written
from gaugeway.model.point import Point, Rate
from gaugeway.model.reading import Quality, Reading, Reason, Value
from gaugeway.model.store import Store
from gaugeway.model.variable import ValueType
from gaugeway.remote import codes, layout
from gaugeway.remote.connection import Connection

# A slow line can take this long over a whole instrument, or over a write with its read-back.
_PATIENCE = 120.0
_PUSH_PATIENCE = 1.0


class RemovedError(LineError):
    """The gateway no longer has the instrument."""


class RemoteDevice(Device):
    """The gateway keeps the line's statistics; here they stay zero."""

    def __init__(self, key: str) -> None:
        super().__init__(key, key, "", Identity("", ""))
        self.connection: Connection | None = None
        self.revision = ""
        self.watched: Counter[str] = Counter()
        self.pushed: frozenset[str] = frozenset()
        """The points whose changes the gateway sends. Only those set their readings."""
        self._store = Store(self.readings)

    async def identify(self) -> Identity:
        await self._read([], 0)
        return self.identity

    async def read(
        self, keys: Iterable[str] | None = None, max_age: float = 0.0
    ) -> dict[str, Reading]:
        await self.identify()
        wanted = list(self.points) if keys is None else [self.point(key).key for key in keys]
        return await self._read(wanted, max(1000 * max_age, 1))  # 0 would mean "as last polled"

    async def write(self, key: str, value: object) -> Written:
        await self.identify()
        point = self.writable_point(key)
        checked = _variant(point.check(value))
        item = ua.WriteValue(self._node(key), ua.AttributeIds.Value, Value=ua.DataValue(checked))
        others = [
            k for k, p in self.points.items() if k != key and p.rate is point.rate is Rate.SETTING
        ]
        before = await self._read(others, 0)
        code, _ = await self._order(ua.WriteRequest(Parameters=ua.WriteParameters([item])))
        try:
            after = await self._read([key, *others], 0)
        except DeviceError as error:
            raise OutcomeUnknownError(
                f"the write was done, but cannot be read back: {error}"
            ) from error
        reading = after.pop(key)
        await self._wait_for_push(key, reading)
        changed = {
            k: now
            for k, now in after.items()
            if None not in (before[k].value, now.value) and before[k].value != now.value
        }
        return Written(reading, code == StatusCodes.GoodClamped, changed)

    async def call(
        self, key: str, arguments: Mapping[str, object] | None = None
    ) -> dict[str, Value]:
        await self.identify()
        command = self.command(key)
        values = command.check(arguments or {})
        given = [_variant(values.get(argument.key)) for argument in command.arguments]
        method = ua.CallMethodRequest(self._node(), self._node(key), given)
        _, result = await self._order(ua.CallRequest(Parameters=ua.CallParameters([method])))
        outputs = zip(command.results, result.OutputArguments or (), strict=False)
        return {one.key: _value(held.Value) for one, held in outputs if held.Value is not None}

    def watch(self, keys: Iterable[str]) -> Callable[[], None]:
        counts = Counter(keys)
        self.watched += counts

        def release() -> None:
            self.watched -= counts
            counts.clear()

        return release

    async def load_layout(self) -> None:
        (held,) = await self._connected().read([self._node(layout.NODE, layout.LAYOUT)])
        if held.StatusCode and held.StatusCode.value == StatusCodes.BadNodeIdUnknown:
            raise RemovedError(f"{self.key} is no longer in the gateway's configuration")
        text = held.Value.Value or ""
        if (revision := layout.revision_of(text)) == self.revision:
            return
        new = layout.decode(text)
        changes = self._store.reshape(self.points, new.points)
        self.name, self.model, self.display, self.identity, self.points, self.commands = new
        self.revision = revision
        self._publish(Update(changes, layout=True))

    def take(self, state: layout.State | None, values: Iterable[tuple[str, ua.DataValue]]) -> None:
        """Apply what the gateway sent under the present layout."""
        changes: dict[str, Reading] = {}
        news = state is not None and state.status is not self.status
        if state:
            self.status, self.problem = state.status, state.problem
        if news and self.status is Status.ONLINE:
            changes = self._store.void(self.points.keys() - self.pushed, Reason.WAITING)
        readings = ((key, _reading(self.points[key], held)) for key, held in values)
        for update in self._store.take(readings, news, changes):
            self._publish(update)

    def lose(self, problem: str) -> None:
        self.connection, self.pushed, self.problem = None, frozenset(), problem
        changes = self._store.void(self.points, Reason.NO_COMMUNICATION)
        news, self.status = self.status is not Status.OFFLINE, Status.OFFLINE
        if changes or news:
            self._publish(Update(changes, status=news))

    def _connected(self) -> Connection:
        if self.connection is None:
            raise LineError(self.problem or "the gateway is not connected")
        return self.connection

    def _node(self, *path: str) -> ua.NodeId:
        return self._connected().node(self.key, *path)

    async def _read(self, keys: list[str], max_age_ms: float) -> dict[str, Reading]:
        """The state comes in the same response, so the values are known to fit the layout."""
        while True:
            nodes = [self._node(layout.NODE, layout.STATE), *map(self._node, keys)]
            first, *values = await self._connected().read(nodes, max_age_ms, _PATIENCE)
            if first.Value.Value is None:
                await self.load_layout()  # which says that it has been removed
                continue
            state = layout.State.decode(first.Value.Value)
            if state.revision != self.revision:
                await self.load_layout()
            if state.revision == self.revision and state.status is not Status.CONNECTING:
                break
            await asyncio.sleep(0.1)
        found = {key: held for key, held in zip(keys, values, strict=True) if key in self.points}
        self.take(
            None if self.pushed else state, (p for p in found.items() if p[0] not in self.pushed)
        )
        if state.status is not Status.ONLINE:
            kind = NoReplyError if state.status is Status.OFFLINE else DeviceError
            raise kind(state.problem or f"{self.key} does not answer")
        return {key: _reading(self.points[key], held) for key, held in found.items()}

    async def _order(self, request: Any) -> tuple[int, Any]:
        connection = self._connected()
        request.RequestHeader.ReturnDiagnostics = codes.WITH_EXPLANATIONS
        try:
            response = await connection.send(request, _PATIENCE)
        except LineError as error:
            raise OutcomeUnknownError(f"outcome unknown: {error}") from error
        (result,) = response.Results
        status = getattr(result, "StatusCode", result)
        if status.is_bad():
            explanations = (one.AdditionalInfo for one in response.DiagnosticInfos or ())
            raise codes.error_of(status.value, next(explanations, None) or status.name)
        return status.value, result

    async def _wait_for_push(self, key: str, reading: Reading) -> None:
        """So that whoever wrote finds the new value in `readings`."""
        with suppress(TimeoutError):
            async with asyncio.timeout(_PUSH_PATIENCE):
                while key in self.pushed and self.readings.get(key, reading).value != reading.value:
                    await asyncio.sleep(0.01)


def _variant(value: Value | None) -> ua.Variant:
    return (
        ua.Variant(list(value), ua.VariantType.Double)
        if isinstance(value, tuple)
        else ua.Variant(value)
    )


def _value(held: Any) -> Value:
    return tuple(held) if isinstance(held, list) else held


def _reading(point: Point, held: ua.DataValue) -> Reading:
    code = held.StatusCode.value if held.StatusCode else 0
    reason, time = codes.reason_of(code), held.SourceTimestamp or datetime.now(UTC)
    value = held.Value.Value if held.Value else None
    if codes.is_bad(code) or value is None:
        return Reading(None, time, Quality.BAD, reason or Reason.INVALID)
    value = point.choices[value] if point.type is ValueType.CHOICE else _value(value)
    return Reading(value, time, Quality.UNCERTAIN if reason else Quality.GOOD, reason)

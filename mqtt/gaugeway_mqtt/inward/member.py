"""One device of a site: what its metrics mean, and the copy of its history. It does no I/O."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from gaugeway import Point, Reason, ValueType
from gaugeway.station.history.copies import Measured
from gaugeway.station.history.replica import Copier, Replica
from gaugeway.station.history.series import Series, is_recorded
from gaugeway_mqtt.inward.device import SiteDevice
from gaugeway_mqtt.outline import Outline
from gaugeway_mqtt.sparkplug import values
from gaugeway_mqtt.sparkplug.notes import Filled
from gaugeway_mqtt.sparkplug.payload import DataType, PayloadError
from gaugeway_mqtt.times import MICROSECONDS

_DOUBLE = DataType.DOUBLE.value


class UnknownMetricError(PayloadError):
    """Only a new birth can tell what it is."""


class Member:
    def __init__(self, device: SiteDevice, history: Copier | None) -> None:
        self.device = device
        self.replica = Replica(device.key, history) if history else None
        self.is_told = False
        """Whether its birth or death has come since the node's."""
        self.slots: dict[int | str, tuple[Point | None, int]] | None = None
        """While it is alive: each metric's point and datatype, by its alias and by its name."""
        self.needs_held = True
        self.misfits = 0

    def describe(self, outline: Outline) -> None:
        device = self.device
        if outline != device.outline and self.replica:
            self.replica.series = {
                key: Series.of(device.key, point, outline.identity.serial)
                for key, point in outline.points.items()
                if is_recorded(point)
            }
        device.describe(outline)

    def learn(self, birth: Any, keys: Mapping[str, str] | None) -> None:
        """Without `keys`, a metric's name is its point's key."""
        points = self.device.points
        slots: dict[int | str, tuple[Point | None, int]] = {}
        for metric in birth.metrics:
            point = points.get(metric.name if keys is None else keys.get(metric.name, ""))
            if point and values.VALUE_TYPES.get(metric.datatype) is not _on_the_wire(point):
                raise PayloadError("a metric's datatype does not fit its point")
            if metric.HasField("alias"):
                if metric.alias in slots and slots[metric.alias][0] is not point:
                    raise PayloadError("two of its metrics have the same alias")
                slots[metric.alias] = point, metric.datatype
            slots[metric.name] = point, metric.datatype
        self.slots = slots

    def decode(self, payload: Any, sent: int) -> tuple[list[Measured], list[Measured]]:
        """The live samples and the historical ones. A value that does not fit counts as invalid."""
        slots = self.slots
        live: list[Measured] = []
        past: list[Measured] = []
        assert slots is not None
        for metric in payload.metrics:
            name = metric.name or metric.alias
            if (slot := slots.get(name)) is None or not (name or metric.HasField("alias")):
                raise UnknownMetricError("it has a metric that was not in the device's birth")
            point, kind = slot
            if point is None:
                continue
            time = min(metric.timestamp or sent, sent) * MICROSECONDS
            number = metric.double_value if kind == _DOUBLE else 0
            # Nearly every one is a good number. Zero may also be a value that is missing.
            if number and number - number == 0 and _is_plain(metric):
                sample: Measured = point.key, time, number, None
            else:
                sample = point.key, time, *self._take(metric, point, kind)
            (past if metric.is_historical else live).append(sample)
        return live, past

    def fill(self, samples: Sequence[Measured], note: Filled) -> bool:
        if self.replica is None:
            return False
        since, until = note.since * MICROSECONDS, note.until * MICROSECONDS
        if note.held is not None:
            held = ((key, *note.held.get(key, (None, None))) for key in self.replica.series)
            samples = [*((key, since - 1, value, reason) for key, value, reason in held), *samples]
        elif self.needs_held:
            return False
        is_of_use = self.replica.fill(samples, since, until)
        self.needs_held &= not is_of_use
        return is_of_use

    def _take(self, metric: Any, point: Point, kind: int) -> tuple[Any, Reason | None]:
        with suppress(PayloadError):
            value, reason = values.take(metric, kind)
            if value is None or point.type is not ValueType.CHOICE or value in point.choices:
                return value, reason
        self.misfits += 1
        return None, Reason.INVALID


def _is_plain(metric: Any) -> bool:
    return not (metric.is_null or metric.HasField("properties"))


def _on_the_wire(point: Point) -> ValueType:
    return ValueType.TEXT if point.type is ValueType.CHOICE else point.type

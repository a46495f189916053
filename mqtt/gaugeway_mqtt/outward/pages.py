"""A device's past, one message at a time. It blocks, so it is used in the history's thread."""

from collections.abc import Mapping
from operator import itemgetter
from typing import NamedTuple

from gaugeway import Point, Reason, Value, ValueType
from gaugeway.clock import EARLIEST
from gaugeway.station.history.copies import Measured
from gaugeway.station.history.reader import Reader
from gaugeway.station.history.series import Sample, is_recorded
from gaugeway_mqtt.sparkplug.notes import Wanted
from gaugeway_mqtt.times import MICROSECONDS

_MOST_SAMPLES, _LEAST_A_POINT = 2000, 4
# A steady point is searched for all of the window, which therefore begins narrow.
_WINDOWS = (900_000, 4 * 3_600_000, 86_400_000)
_TYPES = {ValueType.FLOAT: float, ValueType.INTEGER: int, ValueType.BOOLEAN: bool}


class Page(NamedTuple):
    """All changes from `since` to just before `until`, in order. Times are milliseconds."""

    since: int
    until: int
    samples: list[Measured]
    held: dict[str, tuple[Value | None, Reason | None]] | None


def read_page(reader: Reader | None, wanted: Wanted, points: Mapping[str, Point]) -> Page:
    device, since, until, with_held = wanted
    recorded = [point for point in points.values() if is_recorded(point)]
    if reader is None or not recorded:
        return Page(since, until, [], {})
    held = {
        point.key: _measured(point, sample)[2:]
        for point in (recorded if with_held else ())
        for sample in reader.samples(device, point.key, since * MICROSECONDS - 1, EARLIEST, 1)
    }
    for window in _WINDOWS:
        samples, end = _changes(reader, device, recorded, since, min(until, since + window))
        if samples or end == until:
            break
    return Page(since, end, sorted(samples, key=itemgetter(1)), held if with_held else None)


def _changes(
    reader: Reader, device: str, points: list[Point], since: int, until: int
) -> tuple[list[Measured], int]:
    most, samples = max(_MOST_SAMPLES // len(points), _LEAST_A_POINT), []
    for point in points:
        found = reader.samples(
            device, point.key, since * MICROSECONDS, until * MICROSECONDS - 1, most
        )
        if len(found) == most:
            until = max(found[-1].time // MICROSECONDS, since + 1)
        samples += [_measured(point, sample) for sample in found]
    return [sample for sample in samples if sample[1] < until], until


def _measured(point: Point, sample: Sample) -> Measured:
    """A value from before a change of unit must not be read in the present one."""
    time, value = sample.time // MICROSECONDS, sample.value
    is_of_type = type(value) is _TYPES.get(point.type) or value in point.choices
    if value is None or (is_of_type and sample.unit == (point.unit.symbol if point.unit else "")):
        return point.key, time, value, sample.reason
    return point.key, time, None, Reason.NO_DATA

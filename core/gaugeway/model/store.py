"""The latest reading of each point, and what differs from the one before."""

import time
from collections.abc import Iterable, Iterator, Mapping
from datetime import UTC, datetime
from itertools import compress, repeat
from math import inf, isfinite

from gaugeway.model.device import Update
from gaugeway.model.point import Point
from gaugeway.model.reading import Flagged, Floats, Quality, Reading, Reason, Sample

_GOOD = Quality.GOOD
_PLAIN = frozenset({bool, int, str})
_ONLY_FLOATS = {float}
_make = tuple.__new__  # a third of the time of calling Reading


class Store:
    def __init__(self, readings: dict[str, Reading]) -> None:
        self.readings = readings
        self._fetched: dict[str, float] = {}

    def age(self, key: str) -> float:
        """Seconds since the point was fetched, by a clock that nobody can set."""
        return time.monotonic() - self._fetched.get(key, -inf)

    def put(self, samples: Mapping[str, Sample]) -> Update:
        """Store what a driver returned, and return the readings that changed."""
        now, values = datetime.now(UTC), list(samples.values())
        self._fetched.update(dict.fromkeys(samples, time.monotonic()))
        if set(map(type, values)) == _ONLY_FLOATS and isfinite(sum(values)):  # type: ignore[arg-type]
            return self._put_floats(Floats(tuple(samples), values, now))  # type: ignore[arg-type]
        readings = self.readings
        changes: dict[str, Reading] = {}
        for key, sample in samples.items():
            kind = type(sample)
            # Nearly every sample is a good number or state, and takes the short way.
            if kind in _PLAIN or (kind is float and isfinite(sample)):  # type: ignore[arg-type]
                new = _make(Reading, (sample, now, _GOOD, None))
            else:
                new = _reading(sample, now)
            old = readings[key]
            readings[key] = new
            if old[0] != new[0] or old[3] is not new[3]:  # value, reason
                changes[key] = new
        return Update(changes)

    def _put_floats(self, floats: Floats) -> Update:
        """The loops run within Python's own functions, in half the time."""
        keys, values, now = floats
        olds = zip(map(self.readings.__getitem__, keys), values, strict=False)
        differ = [old[0] != value or old[3] is not None for old, value in olds]
        fields = zip(values, repeat(now), repeat(_GOOD), repeat(None))
        changes = dict(zip(keys, map(_make, repeat(Reading), fields), strict=False))
        self.readings.update(changes)
        if not all(differ):
            changes = dict(compress(changes.items(), differ))
            floats = Floats(tuple(changes), list(compress(values, differ)), now)
        return Update(changes, floats=floats)

    def take(
        self, readings: Iterable[tuple[str, Reading]], is_news: bool, changes: dict[str, Reading]
    ) -> Iterator[Update]:
        """Store another gateway's readings in order, and merge no change away.

        The first update also tells of `changes`, and of a new status if `is_news`.
        """
        held = self.readings
        for key, new in readings:
            if key in changes:
                yield Update(changes, status=is_news)
                changes, is_news = {}, False
            old, held[key] = held[key], new
            if old[0] != new[0] or old[3] is not new[3]:  # value, reason
                changes[key] = new
        if changes or is_news:
            yield Update(changes, status=is_news)

    def reshape(self, old: Mapping[str, Point], new: Mapping[str, Point]) -> dict[str, Reading]:
        """Follow a change of points. No reading outlives the unit that it was read in."""
        for key in old.keys() - new.keys():
            del self.readings[key]
        return self.void((key for key in new if old.get(key) != new[key]), Reason.WAITING)

    def void(self, keys: Iterable[str], reason: Reason) -> dict[str, Reading]:
        """Make points bad and due for a fetch, and return those that changed."""
        bad = Reading(None, datetime.now(UTC), Quality.BAD, reason)
        changes: dict[str, Reading] = {}
        for key in keys:
            self._fetched.pop(key, None)
            old = self.readings.get(key)
            if old is None or old.value is not None or old.reason is not reason:
                self.readings[key] = changes[key] = bad
        return changes


def _reading(sample: Sample, now: datetime) -> Reading:
    value, reason = (sample.value, sample.reason) if isinstance(sample, Flagged) else (sample, None)
    numbers = value if isinstance(value, tuple) else (value,)
    if any(isinstance(number, float) and not isfinite(number) for number in numbers):
        return Reading(None, now, Quality.BAD, Reason.INVALID)
    if reason is None:
        return Reading(value, now)
    return Reading(value, now, Quality.BAD if value is None else Quality.UNCERTAIN, reason)

"""Samples of one series in order of time, and what they amount to over an interval."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from itertools import compress
from operator import mul, not_, sub
from typing import NamedTuple

from gaugeway.station.history.series import Sample, Series, has_value


class Summary(NamedTuple):
    """A value holds until the next. Only good ones count."""

    good_time: float
    mean: float
    """Weighted by time."""
    minimum: float
    maximum: float
    first: float
    last: float
    consumption: float
    """Of a counter. It falls to the moment at which it was seen, also after an outage."""


def merge(parts: Sequence[Summary]) -> Summary:
    """They must be in order of time."""
    return parts[0] if len(parts) == 1 else merge_fields(list(zip(*parts, strict=True)))


def merge_fields(fields: Sequence[Sequence[float]]) -> Summary:
    """The same, given each field of all of them."""
    times, means, minima, maxima, firsts, lasts, gains = fields
    low, high, time = min(minima), max(maxima), sum(times)
    mean = min(max(sum(map(mul, means, times)) / time, low), high)
    return Summary(time, mean, low, high, firsts[0], lasts[-1], round(sum(gains), 6))


class Column(NamedTuple):
    """The first sample may be older than `since`: it is the one that held then."""

    series: Series
    since: int
    until: int
    """The recording ran from `since` to just before this."""
    times: Sequence[int]
    statuses: bytes
    values: Sequence[float]
    """A bad sample repeats the value before it."""
    exact: Callable[[float], float]
    gains: Sequence[float]
    """What a counter has counted with each sample. Empty for any other series."""

    def part(self, since: int, until: int) -> "Column":
        since, until = max(since, self.since), min(until, self.until)
        at = slice(max(bisect_right(self.times, since) - 1, 0), bisect_left(self.times, until))
        times, statuses, values = self.times[at], self.statuses[at], self.values[at]
        return Column(
            self.series, since, until, times, statuses, values, self.exact, self.gains[at]
        )

    def sample(self, at: int) -> Sample:
        status, series = self.statuses[at], self.series
        value = series.value_of(self.exact(self.values[at])) if has_value(status) else None
        return Sample(self.times[at], status, value, series.unit)

    def summary(self) -> Summary | None:
        """None if it was never good."""
        times, values, exact = self.times, self.values, self.exact
        if not times or self.until <= self.since:
            return None
        is_held = times[0] < self.since
        starts = [self.since, *times[1:]] if is_held else times
        durations = list(map(sub, [*times[1:], self.until], starts))
        if any(self.statuses):
            good = list(map(not_, self.statuses))
            values, durations = list(compress(values, good)), list(compress(durations, good))
        if not values:
            return None
        low, high, time = exact(min(values)), exact(max(values)), sum(durations)
        mean = min(max(sum(map(mul, values, durations)) / time, low), high)
        gain = round(sum(self.gains[is_held:]), 6)
        return Summary(time, mean, low, high, exact(values[0]), exact(values[-1]), gain)

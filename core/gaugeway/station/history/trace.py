"""One point's samples over a stretch of time, joined from their blocks."""

from array import array
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable

from gaugeway.station.history.column import Column
from gaugeway.station.history.packing import unchanged
from gaugeway.station.history.series import STATUS, STOPPED, Sample, Series, has_value


class Trace:
    """A value is a number here: a choice is its index. One in another unit counts as no data."""

    def __init__(self, columns: Iterable[Column], present: Series) -> None:
        self.times = array("q")
        self.statuses = bytearray()
        self.values = array("d")
        """Near enough for a sum. See `exact`."""
        self._starts: list[int] = []
        self._exacts: list[Callable[[float], float]] = []
        until = None
        for column in (one for one in columns if one.times):
            series = column.series
            if series.unit not in (None, present.unit) or series.choices not in (
                (),
                present.choices,
            ):
                foreign = (one if one == STOPPED else STATUS["no_data"] for one in column.statuses)
                column = column._replace(statuses=bytes(foreign))
            if until is not None and column.times[0] > until and self.statuses[-1] != STOPPED:
                self._extend([until], bytes([STOPPED]), [0], unchanged)  # a file is missing
            self._add(column)
            until = max(column.until, until or column.until)

    def exact(self, at: int) -> float:
        return self._exacts[bisect_right(self._starts, at) - 1](self.values[at])

    def sample(self, at: int) -> Sample:
        status = self.statuses[at]
        return Sample(self.times[at], status, self.exact(at) if has_value(status) else None)

    def within(self, since: int, until: int) -> range:
        return range(bisect_left(self.times, since), bisect_left(self.times, until))

    def holding(self, time: int) -> int:
        """The last sample at or before that time, or -1."""
        return bisect_right(self.times, time) - 1

    def _add(self, column: Column) -> None:
        times, statuses, values = column.times, column.statuses, column.values
        if self.times and times[0] == self.times[-1] and times[0] < column.since:
            times, statuses, values = times[1:], statuses[1:], values[1:]  # it held on
        at = bisect_left(self.times, times[0]) if times else len(self.times)
        if at == len(self.times):
            return self._extend(times, statuses, values, column.exact)
        # Two series took turns, or the clock went back.
        rows = [
            (self.times[n], self.statuses[n], self.exact(n)) for n in range(at, len(self.times))
        ]
        rows += zip(times, statuses, map(column.exact, values), strict=True)
        rows.sort(key=lambda row: (row[0], row[1] != STOPPED))
        merged = {row[0]: row for row in rows}.values()
        del self.times[at:], self.statuses[at:], self.values[at:]
        kept = bisect_left(self._starts, at)
        del self._starts[kept:], self._exacts[kept:]
        new_times, new_statuses, new_values = zip(*merged, strict=True)
        return self._extend(new_times, bytes(new_statuses), new_values, unchanged)

    def _extend(
        self,
        times: Iterable[int],
        statuses: bytes,
        values: Iterable[float],
        exact: Callable[[float], float],
    ) -> None:
        self._starts.append(len(self.times))
        self._exacts.append(exact)
        self.times.extend(iter(times))
        self.statuses += statuses
        self.values.extend(iter(values))

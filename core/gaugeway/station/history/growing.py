"""The samples of one series that are still in memory."""

from array import array
from collections import deque
from collections.abc import Sequence
from itertools import repeat
from operator import attrgetter, itemgetter
from typing import Any, NamedTuple

from gaugeway.station.history.series import GOOD, Series

_TIMES, _STATUSES, _VALUES, _TABLE = map(attrgetter, ("times", "statuses", "values", "table"))
_LAST = itemgetter(-1)
_NO_GAINS = array("d")
_LATEST_TABLE = 5


class Run(NamedTuple):
    """Good floats of one time, for series that have a sample already and are no counters."""

    numbers: "array[int]"
    time: int
    values: "array[float]"


class Growing:
    __slots__ = (
        *("gains", "is_counter", "last_run", "place", "series", "span", "statuses", "table"),
        *("times", "values"),
    )

    def __init__(self, series: Series, span: list[int] | None) -> None:
        self.series = series
        self.span = span
        """That of its device, if it is copied."""
        self.is_counter = series.is_counter
        self.times = array("q")
        self.statuses = bytearray()
        self.values: array[Any] = array(series.typecode)
        self.gains = array("d") if series.is_counter else _NO_GAINS
        self.table: Table | None = None
        """It has the newest samples, in the column `place`. The last one here is then good."""
        self.place = 0
        self.last_run: array[int] | None = None

    def samples(self) -> tuple["array[int]", bytes, "array[Any]"]:
        """Copies of all times, statuses and values."""
        if (table := self.table) is None:
            return self.times[:], bytes(self.statuses), self.values[:]
        statuses = bytes(self.statuses) + bytes([GOOD]) * len(table.times)
        values = self.values + table.values[self.place :: len(table.columns)]
        return self.times + table.times, statuses, values

    def last(self) -> tuple[int, int, Any]:
        if (table := self.table) and table.times:
            return table.times[-1], GOOD, table.values[self.place - len(table.columns)]
        return self.times[-1], self.statuses[-1], self.values[-1]


class Table:
    """While the same series change with each reply, the replies are kept as they come.

    That takes half the memory, and touches one place in it where it would be three for each value.
    """

    def __init__(self, numbers: "array[int]", columns: Sequence[Growing], after: int) -> None:
        self.numbers, self.columns, self.newest = numbers, columns, after
        self.times, self.values = array("q"), array("d")
        for place, column in enumerate(columns):
            column.table, column.place = self, place

    def dissolve(self) -> None:
        for column in self.columns:
            column.times, statuses, column.values = column.samples()
            column.statuses, column.table = bytearray(statuses), None


def add_run(all_columns: Sequence[Growing], run: Run) -> bool:
    """Return False, with nothing added, unless it is later than all that they hold."""
    numbers, time, values = run
    first = all_columns[numbers[0]]
    if (table := first.table) and table.numbers == numbers and time > table.newest:
        table.newest = time
        table.times.append(time)
        table.values += values
        return True
    # These loops run within Python's own functions, in a third of the time.
    columns = list(map(all_columns.__getitem__, numbers))
    for other in filter(None, map(_TABLE, columns)):
        other.dissolve()
    times = list(map(_TIMES, columns))
    if time <= max(map(_LAST, times)):
        return False
    deque(map(array.append, times, repeat(time)), 0)
    deque(map(bytearray.append, map(_STATUSES, columns), repeat(GOOD)), 0)
    deque(map(array.append, map(_VALUES, columns), values), 0)
    # Only at the start, since dissolving copies all that the columns hold.
    if first.last_run == numbers and len(first.times) <= _LATEST_TABLE:
        Table(numbers, columns, time)
    first.last_run = numbers
    return True

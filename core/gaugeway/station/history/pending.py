"""What has been recorded and not yet sealed. It does no I/O."""

from array import array
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import repeat
from typing import Any, TypeAlias

from gaugeway.clock import SECOND, is_true
from gaugeway.station.history.column import Column
from gaugeway.station.history.growing import Growing, Run, add_run
from gaugeway.station.history.packing import unchanged
from gaugeway.station.history.series import GOOD, STATUS, STOPPED, Series, has_value
from gaugeway.station.records import AlarmRecord, Record
from gaugeway.total import Meter, Outcome, Total, highest_rate

Row: TypeAlias = tuple[int, int, int, Any]
"""The series' number, the time, the status, and a number or None."""

# Nobody is asked here whether a leap was real, so only the absurd ones are left out.
_LENIENCE = 100
_SAMPLES_A_RECORD = 50
_LONGEST_SILENCE = 400 * 86400 * SECOND  # after this, a copied device begins anew


@dataclass
class Batch:
    """All that a journal holds is batches, and adding them again gives the same `Pending`."""

    until: int
    series: list[Series] = field(default_factory=list)
    """New ones, which get the next numbers."""
    rows: list[Row | Run] = field(default_factory=list)
    records: list[Record] = field(default_factory=list)
    running_time: float = 0.0
    """Seconds for which this history has ever been recorded. Its age is told by these."""
    counts: dict[str, dict[str, Any]] = field(default_factory=dict)
    """Only in the first: where each counter stood."""
    copied: dict[str, list[int]] = field(default_factory=dict)
    """Since and until, of the devices that another gateway measures by its own clock."""


class Pending:
    def __init__(self, number: int, first: Batch) -> None:
        """The rows of `first` are the samples that hold at its time."""
        self.number = number
        self.since = self.until = first.until
        self.running_time = first.running_time
        self.records: list[Record] = []
        self.numbers: dict[Series, int] = {}
        self.size = 0
        self.copied: dict[str, list[int]] = {}
        self._by_device: dict[str, list[Growing]] = {}
        self._indexed = "", 0
        self._by_key: dict[str, list[Growing]] = {}
        self._columns: list[Growing] = []
        self._totals = {name: Total.restore(stored) for name, stored in first.counts.items()}
        self.add(first)

    def add(self, batch: Batch) -> None:
        for device, (since, until) in batch.copied.items():
            own = self.copied.setdefault(device, [since, until])
            own[1] = max(own[1], until)
        for series in batch.series:
            self.numbers[series] = len(self._columns)
            self._columns.append(column := Growing(series, self.copied.get(series.device)))
            self._by_device.setdefault(series.device, []).append(column)
        columns, since, until = self._columns, self.since, max(self.until, batch.until)
        for number, time, status, value in self._rows_of(batch):
            column = columns[number]
            if column.table:
                column.table.dissolve()
            times, values = column.times, column.values
            if times and time <= times[-1]:  # as after a slight step back of the clock
                time = times[-1] + 1
            if span := column.span:
                span[1] = max(span[1], time + 1)
            elif time >= until:
                until = time + 1
            times.append(time)
            column.statuses.append(status)
            values.append((values[-1] if values else 0) if value is None else value)
            if column.is_counter:
                is_new = time >= (span[0] if span else since)
                column.gains.append(is_new and self._count(column.series, time, status, value))
        self.until, self.running_time = max(until, self.until), batch.running_time
        self.records += batch.records
        self.size += len(batch.rows) + _SAMPLES_A_RECORD * len(batch.records)

    def _rows_of(self, batch: Batch) -> Iterator[Row]:
        """A run is added whole, unless one of its times must be moved."""
        for row in batch.rows:
            if not isinstance(row, Run):
                yield row
                continue
            self.size += len(row.numbers) - 1
            if add_run(self._columns, row):
                self.until = max(self.until, row.time + 1)
            else:
                yield from zip(row.numbers, repeat(row.time), repeat(GOOD), row.values)

    def following(self, since: int | None = None) -> Batch:
        """The first batch of the next. After a break, the values begin anew at `since`."""
        counts = {name: total.stored() for name, total in self._totals.items()}
        first = Batch(self.until if since is None else since, [], [], [], self.running_time, counts)
        first.copied = {
            device: [until, until]
            for device, (began, until) in self.copied.items()
            if until > min(began, self.until - _LONGEST_SILENCE)
        }
        running = (
            one for one in self._running() if not one.span or one.series.device in first.copied
        )
        for number, column in enumerate(running):
            time, status, value = column.last()
            time = time if since is None or column.span else since
            first.rows.append((number, time, status, value))
            first.series.append(column.series)
        return first

    def stop(self) -> Batch:
        """The batch that ends our own series, so that no value seems to last."""
        own = (one for one in self._running() if not one.span)
        rows = ((self.numbers[one.series], self.until, STOPPED, None) for one in own)
        return Batch(self.until, rows=[*rows], running_time=self.running_time)

    def shift(self, step: int) -> None:
        """Correct the times of a clock that had not been set."""
        self.since, self.until = self.since + step, self.until + step
        for column in (one for one in self._columns if not one.span):
            if column.table:
                column.table.dissolve()
            column.times = array("q", [time + step for time in column.times])
        self.records = [_shifted(one, step) for one in self.records]
        for total in self._totals.values():
            if total.since is not None and not is_true(int(total.since * SECOND)):
                total.since = total.counted_at = total.since + step / SECOND

    def columns(self, device: str, key: str) -> list[Column]:
        """Only the device that was last asked for has an index, which saves memory."""
        own = self._by_device.get(device, ())
        if self._indexed != (device, len(own)):
            self._indexed, self._by_key = (device, len(own)), {}
            for column in own:
                self._by_key.setdefault(column.series.key, []).append(column)
        return list(self._frozen(self._by_key.get(key, ())))

    def by_device(self) -> Iterator[tuple[str, list[Column]]]:
        return ((device, list(self._frozen(own))) for device, own in self._by_device.items())

    def series_of(self, device: str) -> list[tuple[Series, int]]:
        return [(one.series, self.numbers[one.series]) for one in self._by_device.get(device, ())]

    def latest(self, number: int) -> tuple[int, float | None]:
        """A series' last status, and its number if it has one."""
        if number >= len(self._columns) or not (column := self._columns[number]).times:
            return STOPPED, None
        status = column.statuses[-1]
        return status, column.values[-1] if has_value(status) else None

    def _frozen(self, columns: Iterable[Growing]) -> Iterator[Column]:
        for one in columns:
            since, until = one.span or (self.since, self.until)
            yield Column(one.series, since, until, *one.samples(), unchanged, one.gains[:])

    def _running(self) -> list[Growing]:
        return [one for one in self._columns if one.times and one.statuses[-1] != STOPPED]

    def _count(self, series: Series, time: int, status: int, count: float | None) -> float:
        total = self._totals.setdefault(f"{series.device}.{series.key}", Total())
        total.was_set |= status == STATUS["reset"]
        if status != GOOD or count is None:
            return 0
        meter = Meter(series.counter, _LENIENCE * highest_rate(series.unit), wrap=series.wrap)
        before = total.state
        outcome = total.take(count, time / SECOND, meter, doubted=count)
        if before is None or total.state is None:
            return 0
        return total.state if outcome is Outcome.RESTARTED else round(total.state - before, 6)


def _shifted(record: Record, step: int) -> Record:
    if is_true(record.time):
        return record
    if isinstance(record, AlarmRecord):
        until = record.shelved_until
        return replace(
            record,
            time=record.time + step,
            received=record.received + step,
            shelved_until=None if until is None else until + step,
            since={name: at if is_true(at) else at + step for name, at in record.since.items()},
        )
    return replace(record, time=record.time + step, began=record.began + step)

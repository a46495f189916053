"""Samples that another gateway has measured, as rows of a batch. It does no I/O.

Each copied device has a time of its own, which lags while an outage is being made up for. So its
samples still come in order, and quarter-hours and consumption are reckoned as for any other.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple, TypeAlias

from gaugeway.model.reading import Reason, Value
from gaugeway.station.history.pending import Batch, Pending
from gaugeway.station.history.series import STOPPED, Series, stored

Measured: TypeAlias = tuple[str, int, Value | None, Reason | None]
"""A point's key, the time, the value and the reason. With neither, its recording stopped."""


class Copy(NamedTuple):
    """All changes from `since` to just before `until`. An earlier sample holds at `since`."""

    device: str
    series: Mapping[str, Series]
    since: int
    until: int
    samples: Sequence[Measured]


def batch_of(copies: Iterable[Copy], pending: Pending) -> Batch:
    """What repeats the sample before it is left out, so an overlap does no harm."""
    batch = Batch(pending.until, running_time=pending.running_time)
    rows = batch.rows
    new: dict[Series, int] = {}
    latest: dict[int, tuple[int, float | None]] = {}
    checked: dict[str, Mapping[str, Series]] = {}
    for device, series, since, until, samples in copies:
        known = batch.copied.get(device) or pending.copied.get(device) or [since, since]
        batch.copied[device], since = [known[0], max(known[1], until)], known[1]
        if checked.get(device) is not series:
            checked[device] = series
            added = ((one, number) for one, number in new.items() if one.device == device)
            for one, number in (*pending.series_of(device), *added):
                if series.get(one.key) != one:
                    if (latest.get(number) or pending.latest(number))[0] != STOPPED:
                        rows.append((number, since, STOPPED, None))
                    latest[number] = STOPPED, None
        for key, time, value, reason in samples:
            if (own := series.get(key)) is None or reason is Reason.WAITING:
                continue
            state = (STOPPED, None) if value is reason is None else stored(own, value, reason)
            if (at := pending.numbers.get(own)) is None:
                at = new.setdefault(own, len(pending.numbers) + len(new))
            if state != (latest.get(at) or pending.latest(at)):
                latest[at] = state
                rows.append((at, max(time, since), *state))
    batch.series = list(new)
    return batch

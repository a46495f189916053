"""A block holds one device's series over a span, each packed so that it can be read alone.

A block of samples lies within one quarter-hour, and has one table of times for all its series.
A block of summaries has one for each quarter-hour.
"""

import struct
from array import array
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate, chain
from operator import sub
from typing import NamedTuple

from gaugeway.clock import SECOND
from gaugeway.station.history.column import Column, Summary
from gaugeway.station.history.packing import (
    deflate,
    inflate,
    pack_numbers,
    shuffle,
    unpack_numbers,
    unshuffle,
)
from gaugeway.station.history.pending import Pending
from gaugeway.station.history.series import STOPPED, Series

QUARTER = 900 * SECOND
_ONE = struct.Struct("<?iId")  # that it is one summary, its quarter-hour, good time and mean
_FIELDS = 1 + len(Summary._fields)


class Block(NamedTuple):
    device: str
    since: int
    until: int
    shared: bytes
    parts: Mapping[Series, bytes]


def seal(pending: Pending) -> Iterator[tuple[Block, Block]]:
    """Yield the samples and the summaries of each device and quarter-hour."""
    for device, columns in pending.by_device():
        since, until = columns[0].since, columns[0].until
        for quarter in range(since // QUARTER * QUARTER, until, QUARTER) if since < until else ():
            parts = (column.part(quarter, quarter + QUARTER) for column in columns)
            if running := [part for part in parts if _has_run(part)]:
                span = running[0].since, running[0].until
                summaries = {
                    part.series: pack_summaries({quarter: summary})
                    for part in running
                    if (summary := part.summary())
                }
                samples = Block(device, *span, *_pack_samples(running))
                yield samples, Block(device, *span, b"", summaries)


def _has_run(part: Column) -> bool:
    return bool(part.times) and (part.times[-1] >= part.since or part.statuses[-1] != STOPPED)


def _pack_samples(columns: Sequence[Column]) -> tuple[bytes, dict[Series, bytes]]:
    # The points of one reply that all change have the very same times.
    keys = [array("q", column.times).tobytes() for column in columns]
    distinct = dict(zip(keys, (column.times for column in columns), strict=True))
    table = sorted(set(chain(*distinct.values())))
    place = {time: at for at, time in enumerate(table)}
    places = {
        key: b"" if len(times) == len(table) else _pack_rising("I", [place[one] for one in times])
        for key, times in distinct.items()
    }
    parts = {
        column.series: deflate(
            [
                places[key],
                column.statuses if any(column.statuses) else b"",
                pack_numbers(array(column.series.typecode, column.values)),
                pack_numbers(array("d", column.gains)) if column.gains else b"",
            ]
        )
        for key, column in zip(keys, columns, strict=True)
    }
    return deflate([_pack_rising("q", table)]), parts


def unpack_samples(series: Series, since: int, until: int, shared: bytes, part: bytes) -> Column:
    places, statuses, values, gains = inflate(part)
    times = _unpack_rising("q", inflate(shared)[0])
    if places:
        times = [times[at] for at in _unpack_rising("I", places)]
    counted: Sequence[float] = ()
    if gains:
        near, exact = unpack_numbers(gains)
        counted = [*map(exact, near)]
    statuses = statuses or bytes(len(times))
    return Column(series, since, until, times, statuses, *unpack_numbers(values), counted)


def _pack_rising(typecode: str, numbers: Sequence[int]) -> bytes:
    return shuffle(typecode, map(sub, numbers, chain((0,), numbers)))


def _unpack_rising(typecode: str, planes: bytes) -> list[int]:
    return list(accumulate(unshuffle(typecode, planes)))


def pack_summaries(by_quarter: Mapping[int, Summary]) -> bytes:
    """Many are plain doubles, so that a year of them is quick to read."""
    if len(by_quarter) == 1:
        ((quarter, (time, mean, *values, gain)),) = by_quarter.items()
        head = _ONE.pack(True, quarter // QUARTER, min(int(time), 2**32 - 1), mean)
        return head + pack_numbers(array("d", [*values, gain] if gain else values))
    quarters = sorted(by_quarter)
    fields = zip(*(by_quarter[quarter] for quarter in quarters), strict=True)
    return b"\0" + deflate([shuffle("d", chain((one // QUARTER for one in quarters), *fields))])


def unpack_summaries(part: bytes) -> list["array[float]"]:
    """The numbers of the quarter-hours since 1970, and then each field of their summaries."""
    if part[0]:
        near, exact = unpack_numbers(part[_ONE.size :])
        numbers = array("d", [*_ONE.unpack_from(part)[1:], *map(exact, near), 0][:_FIELDS])
    else:
        numbers = unshuffle("d", inflate(part[1:])[0])
    count = len(numbers) // _FIELDS
    return [numbers[at : at + count] for at in range(0, len(numbers), count)]

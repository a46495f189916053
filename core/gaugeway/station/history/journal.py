"""The file that a batch is appended to each second.

A transaction a second would rewrite several pages each time. Appending writes each byte about once.
"""

import json
import os
import re
import struct
import zlib
from array import array
from collections.abc import Iterator
from itertools import compress, groupby
from pathlib import Path
from typing import cast

from gaugeway.errors import HistoryError
from gaugeway.station.history.growing import Run
from gaugeway.station.history.packing import deflate, inflate, shuffle, unshuffle
from gaugeway.station.history.pending import Batch, Pending
from gaugeway.station.history.series import GOOD, Series
from gaugeway.station.records import as_plain, from_plain

_FAMILY = b"Gaugeway history journal "
_MAGIC = _FAMILY + b"2\n"
_HEAD = struct.Struct("<II")  # a batch's length and checksum
_NONE, _FLOAT, _INTEGER = range(3)
_KINDS = {type(None): _NONE, float: _FLOAT, int: _INTEGER}
_ONLY_FLOATS, _ONLY_INTEGERS = (bytes(n == kind for n in range(256)) for kind in (_FLOAT, _INTEGER))


class Journal:
    def __init__(self, folder: Path, number: int) -> None:
        self.path = folder / f"journal-{number:08}"
        self.size = 0
        self._file = self.path.open("wb", buffering=0)
        self._head = _MAGIC

    def append(self, batch: Batch) -> None:
        """After an error, append no more: what follows a torn batch is not read."""
        packed = encode(batch)
        data = self._head + _HEAD.pack(len(packed), zlib.crc32(packed)) + packed
        self._head, self.size = b"", self.size + len(data)
        while data:
            data = data[self._file.write(data) :]

    @property
    def is_deleted(self) -> bool:
        return not self.path.exists()

    def close(self) -> None:
        self._file.close()


def sync(path: Path) -> None:
    """Make a file, and its name, outlast a power cut."""
    _sync(path, os.O_RDWR)
    if os.name == "posix":
        _sync(path.parent, os.O_RDONLY)


def _sync(path: Path, flags: int) -> None:
    descriptor = os.open(path, flags)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


def journals(folder: Path) -> dict[int, Path]:
    """By their numbers, in order."""
    return {int(path.name[-8:]): path for path in sorted(folder.glob("journal-" + "[0-9]" * 8))}


def replay(number: int, content: bytes) -> Pending | None:
    """As far as it is whole. None if not even its first batch is."""
    if re.match(_FAMILY + rb"\d+\n", content) and not content.startswith(_MAGIC):
        raise HistoryError(f"the history's journal {number} is from a later release of Gaugeway")
    pending = None
    for batch in _batches(content):
        if pending:
            pending.add(batch)
        else:
            pending = Pending(number, batch)
    return pending


def _batches(content: bytes) -> Iterator[Batch]:
    at = len(_MAGIC)
    while content.startswith(_MAGIC) and at + _HEAD.size < len(content):
        size, checksum = _HEAD.unpack_from(content, at)
        at += _HEAD.size + size
        packed = content[at - size : at]
        if not size or zlib.crc32(packed) != checksum:
            return
        yield decode(packed)


def encode(batch: Batch) -> bytes:
    series = [one.encode() for one in batch.series]
    notes = [batch.until, batch.running_time, series, [*map(as_plain, batch.records)], batch.counts]
    notes += [batch.copied] if batch.copied else []
    numbers, times, floats, integers = array("I"), array("q"), array("d"), array("q")
    statuses, kinds = bytearray(), bytearray()
    for kind, rows in groupby(batch.rows, type):
        if kind is Run:
            for own, time, values in cast(Iterator[Run], rows):
                numbers += own
                times += array("q", [time]) * len(own)
                floats += values
            statuses += bytes([GOOD]) * (len(numbers) - len(statuses))
            kinds += bytes([_FLOAT]) * (len(numbers) - len(kinds))
            continue
        more_numbers, more_times, more_statuses, mixed = zip(*rows, strict=True)
        more_kinds = bytes(map(_KINDS.__getitem__, map(type, mixed)))
        numbers.extend(more_numbers)
        times.extend(more_times)
        floats.extend(compress(mixed, more_kinds.translate(_ONLY_FLOATS)))
        integers.extend(compress(mixed, more_kinds.translate(_ONLY_INTEGERS)))
        statuses += bytes(more_statuses)
        kinds += more_kinds
    return deflate(
        [
            json.dumps(notes, separators=(",", ":")).encode(),
            shuffle("I", numbers),
            shuffle("q", times),
            bytes(statuses),
            bytes(kinds),
            shuffle("d", floats),
            shuffle("q", integers),
        ]
    )


def decode(packed: bytes) -> Batch:
    notes, numbers, times, statuses, kinds, floats, integers = inflate(packed)
    until, running_time, series, records, counts, *copied = json.loads(notes)
    sources = {_FLOAT: iter(unshuffle("d", floats)), _INTEGER: iter(unshuffle("q", integers))}
    values = [None if kind == _NONE else next(sources[kind]) for kind in kinds]
    rows = zip(unshuffle("I", numbers), unshuffle("q", times), statuses, values, strict=True)
    return Batch(
        until,
        [*map(Series.decode, series)],
        [*rows],
        [*map(from_plain, records)],
        running_time,
        counts,
        *copied,
    )

"""What the history writes to the disk and keeps there, and how fast it is read.

The recorder's own classes are fed a second at a time, without waiting for that second to pass.
"""

import random
import struct
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from statistics import median

from benchmarks.meters import KEYS, LEVELS
from benchmarks.report import Figure
from gaugeway import Reading, ValueType, clock
from gaugeway.clock import SECOND
from gaugeway.config.settings import HistorySettings
from gaugeway.model.floats import shortest
from gaugeway.station.history.archive import Archive
from gaugeway.station.history.blocks import QUARTER, Block, pack_summaries
from gaugeway.station.history.column import Summary
from gaugeway.station.history.intervals import even_edges
from gaugeway.station.history.journal import sync
from gaugeway.station.history.reader import FOLDER, open_reader
from gaugeway.station.history.recording import Change, Recording
from gaugeway.station.history.segment import RECORDED, SUMMARIES, Segment, files
from gaugeway.station.history.series import Series

_DAY = 86400
_POOL = 5003  # of different readings, which is several blocks' worth
_SINGLE = struct.Struct("f")


class Plant:
    """Meters whose 32-bit floats all change with every reading."""

    def __init__(self, folder: Path, meters: int) -> None:
        chance, settings = random.Random(1), HistorySettings()
        self.folder, self.samples = folder, 0
        self.now = clock.now() // QUARTER * QUARTER
        self.archive = Archive(folder / FOLDER, settings)
        self.recording = Recording(folder / FOLDER, settings)
        self._chance = chance
        self._series = [
            {key: Series(f"meter{meter}", key, ValueType.FLOAT, "V") for key in KEYS}
            for meter in range(meters)
        ]
        self._pool = [
            [_single(chance.gauss(*LEVELS[at % len(LEVELS)])) for at in range(len(KEYS))]
            for _ in range(_POOL)
        ]
        self.archive.survey()
        self.recording.recover(0, 0)
        self.recording.start(self.now)

    def run(self, seconds: int, step: int = 1) -> None:
        recording, archive = self.recording, self.archive
        for _ in range(seconds // step):
            changes = list(self._changes())
            self.now += step * SECOND
            recording.add(changes, [], self.now, step)
            # The kernel counts a page once each time that it has been synced and is written again.
            if step == 1 and self.now // SECOND % 30 == 0 and recording.journal:
                sync(recording.journal.path)
            for pending in recording.finished:
                archive.store(RECORDED, pending, pending.running_time, sealed=pending.number)
                assert recording.journal
                sync(recording.journal.path)
                recording.forget(pending)
                archive.sum_up(recording.running_time)
                archive.prune(recording.running_time)

    def add_past(self, days: int) -> None:
        """In blocks and files of the sizes that the default settings give."""
        quarters = range(self.now - days * _DAY * SECOND, self.now, QUARTER)
        for number, at in enumerate(range(0, len(quarters), 180)):
            own = quarters[at : at + 180]
            parts = {
                series: pack_summaries({quarter: self._summary(place) for quarter in own})
                for place, series in enumerate(self._series[0].values())
            }
            path = self.folder / FOLDER / f"{SUMMARIES}-{number // 24 + 1:08}.sqlite"
            with closing(Segment(path, create=True)) as file, file.writing(began=0, ended=0):
                file.add("summaries", Block("meter0", own[0], own[-1] + QUARTER, b"", parts))
        self.archive.survey()

    def _summary(self, place: int) -> Summary:
        first, last, other = (row[place] for row in self._chance.choices(self._pool, k=3))
        low, high = min(first, last, other), max(first, last, other)
        return Summary(QUARTER, self._chance.uniform(low, high), low, high, first, last, 0)

    def bytes_of(self, kind: str) -> int:
        return sum(path.stat().st_size for path in files(self.folder / FOLDER, kind))

    def _changes(self) -> Iterator[Change]:
        for meter, series in enumerate(self._series):
            at = self.now + self._chance.randrange(20_000) + meter * 1500
            moment, values = clock.from_microseconds(at), self._pool[(at // SECOND + meter) % _POOL]
            self.samples += len(values)
            readings = {key: Reading(v, moment) for key, v in zip(series, values, strict=True)}
            yield Change(series, at, readings)


def _single(value: float) -> float:
    return shortest(_SINGLE.unpack(_SINGLE.pack(value))[0])


def written_bytes() -> int:
    fields = dict(line.split(": ") for line in Path("/proc/self/io").read_text().splitlines())
    return int(fields["write_bytes"])


def _record(meters: int, seconds: int, most_daily: float) -> tuple[float, list[Figure]]:
    """Files are finished and summed up meanwhile, more often than in a history that is full."""
    with tempfile.TemporaryDirectory(dir=".") as folder:
        plant = Plant(Path(folder), meters)
        before = written_bytes()
        plant.run(seconds)
        daily = (written_bytes() - before) / seconds * _DAY / 1e9
        if not daily:
            raise SystemExit("The kernel counts no writes here; run this on a disk, not in memory.")
        size, work = plant.bytes_of(RECORDED) / plant.samples, f"{meters} x 56 floats at 1 Hz"
        figures = [
            Figure(
                f"Written, {work}", f"{daily:.3g} GB a day", f"{most_daily:g}", daily <= most_daily
            ),
            Figure(f"Kept, {work}", f"{size:.2f} bytes a sample", "4", size <= 4),
        ]
        if seconds > _DAY:
            figures.append(_query(plant, "day", plant.now - _DAY * SECOND - 12345))
    return size, figures


def _query(plant: Plant, name: str, since: int) -> Figure:
    edges, times = even_edges(since, plant.now, 1000), []
    for key in KEYS[:5]:
        began = time.perf_counter()
        with open_reader(plant.folder, lambda *_: None, plant.recording.pendings) as reader:
            found = reader.intervals("meter0", key, edges)
        times.append(time.perf_counter() - began)
        assert sum(one.good > 0.99 for one in found) >= 998
    took = median(times) * 1000
    return Figure(f"A {name} of one point as 1,000 intervals", f"{took:.0f} ms", "100", took <= 100)


def _year(bytes_a_sample: float) -> list[Figure]:
    """Long intervals are read from quarter-hours. All but the last days' are stored ready-made."""
    with tempfile.TemporaryDirectory(dir=".") as folder:
        plant = Plant(Path(folder), 1)
        plant.add_past(days=365)
        summaries = plant.bytes_of(SUMMARIES) / 365 * 730 * 17 / 16
        plant.run(_DAY * 7 // 4, 100)  # the longest for which they lie scattered in small blocks
        spans = (("month", 30), ("year", 365))
        figures = [_query(plant, name, plant.now - days * _DAY * SECOND) for name, days in spans]
    need = (summaries + bytes_a_sample * len(KEYS) * _DAY * 30 * 17 / 16) / 1e6
    what = "30 days of one meter's samples and 2 years of quarter-hours, from those sizes"
    return [Figure(what, f"{need:.0f} MB", "1,000", need <= 1000), *figures]


async def run() -> list[Figure]:
    """Each recording ends on a quarter-hour, where all of it has been sealed."""
    size, figures = _record(1, _DAY + 900, 0.2)
    return [*figures, *_year(size), *_record(100, 1800, 10)[1], *_record(500, 900, 50)[1]]

"""Turns changes into batches, for the journal and for memory. It blocks, so it has one thread."""

import errno
import logging
import shutil
import threading
from array import array
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from gaugeway.clock import SECOND, from_microseconds, is_true, to_microseconds
from gaugeway.config.settings import HistorySettings
from gaugeway.files import make_folder
from gaugeway.model.reading import Floats, Reading, Reason
from gaugeway.station.history.blocks import QUARTER
from gaugeway.station.history.copies import Copy, batch_of
from gaugeway.station.history.growing import Run
from gaugeway.station.history.journal import Journal, journals, replay
from gaugeway.station.history.pending import Batch, Pending
from gaugeway.station.history.series import GOOD, STOPPED, Series, stored
from gaugeway.station.records import Record

_LOGGER = logging.getLogger(__name__)
_MOST_SAMPLES = 4_000_000  # in memory, at 17 bytes each
_MOST_UNSEALED = 4
_WAITING = Reason.WAITING
_LEAST_JUMP = 2 * SECOND
_LEAST_FREE_BYTES = 200_000


class Change(NamedTuple):
    series: Mapping[str, Series]
    """A device's recorded points, by their keys."""
    time: int
    readings: Mapping[str, Reading] | Floats | None
    """None ends these series."""
    is_repeated: bool = False
    """The readings are older than `time`, and are recorded as holding then."""


class _Places:
    """The numbers of one device's series in the growing `Pending`."""

    def __init__(self, series: Mapping[str, Series]) -> None:
        self.series = series  # which keeps its id its own
        self.of_key: dict[str, tuple[int, bool]] = {}
        """Also whether it holds floats."""
        self.plain: dict[str, int] = {}
        """Those with floats that are no counters."""
        self._keys: tuple[str, ...] = ()
        self._numbers = array("I")

    def of_run(self, keys: tuple[str, ...]) -> "array[int] | None":
        if keys != self._keys:
            if not self.plain.keys() >= set(keys):
                return None
            self._keys, self._numbers = keys, array("I", map(self.plain.__getitem__, keys))
        return self._numbers


class Recording:
    def __init__(self, folder: Path, settings: HistorySettings) -> None:
        self.settings = settings
        self.lock = threading.Lock()
        """For reading `pendings`, and what they hold, from another thread."""
        self.pendings: list[Pending] = []
        """While there is a journal, the last is still growing."""
        self.journal: Journal | None = None
        self.running_time = 0.0
        self._folder = folder
        self._latest: Pending | None = None
        self._now = 0
        self._began = 0.0
        self._places: dict[int, _Places] = {}

    @property
    def finished(self) -> list[Pending]:
        with self.lock:
            return self.pendings[:-1] if self.journal else self.pendings[:]

    def recover(self, sealed: int, running_time: float) -> None:
        """Take up the journals that the last run has left, however it ended."""
        found = []
        for number, path in journals(self._folder).items():
            if number > sealed and (pending := replay(number, path.read_bytes())):
                found.append(pending)
            else:
                path.unlink()
        self._latest = found[-1] if found else Pending(sealed, Batch(0, running_time=running_time))
        self._latest.add(self._latest.stop())
        self.running_time = max(running_time, self._latest.running_time)
        with self.lock:
            self.pendings = found

    @property
    def has_recovered(self) -> bool:
        return self._latest is not None

    @property
    def copied_until(self) -> dict[str, int]:
        spans = self._latest.copied if self._latest else {}
        return {device: until for device, (_, until) in spans.items()}

    def start(self, now: int) -> None:
        assert self._latest
        if shutil.disk_usage(self._folder).free < _LEAST_FREE_BYTES:
            raise OSError(errno.ENOSPC, "No space left on device")
        if not is_true(now):
            _LOGGER.warning(
                "the clock is not set; the history's times will be corrected when it is"
            )
        self._now = now
        self._begin(self._latest.following(now))

    def stop(self) -> None:
        with self.lock:
            journal, self.journal = self.journal, None
            if journal and self._latest:
                self._latest.add(self._latest.stop())
                journal.close()

    def forget(self, sealed: Pending) -> None:
        with self.lock:
            self.pendings.remove(sealed)
        if path := journals(self._folder).get(sealed.number):
            path.unlink(missing_ok=True)

    def add(
        self,
        changes: Sequence[Change],
        records: list[Record],
        now: int,
        elapsed: float,
        copies: Sequence[Copy] = (),
    ) -> None:
        """`elapsed` is the seconds since the last call, by a clock that nobody can set."""
        assert self.journal
        assert self._latest
        self.running_time += elapsed
        expected, self._now = self._now + round(elapsed * SECOND), now
        if abs(now - expected) > _LEAST_JUMP:
            is_old = [abs(one.time - expected) < abs(one.time - now) for one in changes]
            self._append([one for one, old in zip(changes, is_old, strict=True) if old], expected)
            self._follow_jump(now - expected, now - round(elapsed * SECOND))
            changes = [one for one, old in zip(changes, is_old, strict=True) if not old]
        elif is_true(now) and self._latest.since < (quarter := now // QUARTER * QUARTER):
            self._append([one for one in changes if one.time < quarter], quarter)
            self._begin(self._latest.following())
            changes = [one for one in changes if one.time >= quarter]
        self._append(changes, now, records)
        if copies:
            self._store(batch_of(copies, self._latest))
        if self.journal.is_deleted:
            _LOGGER.warning("%s was deleted; what it held is saved from memory", self.journal.path)
            make_folder(self._folder)
            self._begin(self._latest.following())
        elif self._is_full():
            self._begin(self._latest.following())

    def _is_full(self) -> bool:
        assert self.journal
        assert self._latest
        return (
            self._latest.size >= _MOST_SAMPLES
            or self.journal.size > self.settings.most_bytes / 16
            or self.running_time - self._began > self.settings.days * 86400 / 8
        )

    def _follow_jump(self, step: int, since: int) -> None:
        pending = self._latest
        assert pending
        old, new = (from_microseconds(time) for time in (self._now - step, self._now))
        _LOGGER.warning("the clock has jumped from %s to %s UTC", f"{old:%F %T}", f"{new:%F %T}")
        if not is_true(pending.until) and is_true(self._now):
            with self.lock:
                pending.shift(step)
            self._begin(pending.following())
            return
        first = pending.following(since)
        if step > 0:  # else the same times come again, and are recorded
            self._store(pending.stop())
        self._begin(first)

    def _begin(self, first: Batch) -> None:
        assert self._latest
        if len(self.pendings) > _MOST_UNSEALED and self.journal:
            raise OSError(errno.EBUSY, "the disk does not keep up")
        first.running_time = self._began = self.running_time
        journal = Journal(self._folder, self._latest.number + 1)
        try:
            journal.append(first)
        except OSError:
            journal.close()
            raise
        if self.journal:
            self.journal.close()
        pending = Pending(self._latest.number + 1, first)
        with self.lock:
            self.journal, self._latest, self._places = journal, pending, {}
            self.pendings.append(pending)

    def _store(self, batch: Batch) -> None:
        assert self.journal
        assert self._latest
        with self.lock:
            self._latest.add(batch)
        self.journal.append(batch)

    def _append(self, changes: Sequence[Change], now: int, records: Sequence[Record] = ()) -> None:
        pending = self._latest
        assert pending
        batch = Batch(now, records=[*records], running_time=self.running_time)
        new: dict[Series, int] = {}
        rows, moment, time = batch.rows, None, 0
        for series, changed_at, readings, is_repeated in changes:
            changed_at = max(min(changed_at, now), pending.since)
            if readings is None:
                known = (pending.numbers.get(one, new.get(one)) for one in series.values())
                rows += [(one, changed_at, STOPPED, None) for one in known if one is not None]
                continue
            # By identity, since hashing a series for each sample would cost more than all the rest.
            if (own_places := self._places.get(id(series))) is None:
                own_places = self._places[id(series)] = _Places(series)
            places = own_places.of_key
            if isinstance(readings, Floats):
                keys, values, read_at = readings
                if numbers := own_places.of_run(keys):
                    at = max(min(to_microseconds(read_at), now), pending.since)
                    rows.append(Run(numbers, at, array("d", values)))
                    continue
                readings = {k: Reading(one, read_at) for k, one in zip(keys, values, strict=True)}
            for key, (value, read_at, _, reason) in readings.items():
                if reason is _WAITING:
                    continue
                if (place := places.get(key)) is None:
                    if (own := series.get(key)) is None:
                        continue
                    if (number := pending.numbers.get(own)) is None:
                        number = new.setdefault(own, len(pending.numbers) + len(new))
                    place = places[key] = number, own.typecode == "d"
                    if place[1] and not own.is_counter:
                        own_places.plain[key] = number
                if read_at is not moment:
                    moment, time = read_at, max(min(to_microseconds(read_at), now), pending.since)
                if place[1] and type(value) is float and not (reason or is_repeated):
                    rows.append((place[0], time, GOOD, value))
                else:
                    state = stored(series[key], value, reason)
                    rows.append((place[0], changed_at if is_repeated else time, *state))
        batch.series = list(new)
        self._store(batch)

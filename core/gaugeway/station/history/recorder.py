"""Gathers changes and records on the event loop, and has them stored off it."""

import asyncio
import errno
import logging
import sqlite3
import time
from array import array
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TypeVar

from gaugeway import clock
from gaugeway.config.settings import HistorySettings
from gaugeway.errors import HistoryError
from gaugeway.model.device import Device, Status, Update
from gaugeway.model.point import Point
from gaugeway.model.reading import Floats, Reading
from gaugeway.station.history import conversion, format_1
from gaugeway.station.history.archive import Archive
from gaugeway.station.history.copies import Copy
from gaugeway.station.history.journal import sync
from gaugeway.station.history.reader import FOLDER, Reader, open_reader
from gaugeway.station.history.recording import Change, Recording
from gaugeway.station.history.segment import CONVERTED, RECORDED
from gaugeway.station.history.series import Series, is_recorded
from gaugeway.station.records import Record

_LOGGER = logging.getLogger(__name__)
_BATCH_INTERVAL = 1.0
_SYNC_INTERVAL = 30.0
_TIDY_INTERVAL = 5.0
_RETRY_INTERVAL = 30.0
_MOST_WAITING = 100_000
_T = TypeVar("_T")


class Recorder:
    """Whatever goes wrong with the files stops the recording, and nothing else.

    The journal has a thread to itself, so that sealing a large block does not delay it.
    """

    def __init__(self, state_dir: Path, settings: HistorySettings) -> None:
        self.problem: str | None = None
        self._state_dir = state_dir
        self._old_file = state_dir / format_1.FILE_NAME
        self._old_problem: str | None = None
        self._archive = Archive(state_dir / FOLDER, settings)
        self._recording = Recording(state_dir / FOLDER, settings)
        self._devices: dict[str, Device] = {}
        self._series: dict[str, Mapping[str, Series]] = {}
        self._changes: list[Change] = []
        self._records: list[Record] = []
        self._copies: list[Copy] = []
        self._copied_until: dict[str, int] = {}
        self._flushed_at = self._retry_at = self._convert_at = 0.0
        self._flushing = asyncio.Lock()
        self._has_finished_one = asyncio.Event()
        self._tasks: list[asyncio.Task[None]] = []
        self._journaling, self._archiving, self._reading = (
            ThreadPoolExecutor(1, f"history-{job}") for job in ("journal", "archive", "reader")
        )

    @property
    def state(self) -> str:
        if self.problem:
            return f"stopped: {self.problem}"
        return f"recording; {self._old_problem}" if self._old_problem else "recording"

    def size(self) -> int:
        """In bytes. It reads the disk."""
        total = 0
        for path in self._archive.folder.glob("*"):
            with suppress(OSError):
                total += path.stat().st_size
        return total

    def configure(self, settings: HistorySettings) -> None:
        self._archive.settings = self._recording.settings = settings
        self._retry_at = 0

    def follow(self, device: Device) -> Callable[[], None]:
        """Record it until the returned function is called."""
        self._devices[device.key] = device
        self._changed(device, Update({}, layout=True))
        self._repeat(device)
        return device.subscribe(partial(self._changed, device))

    def copy(self, copy: Copy) -> bool:
        """Record what another gateway has measured. Return whether it is taken."""
        if len(self._copies) >= _MOST_WAITING:
            self._fail(OSError(errno.EBUSY, "the disk does not keep up"))
        if not self.problem:
            self._copies.append(copy)
            self._copied_until[copy.device] = max(copy.since, copy.until)
        return not self.problem

    def copied_until(self, device: str) -> int | None:
        """It goes back if what was taken could not be stored."""
        return self._copied_until.get(device)

    def keep(self, record: Record) -> None:
        if len(self._records) < _MOST_WAITING:
            self._records.append(record)

    async def start(self) -> None:
        await self.flush()
        self._tasks = [asyncio.create_task(job()) for job in (self._write, self._sync, self._tidy)]

    async def close(self) -> None:
        """The journal stays as it is, and the next start seals it."""
        for task in self._tasks:
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)
        if self._recording.journal:
            await self.flush()
        await self._on(self._journaling, self._close)
        await self._on(self._archiving, lambda: None)  # before the folder is another's
        for executor in (self._journaling, self._archiving, self._reading):
            executor.shutdown(wait=False, cancel_futures=True)

    async def flush(self) -> None:
        # Shielded, or a reader that is cancelled would take the batch with it.
        await asyncio.shield(self._flush())

    async def read(self, query: Callable[[Reader], _T]) -> _T:
        """It sees all that was there at the last `flush`."""
        recording = self._recording

        def run() -> _T:
            with recording.lock:
                pendings = recording.pendings[:]
            with open_reader(self._state_dir, self._point, pendings, recording.lock) as reader:
                return query(reader)

        return await self._on(self._reading, run)

    @staticmethod
    async def _on(executor: ThreadPoolExecutor, job: Callable[[], _T]) -> _T:
        return await asyncio.get_running_loop().run_in_executor(executor, job)

    def _point(self, device: str, key: str) -> Point | None:
        return self._devices[device].points.get(key) if device in self._devices else None

    def _repeat(self, device: Device) -> None:
        change = Change(self._series[device.key], clock.now(), dict(device.readings), True)
        self._changes.append(change)

    def _changed(self, device: Device, update: Update) -> None:
        if len(self._changes) >= _MOST_WAITING:
            self._changes = []
            self._fail(OSError(errno.EBUSY, "the disk does not keep up"))
        if update.layout:
            serial, before = device.identity.serial, self._series.get(device.key, {})
            self._series[device.key] = series = {
                key: Series.of(device.key, point, serial)
                for key, point in device.points.items()
                if is_recorded(point)
            }
            kept = {} if device.status is Status.CONNECTING else series
            ended = {key: one for key, one in before.items() if kept.get(key) != one}
            self._changes.append(Change(ended, clock.now(), None))
        readings: Mapping[str, Reading] | Floats = update.readings
        if floats := update.floats:  # so that the numbers can be freed at once
            readings = Floats(floats.keys, array("d", floats.values), floats.time)
        self._changes.append(Change(self._series[device.key], clock.now(), readings))

    async def _flush(self) -> None:
        async with self._flushing:
            try:
                if self.problem or not self._recording.journal:
                    await self._restart()
                if not self.problem:
                    await self._append()
            except Exception as error:  # whatever it is, the state must not say "recording"
                self._fail(error)

    async def _append(self) -> None:
        now, before, self._flushed_at = clock.now(), self._flushed_at, time.monotonic()
        changes, records, self._changes, self._records = self._changes, self._records, [], []
        copies, self._copies = self._copies, []
        add = partial(self._recording.add, changes, records, now, self._flushed_at - before, copies)
        await self._on(self._journaling, add)
        if self._recording.finished:
            self._has_finished_one.set()

    async def _restart(self) -> None:
        """Records wait for it. Of the values, the present ones are recorded."""
        self._changes, self._copies = [], []
        await self._on(self._journaling, self._recording.stop)
        if time.monotonic() < self._retry_at:
            return
        await self._on(self._archiving, self._prepare)
        self._flushed_at, self._changes = time.monotonic(), []
        start = partial(self._recording.start, clock.now())
        for device in self._devices.values():
            self._repeat(device)
        await self._on(self._journaling, start)
        self._copied_until = self._recording.copied_until
        if self.problem:
            _LOGGER.info("the history is being recorded again")
        self.problem = None

    def _prepare(self) -> None:
        archive, recording = self._archive, self._recording
        archive.survey()
        if not recording.has_recovered:
            recording.recover(archive.highest("sealed"), archive.highest("ended"))
        if self._old_file.exists():
            archive.kept = archive.latest_notes(CONVERTED)[0]
        archive.prune(recording.running_time)
        conversion.make_room(self._old_file, archive.settings.most_bytes)
        if self.problem:
            self._seal()

    def _fail(self, error: Exception) -> None:
        cause = (isinstance(error, OSError) and error.strerror) or str(error)
        if not self.problem:
            _LOGGER.error(
                "the history has stopped: %s: %s; free disk space or lower 'megabytes', "
                "and check the folder's permissions",
                self._archive.folder,
                cause,
                exc_info=None
                if isinstance(error, sqlite3.Error | OSError | HistoryError)
                else error,
            )
        self.problem, self._retry_at = cause, time.monotonic() + _RETRY_INTERVAL

    async def _write(self) -> None:
        while True:
            await asyncio.sleep(_BATCH_INTERVAL)
            await self.flush()

    async def _sync(self) -> None:
        while True:
            await asyncio.sleep(_SYNC_INTERVAL)
            try:
                await asyncio.to_thread(self._sync_journal)
            except OSError as error:
                self._fail(error)

    def _sync_journal(self) -> None:
        if journal := self._recording.journal:
            with suppress(FileNotFoundError):
                sync(journal.path)

    def _close(self) -> None:
        with suppress(OSError):
            self._sync_journal()
        self._recording.stop()

    async def _tidy(self) -> None:
        while True:
            self._has_finished_one.clear()
            goes_on = False
            try:
                goes_on = not self.problem and await self._on(self._archiving, self._tidy_files)
            except Exception as error:  # whatever it is, the state must not say "recording"
                self._fail(error)
            with suppress(TimeoutError):
                async with asyncio.timeout(0 if goes_on else _TIDY_INTERVAL):
                    await self._has_finished_one.wait()

    def _tidy_files(self) -> bool:
        """Return whether there is more to do at once."""
        archive = self._archive
        archive.survey()
        self._seal()
        goes_on = self._convert()
        archive.sum_up(self._recording.running_time)
        archive.prune(self._recording.running_time)
        return goes_on

    def _seal(self) -> None:
        for pending in self._recording.finished:
            self._archive.store(RECORDED, pending, pending.running_time, sealed=pending.number)
            self._sync_journal()  # it says where the counters stand
            self._recording.forget(pending)

    def _convert(self) -> bool:
        if not self._old_file.exists():
            self._old_problem = self._archive.kept = None
        elif time.monotonic() >= self._convert_at:
            try:
                running_time = self._recording.running_time
                conversion.convert_a_part(self._old_file, self._archive, self._point, running_time)
            except Exception as error:  # a damaged file can hold anything
                problem = f"{self._old_file} is left as it is, and cannot be converted: {error}"
                if problem != self._old_problem:
                    _LOGGER.error("%s", problem)
                self._old_problem, self._convert_at = problem, time.monotonic() + _RETRY_INTERVAL
                conversion.make_room(self._old_file, self._archive.settings.most_bytes)
            else:
                self._old_problem = None
                return True
        return False

"""An instrument on one of our own lines."""

import asyncio
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress

from gaugeway.config.settings import DeviceSettings
from gaugeway.errors import BusyError
from gaugeway.line.line import Line
from gaugeway.line.link import Link
from gaugeway.model.device import Device, Identity, Place, Status, Update, Written
from gaugeway.model.point import Rate
from gaugeway.model.reading import Reading, Reason, Value
from gaugeway.polling.schedule import Schedule
from gaugeway.polling.session import Session, Sweep
from gaugeway.polling.writer import Writer

# Where nothing polls, an instrument can be exchanged or rescaled unseen.
_LONGEST_TRUST = 10.0


class PolledDevice(Device):
    """It can be read and written without being started. Then nothing is polled."""

    def __init__(self, settings: DeviceSettings, line: Line) -> None:
        model = settings.model
        identity = Identity(model.manufacturer, model.name)
        super().__init__(settings.key, settings.name, model.key, identity)
        self._task: asyncio.Task[None] | None = None
        self._watched: Counter[str] = Counter()
        self._users = 0
        self._is_retired = False
        self._attach(settings, line)

    def _attach(self, settings: DeviceSettings, line: Line) -> None:
        model = settings.model
        self.name, self.model, self.display = settings.name, model.key, model.display
        self.identity = Identity(model.manufacturer, model.name)
        self.settings = settings
        self.place = Place(settings.line, settings.address, settings.interval)
        self.line = line
        self._link = Link(line, settings.address)
        self._link.name, self._link.pause = settings.key, settings.pause
        self._link.statistics = self.statistics
        driver = model.driver(self._link, settings.options)
        self._session = Session(self, driver, self._changed, self.repeat_listeners)
        self._schedule = Schedule(self._session, settings.interval, self._watched)
        self._writer = Writer(self, self._session)
        self._used_at = time.monotonic()

    async def retire(self) -> None:
        """Close it once what is under way is done. Until `resume`, it refuses all requests."""
        self._is_retired = True
        while self._users:
            await asyncio.sleep(0.01)
        await self.close()

    def resume(self, settings: DeviceSettings, line: Line) -> None:
        """Go on under other settings. Subscriptions and watches hold."""
        self._attach(settings, line)
        self._session.store.void(self.points, Reason.WAITING)
        self.status, self.problem, self._is_retired = Status.CONNECTING, None, False
        self._publish(Update(dict(self.readings), layout=True, status=True))

    def vanish(self) -> None:
        """Tell its subscribers that a retired one has no points any more."""
        self.points, self.commands, self.status = {}, {}, Status.CONNECTING
        self.readings.clear()
        self._publish(Update({}, layout=True, status=True))

    def start(self, delay: float = 0.0) -> None:
        if self._task is None:
            self._session.logs_losses = self._link.is_polled = True
            self._task = asyncio.create_task(self._schedule.run(delay), name=f"gaugeway {self.key}")

    async def close(self) -> None:
        """Stop polling. It raises DeviceError if the last writes cannot be made to last."""
        if task := self._task:
            self._task = None
            task.cancel()
            with suppress(asyncio.CancelledError):
                await task
        try:
            await self._writer.commit()
        finally:
            self._writer.saver.close()
            with suppress(ValueError):  # closed before
                self.line.links.remove(self._link)

    async def identify(self) -> Identity:
        with self._in_use():
            async with self._link.turn():
                await self._session.verify()
        return self.identity

    async def read(
        self, keys: Iterable[str] | None = None, max_age: float = 0.0
    ) -> dict[str, Reading]:
        with self._in_use():
            return await self._read(keys, max_age)

    async def _read(self, keys: Iterable[str] | None, max_age: float) -> dict[str, Reading]:
        asked = None if keys is None else [self.point(key).key for key in keys]
        if not self._session.is_verified():
            await self.identify()
        points = self.points.values() if asked is None else [self.point(key) for key in asked]
        age = self._session.store.age
        old = (p.key for p in points if p.rate is not Rate.NEVER and age(p.key) >= max_age)
        with self._writer.saver.burst_goes_on():
            await self._schedule.sweep(Sweep(old))
        return {p.key: self.readings[p.key] for p in points if p.key in self.readings}

    async def write(self, key: str, value: object) -> Written:
        with self._in_use():
            return await self._writer.write(key, value)

    async def call(
        self, key: str, arguments: Mapping[str, object] | None = None
    ) -> dict[str, Value]:
        with self._in_use():
            return await self._writer.call(key, arguments or {})

    async def commit(self) -> None:
        await self._writer.commit()

    def watch(self, keys: Iterable[str]) -> Callable[[], None]:
        session, schedule = self._session, self._schedule
        counts = Counter(keys)
        new = (counts.keys() - self._watched.keys()) & session.by_rate[Rate.ON_DEMAND]
        self._watched += counts
        if new and self.status is Status.ONLINE:
            # What was read long ago must not pass for the present value.
            old = (key for key in new if session.store.age(key) > self.settings.interval)
            session.void(old, Reason.WAITING)
            schedule.wake()

        def release() -> None:
            self._watched -= counts
            counts.clear()

        return release

    @contextmanager
    def _in_use(self) -> Iterator[None]:
        if self._is_retired:
            raise BusyError(f"the configuration of {self.key} is being changed; try again")
        last, self._used_at = self._used_at, time.monotonic()
        if self._task is None and self._used_at - last > _LONGEST_TRUST:
            self._session.distrust()
        self._users += 1
        try:
            yield
        finally:
            self._users -= 1

    def _changed(self, update: Update) -> None:
        # Someone else's read or write has found news that leaves the live points unread.
        news = update.layout or (update.status and self.status is Status.ONLINE)
        if news and asyncio.current_task() is not self._task:
            self._schedule.wake()
        self._publish(update)

"""When each point of one instrument is read."""

import asyncio
import math
import time
from collections import Counter

from gaugeway.model.point import Point, Rate
from gaugeway.model.reading import Reason
from gaugeway.polling.session import Session, Sweep

_SETTINGS_INTERVAL = 300.0
_SETTINGS_RETRY = 5.0
_PASSING = (Reason.WAITING, Reason.BUSY, Reason.NO_COMMUNICATION, Reason.DEVICE_FAILURE)
# In a pause this long an instrument can be exchanged without a request going unanswered.
_UNWATCHED_PAUSE = 10.0
# A lost instrument may take one part in this many of the line's time, and is tried at least
# every _LONGEST_BACK_OFF seconds.
_BACK_OFF_FACTOR = 15
_SHORTEST_BACK_OFF, _LONGEST_BACK_OFF = 1.0, 7.0
# On a line that is full of live points, other points get a request at least this often.
_BACKGROUND_PATIENCE = 1.0


def period_of(point: Point, interval: float) -> float | None:
    """Seconds between two readings of a point that someone watches. None if it is never read."""
    others = {Rate.NEVER: None, Rate.SETTING: max(_SETTINGS_INTERVAL, interval)}
    return others.get(point.rate, point.interval or interval)


class Schedule:
    def __init__(self, session: Session, interval: float, watched: Counter[str]) -> None:
        self.watched = watched
        self._session = session
        self._link = session.driver.link
        self._usual_interval = interval
        self._due: dict[frozenset[str], float] = {}
        """Of the live points that are read less often than in every cycle."""
        self._wake = asyncio.Event()
        self._is_woken = False
        self._background = Sweep(())
        self._background_at = 0.0
        self._settings_at = 0.0
        self._retried_at = 0.0

    @property
    def _interval(self) -> float:
        """A cycle comes as often as the quickest point needs it."""
        return min(self._usual_interval, *filter(None, self._session.live_by_interval), math.inf)

    def wake(self) -> None:
        """Begin the next cycle now."""
        self._is_woken = True
        self._wake.set()

    async def run(self, delay: float) -> None:
        due = time.monotonic() + delay
        await asyncio.sleep(delay)
        while True:
            self._wake.clear()
            busy_before = self._link.statistics.busy_time
            due += self._interval
            try:
                await self._cycle(due)
            except Exception as error:  # also a plugin's own fault: the polling must go on
                self._session.lose(error)
                pause = _BACK_OFF_FACTOR * (self._link.statistics.busy_time - busy_before)
                due = time.monotonic() + min(max(pause, _SHORTEST_BACK_OFF), _LONGEST_BACK_OFF)
                self._wake.clear()
            # A timeout would cancel the task each time, which costs more.
            timer = asyncio.get_running_loop().call_later(due - time.monotonic(), self._wake.set)
            self._is_woken = self._wake.is_set()
            try:
                await (asyncio.sleep(0) if self._is_woken else self._wake.wait())
            finally:
                timer.cancel()
            if self._is_woken:
                due = time.monotonic()
            # Keep the beat, or one stall would bunch all lines up. Lost cycles are not made up for.
            due += max(0, (time.monotonic() - due) // self._interval) * self._interval

    async def sweep(self, sweep: Sweep) -> None:
        while sweep.remaining:
            await self._step(sweep)

    async def _step(self, sweep: Sweep) -> None:
        async with self._link.turn():
            await self._session.step(sweep)

    async def _cycle(self, next_due: float) -> None:
        session = self._session
        started = time.monotonic()
        settings_old = started - self._settings_at > _SETTINGS_INTERVAL
        if settings_old or self._interval >= _UNWATCHED_PAUSE:
            session.distrust()
        if not session.is_verified():
            async with self._link.turn():
                await session.verify()
            started = time.monotonic()
        for own, keys in tuple(session.live_by_interval.items()):
            if self._is_due(own or self._usual_interval, keys, started):
                await self.sweep(Sweep(keys))
        self._link.note_cycle(time.monotonic() - started)

        if session.settings_due:
            session.settings_due, self._settings_at = False, started
            await self.sweep(Sweep(session.by_rate[Rate.SETTING]))
        elif settings_old:
            self._settings_at = started
            self._background = Sweep(self._background.remaining | session.by_rate[Rate.SETTING])
        if not self._background.remaining:
            watched = self.watched.keys() & session.by_rate[Rate.ON_DEMAND]
            self._background = Sweep(watched | self._failed_settings())
        await self._use_spare_time(next_due)

    def _is_due(self, interval: float, keys: frozenset[str], now: float) -> bool:
        """Points that have lost their values do not wait for their turn."""
        if interval == self._interval:
            return True
        due, age = self._due.get(keys, now), self._session.store.age
        if now + self._interval / 2 < due:
            return any(age(key) == math.inf for key in keys)
        self._due[keys] = due + interval if now - due < interval else now + interval
        return True

    def _failed_settings(self) -> set[str]:
        """Settings that met a passing fault must not stay bad until their next turn."""
        if time.monotonic() - self._retried_at < _SETTINGS_RETRY:
            return set()
        self._retried_at, session = time.monotonic(), self._session
        reasons = {key: session.store.readings[key].reason for key in session.by_rate[Rate.SETTING]}
        refused = frozenset(key for key, why in reasons.items() if why is Reason.NOT_SUPPORTED)
        # A fetch that takes no time keeps a back-off of its own. Any other would ask each time.
        free = (fetch for fetch in (session.plan(refused) if refused else ()) if not fetch.duration)
        expiring = refused.intersection(key for fetch in free for key in fetch.keys)
        return {key for key, why in reasons.items() if why in _PASSING} | expiring

    async def _use_spare_time(self, until: float) -> None:
        while self._background.remaining:
            now = time.monotonic()
            if now >= until and now - self._background_at < _BACKGROUND_PATIENCE:
                return
            await self._step(self._background)
            self._background_at = time.monotonic()

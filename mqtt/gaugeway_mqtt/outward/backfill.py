"""Chooses and reads the next page of the past: what a host asks for, and then what is owed."""

import asyncio
import time
from contextlib import suppress
from functools import partial

from gaugeway.station.history.recorder import Recorder
from gaugeway_mqtt import times
from gaugeway_mqtt.outline import Outline
from gaugeway_mqtt.outward.ledger import Ledger
from gaugeway_mqtt.outward.pages import Page, read_page
from gaugeway_mqtt.sparkplug.notes import Wanted

# A central gateway asks at its own pace, and what it has asked for need not be sent again.
_RESERVE = 2.0
_OWED_SAMPLES_A_SECOND = 10_000
_LEAST_PAUSE = 0.01


class Backfill:
    def __init__(self, history: Recorder | None, ledger: Ledger) -> None:
        self.outlines: dict[str, Outline] = {}
        """Of the devices that have been told in this round."""
        self._history = history
        self._ledger = ledger
        self._asked: dict[str, Wanted] = {}
        self._has_work = asyncio.Event()
        self._owed_at = 0.0
        self._flushed = 0

    def begin(self) -> None:
        self.outlines, self._asked, self._flushed = {}, {}, 0
        self.rest(_RESERVE)

    def rest(self, seconds: float) -> None:
        self._owed_at = max(self._owed_at, time.monotonic() + seconds)

    def ask(self, wanted: Wanted) -> None:
        until = min(wanted.until, times.now())
        if wanted.device in self.outlines and wanted.since < until:
            self._asked[wanted.device] = wanted._replace(until=until)
            self.rest(_RESERVE)
            self._has_work.set()

    async def next(self) -> tuple[Wanted, bool]:
        """And whether it has been asked for."""
        while not self._asked:
            self._has_work.clear()
            if (pause := self._owed_at - time.monotonic()) <= 0 and (owed := self._next_owed()):
                return owed, False
            with suppress(TimeoutError):
                async with asyncio.timeout(pause if pause > 0 else _RESERVE / 4):
                    await self._has_work.wait()
        return self._asked.pop(next(iter(self._asked))), True

    async def read(self, wanted: Wanted, outline: Outline) -> Page:
        if (history := self._history) is None:
            return read_page(None, wanted, outline.points)
        if wanted.until > self._flushed:
            self._flushed = times.now()
            await history.flush()
        page = await history.read(partial(read_page, wanted=wanted, points=outline.points))
        self.rest(max(len(page.samples) / _OWED_SAMPLES_A_SECOND, _LEAST_PAUSE))
        return page

    def _next_owed(self) -> Wanted | None:
        """The oldest first, so that all devices advance together."""
        owed = self._ledger.owed
        firsts = ((own[0], key) for key, own in owed.items() if own and self._has(key, own[0][1]))
        if first := min(firsts, default=None):
            return Wanted(first[1], *first[0], with_held=False)
        return None

    def _has(self, device: str, until: int) -> bool:
        """The history of a site's device may still be catching up itself."""
        copied = self._history.copied_until(device) if self._history else None
        return device in self.outlines and (copied is None or copied >= until * times.MICROSECONDS)

"""Keeps the history of another gateway's device whole and in order. It does no I/O."""

from collections.abc import Mapping, Sequence
from typing import Protocol

from gaugeway.station.history.copies import Copy, Measured
from gaugeway.station.history.series import Series

_MILLISECOND = 1000
_LEAST_HELD, _HELD_A_SERIES = 1000, 10


class Copier(Protocol):
    def copied_until(self, device: str) -> int | None: ...

    def copy(self, copy: Copy) -> bool: ...


class Replica:
    """After a break, live samples are held back until what was missed has been filled in.

    If too many gather, they are dropped, and count as missed too. Times are whole milliseconds,
    in microseconds.
    """

    def __init__(self, device: str, history: Copier) -> None:
        self.series: Mapping[str, Series] = {}
        self._device = device
        self._history = history
        self._first = 0
        self._live_since: int | None = None
        self._held: list[Measured] = []
        self._held_until = 0
        self._present: dict[str, Measured] = {}
        self._early: dict[str, Measured] = {}
        """The last of each point that is older than the history's end."""

    @property
    def until(self) -> int:
        """The history is whole up to just before this."""
        until = self._history.copied_until(self._device)
        return self._first if until is None else until // _MILLISECOND * _MILLISECOND

    @property
    def gap(self) -> tuple[int, int] | None:
        until, since = self.until, self._live_since
        return (until, since) if since is not None and until < since else None

    @property
    def has_past(self) -> bool:
        return self._history.copied_until(self._device) is not None

    @property
    def is_live(self) -> bool:
        return self._live_since is not None

    @property
    def is_crowded(self) -> bool:
        return len(self._held) > max(_LEAST_HELD, _HELD_A_SERIES * len(self.series))

    def begin(self, live_since: int, first: int) -> None:
        """From `live_since` on, `take` gets every change. A new history begins at `first`."""
        self._first, self._live_since, self._held_until = first, live_since, live_since
        self._held, self._present, self._early = [], {}, {}

    def end(self) -> None:
        self._live_since, self._held = None, []

    def take(self, samples: Sequence[Measured], until: int) -> None:
        """The live changes up to `until`."""
        if not self.is_live:
            return
        if self.is_crowded:
            self._live_since, self._held = self._held_until, list(self._present.values())
        self._present.update([(sample[0], sample) for sample in samples])
        self._held += samples
        self._held_until = max(until, self._held_until)
        self._release()

    def fill(self, samples: Sequence[Measured], since: int, until: int) -> bool:
        """Past changes, in order. Return whether they were of use."""
        gap = self.gap
        if not (gap and since <= gap[0] <= until):
            return False
        self._early = {}
        self._copy(samples, until)
        if not self.gap:  # the past may have ended a point that is steady now
            changed = {sample[0] for sample in self._held}
            self._held[:0] = [one for key, one in self._present.items() if key not in changed]
        self._release()
        return True

    def give_up(self) -> None:
        """Nothing is known of the gap, and no value may seem to have lasted through it."""
        if gap := self.gap:
            self.fill([(key, gap[0], None, None) for key in self.series], *gap)

    def _release(self) -> None:
        if self._live_since is None or self.gap:
            return
        if self._copy(self._held, self._held_until):
            self._live_since, self._held = self._held_until, []

    def _copy(self, samples: Sequence[Measured], until: int) -> bool:
        """What comes from before the end, as after a step back of the clock, holds at the end."""
        since = self.until
        if not self.has_past:  # it begins with its first sample
            since = max(since, min([until, *(sample[1] for sample in samples)]))
        if early := [(sample[0], sample) for sample in samples if sample[1] < since]:
            self._early.update(early)
            samples = [sample for sample in samples if sample[1] >= since]
        if until <= self.until and not samples:
            return True
        if self._early:  # one at the very end may have been recorded already, and comes again
            newer = {sample[0] for sample in samples if sample[1] == since}
            samples = [*(one for key, one in self._early.items() if key not in newer), *samples]
            self._early = {}
        return self._history.copy(Copy(self._device, self.series, since, until, samples))

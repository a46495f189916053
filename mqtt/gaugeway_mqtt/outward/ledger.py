"""What the broker has got, and what is still owed to it from the history. It does no I/O."""

from collections import deque
from collections.abc import Collection
from typing import Any

from gaugeway_mqtt import times
from gaugeway_mqtt.sparkplug.payload import SEQUENCE_RANGE

_MOST_SPANS, _MOST_SETTLED = 16, 6000


class Ledger:
    def __init__(self) -> None:
        self.delivered: int | None = None
        """The broker has confirmed all live changes before this time."""
        self.owed: dict[str, list[tuple[int, int]]] = {}
        """For each device that has been published, since and until, in order."""
        self.birth_number = 0
        self.last_command = 0
        """The timestamp of the latest that was carried out."""
        self._settled: deque[tuple[int, str, int, int]] = deque(maxlen=_MOST_SETTLED)

    def restore(self, stored: dict[str, Any]) -> None:
        owed = {key: [(int(a), int(b)) for a, b in own] for key, own in stored["owed"].items()}
        delivered = None if stored["delivered"] is None else int(stored["delivered"])
        self.birth_number = int(stored["birth_number"]) % SEQUENCE_RANGE
        self.owed, self.delivered, self.last_command = owed, delivered, int(stored["last_command"])

    def stored(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if not key.startswith("_")}

    def resume(self, devices: Collection[str], now: int, started: int) -> None:
        """Live changes go on from `now`. `started` is when this gateway began to measure."""
        for key in devices:
            self.owed.setdefault(key, [])
        if not times.is_true(now):
            return  # the history moves these samples to their true times, and then they are owed
        since = started if self.delivered is None else self.delivered
        for key in devices if since < now else ():
            self._owe(key, since, now)
        self.delivered = now

    def confirm(self, until: int) -> None:
        if self.delivered is not None and times.is_true(until):
            self.delivered = until

    def rewind(self, since: int) -> None:
        """All that was sent from then on may have reached nobody."""
        self.confirm(min(since, self.delivered or 0))
        while self._settled and self._settled[-1][0] >= since:
            _, device, first, last = self._settled.pop()
            if device in self.owed:
                self._owe(device, first, last)

    def settle(self, device: str, since: int, until: int, now: int) -> None:
        if device in self.owed:
            self._settled.append((now, device, since, until))
            parts = (((a, min(b, since)), (max(a, until), b)) for a, b in self.owed[device])
            self._keep(device, [(a, b) for pair in parts for a, b in pair if a < b])

    def first(self, device: str, now: int) -> int:
        return min([now, *(since for since, _ in self.owed.get(device, ()))])

    @property
    def backlog(self) -> float:
        """In seconds."""
        return max((sum(b - a for a, b in own) for own in self.owed.values()), default=0) / 1000

    def _owe(self, device: str, since: int, until: int) -> None:
        joined: list[tuple[int, int]] = []
        for first, last in sorted([*self.owed[device], (since, until)]):
            if joined and first <= joined[-1][1]:
                joined[-1] = joined[-1][0], max(joined[-1][1], last)
            else:
                joined.append((first, last))
        self._keep(device, joined)

    def _keep(self, device: str, spans: list[tuple[int, int]]) -> None:
        """Past the limit, what lies between the two nearest is sent again."""
        if len(spans) > _MOST_SPANS:
            at = min(range(len(spans) - 1), key=lambda at: spans[at + 1][0] - spans[at][1])
            spans[at : at + 2] = [(spans[at][0], spans[at + 1][1])]
        self.owed[device] = spans

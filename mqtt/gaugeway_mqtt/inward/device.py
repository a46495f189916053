"""An instrument of another gateway."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping

from gaugeway import Device, Identity, Point, Quality, Reading, Reason, Status, Update, Value
from gaugeway.errors import NoReplyError, NotWritableError
from gaugeway.model.device import Written
from gaugeway.model.store import Store
from gaugeway.station.history.copies import Measured
from gaugeway_mqtt import times
from gaugeway_mqtt.outline import Outline

_GOOD = Quality.GOOD
_make = tuple.__new__  # a third of the time of calling Reading


def key_of(*names: str) -> str:
    """No key of our own has a colon, and no two lists of names give the same key."""
    return ":".join(re.sub(r"[^\w-]", lambda sign: f"~{ord(sign[0]):x}~", one) for one in names)


class SiteDevice(Device):
    """It holds what its site last sent, and asks nothing of it."""

    def __init__(self, group: str, node: str, name: str) -> None:
        super().__init__(key_of(group, node, name), name, "", Identity("", ""))
        self.outline: Outline | None = None
        self._group, self._node = group, node
        self._store = Store(self.readings)

    async def identify(self) -> Identity:
        if self.status is not Status.ONLINE:
            raise NoReplyError(self.problem or f"nothing has come for {self.key} yet")
        return self.identity

    async def read(
        self, keys: Iterable[str] | None = None, max_age: float = 0.0
    ) -> dict[str, Reading]:
        await self.identify()
        wanted = self.points if keys is None else [self.point(key).key for key in keys]
        return {key: self.readings[key] for key in wanted}

    def writable_point(self, key: str) -> Point:
        self.point(key)
        raise self._read_only()

    async def write(self, key: str, value: object) -> Written:
        raise self._read_only()

    async def call(
        self, key: str, arguments: Mapping[str, object] | None = None
    ) -> dict[str, Value]:
        raise self._read_only()

    def watch(self, keys: Iterable[str]) -> Callable[[], None]:
        return lambda: None

    def describe(self, outline: Outline) -> None:
        if outline == self.outline:
            return
        changes = self._store.reshape(self.points, outline.points)
        self.outline, self.points = outline, outline.points
        self.name, self.model = f"{outline.name} ({self._node})", outline.model
        self.identity = outline.identity
        self.place = outline.place._replace(site=f"{self._group}/{self._node}")
        self._publish(Update(changes, layout=True))

    def take(self, samples: Iterable[Measured]) -> None:
        """Live ones, in order."""
        is_news = self.status is not Status.ONLINE
        self.status, self.problem = Status.ONLINE, None
        for update in self._store.take(_readings(samples), is_news, {}):
            self._publish(update)

    def doubt(self) -> None:
        """A birth should follow soon, so this raises no alarm."""
        if self.status is Status.ONLINE and (void := self._store.void(self.points, Reason.WAITING)):
            self._publish(Update(void))

    def lose(self, problem: str, status: Status = Status.OFFLINE) -> None:
        reason = Reason.WRONG_MODEL if status is Status.WRONG_MODEL else Reason.NO_COMMUNICATION
        is_news, self.status, self.problem = status is not self.status, status, problem
        if (changes := self._store.void(self.points, reason)) or is_news:
            self._publish(Update(changes, status=is_news))

    def vanish(self) -> None:
        self.outline, self.points, self.status = None, {}, Status.CONNECTING
        self.readings.clear()
        self._publish(Update({}, layout=True, status=True))

    def _read_only(self) -> NotWritableError:
        return NotWritableError(f"{self.key} can only be read here; change it at its own gateway")


def _readings(samples: Iterable[Measured]) -> Iterator[tuple[str, Reading]]:
    last, moment = None, None
    for key, time, value, reason in samples:
        if time != last:
            last, moment = time, times.to_moment(time // times.MICROSECONDS)
        if value is None:
            yield key, _make(Reading, (None, moment, Quality.BAD, reason or Reason.NO_DATA))
        else:
            quality = Quality.UNCERTAIN if reason else _GOOD
            yield key, _make(Reading, (value, moment, quality, reason))

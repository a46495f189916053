"""An instrument as the frontends see it."""

import logging
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Set
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple, TypeAlias

from gaugeway.errors import NotWritableError, UnknownKeyError, offer, suggest
from gaugeway.model.command import Command
from gaugeway.model.point import Point, Rate
from gaugeway.model.reading import Floats, Reading, Reason, Value

_LOGGER = logging.getLogger(__name__)
RepeatListener: TypeAlias = Callable[[Set[str]], None]


class Status(StrEnum):
    CONNECTING = "connecting"
    ONLINE = "online"
    OFFLINE = "offline"
    WRONG_MODEL = "wrong_model"


@dataclass(frozen=True, slots=True)
class Identity:
    manufacturer: str
    model: str
    serial: str | None = None
    firmware: str | None = None
    hardware: str | None = None


class Place(NamedTuple):
    """Where an instrument is polled, and how often, as far as that is known."""

    line: str | None = None
    address: int | None = None
    interval: float = 1.0
    site: str | None = None
    """The other gateway that has this line."""


@dataclass(slots=True)
class Statistics:
    """Counts since the start, of one instrument or a whole line. Times are in seconds."""

    requests: int = 0
    timeouts: int = 0
    checksum_errors: int = 0
    foreign_frames: int = 0
    busy_time: float = 0.0
    cycle_time: float = 0.0
    """How long the last pass over the live points took. On a line, the longest such pass."""


@dataclass(frozen=True, slots=True)
class Update:
    """What changed in a device. The device itself is already up to date."""

    readings: Mapping[str, Reading]
    layout: bool = False
    """Points, commands or identity changed."""
    status: bool = False
    floats: Floats | None = field(default=None, compare=False, repr=False)
    """The same as `readings`, if those are all of this kind."""


@dataclass(frozen=True, slots=True)
class Written:
    """What an instrument holds after a write."""

    reading: Reading
    corrected: bool = False
    """The instrument took another value than the one sent."""
    side_effects: Mapping[str, Reading] = field(default_factory=dict)
    """Other settings that changed with it."""


class Device(ABC):
    """Until the instrument has answered, `points` and `commands` are all its model can have."""

    def __init__(self, key: str, name: str, model: str, identity: Identity) -> None:
        self.key = key
        self.name = name
        self.model = model
        self.identity = identity
        self.display: str | None = None
        """The key of a point that shows whatever number is written to it."""
        self.status = Status.CONNECTING
        self.problem: str | None = None
        """Why the status is not ONLINE."""
        self.points: Mapping[str, Point] = {}
        self.commands: Mapping[str, Command] = {}
        self.readings: dict[str, Reading] = {}
        self.statistics = Statistics()
        self.place = Place()
        self.repeat_listeners: list[RepeatListener] = []
        """Each is told the keys of the points that a poll has brought unchanged."""
        self._listeners: list[Callable[[Update], None]] = []

    @property
    def is_settled(self) -> bool:
        """Whether the first attempt to read the live points is over, one way or the other."""
        live = (key for key, point in self.points.items() if point.rate is Rate.LIVE)
        waiting = any(self.readings[key].reason is Reason.WAITING for key in live)
        return self.status is not Status.CONNECTING and not waiting

    @abstractmethod
    async def identify(self) -> Identity:
        """Make sure that the instrument answers, so that `points` and `commands` are its own."""

    @abstractmethod
    async def read(
        self, keys: Iterable[str] | None = None, max_age: float = 0.0
    ) -> dict[str, Reading]:
        """Return the points' readings, fetching those older than `max_age` seconds."""

    @abstractmethod
    async def write(self, key: str, value: object) -> Written:
        """Check the value, send it once, and read it back."""

    @abstractmethod
    async def call(
        self, key: str, arguments: Mapping[str, object] | None = None
    ) -> dict[str, Value]:
        """Run a command once and return its results."""

    async def commit(self) -> None:  # noqa: B027 (optional)
        """Make earlier writes last now, where that would otherwise follow a little later."""

    @abstractmethod
    def watch(self, keys: Iterable[str]) -> Callable[[], None]:
        """Keep on-demand points fresh until the returned function is called."""

    def subscribe(self, listener: Callable[[Update], None]) -> Callable[[], None]:
        """Tell `listener` of every change until the returned function is called."""
        self._listeners.append(listener)
        return lambda: self._listeners.remove(listener)

    def point(self, key: str) -> Point:
        if key not in self.points:
            raise UnknownKeyError(f"{self.key} has no point {key!r}; {suggest(key, self.points)}")
        return self.points[key]

    def writable_point(self, key: str) -> Point:
        point = self.points.get(key)
        if point and point.writer:
            return point
        everyday_first = sorted(self.points.values(), key=lambda one: not one.featured)
        hint = offer(key, {one.key: one.name for one in everyday_first if one.writer})
        if point:
            raise NotWritableError(f"{self.key}.{key} can only be read; {hint}")
        raise UnknownKeyError(f"{self.key} has no point {key!r}; {hint}")

    def command(self, key: str) -> Command:
        if key not in self.commands:
            hint = offer(key, {one.key: one.name for one in self.commands.values()})
            raise UnknownKeyError(f"{self.key} has no command {key!r}; {hint}")
        return self.commands[key]

    def _publish(self, update: Update) -> None:
        for listener in tuple(self._listeners):
            try:
                listener(update)
            except Exception:
                # One frontend's fault must not stop the polling, or the other frontend.
                _LOGGER.exception("%s: a listener failed", self.key)

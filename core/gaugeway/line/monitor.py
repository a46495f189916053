"""What has passed over a line: recent frames, and the oddities that the log is told of."""

import logging
import time
from collections import deque
from collections.abc import Callable
from typing import NamedTuple

from gaugeway.line.exchange import Exchange, NumberedExchange, Reception

_LOGGER = logging.getLogger(__name__)
SECOND_MASTER = (
    "carries frames that Gaugeway did not ask for, likely from a second master; a line can have "
    "only one, so disconnect the other"
)
_RECENT_FRAMES, _FEWEST_FRAMES, _FRAMES_IN_ALL = 100, 10, 10_000
_FOREIGN_FRAMES = 5
_FOREIGN_WINDOW = 60.0
# One flawed header may be left over from another connection.
_FLAWS_WORTH_A_WARNING = 2


class Frame(NamedTuple):
    time: float
    """Seconds since 1970."""
    sent: bool
    data: bytes
    exchange: Exchange
    payload: bytes | None = None
    """Of a valid reply."""

    @property
    def text(self) -> str:
        """Its bytes as people write them."""
        is_text = self.data.startswith(b":") and self.data.isascii()
        return self.data.decode().strip() if is_text else self.data.hex(" ").upper()

    def describe(self) -> str:
        if self.sent or self.payload is not None:
            return self.exchange.describe(self.payload)
        return "no valid reply" if self.data else "no reply"


class Monitor:
    def __init__(self, name: str) -> None:
        self.recent: deque[Frame] = deque(maxlen=_RECENT_FRAMES)
        self.tracer: Callable[[Frame], None] | None = None
        self._name = name
        self._foreign: deque[float] = deque(maxlen=_FOREIGN_FRAMES)
        self._flaws = 0
        self._told: set[str] = set()

    @property
    def second_master(self) -> bool:
        """Whether frames that nobody here asked for keep coming."""
        return (
            len(self._foreign) == _FOREIGN_FRAMES
            and time.monotonic() - self._foreign[0] < _FOREIGN_WINDOW
        )

    def share_room(self, lines: int) -> None:
        """A thousand lines' frames would take 60 MB."""
        room = min(max(_FRAMES_IN_ALL // lines, _FEWEST_FRAMES), _RECENT_FRAMES)
        self.recent = deque(self.recent, room)

    def record(self, frame: Frame) -> None:
        self.recent.append(frame)
        if self.tracer:
            self.tracer(frame)

    def warn_once(self, topic: str, message: str) -> None:
        if topic not in self._told:
            self._told.add(topic)
            _LOGGER.warning("%s", message)

    def note_header(self, reception: Reception) -> None:
        exchange = reception.exchange
        if reception.found and isinstance(exchange, NumberedExchange):
            flaws = exchange.describe_flaws(reception.frame)
            self._flaws += bool(flaws)
            if flaws and self._flaws == _FLAWS_WORTH_A_WARNING:
                _LOGGER.warning(
                    "%s bends the Modbus/TCP header (%s); its replies are taken wherever they "
                    "cannot be another request's, and nothing needs to be set",
                    self._name,
                    flaws,
                )

    def note_foreign_frame(self) -> None:
        known = self.second_master
        self._foreign.append(time.monotonic())
        if self.second_master and not known:
            _LOGGER.warning("%s %s", self._name, SECOND_MASTER)

"""What a format has to translate. A format does no I/O."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias

from gaugeway.config.settings import MqttSettings
from gaugeway_mqtt.broker import Message
from gaugeway_mqtt.outline import Outline
from gaugeway_mqtt.outward.commands import Order
from gaugeway_mqtt.outward.ledger import Ledger
from gaugeway_mqtt.outward.outbox import Entry
from gaugeway_mqtt.outward.pages import Page
from gaugeway_mqtt.sparkplug.notes import Wanted


class Rebirth(NamedTuple):
    pass


Request: TypeAlias = Order | Wanted | Rebirth


class Format(ABC):
    """Messages must be sent in the order in which they are made, so most are made lazily."""

    command_topic: str
    node_topic: str | None = None
    """For requests to the node itself, which change nothing and are always taken."""

    def __init__(self, settings: MqttSettings, ledger: Ledger) -> None:
        self.settings = settings
        self.ledger = ledger

    @abstractmethod
    def will(self) -> Message: ...

    @abstractmethod
    def begin(self, devices: Iterable[str], removed: Iterable[str]) -> Iterator[Message]:
        """The start of a round."""

    @abstractmethod
    def live(self, device: str, entries: Sequence[Entry]) -> Iterator[Message]: ...

    @abstractmethod
    def past(self, device: str, outline: Outline, page: Page, asked: bool) -> Iterator[Message]: ...

    @abstractmethod
    def understand(self, message: Message) -> Request | None:
        """It raises PayloadError."""

    def gathered(self) -> Iterable[Message]:
        """After each batch of live changes."""
        return ()

    def heartbeat(self, until: int) -> Iterable[Message]:
        return ()

    def answer(self, order: Order, outcome: dict[str, Any]) -> Iterable[Message]:
        return ()

    def farewell(self) -> Iterable[Message]:
        """Ahead of the will, when the gateway is stopped."""
        return ()

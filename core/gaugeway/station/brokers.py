"""How the connections to message brokers fare, for the other frontends to show."""

from collections import Counter
from dataclasses import dataclass, field
from enum import StrEnum


class Refusal(StrEnum):
    MALFORMED = "malformed"
    OVERSIZED = "oversized"
    TOO_MANY = "too_many"
    COMMAND = "command"


@dataclass
class BrokerState:
    """Counts are since the start."""

    key: str
    """`mqtt`, or `sites:` and the group."""
    url: str
    connected: bool = False
    problem: str | None = None
    sent: int = 0
    received: int = 0
    refused: Counter[Refusal] = field(default_factory=Counter)
    gaps: int = 0
    """How often messages were dropped here, or went missing on their way here."""
    backlog: float = 0.0
    """The most seconds of a device's history that are still to be sent, or to be fetched."""

    def __str__(self) -> str:
        return f"{self.key}: {self.problem or ('connected' if self.connected else 'connecting')}"

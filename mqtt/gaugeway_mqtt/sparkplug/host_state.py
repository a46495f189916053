"""The STATE message, by which a host application says whether it is there."""

import json
from typing import NamedTuple

from gaugeway_mqtt.broker import Message
from gaugeway_mqtt.sparkplug.payload import PayloadError, topic

_MOST_BYTES = 1000


class HostState(NamedTuple):
    online: bool
    timestamp: float

    @classmethod
    def parse(cls, payload: bytes) -> "HostState":
        try:
            data = json.loads(payload[:_MOST_BYTES])
        except (ValueError, RecursionError):
            data = None
        match data:
            case {"online": bool(online), "timestamp": int(timestamp) | float(timestamp)}:
                return cls(online, timestamp)
        raise PayloadError("it is no STATE of Sparkplug 3.0, with 'online' and 'timestamp'")

    def message(self, host_id: str) -> Message:
        return Message(state_topic(host_id), json.dumps(self._asdict()).encode(), True, 1)


def state_topic(host_id: str) -> str:
    return topic("STATE", host_id)

"""Whether the host that the data is meant for is there."""

import asyncio
import math
from contextlib import suppress

from gaugeway_mqtt.sparkplug.host_state import HostState, state_topic


class PrimaryHost:
    def __init__(self, host_id: str) -> None:
        self.topic = state_topic(host_id)
        self.absence = f"the primary host {host_id!r} is not online there"
        self._is_online = False
        self._timestamp = -math.inf
        self._changed = asyncio.Event()

    def forget(self) -> None:
        """For a new connection. A host whose clock was set back must not be shut out for good."""
        self._is_online, self._timestamp = False, -math.inf

    def hear(self, payload: bytes) -> None:
        """The will of an earlier connection can come after the birth of a later one."""
        state = HostState.parse(payload)
        if state.timestamp >= self._timestamp:
            self._is_online, self._timestamp = state
            self._changed.set()

    async def becomes(self, online: bool, seconds: float | None) -> bool:
        with suppress(TimeoutError):
            async with asyncio.timeout(seconds):
                while self._is_online is not online:
                    self._changed.clear()
                    await self._changed.wait()
        return self._is_online is online

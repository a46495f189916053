"""Modbus/TCP meters with 56 floats that change with each request, for a process of their own.

They answer from a pool of replies, so that a thousand of them leave the processor to the others.
"""

import asyncio
import gc
import random
import resource
import struct
import time
from contextlib import AsyncExitStack
from typing import Any

VALUES = 56
# Voltages, currents, powers, frequency and power factors: each a level, and its noise.
LEVELS = [(230, 0.3), (400, 0.5), (42, 2), (9500, 400), (1800, 300), (50, 0.02), (0.95, 0.01)]
KEYS = [f"value{number}" for number in range(VALUES)]
POINTS = [
    {"key": key, "address": 2 * at, "type": "float", "unit": "V"} for at, key in enumerate(KEYS)
]
_POOL = 5003
_REQUEST = struct.Struct(">4sHBBHH")


def lines_and_devices(urls: list[str]) -> tuple[dict[str, Any], dict[str, Any]]:
    lines = {f"m{number}": {"url": url} for number, url in enumerate(urls)}
    entry = {"model": "modbus", "address": 1, "points": POINTS}
    return lines, {key: entry | {"line": key} for key in lines}


def ports_of(urls: list[str]) -> list[str]:
    return [url.rpartition(":")[2] for url in urls]


def allow_many_sockets() -> None:
    """For this process and its children."""
    most = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (min(most, 65_536), most))


class _Meter(asyncio.Protocol):
    def __init__(self, farm: "Meters", polls: list[float], place: int) -> None:
        self._farm, self._polls, self._place = farm, polls, place
        self._is_new = True

    def connection_made(self, transport: Any) -> None:
        self._transport = transport

    def data_received(self, data: bytes) -> None:
        head, _, unit, function, start, count = _REQUEST.unpack(data.ljust(12, b"\0")[:12])
        if function != 3 or start + count > 2 * VALUES:
            reply = bytes([unit, function | 0x80, 2 if function == 3 else 1])
        else:
            if count == 2 * VALUES:
                self._polls.append(time.time())
                if self._is_new or not self._farm.is_still:
                    self._place, self._is_new = self._place + 1, False
                    self._farm.changes += 1
            registers = self._farm.pool[self._place % _POOL]
            reply = bytes([unit, 3, 2 * count]) + registers[2 * start : 2 * (start + count)]
        self._transport.write(head + len(reply).to_bytes(2) + reply)


class Meters:
    def __init__(self, stack: AsyncExitStack) -> None:
        allow_many_sockets()
        chance = random.Random(1)
        self.is_still = False
        self.changes = 0
        self._stack = stack
        self._polls: list[list[float]] = []
        self.pool = [b""]
        while len(self.pool) <= _POOL:
            values = [chance.gauss(*LEVELS[at % len(LEVELS)]) for at in range(VALUES)]
            new, last = struct.pack(f">{VALUES}f", *values), self.pool[-1]
            if all(new[at : at + 4] != last[at : at + 4] for at in range(0, 4 * VALUES, 4)):
                self.pool.append(new)
        del self.pool[0]

    async def start(self, count: int) -> list[str]:
        """Each has a port of its own, and answers at once."""
        urls = [await self._listen(37 * number) for number in range(count)]
        gc.freeze()
        return urls

    async def polls(self) -> list[list[float]]:
        """For each meter, when its block was read since `forget`."""
        return self._polls

    async def polled_at(self, times: int) -> float | None:
        """When the last of them had been read so often."""
        if any(len(own) < times for own in self._polls):
            return None
        return max(own[times - 1] for own in self._polls)

    async def stand_still(self, is_still: bool) -> int:
        """Return how many blocks of new values have been read so far."""
        self.is_still = is_still
        return self.changes

    async def forget(self) -> None:
        for own in self._polls:
            own.clear()

    async def _listen(self, offset: int) -> str:
        polls: list[float] = []
        self._polls.append(polls)
        server = await asyncio.get_running_loop().create_server(
            lambda: _Meter(self, polls, offset), "127.0.0.1", 0
        )
        self._stack.callback(server.close)
        return f"tcp://127.0.0.1:{server.sockets[0].getsockname()[1]}"

"""One master's connection to a simulated bus: it cuts bytes into frames, and times the replies."""

import asyncio
import time
from collections.abc import Callable

from gaugeway.simulation.bus import Bus
from gaugeway.simulation.faults import Fault
from gaugeway.simulation.habits import Habit

_END_OF_FRAME = 0.001
_TIMERS_LATENESS = 0.0015  # which a paced line must not add to each reply
_MBAP_SIZE = 6
_NOISE_INTERVAL = 0.002
_SEVEN_BITS = bytes(byte & 0x7F for byte in range(256))


class Tap:
    def __init__(
        self,
        bus: Bus,
        send: Callable[[bytes], None],
        modbus_tcp: bool = False,
        baudrate: Callable[[], int | None] = lambda: None,
        hang_up: Callable[[], None] = lambda: None,
    ) -> None:
        self._bus = bus
        self._send = send
        self._modbus_tcp = modbus_tcp
        self._baudrate = baudrate
        self._hang_up = hang_up
        self._loop = asyncio.get_running_loop()
        self._connected_at = self._loop.time()
        self._stays_deaf = False
        self._replies = 0
        self._buffer = b""
        self._silence: asyncio.TimerHandle | None = None
        self._held_back: list[bytes] = []
        self._free_at = 0.0
        self._noisy = False
        self._closed = False

    def reconnect(self) -> None:
        self._connected_at = self._loop.time()

    def close(self) -> None:
        """Replies that are under way still come, as they would on a wire."""
        self._closed = True
        if self._silence:
            self._silence.cancel()

    def receive(self, data: bytes) -> None:
        now, habits = self._loop.time(), self._bus.habits
        if habits:
            age = now - self._connected_at
            self._stays_deaf |= age < (habits.value(Habit.STAYS_DEAF) or 0)
            if self._stays_deaf or age < (habits.value(Habit.DEAF_START) or 0) or self._is_spent:
                return
            data = data.translate(_SEVEN_BITS) if habits.value(Habit.SEVEN_BITS) else data
        self._buffer += data
        if self._modbus_tcp:
            while len(self._buffer) >= (size := _MBAP_SIZE + int.from_bytes(self._buffer[4:6])):
                self._take(size, now)
            return
        if self._bus.faults.rates.get(Fault.ECHO):
            self._send(data)
        if self._silence:
            self._silence.cancel()
        self._silence = self._loop.call_later(_END_OF_FRAME, self._take, len(self._buffer), now)

    @property
    def _is_spent(self) -> bool:
        return 0 < (self._bus.habits.value(Habit.CLOSES) or 0) <= self._replies

    def _take(self, size: int, arrived: float) -> None:
        bus, faults = self._bus, self._bus.faults
        request, self._buffer = self._buffer[:size], self._buffer[size:]
        if bus.listener:
            bus.listener(request)
        if self._modbus_tcp:
            answer = bus.answer_tcp(request)
        else:
            answer = bus.answer(request, self._baudrate())
        # A late reply comes at the worst moment: just when the next request is waiting for its own.
        self._deliver(self._held_back, arrived)
        self._held_back = []
        if faults.strikes(Fault.NOISE):
            if not self._noisy:
                self._make_noise()
        elif answer:
            reply = bus.habits.bend(request, answer.reply) if self._modbus_tcp else answer.reply
            pieces = faults.distort(reply, answer.simulator, not self._modbus_tcp)
            if faults.strikes(Fault.LATE):
                self._held_back = pieces
            else:
                self._deliver(pieces, arrived + answer.delay)
                self._replies += 1
                if self._is_spent:
                    self._loop.call_at(self._free_at + 1e-6, self._hang_up)

    def _deliver(self, pieces: list[bytes], first_at: float) -> None:
        for index, piece in enumerate(pieces):
            gap = self._bus.faults.piece_gap if index else 1e-6  # timers of one time have no order
            self._free_at = max(first_at, self._free_at + gap)
            lead = _TIMERS_LATENESS if self._bus.pace else 0.0
            self._loop.call_at(self._free_at - lead, self._send_at, self._free_at, piece)

    def _send_at(self, when: float, piece: bytes) -> None:
        if (early := when - self._loop.time()) > 0:
            time.sleep(early)
        self._send(piece)

    def _make_noise(self) -> None:
        faults = self._bus.faults
        self._send(faults.chance.randbytes(40))
        self._noisy = not self._closed and faults.strikes(Fault.NOISE)
        if self._noisy:
            self._loop.call_later(_NOISE_INTERVAL, self._make_noise)

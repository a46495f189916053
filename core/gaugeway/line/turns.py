"""Who may use the line next."""

import asyncio
from collections import deque
from contextlib import suppress


class Turns:
    """A lock that serves urgent waiters first, and each class in order of arrival."""

    def __init__(self) -> None:
        self._taken = False
        self._urgent: deque[asyncio.Future[None]] = deque()
        self._ordinary: deque[asyncio.Future[None]] = deque()

    async def acquire(self, urgent: bool) -> None:
        if not self._taken:
            self._taken = True
            return
        waiter = asyncio.get_running_loop().create_future()
        (self._urgent if urgent else self._ordinary).append(waiter)
        try:
            await waiter
        except asyncio.CancelledError:
            if not waiter.cancelled():  # the turn came in the same moment
                self.release()
            raise

    def release(self) -> None:
        while queue := self._urgent or self._ordinary:
            waiter = queue.popleft()
            if not waiter.done():
                waiter.set_result(None)
                return
        self._taken = False


class Seat:
    """One instrument's turns. A turn can be interrupted, so that waiting holds up nobody else."""

    def __init__(self, turns: Turns) -> None:
        self._turns = turns
        self._holder: asyncio.Task[object] | None = None
        self._urgent = False
        self._awake = asyncio.Event()
        self._awake.set()
        self._woken = asyncio.Event()

    def turn(self, urgent: bool) -> "_Turn":
        return _Turn(self, urgent)

    async def step_aside(self, seconds: float) -> None:
        """Leave the line to all, this instrument's other callers too."""
        urgent = self._urgent
        self._give_up()
        await asyncio.sleep(seconds)
        await self._take(urgent)

    async def rest(self, seconds: float, until_woken: bool = False) -> None:
        """Leave the line to the other instruments. This one's other callers go on waiting."""
        self._awake.clear()
        self._woken.clear()
        held = self._give_up()
        try:
            with suppress(TimeoutError):
                async with asyncio.timeout(seconds):
                    await (self._woken if until_woken else asyncio.Event()).wait()
            if held:
                await self._turns.acquire(self._urgent)
                self._holder = asyncio.current_task()
        finally:
            self._awake.set()

    def wake(self) -> None:
        self._woken.set()

    async def _take(self, urgent: bool) -> None:
        await self._turns.acquire(urgent)
        while not self._awake.is_set():
            self._turns.release()
            await self._awake.wait()
            await self._turns.acquire(urgent)
        self._holder, self._urgent = asyncio.current_task(), urgent

    def _give_up(self) -> bool:
        if self._holder is not asyncio.current_task():
            return False
        self._holder = None
        self._turns.release()
        return True


class _Turn:
    """A class, since a generator costs several times as much."""

    def __init__(self, seat: Seat, urgent: bool) -> None:
        self._seat = seat
        self._urgent = urgent

    async def __aenter__(self) -> None:
        await self._seat._take(self._urgent)

    async def __aexit__(self, *_: object) -> None:
        self._seat._give_up()

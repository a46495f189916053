"""The ports that a simulated bus can stand behind."""

import asyncio
import os
import sys
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from pathlib import Path

from gaugeway.errors import LineError, UsageError
from gaugeway.line.settings import Medium
from gaugeway.simulation.bus import Bus
from gaugeway.simulation.faults import Fault
from gaugeway.simulation.habits import Habit
from gaugeway.simulation.tap import Tap
from gaugeway.sockets import read_in_small_pieces

HAS_PTYS = hasattr(os, "openpty")
_TIOCGEXCL = 0x80045440


@asynccontextmanager
async def serve_pty(bus: Bus, link: Path | None = None) -> AsyncIterator[str]:
    """Yield the path of a pseudo-terminal: `link`, if given, which outlasts it as a name."""
    if not HAS_PTYS:
        raise LineError("this system has no pseudo-terminals; use a TCP port")
    import termios
    import tty

    if link and link.exists() and not link.is_symlink():
        raise UsageError(f"{link} exists and is no link; choose another path")
    try:
        # The far end stays open here too, or this one would hang up between two masters.
        near, far = os.openpty()
    except OSError as error:
        raise LineError(f"no pseudo-terminal to be had ({error}); use a TCP port") from error
    speeds = {
        value: int(name[1:])
        for name, value in vars(termios).items()
        if name[0] == "B" and name[1:].isdigit()
    }

    def send(data: bytes) -> None:
        if is_there:
            with suppress(BlockingIOError):  # nobody is reading, and a wire keeps nothing
                os.write(near, data)

    def receive() -> None:
        if bus.habits.value(Habit.DEAF_START) and _was_opened(far):
            tap.reconnect()
        with suppress(BlockingIOError):
            tap.receive(os.read(near, 4096))

    tap = Tap(bus, send, baudrate=lambda: speeds.get(termios.tcgetattr(far)[5]))
    loop, is_there = asyncio.get_running_loop(), True
    unlocking = asyncio.create_task(_unlock_after_the_dead(far))
    try:
        tty.setraw(far)
        os.set_blocking(near, False)
        loop.add_reader(near, receive)
        if link:
            _point(link, os.ttyname(far))
        yield str(link or os.ttyname(far))
    finally:
        is_there = False
        unlocking.cancel()
        tap.close()
        loop.remove_reader(near)
        os.close(near)
        os.close(far)
        if link and link.is_symlink():
            link.unlink()


def _was_opened(terminal: int) -> bool:
    """Since the last call. Whoever opens a port clears a flag that means nothing to a pty."""
    import termios

    flags, *others = termios.tcgetattr(terminal)
    termios.tcsetattr(terminal, termios.TCSANOW, [flags | termios.IGNBRK, *others])
    return not flags & termios.IGNBRK


async def _unlock_after_the_dead(terminal: int) -> None:
    """A real port stops being exclusive when its killed master's files close. This stays open."""
    import fcntl
    import termios

    while sys.platform == "linux":
        await asyncio.sleep(1)
        with suppress(OSError):  # as while a master holds the lock
            if any(fcntl.ioctl(terminal, _TIOCGEXCL, bytes(4))):
                fcntl.flock(terminal, fcntl.LOCK_EX | fcntl.LOCK_NB)
                fcntl.ioctl(terminal, termios.TIOCNXCL)
                fcntl.flock(terminal, fcntl.LOCK_UN)


def _point(link: Path, target: str) -> None:
    try:
        link.unlink(missing_ok=True)
        link.symlink_to(target)
    except OSError as error:
        raise UsageError(f"cannot make the link {link}: {error.strerror}") from error


class _Master(asyncio.Protocol):
    def __init__(self, bus: Bus, medium: Medium, connections: set[asyncio.Transport]) -> None:
        self._connections = connections
        self._transport: asyncio.Transport
        self._bus = bus
        self._over_tcp = medium is Medium.MODBUS_TCP
        self._deaf = False
        self._tap = Tap(bus, self._send, self._over_tcp, hang_up=lambda: self._transport.close())

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = transport  # type: ignore[assignment]
        read_in_small_pieces(transport)
        if self._connections and self._bus.habits.value(Habit.ONE_CONNECTION):
            self._transport.close()
        else:
            self._connections.add(self._transport)

    def data_received(self, data: bytes) -> None:
        self._deaf = self._deaf or self._bus.faults.strikes(Fault.HALF_OPEN)
        if self._bus.faults.strikes(Fault.HANG_UP):
            self._transport.abort()
        elif not self._deaf:
            self._tap.receive(data)

    def connection_lost(self, exc: Exception | None) -> None:
        self._tap.close()
        self._connections.discard(self._transport)

    def _send(self, data: bytes) -> None:
        """A serial server passes on what its line brings to whoever is connected by then."""
        heirs = () if self._over_tcp else self._connections
        if transport := next((t for t in (self._transport, *heirs) if not t.is_closing()), None):
            transport.write(data)


@asynccontextmanager
async def serve_socket(bus: Bus, medium: Medium, port: int = 0) -> AsyncIterator[str]:
    """Yield the URL of a serial server or Modbus/TCP gateway on loopback."""
    connections: set[asyncio.Transport] = set()
    try:
        server = await asyncio.get_running_loop().create_server(
            lambda: _Master(bus, medium, connections), "127.0.0.1", port
        )
    except (OSError, OverflowError) as error:
        raise LineError(f"cannot listen on port {port} ({error}); choose another") from error
    try:
        yield f"{medium}://127.0.0.1:{server.sockets[0].getsockname()[1]}"
    finally:
        server.close()
        for connection in tuple(connections):
            connection.abort()
        await server.wait_closed()

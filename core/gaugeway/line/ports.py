"""Opening serial ports and sockets, with errors that a user can act on."""

import asyncio
import contextlib
import errno
import os
import socket
import struct
from collections.abc import Awaitable, Callable
from typing import TypeAlias

from gaugeway.errors import LineError, PortBusyError, PortMissingError
from gaugeway.line import tty
from gaugeway.line.settings import LineSettings, Medium
from gaugeway.sockets import read_in_small_pieces

SerialOpener: TypeAlias = Callable[[LineSettings, asyncio.Protocol], Awaitable[asyncio.Transport]]
"""Opens a local port exclusively for a protocol. It raises OSError if it cannot."""

_CONNECT_TIMEOUT = 3.0
_RESET_ON_CLOSE = struct.pack("hh" if os.name == "nt" else "ii", 1, 0)


async def open_port(
    settings: LineSettings, protocol: asyncio.Protocol, open_serial: SerialOpener
) -> asyncio.Transport:
    if settings.medium is not Medium.SERIAL:
        return await _open_socket(settings, protocol)
    try:
        transport = await open_serial(settings, protocol)
        await _tune(transport, settings)
    except Exception as error:  # serial libraries also raise ValueError and termios.error
        raise _explain(settings, error) from error
    return transport


def close_port(transport: asyncio.Transport) -> None:
    """Drop all that is not yet delivered. The protocol is told when the port is free."""
    tty.release(_descriptor(transport))
    transport.abort()


async def open_with_pyserial(
    settings: LineSettings, protocol: asyncio.Protocol
) -> asyncio.Transport:
    """The default opener. Its import is local because Home Assistant brings another."""
    from gaugeway.line.pyserial_port import open_transport

    return await open_transport(settings, protocol)


async def _tune(transport: asyncio.Transport, settings: LineSettings) -> None:
    loop = asyncio.get_running_loop()
    tuning = loop.run_in_executor(None, tty.tune, _descriptor(transport), settings)
    try:
        await asyncio.shield(tuning)
    except BaseException:
        # Not before the thread is done with the descriptor, whose number is soon another file's.
        await asyncio.gather(tuning, return_exceptions=True)
        close_port(transport)
        raise


def _descriptor(transport: asyncio.Transport) -> int | None:
    """Of a local POSIX port. Both serial libraries give their port under this name."""
    with contextlib.suppress(AttributeError, OSError):
        descriptor = transport.get_extra_info("serial").fileno()
        if os.name == "posix" and os.isatty(descriptor):
            return int(descriptor)
    return None


def _explain(settings: LineSettings, error: Exception) -> LineError:
    url = settings.url
    code = getattr(error, "errno", None)
    if isinstance(error, tty.NoRs485Error):
        return LineError(
            f"{url} has no RS-485 mode in the kernel; remove 'rs485', which is for a UART on "
            "a Linux board: a USB adapter turns the line round by itself"
        )
    # On Windows pyserial keeps only the text of the cause, and "access denied" means busy.
    if code in (errno.ENOENT, errno.ENODEV, errno.ENXIO) or "FileNotFoundError" in str(error):
        return PortMissingError(f"the port {url} does not exist; plug the adapter in, or fix url")
    if code in (errno.EBUSY, errno.EAGAIN) or "PermissionError" in str(error):
        return PortBusyError(f"the port {url} is in use by another program; stop that one first")
    if code == errno.EACCES:
        return LineError(
            f"no permission to open {url}; add this user to the port's group (dialout)"
        )
    return LineError(f"cannot open {url} as a serial port at {settings.serial}: {error}")


async def _open_socket(settings: LineSettings, protocol: asyncio.Protocol) -> asyncio.Transport:
    loop = asyncio.get_running_loop()
    try:
        async with asyncio.timeout(max(_CONNECT_TIMEOUT, settings.timeout)):
            transport, _ = await loop.create_connection(lambda: protocol, *settings.host_and_port)
    except (OSError, UnicodeError) as error:
        code = getattr(error, "errno", None) or 0
        cause = os.strerror(code) if code > 0 else str(error) or "no answer"
        raise LineError(
            f"cannot connect to {settings.url} ({cause}); check host, port and network"
        ) from error
    read_in_small_pieces(transport)
    # Without this the kernel would go on delivering a write that we have given up on.
    with contextlib.suppress(OSError):
        transport.get_extra_info("socket").setsockopt(
            socket.SOL_SOCKET, socket.SO_LINGER, _RESET_ON_CLOSE
        )
    return transport

"""Modbus requests to one instrument."""

import random
import struct
from collections.abc import Sequence
from functools import cache, lru_cache

from gaugeway.errors import BusyError, NoReplyError, OutcomeUnknownError, RefusedError
from gaugeway.line.exchange import Exchange
from gaugeway.line.link import TRIES, Link
from gaugeway.line.settings import Medium
from gaugeway.modbus import framing as frames
from gaugeway.modbus.framing import Framing, Message
from gaugeway.modbus.pdu import (
    EXCEPTION_FLAG,
    REPORT_ID,
    WRITE_COIL,
    WRITE_COILS,
    WRITE_REGISTER,
    WRITE_REGISTERS,
    ExceptionCode,
    Shape,
    Span,
    describe,
    describe_exception,
)

# Some devices say that they are busy whenever they are asked too soon.
_PAUSES_WHEN_BUSY = (0.12, 0.3)
_BIT = (b"\x00\x00", b"\x00\x01")


class ModbusClient:
    """On a Modbus/TCP line the framing is TCP, whatever the instrument behind it speaks."""

    def __init__(self, link: Link, framing: Framing = Framing.RTU) -> None:
        self.link = link
        self.framing = Framing.TCP if link.line.settings.medium is Medium.MODBUS_TCP else framing
        # Not from 1, which a reply to the last process may still carry.
        self._transaction = random.randrange(0xFFFF)
        self.last_served: Span | None = None

    def exchange(self, pdu: bytes, *shapes: Shape) -> Exchange:
        """Frame a request whose reply has one of the `shapes`, or is the function's exception."""
        number = 0
        if self.framing is Framing.TCP:
            number = self._transaction = self._transaction % 0xFFFF + 1
        message = Message(self.link.address, pdu, number)
        return frames.exchange(self.framing, message, (*shapes, _refusal(pdu[0])))

    def report_id_exchange(self) -> Exchange:
        return self.exchange(bytes([REPORT_ID]), Shape(bytes([REPORT_ID])))

    def read_exchange(self, span: Span) -> Exchange:
        return self.exchange(*_read_request(span))

    async def ask(self, pdu: bytes, *shapes: Shape, tries: int = TRIES) -> bytes:
        """Return the reply PDU to a request that is harmless to repeat."""
        reply = await self.link.ask(self.exchange(pdu, *shapes), tries)
        for pause in _PAUSES_WHEN_BUSY:
            if _exception(reply) != ExceptionCode.BUSY:
                break
            await self.link.seat.rest(pause)
            reply = await self.link.ask(self.exchange(pdu, *shapes), tries)
        return self._accept(pdu, reply)

    async def order(self, pdu: bytes, *shapes: Shape) -> bytes:
        """Send a request that changes something, once, and return the reply PDU."""
        reply = await self.link.order(self.exchange(pdu, *shapes))
        code, address = _exception(reply), self.link.address
        if code == ExceptionCode.GATEWAY_PATH_UNAVAILABLE:
            raise NoReplyError(
                f"the gateway has no path to address {address}: {describe_exception(code)}; "
                "check its settings"
            )
        if code in (ExceptionCode.GATEWAY_TARGET_SILENT, ExceptionCode.ACKNOWLEDGE):
            raise OutcomeUnknownError(
                f"outcome unknown: address {address} gave {describe_exception(reply[1])}; "
                "look at the instrument before you repeat it"
            )
        return self._accept(pdu, reply)

    async def read(self, span: Span, tries: int = TRIES) -> bytes:
        """Return two bytes for each register. A coil counts as a register that holds 0 or 1."""
        data = (await self.ask(*_read_request(span), tries=tries))[2:]
        self.last_served = span
        if span.table.holds_bits:
            bits = int.from_bytes(data, "little")
            return b"".join(_BIT[bits >> index & 1] for index in range(span.length))
        return data

    async def report_id(self) -> bytes:
        return (await self.ask(bytes([REPORT_ID]), Shape(bytes([REPORT_ID]))))[2:]

    async def write_registers(self, start: int, data: bytes, also: Sequence[Shape] = ()) -> None:
        """Function 10h. `also` are replies that count beside the standard one."""
        head = struct.pack(">BHH", WRITE_REGISTERS, start, len(data) // 2)
        await self.order(head + bytes([len(data)]) + data, Shape(head, 5), *also)

    async def write_register(self, address: int, data: bytes, also: Sequence[Shape] = ()) -> None:
        """Function 06."""
        pdu = struct.pack(">BH", WRITE_REGISTER, address) + data
        await self.order(pdu, Shape(pdu, 5), *also)

    async def write_coil(self, address: int, on: bool) -> None:
        pdu = struct.pack(">BHH", WRITE_COIL, address, 0xFF00 if on else 0)
        await self.order(pdu, Shape(pdu, 5))

    async def write_coils(self, start: int, states: Sequence[bool]) -> None:
        """Function 0Fh."""
        head = struct.pack(">BHH", WRITE_COILS, start, len(states))
        data = sum(on << at for at, on in enumerate(states)).to_bytes(
            -(-len(states) // 8), "little"
        )
        await self.order(head + bytes([len(data)]) + data, Shape(head, 5))

    def _accept(self, pdu: bytes, reply: bytes) -> bytes:
        code = _exception(reply)
        if code is None:
            return reply
        if code == ExceptionCode.BUSY:
            raise BusyError(f"address {self.link.address} is busy; try again shortly", code)
        raise RefusedError(
            f"address {self.link.address} refused '{describe(pdu)}' with "
            f"{describe_exception(code)}; the function may be locked, or missing in this version",
            code,
        )


def _exception(reply: bytes) -> int | None:
    return reply[1] if reply[0] & EXCEPTION_FLAG else None


@cache
def _refusal(function: int) -> Shape:
    return Shape(bytes([function | EXCEPTION_FLAG]), 2)


@lru_cache(4096)
def _read_request(span: Span) -> tuple[bytes, Shape]:
    size = span.table.data_size(span.length)
    request = struct.pack(">BHH", span.table, span.start, span.length)
    return request, Shape(bytes([span.table, size]), 2 + size)

"""A device of which only the listed points are known."""

from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from functools import partial

from gaugeway import Fetch, Identity, Link, Options, Rate, Value, ValueType
from gaugeway.errors import BusyError, DeviceError, NoReplyError, OutOfRangeError, RefusedError
from gaugeway.line.link import TRIES
from gaugeway.modbus import Framing, ModbusDriver, Span, Table
from gaugeway_instruments.modbus.encoding import LARGEST_EXPONENT
from gaugeway_instruments.modbus.entry import Entry
from gaugeway_instruments.modbus.reads import overlap, runs
from gaugeway_instruments.modbus.table import table_for

IDENTITY = Identity("Generic", "Modbus device")
_PROBES_AT_FIRST, _PROBES_AFTER_SILENCE = 4, 2


class ListedDriver(ModbusDriver):
    def __init__(self, link: Link, options: Options) -> None:
        super().__init__(link, options, Framing(options["framing"]))
        self.most_registers = options["max_registers"]
        self._table = table = table_for(options)
        self.fields, self.points = table.fields, table.points
        self._entries, self._marker = table.entries, table.marker
        self._probes = deque(table.probes)
        """The one that was last answered comes first."""
        self._use_marker(True)
        self._echo_shown_on: int | None = None

    async def identify(self) -> Identity:
        if not self._probes:  # all its points are only written
            await self._show_echo()
            return IDENTITY
        if len(self._probes) == 1 or not self.link.answers:
            await self._probe(TRIES)
            return IDENTITY
        try:
            await self._probe(TRIES - 1)
        except NoReplyError:
            if not await self._probe_others(self._probes[-1], _PROBES_AT_FIRST - 1):
                raise
        return IDENTITY

    def plan(self, keys: frozenset[str]) -> Sequence[Fetch]:
        # Reading can have side effects, so a point that nobody asked for is a gap like any other.
        wanted = (span for key in keys for span in self._table.reads.get(key, ()))
        self.segments = runs(wanted, self.options["max_gap"])
        return super().plan(keys)

    def expected(self, key: str, value: Value) -> Value:
        entry = self._entries[key]
        if entry.exponent or entry.point.type is ValueType.BOOLEAN:
            return value  # it is sent exactly, or not at all
        held = super().expected(key, value)
        try:
            return self.points[key].check(held)
        except OutOfRangeError as error:
            raise OutOfRangeError(f"{value} would be rounded to {held}, and {error}") from None

    async def write(self, key: str, value: Value) -> None:
        entry = self._entries[key]
        span, data = entry.own.span, await self._encode(entry, value)
        if not self._probes:
            await self._show_echo()
        self.stale |= {
            other.point.key
            for other in self.fields.values()
            if overlap(other.span, span) and other.point.rate in (Rate.LIVE, Rate.SETTING)
        }
        function = entry.write_function or self.options["write_function"]
        if function == "0fh":
            await self.modbus.write_coils(span.start, [any(data)])
        elif span.table is Table.COIL:
            await self.modbus.write_coil(span.start, any(data))
        elif function == "06" and span.length == 1:
            await self.modbus.write_register(span.start, data)
        else:
            await self.modbus.write_registers(span.start, data)
        if entry.delay:
            await self.link.seat.step_aside(entry.delay)

    def why_ignored(self, key: str) -> str:
        return "the device may limit, round or clear the value, or the register may be locked"

    async def _show_echo(self) -> None:
        """The reply to 05 or 06 equals an adapter's echo, so the line must know if it has one.

        Any other request shows that, whether it is served, refused or ignored.
        """
        line = self.link.line
        if line.may_echo and self._echo_shown_on != line.openings:
            with suppress(NoReplyError):
                await self.link.ask(self.modbus.report_id_exchange(), tries=1)
            self._echo_shown_on = line.openings

    async def _encode(self, entry: Entry, value: Value) -> bytes:
        exponent = (
            entry.exponent_in(await self.modbus.read(entry.exponent)) if entry.exponent else 0
        )
        codec = entry.own.codec(self.options["word_order"], exponent)
        if abs(exponent) > LARGEST_EXPONENT:
            raise DeviceError(f"{entry.point.key} was not written: its scale register is invalid")
        data = codec.encode(value, await self.modbus.read(entry.own.span) if codec.shared else b"")
        if entry.exponent and (held := codec.decode(data)) != value:
            raise OutOfRangeError(
                f"{entry.point.key} cannot hold {value} at its present scale of 1e{exponent}; the "
                f"nearest is {held}"
            )
        return data

    async def _read_span(self, span: Span, tries: int = TRIES) -> bytes:
        try:
            data = await super()._read_span(span, tries)
        except RefusedError as error:
            if span == self._marker and not isinstance(error, BusyError):
                self._use_marker(False)  # all refusals of a function look alike
            raise
        if self._marker and not self.link.marker and span.covers(self._marker):
            self._use_marker(True)
        return data

    async def _answers_otherwise(self, silent: Span) -> bool:
        if self.link.answers:
            return True
        self._use_marker(False)
        return await self._probe_others(silent, _PROBES_AFTER_SILENCE)

    async def _probe(self, tries: int) -> None:
        """A refusal too proves that something answers. Silence may be this one register's."""
        try:
            with suppress(RefusedError):
                await self._read_span(self._probes[0], tries)
        except NoReplyError:
            self._use_marker(False)
            self._probes.rotate(-1)
            raise

    async def _probe_others(self, silent: Span, most: int) -> bool:
        for _ in range(len(self._probes)):
            if self._probes[0].covers(silent):
                self._probes.rotate(-1)
            elif most:
                most -= 1
                with suppress(NoReplyError):
                    await self._probe(tries=1)
                    return True
        return False

    def _use_marker(self, usable: bool) -> None:
        marker = self._marker if usable else None
        self.link.marker = partial(self.modbus.read_exchange, marker) if marker else None

"""A connection that carries one transaction at a time."""

import asyncio
import time
from dataclasses import replace
from math import inf
from typing import Protocol

from gaugeway.errors import NoReplyError
from gaugeway.line.connection import Connection
from gaugeway.line.exchange import Exchange, Reception
from gaugeway.line.monitor import Frame
from gaugeway.line.ports import SerialOpener, open_with_pyserial
from gaugeway.line.settings import LineSettings, SerialFormat
from gaugeway.line.turns import Turns
from gaugeway.model.device import Statistics

# USB adapters and serial servers hand a frame over in pieces up to some 40 ms apart.
_PIECE_GAP = 0.06
# A timer ends up to a millisecond late. So the end of a fast line's gap is waited for in turns of
# the event loop.
_SHORT_SILENCE, _TIMERS_STEP = 0.002, 0.001
# A timeout is counted down in steps, so that a stall of the gateway itself uses up only one.
# Else it could pass before the request has even left, and the next would follow with no gap.
_TIMEOUT_STEPS = 4
_STRAY_LIMIT = 600
_SHORTEST_FRAME = 4
# One lost reply, or a few dead instruments in a row, must not pass for a dead connection.
_SILENCES_BEFORE_RECONNECT = 2
_TIMEOUTS_BEFORE_RECONNECT = 2.5


class Member(Protocol):
    """An instrument, as its line knows it."""

    address: int
    statistics: Statistics

    @property
    def answers(self) -> bool: ...

    def overhear(self, data: bytes) -> bool:
        """Take bytes that were no transaction's reply. Return whether they end a late one."""


class Witness(Protocol):
    """Is told of a transaction even if its caller has been cancelled."""

    def sending(self, now: float) -> None: ...

    def ended(self, reception: Reception, now: float) -> None: ...


class _Transaction:
    """Lives on when its caller is cancelled, so that the next request waits for its reply."""

    def __init__(
        self, reception: Reception, statistics: Statistics, allowed: float, witness: Witness | None
    ) -> None:
        self.witness = witness
        self.reception = reception
        self.statistics = statistics
        self.started = time.monotonic()
        self.deadline = self.started + allowed
        self.done = asyncio.Event()
        self.timer: asyncio.TimerHandle


class Line(Connection):
    """Use it through a `Link`, which takes turns with the other instruments."""

    def __init__(
        self, key: str, settings: LineSettings, open_serial: SerialOpener = open_with_pyserial
    ) -> None:
        super().__init__(key, settings, open_serial)
        self.statistics = Statistics()
        self.turns = Turns()
        self.links: list[Member] = []
        self.heard_at = -inf
        self._transaction: _Transaction | None = None
        self._echoes = True  # until seen otherwise: an echo must never pass for a reply
        self._stray = b""
        self._reply_owed = False
        self._silences = 0

    @property
    def may_echo(self) -> bool:
        return self._echoes

    def with_format(self, serial: SerialFormat) -> "Line":
        """The same port as another line. Only one of the two can be open."""
        return Line(self.key, replace(self.settings, serial=serial), self._open_serial)

    async def finish_transaction(self) -> None:
        """Wait out the one that a cancelled caller has left."""
        if self._transaction:
            await self._transaction.done.wait()

    async def transact(
        self, exchange: Exchange, statistics: Statistics, witness: Witness | None
    ) -> Reception:
        """Send the request once, and return what came back. It raises only if nothing was sent.

        Without a `witness` it probes an address that may be empty, where silence is no fault.
        """
        await self.finish_transaction()
        await self._wait_for_silence(statistics)
        self.require_open()
        size = len(exchange.request) + exchange.reply_size
        allowed = size * self.settings.character_time + self.settings.timeout
        reception = Reception(exchange, self._echoes, self._stray, self.far_end.excuses_number)
        self._transaction = transaction = _Transaction(reception, statistics, allowed, witness)
        self._count_down(transaction, allowed / _TIMEOUT_STEPS, _TIMEOUT_STEPS)
        if witness:
            witness.sending(transaction.started)
        self.monitor.record(Frame(time.time(), True, exchange.request, exchange))
        self._write(exchange.request)
        await transaction.done.wait()
        if reception.found is None and (
            reception.holds_misnumbered_reply or (witness and self._seems_dead())
        ):
            await self.reset_socket()
        return reception

    def note_pause(self, statistics: Statistics, seconds: float) -> None:
        """Count time in which the line was held silent for an instrument."""
        self.statistics.busy_time += seconds
        statistics.busy_time += seconds

    def _count_down(self, transaction: _Transaction, step: float, steps_left: int) -> None:
        if steps_left:
            transaction.timer = asyncio.get_running_loop().call_later(
                step, self._count_down, transaction, step, steps_left - 1
            )
        else:
            self._finish()

    def _seems_dead(self) -> bool:
        now = time.monotonic()
        return (
            self._silences >= _SILENCES_BEFORE_RECONNECT
            and now - self.heard_at > _TIMEOUTS_BEFORE_RECONNECT * self.settings.timeout
            and not self.far_end.deserves_patience(now - self.settings.connect_pause)
        )

    async def _wait_for_silence(self, statistics: Statistics) -> None:
        settings = self.settings
        if (early := self.far_end.connected_at + settings.connect_pause - time.monotonic()) > 0:
            await asyncio.sleep(early)
        silence = max(settings.gap, settings.pause)
        give_up = time.monotonic() + settings.timeout + silence
        while (remaining := self.heard_at + silence - time.monotonic()) > 0:
            if self.heard_at > give_up:
                wiring = ", swapped wires or missing bias resistors" if settings.gap else ""
                raise NoReplyError(
                    f"{settings.url} never falls silent; look for a second master{wiring}"
                )
            if silence < _SHORT_SILENCE:
                await asyncio.sleep(max(remaining - _TIMERS_STEP, 0))
                continue
            await asyncio.sleep(remaining)
            if settings.pause:
                self.note_pause(statistics, max(remaining - settings.gap, 0))

    def _received(self, data: bytes) -> None:
        self.heard_at = time.monotonic()
        self.far_end.is_mute = False
        transaction = self._transaction
        if transaction is None:
            self._stray = (self._stray + data)[-_STRAY_LIMIT:]
            self._pass_on(data)
            return
        reception = transaction.reception
        if reception.feed(data):
            self._finish()
        elif reception.exchange.is_damaged(reception.data):
            transaction.timer.cancel()
            remaining = min(_PIECE_GAP, transaction.deadline - self.heard_at)
            transaction.timer = asyncio.get_running_loop().call_later(remaining, self._finish)

    def _pass_on(self, unclaimed: bytes) -> None:
        for link in self.links if unclaimed else ():
            self._reply_owed |= link.overhear(unclaimed)

    def _opened(self, is_blind: bool) -> None:
        self._silences = 0
        self._echoes |= is_blind

    def _closed(self, hung_up: bool) -> None:
        self.far_end.closed(hung_up, self._transaction is not None, time.monotonic())
        if self._transaction:
            self._transaction.reception.hung_up = True
        self._finish()

    def _finish(self) -> None:
        transaction, self._transaction = self._transaction, None
        if transaction is None:
            return
        transaction.timer.cancel()
        transaction.done.set()
        reception, witness, now = transaction.reception, transaction.witness, time.monotonic()
        data, found = reception.data, reception.found
        if (echoes := reception.learned_echo()) is not None and self.is_open:
            self._echoes = echoes
        self._silences = 0 if data else self._silences + (witness is not None)
        self.far_end.ended(reception, now)
        self._pass_on(data[: found.start] if found else data)
        if witness:
            witness.ended(reception, now)
        self._pass_on(data[found.end :] if found else b"")
        self._account(transaction, now)

    def _account(self, transaction: _Transaction, now: float) -> None:
        reception = transaction.reception
        exchange, data, found = reception.exchange, reception.data, reception.found
        stray = reception.before + (data[: found.start] if found else data)
        # After a timeout, an unexpected frame is more likely the late reply.
        foreign = (
            len(stray) >= _SHORTEST_FRAME and not self._reply_owed and exchange.is_foreign(stray)
        )
        if foreign:
            self.monitor.note_foreign_frame()
        self._stray = data[found.end :] if found else b""
        self._reply_owed = found is None
        damaged = (
            not found
            and len(data) >= _SHORTEST_FRAME
            and (exchange.is_damaged(data) or not exchange.is_foreign(data))
        )
        silent = reception.answer is None and not damaged and transaction.witness is not None
        busy = now - transaction.started + self.settings.gap
        for statistics in (self.statistics, transaction.statistics):
            statistics.requests += 1
            statistics.busy_time += busy
            statistics.foreign_frames += foreign
            statistics.checksum_errors += damaged
            statistics.timeouts += silent
        self.monitor.note_header(reception)
        payload = found.payload if found else None
        self.monitor.record(Frame(time.time(), False, data, exchange, payload))

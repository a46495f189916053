"""Writes and calls from the broker. Each is carried out at most once, and only while fresh."""

import asyncio
import hashlib
import json
import logging
from collections.abc import Awaitable, Callable, Mapping, Sequence
from contextlib import AbstractContextManager, suppress
from functools import partial
from typing import Any, NamedTuple, NoReturn

from gaugeway import Command, Role, Value
from gaugeway.errors import AccessDeniedError, GaugewayError, WrongTypeError
from gaugeway.model.text import plain, plain_reading
from gaugeway.station.access import Attempt, User, call_action, in_time, one_line, write_action
from gaugeway.station.brokers import BrokerState, Refusal
from gaugeway.station.complaints import Quota
from gaugeway.station.station import Station
from gaugeway_mqtt import times
from gaugeway_mqtt.broker import Message

MOST_BYTES = 100_000
_AUDIT = logging.getLogger("gaugeway_mqtt.audit")
_FRESH_FOR = 30
_MOST_WAITING, _MOST_REMEMBERED = 100, 10_000
_MOST_AUDITED, _AUDIT_WINDOW = 20, 600.0
_RETAINED = "it is retained; clear it, and send commands without the retain flag"


class Step(NamedTuple):
    key: str
    value: object
    """For a call, its arguments."""
    is_call: bool = False


class Order(NamedTuple):
    """What one message asks of one device."""

    device: str
    time: int | None = None
    steps: Sequence[Step] = ()
    reference: str | int | None = None
    """The sender's own, for the answer."""
    fault: str | None = None
    """Why the message cannot be understood."""


class _Waiting(NamedTuple):
    order: Order
    digest: bytes
    deadline: float
    peer: str


class Commands:
    """`vouch` has the broker show its retained commands again, and stores an order's time.

    MQTT 3.1.1 hides the retain flag from those who were subscribed when a message was sent.
    """

    def __init__(
        self,
        station: Station,
        role: Role,
        state: BrokerState,
        vouch: Callable[[int], Awaitable[None]],
        answer: Callable[[Order, dict[str, Any]], None],
    ) -> None:
        self.earliest: float = 0
        """An older one may be meant for other points, or have been seen before a restart."""
        self._station = station
        self._user = User("mqtt", role)
        self._state = state
        self._vouch = vouch
        self._answer = answer
        self._waiting: asyncio.Queue[_Waiting] = asyncio.Queue(_MOST_WAITING)
        self._seen: dict[bytes, int] = {}
        self._retained: dict[str, bytes] = {}
        self._audited = Quota(_MOST_AUDITED, _AUDIT_WINDOW)

    def offer(self, message: Message, order: Order) -> None:
        digest = hashlib.sha256(message.topic.encode() + message.payload).digest()
        if message.retain:
            is_known = self._retained.get(order.device) == digest or digest in self._seen
            if order.device in self._station.devices:
                self._retained[order.device] = digest
            if not is_known:
                self._refuse(order, _RETAINED)
        elif objection := order.fault or self._objection(order, digest):
            self._refuse(order, objection)
        else:
            deadline = asyncio.get_running_loop().time() + _FRESH_FOR
            self._waiting.put_nowait(_Waiting(order, digest, deadline, self._state.url))

    async def run(self) -> NoReturn:
        while True:
            waiting = await self._waiting.get()
            try:
                await self._carry_out(waiting)
            except Exception:  # a plugin's own fault must not end all commands
                _AUDIT.exception("a command for %r has failed", one_line(waiting.order.device))

    def _objection(self, order: Order, digest: bytes) -> str | None:
        now, sent = times.now(), order.time
        if sent is None:
            return "it has no timestamp, so a replay could not be told; add the present time"
        if digest in self._seen:
            return "the very same message has come before; give each command its own timestamp"
        if len(self._seen) >= _MOST_REMEMBERED:
            self.earliest = max(self.earliest, now - 1000 * _FRESH_FOR)
            self._seen = {one: at for one, at in self._seen.items() if at >= self.earliest}
        if len(self._seen) >= _MOST_REMEMBERED:
            return "too many commands have come; send fewer"
        if abs(now - sent) > 1000 * _FRESH_FOR:
            if len(self._seen) < _MOST_REMEMBERED // 2:  # its time may yet come
                self._seen[digest] = sent
            return f"its timestamp is over {_FRESH_FOR} s from our time; check both clocks"
        self._seen[digest] = sent
        if sent < self.earliest:
            return "it is older than our last birth, connection or command; send it anew"
        return "too many commands are waiting; send fewer" if self._waiting.full() else None

    def _refuse(self, order: Order, why: str) -> None:
        """A flood is only counted, and so crowds neither the log nor the audit."""
        self._state.refused[Refusal.COMMAND] += 1
        if self._audited.take():
            action = "; ".join(self._action(order, step) for step in order.steps[:10])
            action = action or f"a command for {one_line(order.device)}"
            with (
                suppress(AccessDeniedError),
                self._attempt(self._state.url, action, order),
            ):
                raise AccessDeniedError(why)
        self._answer(order, {"ok": False, "error": why})

    async def _carry_out(self, waiting: _Waiting) -> None:
        order, digest, deadline, peer = waiting
        assert order.time is not None
        try:
            await self._vouch(order.time)
        except GaugewayError as error:
            return self._refuse(order, str(error))
        if self._retained.get(order.device) == digest:
            return self._refuse(order, _RETAINED)
        results: dict[str, object] = {}
        try:
            for step in order.steps:
                with self._attempt(peer, self._action(order, step), order) as attempt:
                    results[step.key] = await self._in_time(attempt, order, step, deadline)
        except GaugewayError as error:
            return self._answer(order, {"ok": False, "error": str(error), "results": results})
        return self._answer(order, {"ok": True, "results": results})

    async def _in_time(self, attempt: Attempt, order: Order, step: Step, deadline: float) -> object:
        if asyncio.get_running_loop().time() >= deadline:
            raise AccessDeniedError(f"it has waited for {_FRESH_FOR} s, and was not sent")
        device = self._station.device(order.device)
        async with in_time(asyncio.timeout_at(deadline)):
            if step.is_call:
                results = await attempt.call(device, step.key, partial(_arguments, step.value))
                return {key: plain(value) for key, value in results.items()}
            point = device.writable_point(step.key)
            written = await attempt.write(device, step.key, lambda one: one.take(step.value))
        return plain_reading(written.reading, point)

    def _attempt(self, peer: str, action: str, order: Order) -> AbstractContextManager[Attempt]:
        device = order.device if order.device in self._station.devices else None
        return self._station.access.attempt(self._user, peer, action, device, log=_AUDIT)

    def _action(self, order: Order, step: Step) -> str:
        if step.is_call:
            return call_action(order.device, step.key, step.value)
        device = self._station.devices.get(order.device)
        old = device.readings.get(step.key) if device else None
        return write_action(order.device, step.key, old, step.value)


def _arguments(given: object, command: Command) -> Mapping[str, Value]:
    if isinstance(given, str):
        with suppress(ValueError, RecursionError):
            given = json.loads(given)
    if not isinstance(given, dict):
        raise WrongTypeError(f"{command.key} takes its arguments as a JSON object")
    return {key: command.argument(key).take(value) for key, value in given.items()}

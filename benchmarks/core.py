"""The core alone, on ports that answer from memory."""

import asyncio
import itertools
import os
import time
from collections.abc import Awaitable, Callable, Iterator
from contextlib import AsyncExitStack
from statistics import median
from typing import Any

from benchmarks.child import child, peak_megabytes
from benchmarks.report import Figure
from gaugeway import Gateway, Rate, Update, collecting
from gaugeway.config.settings import Config, DeviceSettings
from gaugeway.line.settings import LineSettings, SerialFormat
from gaugeway.modbus import Span
from gaugeway.registry import load_model
from gaugeway_instruments.aplus.simulator import AplusSimulator

_RUNS, _SECONDS = 5, 5
_SIZES = (10, 100, 1000)
_PATTERN = 10  # an APLUS's requests repeat after this many cycles
_Read = Callable[[Span], Awaitable[bytes]]


class _Memory(asyncio.Transport):
    """Gives each request two recorded replies in turn, so that the values keep changing."""

    def __init__(self, protocol: asyncio.Protocol, recorded: dict[bytes, list[bytes]]) -> None:
        super().__init__()
        self._protocol = protocol
        self._recorded = recorded
        self._turns: dict[bytes, Iterator[bytes]] = {}

    def write(self, data: bytes | bytearray | memoryview) -> None:
        request = bytes(data)
        if request not in self._recorded:
            meter = AplusSimulator(1)
            for _ in range(2):
                meter.advance(7)
                self._recorded.setdefault(request, []).append(meter.hear(request) or b"")
        if request not in self._turns:
            self._turns[request] = itertools.cycle(self._recorded[request])
        asyncio.get_running_loop().call_soon(
            self._protocol.data_received, next(self._turns[request])
        )

    def abort(self) -> None:
        self._protocol.connection_lost(None)


class Core:
    """Each method returns the values handled in a second of processor time."""

    def __init__(self, stack: AsyncExitStack) -> None:
        self._stack = stack

    async def decode(self, meters: int) -> float:
        """From a reply's register bytes to the changed readings."""
        self._stack.enter_context(collecting.rarely())
        gateway = await self._stack.enter_async_context(_gateway(meters))
        work = []
        await asyncio.gather(*(device.identify() for device in gateway.devices.values()))
        for device in gateway.devices.values():
            session = device._session
            driver: Any = session.driver
            driver.modbus.read = _replaying(driver.modbus.read)
            work += [(session.store, f) for f in session.plan(session.by_rate[Rate.LIVE])]

        async def cycle() -> int:
            values = 0
            for store, fetch in work:
                samples = await fetch.run()
                store.put(samples)
                values += len(samples)
            return values

        for _ in range(20):  # until every request, also the rare ones, is recorded
            await cycle()
        values, began = 0, time.process_time()
        while (spent := time.process_time() - began) < _SECONDS:
            values += await cycle()
        return values / spent

    async def poll(self, meters: int) -> tuple[float, float]:
        """From the schedule, through frames and checksums, to a subscriber. Also the megabytes."""
        before = peak_megabytes(os.getpid())
        gateway = await self._stack.enter_async_context(_gateway(meters))
        await self._stack.enter_async_context(collecting.tuned(gateway.devices.values))
        gateway.start()
        while not all(device.is_settled for device in gateway.devices.values()):
            await asyncio.sleep(0.5)
        await asyncio.sleep(3)
        cycle_seconds = await _seconds_a_cycle(gateway)
        # The health points are left out, since most cycles do not read them.
        points = gateway.device("m0").points.values()
        live = sum(
            p.rate is Rate.LIVE and not p.key.startswith(("dev_status", "sim")) for p in points
        )
        return live / cycle_seconds, peak_megabytes(os.getpid()) - before


async def _seconds_a_cycle(gateway: Gateway) -> float:
    """Of one meter. All go in step, so a span of fixed length would cut a cycle of all of them."""
    meters, cycles = len(gateway.devices), itertools.count(1)
    marks: asyncio.Queue[tuple[int, float]] = asyncio.Queue()

    def count(update: Update) -> None:
        if "u1n" in update.readings and (done := next(cycles)) % (_PATTERN * meters) == meters:
            marks.put_nowait((done, time.process_time()))

    for device in gateway.devices.values():
        device.subscribe(count)
    first, began = await marks.get()
    while True:
        last, ended = await marks.get()
        if ended - began >= _SECONDS:
            return (ended - began) / (last - first)


def _gateway(meters: int) -> Gateway:
    recorded: dict[bytes, list[bytes]] = {}

    async def open_memory(_: LineSettings, protocol: asyncio.Protocol) -> asyncio.Transport:
        return _Memory(protocol, recorded)

    model, keys = load_model("aplus"), [f"m{number}" for number in range(meters)]
    devices = {
        key: DeviceSettings(
            key=key,
            name=key,
            model=model,
            line=key,
            address=1,
            interval=0.001,
            options=model.default_options,
        )
        for key in keys
    }
    lines = {key: LineSettings(key, SerialFormat(115200), 3) for key in keys}
    return Gateway(Config(lines=lines, devices=devices), open_memory)


def _replaying(read: _Read) -> _Read:
    turns: dict[Span, Iterator[bytes]] = {}

    async def replay(span: Span, tries: int = 0) -> bytes:
        if span not in turns:
            turns[span] = itertools.cycle([await read(span), await read(span)])
        return next(turns[span])

    return replay


async def run() -> list[Figure]:
    runs: dict[int, list[list[float]]] = {meters: [] for meters in _SIZES}
    for _, meters in itertools.product(range(_RUNS), _SIZES):  # in turns: a host's speed drifts
        async with child(Core) as first, child(Core) as second:
            runs[meters].append(
                [await first.call("decode", meters), *await second.call("poll", meters)]
            )
    decoded, polled, megabytes = (
        [median(run[column] for run in runs[meters]) for meters in _SIZES] for column in range(3)
    )
    decoding, polling = (10 * rates[1] / rates[2] for rates in (decoded, polled))
    memory = megabytes[2] / megabytes[1]
    return [
        Figure(
            "Values decoded and compared, at 10, 100 and 1,000 meters",
            _listed(decoded),
            "200,000/s",
            min(decoded) >= 200_000,
        ),
        Figure("The same with scheduling, frames and checksums", _listed(polled)),
        Figure(
            "Time for 1,000 meters, against 100",
            f"{decoding:.1f} times to decode, {polling:.1f} in all",
            "11 times",
            max(decoding, polling) <= 11,
        ),
        Figure(
            "Memory for 1,000 meters, against 100",
            f"{megabytes[2]:.0f} MB, {memory:.1f} times",
            "10 times",
            memory <= 10,
        ),
    ]


def _listed(rates: list[float]) -> str:
    return "; ".join(f"{round(rate, -3):,.0f}" for rate in rates) + " a second"

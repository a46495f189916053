"""Polls, writes and commands over rude lines, by gateways that are stopped and started anew."""

import asyncio
import gc
import logging
import random
from collections import Counter
from collections.abc import Callable
from contextlib import AsyncExitStack, suppress
from functools import partial
from math import inf
from pathlib import Path
from typing import NamedTuple

from benchmarks.report import Figure
from benchmarks.rude_lines import CODIX, LINES, TIMEOUT, RudeLine, rude_line
from benchmarks.tagged import tag
from gaugeway import Device, Gateway, SerialFormat, Update, Value
from gaugeway.config.settings import Config
from gaugeway.errors import DeviceError, OutcomeUnknownError
from gaugeway.line.settings import LineSettings, Medium
from gaugeway.simulation.habits import Habit
from gaugeway.simulation.ports import serve_pty, serve_socket

_LONGEST_LIFE = 20.0
_SHARE_OF_BRIEF_LIVES, _SHARE_WITH_REFUSALS = 0.5, 0.2
# Every third line's gateway is never restarted, so that a leak would show.
_LASTING = 3
# A short run may end before the slowest devices have had their first luck.
_LONGEST_WARM_UP, _SHARE_WITH_VALUES = 300.0, 0.9
_UNKNOWN, _DONE, _FAILED = range(3)


class _Usage(NamedTuple):
    megabytes: float
    objects: int
    tasks: int
    descriptors: int


class _Soak:
    def __init__(self) -> None:
        self.lines = [rude_line(number) for number in range(len(LINES))]
        self.simulators = {key: one for line in self.lines for key, one in line.tagged.items()}
        self.devices = sum(len(line.devices) for line in self.lines)
        self.gateways: set[Gateway] = set()
        self.counts: Counter[str] = Counter()
        # By the order's number, in two bytes each, so that the ledger cannot hide a leak.
        self.outcomes, self.carried_out = bytearray([_UNKNOWN]), bytearray(1)
        for simulator in self.simulators.values():
            simulator.carries_out = self._carry_out
        self.valued: set[str] = set()
        """The devices that have given a value."""
        self.chance = random.Random(1)

    def total(self, name: str) -> int:
        running = (gateway.lines["line"].statistics for gateway in self.gateways)
        return self.counts[name] + sum(getattr(statistics, name) for statistics in running)

    def checker(
        self, device: str, right: Callable[[str], Value | None]
    ) -> Callable[[Update], None]:
        def check(update: Update) -> None:
            for key, reading in update.readings.items():
                if reading.value is not None and right(key) is not None:
                    self.valued.add(device)
                    self.counts["wrong"] += reading.value != right(key)

        return check

    async def order_about(self, device: Device) -> None:
        """Each order carries a number of its own. Some callers give up halfway."""
        while True:
            await asyncio.sleep(self.chance.uniform(0, 2))
            number = len(self.outcomes)
            self.outcomes.append(_UNKNOWN)
            self.carried_out.append(0)
            try:
                async with asyncio.timeout(
                    self.chance.choice((None, None, self.chance.uniform(0, 0.02)))
                ):
                    if number % 2 or not device.commands:
                        await device.write("setting", number)
                    else:
                        await device.call("trigger", {"number": number})
                self.outcomes[number] = _DONE
            except (OutcomeUnknownError, TimeoutError):
                continue
            except DeviceError:
                self.outcomes[number] = _FAILED

    async def keep_running(self, line: RudeLine, url: str, restarts: bool) -> None:
        connect_pause = 2 * (line.bus.habits.value(Habit.STAYS_DEAF) or 0)
        serial = SerialFormat(115200, databits=7 if line.bus.habits.value(Habit.SEVEN_BITS) else 8)
        settings = LineSettings(url, serial, TIMEOUT, connect_pause=connect_pause)
        config, chance = Config(lines={"line": settings}, devices=line.devices), self.chance
        while True:
            if chance.random() < _SHARE_WITH_REFUSALS:
                line.bus.habits.switch("refuses=0.3")
            longest = 4 * TIMEOUT if chance.random() < _SHARE_OF_BRIEF_LIVES else _LONGEST_LIFE
            await self._live(line, config, chance.uniform(0, longest) if restarts else inf)
            self.counts["restarts"] += 1

    async def _live(self, line: RudeLine, config: Config, seconds: float) -> None:
        async with AsyncExitStack() as stack:
            gateway = Gateway(config)
            self.gateways.add(gateway)
            stack.callback(self._retire, gateway)
            await stack.enter_async_context(gateway)
            for key, device in gateway.devices.items():
                if key in line.tagged:
                    device.subscribe(self.checker(key, partial(tag, device.settings.address)))
                    stack.callback(asyncio.create_task(self.order_about(device)).cancel)
                else:
                    device.subscribe(self.checker(key, CODIX.get))
            gateway.start()
            await asyncio.sleep(seconds)

    def _retire(self, gateway: Gateway) -> None:
        self.gateways.remove(gateway)
        for name in ("requests", "timeouts", "checksum_errors"):
            self.counts[name] += getattr(gateway.lines["line"].statistics, name)

    def _carry_out(self, number: int) -> None:
        self.carried_out[number] += 1

    def misreported(self) -> int:
        pairs = zip(self.outcomes, self.carried_out, strict=True)
        return sum(outcome == (_FAILED if count else _DONE) for outcome, count in pairs)


def _usage() -> _Usage:
    gc.collect()
    pages = int(Path("/proc/self/statm").read_text().split()[1])
    descriptors = len(list(Path("/proc/self/fd").iterdir()))
    return _Usage(pages * 4096 / 1e6, len(gc.get_objects()), len(asyncio.all_tasks()), descriptors)


async def _soak(soak: _Soak, transactions: int) -> list[_Usage]:
    async with AsyncExitStack() as ports, asyncio.TaskGroup() as group:
        running = []
        for number, line in enumerate(soak.lines):
            serial = line.medium is Medium.SERIAL
            port = serve_pty(line.bus) if serial else serve_socket(line.bus, line.medium)
            url = await ports.enter_async_context(port)
            restarts = number % _LASTING != 0
            running.append(group.create_task(soak.keep_running(line, url, restarts)))
        usages = []
        with suppress(TimeoutError):
            async with asyncio.timeout(_LONGEST_WARM_UP):
                while len(soak.valued) < _SHARE_WITH_VALUES * soak.devices:
                    await asyncio.sleep(0.1)
        for share in (0.2, 1.0):
            while soak.total("requests") < share * transactions:
                await asyncio.sleep(0.1)
            usages.append(_usage())
        for task in running:
            task.cancel()
    for line in soak.lines:
        line.bus.habits.show_writes(inf)
    return usages


async def run(transactions: int = 1_000_000) -> list[Figure]:
    soak, logger = _Soak(), logging.getLogger("gaugeway")
    logger.setLevel(logging.ERROR)
    try:
        early, late = await _soak(soak, transactions)
    finally:
        logger.setLevel(logging.NOTSET)
    repeated, orders = sum(count > 1 for count in soak.carried_out), len(soak.outcomes) - 1
    # Tasks and descriptors come and go with the orders under way and with the connections.
    # Objects swing by 7 % with the ages of the gateways that are restarted.
    flat = (
        late.megabytes < early.megabytes + 10
        and late.objects < early.objects * 1.1
        and late.tasks <= early.tasks + len(soak.simulators)
        and late.descriptors <= early.descriptors + 2 * len(soak.lines)
    )
    usage = ", ".join(
        f"{a:,.0f} to {b:,.0f} {name}"
        for name, a, b in zip(_Usage._fields, early, late, strict=True)
    )
    wrong, misreported = soak.counts["wrong"], soak.misreported()
    failures = soak.total("timeouts") + soak.total("checksum_errors")
    return [
        Figure(
            "Soak: transactions, and those that failed", f"{soak.total('requests'):,}, {failures:,}"
        ),
        Figure("Soak: restarts of a gateway", f"{soak.counts['restarts']:,}"),
        Figure("Soak: wrong values marked good", str(wrong), "0", wrong == 0),
        Figure(
            f"Soak: repeated, of {orders:,} writes and commands", str(repeated), "0", repeated == 0
        ),
        Figure("Soak: outcomes reported wrongly", str(misreported), "0", misreported == 0),
        Figure(
            "Soak: devices that gave values",
            f"{len(soak.valued)} of {soak.devices}",
            f"{_SHARE_WITH_VALUES:.0%}",
            len(soak.valued) >= _SHARE_WITH_VALUES * soak.devices,
        ),
        Figure("Soak: from a fifth of the way to the end", usage, "flat", flat),
    ]

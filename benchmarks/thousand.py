"""`gaugeway serve` on 500 meters beside a bare loop, and on 1,000 with a subscriber."""

import asyncio
import json
import logging
import sys
import time
from bisect import bisect_left
from collections.abc import AsyncIterator
from contextlib import AbstractAsyncContextManager, asynccontextmanager
from pathlib import Path
from statistics import median

from asyncua import ua

from benchmarks.child import Child, child, cpu_seconds, peak_megabytes, process
from benchmarks.meters import KEYS, VALUES, Meters, lines_and_devices, ports_of
from benchmarks.report import Figure
from benchmarks.site import GAUGEWAY, config_file, served
from benchmarks.subscriber import subscribed
from gaugeway.clock import LATEST, SECOND
from gaugeway.station.history.reader import open_reader, replayed
from gaugeway.station.history.series import GOOD

_RUNS, _SETTLING, _SECONDS = 3, 4, 15
_LONG = 150  # long enough for the history to seal what it has gathered


@asynccontextmanager
async def _gateway(urls: list[str]) -> AsyncIterator[asyncio.subprocess.Process]:
    # Without aliases, so that each meter's points stand in the file.
    with config_file(*json.loads(json.dumps(lines_and_devices(urls)))) as config:
        async with process(GAUGEWAY, "serve", config, quiet=True) as running:
            yield running


async def _measure(
    farm: Child, program: AbstractAsyncContextManager[asyncio.subprocess.Process], seconds: int
) -> tuple[float, float]:
    """Seconds until each meter has been read three times, and then the percent of a core."""
    await farm.call("forget")
    async with program as running, asyncio.timeout(300):
        began = time.time()
        while (polled := await farm.call("polled_at", 3)) is None:
            await asyncio.sleep(0.5)
        await asyncio.sleep(_SETTLING)
        first, used = time.time(), cpu_seconds(running.pid)
        await asyncio.sleep(seconds)
        last, used = time.time(), cpu_seconds(running.pid) - used
        assert not _missed(await farm.call("polls"), first, last), "it does not keep up"
    return polled - began, 100 * used / (last - first)


def _missed(polls: list[list[float]], first: float, last: float) -> int:
    counts = (sum(first <= time <= last for time in own) for own in polls)
    return sum(max(0, int(last - first) - 1 - count) for count in counts)


async def _side_by_side() -> list[Figure]:
    async with child(Meters) as farm:
        urls, bare, own = await farm.call("start", 500), [], []
        loop = [sys.executable, str(Path(__file__).with_name("bare_loop.py")), *ports_of(urls)]
        for _ in range(_RUNS):
            bare.append(await _measure(farm, process(*loop), _SECONDS))
            own.append(await _measure(farm, _gateway(urls), _SECONDS))
        _, sealing = await _measure(farm, _gateway(urls), _LONG)
    (bare_start, bare_core), (start, core) = (
        map(median, zip(*r, strict=True)) for r in (bare, own)
    )
    return [
        Figure("The bare loop, 500 meters", f"{bare_core:.1f} % of a core; {bare_start:.1f} s"),
        Figure(
            "Processor for 500 meters",
            f"{core:.1f} %, {core / bare_core:.2f} times the bare loop",
            "1.5 times",
            core <= 1.5 * bare_core,
        ),
        Figure(
            "The same over a stretch in which the history seals its blocks",
            f"{sealing:.1f} %, {sealing / bare_core:.2f} times",
            "1.5 times",
            sealing <= 1.5 * bare_core,
        ),
        Figure(
            "From start until each has been polled three times",
            f"{start:.1f} s, {start / bare_start:.2f} times the bare loop",
            "4 times",
            start <= 4 * bare_start,
        ),
    ]


def _stored(state: Path, devices: list[str], since: int) -> int:
    """The good samples. A block also has the one that held at its start."""
    with open_reader(state, lambda *_: None, replayed(state)) as reader:
        return sum(
            column.statuses[bisect_left(column.times, max(since, column.since)) :].count(GOOD)
            for device in devices
            for key in KEYS
            for column in reader.columns(device, key, since, LATEST)
        )


async def _thousand() -> list[Figure]:
    async with child(Meters) as farm:
        lines, devices = lines_and_devices(await farm.call("start", 1000))
        nodes = [ua.NodeId(f"{device}.{key}", 2) for device in devices for key in KEYS]
        with config_file(lines, devices) as config:
            async with (
                served(config) as (url, pid),
                subscribed(url, nodes, 100, 10, keep=False) as subscriber,
            ):
                await farm.call("stand_still", True)
                await asyncio.sleep(2 * _SETTLING)
                heard, before = subscriber.count, await farm.call("stand_still", False)
                first, used = time.time(), cpu_seconds(pid)
                await asyncio.sleep(_LONG)
                last, used = time.time(), cpu_seconds(pid) - used
                changed = await farm.call("stand_still", True)
                await asyncio.sleep(_SETTLING)
                megabytes, heard = peak_megabytes(pid), subscriber.count - heard
            late = _missed(await farm.call("polls"), first, last)
            stored = _stored(config.parent / "state", list(devices), round((first - 1) * SECOND))
    changes, core = (changed - before) * VALUES, 100 * used / (last - first)
    lost = abs(changes - heard), abs(changes - stored), late
    return [
        Figure("1,000 meters, one subscriber", f"{core:.0f} % of a core", "100 %", core < 100),
        Figure(
            f"Of {changes:,} changes, lost to the subscriber; to the history; polls missed",
            "; ".join(map(str, lost)),
            "0",
            not any(lost),
        ),
        Figure("Memory at its peak", f"{megabytes:.0f} MB", "500 MB", megabytes < 500),
    ]


async def run() -> list[Figure]:
    logging.getLogger("asyncua").setLevel(logging.ERROR)
    return [*await _side_by_side(), *await _thousand()]

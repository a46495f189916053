"""Ten gateways and a central one on three broker nodes, of which the central's is killed."""

import asyncio
import json
import time
from contextlib import AsyncExitStack
from pathlib import Path
from statistics import mean
from typing import Any

from aiohttp import ClientSession

from benchmarks.brokers import Node, free_ports, nats_cluster
from benchmarks.child import child, cpu_seconds, peak_megabytes
from benchmarks.meters import KEYS, Meters, lines_and_devices
from benchmarks.report import Figure
from benchmarks.site import config_file, served
from gaugeway.clock import SECOND
from gaugeway.station.history.reader import open_reader, replayed

_GATEWAYS, _EACH = 10, 20
_METERS = _GATEWAYS * _EACH
_STEADY, _AFTERWARDS, _AWAY = 30, 15, 60


class _Central:
    def __init__(self, http: ClientSession) -> None:
        self._http = http

    async def until_whole(self) -> tuple[float, float]:
        """When all meters were live, and when the history had caught up as well."""
        live = None
        async with asyncio.timeout(180):
            while True:
                seen = await self.overview()
                good = [one for one in seen["devices"] if one["values"][0]["quality"] == "good"]
                live = (live or time.time()) if len(good) == _METERS else None
                if live and time.time() > live + 1 and not seen["brokers"][0]["backlog"]:
                    return live, time.time()
                await asyncio.sleep(0.5)

    async def until_amiss(self) -> None:
        async with asyncio.timeout(60):
            while all(one["status"] == "online" for one in (await self.overview())["devices"]):
                await asyncio.sleep(0.2)

    async def overview(self) -> Any:
        while True:
            try:
                async with self._http.get("/api/v1/overview") as response:
                    return json.loads(await response.read())
            except OSError:  # it is still starting
                await asyncio.sleep(0.2)


def _urls(nodes: list[Node], first: int) -> list[str]:
    return [nodes[(first + step) % len(nodes)].url for step in range(len(nodes))]


def _samples(state: Path, prefix: str, devices: range, first: float, last: float) -> list[int]:
    """A hash of each, to the millisecond."""
    span = round(first) * SECOND, round(last) * SECOND - 1
    with open_reader(state, lambda *_: None, replayed(state)) as reader:
        return [
            hash((f"m{number}", key, sample.time // 1000, sample.status, sample.value))
            for number in devices
            for key in KEYS
            for sample in reader.samples(f"{prefix}m{number}", key, *span, 10**6)
        ]


async def run() -> list[Figure]:
    async with AsyncExitStack() as stack:
        nodes = await stack.enter_async_context(nats_cluster())
        farm = await stack.enter_async_context(child(Meters))
        urls, edges, pids = await farm.call("start", _METERS), [], []
        for number in range(_GATEWAYS):
            mqtt = {"url": _urls(nodes, number), "group": "plant", "node": f"site{number}"}
            own = lines_and_devices(urls[number * _EACH :][:_EACH])
            edges.append(stack.enter_context(config_file(*own, mqtt=mqtt)))
            pids.append((await stack.enter_async_context(served(edges[-1])))[1])
        listen = f"127.0.0.1:{free_ports(1)[0]}"
        sites = [{"url": _urls(nodes, 0), "group": "plant"}]
        config = stack.enter_context(config_file({}, {}, sites=sites, web={"listen": listen}))
        central = _Central(await stack.enter_async_context(ClientSession(f"http://{listen}")))
        async with served(config) as (_, pid):
            await central.until_whole()
            groups = [[pid], pids, [node.process.pid for node in nodes]]
            first, before = time.time(), [sum(map(cpu_seconds, group)) for group in groups]
            await asyncio.sleep(_STEADY)
            used = [sum(map(cpu_seconds, g)) - b for g, b in zip(groups, before, strict=True)]
            cores = [100 * one / (time.time() - first) for one in used]
            killed = time.time()
            nodes[0].process.kill()
            await central.until_amiss()
            live, whole = await central.until_whole()
            await asyncio.sleep(_AFTERWARDS)
            megabytes, edge_megabytes = peak_megabytes(pid), mean(map(peak_megabytes, pids))
        await asyncio.sleep(_AWAY)
        began = time.time()
        async with served(config):
            _, caught_up = await central.until_whole()
            last = time.time()
            await asyncio.sleep(5)
        missing = doubled = total = 0
        for number, edge in enumerate(edges):
            there = _samples(edge.parent / "state", "", range(_EACH), first, last)
            here = _samples(
                config.parent / "state", f"plant:site{number}:", range(_EACH), first, last
            )
            missing += len(set(there) - set(here))
            doubled += len(here) - len(set(there) & set(here))
            total += len(there)
    is_whole = total > 0.95 * _METERS * len(KEYS) * (last - first)
    return [
        Figure(f"Samples missing, of {total:,}", str(missing), "0", is_whole and not missing),
        Figure("Samples twice, or that no site has", str(doubled), "0", not doubled),
        Figure(
            "After the kill, all meters are live; the history is whole",
            f"{live - killed:.1f} s; {whole - killed:.1f} s",
        ),
        Figure(
            f"The central is killed for {_AWAY} s. From its start, the history is whole",
            f"{caught_up - began:.1f} s",
        ),
        Figure(f"The central, {_METERS} meters", f"{cores[0]:.0f} % of a core, {megabytes:.0f} MB"),
        Figure(
            f"A site, {_EACH} meters",
            f"{cores[1] / _GATEWAYS:.1f} % of a core, {edge_megabytes:.0f} MB",
        ),
        Figure("The three broker nodes together", f"{cores[2]:.0f} % of a core"),
    ]

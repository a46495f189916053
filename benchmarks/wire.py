"""How close to the wire's own speed a serial line runs.

The floor of a transaction is its bytes at the baud rate, the instrument's reply delay (at least one
gap of 3.5 characters), and one such gap after the reply.
"""

import asyncio
import logging
import random
import time
from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager
from pathlib import Path
from typing import Any

from asyncua import Client, ua

from benchmarks.child import Child, child, process
from benchmarks.farm import Farm
from benchmarks.report import Figure, percentile
from benchmarks.site import config_file, served
from gaugeway import Gateway, Rate, Status, load_config
from gaugeway_cli.plant import parse_member
from scripts.home_assistant.environments import harness

_MIXED = ["aplus:17", "v604s:2", "dag_m4t:3", "om_display:4", "codix:5"]
_INSTANTANEOUS_GROUPS = range(99, 211)
_WRITES = 200
Log = Sequence[tuple[float, str, int, float]]


def _floor(log: Log, baudrate: int, stopbits: int = 1) -> float:
    character = (9 + stopbits) / baudrate
    gap = 3.5 * character
    return sum(
        (len(request) // 2 + reply) * character + max(delay, gap) + gap
        for _, request, reply, delay in log
    )


@asynccontextmanager
async def _line(
    members: list[str], baudrate: int, stopbits: int = 1
) -> AsyncIterator[tuple[Child, Path]]:
    async with child(Farm) as farm:
        line = {
            "url": await farm.call("line", members, baudrate, stopbits),
            "baudrate": baudrate,
            "stopbits": stopbits,
        }
        parsed = map(parse_member, members)
        devices = {f"at{one.address}": one.entry("bus") | {"interval": 0.001} for one in parsed}
        with config_file({"bus": line}, devices) as config:
            yield farm, config


async def _timed(
    farm: Child, gateway: Gateway, keys: dict[str, list[str]], rounds: int
) -> tuple[float, Log]:
    """The seconds that a round takes when it follows another."""

    async def round_() -> None:
        await asyncio.gather(*(gateway.device(key).read(points) for key, points in keys.items()))

    await round_()
    await farm.call("transactions")
    began = time.perf_counter()
    for _ in range(rounds):
        await round_()
    return (time.perf_counter() - began) / rounds, await farm.call("transactions")


async def _peer_cycle(members: list[str], addresses: list[str], seconds: float) -> float:
    """The seconds in which Home Assistant gets through 56 values of the first meter."""
    python = await asyncio.to_thread(harness, "2026.2")
    async with _line(members, 19200, 2) as (farm, config):
        url = load_config(config).lines["bus"].url
        async with process(python, "-m", "benchmarks.home_assistant_peer", url, *addresses):
            while not await farm.call("transactions"):
                await asyncio.sleep(0.2)
            await asyncio.sleep(seconds)
            answered = sum(reply > 0 for _, _, reply, _ in await farm.call("transactions"))
    return 56 * seconds / max(answered, 1)


async def _instantaneous() -> tuple[list[Figure], float]:
    async with (
        _line(["aplus:17"], 19200, 2) as (farm, config),
        Gateway(load_config(config)) as gateway,
    ):
        device = gateway.device("at17")
        await device.identify()
        fields: Any = device._session.driver.fields  # type: ignore[attr-defined]
        keys = [
            k
            for k, f in fields.items()
            if f.address in _INSTANTANEOUS_GROUPS and f.point.rate is Rate.LIVE
        ]
        took, log = await _timed(farm, gateway, {"at17": keys}, 40)
    floor = _floor(log, 19200, 2) / 40
    peer = await _peer_cycle(["aplus:17"], ["17"], 30)
    return [
        Figure(
            f"APLUS's instantaneous values ({len(keys)} of the 56 exist on four wires), 19200 8N2",
            f"{took:.3f} s, {took / floor:.3f} of the floor",
            "1.05",
            took <= 1.05 * floor,
        ),
        Figure(
            "The same in Home Assistant 2026.2's modbus integration",
            f"{peer:.1f} s, {peer / took:.1f} times as long",
            "30 times",
            peer >= 30 * took,
        ),
    ], peer


async def _mixed(baudrate: int) -> Figure:
    async with _line(_MIXED, baudrate) as (farm, config), Gateway(load_config(config)) as gateway:
        for device in gateway.devices.values():
            await device.identify()
        keys = {
            key: [p.key for p in one.points.values() if p.rate is Rate.LIVE]
            for key, one in gateway.devices.items()
        }
        took, log = await _timed(farm, gateway, keys, 10)
    ratio, target = took * 10 / _floor(log, baudrate), 1.05
    return Figure(
        f"A cycle of the five instruments ({len(log) / 10:g} requests), {baudrate} baud",
        f"{took:.3f} s, {ratio:.3f} of the floor",
        str(target),
        ratio <= target,
    )


async def _one_dead(peer_alone: float) -> list[Figure]:
    """The others are compared with a line on which the dead one does not exist at all."""

    async def rate(members: list[str], dead: int | None) -> tuple[float, float]:
        async with _line(members, 9600) as (farm, config), Gateway(load_config(config)) as gateway:
            gateway.start()
            await asyncio.sleep(6)
            if dead:
                await farm.call("power", dead, False)
            await asyncio.sleep(4)
            await farm.call("transactions")
            await asyncio.sleep(45)
            answered = sum(reply > 0 for _, _, reply, _ in await farm.call("transactions"))
            return answered, await _worst_return(farm, gateway, dead) if dead else 0.0

    without, _ = await rate([member for member in _MIXED if member != "v604s:2"], None)
    with_dead, back = await rate(_MIXED, 2)
    peer = await _peer_cycle(["aplus:17"], ["17", "18"], 90)
    loss = without / with_dead - 1
    return [
        Figure(
            "The others with one instrument dead, full line, 9600 baud",
            f"{loss * 100:.1f} % slower",
            "10 %",
            loss <= 0.1,
        ),
        Figure("That peer with one of two meters dead", f"{peer / peer_alone:.1f} times slower"),
        Figure(
            "The dead one is live again, if it returns just after being tried",
            f"{back:.1f} s",
            "10 s",
            back <= 10,
        ),
    ]


async def _worst_return(farm: Child, gateway: Gateway, address: int) -> float:
    while all(reply for _, _, reply, _ in await farm.call("transactions")):
        await asyncio.sleep(0.02)
    await farm.call("power", address, True)
    began, device = time.perf_counter(), gateway.device(f"at{address}")
    while not (device.status is Status.ONLINE and device.is_settled):
        await asyncio.sleep(0.02)
    return time.perf_counter() - began


async def _writes() -> Figure:
    chance, spans = random.Random(1), []
    async with (
        _line(_MIXED, 19200) as (farm, config),
        served(config) as (url, _),
        Client(url, 20, watchdog_intervall=3600) as client,
    ):
        relay = client.get_node(ua.NodeId("at17.io1", 2))
        await asyncio.sleep(6)
        for count in range(_WRITES):
            await asyncio.sleep(chance.uniform(0.01, 0.3))
            began = time.time()
            await relay.write_value(count % 2 == 0)
            spans.append((began, time.time()))
        log: Log = await farm.call("transactions")
    writes = [index for index, entry in enumerate(log) if entry[1].startswith("1105")]
    # Each write is allowed the transaction before it, its own, and the one after.
    excess = [
        ended - began - _floor(log[at - 1 : at + 2], 19200)
        for (began, ended), at in zip(spans, writes, strict=True)
    ]
    late, took = percentile(excess, 99) * 1000, percentile([b - a for a, b in spans], 99)
    return Figure(
        "An OPC UA write on a full line, p99",
        f"{took * 1000:.0f} ms; {late:.0f} ms beyond the three transactions",
        "20 ms beyond",
        late <= 20,
    )


async def run() -> list[Figure]:
    for name in ("gaugeway", "asyncua"):
        logging.getLogger(name).setLevel(logging.ERROR)
    figures, peer = await _instantaneous()
    return [
        *figures,
        await _mixed(9600),
        await _mixed(115200),
        *await _one_dead(peer),
        await _writes(),
    ]

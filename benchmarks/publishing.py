"""A hundred meters to Mosquitto, by Gaugeway in both formats and by thingsboard-gateway."""

import asyncio
import json
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from pathlib import Path
from statistics import median
from typing import Any

import aiomqtt

from benchmarks.brokers import Node, mosquitto
from benchmarks.child import child, cpu_seconds, process
from benchmarks.meters import VALUES, Meters, lines_and_devices, ports_of
from benchmarks.report import Figure
from benchmarks.site import config_file, served
from gaugeway_mqtt.sparkplug.payload import parse
from scripts.home_assistant import tools

_METERS, _RUNS, _SETTLING, _SECONDS = 100, 3, 4, 15
_PEER = ("thingsboard-gateway==3.8.5", "pymodbus==3.9.2", "pyserial", "pyserial-asyncio")
_NO_LIMITS = {"rateLimits": {}, "gatewayRateLimits": {}, "maxInflightMessages": 10_000}


def _peers_python() -> Path:
    with tools.cached("thingsboard", " ".join(_PEER)) as (folder, is_current):
        if not is_current:
            tools.run(sys.executable, "-m", "venv", "--clear", folder)
            tools.run(folder / "bin" / "pip", "install", *_PEER)
    return folder / "bin" / "python"


@asynccontextmanager
async def _publisher(name: str, broker: Node, urls: list[str]) -> AsyncIterator[int]:
    if name == "peer":
        script = Path(__file__).with_name("thingsboard_peer.py")
        with tempfile.TemporaryDirectory() as folder:
            command = map(str, (_peers_python(), script, folder, broker.port, *ports_of(urls)))
            async with process(*command, quiet=True, is_heard=False) as running:
                yield running.pid
        return
    mqtt = {"url": broker.url, "group": "plant", "node": "hall", "format": name}
    with config_file(*lines_and_devices(urls), mqtt=mqtt) as config:
        async with served(config) as (_, pid):
            yield pid


def _values_in(topic: str, payload: bytes) -> int:
    if "/DDATA/" in topic:
        return sum(not metric.is_historical for metric in parse(payload).metrics)
    if topic.startswith("gaugeway/") and topic.split("/")[-2] == "devices" and payload:
        return sum(value is not None for value in json.loads(payload)["values"].values())
    if topic == "v1/gateway/telemetry":
        return sum(len(row["values"]) for rows in json.loads(payload).values() for row in rows)
    return 0


async def _listen(client: aiomqtt.Client, count: Callable[[int], None]) -> None:
    async for message in client.messages:
        topic, payload = message.topic.value, message.payload
        assert isinstance(payload, bytes)
        if "/rpc/request/" in topic:  # the peer sends nothing until it is told its limits
            await client.publish(topic.replace("request", "response"), json.dumps(_NO_LIMITS))
        count(_values_in(topic, payload))


async def _measure(name: str, urls: list[str]) -> tuple[float, float]:
    """Percent of a core, and the share of all changes that arrived."""
    counts: list[int] = []
    async with mosquitto() as broker, aiomqtt.Client("127.0.0.1", broker.port) as client:
        await client.subscribe("#")
        listening = asyncio.create_task(_listen(client, counts.append))
        async with _publisher(name, broker, urls) as pid, asyncio.timeout(120):
            while sum(counts) < 3 * _METERS * VALUES:
                await asyncio.sleep(0.2)
            await asyncio.sleep(_SETTLING)
            began, used = time.time(), cpu_seconds(pid)
            counts.clear()
            await asyncio.sleep(_SECONDS)
            seconds, used = time.time() - began, cpu_seconds(pid) - used
            listening.cancel()
    return 100 * used / seconds, sum(counts) / (seconds * _METERS * VALUES)


async def run() -> list[Figure]:
    runs: dict[str, list[Any]] = defaultdict(list)
    async with child(Meters) as farm:
        urls = await farm.call("start", _METERS)
        for name in ("peer", "sparkplug", "json") * _RUNS:
            runs[name].append(await _measure(name, urls))
    (peer, share), *own = ([*map(median, zip(*one, strict=True))] for one in runs.values())
    figures = [Figure("thingsboard-gateway", f"{peer:.1f} % of a core, {share:.0%} of the changes")]
    for name, (core, share) in zip(("Sparkplug", "JSON"), own, strict=True):
        measured = (
            f"{core:.1f} % of a core, {core / peer:.2f} of the peer, {share:.0%} of the changes"
        )
        is_met = core <= peer / 5 and share > 0.98
        figures.append(Figure(f"100 meters as {name}, with history", measured, "0.2", is_met))
    return figures

"""An observer of a broker, and gateways on one."""

import asyncio
import json
import shutil
import subprocess
from contextlib import asynccontextmanager, contextmanager, suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

import aiomqtt

from gaugeway import Gateway
from gaugeway.clock import EARLIEST, LATEST
from gaugeway.config.settings import BrokerSettings, Config, MqttSettings, SitesSettings
from gaugeway.simulation.bus import Bus
from gaugeway.simulation.ports import serve_pty
from gaugeway.station.station import Station
from gaugeway_mqtt.server import serve_station
from tests.support.peers import NODE_PEER, require
from tests.support.rig import config_for, plant_devices, plant_simulators, until


class Heard(NamedTuple):
    topic: str
    payload: bytes
    retain: bool
    qos: int

    @property
    def kind(self):
        return self.topic.split("/")[2]

    @property
    def json(self):
        return json.loads(self.payload)


class Observer:
    def __init__(self, client):
        self.send = client.publish
        self.heard = []

    def on(self, ending):
        return [one for one in self.heard if one.topic.endswith(ending)]

    async def wait(self, ending, count=1):
        await until(lambda: len(self.on(ending)) >= count)
        return self.on(ending)[count - 1]


@asynccontextmanager
async def observer(broker, **more):
    async def listen():
        with suppress(aiomqtt.MqttError):
            async for one in client.messages:
                watcher.heard.append(Heard(one.topic.value, one.payload, one.retain, one.qos))

    async with aiomqtt.Client("127.0.0.1", broker.port, timeout=60, **more) as client:
        watcher = Observer(client)
        await client.subscribe("#", 1)
        listening = asyncio.create_task(listen())
        try:
            yield watcher
        finally:
            listening.cancel()


class Codec:
    """npm's sparkplug-payload."""

    def __init__(self, process):
        self._process = process

    def decode(self, heard):
        return self._ask(decode=heard.payload.hex())

    def encode(self, **payload):
        return bytes.fromhex(self._ask(encode=payload))

    def _ask(self, **question):
        print(json.dumps(question), file=self._process.stdin, flush=True)
        line = self._process.stdout.readline()
        return json.loads(line, object_hook=lambda one: int(one["long"]) if "long" in one else one)


@contextmanager
def sparkplug_payload():
    is_there = shutil.which("node") and (NODE_PEER / "node_modules/sparkplug-payload").is_dir()
    require(is_there, "sparkplug-payload (npm)")
    pipes = dict.fromkeys(("stdin", "stdout"), subprocess.PIPE)
    with subprocess.Popen(["node", NODE_PEER / "sparkplug.js"], text=True, **pipes) as process:
        yield Codec(process)


def by_name(payload):
    return {metric["name"]: metric for metric in payload["metrics"]}


def properties(metric):
    return {key: one["value"] for key, one in metric.get("properties", {}).items()}


def settings_for(*brokers, **more):
    return BrokerSettings(urls=[broker.url for broker in brokers], **more)


@dataclass
class Edge:
    station: Station
    simulators: dict
    requests: list

    @property
    def state(self):
        return self.station.brokers[-1]

    async def measure(self, degrees):
        """Until the oven has been read at that."""
        self.simulators["oven"].process = degrees
        self.simulators["oven"].advance(0)
        await until(lambda: self.station.devices["oven"].readings["value"].value == degrees)


@asynccontextmanager
async def edge(folder, broker, keys=("oven",), node="hall", simulators=None, opcua=None, **mqtt):
    simulators = simulators or plant_simulators()
    bus = Bus(simulators.values())
    broker = broker if isinstance(broker, BrokerSettings) else settings_for(broker)
    settings = MqttSettings(broker=broker, group="plant", node=node, **mqtt)
    devices = [one for one in plant_devices() if one.key in keys]
    async with serve_pty(bus) as port:
        config = config_for(port, *devices, timeout=1, state_dir=folder / node, mqtt=settings)
        async with (
            Gateway(replace(config, opcua=opcua or config.opcua)) as gateway,
            Station(gateway) as station,
            serve_station(station),
        ):
            running = Edge(station, simulators, [])
            bus.listener = running.requests.append
            gateway.start()
            await until(lambda: all(one.is_settled for one in gateway.devices.values()))
            yield running


@asynccontextmanager
async def central(folder, *brokers, config=None, **sites):
    settings = SitesSettings(broker=settings_for(*brokers), group="plant", **sites)
    config = Config(
        lines={}, devices={}, state_dir=folder / "central", sites=[settings], **config or {}
    )
    async with Gateway(config) as gateway, Station(gateway) as station, serve_station(station):
        await until(lambda: station.brokers[0].connected or station.brokers[0].problem)
        yield station


def shown(station, device, key):
    reading = station.devices[device].readings.get(key) if device in station.devices else None
    return reading and reading.value


async def samples(station, device, key):
    await station.history.flush()
    return await station.history.read(
        lambda reader: reader.samples(device, key, EARLIEST, LATEST, 10**9)
    )

"""MQTT brokers on loopback."""

import asyncio
import re
import shutil
import socket
import subprocess
import tempfile
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, ExitStack, asynccontextmanager
from pathlib import Path
from typing import NamedTuple

import aiomqtt

from benchmarks.child import process

_NODE = """
server_name: node{number}
listen: "127.0.0.1:{own}"
jetstream {{ store_dir: "{folder}/node{number}" }}
cluster {{ name: plant, listen: "127.0.0.1:{route}", routes: [{routes}] }}
mqtt {{ listen: "127.0.0.1:{mqtt}" }}
"""


class Node(NamedTuple):
    port: int
    process: asyncio.subprocess.Process

    @property
    def url(self) -> str:
        return f"mqtt://127.0.0.1:{self.port}"


def free_ports(count: int) -> list[int]:
    with ExitStack() as stack:
        probes = [stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(count)]
        return [probe.getsockname()[1] for probe in probes]


@asynccontextmanager
async def nats_cluster() -> AsyncIterator[list[Node]]:
    """Three nodes."""
    program = _nats()
    async with AsyncExitStack() as stack:
        folder, ports, nodes = stack.enter_context(tempfile.TemporaryDirectory()), free_ports(9), []
        routes = ", ".join(f'"nats://127.0.0.1:{port}"' for port in ports[1::3])
        for number in range(3):
            own, route, mqtt = ports[3 * number : 3 * number + 3]
            file = Path(folder, f"node{number}.conf")
            places = {"own": own, "route": route, "mqtt": mqtt, "routes": routes}
            file.write_text(_NODE.format(number=number, folder=folder, **places))
            running = await stack.enter_async_context(process(program, "-c", file, quiet=True))
            nodes.append(Node(mqtt, running))
        for node in nodes:
            await _until_ready(node)
        yield nodes


@asynccontextmanager
async def mosquitto() -> AsyncIterator[Node]:
    """Without a file it listens only on loopback."""
    if (program := _installed("mosquitto")) is None:
        raise SystemExit("this needs Mosquitto: apt install mosquitto")
    (port,) = free_ports(1)
    async with process(program, "-p", str(port), quiet=True) as running:
        await _until_ready(node := Node(port, running))
        yield node


def _installed(name: str) -> str | None:
    return shutil.which(name) or shutil.which(f"/usr/sbin/{name}")


def _nats() -> str:
    """Older ones refuse the dot in Sparkplug's topics."""
    if program := _installed("nats-server"):
        said = subprocess.run([program, "--version"], capture_output=True, text=True, check=True)
        if [int(part) for part in re.findall(r"\d+", said.stdout)] >= [2, 10]:
            return program
    raise SystemExit("this needs nats-server 2.10 or later on PATH: from nats.io, or Debian 13's")


async def _until_ready(node: Node) -> None:
    async with asyncio.timeout(120):
        while True:
            try:
                async with aiomqtt.Client("127.0.0.1", node.port, timeout=3):
                    return
            except aiomqtt.MqttError:
                await asyncio.sleep(0.5)

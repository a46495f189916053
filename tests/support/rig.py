"""Drivers and simulators joined by a real pty or socket."""

import asyncio
import time
from contextlib import asynccontextmanager
from dataclasses import dataclass, field

from gaugeway import Gateway
from gaugeway.config.schema import check_options
from gaugeway.config.settings import Config, DeviceSettings
from gaugeway.line.settings import LineSettings, Medium, SerialFormat
from gaugeway.registry import load_model
from gaugeway.simulation import Simulator
from gaugeway.simulation.bus import Bus
from gaugeway.simulation.ports import serve_pty, serve_socket
from tests.support.bench import BENCH, BenchSimulator

PATIENCE = 120
"""Seconds for anything that must happen. Only a test that fails, or a busy machine, takes them."""


def hexes(text):
    return bytes.fromhex(text)


def rtu(text):
    """The frame with its CRC, computed bit by bit as the Modbus specification has it."""
    crc = 0xFFFF
    for byte in hexes(text):
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ (0xA001 if crc & 1 else 0)
    return hexes(text) + crc.to_bytes(2, "little")


async def until(condition):
    """Wait for a condition to hold, and return what it gave."""
    give_up = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < give_up, "the condition never came true"
        await asyncio.sleep(0.01)
    return result


class Scripted(Simulator):
    """Answers with fixed bytes, and leaves every other request to `fallback`."""

    def __init__(self, replies, fallback=None):
        super().__init__(0)
        self.replies = replies
        self.fallback = fallback

    def hear(self, frame):
        if frame in self.replies:
            return self.replies[frame]
        return self.fallback.hear(frame) if self.fallback else None


def still_simulator(model, address, **options):
    """A simulator that answers at once, and whose process moves only through `advance`."""
    model = load_model(model)
    simulator = model.simulator(address, check_options(model, options))
    simulator.running = False
    simulator.reply_delay = 0
    return simulator


def device_settings(model, address, key="dut", interval=0.05, **options):
    model = load_model(model) if isinstance(model, str) else model
    return DeviceSettings(
        key=key,
        name=key,
        model=model,
        line="line",
        address=address,
        interval=interval,
        options=check_options(model, options),
    )


def serve(bus, medium=Medium.SERIAL):
    return serve_pty(bus) if medium is Medium.SERIAL else serve_socket(bus, medium)


def config_for(url, *devices, timeout=0.3, **more):
    line = LineSettings(url, SerialFormat(115200), timeout)
    return Config(lines={"line": line}, devices={d.key: d for d in devices}, **more)


@dataclass
class Rig:
    bus: Bus
    gateway: Gateway
    requests: list[bytes] = field(default_factory=list)

    @property
    def device(self):
        return next(iter(self.gateway.devices.values()))

    @property
    def simulator(self):
        return self.bus.simulators[0]

    async def reading(self, key):
        return (await self.device.read([key]))[key]

    async def value(self, key):
        return (await self.reading(key)).value


@asynccontextmanager
async def connect(simulators, devices, medium=Medium.SERIAL, timeout=0.3):
    """A gateway that is not polling yet. `requests` gathers every frame that it sends."""
    bus = Bus(simulators)
    async with (
        serve(bus, medium) as url,
        Gateway(config_for(url, *devices, timeout=timeout)) as gateway,
    ):
        result = Rig(bus, gateway)
        bus.listener = result.requests.append
        yield result


def rig(model, address=1, simulator=None, medium=Medium.SERIAL, timeout=0.3, **options):
    """One instrument, by default with its own simulator standing still."""
    simulator = simulator or still_simulator(model, address, **options)
    return connect([simulator], [device_settings(model, address, **options)], medium, timeout)


def bench(medium=Medium.SERIAL, timeout=0.3, interval=0.05):
    settings = device_settings(BENCH, 17, interval=interval)
    return connect([BenchSimulator(17)], [settings], medium, timeout)


PLANT = {
    "feeder": ("aplus", 17, {}),
    "tank": ("v604s", 2, {}),
    "oven": ("dag_m4t", 3, {}),
    "sign": ("om_display", 4, {"format": "float"}),
    "flow": ("codix", 5, {}),
}


def plant_simulators():
    return {key: still_simulator(m, address, **more) for key, (m, address, more) in PLANT.items()}


def plant_devices(interval=0.1):
    return [
        device_settings(model, address, key, interval, **options)
        for key, (model, address, options) in PLANT.items()
    ]

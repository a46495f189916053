"""The page's server on simulated instruments, beside the OPC UA server."""

import asyncio
from contextlib import asynccontextmanager, nullcontext
from dataclasses import dataclass, field, replace

import aiohttp

from gaugeway import Gateway, Role
from gaugeway.config.settings import OpcUaSettings, WebSettings
from gaugeway.simulation.bus import Bus
from gaugeway.simulation.ports import serve_pty
from gaugeway.station.station import Station
from gaugeway_opcua import server as opcua_server
from gaugeway_web.server import serve_station
from tests.support.rig import PATIENCE, config_for, plant_devices, plant_simulators, until

PASSWORD = "correct horse"


@dataclass
class Web:
    url: str
    station: Station
    simulators: dict
    http: aiohttp.ClientSession
    opcua: str | None
    requests: list = field(default_factory=list)

    def add_user(self, role):
        """Named after its role. Return the header that signs it in."""
        self.station.access.users.add(role.name.lower(), role, PASSWORD)
        return basic(role.name.lower(), PASSWORD)

    async def ask(self, method, path, body=None, **more):
        async with self.http.request(method, f"{self.url}/api/v1/{path}", json=body, **more) as one:
            return one.status, await one.json()

    async def get(self, path, **more):
        status, content = await self.ask("GET", path, **more)
        assert status == 200, content
        return content

    async def text(self, path, **more):
        async with self.http.get(self.url + path, **more) as response:
            assert response.status == 200, await response.text()
            return await response.text()

    def change(self, key, **attributes):
        vars(self.simulators[key]).update(attributes)
        self.simulators[key].advance(0)


def basic(name, password):
    return {"Authorization": aiohttp.encode_basic_auth(name, password)}


@asynccontextmanager
async def serve_web(state_dir, keys=("oven",), name=None, with_opcua=False, settings=None):
    simulators = plant_simulators()
    bus = Bus(simulators.values())
    devices = [replace(one, name=name or one.name) for one in plant_devices() if one.key in keys]
    more = {
        "web": settings or WebSettings(listen="127.0.0.1:0", anonymous=Role.ENGINEER),
        "opcua": OpcUaSettings(endpoint="opc.tcp://127.0.0.1:0", anonymous=Role.ENGINEER),
    }
    async with (
        serve_pty(bus) as port,
        Gateway(config_for(port, *devices, timeout=1, state_dir=state_dir, **more)) as gateway,
        Station(gateway) as station,
        opcua_server.serve_station(station) if with_opcua else nullcontext() as endpoint,
        serve_station(station) as url,
        aiohttp.ClientSession(cookie_jar=aiohttp.CookieJar(unsafe=True)) as http,
    ):
        web = Web(url, station, simulators, http, endpoint)
        bus.listener = web.requests.append
        gateway.start()
        await until(lambda: all(device.is_settled for device in gateway.devices.values()))
        yield web


async def eventually(ask, holds):
    for _ in range(10 * PATIENCE):
        if holds(answer := await ask()):
            return answer
        await asyncio.sleep(0.1)
    raise AssertionError(f"it never came true; the last answer was {answer}")

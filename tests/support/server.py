"""The five simulators behind a running OPC UA server."""

from contextlib import asynccontextmanager
from dataclasses import dataclass, field
from pathlib import Path

from asyncua import ua

from gaugeway import Gateway, Role, Status
from gaugeway.config.settings import OpcUaSettings
from gaugeway.simulation.bus import Bus
from gaugeway.simulation.ports import serve_pty
from gaugeway.station.users import Users
from gaugeway_opcua.server import serve
from tests.support.client import patient_client
from tests.support.rig import config_for, plant_devices, plant_simulators, until

PASSWORD = "correct horse"


@dataclass
class Plant:
    url: str
    gateway: Gateway
    simulators: dict
    bus: Bus
    state_dir: Path
    requests: list = field(default_factory=list)

    def client(self, user=None, password=PASSWORD):
        client = patient_client(self.url)
        client.session_timeout = 600_000
        if user:
            client.set_user(user)
            client.set_password(password)
        return client

    def add_users(self):
        """One for each role, named after it."""
        for role in Role:
            Users(self.state_dir).add(role.name.lower(), role, PASSWORD)


@asynccontextmanager
async def serve_plant(state_dir, simulators=None, devices=None, wait=True, **opcua):
    simulators = simulators or plant_simulators()
    bus = Bus(simulators.values())
    opcua = OpcUaSettings(
        **{"endpoint": "opc.tcp://127.0.0.1:0", "anonymous": Role.ENGINEER} | opcua
    )
    async with serve_pty(bus) as port:
        # The client shares the simulators' event loop, and stalls them while it decodes.
        config = config_for(
            port, *(devices or plant_devices()), timeout=1, opcua=opcua, state_dir=state_dir
        )
        async with Gateway(config) as gateway, serve(gateway) as url:
            plant = Plant(url, gateway, simulators, bus, state_dir)
            bus.listener = plant.requests.append
            if wait:
                gateway.start()
                await until(lambda: all(map(_is_read, gateway.devices.values())))
            yield plant


def _is_read(device):
    polled = (key for key, point in device.points.items() if point.rate in ("live", "setting"))
    return device.status is Status.ONLINE and all(
        device.readings[k].reason != "waiting" for k in polled
    )


def node_id(name):
    return ua.NodeId(name, 2)


def node(client, name):
    return client.get_node(node_id(name))


async def data_value(client, name):
    return await node(client, name).read_data_value(raise_on_bad_status=False)


async def write(client, name, value, kind=None):
    """Return the name of the StatusCode."""
    item = ua.WriteValue(
        node_id(name), ua.AttributeIds.Value, Value=ua.DataValue(ua.Variant(value, kind))
    )
    return (await client.uaclient.write(ua.WriteParameters([item])))[0].name


async def call(client, target, method, *arguments):
    ids = [node_id(name) if isinstance(name, str) else name for name in (target, method)]
    variants = [a if isinstance(a, ua.Variant) else ua.Variant(a) for a in arguments]
    return (await client.uaclient.call([ua.CallMethodRequest(*ids, variants)]))[0]


class Collector:
    """A subscription handler that keeps what it is told."""

    def __init__(self):
        self.changes = []
        self.events = []

    def datachange_notification(self, node, value, data):
        self.changes.append(data.monitored_item.Value)

    def event_notification(self, event):
        self.events.append(event)

    def status_change_notification(self, status):
        pass

    @property
    def values(self):
        return [change.Value.Value for change in self.changes]

    @property
    def statuses(self):
        return [change.StatusCode.name for change in self.changes]


async def monitor(client, name, **options):
    collector = Collector()
    subscription = await client.create_subscription(20, collector)
    options = {"queuesize": 100, "sampling_interval": 0} | options
    await subscription.subscribe_data_change(node(client, name), **options)
    await until(lambda: collector.changes)
    return collector

"""What a start costs, and what it sets for the process."""

import gc
import resource
import signal

from gaugeway import Gateway, load_config
from tests.support.cli import line_with, start
from tests.support.rig import until
from tests.support.server import serve_plant

TELLS_ITS_MODULES = """
import resource, signal, sys
from gaugeway_cli.main import main
resource.setrlimit(resource.RLIMIT_NOFILE, (256, 2000))
signal.signal(signal.SIGUSR1, lambda *_: print("modules:", *sys.modules))
sys.exit(main())
"""


async def test_opc_ua_alone_loads_neither_page_nor_mqtt_and_may_open_many_sockets(plant):
    async with start("serve", plant.config, launcher=("-c", TELLS_ITS_MODULES)) as process:
        await line_with(process, "opc.tcp://")
        process.send_signal(signal.SIGUSR1)
        loaded = {name.partition(".")[0] for name in (await line_with(process, "modules:")).split()}
        assert resource.prlimit(process.pid, resource.RLIMIT_NOFILE) == (2000, 2000)
    assert "asyncua" in loaded
    assert not loaded & {"aiohttp", "gaugeway_web", "aiomqtt", "paho", "google", "gaugeway_mqtt"}


async def test_an_embedded_server_tunes_the_collector_and_puts_it_back(tmp_path):
    before = gc.get_threshold(), gc.get_freeze_count()
    async with serve_plant(tmp_path):
        await until(lambda: gc.get_freeze_count() > before[1])
        assert gc.get_threshold()[0] == 200_000
    assert (gc.get_threshold(), gc.get_freeze_count()) == before


async def test_only_equal_devices_share_their_points(tmp_path):
    entry = "model: modbus, line: bus, points: [{key: a, address: 0, type: float, unit: %s}]"
    (tmp_path / "plant.yaml").write_text(
        "lines: {bus: {url: /dev/null}}\ndevices:\n"
        f"  one: {{address: 1, {entry % 'V'}}}\n"
        f"  same: {{address: 2, {entry % 'V'}}}\n"
        f"  swapped: {{address: 3, word_order: lo_hi, {entry % 'V'}}}\n"
        f"  other: {{address: 4, {entry % 'A'}}}\n"
    )
    async with Gateway(load_config(tmp_path / "plant.yaml")) as gateway:
        one, same, swapped, other = (device.points for device in gateway.devices.values())
    assert one is same
    assert one is not swapped
    assert (one["a"].unit.symbol, other["a"].unit.symbol) == ("V", "A")

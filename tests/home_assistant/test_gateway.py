"""Home Assistant and an OPC UA client on one gateway, set up as a new user would."""

import asyncio
import json
import logging
import shutil
from contextlib import AsyncExitStack, asynccontextmanager

import pytest
from homeassistant.config_entries import ConfigEntryState
from homeassistant.exceptions import HomeAssistantError

from custom_components.gaugeway import async_remove_config_entry_device
from custom_components.gaugeway.diagnostics import async_get_config_entry_diagnostics
from gaugeway.remote import gateway as remote
from tests.home_assistant.test_flows import instrument_flow, line_flow, place, submit
from tests.home_assistant.test_publishing import end_interval
from tests.home_assistant.test_restarts import looks, states
from tests.support.cli import CONFIG, gaugeway, line_with, start
from tests.support.mosquitto import mosquitto
from tests.support.rig import until

PASSWORD = "correct horse"
OTHER_CLIENT = """
import asyncio, sys
from asyncua import Client, ua

async def main():
    async with Client(sys.argv[1], timeout=120, watchdog_intervall=3600) as client:
        relay = client.get_node(ua.NodeId(sys.argv[2], 2))
        print(await relay.read_value())
        await relay.write_value(False)

asyncio.run(main())
"""


class Server:
    """`gaugeway serve`, in a process of its own, which keeps its port over a restart."""

    def __init__(self, config, lines_and_devices):
        self.config, self.text, self.url = config, lines_and_devices, "opc.tcp://127.0.0.1:0"
        self.stack = AsyncExitStack()
        self.save()

    def save(self):
        opcua = f"opcua: {{endpoint: '{self.url}', security: [none, encrypt], anonymous: operator}}"
        self.config.write_text(f"{self.text}\n{opcua}")

    async def start(self):
        self.save()
        process = await self.stack.enter_async_context(start("serve", self.config))
        self.url = (await line_with(process, "opc.tcp://")).split()[-1]

    async def stop(self):
        await self.stack.aclose()

    async def add_user(self, role, password=PASSWORD):
        added = await gaugeway(
            "user", "add", self.config, "ha", "--role", role, "--force", typed=password
        )
        assert added.status == 0

    async def trust(self, result):
        assert result["step_id"] == "trust"
        program, *arguments = result["description_placeholders"]["command"].split()
        assert (program, (await gaugeway(*arguments)).status) == ("gaugeway", 0)


@asynccontextmanager
async def connected(site, folder, text=None, role="engineer"):
    folder.mkdir(exist_ok=True)
    server = Server(
        folder / "plant.yaml", text or CONFIG.format(url=site.url).partition("opcua:")[0]
    )
    await server.add_user(role)
    try:
        await server.start()
        given = place(server.url) | {"username": "ha", "password": PASSWORD}
        result = await line_flow(site.hass, "gateway", given)
        await server.trust(result)
        site.entry = (await submit(site.hass.config_entries.flow, result, {}))["result"]
        yield server
    finally:
        await server.stop()


@pytest.fixture(autouse=True)
def quick_retries(monkeypatch):
    monkeypatch.setattr(remote, "_LONGEST_RETRY", 0.5)


async def test_scan_serve_and_a_write_each_way_from_one_poll(hass, site, tmp_path):
    scanned = tmp_path / "scanned.yaml"
    assert (
        await gaugeway("scan", site.url, "--baudrate", 19200, "--addresses", 17, "-o", scanned)
    ).status == 0
    async with connected(site, tmp_path, scanned.read_text()) as server:
        (key,) = (one.device.key for one in site.entry.runtime_data.instruments.values())
        await site.becomes(f"{key}.io1", "off")
        await site.act(f"{key}.io1", "turn_on")
        assert site.state(f"{key}.io1").state == "on"
        other = await gaugeway(server.url, f"{key}.io1", launcher=("-c", OTHER_CLIENT))
        assert other.out == "True\n"
        await site.becomes(f"{key}.io1", "off")

        async def ten_cycles():
            def starts():
                return [
                    n for n, request in enumerate(site.requests) if request[1:4] == instantaneous
                ]

            site.requests.clear()
            await until(lambda: len(starts()) > 10)
            return sorted(site.requests[starts()[0] : starts()[10]])

        instantaneous = b"\x03\x00\x65"
        with_both = await ten_cycles()
        await hass.config_entries.async_unload(site.entry.entry_id)
        assert with_both == await ten_cycles()


async def test_the_entities_are_the_same_and_outlast_a_restart_of_the_gateway(
    hass, site, tmp_path, caplog
):
    await site.set_up("oven")
    await site.becomes("oven.limit1", 200)

    def describe():
        return {
            (one.entity_id, one.disabled, one.original_device_class, one.entity_category)
            for one in site.entities("oven")
        }

    direct = describe()
    await hass.config_entries.async_remove(site.entry.entry_id)
    async with connected(site, tmp_path) as server:
        await site.becomes("oven.limit1", 200)
        assert describe() == direct
        await site.action("show_value", "sign", value=4.5)
        assert site.simulators["sign"].shown == 4.5
        report = json.dumps(await async_get_config_entry_diagnostics(hass, site.entry))
        assert (PASSWORD in report, "127.0.0.1" in report) == (False, False)

        await server.stop()
        await site.becomes("oven.limit1", "unavailable")
        site.change("oven", process=42)
        await server.start()
        await site.becomes("oven.value", 42)
        assert (caplog.text.count("is unavailable"), PASSWORD in caplog.text) == (1, False)

        await server.stop()
        server.text = server.text.replace("  tank:", "  boiler:")
        await server.start()
        await site.becomes("boiler.limit1on", 75)
        assert await async_remove_config_entry_device(hass, site.entry, site.device("tank"))
        assert not await async_remove_config_entry_device(hass, site.entry, site.device("boiler"))


async def test_a_start_without_the_gateway_and_what_is_logged(hass, site, tmp_path, caplog):
    def complaints():
        ours = (one for one in caplog.records if one.name.startswith(("asyncua", "gaugeway")))
        return [one.getMessage() for one in ours if one.levelno >= logging.WARNING]

    site.change("oven", process=40)
    async with connected(site, tmp_path) as server:
        await site.becomes("oven.value", 40)
        assert complaints() == []
        assert (await instrument_flow(site))["reason"] == "is_gateway"
        site.change("oven", process=41)
        device = site.entry.runtime_data.instruments[f"{site.entry.entry_id}_oven"].device
        await until(lambda: device.readings["value"].value == 41)
        assert float(site.state("oven.value").state) == 40
        end_interval(site)
        assert float(site.state("oven.value").state) == 41

        before = looks(site, "oven")
        await server.stop()
        await site.becomes("oven.value", "unavailable")
        await asyncio.sleep(2.5)  # some tries to connect
        assert len(complaints()) == 1
        await site.reload()
        assert (looks(site, "oven"), states(site, "oven")) == (before, {"unavailable"})
        assert len(site.issues("not_connected")) == 1
        await server.start()
        await site.becomes("oven.value", 41)
        assert (site.issues("not_connected"), len(complaints())) == ([], 1)


async def test_signing_in_again(hass, site, tmp_path):
    flows = hass.config_entries.flow

    async def asked_to_sign_in():
        (flow,) = await until(lambda: flows.async_progress_by_handler("gaugeway"))
        return await flows.async_configure(flow["flow_id"])

    async with connected(site, tmp_path, role="observer") as server:
        await site.becomes("oven.limit1", 200)
        with pytest.raises(HomeAssistantError, match="this takes the role operator"):
            await site.act("oven.limit1", "set_value", value=1)

        await server.add_user("operator", "another password")
        result = await submit(
            flows, await asked_to_sign_in(), {"username": "ha", "password": PASSWORD}
        )
        assert result["errors"] == {"base": "invalid_auth"}
        given = {"username": "ha", "password": "another password"}
        assert (await submit(flows, result, given))["reason"] == "reauth_successful"
        await site.becomes("oven.limit1", 200)
        await site.act("oven.limit1", "set_value", value=1)

        await server.stop()
        shutil.rmtree(tmp_path / "state" / "pki" / "own")
        await server.start()
        result = await asked_to_sign_in()
        assert (result["errors"], site.state("oven.limit1").state) == (
            {"base": "new_certificate"},
            "unavailable",
        )
        assert (
            result["description_placeholders"]["thumbprint"]
            in (await gaugeway("trust", server.config)).out
        )
        assert (await submit(flows, result, given))["reason"] == "reauth_successful"
        await site.becomes("oven.limit1", 1)

        context = {"source": "reconfigure", "entry_id": site.entry.entry_id}
        result = await submit(
            flows, await flows.async_init("gaugeway", context=context), place(server.url) | given
        )
        assert result["reason"] == "reconfigure_successful"


async def test_several_gateways_feed_one_home_assistant(hass, site, tmp_path):
    absent = (
        "lines: {bus: {url: /dev/none}}\ndevices: {oven: {model: dag_m4t, line: bus, address: 1}}"
    )
    async with (
        connected(site, tmp_path / "one", absent),
        connected(site, tmp_path / "two") as second,
    ):
        assert [entry.state for entry in hass.config_entries.async_entries("gaugeway")] == [
            ConfigEntryState.LOADED
        ] * 2
        await site.becomes("oven.limit1", 200)
        again = await line_flow(
            hass, "gateway", place(second.url) | {"username": "ha", "password": PASSWORD}
        )
        assert again["reason"] == "already_configured"


async def test_a_central_gateway_shows_its_sites_instruments(hass, site, tmp_path):
    hall = tmp_path / "hall.yaml"
    async with mosquitto(tmp_path) as broker:
        where = f"url: '{broker.url}', group: plant"
        hall.write_text(CONFIG.format(url=site.url) + f"mqtt: {{{where}, node: hall}}")
        async with connected(site, tmp_path / "central", f"sites: [{{{where}}}]"):
            async with start("serve", hall):
                await until(lambda: len(site.entry.runtime_data.instruments) == 5)
                await site.becomes("plant:hall:oven.value", "180.0")
                assert not hass.states.async_entity_ids(("number", "switch", "button"))
            await site.becomes("plant:hall:oven.value", "unavailable")

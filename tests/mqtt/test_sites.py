"""A central gateway, with real gateways on Mosquitto."""

import asyncio
import signal
from dataclasses import replace

import aiohttp
import pytest

from gaugeway import Role, Status
from gaugeway.config.settings import OpcUaSettings, WebSettings
from gaugeway.errors import NotWritableError
from gaugeway.station.history.series import is_recorded
from gaugeway_opcua import server as opcua_server
from gaugeway_web import server as web_server
from tests.support import cli
from tests.support.client import patient_client
from tests.support.mqtt import central, edge, observer, samples, shown
from tests.support.rig import PLANT, until
from tests.support.server import data_value, write
from tests.support.web import eventually

OVEN = "plant:hall:oven"


async def differences(hall, station):
    """Between the two histories, in every point. A repeated value is no sample of its own."""

    async def changes(of, device, key):
        rows = [(s.time // 1000, s.status, s.value) for s in await samples(of, device, key)]
        return (
            rows
            if of is station
            else [r for r, b in zip(rows, [(), *rows], strict=False) if r[1:] != b[1:]]
        )

    found = []
    for key, point in hall.station.devices["oven"].points.items():
        if is_recorded(point):
            there, here = (
                await changes(hall.station, "oven", key),
                await changes(station, OVEN, key),
            )
            assert there
            found += [(key, there, here)] if there != here else []
    return found


async def agree(hall, station):
    await eventually(lambda: differences(hall, station), lambda found: not found)


async def test_two_sites_are_served_as_one_gateway(tmp_path, broker):
    config = {
        "opcua": OpcUaSettings(endpoint="opc.tcp://127.0.0.1:0", anonymous=Role.ENGINEER),
        "web": WebSettings(listen="127.0.0.1:0"),
    }
    async with (
        central(tmp_path, broker, config=config) as station,
        opcua_server.serve_station(station) as url,
        web_server.serve_station(station) as page,
        aiohttp.ClientSession(page) as http,
        edge(tmp_path, broker, PLANT, commands=Role.ENGINEER) as hall,
        edge(tmp_path, broker, node="yard 2.b") as yard,
    ):
        other = "plant:yard~20~2~2e~b:oven"
        await hall.measure(11)
        await yard.measure(22)
        await until(lambda: [shown(station, k, "value") for k in (OVEN, other)] == [11, 22])
        await until(lambda: len(station.devices) == 6)
        for key, own in hall.station.devices.items():
            copy = station.devices[f"plant:hall:{key}"]
            kept = (one for one in own.points.values() if one.rate != "on_demand")
            assert list(copy.points.values()) == [replace(one, writer=None) for one in kept]
            assert (copy.identity, copy.commands) == (own.identity, {})
            await until(
                lambda copy=copy, own=own: all(
                    (one.value, one.reason) == own.readings[k][::3]
                    for k, one in copy.readings.items()
                )
            )
        with pytest.raises(NotWritableError, match="at its own gateway"):
            await station.devices[OVEN].write("limit1", 5)
        async with patient_client(url) as client:
            assert (await data_value(client, f"{other}.value")).Value.Value == 22
            assert await write(client, f"{OVEN}.limit1", 5.0) == "BadNotWritable"
        assert "11" in (await cli.gaugeway("read", url, OVEN, "value")).out
        async with http.get(f"/api/v1/devices/{OVEN}") as response:
            content = await response.json()
            assert (content["site"], content["readings"]["value"]["value"]) == ("plant/hall", 11)
        async with http.get(f"/api/v1/history?point={OVEN}.value") as response:
            assert response.status == 200
        async with http.get("/metrics") as response:
            assert 'gaugeway_broker_up{broker="sites:plant"} 1' in await response.text()


async def test_after_the_broker_restarts_the_history_has_no_gap_and_no_double(tmp_path, broker):
    async with central(tmp_path, broker) as station, edge(tmp_path, broker) as hall:
        degrees = iter(range(1, 1000))

        async def keep_measuring():
            while (value := next(degrees, None)) is not None:
                await hall.measure(value)

        await until(lambda: shown(station, OVEN, "value") == 180)
        measuring = asyncio.create_task(keep_measuring())
        for _ in range(2):
            await until(lambda: (shown(station, OVEN, "value") or 180) != 180)
            broker.process.send_signal(signal.SIGSTOP)  # so that some are lost on their way
            await asyncio.sleep(1)
            broker.kill()
            await until(lambda: station.devices[OVEN].status is Status.OFFLINE)
            assert station.devices[OVEN].readings["value"].quality == "bad"
            await asyncio.sleep(1)
            await broker.start()
        await until(lambda: shown(station, OVEN, "value"))
        last = next(degrees)
        degrees = iter([last])
        await measuring
        await agree(hall, station)
        values = [one.value for one in await samples(station, OVEN, "value")]
        assert last > 10
        assert values == [180, *range(1, last + 1)]


async def test_the_central_fetches_what_it_missed_and_remembers_dead_sites(tmp_path, broker):
    async with edge(tmp_path, broker, ("oven", "flow"), primary_host="central") as hall:
        async with central(tmp_path, broker, host_id="central") as station:
            await until(lambda: len(station.devices) == 2)
            await agree(hall, station)
        await until(lambda: hall.state.problem)
        for degrees in (1, 2, 3):
            await hall.measure(degrees)
    async with central(tmp_path, broker, host_id="central") as station:
        assert shown(station, OVEN, "value") is None
        assert station.devices[OVEN].points["value"].unit.symbol == "°C"
        async with edge(tmp_path, broker, simulators=hall.simulators) as hall:
            await hall.measure(4)
            await until(lambda: list(station.devices) == [OVEN])
            await agree(hall, station)
            values = [one.value for one in await samples(station, OVEN, "value")]
            assert values == [180, 1, 2, 3, None, 3, 4]
        await until(lambda: station.devices[OVEN].status is Status.OFFLINE)
        assert "has left the broker" in station.devices[OVEN].problem
        assert station.alarms.by_device[OVEN]["Communication"].state.active
    async with central(tmp_path, broker, ignore={"hall"}) as station:
        assert station.devices == {}


async def test_a_site_without_a_history_leaves_a_gap_that_is_seen(tmp_path, broker):
    async with edge(tmp_path, broker, opcua=OpcUaSettings(history=None)) as hall:
        for degrees in (1, 3):
            await hall.measure(degrees)
            async with central(tmp_path, broker) as station:
                found = await eventually(
                    lambda: samples(station, OVEN, "value"),
                    lambda found, last=degrees: found and found[-1].value == last,
                )
            await hall.measure(2)
    assert [one.value for one in found] == [1, None, 3]


async def test_an_instrument_that_never_answered_is_shown_as_missing(tmp_path, broker):
    async with central(tmp_path, broker) as station, observer(broker) as watcher:
        async with edge(tmp_path, broker) as hall:
            config = hall.station.gateway.config
            ghost = replace(config.devices["oven"], key="ghost", address=99)
            await hall.station.apply(replace(config, devices=config.devices | {"ghost": ghost}))
            await until(lambda: "plant:hall:ghost" in station.devices)
            seen = station.devices["plant:hall:ghost"]
            assert (seen.status, seen.problem) == (
                Status.OFFLINE,
                hall.station.devices["ghost"].problem,
            )
        assert watcher.on("/ghost") == []

"""The station as a frontend uses it."""

import asyncio
import shutil
from contextlib import asynccontextmanager

import pytest
from asyncua import ua

from gaugeway import Gateway, Role
from gaugeway.config.settings import OpcUaSettings
from gaugeway.errors import AccessDeniedError, ConfigError
from gaugeway.simulation.bus import Bus
from gaugeway.station import access
from gaugeway.station.access import User
from gaugeway.station.station import Station
from gaugeway_opcua.server import serve_station
from tests.opcua.test_alarms import listen, refresh, remark
from tests.support.client import patient_client
from tests.support.history import reading
from tests.support.rig import config_for, device_settings, serve, still_simulator, until
from tests.support.server import node, node_id, serve_plant, write

ENGINEER, OBSERVER = User("anna", Role.ENGINEER), User(None, Role.OBSERVER)


@asynccontextmanager
async def running(folder, celsius):
    """An oven whose alarms 1 and 2 are raised above 200 and 250 degrees."""
    oven = still_simulator("dag_m4t", 3)
    opcua = OpcUaSettings(endpoint="opc.tcp://127.0.0.1:0")
    async with serve(Bus([oven])) as url:
        config = config_for(
            url, device_settings("dag_m4t", 3, "oven"), state_dir=folder, opcua=opcua
        )
        async with Gateway(config) as gateway, Station(gateway) as station:

            async def heat(celsius):
                oven.process = celsius
                oven.advance(1)
                await gateway.device("oven").read(["value", "alarm1", "alarm2"])

            station.heat, station.oven = heat, station.alarms.by_device["oven"]
            await heat(celsius)
            yield station


def attempt(station, user=ENGINEER):
    return station.access.attempt(user, "here", "something", "oven")


async def test_acknowledged_shelved_and_disabled_outlast_a_kill(tmp_path):
    async with running(tmp_path / "one", 300) as station:
        first, second, lost = (station.oven[key] for key in ("alarm1", "alarm2", "Communication"))
        with attempt(station) as anna:
            await anna.acknowledge(first, first.record.id, "seen")
            await anna.shelve(second, 3600)
            await anna.enable(lost, False)
        before = {key: alarm.state for key, alarm in station.oven.items()}
        shutil.copytree(tmp_path / "one", tmp_path / "killed")
    async with running(tmp_path / "killed", 300) as station:
        assert {key: alarm.state for key, alarm in station.oven.items()} == before
        first = station.oven["alarm1"]
        assert (first.record.acknowledged, first.record.comment) == (True, "seen")
        assert first.state.deeds["acknowledged"].user == "anna"
        assert station.oven["alarm2"].record.shelved
        await station.heat(20)
        await station.heat(300)
        assert not first.state.acknowledged


async def test_an_unacknowledged_alarm_that_has_cleared_is_still_there_for_its_client(tmp_path):
    async with serve_plant(tmp_path) as plant, plant.client() as client:
        heard = await listen(client, node_id("oven"))
        for count, celsius in enumerate((210, 20), 1):
            plant.simulators["oven"].process = celsius
            plant.simulators["oven"].advance(1)
            await until(lambda count=count: len(heard.events) == count)
    async with serve_plant(tmp_path) as plant, plant.client() as client:
        again = await listen(client, node_id("oven"))
        assert await refresh(client, again) == ["oven: Alarm 1 cleared"]
        acknowledge = ua.ObjectIds.AcknowledgeableConditionType_Acknowledge
        assert await remark(client, acknowledge, heard.events[0].EventId) == "Good"


async def test_a_shelf_ends_with_its_time_or_when_the_alarm_clears(tmp_path):
    async with running(tmp_path, 300) as station:
        first, second = station.oven["alarm1"], station.oven["alarm2"]
        with attempt(station) as anna:
            await anna.shelve(first, None)
            await anna.shelve(second, 1)
        await station.heat(20)
        assert not first.state.shelved
    async with running(tmp_path, 20) as station:
        await until(lambda: not station.oven["alarm2"].state.shelved)


async def test_a_chattering_alarm_is_not_written_each_time(tmp_path):
    async with running(tmp_path, 210) as station:
        await station.alarms.save()
        written = (tmp_path / "alarms.json").stat()
        for celsius in (20, 210, 20):
            await station.heat(celsius)
            await station.alarms.save_if_due()
        assert (tmp_path / "alarms.json").stat() == written


async def test_a_file_that_cannot_be_written_is_logged_once_and_tried_again(tmp_path, caplog):
    path = tmp_path / "alarms.json"
    async with running(tmp_path, 20) as station:
        await station.alarms.save()
        path.unlink(missing_ok=True)
        path.mkdir()
        with attempt(station) as anna:
            await anna.shelve(station.oven["alarm1"], 600)
        await station.alarms.save_if_due()
        assert caplog.text.count("cannot write") == 1
        path.rmdir()
        await until(path.exists)
    async with running(tmp_path, 20) as station:
        assert station.oven["alarm1"].state.shelved


async def test_a_later_releases_file_is_refused_and_kept(tmp_path):
    (tmp_path / "alarms.json").write_text('{"version": 2}')
    with pytest.raises(ConfigError, match=r"alarms\.json is from a later release"):
        async with running(tmp_path, 20):
            pass
    assert (tmp_path / "alarms.json").read_text() == '{"version": 2}'


@pytest.mark.parametrize("content", ["", "[]", '{"version": 1, "alarms": {"oven.alarm1": {}}}'])
async def test_a_damaged_file_hides_no_alarm(tmp_path, caplog, content):
    (tmp_path / "alarms.json").write_text(content)
    async with running(tmp_path, 210) as station:
        assert [alarm.key for alarm in station.alarms.retained()] == ["alarm1"]
    assert "alarms.json cannot be read" in caplog.text


async def test_each_attempt_is_authorised_and_its_record_stored(tmp_path, monkeypatch):
    monkeypatch.setattr(access, "_MOST_REFUSALS_KEPT", 2)
    async with running(tmp_path, 20) as station:
        oven = station.devices["oven"]
        for _ in range(5):
            with pytest.raises(AccessDeniedError), attempt(station, OBSERVER) as stranger:
                await stranger.write(oven, "limit1", lambda _: 1)
        with attempt(station) as anna:
            await anna.write(oven, "limit1", lambda _: 150)
        with pytest.raises(asyncio.CancelledError), attempt(station):
            raise asyncio.CancelledError
    with reading(tmp_path) as reader:
        assert [one.message for one in reader.records("oven", 0, 2**60, None, 10)] == [
            *["anonymous at here: something: failed (this takes the role operator)"] * 2,
            "'anna' at here: something: done",
            "'anna' at here: something: unknown (it was cut off)",
        ]


async def test_a_write_over_opc_ua_is_stored_too(tmp_path):
    async with serve_plant(tmp_path) as plant, plant.client() as client:
        await write(client, "oven.limit1", 500.0)
    with reading(tmp_path) as reader:
        (record,) = reader.records("oven", 0, 2**60, None, 10)
    assert record.message == "anonymous at 127.0.0.1: write oven.limit1 from 200.0 to 500.0: Good"


async def test_what_another_frontend_does_shows_in_opc_ua(tmp_path):
    async with (
        running(tmp_path, 210) as station,
        serve_station(station) as url,
        patient_client(url) as client,
    ):
        with attempt(station) as anna:
            await anna.shelve(station.oven["alarm1"], None)
        assert await node(client, "oven.Conditions.alarm1.SuppressedOrShelved").read_value() is True

"""What goes on the wire as Sparkplug B, as npm's sparkplug-payload reads it."""

import json
import signal
from dataclasses import replace

from gaugeway import Rate
from gaugeway_mqtt import times
from tests.support import cli
from tests.support.mqtt import by_name, edge, observer, properties
from tests.support.rig import PLANT, until

REBIRTH = {"name": "Node Control/Rebirth", "type": "Boolean", "value": True}


def values_of(codec, watcher, alias, historical=False):
    return [
        metric
        for one in watcher.on("DDATA/hall/oven")
        for metric in codec.decode(one)["metrics"]
        if metric["alias"] == alias and metric.get("isHistorical", False) == historical
    ]


async def test_the_births_of_five_instruments_have_their_values(tmp_path, broker, watcher, codec):
    async with edge(tmp_path, broker, PLANT) as hall:
        births = {key: codec.decode(await watcher.wait(f"DBIRTH/hall/{key}")) for key in PLANT}
        node = by_name(codec.decode(watcher.heard[0]))
        assert watcher.heard[0].topic == "spBv1.0/plant/NBIRTH/hall"
        assert (node["bdSeq"]["type"], node["bdSeq"]["value"]) == ("Int64", 0)
        assert node["Node Control/Rebirth"].items() >= (REBIRTH | {"value": False}).items()
        assert "alias" not in node["Node Control/Rebirth"]
        compared = 0
        for key, device in hall.station.devices.items():
            metrics = by_name(births[key])
            for point in device.points.values():
                assert (point.key in metrics) == (point.rate is not Rate.ON_DEMAND)
                reading = device.readings[point.key]
                if point.key in metrics and isinstance(reading.value, float | int | str):
                    assert metrics[point.key]["value"] == reading.value, point.key
                    assert properties(metrics[point.key])["Quality"] == 192
                    compared += 1
        assert compared > 300
    oven, feeder = by_name(births["oven"]), by_name(births["feeder"])
    assert (oven["value"]["type"], oven["value"]["value"]) == ("Double", 180)
    assert properties(oven["value"])["engUnit"] == "°C"
    assert properties(oven["limit1"])["readOnly"] is True
    assert oven["alarm1"]["type"] == "Boolean"
    assert feeder["Properties/Manufacturer"]["value"] == "Camille Bauer"
    metrics = [one for birth in births.values() for one in birth["metrics"]]
    assert len({one["alias"] for one in metrics}) == len(metrics)
    assert all(one["timestamp"] > 1.7e12 for one in metrics)
    assert {(one.retain, one.qos) for one in watcher.heard if one.kind != "NDEATH"} == {(False, 0)}


async def test_only_changes_are_sent_with_quality_and_in_sequence(tmp_path, broker, watcher, codec):
    async with edge(tmp_path, broker) as hall:
        birth = by_name(codec.decode(await watcher.wait("DBIRTH/hall/oven")))
        alias, oven = birth["value"]["alias"], hall.simulators["oven"]
        await hall.measure(-12.5)
        oven.sensor_broken = True
        oven.advance(0)
        await until(lambda: len(values_of(codec, watcher, alias)) == 2)
        oven.sensor_broken = False
        await hall.measure(20)
        await until(lambda: len(values_of(codec, watcher, alias)) == 3)
        cold, broken, back = values_of(codec, watcher, alias)
        assert (cold["value"], properties(cold)) == (-12.5, {})
        assert "name" not in cold
        assert (broken["value"], properties(broken)["Quality"]) == (None, 0)
        assert (back["value"], properties(back)) == (20, {"Quality": 192})
        assert values_of(codec, watcher, birth["limit1"]["alias"]) == []
        oven.powered = False
        await watcher.wait("DDEATH/hall/oven")
        oven.powered = True
        again = by_name(codec.decode(await watcher.wait("DBIRTH/hall/oven", 2)))
        assert again["value"].items() >= {"value": 20, "alias": alias}.items()
    death = await watcher.wait("NDEATH/hall")
    assert "seq" not in codec.decode(death)
    assert by_name(codec.decode(death))["bdSeq"]["value"] == 0
    sequence = [codec.decode(one)["seq"] for one in watcher.heard[:-1]]
    assert sequence == list(range(len(sequence)))


async def test_a_rebirth_repeats_all_births_and_a_reload_tells_what_left(
    tmp_path, broker, watcher, codec
):
    async with edge(tmp_path, broker, ("oven", "flow")) as hall:
        await watcher.wait("DBIRTH/hall/flow")
        await watcher.send("spBv1.0/plant/NCMD/hall", b"\xff\xff")
        await watcher.send("spBv1.0/plant/NCMD/hall", codec.encode(metrics=[REBIRTH]))
        again = await watcher.wait("NBIRTH/hall", 2)
        await watcher.wait("DBIRTH/hall/flow", 2)
        await watcher.wait("DBIRTH/hall/oven", 2)
        after = watcher.heard[watcher.heard.index(again) :][:3]
        assert [one.kind for one in after] == ["NBIRTH", "DBIRTH", "DBIRTH"]
        assert [codec.decode(one)["seq"] for one in after] == [0, 1, 2]
        assert by_name(codec.decode(again))["bdSeq"]["value"] == 0
        assert hall.state.refused == {"malformed": 1}
        config = hall.station.gateway.config
        await hall.station.apply(replace(config, devices={"oven": config.devices["oven"]}))
        await watcher.wait("DDEATH/hall/flow")
        await watcher.wait("DBIRTH/hall/oven", 3)
        assert len(watcher.on("DBIRTH/hall/flow")) == 2


async def test_a_kill_gives_the_death_and_the_next_run_has_the_next_number(
    tmp_path, broker, watcher, codec
):
    async with cli.site(tmp_path) as site:
        with site.config.open("a") as file:
            print(f"mqtt: {{url: '{broker.url}', group: plant, node: hall}}", file=file)
        for run, number in ((1, signal.SIGKILL), (2, signal.SIGTERM)):
            async with cli.start("serve", site.config) as process:
                birth = await watcher.wait("NBIRTH/hall", run)
                await watcher.wait("DBIRTH/hall/oven", run)
                assert len(watcher.on("NDEATH/hall")) == run - 1
                process.send_signal(number)
                death = await watcher.wait("NDEATH/hall", run)
                ended = await cli.end(process)
            assert (death.qos, death.retain) == (1, False)
            for one in (birth, death):
                assert by_name(codec.decode(one))["bdSeq"]["value"] == run - 1
        assert (ended.status, ended.err) == (0, "")


async def test_nothing_is_sent_without_the_primary_host_and_all_of_it_later(
    tmp_path, broker, watcher, codec
):
    async def state(online, timestamp):
        content = json.dumps({"online": online, "timestamp": timestamp})
        await watcher.send("spBv1.0/STATE/scada", content, 1, True)

    await state(False, 100)
    async with edge(tmp_path, broker, primary_host="scada") as hall:
        await hall.measure(31)
        await hall.measure(32)
        await until(lambda: "scada" in (hall.state.problem or ""))
        assert watcher.on("/hall") == []
        await state(True, 200)
        alias = by_name(codec.decode(await watcher.wait("DBIRTH/hall/oven")))["value"]["alias"]
        await state(False, 100)  # the will of its earlier connection
        await until(lambda: values_of(codec, watcher, alias, True))
        assert [one["value"] for one in values_of(codec, watcher, alias, True)] == [180, 31, 32]
        assert watcher.on("NDEATH/hall") == []
        await state(False, 200)
        await watcher.wait("NDEATH/hall")
        await hall.measure(33)
        assert len(watcher.on("NBIRTH/hall")) == 1
        await state(True, 300)
        await until(lambda: values_of(codec, watcher, alias, True)[-1]["value"] == 33)


async def test_an_outage_is_made_up_for_across_a_restart(tmp_path, broker, codec):
    async with edge(tmp_path, broker) as hall:
        await until(lambda: hall.state.sent > 1)
        broker.kill()
        await until(lambda: not hall.state.connected)
        began = times.now()
        for degrees in (41, 42, 43):
            await hall.measure(degrees)
    await broker.start()
    async with (
        observer(broker) as watcher,
        edge(tmp_path, broker, simulators=hall.simulators) as hall,
    ):
        alias = by_name(codec.decode(await watcher.wait("DBIRTH/hall/oven")))["value"]["alias"]
        await hall.measure(44)
        await until(lambda: values_of(codec, watcher, alias, True))
        await until(lambda: hall.state.backlog == 0)
        past = values_of(codec, watcher, alias, True)
        stamps = [one["timestamp"] for one in past]
        assert stamps == sorted(set(stamps))
        missed = [one for one in past if one["timestamp"] >= began]
        assert [one["value"] for one in missed][:4] == [41, 42, 43, None]
        assert properties(missed[3]) == {"Quality": 500, "Reason": "stopped"}
        assert [one["value"] for one in values_of(codec, watcher, alias)] == [44]


async def test_what_a_device_measured_before_it_died_is_sent_too(tmp_path, broker, codec):
    broker.kill()
    async with edge(tmp_path, broker, primary_host="scada") as hall:
        await hall.measure(51)
        hall.simulators["oven"].powered = False
        await until(lambda: hall.station.devices["oven"].status == "offline")
        await broker.start()
        async with observer(broker) as watcher:
            await watcher.send("spBv1.0/STATE/scada", '{"online": true, "timestamp": 1}', 1, True)
            await watcher.wait("DDEATH/hall/oven")
    assert [one.kind for one in watcher.on("/oven")] == ["DBIRTH", "DDATA", "DDEATH"]
    birth = by_name(codec.decode(watcher.on("/oven")[0]))["value"]
    assert (birth["value"], properties(birth)["Quality"]) == (None, 500)
    past = values_of(codec, watcher, birth["alias"], True)
    assert [one["value"] for one in past] == [180, 51, None]

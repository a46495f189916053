from dataclasses import replace

from gaugeway.config.settings import MqttFormat
from tests.support.mqtt import edge, observer
from tests.support.rig import until

ROOT = "gaugeway/plant/hall"


async def retained(broker):
    async with observer(broker) as late:
        await late.send("end", b"", 1)
        await late.wait("end")
        return {one.topic.removeprefix(f"{ROOT}/"): one for one in late.heard if one.retain}


async def test_each_device_has_one_retained_message(tmp_path, broker, watcher):
    def latest():
        return watcher.on("devices/oven")[-1].json

    async with edge(tmp_path, broker, ("oven", "flow"), format=MqttFormat.JSON) as hall:
        await watcher.wait("/availability")
        held = await retained(broker)
        assert held.keys() == {"availability", "devices/oven", "devices/flow"}
        assert held["availability"].payload == b"online"
        oven = held["devices/oven"].json
        assert (oven["available"], oven["model"], oven["quality"]) == (True, "dag_m4t", {})
        assert (oven["values"]["value"], oven["units"]["value"]) == (180, "°C")
        for degrees in (1, 2, 3):
            await hall.measure(degrees)
        await until(lambda: latest()["values"]["value"] == 3)
        seen = [one.json["values"]["value"] for one in watcher.on("devices/oven")]
        assert list(dict.fromkeys(seen)) == [180, 1, 2, 3]
        hall.simulators["oven"].powered = False
        await until(lambda: not latest()["available"])
        assert set(latest()["values"].values()) == {None}
        assert latest()["quality"]["value"]["reason"] == "no_communication"
        config = hall.station.gateway.config
        await hall.station.apply(replace(config, devices={"flow": config.devices["flow"]}))
        await until(lambda: watcher.on("devices/oven")[-1].payload == b"")
        await watcher.wait("/availability", 2)
    held = await retained(broker)
    assert held.keys() == {"availability", "devices/flow"}
    assert held["availability"].payload == b"offline"
    assert held["devices/flow"].json["available"] is False


async def test_an_outage_comes_on_a_topic_of_its_own(tmp_path, broker):
    broker.kill()
    async with edge(tmp_path, broker, format=MqttFormat.JSON) as hall:
        await hall.measure(1)
        await hall.measure(2)
    await broker.start()
    async with observer(broker) as watcher, edge(tmp_path, broker, format=MqttFormat.JSON):
        past = (await watcher.wait("oven/history")).json
        assert "devices/oven/history" not in await retained(broker)
    assert past["historical"] is True
    values = [row["values"]["value"] for row in past["samples"] if "value" in row["values"]]
    assert values[:4] == [180, 1, 2, None]
    assert past["units"]["value"] == "°C"

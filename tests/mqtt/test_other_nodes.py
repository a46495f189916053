"""A central gateway, fed by npm's sparkplug-payload."""

import random

import pytest

from gaugeway import Status
from gaugeway_mqtt import times
from gaugeway_mqtt.inward import directory, site
from gaugeway_mqtt.sparkplug import notes
from gaugeway_mqtt.sparkplug.payload import Payload
from tests.support.mqtt import by_name, central, edge, samples, shown
from tests.support.rig import until
from tests.support.web import eventually

PUMP = "plant:plc:pump"
BIRTH = [
    {"name": "Motor/Speed", "alias": 0, "type": "Float", "value": 0.1}
    | {"properties": {"engUnit": {"type": "String", "value": "Hz"}}},
    {"name": "Level", "alias": 1, "type": "Int16", "value": -5},
    {"name": "Total", "alias": 2, "type": "UInt32", "value": 4_000_000_000},
    {"name": "a b", "alias": 3, "type": "Boolean", "value": True},
    {"name": "a.b", "alias": 4, "type": "String", "value": "<b>"},
    {"name": "File", "alias": 5, "type": "Bytes", "value": [1]},
]


class Plc:
    def __init__(self, watcher, codec):
        self._watcher, self._codec, self.seq = watcher, codec, 0

    async def send(self, kind, *metrics, **more):
        payload = self._codec.encode(
            **{"timestamp": times.now(), "seq": self.seq, "metrics": metrics} | more
        )
        self.seq = (self.seq + 1) % 256
        await self._watcher.send(f"spBv1.0/plant/{kind}/plc{'/pump' * (kind[0] == 'D')}", payload)

    async def bear(self, number=7):
        self.seq = 0
        await self.send("NBIRTH", {"name": "bdSeq", "type": "Int64", "value": number})
        await self.send("DBIRTH", *BIRTH)


def level(value, **more):
    return {"alias": 1, "type": "Int16", "value": value} | more


@pytest.fixture
async def station(tmp_path, broker):
    async with central(tmp_path, broker) as running:
        yield running


@pytest.fixture
async def plc(station, watcher, codec):
    await until(lambda: station.brokers[0].connected)
    node = Plc(watcher, codec)

    async def is_born():
        await node.bear()
        await watcher.send("spBv1.0/plant/NCMD/other", b"", 1)
        return station.brokers[0].received

    await eventually(is_born, bool)  # the subscription follows the connection
    await node.bear()
    await until(lambda: shown(station, PUMP, "level") == -5)
    return node


async def test_its_types_qualities_and_sequence(station, plc, watcher, codec):
    pump = station.devices[PUMP]
    values = {point.name: pump.readings[key].value for key, point in pump.points.items()}
    assert values == {"Speed": 0.1, "Level": -5, "Total": 4e9, "a b": True, "a.b": "<b>"}
    assert pump.points["motor_speed"].unit.symbol == "Hz"
    for count in range(300):  # through the wrap of the sequence
        await plc.send("DDATA", level(count))
    await until(lambda: shown(station, PUMP, "level") == 299)
    for metric, reason in (
        (level(1, properties={"Quality": {"type": "Int32", "value": 500}}), "no_communication"),
        (level(2, properties={"Quality": {"type": "Int32", "value": 0}}), "invalid"),
        (level(None), "no_data"),
        (level("3", type="String"), "invalid"),
    ):
        await plc.send("DDATA", metric)
        await until(lambda reason=reason: pump.readings["level"].reason == reason)
        assert pump.readings["level"].value is None
    assert (station.brokers[0].gaps, station.brokers[0].refused) == (0, {"malformed": 1})
    asked = len(watcher.on("NCMD/plc"))
    plc.seq += 1
    await plc.send("DDATA", level(4))
    request = codec.decode(await watcher.wait("NCMD/plc", asked + 1))
    assert by_name(request)["Node Control/Rebirth"]["value"] is True
    assert "seq" not in request
    assert {one.value for one in pump.readings.values()} == {None}
    assert station.brokers[0].gaps == 1


async def test_only_the_death_of_this_connection_counts(station, plc):
    await plc.send("NDEATH", {"name": "bdSeq", "type": "Int64", "value": 6})
    plc.seq -= 1
    await plc.send("DDATA", level(1))
    await until(lambda: shown(station, PUMP, "level") == 1)
    await plc.send("NDEATH", {"name": "bdSeq", "type": "Int64", "value": 7})
    await until(lambda: station.devices[PUMP].status is Status.OFFLINE)
    assert shown(station, PUMP, "level") is None


async def test_its_past_is_taken_after_its_birth(station, plc):
    await plc.send("DDEATH")
    await until(lambda: station.devices[PUMP].status is Status.OFFLINE)
    died = times.now() + 20
    await until(lambda: times.now() > died + 10)
    await plc.bear(8)
    await plc.send("DDATA", level(9, timestamp=times.now()))
    past = [level(n, timestamp=died + n, isHistorical=True) for n in (1, 2)]
    await plc.send("DDATA", *past)
    await plc.send("DDATA", *past)
    found = await eventually(
        lambda: samples(station, PUMP, "level"), lambda found: found and found[-1].value == 9
    )
    assert [one.value for one in found if one.value][-5:] == [-5, 1, 2, -5, 9]
    assert [one.time for one in found if one.value == 2] == [(died + 2) * 1000]
    assert shown(station, PUMP, "level") == 9


async def test_a_past_that_comes_too_late_is_logged_and_not_shown(station, plc, caplog):
    for value in (1, 2):
        await plc.send("DDATA", level(value, timestamp=times.now() - 3_600_000, isHistorical=True))
    await plc.send("DDATA", {"alias": 3, "type": "Boolean", "value": False})
    await until(lambda: False in [one.value for one in station.devices[PUMP].readings.values()])
    assert caplog.text.count("historical metrics of plc are not recorded") == 1
    assert shown(station, PUMP, "level") == -5


async def test_what_is_malformed_or_too_much_is_counted(station, plc, watcher, monkeypatch, caplog):
    state = station.brokers[0]
    for _ in range(3):
        await watcher.send("spBv1.0/plant/DDATA/plc/pump", b"\xff\xff\xff")
    await watcher.send("spBv1.0/plant/DDATA/plc/pump", bytes(4_000_001))
    await watcher.send("spBv1.0/plant/DDATA/plc/pump", b"\x12\x00" * 60_000)
    for topic in ("spBv1.0/plant", "spBv1.0/plant/DDATA/plc", "spBv1.0/plant/NBIRTH/"):
        await watcher.send(topic, b"")
    await plc.send("DDATA", level(1))
    await until(lambda: shown(station, PUMP, "level") == 1)
    assert state.refused == {"malformed": 6, "oversized": 2}
    assert caplog.text.count("it is no Sparkplug B payload") == 1
    monkeypatch.setattr(directory, "MOST_DEVICES", 1)
    birth = plc._codec.encode(timestamp=times.now(), seq=plc.seq, metrics=BIRTH)
    await watcher.send("spBv1.0/plant/DBIRTH/plc/fan", birth)
    plc.seq += 1
    await plc.send("DDATA", level(2))
    await until(lambda: shown(station, PUMP, "level") == 2)
    assert (state.refused["too_many"], list(station.devices)) == (1, [PUMP])


async def test_a_gateway_that_falls_silent_turns_bad(station, watcher, codec, plc, monkeypatch):
    """Its will is lost when the broker's node that holds it is killed."""
    payload = Payload(timestamp=times.now(), seq=0)
    notes.attach(payload, notes.Roster(["pump"]))
    await watcher.send("spBv1.0/plant/NBIRTH/plc", payload.SerializeToString())
    plc.seq = 1
    await plc.send("DBIRTH", level(1, name="Level"))
    await until(lambda: shown(station, PUMP, "level") == 1)
    monkeypatch.setattr(site, "_SILENCE", 0.5)
    await until(lambda: "gone silent" in (station.devices[PUMP].problem or ""))
    assert shown(station, PUMP, "level") is None


async def test_damaged_copies_of_real_messages_harm_nothing(tmp_path, broker, watcher, station):
    async with edge(tmp_path, broker) as hall:
        await until(lambda: shown(station, "plant:hall:oven", "value"))
        await hall.measure(1)
        await watcher.wait("DDATA/hall/oven")
        real = [one for one in watcher.heard if one.kind != "NCMD"]
        dice = random.Random(1)
        for _ in range(300):
            hurt = dice.choice(real)
            for one in real:
                data = bytearray(one.payload)
                for _ in range(dice.randint(1, 3) * (one is hurt)):
                    data[dice.randrange(len(data))] = dice.randrange(256)
                await watcher.send(one.topic.replace("/hall", "/copy"), bytes(data))
        await hall.measure(2)
        await until(lambda: shown(station, "plant:hall:oven", "value") == 2)
        await station.history.flush()
        assert station.brokers[0].refused["malformed"] > 50
        assert station.history.problem is None

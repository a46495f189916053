import json

import pytest

from gaugeway import Role
from gaugeway.config.settings import MqttFormat
from gaugeway_mqtt import times
from tests.support.mqtt import by_name, edge, properties
from tests.support.rig import until

DCMD = "spBv1.0/plant/DCMD/hall/oven"
OVEN = "gaugeway/plant/hall/devices/oven"


def audit_of(hall):
    records = []
    hall.station.access.listeners.append(records.append)
    return records


def writes(hall):
    return [one for one in hall.requests if one[3:5] in (b"05", b"06", b"0F", b"10")]


def order(codec, value, ago=0, **metric):
    metrics = [{"type": "Double", "value": value} | (metric or {"name": "limit1"})]
    return codec.encode(timestamp=times.now() - 1000 * ago, metrics=metrics)


async def test_they_are_off_by_default(tmp_path, broker, watcher, codec):
    async with edge(tmp_path, broker) as hall:
        birth = by_name(codec.decode(await watcher.wait("DBIRTH/hall/oven")))
        assert not [name for name in birth if name.startswith("Commands/")]
        await watcher.send(DCMD, order(codec, 111), 1)
        await watcher.send("spBv1.0/plant/NCMD/hall", b"\xff", 1)
        await until(lambda: hall.state.received)
        assert (hall.state.received, writes(hall)) == (1, [])


async def test_a_write_and_a_call_go_through_role_and_audit(tmp_path, broker, watcher, codec):
    async with edge(tmp_path, broker, commands=Role.OPERATOR) as hall:
        audit, oven = audit_of(hall), hall.station.devices["oven"]
        birth = by_name(codec.decode(await watcher.wait("DBIRTH/hall/oven")))
        assert properties(birth["limit1"])["readOnly"] is False
        await watcher.send(DCMD, order(codec, 111.5, alias=birth["limit1"]["alias"]))
        await until(lambda: audit)
        assert oven.readings["limit1"].value == 111.5
        assert (
            audit[0].message == f"'mqtt' at {broker.url}: write oven.limit1 from 200 to 111.5: done"
        )
        button = next(name for name in birth if name.startswith("Commands/"))
        await watcher.send(DCMD, order(codec, True, type="Boolean", name=button))
        await until(lambda: len(audit) == 2)
        assert (audit[1].succeeded, audit[1].action[:10]) == (True, "call oven.")
        done = len(writes(hall))
        for given, why in (
            (order(codec, 1e9), "takes"),
            (order(codec, 1, name="max"), "can only be read"),
            (order(codec, 1, alias=birth["limit1"]["alias"] + 1), "does not offer"),
            (order(codec, 1, alias=birth["limit1"]["alias"], name="limit2"), "does not offer"),
            (order(codec, None), "null"),
            (b"\xff\xff", "no Sparkplug"),
        ):
            audit.clear()
            await watcher.send(DCMD, given)
            await until(lambda: audit)
            assert not audit[0].succeeded
            assert why in audit[0].explanation
        assert len(writes(hall)) == done


async def test_a_role_that_is_too_low_writes_nothing(tmp_path, broker, watcher, codec):
    async with edge(tmp_path, broker, commands=Role.OBSERVER) as hall:
        audit = audit_of(hall)
        await watcher.wait("DBIRTH/hall/oven")
        await watcher.send(DCMD, order(codec, 111))
        await until(lambda: audit)
        assert (audit[0].explanation, writes(hall)) == ("this takes the role operator", [])


async def test_none_is_carried_out_that_is_retained_old_or_repeated(
    tmp_path, broker, watcher, codec
):
    async def refusal(given, **more):
        audit.clear()
        await watcher.send(DCMD, given, 1, **more)
        await until(lambda: audit)
        assert not audit[0].succeeded
        return audit[0].explanation

    await watcher.send(DCMD, order(codec, 101, ago=-20), 1, retain=True)
    async with edge(tmp_path, broker, commands=Role.ENGINEER) as hall:
        audit = audit_of(hall)
        await watcher.wait("DBIRTH/hall/oven")
        assert hall.state.refused == {"command": 1}
        assert "retained" in await refusal(order(codec, 102), retain=True)
        assert "30 s" in await refusal(order(codec, 103, ago=3600))
        assert "30 s" in await refusal(order(codec, 104, ago=-3600))
        bare = codec.encode(metrics=[{"name": "limit1", "type": "Double", "value": 105}])
        assert "no timestamp" in await refusal(bare)
        assert writes(hall) == []
        once = order(codec, 106, ago=-25)  # from a host whose clock is ahead
        await watcher.send(DCMD, once)
        await until(lambda: audit[-1].succeeded)
        assert "before" in await refusal(once)
        assert len(writes(hall)) == 1
    async with edge(tmp_path, broker, commands=Role.ENGINEER) as hall:
        audit = audit_of(hall)
        await watcher.wait("DBIRTH/hall/oven", 2)
        assert await refusal(once)
        assert writes(hall) == []


async def test_a_flood_is_counted_and_hardly_audited(tmp_path, broker, watcher):
    async with edge(tmp_path, broker, commands=Role.ENGINEER) as hall:
        audit = audit_of(hall)
        await watcher.wait("DBIRTH/hall/oven")
        for number in range(300):
            await watcher.send(DCMD, b"\xff%d" % number)
        await until(lambda: hall.state.refused["command"] == 300)
        assert len(audit) == 20


@pytest.mark.parametrize("time", [times.now, lambda: times.to_moment(times.now()).isoformat()])
async def test_json_commands_are_answered(tmp_path, broker, watcher, time):
    async def ask(content):
        count = len(watcher.on("/result"))
        await watcher.send(f"{OVEN}/command", json.dumps(content))
        return (await watcher.wait("/result", count + 1)).json

    async with edge(tmp_path, broker, commands=Role.OPERATOR, format=MqttFormat.JSON) as hall:
        await watcher.wait("/availability")
        content = {"id": 7, "time": time(), "write": {"limit1": 150}}
        answer = await ask(content)
        assert (answer["id"], answer["ok"], answer["results"]["limit1"]["value"]) == (7, True, 150)
        await until(lambda: watcher.on(OVEN)[-1].json["values"]["limit1"] == 150)
        for wrong, why in (
            (content, "before"),
            ({"write": {"limit1": 1}}, "no timestamp"),
            ({"time": time(), "limit1": 1}, "write it as"),
            ({"time": time(), "write": {"limt1": 1}}, "did you mean"),
            ({"time": time(), "write": {"limit1": [1]}}, "takes a number"),
            ([1], "no JSON object"),
        ):
            answer = await ask(wrong)
            assert not answer["ok"]
            assert why in answer["error"]
        assert len(writes(hall)) == 1

"""Devices that ignore a request that comes too soon."""

import asyncio

import pytest

from gaugeway import Status
from gaugeway.errors import NoReplyError
from gaugeway.line.settings import Medium
from gaugeway.simulation.faults import Fault
from tests.support.odd import BLOCK, SCATTERED, listed, odd, read, right, shown, writes_to
from tests.support.rig import device_settings, until

MIXED = SCATTERED | {"d": 21}  # it has a marker


def advice(caplog, key):
    return [message for message in caplog.messages if f"'{key}: " in message]


async def requests(rig, count):
    goal = len(rig.requests) + count
    await until(lambda: len(rig.requests) >= goal)


@pytest.mark.parametrize("places", [SCATTERED, MIXED], ids=["no marker", "marker"])
@pytest.mark.parametrize(
    ("medium", "needs", "learned"),
    [*((medium, 0.1, 0.12) for medium in Medium), (Medium.SERIAL, 0.25, 0.3)],
)
async def test_a_pause_is_learned_and_logged_once(medium, needs, learned, places, caplog):
    async with odd(f"pause={needs}", medium=medium, devices=[listed(places=places)]) as rig:
        assert await read(rig.device) == right(places)
        rig.gateway.start()
        await requests(rig, 6)
        lost = rig.device.statistics.timeouts
        await requests(rig, 8)
        assert (shown(rig.device), rig.device.statistics.timeouts) == (right(places), lost)
    (told,) = caplog.messages
    assert told.startswith("dut ignores") and f"'pause: {learned}'" in told


async def test_a_pause_longer_than_the_timeout():
    async with odd("pause=1", timeout=0.1) as rig:
        assert await read(rig.device) == right()


@pytest.mark.parametrize("model", ["aplus", "v604s", "dag_m4t", "codix"])
async def test_every_model_learns_it(model):
    async with odd("pause=0.1", devices=[device_settings(model, 3)]) as rig:
        await rig.device.identify()
        featured = [key for key, point in rig.device.points.items() if point.featured][:3]
        assert None not in [r.value for r in (await rig.device.read(featured)).values()]


@pytest.mark.parametrize("absent_at_first", [False, True])
async def test_a_pause_after_another_devices_reply_slows_only_that_device(absent_at_first, caplog):
    devices = [listed(1), listed(2, key="hasty", interval=0.001)]
    async with odd("1:bus_pause=0.1", devices=devices) as rig:
        rig.simulator.powered = not absent_at_first
        rig.gateway.start()
        await until(lambda: rig.device.status is not Status.CONNECTING)
        rig.simulator.powered = True
        await until(lambda: shown(rig.device) == right() and advice(caplog, "pause"))
        hasty = rig.gateway.device("hasty")
        assert (shown(hasty), hasty.statistics.timeouts) == (right(), 0)
    assert [message.split()[0] for message in advice(caplog, "pause")] == ["dut"]


@pytest.mark.parametrize("places", [SCATTERED, BLOCK])
@pytest.mark.parametrize("medium", Medium)
async def test_the_first_write_is_not_lost_to_a_pause(medium, places):
    async with odd("pause=0.1", medium=medium, devices=[listed(places=places)]) as rig:
        written = writes_to(rig.simulator)
        assert (await rig.device.write("c", 7)).reading.value == 7
        assert written == [(places["c"], [7])]


@pytest.mark.parametrize("where", ["line", "device"])
async def test_with_the_key_set_nothing_is_lost_or_logged(where, caplog):
    devices, line = ([listed(pause=0.11)], {}) if where == "device" else (None, {"pause": 0.11})
    async with odd("pause=0.1", devices=devices, timeout=1, **line) as rig:
        assert await read(rig.device) == right()
        assert (rig.device.statistics.timeouts, caplog.messages) == (0, [])


async def test_a_lossy_cable_teaches_no_pause(caplog):
    async with odd(devices=[listed(places=MIXED, interval=0.001)], timeout=0.05) as rig:
        await read(rig.device)
        rig.bus.faults.rates[Fault.DROP] = 0.1
        rig.gateway.start()
        await requests(rig, 500)
        assert rig.device.statistics.timeouts > 20
    assert advice(caplog, "pause") == []


@pytest.mark.parametrize("places", [SCATTERED, MIXED], ids=["no marker", "marker"])
@pytest.mark.parametrize(
    ("medium", "seconds"), [*((medium, 1) for medium in Medium), (Medium.MODBUS_TCP, 2)]
)
async def test_deafness_after_connecting_is_waited_out(medium, seconds, places):
    async with odd(f"deaf_start={seconds}", medium=medium, devices=[listed(places=places)]) as rig:
        assert await read(rig.device) == right(places)
        assert rig.device.line.openings == 1


async def test_a_long_deafness_is_waited_out_by_polling():
    async with odd("deaf_start=5", medium=Medium.SERIAL_SERVER) as rig:
        rig.gateway.start()
        await until(lambda: shown(rig.device) == right())


@pytest.mark.parametrize("medium", [Medium.SERIAL_SERVER, Medium.MODBUS_TCP])
async def test_one_that_stays_deaf_needs_connect_pause(medium):
    async with odd("stays_deaf=0.5", medium=medium) as rig:
        with pytest.raises(NoReplyError, match="set 'connect_pause'"):
            await rig.device.read()
    async with odd("stays_deaf=0.5", medium=medium, connect_pause=0.8) as rig:
        assert await read(rig.device) == right()
        assert rig.device.statistics.timeouts == 0


async def test_the_line_is_free_while_a_device_waits_for_late_replies():
    async with odd(devices=[listed(1), listed(2, key="other")], timeout=2) as rig:
        await rig.gateway.device("other").identify()
        waiting = asyncio.create_task(rig.device.identify())
        await until(lambda: rig.requests[-1][0] == 1)
        assert await read(rig.gateway.device("other")) == right()
        assert not waiting.done()
        await waiting


async def test_a_device_that_is_busy_whenever_it_is_asked_too_soon():
    async with odd() as rig:
        answer, loop, free_at = rig.simulator.answer, asyncio.get_running_loop(), 0

        def busy_for_a_while(pdu):
            nonlocal free_at
            was_busy, free_at = loop.time() < free_at, loop.time() + 0.1
            return bytes([pdu[0] | 0x80, 6]) if was_busy else answer(pdu)

        rig.simulator.answer = busy_for_a_while
        assert await read(rig.device) == right()

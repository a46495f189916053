"""Registers that fail, and instruments that refuse everything for a while."""

import logging

import pytest

from gaugeway import Rate, Reason, Status
from gaugeway.line.settings import Medium
from gaugeway.model.health import Health, health_of
from tests.support.odd import BLOCK, SCATTERED, good_values, listed, odd, read, right, shown
from tests.support.rig import device_settings, until

LONG = {f"r{at}": at for at in range(30)}
REASONS = {"failing_register": Reason.DEVICE_FAILURE, "silent_register": Reason.NO_COMMUNICATION}


def with_bad(places, register, reason):
    return right(places) | {key: reason for key, at in places.items() if at == register}


@pytest.mark.parametrize("habit", REASONS)
@pytest.mark.parametrize(
    ("medium", "places", "register"),
    [
        *((medium, BLOCK, 10) for medium in Medium),
        (Medium.SERIAL, BLOCK, 9),
        (Medium.SERIAL, SCATTERED, 0),
        (Medium.SERIAL, SCATTERED, 10),
        (Medium.SERIAL, LONG, 29),
    ],
)
async def test_only_that_point_is_bad_and_only_while_it_fails(habit, medium, places, register):
    devices = [listed(places=places)]
    async with odd(f"{habit}={register}", medium=medium, devices=devices, timeout=0.1) as rig:
        device, expected = rig.device, with_bad(places, register, REASONS[habit])
        assert await read(device) == expected
        assert health_of(device) is Health.MAINTENANCE_REQUIRED
        changes = []
        device.subscribe(changes.append)
        rig.gateway.start()
        goal = len(rig.requests) + 60
        await until(lambda: len(rig.requests) > goal)
        assert changes == []
        rig.bus.habits.switch(f"{habit}=off")
        await until(lambda: shown(device) == right(places))
        assert health_of(device) is Health.NORMAL


@pytest.mark.parametrize("habit", REASONS)
@pytest.mark.parametrize("places", [BLOCK, SCATTERED])
async def test_a_register_that_begins_to_fail(habit, places, caplog):
    async with odd(devices=[listed(places=places)], timeout=0.1) as rig:
        rig.gateway.start()
        await until(lambda: shown(rig.device) == right(places))
        rig.bus.habits.switch(f"{habit}=10")
        await until(lambda: shown(rig.device) == with_bad(places, 10, REASONS[habit]))
    (told,) = caplog.messages
    assert "holding 10, so there is no value for b;" in told


@pytest.mark.parametrize("habit", REASONS)
async def test_a_failing_register_of_an_aplus(habit):
    """40104 is the second voltage."""
    async with odd(f"{habit}=103", devices=[device_settings("aplus", 17)], timeout=0.1) as rig:
        readings = await rig.device.read(["u1n", "u2n", "u3n", "p"])
        assert {key: r.reason for key, r in readings.items() if r.reason} == {"u2n": REASONS[habit]}


async def test_a_dead_device_is_not_taken_for_silent_registers(caplog):
    async with odd(timeout=0.1) as rig:
        rig.gateway.start()
        await until(lambda: shown(rig.device) == right())
        rig.simulator.powered = False
        await until(lambda: rig.device.status is Status.OFFLINE)
    assert [message.split(":")[0] for message in caplog.messages] == ["dut is unavailable"]


@pytest.mark.parametrize("at_boot", [True, False])
@pytest.mark.parametrize("model", ["modbus", "aplus", "v604s", "dag_m4t"])
async def test_all_is_good_again_after_two_seconds_of_refusals(model, at_boot, caplog):
    caplog.set_level(logging.INFO, "gaugeway")
    devices = [listed() if model == "modbus" else device_settings(model, 3)]

    def polled(device):
        keys = (key for key, point in device.points.items() if point.rate in polled_rates)
        return {key: device.readings[key].reason for key in keys}

    polled_rates = (Rate.LIVE, Rate.SETTING)
    async with odd(devices=devices) as sound:
        await sound.device.read()
        expected, identity = polled(sound.device), sound.device.identity
    async with odd(*["refuses=2"] * at_boot, devices=devices) as rig:
        device = rig.device
        rig.gateway.start()
        if not at_boot:
            await until(lambda: polled(device) == expected)
            rig.bus.habits.switch("refuses=2")
        await until(lambda: caplog.messages and health_of(device) is not Health.NORMAL)
        await until(lambda: (polled(device), device.identity) == (expected, identity))
        assert health_of(device) is Health.NORMAL
    assert 2 <= len(caplog.messages) <= 4


async def test_a_lasting_refusal_is_asked_ever_more_rarely():
    async with odd("refuses=1000") as rig:
        seen = good_values(rig.device)
        rig.gateway.start()
        await until(lambda: set(shown(rig.device).values()) == {Reason.NOT_SUPPORTED})
        assert health_of(rig.device) is Health.FAILURE
        times = []
        rig.bus.listener = lambda request: (
            request[3] == 20 and times.append(rig.device.line.heard_at)
        )
        await until(lambda: len(times) >= 2 and times[-1] - times[-2] > 1.5)
        assert len(times) < 6 and not seen

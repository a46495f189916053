"""Nothing from before the line was opened may count."""

import asyncio

import pytest

from gaugeway import Status
from gaugeway.errors import NoReplyError
from gaugeway.line.settings import Medium
from gaugeway.simulation.faults import Fault
from gaugeway_instruments.modbus.entries import entries
from tests.support.odd import (
    SCATTERED,
    bus_for,
    gateway_for,
    good_values,
    listed,
    odd,
    read,
    right,
    shown,
    writes_to,
)
from tests.support.rig import device_settings, serve, until

SLOW, TIMEOUT = 0.3, 0.4
WIRES = [Medium.SERIAL, Medium.SERIAL_SERVER]


async def stop_with_a_reply_under_way(bus, url, devices, after):
    requests = []
    bus.listener = requests.append
    async with gateway_for(url, devices, TIMEOUT) as gateway:
        gateway.start()
        await until(lambda: len(requests) >= after)


@pytest.mark.parametrize("stops", [[1], [4], [4, 1, 1]], ids=str)
@pytest.mark.parametrize("places", [SCATTERED, SCATTERED | {"d": 21}], ids=["no marker", "marker"])
@pytest.mark.parametrize("medium", WIRES)
async def test_the_last_processs_reply_is_not_taken(medium, places, stops):
    devices = [listed(places=places)]
    bus = bus_for(devices, f"slow={SLOW}")
    async with serve(bus, medium) as url:
        for after in stops:
            await stop_with_a_reply_under_way(bus, url, devices, after)
        async with gateway_for(url, devices, TIMEOUT) as gateway:
            seen = good_values(gateway.device("dut"))
            assert await read(gateway.device("dut")) == right(places)
            assert seen == set(right(places).items())


@pytest.mark.parametrize("medium", WIRES)
async def test_a_bit_write_takes_no_other_registers_bits(medium):
    points = {"a": {"address": "0"}, "on": {"address": "20", "bit": "0", "writable": "yes"}}
    devices = [device_settings("modbus", 1, points=entries(points))]
    bus = bus_for(devices, f"slow={SLOW}")
    written = writes_to(bus.simulators[0])
    async with serve(bus, medium) as url:
        await stop_with_a_reply_under_way(bus, url, devices, 3)
        async with gateway_for(url, devices, TIMEOUT) as gateway:
            await gateway.device("dut").write("on", True)
    assert written == [(20, [121])]


async def test_a_reconnect_to_a_serial_server():
    async with odd(f"slow={SLOW}", medium=Medium.SERIAL_SERVER, timeout=TIMEOUT) as rig:
        seen = good_values(rig.device)
        rig.gateway.start()
        await until(lambda: len(rig.requests) >= 4)
        await rig.device.line.close()
        await until(lambda: len(rig.requests) > 12 and shown(rig.device) == right())
        assert seen == set(right().items())


@pytest.mark.parametrize("at", [1, 2, 6])
@pytest.mark.parametrize("hears_meanwhile", [True, False])
@pytest.mark.parametrize("model", ["codix", "modbus"])
async def test_one_late_reply_does_not_end_a_read(model, hears_meanwhile, at):
    devices = [
        listed(places=SCATTERED | {"d": 30}) if model == "modbus" else device_settings(model, 1)
    ]
    async with odd(devices=devices, timeout=0.3) as rig:
        simulator, loop = rig.simulator, asyncio.get_running_loop()

        def listener(request):
            rig.requests.append(request)
            simulator.reply_delay = 1.2 if len(rig.requests) == at else 0
            if simulator.reply_delay and not hears_meanwhile:
                loop.call_soon(setattr, simulator, "powered", False)
                loop.call_later(1.2, setattr, simulator, "powered", True)

        rig.bus.listener = listener
        expected = (
            {"limit1": 70, "limit2": 90} if model == "codix" else right(SCATTERED | {"d": 30})
        )
        readings = await rig.device.read(expected)
        assert {key: reading.value for key, reading in readings.items()} == expected
        assert rig.device.statistics.checksum_errors == 0


async def test_an_instrument_that_is_always_late_is_said_to_be(caplog):
    async with odd("slow=0.15", devices=[device_settings("codix", 1)], timeout=0.1) as rig:
        rig.gateway.start()
        await until(lambda: rig.device.status is Status.OFFLINE)
    (told,) = caplog.messages
    assert told.endswith("replies too late; raise the line's 'timeout' from 0.1")


@pytest.mark.parametrize(
    ("medium", "fault"),
    [
        (Medium.MODBUS_TCP, Fault.DROP),
        (Medium.MODBUS_TCP, Fault.CORRUPT),
        (Medium.MODBUS_TCP, Fault.NOISE),
        (Medium.SERIAL, None),
    ],
)
async def test_no_advice_on_the_serial_format_where_it_cannot_be_the_cause(medium, fault):
    async with odd(medium=medium, timeout=0.05) as rig:
        if fault:
            rig.bus.faults.rates[fault] = 1
        else:  # its checksum is right, and its length is not
            rig.simulator.answer = lambda pdu: bytes.fromhex("03 04 0001 0002")
        with pytest.raises(NoReplyError) as raised:
            await rig.device.read()
    assert not any(word in str(raised.value) for word in ("baud", "parity", "8N1"))

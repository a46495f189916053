"""Servers that close, bend the Modbus/TCP header, or allow one connection."""

import asyncio
import struct
import time
from contextlib import asynccontextmanager
from dataclasses import replace

import pytest

from gaugeway import Gateway, Status
from gaugeway.errors import DeviceError, NoReplyError
from gaugeway.line.settings import Medium
from gaugeway.simulation.faults import Fault
from tests.support.odd import (
    SOCKETS,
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
from tests.support.rig import config_for, device_settings, serve, until


@asynccontextmanager
async def stand_in(header=lambda head: head, delay=lambda count: 0, then=None):
    """A Modbus/TCP device that owes nothing to our simulators. It serves function 03."""
    writers, count = [], 0

    async def connected(reader, writer):
        nonlocal count
        writers.append(writer)
        try:
            while True:
                number, _, _, unit, _, start, size = struct.unpack(
                    ">HHHBBHH", await reader.readexactly(12)
                )
                count += 1
                await asyncio.sleep(delay(count))
                words = struct.pack(
                    f">BB{size}H", 3, 2 * size, *range(100 + start, 100 + start + size)
                )
                number, length, unit = header((number, len(words) + 1, unit))
                writer.write(struct.pack(">HHHB", number, 0, length, unit) + words)
                if then:
                    await then(writer)
        except (asyncio.IncompleteReadError, ConnectionError):
            writer.close()

    async with await asyncio.start_server(connected, "127.0.0.1", 0) as server:
        url = f"tcp://127.0.0.1:{server.sockets[0].getsockname()[1]}"
        async with gateway_for(url, [listed()], 0.2) as gateway:
            yield gateway, writers


@pytest.mark.parametrize("after", [1, 2, 5])
@pytest.mark.parametrize("medium", SOCKETS)
async def test_a_server_that_closes_after_its_replies(medium, after, caplog):
    async with odd(f"closes={after}", medium=medium) as rig:
        device, written = rig.device, writes_to(rig.simulator)
        for _ in range(4):
            assert await read(device) == right()
        openings, lost = device.line.openings, device.statistics.timeouts
        for value in range(6):
            assert (await device.write("c", value)).reading.value == value
        assert written == [(20, [value]) for value in range(6)]
        assert (device.line.openings, device.statistics.timeouts) == (openings, lost)
    assert caplog.messages == []


@pytest.mark.parametrize("medium", SOCKETS)
async def test_an_instrument_behind_it_is_not_identified_for_each_value(medium):
    async with odd("closes", medium=medium, devices=[device_settings("aplus", 17)]) as rig:
        assert (await rig.device.write("io1", True)).reading.value is True
        rig.requests.clear()
        assert await rig.value("u1n") > 200
        assert len(rig.requests) == 1


async def close_late(writer):
    await asyncio.sleep(0.05)
    writer.transport.abort()


async def test_a_server_that_closes_a_little_later():
    async with stand_in(then=close_late) as (gateway, _):
        for _ in range(3):
            assert await read(gateway.device("dut")) == right()


BENDS = {
    "id 0": lambda head: (0, head[1], head[2]),
    "id 1": lambda head: (1, head[1], head[2]),
    "id swapped": lambda head: (int.from_bytes(head[0].to_bytes(2), "little"), *head[1:]),
    "length copied": lambda head: (head[0], 6, head[2]),
    "length short": lambda head: (head[0], head[1] - 1, head[2]),
    "length 0": lambda head: (head[0], 0, head[2]),
    "unit 255": lambda head: (*head[:2], 255),
    "all": lambda head: (0, 6, 0),
}


@pytest.mark.parametrize("bend", BENDS)
async def test_a_bent_header_gives_values_and_one_line_of_log(bend, caplog):
    async with stand_in(BENDS[bend]) as (gateway, connections):
        for _ in range(5):
            assert await read(gateway.device("dut")) == right()
        assert (len(connections), gateway.device("dut").statistics.timeouts) == (1, 0)
    (told,) = caplog.messages
    assert "bends the Modbus/TCP header" in told


@pytest.mark.parametrize("lateness", [0.3, 0.9, 2])
async def test_with_a_fixed_id_a_late_reply_costs_the_connection(lateness):
    late = stand_in(BENDS["id 0"], lambda count: lateness * (count == 7))
    async with late as (gateway, connections):
        device = gateway.device("dut")
        seen = good_values(device)
        gateway.start()
        await until(lambda: len(connections) > 1)
        goal = device.statistics.requests + 12
        await until(lambda: device.statistics.requests > goal and shown(device) == right())
        assert seen == set(right().items())


async def test_a_server_that_numbers_its_replies_is_held_to_that():
    """Its last reply comes once more, just when the next request waits."""
    async with odd(medium=Medium.MODBUS_TCP) as rig:
        seen = good_values(rig.device)
        await read(rig.device)
        last = b""

        def twice(request, reply):
            nonlocal last
            repeated, last = last, reply
            return repeated + reply

        rig.bus.habits.bend = twice
        assert await read(rig.device) == right()
        assert seen == set(right().items())


async def test_another_units_reply_is_no_bent_header():
    async with stand_in(lambda head: (*head[:2], 7)) as (gateway, _):
        with pytest.raises(NoReplyError, match="check the unit id") as raised:
            await gateway.device("dut").read()
    assert "baud" not in str(raised.value)


async def test_unit_255_that_names_itself_is_not_answered_by_a_stranger():
    async with odd("fixed_id", medium=Medium.MODBUS_TCP, devices=[listed(255)]) as rig:
        seen = good_values(rig.device)
        assert await read(rig.device) == right()
        rig.bus.faults.once.add(Fault.FOREIGN)
        assert await read(rig.device) == right()
        assert (seen, rig.bus.faults.once) == (set(right().items()), set())


@pytest.mark.parametrize("more", ["closes", "deaf_start=0.5", "pause=0.1"])
async def test_a_bent_header_with_another_habit(more):
    async with odd("fixed_id", "copied_length", more, medium=Medium.MODBUS_TCP) as rig:
        assert await read(rig.device) == right()
        rig.bus.faults.once.add(Fault.DROP)
        assert await read(rig.device) == right()
        assert (await rig.device.write("c", 7)).reading.value == 7


async def test_two_lines_on_a_server_that_allows_one_connection(caplog):
    devices = [listed(1, key="first"), replace(listed(2, key="second"), line="other")]
    async with serve(bus_for(devices, "one_connection"), Medium.MODBUS_TCP) as url:
        config = config_for(url, *devices)
        config.lines["other"] = replace(
            config.lines["line"], url=url.replace("127.0.0.1", "localhost")
        )
        async with Gateway(config) as gateway:
            assert await read(gateway.device("first")) == right()
            with pytest.raises(DeviceError, match="'other' and 'line' name the same server"):
                await gateway.device("second").read()
            gateway.start()
            await until(lambda: gateway.device("second").status is Status.OFFLINE)
            assert shown(gateway.device("first")) == right()
    assert caplog.text.count("allow only one connection") == 1


async def test_with_a_fixed_id_an_absent_unit_costs_the_others_no_connection():
    devices = [listed(1), listed(2, key="absent")]
    async with odd("fixed_id", "2:pause=1000", medium=Medium.MODBUS_TCP, devices=devices) as rig:
        rig.bus.habits.replies_at(rig.bus.simulators[1], time.monotonic())
        rig.gateway.start()
        absent, line = rig.gateway.device("absent"), rig.device.line
        await until(lambda: absent.status is Status.OFFLINE)
        openings, goal = line.openings, absent.statistics.requests + 1
        await until(lambda: absent.statistics.requests > goal)
        assert (shown(rig.device), line.openings) == (right(), openings)

"""What real lines do, in every framing."""

import asyncio
import logging
import time
from contextlib import asynccontextmanager

import pytest

from gaugeway import Quality, Reason, Status
from gaugeway.errors import NoReplyError, OutcomeUnknownError
from gaugeway.line.settings import Medium
from gaugeway.polling import schedule
from gaugeway.simulation.faults import Fault
from tests.support.rig import Scripted, hexes, rig, rtu, still_simulator, until

REQUEST, R = hexes("11 03 00 65 00 02 D6 84"), hexes("11 03 04 E8 78 43 6B 2E 94")
# Model, medium, and two points whose requests get replies of one shape.
FRAMINGS = {
    "rtu": ("dag_m4t", Medium.SERIAL, {"framing": "rtu"}, {"limit1": 200, "limit2": 250}),
    "ascii": ("dag_m4t", Medium.SERIAL, {}, {"limit1": 200, "limit2": 250}),
    "codix": ("codix", Medium.SERIAL, {}, {"limit1": 70, "limit2": 90}),
    "tcp": ("dag_m4t", Medium.MODBUS_TCP, {}, {"limit1": 200, "limit2": 250}),
}
MODBUS = ("rtu", "ascii", "tcp")


@pytest.fixture(autouse=True)
def quick_back_off(monkeypatch):
    monkeypatch.setattr(schedule, "_LONGEST_BACK_OFF", 0.1)


@asynccontextmanager
async def line(framing, timeout=0.3):
    model, medium, options, values = FRAMINGS[framing]
    async with rig(model, 3, medium=medium, timeout=timeout, **options) as running:
        await running.device.identify()
        running.expected = values
        yield running


async def values(running):
    return {key: await running.value(key) for key in running.expected}


@pytest.mark.parametrize(
    "arrives",
    [
        REQUEST + R,
        b"\x00" + R,
        b"\xff" + R + b"\x00",
        b"\x00" + REQUEST + b"\xff" + R + b"\xff",
        rtu("12 03 04 00 00 42 C8") + R,
        b"\x11\x03" + R,
    ],
)
async def test_the_manuals_reply_is_found_among_other_bytes(arrives):
    async with rig(
        "aplus", 17, Scripted({REQUEST: arrives}, still_simulator("aplus", 17))
    ) as running:
        assert await running.value("u1n") == pytest.approx(235.908, abs=0.001)
        assert running.requests.count(REQUEST) == 1


async def test_the_answer_to_a_second_masters_request_is_not_taken():
    theirs = rtu("11 03 00 67 00 02") + R
    async with rig(
        "aplus", 17, Scripted({REQUEST: theirs}, still_simulator("aplus", 17)), timeout=0.1
    ) as running:
        assert await running.value("u1n") is None


@pytest.mark.parametrize("fault", [Fault.ECHO, Fault.STRAY, Fault.PIECES, Fault.FOREIGN])
@pytest.mark.parametrize("framing", FRAMINGS)
async def test_harmless_faults_cost_not_even_a_retry(framing, fault):
    async with line(framing, timeout=1) as running:
        running.bus.faults.rates[fault] = 1
        assert await values(running) == running.expected
        assert (await running.device.write("limit1", 12.5)).reading.value == 12.5
        assert (running.device.statistics.timeouts, running.device.statistics.checksum_errors) == (
            0,
            0,
        )


@pytest.mark.parametrize(
    ("model", "options", "act"),
    [
        ("aplus", {}, lambda device: device.call("reset_alarm", {"number": 1})),
        ("om_display", {"format": "int16"}, lambda device: device.write("value", 5)),
        ("dag_m4t", {"framing": "rtu"}, lambda device: device.call("clear_diagnostics")),
        ("dag_m4t", {}, lambda device: device.call("clear_diagnostics")),
    ],
    ids=["05", "06", "08", "08 ascii"],
)
async def test_an_echo_is_no_acknowledgement(model, options, act):
    async with rig(model, **options) as running:
        running.bus.faults.rates[Fault.ECHO] = 1
        await act(running.device)
        running.simulator.powered = False
        with pytest.raises(OutcomeUnknownError):
            await act(running.device)


async def test_an_echo_from_an_absent_display_is_no_acknowledgement_even_the_first_time():
    async with rig("om_display", format="int16", timeout=0.1) as running:
        running.bus.faults.rates[Fault.ECHO], running.simulator.powered = 1, False
        with pytest.raises(OutcomeUnknownError):
            await running.device.write("value", 5)


@pytest.mark.parametrize("framing", ["rtu", "ascii", "codix"])
async def test_persistent_foreign_traffic_is_reported_once(framing, caplog):
    async with line(framing) as running:
        running.bus.faults.once.add(Fault.FOREIGN)
        await values(running)
        assert "second master" not in caplog.text
        running.bus.faults.rates[Fault.FOREIGN] = 1
        for _ in range(6):
            await values(running)
        assert caplog.text.count("second master") == 1


@pytest.mark.parametrize("fault", [Fault.LATE, Fault.CORRUPT, Fault.CUT, Fault.DROP, Fault.NOISE])
@pytest.mark.parametrize("framing", FRAMINGS)
async def test_a_spoilt_reply_is_retried(framing, fault):
    async with line(framing) as running:
        running.bus.faults.once.add(fault)
        assert await values(running) == running.expected
        assert not running.bus.faults.once


@pytest.mark.parametrize("fault", [Fault.LATE, Fault.CORRUPT, Fault.CUT, Fault.NOISE])
@pytest.mark.parametrize("framing", FRAMINGS)
async def test_a_lasting_fault_makes_points_bad_and_then_passes(framing, fault):
    async with line(framing, timeout=0.1) as running:
        seen, device = set(), running.device
        device.subscribe(
            lambda update: seen.update(
                (k, r.value) for k, r in update.readings.items() if k in running.expected
            )
        )
        running.gateway.start()
        await until(lambda: device.readings["limit2"].value)
        running.bus.faults.rates[fault] = 1
        await until(lambda: device.readings["value"].quality is Quality.BAD)
        assert all(len(frame.data) <= 2048 for frame in device.line.monitor.recent)
        running.bus.faults.rates.clear()
        await until(lambda: device.readings["value"].value and device.readings["limit2"].value)
        assert seen <= {*running.expected.items(), ("limit1", None), ("limit2", None)}


@pytest.mark.parametrize("framing", MODBUS)
@pytest.mark.parametrize("fault", [Fault.BUSY, Fault.GATEWAY])
async def test_exceptions_06_0a_and_0b_pass(framing, fault, monkeypatch):
    monkeypatch.setattr(schedule, "_SETTINGS_RETRY", 0.1)
    async with line(framing) as running:
        device = running.device
        running.bus.faults.once.add(fault)
        assert await values(running) == running.expected
        running.bus.faults.rates[fault] = 1
        running.gateway.start()
        await until(
            lambda: device.readings["brightness"].reason in (Reason.BUSY, Reason.NO_COMMUNICATION)
        )
        running.bus.faults.rates.clear()
        await until(lambda: device.readings["value"].value and device.readings["brightness"].value)


async def test_nan_spoils_one_point():
    async with rig("aplus") as running:
        await running.device.identify()
        running.bus.faults.rates[Fault.NAN] = 1
        for _ in range(10):
            first, second = (await running.device.read(["u1n", "u2n"])).values()
            assert (first.value, first.reason, second.quality) == (
                None,
                Reason.INVALID,
                Quality.GOOD,
            )


@pytest.mark.parametrize("framing", FRAMINGS)
async def test_a_write_whose_reply_is_lost_is_settled_by_reading_back(framing):
    async with line(framing) as running:

        def lose_the_reply(request):
            # On Modbus/TCP the second byte is a part of the transaction id.
            function = request[7 if framing == "tcp" else 1]
            if function == 0x10 or request[3:5] == b"10" or b"W3120" in request:
                writes.append(request)
                running.bus.faults.once.add(Fault.DROP)

        writes, running.bus.listener = [], lose_the_reply
        assert (await running.device.write("limit1", 12.5)).reading.value == 12.5
        assert len(writes) == 1


async def test_a_write_that_never_arrived_is_said_to_have_had_no_effect():
    write = rtu("01 05 00 00 FF 00")
    async with rig("aplus", 1, Scripted({write: None}, still_simulator("aplus", 1))) as running:
        with pytest.raises(NoReplyError, match="had no effect: io1 holds false"):
            await running.device.write("io1", True)
        assert running.requests.count(write) == 1


async def test_a_command_whose_reply_is_lost_is_not_repeated():
    async with rig("aplus") as running:
        await running.device.identify()

        def lose_the_reply(request):
            running.requests.append(request)
            if request[1] == 5:
                running.bus.faults.once.add(Fault.DROP)

        running.bus.listener = lose_the_reply
        with pytest.raises(OutcomeUnknownError):
            await running.device.call("reset_meter", {"point": "pin_ht"})
        assert await running.value("pin_ht") == 0
        assert sum(request[1] == 5 for request in running.requests) == 1


async def test_a_write_that_failed_is_not_sent_when_the_instrument_returns():
    async with rig("aplus", timeout=0.1) as running:
        running.simulator.powered = False
        running.gateway.start()
        with pytest.raises(NoReplyError):
            await running.device.write("io1", True)
        running.simulator.powered = True
        await until(lambda: running.device.readings["io1"].value is False)
        assert not any(request[1] == 5 for request in running.requests)


@pytest.mark.parametrize("framing", FRAMINGS)
async def test_a_cancelled_caller_harms_nobody(framing):
    async with line(framing) as running:
        running.simulator.reply_delay, sent = 0.05, len(running.requests)
        reading = asyncio.create_task(running.value("limit2"))
        await until(lambda: len(running.requests) > sent)
        reading.cancel()
        assert await values(running) == running.expected
        assert running.device.statistics.timeouts == 0


async def test_a_write_cancelled_after_it_was_sent_is_still_read_back():
    async with rig("aplus") as running:
        await running.device.identify()
        running.simulator.reply_delay = 0.05
        writing = asyncio.create_task(running.device.write("io1", True))
        await until(lambda: running.requests[-1][1] == 5)
        writing.cancel()
        await until(lambda: running.device.readings["io1"].value)


async def test_the_schedule_ignores_the_system_clock(monkeypatch):
    async with rig("dag_m4t") as running:
        running.gateway.start()
        for step in (-86400, 86400):
            monkeypatch.setattr(time, "time", lambda step=step: time.time_ns() / 1e9 + step)
            goal = len(running.requests) + 10
            await until(lambda goal=goal: len(running.requests) >= goal)
            assert running.device.status is Status.ONLINE


async def test_logs_say_once_that_it_went_and_once_that_it_is_back(caplog):
    caplog.set_level(logging.INFO, "gaugeway")
    async with rig("v604s", timeout=0.05) as running:
        running.simulator.powered = False
        running.gateway.start()
        await until(lambda: len(running.requests) > 8)
        running.simulator.powered = True
        await until(lambda: running.device.status is Status.ONLINE)
    assert [message.split(":")[0] for message in caplog.messages] == [
        "dut is unavailable",
        "dut is back",
    ]

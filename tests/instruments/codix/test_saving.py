import asyncio

import pytest

from gaugeway import Alarm
from gaugeway.errors import DeviceError, RefusedError, WriteIgnoredError
from tests.instruments.codix.bench import Unit, bench, orders, sent
from tests.support.rig import PATIENCE, until


@pytest.fixture
def hasty(monkeypatch):
    monkeypatch.setattr("gaugeway.polling.writer._COMMIT_DELAY", 0.2)
    monkeypatch.setattr("gaugeway.polling.saver._FIRST_RETRY", 0.05)
    monkeypatch.setattr("gaugeway.polling.saver._FIRST_WAIT", 0.5)


@pytest.mark.parametrize("variant", [554, 555])
async def test_writing_what_it_holds_sends_nothing(variant):
    async with bench(Unit(variant)) as r:
        for key, reading in (await r.device.read()).items():
            if r.device.points[key].writer and key != "keypad_lock":
                assert (await r.device.write(key, reading.value)).reading.value == reading.value
    assert orders(r) == []


async def test_what_it_holds_is_read_afresh():
    async with bench() as r:
        assert await r.value("limit1") == 70
        r.simulator.ram["3120"] = 1
        await r.device.write("limit1", 70)
    assert orders(r) == ["W3120700", "CS"]


@pytest.mark.parametrize(
    ("key", "value", "held", "message"),
    [
        ("limit1", 5, 70, "limit1 was written as 5.0 and holds 70.0"),
        ("decimals", 2, 1, "decimals was written as 2 and holds 1"),
        ("limit2_mode", "latch", "auto", "limit2_mode was written as latch and holds auto"),
        ("support3_input", 4, 0, "support3_input was written as 4.0 and holds 0.0"),
    ],
)
async def test_a_power_failure_before_the_save_is_reported(key, value, held, message):
    async with bench() as r:
        await r.device.write(key, value)
        r.simulator.restart()
        await r.device.write("mains_filter", "60hz")
        with pytest.raises(WriteIgnoredError, match=message) as caught:
            await r.device.commit()
        assert r.device.readings[key].value == held
        assert "mains_filter" not in str(caught.value)
    assert orders(r).count("CS") == 1


async def test_a_loss_is_logged_and_shown_while_polling(hasty, caplog):
    async with bench() as r:
        r.device.start()
        await r.device.write("limit1", 5)
        r.simulator.restart()
        await until(lambda: "limit1 was written as 5.0 and holds 70.0" in caplog.text)
        assert r.device.readings["limit1"].value == 70


@pytest.mark.parametrize("command", ["save", "restart"])
async def test_the_commands_report_a_loss_too(command):
    async with bench() as r:
        await r.device.write("limit1", 5)
        r.simulator.restart()
        with pytest.raises(WriteIgnoredError, match="limit1"):
            await r.device.call(command)
    assert len(orders(r)) == 2


async def test_a_lost_write_that_was_replaced_is_no_loss():
    async with bench() as r:
        await r.device.write("limit1", 5)
        r.simulator.restart()
        await r.device.write("limit1", 70)
        await r.device.commit()


async def test_the_save_of_an_input_range_serves_earlier_writes_and_is_checked():
    async with bench() as r:
        await r.device.write("limit1", 5)
        r.simulator.restart()
        await r.device.write("input_range", "0_10v")
        with pytest.raises(WriteIgnoredError, match="limit1"):
            await r.device.commit()
    assert orders(r) == ["W312050", "W10002", "CS"]


@pytest.mark.parametrize("command", ["factory_reset", "delete_support_points"])
async def test_what_a_command_clears_is_no_loss(command):
    async with bench() as r:
        await r.device.write("support1_input", 4)
        await r.device.write("support2_input", 20)
        await r.device.call(command)
        await r.device.commit()


@pytest.mark.parametrize(
    ("fault", "on", "off"),
    [("eeprom_fails", True, False), ("dropped", ("CS",), ()), ("unanswered", {"CS"}, set())],
)
async def test_a_failed_save_is_tried_again_under_an_alarm(hasty, fault, on, off):
    async with bench(timeout=0.1) as r:
        assert await r.value("unsaved") is False
        assert r.device.points["unsaved"].alarm is Alarm.MAINTENANCE
        r.device.start()
        setattr(r.simulator, fault, on)
        await r.device.write("limit1", 5)
        await until(lambda: r.device.readings["unsaved"].value)
        setattr(r.simulator, fault, off)
        await until(lambda: r.device.readings["unsaved"].value is False)
        assert r.simulator.eeprom["3120"] == 50


async def test_a_refused_save_after_the_input_range_is_tried_again():
    async with bench() as r:
        r.simulator.eeprom_fails = True
        with pytest.raises(RefusedError, match="EEPROM"):
            await r.device.write("input_range", "0_10v")
        assert await r.value("unsaved") is True
        r.simulator.eeprom_fails = False
    assert r.simulator.eeprom["1000"] == 2


async def test_a_failed_read_back_does_not_wear_the_eeprom():
    async with bench(timeout=0.05) as r:
        await r.device.write("limit1", 5)
        r.simulator.dropped = ("R3120",)
        with pytest.raises(DeviceError):
            await r.device.commit()
        r.simulator.dropped = ()
        await r.device.commit()
    assert r.simulator.commits == 1


async def test_the_alarm_costs_no_request_and_is_off_during_a_burst():
    async with bench() as r:
        await r.device.write("limit1", 5)
        r.requests.clear()
        assert (await r.value("unsaved"), sent(r)) == (False, [])


async def test_a_steady_stream_of_writes_is_saved(hasty):
    async with bench() as r, asyncio.timeout(PATIENCE):
        count = 0
        while not r.simulator.commits:
            count += 1
            await r.device.write("limit1", count / 10)
        assert 0 < r.simulator.eeprom["3120"] <= count


async def test_a_power_failure_that_is_noticed_shows_before_the_save(monkeypatch):
    monkeypatch.setattr("gaugeway.polling.writer._COMMIT_DELAY", 60)
    async with bench(timeout=0.1) as r:
        r.device.start()
        await until(lambda: r.device.readings["address"].value)
        await r.device.write("limit1", 5)
        r.simulator.dropped = ("R0100",)
        r.requests.clear()
        await until(lambda: sent(r).count("R0100") > 1)
        r.simulator.restart()
        r.simulator.dropped = ()
        await until(lambda: r.device.readings["limit1"].value == 70)
        with pytest.raises(WriteIgnoredError):
            await r.device.commit()

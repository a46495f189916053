import asyncio
import json

import pytest
from homeassistant.const import EVENT_STATE_REPORTED
from homeassistant.core import callback
from homeassistant.exceptions import HomeAssistantError, ServiceValidationError
from homeassistant.helpers import issue_registry as ir

from custom_components.gaugeway.diagnostics import async_get_config_entry_diagnostics
from gaugeway.line.settings import Medium
from tests.home_assistant.site import PACED
from tests.support.rig import PLANT, still_simulator, until


async def test_a_new_aplus_shows_a_useful_few(site):
    await site.set_up("feeder")
    entities = site.entities("feeder")
    assert 25 <= sum(not one.disabled for one in entities) <= 40
    assert len(entities) > 400
    for name, kind, state_class, unit in [
        ("u1n", "voltage", "measurement", "V"),
        ("p", "power", "measurement", "W"),
        ("pf", "power_factor", "measurement", None),
        ("pin_ht", "energy", "total_increasing", "kWh"),
        ("pin_lt", "energy", "total_increasing", "kWh"),
    ]:
        has = site.state(f"feeder.{name}").attributes
        assert (has["device_class"], has["state_class"], has.get("unit_of_measurement")) == (
            kind,
            state_class,
            unit,
        )
    assert site.entity("feeder.u1n").options["sensor"]["suggested_display_precision"] == 1
    assert site.entity("feeder.eff_mean_tp").entity_category == "config"
    assert site.entity("feeder.dev_status_failure").entity_category == "diagnostic"


async def test_every_entity_works_when_enabled(hass, site, caplog):
    await site.set_up(*PLANT)
    names = [
        f"{key}.{one.unique_id.partition('_')[2]}"
        for key in PLANT
        for one in site.entities(key)
        if one.disabled
    ]
    await site.enable(*names)
    await until(lambda: "values" in site.state("feeder.harmonics_u1").attributes)
    assert len(site.state("feeder.harmonics_u1").attributes["values"]) == 62
    assert not [state for state in hass.states.async_all() if state.state == "unavailable"]
    assert [
        r.getMessage()
        for r in caplog.records
        if r.levelname in ("WARNING", "ERROR") and r.name not in ("asyncio", "homeassistant.loader")
    ] == []


async def test_disabled_statistics_cost_no_bus_time_and_state_is_written_only_on_change(hass, site):
    def harmonics_read():
        return any(
            request[1] == 3 and 249 <= int.from_bytes(request[2:4]) < 621
            for request in site.requests
        )

    await site.set_up("feeder")
    await asyncio.sleep(1)
    written = []
    hass.bus.async_listen(
        EVENT_STATE_REPORTED, callback(lambda e: written.append(e)), callback(lambda _: True)
    )
    await site.polls(60)
    assert (harmonics_read(), written) == (False, [])
    await site.enable("feeder.harmonics_u1")
    await until(harmonics_read)


@pytest.mark.parametrize("medium", [Medium.SERIAL, Medium.MODBUS_TCP])
async def test_controls_show_what_was_read_back(site):
    await site.set_up("feeder", "oven")
    await site.enable("feeder.dev_desc", "feeder.io4")
    await site.act("feeder.io1", "turn_on")
    assert (site.state("feeder.io1").state, site.simulators["feeder"].logic.levels[1]) == (
        "on",
        True,
    )
    await site.act("feeder.io1", "turn_off")
    assert site.state("feeder.io1").state == "off"
    await site.act("oven.limit1", "set_value", value=12.34)
    assert site.state("oven.limit1").state == "12.3"
    await site.act("feeder.cntr_tariff", "select_option", option="low")
    assert site.state("feeder.cntr_tariff").state == "low"
    await site.act("feeder.dev_desc", "set_value", value="Halle Süd")
    assert site.state("feeder.dev_desc").state == "Halle Süd"

    with pytest.raises(HomeAssistantError, match="feeder kept its value") as caught:
        await site.act("feeder.io4", "turn_on")
    assert (caught.value.translation_key, site.state("feeder.io4").state) == (
        "write_ignored",
        "off",
    )
    with pytest.raises(ServiceValidationError):
        await site.act("feeder.dev_desc", "set_value", value="€")


async def test_units_and_points_follow_the_settings(site):
    await site.set_up("tank", "feeder")
    assert site.state("tank.input1").attributes["unit_of_measurement"] == "°C"
    await site.action("write_setting", "tank", point="input2_type", value="off")
    await site.action("write_setting", "tank", point="input1_type", value="current_ma")
    await until(lambda: site.state("tank.input1").attributes["unit_of_measurement"] == "mA")
    assert site.entity("feeder.u") is None
    await site.action("write_setting", "feeder", point="input_sys", value="single_phase")
    await site.becomes("feeder.u1n", "unavailable")
    await until(lambda: (state := site.state("feeder.u")) and state.state[0].isdigit())


async def test_a_broken_sensor_gives_no_number(site):
    await site.set_up("tank")
    site.simulators["tank"].breakage.add(1)
    site.simulators["tank"].advance(2)
    await site.becomes("tank.input1_breakage", "on")
    state = site.state("tank.input1")
    assert (state.state, state.attributes["reason"]) == ("unknown", "sensor_failure")


async def test_a_dead_instrument_takes_only_its_own_entities_and_recovers(hass, site, caplog):
    site.simulators["tank"].powered = False
    await site.set_up("oven", "tank", "feeder")
    site.simulators["tank"].powered = True
    await site.becomes("tank.limit1on", 75)

    site.simulators["oven"].powered = False
    await site.becomes("oven.value", "unavailable")
    await site.polls(30)
    assert {
        hass.states.get(one.entity_id).state for one in site.entities("oven") if not one.disabled
    } == {"unavailable"}
    assert site.state("feeder.u1n").state != "unavailable"
    site.simulators["oven"].powered = True
    await site.becomes("oven.limit1", 200)
    assert (caplog.text.count("oven is unavailable"), caplog.text.count("oven is back")) == (1, 1)


async def test_repair_issues_come_and_go(hass, site):
    def issues():
        return {issue.translation_key for issue in ir.async_get(hass).issues.values()}

    await site.set_up("tank", entry=PACED)
    await site.action(
        "call_command",
        "tank",
        command="start_simulation",
        arguments={"point": "output1", "value": 12},
    )
    await until(lambda: issues() == {"simulation"})
    await site.action("call_command", "tank", command="end_simulation")
    await until(lambda: not issues())

    site.bus.simulators[:] = [still_simulator("aplus", 2)]
    await site.reload()
    assert issues() == {"wrong_model"}
    site.bus.simulators[:] = [site.simulators["tank"]]
    await until(lambda: not issues())


@pytest.mark.parametrize("medium", [Medium.SERIAL_SERVER])
async def test_diagnostics(hass, site):
    site.simulators["oven"].powered = False
    await site.set_up("feeder", "oven")
    report = await async_get_config_entry_diagnostics(hass, site.entry)
    assert report["line"]["statistics"]["timeouts"] > 0
    assert any(frame["bytes"].startswith("11 03") for frame in report["line"]["recent_frames"])
    assert [one["status"] for one in report["instruments"]] == ["online", "offline"]
    assert "127.0.0.1" not in json.dumps(report)


async def test_unload_frees_the_port_and_leaves_no_task(hass, site):
    tasks = asyncio.all_tasks()
    await site.set_up("feeder", "sign", sign={"follow": "sensor.none"})
    assert await hass.config_entries.async_unload(site.entry.entry_id)
    await hass.async_block_till_done()
    assert asyncio.all_tasks() <= tasks
    await site.set_up("oven")
    await site.becomes("oven.limit1", 200)


async def test_deleting_an_instrument_removes_it(hass, site):
    await site.set_up("feeder", "oven")
    hass.config_entries.async_remove_subentry(site.entry, site.subentry("feeder").subentry_id)
    await hass.async_block_till_done()
    assert not [state for state in hass.states.async_all() if "feeder" in state.entity_id]
    await site.becomes("oven.limit1", 200)
    assert await hass.config_entries.async_remove(site.entry.entry_id)

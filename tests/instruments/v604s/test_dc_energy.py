"""The page's recipe, carried out line by line."""

import re
from pathlib import Path

import pytest

from gaugeway import units
from tests.instruments.v604s.bench import factory, values, word

PAGE = Path(__file__).parents[3] / "docs" / "instruments" / "v604s.md"


async def test_the_recipe_uses_the_permitted_pair_and_counts_watt_hours():
    recipe = PAGE.read_text(encoding="utf-8").partition("### DC energy")[2].partition("\n## ")[0]
    options = dict(re.findall(r"`(\w+_unit): (\w+)`", recipe))
    async with factory(**options) as bench:
        device, simulator = bench.device, bench.simulator
        for key, text in re.findall(r"gaugeway write plant.yaml tank (\w+) (\S+)", recipe):
            assert not (await device.write(key, device.points[key].parse(text))).corrected
        # 00h is mV on terminals 3 and 4, and 20h is V on 6 and 4.
        assert (word(simulator, 40523) & 0xFF, word(simulator, 40534) & 0xFF) == (0x00, 0x20)
        simulator.forced = {1: 40, 2: 48}
        simulator.advance(3600)
        assert await values(bench, "meas1", "parameter_fault") == [4800, False]
        assert await bench.value("cntr1") == pytest.approx(4800, abs=1)
        assert device.points["cntr1"].unit == units.WATT_HOUR

"""The gateway itself stands still, as in a garbage collection or on a machine that swaps."""

import asyncio
import time

import pytest

from gaugeway.errors import NoReplyError
from gaugeway.line.settings import Medium
from tests.support.rig import bench

TIMEOUT = 0.3


def stall_after_each_request(line, later=0):
    def trace(frame):
        if frame.sent:
            asyncio.get_running_loop().call_later(later, time.sleep, 1.5 * TIMEOUT)

    line.monitor.tracer = trace


@pytest.mark.parametrize("medium", Medium)
@pytest.mark.parametrize("later", [0, TIMEOUT / 3], ids=["at once", "while waiting"])
async def test_a_stall_is_not_taken_for_the_instruments_silence(medium, later):
    async with bench(medium, TIMEOUT) as rig:
        await rig.device.identify()
        line = rig.gateway.lines["line"]
        rig.simulator.reply_delay = 1.1 * later
        timeouts, sent = line.statistics.timeouts, len(rig.requests)
        stall_after_each_request(line, later)
        assert (await rig.device.write("relay", True)).reading.value is True
        assert await rig.value("other") == 201.5
        assert (line.statistics.timeouts - timeouts, len(rig.requests) - sent) == (0, 3)


async def test_a_gateway_that_keeps_stalling_still_finds_an_instrument_gone():
    async with bench(timeout=0.02) as rig:
        rig.simulator.powered = False

        async def stall():
            while True:
                time.sleep(0.03)
                await asyncio.sleep(0)

        stalling = asyncio.create_task(stall())
        with pytest.raises(NoReplyError):
            await rig.device.identify()
        stalling.cancel()

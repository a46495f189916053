"""Puts the two directions together."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager

from gaugeway.station.station import Station
from gaugeway_mqtt.credentials import load_credentials
from gaugeway_mqtt.inward.subscriber import subscribe
from gaugeway_mqtt.outward.publisher import publish


@asynccontextmanager
async def serve_station(station: Station) -> AsyncIterator[None]:
    """It waits for no broker. A password or certificate that cannot be read is an error."""
    config = station.gateway.config
    for broker in config.brokers:
        await asyncio.to_thread(load_credentials, broker)
    async with AsyncExitStack() as stack:
        stack.callback(station.brokers.clear)
        if config.sites:
            await stack.enter_async_context(subscribe(station, config.sites))
        if config.mqtt:
            await stack.enter_async_context(publish(station, config.mqtt))
        yield

import argparse
import asyncio
import logging
import os
import signal
from contextlib import AbstractAsyncContextManager, nullcontext, suppress
from typing import TYPE_CHECKING

from gaugeway import Gateway, collecting, load_config
from gaugeway.config.settings import Config
from gaugeway.errors import GaugewayError
from gaugeway.model.text import printable
from gaugeway_cli import systemd, trace

if TYPE_CHECKING:
    from gaugeway.station.station import Station

HELP = "Poll the instruments and serve them over OPC UA, HTTP and MQTT. SIGHUP reloads the file."
RUNS_UNTIL_STOPPED = True
_LOGGER = logging.getLogger("gaugeway.serve")
_SOCKETS = 10_240


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("config", metavar="CONFIG", help="the configuration file")
    trace.add_argument(parser)


async def run(arguments: argparse.Namespace) -> None:
    with collecting.rarely():
        await _serve(arguments)


async def _serve(arguments: argparse.Namespace) -> None:
    hung_up = asyncio.Event()
    if os.name == "posix":
        asyncio.get_running_loop().add_signal_handler(signal.SIGHUP, hung_up.set)
        _allow_more_sockets()
    config = _load(arguments.config)
    # Half a second that the other commands are spared.
    from gaugeway.station.station import Station
    from gaugeway_opcua.server import serve_station

    async with (
        Gateway(config) as gateway,
        Station(gateway) as station,
        serve_station(station) as endpoint,
        _page(station) as page,
        _brokers(station),
        collecting.tuned(lambda: station.devices.values()),
    ):
        trace.attach(arguments, *gateway.lines.values())
        gateway.start()
        groups = (f"the group {one.group}" for one in config.sites)
        print(f"Serving {', '.join([*gateway.devices, *groups])} at {endpoint}")
        if page:
            print(f"The page is at {page}")
        if mqtt := config.mqtt:
            print(f"Publishing as {mqtt.group}/{mqtt.node} to {' or '.join(mqtt.broker.urls)}")
        systemd.notify("READY=1", f"STATUS=Serving at {endpoint}")
        watchdog = asyncio.create_task(systemd.feed_watchdog())
        try:
            while await hung_up.wait():
                hung_up.clear()
                systemd.notify("RELOADING=1")
                outcome = await _reload(station, arguments)
                systemd.notify("READY=1", f"STATUS={outcome}")
        finally:
            systemd.notify("STOPPING=1")
            watchdog.cancel()


def _allow_more_sockets() -> None:
    """The usual 1,024 are too few for a thousand lines."""
    import resource

    allowed, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    if 0 <= allowed < _SOCKETS:
        with suppress(OSError, ValueError):
            wanted = _SOCKETS if most == resource.RLIM_INFINITY else min(most, _SOCKETS)
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, most))


def _page(station: "Station") -> AbstractAsyncContextManager[str | None]:
    if station.gateway.config.web is None:
        return nullcontext()
    from gaugeway_web.server import serve_station

    return serve_station(station)


def _brokers(station: "Station") -> AbstractAsyncContextManager[None]:
    if not station.gateway.config.brokers:
        return nullcontext()
    from gaugeway_mqtt.server import serve_station

    return serve_station(station)


def _load(path: str) -> Config:
    config = load_config(path)
    for warning in config.warnings:
        _LOGGER.warning("%s", printable(warning))
    return config


async def _reload(station: "Station", arguments: argparse.Namespace) -> str:
    """Return the outcome in one line."""
    try:
        config = await asyncio.to_thread(_load, arguments.config)
        changes, waiting = await station.apply(config)
    except Exception as error:  # also a plugin's own fault
        problem = printable("; ".join(str(error).splitlines()))
        outcome = f"the changed file is refused, and the old one runs on: {problem}"
        _LOGGER.error("%s", outcome, exc_info=not isinstance(error, GaugewayError))
        return outcome
    trace.attach(arguments, *station.gateway.lines.values())
    done = [f"{verb} {', '.join(keys)}" for verb, keys in changes._asdict().items() if keys]
    outcome = f"reloaded: {'; '.join(done) or 'no device has changed'}"
    if waiting:
        outcome += f"; a restart is needed for {', '.join(waiting)}"
    _LOGGER.log(logging.WARNING if waiting else logging.INFO, "%s", outcome)
    return outcome

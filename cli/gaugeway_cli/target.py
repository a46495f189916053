"""The instruments that a command works on: on our own lines, or behind a running gateway."""

import argparse
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from gaugeway import Device, Gateway, load_config
from gaugeway.errors import PortBusyError, UsageError
from gaugeway.gateway import Devices
from gaugeway_cli import trace


def add_arguments(
    parser: argparse.ArgumentParser, device: bool = True, traces: bool = True
) -> None:
    parser.add_argument(
        "config",
        metavar="CONFIG",
        help="the configuration file, or a running gateway's opc.tcp:// URL",
    )
    if device:
        parser.add_argument("device", metavar="DEVICE", help="a key under 'devices'")
    parser.add_argument(
        "--user",
        metavar="NAME",
        help="for a URL; the password is asked for, or is in GAUGEWAY_PASSWORD",
    )
    if traces:
        trace.add_argument(parser)


def is_url(config: str) -> bool:
    return config.lower().startswith("opc.tcp://")


@asynccontextmanager
async def open_devices(arguments: argparse.Namespace) -> AsyncIterator[Devices[Device]]:
    """Nothing is polled, or pushed, before `start`. That shows nothing on displays."""
    if is_url(arguments.config):
        if arguments.trace:
            raise UsageError("only the gateway sees the frames; give --trace to 'gaugeway serve'")
        from gaugeway_cli.remote import connect

        async with connect(arguments.config, arguments.user) as remote:
            yield remote
        return
    config = load_config(arguments.config)
    url = config.opcua.endpoint.replace("//0.0.0.0", "//127.0.0.1")
    if config.sites and (":" in str(getattr(arguments, "device", "")) or not config.devices):
        raise UsageError(f"only a running gateway has its sites' instruments; give its URL: {url}")
    try:
        async with Gateway(config.without_displaying()) as gateway:
            trace.attach(arguments, *gateway.lines.values())
            yield gateway
    except PortBusyError as error:
        raise PortBusyError(
            f"{error}; if that is 'gaugeway serve', give its URL in place of the file: {url}"
        ) from error


@asynccontextmanager
async def open_device(arguments: argparse.Namespace) -> AsyncIterator[Device]:
    async with open_devices(arguments) as devices:
        yield devices.device(arguments.device)

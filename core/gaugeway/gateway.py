"""All lines and devices of a configuration."""

import asyncio
import logging
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from typing import Generic, NamedTuple, Self, TypeVar

from gaugeway.config.settings import Config
from gaugeway.errors import UnknownKeyError, suggest
from gaugeway.feed import Feed
from gaugeway.line.line import Line
from gaugeway.line.ports import SerialOpener, open_with_pyserial
from gaugeway.model.device import Device
from gaugeway.polling.device import PolledDevice
from gaugeway.registry import idle_driver

_LOGGER = logging.getLogger(__name__)
_TOGETHER = 10
_D_co = TypeVar("_D_co", bound=Device, covariant=True)


class Devices(ABC, Generic[_D_co]):
    """Devices by their keys, wherever they are. Use it with `async with`."""

    devices: Mapping[str, _D_co]

    def device(self, key: str) -> _D_co:
        if key not in self.devices:
            raise UnknownKeyError(f"there is no device {key!r}; {suggest(key, self.devices)}")
        return self.devices[key]

    @abstractmethod
    def start(self) -> None:
        """Begin to keep the readings fresh."""

    @abstractmethod
    async def close(self) -> None: ...

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()


class Changes(NamedTuple):
    """Devices' keys."""

    added: list[str]
    restarted: list[str]
    removed: list[str]


class Gateway(Devices[PolledDevice]):
    """Ports are opened when they are first needed."""

    def __init__(self, config: Config, open_serial: SerialOpener = open_with_pyserial) -> None:
        self.config = config
        self.lines: dict[str, Line] = {}
        self._open_serial = open_serial
        self._add_lines()
        self.devices: dict[str, PolledDevice] = {
            key: PolledDevice(settings, self.lines[settings.line])
            for key, settings in config.devices.items()
        }
        self._removed: dict[str, PolledDevice] = {}
        self._feeds: dict[str, asyncio.Task[None]] = {}
        self._is_started = False

    def start(self) -> None:
        self._is_started = True
        # Lines that all began together would bring their replies in one burst, each second.
        # A few together cost far less than each alone, which finds the processor's caches cold.
        count = len(self.lines)
        phases = {
            line: (at - at % _TOGETHER) / count for at, line in enumerate(self.lines.values())
        }
        for key, device in self.devices.items():
            device.start(phases[device.line] * min(device.settings.interval, 1))
            if (show := device.settings.show) and key not in self._feeds:
                feed = Feed(device, device.settings.interval, device.settings.fault_value)
                self._feeds[key] = asyncio.create_task(feed.follow(self.devices[show[0]], show[1]))

    async def apply(self, config: Config) -> Changes:
        """Restart only what differs. A key keeps its device object, with its subscribers."""
        old = self.config
        lines = [key for key, line in old.lines.items() if config.lines.get(key) != line]
        ending = {
            key: device
            for key, device in self.devices.items()
            if config.devices.get(key) != device.settings or device.settings.line in lines
        }
        beginning = [key for key in config.devices if key in ending or key not in self.devices]
        for key in beginning:  # a plugin that refuses its options must do so before anything stops
            idle_driver(config.devices[key].model, config.devices[key].options)
        await self._stop_feeds(ending)
        retiring = (device.retire() for device in ending.values())
        for error in filter(None, await asyncio.gather(*retiring, return_exceptions=True)):
            _LOGGER.warning("the last settings may be lost at power-off: %s", error)
        for key in lines:
            await self.lines.pop(key).close()
        self.config = config
        self._add_lines()
        self._removed |= {key: self.devices.pop(key) for key in ending}
        for key in beginning:
            settings = config.devices[key]
            if device := self._removed.pop(key, None):
                device.resume(settings, self.lines[settings.line])
            self.devices[key] = device or PolledDevice(settings, self.lines[settings.line])
        removed = [key for key in ending if key not in config.devices]
        for key in removed:
            ending[key].vanish()
        if self._is_started:
            self.start()
        added = [key for key in beginning if key not in ending]
        return Changes(added, [key for key in beginning if key in ending], removed)

    async def close(self) -> None:
        """Stop, and free the ports. Then raise if an instrument could not save its settings."""
        try:
            await self._stop_feeds(self.devices)
            closing = (device.close() for device in self.devices.values())
            outcomes = await asyncio.gather(*closing, return_exceptions=True)
        finally:
            for line in self.lines.values():
                await line.close()
        for outcome in outcomes:
            if outcome is not None:
                raise outcome

    def _add_lines(self) -> None:
        for key, settings in self.config.lines.items():
            if key not in self.lines:
                self.lines[key] = line = Line(key, settings, self._open_serial)
                line.neighbours = self.lines.values()
            self.lines[key].monitor.share_room(len(self.config.lines))

    async def _stop_feeds(self, keys: Iterable[str]) -> None:
        feeds = [self._feeds.pop(key) for key in keys if key in self._feeds]
        for feed in feeds:
            feed.cancel()
        await asyncio.gather(*feeds, return_exceptions=True)

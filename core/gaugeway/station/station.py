"""The one object that every served frontend is handed."""

import asyncio
import logging
from collections.abc import Callable, Mapping
from contextlib import AsyncExitStack
from dataclasses import fields, replace
from typing import Self

from gaugeway.config.settings import Config
from gaugeway.errors import GaugewayError, UnknownKeyError, suggest
from gaugeway.gateway import Changes, Gateway
from gaugeway.model.device import Device
from gaugeway.station.access import Access
from gaugeway.station.alarms import Alarms
from gaugeway.station.brokers import BrokerState
from gaugeway.station.folder import FolderLock
from gaugeway.station.history.recorder import Recorder
from gaugeway.station.peers import Peers

_LOGGER = logging.getLogger(__name__)
_UPKEEP_INTERVAL = 1.0
_FIXED_AT_THE_START = ("state_dir", "web", "mqtt", "sites")


class Station:
    """Use it with `async with`. Starting and closing the gateway is left to the caller."""

    def __init__(self, gateway: Gateway) -> None:
        state_dir, settings = gateway.config.state_dir, gateway.config.opcua.history
        self.gateway = gateway
        self.state_dir = state_dir
        self.alarms = Alarms(state_dir)
        self.access = Access(state_dir, self.alarms)
        self.history = Recorder(state_dir, settings) if settings else None
        self.peers: Peers | None = None
        """Set by the frontend that has any."""
        self.brokers: list[BrokerState] = []
        self.devices: Mapping[str, Device] = dict(gateway.devices)
        """Its own and the sites'. A key always stands for the same object, whatever changes."""
        self.listeners: list[Callable[[], None]] = []
        """Each is told when devices or lines have been added or removed."""
        self._of_sites: Mapping[str, Device] = {}
        self._lock = FolderLock(state_dir)
        self._applying = asyncio.Lock()
        self._stack = AsyncExitStack()

    def device(self, key: str) -> Device:
        if key not in self.devices:
            raise UnknownKeyError(f"there is no device {key!r}; {suggest(key, self.devices)}")
        return self.devices[key]

    def offer(self, of_sites: Mapping[str, Device]) -> None:
        """All devices of other gateways. Their history is copied, and not recorded here."""
        self._of_sites = of_sites
        self._follow_devices()

    async def __aenter__(self) -> Self:
        async with AsyncExitStack() as stack:
            self._lock.hold()  # before anything in the folder is touched
            stack.callback(self._lock.release)
            await self.alarms.load()
            stack.push_async_callback(self.alarms.close)
            if history := self.history:
                self.alarms.listeners.append(history.keep)
                self.access.keep = history.keep
                stack.push_async_callback(history.close)
                await history.start()
            stack.callback(asyncio.create_task(self._keep_up()).cancel)
            self._stack = stack.pop_all()
        self._follow_devices()
        return self

    async def __aexit__(self, *_: object) -> None:
        await self._stack.aclose()

    async def apply(self, config: Config) -> tuple[Changes, list[str]]:
        """Return what has changed, and the keys whose change must wait for a restart."""
        async with self._applying:
            running = self.gateway.config
            opcua = running.opcua
            if self.history and config.opcua.history:
                self.history.configure(config.opcua.history)
                opcua = replace(opcua, history=config.opcua.history)
            fixed = {key: getattr(running, key) for key in _FIXED_AT_THE_START}
            waiting = [key for key, value in fixed.items() if getattr(config, key) != value]
            waiting += [
                f"opcua.{field.name}"
                for field in fields(opcua)
                if getattr(opcua, field.name) != getattr(config.opcua, field.name)
            ]
            changes = await self.gateway.apply(replace(config, opcua=opcua, **fixed))
            self._follow_devices()
            return changes, waiting

    def _follow_devices(self) -> None:
        """One that is removed has no points, and is still followed in case it comes back."""
        self.devices = {**self.gateway.devices, **self._of_sites}
        for key, device in self.devices.items():
            if key not in self.alarms.by_device:
                self._stack.callback(self.alarms.follow(device))
                if self.history and key not in self._of_sites:
                    self._stack.callback(self.history.follow(device))
        for listener in tuple(self.listeners):
            listener()

    async def _keep_up(self) -> None:
        has_lock = True
        while True:
            await asyncio.sleep(_UPKEEP_INTERVAL)
            await self.alarms.save_if_due()
            try:
                self._lock.hold()
                has_lock = True
            except GaugewayError as error:
                if has_lock:
                    _LOGGER.error("%s", error)
                has_lock = False

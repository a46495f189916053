"""Keeps what is known of one instrument true: who it is, which points it has, what they hold."""

import logging
import time
from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import astuple

from gaugeway.driver import Driver, Fetch, ReplanError
from gaugeway.errors import BusyError, DeviceError, NoReplyError, RefusedError, WrongModelError
from gaugeway.model.device import Device, Identity, RepeatListener, Status, Update
from gaugeway.model.point import Rate
from gaugeway.model.reading import Reading, Reason, Sample
from gaugeway.model.store import Store

_LOGGER = logging.getLogger(__name__)
_CACHED_PLANS = 8
_MOST_DISCARDS = 2
# Finding out which registers fail can take long, and the old values must not stay good meanwhile.
_LONGEST_REPLANNING = 5.0


class Sweep:
    """One pass over some points, a request at a time."""

    def __init__(self, keys: Iterable[str]) -> None:
        self.remaining = set(keys)
        self.fetches: deque[Fetch] = deque()
        self.plan_version = -1
        self.discards = 0
        self.replanned_since: float | None = None


class Session:
    """All its coroutines must be called with the line held."""

    def __init__(
        self,
        device: Device,
        driver: Driver,
        publish: Callable[[Update], None],
        repeat_listeners: Sequence[RepeatListener] = (),
    ) -> None:
        self.driver = driver
        self.store = Store(device.readings)
        self.by_rate: dict[Rate, frozenset[str]] = {}
        self.live_by_interval: dict[float | None, frozenset[str]] = {}
        """None stands for the device's."""
        self.settings_due = False
        """Set when the settings may have changed. Whoever then reads them clears it."""
        self.logs_losses = False
        """Where nothing polls, whoever asked gets the error, and it need not be logged too."""
        self._device = device
        self._link = driver.link
        self._publish = publish
        self._repeat_listeners = repeat_listeners
        self._verified_state: tuple[int, int] | None = None
        self._plans: dict[frozenset[str], Sequence[Fetch]] = {}
        self._plan_version = 0
        self._adopt_layout()

    def distrust(self) -> None:
        """Have identity and scaling read again before the next value."""
        self._verified_state = None

    async def verify(self) -> None:
        """Read identity and scaling, if anything has happened that could have changed them."""
        if self.is_verified():
            return
        device, driver = self._device, self.driver
        identity = device.identity
        try:
            await self._link.line.open()
            if self._verified_state != self._state():
                identity = await driver.identify()
            self.settings_due |= driver.settings_changed
            driver.settings_changed = False
            self.distrust()  # in case this is cancelled halfway
            await driver.resolve()
        except DeviceError as error:
            self.lose(error)
            raise
        self._verified_state = self._state()
        self._replan()
        is_another = _contradict(identity, device.identity)
        swapped, device.identity = identity != device.identity, identity
        changes, reshaped = self._adopt_layout()
        returned = device.status is not Status.ONLINE
        if returned or swapped:
            self.settings_due = True
            changes |= self.store.void(device.points, Reason.WAITING)
            if device.status is not Status.CONNECTING and (returned or is_another):
                _LOGGER.info("%s %s", device.key, "is back" if returned else "was exchanged")
            device.status, device.problem = Status.ONLINE, None
        if returned or swapped or reshaped:
            self._publish(Update(changes, layout=swapped or reshaped, status=returned))

    def lose(self, error: Exception) -> None:
        """Make every point bad, and say so once."""
        device = self._device
        wrong = isinstance(error, WrongModelError)
        status = Status.WRONG_MODEL if wrong else Status.OFFLINE
        self.distrust()
        self.driver.forget()
        device.problem = str(error)
        if device.status is not status:
            device.status = status
            unforeseen = None if isinstance(error, DeviceError) else error
            if self.logs_losses:
                _LOGGER.warning("%s is unavailable: %s", device.key, error, exc_info=unforeseen)
            reason = Reason.WRONG_MODEL if wrong else Reason.NO_COMMUNICATION
            self._publish(Update(self.store.void(device.points, reason), status=True))

    async def fetch(self, keys: Iterable[str]) -> None:
        sweep = Sweep(keys)
        while sweep.remaining:
            await self.step(sweep)

    async def refresh(self, keys: Iterable[str] = ()) -> None:
        """Read `keys` and whatever else the driver says that a write or command has changed."""
        driver = self.driver
        wanted, driver.stale = driver.stale | set(keys), set()
        if driver.settings_changed:
            await self.verify()
            await self.fetch(wanted | self.by_rate[Rate.SETTING])
            self.settings_due = False
        else:
            await self.fetch(wanted)

    async def step(self, sweep: Sweep) -> None:
        """Make a sweep's next request. It raises only if the instrument as a whole is lost."""
        await self.verify()
        if sweep.plan_version != self._plan_version:
            sweep.remaining &= self._device.points.keys()
            sweep.fetches = deque(self.plan(frozenset(sweep.remaining)))
            sweep.plan_version = self._plan_version
        if not sweep.fetches:
            self.void(sweep.remaining, Reason.NOT_SUPPORTED)
            sweep.remaining.clear()
            return
        fetch = sweep.fetches.popleft()
        try:
            outcome = await self._run(fetch)
        except ReplanError:
            self._replan()
            self._void_overdue(sweep)
            return
        if not self.is_verified() and not isinstance(outcome, Reason):
            # It may come from another instrument, or be scaled by other settings.
            if sweep.discards < _MOST_DISCARDS:
                sweep.discards += 1
                sweep.plan_version = -1
                return
            outcome = Reason.NO_COMMUNICATION
        sweep.discards = 0
        sweep.remaining.difference_update(fetch.keys)
        if isinstance(outcome, Reason):
            self.void(fetch.keys, outcome)
        else:
            self.put(outcome)

    def plan(self, keys: frozenset[str]) -> Sequence[Fetch]:
        if keys not in self._plans:
            if len(self._plans) >= _CACHED_PLANS + len(self.live_by_interval):
                self._plans.clear()
            self._plans[keys] = self.driver.plan(keys)
        return self._plans[keys]

    def put(self, samples: Mapping[str, Sample]) -> None:
        update = self.store.put(samples)
        if update.readings:
            self._publish(update)
        for listener in self._repeat_listeners:
            listener(samples.keys() - update.readings.keys())

    def void(self, keys: Iterable[str], reason: Reason) -> None:
        if changes := self.store.void(keys, reason):
            self._publish(Update(changes))

    async def _run(self, fetch: Fetch) -> Mapping[str, Sample] | Reason:
        try:
            return await fetch.run()
        except BusyError:
            return Reason.BUSY
        except RefusedError:
            return Reason.DEVICE_FAILURE
        except NoReplyError as error:
            if self._link.answers:  # so it is only this request that fails
                return Reason.NO_COMMUNICATION
            self.lose(error)
            raise
        except DeviceError as error:
            self.lose(error)
            raise

    def _void_overdue(self, sweep: Sweep) -> None:
        now, readings = time.monotonic(), self.store.readings
        sweep.replanned_since = sweep.replanned_since or now
        if now - sweep.replanned_since > _LONGEST_REPLANNING:
            held = [key for key in sweep.remaining if readings[key].value is not None]
            self.void(held, Reason.NO_COMMUNICATION)

    def _state(self) -> tuple[int, int]:
        return self._link.interruptions, self._link.line.openings

    def is_verified(self) -> bool:
        return (
            self._verified_state == self._state()
            and self._link.line.is_unbroken
            and not self.driver.settings_changed
        )

    def _replan(self) -> None:
        self._plans.clear()
        self._plan_version += 1

    def _adopt_layout(self) -> tuple[dict[str, Reading], bool]:
        """Take over the driver's points. Return the changed readings, and whether any differ."""
        device, points = self._device, self.driver.points
        commands = {key: action.command for key, action in self.driver.actions.items()}
        if self.by_rate and points == device.points and commands == device.commands:
            return {}, False
        changes = self.store.reshape(device.points, points)
        device.points, device.commands = points, commands
        self.by_rate = {
            rate: frozenset(key for key, point in points.items() if point.rate is rate)
            for rate in Rate
        }
        live = defaultdict(list)
        for key in self.by_rate[Rate.LIVE]:
            live[points[key].interval].append(key)
        self.live_by_interval = {interval: frozenset(keys) for interval, keys in live.items()}
        self.settings_due = True
        return changes, True


def _contradict(one: Identity, other: Identity) -> bool:
    """A part that could not be read says nothing."""
    return any(a and b and a != b for a, b in zip(astuple(one), astuple(other), strict=True))

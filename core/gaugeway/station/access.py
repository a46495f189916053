"""Who may do what: the one path by which a write or a call is authorised, run and audited."""

import asyncio
import logging
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator, Mapping
from contextlib import asynccontextmanager, contextmanager
from pathlib import Path
from typing import NamedTuple

from gaugeway import clock
from gaugeway.backup.settings import Difference, restore
from gaugeway.errors import AccessDeniedError, ConfigError, GaugewayError, OutcomeUnknownError
from gaugeway.model.command import Command
from gaugeway.model.device import Device, Written
from gaugeway.model.point import Point, Role
from gaugeway.model.reading import Reading, Value
from gaugeway.model.text import format_value
from gaugeway.station.alarm import AlarmState
from gaugeway.station.alarms import Alarms
from gaugeway.station.complaints import Quota
from gaugeway.station.peers import Peers
from gaugeway.station.records import AuditRecord, new_id
from gaugeway.station.sign_in import SignIn
from gaugeway.station.users import Account, Users, role_of

HANDLES_ALARMS, DISABLES_ALARMS = Role.OPERATOR, Role.ENGINEER

_LOGGER = logging.getLogger(__name__)
_AUDIT = logging.getLogger("gaugeway.audit")
_LONGEST_TEXT = 400
# Whoever may only look can still be refused without end, and must not crowd the history out.
_MOST_REFUSALS_KEPT, _REFUSALS_WINDOW = 200, 600.0


class User(NamedTuple):
    name: str | None
    """None for an anonymous one."""
    role: Role
    account: Account | None = None


class Attempt:
    """One operation of one user. Each method checks the role, and then runs it."""

    def __init__(self, user: User, alarms: Alarms) -> None:
        self.user = user
        self.outcome: tuple[bool, str, str] | None = None
        """Whether it succeeded, a word for that, and why. A frontend may use its own words."""
        self._alarms = alarms
        self._name = user.name or "anonymous"

    async def write(self, device: Device, key: str, value: Callable[[Point], object]) -> Written:
        """The value is asked for only once it is known that the user may write."""
        point = device.writable_point(key)
        self._require(point.writer)
        written = await device.write(key, value(point))
        if written.corrected:
            self.outcome = True, "corrected", f"to {format_value(written.reading.value)}"
        return written

    async def call(
        self, device: Device, key: str, arguments: Callable[[Command], Mapping[str, object]]
    ) -> dict[str, Value]:
        command = device.command(key)
        self._require(command.caller)
        return await device.call(key, arguments(command))

    async def acknowledge(self, alarm: AlarmState, record_id: str, comment: str) -> None:
        await self._handle(
            HANDLES_ALARMS, lambda: alarm.acknowledge(record_id, comment, self._name)
        )

    async def comment(self, alarm: AlarmState, record_id: str, comment: str) -> None:
        await self._handle(HANDLES_ALARMS, lambda: alarm.comment(record_id, comment, self._name))

    async def shelve(self, alarm: AlarmState, seconds: float | None) -> None:
        await self._handle(HANDLES_ALARMS, lambda: alarm.shelve(seconds, self._name))

    async def unshelve(self, alarm: AlarmState) -> None:
        await self._handle(HANDLES_ALARMS, lambda: alarm.unshelve(self._name))

    async def enable(self, alarm: AlarmState, enabled: bool) -> None:
        await self._handle(DISABLES_ALARMS, lambda: alarm.enable(enabled, self._name))

    async def restore(
        self, device: Device, wanted: Callable[[], Awaitable[Mapping[str, Value]]]
    ) -> list[Difference]:
        """Return what still differs."""
        self._require(Role.ENGINEER)
        return await restore(device, await wanted())

    async def trust(self, peers: Peers, thumbprint: str) -> None:
        self._require(Role.ENGINEER)
        await asyncio.to_thread(peers.accept, thumbprint)

    async def _handle(self, role: Role, change: Callable[[], None]) -> None:
        self._require(role)
        change()
        await self._alarms.save()

    def _require(self, role: Role | None) -> None:
        if role and self.user.role < role:
            raise AccessDeniedError(f"this takes the role {role.name.lower()}")


class Access:
    def __init__(self, state_dir: Path, alarms: Alarms) -> None:
        self.users = Users(state_dir)
        self.listeners: list[Callable[[AuditRecord], None]] = []
        self.keep: Callable[[AuditRecord], None] = lambda _: None
        self._alarms = alarms
        self._sign_in = SignIn(self.users)
        self._refusals = Quota(_MOST_REFUSALS_KEPT, _REFUSALS_WINDOW)

    async def sign_in(self, peer: str, name: str, password: str) -> User | None:
        try:
            account = await self._sign_in.attempt(peer, name, password)
        except ConfigError as error:
            _LOGGER.error("nobody can sign in: %s", error)
            account = None
        if account is None:
            # Without the name: people type their password into that field.
            _LOGGER.warning(
                "a sign-in from %s failed: the name or the password is wrong; 'gaugeway user list' "
                "shows the names",
                peer,
            )
            return None
        _LOGGER.info("%r signed in from %s as %s", name, peer, account.role)
        return User(name, role_of(account), account)

    def revoked(self, users: set[User]) -> set[User]:
        """Those who have been removed or changed since they signed in. It reads the disk."""
        try:
            accounts = self.users.accounts()
        except ConfigError:
            accounts = {}
        return {user for user in users if user.name and accounts.get(user.name) != user.account}

    def looking(self, user: User) -> Attempt:
        """For what only reads. It is not audited, and so may change nothing."""
        return Attempt(user._replace(role=Role.OBSERVER), self._alarms)

    @contextmanager
    def attempt(
        self,
        user: User,
        peer: str,
        action: str,
        device: str | None,
        details: Mapping[str, str] | None = None,
        log: logging.Logger = _AUDIT,
    ) -> Iterator[Attempt]:
        """It is audited however it ends."""
        attempt, began = Attempt(user, self._alarms), clock.now()
        outcome = (False, "unknown", "it was cut off")
        try:
            yield attempt
            outcome = (True, "done", "")
        except GaugewayError as error:
            outcome = (False, "failed", str(error))
            raise
        finally:
            succeeded, word, explanation = attempt.outcome or outcome
            record = AuditRecord(
                id=new_id(),
                time=clock.now(),
                began=began,
                device=device,
                user=user.name,
                peer=peer,
                action=one_line(action, 3 * _LONGEST_TEXT),
                succeeded=succeeded,
                outcome=word,
                explanation=one_line(explanation),
                details=details or {},
            )
            log.log(logging.INFO if succeeded else logging.WARNING, "%s", record.message)
            self._audit(record, user.role is Role.OBSERVER)

    def _audit(self, record: AuditRecord, only_looks: bool) -> None:
        if not only_looks or self._refusals.take():
            self.keep(record)
        for listener in tuple(self.listeners):
            listener(record)


@asynccontextmanager
async def in_time(limit: asyncio.Timeout) -> AsyncIterator[None]:
    """For a write or call. What is still waiting when its time is up is never sent."""
    try:
        async with limit:
            yield
    except TimeoutError:
        raise OutcomeUnknownError(
            "outcome unknown: the time ran out; look at the instrument before you repeat it"
        ) from None


def write_action(device: str, key: str, old: Reading | None, given: object) -> str:
    """The audit's words for a write."""
    held = format_value(old.value if old else None)
    return f"write {one_line(f'{device}.{key}')} from {held} to {one_line(repr(given))}"


def call_action(device: str, key: str, given: object) -> str:
    return f"call {one_line(f'{device}.{key}')} with {one_line(repr(given))}"


def one_line(text: str, longest: int = _LONGEST_TEXT) -> str:
    """A client's text must not forge a line of the log, or fill it."""
    return "".join(c if c.isprintable() else "?" for c in text[:longest])

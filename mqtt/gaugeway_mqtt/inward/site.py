"""One edge node as a host sees it. It does no I/O, and is told the time in monotonic seconds."""

from collections.abc import Callable, Sequence
from math import inf
from typing import Any

from gaugeway import Reason, Status
from gaugeway.clock import EARLIEST_TRUE
from gaugeway.station.access import one_line
from gaugeway.station.history.copies import Measured
from gaugeway.station.history.replica import Replica
from gaugeway_mqtt import times
from gaugeway_mqtt.inward import foreign
from gaugeway_mqtt.inward.member import Member, UnknownMetricError
from gaugeway_mqtt.outline import Outline
from gaugeway_mqtt.sparkplug import notes
from gaugeway_mqtt.sparkplug.payload import SEQUENCE_RANGE, PayloadError, birth_number
from gaugeway_mqtt.times import MICROSECONDS

_SILENCE = 4 * notes.HEARTBEAT
_BIRTH_PATIENCE = 15.0
_FIRST_ASKING, _LONGEST_ASKING = 2.0, 60.0
_MOST_AHEAD = 86_400_000
_EARLIEST = times.of_moment(EARLIEST_TRUE)
# Another make's node does not say when it has sent all. Its changes are given this long.
_FOREIGN_LAG = 5.0


class Site:
    """`admit` gives the member for a device's name and outline, or raises PayloadError."""

    def __init__(self, node: str, admit: Callable[["Site", str, Outline], Member]) -> None:
        self.node = node
        self.members: dict[str, Member] = {}
        self.is_ours = False
        """Whether it is a Gaugeway."""
        self.has_wrong_clock = False
        self.gaps = 0
        self.left_out = 0
        """Historical samples of another make's node that could not be recorded."""
        self._admit = admit
        self._next: int | None = None
        """The sequence number that must come, or None until it is born."""
        self._birth_number: int | None = None
        self._refused: set[str] = set()
        self._heard_at = self._past_at = 0.0
        self._sent = 0
        self._doubted_at = self._born_at = inf
        self._wants_birth, self._ask_at, self._asking = False, 0.0, _FIRST_ASKING

    @property
    def is_born(self) -> bool:
        return self._next is not None

    def receive(self, kind: str, name: str, payload: Any, now: float) -> None:
        """It raises PayloadError, after which no value is left that could be wrong."""
        if kind == "NDEATH":
            if not self.is_born or birth_number(payload) in (None, self._birth_number):
                self.lose(f"the gateway {self.node} has left the broker; check it and its network")
            return
        self._heard_at, self._sent = now, payload.timestamp or times.now()
        if kind == "NBIRTH":
            self._bear(payload, now)
        elif payload.seq != self._next or not payload.HasField("seq"):
            self.gaps += self.is_born
            self.doubt(now)
        else:
            self._next = (payload.seq + 1) % SEQUENCE_RANGE
            try:
                self._follow(kind, name, payload, now)
            except UnknownMetricError:
                self.doubt(now)
                raise
            except PayloadError as error:
                self._refuse(kind, name, str(error), now)
                raise

    def doubt(self, now: float) -> None:
        """Something may have been missed."""
        self._wants_birth, self._doubted_at = True, min(self._doubted_at, now)
        if self.is_born:
            self._forget_birth()

    def reconnected(self, now: float) -> None:
        self._ask_at, self._asking = now, _FIRST_ASKING
        if not self.is_born:
            self.doubt(now)

    def lose(self, problem: str) -> None:
        for member in self.members.values():
            self._end_foreign(member, Reason.NO_COMMUNICATION)
            member.device.lose(problem)
        self._forget_birth()
        self._wants_birth, self._doubted_at = False, inf

    def tick(self, now: float) -> bool:
        """Return whether to ask for a rebirth."""
        if self.is_born and self.is_ours and now - self._heard_at > _SILENCE:
            self.lose(f"the gateway {self.node} has gone silent; check it and its network")
        if now - self._doubted_at > _BIRTH_PATIENCE:
            self._doubted_at = inf
            for member in (one for one in self.members.values() if not one.is_told):
                if member.device.status in (Status.ONLINE, Status.CONNECTING):
                    member.device.lose(
                        f"nothing of it comes from the gateway {self.node}; check that"
                    )
        if self.is_born and not self.is_ours:
            self._advance_foreign(now)
        if self.is_born and self.has_wrong_clock and _is_plausible(self._sent):
            self.doubt(now)  # our own clock has been set
        if self.is_born and now - self._born_at > _LONGEST_ASKING:
            self._asking = _FIRST_ASKING
        if not self._wants_birth or now < self._ask_at:
            return False
        self._wants_birth, self._ask_at = False, now + self._asking
        self._asking = min(2 * self._asking, _LONGEST_ASKING)
        return True

    def _forget_birth(self) -> None:
        self._next = None
        for member in self.members.values():
            self._end_foreign(member, None)
            member.is_told, member.slots = False, None
            member.device.doubt()
            if member.replica:
                member.replica.end()

    def _bear(self, payload: Any, now: float) -> None:
        self._forget_birth()
        self._doubted_at = min(self._doubted_at, now)
        if not payload.HasField("seq") or payload.seq >= SEQUENCE_RANGE:
            raise PayloadError("it has no sequence number")
        note, _ = notes.detach(payload)
        self._next, self._birth_number = (payload.seq + 1) % SEQUENCE_RANGE, birth_number(payload)
        self._wants_birth, self._refused = False, set()
        self._born_at = self._past_at = self._doubted_at = now
        self.is_ours, self.has_wrong_clock = False, not _is_plausible(self._sent)
        if isinstance(note, notes.Roster):
            self.is_ours = True
            for name in self.members.keys() - note.devices:
                self.members.pop(name).device.vanish()

    def _follow(self, kind: str, name: str, payload: Any, now: float) -> None:
        if not (self.has_wrong_clock or _is_plausible(self._sent)):
            self.doubt(now)
            return
        note, packed = notes.detach(payload) if self.is_ours else (None, b"")
        if isinstance(note, notes.Described):
            self._described(note, packed, payload if kind == "DBIRTH" else None)
        elif isinstance(note, notes.Heartbeat):
            for member in self.members.values():
                self._record(member, [], note.until)
        elif kind == "DBIRTH":
            self._foreign_birth(name, payload, now)
        elif kind == "DDEATH" and name in self.members:
            self._end_foreign(member := self.members[name], Reason.NO_COMMUNICATION)
            member.slots = None
            member.device.lose(f"the gateway {self.node} has lost it; check the instrument")
        elif kind == "DDATA" and name not in self._refused:
            self._data(name, payload, note, now)
        elif isinstance(note, notes.Filled) and note.device in self.members:
            self.members[note.device].fill([], self._bounded(note))

    def _described(self, note: notes.Described, packed: bytes, birth: Any) -> None:
        try:
            outline = Outline.restore(note.heading, packed)
        except ValueError as error:
            raise PayloadError(str(error)) from None
        member = self.members.get(note.device)
        if member is None or note.first is not None:
            member = self._admit(self, note.device, outline)
        member.is_told, member.slots, time = True, None, min(note.time, self._sent)
        if note.first is not None:
            self._begin(member, time, note.first)
        if birth is not None:
            member.learn(birth, None)
        if birth is not None and note.status is Status.ONLINE:
            self._take_birth(member, birth, time)
            return
        is_wrong = note.status is Status.WRONG_MODEL
        problem = one_line(note.problem or "it does not answer")
        member.device.lose(problem, Status.WRONG_MODEL if is_wrong else Status.OFFLINE)
        reason = Reason.WRONG_MODEL if is_wrong else Reason.NO_COMMUNICATION
        self._record(member, _all(member, time, reason), time)

    def _foreign_birth(self, name: str, birth: Any, now: float) -> None:
        outline, keys = foreign.outline_of(name, birth)
        if name in self.members:
            self._end_foreign(self.members[name], None)
        member = self._admit(self, name, outline)
        member.is_told, self._past_at = True, now
        member.learn(birth, keys)
        self._begin(member, self._sent, 0)
        if (replica := member.replica) and replica.has_past and (gap := replica.gap):
            replica.fill(_all(member, gap[0] // MICROSECONDS, None), gap[0], gap[0])
        self._take_birth(member, birth, self._sent)

    def _take_birth(self, member: Member, birth: Any, time: int) -> None:
        live, past = member.decode(birth, self._sent)
        told = {sample[0] for sample in live}
        absent = member.device.points.keys() - told
        live += [(key, time * MICROSECONDS, None, Reason.NO_DATA) for key in absent]
        self._fill_foreign(member, past)
        member.device.take(live)
        self._record(member, live, time)

    def _data(self, name: str, payload: Any, note: notes.Note | None, now: float) -> None:
        member = self.members.get(name)
        if member is None or member.slots is None:
            raise UnknownMetricError("its device has not been born")
        misfits = member.misfits
        live, past = member.decode(payload, self._sent)
        if isinstance(note, notes.Filled):
            member.fill(past, self._bounded(note))
        elif past:
            self._past_at = now
            self._fill_foreign(member, past)
        if live:
            member.device.take(live)
            self._record(member, live, live[-1][1] // MICROSECONDS)
        if member.misfits != misfits:
            raise PayloadError("a metric's value is not of its datatype")

    def _refuse(self, kind: str, name: str, why: str, now: float) -> None:
        """A device whose birth is unusable is left out, and the others go on."""
        if kind == "DBIRTH":
            self._refused.add(name)
            if member := self.members.get(name):
                member.is_told, member.slots = True, None
                member.device.lose(f"its birth is refused: {why}")
                if member.replica:
                    member.replica.end()
        elif kind == "DDEATH":
            self.doubt(now)

    def _begin(self, member: Member, time: int, first: int) -> None:
        if (replica := member.replica) and not (replica.is_live or self.has_wrong_clock):
            replica.begin(time * MICROSECONDS, min(max(first, _EARLIEST), time) * MICROSECONDS)
            member.needs_held = True

    def _record(self, member: Member, samples: Sequence[Measured], until: int) -> None:
        if replica := member.replica:
            if replica.is_crowded and not self.is_ours:
                _close_gap(replica)
            replica.take(samples, min(until, self._sent) * MICROSECONDS)

    def _bounded(self, note: notes.Filled) -> notes.Filled:
        return note._replace(until=min(note.until, self._sent))

    def _fill_foreign(self, member: Member, samples: list[Measured]) -> None:
        """Its past is taken as it comes after its birth."""
        if self.is_ours or member.replica is None:
            return
        since, until = member.replica.gap or (0, 0)
        within = sorted((s for s in samples if since <= s[1] < until), key=lambda s: s[1])
        self.left_out += len(samples) - len(within)
        if within:
            member.replica.fill(within, since, within[-1][1])

    def _advance_foreign(self, now: float) -> None:
        until = (self._sent + round(1000 * (now - self._heard_at - _FOREIGN_LAG))) * MICROSECONDS
        for replica in filter(None, (member.replica for member in self.members.values())):
            if now - self._past_at > _FOREIGN_LAG:
                _close_gap(replica)
            replica.take([], until)

    def _end_foreign(self, member: Member, reason: Reason | None) -> None:
        """What is held back would not come again."""
        if not self.is_ours and (replica := member.replica) and replica.is_live:
            _close_gap(replica)
            end = replica.until // MICROSECONDS + 1
            replica.take(_all(member, end, reason), end * MICROSECONDS)
            replica.end()


def _close_gap(replica: Replica) -> None:
    if gap := replica.gap:
        replica.fill([], *gap)


def _all(member: Member, time: int, reason: Reason | None) -> list[Measured]:
    series = member.replica.series if member.replica else ()
    return [(key, time * MICROSECONDS, None, reason) for key in series]


def _is_plausible(time: int) -> bool:
    return _EARLIEST <= time <= times.now() + _MOST_AHEAD

"""Asks the sites for what the history lacks, a page at a time. It does no I/O.

Only a few questions are open at once, so that catching up cannot crowd out the live data.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from gaugeway_mqtt.inward.member import Member
from gaugeway_mqtt.inward.site import Site
from gaugeway_mqtt.sparkplug.notes import Wanted
from gaugeway_mqtt.times import MICROSECONDS

_MOST_OPEN = 4
_PATIENCE = 10.0
_MOST_UNANSWERED = 30


class _Question(NamedTuple):
    member: Member
    since: int
    asked_at: float


class Fetcher:
    def __init__(self) -> None:
        self._open: dict[Site, _Question] = {}
        self._unanswered: dict[Site, int] = {}
        self._served: dict[Site, float] = {}

    def ask(self, sites: Iterable[Site], now: float) -> Iterator[tuple[Site, Wanted]]:
        for site, (member, since, asked_at) in list(self._open.items()):
            gap = member.replica.gap if member.replica else None
            if not gap or gap[0] != since:
                del self._open[site]
                self._unanswered.pop(site, None)
            elif now - asked_at > _PATIENCE:
                del self._open[site]
                self._unanswered[site] = self._unanswered.get(site, 0) + 1
        if len(self._open) >= _MOST_OPEN:
            return
        idle = (one for one in sites if one.is_ours and one.is_born and one not in self._open)
        for site in sorted(idle, key=lambda one: self._served.get(one, 0.0)):
            if len(self._open) < _MOST_OPEN and (wanted := self._next(site, now)):
                yield site, wanted

    def give_up(self) -> Iterator[Site]:
        """For a site that never answers, as when the broker does not let us send to it."""
        for site in [one for one, count in self._unanswered.items() if count >= _MOST_UNANSWERED]:
            del self._unanswered[site]
            for replica in filter(None, (member.replica for member in site.members.values())):
                replica.give_up()
            yield site

    def _next(self, site: Site, now: float) -> Wanted | None:
        """One device is finished before the next, or its live changes would outrun it."""
        for name, member in site.members.items():
            if gap := member.replica and member.replica.gap:
                self._open[site], self._served[site] = _Question(member, gap[0], now), now
                since, until = (time // MICROSECONDS for time in gap)
                return Wanted(name, since, until, member.needs_held)
        return None

"""All sites' devices, which outlast a restart so that a dead site is seen to be missing."""

import base64
import time
from collections.abc import Sequence
from typing import Any

from gaugeway.config.settings import SitesSettings
from gaugeway.station.brokers import Refusal
from gaugeway.station.station import Station
from gaugeway.station.stored_file import StoredFile
from gaugeway_mqtt.inward.device import SiteDevice, key_of
from gaugeway_mqtt.inward.member import Member
from gaugeway_mqtt.inward.site import Site
from gaugeway_mqtt.outline import Outline, pack
from gaugeway_mqtt.sparkplug.payload import PayloadError

MOST_SITES, MOST_DEVICES, MOST_POINTS = 1000, 5000, 2_000_000
_VERSION = 1
_LONGEST_NAME = 200
_SAVING = 10.0


class Directory:
    def __init__(self, station: Station, settings: Sequence[SitesSettings]) -> None:
        self.groups: dict[str, dict[str, Site]] = {one.group: {} for one in settings}
        self._station = station
        self._ignored = {(one.group, node) for one in settings for node in one.ignore}
        if own := station.gateway.config.mqtt:
            self._ignored.add((own.group, own.node))
        self._members: dict[str, Member] = {}
        """Also those that have been removed, since the frontends keep them too."""
        self._points: dict[str, int] = {}
        self._file = StoredFile(
            station.state_dir / "sites.json", _VERSION, "only live sites are shown"
        )
        self._offered: dict[str, Outline | None] = {}
        self._is_unsaved, self._saved_at = False, -_SAVING

    async def load(self) -> None:
        await self._file.load(self._restore)
        await self.keep_up()

    def site(self, group: str, node: str) -> Site | None:
        """None if it is to be ignored."""
        sites = self.groups[group]
        if node not in sites and (group, node) not in self._ignored:
            _check_name(node)
            if len(sites) >= MOST_SITES:
                for idle in [k for k, one in sites.items() if not (one.members or one.is_born)]:
                    del sites[idle]
            if len(sites) >= MOST_SITES:
                raise _too_many(f"{MOST_SITES:,} sites")
            sites[node] = Site(node, lambda *given: self._admit(group, *given))
        return sites.get(node)

    async def keep_up(self, is_last: bool = False) -> None:
        """Devices are offered in batches, since each change makes clients browse again."""
        devices = {key: one.device for key, one in self._members.items() if one.device.outline}
        if devices.keys() != self._offered.keys():
            self._station.offer(dict(sorted(devices.items())))
            self._is_unsaved = True
        self._is_unsaved |= any(self._offered.get(k) is not d.outline for k, d in devices.items())
        self._offered = {key: device.outline for key, device in devices.items()}
        if self._is_unsaved and (is_last or time.monotonic() - self._saved_at >= _SAVING):
            self._is_unsaved, self._saved_at = False, time.monotonic()
            await self._file.save(self._stored())

    def _admit(self, group: str, site: Site, name: str, outline: Outline) -> Member:
        _check_name(name)
        key = key_of(group, site.node, name)
        if key not in self._members and len(self._members) >= MOST_DEVICES:
            raise _too_many(f"{MOST_DEVICES:,} devices")
        if self._points.get(key) != len(outline.points):
            if sum(self._points.values()) + len(outline.points) > MOST_POINTS:
                raise _too_many(f"{MOST_POINTS:,} points")
            self._points[key] = len(outline.points)
        if key not in self._members:
            self._members[key] = Member(SiteDevice(group, site.node, name), self._station.history)
        site.members[name] = member = self._members[key]
        member.describe(outline)
        return member

    def _stored(self) -> dict[str, Any]:
        """Equal devices share their points, also in memory."""
        places: dict[int, int] = {}
        layouts: list[str] = []
        devices = []
        for group, sites in self.groups.items():
            for node, site in sites.items():
                for name, member in site.members.items():
                    outline = member.device.outline
                    assert outline
                    if id(outline.points) not in places:
                        places[id(outline.points)] = len(layouts)
                        layouts.append(base64.b64encode(pack(outline.points)).decode())
                    devices.append(
                        [group, node, name, outline.heading(), places[id(outline.points)]]
                    )
        return {"layouts": layouts, "devices": devices}

    def _restore(self, stored: dict[str, Any]) -> None:
        layouts = dict(enumerate(map(base64.b64decode, stored["layouts"])))
        for group, node, name, heading, layout in stored["devices"]:
            if group in self.groups and (site := self.site(group, node)):
                self._admit(group, site, name, Outline.restore(heading, layouts[layout]))


def _check_name(name: str) -> None:
    if not 0 < len(name) <= _LONGEST_NAME or not name.isprintable():
        raise PayloadError(f"its node or device has no name of up to {_LONGEST_NAME} characters")


def _too_many(limit: str) -> PayloadError:
    return PayloadError(
        f"a gateway takes {limit}; split the group, or name nodes under 'ignore'", Refusal.TOO_MANY
    )

"""Past values, and the past of alarms and of writes."""

import io
import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from datetime import tzinfo
from functools import partial
from typing import NamedTuple
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from aiohttp import web

from gaugeway import Point, clock
from gaugeway.errors import UnknownKeyError, UsageError
from gaugeway.station.history import periods, table
from gaugeway.station.history.intervals import Interval
from gaugeway.station.history.reader import Reader
from gaugeway.station.history.series import is_recorded
from gaugeway.station.history.trend import trend_edges
from gaugeway.station.records import AlarmRecord, AuditRecord, Record
from gaugeway_web import limits
from gaugeway_web.api import alarms
from gaugeway_web.api.describe import Json
from gaugeway_web.replies import RequestError, download, encode, moment, reply
from gaugeway_web.site import Routes, Site

_USUAL_COUNT = 500
_PAGES_SEARCHED, _PAGE = 10, 1000
_YEAR = 366 * 86400 * clock.SECOND


class _Asked(NamedTuple):
    device: str
    point: Point
    name: str


def routes() -> Routes:
    return [
        ("GET", "history", _values),
        ("GET", "history/alarms", partial(_records, AlarmRecord)),
        ("GET", "history/audit", partial(_records, AuditRecord)),
    ]


async def _values(site: Site, request: web.Request) -> web.Response:
    query, zone = request.query, _zone(request.query.get("zone"))
    names = list(dict.fromkeys(query.getall("point", [])))
    if not 0 < len(names) <= limits.TREND_POINTS:
        raise RequestError(400, f"give point=DEVICE.KEY from 1 to {limits.TREND_POINTS} times")
    asked = [_find(site, name) for name in names]
    try:
        edges = _edges(request, zone, [(one.device, one.point.key) for one in asked])
    except UsageError as error:  # the command line's words
        raise RequestError(400, str(error).replace(" --", " ")) from None

    def run(reader: Reader) -> dict[_Asked, list[Interval]]:
        marks = edges(reader)
        return {one: reader.intervals(one.device, one.point.key, marks) for one in asked}

    if query.get("format") == "csv":
        comma = query.get("decimal") == "comma"
        text = await site.ask_history(lambda reader: _csv(run(reader), zone, comma))
        return download(text, "text/csv", "history.csv")
    return reply(await site.ask_history(lambda reader: encode(list(_series(run(reader))))))


def _edges(
    request: web.Request, zone: tzinfo | None, points: Sequence[tuple[str, str]]
) -> Callable[[Reader], list[int]]:
    query, most = request.query, limits.TREND_INTERVALS
    since, until = periods.period(query.get("from", "1h"), query.get("to"), clock.now(), zone)
    if until - since > limits.TREND_YEARS * _YEAR or until > clock.now() + _YEAR:
        raise UsageError(f"ask for at most {limits.TREND_YEARS} years, and not for the future")
    if every := query.get("every"):
        edges = periods.edges(since, until, periods.Step.parse(every), zone, most)
        return lambda _: edges
    count = query.get("count", str(_USUAL_COUNT))
    if not (re.fullmatch("[0-9]{1,4}", count) and 0 < int(count) <= most):
        raise UsageError(f"count takes 1 to {most}")
    return lambda reader: trend_edges(reader, points, since, until, int(count))


def _zone(name: str | None) -> tzinfo | None:
    try:
        return ZoneInfo(name) if name else None
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise RequestError(400, "the zone is not known; write one such as Europe/Berlin") from None


def _find(site: Site, name: str) -> _Asked:
    device_key, _, key = name.partition(".")
    device = site.station.device(device_key)
    if not is_recorded(point := device.point(key)):
        raise UnknownKeyError(f"{name} is not recorded, as only live values are")
    return _Asked(device.key, point, f"{device.name}: {point.name}")


def _series(found: dict[_Asked, list[Interval]]) -> Iterator[Json]:
    """A point whose unit has been changed has one for each."""
    for (device, point, name), intervals in found.items():
        by_unit: dict[str | None, dict[int, Interval]] = defaultdict(dict)
        for one in (one for one in intervals if one.good):
            by_unit[one.unit][one.since] = one
        spans = dict.fromkeys((one.since, one.until) for one in intervals)
        for unit, own in (by_unit or {point.unit.symbol if point.unit else "": {}}).items():
            rows = (own.get(since) or Interval(since, until) for since, until in spans)
            yield {
                "point": f"{device}.{point.key}",
                "name": name,
                "unit": unit or None,
                "kind": point.kind,
                "precision": point.precision,
                "intervals": list(map(_interval, rows)),
            }


def _interval(one: Interval) -> Json:
    figures = {key: value for key, value in one._asdict().items() if key != "unit"}
    return figures | {"since": moment(one.since), "until": moment(one.until)}


def _csv(found: dict[_Asked, list[Interval]], zone: tzinfo | None, comma: bool) -> str:
    text = io.StringIO(newline="")
    csv = table.Csv(text, table.INTERVALS, comma)
    for (device, point, _), intervals in found.items():
        for interval in intervals:
            csv.add(table.interval_row(f"{device}.{point.key}", interval, zone))
    return text.getvalue()


async def _records(kind: type, site: Site, request: web.Request) -> web.Response:
    before = re.fullmatch("([0-9]{1,18})-([0-9a-f]{1,64})", request.query.get("before", ""))
    if "before" in request.query and not before:
        raise RequestError(400, "before takes the 'next' of an earlier answer")
    start = (int(before[1]), before[2]) if before else None
    return reply(await site.ask_history(partial(_search, kind, start)))


def _search(kind: type, reached: tuple[int, str] | None, reader: Reader) -> Json:
    """The newest first. Both kinds are stored together, so one answer searches only so far."""
    found: list[Record] = []
    for _ in range(_PAGES_SEARCHED):
        page = reader.records(None, clock.LATEST, clock.EARLIEST, reached, _PAGE)
        found += [record for record in page if type(record) is kind]
        reached = (page[-1].time, page[-1].id) if len(page) == _PAGE else None
        if len(found) > limits.RECORDS:
            del found[limits.RECORDS :]
            reached = found[-1].time, found[-1].id
        if reached is None or len(found) == limits.RECORDS:
            break
    records = [alarms.describe(r) if isinstance(r, AlarmRecord) else _audit(r) for r in found]
    return {"records": records, "next": reached and f"{reached[0]}-{reached[1]}"}


def _audit(record: AuditRecord) -> Json:
    plain = ("id", "device", "user", "peer", "action", "succeeded", "outcome", "explanation")
    return {name: getattr(record, name) for name in plain} | {"time": moment(record.time)}

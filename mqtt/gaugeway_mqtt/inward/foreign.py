"""The outline of a device whose edge node is not Gaugeway, from its birth alone."""

from typing import Any

from gaugeway import Identity, Point, ValueType, units
from gaugeway.model.device import Place
from gaugeway.sources.findings import key_from
from gaugeway.station.brokers import Refusal
from gaugeway_mqtt.outline import MOST_POINTS, Outline
from gaugeway_mqtt.sparkplug import values
from gaugeway_mqtt.sparkplug.payload import PayloadError

_LONGEST_NAME = 400


def outline_of(name: str, birth: Any) -> tuple[Outline, dict[str, str]]:
    """Also each point's key by its metric's name. Templates, data sets and files are left out."""
    metrics = {one.name: one for one in birth.metrics if one.datatype in values.VALUE_TYPES}
    if len(metrics) > MOST_POINTS:
        raise PayloadError(f"it has over {MOST_POINTS:,} metrics", Refusal.OVERSIZED)
    if not all(isinstance(one, str) and 0 < len(one) <= _LONGEST_NAME for one in metrics):
        raise PayloadError("one of its metrics has no usable name")
    keys, points = _keys(list(metrics)), {}
    for metric_name, metric in metrics.items():
        group, _, title = metric_name.rpartition("/")
        kind, unit = (
            values.VALUE_TYPES[metric.datatype],
            values.properties_of(metric).get("engUnit"),
        )
        points[keys[metric_name]] = Point(
            key=keys[metric_name],
            name=title or metric_name,
            group=group or "Metrics",
            type=kind,
            unit=units.named(unit[:_LONGEST_NAME]) if isinstance(unit, str) else None,
            featured=kind is not ValueType.ARRAY and not group.endswith(("Properties", "Control")),
        )
    if not points:
        raise PayloadError("it has no metric of a plain datatype")
    return Outline(name, "sparkplug", Identity("Sparkplug", "device"), Place(), points, {}), keys


def _keys(names: list[str]) -> dict[str, str]:
    """Names that would share a key each get their own, so that none inherits another's past."""
    sharing: dict[str, list[str]] = {}
    for name in names:
        sharing.setdefault(key_from(name), []).append(name)
    return {
        name: key if key and len(own) == 1 else f"{key or 'p'}-{name.encode().hex()}"
        for key, own in sharing.items()
        for name in own
    }

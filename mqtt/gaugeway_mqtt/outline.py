"""What is told of a device apart from its values, and how that is packed."""

import json
import zlib
from collections.abc import Mapping
from dataclasses import asdict, replace
from functools import lru_cache
from typing import Any, NamedTuple

import voluptuous as vol

from gaugeway import Command, Device, Identity, Point, Rate, ValueType
from gaugeway.model.device import Place
from gaugeway.remote.layout import decode_point

MOST_POINTS = 20_000
_MOST_BYTES = 16_000_000


class Outline(NamedTuple):
    name: str
    model: str
    identity: Identity
    place: Place
    points: Mapping[str, Point]
    commands: Mapping[str, Command]

    @classmethod
    def of(cls, device: Device) -> "Outline":
        """Without the points on demand, which nothing keeps fresh."""
        points = {key: one for key, one in device.points.items() if one.rate is not Rate.ON_DEMAND}
        return cls(
            device.name, device.model, device.identity, device.place, points, device.commands
        )

    def heading(self) -> dict[str, Any]:
        """All but its points and commands, for JSON."""
        line, address, interval, _ = self.place
        return {
            "name": self.name,
            "model": self.model,
            "identity": asdict(self.identity),
            "place": [line, address, interval],
        }

    @classmethod
    def restore(cls, heading: object, packed: bytes) -> "Outline":
        """It trusts neither, and raises ValueError. Nothing of the result can be written."""
        try:
            data = _HEADING(heading)
        except vol.Invalid as error:
            raise ValueError(f"its description is wrong at {error.path}") from None
        identity, place = Identity(**data["identity"]), Place(*data["place"])
        return cls(data["name"], data["model"], identity, place, _unpack(packed), {})


def pack(points: Mapping[str, Point]) -> bytes:
    return _pack(tuple(points.values()))


@lru_cache(64)
def _pack(points: tuple[Point, ...]) -> bytes:
    return zlib.compress(json.dumps([asdict(one) for one in points]).encode())


@lru_cache(64)
def _unpack(packed: bytes) -> Mapping[str, Point]:
    """Equal devices get the same object."""
    try:
        entries = json.loads(zlib.decompressobj().decompress(packed, _MOST_BYTES))
        points = [replace(decode_point(one), writer=None) for one in _POINTS(entries)]
    except (zlib.error, vol.Invalid, ValueError, TypeError, RecursionError):
        raise ValueError("its points cannot be read; upgrade Gaugeway here") from None
    if any(one.type is ValueType.CHOICE and not one.choices for one in points):
        raise ValueError("one of its choices has no states")
    return {point.key: point for point in points}


def _schema(fields: dict[str, Any]) -> vol.Schema:
    return vol.Schema(fields, required=True, extra=vol.REMOVE_EXTRA)


def _encodable(text: str) -> str:
    return text.encode(errors="replace").decode()


_TEXT = vol.All(str, vol.Length(max=10_000), _encodable)
_NUMBER = vol.All(vol.Any(int, float), vol.Range(-1.8e308, 1.8e308))
_COUNT = vol.All(int, vol.Range(0, 2**31 - 1))
_HEADING = _schema(
    {
        "name": _TEXT,
        "model": vol.All(_TEXT, vol.Match(r"[\w.-]+\Z")),
        "identity": _schema(
            dict.fromkeys(("manufacturer", "model"), _TEXT)
            | dict.fromkeys(("serial", "firmware", "hardware"), vol.Maybe(_TEXT))
        ),
        "place": vol.ExactSequence([vol.Maybe(_TEXT), vol.Maybe(_COUNT), _NUMBER]),
    }
)
_UNIT = _schema(
    dict.fromkeys(("symbol", "name"), _TEXT)
    | {"code": vol.Maybe(vol.Match(r"[0-9A-Z]{1,3}\Z")), "quantity": vol.Maybe(_TEXT)}
)
_POINT = _schema(
    {
        "key": vol.All(_TEXT, vol.Match(r"[^\WA-Z][\w-]*\Z")),
        **dict.fromkeys(("name", "description", "group", "type", "kind", "rate", "alarm"), _TEXT),
        "unit": vol.Maybe(_UNIT),
        "range": vol.Maybe(vol.ExactSequence([_NUMBER, _NUMBER])),
        "choices": [_TEXT],
        "length": vol.Maybe(_COUNT),
        "precision": vol.Maybe(vol.All(int, vol.Range(0, 30))),
        "wrap": vol.Maybe(_NUMBER),
        "featured": bool,
        "encoding": vol.Maybe(_TEXT),
        "first_index": _COUNT,
        "interval": vol.Maybe(_NUMBER),
    }
)
_POINTS = vol.Schema(vol.All([_POINT], vol.Length(max=MOST_POINTS)))

"""A device's points, commands and status as JSON.

A reader ignores fields that it does not know, so they can be added within a version.
"""

import hashlib
import json
from collections.abc import Callable, Iterable
from dataclasses import asdict, fields
from typing import Any, NamedTuple, TypeVar

from gaugeway.errors import LineError
from gaugeway.model.command import Command
from gaugeway.model.device import Device, Identity, Status
from gaugeway.model.point import Alarm, Kind, Point, Rate, Role
from gaugeway.model.text import plain
from gaugeway.model.variable import Parameter, ValueType
from gaugeway.units import Unit

NAMESPACE = "urn:gaugeway:devices"
DI_NAMESPACE = "http://opcfoundation.org/UA/DI/"
NODE, LAYOUT, STATE = "Mirror", "Layout", "State"
GATEWAY, DEVICE_SET, QUERY = "Gateway", "Revision", "QueryHistory"
"""The gateway's own object, and two of its members."""
_VERSION = 1
_T = TypeVar("_T", Point, Command, Parameter, Identity, Unit)


class Layout(NamedTuple):
    name: str
    model: str
    display: str | None
    identity: Identity
    points: dict[str, Point]
    commands: dict[str, Command]


class State(NamedTuple):
    revision: str
    status: Status
    problem: str | None

    def encode(self) -> str:
        return json.dumps(self._asdict())

    @classmethod
    def decode(cls, text: str) -> "State":
        data = json.loads(text)
        return cls(data["revision"], Status(data["status"]), data["problem"])


def revision_of(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def revision_of_set(keys: Iterable[str]) -> str:
    return revision_of(" ".join(sorted(keys)))


def encode(device: Device) -> str:
    data = {
        "version": _VERSION,
        "name": device.name,
        "model": device.model,
        "display": device.display,
        "identity": asdict(device.identity),
        "points": [asdict(point) for point in device.points.values()],
        "commands": [asdict(command) for command in device.commands.values()],
    }
    return json.dumps(data, default=plain, separators=(",", ":"))


def decode(text: str) -> Layout:
    try:
        data = json.loads(text)
        if data["version"] != _VERSION:
            raise ValueError(f"version {data['version']}")
        return Layout(
            data["name"],
            data["model"],
            data["display"],
            _build(Identity, data["identity"]),
            {entry["key"]: decode_point(entry) for entry in data["points"]},
            {entry["key"]: _build(Command, entry) for entry in data["commands"]},
        )
    except (ValueError, KeyError, TypeError) as error:
        raise LineError(
            f"the gateway describes its instruments in an unknown way ({error}); "
            "upgrade Gaugeway on this side"
        ) from error


def decode_point(entry: dict[str, Any]) -> Point:
    return _build(Point, entry)


def _build(kind: type[_T], data: dict[str, Any]) -> _T:
    known = (field.name for field in fields(kind) if data.get(field.name) is not None)
    values = {name: _CONVERTERS.get(name, lambda value: value)(data[name]) for name in known}
    if kind is Parameter and "default" in values:
        values["default"] = Parameter(**values).take(values["default"])
    return kind(**values)


def _parameters(entries: list[dict[str, Any]]) -> tuple[Parameter, ...]:
    return tuple(_build(Parameter, entry) for entry in entries)


_CONVERTERS: dict[str, Callable[[Any], Any]] = {
    "type": ValueType,
    "kind": Kind,
    "rate": Rate,
    "alarm": Alarm,
    "writer": Role,
    "caller": Role,
    "range": tuple,
    "choices": tuple,
    "unit": lambda entry: _build(Unit, entry),
    "arguments": _parameters,
    "results": _parameters,
}

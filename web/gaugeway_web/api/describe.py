"""The data model as JSON."""

from dataclasses import asdict
from typing import Any, TypeAlias

from gaugeway import Command, Device, Point, Reading, Role
from gaugeway.backup.settings import restorable
from gaugeway.model.health import ADVICE, health_of, troubles_of
from gaugeway.model.text import rounded
from gaugeway.model.variable import Parameter, Variable
from gaugeway.station.brokers import BrokerState, Refusal
from gaugeway.station.history.series import is_recorded

Json: TypeAlias = dict[str, Any]


def state(device: Device) -> Json:
    health = health_of(device)
    return {
        "key": device.key,
        "name": device.name,
        "model": device.model,
        "product": f"{device.identity.manufacturer} {device.identity.model}",
        "line": device.place.line,
        "address": device.place.address,
        "site": device.place.site,
        "status": device.status,
        "health": health.name.lower(),
        "troubles": [text for _, text in troubles_of(device)] if health else [],
    }


def layout(device: Device) -> Json:
    return {
        "identity": asdict(device.identity),
        "has_backup": bool(restorable(device.points.values())),
        "points": {key: _point(device.key, one) for key, one in device.points.items()},
        "commands": {key: _command(one) for key, one in device.commands.items()},
    }


def broker(state: BrokerState) -> Json:
    return vars(state) | {"refused": {why.value: state.refused[why] for why in Refusal}}


def shown(reading: Reading, point: Point) -> Json:
    """With the value as text, which in a browser also keeps all digits of a large number."""
    value, _, quality, reason = reading
    return {
        "value": value,
        "text": rounded(value, point),
        "unit": (point.unit and point.unit.symbol) or None,
        "quality": quality,
        "reason": reason,
        "advice": ADVICE.get(reason),
    }


def _variable(variable: Variable) -> Json:
    return {
        "key": variable.key,
        "name": variable.name,
        "description": variable.description,
        "type": variable.type,
        "unit": (variable.unit and variable.unit.symbol) or None,
        "range": variable.range,
        "choices": variable.choices,
        "length": variable.length,
    }


def _point(device: str, point: Point) -> Json:
    return _variable(point) | {
        "group": point.group,
        "kind": point.kind,
        "rate": point.rate,
        "writer": _role(point.writer),
        "precision": point.precision,
        "first_index": point.first_index,
        "featured": point.featured,
        "recorded": is_recorded(point),
        "node_id": f"ns=2;s={device}.{point.key}",
    }


def _parameter(parameter: Parameter) -> Json:
    return _variable(parameter) | {"default": parameter.default, "required": parameter.required}


def _command(command: Command) -> Json:
    return {
        "key": command.key,
        "name": command.name,
        "description": command.description,
        "caller": _role(command.caller),
        "destructive": command.destructive,
        "arguments": list(map(_parameter, command.arguments)),
        "results": list(map(_parameter, command.results)),
    }


def _role(role: Role | None) -> str | None:
    return role.name.lower() if role else None

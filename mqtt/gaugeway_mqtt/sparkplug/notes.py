"""What one Gaugeway tells another in a payload's body, which other hosts pass over.

A note is a line of JSON. The packed points follow where it describes a device. A reader ignores
kinds and fields that it does not know, so they can be added within a version.
"""

import json
from typing import Any, NamedTuple, TypeAlias

import voluptuous as vol

from gaugeway import Reason, Status, Value
from gaugeway_mqtt import times
from gaugeway_mqtt.sparkplug.payload import PayloadError

HEARTBEAT = 5.0
"""Seconds between two."""
_VERSION = "gaugeway-1"


class Roster(NamedTuple):
    """In NBIRTH."""

    devices: list[str]


class Described(NamedTuple):
    """In DBIRTH and DDEATH, and in NDATA for a device that is dead when the node is born."""

    device: str
    heading: dict[str, Any]
    status: Status
    problem: str | None
    time: int
    first: int | None
    """From when the node owes its past. None if it has not answered since the gateway's start."""


class Heartbeat(NamedTuple):
    """In NDATA. Every change before this time has been sent."""

    until: int


class Filled(NamedTuple):
    """In DDATA that has all of a device's changes between two times, or in NDATA if it had none."""

    device: str
    since: int
    until: int
    held: dict[str, tuple[Value | None, Reason | None]] | None
    """If asked for: what each point that was being recorded held at `since`."""


class Wanted(NamedTuple):
    """In NCMD. It is answered by one `Filled` from that time on."""

    device: str
    since: int
    until: int
    with_held: bool


Note: TypeAlias = Roster | Described | Heartbeat | Filled | Wanted

_TIME = vol.All(int, vol.Range(0, times.LATEST))
_VALUE = vol.Any(None, str, vol.All(vol.Any(int, float), vol.Range(-1.79e308, 1.79e308)))
_FIELDS = {
    **dict.fromkeys(("time", "since", "until"), _TIME),
    "devices": [str],
    "device": str,
    "heading": dict,
    "status": vol.Coerce(Status),
    "problem": vol.Maybe(str),
    "first": vol.Maybe(_TIME),
    "with_held": bool,
    "held": vol.Maybe({str: vol.ExactSequence([_VALUE, vol.Maybe(vol.Coerce(Reason))])}),
}
_KINDS: dict[str, tuple[Any, vol.Schema]] = {
    kind.__name__.lower(): (
        kind,
        vol.Schema({key: _FIELDS[key] for key in kind._fields}, True, vol.REMOVE_EXTRA),
    )
    for kind in (Roster, Described, Heartbeat, Filled, Wanted)
}


def attach(payload: Any, note: Note, packed: bytes = b"") -> None:
    line = json.dumps({"kind": type(note).__name__.lower(), **note._asdict()})
    payload.uuid, payload.body = _VERSION, line.encode() + b"\n" + packed


def detach(payload: Any) -> tuple[Note | None, bytes]:
    if payload.uuid != _VERSION:
        return None, b""
    line, _, packed = payload.body.partition(b"\n")
    try:
        data = json.loads(line)
        if data["kind"] not in _KINDS:
            return None, b""
        kind, schema = _KINDS[data["kind"]]
        return kind(**schema(data)), packed
    except (ValueError, KeyError, TypeError, RecursionError, vol.Invalid):
        raise PayloadError("its body is no note of Gaugeway's") from None

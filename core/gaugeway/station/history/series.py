"""What is recorded of a point, and how a sample's quality is stored."""

import json
from typing import NamedTuple

from gaugeway.model.point import Kind, Point, Rate
from gaugeway.model.reading import Quality, Reason, Value
from gaugeway.model.variable import ValueType

_STORED_TYPES = (ValueType.FLOAT, ValueType.INTEGER, ValueType.BOOLEAN, ValueType.CHOICE)

# A status is stored as its place here, so this list may only grow at its end.
_REASONS = (
    *(None, "stopped", "waiting", "no_communication", "wrong_model", "not_supported", "busy"),
    *("device_failure", "sensor_failure", "overflow", "underflow", "out_of_range", "invalid"),
    *("no_data", "simulated", "reset"),
)
GOOD, STOPPED, UNCERTAIN = 0, 1, 0x80
"""STOPPED ends a series where its recording ends. UNCERTAIN is a bit: there is a value."""
STATUS: dict[str | None, int] = {reason: status for status, reason in enumerate(_REASONS)}


class Series(NamedTuple):
    """When any of this changes, another series begins. So samples keep their unit."""

    device: str
    key: str
    type: ValueType
    unit: str | None
    """None if it is not known, as for samples from format 1."""
    choices: tuple[str, ...] = ()
    is_counter: bool = False
    wrap: float | None = None
    counter: str = ""
    """Which counter it is. Counts of two cannot be compared."""

    @classmethod
    def of(cls, device: str, point: Point, serial: str | None = None) -> "Series":
        series = cls(device, point.key, point.type, point.unit.symbol if point.unit else "")
        if point.kind is Kind.COUNTER:
            counter = f"{serial} {series.unit} {point.wrap} {point.encoding}"
            return series._replace(is_counter=True, wrap=point.wrap, counter=counter)
        return series._replace(choices=point.choices)

    @classmethod
    def decode(cls, text: str) -> "Series":
        device, key, kind, unit, choices, *rest = json.loads(text)
        return cls(device, key, ValueType(kind), unit, tuple(choices), *rest)

    def encode(self) -> str:
        return json.dumps(self, separators=(",", ":"))

    @property
    def typecode(self) -> str:
        return "d" if self.type is ValueType.FLOAT else "q"

    def value_of(self, number: float) -> Value:
        if self.type is ValueType.BOOLEAN:
            return bool(number)
        if self.type is ValueType.CHOICE and 0 <= number < len(self.choices):
            return self.choices[int(number)]
        return number


class Sample(NamedTuple):
    time: int
    status: int
    value: Value | None
    unit: str | None = None

    @property
    def quality(self) -> Quality:
        if self.status == GOOD:
            return Quality.GOOD
        return Quality.UNCERTAIN if self.status & UNCERTAIN else Quality.BAD

    @property
    def reason(self) -> Reason | None:
        """None also where the recording stopped."""
        word = _REASONS[self.status & ~UNCERTAIN]
        return Reason(word) if word and self.status != STOPPED else None


def has_value(status: int) -> bool:
    return status == GOOD or bool(status & UNCERTAIN)


def is_recorded(point: Point) -> bool:
    return (
        point.rate is Rate.LIVE
        and point.kind is not Kind.DIAGNOSTIC
        and point.type in _STORED_TYPES
    )


def stored(series: Series, value: object, reason: Reason | None) -> tuple[int, float | None]:
    """The status and the number."""
    if value is None:
        return STATUS[reason or Reason.INVALID], None
    status = STATUS[reason] | UNCERTAIN if reason else GOOD
    if value in series.choices:
        return status, series.choices.index(value)
    if isinstance(value, int | float):
        if series.typecode == "d":
            return status, float(value)
        if value == int(value) and -(2**63) <= value < 2**63:
            return status, int(value)
    return STATUS[Reason.INVALID], None  # a plugin has not kept to its point's type

"""A named, typed quantity, and the one place where values for it are checked."""

import math
import re
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum

from gaugeway.errors import OutOfRangeError, WrongTypeError, suggest
from gaugeway.model.reading import Value
from gaugeway.units import Unit


class ValueType(StrEnum):
    FLOAT = "float"
    INTEGER = "integer"
    BOOLEAN = "boolean"
    TEXT = "text"
    TIME = "time"
    CHOICE = "choice"
    ARRAY = "array"


_EXPECTED = {
    ValueType.FLOAT: "a number, such as 12.5",
    ValueType.INTEGER: "a whole number",
    ValueType.BOOLEAN: "true or false",
    ValueType.TEXT: "text",
    ValueType.TIME: "a time with its zone, such as 2026-01-31T12:00:00Z",
    ValueType.CHOICE: "the name of a choice",
    ValueType.ARRAY: "a list of numbers, such as [0, 2.5, 10]",
}
_BOOLEANS = dict.fromkeys(("true", "on", "yes", "1"), True) | dict.fromkeys(
    ("false", "off", "no", "0"), False
)
_HEXADECIMAL = re.compile(r"[+-]?0x[0-9a-f]+", re.IGNORECASE)


@dataclass(frozen=True, kw_only=True, slots=True)
class Variable:
    """`length` is an array's exact number of elements, or the longest text."""

    key: str
    name: str
    type: ValueType
    description: str = ""
    unit: Unit | None = None
    range: tuple[float, float] | None = None
    choices: tuple[str, ...] = ()
    length: int | None = None

    def check(self, value: object) -> Value:
        """Return `value` in this variable's own type, or raise why it does not fit."""
        match self.type, value:
            case ValueType.BOOLEAN, bool():
                return value
            case ValueType.FLOAT, _:
                return float(self._number(value))
            case ValueType.INTEGER, _ if (number := self._number(value)) == int(number):
                return int(number)
            case ValueType.TEXT, str():
                return self._text(value)
            case ValueType.TIME, datetime() if value.tzinfo is not None:
                return value
            case ValueType.CHOICE, str():
                return self._choice(value)
            case ValueType.ARRAY, list() | tuple():
                return self._array(value)
        raise self._wrong_type(value)

    def parse(self, text: str) -> Value:
        """Like `check`, for a value as a person types it."""
        if self.type is ValueType.TEXT:
            return self.check(text)
        word = text.strip()
        value: object = word
        try:
            if self.type in (ValueType.FLOAT, ValueType.INTEGER):
                value = _parse_number(word)
            elif self.type is ValueType.BOOLEAN:
                value = _BOOLEANS.get(word.lower(), word)
            elif self.type is ValueType.TIME:
                value = datetime.fromisoformat(word)
            elif self.type is ValueType.ARRAY:
                value = [_parse_number(item) for item in re.findall(r"[^\s,;\[\]]+", word)]
        except ValueError:
            raise self._wrong_type(text) from None
        return self.check(value)

    def take(self, given: object) -> Value:
        """Text is parsed, and anything else is checked."""
        return self.parse(given) if isinstance(given, str) else self.check(given)

    def _number(self, value: object) -> float:
        if isinstance(value, bool) or not isinstance(value, int | float):
            raise self._wrong_type(value)
        # Written so that NaN, and integers too large for a float, fail as well.
        if not abs(value) < 1e308:
            raise OutOfRangeError(f"{self.key} takes a finite number, not {value}")
        low, high = self.range or (-math.inf, math.inf)
        if not low <= value <= high:
            unit = f" {self.unit.symbol}".rstrip() if self.unit else ""
            raise OutOfRangeError(
                f"{self.key} takes {low:.10g} to {high:.10g}{unit}, not {value:.10g}"
            )
        return value

    def _text(self, value: str) -> str:
        if self.length is not None and len(value) > self.length:
            raise OutOfRangeError(
                f"{self.key} takes at most {self.length} characters, not {len(value)}"
            )
        return value

    def _choice(self, value: str) -> str:
        if value.lower() not in self.choices:
            raise OutOfRangeError(
                f"{self.key} has no choice {value!r}; {suggest(value, self.choices)}"
            )
        return value.lower()

    def _array(self, values: list[object] | tuple[object, ...]) -> tuple[float, ...]:
        if self.length is not None and len(values) != self.length:
            raise OutOfRangeError(f"{self.key} takes {self.length} numbers, not {len(values)}")
        return tuple(float(self._number(value)) for value in values)

    def _wrong_type(self, value: object) -> WrongTypeError:
        return WrongTypeError(f"{self.key} takes {_EXPECTED[self.type]}, not {value!r}")


def _parse_number(word: str) -> float:
    if _HEXADECIMAL.fullmatch(word):
        return int(word, 16)
    try:
        return int(word, 10)
    except ValueError:
        return float(word)


@dataclass(frozen=True, kw_only=True, slots=True)
class Parameter(Variable):
    """A command's argument or result, or a model's option."""

    default: Value | None = None
    optional: bool = False

    @property
    def required(self) -> bool:
        return self.default is None and not self.optional

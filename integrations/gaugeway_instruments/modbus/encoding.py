"""How a listed value lies in registers. Here the bytes are in order, the highest first."""

import math
import struct
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal
from functools import cached_property
from typing import Any, NamedTuple

from gaugeway import Flagged, Reason, Sample
from gaugeway.errors import OutOfRangeError
from gaugeway.modbus import Codec, codecs
from gaugeway.modbus.floats import PlainFloat
from gaugeway.model.floats import shortest

WORD_ORDERS = ("hi_lo", "lo_hi")
SIZES = {
    **dict.fromkeys(("uint16", "int16", "float16", "bcd16"), 1),
    **dict.fromkeys(("uint32", "int32", "float", "bcd32"), 2),
    **dict.fromkeys(("uint64", "int64", "double", "bcd64"), 4),
}
"""In registers."""
_FLOATS = {"float16": (">e", 65504.0), "float": (">f", 3.4e38), "double": (">d", 3.4e38)}
# The frontends carry whole numbers in 64 bits with a sign.
_LARGEST_INTEGER = 2**63 - 1
LARGEST_EXPONENT = 10
_INVALID = Flagged(Reason.INVALID)


class Bits(NamedTuple):
    shift: int
    width: int

    @property
    def mask(self) -> int:
        return (1 << self.width) - 1 << self.shift


@dataclass(frozen=True)
class Raw:
    """The number that the registers hold, or that some of their bits do."""

    type: str
    bits: Bits | None = None
    invalid: frozenset[int] = frozenset()
    """Patterns of bits that stand for no value."""

    @property
    def size(self) -> int:
        return SIZES[self.type]

    @property
    def is_float(self) -> bool:
        return self.type in _FLOATS

    @cached_property
    def field(self) -> Bits:
        return self.bits or Bits(0, 16 * self.size)

    @cached_property
    def range(self) -> tuple[float, float]:
        width = self.field.width
        if self.is_float:
            return -_FLOATS[self.type][1], _FLOATS[self.type][1]
        if self.type.startswith("bcd"):
            return 0, int(f"{(1 << width) - 1:x}".replace("f", "9"))
        if self.type.startswith("u"):
            return 0, min((1 << width) - 1, _LARGEST_INTEGER)
        return -(1 << width - 1), (1 << width - 1) - 1

    def pattern(self, raw: float) -> int:
        try:
            if self.is_float:
                return int.from_bytes(struct.pack(_FLOATS[self.type][0], raw))
        except OverflowError:
            pass
        else:
            if self.range[0] <= raw <= self.range[1]:
                is_bcd = self.type.startswith("bcd")
                return int(str(raw), 16) if is_bcd else int(raw) % (1 << self.field.width)
        raise OutOfRangeError(f"{raw} does not fit the type {self.type}")

    def pack(self, raw: float, now: bytes) -> bytes:
        others = int.from_bytes(now) & ~self.field.mask
        return (others | self.pattern(raw) << self.field.shift).to_bytes(2 * self.size)

    def unpack(self, data: bytes) -> float | None:
        shift, width = self.field
        pattern = int.from_bytes(data) >> shift & (1 << width) - 1
        if pattern in self.invalid:
            return None
        if self.is_float:
            (number,) = struct.unpack(_FLOATS[self.type][0], data)
            return float(number) if math.isfinite(number) else None
        if self.type.startswith("bcd"):
            return int(digits) if (digits := f"{pattern:x}").isdecimal() else None
        return pattern - (1 << width) if self.range[0] and pattern >> width - 1 else pattern


@dataclass(frozen=True)
class Number:
    """The value is the raw number times `scale`, plus `offset`, reckoned in decimal."""

    raw: Raw
    scale: Decimal = Decimal(1)
    offset: Decimal = Decimal(0)
    has_exponent: bool = False
    clamp: tuple[float, float] = (-math.inf, math.inf)
    zero_within: float = 0
    rounding: int | None = None

    @cached_property
    def is_whole(self) -> bool:
        is_plain = self.scale == 1 and self.offset == 0 and not self.has_exponent
        clamps_whole = all(math.isinf(end) or end == int(end) for end in self.clamp)
        return is_plain and clamps_whole and not self.raw.is_float

    @property
    def decimals(self) -> int | None:
        if self.rounding is not None or self.raw.is_float or self.has_exponent:
            return self.rounding
        return max(0, *(-int(d.normalize().as_tuple().exponent) for d in (self.scale, self.offset)))

    @property
    def range(self) -> tuple[float, float]:
        """The values that the registers can hold."""
        exponent = LARGEST_EXPONENT * self.has_exponent
        low, high = sorted(self._value(Decimal(str(end)), exponent) for end in self.raw.range)
        return low, high

    def describe(self, order: str) -> str:
        """All that decides which value the registers stand for."""
        bits = " bits {} {}".format(*self.raw.bits) if self.raw.bits else ""
        scaling = f"x {self.scale.normalize():f} + {self.offset.normalize():f}"
        return f"{self.raw.type}{bits}{order} {scaling}"

    def codec(self) -> Codec:
        decode = PlainFloat() if self == _PLAIN_FLOAT else self.decode
        return Codec(self.raw.size, decode, self.encode, self.raw.bits is not None)

    def decode(self, data: bytes, exponent: int = 0) -> Sample:
        raw = self.raw.unpack(data)
        if raw is None or abs(exponent) > LARGEST_EXPONENT:
            return _INVALID
        if self.is_whole and raw > _LARGEST_INTEGER:
            return Flagged(Reason.OVERFLOW)
        if self.rounding is None or self.is_whole:
            exact = shortest(raw) if self.raw.type == "float" else raw
            value = self._value(Decimal(str(exact)), exponent)
        else:  # in binary, so that a half goes the way it did in the tool that it came from
            value = float(self.scale.scaleb(exponent)) * raw + float(self.offset)
        value = min(max(value, self.clamp[0]), self.clamp[1])
        value = 0 if abs(value) <= self.zero_within else value
        if self.is_whole:
            return int(value)
        return float(value if self.rounding is None else round(value, self.rounding)) + 0.0

    def encode(self, value: float, now: bytes, exponent: int = 0) -> bytes:
        raw = (Decimal(str(value)) - self.offset) / self.scale.scaleb(exponent)
        whole = int(raw.to_integral_value(ROUND_HALF_UP))
        return self.raw.pack(float(raw) if self.raw.is_float else whole, now)

    def _value(self, raw: Decimal, exponent: int) -> float:
        return int(raw) if self.is_whole else float(raw.scaleb(exponent) * self.scale + self.offset)


_PLAIN_FLOAT = Number(Raw("float"))


class States(NamedTuple):
    """Named numbers, or for a switch those that are true and false. The first is written."""

    raw: Raw
    values: tuple[tuple[int, str | bool], ...]

    def codec(self) -> Codec:
        raw, names = self.raw, dict[float | None, Sample](self.values)
        numbers = {name: number for number, name in reversed(self.values)}
        return Codec(
            raw.size,
            lambda data: names.get(raw.unpack(data), _INVALID),
            lambda name, now: raw.pack(numbers[name], now),
            raw.bits is not None,
        )


class Flag(NamedTuple):
    """True unless it is 0."""

    bit: int | None

    def codec(self) -> Codec:
        return codecs.BOOLEAN if self.bit is None else codecs.flag(self.bit)


class Text(NamedTuple):
    """UTF-8, or else Latin-1. A zero ends it."""

    size: int
    byte: int | None = None
    """Which byte of each register holds a character, if only one does."""

    def codec(self) -> Codec:
        return Codec(self.size, self._decode, self._encode)

    def _decode(self, data: bytes) -> str:
        data = (data if self.byte is None else data[self.byte :: 2]).partition(b"\0")[0]
        try:
            return data.decode()
        except UnicodeDecodeError:
            return data.decode("latin-1")

    def _encode(self, value: str, _: bytes) -> bytes:
        data = bytearray(2 * self.size)
        places = slice(None) if self.byte is None else slice(self.byte, None, 2)
        room = len(data[places])
        if not value.isprintable() or len(value.encode()) > room:
            raise OutOfRangeError(f"the device takes up to {room} bytes of printable text")
        data[places] = value.encode().ljust(room, b"\0")
        return bytes(data)


Coding = Number | States | Flag | Text


def in_order(codec: Codec, reverses_words: bool, swaps_bytes: bool) -> Codec:
    """For registers that lie otherwise on the wire."""
    if not (reverses_words and codec.size > 1) and not swaps_bytes:
        return codec

    def order(data: bytes) -> bytes:
        data = data[::-1] if reverses_words else data
        return codecs.swap_bytes(data) if reverses_words != swaps_bytes else data

    def decode(data: bytes) -> Any:
        return codec.decode(order(data))

    is_plain = isinstance(codec.decode, PlainFloat)
    return codec._replace(
        decode=PlainFloat(tuple(order(bytes(range(4))))) if is_plain else decode,
        encode=lambda value, now: order(codec.encode(value, order(now))),
    )

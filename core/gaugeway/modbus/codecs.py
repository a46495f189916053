"""How values lie in registers. A codec turns the bytes on the wire into a value, and back."""

import struct
from collections.abc import Callable, Mapping
from datetime import UTC, datetime
from decimal import ROUND_HALF_UP, Decimal
from typing import Any, NamedTuple

from gaugeway.errors import OutOfRangeError
from gaugeway.modbus.floats import PlainFloat
from gaugeway.model.reading import Flagged, Reason, Sample

_FORMATS = {"uint16": "H", "int16": "h", "uint32": "I", "int32": "i", "float": "f"}
_INVALID = Flagged(Reason.INVALID)


class Codec(NamedTuple):
    size: int
    """In registers."""
    decode: Callable[[bytes], Any]
    encode: Callable[[Any, bytes], bytes]
    """Takes the value and what the registers hold now. It raises OutOfRangeError."""
    shared: bool = False
    """Whether other values share the registers, so that a write must read them first."""


def number(name: str, low_word_first: bool = True) -> Codec:
    """One of `uint16`, `int16`, `uint32`, `int32` and `float`."""
    layout = struct.Struct(">" + _FORMATS[name])
    unpack = layout.unpack
    cut = 2 if low_word_first else 0

    def decode_integer(data: bytes) -> Any:
        return unpack(data[cut:] + data[:cut])[0]

    def encode(value: float, _: bytes) -> bytes:
        try:
            data = layout.pack(value if name == "float" else nearest(value))
        except (struct.error, OverflowError):
            raise OutOfRangeError(f"{value:.10g} does not fit the register ({name})") from None
        return data[cut:] + data[:cut]

    decode = PlainFloat((2, 3, 0, 1) if low_word_first else (0, 1, 2, 3))
    return Codec(layout.size // 2, decode if name == "float" else decode_integer, encode)


UINT16, INT16, UINT32, INT32, FLOAT = map(number, _FORMATS)


def nearest(value: float) -> int:
    """Round as people do: halves away from zero."""
    return int(Decimal(f"{value:.15g}").to_integral_value(ROUND_HALF_UP))


def times_ten_to(count: float, exponent: int) -> float:
    """Scale by a power of ten with no binary residue: 3 and -1 give 0.3."""
    return float(count * 10**exponent if exponent >= 0 else count / 10**-exponent)


def converted(
    codec: Codec, from_wire: Callable[[Any], Sample], to_wire: Callable[[Any], Any]
) -> Codec:
    """Put a conversion on top of a codec. What the codec flags stays flagged."""

    def decode(data: bytes) -> Sample:
        raw = codec.decode(data)
        return raw if isinstance(raw, Flagged) else from_wire(raw)

    return codec._replace(decode=decode, encode=lambda new, now: codec.encode(to_wire(new), now))


def decimal(codec: Codec, places: int) -> Codec:
    """An integer whose decimal point is implied."""
    return converted(
        codec, lambda raw: times_ten_to(raw, -places), lambda value: times_ten_to(value, places)
    )


def bits(shift: int, width: int) -> Codec:
    """Some bits of one register. Its low byte is `bits(0, 8)`."""
    mask = (1 << width) - 1

    def encode(value: int, now: bytes) -> bytes:
        if not 0 <= value <= mask:
            raise OutOfRangeError(f"{value} does not fit in {width} bits")
        return (int.from_bytes(now) & ~(mask << shift) | value << shift).to_bytes(2)

    return Codec(1, lambda data: int.from_bytes(data) >> shift & mask, encode, shared=True)


def flag(bit: int) -> Codec:
    return converted(bits(bit, 1), bool, int)


def choice(codec: Codec, names: Mapping[int, str]) -> Codec:
    """Named numbers. A number with no name reads as invalid."""
    numbers = {name: code for code, name in names.items()}
    return converted(codec, lambda raw: names.get(raw, _INVALID), numbers.__getitem__)


def text(size: int, first_in_low_byte: bool) -> Codec:
    """Latin-1 text in `size` registers, ended by a zero if it is shorter."""

    def order(data: bytes) -> bytes:
        return swap_bytes(data) if first_in_low_byte else data

    def encode(value: str, _: bytes) -> bytes:
        if len(value) > 2 * size or not all(c.isprintable() and ord(c) < 256 for c in value):
            raise OutOfRangeError(
                f"the instrument takes up to {2 * size} printable Latin-1 characters, not {value!r}"
            )
        return order(value.encode("latin-1").ljust(2 * size, b"\0"))

    return Codec(size, lambda data: order(data).partition(b"\0")[0].decode("latin-1"), encode)


def swap_bytes(data: bytes) -> bytes:
    """Exchange the two halves of each register."""
    return bytes(data[index ^ 1] for index in range(len(data)))


def array(codec: Codec, length: int) -> Codec:
    """Numbers in a row. One invalid element makes the whole array invalid."""
    step = 2 * codec.size

    def decode(data: bytes) -> Sample:
        values = [codec.decode(data[at : at + step]) for at in range(0, len(data), step)]
        if any(isinstance(value, Flagged) for value in values):
            return _INVALID
        return tuple(map(float, values))

    def encode(values: tuple[float, ...], _: bytes) -> bytes:
        return b"".join(codec.encode(value, b"") for value in values)

    return Codec(codec.size * length, decode, encode)


BOOLEAN = converted(UINT16, bool, int)
"""A coil, or a register that holds 0 or 1."""

TIME = converted(
    UINT32,
    lambda seconds: datetime.fromtimestamp(seconds, UTC) if seconds else Flagged(Reason.NO_DATA),
    datetime.timestamp,
)
"""Seconds since 1970, low word first. Zero means never."""

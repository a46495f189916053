"""Lossless packing of numbers. The like bytes of neighbours are put together, and deflated."""

import struct
import sys
import zlib
from array import array
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from enum import IntEnum
from itertools import accumulate, chain
from operator import sub
from typing import Any, NamedTuple

from gaugeway.model.floats import all_shortest, shortest

_MOST_DECIMALS = 6
_LENGTH = struct.Struct("<I")


class _Form(IntEnum):
    """The first byte. Below these it is the number of decimals of steps in whole numbers."""

    STEPS = 16
    INTEGERS = 17
    SHORTEST_SINGLES = 18
    DOUBLES = 19


class Numbers(NamedTuple):
    near: Sequence[float]
    """In the right order, and within a 32-bit float's precision."""
    exact: Callable[[float], float]
    """Gives the number that was packed. Calling it only for those needed saves most of a read."""


def deflate(parts: Iterable[bytes]) -> bytes:
    """Each part gets its own code table, since one of noise would spoil that of the others."""
    packer, packed = zlib.compressobj(1, wbits=-15), []
    for part in parts:
        packed.append(packer.compress(_LENGTH.pack(len(part)) + part))
        if len(part) > 1000:
            packed.append(packer.flush(zlib.Z_BLOCK))
    return b"".join([*packed, packer.flush()])


def inflate(packed: bytes) -> list[bytes]:
    data, parts, at = zlib.decompress(packed, -15), [], 0
    while at < len(data):
        (size,) = _LENGTH.unpack_from(data, at)
        at += _LENGTH.size + size
        parts.append(data[at - size : at])
    return parts


def shuffle(typecode: str, numbers: Iterable[Any]) -> bytes:
    held = array(typecode, numbers)
    if sys.byteorder == "big":
        held.byteswap()
    data, size = held.tobytes(), held.itemsize
    return b"".join(data[at::size] for at in range(size))


def unshuffle(typecode: str, planes: bytes) -> "array[Any]":
    held, data = array(typecode), bytearray(len(planes))
    size = held.itemsize
    count = len(planes) // size
    for at in range(size):
        data[at::size] = planes[at * count : (at + 1) * count]
    held.frombytes(data)
    if sys.byteorder == "big":
        held.byteswap()
    return held


def pack_steps(integers: Sequence[int]) -> bytes:
    """Each as its step from the one before, with the sign in the lowest bit."""
    steps = map(sub, integers, chain((0,), integers))
    return shuffle("Q", [2 * step if step >= 0 else ~(2 * step) for step in steps])


def unpack_steps(planes: bytes) -> list[int]:
    return list(
        accumulate([~(one >> 1) if one & 1 else one >> 1 for one in unshuffle("Q", planes)])
    )


def pack_numbers(numbers: "array[Any]") -> bytes:
    if numbers.typecode != "d":
        try:
            return bytes([_Form.STEPS]) + pack_steps(numbers)
        except OverflowError:
            return bytes([_Form.INTEGERS]) + shuffle("q", numbers)
    with suppress(OverflowError):
        decimals = _decimals(numbers)
        if decimals is not None and decimals <= 3 and (packed := _as_decimals(numbers, decimals)):
            return packed
        singles = array("f", numbers)
        if array("d", all_shortest(singles)).tobytes() == numbers.tobytes():
            return bytes([_Form.SHORTEST_SINGLES]) + shuffle("f", singles)
        if decimals is not None and (packed := _as_decimals(numbers, _MOST_DECIMALS)):
            return packed
    return bytes([_Form.DOUBLES]) + shuffle("d", numbers)


def unpack_numbers(packed: bytes) -> Numbers:
    form, planes = packed[0], packed[1:]
    if form == _Form.SHORTEST_SINGLES:
        return Numbers(unshuffle("f", planes), shortest)
    if form in (_Form.DOUBLES, _Form.INTEGERS):
        return Numbers(unshuffle("d" if form == _Form.DOUBLES else "q", planes), unchanged)
    if form == _Form.STEPS:
        return Numbers(unpack_steps(planes), unchanged)
    power = 10.0**form
    return Numbers([whole / power for whole in unpack_steps(planes)], unchanged)


def unchanged(number: float) -> float:
    return number


def _decimals(numbers: Sequence[float]) -> int | None:
    """A guess, from a few of them."""
    few = numbers[:: len(numbers) // 8 + 1]
    fitting = (n for n in range(_MOST_DECIMALS + 1) if all(round(one, n) == one for one in few))
    return next(fitting, None)


def _as_decimals(numbers: "array[float]", decimals: int) -> bytes | None:
    power = 10.0**decimals
    wholes = [round(number * power) for number in numbers]
    if array("d", [whole / power for whole in wholes]).tobytes() != numbers.tobytes():
        return None
    return bytes([decimals]) + pack_steps(wholes)

"""32-bit floats as decimal numbers."""

import math
import struct
from array import array
from collections.abc import Sequence

_pack = struct.Struct(">f").pack
_MANTISSA_BITS = 24
_MOST_DIGITS = 9


def _places(exponent: int) -> tuple[float, float]:
    """The powers of ten whose steps are just wider and just narrower than those of the floats."""
    wider = math.floor((_MANTISSA_BITS - exponent) * math.log10(2))
    return float(10**wider), float(10 ** (wider + 1))


# By binary exponent, as far as a double holds the powers exactly.
_PLACES = {exponent: _places(exponent) for exponent in range(-45, _MANTISSA_BITS + 1)}
# By a float's sign and exponent bits: both powers, and half the step to the next float.
_BY_TOP_BITS = [
    (*places, 2.0 ** (exponent - _MANTISSA_BITS - 1)) if (places := _PLACES.get(exponent)) else None
    for exponent in [*range(-126, 130)] * 2
]
_WHOLE = 1.5 * 2**52  # adding and subtracting it rounds to a whole number, without a call


def all_shortest(singles: "array[float]") -> Sequence[float]:
    """`shortest` of each in a third of the time, but with no sign on a zero."""
    decimals = [
        (
            wide
            if -row[2] < (wide := (one * row[0] + _WHOLE - _WHOLE) / row[0]) - one < row[2]
            else (one * row[1] + _WHOLE - _WHOLE) / row[1]
        )
        if (row := _BY_TOP_BITS[bits >> 23])
        else shortest(one)
        if one
        else 0.0
        for one, bits in zip(singles, memoryview(singles).cast("B").cast("I"), strict=False)
    ]
    # Just above a power of two, the step below is narrower.
    return decimals if array("f", decimals) == singles else [shortest(one) + 0.0 for one in singles]


def shortest(single: float) -> float:
    """The decimal of fewest digits that gives this finite 32-bit float back.

    So 0.1 does not turn into 0.10000000149, and 12345674 not into 12345670.
    """
    bits = _pack(single)
    # This serves nearly every reading, in a quarter of the time that going through text takes.
    for power in _PLACES.get(math.frexp(single)[1], ()):
        decimal = round(single * power) / power
        if _pack(decimal) == bits:
            return decimal
    for digits in range(1, _MOST_DIGITS):
        decimal = float(f"{single:.{digits}g}")
        try:
            if _pack(decimal) == bits:
                return decimal
        except OverflowError:  # rounded up, beyond the largest
            continue
    return float(f"{single:.{_MOST_DIGITS}g}")

"""32-bit floats that need no conversion, which a reply can have decoded all at once."""

import math
import struct
import sys
from array import array
from collections.abc import Sequence
from dataclasses import dataclass
from operator import itemgetter

from gaugeway.model.floats import all_shortest, shortest
from gaugeway.model.reading import Flagged, Reason, Sample

_unpack = struct.Struct(">f").unpack
_INVALID = Flagged(Reason.INVALID)


@dataclass(frozen=True)
class PlainFloat:
    """A codec's `decode`. Whatever is put on top of it is no longer one of these."""

    order: tuple[int, ...] = (0, 1, 2, 3)
    """Where each byte lies on the wire, the highest first."""

    def __call__(self, data: bytes) -> Sample:
        (value,) = _unpack(bytes(map(data.__getitem__, self.order)))
        return shortest(value) if math.isfinite(value) else _INVALID


class PlainFloats:
    """Those of one reply, each with its offset in it."""

    def __init__(self, places: Sequence[tuple[PlainFloat, int]]) -> None:
        self._places = places
        step = 1 if sys.byteorder == "big" else -1
        self._gather = itemgetter(*(at + n for one, at in places for n in one.order[::step]))

    def decode(self, data: bytes) -> Sequence[Sample]:
        singles = array("f", bytes(self._gather(data)))
        if math.isfinite(sum(singles)):
            return all_shortest(singles)
        return [decode(data[at : at + 4]) for decode, at in self._places]

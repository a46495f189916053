"""All that follows from a list of points, before any device is asked. Equal devices share it."""

from collections.abc import Iterator, Sequence
from weakref import WeakValueDictionary

from gaugeway import Options, Rate
from gaugeway.modbus import Span
from gaugeway_instruments.modbus.entry import Entry
from gaugeway_instruments.modbus.reads import bridge, probes, unmistakable


class PointTable:
    def __init__(self, entries: Sequence[Entry], order: str, registers: int, gap: int) -> None:
        self._listed = entries  # which keeps its id its own
        self.entries = {one.point.key: one for one in entries}
        self.fields = {key: entry.field(order) for key, entry in self.entries.items()}
        self.points = {key: field.point for key, field in self.fields.items()}
        fields = [field for field in self.fields.values() if field.point.rate is not Rate.NEVER]
        polled = [field.span for field in fields if field.point.rate is not Rate.ON_DEMAND]
        on_demand = [field.span for field in fields if field.point.rate is Rate.ON_DEMAND]
        self.reads: dict[str, list[Span]] = {}
        for field in fields:
            whole = bridge(field, registers, on_demand)
            self.reads[field.point.key] = [field.span, *field.context, *([whole] if whole else [])]
        listed = [span for spans in self.reads.values() for span in spans]
        listed += self._read_to_write()
        # Function 11h cannot be the marker, because many devices do not even refuse it.
        self.marker = unmistakable(listed, polled, gap, registers)
        self.probes = probes(self.marker, polled or on_demand)

    def _read_to_write(self) -> Iterator[Span]:
        for entry in self.entries.values():
            if entry.read_back and entry.own.mask != -1:
                yield entry.own.span
            if entry.exponent and entry.point.writer:
                yield entry.exponent


_IN_USE: WeakValueDictionary[tuple[object, ...], PointTable] = WeakValueDictionary()


def table_for(options: Options) -> PointTable:
    entries = options.get("points", ())
    deciding = options["word_order"], options["max_registers"], options["max_gap"]
    if (table := _IN_USE.get((id(entries), *deciding))) is None:
        table = _IN_USE[id(entries), *deciding] = PointTable(entries, *deciding)
    return table

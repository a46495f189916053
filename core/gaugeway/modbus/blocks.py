"""A plan's requests, each with the fields that it completes."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

from gaugeway.modbus.field import Field
from gaugeway.modbus.floats import PlainFloat, PlainFloats
from gaugeway.modbus.pdu import Span
from gaugeway.modbus.planner import Costs, Limits, covering, hull, plan
from gaugeway.modbus.reader import Reader
from gaugeway.model.reading import Flagged, Reason, Sample


class Block:
    def __init__(self, span: Span, duration: float, reader: Reader) -> None:
        self.span = span
        self.duration = duration
        self.keys: list[str] = []
        self.wanted: list[Span] = []
        self._read = reader.block
        self._data: bytes | None = None
        self._decoded: dict[str, Sample] = {}
        self._decoded_from = b""
        self._plain: list[tuple[str, Callable[[bytes], Sample], slice]] = []
        self._floats: dict[str, tuple[PlainFloat, int]] = {}
        self._refined: list[tuple[Field, slice, list[slice]]] = []
        self._scattered: list[tuple[Field, list[tuple[Block, slice]]]] = []

    def add(self, field: Field, parts: Sequence[tuple["Block", Span]]) -> None:
        """Take on a field. Its parts lie in this block or in ones that run before it."""
        self.keys.append(field.point.key)
        places = [(block, block._slice(span)) for block, span in parts]
        if any(block is not self for block, _ in places):
            self._scattered.append((field, places))
        elif field.refine:
            self._refined.append((field, places[0][1], [place for _, place in places[1:]]))
        elif isinstance(field.codec.decode, PlainFloat):
            self._floats[field.point.key] = field.codec.decode, places[0][1].start
        else:
            self._plain.append((field.point.key, field.codec.decode, places[0][1]))

    async def run(self) -> Mapping[str, Sample]:
        self._data = None
        self._data = data = await self._read(self.span, self.wanted)
        if data != self._decoded_from:  # states and settings rarely change
            self._decoded, self._decoded_from = self._decode(data), data
        samples = self._decoded.copy()
        for field, own, context in self._refined:
            assert field.refine
            sample = field.codec.decode(data[own])
            samples[field.point.key] = field.refine(sample, *[data[place] for place in context])
        for field, places in self._scattered:
            parts = [block._data[place] for block, place in places if block._data is not None]
            if field.refine and len(parts) == len(places):
                samples[field.point.key] = field.refine(field.codec.decode(parts[0]), *parts[1:])
            else:
                samples[field.point.key] = Flagged(Reason.NO_COMMUNICATION)
        return samples

    @cached_property
    def _all_floats(self) -> PlainFloats:
        return PlainFloats(list(self._floats.values()))

    def _decode(self, data: bytes) -> dict[str, Sample]:
        decoded = {key: decode(data[place]) for key, decode, place in self._plain}
        if self._floats:
            decoded.update(zip(self._floats, self._all_floats.decode(data), strict=True))
        return decoded

    def _slice(self, span: Span) -> slice:
        offset = 2 * (span.start - self.span.start)
        return slice(offset, offset + 2 * span.length)


class Refused:
    """Stands in a plan for the points whose registers the instrument refuses."""

    duration = 0.0

    def __init__(self, causes: Mapping[str, Span], reader: Reader) -> None:
        self.keys = list(causes)
        self._causes = causes
        self._reader = reader

    async def run(self) -> Mapping[str, Sample]:
        return await self._reader.refused(self._causes)


def build(
    fields: Iterable[Field], limits: Limits, costs: Costs, reader: Reader
) -> list[Block | Refused]:
    refused, causes = reader.refusals.of_points, {}
    limits = replace(limits, refused=frozenset({*refused, *reader.refusals.splits}))
    needs: list[tuple[Field, list[tuple[Span, Span]]]] = []
    for field in fields:
        parts = (field.span, *field.context)
        if cause := next((span for part in parts for span in refused if part.covers(span)), None):
            causes[field.point.key] = cause
            continue
        whole = hull(parts) if field.context else field.span
        together = not field.context or (
            all(part.table is field.table for part in parts) and limits.allow(whole)
        )
        needs.append((field, [(part, whole if together else part) for part in parts]))

    wanted = frozenset(span for _, parts in needs for _, span in parts)
    requests = plan(wanted, limits, costs)
    blocks = [Block(span, costs.of(span), reader) for span in requests]
    home = {span: covering(requests, span) or 0 for span in wanted}
    for span, at in home.items():
        blocks[at].wanted.append(span)
    for field, pairs in needs:
        places = [(blocks[home[span]], part) for part, span in pairs]
        blocks[max(home[span] for _, span in pairs)].add(field, places)
    # First, so that a refusal shows as soon as it is found, while the search for others goes on.
    return [Refused(causes, reader), *blocks] if causes else [*blocks]

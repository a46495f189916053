"""A monitored item for a value: sampling interval, deadband and queue."""

import math
from time import monotonic
from typing import Any

from asyncua import ua
from asyncua.ua import AttributeIds, StatusCodes
from asyncua.ua.uaprotocol_auto import DataChangeFilter  # the decoder does not use ua's subclass

from gaugeway import ValueType
from gaugeway.remote.codes import SEMANTICS_CHANGED
from gaugeway_opcua.index_range import cut, parse_index_range
from gaugeway_opcua.nodes.node import FASTEST_POLLING, Node
from gaugeway_opcua.nodes.point import PointNode
from gaugeway_opcua.stack.sample import Sample
from gaugeway_opcua.status import StatusError
from gaugeway_opcua.subscriptions.item import Item, ItemHost, Parcel

_OVERFLOW = 0x0480
_SLOWEST_SAMPLING = 86400.0
_NUMBERS = range(ua.VariantType.SByte.value, ua.VariantType.Double.value + 1)
_REPORTING = ua.MonitoringMode.Reporting


class DataItem(Item):
    """A point pushes its changes here. Any other attribute is polled."""

    def __init__(self, subscription: ItemHost, node: Node, asked: ua.ReadValueId) -> None:
        super().__init__(subscription)
        self._node = node
        self._attribute = asked.AttributeId
        self._part = parse_index_range(asked.IndexRange)
        is_value = asked.AttributeId == AttributeIds.Value
        self._point = node if is_value and isinstance(node, PointNode) else None
        if self._read().status == StatusCodes.BadAttributeIdInvalid:
            raise StatusError(StatusCodes.BadAttributeIdInvalid)
        self._timestamps = ua.TimestampsToReturn.Both
        self._filter: DataChangeFilter | None = None
        self.wants_repeats = False
        """Whether a new time with the same value is a change."""
        self._queue: list[Sample] = []  # an empty deque takes 760 bytes
        self._takes_all = False
        self._reported: Sample | None = None
        self._held: Sample | None = None
        self._due = 0.0

    def configure(self, asked: ua.MonitoringParameters, timestamps: ua.TimestampsToReturn) -> None:
        self._filter = chosen = self._checked(asked.Filter)
        self.wants_repeats = (
            chosen is not None
            and chosen.Trigger == ua.DataChangeTrigger.StatusValueTimestamp
            and chosen.DeadbandType == ua.DeadbandType.None_
        )
        if self._point and self.mode != ua.MonitoringMode.Disabled:
            self._point.follow_demand()
        if self._point:
            self.fastest = self._point.fastest_sampling() / 1000
        elif self._attribute == AttributeIds.Value:
            role = self.subscription.owner.role
            stated = self._node.read(AttributeIds.MinimumSamplingInterval, role).value
            self.fastest = (stated or 0) / 1000
        wish = asked.SamplingInterval / 1000
        interval = min(wish, _SLOWEST_SAMPLING) if wish >= 0 else self.subscription.interval
        if not self._point:  # polled when the subscription publishes, so no more often than that
            interval = max(interval, self.subscription.interval, FASTEST_POLLING / 1000)
        self.interval, self._due = interval, 0.0
        self.handle = asked.ClientHandle.to_bytes(4, "little")
        self.queue_size = min(max(asked.QueueSize, 1), self.subscription.limits.queue_size)
        self.discard_oldest = asked.DiscardOldest
        self._timestamps = timestamps
        self._takes_all = not (self._part or chosen or interval)
        del self._queue[: -self.queue_size]

    def start(self) -> None:
        if self._point:
            self._point.watch(self)
        else:
            self.subscription.timed.add(self)
        self.repeat()

    def stop(self) -> None:
        if self._point:
            self._point.unwatch(self)
        self.subscription.timed.discard(self)
        self._queue.clear()
        self._held = None

    def repeat(self) -> None:
        """Report the present value, changed or not, unless it is waiting to be sent already."""
        if not self._queue or self._held:
            self._reported = None
            self.offer(self._read())

    def offer(self, sample: Sample) -> None:
        reported = self._reported
        if self._takes_all and reported and reported.value != sample.value:
            self._held = None
            self._enqueue(sample)
            return
        if self._part:
            sample = cut(sample, self._part)
        if reported is None or reported.status & ~SEMANTICS_CHANGED != sample.status:
            self._held = None
            self._enqueue(sample)  # a change of status passes interval and deadband
            return
        if self.interval and self._point:
            now = monotonic()
            self.tick(now)
            if now < self._due:
                self._held = sample
                self.subscription.timed.add(self)
                return
            self._due = now + self.interval
        self._consider(sample)

    def tick(self, now: float) -> None:
        """Take the sample that is due: the one held back, or a fresh one if the item is polled."""
        if now < self._due:
            return
        if not self._point:
            self._due = now + self.interval * 0.9  # the ticks jitter, and one must not be missed
            self.offer(self._read())
            return
        held, self._held = self._held, None
        self.subscription.timed.discard(self)
        if held:
            self._due += self.interval
            self._consider(held)

    def drain(self, parcel: Parcel) -> bool:
        queue = self._queue
        while queue:
            encoded = self.handle + queue[0].encode(self._timestamps)
            if len(encoded) > parcel.largest:
                too_large = Sample.bad(StatusCodes.BadEncodingLimitsExceeded, queue[0].time)
                encoded = self.handle + too_large.encode(self._timestamps)
            if not parcel.add(parcel.changes, encoded):
                return True
            del queue[0]
        return False

    def _read(self) -> Sample:
        return self._node.read(self._attribute, self.subscription.owner.role)

    def _consider(self, sample: Sample) -> None:
        # Against the last value reported, not the last one sampled: a slow ramp must get through.
        old, time = (self._reported.value, self._reported.time) if self._reported else (None, None)
        if old != sample.value:
            if not self._filter or self._passes(old, sample.value):
                self._enqueue(sample)
        elif self.wants_repeats and time != sample.time:
            self._enqueue(sample)

    def _passes(self, old: Any, new: Any) -> bool:
        assert self._filter
        if self._filter.Trigger == ua.DataChangeTrigger.Status:
            return False
        band = self._filter.DeadbandValue
        if self._filter.DeadbandType == ua.DeadbandType.Percent:
            low, high = (self._point and self._point.point.range) or (0, 0)
            band *= (high - low) / 100
        if self._filter.DeadbandType == ua.DeadbandType.None_ or old is None or new is None:
            return True
        if isinstance(new, list):
            return len(old) != len(new) or any(
                abs(a - b) > band for a, b in zip(old, new, strict=True)
            )
        return bool(abs(old - new) > band)

    def _enqueue(self, sample: Sample) -> None:
        self._reported = sample
        queue = self._queue
        if len(queue) < self.queue_size:
            queue.append(sample)
        elif self.queue_size == 1:
            semantics = queue[0].status & SEMANTICS_CHANGED
            queue[0] = sample.with_bits(semantics) if semantics else sample
        elif self.discard_oldest:
            self.subscription.counts["MonitoringQueueOverflowCount"] += 1
            semantics = queue.pop(0).status & SEMANTICS_CHANGED
            queue[0] = queue[0].with_bits(_OVERFLOW | semantics)
            queue.append(sample)
        else:
            self.subscription.counts["MonitoringQueueOverflowCount"] += 1
            queue[-1] = sample.with_bits(_OVERFLOW | queue[-1].status & SEMANTICS_CHANGED)
        if self.mode == _REPORTING:
            self.subscription.ready[self] = None

    def _checked(self, asked: object) -> DataChangeFilter | None:
        if asked is None or (isinstance(asked, ua.ExtensionObject) and asked.TypeId.is_null()):
            return None
        if self._attribute != AttributeIds.Value or isinstance(asked, ua.EventFilter):
            raise StatusError(StatusCodes.BadFilterNotAllowed)
        if not isinstance(asked, DataChangeFilter):
            raise StatusError(StatusCodes.BadMonitoredItemFilterUnsupported)
        if asked.DeadbandType == ua.DeadbandType.None_:
            return asked
        point = self._point.point if self._point else None
        kind = self._point.kind if self._point else self._read().kind
        if kind.value not in _NUMBERS or (point and point.type is ValueType.CHOICE):
            raise StatusError(StatusCodes.BadFilterNotAllowed)
        percent = asked.DeadbandType == ua.DeadbandType.Percent
        if (
            asked.DeadbandType > ua.DeadbandType.Percent
            or not 0 <= asked.DeadbandValue <= (100 if percent else math.inf)
            or (percent and not (point and point.range))
        ):
            raise StatusError(StatusCodes.BadDeadbandFilterInvalid)
        return asked

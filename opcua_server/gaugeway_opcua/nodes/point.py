"""A point as a data item."""

from collections.abc import Callable, Set
from datetime import UTC, datetime
from functools import lru_cache
from typing import Any, Protocol

from asyncua import ua
from asyncua.ua import ObjectIds, StatusCodes, VariantType

from gaugeway import Device, Kind, Point, Rate, Reading, Status, ValueType
from gaugeway.polling.schedule import period_of
from gaugeway.remote.codes import SEMANTICS_CHANGED
from gaugeway.station.history.series import is_recorded
from gaugeway.units import Unit
from gaugeway_opcua import status, values
from gaugeway_opcua.namespaces import DEVICES
from gaugeway_opcua.nodes.history_configuration import HistoryConfiguration
from gaugeway_opcua.nodes.node import ARRAY, SCALAR, Variable, standard_id
from gaugeway_opcua.nodes.space import Space
from gaugeway_opcua.stack.sample import Sample
from gaugeway_opcua.status import StatusError

_UNECE = "http://www.opcfoundation.org/UA/units/un/cefact"
_ANALOG = (ValueType.FLOAT, ValueType.INTEGER, ValueType.ARRAY)
_INDETERMINATE = -1.0


class Watcher(Protocol):
    wants_repeats: bool

    def offer(self, sample: Sample) -> None: ...


class PointNode(Variable):
    """It outlives its point, so that a subscription carries on when the point comes back."""

    def __init__(self, device: Device, point: Point, space: Space, history: bool) -> None:
        node_id = ua.NodeId(f"{device.key}.{point.key}", DEVICES)
        super().__init__(node_id, _browse_name(point.key), VariantType.Null, self.sample)
        self.device = device
        self.key = point.key
        self.watchers: list[Watcher] = []
        self._space = space
        self._history = history
        self._release: Callable[[], None] | None = None
        self._is_gone = False
        self._adopt(point)

    def fastest_sampling(self) -> float:
        period = period_of(self.point, self.device.place.interval)
        return _INDETERMINATE if period is None else period * 1000

    def needs_fetch(self, max_age: float) -> bool:
        """Most clients send a MaxAge of 0 without meaning it, and must not load the line."""
        if self.key not in self.device.points or self.device.status is not Status.ONLINE:
            return False
        return self.point.rate is Rate.ON_DEMAND or max_age > 0

    def sample(self) -> Sample:
        reading = self.device.readings.get(self.key)
        if reading is None:
            return Sample.bad(StatusCodes.BadNodeIdUnknown, datetime.now(UTC))
        return self.convert(reading)

    def convert(self, reading: Reading) -> Sample:
        value: Any = reading.value
        if type(value) is not float and value is not None:
            if self.point.type is ValueType.CHOICE:
                value = self.point.choices.index(value)
            elif isinstance(value, tuple):
                value = list(value)
        reason = reading.reason
        code = status.GOOD if reason is None else status.of_quality(reading.quality, reason)
        return Sample(value, self.kind, code, reading.time)

    def watch(self, watcher: Watcher) -> None:
        self.watchers.append(watcher)
        self.follow_demand()

    def unwatch(self, watcher: Watcher) -> None:
        self.watchers.remove(watcher)
        self.follow_demand()

    def follow_demand(self) -> None:
        """Call it when the watchers' wishes or the point's rate may have changed."""
        is_wanted = bool(self.watchers) and self.point.rate is Rate.ON_DEMAND
        if is_wanted and not self._release:
            self._release = self.device.watch([self.key])
        elif self._release and not is_wanted:
            self._release()
            self._release = None
        listeners = self.device.repeat_listeners
        if self._repeated in listeners:
            listeners.remove(self._repeated)
        if any(watcher.wants_repeats for watcher in self.watchers):
            listeners.append(self._repeated)

    def _repeated(self, keys: Set[str]) -> None:
        if self.key in keys:
            sample = self.sample()
            for watcher in self.watchers:
                if watcher.wants_repeats:
                    watcher.offer(sample)

    def follow_layout(self) -> None:
        point = self.device.points.get(self.key)
        if point == self.point and not self._is_gone:
            return
        self._is_gone = point is None
        if point:
            self._adopt(point)
            self.follow_demand()
        sample = self.sample().with_bits(SEMANTICS_CHANGED if point else 0)
        for watcher in self.watchers:
            watcher.offer(sample)

    def populate(self) -> None:
        point, text, structure = self.point, VariantType.LocalizedText, VariantType.ExtensionObject
        if point.type is ValueType.CHOICE:
            self.add_property("EnumStrings", text, self._enum_strings, rank=ARRAY)
        elif point.type is ValueType.BOOLEAN:
            true, false = ("active", "inactive") if point.kind is Kind.ALARM else ("on", "off")
            self.add_property("TrueState", text, lambda: ua.LocalizedText(true))
            self.add_property("FalseState", text, lambda: ua.LocalizedText(false))
        elif point.type in _ANALOG:
            if point.unit:
                self.add_property(
                    "EngineeringUnits", structure, self._unit, ObjectIds.EUInformation
                )
            if point.range:
                self.add_property("EURange", structure, self._range, ObjectIds.Range)
        if self.historizing:
            self.add(
                ObjectIds.HasHistoricalConfiguration, HistoryConfiguration(self, self._space, point)
            )

    def _adopt(self, point: Point) -> None:
        self.point = point
        self.title = point.name
        self.description = point.description or point.name
        self.writer = point.writer
        self.historizing = self._history and is_recorded(point)
        choice = point.type is ValueType.CHOICE
        self.kind = VariantType.UInt32 if choice else values.variant_type(point)
        self.data_type = standard_id(self.kind.value)
        self.rank = ARRAY if point.type is ValueType.ARRAY else SCALAR
        self.length = point.length or 0
        self.definition = standard_id(_definition(point))
        self.depopulate()

    def _enum_strings(self) -> list[ua.LocalizedText]:
        return [ua.LocalizedText(choice) for choice in self.point.choices]

    def _unit(self) -> ua.EUInformation:
        if self.point.unit is None:
            raise StatusError(StatusCodes.BadNodeIdUnknown)
        return _engineering_units(self.point.unit)

    def _range(self) -> ua.Range:
        if self.point.range is None:
            raise StatusError(StatusCodes.BadNodeIdUnknown)
        return ua.Range(*map(float, self.point.range))


@lru_cache(4096)
def _browse_name(key: str) -> ua.QualifiedName:
    """Equal instruments share it."""
    return ua.QualifiedName(key, DEVICES)


def _definition(point: Point) -> Any:
    if point.type is ValueType.CHOICE:
        return ObjectIds.MultiStateDiscreteType
    if point.type is ValueType.BOOLEAN:
        return ObjectIds.TwoStateDiscreteType
    if point.type not in _ANALOG:
        return ObjectIds.DataItemType
    if point.range:
        return ObjectIds.AnalogItemType
    return ObjectIds.AnalogUnitType if point.unit else ObjectIds.BaseAnalogType


def _engineering_units(unit: Unit) -> ua.EUInformation:
    return ua.EUInformation(
        NamespaceUri=_UNECE,
        UnitId=int.from_bytes(unit.code.encode()) if unit.code else -1,
        DisplayName=ua.LocalizedText(unit.symbol),
        Description=ua.LocalizedText(unit.name),
    )

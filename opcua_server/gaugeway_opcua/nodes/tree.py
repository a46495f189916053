"""The station's devices and lines in the address space, as they come and go."""

from asyncua import ua
from asyncua.ua import ObjectIds, VariantType

from gaugeway.remote import layout
from gaugeway.station.station import Station
from gaugeway_opcua.events.event import EventBus, model_change
from gaugeway_opcua.namespaces import GAUGEWAY
from gaugeway_opcua.nodes import di
from gaugeway_opcua.nodes.communication import Lines
from gaugeway_opcua.nodes.history_query import HistoryQuery
from gaugeway_opcua.nodes.instrument import Instrument
from gaugeway_opcua.nodes.node import Node
from gaugeway_opcua.nodes.space import Space


class Tree:
    def __init__(self, station: Station, space: Space, bus: EventBus) -> None:
        self._station = station
        self._space = space
        self._bus = bus
        self._device_set = di.declare(space, station.history is not None)
        # Those that have been removed too, so that their monitored items go on if they return.
        self._instruments: dict[str, Instrument] = {}
        name = ua.QualifiedName(layout.GATEWAY, GAUGEWAY)
        own = space.register(Node(ua.NodeId(layout.GATEWAY, GAUGEWAY), name))
        space.standard(ObjectIds.ObjectsFolder).add(ObjectIds.Organizes, own)
        self._lines = own.add(ObjectIds.HasComponent, Lines(own))
        own.add_variable(
            "History",
            VariantType.String,
            lambda: station.history.state if station.history else "off",
            "Whether the history is being recorded, or else why not.",
        )
        own.add_variable(
            "Brokers",
            VariantType.String,
            lambda: "; ".join(map(str, station.brokers)) or "off",
            "Whether each MQTT broker is connected, or else why not.",
        )
        own.add_variable(
            layout.DEVICE_SET,
            VariantType.String,
            lambda: layout.revision_of_set(station.devices),
            "It changes when an instrument is added or removed.",
        )
        if station.history:
            own.add(ObjectIds.HasComponent, HistoryQuery(own, station))
        self._follow()
        station.listeners.append(self._follow)

    def close(self) -> None:
        self._station.listeners.remove(self._follow)
        for instrument in self._instruments.values():
            instrument.close()

    def _follow(self) -> None:
        station, space, device_set = self._station, self._space, self._device_set
        before = {link.target for link in device_set.links if link.forward}
        device_set.depopulate()
        self._lines.follow(station.gateway.lines)
        for key, device in station.devices.items():
            if key not in self._instruments:
                self._instruments[key] = Instrument(device, station, space, self._bus)
        for key, instrument in self._instruments.items():
            if key in station.devices:
                device_set.add(ObjectIds.HasComponent, space.register(instrument))
                device_set.add(ObjectIds.HasNotifier, instrument)
            else:
                space.forget(instrument)
        if before != {link.target for link in device_set.links if link.forward}:
            self._bus.emit(
                model_change(
                    device_set.id, device_set.definition, None, "The instruments have changed"
                )
            )

"""An instrument as an object, with its points in groups and its commands as methods."""

import re

from asyncua import ua
from asyncua.ua import ObjectIds

from gaugeway import Device, Update
from gaugeway.station.station import Station
from gaugeway_opcua.events.event import EventBus, model_change
from gaugeway_opcua.namespaces import DEVICES, DI
from gaugeway_opcua.nodes import di
from gaugeway_opcua.nodes.command import CommandNode
from gaugeway_opcua.nodes.communication import Communication
from gaugeway_opcua.nodes.condition import ConditionFolder
from gaugeway_opcua.nodes.mirror import Mirror
from gaugeway_opcua.nodes.node import HISTORY, SUBSCRIBE, Node
from gaugeway_opcua.nodes.point import PointNode
from gaugeway_opcua.nodes.space import Space


class Group(Node):
    def __init__(self, instrument: "Instrument", title: str) -> None:
        name = ua.QualifiedName(title, DEVICES)
        super().__init__(instrument.member_id(_group_member(title)), name, di.FUNCTIONAL_GROUP_TYPE)
        self.description = f"{title} of {instrument.title}"
        self._instrument = instrument

    def populate(self) -> None:
        for key, point in self._instrument.device.points.items():
            if point.group == self.title:
                self.add(ObjectIds.Organizes, self._instrument.point_node(key))


class ParameterSet(Node):
    """As in DI, the points are its components, and the groups only arrange them."""

    def __init__(self, instrument: "Instrument") -> None:
        super().__init__(instrument.member_id(di.PARAMETERS), ua.QualifiedName(di.PARAMETERS, DI))
        self.description = f"All points of {instrument.title}"
        self.belongs_to(ObjectIds.HasComponent, instrument)
        self._instrument = instrument

    def populate(self) -> None:
        for key in self._instrument.device.points:
            self.add(ObjectIds.HasComponent, self._instrument.point_node(key))


class Instrument(Node):
    def __init__(self, device: Device, station: Station, space: Space, bus: EventBus) -> None:
        super().__init__(ua.NodeId(device.key, DEVICES), ua.QualifiedName(device.key, DEVICES))
        history = station.history is not None
        self.device = device
        self._space = space
        self._describe()
        self.event_notifier = SUBSCRIBE | HISTORY * history
        self._bus = bus
        self._history = history
        self._points: dict[str, PointNode] = {}
        self._groups: dict[str, Group] = {}
        self._parameters = ParameterSet(self)
        self._conditions = ConditionFolder(self, station.alarms.by_device[device.key], space)
        self._communication = Communication(
            self.member_id("Communication"), "Communication", device.statistics
        )
        self._mirror = Mirror(self, device)
        self.close = device.subscribe(self._changed)

    def point_node(self, key: str) -> PointNode:
        if key not in self._points:
            point = self.device.points[key]
            self._points[key] = node = PointNode(self.device, point, self._space, self._history)
            node.belongs_to(ObjectIds.HasComponent, self._parameters)
            node.belongs_to(ObjectIds.Organizes, self._group(point.group))
        return self._points[key]

    def member(self, name: str) -> Node | None:
        return self.point_node(name) if name in self.device.points else super().member(name)

    def populate(self) -> None:
        di.add_nameplate(self, self.device)
        self.add(ObjectIds.HasComponent, self._parameters)
        self.add(ObjectIds.HasComponent, self._communication)
        self.add(ObjectIds.HasComponent, self._conditions)
        self.add(ObjectIds.HasComponent, self._mirror)
        for link in self._conditions.links:
            if link.forward:
                self.add(ObjectIds.HasCondition, link.target)
        for title in dict.fromkeys(point.group for point in self.device.points.values()):
            self.add(ObjectIds.HasComponent, self._group(title))
        for command in self.device.commands.values():
            self.add(ObjectIds.HasComponent, CommandNode(self.device, command))

    def _describe(self) -> None:
        device = self.device
        self.definition = di.model_type(self._space, device)
        self.title = device.name
        self.description = f"{device.identity.manufacturer} {device.identity.model}"

    def _group(self, title: str) -> Group:
        if title not in self._groups:
            self._groups[title] = group = Group(self, title)
            group.belongs_to(ObjectIds.HasComponent, self)
        return self._groups[title]

    def _changed(self, update: Update) -> None:
        points = self._points
        if update.layout:
            self._describe()
            self._mirror.forget()
            for parent in (self, self._parameters, self._conditions, *self._groups.values()):
                parent.depopulate()
            message = f"The points of {self.title} changed"
            self._bus.emit(model_change(self.id, self.definition, self.device.key, message))
            for point_node in points.values():
                point_node.follow_layout()
        for key, reading in update.readings.items() if points else ():
            node = points.get(key)
            if node and node.watchers:
                sample = node.convert(reading)
                for watcher in node.watchers:
                    watcher.offer(sample)


def _group_member(title: str) -> str:
    # Keys are lower case, so the capital keeps a group's NodeId apart from a point's.
    return "Group_" + re.sub(r"\W", "_", title)

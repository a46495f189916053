"""The kinds of node that the address space is made of."""

from collections.abc import Awaitable, Callable, Iterable, Sequence
from functools import cache
from typing import Any, NamedTuple, TypeVar

from asyncua import ua
from asyncua.ua import AttributeIds, ObjectIds, StatusCodes, VariantType

from gaugeway import Role
from gaugeway.station.access import Attempt
from gaugeway_opcua.namespaces import GAUGEWAY
from gaugeway_opcua.stack.sample import Sample
from gaugeway_opcua.status import StatusError

READ, WRITE, HISTORY = 1, 2, 4
SUBSCRIBE = 1
SCALAR, ARRAY = -1, 1
FASTEST_POLLING = 100.0
"""Milliseconds, for what is not a point."""
_WHOLE_ARRAY_ONLY = 0x400
_N = TypeVar("_N", bound="Node")


@cache
def standard_id(number: int) -> ua.NodeId:
    """All nodes share it, so it must not be changed."""
    return ua.NodeId(number)


class Link(NamedTuple):
    type: int
    """A reference type of namespace 0."""
    forward: bool
    target: "Node"


class Node:
    """An object, unless a subclass says otherwise."""

    node_class = ua.NodeClass.Object
    event_notifier = 0
    passing: Callable[[], Iterable[Link]] | None = None
    """Gives more links, to nodes that come and go."""

    def __init__(
        self,
        node_id: ua.NodeId,
        name: ua.QualifiedName,
        definition: ua.NodeId | int | None = ObjectIds.BaseObjectType,
        title: str = "",
        description: str = "",
    ) -> None:
        self.id = node_id
        self.name = name
        self.definition = standard_id(definition) if isinstance(definition, int) else definition
        self.title = title or name.Name or ""
        self.description = description
        self._links: list[Link] = []
        self._populated = False

    @property
    def links(self) -> list[Link]:
        if not self._populated:
            self._populated = True
            self.populate()
        return self._links

    def populate(self) -> None:
        """Add the children. It is called when they are first needed."""

    def depopulate(self) -> None:
        """Forget the children, so that they are made afresh."""
        self._links = [link for link in self._links if not link.forward]
        self._populated = False

    def add(self, reference: int, child: _N) -> _N:
        self._links.append(Link(reference, True, child))
        child.belongs_to(reference, self)
        return child

    def refer(self, reference: int, target: "Node") -> None:
        """Point at a node that does not point back."""
        self._links.append(Link(reference, True, target))

    def add_variable(
        self,
        name: str,
        kind: VariantType,
        get: Callable[[], Any],
        description: str,
        namespace: int = GAUGEWAY,
    ) -> "Variable":
        qualified = ua.QualifiedName(name, namespace)
        child = Variable(self.member_id(name), qualified, kind, get, description=description)
        return self.add(ObjectIds.HasComponent, child)

    def add_object(self, name: str, definition: int) -> "Node":
        child = Node(self.member_id(name), ua.QualifiedName(name), definition)
        return self.add(ObjectIds.HasComponent, child)

    def add_constant(self, name: str, kind: VariantType, value: object) -> None:
        self.add_property(name, kind, lambda: value)

    def belongs_to(self, reference: int, parent: "Node") -> None:
        if (link := Link(reference, False, parent)) not in self._links:
            self._links.append(link)

    def member_id(self, name: str) -> ua.NodeId:
        return ua.NodeId(f"{self.id.Identifier}.{name}", self.id.NamespaceIndex)

    def member(self, name: str) -> "Node | None":
        """Return the child whose NodeId is this one's, a dot and `name`."""
        wanted = self.member_id(name)
        return next((link.target for link in self.links if link.target.id == wanted), None)

    def add_property(
        self,
        name: str,
        kind: VariantType,
        get: Callable[[], Any],
        data_type: int | None = None,
        namespace: int = 0,
        rank: int = SCALAR,
    ) -> "Variable":
        qualified = ua.QualifiedName(name, namespace)
        child = Variable(self.member_id(name), qualified, kind, get, ObjectIds.PropertyType)
        child.data_type, child.rank = ua.NodeId(data_type or kind.value), rank
        return self.add(ObjectIds.HasProperty, child)

    def read(self, attribute: int, role: Role) -> Sample:
        found = self.attributes(role).get(attribute)
        return Sample(*found) if found else Sample.bad(StatusCodes.BadAttributeIdInvalid)

    def attributes(self, role: Role) -> dict[int, tuple[Any, VariantType]]:
        common: dict[int, tuple[Any, VariantType]] = {
            AttributeIds.NodeId: (self.id, VariantType.NodeId),
            AttributeIds.NodeClass: (self.node_class.value, VariantType.Int32),
            AttributeIds.BrowseName: (self.name, VariantType.QualifiedName),
            AttributeIds.DisplayName: (ua.LocalizedText(self.title), VariantType.LocalizedText),
            AttributeIds.Description: (
                ua.LocalizedText(self.description),
                VariantType.LocalizedText,
            ),
            AttributeIds.WriteMask: (0, VariantType.UInt32),
            AttributeIds.UserWriteMask: (0, VariantType.UInt32),
        }
        if self.node_class is ua.NodeClass.Object:
            common[AttributeIds.EventNotifier] = (self.event_notifier, VariantType.Byte)
        return common


class Type(Node):
    """An object type or a data type."""

    def __init__(self, node_id: ua.NodeId, name: str, base: Node, abstract: bool = False) -> None:
        super().__init__(node_id, ua.QualifiedName(name, node_id.NamespaceIndex), None)
        self.node_class = base.node_class
        self.more: dict[int, tuple[Any, VariantType]] = {
            AttributeIds.IsAbstract: (abstract, VariantType.Boolean)
        }
        base.add(ObjectIds.HasSubtype, self)

    def attributes(self, role: Role) -> dict[int, tuple[Any, VariantType]]:
        return super().attributes(role) | self.more


class Variable(Node):
    """A value that is computed when it is read."""

    node_class = ua.NodeClass.Variable
    writer: Role | None = None
    historizing = False
    rank = SCALAR
    length = 0
    reader: Role | None = Role.OBSERVER

    def __init__(
        self,
        node_id: ua.NodeId,
        name: ua.QualifiedName,
        kind: VariantType,
        get: Callable[[], Any],
        definition: ua.NodeId | int = ObjectIds.BaseDataVariableType,
        description: str = "",
    ) -> None:
        super().__init__(node_id, name, definition, description=description)
        self.kind = kind
        self.data_type = standard_id(kind.value)
        self._get = get

    def fastest_sampling(self) -> float:
        return FASTEST_POLLING

    def sample(self) -> Sample:
        return Sample.now(self._get, self.kind)

    def read(self, attribute: int, role: Role) -> Sample:
        if attribute != AttributeIds.Value:
            return super().read(attribute, role)
        return (
            self.sample() if self._may_read(role) else Sample.bad(StatusCodes.BadUserAccessDenied)
        )

    def _may_read(self, role: Role) -> bool:
        return self.reader is not None and role >= self.reader

    def attributes(self, role: Role) -> dict[int, tuple[Any, VariantType]]:
        access = READ | HISTORY * self.historizing
        may_write = self.writer is not None and role >= self.writer
        level = access | WRITE * bool(self.writer)
        return super().attributes(role) | {
            AttributeIds.DataType: (self.data_type, VariantType.NodeId),
            AttributeIds.ValueRank: (self.rank, VariantType.Int32),
            AttributeIds.ArrayDimensions: (
                [self.length] if self.rank == ARRAY else None,
                VariantType.UInt32,
            ),
            AttributeIds.AccessLevel: (level, VariantType.Byte),
            AttributeIds.AccessLevelEx: (
                level | _WHOLE_ARRAY_ONLY * (self.rank == ARRAY),
                VariantType.UInt32,
            ),
            AttributeIds.UserAccessLevel: (
                access * self._may_read(role) | WRITE * may_write,
                VariantType.Byte,
            ),
            AttributeIds.MinimumSamplingInterval: (self.fastest_sampling(), VariantType.Double),
            AttributeIds.Historizing: (self.historizing, VariantType.Boolean),
        }


class ArgumentError(StatusError):
    """Says which of a method's arguments is wrong."""

    def __init__(self, index: int, cause: int, message: str = "") -> None:
        super().__init__(StatusCodes.BadInvalidArgument, message)
        self.index = index
        self.cause = cause


class Invocation(NamedTuple):
    attempt: Attempt
    """Whatever the method changes, it changes through this."""
    session: object
    target: Node
    """The object that the method is called on."""
    arguments: Sequence[ua.Variant]


Invoke = Callable[[Invocation], Awaitable[list[ua.Variant]]]


class Method(Node):
    """`caller` is what clients are shown. The station decides."""

    node_class = ua.NodeClass.Method
    only_reads = False
    """Then it is not audited."""

    def __init__(
        self, node_id: ua.NodeId, name: ua.QualifiedName, caller: Role, invoke: Invoke
    ) -> None:
        super().__init__(node_id, name, None)
        self.caller = caller
        self.invoke = invoke

    def add_arguments(self, name: str, arguments: list[ua.Argument]) -> None:
        if arguments:
            kind = VariantType.ExtensionObject
            self.add_property(name, kind, lambda: arguments, ObjectIds.Argument, rank=ARRAY)

    def attributes(self, role: Role) -> dict[int, tuple[Any, VariantType]]:
        return super().attributes(role) | {
            AttributeIds.Executable: (True, VariantType.Boolean),
            AttributeIds.UserExecutable: (role >= self.caller, VariantType.Boolean),
        }

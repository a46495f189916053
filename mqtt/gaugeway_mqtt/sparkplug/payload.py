"""The part of Sparkplug B's payload that is used here, with the specification's field numbers."""

from enum import IntEnum
from typing import Any

from google.protobuf import descriptor_pb2, descriptor_pool, message_factory
from google.protobuf.message import DecodeError

from gaugeway.station.brokers import Refusal
from gaugeway_mqtt import times

NAMESPACE = "spBv1.0"
REBIRTH, BIRTH_NUMBER = "Node Control/Rebirth", "bdSeq"
SEQUENCE_RANGE = 256
MOST_BYTES, MOST_METRICS = 4_000_000, 50_000

_Field = descriptor_pb2.FieldDescriptorProto
_VALUES = "uint32 int, uint64 long, float float, double double, bool boolean, string string"
# A field's number, its type (with * if it repeats), and its name. Then the first number of _VALUES.
_MESSAGES = {
    "Payload": (
        "1 uint64 timestamp, 2 *Metric metrics, 3 uint64 seq, 4 string uuid, 5 bytes body",
        None,
    ),
    "Metric": (
        "1 string name, 2 uint64 alias, 3 uint64 timestamp, 4 uint32 datatype, "
        "5 bool is_historical, 7 bool is_null, 9 PropertySet properties",
        10,
    ),
    "PropertySet": ("1 *string keys, 2 *PropertyValue values", None),
    "PropertyValue": ("1 uint32 type, 2 bool is_null", 3),
}


class DataType(IntEnum):
    INT8 = 1
    INT16 = 2
    INT32 = 3
    INT64 = 4
    UINT8 = 5
    UINT16 = 6
    UINT32 = 7
    UINT64 = 8
    FLOAT = 9
    DOUBLE = 10
    BOOLEAN = 11
    STRING = 12
    DATETIME = 13
    TEXT = 14
    UUID = 15
    FLOAT_ARRAY = 30
    DOUBLE_ARRAY = 31


class PayloadError(ValueError):
    """Why a message is refused."""

    def __init__(self, message: str, kind: Refusal = Refusal.MALFORMED) -> None:
        super().__init__(message)
        self.kind = kind


def _declare() -> Any:
    """Built here, since code that protoc generates ties us to one release of protobuf."""
    file = descriptor_pb2.FileDescriptorProto(name="sparkplug_b.proto", package="sparkplug")
    for name, (fields, first_value) in _MESSAGES.items():
        message = file.message_type.add(name=name)
        for number, kind, key in map(str.split, fields.split(",")):
            _add_field(message, int(number), kind, key)
        if first_value:
            message.oneof_decl.add(name="value")
            values = _VALUES + ", bytes bytes" * (name == "Metric")
            for place, (kind, key) in enumerate(map(str.split, values.split(",")), first_value):
                _add_field(message, place, kind, f"{key}_value").oneof_index = 0
    pool = descriptor_pool.DescriptorPool()
    pool.Add(file)
    return message_factory.GetMessageClass(pool.FindMessageTypeByName("sparkplug.Payload"))


def _add_field(message: descriptor_pb2.DescriptorProto, number: int, kind: str, key: str) -> _Field:
    label = _Field.LABEL_REPEATED if kind.startswith("*") else _Field.LABEL_OPTIONAL
    field, kind = message.field.add(name=key, number=number, label=label), kind.lstrip("*")
    if kind in _MESSAGES:
        field.type, field.type_name = _Field.TYPE_MESSAGE, f".sparkplug.{kind}"
    else:
        field.type = _Field.Type.Value(f"TYPE_{kind.upper()}")
    return field


Payload = _declare()


def parse(data: bytes) -> Any:
    if len(data) > MOST_BYTES:
        raise PayloadError(f"it has over {MOST_BYTES:,} bytes", Refusal.OVERSIZED)
    try:
        payload = Payload.FromString(data)
    except DecodeError:
        raise PayloadError("it is no Sparkplug B payload") from None
    if len(payload.metrics) > MOST_METRICS:
        raise PayloadError(f"it has over {MOST_METRICS:,} metrics", Refusal.OVERSIZED)
    if payload.timestamp > times.LATEST:
        raise PayloadError("its timestamp is not in milliseconds")
    return payload


def topic(group: str, kind: str, *names: str) -> str:
    return "/".join((NAMESPACE, group, kind, *names))


def birth_number(payload: Any) -> int | None:
    found = (one for one in payload.metrics if one.name == BIRTH_NUMBER)
    return next((one.long_value or one.int_value for one in found), None)

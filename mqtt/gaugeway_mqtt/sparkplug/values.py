"""The core's values and qualities in metrics, and back."""

import math
import struct
from datetime import datetime
from typing import Any

from gaugeway import Point, Reason, Value, ValueType
from gaugeway.model.floats import shortest
from gaugeway_mqtt import times
from gaugeway_mqtt.sparkplug.payload import DataType, PayloadError

QUALITY, REASON, UNIT = "Quality", "Reason", "engUnit"
_BAD, _GOOD, _STALE = 0, 192, 500
_STOPPED = "stopped"
_STALE_REASONS = (Reason.WAITING, Reason.NO_COMMUNICATION, None)
_REASONS = {reason.value: reason for reason in Reason}
_DATA_TYPES = {
    ValueType.FLOAT: DataType.DOUBLE,
    ValueType.INTEGER: DataType.INT64,
    ValueType.BOOLEAN: DataType.BOOLEAN,
    ValueType.TEXT: DataType.STRING,
    ValueType.CHOICE: DataType.STRING,
    ValueType.TIME: DataType.DATETIME,
    ValueType.ARRAY: DataType.DOUBLE_ARRAY,
}
_SIGNED_BITS = {DataType.INT8: 8, DataType.INT16: 16, DataType.INT32: 32, DataType.INT64: 64}
VALUE_TYPES: dict[int, ValueType] = {
    **dict.fromkeys(range(DataType.INT8, DataType.UINT64 + 1), ValueType.INTEGER),
    **dict.fromkeys((DataType.FLOAT, DataType.DOUBLE), ValueType.FLOAT),
    **dict.fromkeys((DataType.STRING, DataType.TEXT, DataType.UUID), ValueType.TEXT),
    **dict.fromkeys((DataType.FLOAT_ARRAY, DataType.DOUBLE_ARRAY), ValueType.ARRAY),
    DataType.BOOLEAN: ValueType.BOOLEAN,
    DataType.DATETIME: ValueType.TIME,
}


def data_type(point: Point) -> int:
    is_small = point.range and -(2**31) <= point.range[0] <= point.range[1] < 2**31
    kind = DataType.INT32 if point.type is ValueType.INTEGER and is_small else None
    return (kind or _DATA_TYPES[point.type]).value


def put(metric: Any, value: Value | None, reason: Reason | None, tells_good: bool) -> None:
    """The metric must have its datatype. With neither value nor reason, the recording stopped."""
    if value is not None and not _put_value(metric, value):
        value, reason = None, Reason.INVALID
    if value is None:
        metric.is_null = True
    if value is None or reason:
        add_property(metric, QUALITY, _STALE if reason in _STALE_REASONS else _BAD)
        add_property(metric, REASON, str(reason or _STOPPED))
    elif tells_good:
        add_property(metric, QUALITY, _GOOD)


def _put_value(metric: Any, value: Value) -> bool:
    match metric.datatype, value:
        case DataType.DOUBLE, float() | int():
            metric.double_value = value
        case DataType.BOOLEAN, bool():
            metric.boolean_value = value
        case DataType.INT32, int() | float() if value == int(value) and -(2**31) <= value < 2**31:
            metric.int_value = int(value) % 2**32
        case DataType.INT64, int() | float() if value == int(value) and -(2**63) <= value < 2**63:
            metric.long_value = int(value) % 2**64
        case DataType.STRING, str():
            metric.string_value = value.encode(errors="replace").decode()
        case DataType.DATETIME, datetime() if (milliseconds := times.of_moment(value)) >= 0:
            metric.long_value = milliseconds
        case DataType.DOUBLE_ARRAY, tuple():
            metric.bytes_value = struct.pack(f"<{len(value)}d", *value)
        case _:
            return False
    return True


def add_property(metric: Any, key: str, value: str | float | int | bool) -> None:
    metric.properties.keys.append(key)
    add = metric.properties.values.add
    if isinstance(value, bool):
        add(type=DataType.BOOLEAN, boolean_value=value)
    elif isinstance(value, int):
        add(type=DataType.INT32, int_value=value)
    elif isinstance(value, float):
        add(type=DataType.DOUBLE, double_value=value)
    else:
        add(type=DataType.STRING, string_value=value.encode(errors="replace").decode())


def properties_of(metric: Any) -> dict[str, object]:
    pairs = zip(metric.properties.keys, metric.properties.values, strict=False)
    return {key: getattr(one, field) for key, one in pairs if (field := one.WhichOneof("value"))}


def take(metric: Any, kind: int) -> tuple[Value | None, Reason | None]:
    """The inverse of `put`. Another node's value that is not good has no reason, and is dropped."""
    reason = None
    if metric.HasField("properties"):
        properties = properties_of(metric)
        if (quality := properties.get(QUALITY, _GOOD)) != _GOOD:
            if (word := properties.get(REASON)) == _STOPPED:
                return None, None
            if (reason := _REASONS.get(str(word))) is None:
                return None, Reason.NO_COMMUNICATION if quality == _STALE else Reason.INVALID
    if metric.is_null:
        return None, reason or Reason.NO_DATA
    value = value_of(metric, kind)
    numbers = value if isinstance(value, tuple) else (value,)
    if any(isinstance(one, float) and not math.isfinite(one) for one in numbers):
        return None, Reason.INVALID
    return value, reason


def value_of(metric: Any, kind: int) -> Value:
    """`kind` is the datatype of its birth."""
    if metric.datatype not in (0, kind):
        raise PayloadError("a metric has another datatype than at its birth")
    field = metric.WhichOneof("value")
    raw = getattr(metric, field) if field else None
    match VALUE_TYPES.get(kind), field:
        case ValueType.FLOAT, "double_value":
            return float(metric.double_value)
        case ValueType.FLOAT, "float_value":
            return shortest(single) if math.isfinite(single := metric.float_value) else math.nan
        case ValueType.BOOLEAN, "boolean_value":
            return bool(raw)
        case ValueType.INTEGER, "long_value" if kind >= DataType.INT64:
            return _signed(metric.long_value, 64) if kind == DataType.INT64 else metric.long_value
        case ValueType.INTEGER, "int_value" if kind not in (DataType.INT64, DataType.UINT64):
            bits = _SIGNED_BITS.get(DataType(kind))
            return _signed(metric.int_value, bits) if bits else int(metric.int_value)
        case ValueType.TEXT, "string_value" if isinstance(raw, str):
            return raw
        case ValueType.TIME, "long_value" if metric.long_value <= times.LATEST:
            return times.to_moment(metric.long_value)
        case ValueType.ARRAY, "bytes_value":
            return _array(metric.bytes_value, "d" if kind == DataType.DOUBLE_ARRAY else "f")
    raise PayloadError("a metric's value is not of its datatype")


def _signed(number: int, bits: int) -> int:
    half = 1 << bits - 1
    return (number + half) % (2 * half) - half


def _array(data: bytes, code: str) -> tuple[float, ...]:
    count, rest = divmod(len(data), struct.calcsize(code))
    if rest:
        raise PayloadError("an array ends within an element")
    return struct.unpack(f"<{count}{code}", data)

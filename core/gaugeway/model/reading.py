"""What a point holds at one moment."""

from collections.abc import Sequence
from datetime import datetime
from enum import StrEnum
from typing import NamedTuple, TypeAlias

Value: TypeAlias = float | int | bool | str | datetime | tuple[float, ...]


class Quality(StrEnum):
    GOOD = "good"
    UNCERTAIN = "uncertain"
    BAD = "bad"


class Reason(StrEnum):
    """Why a reading is not good."""

    WAITING = "waiting"
    NO_COMMUNICATION = "no_communication"
    WRONG_MODEL = "wrong_model"
    NOT_SUPPORTED = "not_supported"
    BUSY = "busy"
    DEVICE_FAILURE = "device_failure"
    SENSOR_FAILURE = "sensor_failure"
    OVERFLOW = "overflow"
    UNDERFLOW = "underflow"
    OUT_OF_RANGE = "out_of_range"
    INVALID = "invalid"
    NO_DATA = "no_data"
    SIMULATED = "simulated"
    RESET = "reset"  # a command has just set the counter, so its next value continues nothing


class Reading(NamedTuple):
    """A value in engineering units. A bad reading has no value."""

    value: Value | None
    time: datetime
    quality: Quality = Quality.GOOD
    reason: Reason | None = None


class Floats(NamedTuple):
    """Good numbers of one moment, for whoever is quicker without a reading for each."""

    keys: tuple[str, ...]
    values: Sequence[float]
    time: datetime


class Flagged(NamedTuple):
    """What a driver returns in place of a good value: uncertain with a value, bad without."""

    reason: Reason
    value: Value | None = None


Sample: TypeAlias = Value | Flagged

"""Sparkplug tells the time in milliseconds since 1970, and so does this package."""

import time
from datetime import datetime

from gaugeway import clock

MICROSECONDS = 1000
LATEST = 253_000_000_000_000
"""In the year 9987."""


def now() -> int:
    return time.time_ns() // 1_000_000


def of_moment(moment: datetime) -> int:
    return clock.to_microseconds(moment) // MICROSECONDS


def to_moment(milliseconds: int) -> datetime:
    return clock.from_microseconds(milliseconds * MICROSECONDS)


def is_true(milliseconds: int) -> bool:
    return clock.is_true(milliseconds * MICROSECONDS)

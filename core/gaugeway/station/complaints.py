"""Limits on the warnings and records that something outside can cause again and again."""

import logging
import math
import time

_WINDOW = 3600.0
_MOST_LINES = 100


class Quota:
    """So many in so many seconds."""

    def __init__(self, most: int, seconds: float) -> None:
        self._most = most
        self._seconds = seconds
        self._taken, self._since = 0, -math.inf

    def take(self) -> bool:
        """Return whether one was left."""
        if time.monotonic() - self._since >= self._seconds:
            self._taken, self._since = 0, time.monotonic()
        self._taken += 1
        return self._taken <= self._most


class Complaints:
    """A peer may try again every few seconds for years, so each line is written once an hour."""

    def __init__(self, log: logging.Logger, too_many: str) -> None:
        self._log = log
        self._too_many = too_many
        self._written: set[str] = set()
        self._since = -math.inf

    def warn(self, line: str, error: Exception | None = None) -> bool:
        """Return whether it was written."""
        if time.monotonic() - self._since >= _WINDOW:
            self._written, self._since = set(), time.monotonic()
        if line in self._written or len(self._written) >= _MOST_LINES:
            return False
        self._written.add(line)
        self._log.warning("%s", line, exc_info=error)
        if len(self._written) == _MOST_LINES:
            self._log.warning("%s that no more are logged for up to an hour", self._too_many)
        return True

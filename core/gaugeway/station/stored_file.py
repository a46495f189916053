"""A small JSON file in the state folder."""

import asyncio
import json
import logging
from collections.abc import Callable
from pathlib import Path
from typing import Any

from gaugeway.errors import ConfigError, UsageError
from gaugeway.files import replace_file

_LOGGER = logging.getLogger(__name__)


class StoredFile:
    """`loss` says what it means if the file cannot be read or written. The gateway goes on."""

    def __init__(self, path: Path, version: int, loss: str) -> None:
        self._path = path
        self._version = version
        self._loss = loss
        self._written = b""
        self._is_failing = False
        self._saving = asyncio.Lock()

    async def load(self, restore: Callable[[dict[str, Any]], None]) -> None:
        try:
            content = await asyncio.to_thread(self._path.read_bytes)
            stored = json.loads(content)
            if stored["version"] > self._version:
                raise ConfigError(f"{self._path} is from a later release; upgrade Gaugeway")
            restore(stored)
            self._written = content
        except FileNotFoundError:
            pass
        except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
            _LOGGER.error("%s cannot be read (%r); %s", self._path, error, self._loss)

    async def save(self, stored: dict[str, Any]) -> bool:
        """Return whether the file now holds it."""
        content = json.dumps({"version": self._version, **stored}).encode()
        # Shielded, or a later content could be overwritten by one whose caller was cancelled.
        return await asyncio.shield(self._save(content))

    async def _save(self, content: bytes) -> bool:
        async with self._saving:
            if content == self._written:
                return True
            try:
                await asyncio.to_thread(replace_file, self._path, content)
            except UsageError as error:
                if not self._is_failing:
                    _LOGGER.error("after a restart, %s: %s", self._loss, error)
                self._is_failing = True
            else:
                self._written, self._is_failing = content, False
            return not self._is_failing

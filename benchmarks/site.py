"""The product as its users run it."""

import sys
import tempfile
from collections.abc import AsyncIterator, Iterator, Mapping
from contextlib import asynccontextmanager, contextmanager
from pathlib import Path
from typing import Any

import yaml

from benchmarks.child import process

GAUGEWAY = Path(sys.executable).with_name("gaugeway")


@contextmanager
def config_file(
    lines: Mapping[str, Any], devices: Mapping[str, Any], **more: Any
) -> Iterator[Path]:
    opcua = {"endpoint": "opc.tcp://127.0.0.1:0", "anonymous": "operator"}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "plant.yaml")
        own = {"lines": lines, "devices": devices} if devices else {}
        path.write_text(yaml.safe_dump(own | {"opcua": opcua} | more))
        yield path


@asynccontextmanager
async def served(config: Path) -> AsyncIterator[tuple[str, int]]:
    """Yield the URL and the process id of `gaugeway serve`."""
    async with process(GAUGEWAY, "serve", config, quiet=True) as running:
        assert running.stdout
        yield (await running.stdout.readline()).decode().split()[-1], running.pid

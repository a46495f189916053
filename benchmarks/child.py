"""An object in a process of its own, steered by one line of JSON a call."""

import asyncio
import importlib
import json
import os
import sys
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import AsyncExitStack, asynccontextmanager
from pathlib import Path
from typing import Any, NamedTuple

_LONGEST_LINE = 2**26


class Child(NamedTuple):
    pid: int
    call: Callable[..., Awaitable[Any]]


@asynccontextmanager
async def process(
    *command: str | Path, quiet: bool = False, is_heard: bool = True
) -> AsyncIterator[asyncio.subprocess.Process]:
    pipe = asyncio.subprocess.PIPE
    running = await asyncio.create_subprocess_exec(
        *command,
        stdin=pipe,
        stdout=pipe if is_heard else asyncio.subprocess.DEVNULL,
        stderr=asyncio.subprocess.DEVNULL if quiet else None,
        limit=_LONGEST_LINE,
    )
    try:
        yield running
    finally:
        if running.returncode is None:
            running.kill()
        await running.wait()


@asynccontextmanager
async def child(kind: type) -> AsyncIterator[Child]:
    """`kind` takes an AsyncExitStack, and its coroutines can be called by name."""
    async with process(sys.executable, "-m", __name__, kind.__module__, kind.__name__) as running:

        async def call(name: str, *arguments: Any) -> Any:
            assert running.stdin and running.stdout
            running.stdin.write(json.dumps([name, *arguments]).encode() + b"\n")
            return json.loads(await running.stdout.readline())

        yield Child(running.pid, call)


def cpu_seconds(pid: int) -> float:
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def peak_megabytes(pid: int) -> float:
    return (
        int(Path(f"/proc/{pid}/status").read_text().partition("VmHWM:")[2].split()[0]) * 1024 / 1e6
    )


async def _obey(module: str, name: str) -> None:
    async with AsyncExitStack() as stack:
        target = getattr(importlib.import_module(module), name)(stack)
        while line := await asyncio.to_thread(sys.stdin.readline):
            method, *arguments = json.loads(line)
            print(json.dumps(await getattr(target, method)(*arguments)), flush=True)


if __name__ == "__main__":
    asyncio.run(_obey(*sys.argv[1:]))

"""Python's garbage collection, set for a gateway's many short-lived readings."""

import asyncio
import gc
from collections.abc import AsyncIterator, Callable, Collection, Iterator
from contextlib import asynccontextmanager, contextmanager

from gaugeway.model.device import Device

_MOST_SECONDS_TO_SETTLE = 30
# More than a second's readings, so that those are freed before a collection has to walk them.
_YOUNG_OBJECTS = 200_000


@contextmanager
def rarely() -> Iterator[None]:
    """Until it is left. A program that has set a threshold of 0, or a higher one, keeps that."""
    before = gc.get_threshold()
    if not 0 < before[0] < _YOUNG_OBJECTS:
        yield
        return
    gc.set_threshold(_YOUNG_OBJECTS)
    try:
        yield
    finally:
        gc.set_threshold(*before)


@asynccontextmanager
async def tuned(devices: Callable[[], Collection[Device]]) -> AsyncIterator[None]:
    """Once they have settled, all that was built is left out, or each walk would stall clients."""

    async def freeze() -> None:
        for _ in range(_MOST_SECONDS_TO_SETTLE):
            await asyncio.sleep(1)
            if all(device.is_settled for device in devices()):
                break
        gc.collect()
        gc.freeze()

    was_frozen, freezing = gc.get_freeze_count(), asyncio.create_task(freeze())
    try:
        with rarely():
            yield
    finally:
        if not (freezing.cancel() or was_frozen):
            gc.unfreeze()

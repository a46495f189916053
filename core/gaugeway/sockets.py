"""What every socket needs that is read for years."""

import asyncio

_PIECE = 16 * 1024


def read_in_small_pieces(transport: asyncio.BaseTransport) -> None:
    """asyncio takes 256 KiB for each read and shrinks it, which riddles glibc's heap with holes."""
    if hasattr(transport, "max_size"):  # TLS and other event loops have no such setting
        transport.max_size = _PIECE

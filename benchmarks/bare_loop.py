"""pymodbus's client reading and decoding each meter's block every second, and nothing else.

Arguments: the ports on loopback.
"""

import asyncio
import sys
import time

from pymodbus.client import AsyncModbusTcpClient

_REGISTERS = 112


async def _poll(port: int, phase: float) -> None:
    client = AsyncModbusTcpClient("127.0.0.1", port=port)
    await client.connect()
    due = time.monotonic() + phase
    while True:
        await asyncio.sleep(due - time.monotonic())
        reply = await client.read_holding_registers(0, count=_REGISTERS)
        client.convert_from_registers(reply.registers, client.DATATYPE.FLOAT32)
        due += 1


async def _poll_all(ports: list[int]) -> None:
    await asyncio.gather(*(_poll(port, at / len(ports)) for at, port in enumerate(ports)))


if __name__ == "__main__":
    asyncio.run(_poll_all([int(port) for port in sys.argv[1:]]))

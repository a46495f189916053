"""Lines and servers without TLS avoid asyncio's reads of 256 KiB, which fragment the heap."""

import socket
from collections import defaultdict
from urllib.parse import urlsplit

import pytest

from gaugeway.line.settings import Medium
from tests.support.client import patient_client
from tests.support.rig import bench
from tests.support.web import serve_web


@pytest.fixture
def asked(monkeypatch):
    """The sizes of reads, by the port of the socket's own end."""
    real, sizes = socket.socket.recv, defaultdict(set)

    def recv(self, size, *flags):
        if self.family == socket.AF_INET:
            sizes[self.getsockname()[1]].add(size)
        return real(self, size, *flags)

    monkeypatch.setattr(socket.socket, "recv", recv)
    return sizes


@pytest.mark.parametrize("medium", [one for one in Medium if one is not Medium.SERIAL])
async def test_both_ends_of_a_line(asked, medium):
    async with bench(medium) as rig:
        await rig.device.identify()
    assert len(asked) >= 2
    assert set().union(*asked.values()) == {16384}


async def test_the_servers(asked, tmp_path):
    async with serve_web(tmp_path, with_opcua=True) as web, patient_client(web.opcua):
        await web.get("devices")
    assert [asked[urlsplit(url).port] for url in (web.url, web.opcua)] == [{16384}, {16384}]

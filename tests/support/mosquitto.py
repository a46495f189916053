"""Debian's Mosquitto on loopback."""

import getpass
import itertools
import os
import shutil
import socket
import subprocess
from contextlib import asynccontextmanager, suppress

from tests.support.peers import require
from tests.support.rig import until

MOSQUITTO = shutil.which("mosquitto", path=f"{os.environ['PATH']}{os.pathsep}/usr/sbin")
# Below the ports that the system hands out, so that none is taken while a broker restarts.
_PORTS = itertools.count(20_000 + os.getpid() % 120 * 100)


def free_port():
    for port in _PORTS:
        with suppress(OSError), socket.socket() as probe:
            probe.bind(("127.0.0.1", port))
            return port
    raise AssertionError


class Mosquitto:
    def __init__(self, folder, *lines):
        require(MOSQUITTO, "Mosquitto")
        self.port, self.process = free_port(), None
        self.url = f"mqtt://127.0.0.1:{self.port}"
        self._file = folder / f"mosquitto-{self.port}.conf"
        own = (f"user {getpass.getuser()}", "log_dest none", f"listener {self.port} 127.0.0.1")
        self._file.write_text("\n".join((*own, *(lines or ["allow_anonymous true"]))) + "\n")

    async def start(self):
        self.process = subprocess.Popen([MOSQUITTO, "-c", self._file])
        await until(self._listens)

    def kill(self):
        if self.process:
            self.process.kill()
            self.process.wait()

    def _listens(self):
        assert self.process.poll() is None, "Mosquitto has ended"
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0


@asynccontextmanager
async def mosquitto(folder, *lines, starts=True):
    broker = Mosquitto(folder, *lines)
    try:
        if starts:
            await broker.start()
        yield broker
    finally:
        broker.kill()

"""thingsboard-gateway, reading each meter in one request. It runs in an environment of its own.

Arguments: a folder to work in, the broker's port on loopback, then the meters' ports.
"""

import importlib
import json
import os
import sys
from pathlib import Path


def _configure(folder: Path, broker: int, ports: list[int]) -> Path:
    block = {"tag": "value${address}", "type": "32float", "functionCode": 3, "objectsCount": 2}
    block |= {"address": "0-111", "maxRegistersPerRequest": 124}
    meter = {"host": "127.0.0.1", "type": "tcp", "method": "socket", "unitId": 1, "timeout": 3}
    meter |= {"byteOrder": "BIG", "wordOrder": "BIG", "pollPeriod": 1000}
    slaves = [
        {**meter, "port": port, "deviceName": f"m{at}", "timeseries": [block], "attributes": []}
        for at, port in enumerate(ports)
    ]
    platform = {
        "host": "127.0.0.1",
        "port": broker,
        "qos": 0,
        "remoteConfiguration": False,
        "statistics": {"enable": False},
        "security": {"type": "accessToken", "accessToken": "none"},
    }
    gateway = {
        "thingsboard": platform,
        "storage": {"type": "memory", "read_records_count": 100, "max_records_count": 100_000},
        "grpc": {"enabled": False},
        "connectors": [{"name": "meters", "type": "modbus", "configuration": "modbus.json"}],
    }
    (folder / "modbus.json").write_text(json.dumps({"master": {"slaves": slaves}}))
    (folder / "tb_gateway.json").write_text(json.dumps(gateway))
    return folder / "tb_gateway.json"


def _run(folder: str, broker: str, *ports: str) -> None:
    os.chdir(folder)
    Path("logs").mkdir()
    # By name, because the environment that checks this file does not have it.
    package = "thingsboard_gateway"
    # It has no switch for asking its maker about updates, or for running pip.
    utility = importlib.import_module(f"{package}.tb_utility.tb_utility").TBUtility
    utility.install_package = staticmethod(lambda *_, **__: 0)
    updater = importlib.import_module(f"{package}.tb_utility.tb_updater").TBUpdater
    updater.check_for_new_version = lambda _: None
    service = importlib.import_module(f"{package}.gateway.tb_gateway_service").TBGatewayService
    service(str(_configure(Path(folder), int(broker), [*map(int, ports)])))


if __name__ == "__main__":
    _run(*sys.argv[1:])

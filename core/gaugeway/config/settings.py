"""A checked configuration."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from ipaddress import ip_address
from pathlib import Path
from urllib.parse import urlsplit

from gaugeway.driver import Model, Options
from gaugeway.line.settings import LineSettings
from gaugeway.model.point import Role

DEFAULT_ENDPOINT = "opc.tcp://127.0.0.1:4840"
DEFAULT_LISTEN = "127.0.0.1:8484"


class Security(StrEnum):
    NONE = "none"
    SIGN = "sign"
    ENCRYPT = "encrypt"


class MqttFormat(StrEnum):
    SPARKPLUG = "sparkplug"
    JSON = "json"


@dataclass(frozen=True, kw_only=True)
class DeviceSettings:
    key: str
    name: str
    model: Model
    line: str
    address: int
    interval: float = 1.0
    pause: float = 0.0
    """The least seconds between any reply on its line and a request to this device."""
    options: Options = field(default_factory=dict)
    show: tuple[str, str] | None = None
    """The device and point whose value this one displays."""
    fault_value: float | None = None


@dataclass(frozen=True, kw_only=True)
class HistorySettings:
    days: float = 30.0
    summary_days: float = 730.0
    megabytes: float = 1000.0

    @property
    def most_bytes(self) -> float:
        return self.megabytes * 1e6


@dataclass(frozen=True, kw_only=True)
class OpcUaSettings:
    endpoint: str = DEFAULT_ENDPOINT
    security: frozenset[Security] = frozenset({Security.NONE})
    anonymous: Role | None = Role.OBSERVER
    hostnames: Sequence[str] = ()
    history: HistorySettings | None = field(default_factory=HistorySettings)
    limits: Mapping[str, int] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class WebSettings:
    listen: str = DEFAULT_LISTEN
    anonymous: Role | None = Role.OBSERVER
    hostnames: Sequence[str] = ()

    @property
    def host(self) -> str:
        return urlsplit(f"//{self.listen}").hostname or ""

    @property
    def port(self) -> int:
        return urlsplit(f"//{self.listen}").port or 0

    @property
    def is_local(self) -> bool:
        return is_loopback(f"//{self.listen}")


@dataclass(frozen=True, kw_only=True)
class BrokerSettings:
    """The files are read for each connection, so they can be renewed while the gateway runs."""

    urls: Sequence[str]
    user: str | None = None
    password_file: Path | None = None
    password_env: str | None = None
    ca_file: Path | None = None
    certificate_file: Path | None = None
    key_file: Path | None = None


@dataclass(frozen=True, kw_only=True)
class MqttSettings:
    broker: BrokerSettings
    group: str
    node: str
    format: MqttFormat = MqttFormat.SPARKPLUG
    commands: Role | None = None
    primary_host: str | None = None


@dataclass(frozen=True, kw_only=True)
class SitesSettings:
    broker: BrokerSettings
    group: str
    host_id: str | None = None
    ignore: frozenset[str] = frozenset()


@dataclass(frozen=True, kw_only=True)
class Config:
    lines: Mapping[str, LineSettings]
    devices: Mapping[str, DeviceSettings]
    opcua: OpcUaSettings = field(default_factory=OpcUaSettings)
    web: WebSettings | None = None
    mqtt: MqttSettings | None = None
    sites: Sequence[SitesSettings] = ()
    state_dir: Path = Path("state")
    warnings: tuple[str, ...] = field(default=(), compare=False)
    """What is valid, and may well not be what was meant."""

    @property
    def brokers(self) -> list[BrokerSettings]:
        own = [self.mqtt.broker] if self.mqtt else []
        return [*own, *(one.broker for one in self.sites)]

    def without_displaying(self) -> "Config":
        devices = {key: replace(device, show=None) for key, device in self.devices.items()}
        return replace(self, devices=devices)


def is_loopback(endpoint: str) -> bool:
    host = urlsplit(endpoint).hostname or ""
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"

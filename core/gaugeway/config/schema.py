"""What a configuration file may say."""

import os
import re
from collections.abc import Mapping
from difflib import get_close_matches
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import voluptuous as vol

from gaugeway.config.brokers import check_mqtt, check_sites, warn_of_plain_passwords
from gaugeway.config.document import Document
from gaugeway.config.profiles import Profiles
from gaugeway.config.settings import (
    DEFAULT_ENDPOINT,
    DEFAULT_LISTEN,
    Config,
    DeviceSettings,
    HistorySettings,
    OpcUaSettings,
    Security,
    WebSettings,
    is_loopback,
)
from gaugeway.config.validators import (
    Validator,
    as_mapping,
    listed,
    named,
    one_of,
    parsed,
    section,
    text,
    typed,
    validate,
)
from gaugeway.driver import Model, Options
from gaugeway.errors import OutOfRangeError, UsageError, suggest
from gaugeway.line.settings import LineSettings, Medium, Parity, SerialFormat
from gaugeway.modbus import Framing, ModbusDriver
from gaugeway.model.point import Point, Role
from gaugeway.model.variable import ValueType
from gaugeway.registry import catalogue, idle_driver, load_model

FORMAT_VERSION = "1"
_TCP_UNIT_IDS = range(256)
_OPCUA_PORT = 4840
_SERIAL_KEYS = ("baudrate", "parity", "stopbits", "databits")
PAUSES = (0, 60)
PARITIES = {word: parity for parity in Parity for word in (parity.value, parity.value[0])}


def load_config(path: str | os.PathLike[str]) -> Config:
    """Read and check a configuration file. No port is touched."""
    document = Document(Path(path))
    profiles = Profiles(document)
    own: dict[str, Validator] = {
        "lines": named(check_line),
        "devices": named(partial(_device, profiles)),
    }
    brokers: dict[str, Validator] = {
        "mqtt": partial(check_mqtt, document),
        "sites": partial(check_sites, document),
    }
    is_central = isinstance(document.tree, dict) and "sites" in document.tree
    data = validate(document, section({} if is_central else own, own | _OPTIONAL | brokers))
    lines: dict[str, LineSettings] = data.get("lines", {})
    _check_ports(document, lines)
    devices: dict[str, DeviceSettings] = {}
    for key, entry in data.get("devices", {}).items():
        devices[key] = device = DeviceSettings(**{"key": key, "name": key} | entry)
        _check_place(document, device, lines, devices)
    for device in devices.values():
        _check_show(document, device, devices)
    if (web := data.get("web")) and web.anonymous and not web.is_local:
        document.tree["web"].places["anonymous"].warn(
            "anyone on the network may look at the page, its API and its metrics; remove "
            "'anonymous' to require a sign-in"
        )
    mqtt, sites = data.get("mqtt"), data.get("sites", ())
    warn_of_plain_passwords(document, mqtt, sites)
    return Config(
        lines=lines,
        devices=devices,
        opcua=data.get("opcua") or OpcUaSettings(),
        web=web,
        mqtt=mqtt,
        sites=sites,
        state_dir=document.path.absolute().parent
        / Path(data.get("state_dir", "state")).expanduser(),
        warnings=tuple(dict.fromkeys(f"{at}: {text}" for at, text in document.source.warnings)),
    )


def check_options(model: Model, given: Mapping[str, Any]) -> dict[str, Any]:
    """Add the defaults to options that are each valid, and check that they go together."""
    options: dict[str, Any] = model.default_options | dict(given)
    if model.check_options:
        model.check_options(options)
    return options


def check_address(model: Model, address: int, line: LineSettings) -> None:
    over_tcp = line.medium is Medium.MODBUS_TCP
    if over_tcp and not model.modbus:
        raise UsageError(
            f"{model.key} does not speak Modbus; use a serial port or a socket:// serial server"
        )
    allowed = _TCP_UNIT_IDS if over_tcp else model.addresses
    if address not in allowed:
        raise OutOfRangeError(
            f"{model.key} takes an address from {allowed[0]} to {allowed[-1]}, not {address}"
        )


def check_databits(model: Model, options: Options, line: LineSettings) -> None:
    if line.serial.databits == 8 or line.medium is Medium.MODBUS_TCP or not model.modbus:
        return
    driver = idle_driver(model, options)
    if not isinstance(driver, ModbusDriver) or driver.modbus.framing is Framing.RTU:
        can_switch = any(option.key == "framing" for option in model.options)
        raise UsageError(
            f"{model.key} speaks Modbus RTU here, which needs 8 data bits; "
            + ("set 'framing: ascii', or " if can_switch else "")
            + "give it a line without 'databits: 7'"
        )


def check_line(value: object) -> LineSettings:
    data = _LINE(value)
    serial = {key: data.pop(key) for key in _SERIAL_KEYS if key in data}
    try:
        return LineSettings(serial=SerialFormat(**serial), **data)
    except UsageError as error:
        raise vol.Invalid(str(error)) from None


def _device(profiles: Profiles, value: object) -> dict[str, Any]:
    given = as_mapping(value, "keys such as model, line and address")
    model_schema = vol.Schema({"model": parsed(load_model)}, extra=vol.REMOVE_EXTRA)
    model: Model | None = model_schema(given).get("model")
    # Without a model, its options would all be reported as unknown keys.
    if model is None and not get_close_matches("model", given):
        raise vol.Invalid("the key 'model' is missing; add it")
    required = dict(_DEVICE_REQUIRED)
    optional = dict(_DEVICE_OPTIONAL)
    if model:
        for option in model.options:
            (required if option.required else optional)[option.key] = parsed(option.parse)
        for key, validator in model.structured_options.items():
            required[key] = partial(profiles.check, key, validator)
        optional |= _DISPLAY if model.display else {}
    data: dict[str, Any] = section(required, optional)(given)
    assert model
    keys = (*(option.key for option in model.options), *model.structured_options)
    options = {key: data.pop(key) for key in keys if key in data}
    try:
        return data | {"options": check_options(model, options)}
    except UsageError as error:
        raise vol.Invalid(str(error)) from None


def parse_endpoint(url: str) -> str:
    try:
        parts = urlsplit(url)
        if parts.scheme == "opc.tcp" and parts.hostname and "@" not in parts.netloc:
            port = "" if parts.port is not None else f":{_OPCUA_PORT}"
            return f"opc.tcp://{parts.netloc}{port}{parts.path}"
    except ValueError:
        pass
    raise UsageError(f"write it as opc.tcp://host:port, such as {DEFAULT_ENDPOINT}")


def _opcua(value: object) -> OpcUaSettings:
    data = _OPCUA(value)
    local = is_loopback(data.get("endpoint", DEFAULT_ENDPOINT))
    security = data.pop("security", [Security.NONE if local else Security.ENCRYPT])
    data.setdefault("anonymous", Role.OBSERVER if local else None)
    return OpcUaSettings(security=frozenset(security), **data)


def _listen(word: str) -> str:
    try:
        parts = urlsplit(f"//{word}")
        if parts.netloc == word and parts.hostname and parts.port is not None and "@" not in word:
            _hostname(parts.hostname)
            return word
    except ValueError:
        pass
    raise UsageError(f"write it as host:port, such as {DEFAULT_LISTEN}, 0.0.0.0:8484 or [::]:8484")


def _web(value: object) -> WebSettings | None:
    if isinstance(value, str):
        return WebSettings() if typed("web", ValueType.BOOLEAN)(value) else None
    data = _WEB(value)
    if (
        not WebSettings(**data).is_local
        and (data.setdefault("anonymous", None) or 0) > Role.OBSERVER
    ):
        raise vol.Invalid(
            "off loopback, whoever writes must sign in; add users with 'gaugeway user add'",
            ["anonymous"],
        )
    return WebSettings(**data)


def _hostname(name: str) -> str:
    if not re.fullmatch(
        r"[0-9a-fA-F:.]+:[0-9a-fA-F:.]*|[\w-]{1,63}(\.[\w-]{1,63})*", name, re.ASCII
    ):
        raise UsageError(f"{name!r} is no host name or IP address")
    return name


def _history(value: object) -> HistorySettings | None:
    if isinstance(value, str):
        return HistorySettings() if typed("history", ValueType.BOOLEAN)(value) else None
    return HistorySettings(**_HISTORY(value))


def _version(word: str) -> str:
    if word != FORMAT_VERSION:
        raise UsageError(f"this release reads version {FORMAT_VERSION}, not {word}; upgrade it")
    return word


def _check_ports(document: Document, lines: Mapping[str, LineSettings]) -> None:
    ports: dict[str, str] = {}
    for key, line in lines.items():
        if line.medium is Medium.MODBUS_TCP:
            continue  # its server keeps connections apart
        port = os.path.realpath(line.url) if line.medium is Medium.SERIAL else line.url.lower()
        if (first := ports.setdefault(port, key)) != key:
            raise document.error(
                ("lines", key, "url"), f"the line {first!r} has this port too; merge the two"
            )


def _check_place(
    document: Document,
    device: DeviceSettings,
    lines: Mapping[str, LineSettings],
    devices: Mapping[str, DeviceSettings],
) -> None:
    at = ("devices", device.key)
    if device.line not in lines:
        raise document.error(
            (*at, "line"), f"there is no line {device.line!r}; {suggest(device.line, lines)}"
        )
    try:
        check_address(device.model, device.address, lines[device.line])
        check_databits(device.model, device.options, lines[device.line])
    except UsageError as error:
        key = "address" if isinstance(error, OutOfRangeError) else "line"
        raise document.error((*at, key), str(error)) from None
    for other in devices.values():
        if other is not device and (other.line, other.address) == (device.line, device.address):
            raise document.error(
                (*at, "address"),
                f"duplicate address: {other.key!r} has {device.address} on the line "
                f"{device.line!r} too; give each instrument its own",
            )


def _source(name: str) -> tuple[str, str]:
    device, _, point = name.partition(".")
    if not point:
        raise UsageError("write it as device.point, such as feeder.p")
    return device, point


def _check_show(
    document: Document, device: DeviceSettings, devices: Mapping[str, DeviceSettings]
) -> None:
    def point_of(owner: DeviceSettings, key: str) -> Point:
        points = {point.key: point for point in catalogue(owner.model, owner.options)[0]}
        if key not in points:
            raise UsageError(f"{owner.key} has no point {key!r}; {suggest(key, points)}")
        return points[key]

    blamed = "show"
    try:
        if device.show:
            source, key = device.show
            if source not in devices or source == device.key:
                others = devices.keys() - {device.key}
                raise UsageError(f"there is no other device {source!r}; {suggest(source, others)}")
            if point_of(devices[source], key).type not in (ValueType.FLOAT, ValueType.INTEGER):
                raise UsageError(f"{source}.{key} is not a number; choose a point that is")
        if device.fault_value is not None and device.model.display:
            blamed = "fault_value"
            if not device.show:
                raise UsageError("it has no effect without 'show'; add that, or remove this")
            point_of(device, device.model.display).check(device.fault_value)
    except UsageError as error:
        raise document.error(("devices", device.key, blamed), str(error)) from None


_LINE = section(
    {"url": parsed(lambda url: LineSettings(url).url)},
    {
        "baudrate": typed("baudrate", ValueType.INTEGER, 300, 1_000_000),
        "parity": one_of(PARITIES),
        "stopbits": typed("stopbits", ValueType.INTEGER, 1, 2),
        "timeout": typed("timeout", ValueType.FLOAT, 0.01, 60),
        "databits": typed("databits", ValueType.INTEGER, 7, 8),
        "rs485": typed("rs485", ValueType.BOOLEAN),
        "connect_pause": typed("connect_pause", ValueType.FLOAT, *PAUSES),
        "pause": typed("pause", ValueType.FLOAT, *PAUSES),
    },
)
_DEVICE_REQUIRED = {
    "model": parsed(load_model),
    "line": text,
    "address": typed("address", ValueType.INTEGER),
}
_DEVICE_OPTIONAL = {
    "name": text,
    "interval": typed("interval", ValueType.FLOAT, 0.001, 86400),
    "pause": typed("pause", ValueType.FLOAT, *PAUSES),
}
_DISPLAY = {"show": parsed(_source), "fault_value": typed("fault_value", ValueType.FLOAT)}
_HISTORY = section(
    {},
    {
        "days": typed("days", ValueType.FLOAT, 0.001, 36500),
        "summary_days": typed("summary_days", ValueType.FLOAT, 0.001, 36500),
        "megabytes": typed("megabytes", ValueType.FLOAT, 1, 10_000_000),
    },
)
_LIMITS = {
    "connections": (1, 10_000),
    "sessions": (1, 10_000),
    "monitored_items": (1, 10_000_000),
    "queued_writes": (1, 10_000),
    "message_size": (8192, 2**30),
}
_ANONYMOUS = one_of({"none": None} | {role.name.lower(): role for role in Role})
_WEB = section(
    {},
    {"listen": parsed(_listen), "anonymous": _ANONYMOUS, "hostnames": listed(parsed(_hostname))},
)
_OPCUA = section(
    {},
    {
        "endpoint": parsed(parse_endpoint),
        "security": listed(one_of({mode.value: mode for mode in Security})),
        "anonymous": _ANONYMOUS,
        "hostnames": listed(parsed(_hostname)),
        "history": _history,
        "limits": section(
            {}, {key: typed(key, ValueType.INTEGER, *span) for key, span in _LIMITS.items()}
        ),
    },
)
_OPTIONAL: dict[str, Validator] = {
    "version": parsed(_version),
    "opcua": _opcua,
    "web": _web,
    "state_dir": text,
}

"""What the keys `mqtt` and `sites` may say."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import voluptuous as vol

from gaugeway.config.document import Document
from gaugeway.config.settings import (
    BrokerSettings,
    MqttFormat,
    MqttSettings,
    SitesSettings,
    is_loopback,
)
from gaugeway.config.validators import as_mapping, listed, one_of, parsed, section, text
from gaugeway.errors import UsageError
from gaugeway.model.point import Role

_PORTS = {"mqtt": 1883, "mqtts": 8883}
_FILES = ("password_file", "ca_file", "certificate_file", "key_file")
_LONGEST_NAME = 100


def check_mqtt(document: Document, value: object) -> MqttSettings:
    data = _MQTT(_without_password(value))
    if "primary_host" in data and data.get("format") is MqttFormat.JSON:
        raise vol.Invalid("only 'format: sparkplug' has a primary host", ["primary_host"])
    return MqttSettings(broker=_broker(document, data), **data)


def check_sites(document: Document, value: object) -> tuple[SitesSettings, ...]:
    def check(entry: object) -> SitesSettings:
        data = _SITES(_without_password(entry))
        ignore = frozenset(data.pop("ignore", ()))
        return SitesSettings(broker=_broker(document, data), ignore=ignore, **data)

    sites: list[SitesSettings] = listed(check)(value)
    for at, one in enumerate(sites):
        if any(other.group == one.group for other in sites[:at]):
            raise vol.Invalid(
                "this group stands here twice; to fail over, give 'url' a list", [at, "group"]
            )
        if one.host_id and any(other.host_id == one.host_id for other in sites[:at]):
            raise vol.Invalid("another group has this id; give each its own", [at, "host_id"])
    return tuple(sites)


def warn_of_plain_passwords(
    document: Document, mqtt: MqttSettings | None, sites: Sequence[SitesSettings]
) -> None:
    for key, one in (("mqtt", mqtt), *(("sites", one) for one in sites)):
        if one and (one.broker.password_file or one.broker.password_env):
            for url in one.broker.urls:
                if url.startswith("mqtt:") and not is_loopback(url):
                    document.tree.places[key].warn(
                        f"the password for {url} crosses the network as plain text; use mqtts://"
                    )


def _without_password(value: object) -> Mapping[str, Any]:
    given = as_mapping(value, "keys such as url and group")
    if "password" in given:
        raise vol.Invalid(
            "a password does not belong in this file; use 'password_file' or 'password_env'",
            ["password"],
        )
    return given


def _broker(document: Document, data: dict[str, Any]) -> BrokerSettings:
    """It takes its own keys out of `data`."""
    own = {key: data.pop(key) for key in _BROKER if key in data}
    urls = tuple(dict.fromkeys(data.pop("url")))
    if "password_file" in own and "password_env" in own:
        raise vol.Invalid("'password_file' is given too; keep one of the two", ["password_env"])
    for key, needed in (
        ("password_file", "user"),
        ("password_env", "user"),
        ("key_file", "certificate_file"),
    ):
        if key in own and needed not in own:
            raise vol.Invalid(f"it needs {needed!r} beside it; add that", [key])
    schemes = {urlsplit(url).scheme for url in urls}
    if len(schemes) > 1:
        raise vol.Invalid("a failure must not end TLS; make all mqtts:// or all mqtt://", ["url"])
    for key in ("ca_file", "certificate_file"):
        if key in own and schemes != {"mqtts"}:
            raise vol.Invalid("it has no effect without TLS; write the url as mqtts://", [key])
    folder = document.path.absolute().parent
    own |= {key: folder / Path(own[key]).expanduser() for key in _FILES if key in own}
    return BrokerSettings(urls=urls, **own)


def _url(url: str) -> str:
    """Its errors do not repeat it, since it may hold a password."""
    if "@" in url:
        raise UsageError("give the name as 'user', and 'password_file' or 'password_env'")
    try:
        parts = urlsplit(url)
        is_bare = parts.path in ("", "/") and not (parts.query or parts.fragment)
        host = parts.hostname or ""
        if parts.scheme in _PORTS and is_bare and parts.port != 0 and re.fullmatch(_HOST, host):
            host = f"[{host}]" if ":" in host else host
            return f"{parts.scheme}://{host}:{parts.port or _PORTS[parts.scheme]}"
    except ValueError:
        pass
    raise UsageError("write it as mqtts://host:8883, or without TLS as mqtt://host:1883")


def _name(word: str) -> str:
    if re.search("[/+#]", word) or not word.isprintable() or not 0 < len(word) <= _LONGEST_NAME:
        raise UsageError(
            f"it is one level of a topic; use up to {_LONGEST_NAME} characters, and no /, + or #"
        )
    return word


def _group(word: str) -> str:
    if word == "STATE":
        raise UsageError("Sparkplug keeps this name for hosts; choose another")
    return _name(word)


def _variable(word: str) -> str:
    if not re.fullmatch(r"[A-Za-z_]\w*", word, re.ASCII):
        raise UsageError("give only the name of an environment variable, such as MQTT_PASSWORD")
    return word


_HOST = r"[0-9a-f:.]+|[\w-]{1,63}(\.[\w-]{1,63})*\.?"
_BROKER = {"user": text, "password_env": parsed(_variable)} | dict.fromkeys(_FILES, text)
_REQUIRED = {"url": listed(parsed(_url)), "group": parsed(_group)}
_MQTT = section(
    _REQUIRED | {"node": parsed(_name)},
    {
        "format": one_of({one.value: one for one in MqttFormat}),
        "commands": one_of(
            {"none": None} | {role.name.lower(): role for role in Role},
        ),
        "primary_host": parsed(_name),
        **_BROKER,
    },
)
_SITES = section(_REQUIRED, {"host_id": parsed(_name), "ignore": listed(parsed(_name)), **_BROKER})

"""The password and the certificates for a broker. It reads the disk."""

import os
import ssl
from pathlib import Path
from typing import NamedTuple, NoReturn

from gaugeway.config.settings import BrokerSettings
from gaugeway.errors import ConfigError
from gaugeway.sources.text import read_text

_LONGEST_PASSWORD = 65_535


class Credentials(NamedTuple):
    password: str | None
    tls: ssl.SSLContext | None

    def __repr__(self) -> str:
        return "Credentials(...)"


def load_credentials(settings: BrokerSettings) -> Credentials:
    is_secure = settings.urls[0].startswith("mqtts:")
    return Credentials(_password(settings), _context(settings) if is_secure else None)


def _password(settings: BrokerSettings) -> str | None:
    if name := settings.password_env:
        if not os.environ.get(name):
            # Without its name, in case that is the password itself.
            raise ConfigError(
                "the environment variable that 'password_env' names is empty or not set; set it, "
                "or use 'password_file'"
            )
        return os.environ[name]
    if (path := settings.password_file) is None:
        return None
    _read("password_file", path)
    lines = read_text(path).strip("\r\n").splitlines()
    if len(lines) != 1 or len(lines[0].encode()) > _LONGEST_PASSWORD:
        raise ConfigError(f"{path} must hold only the password, on one line")
    return lines[0]


def _context(settings: BrokerSettings) -> ssl.SSLContext:
    authorities, certificate, key = settings.ca_file, settings.certificate_file, settings.key_file
    try:
        context = ssl.create_default_context(
            cadata=_authorities(authorities) if authorities else None
        )
    except (ssl.SSLError, ValueError) as error:
        raise ConfigError(
            f"{authorities} holds no certificate; give the authority's, in PEM or DER"
        ) from error
    # Python 3.13 turns this on, and then refuses many a plant's own authority.
    context.verify_flags &= ~ssl.VERIFY_X509_STRICT
    if certificate:
        _read("certificate_file", certificate)
        _read("key_file", key or certificate)
        try:
            context.load_cert_chain(certificate, key, _refuse_passphrase)
        except OSError as error:
            raise ConfigError(
                f"{certificate} and {key or 'its key'} are no certificate with its own private "
                "key; give both in PEM, as 'certificate_file' and 'key_file'"
            ) from error
    return context


def _authorities(path: Path) -> str | bytes:
    content = _read("ca_file", path)
    if not content:
        raise ValueError("Python would take that for the system's authorities")
    is_der = content.startswith((b"\x30\x81", b"\x30\x82"))
    return content if is_der else read_text(path).encode("ascii", "ignore").decode() or "?"


def _read(key: str, path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise ConfigError(
            f"{path} cannot be read ({error.strerror}); correct '{key}', or let this user read it"
        ) from error


def _refuse_passphrase() -> NoReturn:
    raise ConfigError("the private key has a passphrase; save it without one, for this user only")

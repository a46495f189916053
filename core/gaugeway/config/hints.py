"""What someone may have meant by a word that is not known here."""

import re
from collections.abc import Collection, Mapping
from difflib import get_close_matches

# Our word, the words of other tools for it, and what else there is to know.
_OURS = (
    ("url", "port host ip device path controller type", ": a port, or tcp://host:502"),
    ("baudrate", "baud speed", ""),
    ("databits", "bytesize bits", ""),
    ("connect_pause", "delay pause_after_connect", ""),
    ("pause", "message_wait_milliseconds pause_between_requests", ", in seconds"),
    ("framing", "method transmission_mode", ""),
    ("line", "hub bus port url host", ", which names an entry under 'lines'"),
    ("table", "input_type register_type function function_code", ""),
    ("model", "type", ""),
    ("points", "sensors registers fields tags holding_registers input_registers", ""),
    ("interval", "scan_interval scan_rate poll_interval", ", in seconds"),
    ("word_order", "swap byte_order endian endianness reverse_order", ": lo_hi swaps the words"),
    ("type", "data_type datatype format structure", ""),
    ("unit", "unit_of_measurement units uom", ""),
    ("measures", "device_class", ""),
    ("kind", "state_class", ": counter is for a total"),
    ("round", "precision", ""),
    ("scale", "factor multiplier gain", ""),
    ("invalid", "nan_value", ""),
    ("length", "count size", ""),
    ("clamp_min", "min_value", ""),
    ("clamp_max", "max_value", ""),
    ("zero_within", "zero_suppress", ""),
    ("on_value", "command_on state_on on", ""),
    ("off_value", "command_off state_off off", ""),
    ("read_back", "verify", ""),
    ("write_function", "write_type", ""),
    ("writable", "access write", ""),
    ("states", "map enum values", ""),
    ("key", "unique_id", ""),
    ("user", "username", ""),
    ("group", "group_id", ""),
    ("node", "edge_node edge_node_id node_id client_id", ""),
    ("ca_file", "ca ca_cert ca_certs cafile", ""),
    ("certificate_file", "cert certfile client_cert", ""),
    ("key_file", "keyfile client_key", ""),
)
_UNIT_IDS = ("slave", "slave_id", "unit_id", "unit", "device_address", "id")
_VALUES = {
    "int": ("int16", "int32"),
    "integer": ("int16", "int32"),
    "uint": ("uint16", "uint32"),
    "short": ("int16",),
    "long": ("int32",),
    "discrete_input": ("discrete",),
    "word": ("lo_hi",),
    "little": ("lo_hi",),
    "cdab": ("lo_hi",),
    "big": ("hi_lo",),
    "abcd": ("hi_lo",),
}
_LONGEST_LIST = 12


def for_key(key: str, given: Mapping[str, object], known: Collection[str]) -> str:
    if ":" in key:
        return "unknown key; put a space after the colon"
    before = next((a for a, b in zip(given, list(given)[1:], strict=False) if b == key), None)
    if (
        given[key] is None
        and isinstance(value := given.get(before or ""), str)
        and not _near(key, known)
    ):
        if re.fullmatch(r"[+-]?\d+,\d+(e[+-]?\d+)?", f"{value},{key}"):
            return f"the comma in '{before}: {value},{key}' ends the value; write {value}.{key}"
        return f"unknown key; if it belongs to {before}, put quotes around text with a comma in it"
    word = key.lower()
    if word in _UNIT_IDS and "address" in known:
        own = "'address'" if "model" in known else "the device's 'address', not a point's"
        return f"unknown key; here the unit id is {own}"
    if word == "register" and "key" in known:
        return "unknown key; here that is 'address'"
    for ours, theirs, note in _OURS:
        if ours in known and word in theirs.split():
            bytes_too = ", and byte_swap: true the bytes" * (
                ours == "word_order" and "key" in known
            )
            return f"unknown key; here that is {ours!r}{note}{bytes_too}"
    return f"unknown key; {for_word(key, known)}"


def for_word(word: str, known: Collection[str]) -> str:
    meant = [ours for ours in _VALUES.get(word.lower(), ()) if ours in known] or _near(word, known)
    if meant:
        return f"did you mean {' or '.join(map(repr, meant))}?"
    names = list(known)
    return f"choose from {', '.join(names[:_LONGEST_LIST])}{', ...' * (len(names) > _LONGEST_LIST)}"


def _near(word: str, known: Collection[str]) -> list[str]:
    """Only a slip of the fingers. A word that merely looks like ours means something else."""
    word = word.lower()
    alike = [name for name in known if name[:1] == word[:1] or (name[1:] == word and len(word) > 4)]
    turned = [name for name in known if sorted(name) == sorted(word)]
    return turned[:1] or get_close_matches(word, alike, n=1, cutoff=0.75)

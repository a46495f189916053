"""A list that stands in a file of its own, so that equal devices can share it."""

import hashlib
from pathlib import Path
from typing import Any

import voluptuous as vol

from gaugeway.config.document import Document, Located
from gaugeway.config.validators import MOST_ERRORS, Validator, validate
from gaugeway.errors import ConfigError
from gaugeway.sheets.registers import Reading, read_registers
from gaugeway.sources.findings import Findings, unique_keys
from gaugeway.sources.text import read_source
from gaugeway.sources.tree import Items, Keys, Place, Source

_YAML, _CSV = (".yaml", ".yml", ".json"), (".csv", ".tsv", ".txt")


class Profiles:
    """Each file and each list is checked once, and equal devices get the same result."""

    def __init__(self, configuration: Document) -> None:
        self._source = configuration.source
        self._checked: dict[tuple[object, Validator], Any] = {}

    def check(self, key: str, validator: Validator, value: object) -> Any:
        is_file = isinstance(value, str) and value.strip().lower().endswith((*_YAML, *_CSV))
        which = value if is_file else id(value), validator
        if which not in self._checked:
            if is_file:
                self._checked[which] = self._load(key, validator, str(value).strip())
            else:
                # Equal devices are often written out in full, by a script or by `import`.
                content = hashlib.sha256(repr(value).encode(errors="replace")).digest(), validator
                if content not in self._checked:
                    self._checked[content] = validator(value)
                self._checked[which] = self._checked[content]
        return self._checked[which]

    def _load(self, key: str, validator: Validator, name: str) -> Any:
        path = self._source.path.parent / Path(name).expanduser()
        if not path.is_file():
            raise vol.Invalid(f"there is no file {path}; give its path from this file's folder")
        profile = Document(path) if path.suffix.lower() in _YAML else _from_csv(path)
        checked = check_list(profile, key, validator)
        self._source.warnings += profile.source.warnings
        return checked


def check_list(located: Located, key: str, validator: Validator) -> Any:
    """Text that is copied from a configuration may begin with the option's own key."""
    tree = located.tree
    inner = tree[key] if isinstance(tree, dict) and list(tree) == [key] else None
    if isinstance(inner, dict) and any(isinstance(value, str) for value in inner.values()):
        inner = None  # an entry that happens to have the option's name
    if isinstance(inner, list | dict):
        return validate(located, vol.Schema({key: validator}))[key]
    return validate(located, validator)


def _from_csv(path: Path) -> Located:
    source = Source(path)
    findings = read_registers(read_source(source), source, Reading(is_profile=True))
    if findings is None:
        raise ConfigError(
            f"{path}: no row names the columns; begin with one such as key,address,type"
        )
    if errors := [
        f"{note.place}: {note.left_out}: {note.text}" for note in findings.notes if note.left_out
    ]:
        raise ConfigError("\n".join(errors[:MOST_ERRORS]))
    if len(units := {found.unit.address: found.place for found in findings.points}) > 1:
        raise ConfigError(f"{list(units.values())[1]}: a second unit id; give each its own file")
    for note in findings.notes:
        note.place.warn(note.text)
    return Located(source, _as_tree(findings, source))


def _as_tree(findings: Findings, source: Source) -> Items:
    items = Items.at(Place(source, 1))
    for found, key in zip(findings.points, unique_keys(findings.points), strict=True):
        entry = Keys.at(found.place)
        entry.update(found.entry | {"key": found.entry["key"] if found.has_key else key})
        entry.places = dict.fromkeys(entry, found.place)
        items.places[len(items)] = found.place
        items.append(entry)
    return items

"""TOML that people read and only tarifa writes. Each section has a checksum of its values."""

import hashlib
import json
import re
from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any

from tarifa.errors import DataError
from tarifa.messages import tr
from tarifa.settings import SettingError
from tarifa.settings.parsing import toml_values

Sections = dict[tuple[str, ...], dict[str, Any]]
"""By path. The keys at the top of the file have the empty path."""

_SEAL, _CONTENTS = "checksum", "checksum_of_sections"


def sealed_text(sections: Sections) -> str:
    seals = {path: _seal(path, values) for path, values in sections.items() if path}
    top = sections[()] | {_CONTENTS: _digest(sorted(seals.values()))}
    lines = []
    for path, values in (sections | {(): top}).items():
        lines += ["", f"[{'.'.join(map(_key, path))}]"] * bool(path)
        sealed = values | {_SEAL: _seal(path, values)}
        lines += [f"{_key(key)} = {_value(value)}" for key, value in sealed.items()]
    return "\n".join(lines) + "\n"


def read_sealed(file: str, text: str, remedy: str) -> dict[str, Any]:
    """The values as nested tables, without the checksums. Comments and layout are free."""
    try:
        document = toml_values(file, text)
    except DataError as error:
        raise DataError(f"{error}. {remedy}") from None
    seals = []
    for path, table in list(_tables((), document)):
        values = {key: value for key, value in table.items() if not isinstance(value, dict)}
        if path and not values:
            continue
        found = values.pop(_SEAL, None)
        if found != _seal(path, values):
            cause = tr(
                "its values do not match its {seal}, so it was edited or damaged. {remedy}",
                seal=_SEAL,
                remedy=remedy,
            )
            if not path:
                raise DataError(
                    tr(
                        "{file}, line 1: the keys above the first section: {cause}",
                        file=file,
                        cause=cause,
                    )
                )
            raise DataError(SettingError(path, cause).located(file, text))
        del table[_SEAL]
        seals += [found] * bool(path)
    if document.pop(_CONTENTS, None) != _digest(sorted(seals)):
        raise DataError(
            tr(
                "{file}, line {line}: the file ends without the sections that it was written with, "
                "so it was cut short or edited. {remedy}",
                file=file,
                line=len(text.splitlines()),
                remedy=remedy,
            )
        )
    return document


def _tables(
    path: tuple[str, ...], table: dict[str, Any]
) -> Iterator[tuple[tuple[str, ...], dict[str, Any]]]:
    yield path, table
    for key, value in table.items():
        if isinstance(value, dict):
            yield from _tables((*path, key), value)


def _seal(path: tuple[str, ...], values: Mapping[str, Any]) -> str:
    return _digest([path, values])


def _digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True, default=str).encode()).hexdigest()[:12]


def _key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else _value(key)


def _value(value: object) -> str:
    match value:
        case bool() | str():
            return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
        case date():
            return value.isoformat()
        case list():
            return f"[{', '.join(map(_value, value))}]"
    return repr(value)  # the shortest digits that give the same number back

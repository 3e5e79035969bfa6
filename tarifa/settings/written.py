"""The settings as the company wrote them, and the place in them that caused each fault."""

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from tarifa.errors import DataError
from tarifa.messages import tr, trn

from .catalogue import Catalogue, CatalogueFile, CatalogueRow, Entry
from .company import SETTINGS_FILE, Company
from .parsing import Key, SettingError, faults_of, read_text, toml_values, validated

UNANSWERED = "???"
"""What `tarifa survey` writes where only the company knows the value."""


@dataclass(frozen=True)
class WrittenSettings:
    text: str
    """That of company.toml."""
    catalogue: CatalogueFile | None = None

    @classmethod
    def from_stored(cls, text: str, catalogue: str | None) -> "WrittenSettings":
        if catalogue is None:
            return cls(text)
        file = json.loads(catalogue)
        rows = {code: CatalogueRow(**row) for code, row in file["rows"].items()}
        return cls(text, CatalogueFile(file["label"], file["headers"], rows, (*file["unused"],)))

    @property
    def stored_catalogue(self) -> str | None:
        return json.dumps(asdict(self.catalogue)) if self.catalogue else None

    def company(self, as_of: date | None = None) -> Company:
        """If the catalogue has not been read, the company has none of its plans."""
        values = self._values | ({"as_of": as_of} if as_of else {})
        if questions := list(_unanswered(values)):
            cause = tr("this question is not answered; see the comment above it")
            faults = (SettingError(key, cause) for key in questions)
            raise DataError("\n".join(fault.located(SETTINGS_FILE, self.text) for fault in faults))
        try:
            if self.catalogue:
                values["plans"] = self.catalogue.plans(*self._shared_and_own)
            elif isinstance(values.get("files"), dict) and "plans" in values["files"]:
                values["plans"] = {}
            elif "catalogue" in values:
                raise SettingError(
                    ["catalogue"], tr("give the catalogue's path under [files.plans]")
                )
            return Company.model_validate(values)
        except SettingError as fault:
            raise self.error([fault]) from None
        except ValidationError as error:
            raise self.error(faults_of(Company, error)) from None

    def error(self, faults: Iterable[SettingError]) -> DataError:
        """A fault that many plans of the catalogue share is given once."""
        alike = defaultdict(list)
        for fault in faults:
            code, key = self._origin(fault.key)
            cause = str(fault).replace(code, "") if code and len(code) > 2 else str(fault)
            alike[key or fault.key[2:], cause].append((code, key, fault))
        return DataError(
            "\n".join(self._message(*first, len(others)) for first, *others in alike.values())
        )

    @cached_property
    def _values(self) -> dict[str, Any]:
        return toml_values(SETTINGS_FILE, self.text)

    @cached_property
    def _shared_and_own(self) -> tuple[Catalogue, dict[str, Entry]]:
        own = self._values.get("plans", {})
        if not (isinstance(own, dict) and all(isinstance(entry, dict) for entry in own.values())):
            raise SettingError(["plans"], tr("give each plan a section, such as [plans.CODE]"))
        return validated(Catalogue, self._values.get("catalogue", {}), ["catalogue"]), own

    def _origin(self, key: Key) -> tuple[str | None, Key | None]:
        """The catalogue's plan at fault, and the key of company.toml, unless its row is to
        blame."""
        code, inner = str(key[1]) if len(key) > 1 and key[0] == "plans" else "", key[2:]
        if not self.catalogue or code not in self.catalogue.rows:
            return None, key
        layers = reversed(list(self.catalogue.layers(code, *self._shared_and_own)))
        place, entry = max(layers, key=lambda layer: _depth(layer[1], inner))
        return code, (*place, *inner) if place and _depth(entry, inner) else None

    def _message(self, code: str | None, key: Key | None, fault: SettingError, more: int) -> str:
        if not (code and self.catalogue):
            return fault.located(SETTINGS_FILE, self.text)
        row, name = self.catalogue.rows[code], ".".join(map(str, fault.key[2:]))
        place = tr("{file}, line {line}", file=self.catalogue.label, line=row.line)
        plan = (
            tr("plan {plan} of type {type}", plan=code, type=row.type)
            if row.type
            else tr("plan {plan}", plan=code)
        )
        alike = trn("{count} more plan has this fault", "{count} more plans have this fault", more)
        others = f"; {alike}" if more else ""
        if key:
            located = SettingError(key, str(fault)).located(SETTINGS_FILE, self.text)
            return f"{located} ({plan}, {place}{others})"
        if header := self.catalogue.headers.get(name):
            place = tr(
                "{file}, line {line}, column {column}",
                file=self.catalogue.label,
                line=row.line,
                column=header,
            )
        return f"{place}: {f'{name}: ' * bool(name)}{fault} ({plan}{others})"


def _unanswered(value: object, key: Key = ()) -> Iterator[Key]:
    if value == UNANSWERED:
        yield key
    elif isinstance(value, dict):
        for name, inner in value.items():
            yield from _unanswered(inner, (*key, name))


def _depth(entry: Any, key: Key) -> int:
    """How many parts of the key the entry has."""
    if not (key and isinstance(entry, dict) and key[0] in entry):
        return 0
    return 1 + _depth(entry[key[0]], key[1:])


def read_settings(folder: Path, as_of: date | None = None) -> tuple[Company, str]:
    """The settings of company.toml, and its text. A company with a catalogue has no plans here:
    `tarifa.load.catalogue.read_company` reads those too."""
    text = read_text(folder / SETTINGS_FILE)
    return WrittenSettings(text).company(as_of), text

"""A file to read, and what reading it found."""

import json
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path, PurePosixPath

from tarifa.errors import DataError
from tarifa.messages import joined, tr
from tarifa.settings.files import FileOptions
from tarifa.settings.operations import DEFAULT_TIMEZONE

Row = tuple[int, list[str]]
"""A line number, and the cells that start on it."""

NATIVE = "\x01"
"""Marks a cell that its file holds as a number or a date, and that no convention can alter.

A workbook's number ends as its format shows it: in `%`, or in `E3` if it is shown in thousands.
"""

UNCALCULATED = NATIVE + "0E0"
"""A formula that was never calculated. It looks like a number, so that its column is not missed."""

FLAGS = ("column", "sheet", "date_order", "decimal", "encoding", "per_thousand", "incremental")
"""The settings that `tarifa read` also takes as flags."""


@dataclass(frozen=True)
class Source:
    path: Path
    label: str
    """How messages and the warehouse name the file."""
    key: str = "NAME"
    """Its section under `files` in company.toml."""
    options: FileOptions = field(default_factory=FileOptions)
    known: Mapping[str, Collection[str]] = field(default_factory=dict)
    """The company's own codes, by column."""
    currency: str | None = None
    surcharges: Mapping[str | None, Mapping[int, float]] = field(default_factory=dict)
    """By plan and frequency. None stands for any other plan."""
    number: int = 0
    """Its place among the files of a close."""
    as_of: date | None = None
    price_index: str = "inpc"
    timezone: str = DEFAULT_TIMEZONE
    """Where a time with a zone is turned into a date."""

    def as_declared(self) -> "Source":
        """To be read like a file that the settings point to."""
        if self.options.is_declared:
            return self
        return replace(self, options=self.options.model_copy(update={"path": (self.path.name,)}))

    @property
    def name(self) -> str:
        """The name of the table, index, curve or triangle that the file holds."""
        return self.key.partition("/")[2] if self.options.is_declared else self.path.stem

    def fault(self, cause: str, line: int | None = None, column: str | None = None) -> DataError:
        place = [
            self.label,
            tr("line {line}", line=line) if line else "",
            tr("column {column}", column=column) if column else "",
        ]
        return DataError(f"{', '.join(filter(None, place))}: {cause}")

    def advice(self, key: str, values: str) -> str:
        """The setting that settles a doubt."""
        section = json.dumps(self.key, ensure_ascii=False) if "/" in self.key else self.key
        flag = f"--{key.replace('_', '-')}" if key in FLAGS else ""
        flag = flag or f"--set {key}=..." * ("/" in self.key)
        return tr(
            "Set {setting} = {values} under [files.{section}] in company.toml{flag}.",
            setting=key,
            values=values,
            section=section,
            flag=" " + tr("(for `tarifa read`, {flag})", flag=flag) if flag else "",
        )

    def choice_advice(self, key: str, *words: str) -> str:
        """For a setting that takes one of these words."""
        return self.advice(key, joined((f'"{word}"' for word in words), "or"))

    def warning_of_midnights(self, header: str) -> str:
        """Some programs write a plain date as its midnight in UTC."""
        return tr(
            "every time in '{header}' is midnight in UTC, and is read as the day before, which it "
            'is in {zone}. If they are plain dates, export them as dates, or set timezone = "UTC" '
            "at the top of company.toml.",
            header=header,
            zone=self.timezone,
        )

    def header_advice(self, column: str) -> str:
        """How to say which of the file's headers is this column."""
        return self.advice("columns", tr('{{ {column} = "HEADER" }}', column=column))


def file_key(folder: str | None, path: Path) -> str:
    return str(PurePosixPath(folder or "", path.stem))


@dataclass
class Reading:
    sha256: str
    form: str
    """What was understood of the file's layout, in a few words."""
    rows: int = 0
    warnings: list[str] = field(default_factory=list)
    skipped: list[tuple[int, str, str]] = field(default_factory=list)
    """The line, reason and values read of each row that is no data, such as a title or a total."""
    unreadable: list[tuple[int, str, str | None, str]] = field(default_factory=list)
    """Line, column, value and reason."""
    m_is_female: bool = False
    of_the_header: set[str] = field(default_factory=set)
    """Those of the warnings that hold for any file with the same columns."""

    def warn_of_header(self, warning: str) -> None:
        self.warnings.append(warning)
        self.of_the_header.add(warning)

    def warn_of_unused(self, headers: Collection[str]) -> None:
        if headers:
            self.warn_of_header(
                tr(
                    "columns not used: {columns}. Map any that is needed under `columns`, and list "
                    "the rest under `ignore`.",
                    columns=", ".join(headers),
                )
            )

    def skip(self, row: Row, reason: str) -> None:
        """Its cells are not kept: what passes for a title or a footer may be about a person."""
        self.skip_values(row[0], [], reason)

    def skip_values(self, line: int, values: Iterable[str], reason: str) -> None:
        """For a row that fits the header. `values` are only of columns that are read."""
        self.skipped.append((line, reason, " | ".join(filter(None, map(shown, values)))[:500]))


def shown(cell: str) -> str:
    return cell.removeprefix(NATIVE)

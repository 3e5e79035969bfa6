"""The kind of each file in a folder, and the series that the files form."""

import glob
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

from tarifa.errors import DataError
from tarifa.load import catalogue_columns
from tarifa.load.readers import limits
from tarifa.load.readers.folder import matches
from tarifa.load.readers.formats.sheet import Sheet, file_format, open_sheet
from tarifa.load.readers.kinds.mortality_layouts import layouts
from tarifa.load.readers.kinds.stated_values import date_in_name
from tarifa.load.readers.source import Row, Source, shown
from tarifa.load.readers.values.dates import parse_date, parse_period
from tarifa.load.readers.values.headers import meaning
from tarifa.load.readers.values.numbers import parse_number
from tarifa.load.readers.values.spellings import (
    HEADERS,
    MORE_HEADERS,
    MORE_STAND_INS,
    key,
    spelling,
)
from tarifa.load.readers.values.titles_and_totals import why_not_data
from tarifa.settings.files import FileOptions
from tarifa.warehouse.sql import Connection

from .shifted_rows import in_place

SAMPLE = 200_000
"""The rows of a series that are looked at."""
NAMED = {"table": "tables", "curve": "curves", "index": "indices", "triangle": "triangles"}
"""The kinds whose files each have a name, with the folder that their sections start with."""

_NO_EXPORTS = {".toml", ".md", ".pdf", ".doc", ".docx", ".html", ".png", ".jpg", ".duckdb", ".log"}
_KNOWN = {*HEADERS.values(), *MORE_HEADERS.values(), "qx"}
_SIGNS = (
    ("claims", {"occurred"}, {"reported", "reported_date"}),
    ("movements", {"policy_id"}, {"movement"}),
    ("extracts", {"policy_id"}, {"issue_date", "sum_assured"}),
    (
        "payables",
        {"policy_id"},
        {"item", *MORE_STAND_INS["item"]},
        {"due_date", *MORE_STAND_INS["due_date"]},
        {"amount"},
    ),
    ("investments", {"opening_assets", "closing_assets"}),
    ("expenses", {"cost_center", "account"}, {"amount", "debit", "gasto", "gastos"}),
    ("accounts", {"year"}, {"item"}, {"amount"}),
    ("tariffs", {"plan"}, {"age"}, {"premium"}),
    ("triangle", {"origin"}),
    ("curve", {"term"}, {"rate"}),
)
"""A file of a kind has a column of each set."""
_DESCRIBES = re.compile("descrip|concepto|nombre (de )?(la )?cuenta|account name")  # english
_MONTH_NAME = r"(?<![a-z])(ene|jan|feb|mar|abr|apr|may|jun|jul|ago|aug|sep|oct|nov|dic|dec)[a-z]*"


@dataclass
class Series:
    kind: str
    """Also plans, for a catalogue; headerless; and unknown."""
    pattern: str
    sheets: list[Sheet] = field(default_factory=list)
    paths: list[str] = field(default_factory=list)
    """What `path` should be."""
    samples: list[list[Row]] = field(default_factory=list)
    """Each sheet's first rows of data, as wide as its header."""
    fault: str = ""

    @property
    def header(self) -> list[str]:
        return self.sheets[0].header

    @property
    def name(self) -> str:
        return "_".join(re.findall(r"[^\W_]+", Path(self.pattern).stem)) or "file"

    def position(self, name: str) -> int | None:
        return next((n for n, cell in enumerate(self.header) if name_of(cell) == name), None)

    def column(self, position: int | None) -> list[str]:
        rows = (cells for sample in self.samples for _, cells in sample)
        return ["" if position is None else shown(cells[position]) for cells in rows]

    def described_codes(self, position: int | None) -> dict[str, tuple[int, str]]:
        """Each code's count, and its description if a column gives it just one.

        A description is of a column that is not read, so it may suggest an answer but is not shown.
        """
        codes, texts = self.column(position), dict[str, str]()
        for n, header in enumerate(self.header):
            if n != position and _DESCRIBES.match(spelling(header)):
                pairs = set(zip(codes, self.column(n), strict=True))
                texts = texts or (dict(pairs) if len(pairs) == len(set(codes)) else {})
        return {c: (count, texts.get(c, "")) for c, count in sorted(Counter(codes).items()) if c}


def name_of(header: str) -> str:
    meant = meaning(header)
    return MORE_HEADERS.get(meant, meant)


def find_series(connection: Connection, folder: Path) -> list[Series]:
    groups: dict[tuple[str, ...], Series] = {}
    labels = defaultdict(list)
    for path in matches(folder, "**/*"):
        if path.suffix.lower() in _NO_EXPORTS:
            continue
        label = path.relative_to(folder).as_posix()
        kind, sheets, fault = _opened(
            connection, Source(path, label, options=FileOptions(path=(label,)))
        )
        pattern = label if kind in (*NAMED, "plans") else _pattern(label)
        layout = [] if kind == "headerless" else [key(h) for s in sheets for h in s.header]
        group = (kind, pattern, *layout)
        groups.setdefault(group, Series(kind, pattern, fault=fault)).sheets += sheets
        labels[group].append(label)
    for group, series in groups.items():
        is_exact = matches(folder, series.pattern) == [folder / label for label in labels[group]]
        series.paths = [series.pattern] if is_exact else labels[group]
        try:
            series.samples = [_sample(s, SAMPLE // len(series.sheets)) for s in series.sheets]
        except DataError as error:
            series.kind, series.fault = "unknown", str(error)
    return list(groups.values())


def _pattern(label: str) -> str:
    """With a star for each year or date, so that it takes next month's file too."""
    dated = r"[0-9]*(19|20)[0-9]{2}[0-9]*([-_.][0-9]{2}(?![0-9])){0,2}"
    return re.sub(rf"({_MONTH_NAME}[-_ ]?)?{dated}", "*", glob.escape(label), flags=re.I)


def _opened(connection: Connection, source: Source) -> tuple[str, list[Sheet], str]:
    def score(cells: Sequence[str]) -> int:
        named = {n for n, cell in enumerate(cells) if name_of(cell) in _KNOWN}
        return len(named | catalogue_columns.meanings(source, cells).keys())

    try:
        if file_format(source, limits.LISTING_BYTES) == "xml":
            return "table" if source.path.suffix.lower() == ".xml" else "unknown", [], ""
        sheet = open_sheet(connection, source, score, limits.LISTING_BYTES)
        return _kind(sheet), [sheet], ""
    except DataError as error:
        return "unknown", [], str(error)


def _kind(sheet: Sheet) -> str:
    source, names = sheet.source, set(map(name_of, sheet.header))
    of_plans = set(catalogue_columns.meanings(source, sheet.header).values())
    if "policy_id" not in names and "plan" in of_plans and of_plans & {"type", "kind", "table"}:
        return "plans"
    for kind, *signs in _SIGNS:
        if all(names & sign for sign in signs):
            is_dated = date_in_name(source.path.stem) or "extract_date" in names
            is_usual = key(source.path.stem) in ("policies", "polizas")
            return "policies" if kind == "extracts" and is_usual and not is_dated else kind
    if names & {"age", "x"} and layouts(source, sheet.header):
        return "table"
    first = next(sheet.rows(), (0, [""]))[1]
    if (
        sheet.score
        and "policy_id" not in names
        and (parse_date(first[0]) or parse_period(first[0]))
    ):
        return "index" if all(parse_number(c).readings for c in first[1:] if c) else "unknown"
    has_values = any(parse_date(c) or re.search("[0-9]{4}", c) for c in sheet.header)
    return "headerless" if has_values and sheet.score < 2 else "unknown"


def _sample(sheet: Sheet, count: int) -> list[Row]:
    width = len(sheet.header)
    rows = [
        (line, cells)
        for line, cells in islice(sheet.rows(), count)
        if sum(map(bool, cells)) > width / 2
        or not why_not_data((line, cells), sheet.header, [0], last=True)
    ]
    return [(line, (cells + [""] * width)[:width]) for line, cells in in_place(sheet, rows)]

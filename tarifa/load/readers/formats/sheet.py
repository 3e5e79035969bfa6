"""Any tabular file as a header and rows of text. Its bytes tell the format, not its name."""

import json
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from itertools import islice

from tarifa.errors import DataError, suggestion
from tarifa.load.readers import limits
from tarifa.load.readers.source import Reading, Row, Source, shown
from tarifa.load.readers.values.dates import parse_date
from tarifa.load.readers.values.spellings import spelling
from tarifa.messages import Later, tr
from tarifa.warehouse.sql import Connection

from . import parquet, workbooks
from .continued_lists import goes_on_bare, repeats_header, sample
from .delimited import DELIMITERS, text_rows
from .encoding import Scan, file_hash, scan
from .headerless import delimiter_of, fixed_rows
from .merged_cells import filled

Score = Callable[[list[str]], int]
"""How much a row looks like the header of this kind of file."""

_CERTAIN = 5
"""A score that no title has."""
_LONG_NUMBER = re.compile(r"[0-9]{6}|[0-9]{4}-[0-9]{2}-[0-9]{2}")
_SIGNATURES = {b"PK\x03\x04": "xlsx", b"\xd0\xcf\x11\xe0": "xls", b"PAR1": "parquet"}
_UNREAD = {
    b"\x1f\x8b": Later("it is compressed; unpack it first. Inputs are CSV, Excel or Parquet."),
    b"%PDF": Later("it is a PDF. Inputs are CSV, Excel or Parquet."),
}


@dataclass
class Sheet:
    source: Source
    format: str
    every_row: Callable[[], Iterator[Row]]
    layout: str
    delimiter: str | None = None
    scan: Scan | None = None
    broken: set[int] = field(default_factory=set)
    """The lines, of those read so far, whose quotes do not pair."""
    score: int = 0
    header_line: int = 0
    header: list[str] = field(default_factory=list)
    titles: list[Row] = field(default_factory=list)
    misfits: dict[int, str] = field(default_factory=dict)
    """The lines, of those read so far, that do not fit the stated columns, and why."""
    counts_from_1904: bool = False
    """Whether its serial numbers of dates do, as in workbooks from old Macs."""
    copies: set[tuple[int, str]] = field(default_factory=set)
    """The position and text of the cells, of those read so far, that a merged cell filled."""
    warnings: list[str] = field(default_factory=list)

    def rows(self) -> Iterator[Row]:
        """Those after the header that are not blank."""
        return (row for row in self.every_row() if row[0] > self.header_line and any(row[1]))

    @property
    def title(self) -> str:
        """All the text above the header, in `spelling`."""
        return spelling(" ".join(cell for _, cells in self.titles for cell in cells))

    @property
    def header_may_be_data(self) -> bool:
        """As when the file has no header, or its first row has run into the header."""
        if self.format == "parquet" or self.source.options.stated_header:
            return False
        return not self.score or any(_LONG_NUMBER.search(c) or parse_date(c) for c in self.header)

    def column_name(self, position: int) -> str:
        """How a message names a column that is not read. Data is never quoted as a name."""
        if self.header_may_be_data:
            return tr("number {position}", position=position + 1)
        return self.header[position]

    def say_columns(self) -> str:
        if self.header_may_be_data:
            return tr(
                "Line {line} was taken for the header, but may be data, so it is not shown. If "
                "the file has no header, name its columns in `header`.",
                line=self.header_line,
            )
        return tr("Its columns are {columns}.", columns=", ".join(filter(None, self.header))[:300])

    def reading(self) -> Reading:
        sha256 = self.scan.sha256 if self.scan else file_hash(self.source)
        header = (
            tr("header on line {line}", line=self.header_line)
            if self.header_line
            else tr("no header")
        )
        reading = Reading(sha256, f"{self.layout}, {header}", warnings=list(self.warnings))
        for row in self.titles:
            reading.skip(row, tr("above the header"))
        return reading

    def find_header(self, score: Score) -> "Sheet":
        """The best-scoring row, or with no score at all the first of the widest."""
        if stated := self.source.options.stated_header:
            self.header, self.score = stated, score(stated)
            return self
        count = 1 if self.format == "parquet" else limits.TITLE_ROWS + 1
        rows: list[Row] = []
        best = (-1, 0)
        for row in islice(self.every_row(), count):
            line, cells = row
            if not any(cells):
                continue
            points = 0 if any(cell.endswith(":") for cell in cells) else score(cells)
            if (rank := (points, 0 if points else len(cells))) > best:
                best, self.score, self.header_line = rank, points, line
                self.header, self.titles = list(map(shown, cells)), list(rows)
            rows.append(row)
            if points >= _CERTAIN:
                break
        return self


def file_format(source: Source, limit: int) -> str:
    """xlsx, xls, parquet, xml or text."""
    if (size := source.path.stat().st_size) > limit:
        raise source.fault(
            tr(
                "it has {size:,} bytes, over the limit of {limit:,} for its kind.",
                size=size,
                limit=limit,
            )
        )
    with source.path.open("rb") as file:
        head = file.read(256)
    for start, cause in _UNREAD.items():
        if head.startswith(start):
            raise source.fault(cause.say())
    markup = head.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").startswith(b"<")
    other = "xml" if markup else "text"
    return next((name for start, name in _SIGNATURES.items() if head.startswith(start)), other)


def open_sheet(connection: Connection, source: Source, score: Score, limit: int) -> Sheet:
    form = file_format(source, limit)
    if form == "xml":
        raise source.fault(
            tr("it is XML or a web page. Open it in a spreadsheet and save it as .xlsx or CSV.")
        )
    if source.options.widths and form != "text":
        raise source.fault(tr("`widths` is for text, and this is not. Remove the setting."))
    if source.options.header and form == "parquet":
        raise source.fault(tr("it names its own columns. Use `columns` in place of `header`."))
    if form == "parquet":
        rows = partial(parquet.parquet_rows, connection, source)
        sheet = Sheet(source, form, rows, "Parquet").find_header(score)
        sheet.warnings += map(source.warning_of_midnights, parquet.midnights(connection, source))
    else:
        sheet = _text(source, score) if form == "text" else _workbook(source, form, score)
    if not sheet.header:
        raise source.fault(tr("it is empty: there is no header."), 1)
    return sheet


def _text(source: Source, score: Score) -> Sheet:
    found, sheets = scan(source), []
    encoding = found.encoding.removesuffix("-sig")
    if source.options.widths:
        misfits: dict[int, str] = {}
        cut = partial(fixed_rows, source, found.encoding, misfits)
        layout = tr("{encoding} text of fixed widths", encoding=encoding)
        return Sheet(source, "text", cut, layout, scan=found, misfits=misfits).find_header(score)
    for delimiter in delimiter_of(source, found.encoding) if source.options.header else DELIMITERS:
        layout = DELIMITERS[delimiter].say(encoding=encoding)
        broken: set[int] = set()
        rows = partial(text_rows, source, found.encoding, delimiter, broken)
        sheet = Sheet(source, "text", rows, layout, delimiter, found, broken)
        sheets.append(sheet.find_header(score))
        if sheet.score >= _CERTAIN:
            break
    return max(sheets, key=lambda sheet: (sheet.score, len(sheet.header)))


def _workbook(source: Source, form: str, score: Score) -> Sheet:
    every = workbooks.xlsx_sheets(source) if form == "xlsx" else workbooks.xls_sheets(source)
    found = {name: each for name, each in every.items() if not each.is_hidden}
    if wanted := source.options.sheet:
        named = {name: each for name, each in every.items() if spelling(name) == spelling(wanted)}
        if not named:
            raise source.fault(
                tr(
                    "it has no sheet '{sheet}'; {hint}",
                    sheet=wanted,
                    hint=suggestion(wanted, every),
                )
            )
        found = named
    sheets = {name: _worksheet(source, form, name, each, score) for name, each in found.items()}
    if not sheets:
        raise source.fault(tr("it has no visible sheet."))
    # A sheet of notes may name a column or two. One with half as many as the best may be data.
    best = max(sheets.values(), key=lambda sheet: (sheet.score, len(sheet.header)))
    rivals = [name for name, sheet in sheets.items() if sheet.score >= max(2, best.score / 2)]
    if source.options.header:
        rivals = [name for name, sheet in sheets.items() if any(sheet.rows())]
        best = sheets[rivals[0]] if rivals else best
    if len(rivals) > 1:
        advice = _one_sheet(source, tr('"NAME"'))
        raise source.fault(
            tr(
                "several sheets could hold the data: {sheets}. {advice}",
                sheets=", ".join(rivals),
                advice=advice,
            )
        )
    _ask_about_the_others(best, next(n for n, sheet in sheets.items() if sheet is best), every)
    if width := len(source.options.header):
        for line, cells in best.rows():
            if len(cells) > width:
                raise source.fault(
                    tr(
                        "it has {found} values, and `header` names {width}.",
                        found=len(cells),
                        width=width,
                    ),
                    line,
                )
    return best


def _worksheet(
    source: Source, form: str, name: str, found: workbooks.Worksheet, score: Score
) -> Sheet:
    sheet = Sheet(
        source,
        form,
        lambda: filled(found.rows(), found.merges),
        tr("sheet '{sheet}'", sheet=name),
        counts_from_1904=found.counts_from_1904,
    ).find_header(score)
    header = list(sheet.header), sheet.header_line
    sheet.every_row = lambda: filled(found.rows(), found.merges, *header, sheet.copies)
    return sheet


def _ask_about_the_others(sheet: Sheet, name: str, every: dict[str, workbooks.Worksheet]) -> None:
    """The setting `sheet` is the answer. But a month may overflow after it was set, so rows with
    no header still draw a warning."""
    source, options = sheet.source, sheet.source.options
    if len(every) == 1 or not sheet.score or (options.sheet and options.header):
        return
    listed = sample(sheet.rows())
    for other in (other for other in every if other != name):
        rows = []
        with suppress(DataError):  # the faults of a sheet that is not read do not matter
            rows = sample(every[other].rows())
        is_hidden, is_headed = every[other].is_hidden, repeats_header(sheet.header, rows)
        if not (is_hidden and not options.sheet if is_headed else goes_on_bare(listed, rows)):
            continue
        cause = (
            tr(
                "the list in '{sheet}' may go on in the hidden sheet '{other}'.",
                sheet=name,
                other=other,
            )
            if is_hidden
            else tr(
                "the list in '{sheet}' may go on in the sheet '{other}'.", sheet=name, other=other
            )
        )
        if not options.sheet:
            advice = _one_sheet(source, json.dumps(name, ensure_ascii=False))
            raise source.fault(f"{cause} {advice}")
        advice = tr("That sheet is not read. Move its rows to the list, or remove it.")
        sheet.warnings.append(f"{cause} {advice}")


def _one_sheet(source: Source, name: str) -> str:
    return tr(
        "If they are one list, put all its rows on one sheet or in a CSV. To read one sheet "
        "alone: {advice}",
        advice=source.advice("sheet", name),
    )

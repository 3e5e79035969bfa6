"""The sheets of Excel workbooks, as rows of text."""

import io
import re
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date, time
from decimal import Decimal
from functools import partial
from typing import Any

from tarifa.errors import DataError
from tarifa.load.readers import limits
from tarifa.load.readers.source import NATIVE, UNCALCULATED, Row, Source
from tarifa.messages import tr

from .delimited import refuse_long_cells, tidy
from .merged_cells import Merge
from .number_formats import Writer, writer_for
from .xlsx_parts import SheetPart, unpack

_ESCAPE = re.compile(r"_x(00[0-9A-Fa-f]{2})_")
_WRITTEN_BY_XLWT = b"\x5c\x00\x70\x00None "
"""The author's record of that library, which stores an empty text for formulas and nothing else."""


@dataclass(frozen=True)
class Worksheet:
    rows: Callable[[], Iterator[Row]]
    merges: list[Merge]
    is_hidden: bool
    counts_from_1904: bool


def native(value: Any) -> str:
    """A cell as text. Numbers and dates are marked, and written one way."""
    if value is None or isinstance(value, str):
        return tidy(value or "").replace(NATIVE, "").replace("\0", "")
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float | Decimal):
        return NATIVE + str(value).removesuffix(".0")
    return NATIVE + value.isoformat()[:10] if isinstance(value, date) else str(value)


def _cell(value: Any, writer: Writer | None = None) -> str:
    if writer and type(value) in (int, float):
        return writer(Decimal(str(value)))
    if type(value) is str and "_x00" in value:
        value = _ESCAPE.sub(lambda escape: chr(int(escape[1], 16)), value)
    return native(value)


def xlsx_sheets(source: Source) -> dict[str, Worksheet]:
    import openpyxl  # slow to import
    from openpyxl.cell.read_only import ReadOnlyCell
    from openpyxl.utils.cell import range_boundaries

    def rows(sheet: Any, part: SheetPart) -> Iterator[list[str]]:
        sheet.reset_dimensions()  # some writers state a wrong size, which would cut the rows short
        styles = (
            ReadOnlyCell(sheet, 1, 1, None, style_id=n) for n in range(len(book._cell_styles))
        )
        writers = {n: writer_for(style.number_format or "") for n, style in enumerate(styles)}
        if not (part.uncalculated or any(writers.values())):  # bare values come faster
            yield from (list(map(_cell, row)) for row in sheet.iter_rows(values_only=True))
            return
        for row in sheet.iter_rows():
            yield [
                ""
                if (value := cell.value) is None
                else UNCALCULATED
                if part.uncalculated and cell.coordinate in part.uncalculated
                else _cell(value, writers.get(cell._style_id))
                for cell in row
            ]

    def worksheet(sheet: Any) -> Worksheet:
        part = parts.get(sheet._worksheet_path, SheetPart())
        merges = [
            Merge(range(top, bottom + 1), range(left - 1, right))
            for left, top, right, bottom in map(range_boundaries, sorted(part.merges))
        ]
        numbered = partial(_rows, source, partial(rows, sheet, part))
        return Worksheet(numbered, merges, sheet.sheet_state != "visible", book.epoch.year == 1904)

    with _damaged(source):
        # From memory, since openpyxl would go by the file's suffix and keep it open.
        packed, parts = unpack(source)
        book = openpyxl.load_workbook(packed, read_only=True, data_only=True, keep_links=False)
        return {sheet.title: worksheet(sheet) for sheet in book.worksheets}


def xls_sheets(source: Source) -> dict[str, Worksheet]:
    import xlrd

    with _damaged(source):
        content = source.path.read_bytes()
        book = xlrd.open_workbook(
            file_contents=content, logfile=io.StringIO(), ragged_rows=True, formatting_info=True
        )
    formats = {number: form.format_str or "" for number, form in book.format_map.items()}
    writers = {n: writer_for(formats.get(xf.format_key, "")) for n, xf in enumerate(book.xf_list)}
    is_scripted = _WRITTEN_BY_XLWT in content

    def text(cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return native(
                xlrd.xldate_as_datetime(cell.value, book.datemode) if cell.value else time()
            )
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return native(xlrd.error_text_from_code[cell.value])
        if cell.ctype == xlrd.XL_CELL_TEXT and is_scripted and not cell.value:
            return UNCALCULATED
        value = bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value
        return _cell(value, writers.get(cell.xf_index))

    def worksheet(sheet: Any) -> Worksheet:
        merges = [
            Merge(range(top + 1, bottom + 1), range(left, right))
            for top, bottom, left, right in sheet.merged_cells
        ]
        numbered = partial(_rows, source, lambda: (list(map(text, r)) for r in sheet.get_rows()))
        return Worksheet(numbered, merges, bool(sheet.visibility), bool(book.datemode))

    return {sheet.name: worksheet(sheet) for sheet in book.sheets()}


def _rows(source: Source, texts: Callable[[], Iterable[list[str]]]) -> Iterator[Row]:
    rows = enumerate(texts(), start=1)
    while True:
        with _damaged(source):
            line, cells = next(rows, (0, []))
        if not line:
            return
        while cells and not cells[-1]:
            cells.pop()
        if len(cells) > limits.COLUMNS or line > limits.WORKBOOK_ROWS:
            raise source.fault(
                tr(
                    "it passes the limit of {limit:,} columns or Excel's of rows.",
                    limit=limits.COLUMNS,
                ),
                line,
            )
        refuse_long_cells(source, (line, cells))
        yield line, cells


@contextmanager
def _damaged(source: Source) -> Iterator[None]:
    """The libraries raise errors of many kinds on a bad file, and warn of styles."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except (DataError, MemoryError):
        raise
    except Exception as error:
        # Only the error's kind, since its text may quote a cell.
        raise source.fault(
            tr(
                "it cannot be opened as an Excel workbook ({cause}). If it has a password or "
                "another format, save it as a plain .xlsx or CSV.",
                cause=type(error.__cause__ or error).__name__,
            )
        ) from None

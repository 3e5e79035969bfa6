"""The sheets of Excel workbooks, as rows of text."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from datetime import date
from decimal import Decimal
from functools import partial
from typing import Any

from tarifa.errors import DataError
from tarifa.load.readers import limits
from tarifa.load.readers.source import NATIVE, Row, Source
from tarifa.messages import tr

from .delimited import refuse_long_cells, tidy

Sheets = dict[str, Callable[[], Iterator[Row]]]

_UNCALCULATED = re.compile(
    rb'<c (?![^>]*t="str")[^>]*?r="([A-Z]+\d+)"[^>]*><f[^>]*(?:/>|>[^<]*</f>)(?:<v ?/>|'
    rb"<v></v>)?</c>"
)


def native(value: Any) -> str:
    """A cell as text. Numbers and dates are marked, and written one way."""
    if value is None or isinstance(value, str):
        return tidy(value or "").replace(NATIVE, "").replace("\0", "")
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float | Decimal):
        return NATIVE + str(value).removesuffix(".0")
    return NATIVE + value.isoformat()[:10] if isinstance(value, date) else str(value)


def xlsx_sheets(source: Source) -> Sheets:
    """The visible ones, and any that the settings name."""
    import openpyxl  # slow to import

    with _damaged(source):
        _inspect(source)
        # From memory, since openpyxl would go by the file's suffix and keep it open.
        packed = io.BytesIO(source.path.read_bytes())
        book = openpyxl.load_workbook(packed, read_only=True, data_only=True, keep_links=False)

    def rows(sheet: Any) -> Iterator[Row]:
        sheet.reset_dimensions()  # some writers state a wrong size, which would cut the rows short
        return _rows(source, sheet.iter_rows(values_only=True))

    return {
        sheet.title: partial(rows, sheet)
        for sheet in book.worksheets
        if sheet.sheet_state == "visible" or source.options.sheet
    }


def xls_sheets(source: Source) -> Sheets:
    import xlrd

    with _damaged(source):
        book = xlrd.open_workbook(source.path, logfile=io.StringIO(), ragged_rows=True)

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    def rows(sheet: Any) -> Iterator[Row]:
        return _rows(source, (list(map(value, row)) for row in sheet.get_rows()))

    shown = [sheet for sheet in book.sheets() if not sheet.visibility or source.options.sheet]
    return {sheet.name: partial(rows, sheet) for sheet in shown}


def _rows(source: Source, values: Iterable[Iterable[Any]]) -> Iterator[Row]:
    rows = enumerate(values, start=1)
    while True:
        with _damaged(source):
            line, row = next(rows, (0, ()))
        if not line:
            return
        cells = [native(value) for value in row]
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


def _inspect(source: Source) -> None:
    """Refuses what would be costly to open, and formulas that would read as blanks."""
    with zipfile.ZipFile(source.path) as archive:
        size = sum(part.file_size for part in archive.infolist())
        allowed = max(
            limits.WORKBOOK_FREE_BYTES, limits.WORKBOOK_EXPANSION * source.path.stat().st_size
        )
        if size > (allowed := min(allowed, limits.WORKBOOK_BYTES)):
            cause = tr(
                "it unpacks to {size:,} bytes, over the limit of {limit:,}. Save it as CSV.",
                size=size,
                limit=allowed,
            )
            raise source.fault(cause)
        for name in archive.namelist():
            if name.startswith("xl/worksheets/") and name.endswith(".xml"):
                with archive.open(name) as part:
                    tail = b""
                    while block := part.read(1 << 22):
                        if b"<f" in block and (cell := _UNCALCULATED.search(tail + block)):
                            raise source.fault(
                                tr(
                                    "the formula in cell {cell} has no saved result. Open the "
                                    "workbook in a spreadsheet and save it.",
                                    cell=cell[1].decode(),
                                )
                            )
                        tail = block[-10_000:]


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

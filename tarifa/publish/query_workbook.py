"""`tarifa sql --xlsx`: a query's rows as a workbook, in which text stays text."""

import math
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path
from shutil import copyfileobj
from tempfile import TemporaryFile
from typing import Any

import xlsxwriter

from tarifa.errors import DataError
from tarifa.messages import tr, trn
from tarifa.warehouse.sql import Connection

MOST_ROWS = 1_048_575
"""Those of an Excel sheet, less the header."""
_LONGEST_TEXT = 32_767
_LONGEST_WHOLE_NUMBER = 10**15
_FIRST_DAY = date(1900, 3, 1)
"""Excel's calendar is wrong before it."""


def write_workbook(result: Connection, path: Path, *, is_synthetic: bool) -> str:
    """Returns what to tell the user. It writes nothing unless every value fits."""
    if path.suffix.lower() != ".xlsx":
        raise DataError(tr("{file}: end the name with .xlsx, or Excel will refuse it.", file=path))
    if path.exists():
        raise DataError(tr("{file} exists. Delete it, or give another name.", file=path))
    with TemporaryFile() as draft:
        with xlsxwriter.Workbook(draft, {"constant_memory": True}) as book:
            sheet = book.add_worksheet(tr("Synthetic data") if is_synthetic else None)
            rows = _fill(book, sheet, result)
        draft.seek(0)
        with path.open("xb") as file:
            copyfileobj(draft, file)
    return trn("Wrote {count:,} row to {file}.", "Wrote {count:,} rows to {file}.", rows, file=path)


def _fill(book: Any, sheet: Any, result: Connection) -> int:
    bold = book.add_format({"bold": True})
    days = book.add_format({"num_format": "yyyy-mm-dd"})
    times = book.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"})
    names = [column[0] for column in result.description]
    for place, name in enumerate(names):
        sheet.set_column(place, place, max(len(name) + 2, 18))
        sheet.write_string(0, place, name, bold)
    sheet.freeze_panes(1, 0)
    line = 0
    while rows := result.fetchmany(10_000):
        if line + len(rows) > MOST_ROWS:
            raise DataError(
                tr("A sheet holds {most:,} rows, and the query gives more.", most=MOST_ROWS)
            )
        for row in rows:
            line += 1
            for place, value in enumerate(row):
                if isinstance(value, bool):
                    sheet.write_boolean(line, place, value)
                elif _is_excels_number(value):
                    sheet.write_number(line, place, float(value))
                elif _is_excels_date(value):
                    style = times if isinstance(value, datetime) else days
                    sheet.write_datetime(line, place, value, style)
                elif value is not None:
                    _write_text(sheet, line, place, str(value), names[place])
    return line


def _write_text(sheet: Any, line: int, place: int, text: str, column: str) -> None:
    if len(text) > _LONGEST_TEXT:
        raise DataError(tr("A text in the column {name} is too long for a cell.", name=column))
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take it for markup of its own.
        sheet.write_rich_string(line, place, text[:1], text[1:2], text[2:])
    else:
        sheet.write_string(line, place, text)


def _is_excels_number(value: object) -> bool:
    """Excel would round a longer whole number, such as an id."""
    if isinstance(value, int):
        return abs(value) < _LONGEST_WHOLE_NUMBER
    return isinstance(value, float | Decimal) and math.isfinite(value)


def _is_excels_date(value: object) -> bool:
    if isinstance(value, datetime):
        return value.tzinfo is None and value.date() >= _FIRST_DAY
    return isinstance(value, date) and value >= _FIRST_DAY

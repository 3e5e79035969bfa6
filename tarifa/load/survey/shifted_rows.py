"""Keeps out of a sample the rows whose cells may have shifted, so that no name is asked about."""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import cache

from tarifa.load.readers import KINDS
from tarifa.load.readers.formats.sheet import Sheet
from tarifa.load.readers.source import Row
from tarifa.load.readers.values.conversion import NO_VALUE
from tarifa.load.readers.values.headers import meaning
from tarifa.load.readers.values.spellings import MORE_HEADERS
from tarifa.load.readers.values.titles_and_totals import is_value

_NOT_TEXT = {
    column.name
    for kind in KINDS.values()
    for table in kind.tables
    for column in table.columns
    if column.type != "VARCHAR" and not column.values and column.name != "month"
}
"""The columns of dates and numbers."""


def in_place(sheet: Sheet, rows: Sequence[Row]) -> list[Row]:
    """Those that fit the header, and have no word where a date or a number belongs."""
    meanings = (MORE_HEADERS.get(meant, meant) for meant in map(meaning, sheet.header))
    typed = [position for position, meant in enumerate(meanings) if meant in _NOT_TEXT]
    fits, is_typed = _fits(sheet, rows), cache(_is_typed)
    return [
        (line, cells)
        for line, cells in rows
        if line not in sheet.broken
        and fits(cells)
        and not _swallows_cells(sheet, cells)
        and all(is_typed(cells[position]) for position in typed if position < len(cells))
    ]


def _fits(sheet: Sheet, rows: Sequence[Row]) -> Callable[[list[str]], bool]:
    """A row may be longer or shorter than the header only as many others are."""
    width, lengths = len(sheet.header), Counter(len(cells) for _, cells in rows)
    usual = {length for length, count in lengths.items() if count > 1 and 4 * count > len(rows)}
    # A workbook's rows always end at their last value.
    usual |= {width} if sheet.scan else set(range(width + 1))
    return lambda cells: not any(cells[width:]) and len(cells) in usual


def _swallows_cells(sheet: Sheet, cells: Sequence[str]) -> bool:
    """Whether stray quotes may have joined several cells into one."""
    return any("\n" in cell and (sheet.delimiter or ",") in cell for cell in cells)


def _is_typed(cell: str) -> bool:
    """Whether it could stand in a column of dates or numbers."""
    return cell.lower() in NO_VALUE or not any(map(str.isalpha, cell)) or is_value(cell)

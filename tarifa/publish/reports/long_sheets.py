"""A workbook with sheets of many rows, which are rendered a column at a time and streamed.

XlsxWriter writes each cell in Python, which takes minutes for millions. So it is given all but the
rows: the headers, the layout, and one specimen cell of each text and of each number format. The
specimens are then replaced by the rows, which are made of copies of them. Text is thus escaped by
XlsxWriter alone, and is never a formula or a link.
"""

import io
import re
import zipfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import xlsxwriter
from xlsxwriter.utility import xl_rowcol_to_cell

_MOST_ROWS = 2**20 - 1
_AT_A_TIME = 20_000
_BLANK = "<c/>"


class Texts(NamedTuple):
    values: pa.ChunkedArray
    style: Any
    shown: Callable[[str], str] = str


class Numbers(NamedTuple):
    """One that is null, or not finite, leaves its cell empty."""

    values: pa.ChunkedArray
    styles: Sequence[Any]
    style_of_row: pa.ChunkedArray | None = None
    """A place among `styles`. By default the first."""


class _Column(NamedTuple):
    specimens: pa.Array
    """For each row, the place of its specimen among the sheet's."""
    numbers: pa.Array | None


class LongSheets:
    def __init__(self, book: Any) -> None:
        self.book = book
        self.waiting: dict[str, list[_Column]] = {}

    def fill(self, sheet: Any, columns: Sequence[Texts | Numbers]) -> None:
        """From the second row down. The sheet must have its first row, and no other."""
        if len(columns[0].values) > _MOST_ROWS:
            raise ValueError(f"a sheet holds at most {_MOST_ROWS:,} rows")  # english
        found, count = [], 0
        for column in columns:
            first, values = count, column.values.combine_chunks()
            if isinstance(column, Texts):
                coded = values.dictionary_encode()
                for text in coded.dictionary.to_pylist():
                    count += 1
                    sheet.write_string(count, 0, column.shown(text), column.style)
                found.append(_Column(pc.add(coded.indices, first), None))
                continue
            for style in column.styles:
                count += 1
                sheet.write_number(count, 0, 0, style)
            own = column.style_of_row
            places = pa.repeat(0, len(values)) if own is None else own.combine_chunks()
            found.append(_Column(pc.add(places, first), values))
        number = self.book.worksheets().index(sheet) + 1
        self.waiting[f"xl/worksheets/sheet{number}.xml"] = found


@contextmanager
def long_workbook(path: Path) -> Iterator[LongSheets]:
    outline = io.BytesIO()
    with xlsxwriter.Workbook(outline, {"in_memory": True}) as book:
        sheets = LongSheets(book)
        yield sheets
    _write(outline, sheets.waiting, path)


def _write(outline: io.BytesIO, waiting: Mapping[str, list[_Column]], path: Path) -> None:
    with (
        zipfile.ZipFile(outline) as source,
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as target,
    ):
        if absent := waiting.keys() - source.namelist():
            raise RuntimeError(f"XlsxWriter wrote no {absent.pop()}")
        for name in source.namelist():
            part = source.read(name)
            with target.open(name, "w") as file:
                for piece in _sheet(part.decode(), waiting[name]) if name in waiting else [part]:
                    file.write(piece)


def _sheet(outline: str, columns: list[_Column]) -> Iterator[Any]:
    """Its XML, in pieces. A cell needs no address when every cell before it is written."""
    start, end = outline.index('<row r="2"'), outline.index("</sheetData>")
    cells = [f"<c {cell}" for cell in re.findall(r'<c r="A\d+" (.*?</c>)', outline[start:end])]
    if len(cells) != outline.count("<row ", start, end):
        raise RuntimeError("XlsxWriter did not write one specimen to a row")
    size = len(columns[0].specimens)
    extent = f'<dimension ref="A1:{xl_rowcol_to_cell(size, len(columns) - 1)}"/>'
    yield re.sub(r"<dimension [^>]*>", extent, outline[:start]).encode()
    whole = pa.array(cells)
    openings = pa.array([cell.removesuffix("0</v></c>") for cell in cells])
    for first in range(0, size, _AT_A_TIME):
        some = slice(first, min(first + _AT_A_TIME, size))
        parts = [_cells(column, some, whole, openings).fill_null(_BLANK) for column in columns]
        lines = pa.array(np.arange(some.start, some.stop) + 2).cast(pa.string())
        rows = pc.binary_join_element_wise('<row r="', lines, '">', *parts, "</row>", "")
        yield pc.binary_join(pa.ListArray.from_arrays([0, len(rows)], rows), "")[0].as_buffer()
    yield outline[end:].encode()


def _cells(column: _Column, some: slice, whole: pa.Array, openings: pa.Array) -> pa.Array:
    if column.numbers is None:
        return whole.take(column.specimens[some])
    numbers = column.numbers[some]
    digits = pc.if_else(pc.is_finite(numbers), numbers, None).cast(pa.string())
    return pc.binary_join_element_wise(
        openings.take(column.specimens[some]), digits, "</v></c>", ""
    )

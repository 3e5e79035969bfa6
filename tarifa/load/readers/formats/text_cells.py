"""A listing's rows as the temporary table `cells`: `line`, and the text of `c0`, `c1`, ..."""

from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb

from tarifa.load.readers.kinds.plain_listings import csv_function
from tarifa.load.readers.source import Row
from tarifa.load.readers.storing import select_columns
from tarifa.messages import tr
from tarifa.warehouse.sql import Connection, scalar

from . import parquet
from .delimited import text_lines, text_rows
from .sheet import Sheet

FOOTER_ROWS = 100
_BATCH = 50_000


def fill_cells(connection: Connection, sheet: Sheet) -> dict[int, str]:
    """Returns why each line that does not fit the header does not. Empty cells are null."""
    names = [f"c{position}" for position in range(len(sheet.header))]
    if sheet.format == "parquet":
        types = parquet.column_types(connection, sheet.source).items()
        cells = [
            (f"nullif({parquet.as_text(*c)}, '') as {n}") for c, n in zip(types, names, strict=True)
        ]
        with parquet.damaged(sheet.source):
            connection.execute(
                f"""create or replace temp table cells as
                select file_row_number + {parquet.first_line(sheet.source)} as line,
                {", ".join(cells)}
                from {parquet.table_function(sheet.source)}"""
            )
        return {}
    columns = ", ".join(f"{name} varchar" for name in names)
    connection.execute(f"create or replace temp table cells (line bigint, {columns})")
    return _row_by_row(connection, sheet, names, _after_the_body(connection, sheet, names))


def _after_the_body(connection: Connection, sheet: Sheet, names: list[str]) -> Iterator[Row]:
    """The rows still to be read, once DuckDB has had a try at those between titles and footers.

    It can read and number them if each line is one row of full width.
    """
    if not (sheet.scan and sheet.delimiter):
        return sheet.rows()
    first, stop = sheet.header_line, sheet.scan.lines - FOOTER_ROWS
    if stop <= first:
        return sheet.rows()
    with TemporaryDirectory() as scratch:
        body = Path(scratch) / "body.csv"
        with body.open("w", encoding="utf-8", newline="") as file:
            file.writelines(islice(text_lines(sheet.source, sheet.scan.encoding), first, stop))
        rows = csv_function(body, sheet.delimiter, ["VARCHAR"] * len(sheet.header), header=False)
        try:
            connection.execute(f"insert into cells select null, * from {rows}")
        except (duckdb.ConversionException, duckdb.InvalidInputException):
            return sheet.rows()
    # A quote inside a value is one that the two parsers might take differently.
    sound = f"""select count(*) from cells where not contains(concat({", ".join(names)}), '"')"""
    if scalar(connection, sound) != stop - first:
        connection.execute("delete from cells")
        return sheet.rows()
    connection.execute(f"update cells set line = rowid + {first + 1}")  # english
    rest = text_rows(sheet.source, sheet.scan.encoding, sheet.delimiter, sheet.broken, stop + 1)
    return (row for row in rest if any(row[1]))


def _row_by_row(
    connection: Connection, sheet: Sheet, names: list[str], rows: Iterator[Row]
) -> dict[int, str]:
    width, short, last, count = len(names), dict[int, str](), 0, 0
    long, padded_out = dict[int, str](), dict[int, str]()
    keeps_empty_ends = bool(scalar(connection, f"select count(*) - count({names[-1]}) from cells"))
    while batch := list(islice(rows, _BATCH)):
        count += len(batch)
        for last, cells in batch:
            if len(cells) < width:
                short[last] = tr(
                    "{found} values under {width} columns, so one may be missing",
                    found=len(cells),
                    width=width,
                )
            elif len(cells) > width:
                (long if any(cells[width:]) else padded_out)[last] = tr(
                    "{found} values under {width} columns; a value that holds the separator needs "
                    "quotes",
                    found=len(cells),
                    width=width,
                )
            keeps_empty_ends |= len(cells) >= width and not cells[width - 1]
        padded = [
            [cell or None for cell in cells[:width]] + [None] * (width - len(cells))
            for _, cells in batch
        ]
        columns = {
            "line": [line for line, _ in batch],
            **dict(zip(names, zip(*padded, strict=True), strict=True)),
        }
        connection.execute(f"insert into cells {select_columns(columns)}")
    if not sheet.scan:
        return {}  # a workbook's cells cannot shift
    # Some programs end every row with a separator. Where few rows do, their cells have shifted.
    if 2 * len(padded_out) < count:
        long |= padded_out
    # Some programs leave off a row's last, empty cells. Then they do it on every such row.
    cut_off = {last: short[last]} if last in short and not sheet.scan.ends_in_newline else {}
    unpaired: dict[int, str] = {
        line: tr("a quote is not closed") for line in sheet.broken if line > sheet.header_line
    }
    is_strict = keeps_empty_ends or len(short) == 1 or not sheet.header_line
    return (short if is_strict else cut_off) | long | unpaired | sheet.misfits

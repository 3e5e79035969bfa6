"""The quick way in for a clean CSV or Parquet file: DuckDB's own casts, straight into the table.

It gives up at the first thing that the tolerant reader might take differently.
"""

import glob
import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path

import duckdb

from tarifa.load.inputs import BASIC
from tarifa.load.readers import limits
from tarifa.load.readers.formats import parquet
from tarifa.load.readers.formats.sheet import Sheet
from tarifa.load.readers.source import NATIVE
from tarifa.load.readers.values.headers import Found, money_scale
from tarifa.load.readers.values.spellings import key
from tarifa.load.readers.values.titles_and_totals import TOTAL
from tarifa.warehouse.declarations import Table
from tarifa.warehouse.sql import Connection, identifier, literal, scalar

_SAMPLE = 1000
_TYPES = {"DATE": "DATE", "DOUBLE": "DOUBLE", "INTEGER": "DOUBLE", "VARCHAR": "VARCHAR"}
_GROUPED = re.compile(r"[-+]?[1-9][0-9]{0,2}\.[0-9]{3}")
_ISO_TIME = "[0-9]{4}-[0-9]{2}-[0-9]{2}[ T][0-2][0-9]:[0-5][0-9]:[0-5][0-9]([.][0-9]+)?"
_CURRENCIES = ("MXN", "USD", "UDI", "EUR")

_PLAIN_TEXT = r"[0-9A-Za-z]([ -~]*[!-~])?"
"""Text that no tidying would change."""


def csv_function(path: Path, delimiter: str, types: Sequence[str], *, header: bool) -> str:
    """DuckDB's reader for UTF-8 text, with columns `c0`, `c1`, ... and nothing left to guess."""
    columns = ", ".join(f"'c{position}': '{type_}'" for position, type_ in enumerate(types))
    return f"""read_csv({literal(glob.escape(str(path.absolute())))}, columns = {{{columns}}},
        header = {header}, auto_detect = false, dateformat = '%Y-%m-%d',
        delim = {literal(delimiter)}, quote = '"', escape = '"', strict_mode = true,
        hive_partitioning = false, compression = 'none')"""


def read_plain(
    connection: Connection, sheet: Sheet, table: Table, found: Sequence[Found]
) -> int | None:
    """The rows inserted, or None with nothing inserted."""
    types = ["VARCHAR"] * len(sheet.header)
    for item in found:
        types[item.position] = _TYPES.get(item.column.type, "")
    if sheet.format == "parquet" and all(types) and all(sheet.header):
        return _read_parquet(connection, sheet, table, found)
    if not (sheet.scan and sheet.delimiter and sheet.scan.encoding == "utf-8-sig"):
        return None
    sample = [cells for _, cells in islice(sheet.rows(), _SAMPLE)]
    if sheet.header_line != 1 or not (
        all(types) and all(sheet.header) and _looks_plain(sheet, found, sample)
    ):
        return None
    rows = csv_function(sheet.source.path, sheet.delimiter, types, header=True)
    columns = ", ".join(f"{_value(item)} as {identifier(item.column.name)}" for item in found)
    try:
        # An odd row is never stored, since its text would stay in the file once it was deleted.
        connection.execute(
            f"""insert into {table} by name select *, {literal(sheet.source.label)} as file
            from (select {columns} from {rows})
            where if({_is_odd(sheet, found)}, error('odd'), true)"""
        )
    except (duckdb.ConversionException, duckdb.InvalidInputException):
        return None
    count, first = connection.execute(f"select count(*), min(rowid) from {table}").fetchall()[0]
    amounts = [item for item in found if item.column.type == "DOUBLE"]
    in_doubt = any(_may_be_grouped(connection, table, item, sample) for item in amounts)
    if count == sheet.scan.lines - 1 and not in_doubt:
        connection.execute(f"update {table} set line = rowid - {first or 0} + 2")
        return int(count)
    connection.execute(f"delete from {table}")
    return None


def _read_parquet(
    connection: Connection, sheet: Sheet, table: Table, found: Sequence[Found]
) -> int | None:
    if not _looks_plain(sheet, found, ()):
        return None
    source = sheet.source
    texts = [parquet.as_text(*c) for c in parquet.column_types(connection, source).items()]
    cells = ", ".join(f"{texts[item.position]} as t{item.position}" for item in found)  # english
    typed = ", ".join(f"{_cast(item)} as c{item.position}" for item in found)  # english
    columns = ", ".join(f"{_value(item)} as {identifier(item.column.name)}" for item in found)
    rows = f"""select file_row_number + {parquet.first_line(source)} as line, {cells}
        from {parquet.table_function(source)}"""
    with (
        parquet.damaged(source),
        suppress(duckdb.ConversionException, duckdb.InvalidInputException),
    ):
        insertion = f"""insert into {table} by name select *, {literal(source.label)} as file
            from (select line, {columns} from (select line, {typed} from ({rows})))
            where if({_is_odd(sheet, found)}, error('odd'), true)"""
        return int(scalar(connection, insertion))
    return None


def _cast(found: Found) -> str:
    """SQL for a cell's value. It fails on any that leaves a doubt, such as a number in text."""
    cell, type_ = f"t{found.position}", _TYPES[found.column.type]
    is_native, bare = f"starts_with({cell}, {literal(NATIVE)})", f"{cell}[2:]"
    cases = {  # english
        "DOUBLE": f"when {is_native} then {bare}::double",
        "DATE": f"""when strlen({cell}) = 11 and {is_native} then {bare}::date
            when strlen({cell}) = 10 or regexp_full_match({cell}, '{_ISO_TIME}')
            then {cell}::date""",
        "VARCHAR": f"""when not {is_native} then {cell}
            when regexp_full_match({cell}, '.[0-9]+') then {bare}""",
    }
    return f"""case when {cell} is null or {cell} = '' then null
        {cases[type_]} else error('not plain') end"""  # english


def _looks_plain(sheet: Sheet, found: Sequence[Found], sample: Sequence[Sequence[str]]) -> bool:
    """No setting or header changes what the cells mean."""
    options = sheet.source.options
    if (
        options.codes
        or options.scales
        or options.decimal == ","
        or any(len(c) != len(sheet.header) for c in sample)
    ):
        return False
    for item in (item for item in found if item.column.type == "DOUBLE"):
        if "%" in item.header or (item.column.money and money_scale(sheet, item.header) != 1):
            return False
    return not any(i.column.name == "sex" and key(i.header) != "sex" for i in found)


def _may_be_grouped(
    connection: Connection, table: Table, item: Found, sample: Sequence[Sequence[str]]
) -> bool:
    """Whether nothing shows that the point in an amount such as 1.250 does not mark thousands."""
    cells = [row[item.position] for row in sample if row[item.position]]
    if any(len(cell) > 3 and not _GROUPED.fullmatch(cell) for cell in cells):
        return False
    if len(sample) < _SAMPLE:
        return any(map(_GROUPED.fullmatch, cells))
    largest = scalar(connection, f"select max(abs({identifier(item.column.name)})) from {table}")
    return largest is not None and 1 <= largest < 1000


def _value(found: Found) -> str:
    cell = f"c{found.position}"
    if found.column.type == "INTEGER":
        return f"if({cell} <> floor({cell}), error('not whole'), {cell})"
    return cell


def _is_odd(sheet: Sheet, found: Sequence[Found]) -> str:
    """SQL, true of a row that the tolerant reader must see.

    DuckDB's casts are kinder than ours: they take nan as a number and 24-1-2 as a date.
    """
    tests = []
    for column in (item.column for item in found):
        name = identifier(column.name)
        allowed = (
            column.values
            or (BASIC,) * (column.name == "cover")
            or sheet.source.known.get(column.name)
            or _CURRENCIES * (column.name == "currency")
        )
        if column.required:
            tests.append(f"{name} is null")
        if column.type == "DATE":
            tests.append(f"{name} not between '1900-01-02' and '2299-12-31'")  # english
        elif column.type == "DOUBLE":
            tests.append(f"not abs({name}) < 1e15")
        elif allowed:
            tests.append(f"{name} not in ({', '.join(map(literal, allowed))})")
        elif column.type == "VARCHAR":
            tests.append(not_plain_text(name))
    keys = " and ".join(f"{identifier(item.column.name)} is null" for item in found)
    return " or ".join([f"({keys})", *tests])


def not_plain_text(cell: str) -> str:
    """SQL, true of text that needs a closer look."""
    return f"""(not regexp_full_match({cell}, {literal(_PLAIN_TEXT)})
        or {cell} = 'NULL' or strlen({cell}) > {limits.CELL_CHARACTERS}
        or (not {cell}[-1] between '0' and '9' or contains({cell}, ' '))
        and regexp_matches({cell}, {literal(TOTAL)}))"""

"""Parquet files, whose columns already have types."""

import glob
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Literal, NamedTuple

import duckdb

from tarifa.load.readers import limits
from tarifa.load.readers.source import NATIVE, Row, Source
from tarifa.load.readers.values.spellings import key
from tarifa.messages import tr
from tarifa.warehouse.sql import Connection, identifier, literal, scalar

from .delimited import tidy

_BAD_TEXT = "Invalid string encoding"  # english
"""That error quotes the cell, whichever column it is of."""
_DAY = 86_400_000_000
"""In microseconds."""
_NUMBERS = ("TINYINT", "SMALLINT", "INTEGER", "BIGINT", "HUGEINT", "FLOAT", "DOUBLE", "DECIMAL")


class ColumnType(NamedTuple):
    kind: Literal["number", "date", "text"]
    zone: str | None = None
    """For times with a zone: the one in which they are turned into dates."""


def table_function(source: Source) -> str:
    path = literal(glob.escape(str(source.path.absolute())))
    return f"read_parquet({path}, hive_partitioning = false, file_row_number = true)"


def first_line(source: Source) -> int:
    """A file's rows are numbered as in a CSV, under a header. A query's are numbered from 1."""
    return 1 if source.options.query else 2


def column_types(connection: Connection, source: Source) -> dict[str, ColumnType]:
    with damaged(source):
        described = connection.execute(f"describe from {table_function(source)}").fetchall()[:-1]
    if len(described) > limits.COLUMNS:
        raise source.fault(
            tr("it has over {limit:,} columns, which is the limit.", limit=limits.COLUMNS)
        )
    return {name: _column_type(type_, source.timezone) for name, type_, *_ in described}


def _column_type(type_: str, zone: str) -> ColumnType:
    if type_.startswith(("DATE", "TIMESTAMP")):
        return ColumnType("date", zone if type_.endswith("ZONE") else None)
    return ColumnType("number" if type_.lstrip("U").startswith(_NUMBERS) else "text")


def midnights(connection: Connection, source: Source) -> Iterator[str]:
    """The columns whose every time is midnight in UTC, and so of the day before in their zone."""
    ignored = set(map(key, source.options.ignore))
    for name, (_, zone) in column_types(connection, source).items():
        if zone and key(name) not in ignored:
            cell = identifier(name)
            times = f"from {table_function(source)} where isfinite({cell})"
            query = f"""select not exists ({times} and epoch_us({cell}) % {_DAY} <> 0) and exists (
                from (select {cell} {times} limit 1)
                where timezone({literal(zone)}, {cell})::date < timezone('UTC', {cell})::date)"""
            with damaged(source):
                is_moved = scalar(connection, query)
            if is_moved:
                yield name


def as_text(name: str, type_: ColumnType) -> str:
    """SQL for a column's cells, in the form that the other formats give."""
    cell, (kind, zone) = identifier(name), type_
    if kind == "date":
        local = f"timezone({literal(zone)}, {cell})" if zone else cell
        return f"if(isfinite({cell}), {literal(NATIVE)} || {local}::date, null)"
    if kind == "number":
        text = rf"regexp_replace(nullif({cell}::varchar, 'nan'), '\.0+$', '')"
        return f"{literal(NATIVE)} || {text}"
    return f"{cell}::varchar"


def parquet_rows(connection: Connection, source: Source) -> Iterator[Row]:
    types = column_types(connection, source)
    yield first_line(source) - 1, list(types)
    cells = ", ".join(as_text(*column) for column in types.items())
    with damaged(source):
        rows = connection.execute(f"select {cells} from {table_function(source)}").fetchall()
    for line, row in enumerate(rows, start=first_line(source)):
        yield line, [tidy((cell or "").strip()) for cell in row]


@contextmanager
def damaged(source: Source) -> Iterator[None]:
    try:
        yield
    except duckdb.Error as error:
        if "write" in str(error):  # the disk's fault, not the file's
            raise
        if _BAD_TEXT in str(error):
            cause = tr("some of its text is not UTF-8. Export it again as UTF-8.")
            raise source.fault(cause) from None
        raise source.fault(
            tr("it cannot be read as Parquet: {cause}", cause=str(error).splitlines()[0])
        ) from None

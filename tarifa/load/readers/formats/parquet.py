"""Parquet files, whose columns already have types."""

import glob
from collections.abc import Iterator
from contextlib import contextmanager

import duckdb

from tarifa.load.readers import limits
from tarifa.load.readers.source import NATIVE, Row, Source
from tarifa.messages import tr
from tarifa.warehouse.sql import Connection, identifier, literal

from .delimited import tidy

_BAD_TEXT = "Invalid string encoding"  # english
"""That error quotes the cell, whichever column it is of."""
_NUMBERS = ("TINYINT", "SMALLINT", "INTEGER", "BIGINT", "HUGEINT", "FLOAT", "DOUBLE", "DECIMAL")


def table_function(source: Source) -> str:
    path = literal(glob.escape(str(source.path.absolute())))
    return f"read_parquet({path}, hive_partitioning = false, file_row_number = true)"


def first_line(source: Source) -> int:
    """A file's rows are numbered as in a CSV, under a header. A query's are numbered from 1."""
    return 1 if source.options.query else 2


def column_types(connection: Connection, source: Source) -> dict[str, str]:
    """Each column's name, with `number`, `date` or `text`."""
    with damaged(source):
        described = connection.execute(f"describe from {table_function(source)}").fetchall()[:-1]
    if len(described) > limits.COLUMNS:
        raise source.fault(
            tr("it has over {limit:,} columns, which is the limit.", limit=limits.COLUMNS)
        )
    kinds = {"number": _NUMBERS, "date": ("DATE", "TIMESTAMP")}
    return {
        name: next(
            (k for k, starts in kinds.items() if type_.lstrip("U").startswith(starts)), "text"
        )
        for name, type_, *_ in described
    }


def as_text(name: str, kind: str) -> str:
    """SQL for a column's cells, in the form that the other formats give."""
    cell = identifier(name)
    if kind == "date":
        return f"if(isfinite({cell}), {literal(NATIVE)} || {cell}::date, null)"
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

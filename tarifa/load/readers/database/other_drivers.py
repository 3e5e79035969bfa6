"""A query's rows through SQLAlchemy, a batch at a time: for SQLite, and any other database."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Any
from zoneinfo import ZoneInfo

from tarifa.load.readers.formats.workbooks import native
from tarifa.load.readers.source import NATIVE, Source

from . import postgresql
from .download import BATCH, Download, require_names
from .query_text import with_date

if TYPE_CHECKING:
    from sqlalchemy import Connection, CursorResult


def batch_rows(source: Source, path: Path, database: "Connection") -> Download:
    import pyarrow as pa  # slow to import
    from pyarrow.parquet import ParquetWriter

    with _result(source, database) as result:
        names = require_names(source, list(result.keys()))
        schema = pa.schema([(name, pa.string()) for name in names])
        # SQLite's own rows come faster. Of a cursor on a server, SQLAlchemy holds the first.
        is_sqlite = database.dialect.name == "sqlite"
        rows = result.cursor if is_sqlite else result
        with ParquetWriter(path, schema, use_dictionary=False, write_statistics=False) as file:
            while batch := rows.fetchmany(BATCH):
                columns = _uniform_columns(batch) if is_sqlite else None
                columns = columns or [_cells(v, source.timezone) for v in zip(*batch, strict=True)]
                file.write_table(pa.table(columns, schema=schema))
    return Download(names, ["cell"] * len(names))


def _result(source: Source, database: "Connection") -> "CursorResult[Any]":
    import sqlalchemy

    query, options = source.options.query or "", {"yield_per": BATCH, "no_parameters": True}
    if database.dialect.name == "postgresql":
        return database.exec_driver_sql(postgresql.statement(source), execution_options=options)
    if database.dialect.name == "sqlite":
        # Its dates are texts, and this one sorts after any time of the day.
        query = with_date(query, f"'{source.as_of}'", f"'{source.as_of}~'")
        return database.exec_driver_sql(query, execution_options=options)
    query = re.sub(r"(?<![:\w]):(?=\w++(?!:))", r"\\:", with_date(query, "\0", "\0"))
    text = sqlalchemy.text(query.replace("\0", "(:as_of)"))
    return database.execute(text, {"as_of": source.as_of}, execution_options={"yield_per": BATCH})


def _uniform_columns(batch: Sequence[tuple[Any, ...]]) -> list[Any] | None:
    """What `_cells` gives, in half the time. None if a column holds both numbers and texts."""
    import pyarrow as pa
    import pyarrow.compute as pc

    firsts = (next((r[n] for r in batch if r[n] is not None), "") for n in range(len(batch[0])))
    types = [pa.float64() if isinstance(first, int | float) else pa.string() for first in firsts]
    try:
        columns = pa.array(batch, pa.struct((str(n), t) for n, t in enumerate(types))).flatten()
    except pa.ArrowException:
        return None
    for n in (n for n, type_ in enumerate(types) if type_ == pa.float64()):
        sizes = abs(columns[n].drop_null().to_numpy())
        # Outside this range, Arrow and Python do not spell a number alike.
        if ((sizes == 0) | (sizes >= 1e-4) & (sizes < 1e10)).all():
            columns[n] = pc.binary_join_element_wise(NATIVE, columns[n].cast(pa.string()), "")
        else:
            columns[n] = _cells([row[n] for row in batch], "UTC")
    return list(columns)


def _cells(values: Sequence[Any], zone: str) -> Any:
    """Each value is judged alone, since one column of SQLite may hold numbers and texts."""
    import pyarrow as pa
    import pyarrow.compute as pc

    types = set(map(type, values)) - {type(None)}
    if types <= {str}:
        return pa.array(values, pa.string())
    if types == {int}:
        with suppress(OverflowError):
            digits = pa.array(values, pa.int64()).cast(pa.string())
            return pc.binary_join_element_wise(NATIVE, digits, "")
    return pa.array([_cell(value, zone) for value in values], pa.string())


def _cell(value: Any, zone: str) -> str | None:
    if type(value) in (int, float):
        return NATIVE + repr(value).removesuffix(".0")
    if isinstance(value, bytes):
        with suppress(UnicodeDecodeError):
            return value.decode()
    if isinstance(value, Decimal):
        return NATIVE + re.sub(r"\.0+$", "", f"{value:f}")
    if isinstance(value, datetime) and value.tzinfo and 1 < value.year < 9999:
        value = value.astimezone(ZoneInfo(zone))
    return value if value is None or isinstance(value, str) else native(value)

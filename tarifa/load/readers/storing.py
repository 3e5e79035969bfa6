"""Python lists into DuckDB. They go as JSON, as binding them would import pandas."""

import json
from collections.abc import Mapping, Sequence

from tarifa.load.file_tables import UNREADABLE
from tarifa.warehouse.declarations import Table
from tarifa.warehouse.sql import Connection, identifier, literal

from .source import Reading, Source


def select_columns(columns: Mapping[str, Sequence[object]]) -> str:
    """A query whose rows hold these values, as text."""
    lists = (
        f"unnest(from_json({literal(json.dumps(list(values), default=str))}, "
        f"'[\"VARCHAR\"]')) as {identifier(name)}"
        for name, values in columns.items()
    )
    return f"select {', '.join(lists)}"


def insert(
    connection: Connection,
    table: Table | str,
    names: Sequence[str],
    rows: Sequence[Sequence[object]],
    **constants: object,
) -> None:
    if rows:
        columns = select_columns(dict(zip(names, zip(*rows, strict=True), strict=True)))
        fixed = "".join(f", {literal(value)} as {name}" for name, value in constants.items())
        connection.execute(f"insert into {table} by name select *{fixed} from ({columns})")


def store_unreadable(
    connection: Connection, source: Source, table: Table, reading: Reading
) -> None:
    names = ("line", "column_name", "value", "reason")
    insert(connection, UNREADABLE, names, reading.unreadable, table_name=table, file=source.label)

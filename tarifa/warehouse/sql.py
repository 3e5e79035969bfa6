"""The one way to open DuckDB, and safe spellings of names and text."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

import duckdb

from .declarations import Column, Table

Connection = duckdb.DuckDBPyConnection

OFFLINE: dict[str, Any] = {"autoinstall_known_extensions": False}


def connect(path: Path | None = None, *, read_only: bool = False) -> Connection:
    """In memory without a path. One process cannot open a file with two configurations."""
    connection = duckdb.connect(path or ":memory:", read_only=read_only, config=OFFLINE)
    connection.execute("set global timezone = 'UTC'")  # english
    # In Jupyter without ipywidgets, DuckDB has no bar to show and refuses the setting.
    with suppress(duckdb.InvalidInputException):
        connection.execute("set enable_progress_bar = false")
    return connection


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def literal(text: object) -> str:
    """For statements that take no parameters, and where binding one would import pandas."""
    return "'" + str(text).replace("'", "''") + "'"


def definitions(columns: Iterable[Column]) -> str:
    return ", ".join(f"{identifier(column.name)} {column.type}" for column in columns)


def add_missing_columns(connection: Connection, table: Table, columns: Iterable[Column]) -> None:
    """To a table that an earlier version of tarifa wrote."""
    for column in columns:
        connection.execute(f"alter table {table} add column if not exists {definitions([column])}")


def create_tables(connection: Connection, tables: Iterable[Table]) -> None:
    connection.begin()
    for table in tables:
        connection.execute(f"create schema if not exists {table.schema}")
        connection.execute(f"create table {table} ({definitions(table.columns)})")
    connection.commit()


def scalar(connection: Connection, query: str, *parameters: object) -> Any:
    """The first value of the first row, or None."""
    row = connection.execute(query, parameters).fetchone()
    return row[0] if row else None


def records(connection: Connection, query: str, *parameters: object) -> list[dict[str, Any]]:
    result = connection.execute(query, parameters)
    names = [column[0] for column in result.description]
    return [dict(zip(names, row, strict=True)) for row in result.fetchall()]


def has_table(connection: Connection, table: Table | str) -> bool:
    """A close that an earlier version published lacks some."""
    query = "from information_schema.tables where table_schema || '.' || table_name = "
    return bool(records(connection, query + literal(table)))

"""Copy a finished build into a fresh file."""

from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from secrets import token_hex

from tarifa.warehouse.declarations import Table
from tarifa.warehouse.large_writes import release_cache
from tarifa.warehouse.progress import counted
from tarifa.warehouse.publishing import unless_open
from tarifa.warehouse.sql import (
    Connection,
    definitions,
    identifier,
    literal,
)

_SLICED = ("reserves.factors", "pricing.worksheets")
"""They have a row for each plan, class, age and policy year, and their keys start with the plan."""
_SLICE = 250_000


def export(connection: Connection, tables: Collection[Table], draft: Path) -> None:
    """Add the published columns of `tables` to the draft, with their comments."""
    # DuckDB 1.0's format opens in every later client.
    connection.execute(f"attach {literal(draft)} as draft (storage_version 'v1.0.0')")
    connection.begin()
    for table in counted(tables, "publishing tables"):
        renamed = [replace(c, name=c.header) for c in table.columns if c.published]
        names = [column.name for column in renamed]
        order = ", ".join(
            map(
                identifier,
                table.key or (["file", "line", *names[:2]] if "line" in names else names),
            )
        )
        statements = [
            f"create schema if not exists draft.{table.schema}",
            f"create table draft.{table} ({definitions(renamed)})",
            f"comment on table draft.{table} is {literal(table.comment)}",
            *(
                f"comment on column draft.{table}.{identifier(column.name)} "
                f"is {literal(column.description)}"
                for column in renamed
            ),
        ]
        insert = f"insert into draft.{table} from ({_published_rows(table)})"
        if not (slices := _slices(connection, table)):
            statements.append(f"{insert} order by {order}")
        connection.execute(";".join(statements))
        for ends in slices:
            connection.execute(f"{insert} where plan between ? and ? order by {order}", ends)
            release_cache(connection)
    connection.commit()
    # Commits still in the write-ahead log would be lost when the file is moved.
    connection.execute("checkpoint draft; detach draft")


def _slices(connection: Connection, table: Table) -> list[tuple[str, str]]:
    """The first and last plan of each, if the table is one that is too large to sort at once."""
    if str(table) not in _SLICED:
        return []
    return connection.execute(
        f"""select min(plan), max(plan) from (
            select plan, sum(count(*)) over (order by plan) // {_SLICE} as slice
            from {table} group by plan
        ) group by slice order by slice"""
    ).fetchall()


def export_parquet(connection: Connection, tables: Iterable[Table], close: Path) -> dict[str, Path]:
    """Into a folder of a new name, so that a warehouse never points at another run's rows."""
    folder = close.with_name(f"parquet-{token_hex(4)}")
    files = {}
    for table in tables:
        folder.mkdir(parents=True, exist_ok=True)
        files[str(table)] = path = folder / f"{table}.parquet"
        connection.execute(f"copy ({_published_rows(table)}) to {literal(path)}")
    return files


def _published_rows(table: Table) -> str:
    columns = [
        f"{identifier(column.name)}::{column.type} as {identifier(column.header)}"
        for column in table.columns
        if column.published
    ]
    return f"select {', '.join(columns)} from {table}"


@contextmanager
def replacing(document: Path) -> Iterator[Path]:
    """A path to write to, which then takes the document's place in one step."""
    draft = document.with_name(f".{document.name}")
    try:
        yield draft
        with unless_open(document, "Its warehouse is published"):
            draft.replace(document)
    finally:
        draft.unlink(missing_ok=True)

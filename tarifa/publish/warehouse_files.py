"""Copy a finished build into a fresh file."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from itertools import pairwise
from math import ceil
from pathlib import Path
from secrets import token_hex

from tarifa.messages import tr
from tarifa.warehouse.declarations import Table
from tarifa.warehouse.large_writes import release_cache
from tarifa.warehouse.progress import counted
from tarifa.warehouse.sql import (
    Connection,
    definitions,
    identifier,
    literal,
    scalar,
)

_SLICE, _SLICE_OF_POLICIES = 250_000, 2_000_000
"""The most rows to sort at once. A large book has memory to spare; a large catalogue may not."""


def export(connection: Connection, tables: Collection[Table], draft: Path) -> None:
    """Add the published columns of `tables` to the draft, with their comments."""
    # DuckDB 1.0's format opens in every later client.
    connection.execute(f"attach {literal(draft)} as draft (storage_version 'v1.0.0')")
    connection.begin()
    for table in counted(tables, tr("publishing tables")):
        renamed = [replace(c, name=c.header) for c in table.columns if c.published]
        names = [column.name for column in renamed]
        order = table.key or (["file", "line", *names[:2]] if "line" in names else names)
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
        connection.execute(";".join(statements))
        _copy_in_order(connection, table, [*map(identifier, order)])
    connection.commit()
    # Commits still in the write-ahead log would be lost when the file is moved.
    connection.execute("checkpoint draft; detach draft")


def _copy_in_order(connection: Connection, table: Table, order: Sequence[str]) -> None:
    """A large table goes in slices of its first column, as sorting it whole can exhaust memory."""
    rows, first = f"({_published_rows(table)})", order[0]
    insert, ordered = f"insert into draft.{table} from {rows}", f"order by {', '.join(order)}"
    count = scalar(connection, f"select count(*) from {table}")
    slices = ceil(count / (_SLICE_OF_POLICIES if table.per_policy else _SLICE))
    cuts = slices > 1 and scalar(
        connection,
        f"""select list_sort(list_distinct(quantile_disc({first}, ?)))
        from (select {first} from {rows} using sample 10000 rows)""",
        [n / slices for n in range(1, slices)],
    )
    if not cuts:
        connection.execute(f"{insert} {ordered}")
        return
    for condition, ends in [
        (f"{first} < ?", cuts[:1]),
        *((f"{first} >= ? and {first} < ?", pair) for pair in pairwise(cuts)),
        (f"{first} >= ? or {first} is null", cuts[-1:]),
    ]:
        connection.execute(f"{insert} where {condition} {ordered}", ends)
        release_cache(connection)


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

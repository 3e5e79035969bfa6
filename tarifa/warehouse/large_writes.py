"""Write millions of rows without keeping them in memory."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache

import duckdb
import pyarrow as pa

from .build import Build
from .declarations import Table
from .sql import Connection, connect, literal, scalar

_KEPT = 128 * 2**20
_LIMIT = "select current_setting('memory_limit')"


@contextmanager
def large_writes(build: Build) -> Iterator[Callable[[Table, pa.Table], None]]:
    """Gives an `append` with a connection to itself, so that another thread may call it."""
    with build.session() as writer:

        def append(table: Table, rows: pa.Table) -> None:
            writer.append(table, rows)
            release_cache(writer.connection)

        yield append


def release_cache(connection: Connection) -> None:
    """DuckDB keeps every block that it writes until it meets its limit, by default 80% of memory.

    Lowering the limit for a moment makes it let go. So no other query may be running. A limit that
    the user has set is left to do its own work.
    """
    cached = "select sum(memory_usage_bytes) from duckdb_memory() where tag = 'BASE_TABLE'"
    held = "select sum(memory_usage_bytes) from duckdb_memory()"
    if (size := scalar(connection, cached)) < _KEPT or scalar(connection, _LIMIT) != _default():
        return
    try:
        with suppress(duckdb.OutOfMemoryException):  # the blocks are in use
            lower = scalar(connection, held) - size + _KEPT // 2
            connection.execute(f"set memory_limit = '{lower}B'")
    finally:
        # A reset alone restores the setting, but not the limit in force.
        connection.execute(f"set memory_limit = {literal(_default())}; reset memory_limit")


@cache
def _default() -> str:
    with connect() as connection:
        return str(scalar(connection, _LIMIT))

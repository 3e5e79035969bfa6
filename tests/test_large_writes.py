"""Letting go of DuckDB's cache leaves its memory limit as it was."""

from tarifa.warehouse import large_writes
from tarifa.warehouse.sql import connect, scalar

CACHED = "select sum(memory_usage_bytes) from duckdb_memory() where tag = 'BASE_TABLE'"
LIMIT = "select current_setting('memory_limit')"


def test_the_cache_is_released_unless_the_user_has_set_a_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(large_writes, "_KEPT", 2**21)
    with connect(tmp_path / "a.duckdb") as connection:
        connection.execute("create table t as select hash(i) as x from range(1000000) as r(i)")
        connection.execute("checkpoint; set temp_directory = ''")
        limit = scalar(connection, LIMIT)
        for _ in range(2):
            # With nowhere to spill, this fails if the low limit is still in force.
            assert scalar(connection, "select len(list(x)) from t") == 1_000_000
            before = scalar(connection, CACHED)
            large_writes.release_cache(connection)
            assert scalar(connection, CACHED) < before / 2
            assert scalar(connection, LIMIT) == limit

        connection.execute("set memory_limit = '1GiB'; select sum(x) from t").fetchall()
        before = scalar(connection, CACHED)
        large_writes.release_cache(connection)
        assert (scalar(connection, CACHED), scalar(connection, LIMIT)) == (before, "1.0 GiB")

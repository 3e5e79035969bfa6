"""Dagster's SQLite event log, with its connections kept open for the length of one run."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, cached_property
from pathlib import Path
from typing import Any, Self

import dagster as dg
import sqlalchemy
from dagster._core.storage.event_log import SqliteEventLogStorage

_OWN_STORAGE = re.compile(rb"(?m)^(storage|event_log_storage|instance_class) *:")


class KeptOpenEventLog(SqliteEventLogStorage):
    """Dagster builds an engine and checkpoints the file for each event: a quarter of a close."""

    @classmethod
    def from_config_value(cls, inst_data: Any, config_value: Any) -> Self:
        return cls(inst_data=inst_data, **config_value)

    @cached_property
    def _engines(self) -> dict[str, sqlalchemy.Engine]:
        return {}

    @contextmanager
    def _connect(self, shard: str) -> Iterator[sqlalchemy.Connection]:
        if shard not in self._engines:
            with super()._connect(shard):  # creates the shard's tables
                url = self.conn_string_for_shard(shard)
            self._engines[shard] = sqlalchemy.create_engine(url, connect_args={"timeout": 30})
            with self._engines[shard].connect() as connection:
                # In write-ahead mode this risks only the last events, and only on a power cut.
                connection.exec_driver_sql("pragma synchronous = normal")
        with self._db_lock, self._engines[shard].begin() as connection:
            yield connection

    @cached_property
    def _has_table(self) -> Callable[[str], bool]:
        return cache(super().has_table)

    def has_table(self, table_name: str) -> bool:
        """Dagster asks for each event, and would open the file again each time."""
        return self._has_table(table_name)

    def dispose(self) -> None:
        while self._engines:
            self._engines.popitem()[1].dispose()
        super().dispose()


def run_instance(home: Path) -> dg.DagsterInstance:
    """On the same files as the UI's instance, which keeps Dagster's own class to watch them."""
    if _OWN_STORAGE.search((home / "dagster.yaml").read_bytes()):
        return dg.DagsterInstance.from_config(str(home))
    storage = {
        "module": __name__,
        "class": KeptOpenEventLog.__name__,
        "config": {"base_dir": str(home / "history" / "runs")},
    }
    return dg.DagsterInstance.local_temp(str(home), overrides={"event_log_storage": storage})

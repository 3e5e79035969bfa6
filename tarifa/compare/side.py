"""One of the two closes compared. No query binds a value, since that would import pandas."""

import glob
from functools import cached_property
from pathlib import Path

from tarifa.errors import DataError
from tarifa.publish.reports.published_close import PublishedClose, Row
from tarifa.warehouse.folder import OutFolder
from tarifa.warehouse.sql import Connection, identifier, literal


class Side(PublishedClose):
    def __init__(self, connection: Connection, path: Path) -> None:
        super().__init__(connection)
        self.path = path

    @cached_property
    def headlines(self) -> Row:
        return self.rows("from history.closes semi join audit.run using (as_of)")[0]

    @property
    def booking_basis(self) -> str:
        return self.headlines.get("booking_basis") or "net_premium"

    @cached_property
    def columns(self) -> dict[str, list[str]]:
        """By table, those in Parquet included."""
        rows = self.rows(
            """select schema_name || '.' || table_name as name,
                list(column_name order by column_index) as columns
            from duckdb_columns() where database_name = current_database() and not internal
            group by all"""
        )
        return {row["name"]: row["columns"] for row in rows} | {
            table: [row["column_name"] for row in self.rows(f"describe from {self.source(table)}")]
            for table in self._parquet
        }

    def source(self, table: str) -> str:
        """The table's name in a query."""
        if table not in self._parquet:
            return ".".join(map(identifier, table.split(".", 1)))
        file = literal(glob.escape(str(self._parquet[table])))
        return f"read_parquet({file}, hive_partitioning = false)"

    @cached_property
    def _parquet(self) -> dict[str, Path]:
        """A close on Spark keeps its per-policy tables outside the warehouse."""
        rows = self.rows("from audit.tables where parquet is not null")
        folder = OutFolder(self.path.parent)
        files = {row["table_name"]: folder.locate(self.path, row["parquet"]) for row in rows}
        for table, file in files.items():
            if not file.is_file():
                raise DataError(f"{file} is missing. It holds {table}.")
        return files


def tables_that_differ(a: Side, b: Side) -> list[str]:
    """In the columns that both have. The record of the run and of other dates is left aside."""
    aside = ("audit.run", "audit.stages", "audit.tables", "history.")
    found = []
    for table in sorted(a.columns.keys() & b.columns.keys()):
        shared = [identifier(name) for name in a.columns[table] if name in b.columns[table]]
        if shared and not table.startswith(aside):
            query = f"select count(*), sum(hash({', '.join(shared)})) as fingerprint from "
            if a.rows(query + a.source(table)) != b.rows(query + b.source(table)):
                found.append(table)
    return found


def layouts_differ(a: Side, b: Side) -> bool:
    """Tells apart two states of tarifa's code that bear one version number."""
    own = ("reserves.", "adequacy.", "pricing.", "assumptions.")
    shared = a.columns.keys() & b.columns.keys()
    return any(a.columns[table] != b.columns[table] for table in shared if table.startswith(own))

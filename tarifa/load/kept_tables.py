"""Read the tables of a kept close, whichever version and engine made it."""

import glob
from collections.abc import Collection

from tarifa.errors import DataError
from tarifa.messages import tr
from tarifa.warehouse import audit
from tarifa.warehouse.build import Build
from tarifa.warehouse.declarations import Table
from tarifa.warehouse.folder import OutFolder
from tarifa.warehouse.sql import Connection, literal, records, scalar


def kept_rows(close: Connection, out: OutFolder, name: str) -> str | None:
    """SQL for a table's rows. None if the close skipped that table, or did not know it."""
    found = records(close, f"select * from {audit.TABLES} where table_name = ?", name)
    if not found or found[0]["skip_reason"]:
        return None
    if not found[0]["parquet"]:
        return name
    if not (path := out.closes / found[0]["parquet"]).is_file():
        raise DataError(
            tr(
                "The close at {day} keeps its policies in {path}, which is missing. Put it "
                "back, or run that close again with --as-of {day}.",
                day=scalar(close, f"select as_of from {audit.RUN}"),
                path=path,
            )
        )
    return f"read_parquet({literal(glob.escape(str(path)))}, hive_partitioning = false)"


def copy_rows(
    build: Build, table: Table, close: Connection, query: str, without: Collection[str] = ()
) -> None:
    """A column that the query lacks, as an earlier version's table may, is left empty."""
    present = {column[0] for column in close.execute(f"from ({query}) limit 0").description}
    columns = ", ".join(
        f"{c.name if c.name in present and c.name not in without else 'null'}::{c.type} as {c.name}"
        for c in table.columns
    )
    rows = close.execute(f"select {columns} from ({query})")
    build.connection.from_arrow(rows.to_arrow_reader()).insert_into(str(table))

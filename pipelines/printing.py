"""`tarifa sql` and `tarifa read`: commands that print a table."""

import csv
import sys
from pathlib import Path

import duckdb

from tarifa.errors import DataError
from tarifa.warehouse.folder import OutFolder, published
from tarifa.warehouse.sql import Connection, connect, definitions, identifier, records


def sql(query: str, out: OutFolder, as_csv: bool) -> None:
    with published(out.warehouse) as connection:
        (run,) = records(connection, "from audit.run")
        if run["synthetic"]:
            print(f"{run['company']}: synthetic data", file=sys.stderr)
        try:
            result = connection.execute(query)
            if result is None:
                raise DataError("The query is empty.")
            (_print_csv if as_csv else _print_aligned)(result)
        except duckdb.Error as error:
            raise DataError(str(error)) from None


def read(path: Path, kind_name: str) -> None:
    from tarifa.readers import KINDS, Source
    from tarifa.schema.audit import UNREADABLE

    if not path.is_file():
        raise DataError(f"{path} is not a file.")
    kind = KINDS[kind_name]
    with connect() as connection:
        for table in (kind.table, UNREADABLE):
            connection.execute(f"create schema {table.schema}")
            connection.execute(f"create table {table} ({definitions(table.columns)})")
        reading = kind.read(connection, Source(path, str(path)))
        if faults := records(connection, f"from {UNREADABLE} order by line, column_name"):
            form = "{file}, line {line}, column {column_name}: {value!r} is {reason}"
            raise DataError("\n".join(form.format_map(fault) for fault in faults))
        if reading.ignored_columns:
            print(f"Columns not used: {', '.join(reading.ignored_columns)}", file=sys.stderr)
        columns = ", ".join(map(identifier, kind.column_names))
        known, order = (
            ("amount is not null", ", development") if kind_name == "triangle" else ("true", "")
        )
        _print_csv(
            connection.execute(
                f"select {columns} from {kind.table} where {known} order by line{order}"
            )
        )


def _print_csv(result: Connection) -> None:
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(column[0] for column in result.description)
    while rows := result.fetchmany(10_000):
        writer.writerows(rows)


def _print_aligned(result: Connection) -> None:
    from tabulate import tabulate

    names, rows = [column[0] for column in result.description], result.fetchall()
    # Left to itself, tabulate would print the id 000123 as the number 123.
    text = [n for n in range(len(names)) if any(isinstance(row[n], str) for row in rows)]
    print(tabulate(rows, headers=names, floatfmt=".12g", disable_numparse=text or False))

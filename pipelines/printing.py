"""`tarifa sql` and `tarifa read`: commands that print a table."""

import csv
import sys
from pathlib import Path

import duckdb

from tarifa.errors import DataError
from tarifa.readers import Kind, Source
from tarifa.readers.faults import refuse_faults
from tarifa.schema.audit import UNREADABLE
from tarifa.schema.inputs import TRIANGLES
from tarifa.warehouse.folder import OutFolder, published
from tarifa.warehouse.sql import Connection, connect, create_tables, identifier, records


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


def read(path: Path, kind: Kind) -> None:
    if not path.is_file():
        raise DataError(f"{path} is not a file.")
    with connect() as connection:
        create_tables(connection, [kind.table, UNREADABLE])
        reading = kind.read(connection, Source(path, str(path)))
        refuse_faults(connection, kind)
        if reading.ignored_columns:
            print(f"Columns not used: {', '.join(reading.ignored_columns)}", file=sys.stderr)
        rows = "order by line"
        if kind.table is TRIANGLES:
            rows = "where amount is not null order by line, development"
        columns = ", ".join(map(identifier, kind.column_names))
        _print_csv(connection.execute(f"select {columns} from {kind.table} {rows}"))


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

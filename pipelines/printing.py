"""`tarifa sql`, and the printing of a query's rows."""

import csv
import glob
import sys
from pathlib import Path

import duckdb

from tarifa.errors import DataError
from tarifa.messages import tr
from tarifa.warehouse.folder import OutFolder, published
from tarifa.warehouse.sql import Connection, identifier, literal, records, scalar


def sql(query: str, out: OutFolder, as_csv: bool, workbook: Path | None = None) -> None:
    with published(out.warehouse) as connection:
        (run,) = records(connection, "from audit.run")
        if run["synthetic"]:
            print(tr("{company}: synthetic data", company=run["company"]), file=sys.stderr)
        try:
            show_parquet(connection, out)
            result = connection.execute(query)
            if result is None:
                raise DataError(tr("The query is empty."))
            if workbook:
                from tarifa.publish.query_workbook import write_workbook

                print(write_workbook(result, workbook, is_synthetic=run["synthetic"]))
            else:
                (print_csv if as_csv else _print_aligned)(result)
        except duckdb.Error as error:
            raise DataError(str(error)) from None


def show_parquet(connection: Connection, out: OutFolder) -> None:
    """The tables that a close on Spark keeps in Parquet, under their usual names."""
    if not (rows := records(connection, "from audit.tables where parquet is not null")):
        return
    own, schemas = scalar(connection, "select current_database()"), {}
    connection.execute("attach ':memory:' as parquet (read_write)")
    for row in rows:
        schema, table = map(identifier, row["table_name"].split("."))
        schemas[schema] = f"{own}.{schema},parquet.{schema}"
        if (file := out.locate(out.warehouse, row["parquet"])).exists():
            connection.execute(
                f"""create schema if not exists parquet.{schema};
                create view parquet.{schema}.{table} as
                from read_parquet({literal(glob.escape(str(file)))}, hive_partitioning = false)"""
            )
        else:
            raise DataError(
                tr("{file} is missing. It holds {table}.", file=file, table=row["table_name"])
            )
    connection.execute(f"set search_path = {literal(','.join([f'{own}.main', *schemas.values()]))}")


def print_csv(result: Connection) -> None:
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

"""Reads a million synthetic policies with tarifa's reader and with a plain typed DuckDB read."""

from importlib.util import find_spec
from statistics import median
from time import perf_counter

import duckdb
import openpyxl

from tarifa.load.file_tables import UNREADABLE
from tarifa.load.readers import KINDS
from tarifa.load.readers.folder import company_source
from tarifa.settings import read_settings
from tarifa.warehouse.sql import connect, create_tables

from .closes import company as example
from .measure import verdict

KIND = KINDS["policies"]
TYPES = {column.name: column.type for column in KIND.columns}
DIGEST = "select count(*), sum(hash(policy_id, issue_date, plan, sex, sum_assured, paid_to)) from "


def plain(path):
    connection = duckdb.connect()
    with path.open() as file:
        types = {name: TYPES.get(name, "VARCHAR") for name in file.readline().strip().split(",")}
    started = perf_counter()
    rows = f"read_csv('{path}', columns = {types}, auto_detect = false, header = true)"
    connection.execute(f"create table t as from {rows}")
    return perf_counter() - started, connection.execute(DIGEST + "t").fetchone()


def tolerant(path, company):
    connection = connect()
    create_tables(connection, [KIND.table, UNREADABLE])
    started = perf_counter()
    KIND.read(connection, company_source(KIND, path, path.name, company))
    return perf_counter() - started, connection.execute(DIGEST + str(KIND.table)).fetchone()


def workbooks(scratch, rows):
    """The same cells through openpyxl and, where it is installed, python-calamine."""
    if not find_spec("python_calamine"):
        print("  install python-calamine to compare it with openpyxl")
        return
    from python_calamine import CalamineWorkbook

    path, book = scratch / "policies.xlsx", openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in [*rows, ["#N/A"]]:
        sheet.append(row)
    book.save(path)
    started = perf_counter()
    ours = list(openpyxl.load_workbook(path, read_only=True, data_only=True).active.values)
    between = perf_counter()
    theirs = CalamineWorkbook.from_path(str(path)).get_sheet_by_index(0).to_python()
    ratio = (between - started) / (perf_counter() - between)
    assert [row[0] for row in ours[:-1]] == [row[0] for row in theirs[: len(rows)]]
    print(f"  a workbook, openpyxl's time over python-calamine's: {ratio:.1f}")
    print(f"  an error cell: {ours[-1][0]!r} and {theirs[-1][0] if theirs[len(rows) :] else ''!r}")


def main(scratch):
    folder = example(scratch, 1_000_000)
    company, clean = read_settings(folder)[0], folder / "policies.csv"
    local, titled = scratch / "day_first.csv", scratch / "titled.csv"
    duckdb.execute(f"copy (from '{clean}') to '{local}' (dateformat '%d/%m/%Y', delimiter ';')")
    titled.write_bytes("Pólizas en vigor\n".encode("cp1252") + local.read_bytes())

    pairs = [(plain(clean), tolerant(clean, company)) for _ in range(7)]
    others = {
        "semicolons and day-first dates": tolerant(local, company),
        "the same, in Windows-1252 under a title": tolerant(titled, company),
    }
    assert len({answer for _, answer in (*pairs[0], *others.values())}) == 1
    floor, ours = (median(seconds for seconds, _ in runs) for runs in zip(*pairs, strict=True))
    print(f"  a plain typed read: {floor:.2f} s")
    verdict("a clean file, time over that", ours / floor, at_most=2)
    for name, (seconds, _) in others.items():
        print(f"  {name}: {seconds / floor:.1f}")
    workbooks(scratch, duckdb.execute(f"from '{clean}' limit 20000").fetchall())

"""Reads the same synthetic policies from a CSV, from PostgreSQL and from SQLite."""

import os
import sqlite3
from contextlib import closing
from dataclasses import replace
from statistics import median
from time import perf_counter, process_time

import duckdb
import psycopg

from tarifa.load.file_tables import UNREADABLE
from tarifa.load.readers.folder import company_source
from tarifa.settings import read_settings
from tarifa.settings.files import FileOptions
from tarifa.warehouse.sql import connect, create_tables
from tests.postgresql import INITDB, running_postgresql

from .closes import company as example
from .measure import verdict
from .reading import KIND, TYPES

POLICIES = 200_000
_IN_SQL = {"VARCHAR": "text", "DOUBLE": "numeric(16, 2)", "DATE": "date", "INTEGER": "integer"}
_DIGEST = f"select count(*), sum(hash({', '.join(TYPES)})) from {KIND.table}"


def _read(source):
    """The seconds by the clock and of this process's processors, and a digest of the rows."""
    with connect() as connection:
        create_tables(connection, [KIND.table, UNREADABLE])
        clock, processor = perf_counter(), process_time()
        KIND.read(connection, source)
        spent = perf_counter() - clock, process_time() - processor
        return *spent, connection.execute(_DIGEST).fetchone()


def _fill(path, url, file):
    header, _, body = path.read_text().partition("\n")
    names = header.split(",")
    columns = ", ".join(f"{name} {_IN_SQL[TYPES.get(name, 'VARCHAR')]}" for name in names)
    with psycopg.connect(url) as server:
        server.execute(f"create table policies ({columns})")
        with server.cursor().copy("copy policies from stdin (format csv)") as copy:
            copy.write(body)
    rows = duckdb.execute(f"from read_csv('{path}', all_varchar = true)").fetchall()
    with closing(sqlite3.connect(file)) as database, database:
        database.execute(f"create table policies ({columns})")
        database.executemany(f"insert into policies values ({', '.join('?' * len(names))})", rows)


def main(scratch):
    if not INITDB:
        print("  install PostgreSQL to measure this")
        return
    folder = example(scratch, POLICIES)
    path, file = folder / "policies.csv", scratch / "policies.db"
    sources = {"CSV": company_source(KIND, path, path.name, read_settings(folder)[0])}
    with running_postgresql() as url:
        _fill(path, url, file)
        for name, address in {"PostgreSQL": url, "SQLite": f"sqlite:///{file}"}.items():
            os.environ[name] = address
            options = FileOptions(database=name, query="select * from policies")
            sources[name] = replace(sources["CSV"], options=options)
        turns = [{name: _read(source) for name, source in sources.items()} for _ in range(8)][1:]
    assert len({digest for turn in turns for *_, digest in turn.values()}) == 1
    clock, processor = (
        {name: median(turn[name][n] for turn in turns) for name in sources} for n in (0, 1)
    )
    for name in sources:
        print(f"  {name}: {clock[name]:.2f} s, {processor[name]:.2f} s of tarifa's processor time")
    for name in list(sources)[1:]:
        verdict(f"{name}, time over the CSV's", clock[name] / clock["CSV"], at_most=3)
        print(f"    in processor time: {processor[name] / processor['CSV']:.2f}")

"""Search an output folder for traces of the machine that made it."""

import getpass
import re
import socket
import sqlite3
import sys
import zipfile
import zlib
from contextlib import closing, suppress
from pathlib import Path

import duckdb

from tests.releases.release import FOLDER


def traces():
    """Patterns for this machine's folders, its user and its host."""
    folders = {Path.home(), Path(sys.prefix), Path(sys.base_prefix), FOLDER.parents[1]}
    names = {getpass.getuser(), socket.gethostname()}
    return [re.escape(str(folder)) + r"\b" for folder in folders] + [
        # A name may be a common word, so it counts only as a whole value or in an address.
        rf"""["'/@]{name}["'/]|\b{name}@"""
        for name in map(re.escape, names)
    ]


def leaks(folder, patterns):
    """Each file that matches, with the first match and what surrounds it."""
    pattern, found = re.compile("|".join(patterns)), {}
    for path in sorted(path for path in folder.rglob("*") if path.is_file()):
        for text in _texts(path):
            if match := pattern.search(text):
                around = text[max(match.start() - 60, 0) : match.end() + 60]
                found[path.relative_to(folder).as_posix()] = around
                break
    return found


def _texts(path):
    """Databases and workbooks compress their text, so their bytes alone would not show it."""
    content = path.read_bytes()
    yield from (text.decode() for text in re.findall(rb"[ -~]{8,}", content))
    if content.startswith(b"SQLite format 3"):
        yield from _sqlite_cells(path)
    elif content[8:12] == b"DUCK":
        yield from _duckdb_rows(path)
    elif content.startswith(b"PK\x03\x04"):
        with zipfile.ZipFile(path) as workbook:
            yield from (workbook.read(name).decode("latin-1") for name in workbook.namelist())


def _sqlite_cells(path):
    with closing(sqlite3.connect(f"{path.as_uri()}?immutable=1", uri=True)) as connection:
        names = connection.execute("select name from sqlite_master where type = 'table'")
        for (name,) in names.fetchall():
            for row in connection.execute(f'select * from "{name}"'):
                yield from map(_inflated, row)


def _inflated(cell):
    """Dagster compresses its snapshots of a job."""
    with suppress(TypeError, zlib.error):
        return zlib.decompress(cell).decode("latin-1")
    return str(cell)


def _duckdb_rows(path):
    with duckdb.connect(path, read_only=True) as connection:
        names = connection.execute("select schema_name, table_name from duckdb_tables()")
        for schema, name in names.fetchall():
            yield from map(str, connection.execute(f'from "{schema}"."{name}"').fetchall())

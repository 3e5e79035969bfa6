"""A release's archive says nothing of the machine that made it."""

import sqlite3
import tarfile
import zlib
from contextlib import closing
from pathlib import Path

import duckdb

from tests.releases.leaks import leaks, traces


def test_no_file_has_an_owner(release):
    with tarfile.open(release.archive) as archive:
        assert {(m.uid, m.gid, m.uname, m.gname) for m in archive} == {(0, 0, "", "")}


def test_a_path_is_found_in_each_kind_of_file(tmp_path):
    path = str(Path.home() / "company")
    (tmp_path / "clean.log").write_text("Read company/policies.csv")
    (tmp_path / "run.log").write_text(f"Read {path}")
    with closing(sqlite3.connect(tmp_path / "runs.db")) as connection, connection:
        connection.execute("create table t as select ? as body", [zlib.compress(path.encode() * 9)])
    with duckdb.connect(tmp_path / "build.duckdb") as connection:
        connection.execute("create table t as select ? || '/' || range from range(9999)", [path])
    assert set(leaks(tmp_path, traces())) == {"run.log", "runs.db", "build.duckdb"}

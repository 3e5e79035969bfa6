"""The build file is compressed beside other work, and keeps every row."""

import shutil

from tarifa.publish.catalog import TABLES
from tarifa.warehouse.build import Build
from tarifa.warehouse.folder import OutFolder
from tarifa.warehouse.sql import connect, scalar


def test_a_compressed_build_needs_no_log_even_if_a_result_was_left_unread(tmp_path):
    out = OutFolder(tmp_path / "out")
    out.work.mkdir(parents=True)
    with Build.start(out, TABLES) as first:
        first.company = None
        first.scalar("from duckdb_columns(), work.expected")
        with first.session() as build:
            build.connection.execute(
                "create table numbers as from range(1000); update numbers set range = 1"
            )
            with build.compressing():
                pass
            copy = shutil.copy(out.build, tmp_path)
    with connect(copy) as connection:
        assert scalar(connection, "select sum(range) from numbers") == 1000

"""The build file is compressed beside other work, and keeps every row."""

import shutil

import pytest

from tarifa.publish.catalog import TABLES
from tarifa.warehouse.build import Build
from tarifa.warehouse.folder import OutFolder
from tarifa.warehouse.sql import connect, scalar
from tests.harness import HEAD, close, write_company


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


@pytest.mark.slow
def test_a_close_is_published_and_loses_nothing_if_compressing_fails(tmp_path, monkeypatch):
    compressing = Build.compressing

    def failing(build):
        build.connection.execute("set debug_checkpoint_abort = 'before_header'")
        return compressing(build)

    monkeypatch.setattr(Build, "compressing", failing)
    plan = 'plans.T = { kind = "term", term = 10, table = "EM_82_89", interest = 0.04 }'
    closed = close(write_company(tmp_path / "company", f"{HEAD}\n{plan}"), tmp_path / "out")
    factors = "select count(*) from reserves.factors"
    with connect(OutFolder(closed.out).build) as connection:
        assert scalar(connection, factors) == closed.value(factors) > 0

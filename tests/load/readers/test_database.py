"""Queries on a real PostgreSQL, which the tests start on loopback."""

import os
import shutil
import socket
import subprocess
import tempfile
import traceback
from pathlib import Path

import pytest

from tarifa.errors import DataError
from tarifa.publish.catalog import TABLES
from tests.harness import HEAD, loaded

pytestmark = pytest.mark.xdist_group("postgresql")

PASSWORD = "s3cret-w0rd"
BOOK = """create table vigor as select lpad(n::text, 6, '0') as poliza,
    date '2024-12-30' + n % 3 as emision, 1.250 as sa, date '9999-12-31' as fecha_baja
    from generate_series(1, 18000) as n"""


@pytest.fixture(scope="module")
def server():
    programs = max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
    if not programs:
        pytest.skip("PostgreSQL is not installed")
    user = "nobody" if os.geteuid() == 0 else None  # it refuses to run as root
    with tempfile.TemporaryDirectory() as folder, socket.socket() as probe:

        def run(program, *arguments):
            command = [programs.with_name(program), *arguments]
            subprocess.run(command, cwd=folder, user=user, check=True, stdout=subprocess.DEVNULL)

        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
        probe.close()
        Path(folder, "password").write_text(PASSWORD)
        for path in (folder, Path(folder, "password")) if user else ():
            shutil.chown(path, user)
        run("initdb", "data", "-U", "reader", "-A", "scram-sha-256", "--pwfile=password", "-N")
        options = f"-h 127.0.0.1 -p {port} -k '' -F"
        run("pg_ctl", "start", "-D", "data", "-l", "log", "-o", options)
        try:
            url = f"postgresql://reader:{PASSWORD}@127.0.0.1:{port}/postgres"
            run("psql", url, "-c", BOOK, "-c", "create sequence counter")
            yield url
        finally:
            run("pg_ctl", "stop", "-D", "data", "-m", "immediate")


@pytest.fixture
def queried(server, tmp_path, monkeypatch):
    def run(query, section="policies", url=server):
        monkeypatch.setenv("BOOK_DB", url)
        settings = f'[files."{section}"]\ndatabase = "BOOK_DB"\nquery = "{query}"\n'
        return loaded(tmp_path, HEAD + settings)

    return run


def test_rows_are_numbered_hashed_and_leave_no_trace_of_the_url(queried):
    query = "select * from vigor where emision <= :as_of::date order by poliza"
    build = queried(query)
    found = """select (count(*), min(line), max(line), min(policy_id), sum(sum_assured),
        count(exit_date), min(file)) from raw.policies"""
    assert build.scalar(found) == (12000, 1, 12000, "000001", 15000, 0, "query:policies")
    for table in TABLES:
        traces = f"from {table} as t where regexp_matches(t::varchar, 's3cret|127.0.0.1')"
        assert not build.records(traces)
    first, reordered, shorter = (
        each.scalar("select sha256 from work.files where kind = 'policies'")
        for each in (build, queried(query + " desc"), queried(query + " limit 9"))
    )
    assert first == reordered != shorter


def test_other_kinds(queried):
    build = queried("select generate_series(20, 29) as age, 0.01 as qx", "tables/OWN")
    assert build.count("raw.mortality_tables where mortality_table = 'OWN' and qx = 0.01") == 10
    months = "select 2023 as year, generate_series(1, 12) as month, 'A' as cost_center, 5 as amount"
    assert queried(months, "expenses").scalar("select amount from raw.expenses") == 60
    extract = "select :as_of as extract_date, * from vigor limit 3"
    assert queried(extract, "extracts").count("raw.extracts where extract_date = '2024-12-31'") == 3


@pytest.mark.parametrize(
    ("query", "change", "cause"),
    [
        ("select nextval('counter')", ("", ""), "read-only transaction"),
        ("select 1; commit; drop table vigor", ("", ""), "multiple commands"),
        ("select nope from vigor", ("", ""), 'column "nope" does not exist'),
        ("select * from vigor where false", ("", ""), "returns no rows"),
        ("select 1", ("w0rd", "typo"), "refuses the user or the password"),
        ("select 1", ("://", " "), "check that it holds a URL"),
    ],
)
def test_errors_give_the_cause_and_not_the_url(queried, server, query, change, cause):
    with pytest.raises(DataError, match=cause) as caught:
        queried(query, url=server.replace(*change))
    shown = "".join(traceback.format_exception(caught.value))
    assert "s3cret" not in shown and "127.0.0.1" not in shown
    assert caught.value.__context__ is None


def test_a_url_pasted_into_the_settings_is_refused_unseen(tmp_path):
    settings = f'[files.claims]\nquery = "select 1"\ndatabase = "postgresql://a:{PASSWORD}@/b"'
    with pytest.raises(DataError, match="name of an environment variable") as caught:
        loaded(tmp_path, HEAD + settings)
    assert PASSWORD not in str(caught.value)


def test_the_rows_come_through_a_cursor_on_the_server(queried):
    cursors = (
        "select 2023 as year, 'claims' as item, count(*) as amount from pg_cursors where name <> ''"
    )
    assert queried(cursors, "accounts").scalar("select amount from raw.accounts") == 1

"""Queries on a real PostgreSQL, which the tests start on loopback."""

import traceback
from datetime import date
from threading import Event

import psycopg
import pytest

from tarifa.errors import DataError
from tarifa.load import step
from tarifa.load.readers.database import one_snapshot, postgresql, snapshots
from tarifa.publish.catalog import TABLES
from tests.harness import HEAD, loaded
from tests.postgresql import INITDB, PASSWORD, running_postgresql
from tests.queries import cells, changes_at_signing, rows_and_hash

pytestmark = pytest.mark.xdist_group("postgresql")

BOOK = """create table vigor as select lpad(n::text, 6, '0') as poliza,
    date '2024-12-30' + n % 3 as emision, 1.250 as sa, date '9999-12-31' as fecha_baja
    from generate_series(1, 18000) as n"""


@pytest.fixture(scope="module")
def server():
    if not INITDB:
        pytest.skip("PostgreSQL is not installed")
    with running_postgresql() as url:
        with psycopg.connect(url) as owner:
            owner.execute(f"""{BOOK}; create sequence counter;
                create role barred password '{PASSWORD}';
                create role crowded login connection limit 0 password '{PASSWORD}'""")
        yield url


@pytest.fixture
def owner(server, monkeypatch):
    """Another user of the database, with a table `sums` of one row."""
    monkeypatch.setenv("BOOK_DB", server)
    with psycopg.connect(server, autocommit=True) as connection:
        connection.execute("drop table if exists sums; create table sums as select 1 as amount")
        yield connection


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
        ("select 1", ("w0rd", "typo"), "password authentication failed"),
        ("select 1", ("reader", "barred"), 'role "barred" is not permitted to log in'),
        ("select 1", ("reader", "crowded"), "too many connections"),
        ("select 1", ("/postgres", "/postgres?sslmode=require"), "does not support SSL"),
        ("select 1", ("/postgres", "/typo"), 'database "typo" does not exist'),
        ("select 1", ("s3cret", "a@s3cret"), "write @ as %40"),
        (f"select '{PASSWORD}'::int", ("", ""), r'integer: "\*\*\*"'),
        ("select 1 / (9000 - poliza::int) as a from vigor", ("", ""), "division by zero"),
        ("select 1 as a, 2 as a", ("", ""), "a name of its own"),
        ("select repeat('s3cret', 2000000) as a", ("", ""), "over 8 MB"),
        ("select 1", ("://", " "), "must hold a URL"),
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


@pytest.mark.parametrize(
    ("value", "cell"),
    [
        ("123::numeric(12, 2)", "#123"),
        ("100.50", "#100.50"),
        ("123456789012345678901234567890.0", "#123456789012345678901234567890"),
        ("1200", "#1200"),
        ("0.1::float8 + 0.2", "#0.30000000000000004"),
        ("'nan'::numeric", "#NaN"),
        ("date '2024-02-01'", "#2024-02-01"),
        ("timestamp '2024-02-01 23:59:59.5'", "#2024-02-01"),
        ("timestamp '2024-02-01 10:00 BC'", "#2024-02-01 BC"),
        ("date 'infinity'", None),
        ("timestamp '-infinity'", None),
        ("timestamptz 'infinity'", None),
        ("'007'::char(9)", "007"),
        (r"""E'año, "a"\r\nb\\'""", 'año, "a"\r\nb\\'),
        (r"'\N'", r"\N"),
        ("''", ""),
        ("null::int", None),
        ("false", "false"),
        ("/* :a /* ' */ :b */ $$:as_of %s$$ || ' :c' -- it's :d\n", ":as_of %s :c"),
        (r"'a \:b'", "a :b"),
        ("(:as_of - 1)", "#2024-12-30"),
    ],
)
def test_a_value_arrives_as_it_is_whatever_the_sessions_style(server, monkeypatch, value, cell):
    monkeypatch.setenv("BOOK_DB", f"{server}?options=-cdatestyle%3Dgerman -cextra_float_digits%3D0")
    assert cells(f"select {value} as a, 1 from generate_series(1, 2); -- the end") == [cell, cell]


def test_an_id_loses_its_decimals_and_an_endless_date_is_none(queried):
    query = "select 123::numeric(9, 2) as poliza, date 'infinity' as fecha_baja, emision, sa"
    build = queried(query + " from vigor limit 1")
    assert build.scalar("select (policy_id, exit_date) from raw.policies") == ("123", None)


def test_the_valuation_date_bounds_a_time_at_the_end_of_its_day(owner):
    noon = "select t <= :as_of and t between :as_of and :as_of and not t > :as_of as a"
    assert cells(
        f"{noon} from (values (timestamp '2024-12-31 12:00'), ('2025-01-01')) as v (t)"
    ) == [
        "true",
        "false",
    ]


def test_a_time_with_a_zone_stays_an_instant(server, monkeypatch):
    found, query = (
        [],
        "select timestamptz '2025-01-01 02:00Z' as a union all select '1900-01-01 12:00Z'",
    )
    for zone in ("UTC", "America/Mexico_City"):
        monkeypatch.setenv("BOOK_DB", f"{server}?options=-ctimezone%3D{zone}")
        found.append(rows_and_hash(query, select="a::varchar"))
    in_utc, in_mexico = found
    assert in_utc == in_mexico
    assert in_utc[0] == ["2025-01-01 02:00:00+00", "1900-01-01 12:00:00+00"]


@pytest.mark.parametrize("session", ["UTC", "Asia/Tokyo"])
def test_an_instants_day_is_the_companys_whatever_the_sessions_zone(queried, server, session):
    query = "select poliza, timestamptz '2024-12-01 02:00Z' as emision, sa from vigor limit 3"
    build = queried(query, url=f"{server}?options=-ctimezone%3D{session}")
    assert build.scalar("select max(issue_date) from raw.policies") == date(2024, 11, 30)


def test_a_lock_and_a_slow_query_are_not_waited_for(owner):
    with owner.transaction(), pytest.raises(DataError, match=r"lock timeout.*max_query_seconds"):
        owner.execute("lock table sums")
        cells("select * from sums", max_query_seconds=2)
    with pytest.raises(DataError, match=r"statement timeout.*max_query_seconds"):
        cells("select pg_sleep(30) as a", max_query_seconds=1)


def test_the_limits_by_default_and_a_stricter_one_of_the_server(server, monkeypatch):
    query = "select current_setting(unnest(array['statement_timeout', 'lock_timeout'])) as a"
    monkeypatch.setenv("BOOK_DB", server)
    assert cells(query) == ["10min", "1min"]
    monkeypatch.setenv("BOOK_DB", f"{server}?options=-clock_timeout%3D5s")
    assert cells(query) == ["10min", "5s"]


def test_a_driver_that_never_returns_is_left(owner, monkeypatch):
    thawed = Event()
    monkeypatch.setattr(snapshots, "_GRACE_SECONDS", 0)
    monkeypatch.setattr(postgresql, "_copy", lambda *_: thawed.wait(30))
    with pytest.raises(DataError, match="does not answer"):
        cells("select 1 as a", max_query_seconds=1)
    thawed.set()


def test_the_queries_of_a_close_see_one_state_and_then_let_go(owner, tmp_path, monkeypatch):
    plans = "select 'A' as plan, 'whole_life' as kind, 'CNSF_2000_I' as tabla, 0.04 as interes"
    plans += " from sums"
    claims = "select 2023 as year, 'claims' as item, amount from sums"
    settings = "".join(
        f'[files.{name}]\ndatabase = "BOOK_DB"\nquery = "{query}"\n'
        for name, query in {"plans": plans, "accounts": claims}.items()
    )
    write_settings, complete = step.write_settings, step.complete_covers

    def after_the_catalogue(*arguments):
        owner.execute("update sums set amount = 2")
        write_settings(*arguments)

    def after_the_files(build):
        owner.execute("set lock_timeout = '5s'; truncate sums")
        complete(build)

    monkeypatch.setattr(step, "write_settings", after_the_catalogue)
    monkeypatch.setattr(step, "complete_covers", after_the_files)
    assert loaded(tmp_path, HEAD + settings).scalar("select amount from raw.accounts") == 1


@pytest.mark.parametrize(
    "reload",
    [
        "truncate sums; insert into sums values (2)",
        "drop table sums; create table sums as select 2 as amount",
    ],
)
def test_a_table_reloaded_since_the_snapshot_is_not_taken_for_empty(owner, reload):
    with one_snapshot(), pytest.raises(DataError, match="sums was emptied or replaced"):
        cells("select 1 as a")
        owner.execute(reload)
        cells("select 0 as a union all select * from sums")


def test_a_close_of_an_earlier_release_is_signed_on_its_own_hash(owner, tmp_path):
    query = "select 123.00 as poliza, :as_of::date as emision, amount as sa, null as plan from sums"
    recorded = "079a511dd651f7a4be927a9ce077582f6dae2ebd625a4525e68bf0ae419f6305"  # by 71b21ad
    assert changes_at_signing(tmp_path / "a", query, recorded) == []
    owner.execute("update sums set amount = 2")
    assert changes_at_signing(tmp_path / "b", query, recorded) == ["query:policies differs"]

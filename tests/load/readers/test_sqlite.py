"""Queries on SQLite, and on a database that tarifa knows nothing of."""

import random
import sqlite3
from contextlib import closing

import pytest

from tarifa.errors import DataError
from tarifa.load.readers.database import one_snapshot, other_drivers
from tarifa.load.readers.database.other_drivers import _cells, _uniform_columns
from tarifa.warehouse.sql import connect
from tests.harness import HEAD, loaded
from tests.queries import cells, changes_at_signing, rows_and_hash

BOOK = """create table vigor (poliza, emision, sa);
    insert into vigor values (1, '2024-12-30', 1.25), (2.0, '2024-12-31', 2),
    ('03', '2024-12-31 00:00:00', null), (4, '2024-12-31T23:59:59', 4), (5, '2025-01-01', 5)"""
TO_DATE = "select * from vigor where emision <= :as_of"


@pytest.fixture
def owner(tmp_path, monkeypatch):
    monkeypatch.setenv("BOOK_DB", f"sqlite:///{tmp_path / 'book.db'}")
    with closing(sqlite3.connect(tmp_path / "book.db", isolation_level=None)) as connection:
        connection.executescript(BOOK)
        yield connection


@pytest.mark.parametrize(
    ("condition", "count"),
    [
        ("emision <= :as_of", 4),
        (":as_of >= emision", 4),
        ("emision > /* :then */ :as_of", 1),
        (":as_of < emision", 1),
        ("emision < :as_of", 1),
        ("emision >= :as_of", 4),
        ("emision BETWEEN iif(1 and 1, :as_of, '') AND :as_of and :as_of = date(emision)", 3),
        ("emision <= date(:as_of, '-1 day') -- or :other's", 1),
        ("emision <= :as_of || ' 12:00'", 3),
        ("length(':as_of :x %') = 11;", 5),
    ],
)
def test_the_valuation_date_is_a_whole_day(owner, condition, count):
    assert cells(f"select count(*) as a from vigor where {condition}") == [f"#{count}"]


def test_a_column_may_mix_numbers_and_texts(owner, tmp_path):
    settings = f'{HEAD}[files.policies]\ndatabase = "BOOK_DB"\nquery = "{TO_DATE}"'
    found = "select list((policy_id, day(issue_date), sum_assured) order by line) from raw.policies"
    expected = [("1", 30, 1.25), ("2", 31, 2), ("03", 31, None), ("4", 31, 4)]
    assert loaded(tmp_path / "company", settings).scalar(found) == expected


@pytest.mark.parametrize("url", ["sqlite:///{}", "sqlite:///file:{}?uri=true", "duckdb:///{}"])
def test_a_mistyped_path_makes_no_file(tmp_path, monkeypatch, url):
    monkeypatch.setenv("BOOK_DB", url.format(tmp_path / "typo.db"))
    with pytest.raises(DataError, match=r"BOOK_DB.*(typo.db, which does not|unable to open)"):
        cells("select 1 as a")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("with a as (select 1) delete from vigor returning *", "readonly"),
        ("select * from vigor where 0", "returns no rows"),
        ("with recursive a as (select 1 union all select 1 from a) select count(*) from a", "1 s"),
    ],
)
def test_a_query_that_writes_finds_nothing_or_never_ends(owner, query, cause):
    with pytest.raises(DataError, match=cause):
        cells(query, max_query_seconds=1)


def test_the_companys_limit_ends_the_wait_for_a_lock(owner, tmp_path):
    settings = (
        f'inputs.max_query_seconds = 2\n[files.claims]\ndatabase = "BOOK_DB"\nquery = "{TO_DATE}"'
    )
    owner.execute("begin exclusive")
    with pytest.raises(DataError, match=r"query:claims.*is locked.* 2 s, and wait 0.2 s"):
        loaded(tmp_path / "company", HEAD + settings)


def test_queries_share_a_snapshot(owner):
    owner.execute("pragma journal_mode = wal")
    with one_snapshot():
        before = cells("select count(*) from vigor")
        owner.execute("delete from vigor")
        assert before == cells("select count(*) from vigor") == ["#5"]
    assert cells("select count(*) from vigor") == ["#0"]


def test_the_hash_never_changes_with_the_order_the_batches_or_the_release(owner, monkeypatch):
    recorded = "78493607cbfb60ce7429a101b0034e6fc38b0d46784c093181bc042a5cc999e6-2"
    assert rows_and_hash(TO_DATE)[1] == recorded
    monkeypatch.setattr(other_drivers, "BATCH", 1)
    assert rows_and_hash(TO_DATE + " order by 2 desc")[1] == recorded
    owner.execute("update vigor set sa = 1.26 where poliza = 1")
    assert rows_and_hash(TO_DATE)[1] != recorded


def test_a_close_is_signed_with_the_rows_that_its_release_read(owner, tmp_path):
    earlier = "e259ac829176fde78ae9fe2cb398580b2c09a622d3a6764b88a3c7e9e51d0c7d"  # by 71b21ad
    for recorded, count in [(earlier, 2), (rows_and_hash(TO_DATE)[1], 4)]:
        folder = tmp_path / str(count)
        assert changes_at_signing(folder, TO_DATE, recorded) == []
        (copy,) = folder.glob("copy/.outside/*/rows.parquet")
        assert connect().execute(f"select count(*) from '{copy}'").fetchone() == (count,)


def test_another_database_gets_the_date_as_a_parameter(monkeypatch):
    monkeypatch.setenv("BOOK_DB", "duckdb:///:memory:")
    assert cells("select :as_of::date as a -- :note") == ["#2024-12-31"]
    assert cells("select 'a :b 5%' as a") == ["a :b 5%"]
    assert cells("select 123.00 as a") == ["#123"]


def test_the_quick_way_spells_each_value_as_the_slow_one_does():
    """Else a row's hash would depend on the rows that came in its batch."""
    rng = random.Random(0)
    amounts = [
        round(rng.uniform(-1, 1) * 10 ** rng.randint(0, 9), rng.randint(0, 4)) for _ in range(500)
    ]
    for values in [
        [*amounts, None, 0, -0.0, 7, 1e-4, 9_999_999_999, 0.1 + 0.2],
        [1, 1e-5, 10**10, 1e16, float("inf")],
        [None, "a", "", "año".encode()],
    ]:
        (quick,) = _uniform_columns([(value,) for value in values])
        assert quick.to_pylist() == _cells(values, "UTC").to_pylist()
    for mixed in ([1, "2"], ["1", 2], [2**53 + 1], [b"\xff"]):
        assert _uniform_columns([(value,) for value in mixed]) is None

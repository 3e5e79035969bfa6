"""Parquet files, whose columns have types."""

import duckdb
import pytest

from tarifa.load.file_tables import UNREADABLE
from tarifa.load.readers import KINDS, Source
from tarifa.load.readers.kinds import listings
from tarifa.load.readers.kinds.plain_listings import read_plain
from tarifa.warehouse.sql import connect, create_tables, records
from tests.harness import loaded


def test_an_endless_date_is_no_date(tmp_path):
    rows = "select 1 as policy_id, date '2020-01-02' as issue_date, 5 as sum_assured"
    rows += ", 'infinity'::date as exit_date"
    duckdb.execute(f"copy ({rows}) to '{tmp_path / 'policies.parquet'}'")
    assert loaded(tmp_path).scalar("select (count(*), count(exit_date)) from raw.policies") == (
        1,
        0,
    )


@pytest.mark.parametrize(
    ("change", "is_plain"),
    [
        ("7 as policy_id", True),
        ("7.00 as policy_id", True),
        ("'2020-01-02 23:59:00' as issue_date", True),
        ("0.1::double + 0.2 as sum_assured", True),
        ("'' as sum_assured", True),
        ("' 7 ' as policy_id", False),
        ("1e22 as policy_id", False),
        ("date '2020-01-02' as policy_id", False),
        ("'13/01/2020' as issue_date", False),
        ("43832 as issue_date", False),
        ("date '9999-12-31' as issue_date", False),
        ("'1,250.5' as sum_assured", False),
        ("'inf'::double as sum_assured", False),
        ("35.5 as issue_age", False),
        ("'mujer' as sex", False),
    ],
)
def test_the_quick_way_in_gives_the_rows_of_the_tolerant_one(
    tmp_path, monkeypatch, change, is_plain
):
    rows = """select 'A1' as policy_id, date '2020-01-02' as issue_date, 1.250 as sum_assured,
        35 as issue_age, 'F' as sex"""
    file = tmp_path / "policies.parquet"
    duckdb.execute(f"copy (select * replace ({change}) from ({rows})) to '{file}'")
    kind, counts, found = KINDS["policies"], [], []

    def quickly(*arguments):
        counts.append(read_plain(*arguments))
        return counts[-1]

    for way in (quickly, lambda *_: None):
        monkeypatch.setattr(listings, "read_plain", way)
        with connect() as connection:
            create_tables(connection, [kind.table, UNREADABLE])
            kind.read(connection, Source(file, file.name))
            found.append([records(connection, f"from {t}") for t in (kind.table, UNREADABLE)])
    assert found[0] == found[1] and len(found[0][0]) == 1
    assert counts == [1 if is_plain else None]

"""Parquet files, whose columns have types."""

import duckdb

from tests.harness import loaded


def test_an_endless_date_is_no_date(tmp_path):
    rows = "select 1 as policy_id, date '2020-01-02' as issue_date, 5 as sum_assured"
    rows += ", 'infinity'::date as exit_date"
    duckdb.execute(f"copy ({rows}) to '{tmp_path / 'policies.parquet'}'")
    assert loaded(tmp_path).scalar("select (count(*), count(exit_date)) from raw.policies") == (
        1,
        0,
    )

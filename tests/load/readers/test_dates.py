"""Times with a zone, years of two digits, and dates that stand for none."""

from datetime import UTC, date, datetime

import duckdb
import pytest

from tarifa.errors import DataError
from tarifa.load.readers.database.other_drivers import _cell
from tarifa.load.readers.source import shown
from tarifa.load.readers.values.dates import parse_date
from tests.harness import HEAD, loaded, write_company

MEXICO = "America/Mexico_City"


def write_claims(folder, form, time):
    """As text in a CSV, as instants in Parquet, or as text in Parquet."""
    path = folder / f"claims.{form.split()[0]}"
    cell = f"timestamptz '{time}'" if form == "parquet" else f"'{time}'"
    row = f"'P1' policy_id, date '2024-12-20' occurred, {cell} reported, 5 amount"
    duckdb.execute(f"copy (select {row}) to '{path}'")
    return path


@pytest.mark.parametrize("form", ["csv", "parquet", "parquet of text"])
@pytest.mark.parametrize(
    ("settings", "day"),
    [
        ("", "2024-12-31"),
        ('schedule.timezone = "Europe/Madrid"', "2025-01-01"),
        (f'timezone = "{MEXICO}"\nschedule.timezone = "Europe/Madrid"', "2024-12-31"),
    ],
)
def test_a_times_day_is_the_companys(read, tmp_path, form, settings, day):
    write_company(tmp_path, HEAD + settings)
    (row,) = read("claims", write_claims(tmp_path, form, "2025-01-01 00:30:00+00"))
    assert row.startswith(f"P1,2024-12-20,{day},") and "warning" not in read.notes


@pytest.mark.parametrize(
    ("text", "day"),
    [
        ("2025-01-01T05:59:59.9Z", date(2024, 12, 31)),
        ("2025-01-01T06:00:00Z", date(2025, 1, 1)),
        ("2025-01-01 11:29+05:30", date(2024, 12, 31)),
        ("2024-12-31 23:00:00 -0800", date(2025, 1, 1)),
        ("31/12/2024 11:00 p.m. GMT-08:00", date(2025, 1, 1)),
        ("13/01/2025 12:30 AM UTC", date(2025, 1, 12)),
        ("2021-07-01T05:30:00Z", date(2021, 7, 1)),  # summer time, which Mexico then kept
        ("2025-01-01 00:30:00", date(2025, 1, 1)),
    ],
)
def test_each_way_to_write_a_zone(text, day):
    assert set(parse_date(text, MEXICO).values()) == {day}


def test_any_drivers_instant_is_the_companys_day():
    assert shown(_cell(datetime(2025, 1, 1, 0, 30, tzinfo=UTC), MEXICO)) == "2024-12-31"


@pytest.mark.parametrize("form", ["csv", "parquet"])
def test_midnights_in_utc_are_warned_of_and_the_advice_works(read, tmp_path, form):
    path = write_claims(tmp_path, form, "2024-12-31 00:00:00+00")
    assert read("claims", path)[0].startswith("P1,2024-12-20,2024-12-30,")
    assert "every time in 'reported' is midnight in UTC" in read.notes
    write_company(tmp_path, HEAD + 'timezone = "UTC"')
    assert read("claims", path)[0].startswith("P1,2024-12-20,2024-12-31,")
    assert "warning" not in read.notes


def test_an_unknown_zone_is_refused(tmp_path):
    with pytest.raises(DataError, match=r"timezone.*America/Mexico_City"):
        loaded(tmp_path, HEAD + 'timezone = "CDMX"')


@pytest.mark.parametrize(
    ("column", "issued", "cell", "day"),
    [
        ("expiry_date", "15/03/18", "15/03/38", date(2038, 3, 15)),
        ("expiry_date", "15/03/18", "15-mar-98", date(2098, 3, 15)),
        ("expiry_date", "15/03/88", "15/03/98", date(1998, 3, 15)),
        ("expiry_date", "15/03/88", "15/03/38", date(2038, 3, 15)),
        ("expiry_date", "15/03/18", "15/03/08", date(2008, 3, 15)),  # for the gates to refuse
        ("expiry_date", "15/03/18", "15/03/1938", date(1938, 3, 15)),
        ("paid_to", "15/03/18", "15/03/31", date(2031, 3, 15)),
        ("birth_date", "15/03/98", "15/03/28", date(1928, 3, 15)),
        ("birth_date", "15/03/18", "15/03/05", date(2005, 3, 15)),
    ],
)
def test_the_issue_dates_settle_a_century(tmp_path, column, issued, cell, day):
    rows = f"policy_id,issue_date,{column}\nP1,{issued},{cell}\n"
    build = loaded(tmp_path, HEAD + 'files.policies.path = "p.csv"', p=rows)
    assert build.scalar(f"select {column} from raw.policies") == day


@pytest.mark.parametrize(
    "cell",
    [
        "1900-01-01",
        "01/01/1900",
        "1900-01-01 00:00:00.000",
        "1900-01-01T00:00:00Z",
        "30/12/1899",
        "00/01/1900",
        "0001-01-01T00:00:00",
        "1753-01-01",
        "9999-12-31T23:59:59Z",
    ],
)
def test_a_systems_first_or_last_day_is_no_date(read, cell):
    rows = "policy_id,issue_date,status,exit_date\nP1,2012-03-15,active,{}\n"
    (row,) = read("policies", rows.format(cell))
    assert [row] == read("policies", rows.format(""))


def test_an_index_may_start_in_1900(read):
    assert read("index", "date,value\n1900-01-01,2\n") == ["1900-01-01,2.0"]

"""Earlier closes' intervals and IBNR, put together by year."""

from datetime import date

import duckdb
import pandas as pd
import pytest
from scipy.stats import poisson

from tarifa.adequacy import back_test_ibnr
from tarifa.adequacy.back_test import NOTES, write_yearly_back_test
from tarifa.adequacy.back_test_tables import BACK_TEST
from tarifa.adequacy.expected_flows_tables import EXPECTED_FLOWS
from tarifa.load import previous_valuation as previous
from tarifa.reserves.factors import write_factors
from tarifa.reserves.ibnr_tables import IBNR
from tarifa.studies.tables import CELLS
from tests.adequacy.test_expected_flows import changed
from tests.harness import FLAT, HEAD, lives, loaded, warnings

PLAN = '[plans.T]\nkind = "term"\nterm = 10\ntable = "FLAT"\ninterest = 0.04\nages = [30, 30]'
CLAIMS = """
    occurred,reported,amount
    2023-11-01,2023-12-31,1
    2023-12-31,2024-01-01,20
    2023-06-01,2024-12-31,300
    2023-06-01,2025-01-01,4000
    2024-01-01,2024-02-01,50000
"""
FILES = {"claims": CLAIMS, "tables__FLAT": FLAT}
GIVEN = "origin,1,2,3\n2022,100,150,160\n2023,110,170,\n2024,120,,\n"


@pytest.fixture(scope="module")
def company(tmp_path_factory):
    settings = f"{HEAD}[ibnr]\nfrom_claims = true\n{PLAN}"
    build = loaded(tmp_path_factory.mktemp("book"), settings, triangles__given=GIVEN, **FILES)
    write_factors(build)
    sums = {"exposure_amount": 1e6, "exposure_amount_squared": 1e9, "death_amount": 0}
    build.append(CELLS, [lives(0, 1000, plan="T", calendar_year=2024, **sums)])
    return build


@pytest.fixture
def build(company):
    with changed(company, ""):
        yield company


def interval(build, since, until, expected, actual, plan="T"):
    row = {"since": date.fromisoformat(since), "plan": plan, "item": "claims"}
    row |= {"expected": expected, "actual": actual}
    if until == "2024-12-31":
        build.append(EXPECTED_FLOWS, [row])
    else:
        build.append(previous.EXPECTED_FLOWS, [row | {"as_of": date.fromisoformat(until)}])


def years(build):
    write_yearly_back_test(build)
    return build.frame(f"from {BACK_TEST}").set_index("year")


def test_intervals_add_up_by_year_and_no_month_counts_twice(build):
    interval(build, "2023-09-30", "2023-12-31", 1, 2)
    interval(build, "2023-12-31", "2024-03-31", 10, 20)
    interval(build, "2023-12-31", "2024-02-29", 7, 7)  # closed after March
    interval(build, "2024-06-30", "2024-12-31", 100, 50)  # June's close is gone
    found = years(build)[["months", "expected", "actual", "difference"]]
    assert found.T.to_dict("list") == {2023: [3, 1, 2, 1], 2024: [9, 110, 70, -40]}


def test_an_unknown_actual_is_left_out_of_both_sides(build):
    interval(build, "2022-12-31", "2023-12-31", 5, None)
    interval(build, "2023-12-31", "2024-12-31", 10, 20)
    interval(build, "2023-12-31", "2024-12-31", 300, None, plan="OTHER")
    found = years(build)
    assert found.loc[2024, ["expected", "actual", "not_compared"]].tolist() == [10, 20, 300]
    assert found.loc[2023, ["expected", "actual", "difference", "chance"]].isna().all()
    assert found.months.to_dict() == {2023: 0, 2024: 12}
    assert set(found.note) == {str(NOTES["unknown"])}


def test_an_interval_across_a_year_end_says_so(build):
    interval(build, "2023-10-31", "2024-12-31", 10, 20)
    assert years(build).loc[2024, ["months", "note"]].tolist() == [14, str(NOTES["straddles"])]


@pytest.mark.parametrize(
    ("since", "expected", "actual", "warns"),
    [
        ("2023-12-31", 20, 40, True),
        ("2023-12-31", 2, 4, False),
        ("2023-12-31", 20_000, 21_000, False),
        ("2024-06-30", 20, 40, False),
    ],
)
def test_a_whole_year_far_above_chance_is_warned_of(build, since, expected, actual, warns):
    interval(build, since, "2024-12-31", 1000 * expected, 1000 * actual)
    assert years(build).chance[2024] == pytest.approx(poisson.sf(actual - 1, expected))
    assert ("The claims of 2024" in warnings(build)) == warns


def reserved(build, triangle, then, now):
    """Each is pairs of the latest amount and the IBNR, by origin."""
    for table, origins, key in (
        (previous.YEAR_END_IBNR, then, {"as_of": date(2023, 12, 31)}),
        (IBNR, now, {"booked": True}),
    ):
        rows = [{"origin": o, "latest": a, "ibnr": b} for o, (a, b) in origins.items()]
        build.append(table, [row | key | {"triangle": triangle} for row in rows])


def test_ibnr_is_set_against_the_claims_since_reported_and_those_still_reserved(build):
    reserved(build, "claims", {"2023Q4": (1, 400)}, {"2023Q4": (21, 6), "2024Q1": (50000, 99)})
    row = years(build).loc[2023]
    figures = ["months", "expected", "reported", "still_reserved", "actual", "difference"]
    assert row[figures].tolist() == [12, 400, 320, 6, 326, -74]


def test_a_given_triangle_is_followed_by_origin(build):
    now = {"2022": (160, 0), "2023": (170, 11), "2024": (120, 70)}
    reserved(build, "given", {"2022": (150, 5), "2023": (110, 55)}, now)
    reserved(build, "gone", {"2023": (10, 8)}, {})
    row = years(build).loc[2023]
    assert row[["expected", "reported", "actual", "not_compared"]].tolist() == [60, 70, 81, 8]
    assert row.note == str(back_test_ibnr.NOTES["unmatched"])


def test_a_claims_file_that_starts_later_gives_no_run_off(tmp_path):
    build = loaded(tmp_path, f"{HEAD}[ibnr]\nreported_from = 2024-02-01\n", claims=CLAIMS)
    origin = build.scalar("select max(origin) from raw.triangles")
    reserved(build, "claims", {"2023Q4": (1, 400)}, {origin: (0, 9)})
    row = years(build).loc[2023]
    assert pd.isna(row.actual)
    assert (row.not_compared, row.note) == (400, str(back_test_ibnr.NOTES["uncovered"]))


@pytest.mark.parametrize(
    ("day", "currency", "copied"),
    [("2023-12-31", "MXN", 1), ("2023-11-30", "MXN", 0), ("2023-12-31", "USD", 0)],
)
def test_a_close_with_no_expected_flows_gives_its_year_end_ibnr(build, day, currency, copied):
    with duckdb.connect() as close:
        close.execute(
            f"""create schema audit; create schema reserves;
            create table audit.run as select date '{day}' as as_of, '{currency}' as currency;
            create table audit.tables as select 'reserves.ibnr' as table_name;
            create table reserves.ibnr as select 'claims' as triangle, '2023' as origin,
                1 as latest, 2 as ibnr, unnest([true, false]) as booked"""
        )
        previous.copy_expectations(build, close)
    assert build.count(previous.YEAR_END_IBNR) == copied


def test_a_first_close_is_skipped(build):
    assert years(build).empty
    assert build.skip_reason(BACK_TEST)

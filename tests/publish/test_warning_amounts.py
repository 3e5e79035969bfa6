"""A warning gets an amount only where one is sensible, and the largest comes first."""

import pytest

from tarifa.publish.catalog import TABLES
from tarifa.publish.reports.reserves_book import write_reserves_book
from tarifa.publish.warning_amounts import fill_amounts, ranked_warnings
from tarifa.warehouse.build import Build
from tarifa.warehouse.sql import connect
from tests.publish.test_booking_documents import NET, NET_TOTALS, made, sheets

SUMMARY = "reserves.summary (reserve, plan, amount)"
WARNINGS = "audit.warnings (table_name, message, plans, at_stake)"
BOOKED = """('mathematical', 'A', 700), ('expense', 'A', 30), ('deficiency', 'A', null),
    ('mathematical', 'B', -200), ('mathematical', 'ZERO', 0), ('ibnr', null, 50)"""


def amount(warning, booked=BOOKED):
    moves = "('best_estimate', 'B', true), ('best_estimate', 'A', false)"
    rows = {SUMMARY: booked, "assumptions.changes (basis, plan, large_move)": moves}
    connection = made(rows | {WARNINGS: f"({warning})"}, {}).connection
    fill_amounts(connection)
    return ranked_warnings(connection)[0].at_stake


@pytest.mark.parametrize(
    ("warning", "expected"),
    [
        ("'assumptions.basis', 'm', ['A', 'B', 'UNSOLD'], null", 930),
        ("'assumptions.changes', 'm', null, null", 200),
        ("'reserves.ibnr', 'm', null, null", 50),
        ("'adequacy.reserves', 'its own stays', ['A'], 3", 3),
        ("'adequacy.reserves', 'm', ['ZERO'], null", None),
        ("'studies.lapse', 'on any table', ['B'], null", 200),
        ("'raw.curves', 'of every plan', null, null", 930),
        ("'raw.claims', 'm', null, null", 50),
        ("'adequacy.reserves', 'an earlier version gave 0', null, 0", None),
        ("'assumptions.basis', 'no plans', null, null", None),
        ("'pricing.rates', 'of future sales', ['A'], null", None),
        ("'adequacy.sufficiency', 'its factor may move nothing', ['A'], null", None),
    ],
)
def test_the_amount_of_a_warning(warning, expected):
    assert amount(warning) == expected


def test_a_warning_on_one_of_several_triangles_has_none():
    assert amount("'reserves.ibnr', 'm', null, null", BOOKED + ", ('ibnr', null, 9)") is None


def test_the_workbook_ranks_them_and_gives_each_once(tmp_path):
    given = (
        "('x', 'a', null, null), ('x', '=b', null, 5), ('y', '=b', null, 2), ('x', 'c', null, 9)"
    )
    write_reserves_book(made(NET | {WARNINGS: given}, NET_TOTALS), tmp_path / "book.xlsx")
    sheet = sheets(tmp_path / "book.xlsx")["Warnings"]
    assert sheet.rows[-3:] == [("c", 9), ("=b", 5), ("a", "unknown")]
    assert "not the size of an error" in sheet.text


def test_an_earlier_versions_warnings_have_no_amounts():
    connection = made({}, {}).connection
    connection.execute(
        "create or replace table audit.warnings as select 't' as table_name, 'm' as message"
    )
    assert ranked_warnings(connection) == [("m", None, (), True)]


def test_a_warning_on_any_table_has_an_amount_or_is_unknown_and_never_0():
    """So a new warning, or a new table, needs no declaration to be shown honestly."""
    build = Build.empty(connect(), TABLES)
    for table in TABLES:
        build.warn(table, str(table), at_stake=0.2)
    build.warn("own.files", "negative", at_stake=-7)
    fill_amounts(build.connection)
    first, *unknown, last = ranked_warnings(build.connection)
    assert (first.at_stake, first.is_unknown) == (7, False)
    assert (last.message, last.at_stake, last.is_unknown) == ("history.closes", None, False)
    assert {(w.at_stake, w.is_unknown) for w in unknown} == {(None, True)}
    assert build.count("audit.warnings where at_stake is not null") == 1


def test_a_warning_on_policies_bears_on_their_reserves_even_if_they_have_left():
    build = Build.empty(connect(), TABLES)
    for table, rows in [
        ("policies", "('A', 10), ('B', 500)"),
        ("policy_movements", "('A', 8), ('GONE', 30), ('GONE', -30)"),
    ]:
        build.connection.execute(
            f"insert into reserves.{table} (policy_id, booked_reserve) values {rows}"
        )
    build.warn("studies.disagreements", "m", policies="select unnest(['A', 'GONE']) as policy_id")
    fill_amounts(build.connection)
    assert ranked_warnings(build.connection)[0].at_stake == 40

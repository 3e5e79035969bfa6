"""The studies of a ledger with every kind of movement."""

from datetime import date

import duckdb
import pandas as pd
import pytest

from tests.closes.day_by_day import study
from tests.closes.ledger import AS_OF, DIMENSION, START, TERMS, book


def totals(rows):
    cells = rows.set_index(["policy_year", "calendar_year"]).fillna(0).stack()
    return {(name, *years): value for (*years, name), value in cells.items() if value}


def test_the_sql_agrees_with_a_day_by_day_walk(ledger):
    found = ledger.frame(
        """from (
            select policy_year, calendar_year,
                sum(columns('^(exposure|deaths|exposure_amount|death_amount)$'))
            from studies.mortality_detail where plan in ('T3', 'OV') group by all
        ) full join (
            select policy_year, calendar_year, sum(exposure) as lapse_exposure,
                sum(columns('lapses|^lapse_amount'))
            from studies.lapse_detail where plan in ('T3', 'OV') group by all
        ) using (policy_year, calendar_year)"""
    )
    expected = study(*book(), TERMS, START, AS_OF)
    assert len(expected) > 100
    assert totals(found) == pytest.approx({k: v for k, v in expected.items() if v}, rel=1e-9)


def test_the_back_tests_exposure_is_that_of_a_study_made_a_year_ago(ledger):
    with duckdb.connect(ledger.out / ".tarifa" / "build.duckdb", read_only=True) as build:
        found = build.execute(
            """select policy_year, calendar_year, sum(mortality_exposure) as exposure,
                sum(columns('^(deaths|(exposure|death)_amount)$')),
                sum(columns('^(lapse_amount|lapse_exposure|.*lapses)$')) filter (not is_paid_up)
            from staging.exposure_cells where period = 'earlier' and plan in ('T3', 'OV')
            group by all"""
        ).df()
    expected = study(*book(), TERMS, date(2020, 3, 1), date(2023, 2, 28))
    assert totals(found) == pytest.approx({k: v for k, v in expected.items() if v}, rel=1e-9)


@pytest.mark.parametrize("name", ["mortality", "lapse"])
def test_calendar_and_policy_years_add_up_to_the_same(ledger, name):
    sums = "select plan, sum(columns('^(exp|deaths|lapses)')) from studies.{} group by 1 order by 1"
    by_policy_year, by_both = (ledger.frame(sums.format(t)) for t in (name, f"{name}_detail"))
    assert len(by_both) > 1
    pd.testing.assert_frame_equal(by_policy_year, by_both)


def test_a_correction_reaches_back_to_issue_and_a_dimension_keeps_its_name(ledger):
    rows = ledger.frame("from studies.mortality_detail")
    corrected = rows[rows[DIMENSION] == "o'k"]
    assert (set(corrected.issue_age), corrected.policy_year.min()) == ({40}, 1)


def test_a_rider_ends_with_its_base_policy(ledger):
    (span,) = ledger.frame("from studies.policy_history where policy_id = 'orphan'").itertuples()
    assert (span.valid_to.date(), span.ended_by) == (date(2023, 1, 1), "expiry")
    assert "ended with their base policy: 1." in ledger.stdout


def test_expected_deaths_are_select_where_the_table_is(ledger):
    rates = ledger.frame(
        "select policy_year, sum(expected_deaths) / sum(exposure) as q from studies.mortality "
        "where plan = 'OV' and policy_year <= 2 group by 1 order by 1"
    )
    assert rates.q.tolist() == pytest.approx([0.001, 0.01])


def test_what_is_left_out_is_said(ledger):
    unvalued = ledger.frame("from reserves.unvalued").set_index("policy_id").reason
    assert unvalued.index.tolist() == ["no_price", "no_sex", "no_value"]
    for reason, words in zip(unvalued, ["lacks a price", "by sex", "no expiry_date"], strict=True):
        assert words in reason
    for warning in ("could not be valued", "after the cover had ended", "grace period"):
        assert warning in ledger.stdout


def test_hardy_yield_of_finished_years(ledger):
    (row,) = ledger.frame("from studies.investment_yield").itertuples()
    assert (row.year, row.asset_class) == (2023, "total")
    assert row.hardy_yield == pytest.approx(0.076190, abs=1e-6)
    assert row.real_yield == pytest.approx((1 + 160 / 2100) / (132.373 / 126.478) - 1)


def test_costs_are_shared_by_their_rule_and_restated(ledger):
    cents = ledger.frame("from studies.expense_allocations where year = 2021 order by function")
    assert cents.cost.tolist() == [0.01, 0.03, 0.03]
    assert "The expenses have no rows for 2022" in ledger.stdout
    rows = ledger.frame("from studies.unit_costs where year = 2023").set_index("function")
    assert rows.cost.to_dict() == pytest.approx({"first_year": 1000, "renewal": 4000})
    prices = ledger.frame("from raw.indices where index_name = 'inpc'").set_index("date").value
    restatement = prices["2024-02-29"] / prices["2023"].mean()
    assert (rows.unit_cost * rows.volume).sum() == pytest.approx(5000 * restatement)

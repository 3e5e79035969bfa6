"""Excluded periods, purged files, the date of a lapse and paid-up policies."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from tarifa.studies.unusual_years import _out_of_line
from tests.closes.day_by_day import study
from tests.closes.ledger import TERMS, book
from tests.harness import HEAD, valued, warnings
from tests.studies.test_ledger import totals

pytestmark = pytest.mark.slow

TECHNICAL = 'table = "CNSF_2000_I", interest = 0.04'
PLANS = f"""[plans]
T3 = {{ kind = "term", term = 3, {TECHNICAL} }}
OV = {{ kind = "whole_life", {TECHNICAL} }}
LIFE = {{ kind = "whole_life", {TECHNICAL} }}
SINGLE = {{ kind = "endowment", term = 10, premium_term = 1, {TECHNICAL} }}
PAY2 = {{ kind = "whole_life", premium_term = 2, {TECHNICAL} }}
"""
OBSERVED = date(2020, 7, 1)
EXCLUDED = [
    (date(2021, 3, 1), date(2021, 10, 31)),
    (date(2021, 9, 1), date(2022, 2, 28)),
    (date(2024, 2, 29), date(2024, 2, 29)),
    (date(2024, 12, 1), date(2030, 1, 1)),
]
LATE = ("2023-01-14", "lapse")
# Each is issued on 15 December 2021: its paid_to, its movements, and its lapses by policy year.
HAND = {
    "late": ("2022-12-15", [LATE], {1: 1}),
    "altered_in_grace": ("2022-12-15", [("2022-12-20", "sum_change"), LATE], {1: 1}),
    "stale": ("2022-01-15", [LATE], {2: 1}),
    "never_paid": ("2021-12-15", [("2022-01-14", "lapse")], {1: 1}),
    "paid_ahead": ("2030-12-15", [LATE], {2: 1}),
    "surrendered": ("2022-12-15", [("2023-01-14", "surrender")], {2: 1}),
    "twice": (
        "2023-12-15",
        [LATE, ("2023-02-01", "reinstatement"), ("2024-01-14", "lapse")],
        {2: 2},
    ),
    "not_updated": (
        "2022-12-15",
        [LATE, ("2023-02-01", "reinstatement"), ("2023-03-01", "lapse")],
        {2: 2},
    ),
    "paid_up": ("2022-12-15", [("2022-12-15", "paid_up"), ("2024-03-01", "surrender")], {1: 1}),
    "SINGLE": (None, [], {}),
    "PAY2": (None, [], {}),
    "in_grace": ("2024-12-15", [], {}),
}


@pytest.fixture(scope="module")
def controlled(tmp_path_factory):
    policies, movements = book()
    usual = {"issue_date": date(2021, 12, 15), "issue_age": 40, "sum_assured": 1000}
    hand = [
        usual
        | {
            "policy_id": id_,
            "case": id_,
            "plan": id_ if id_.isupper() else "LIFE",
            "paid_to": paid_to,
        }
        for id_, (paid_to, _, _) in HAND.items()
    ]
    rows = [{"policy_id": id_} | row for id_, rows in movements.items() for row in rows]
    rows += [
        {"policy_id": id_, "date": day, "movement": movement, "sum_assured": 500}
        for id_, (_, events, _) in HAND.items()
        for day, movement in events
    ]
    pairs = ", ".join(f"[{first}, {last}]" for first, last in EXCLUDED)
    return valued(
        tmp_path_factory.mktemp("controlled"),
        f"""{HEAD}reserves.max_unvalued = 1000
        cost_centers.office.renewal = 1
        study = {{ dimensions = "case", observed_from = {OBSERVED}, exclude = [{pairs}] }}
        {PLANS}""",
        policies=pd.DataFrame([*policies, *hand]),
        movements=pd.DataFrame(rows),
        expenses="year,cost_center,amount\n2020,office,100\n2021,office,100\n",
    )


def cells(build, case):
    return build.frame(
        """select policy_year, bool_or(owes_premium) as owes, bool_and(complete_year) as complete,
            sum(lapse_exposure) as exposure, sum(lapses) as lapses, sum(mortality_exposure) as lived
        from staging.exposure_cells where period = 'study' and dimension_1 = ?
        group by 1 order by 1""",
        case,
    )


@pytest.mark.parametrize(
    ("period", "start", "end"),
    [
        ("study", OBSERVED, date(2024, 12, 31)),
        ("earlier", OBSERVED, date(2023, 12, 31)),
        ("last_year", date(2024, 1, 1), date(2024, 12, 31)),
    ],
)
def test_each_period_agrees_with_a_day_by_day_walk(controlled, period, start, end):
    found = controlled.frame(
        """select policy_year, calendar_year, sum(mortality_exposure) as exposure,
            sum(columns('^(deaths|(exposure|death)_amount)$')),
            sum(columns('^(lapse_amount|lapse_exposure|.*lapses)$')) filter (not is_paid_up)
        from staging.exposure_cells where period = ? and plan in ('T3', 'OV') group by all""",
        period,
    )
    expected = study(*book(), TERMS, start, end, EXCLUDED)
    assert totals(found) == pytest.approx({k: v for k, v in expected.items() if v}, rel=1e-9)
    assert not {"deaths_reconcile", "lapses_reconcile"} & set(controlled.failed)


def test_costs_and_flows_start_with_the_first_whole_year_observed(controlled):
    for table in ("studies.unit_costs", "staging.flow_cells"):
        assert controlled.scalar(f"select min(year) from {table}") == 2021


@pytest.mark.parametrize("case", HAND)
def test_the_policy_year_of_a_published_lapse(controlled, case):
    found = controlled.records(
        """select policy_year, sum(lapses) as lapses from studies.lapse_detail
        where dimension_1 = ? and lapses > 0 group by 1""",
        case,
    )
    assert {row["policy_year"]: row["lapses"] for row in found} == HAND[case][2]


@pytest.mark.parametrize("case", ["late", "altered_in_grace"])
def test_the_grace_period_is_exposed_to_death_and_not_to_lapse(controlled, case):
    rows = cells(controlled, case)
    assert rows.exposure.tolist() == pytest.approx([1, 0])
    assert rows.lived[1] == pytest.approx(30 / 365)


def test_a_year_is_not_complete_while_its_premium_is_in_grace(controlled):
    assert cells(controlled, "in_grace").complete.tolist() == [True, True, False, False]


def test_years_that_owe_no_premium_are_exposed_to_surrender(controlled):
    rows = cells(controlled, "paid_up")
    assert rows.owes.tolist() == [True, False, False]
    assert rows.exposure.tolist() == pytest.approx([1, 1, 1])
    assert rows.lapses.tolist() == [1, 0, 1]
    assert cells(controlled, "SINGLE").owes.tolist() == [False] * 4
    assert cells(controlled, "PAY2").owes.tolist() == [True, False, False, False]


@pytest.mark.parametrize("deaths", [2, 20, 200, 20_000])
def test_sound_years_are_seldom_out_of_line(deaths):
    rng = np.random.default_rng(1)
    years = pd.DataFrame({"year": range(2020, 2025), "plan": "T", "policy_year": 6, "weight": 1.0})
    drawn = (years.assign(actual=rng.poisson(deaths, 5)) for _ in range(100))
    assert sum(any(_out_of_line(rows, 1.25)) for rows in drawn) <= 2


def drawn(folder, setting="", *, pandemic=1.0, days_late=0, purged=False, paid_to=True):
    """19,000 synthetic lives who die at 2% a year. 30% do not pay the second premium, then 5%."""
    rng, size, end = np.random.default_rng(3), 19_000, pd.Timestamp("2024-12-31")
    issued = pd.Timestamp("2016-01-01") + pd.to_timedelta(rng.integers(0, 3200, size), "D")
    days = pd.date_range("2016-01-01", end)
    force = np.cumsum(-np.log(1 - 0.02 * np.where(days.year.isin([2020, 2021]), pandemic, 1)) / 365)
    reached = force[(issued - days[0]).days] + rng.exponential(size=size)
    died = days[0] + pd.to_timedelta(np.searchsorted(force, reached), "D")
    years = np.where(rng.random(size) < 0.3, 1, 1 + rng.geometric(0.05, size)).clip(max=20)
    due = pd.to_datetime({"year": issued.year + years, "month": issued.month, "day": 1})
    due += pd.to_timedelta(np.minimum(issued.day, due.dt.days_in_month) - 1, "D")
    lapsed = due + pd.Timedelta(days=days_late)
    left = lapsed.where(lapsed <= died, died)
    policies = pd.DataFrame(
        {
            "policy_id": range(size),
            "plan": "T",
            "issue_date": issued,
            "issue_age": 40,
            "sum_assured": 1000,
            "status": np.select([left > end, left == lapsed], ["active", "lapse"], "death"),
            "exit_date": left.where(left <= end),
            "paid_to": due.where((due <= end) & (due <= died) & paid_to),
        }
    )
    build = valued(
        folder,
        f"""{HEAD}study = {{ expected_table = "FLAT", back_test = false{setting} }}
        plans.T = {{ kind = "term", term = 20, {TECHNICAL} }}""",
        policies=policies[left >= "2022-01-01"] if purged else policies,
        tables__FLAT="age,qx\n" + "".join(f"{age},0.02\n" for age in range(20, 80)),
    )
    assert not build.failed
    ratio = build.scalar("select sum(deaths) / sum(expected_deaths) from studies.mortality")
    first_year = build.scalar(
        "select sum(lapses) / sum(exposure) from studies.lapse where policy_year = 1 and "
        "complete_year"
    )
    print("FIG", ratio, first_year, warnings(build))
    return ratio, first_year, warnings(build)


def test_a_purged_file_is_noticed_and_the_advice_puts_it_right(tmp_path):
    ratio, _, said = drawn(tmp_path / "as_given", purged=True)
    assert ratio < 0.75
    assert "died or lapsed in 2020, 2021" in said
    assert "seems to be 2022-01-01" in said
    ratio, lapse, said = drawn(tmp_path / "set", ", observed_from = 2022-01-01", purged=True)
    assert ratio == pytest.approx(1, abs=0.1)
    assert lapse == pytest.approx(0.3, abs=0.02)
    assert "study." not in said


def test_a_pandemic_and_late_lapses_are_noticed(tmp_path):
    ratio, lapse, said = drawn(tmp_path, pandemic=1.6, days_late=30, paid_to=False)
    assert ratio > 1.1
    assert [year for year in range(2020, 2025) if f"Mortality in {year}" in said] == [2020, 2021]
    assert lapse == 0
    assert "100% of the lapses" in said


def test_exclude_and_paid_to_put_them_right(tmp_path):
    setting = ", exclude = [[2020-01-01, 2021-12-31]]"
    ratio, lapse, said = drawn(tmp_path, setting, pandemic=1.6, days_late=30)
    assert ratio == pytest.approx(1, abs=0.1)
    assert lapse == pytest.approx(0.3, abs=0.015)
    assert "study." not in said
    assert "of the lapses" not in said

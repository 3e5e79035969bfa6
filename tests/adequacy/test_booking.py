"""The best-estimate basis, on the random book with short-term cover and a triangle added."""

import math
from contextlib import contextmanager
from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tarifa.adequacy.booking.step import write_booking_inputs
from tarifa.errors import DataError
from tarifa.reserves.ibnr import write_ibnr
from tarifa.settings import read_settings
from tarifa.warehouse.build import Build
from tests.adequacy import random_book
from tests.adequacy.comparison import projected, slowly
from tests.adequacy.policy_by_policy import best_estimate, months_between, project
from tests.adequacy.reference_inputs import Book, Shock
from tests.harness import FLAT, HEAD, run_models, some, valued, write_company

pytestmark = pytest.mark.slow

CAPITAL = "solvency_capital = { 2024-10-31 = 9e6, 2024-11-30 = 2e6, 2024-12-31 = 7e6 }"
BOOKING = f"""
[plans.GROUP]
kind = "short_term"
loss_ratio = 0.6
loaded_loss_ratio = 0.95
administration_loading = 0.1

[booking]
basis = "best_estimate"
{CAPITAL}
other_deviation = 500_000
"""
TRIANGLE = """origin,0,1,2,3
2021,1000,1500,1700,1750
2022,1200,1700,2000,
2023,900,1450,,
2024,1300,,,
"""
MODELS = (
    *("policy_risks", "risk_groups", "risk_margins", "technical_policies", "technical_plans"),
    *("technical", "summary", "bridge"),
)
SAMPLE = ["TERM", "RENEW5", "LIFE", "ENDOW", "PURE", "PENSION", "UNITS", "DOLLAR", "STUDIED_UDI"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("booking")


@pytest.fixture(scope="module")
def build(folder):
    files = random_book.files(1)
    certificate = {
        "policy_id": "GROUP-0",
        "plan": "GROUP",
        "issue_date": date(2024, 10, 19),  # 73 days of 365 are earned
        "issue_age": 40,
        "sum_assured": 100_000,
        "annual_premium": 1000,
        "frequency": 1,
    }
    files["policies"] = pd.concat([files["policies"], pd.DataFrame([certificate])])
    loaded = "age,qx\n" + "".join(f"{age},0.03\n" for age in range(101))
    others = {"triangles__life": TRIANGLE, "tables__LOADED": loaded, "tables__SHORT": FLAT}
    build = projected(valued(folder, random_book.settings() + BOOKING, **files, **others))
    write_ibnr(build)
    write_booking_inputs(build)
    tests = run_models(build, "net_premium_summary", *MODELS, *FAULTS)
    assert {t.name: (t.failing_rows, t.blocking) for t in tests} == dict.fromkeys(FAULTS, (0, True))
    return build


@pytest.fixture(scope="module")
def book(build, folder):
    return Book(build, folder)


def compiled(build, name):
    path = build.scalar("select path from duckdb_databases() where database_name = 'build'")
    return next((Path(path).parent / "dbt/target/compiled").rglob(f"{name}.sql")).read_text()


@contextmanager
def rebuilt(build, old="", new="", *, planted=None, models=MODELS):
    """With a setting changed, or rows planted. dbt's compiled SQL is run again, and then undone."""
    connection = build.connection
    connection.begin()
    try:
        if planted:
            connection.execute(planted)
        else:
            edit = "update raw.settings set company_toml = replace(company_toml, ?, ?)"
            connection.execute(edit, [old, new])
            write_booking_inputs(Build(connection))
        for name in models:
            schema = "staging" if name in MODELS[:3] else "reserves"
            connection.execute(
                f"create or replace table {schema}.{name} as {compiled(build, name)}"
            )
        yield build
    finally:
        connection.rollback()


def policies(build):
    return build.frame("from reserves.technical_policies").set_index("policy_id")


def group(build, name, currency="MXN"):
    query = "from reserves.technical where risk_group = ? and currency = ?"
    (row,) = build.records(query, name, currency)
    return row


def without_overdue(book, policy):
    return best_estimate(project(replace(policy, paid_to=None), book.as_of))


def test_the_margin_table_of_the_method(build):
    planted = """delete from staging.risk_groups;
        insert into staging.risk_groups (risk_group, deviation, duration) values
        ('term', 2785.51, 5.865631), ('endowment', 316.53, 3.907200),
        ('one-year', 840.00, 1.092507), ('IBNR', 1541.40, 1.537516);
        update staging.booking_terms set solvency_capital = 20000, other_deviation = 0"""
    with rebuilt(build, planted=planted, models=["risk_margins"]):
        found = build.frame("from staging.risk_margins order by risk_margin desc")
    # The table's deviations are rounded to the cent, which moves a capital base by up to 0.02.
    assert found.capital_base.tolist() == pytest.approx(
        [10159.71, 5622.02, 1154.50, 3063.77], abs=0.02
    )
    assert found.risk_margin.tolist() == pytest.approx([5959.31, 864.39, 451.09, 334.72], abs=0.01)


@pytest.mark.parametrize("plan", SAMPLE)
def test_each_best_estimate_and_deviation_agrees_with_the_slow_projection(build, book, plan):
    shock = Shock(mortality=1 / 1.5 if plan == "PENSION" else 1.5)
    found = policies(build)
    for row in some(row for row in book.rows if row.plan == plan):
        base, loaded = (without_overdue(book, book.policy(row, s)) for s in (Shock(), shock))
        own = found.loc[row.policy_id]
        assert (own.best_estimate, own.deviation) == pytest.approx(
            (base, loaded - base), rel=1e-8, abs=1e-4
        )


def test_overdue_premiums_are_no_future_income(build, book):
    with_them = sum(map(best_estimate, slowly(book, "ENDOW").values()))
    own = policies(build).query("plan == 'ENDOW'")
    assert own.receivables.sum() > 1000
    assert own.best_estimate.sum() - own.receivables.sum() == pytest.approx(with_them)


def test_instalments_carried_as_receivables_are_left_out_too(build, book):
    before = policies(build)
    with rebuilt(build, "[booking]", '[booking]\ninstalments = "receivable"'):
        added = policies(build).receivables - before.receivables
    for row in some(row for row in book.rows if row.plan in ("TERM", "DOLLAR")):
        policy = replace(book.policy(row), paid_to=None)
        year = months_between(policy.issued, book.as_of)[0] // 12
        factors = list(policy.factors)
        factors[year] = factors[year]._replace(premium_pattern=0)
        free, paying = (
            project(replace(policy, factors=f), book.as_of) for f in (factors, policy.factors)
        )
        expected = best_estimate(free) - best_estimate(paying)
        assert added[row.policy_id] == pytest.approx(expected, abs=1e-4)
    assert added.sum() > 10_000


def test_a_loaded_table_replaces_the_best_estimates_and_keeps_each_rating(build, book):
    before = policies(build)
    with rebuilt(build, "[booking]", '[booking]\nloaded_table = "LOADED"'):
        found = policies(build)
    for row in some(row for row in book.rows if row.plan == "TERM"):
        policy = book.policy(row)
        rates = [0.03 * (1 + (row.extra_mortality or 0))] * len(policy.death_rates)
        loaded = without_overdue(book, replace(policy, death_rates=rates))
        own = found.loc[row.policy_id]
        assert own.best_estimate + own.deviation == pytest.approx(loaded, rel=1e-8)
    others = before.plan.isin(["PENSION", "RIDER"])
    assert found.deviation[others].to_dict() == before.deviation[others].to_dict()


def test_duration_is_the_policies_expected_in_force_discounted(build, book):
    durations = []
    for row in (row for row in book.rows if row.plan == "STUDIED_UDI"):
        policy = book.policy(row)
        done, alive, total = months_between(policy.issued, book.as_of)[0], 1.0, 0.0
        for month in range(done, 120):
            total += alive * 1.035 ** ((done - month) / 12) * ((month - done) % 12 == 0)
            q, w = policy.death_rates[month // 12], policy.lapse[min(month // 12, 3)]
            alive *= (1 - q) ** (1 / 12)
            if (month + 1) % (12 // policy.frequency) == 0:
                alive *= ((1 - q - w) / (1 - q)) ** (1 / policy.frequency)
        durations.append(total)
    found = build.scalar(
        "select avg(duration) from staging.policy_risks where plan = 'STUDIED_UDI'"
    )
    assert found == pytest.approx(np.mean(durations))


def test_each_plan_falls_in_its_group(build):
    found = build.frame("select distinct plan, risk_group from reserves.technical_plans")
    found = found.groupby("plan").risk_group.agg(set)
    expected = {
        "TERM": {"term_up_to_10"},
        "LOAN": {"term_over_10"},
        "RENEW1": {"term_up_to_10"},
        "OWN": {"endowment_up_to_10", "endowment_over_10"},
        "UNITS": {"endowment_up_to_10"},
        "LIFE": {"whole_life"},
        "VARIABLE": {"whole_life"},
        "PENSION": {"annuity"},
        "RIDER": {"rider"},
        "GROUP": {"short_term"},
    }
    assert found[list(expected)].to_dict() == expected
    classes = build.frame("from reserves.technical").set_index("currency").currency_class
    assert classes.to_dict() == {"MXN": "national", "USD": "foreign", "UDI": "indexed"}


def test_short_term_cover_is_its_unearned_premium_times_the_ratios(build):
    row = group(build, "short_term")
    assert (row["best_estimate"], row["deviation"]) == pytest.approx((800 * 0.7, 800 * 0.35))
    assert 1 < row["duration"] < 2


def test_ibnr_is_discounted_from_the_middle_of_each_year(build):
    f = [4650 / 3100, 3700 / 3200, 1750 / 1700]
    due = [
        2000 * (f[2] - 1) + 1450 * (f[1] - 1) + 1300 * (f[0] - 1),
        1450 * f[1] * (f[2] - 1) + 1300 * f[0] * (f[1] - 1),
        1300 * f[0] * f[1] * (f[2] - 1),
    ]
    ends = (1 + np.interp([0, 1, 2, 3], [0.5, 2, 10], [0.1, 0.09, 0.075])) ** -np.arange(4.0)
    value = np.dot(due, np.sqrt(ends[:-1] * ends[1:]))
    error = build.scalar("select standard_error from reserves.ibnr_totals where booked")
    sigma = math.sqrt(math.log(1 + (error / sum(due)) ** 2))
    percentile = stats.lognorm(sigma, scale=value * math.exp(-(sigma**2) / 2)).ppf(0.995)
    duration = np.dot(np.cumsum(due[::-1])[::-1], ends[:-1]) / sum(due)
    row = group(build, "life")
    assert (row["best_estimate"], row["deviation"], row["duration"]) == pytest.approx(
        (value, percentile - value, duration)
    )


def test_the_capital_is_that_of_the_month_before_shared_with_the_other_lines(build):
    rows = build.frame("from reserves.technical")
    share = rows.deviation.sum() / (rows.deviation.sum() + 500_000)
    assert rows.capital_base.sum() == pytest.approx(2e6 * share)
    assert not rows.margin_is_estimate.any()


def test_with_no_capital_the_margin_is_an_estimate(build):
    with rebuilt(build, f"{CAPITAL}\nother_deviation = 500_000", ""):
        rows = build.frame("from reserves.technical")
        shocked = build.scalar("select sum(capital) from adequacy.reserves where scenario = 'base'")
        assert build.scalar(
            "select count(*) from audit.warnings where message like '%an estimate%'"
        )
    others = rows.deviation[rows.risk_group.isin(["life", "short_term"])]
    assert rows.capital_base.sum() == pytest.approx(math.hypot(shocked, *others))
    assert rows.margin_is_estimate.all()


def test_an_old_capital_is_warned_of(build):
    with rebuilt(build, CAPITAL, "solvency_capital = { 2024-08-31 = 2e6 }", models=()):
        assert build.scalar("select count(*) from audit.warnings where message like '%2024-08-31%'")


@pytest.mark.parametrize("floor", ["none", "zero", "surrender_value"])
def test_each_policy_holds_its_floor_and_its_fund(build, floor):
    with rebuilt(build, "[booking]", f'[booking]\nfloor = "{floor}"'):
        rows = policies(build)
    held = build.frame("from reserves.policies").set_index("policy_id").loc[rows.index]
    least = {"none": -np.inf, "zero": 0, "surrender_value": held.surrender_value}[floor]
    unfloored = rows.best_estimate + rows.risk_margin
    expected = np.fmax(np.maximum(unfloored, least), held.savings_fund)
    assert rows.reserve.tolist() == pytest.approx(expected.tolist())
    assert (rows.reserve - unfloored).tolist() == pytest.approx(rows.floor_added.tolist(), abs=1e-6)
    assert rows.floor_added[rows.plan == "UNITS"].max() > 0
    assert (rows.reserve.min() < 0) == (floor == "none")


def test_the_effect_of_interest_is_the_reserve_at_the_technical_rate_less_this_one(build, book):
    with rebuilt(build, "[booking]", '[booking]\nfloor = "none"'):
        found = policies(build)
    for row in some(row for row in book.rows if row.plan == "PENSION"):
        policy = book.policy(row)

        def technical(months):
            return 1.04 ** (-months / 12)

        costs = {
            name: [replace(cost, discount=technical) for cost in getattr(policy, name)]
            for name in ("running_costs", "claim_costs", "surrender_costs")
        }
        expected = without_overdue(book, replace(policy, discount=technical, **costs))
        own = found.loc[row.policy_id]
        assert own.best_estimate + own.interest_effect == pytest.approx(expected)


def test_the_summary_is_what_is_booked_and_the_bridge_leads_to_it(build):
    booked = build.scalar("select sum(reserve) from reserves.technical")
    old = build.scalar("select sum(amount) from reserves.net_premium_summary")
    steps = build.frame("from reserves.bridge order by position").set_index("step").amount
    assert build.scalar("select sum(amount) from reserves.summary") == pytest.approx(booked)
    assert (steps.net_premium, steps.best_estimate) == pytest.approx((old, booked))
    assert steps.iloc[:-1].sum() == pytest.approx(booked)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('discount = "bonds"', "", "adequacy.discount.*risk-free curve or rate for MXN"),
        (", USD = 0.045", "", "discount_by_currency.USD.*for USD"),
        ("loaded_loss_ratio = 0.95", "", "GROUP.loaded_loss_ratio.*99.5th"),
        ("loaded_loss_ratio = 0.95", "loaded_loss_ratio = 0.5", "above its mean of 0.6"),
        (CAPITAL, "solvency_capital = { 2024-12-31 = 2e6 }", "no figure before 2024-12-01"),
        (CAPITAL, "", "other_deviation.*needs booking.solvency_capital"),
        ("[booking]", '[booking]\nloaded_table = "SHORT"', "booking.loaded_table"),
    ],
)
def test_a_missing_or_impossible_input_stops_the_close(build, old, new, message):
    with pytest.raises(DataError, match=message), rebuilt(build, old, new):
        pass


def test_a_triangle_with_no_standard_error_needs_one_stated(build):
    planted = "update staging.ibnr_payments set standard_error = null"
    with (
        rebuilt(build, planted=planted, models=()),
        pytest.raises(DataError, match="relative_error"),
    ):
        write_booking_inputs(Build(build.connection))
    with rebuilt(build, "[booking]", "[ibnr]\nrelative_error = 0.5\n[booking]", models=()):
        write_ibnr(Build(build.connection))
        error, ibnr = build.connection.sql(
            "select max(standard_error), sum(amount) from staging.ibnr_payments"
        ).fetchone()
    assert error == pytest.approx(ibnr / 2)


@pytest.mark.parametrize(
    "setting",
    ["solvency_capital = 0", "solvency_capital = { october = 5 }", "cost_of_capital = 0"],
)
def test_settings_that_would_give_no_margin_are_refused(tmp_path, setting):
    with pytest.raises(DataError, match=f"booking.{setting.split()[0]}"):
        read_settings(write_company(tmp_path, f"{HEAD}[booking]\n{setting}\n"))


FAULTS = {
    "capital_bases_add_up": "update reserves.technical set capital_base = 0 where line = 'ibnr'",
    "policies_add_up_to_their_groups": "delete from reserves.technical_policies where plan = "
    "'LIFE'",
    "bridge_adds_up": "delete from reserves.bridge where step = 'floors'",
    "some_risk_has_a_margin": "update reserves.technical set deviation = 0",
}


@pytest.mark.parametrize("name", FAULTS)
def test_each_check_fails_on_a_bad_row(build, name):
    with rebuilt(build, planted=FAULTS[name], models=()):
        assert build.records(compiled(build, name))

"""Interest, inflation, improvement and the average sum, from the settings to the tariff."""

import numpy as np
import pytest

from tarifa.quote.inflation import read_inflation
from tarifa.studies import tables
from tests.harness import CASES, in_process, priced, warnings

PLAN = """
    [plans.T]
    kind = "term"
    term = 20
    ages = [40, 40]
    table = "EM_82_89"
    interest = 0.04
    current = { premium_expense = 0.1, average_sum = 1e5 }
    pricing.target.premium_share = 0.05
"""
YIELD = [(tables.INVESTMENT_YIELD, [{"year": 2024, "asset_class": "total", "hardy_yield": 0.1}])]
PRICES = [
    (
        tables.PRICE_LEVELS,
        [{"year": 2013 + n, "inflation": i} for n, i in enumerate([0.5, 0.5, *[0.03] * 9, 0.08])],
    )
]


def values(build, name, basis="best_estimate"):
    query = (
        "select value from assumptions.basis where assumption = ? and basis = ? order by "
        "policy_year"
    )
    return build.frame(query, name, basis).value.to_numpy()


def premium(build, plan="T"):
    return build.scalar(
        "select tariff_premium from pricing.rates where plan = ? and age = 40", plan
    )


@pytest.mark.parametrize(
    ("setting", "expected"),
    [
        ("", np.linspace(0.1, 0.04, 11)),
        ("assumptions = { long_term_interest = 0.07, grading_years = 3 }", [0.1, 0.09, 0.08, 0.07]),
    ],
)
def test_todays_yield_is_graded_to_the_long_term_rate(tmp_path, setting, expected):
    build = priced(tmp_path, setting + PLAN, YIELD)
    assert values(build, "interest") == pytest.approx(expected)
    earned = build.frame("select interest from pricing.worksheets order by policy_year").interest
    assert (earned.iloc[0], earned.iloc[-1]) == pytest.approx((0.09, expected[-1] - 0.01))


def test_costs_grow_with_inflation_that_is_graded_to_its_ten_year_mean(tmp_path):
    build = priced(tmp_path, PLAN + "best_estimate.policy_expense = 100", PRICES)
    path = np.linspace(0.08, (1.03**9 * 1.08) ** 0.1 - 1, 11)
    assert values(build, "inflation") == pytest.approx(path)
    costs = build.frame("select unit_expense from pricing.worksheets order by policy_year")
    assert costs.unit_expense[11] == pytest.approx(1.05 * np.prod(1 + path))


def test_improvement_lowers_each_later_years_death_rate(tmp_path):
    rates = "select death_rate from pricing.worksheets order by policy_year"
    level = priced(tmp_path, PLAN).frame(rates).death_rate
    improving = priced(tmp_path, "assumptions.improvement = [0.02, 0.01]" + PLAN).frame(rates)
    expected = [0.98**0.5, *(0.98 * 0.99 ** (np.arange(19) + 0.5))]
    assert (improving.death_rate / level).tolist() == pytest.approx(expected)


@pytest.mark.parametrize("years", [1, 10, 20])
def test_one_large_policy_does_not_set_the_average_sum(tmp_path, years):
    count = 1000 // years
    rows = [
        {"year": 2023 - n, "policies": count, "sum_assured": count * 1e5, "largest_sum": 1e5}
        for n in range(years)
    ]
    rows.append({"year": 2024, "policies": 1, "sum_assured": 5e6, "largest_sum": 5e6})
    build = priced(tmp_path, PLAN, [(tables.ISSUES, [row | {"plan": "T"} for row in rows])])
    assert values(build, "average_sum") == pytest.approx([1e5], rel=0.05)


def test_a_rated_plan_is_priced_as_rated_and_an_override_of_costs_still_grows(tmp_path):
    settings = (CASES / "pricing" / "settings_only" / "company.toml").read_text()
    build = priced(tmp_path, settings[settings.index("[") :])
    assert premium(build, "OVERRIDE") == pytest.approx(premium(build, "GROWS"), rel=1e-12)
    assert premium(build, "RATED") > 1.5 * premium(build, "GROWS")
    assert "FLAT: the costs stated in company.toml never rise" in warnings(build)
    for plan in ("OVERRIDE", "RATED"):
        quote = in_process("quote", tmp_path, plan, "--age", 40, "--sum", 1000, "--out", tmp_path)
        assert f"{premium(build, plan):.4f}" in quote.stdout


def test_a_quote_without_a_close_takes_inflation_from_the_index(tmp_path):
    build = priced(
        tmp_path,
        PLAN,
        indices__inpc="date,value\n2022-12-31,100\n2023-12-31,105\n2024-12-31,109.2\n",
    )
    assert read_inflation(tmp_path, build.company) == pytest.approx({2023: 0.05, 2024: 0.04})


def test_a_default_is_marked_and_a_stated_prior_is_not(tmp_path):
    build = priced(
        tmp_path, PLAN.replace("premium_expense = 0.1", "premium_expense = 0.1, interest = 0.05")
    )
    marked = build.frame(
        "select assumption, bool_and(is_default) from assumptions.basis group by 1"
    )
    assert dict(marked.to_numpy()).items() >= {"lapse": True, "interest": False}.items()


def test_an_annuity_with_no_improvement_draws_a_warning(tmp_path):
    annuity = 'plans.A = { kind = "annuity_due", table = "EM_82_89", interest = 0.04 }\n'
    assert "A: annuitants are not expected" in warnings(priced(tmp_path, annuity))
    assert "annuitants" not in warnings(
        priced(tmp_path, "assumptions.improvement = 0.01\n" + annuity)
    )

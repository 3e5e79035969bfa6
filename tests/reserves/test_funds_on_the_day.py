"""What a fund adds to an ordinary policy's reserve, at the valuation date's price."""

import pandas as pd
import pytest

from tests.harness import HEAD, valued, warnings

pytestmark = pytest.mark.slow

BASIS = 'kind = "variable_life", table = "CNSF_2000_I", interest = 0.05'
PLANS = f"""
plans.UP = {{ {BASIS}, fund = {{ index = "up", paid_up = "variable" }} }}
plans.DOWN = {{ {BASIS}, fund = {{ index = "down", floor = true, paid_up = "level" }} }}
plans.ASSUMED = {{ {BASIS}, fund = {{ growth = 0.08 }} }}
plans.PLAIN = {{ kind = "whole_life", table = "CNSF_2000_I", interest = 0.05 }}
"""
FUNDS = ("UP", "DOWN", "ASSUMED")
ISSUES = {"after": "2014-12-31", "before": "2015-01-01", "between": "2015-07-01"}


@pytest.fixture(scope="module")
def build(tmp_path_factory):
    days = pd.date_range("2014-01-31", "2024-12-31", freq="ME")
    # No price moves in January, so that policies issued a day apart hold the same fund.
    growth = pd.Series(days.month != 1).cumsum() / 11
    rows = [
        (f"{plan}_{name}", day, plan, 45, 1e6, 20_000)
        for plan in (*FUNDS, "PLAIN")
        for name, day in ISSUES.items()
    ]
    columns = ["policy_id", "issue_date", "plan", "issue_age", "sum_assured", "annual_premium"]
    return valued(
        tmp_path_factory.mktemp("funds"),
        HEAD + PLANS,
        policies=pd.DataFrame(rows, columns=columns),
        indices__up=pd.DataFrame({"date": days, "value": 10 * 1.09**growth}),
        indices__down=pd.DataFrame({"date": days, "value": 10 * 0.99**growth}),
    )


@pytest.fixture(scope="module")
def closing(build):
    assert not build.failed
    return build.frame("from reserves.policies").set_index("policy_id")


@pytest.mark.parametrize("plan", FUNDS)
def test_the_fund_is_continuous_across_an_anniversary(closing, plan):
    before, after = closing.passed_on[[f"{plan}_before", f"{plan}_after"]]
    assert before == pytest.approx(after, rel=0.005)
    assert (after < 0) == (plan == "DOWN")


def test_on_an_anniversary_it_is_the_faces_excess_on_last_years_reserve(build, closing):
    last = "from reserves.factors where plan = 'UP' and age = 45 and policy_year = 10"
    policy = closing.loc["UP_after"]
    assert policy.fund_earned == 0
    assert policy.passed_on == pytest.approx(
        (policy.face - 1) * 1000 * build.frame(last).terminal_reserve.item()
    )


def test_the_return_runs_from_the_last_price_of_the_anniversarys_month(closing):
    assert closing.fund_earned["UP_between"] == pytest.approx(1.09 ** (5 / 11) - 1)
    assert closing.loc["PLAIN_between", ["face", "fund_earned"]].isna().all()
    assert closing.passed_on["PLAIN_between"] == 0


def test_a_fund_with_no_prices_draws_a_warning(build):
    assert "\nASSUMED: the fund is valued on an assumed return" in "\n" + warnings(build)

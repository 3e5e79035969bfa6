"""The gross premium valuation on small books whose answers are known."""

import shutil
from math import log, prod, sqrt

import numpy as np
import pandas as pd
import pytest

from tests.adequacy.comparison import best_estimates, projected, slowly
from tests.adequacy.policy_by_policy import best_estimate
from tests.adequacy.reference_inputs import Book
from tests.harness import CASES, valued
from tests.published import bundled

pytestmark = pytest.mark.slow

VALUATION = CASES / "valuation"
TABLE = bundled("CNSF_2000_I")
INTEREST = 0.05
_PLAN = """
[plans.{code}]
kind = "{kind}"
term = 15
table = "CNSF_2000_I"
interest = 0.05
[plans.{code}.best_estimate]
table = "CNSF_2000_I"
interest = 0.05
lapse = {lapse}
premium_expense = 0
thousand_expense = 0
policy_expense = 0
reason = "Stated"
"""
_NET = {"NET_TERM": "term", "NET_ENDOWMENT": "endowment", "NET_PURE": "pure_endowment"}
_ISSUES = ["2024-12-31", "2019-12-31", "2010-12-31", "2023-03-14", "2017-07-01", "2010-10-20"]


def rate(age):
    return TABLE.qx[age - TABLE.first_age]


@pytest.fixture(scope="module")
def monthly(tmp_path_factory):
    """The case, with plans beside it for the identities. Those with no premium pay the net one."""
    folder = tmp_path_factory.mktemp("monthly")
    settings = (VALUATION / "monthly" / "company.toml").read_text()
    settings += _PLAN.format(code="OCTOBER", kind="term", lapse=0.1)
    settings += "".join(_PLAN.format(code=code, kind=kind, lapse=0) for code, kind in _NET.items())
    policies = (VALUATION / "monthly" / "policies.csv").read_text()
    policies += "october,2020-10-31,OCTOBER,40,1000000,6000,1\n"
    policies += "".join(f"{c}-{day},{day},{c},40,1000000,,1\n" for c in _NET for day in _ISSUES)
    build = projected(valued(folder, settings, policies=policies))
    build.folder = folder
    return build


def errors_in_premiums(found):
    expected = pd.read_csv(VALUATION / "monthly_expected.csv", index_col=0).best_estimate
    premiums = pd.read_csv(VALUATION / "monthly" / "policies.csv", index_col=0).annual_premium
    return (found[expected.index] - expected).abs() / premiums


def test_the_slow_projection_gives_the_expected_values(monthly):
    book = Book(monthly, monthly.folder)
    flows = slowly(book, "T1") | slowly(book, "T10") | slowly(book, "T20")
    assert (errors_in_premiums(pd.Series(flows).map(best_estimate)) < 0.001).all()


def test_each_best_estimate_is_within_a_hundredth_of_a_premium(monthly):
    assert (errors_in_premiums(best_estimates(monthly)) < 0.01).all()


def test_a_yearly_premium_is_shown_whole_when_it_is_due(monthly):
    """It is paid by those who live ten more months, and do not then lapse."""
    q = rate(44)
    paid = 6000 * (1 - q) ** (10 / 12) * (1 - q - 0.1) / (1 - q)
    year = "select premiums from adequacy.cash_flows where plan = 'OCTOBER' and year = 1"
    assert monthly.scalar(year) == pytest.approx(paid)
    months = monthly.frame(
        """select month, premiums from adequacy.monthly_cash_flows
        where plan = 'OCTOBER' and month <= 12 and premiums <> 0"""
    )
    assert dict(months.to_numpy()) == pytest.approx({10: paid})


@pytest.mark.parametrize("plan", _NET)
def test_on_the_technical_basis_the_best_estimate_is_the_reserve(monthly, plan):
    """But for claims, which the reserve pays at the year's end, and for its straight line.

    A claim paid in the middle of its month earns half a year's interest or more, as a constant
    force puts more deaths early. No month has over 1 / (12 p) of the year's deaths, so the factor
    is at most (i / delta) / p. Between anniversaries, a value V with forces f in all has a slope of
    at most f V + mu S, and is within an eighth of f times that of its chord. Counting months in
    place of days moves it by under three days of that slope.
    """
    found, size, q = best_estimates(monthly), 1e6, rate(54)
    benefit = 0 if plan == "NET_PURE" else size
    least, most = sqrt(1 + INTEREST) - 1, INTEREST / log(1 + INTEREST) / (1 - q) - 1
    mu = -log(1 - q)
    forces = log(1 + INTEREST) + mu

    def claims(done):
        return benefit * sum(
            prod(1 - rate(40 + k) for k in range(done, year))
            * rate(40 + year)
            / (1 + INTEREST) ** (year + 1 - done)
            for year in range(done, 15)
        )

    rows = monthly.frame("from reserves.policies where plan = ?", plan)
    assert len(rows) == len(_ISSUES)
    for row in rows.itertuples():
        ends, line = [claims(row.policy_year - 1)], 1e-6
        if not row.policy_id.endswith("12-31"):
            ends.append(claims(row.policy_year))
            largest = (1 + forces) * abs(row.reserve) + mu * benefit
            line = (forces * largest + mu * benefit * (1 + most)) * (forces / 8 + 3 / 365)
        excess = found[row.policy_id] - row.reserve
        assert least * min(ends) - line <= excess <= most * max(ends) + line, row.policy_id


@pytest.fixture(scope="module")
def currencies(tmp_path_factory):
    folder = shutil.copytree(VALUATION / "fx", tmp_path_factory.mktemp("fx") / "company")
    return projected(valued(folder, (folder / "company.toml").read_text()))


def test_a_currency_on_the_plan_or_on_the_row_gives_one_value(currencies):
    found = best_estimates(currencies)
    assert found["u1"] == pytest.approx(found["u2"], rel=1e-9)


def test_a_dollar_policy_has_costs_that_grow_and_are_discounted_in_pesos(currencies):
    """It is 39 and paid up, so it costs what the peso policy on the same life does."""
    flows = currencies.frame("from adequacy.cash_flows order by year").groupby("plan")
    dollar, peso = (flows.get_group(plan).expenses.to_numpy() for plan in ("USD_PLAN", "MXN"))
    assert dollar == pytest.approx(peso)
    assert dollar[1] / dollar[0] == pytest.approx(1.04 * (1 - rate(40)), rel=1e-3)

    cost = currencies.scalar(
        """select value from assumptions.basis where basis = 'best_estimate' and plan = 'MXN'
        and assumption = 'policy_expense' and policy_year = 2"""
    )
    size = currencies.scalar("select sum_assured from reserves.policies where policy_id = 'd1'")

    def value(months_gone):
        q = np.repeat(TABLE.qx[39 - TABLE.first_age :], 12)[months_gone:].clip(max=1 - 1e-12)
        alive = np.cumprod([1, *(1 - q) ** (1 / 12)])
        years = (np.arange(len(q)) + 0.5) / 12
        terms = np.arange(100)
        spot = np.interp(terms, [1, 5, 10, 30], [0.1, 0.09, 0.085, 0.08])
        pesos = np.exp(-np.interp(years, terms, terms * np.log1p(spot)))
        costs = cost / 12 * np.sqrt(alive[:-1] * alive[1:]) @ (1.04**years * pesos)
        return costs - size * np.diff(alive) @ 1.045**-years

    expected = value(5) / 31 + value(6) * 30 / 31
    assert best_estimates(currencies)["d1"] == pytest.approx(expected)

import subprocess
import sys

import pytest

from tarifa.pipelines.cli import main
from tests.harness import HEAD, priced, write_company

PLAN = """
    [plans.A]
    table = "EM_82_89"
    interest = 0.05
    ages = [30, 50]
"""
ENDOWMENT = 'kind = "endowment"\nterm = 10\nsurrender = 0.9\n'
COSTS = "pricing.premium_expense = 0.2\n"


@pytest.fixture
def quote(tmp_path, capsys):
    def run(plan, *options, **files):
        write_company(tmp_path, HEAD + PLAN + plan, **files)
        asked = ["A", "--age", "40", "--sum", "2e5", "--out", str(tmp_path / "out"), *options]
        status = main(["quote", str(tmp_path), *asked])
        printed = capsys.readouterr()
        assert status == bool(printed.err)
        return printed.err or printed.out

    return run


def cells(text, year):
    return next(line.split() for line in text.splitlines() if line.split()[:1] == [str(year)])


def test_plans_alone_are_quoted_as_a_close_would_price_them(quote, tmp_path):
    text = quote(ENDOWMENT + COSTS)
    build = priced(tmp_path / "close", PLAN + ENDOWMENT + COSTS)
    (rates,) = build.records("from pricing.rates where age = 40")
    for name in ("tariff", "half_yearly", "quarterly", "monthly"):
        assert f" {200 * rates[f'{name}_premium']:,.2f}\n" in text
    (row,) = build.records("from reserves.factors where age = 40 and policy_year = 4")
    for name in ("terminal_reserve", "surrender_value", "paid_up_sum", "extended_endowment"):
        assert f"{200 * row[name]:,.2f}" in cells(text, 4)


def test_a_large_sum_pays_the_mean_of_its_bands(quote, tmp_path):
    plan = (
        ENDOWMENT
        + "pricing = { thousand_expense = 4, bands = { above = 5e4, thousand_expense = 1 } }"
    )
    basic, excess = (
        priced(tmp_path / "close", PLAN + plan).frame("from pricing.bands where age = 40").premium
    )
    text = quote(plan, "--worksheet")
    assert f" {50 * basic + 150 * excess:,.2f}\n" in text
    assert f"Above 50,000: premium {excess:.4f} = " in text


@pytest.mark.parametrize(
    ("plan", "expected"),
    [
        (ENDOWMENT, "are net premiums"),
        ('kind = "annuity_due"\n' + COSTS, "Single premium"),
        ('kind = "annuity_due"\n' + COSTS, "A first payment of 200,000.00"),
        ('kind = "term"\nterm = 9\nbenefit.growth = "stepped"\n' + COSTS, "policy years 2 to 9."),
        ('kind = "variable_life"\nfund.growth = 0.08\n' + COSTS, "taken to earn 8.00%"),
        (ENDOWMENT + "classes.smoker.age_setback = -2", "Give --smoker yes or no"),
        (ENDOWMENT + "pricing.horizon = 5", "plans.A.pricing: A cannot be priced: it has no exp"),
        (
            ENDOWMENT + "pricing.premium_expense = 1",
            "line 11: plans.A.pricing: at age 30, expenses",
        ),
        (ENDOWMENT + "pricing.table = 'EM_82'", "did you mean 'EM_82_89'"),
    ],
)
def test_what_a_quote_says(quote, plan, expected):
    assert expected in quote(plan, "--worksheet")


def test_an_age_that_is_not_rated_is_refused(quote):
    assert "rated from age 30 to 50" in quote(ENDOWMENT, "--age", "29")


def test_a_plan_that_needs_the_studies_waits_for_a_close(quote):
    book = {"policies": "policy_id,issue_date\n"}
    assert "and there is no close in" in quote(ENDOWMENT + COSTS, **book)
    stated = "table = 'EM_82_89', interest = 0.06, lapse = 0.1, premium_expense = 0.2"
    plan = f"{ENDOWMENT}pricing = {{ {stated}, thousand_expense = 1, policy_expense = 0 }}"
    assert "on the basis of company.toml" in quote(plan, **book)


@pytest.mark.parametrize(("rows", "line"), [("20,1\n21,0.1", 3), ("20,2", 2), ("20,x", 2)])
def test_a_bad_table_is_refused_without_the_gates(quote, rows, line):
    found = quote(ENDOWMENT, tables__EM_82_89=f"age,qx\n{rows}\n")
    assert f"tables/EM_82_89.csv, line {line}" in found


def test_a_quote_does_not_wait_for_pandas_or_scipy(tmp_path):
    script = """
import sys
from tarifa.pipelines.cli import main
assert main(["quote", ".", "A", "--age", "40", "--sum", "1", "--worksheet"]) == 0
assert not {"pandas", "scipy"} & set(sys.modules)
"""
    write_company(tmp_path, HEAD + PLAN + ENDOWMENT + COSTS)
    result = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True)
    assert result.returncode == 0, result.stderr

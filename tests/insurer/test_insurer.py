"""A synthetic insurer's exports, closed as they lie, against an independent calculation.

The exports are not distributed here. TARIFA_INSURER_DATA names the folder that holds them.
"""

import os
import shutil
from pathlib import Path

import pandas as pd
import pytest

from tests.harness import quick_close, write_company

DATA = Path(os.environ.get("TARIFA_INSURER_DATA", ""))
pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not DATA.name, reason="TARIFA_INSURER_DATA is not set"),
]
BASIC = "(from reserves.policies where counts_as = 'policy')"


BOOKING = """
[booking]
basis = "best_estimate"
solvency_capital = 12_000_000

[adequacy]
discount = "synthetic"
discount_by_currency = { UDI = 0.04, USD = 0.042 }
"""


def company_in(folder):
    shutil.copytree(DATA / "exports", folder / "company", copy_function=shutil.copyfile)
    (folder / "company").chmod(0o755)
    shutil.copy(Path(__file__).with_name("company.toml"), folder / "company")
    return folder / "company"


@pytest.fixture(scope="module")
def closed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("insurer")
    return quick_close(company_in(folder), folder / "out", documents=True)


@pytest.mark.parametrize(
    ("query", "figure"),
    [
        (f"select count(*) from {BASIC}", 1397),
        (f"select count(*) from {BASIC} where status = 'paid_up'", 31),
        ("select riders from history.closes", 1077),
        ("select certificates from history.closes", 600),
        (f"select round(sum(sum_assured)) from {BASIC}", 1_138_793_169),
        (f"select round(sum(booked_reserve)) from {BASIC}", 166_269_135),
        ("select amount from reserves.summary where reserve = 'claims_payable'", 1_883_000),
        (
            "select sum(cost)::double from studies.expense_allocations where year = 2025",
            1_278_289.58,
        ),
        ("select round(hardy_yield, 6) from history.closes", 0.079673),
        ("select count(*) from studies.disagreements where kind <> 'only_in_movements'", 0),
        ("select count(*) from studies.disagreements", 79),
    ],
)
def test_the_figures(closed, query, figure):
    assert closed.value(query) == figure


def test_each_reserve_is_right_to_the_cent(closed):
    expected = pd.read_csv(DATA / "expected_reserves.csv", dtype={"policy_number": str})
    found = closed.frame(f"select policy_number, booked_reserve from {BASIC} order by 1")
    pd.testing.assert_frame_equal(found, expected, rtol=0, atol=0.00501, check_dtype=False)


def test_the_movements_of_the_basic_covers(closed):
    rows = closed.frame(
        """select section || ' ' || movement as line, sum(policies) as policies,
        round(sum(booked_reserve)) as reserve from reserves.movements where coverage = 'death'
        group by 1"""
    ).set_index("line")
    assert rows.reserve["opening in_force"] == 153_901_858
    assert rows.policies[rows.policies != 0].to_dict() == {
        "opening in_force": 1294,
        "entry issue": 230,
        "entry reinstatement": 15,
        "entry paid_up": 2,
        "exit lapse": -76,
        "exit cancelled": -25,
        "exit surrender": -19,
        "exit death": -2,
        "exit maturity": -8,
        "exit expiry": -12,
        "exit paid_up": -2,
        "closing in_force": 1397,
    }


def test_the_first_year_lapse_counts_the_policies_that_no_extract_shows(closed):
    assert closed.value("select round(first_year_lapse, 2) from history.closes") == 0.20
    shown = """select round(sum(net_lapses) / sum(exposure), 2) from studies.lapse
        join raw.plans using (plan) where policy_year = 1 and complete_year and coverage =
        'death'"""
    assert closed.value(shown) == 0.09
    assert "Policies that only the movements name: 79" in closed.stdout


def test_only_plans_on_sale_are_priced_under_their_own_codes(closed):
    catalogue = pd.read_excel(DATA / "exports" / "CATALOGO_PLANES.xlsx", header=3)
    on_sale = catalogue["Clave plan"][catalogue["En venta"] == "SI"]
    assert set(closed.frame("from pricing.rates").plan) == set(on_sale)


def test_it_closes_on_the_best_estimate_basis_with_a_synthetic_curve(closed, tmp_path):
    company = company_in(tmp_path)
    text = (company / "company.toml").read_text()
    text = text.replace("loss_ratio =", "loaded_loss_ratio = 0.9, loss_ratio =") + BOOKING
    write_company(company, text, curves__synthetic="term,rate\n1,0.075\n10,0.088\n30,0.093\n")
    booked = quick_close(company, tmp_path / "out")
    rows = booked.frame("from reserves.technical")
    assert set(rows.line) == {"unexpired_risk", "ibnr", "claims_payable"}
    assert rows.capital_base.sum() == pytest.approx(12_000_000)
    assert rows.reserve[rows.line == "claims_payable"].sum() == 1_883_000
    assert booked.value("select count(*) from reserves.technical_policies") == 1397 + 1077 + 600
    total = "select sum(amount) from reserves.summary"
    assert booked.value(total) == pytest.approx(rows.reserve.sum())
    # Of the net premium reserves, only the deficiency depends on the curve.
    beside = "select sum(amount) from reserves.net_premium_summary where reserve <> 'deficiency'"
    assert booked.value(beside) == pytest.approx(closed.value(beside))

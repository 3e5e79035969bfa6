"""One company holding Castro's rate book and Rivera's reserves, IBNR and sufficiency case."""

import json

import numpy as np
import pandas as pd
import pytest

from tests.harness import quick_close, write_company
from tests.published import (
    CASTRO_LAPSE,
    CASTRO_OFFICE,
    CASTRO_PLANS,
    CASTRO_SURRENDER,
    PAQUETE,
    PAQUETE_VALUES,
    RAA,
    bundled,
    paquete_rates,
    reference,
)

pytestmark = pytest.mark.slow

RIVERA = {
    "term_10": 'kind = "term"\nterm = 10',
    "endowment_10": 'kind = "endowment"\nterm = 10',
    "whole_life": 'kind = "whole_life"',
    "single": 'kind = "whole_life"\npremium_term = 1\nvaluation = "mean"\n'
    "administration_loading = 0.1",
    "unearned": 'kind = "whole_life"\npremium_term = 1\nadministration_loading = 0.2\n'
    'expense_reserve = "unearned"',
}
OFFICE = (
    "{ ages = 40, cohorts = [750, 1500, 3000, 4000], average_sum = 1e5, premium = 41.97, "
    'interest = 0.12, expense_multiplier = [2, 2, 1], layout = "classic" }'
)
COLUMNS = "policy_id,plan,issue_date,issue_age,sum_assured,paid_to,annual_premium"
POLICIES = f"""{COLUMNS}
term,term_10,2002-08-15,35,60000,2004-07-15,
life,whole_life,2001-12-20,40,100000,2004-12-20,
endowment,endowment_10,2000-01-01,25,40000,2004-07-01,
single,single,2002-08-15,35,100000,,30000
unearned,unearned,1998-02-05,30,50000,,21482.77
"""


def settings():
    text = """name = "Published cases"
        as_of = 2004-06-30
        assumptions.inflation = 0.045
        [ibnr]
        average = "simple"
        floor_factors = true
        from_claims = false
        loss_ratio = "own"
        triangles.raa = { average = "volume", floor_factors = false, booked = false }
        [plans.one_year]
        kind = "term"
        term = 1
        ages = [12, 70]
        table = "CNSF_2000_I"
        interest = 0.05
    """
    for code, terms in RIVERA.items():
        text += f'[plans.{code}]\n{terms}\ntable = "CNSF_2000_I"\ninterest = 0.04\n'
    for code, (terms, premium_expense, target) in CASTRO_PLANS.items():
        lines = "\n".join(f"{key} = {json.dumps(value)}" for key, value in terms.items())
        text += f"""
            [plans.castro_{code}]
            {lines}
            ages = [20, 64]
            table = "EM_62_67"
            interest = 0.07
            reserve_method = "commissioners"
            surrender = {CASTRO_SURRENDER}
            commission = {[share - 0.15 for share in premium_expense]}
            model_office = {OFFICE}
            [plans.castro_{code}.pricing]
            method = "anderson"
            horizon = 20
            target = {{ per_thousand = {target} }}
            table = "EM_62_67"
            interest = 0.07
            lapse = {CASTRO_LAPSE}
            premium_expense = {premium_expense}
            thousand_expense = [3.5, 1.0]
            policy_expense = [0]
        """
    paquete = "\n".join(f"{key} = {json.dumps(value)}" for key, value in PAQUETE.items())
    text += f"""
        [plans.paquete]
        kind = "whole_life"
        ages = [35, 35]
        table = "EM_62_67"
        interest = 0.045
        reserve_method = "mexican"
        surrender = "graded"
        [plans.paquete.pricing]
        {paquete}
        table = "PAQUETE"
        target.yearly_charge = true
        thousand_expense = 3.84
        bands = [{{ above = 1e5, thousand_expense = 1.91 }}]
        [plans.rendon]
        kind = "unit_linked"
        term = 10
        allocations = {[n / 100 for n in range(1, 20, 2)]}
        fund.growth = 0.1
        table = "EM_62_67"
        interest = 0.045
    """
    for case in reference("variable_life").iloc[:, :3].drop_duplicates().itertuples(index=False):
        text += f"""
            [plans."navarro {" ".join(map(str, case))}"]
            kind = "variable_life"
            ages = [50, 50]
            table = "EM_62_67"
            interest = {case.interest}
            reserve_method = "{case.reserve_method}"
            fund.growth = {case.fund_return}
        """
    return text


@pytest.fixture(scope="module")
def published(tmp_path_factory):
    folder = tmp_path_factory.mktemp("published")
    in_force = reference("sufficiency_in_force").itertuples()
    policies = POLICIES + "".join(
        f"age{row.age},one_year,2004-01-01,{row.age},{row.sum_assured},,\n" for row in in_force
    )
    claims = reference("sufficiency_claims").melt("age", var_name="year", value_name="amount")
    claims = claims.assign(plan="one_year", occurred=claims.year + "-06-15")
    prices = np.cumprod([100, 1.12319, 1.08959, 1.04403, 1.05581, 1.038])
    write_company(
        folder / "company",
        settings(),
        policies=policies,
        claims=claims.assign(reported=claims.occurred).drop(columns="year"),
        tables__PAQUETE=pd.DataFrame({"age": range(35, 100), "qx": paquete_rates()}),
        triangles__raa=pd.DataFrame([dict(enumerate(row, 1)) for row in RAA], range(1, 11))
        .rename_axis("origin")
        .reset_index(),
        triangles__life=reference("ibnr_triangle"),
        indices__inpc=pd.DataFrame(
            {"date": [f"{year}-12-31" for year in range(1998, 2004)], "value": prices}
        ),
        tariffs="plan,age,sex,premium\ncastro_term_20,40,M,14.2\ncastro_term_20,40,F,14.0\n"
        "term_10,40,,5\n",
    )
    return quick_close(folder / "company", folder / "out", documents=True)


def test_anderson_rate_book(published):
    rates = published.frame(
        "select distinct plan[8:] as plan, age, tariff_premium from pricing.rates"
    )
    rows = reference("anderson_rate_book").merge(rates)
    assert len(rows) == 36
    assert rows.tariff_premium.to_numpy() == pytest.approx(rows.premium, abs=0.02)


def test_castro_instalments_and_model_office(published):
    cell = "plan = 'castro_endowment_20' and age = 40"
    rates = published.frame(f"select columns('ly_premium') from pricing.rates where {cell}")
    assert rates.iloc[0].tolist() == pytest.approx([21.82, 11.12, 3.85], abs=0.01)
    office = published.frame(f"from pricing.model_office where {cell}").set_index("calendar_year")
    for year, expected in CASTRO_OFFICE.items():
        found = office.loc[year, ["policies", "claims", "surplus"]].tolist()
        assert found == pytest.approx(expected, rel=0.005)


def test_paquete_premiums_and_present_values(published):
    bands = published.frame("from pricing.bands where plan = 'paquete'")
    assert bands.premium.tolist() == pytest.approx([16.66, 14.01], abs=0.01)
    sheet = published.frame("from pricing.worksheets where plan = 'paquete' and in_horizon")
    found = {name: sheet[f"value_of_{name}"].sum() for name in PAQUETE_VALUES}
    assert found == pytest.approx(PAQUETE_VALUES, abs=0.01)
    weights = (sheet.weight.sum(), sheet.weight @ sheet.premium_expense)
    assert weights == pytest.approx((4.318, 1.167), abs=0.01)


def test_navarro_variable_life(published):
    rows = reference("variable_life")
    rows["plan"] = "navarro " + rows.iloc[:, :3].astype(str).agg(" ".join, axis=1)
    both = rows.merge(published.frame("from reserves.funds"), on=["plan", "policy_year"])
    assert len(both) == len(rows)
    assert (both.face_x - both.face_y).abs().max() < 1
    assert (both.reserve_x - both.reserve_y).abs().max() < 1


def test_rendon_unit_linked(published):
    rows = published.frame(
        "from reserves.factors join reserves.funds using (plan, age, policy_year) "
        "where plan = 'rendon' and age = 40"
    ).set_index("policy_year")
    found = [rows.net_premium[1], *rows.terminal_reserve[[1, 5]], *rows.fund[[6, 10]]]
    assert found == pytest.approx([94.86, 85.23, 249.99, 462.31, 1481.55], abs=0.005)


def test_rivera_commutation_columns(published):
    row = published.frame("from reserves.commutation where plan = 'whole_life' and age = 12")
    assert row[["d_x", "n_x", "m_x"]].iloc[0].tolist() == pytest.approx(
        [62_460, 1_456_020, 6459], abs=0.5
    )


def test_a_tariff_either_side_of_the_published_premium(published):
    rows = published.frame("from adequacy.premiums")
    assert dict(zip(rows.sex, rows.adequate, strict=True)) == {"M": True, "F": False}
    assert rows.target.tolist() == pytest.approx([10, 10])
    assert "term_10: the tariff on sale is not tested" in published.stdout


def test_terminal_reserves(published):
    rows = reference("terminal_reserves").merge(published.frame("from reserves.factors"))
    assert len(rows) == 505
    assert (rows.terminal_reserve / 1000).to_numpy() == pytest.approx(rows.reserve, abs=1e-5)


@pytest.mark.parametrize(
    ("policy", "reserve", "deferred"),
    [
        ("term", 111.54, 14.86),
        ("life", 3603.18, 0),
        ("endowment", 17661.92, 1623.23),
        ("single", 23904.41, 0),
    ],
)
def test_valued_policies(published, policy, reserve, deferred):
    row = published.frame(f"from reserves.policies where policy_id = '{policy}'").iloc[0]
    assert (row.reserve, row.deferred_premium) == pytest.approx((reserve, deferred), abs=0.01)
    assert row.booked_reserve == pytest.approx(row.reserve - row.deferred_premium)


def test_expense_reserves(published):
    found = published.frame("from reserves.policies").set_index("policy_id").expense_reserve
    assert found["unearned"] == pytest.approx(4104.56, abs=0.01)
    qx = bundled("CNSF_2000_I").qx

    def annuity(age):
        return 1 + np.cumprod((1 - qx[age - 12 :]) / 1.04).sum()

    yearly_cost = 3000 / annuity(35)
    assert found["single"] == pytest.approx(yearly_cost * (annuity(36) - 1 + annuity(37)) / 2)
    assert found["life"] == 0


def test_rivera_ibnr_is_booked_and_his_shortcut_is_named(published):
    for table in ("ibnr", "ibnr_totals"):
        rows = (
            published.frame(f"from reserves.{table} where triangle = 'life'")
            .groupby("method")
            .ibnr.sum()
        )
        assert rows[["chain_ladder", "bornhuetter_ferguson"]].tolist() == pytest.approx(
            [27_857_041] * 2, abs=1
        )
    booked = published.frame("from reserves.summary where reserve = 'ibnr'")
    assert booked.amount.tolist() == pytest.approx([27_857_041], abs=1)
    assert "only the chain ladder again" in published.stdout


def test_mack_on_the_raa_triangle(published):
    (row,) = published.frame("from reserves.ibnr_totals where triangle = 'raa'").itertuples()
    assert (row.ibnr, row.standard_error) == pytest.approx((52_135.23, 26_909.01), abs=0.01)


def test_plans_with_no_expenses_are_not_called_adequate(published):
    rows = published.frame("from reserves.summary where reserve = 'deficiency'").set_index("plan")
    assert rows.amount.isna().to_dict() == dict.fromkeys([*RIVERA, "one_year"], True)
    assert "NOT all tested" in published.stdout


def test_sufficiency(published):
    rows = published.frame("from adequacy.sufficiency").set_index("choice")
    assert set(rows.plan_group) == {"one_year"}
    chosen = rows[rows.chosen].iloc[0]
    assert chosen.risk_premium == pytest.approx(333_635_961, abs=1)
    assert chosen.projected_claims == pytest.approx(312_831_631, rel=1e-5)
    assert rows.factor.to_dict() == pytest.approx(
        {"mean_minus_sd": 1, "mean": 1.64, "mean_plus_sd": 2.33}, abs=0.005
    )

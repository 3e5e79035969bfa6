import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tarifa import actuarial as a
from tests.published import (
    CASTRO_LAPSE,
    CASTRO_OFFICE,
    CASTRO_PLANS,
    CASTRO_SURRENDER,
    PAQUETE,
    PAQUETE_VALUES,
    bundled,
    paquete_rates,
    reference,
)

TABLE = bundled("EM_62_67")


def castro(plan, ages, **changes):
    terms, premium_expense, _ = CASTRO_PLANS[plan]
    contract = a.make_contract(ages=ages, table=TABLE, **terms)
    reserves = a.reserves(contract, a.TechnicalBasis(TABLE, 0.07), "commissioners")
    assumptions = {
        "table": TABLE,
        "interest": 0.07,
        "lapse": CASTRO_LAPSE,
        "premium_expense": premium_expense,
        "unit_expense": [0.0035, 0.001],
    }
    surrender = a.scaled_surrender(reserves, CASTRO_SURRENDER)
    experience = a.Experience(**assumptions | changes)
    return a.ProfitTest(reserves, experience, surrender)


@pytest.mark.parametrize("plan", CASTRO_PLANS)
def test_castro_rate_book(plan):
    rows = reference("anderson_rate_book").query("plan == @plan")
    target = a.ProfitTarget(per_unit=CASTRO_PLANS[plan][2] / 1000)
    assert 1000 * a.price(castro(plan, rows.age), "anderson", target).premium == pytest.approx(
        rows.premium, abs=0.02
    )


def test_castro_weights():
    weights = castro("endowment_20", 40).weights[0]
    assert weights[1] == pytest.approx(0.650645, abs=1e-6)
    assert weights.sum() == pytest.approx(5.3064, abs=1e-4)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    age=st.integers(15, 70),
    rates=st.lists(st.floats(0, 0.12), min_size=1, max_size=4),
    lapse=st.floats(0, 0.4),
    share=st.floats(0, 0.1),
    horizon=st.integers(1, 20),
)
def test_profit_is_the_discounted_asset_share_less_the_reserve(age, rates, lapse, share, horizon):
    """The fund of a cohort, rolled forward year by year, never looks at the reserves between."""
    test = castro(
        "endowment_20",
        age,
        interest=rates,
        lapse=lapse,
        selection=(0.5, 0.8),
        premium_expense=0.2,
        unit_expense=0.002,
        claim_expense=0.01,
    )
    target = a.ProfitTarget(per_unit=0.004, premium_share=share)
    premium = a.price(test, "anderson", target, horizon).premium[0]
    reserves = a.reserves(test.contract, a.TechnicalBasis(TABLE, 0.07), "commissioners")
    surrender = a.scaled_surrender(reserves, CASTRO_SURRENDER)[0]
    fund, alive, growth, premiums = 0.0, 1.0, 1.0, 0.0
    for year in range(horizon):
        i = rates[min(year, len(rates) - 1)]
        q = TABLE.qx[age - 15 + year] * {0: 0.5, 1: 0.8}.get(year, 1)
        w = lapse if year < 19 else 0
        premiums += alive * premium / growth
        fund = (fund + alive * (0.8 * premium - 0.002)) * (1 + i)
        fund -= alive * (q * 1.01 * (1 + i / 2) + w * surrender[year])
        alive, growth = alive * (1 - q - w), growth * (1 + i)
    profit = (fund - alive * reserves.terminal_reserve[0, horizon]) / growth
    assert profit == pytest.approx(0.004 + share * premiums, abs=1e-12)
    assert test.profit(premium, horizon) == pytest.approx(profit, abs=1e-12)


def test_castro_instalments():
    assert [a.instalment(41.97, n) for n in (2, 4, 12)] == pytest.approx(
        [21.82, 11.12, 3.85], abs=0.005
    )


def paquete(unit_expense):
    contract = a.make_contract("whole_life", 35, table=TABLE)
    reserves = a.reserves(contract, a.TechnicalBasis(TABLE, 0.045), "mexican")
    experience = a.Experience(
        table=a.MortalityTable(35, paquete_rates()), unit_expense=unit_expense, **PAQUETE
    )
    return a.ProfitTest(reserves, experience, a.graded_surrender(reserves))


CHARGE = a.ProfitTarget(yearly_charge=a.ProfitCharge())


@pytest.mark.parametrize(("expense", "premium"), [(3.84, 16.66), (1.91, 14.01)])
def test_paquete_yearly_profit_charge(expense, premium):
    found = a.price(paquete(expense / 1000), "anderson", CHARGE).premium
    assert 1000 * found == pytest.approx([premium], abs=0.01)


def test_paquete_present_values():
    test = paquete(0.00384)
    premium = a.price(test, "anderson", CHARGE).premium[0]
    found = {name: 1000 * v[0, :20].sum() for name, v in vars(test.worksheet(premium)).items()}
    assert test.weights[0, :20].sum() == pytest.approx(4.318, abs=0.01)
    assert found["premium_expenses"] / 1000 / premium == pytest.approx(1.167, abs=0.01)
    assert {name: found[name] for name in PAQUETE_VALUES} == pytest.approx(PAQUETE_VALUES, abs=0.01)


def test_paquete_size_bands():
    assert a.banded_rate(5e6, [1e5], [16.66, 13.72]) == pytest.approx(13.78, abs=0.005)
    assert a.banded_rate(5e4, [1e5], [16.66, 13.72]) == 16.66


def test_rivera_loading():
    basis = a.TechnicalBasis(bundled("CNSF_2000_I"), 0.04)
    reserves = a.reserves(a.make_contract("whole_life", 12, table=basis.table), basis)
    elsewhere = a.Experience(table=basis.table, interest=0.09, lapse=0.2, premium_expense=0.45)
    found = a.price(a.ProfitTest(reserves, elsewhere), "loading", a.ProfitTarget(premium_share=0.1))
    assert reserves.level_premium == pytest.approx([0.00444], abs=5e-6)
    assert found.premium == pytest.approx([0.00986], abs=5e-6)


def test_the_measures_of_a_two_year_policy():
    """Nobody dies. The book profits are -1 and then 1.21 at a premium of 2."""
    table = a.MortalityTable(40, [0, 0])
    reserves = a.reserves(a.make_contract("term", 40, term=2), a.TechnicalBasis(table, 0))
    test = a.ProfitTest(reserves, a.Experience(table=table, interest=0.1, unit_expense=[3, 0.79]))
    assert {name: v[0] for name, v in vars(test.measures(2)).items()} == pytest.approx(
        {
            "profit": 0.1,
            "margin": 0.1 / (2 + 2 / 1.1),
            "internal_rate": 0.21,
            "break_even_year": 2,
            "first_year_strain": 1,
        }
    )
    assert np.isnan(test.measures(4).internal_rate)
    assert np.isnan(test.measures(1.9).break_even_year)


def test_lapses_stop_with_the_premiums_and_never_outnumber_the_living():
    contract = a.make_contract("endowment", 40, term=5, premium_term=3)
    experience = a.Experience(table=TABLE, interest=0, lapse=[0.3, 1], paid_up_lapse=0.02)
    deaths, lapses = experience.decrements(contract)
    assert lapses[0] == pytest.approx([0.3, 1 - deaths[0, 1], 0.02, 0.02, 0])


def test_expenses_that_take_the_whole_premium_are_refused():
    with pytest.raises(a.ActuarialError, match="at age 40, expenses"):
        _ = a.price(castro("term_20", 40, premium_expense=1.0)).premium


def test_credibility_is_the_square_root_rule():
    assert a.credibility([0, 270.5, 1082, 5000]) == pytest.approx([0, 0.5, 1, 1])
    assert a.blend([np.nan, 0.8], [0, 0.25], 1) == pytest.approx([1, 0.95])


def test_lapses_past_the_data_follow_the_last_credible_rate():
    unseen = [np.nan] * 2
    assert a.blend_lapses([0.1, *unseen], [1, 0, 0], [0.06] * 3) == pytest.approx([0.1] * 3)
    young = a.blend_lapses([0.45, *unseen], [1, 0, 0], [0.3, 0.2, 0.06])
    assert young == pytest.approx([0.45, 0.3, 0.09])


def test_selection_rises_and_stays_within_one():
    found = a.selection_factors([0.7, 0.5, 0.9, 1.4], [1] * 4, [1] * 4)
    assert found == pytest.approx([0.6, 0.6, 0.9, 1])


def test_castro_model_office():
    test = castro("endowment_20", 40, interest=0.12)
    commission = np.array(test.experience.premium_expense) - 0.15
    office = a.model_office(
        test,
        0.04197,
        cohorts=[750, 1500, 3000, 4000],
        average_sum=1e5,
        commission=commission,
        expense_multiplier=[2, 2, 1],
        classic=True,
    )
    totals = np.stack([office.policies, office.claims, office.surplus], axis=-1)[0].sum(axis=0)
    for year, published in CASTRO_OFFICE.items():
        assert totals[year - 1] == pytest.approx(published, rel=0.005)

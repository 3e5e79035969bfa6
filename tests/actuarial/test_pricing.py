import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tarifa import actuarial as a
from tests.published import CASTRO_LAPSE, CASTRO_PLANS, CASTRO_SURRENDER, bundled, reference

TABLE = bundled("EM_62_67")


def castro(plan, ages, **changes):
    terms, premium_expense, _ = CASTRO_PLANS[plan]
    contract = a.level_contract(ages=ages, table=TABLE, **terms)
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
    return a.profit_test(contract, reserves, experience, surrender_value=surrender)


@pytest.mark.parametrize("plan", CASTRO_PLANS)
def test_castro_rate_book(plan):
    rows = reference("anderson_rate_book").query("plan == @plan")
    target = a.ProfitTarget(per_unit=CASTRO_PLANS[plan][2] / 1000)
    assert 1000 * castro(plan, rows.age).premium(target, 20) == pytest.approx(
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
    premium = test.premium(target, horizon)[0]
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
    assert test.target(premium, target, horizon) == pytest.approx(profit, abs=1e-12)


def test_with_no_interest_costs_or_lapses_the_premium_is_the_net_premium():
    contract = a.level_contract("whole_life", [30, 60], premium_term=10, table=TABLE)
    reserves = a.reserves(contract, a.TechnicalBasis(TABLE, 0))
    test = a.profit_test(contract, reserves, a.Experience(table=TABLE, interest=0))
    assert test.premium(a.ProfitTarget()) == pytest.approx(reserves.net_premium[:, 0])


def test_lapses_stop_with_the_premiums_and_never_outnumber_the_living():
    contract = a.level_contract("endowment", 40, term=5, premium_term=3)
    experience = a.Experience(table=TABLE, interest=0, lapse=[0.3, 1], paid_up_lapse=0.02)
    deaths, lapses = experience.decrements(contract)
    assert lapses[0] == pytest.approx([0.3, 1 - deaths[0, 1], 0.02, 0.02, 0])


def test_expenses_that_take_the_whole_premium_are_refused():
    with pytest.raises(a.ActuarialError, match="at age 40, expenses"):
        castro("term_20", 40, premium_expense=1.0).premium(a.ProfitTarget())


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

"""The simulated floor of variable life."""

import numpy as np
import pytest
from scipy.stats import norm

from tarifa import actuarial as a
from tests.published import bundled

TABLE = bundled("EM_82_89")


def reserves(**options):
    contract = a.make_contract("whole_life", [40, 60], table=TABLE, **options)
    return a.reserves(contract, a.TechnicalBasis(TABLE, 0.04))


def put(spot, strike, rate, volatility, years):
    """Black-Scholes, carried to the expiry date."""
    forward, spread = spot * (1 + rate) ** years, volatility * np.sqrt(years)
    d = np.log(forward / strike) / spread + spread / 2
    return strike * norm.cdf(spread - d) - forward * norm.cdf(-d)


@pytest.mark.parametrize("volatility", [0.05, 0.2, 0.4])
def test_one_year_is_a_black_scholes_put(volatility):
    found = a.floor_shortfall(reserves(), 0.06, volatility)[:, 0]
    assert found == pytest.approx(put(1, 1.04, 0.06, volatility, 1) / 1.04, rel=1e-3)


def test_a_paid_up_policy_in_force_holds_a_put_for_each_year():
    state = {"rows": 1, "anniversaries": 5, "face": 0.9, "elapsed": 0.25, "earned": -0.1}
    (found,) = a.floor_shortfall(reserves(premium_term=1), 0.06, 0.2, **state)
    assert not found[:5].any()
    for years, tolerance in [(1, 1e-3), (10, 0.03)]:
        expected = put(0.81, 1.04**years, 0.06, 0.2, years - 0.25) / 1.04**years
        assert found[4 + years] == pytest.approx(expected, rel=tolerance)


def test_with_no_volatility_it_is_the_floor_at_the_stated_returns():
    values = reserves()
    face = a.variable_life(values, 0.01).face
    expected = (1 - face[:, 1:]) * values.contract.death_benefit
    assert a.floor_shortfall(values, 0.01, 0.0) == pytest.approx(expected)
    later = a.floor_shortfall(values, 0.01, 0.0, anniversaries=7, face=face[:, 7])
    assert later[:, 7:] == pytest.approx(expected[:, 7:])


def test_the_seed_fixes_the_result_whichever_cells_are_asked_for():
    both, alone = (a.floor_shortfall(reserves(), 0.04, 0.2, rows=rows) for rows in ([0, 1], 1))
    assert (both[1] == alone[0]).all()
    assert (both != a.floor_shortfall(reserves(), 0.04, 0.2, seed=1)).any()

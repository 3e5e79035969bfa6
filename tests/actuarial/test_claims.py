import numpy as np
import pytest

from tarifa import actuarial as a
from tests.published import bundled, reference

# Reinsurance Association of America, as printed in T. Mack (1994), "Measuring the variability
# of chain ladder reserve estimates".
RAA = [
    [5012, 8269, 10907, 11805, 13539, 16181, 18009, 18608, 18662, 18834],
    [106, 4285, 5396, 10666, 13782, 15599, 15496, 16169, 16704],
    [3410, 8992, 13873, 16141, 18735, 22214, 22863, 23466],
    [5655, 11555, 15766, 21266, 23425, 26083, 27067],
    [1092, 9565, 15836, 22169, 25955, 26180],
    [1513, 6445, 11702, 12935, 15852],
    [557, 4020, 10946, 12314],
    [1351, 6947, 13112],
    [3133, 5395],
    [2063],
]


def square(rows):
    return [row + [np.nan] * (len(rows[0]) - len(row)) for row in rows]


@pytest.mark.parametrize(("floor", "ibnr"), [(True, 27_857_041), (False, 22_325_382)])
def test_rivera_ibnr(floor, ibnr):
    cells = reference("ibnr_triangle").drop(columns=["origin", "premium"])
    found = a.chain_ladder(cells, "simple", floor_factors=floor)
    assert found.ibnr.sum() == pytest.approx(ibnr, abs=1)
    assert found.standard_error is None


def test_mack_on_the_raa_triangle():
    found = a.chain_ladder(square(RAA))
    assert found.ibnr.sum() == pytest.approx(52_135.23, abs=0.01)
    assert found.standard_error == pytest.approx(26_909.01, abs=0.01)


def test_a_zero_is_a_value_but_gives_no_ratio():
    cells = square([[0, 100], [50, 100], [60]])
    assert a.chain_ladder(cells).factors.tolist() == [4]
    assert a.chain_ladder(cells, "simple").factors.tolist() == [2]


def test_a_blank_is_left_out_of_the_factors_it_touches():
    found = a.chain_ladder(square([[10, np.nan, 90], [10, 20, 30], [10, 40], [5]]))
    assert found.factors.tolist() == [3, 1.5]


def test_a_factor_with_no_data_is_one_and_flagged():
    found = a.chain_ladder(square([[0, 10], [4]]))
    assert (found.factors.tolist(), found.undetermined.tolist()) == ([1], [True])
    assert found.standard_error is None


def rivera_sufficiency(years=5):
    claims, in_force = reference("sufficiency_claims"), reference("sufficiency_in_force")
    return a.sufficiency(
        claims.iloc[:, -years:],
        inflation=[0.12319, 0.08959, 0.04403, 0.05581, 0.038][-years:],
        next_inflation=0.045,
        sum_assured=in_force.sum_assured,
        death_rates=bundled("CNSF_2000_I").rates(in_force.age, 1)[:, 0],
        interest=0.05,
    )


def test_rivera_sufficiency():
    found = rivera_sufficiency()
    assert found.risk_premium == pytest.approx(333_635_961, abs=1)
    assert found.mean_growth == pytest.approx(0.6055, abs=5e-5)
    assert found.projected_claims().sum() == pytest.approx(312_831_631, rel=1e-5)
    assert found.projected_claims()[35 - 12] == pytest.approx(6_857_002, rel=1e-5)
    factors = [found.factor(choice) for choice in ("mean_minus_sd", "mean", "mean_plus_sd")]
    assert factors == pytest.approx([1, 1.64, 2.33], abs=0.005)


def test_sufficiency_needs_five_years():
    with pytest.raises(a.ActuarialError, match="each of 5 years"):
        rivera_sufficiency(years=4)

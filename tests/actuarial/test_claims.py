import numpy as np
import pytest

from tarifa import actuarial as a
from tests.published import RAA, bundled, reference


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


def test_each_origins_error_follows_macks_formula():
    cells, found = np.array(square(RAA)), a.chain_ladder(square(RAA), tail=1.05)
    ratios = cells[:, 1:] / cells[:, :-1]
    volumes = np.nansum(cells[:, :-1] * ~np.isnan(ratios), axis=0)
    variances = np.nansum(cells[:, :-1] * (ratios - found.factors) ** 2, axis=0)[:8] / np.arange(
        8, 0, -1
    )
    variances = np.append(variances, min(variances[7] ** 2 / variances[6], *variances[6:]))
    for origin in range(10):
        ultimate, later = found.ultimate[origin], slice(9 - origin, 9)
        path = ultimate / found.to_ultimate[later]
        terms = variances[later] / found.factors[later] ** 2 * (1 / path + 1 / volumes[later])
        assert found.standard_errors[origin] == pytest.approx(ultimate * np.sqrt(terms.sum()))
    assert found.standard_error == pytest.approx(1.05 * 26_909.01, abs=0.02)


def test_forward_rates_compound_to_the_spot_rates():
    growth = np.cumprod(1 + a.forward_rates([2, 4], [0.04, 0.06], 6))
    assert growth == pytest.approx(
        np.array([1.04, 1.04, 1.05, 1.06, 1.06, 1.06]) ** np.arange(1, 7)
    )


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


def test_erratic_claims_do_not_project_below_nothing():
    found = a.sufficiency(
        [[1, 100, 1, 1, 1]],
        inflation=[0] * 5,
        next_inflation=0,
        sum_assured=[1000],
        death_rates=[0.01],
        interest=0,
    )
    assert found.growth_deviation > found.mean_growth
    assert (found.projected_claims().tolist(), found.factor()) == ([0], 1)

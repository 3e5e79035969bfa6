"""Intervals, graduation and credibility between plans."""

import numpy as np
import pytest
from scipy import stats

from tarifa import actuarial as a
from tests.published import bundled

AGES = np.arange(25, 86)
MAKEHAM = {"a": 0.0007, "b": 0.00005, "c": 1.096}


def makeham_rates(ages):
    flat, b, c = MAKEHAM.values()
    return 1 - np.exp(-flat - b * c**ages * (c - 1) / np.log(c))


def sample(seed, rates, lives):
    exposure = np.round(lives * np.exp(-0.5 * ((AGES - 50) / 14) ** 2))
    return np.random.default_rng(seed).binomial(exposure.astype(int), rates), exposure


def test_poisson_bounds_leave_the_stated_chance_in_each_tail():
    low, high = a.poisson_interval([0, 1, 10], 2.0)
    assert (low[0], 2 * high[0]) == pytest.approx((0, -np.log(0.025)))
    assert stats.poisson.sf([0, 9], 2 * low[1:]) == pytest.approx(0.025)
    assert stats.poisson.cdf([1, 10], 2 * high[1:]) == pytest.approx(0.025)
    assert np.isnan(a.poisson_interval(0, 0)).all()


@pytest.mark.parametrize("events", [0, 3, 20])
def test_binomial_bounds_are_clopper_and_pearsons(events):
    expected = stats.binomtest(events, 20).proportion_ci(0.9)
    assert a.binomial_interval(events, 20, 0.9) == pytest.approx(tuple(expected))
    assert a.binomial_interval(events * 7, 140, 0.9, size=7) == pytest.approx(tuple(expected))


def test_makeham_recovers_its_parameters_from_exact_deaths():
    exposure = np.full(AGES.size, 1e4)
    fit = a.makeham(AGES, exposure * makeham_rates(AGES), exposure)
    assert fit.parameters == pytest.approx(MAKEHAM, rel=1e-3)


def test_whittaker_keeps_the_deaths_and_their_mean_age():
    """Second differences do not penalise a line, so its two likelihood equations still hold."""
    deaths, exposure = sample(1, makeham_rates(AGES), 5000)
    for smoothing in (None, 3.0):
        expected = exposure * a.whittaker_henderson(AGES, deaths, exposure, smoothing).qx
        assert (expected.sum(), expected @ AGES) == pytest.approx((deaths.sum(), deaths @ AGES))


def test_the_smoothing_follows_the_data():
    hump = makeham_rates(AGES) * (1 + 0.8 * np.exp(-0.5 * ((AGES - 45) / 4) ** 2))
    thin, rich = (a.whittaker_henderson(AGES, *sample(2, hump, lives)) for lives in (300, 1e6))
    assert thin.degrees_of_freedom < 4 < 10 < rich.degrees_of_freedom
    assert (thin.qx > 0).all()
    assert np.abs(rich.qx / hump - 1).max() < 0.08
    wrong = a.goodness_of_fit(a.makeham(AGES, *sample(2, hump, 1e6)))
    assert max(wrong["chi_square"].p_value, wrong["runs"].p_value) < 1e-4


def test_the_tests_of_fit_reject_a_true_law_about_one_time_in_twenty():
    fits = [a.makeham(AGES, *sample(seed, makeham_rates(AGES), 2e4)) for seed in range(200)]
    rejected = {
        name: sum(a.goodness_of_fit(fit)[name].p_value < 0.05 for fit in fits)
        for name in ("chi_square", "signs", "runs")
    }
    assert 3 <= rejected["chi_square"] <= 20
    assert max(rejected["signs"], rejected["runs"]) <= 20


def test_signs_and_runs_by_hand():
    """Deviations + + + - - -: 4 of the 20 orders of three and three have one positive run."""
    found = a.goodness_of_fit(
        a.Graduation(
            ages=np.arange(6),
            deaths=np.array([13, 13, 13, 7, 7, 7]),
            exposure=np.full(6, 100),
            qx=np.full(6, 0.1),
            parameters={},
            degrees_of_freedom=2,
        )
    )
    assert vars(found["chi_square"]) == pytest.approx(
        {"statistic": 6, "p_value": stats.chi2.sf(6, 4)}
    )
    assert (found["signs"], found["runs"]) == (a.FitTest(3, 1), a.FitTest(1, 0.2))


def test_a_graduated_table_takes_the_references_shape_outside_the_data():
    reference = bundled("CNSF_2000_I")
    fit = a.makeham(AGES, *sample(3, makeham_rates(AGES), 2e4))
    table = fit.table(reference)
    assert table.rates(25, AGES.size)[0] == pytest.approx(fit.qx)
    force = np.log1p(-table.qx[:14]) / np.log1p(-reference.qx[:14])
    assert force == pytest.approx(force[-1])
    assert (table.last_age, table.is_closed) == (reference.last_age, True)


def test_too_few_deaths_are_refused():
    with pytest.raises(a.ActuarialError, match="four ages"):
        a.whittaker_henderson([40, 41, 42, 43], [1, 0, 0, 2], [9] * 4)


def test_buhlmann_straub_recovers_the_spread_between_groups():
    rng, volume = np.random.default_rng(4), np.tile([20.0, 200.0], 5000)
    observed = rng.poisson(volume * rng.gamma(25, 1 / 25, volume.size)) / volume
    assert a.buhlmann_straub(observed, volume, 1.0)[:2] == pytest.approx(
        [20 / 45, 200 / 225], abs=0.02
    )
    assert a.buhlmann_straub([1.01, 0.99], [50, 50], 1.0).tolist() == [0, 0]
    assert a.buhlmann_straub([2.0], [50], 1.0).tolist() == [0]

"""Smith-Wilson, against EIOPA's published curve and the method's identities."""

import numpy as np
import pytest

from tarifa.actuarial import ActuarialError, forward_rates, smith_wilson

# EIOPA's risk-free rates for Switzerland at 31 May 2019, with no volatility adjustment, in
# thousandths of a percent, as quoted in the tests of github.com/simicd/smith-wilson-py.
LIQUID = [-803, -814, -778, -725, -652, -565, -480, -391, -313, -214, -140, -67, -8]
LIQUID += [51, 108, 157, 197, 228, 250, 264, 271, 274, 280, 291, 309]
EXTENDED = {26: 337, 30: 501, 35: 739, 40: 961, 50: 1318, 60: 1573, 65: 1673}
ALPHA = 0.128562


def spots(forwards):
    return np.cumprod(1 + forwards) ** (1 / np.arange(1, len(forwards) + 1)) - 1


@pytest.mark.parametrize("alpha", [ALPHA, None])
def test_eiopas_swiss_curve(alpha):
    """Its inputs are rounded to a tenth of a basis point, which the last slope magnifies."""
    curve = smith_wilson(range(1, 26), np.array(LIQUID) / 1e5, 65, 0.029, alpha=alpha)
    found = spots(curve.forward_rates)[np.array(list(EXTENDED)) - 1]
    assert found * 1e5 == pytest.approx(list(EXTENDED.values()), abs=5)
    assert curve.alpha == pytest.approx(ALPHA, abs=5e-4)


@pytest.mark.parametrize(
    "terms", [[0.25, 1, 5, 10, 30], [3, 20.001], [0.25, 0.5], np.arange(1, 10921) / 365]
)
@pytest.mark.parametrize("ultimate", [0.0, 0.05, 0.14])
def test_it_keeps_the_terms_and_converges(terms, ultimate):
    rates, last = 0.11 - 0.02 * np.exp(-np.array(terms) / 8), int(terms[-1])
    forwards = smith_wilson(terms, rates, 132, ultimate).forward_rates
    assert forwards[:last] == pytest.approx(forward_rates(terms, rates, last), abs=1e-9)
    gaps = np.abs(np.log1p(forwards) - np.log1p(ultimate))
    assert gaps[max(int(np.ceil(terms[-1])) + 40, 60)] < 1e-4
    assert (np.diff(gaps[last + 1 :]) < 1e-10).all()


def test_a_curve_at_the_ultimate_rate_stays_there_at_the_lowest_speed():
    curve = smith_wilson([1, 10], [0.06, 0.06], 100, 0.06)
    assert curve.forward_rates == pytest.approx(0.06)
    assert curve.alpha == 0.05


def test_a_speed_that_gives_negative_prices_is_refused():
    with pytest.raises(ActuarialError, match="falls below 0"):
        smith_wilson([1, 10], [0.2, 0.2], 100, 0.03, alpha=0.05)

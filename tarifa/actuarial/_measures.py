"""What a series of yearly profits comes to."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from ._arrays import Floats, floats, ratio

_NOTHING = 1e-11
"""Per unit of sum assured: a profit this small is rounding error."""
_DISCOUNTS = 1 / np.geomspace(101, 0.1, 400)
"""Where a rate of return is looked for: from 10,000% down to -90%."""
_STEPS = 60


@dataclass(frozen=True, eq=False, kw_only=True)
class ProfitMeasures:
    """One value for each issue age; NaN where the measure does not exist."""

    profit: Floats
    """The value at issue of the book profits."""
    margin: Floats
    """That profit as a share of the value of the premiums."""
    internal_rate: Floats
    """The highest rate that values the profits at 0. They must begin with a loss."""
    break_even_year: Floats
    """The policy year from which the running value of the profits is never negative."""
    first_year_strain: Floats
    """The first year's book loss, or 0."""


def rates_of_return(signature: Floats) -> Floats:
    """Newton's method within a bracket, on all rows at once.

    Importing SciPy's root finders would double the time of a quotation.
    """
    profits = np.where(np.abs(signature) < _NOTHING, 0.0, signature)
    years = np.arange(profits.shape[1])
    first = (profits @ _discount_powers(years.size) >= 0).argmax(axis=1)
    low, high = _DISCOUNTS[np.maximum(first - 1, 0)], _DISCOUNTS[first]
    v = high
    for _ in range(_STEPS):
        values = profits * v[:, None] ** years
        value = values.sum(axis=1)
        low, high = np.where(value < 0, v, low), np.where(value < 0, high, v)
        step = v - v * ratio(value, values @ years, otherwise=np.inf)
        previous, v = v, np.where((low <= step) & (step <= high), step, (low + high) / 2)
        if np.abs(v - previous).max() < 1e-13:
            break
    return np.where(first > 0, 1 / v - 1, np.nan)


@cache
def _discount_powers(years: int) -> Floats:
    return floats(_DISCOUNTS ** np.arange(years)[:, None])


def break_even_years(values: Floats) -> Floats:
    behind = np.cumsum(values, axis=1)[:, ::-1] < -_NOTHING
    last_behind = np.where(behind.any(axis=1), values.shape[1] - behind.argmax(axis=1), 0)
    return np.where(behind[:, 0], np.nan, last_behind + 1.0)

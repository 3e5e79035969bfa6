"""Guaranteed values, by policy year, at the end of that year."""

import numpy as np

from ._arrays import ByYear, Floats, by_year, ratio
from ._contracts import Contract
from ._reserves import Reserves


def scaled_surrender(reserves: Reserves, scale: ByYear) -> Floats:
    """R as a share of the terminal reserve by policy year, and never negative."""
    closing = np.maximum(reserves.terminal_reserve[:, 1:], 0.0)
    return closing * by_year(scale, closing.shape[1])


def graded_surrender(contract: Contract, reserves: Reserves) -> Floats:
    """R by the graded rule: nothing for two years, then 75% of the reserve.

    On term plans it stays at 75%, and is nothing with under ten years of premiums. On others
    it rises in a straight line to 100% by the end of the premiums, or by year 20.
    """
    year = np.arange(1, contract.years + 1)
    paying = contract.premium_years[:, None]
    if contract.lifelong or contract.survival_benefit.any():
        flat_until = np.clip(paying - 10, 3, 10)
        full_from = np.maximum(flat_until + 1, np.minimum(paying, 20))
        share = 0.75 + 0.25 * np.clip((year - flat_until) / (full_from - flat_until), 0, 1)
    else:
        share = np.where(paying >= 10, 0.75, 0.0)
    return np.where(year > 2, share * scaled_surrender(reserves, 1.0), 0.0)


def paid_up_sums(reserves: Reserves, surrender_value: Floats) -> Floats:
    """The share of the remaining cover that each surrender value buys, capped at all of it."""
    return np.minimum(ratio(surrender_value, reserves.single_premium[:, 1:]), 1.0)

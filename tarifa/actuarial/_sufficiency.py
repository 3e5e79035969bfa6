"""The sufficiency factor: next year's claims, projected from the company's own, over the
table's."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Floats, floats, ratio
from ._errors import Refusal

SufficiencyChoice = Literal["mean_minus_sd", "mean", "mean_plus_sd"]
CLAIM_YEARS = 5
_DEVIATIONS = {"mean_minus_sd": -1, "mean": 0, "mean_plus_sd": 1}


@dataclass(frozen=True, eq=False)
class Sufficiency:
    accumulated_claims: Floats
    """By age: the smoothed claims of all the years, in today's money."""
    mean_growth: float
    """M: the mean yearly growth of the accumulated total."""
    growth_deviation: float
    """s: the population standard deviation of that growth."""
    next_year_factor: float
    """Next year's inflation, and a year's discount."""
    risk_premium: float

    def projected_claims(self, choice: SufficiencyChoice = "mean_minus_sd") -> Floats:
        """By age, at a growth of M - s, M or M + s. Claims are never negative, though M - s may
        be."""
        growth = self.mean_growth + _DEVIATIONS[choice] * self.growth_deviation
        return self.accumulated_claims * max(growth, 0.0) * self.next_year_factor

    def factor(self, choice: SufficiencyChoice = "mean_minus_sd") -> float:
        return max(1.0, float(self.projected_claims(choice).sum()) / self.risk_premium)


def sufficiency(
    claims: ArrayLike,
    *,
    inflation: ArrayLike,
    next_inflation: float,
    sum_assured: ArrayLike,
    death_rates: ArrayLike,
    interest: float,
) -> Sufficiency:
    """`claims` has a row per attained age and a column for each of five years, oldest first.

    `inflation` is by year; `sum_assured` and `death_rates` describe the book now in force.
    """
    amounts, rises, v = floats(claims), floats(inflation), 1 / (1 + interest)
    totals = amounts.sum(axis=0)
    if totals.shape != (CLAIM_YEARS,) or rises.shape != totals.shape or not np.all(totals > 0):
        raise Refusal("it needs claims and inflation in each of {years} years", years=CLAIM_YEARS)
    risk_premium = float(floats(sum_assured) @ floats(death_rates)) * v
    if not risk_premium > 0:
        raise Refusal("it needs cover in force, with a death rate at each age")

    shares = amounts / totals + ratio(v, (amounts != 0).sum(axis=0))
    smoothed = shares / shares.sum(axis=0) * totals
    restated = smoothed * np.cumprod(1 + rises[::-1])[::-1]
    running = np.cumsum(restated.sum(axis=0))
    growth = running[1:] / running[:-1] - 1
    return Sufficiency(
        accumulated_claims=restated.sum(axis=1),
        mean_growth=float(growth.mean()),
        growth_deviation=float(growth.std()),
        next_year_factor=(1 + next_inflation) * v,
        risk_premium=risk_premium,
    )

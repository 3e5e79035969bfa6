"""All that a plan's policies are valued on: its basis, and the rates of interest and exchange."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from tarifa.plans.basis import Assumption, Basis, Values
from tarifa.plans.product import Floats


class Curve(NamedTuple):
    rates: Values
    """Yearly, from now. They run on with the last."""
    by_policy_year: bool = False
    """Whether they count from a policy's issue instead."""
    is_fixed: bool = False
    """Whether a shock to interest leaves them alone."""


@dataclass(frozen=True)
class Outlook:
    basis: Basis
    curves: Mapping[str, Curve]
    """By currency, the reporting one included."""
    exchange_rates: Mapping[str, float]
    inflation: Values
    """Of the reporting currency."""
    cost_rate: float = 1.0
    """The exchange rate at which the basis put the studied costs into the plan's currency."""
    # The analysis of change values on an earlier close's figures, which are so many months old.
    mortality_age: int = 0
    cost_age: int = 0
    curve_age: int = 0

    def discount(self, currency: str, size: int, shock: float = 0.0, month: int = 0) -> Floats:
        """The value now of 1 in so many half months, for a policy that has run for `month`."""
        curve = self.curves[currency]
        rates = tuple(rate + shock * (not curve.is_fixed) for rate in curve.rates)
        start = month if curve.by_policy_year else self.curve_age
        grown = _grown(rates, 2 * start + size)
        discount: Floats = grown[2 * start] / grown[2 * start :]
        return discount

    def prices(self, cost: str, size: int, shock: float = 0.0) -> Floats:
        """What a cost of 1 in the basis has risen to in so many half months."""
        item = self.basis.get(cost, Assumption(()))
        # A plan in an indexed unit shows no growth in its studied costs, but they are money.
        growth = (
            self.inflation if item.origin == "study" and not any(item.growth or ()) else item.growth
        )
        rates = tuple(rate + shock for rate in growth or (0.0,))
        return _grown(rates, 2 * self.cost_age + size)[2 * self.cost_age :]


@lru_cache(maxsize=256)
def _grown(yearly: Values, size: int) -> Floats:
    """What 1 comes to after each number of half months. Most plans share their rates."""
    forces = np.log1p(yearly)[np.minimum(np.arange(size - 1) // 24, len(yearly) - 1)] / 24
    grown: Floats = np.exp(np.append(0.0, np.cumsum(forces)))
    grown.setflags(write=False)
    return grown

"""IBNR, discounted; and how long claims stay to be paid."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from tarifa.plans.product import Floats, run_on

_Z = 2.5758293035489004
"""The normal distribution's 99.5th percentile."""


class RunOff(NamedTuple):
    years: Floats
    """From now. Each payment falls in the middle of its period."""
    amounts: Floats

    @classmethod
    def of(cls, rows: pd.DataFrame, column: str) -> "RunOff":
        """From rows of `staging.ibnr_payments`. Periods with no dates are taken as years."""
        months = rows["months"].fillna(12).to_numpy(dtype=np.float64)
        return cls((rows["period"].to_numpy() - 0.5) * months / 12, rows[column].to_numpy())

    def value(self, rates: Floats) -> float:
        return float(self.amounts @ _discount(rates, self.years))

    def duration(self, rates: Floats) -> float:
        """The share still to come 0, 1, ... years from now, discounted. It is 1 if none is
        known."""
        size = np.abs(self.amounts)
        if not size.any():
            return 1.0
        years = np.arange(math.ceil(self.years.max()))
        return float(_discount(rates, years) @ ((self.years > years[:, None]) @ size) / size.sum())


def deviation(mean: float, error: float) -> float:
    """The 99.5th percentile less the mean: of a lognormal, or of a normal if that is more."""
    if mean <= 0:
        return _Z * error
    variance = math.log1p((error / mean) ** 2)
    return max(_Z * error, mean * math.expm1(_Z * math.sqrt(variance) - variance / 2))


def _discount(rates: Floats, years: Floats) -> Floats:
    """`rates` are yearly forward rates."""
    count = math.ceil(years.max()) + 1
    forces = np.append(0.0, np.cumsum(np.log1p(run_on(rates.tolist(), count))))
    found: Floats = np.exp(-np.interp(years, np.arange(count + 1), forces))
    return found

"""Each plan's deaths by policy year, against what a basis of its own expects."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from tarifa import actuarial
from tarifa.plans.product import Floats
from tarifa.studies.observations import Observations

from .pools import NO_PLAN, UNKNOWN_PLAN, Bases, Mask, divided

_SUMS = ("deaths", "completed", "completed_squared", "claims", "exposure", "amount", "squared")


@dataclass(frozen=True)
class Deaths:
    """A row for each plan. A column for each select year, and a last one for all later years.

    `actual` and `expected` are by amount, counted in the equal claims that would vary as much.
    """

    reported: Floats
    actual: Floats
    expected: Floats
    actual_count: Floats
    expected_count: Floats

    @classmethod
    def against(cls, study: Observations, bases: Bases, codes: list[str]) -> "Deaths":
        deaths, completed, variance, claims, count, amount, squared = _sums(study, bases, codes)
        # A death that was grossed up counts for several, but is the evidence of one.
        gross_up = divided(variance.sum(axis=1), completed.sum(axis=1), 1.0).clip(min=1.0)[:, None]
        per_claim = divided(amount, squared, 0.0)
        actual = np.where(per_claim > 0, claims * per_claim, completed)
        expected = np.where(per_claim > 0, amount * per_claim, count)
        return cls(deaths, *(each / gross_up for each in (actual, expected, completed, count)))

    def times(self, factors: ArrayLike) -> "Deaths":
        """Against a basis that is heavier by these factors."""
        by = np.asarray(factors, float)
        return replace(self, expected=self.expected * by, expected_count=self.expected_count * by)

    def together(self, plans: Mask) -> "Deaths":
        return Deaths(*(each[plans].sum(axis=0, keepdims=True) for each in vars(self).values()))

    def over(self, years: slice) -> "Deaths":
        """With those columns added into one value for each plan."""
        return Deaths(*(each[:, years].sum(axis=1) for each in vars(self).values()))

    @property
    def ratio(self) -> Floats:
        return divided(self.actual, self.expected)

    def interval(self, confidence: float) -> tuple[Floats, Floats]:
        """It spans those by amount and by count, so that one large claim proves nothing."""
        amount = actuarial.poisson_interval(self.actual, self.expected, confidence)
        count = actuarial.poisson_interval(self.actual_count, self.expected_count, confidence)
        low, high = np.minimum(amount[0], count[0]), np.maximum(amount[1], count[1])
        return np.nan_to_num(low, nan=0.0), np.where(np.isnan(high), np.inf, high)


def _sums(study: Observations, bases: Bases, codes: list[str]) -> Floats:
    """Lives with no rate are left out, and so are those that the table gives as certain to die."""
    lives, select_years = study.lives, study.company.study.select_years
    sums = np.zeros((len(_SUMS), len(codes), select_years + 1))
    if lives.empty or not codes:
        return sums
    declared = lives["plan"].isin([*study.company.plans, UNKNOWN_PLAN])
    rows = {code: row for row, code in enumerate(codes)}
    row = lives["plan"].where(declared, NO_PLAN).map(rows).fillna(-1).to_numpy(dtype=int)
    year = lives["policy_year"].to_numpy(dtype=int)
    scale = np.array(
        [bases[c]["mortality"].value[0] * bases[c]["selection"].by_year(year.max()) for c in codes]
    )
    on_table = defaultdict(list)
    for code in codes:
        mortality = bases[code]["mortality"]
        on_table[mortality.mortality_table, mortality.classes].append(rows[code])
    q = np.full(len(lives), np.nan)
    for alike in on_table.values():
        if (chosen := np.isin(row, alike)).any():
            q[chosen] = study.rates(lives[chosen], bases[codes[alike[0]]]["mortality"])
    kept = (q > 0) & (q < 1)
    row, year = row[kept], year[kept]
    q = np.minimum(q[kept] * scale[row, year - 1], 1.0)
    for total, name in zip(sums, _SUMS, strict=True):
        values = lives[name].to_numpy(dtype=float, na_value=0.0)[kept]
        cell = (row, np.minimum(year - 1, select_years))
        np.add.at(total, cell, values * q if name in _SUMS[-3:] else values)
    return sums

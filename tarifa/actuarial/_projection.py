"""Policies already in force, projected in yearly steps from one of their anniversaries."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import ByYear, Flags, Floats, Ints, by_year, floats, ratio
from ._contracts import Contract
from ._errors import Refusal
from ._experience import Experience

Event = Literal["start", "death", "lapse", "year_end"]


@dataclass(frozen=True, eq=False)
class Projection:
    """Arrays have a row per cell, and a column for each year from now, the first starting now."""

    contract: Contract
    experience: Experience
    rows: Ints
    """Each cell's position among the contract's ages."""
    anniversaries: Ints
    """The policy years that each cell has completed."""
    last_years: Ints | None = None
    """The policy year after which each cell's cover ends, if before the contract's."""
    forward_rates: ByYear | None = None
    """By year from now. By default, the experience's interest by policy year."""

    @cached_property
    def in_force(self) -> Floats:
        """The chance of being in force as each year starts, or as the cover ends."""
        return _running(1 - self._deaths - self._lapses) * (self._policy_years <= self._last)

    @cached_property
    def interest(self) -> Floats:
        if self.forward_rates is None:
            return self._by_year(by_year(self.experience.interest, self.contract.years))
        return np.broadcast_to(by_year(self.forward_rates, self._years), self._policy_years.shape)

    def payments(self, event: Event, amounts: ByYear, inflation: float = 0.0) -> Floats:
        """The expected payments of `amounts`, by policy year, that grow by `inflation` from now.

        They fall on those in force at the year's `start`, on a `death` or `lapse`, or on those
        alive at the `year_end`.
        """
        each = self._by_year(by_year(amounts, self.contract.years)) * self._covered
        if event != "start":
            each *= {"death": self._deaths, "lapse": self._lapses, "year_end": 1 - self._deaths}[
                event
            ]
        return self.in_force * each * (1 + inflation) ** np.arange(self._years)

    def survival_payments(self, amounts: Floats) -> Floats:
        """The same for `amounts` at anniversaries 0 to n. They fall at a year's `start`."""
        anniversaries = np.minimum(self._policy_years, self.contract.years)
        paid: Floats = self.in_force * amounts[self.rows[:, None], anniversaries]
        return paid

    def discount(self, event: Event) -> Floats:
        """The value now of 1 paid on this event in each year."""
        if event == "start":
            return self._discount
        if event == "death":
            timing = replace(self.experience, interest=self.interest).claim_growth(self._years)
            return self._discount * timing / (1 + self.interest)
        return self._discount / (1 + self.interest)

    @cached_property
    def _last(self) -> Ints:
        last = self.contract.cover_years[self.rows]
        return (last if self.last_years is None else np.minimum(last, self.last_years))[:, None]

    @cached_property
    def _years(self) -> int:
        return int((self._last[:, 0] - self.anniversaries).max(initial=0)) + 1

    @cached_property
    def _policy_years(self) -> Ints:
        """Those completed as each year starts."""
        return self.anniversaries[:, None] + np.arange(self._years)

    @cached_property
    def _covered(self) -> Flags:
        return self._policy_years < self._last

    @cached_property
    def _cells(self) -> Ints:
        years = self.contract.years
        return self.rows[:, None] * years + np.minimum(self._policy_years, years - 1)

    def _by_year(self, values: Floats) -> Floats:
        return np.broadcast_to(values, self.contract.in_cover.shape).take(self._cells)

    @cached_property
    def _decrements(self) -> tuple[Floats, Floats]:
        return self.experience.decrements(self.contract)

    @cached_property
    def _deaths(self) -> Floats:
        return self._by_year(self._decrements[0]) * self._covered

    @cached_property
    def _lapses(self) -> Floats:
        return self._by_year(self._decrements[1]) * self._covered

    @cached_property
    def _discount(self) -> Floats:
        return _running(1 / (1 + self.interest))


def forward_rates(terms: ArrayLike, spot_rates: ArrayLike, years: int) -> Floats:
    """Each year's rate, from yearly spot rates: linear between the terms, and flat outside them."""
    at, rates = floats(terms), floats(spot_rates)
    if not (at.size and at.shape == rates.shape and (np.diff(at) > 0).all() and (rates > -1).all()):
        raise Refusal("a curve needs rising terms, each with a rate above -100%")
    times = np.arange(years + 1)
    return floats(np.expm1(np.diff(times * np.log1p(np.interp(times, at, rates)))))


def risk_margin(
    capital: float, benefits: ArrayLike, held: ArrayLike, cost_of_capital: float = 0.06
) -> float:
    """The cost of holding `capital`, which runs off in step with the value of the benefits.

    `benefits` is that value now. `held` is its value at the start of each year, discounted from
    that year's end.
    """
    return cost_of_capital * capital * float(ratio(np.sum(floats(held)), benefits))


def _running(yearly: Floats) -> Floats:
    products = np.ones_like(yearly)
    np.cumprod(yearly[:, :-1], axis=1, out=products[:, 1:])
    return products

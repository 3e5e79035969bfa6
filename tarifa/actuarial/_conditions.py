"""Conditions that a sound premium meets. Each is linear in it, so the least one is exact."""

from dataclasses import dataclass, replace

import numpy as np

from ._arrays import Flags, Floats, Ints, column, ratio, within
from ._profit import ProfitTest

_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class PremiumCondition:
    """`G slope + base >= needed` wherever it `applies`, by issue age and policy year.

    A condition on the whole cover has one column.
    """

    slope: Floats
    base: Floats
    needed: Floats
    applies: Flags

    @classmethod
    def whole(cls, slope: Floats, base: Floats, needed: Floats) -> "PremiumCondition":
        return cls(column(slope), column(base), column(needed), np.ones((slope.size, 1), bool))

    def holds(self, premium: Floats) -> Flags:
        return np.asarray(~self._broken(premium).any(axis=1))

    def worst(self, premium: Floats) -> tuple[Ints, Floats, Floats]:
        """The first year that fails, or else the closest, with what it has and what it needs.

        The amounts are NaN where no year applies.
        """
        held, broken = column(premium) * self.slope + self.base, self._broken(premium)
        closest = np.where(self.applies, held - self.needed, np.inf).argmin(axis=1)
        year = np.where(broken.any(axis=1), broken.argmax(axis=1), closest)
        at = np.arange(year.size), year
        unused = np.where(self.applies[at], 0.0, np.nan)
        return year + 1, held[at] + unused, self.needed[at] + unused

    def least(self, premium: Floats) -> Floats:
        """The least premium, from this one up, that meets it; NaN if none does."""
        helps = self._broken(premium) & (self.slope > 1e-12)
        bounds = np.where(helps, ratio(self.needed - self.base, self.slope), 0.0)
        least = np.maximum(premium, bounds.max(axis=1))
        return np.where(self.holds(least), least, np.nan)

    def _broken(self, premium: Floats) -> Flags:
        paid = column(premium) * self.slope
        slack = _ROUNDING * (np.abs(paid) + np.abs(self.base))
        return self.applies & (paid + self.base + slack < self.needed)


def surrender_within_premiums(test: ProfitTest) -> PremiumCondition:
    """The premiums less any survival payments, with the interest earned, cover each R."""
    contract = test.contract
    grown = np.cumprod(np.broadcast_to(test._growth, contract.in_cover.shape), axis=1)

    def accumulated(amounts: Floats) -> Floats:
        return np.cumsum(amounts * test._growth / grown, axis=1) * grown

    paid, drawn = map(accumulated, (contract.premium_pattern, contract.survival_benefit[:, :-1]))
    return PremiumCondition(paid, -drawn, *_surrenders(test))


def surrender_within_asset_share(test: ProfitTest, first_years: int = 5) -> PremiumCondition:
    """The asset share covers each R after the `first_years`, or once no premium is left to pay."""
    contract = test.contract
    earning = test if test.discount_rate is None else replace(test, discount_rate=None)
    slope, outgo = (
        ratio(np.cumsum(earning.weights * yearly, axis=1), earning._discounted[:, 1:])
        for yearly in (earning._margin, earning._outgo)
    )
    value, offered = _surrenders(test)
    early = within(np.minimum(contract.premium_years - 1, first_years), contract.years)
    applies = offered & ~early & (earning._discounted[:, 1:] > 0)
    return PremiumCondition(slope, test.reserves.terminal_reserve[:, 1:] - outgo, value, applies)


def no_loss(test: ProfitTest) -> PremiumCondition:
    """The profit over the whole cover, valued at the rate earned, is not negative."""
    earning = test if test.discount_rate is None else replace(test, discount_rate=None)
    slope, outgo = (earning._value(yearly, None) for yearly in (earning._margin, earning._outgo))
    return PremiumCondition.whole(slope, -outgo, np.zeros_like(slope))


def _surrenders(test: ProfitTest) -> tuple[Floats, Flags]:
    """R, and where there is one. The end of the cover is no surrender."""
    contract = test.contract
    value = np.broadcast_to(test.surrender_value, contract.in_cover.shape)
    return value, (value > 1e-12) & within(contract.cover_years - 1, contract.years)

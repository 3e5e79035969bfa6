"""The profit test: a policy's yearly cash flows, book profits and asset share.

Each year opens with its premium and expenses and closes with its lapses and dividends.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import ByYear, Flags, Floats, by_year, column, ratio, within
from ._contracts import Contract
from ._experience import Experience
from ._measures import ProfitMeasures, break_even_years, rates_of_return
from ._reserves import Reserves


@dataclass(frozen=True, eq=False, kw_only=True)
class Worksheet:
    """The value at issue of each item, by policy year. The premiums less the rest are `profit`."""

    premiums: Floats
    """With the policy fee."""
    premium_expenses: Floats
    unit_expenses: Floats
    deaths: Floats
    """With their expenses, refunds and part-dividends."""
    surrenders: Floats
    """With their expenses."""
    survival_payments: Floats
    """Those at the start of the year. A maturity is in the last year's reserve."""
    dividends: Floats
    reserve_increase: Floats
    profit: Floats


@dataclass(frozen=True, eq=False)
class ProfitTest:
    """A plan projected on `experience`, holding `reserves` from its technical basis.

    Amounts by policy year are for one policy in force at the year's start, valued then. Methods
    take the premium G, one number or one for each issue age, and a `horizon` in years or None
    for the whole cover.
    """

    reserves: Reserves
    experience: Experience
    surrender_value: Floats | float = 0.0
    discount_rate: float | None = None
    """j, for profits. By default, the rate earned."""

    @property
    def contract(self) -> Contract:
        return self.reserves.contract

    @property
    def death_rates(self) -> Floats:
        return self._decrements[0]

    @property
    def lapse_rates(self) -> Floats:
        return self._decrements[1]

    @cached_property
    def in_force(self) -> Floats:
        """The chance of being in force at anniversaries 0 to n."""
        return _running_product(self._staying)

    @cached_property
    def weights(self) -> Floats:
        """F, by policy year: the chance of being in force at its start, discounted to issue."""
        return self._discounted[:, :-1] * self.contract.in_cover

    def book_profits(self, premium: ArrayLike) -> Floats:
        """B, by policy year."""
        return column(premium) * self._margin - self._outgo

    def profit(self, premium: ArrayLike, horizon: int | None = None) -> Floats:
        """The value at issue of the book profits."""
        return self._value(self.book_profits(premium), horizon)

    def asset_shares(self, premium: ArrayLike) -> Floats:
        """A, by policy year: the fund at its end for each policy then in force; NaN if none is."""
        earning = self if self.discount_rate is None else replace(self, discount_rate=None)
        surplus = np.cumsum(earning.weights * self.book_profits(premium), axis=1)
        shares = ratio(surplus, earning._discounted[:, 1:], otherwise=np.nan)
        return np.where(self.contract.in_cover, shares + self.reserves.terminal_reserve[:, 1:], 0)

    def death_benefits(self, premium: ArrayLike) -> Floats:
        """S, or the refund of this premium where that is what a death is paid."""
        refunded = self.contract.refunded_premiums
        return self.contract.death_benefit if refunded is None else column(premium) * refunded

    def worksheet(self, premium: ArrayLike) -> Worksheet:
        premiums, weights = column(premium) * self.contract.premium_pattern, self.weights
        return Worksheet(
            premiums=weights * (premiums + self._fees),
            premium_expenses=weights * premiums * self._yearly(self.experience.premium_expense),
            unit_expenses=weights * self._yearly(self.experience.unit_expense),
            deaths=weights * (self._claims + column(premium) * self._refunds),
            surrenders=weights * self._surrenders,
            survival_payments=weights * self.contract.survival_benefit[:, :-1],
            dividends=weights * self._dividends,
            reserve_increase=weights * self._reserve_increase,
            profit=weights * self.book_profits(premium),
        )

    def measures(self, premium: ArrayLike, horizon: int | None = None) -> ProfitMeasures:
        profits = self.book_profits(premium)
        profit = self._value(profits, horizon)
        premiums = self._value(column(premium) * self.contract.premium_pattern, horizon)
        return ProfitMeasures(
            profit=profit,
            margin=ratio(profit, premiums, otherwise=np.nan),
            internal_rate=rates_of_return((self.in_force[:, :-1] * profits)[:, :horizon]),
            break_even_year=break_even_years((self.weights * profits)[:, :horizon]),
            first_year_strain=np.maximum(-profits[:, 0], 0.0),
        )

    def _yearly(self, values: ByYear) -> Floats:
        return by_year(values, self.contract.years)

    def _value(self, yearly: Floats, horizon: int | None) -> Floats:
        value: Floats = (self.weights * yearly)[:, :horizon].sum(axis=1)
        return value

    def _last_year(self, horizon: int | None) -> Flags:
        """Marks each row's last year within the horizon."""
        years = np.minimum(self.contract.cover_years, horizon or self.contract.years)
        return within(years, self.contract.years) & ~within(years - 1, self.contract.years)

    @cached_property
    def _decrements(self) -> tuple[Floats, Floats]:
        return self.experience.decrements(self.contract)

    @cached_property
    def _staying(self) -> Floats:
        return (1 - self.death_rates - self.lapse_rates) * self.contract.in_cover

    @cached_property
    def _growth(self) -> Floats:
        """1 + i."""
        return 1 + self._yearly(self.experience.interest)

    @cached_property
    def _discounted(self) -> Floats:
        """F, at anniversaries 0 to n."""
        rate = self.discount_rate
        return _running_product(self._staying / (self._growth if rate is None else 1 + rate))

    @cached_property
    def _per_death(self) -> Floats:
        """The value of 1 on each of the year's deaths."""
        return self.death_rates * self.experience.claim_growth(self.contract.years) / self._growth

    @cached_property
    def _claim(self) -> Floats:
        """What one death costs, any refund aside."""
        experience = self.experience
        earned = experience.dividend_share_on_death * self._yearly(experience.dividend)
        benefit = self.contract.death_benefit * (self.contract.refunded_premiums is None)
        return benefit + self._yearly(experience.claim_expense) + earned

    @cached_property
    def _fees(self) -> Floats:
        return np.where(self.contract.premium_pattern > 0, self.experience.policy_fee, 0.0)

    @property
    def _claims(self) -> Floats:
        return self._per_death * self._claim

    @property
    def _refund(self) -> Floats:
        """On one death, per unit of premium."""
        unused = self.experience.refund_share * self.contract.premium_pattern
        whole = self.contract.refunded_premiums
        return unused if whole is None else np.maximum(whole, unused)

    @property
    def _refunds(self) -> Floats:
        return self._per_death * self._refund

    @property
    def _surrenders(self) -> Floats:
        cost = self.surrender_value + self._yearly(self.experience.surrender_expense)
        return self.lapse_rates * cost / self._growth

    @property
    def _dividends(self) -> Floats:
        return (1 - self.death_rates) * self._yearly(self.experience.dividend) / self._growth

    @property
    def _reserve_increase(self) -> Floats:
        reserve = self.reserves.terminal_reserve
        return self._staying * reserve[:, 1:] / self._growth - reserve[:, :-1]

    @cached_property
    def _margin(self) -> Floats:
        """The book profit of each unit of premium."""
        kept = 1 - self._yearly(self.experience.premium_expense)
        return self.contract.premium_pattern * kept - self._refunds

    @cached_property
    def _outgo(self) -> Floats:
        """The book loss with no premium."""
        paid = self.contract.survival_benefit[:, :-1] + self._yearly(self.experience.unit_expense)
        paid = paid + self._claims + self._surrenders + self._dividends - self._fees
        return (paid + self._reserve_increase) * self.contract.in_cover


def _running_product(yearly: Floats) -> Floats:
    products = np.ones((yearly.shape[0], yearly.shape[1] + 1))
    np.cumprod(yearly, axis=1, out=products[:, 1:])
    return products

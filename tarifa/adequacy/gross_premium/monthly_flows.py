"""A cohort's cash flows, month by month from its issue, for each policy issued.

Date d is d months after issue, and month d runs from it to the next. On a date, dividends come
first, then lapses, and then survival payments and the premium.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from tarifa.plans.product import Floats
from tarifa.settings import Plan

from .cohorts import Cohorts, Flags, Ints

MEASURES = ("sum_assured", "policies", "premium", "fee", "endowment")
"""Each cash flow is a rate times one of these amounts of a policy."""
BENEFITS = ("claims", "surrenders", "survival_payments", "dividends")
ITEMS = ("premiums", *BENEFITS, "commissions", "expenses")
# Somebody must be left at every date, since a policy that is still in force there has a value.
_LEAST_SURVIVING, _LEAST_STAYING = 1e-12, 1e-4


class Flow(NamedTuple):
    item: str
    measure: str
    on_dates: bool
    """Otherwise it falls in the middle of each month."""
    outgo: Floats
    """By cohort and date, or month. Premiums are negative."""
    cost: str | None = None
    """The assumption that it is, if it is an amount that rises with prices."""


@dataclass(frozen=True, eq=False)
class MonthlyFlows:
    cohorts: Cohorts
    plan: Plan
    mortality_shock: float = 0.0
    lapse_shock: float = 0.0

    @cached_property
    def after(self) -> Floats:
        """The chance of being in force just after each date's lapses."""
        steps = self._staying.copy()
        steps[:, 1:] *= self._surviving[:, :-1]
        return np.cumprod(steps, axis=1, dtype=np.float64)

    @cached_property
    def before(self) -> Floats:
        return self.after / self._staying

    @cached_property
    def deaths(self) -> Floats:
        return self.after * (1 - self._surviving) * self._in_cover

    @cached_property
    def surrender_value(self) -> Floats:
        """On a straight line through each policy year."""
        c = self.cohorts
        paid = np.zeros_like(c.surrender_value)
        if self.plan.kind == "annuity_due":
            paid[:, 1:] = c.survival_benefit[:, 1:]
        else:
            paid[:, 1:] = c.survival_benefit[:, :-1]
        opening = np.maximum(np.pad(c.surrender_value[:, :-1], ((0, 0), (1, 0))) - paid, 0.0)
        share = ((self._dates - 1) % 12 + 1) / 12
        return (
            self._of_year_ended(opening) * (1 - share)
            + self._of_year_ended(c.surrender_value) * share
        )

    @cached_property
    def can_lapse(self) -> Floats:
        """1 where a premium is still to come, or there is a surrender value."""
        paying = self._dates <= (self.cohorts.premium_months - self._step)[:, None]
        return np.where((paying | (self.surrender_value > 0)) & self._in_cover, 1.0, 0.0)

    def __iter__(self) -> Iterator[Flow]:
        yield from self._benefits()
        yield from self._on_premiums()
        yield from self._costs()

    def _benefits(self) -> Iterator[Flow]:
        c, dates = self.cohorts, self._dates
        for measure, paid in [("sum_assured", c.death_benefit), ("premium", c.refund)]:
            if paid.any():
                yield Flow("claims", measure, False, self.deaths * self._of_year(paid))
        if c.surrender_value.any():
            yield Flow("surrenders", "sum_assured", True, self._lapses * self.surrender_value)
        anniversary = (dates % 12 == 0) & (dates <= c.last_month[:, None])
        if c.survival_benefit.any():
            yield Flow(
                "survival_payments", "sum_assured", True, self.after * self._survival_payments
            )
        if c.bought_endowment.any():
            bought = self._of_year_ended(c.bought_endowment) * anniversary
            yield Flow("survival_payments", "endowment", True, self.after * bought)
        if c.dividend.any():
            yield Flow(
                "dividends",
                "sum_assured",
                True,
                self.before * self._of_year_ended(c.dividend) * anniversary,
            )

    def _on_premiums(self) -> Iterator[Flow]:
        c = self.cohorts
        if not c.is_paying.any():
            return
        paying, each = self.after * self._is_due, c.premium_pattern / c.frequency[:, None]
        shares = {
            "premiums": -1 - c.surcharge[:, None],
            "commissions": c.commission,
            "expenses": c.premium_expense,
        }
        for item, share in shares.items():
            if share.any():
                yield Flow(item, "premium", True, paying * self._of_year(each * share))
        fees = self._of_year(np.where(c.premium_pattern > 0, -1.0, 0.0)) * (self._dates % 12 == 0)
        yield Flow("premiums", "fee", True, paying * fees)

    def _costs(self) -> Iterator[Flow]:
        c = self.cohorts
        running = self.after * np.sqrt(self._surviving) * self._in_cover / 12
        for name, measure, on_dates, policies in [
            ("thousand_expense", "sum_assured", False, running),
            ("policy_expense", "policies", False, running),
            ("claim_expense", "policies", False, self.deaths),
            ("surrender_expense", "policies", True, self._lapses),
        ]:
            if (amounts := getattr(c, name)).any():
                each = self._of_year_ended(amounts) if on_dates else self._of_year(amounts)
                yield Flow("expenses", measure, on_dates, policies * each, name)

    @property
    def _survival_payments(self) -> Floats:
        c, count = self.cohorts, self.plan.annuity_frequency or 1
        is_due = self._dates % (12 // count) == 0
        if self.plan.kind == "annuity_due":
            return np.where(is_due & self._in_cover, self._of_year(c.survival_benefit) / count, 0.0)
        is_due = is_due & (self._dates <= c.last_month[:, None])
        paid: Floats = self._of_year_ended(c.survival_benefit) * is_due / count
        return paid

    @cached_property
    def _dates(self) -> Ints:
        return np.arange(12 * self.cohorts.death_rate.shape[1] + 1)

    @cached_property
    def _in_cover(self) -> Flags:
        found: Flags = self._dates < self.cohorts.last_month[:, None]
        return found

    @property
    def _step(self) -> Ints:
        return 12 // self.cohorts.frequency

    @cached_property
    def _is_due(self) -> Flags:
        on_step = np.array([self._dates % step == 0 for step in range(1, 13)])[self._step - 1]
        found: Flags = on_step & (self._dates < self.cohorts.premium_months[:, None])
        return found

    @cached_property
    def _death_rate(self) -> Floats:
        rates = self.cohorts.death_rate
        shocked = np.where(rates < 1, rates * (1 + self.mortality_shock), 1.0)
        return np.minimum(shocked, 1 - _LEAST_SURVIVING)

    @cached_property
    def _surviving(self) -> Floats:
        """Through each month, at a constant force within the policy year."""
        return 1 - self._of_year(1 - (1 - self._death_rate) ** (1 / 12))

    @cached_property
    def _staying(self) -> Floats:
        """The share that does not lapse on each date. A year's shares leave `1 - q - w`."""
        c = self.cohorts

        def leaving(rate: Floats, times: Ints | int) -> Floats:
            year = np.maximum(
                1 - rate * (1 + self.lapse_shock) / (1 - self._death_rate), _LEAST_STAYING
            )
            return self._of_year_ended(1 - year ** (1 / times))

        lapsing = leaving(c.lapse_rate, c.frequency[:, None]) * self._is_due
        if c.paid_up_lapse.any():
            paid_up = self._dates > (c.premium_months - self._step)[:, None]
            lapsing += leaving(c.paid_up_lapse[:, None], 12) * (paid_up & self._in_cover)
        return 1 - lapsing

    @cached_property
    def _lapses(self) -> Floats:
        return self.before - self.after

    def _of_year(self, yearly: Floats) -> Floats:
        """For each date or month, the value of the policy year that it starts or lies in."""
        return self._by_date(yearly, self._dates // 12)

    def _of_year_ended(self, yearly: Floats) -> Floats:
        """For each date, the value of the policy year that leads up to it."""
        return self._by_date(yearly, (self._dates - 1) // 12)

    def _by_date(self, yearly: Floats, years: Ints) -> Floats:
        """It is 0 in the year before the first, and in the year after the last."""
        padded = np.zeros((yearly.shape[0], yearly.shape[1] + 1))
        padded[:, :-1] = yearly
        return padded.take(years, axis=1)

"""The revenue account that the drawn book would have had. Payments out of a fund are left at
their stated sums."""

from collections.abc import Mapping, Sequence

import numpy as np
import pyarrow as pa

from tarifa.plans.product import Floats

from .catalogue import Ints, by_age, by_year
from .exits_and_changes import NEVER, Fates
from .policies import Days, Policies


def revenue_account(
    policies: Policies, fates: Fates, years: range, exchange_rates: Mapping[str, Sequence[float]]
) -> pa.Table:
    plans = [offer.product for offer in policies.offers]
    codes, plan = np.unique([product.code for product in plans], return_inverse=True)
    cash = _Cash(policies, fates, len(years) + 1)
    rows = []
    for position, year in enumerate(years):
        rates = [exchange_rates[p.plan.currency][position] if p.plan.currency else 1 for p in plans]
        for item, amounts in cash.of_year(year).items():
            by_offer = np.bincount(policies.offer, amounts, len(plans)) * rates
            rows += [
                {"year": year, "item": item, "amount": round(amount, 2), "plan": code}
                for code, amount in zip(codes.tolist(), np.bincount(plan, by_offer), strict=True)
                if amount
            ]
    return pa.Table.from_pylist(rows)


class _Cash:
    """Time is counted in months from each policy's issue."""

    def __init__(self, policies: Policies, fates: Fates, years: int) -> None:
        self.policies, self.fates = policies, fates
        self.issue_month = policies.issue_date.astype("datetime64[M]").astype(np.int64)
        self.in_force = np.where(fates.not_taken < NEVER, 0, self._months_before(fates.end))
        self.converted = self._months_before(np.minimum(fates.paid_up, fates.extended_term))
        self.changed = self._months_before(fates.sum_change)
        self.renewable = policies.on_plans(lambda plan: plan.renew_to_age)
        self.allocates = policies.on_plans(lambda plan: plan.fund)
        self.tariff = by_age(policies.offers, lambda offer: offer.tariff / 1000)
        names = ("premium_pattern", "commission", "survival_benefit")
        self.values = {name: by_year(policies.offers, name, years) for name in names}
        self.years_of = {
            name: getattr(fates, name).astype("datetime64[Y]").astype(np.int64) + 1970
            for name in ("death_reported", "surrender")
        }

    def of_year(self, year: int) -> dict[str, Floats]:
        policies, fates, step = self.policies, self.fates, 12 // self.policies.frequency
        first = 12 * (year - 1970) - self.issue_month
        premiums, commissions = np.zeros((2, first.size))
        for elapsed in (first // 12, first // 12 + 1):
            start = np.maximum(np.maximum(first, 12 * elapsed), 0)
            stop = np.minimum(
                np.minimum(first, 12 * elapsed) + 12, np.minimum(self.in_force, self.converted)
            )
            due = np.maximum(-(-stop // step) + (-start // step), 0) / policies.frequency
            age = policies.age + np.maximum(elapsed, 0) * self.renewable
            cell = policies.offer, age, np.where(self.renewable, 1, np.maximum(elapsed + 1, 0))
            paid = (
                due
                * self._sum(start)
                * self.tariff[cell[:2]]
                * self.values["premium_pattern"][cell]
            )
            premiums += paid + due * policies.fee * (paid > 0)
            commissions += paid * self.values["commission"][cell]

        anniversary = np.maximum(-(-first // 12), 0)
        at_term = (fates.end == fates.term_end) & (12 * anniversary == self.in_force)
        alive = ((12 * anniversary < self.in_force) | at_term) & (fates.extended_term == NEVER)
        size = np.where(
            12 * anniversary >= self.converted, fates.paid_up_sum, self._sum(12 * anniversary)
        )
        survival = self.values["survival_benefit"][policies.offer, policies.age, anniversary] / 1000
        return {
            "premiums": premiums,
            "commissions": commissions,
            "claims": fates.claim * (self.years_of["death_reported"] == year),
            "surrenders": fates.surrender_value * (self.years_of["surrender"] == year),
            "maturities": alive * size * np.where(self.allocates, at_term, survival),
        }

    def _sum(self, month: Ints) -> Floats:
        return np.where(month >= self.changed, self.fates.last_sum, self.policies.sum_assured)

    def _months_before(self, day: Days) -> Ints:
        """How many monthly dates, from the issue date on, come before the day."""
        months = day.astype("datetime64[M]").astype(np.int64) - self.issue_month
        before: Ints = months + (self.policies.after(months) < day)
        return before

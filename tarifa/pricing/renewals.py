"""Renewable term, whose rate at each age is paid by renewing lives as well as by new ones."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from tarifa import actuarial
from tarifa.plans.basis import COSTS, Assumption, Basis, Values
from tarifa.plans.contracts import past_selection
from tarifa.plans.experience import Shocks, experience
from tarifa.plans.product import PAYEES, Floats, Product, commission_scale, run_on
from tarifa.plans.risk_classes import Tables
from tarifa.settings import Assumed

_BY_POLICY_YEAR = (*COSTS, "premium_expense", "commission")


@dataclass(frozen=True, eq=False)
class Renewals:
    """A basis counts policy years from the first sale, and a contract from its term's start."""

    product: Product
    basis: Basis
    terms: Assumed
    tables: Tables
    shocks: Shocks

    @cached_property
    def expected(self) -> actuarial.Experience:
        """What the rates are priced on: renewals, with their share of the first sale's costs."""
        first, later = self._first, self._later
        costs = {
            name: self._blend(getattr(first, name), getattr(later, name))
            for name in ("premium_expense", "unit_expense", "claim_expense")
        }
        return replace(later, **costs)  # type: ignore[arg-type]

    @property
    def commission(self) -> Floats:
        return self._blend(self.product.commission, self._renewal_commission)

    def spread(self, costs: Values) -> Floats:
        """Costs by policy year, as the rates bear them."""
        return self._blend(run_on(costs, self._term), self._on_renewal(costs))

    def sale_profit(self, test: actuarial.ProfitTest, premium: Floats) -> Floats:
        """The value of a new sale and all its renewals at these rates; NaN where none is sold."""
        first, later = (
            replace(test, experience=replace(e, policy_fee=test.experience.policy_fee))
            for e in (self._first, self._later)
        )
        own, renewed = first.profit(premium), later.profit(premium)
        alive = np.prod(1 - later.death_rates, axis=1)
        staying = np.ones_like(own)
        for number, weight in enumerate(self._weights[1:], start=1):
            ahead = number * self._term
            if ahead >= own.size:
                break
            staying = staying[: own.size - ahead] * alive[ahead - self._term : -self._term]
            own[: staying.size] += weight * staying * renewed[ahead:]
        return np.where(self._first_share[:, 0] > 0, own, np.nan)

    @property
    def _term(self) -> int:
        return self.product.contract.years

    @cached_property
    def _first(self) -> actuarial.Experience:
        return experience(self.product, self.basis, self.terms, self.tables, self.shocks)

    @cached_property
    def _later(self) -> actuarial.Experience:
        basis = self.basis | {"selection": Assumption((1.0,))}
        for name in basis.keys() & _BY_POLICY_YEAR:
            basis[name] = replace(basis[name], value=tuple(self._on_renewal(basis[name].value)))
        later = experience(
            self.product, basis, self.terms, self.tables, self.shocks, self._renewal_commission
        )
        return replace(later, table=past_selection(later.table))

    @cached_property
    def _renewal_commission(self) -> Floats:
        product = self.product
        paying = int(product.contract.premium_years.max())
        scale = commission_scale(product.company, product.code, paying)
        total: Floats = np.sum([self._on_renewal(getattr(scale, name)) for name in PAYEES], axis=0)
        return total

    @cached_property
    def _weights(self) -> Floats:
        """For each term, the chance of not having lapsed before it, discounted to the sale."""
        years = max(self.product.contract.ages.size, self._term + 1)
        lapse = self.basis["lapse"].by_year(years) * (1 + self.shocks.get("lapse", 0.0))
        interest = self.basis["interest"].by_year(years) + self.shocks.get("interest", 0.0)
        kept = np.maximum(1 - lapse, 1e-9) / (1 + interest)
        return np.append(1.0, np.cumprod(kept)[:-1])[:: self._term]

    @cached_property
    def _first_share(self) -> Floats:
        """The first term's share of the terms that a sale at each age lasts; 0 if none is sold."""
        ages = self.product.contract.ages
        share = 1 / np.cumsum(self._weights)[(ages[-1] - ages) // self._term]
        return np.where(ages <= self.product.plan.last_sale_age, share, 0.0)[:, None]

    def _on_renewal(self, costs: Values) -> Floats:
        """By year of the term: the mean over the terms after the first."""
        by_term = run_on(costs, self._weights.size * self._term).reshape(-1, self._term)
        mean: Floats = np.average(by_term[1:], axis=0, weights=self._weights[1:])
        return mean

    def _blend(self, first: Floats, later: Floats) -> Floats:
        return later + self._first_share * (first - later)

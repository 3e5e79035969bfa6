"""The cash flows of a product's policies in force, on the best-estimate basis."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tarifa import actuarial
from tarifa.plans.basis import Assumption
from tarifa.plans.experience import overheads
from tarifa.plans.product import Floats, run_on
from tarifa.pricing.pricer import Pricer

Ints = NDArray[np.int64]

MEASURES = ("sum_assured", "policies", "premium", "fee", "endowment")
"""What a policy's cash flows are proportional to."""
BENEFITS = ("claims", "surrenders", "survival_payments", "dividends")
ITEMS = ("premiums", *BENEFITS, "commissions", "expenses")


class Flow(NamedTuple):
    item: str
    measure: str
    event: actuarial.Event
    outgo: Floats
    """For each unit of the measure, by cell and year from now. Premiums are negative."""


@dataclass(frozen=True, eq=False)
class RunOff:
    """Cells of one status, each just before one of its anniversaries."""

    pricer: Pricer
    status: str
    rows: Ints
    anniversaries: Ints
    last_years: Ints
    forward_rates: Floats | None
    exchange_rate: float
    """Of the currency that the basis's costs per policy are in."""
    extra_mortality: float = 0.0

    @cached_property
    def projection(self) -> actuarial.Projection:
        expected, rates = self.pricer.test.experience, self.forward_rates
        rated = expected.mortality_multiplier * (1 + self.extra_mortality)
        expected = replace(expected, mortality_multiplier=rated)
        if self.status != "active":
            lapse = expected.paid_up_lapse * (self.status == "paid_up")
            expected = replace(expected, lapse=lapse, paid_up_lapse=lapse)
        if rates is not None and self.pricer.product.plan.kind != "variable_life":
            rates = rates + self.pricer.shocks.get("interest", 0.0)
        cells = self.rows, self.anniversaries, self.last_years
        return actuarial.Projection(self.pricer.product.contract, expected, *cells, rates)

    @cached_property
    def surrender_value(self) -> Floats:
        """By issue age and policy year. Paid-up cover keeps the plan's share of its reserve."""
        product = self.pricer.product
        if self.status == "active":
            return product.surrender_value
        reserve = product.reserves.terminal_reserve[:, 1:]
        share = np.minimum(product.surrender_value / np.where(reserve > 0, reserve, np.inf), 1.0)
        return share * product.reserves.single_premium[:, 1:] * (self.status == "paid_up")

    def flows(self) -> Iterator[Flow]:
        yield from self._benefits()
        yield from self._costs()
        if self.status == "active":
            yield from self._on_premiums()

    def _benefits(self) -> Iterator[Flow]:
        product, expected = self.pricer.product, self.projection.experience
        contract, due = product.contract, self.projection.survival_payments
        yield from self._flow("claims", "sum_assured", "death", contract.death_benefit)
        yield from self._flow("surrenders", "sum_assured", "lapse", self.surrender_value)
        anniversary = np.arange(contract.years + 1)
        if self.status != "active":
            bought = 1.0 * (anniversary == contract.maturity_years[:, None])
            yield Flow("survival_payments", "endowment", "start", due(bought))
        if self.status == "extended_term":
            return
        # Whoever outlives the technical table is paid the last reserve.
        at_end = anniversary == contract.cover_years[:, None]
        survival = np.where(at_end, product.reserves.terminal_reserve, contract.survival_benefit)
        yield Flow("survival_payments", "sum_assured", "start", due(survival))
        dividend = np.asarray(expected.dividend)
        yield from self._flow("dividends", "sum_assured", "year_end", dividend)
        earned = dividend * expected.dividend_share_on_death
        yield from self._flow("dividends", "sum_assured", "death", earned)

    def _costs(self) -> Iterator[Flow]:
        """The basis's amounts are at today's prices, so they grow from now and not from issue."""
        shocks, years = self.pricer.shocks, self.pricer.product.contract.years
        costs: list[tuple[str, str, actuarial.Event, float]] = [
            ("thousand_expense", "sum_assured", "start", 1 / 1000),
            ("policy_expense", "policies", "start", self.exchange_rate),
            ("claim_expense", "policies", "death", self.exchange_rate),
            ("surrender_expense", "policies", "lapse", self.exchange_rate),
        ]
        for name, measure, event, unit in costs:
            item = self.pricer.basis.get(name, Assumption((0.0,)))
            amounts = run_on(item.value, years) * unit * (1 + shocks.get("expenses", 0.0))
            inflation = (item.growth or (0.0,))[0] + shocks.get("inflation", 0.0)
            yield from self._flow("expenses", measure, event, amounts, inflation)

    def _on_premiums(self) -> Iterator[Flow]:
        product, expected = self.pricer.product, self.projection.experience
        pattern, own = product.contract.premium_pattern, overheads(product, self.pricer.basis)
        # A stated premium expense that is below the commission scale still has the last word.
        commission = product.commission + np.minimum(own, 0.0)
        others = np.asarray(expected.premium_expense) - commission
        yield from self._flow("premiums", "premium", "start", -pattern)
        yield from self._flow("premiums", "fee", "start", np.where(pattern > 0, -1.0, 0.0))
        yield from self._flow("commissions", "premium", "start", pattern * commission)
        yield from self._flow("expenses", "premium", "start", pattern * others)
        yield from self._flow("claims", "premium", "death", pattern * expected.refund_share)

    def _flow(
        self,
        item: str,
        measure: str,
        event: actuarial.Event,
        amounts: Floats,
        inflation: float = 0.0,
    ) -> Iterator[Flow]:
        if amounts.any():
            yield Flow(item, measure, event, self.projection.payments(event, amounts, inflation))

"""A run-off, weighted by the policies in each cell and interpolated between anniversaries."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tarifa.plans.product import Floats

from .run_off import BENEFITS, ITEMS, MEASURES, Flow, RunOff

POSITIONS = ("before", "after", "unpaid")
"""A policy is partly just `before` its next anniversary and partly just `after` its last, with
that day's payments made. The rest of this year's premium is `unpaid`."""

Weights = Mapping[tuple[str, str], Floats]
"""By position and measure, a total for each cell."""


@dataclass(frozen=True, eq=False)
class BookValue:
    run_off: RunOff
    weights: Weights

    @cached_property
    def factors(self) -> dict[tuple[str, str], Floats]:
        """The liability for each unit of weight."""
        found = {(p, m): np.zeros(self.run_off.rows.size) for p in POSITIONS for m in MEASURES}
        for flow, values in self._valued:
            whole, today = values.sum(axis=1), values[:, 0] * (flow.event == "start")
            found["before", flow.measure] += whole
            found["after", flow.measure] += whole - today
            found["unpaid", flow.measure] += today * (flow.measure == "premium")
        return found

    @property
    def best_estimate(self) -> float:
        return sum(float(self.factors[key] @ weight) for key, weight in self.weights.items())

    @property
    def surrender_strain(self) -> float:
        """What it would cost, beyond the best estimate, if all who could surrender did so now."""
        run_off, contract = self.run_off, self.run_off.pricer.product.contract
        rows, done = cells = run_off.rows, run_off.anniversaries
        value = np.pad(run_off.surrender_value, ((0, 0), (1, 0)))[cells]
        strain = 0.0
        for position in POSITIONS:
            # Past an anniversary, that day's premium and survival payment have been made.
            past = position != "before"
            paying = (run_off.status == "active") & (done + past < contract.premium_years[rows])
            can_leave = (paying | (value > 0)) & (done < contract.cover_years[rows])
            paid = np.maximum(value - past * contract.survival_benefit[cells], 0.0)
            released = [self.factors[position, m] * self.weights[position, m] for m in MEASURES]
            strain += float(
                can_leave @ (paid * self.weights[position, "sum_assured"] - sum(released))
            )
        return strain

    def cash_flows(self) -> dict[str, Floats]:
        """By year from now: each item, the `present_value` of them all, and the benefits'.

        `benefits_held` is the value of those remaining as the year starts, discounted from its end.
        """
        growth = 1 + self.run_off.projection.interest
        found = {
            n: np.zeros(growth.shape[1])
            for n in (*ITEMS, "present_value", "benefits", "benefits_held")
        }
        for flow, values in self._valued:
            weights = self._by_year(flow)
            found[flow.item] += (weights * flow.outgo).sum(axis=0)
            found["present_value"] += (weights * values).sum(axis=0)
            if flow.item in BENEFITS:
                remaining = np.cumsum((weights * values)[:, ::-1], axis=1)[:, ::-1]
                found["benefits"] += (weights * values).sum(axis=0)
                found["benefits_held"] += (remaining / growth).sum(axis=0)
        return found

    def _by_year(self, flow: Flow) -> Floats:
        before, after, unpaid = (self.weights[position, flow.measure] for position in POSITIONS)
        weights = np.repeat((before + after)[:, None], flow.outgo.shape[1], axis=1)
        if flow.event == "start":
            weights[:, 0] = before + unpaid
        return weights

    @cached_property
    def _valued(self) -> list[tuple[Flow, Floats]]:
        flows, projection = list(self.run_off.flows()), self.run_off.projection
        discounts = {event: projection.discount(event) for event in {flow.event for flow in flows}}
        return [(flow, flow.outgo * discounts[flow.event]) for flow in flows]

"""Cohorts' monthly flows, taken from where their policies stand today and discounted.

A policy lies between two monthly dates. So it is valued as a mix of one just `after` the earlier
date's lapses and premium, and one just `before` the later's. Time runs in half months from there.
"""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.sparse import coo_array, csr_array

from tarifa.plans.product import Floats

from .cells import Cells
from .cohorts import Ints
from .monthly_flows import MEASURES, Flow, MonthlyFlows
from .outlook import Outlook

POSITIONS = ("after", "before")
_SPARSE_BELOW = 0.15
"""The share of starts and cohorts that have a cell. Above it, a full matrix multiplies faster."""


class Stream(NamedTuple):
    """A flow, added up over the policies, in the reporting currency and at the basis's prices."""

    item: str
    cost: str | None
    outgo: Floats
    """By position and half month."""


@dataclass(frozen=True, eq=False)
class Block:
    """One plan's cells in one currency."""

    flows: MonthlyFlows
    cells: Cells
    """Rows of `staging.projection_cells`, with the `tariff` of any policy that states no
    premium."""
    cohort: Ints
    """Each cell's."""
    currency: str
    outlook: Outlook
    reporting_currency: str

    def shocked(self, *, mortality: float = 0.0, lapse: float = 0.0) -> "Block":
        flows = replace(self.flows, mortality_shock=mortality, lapse_shock=lapse)
        return replace(self, flows=flows)

    def present_value(
        self, *, interest: float = 0.0, inflation: float = 0.0, item: str | None = None
    ) -> float:
        streams = (s for s in self.streams if item in (None, s.item))
        return sum(
            float(s.outgo.sum(axis=0) @ self._worth(s.cost, interest, inflation)) for s in streams
        )

    @cached_property
    def streams(self) -> list[Stream]:
        size, starts = self.flows.after.shape[1], self._starts
        by_start = np.zeros((starts.size, 2 * size))
        ahead, from_start = sliding_window_view(by_start, size, axis=1), np.arange(starts.size)
        found = []
        for flow in self._flows:
            with np.errstate(over="ignore", invalid="ignore"):  # only in dates before the start
                by_start[:, :size] = self._weights[flow.measure] @ flow.outgo
            by_time = ahead[from_start, starts.ravel()].reshape(2, -1, size).sum(axis=1)
            outgo = np.zeros((2, 2 * size))
            outgo[:, (not flow.on_dates) :: 2] = by_time * self._rate(flow)
            outgo[0, 0] = 0.0  # that date's payments have been made
            found.append(Stream(flow.item, flow.cost, outgo))
        return found

    def by_month(self) -> dict[str, Floats]:
        """Each item, and the value now of each (`item_value`), by month from 1."""
        found: dict[str, Floats] = defaultdict(lambda: np.zeros(self._months.max()))
        for stream in self.streams:
            prices = self.outlook.prices(stream.cost, self._size) if stream.cost else 1.0
            for name, factor in [
                (stream.item, prices),
                (f"{stream.item}_value", self._worth(stream.cost)),
            ]:
                found[name] += np.bincount(self._months.ravel(), (stream.outgo * factor).ravel())[
                    1:
                ]
        return dict(found)

    def rolled_forward(self, months: int) -> tuple[float, float]:
        """The net outgo expected within so many months, and the value then of the rest."""
        within, paid, left = self._months <= months, 0.0, 0.0
        for stream in self.streams:
            prices = self.outlook.prices(stream.cost, self._size) if stream.cost else 1.0
            paid += float((stream.outgo * prices)[within].sum())
            discount = self._discount(stream.cost, 2 * months + 1)[-1]
            left += float((stream.outgo * self._worth(stream.cost))[~within].sum()) / discount
        return paid, left

    @cached_property
    def unit_values(self) -> dict[str, Floats]:
        """For each cell, the best estimate of 1 of each measure at each position."""
        size, starts = self.flows.after.shape[1], self._starts
        alike: dict[tuple[bool, str | None], dict[str, Floats]] = defaultdict(dict)
        for flow in self._flows:
            same = alike[flow.on_dates, flow.cost]
            same[flow.measure] = same.get(flow.measure, 0.0) + flow.outgo * self._rate(flow)
        values = {
            measure: np.zeros((self.flows.after.shape[0], starts.size)) for measure in MEASURES
        }
        for (on_dates, cost), by_measure in alike.items():
            # By start and date. What falls before a start is worth nothing there.
            ahead = np.append(np.zeros(size), self._worth(cost)[(not on_dates) :: 2])
            worth = sliding_window_view(ahead, size)[size - starts.ravel()]
            if on_dates:  # just after a date, its payments have been made
                worth[np.arange(starts.shape[1]), starts[0]] = 0.0
            for measure, outgo in by_measure.items():
                values[measure] += outgo @ worth.T
        return {
            f"{measure}_{position}": values[measure][self.cohort, self._columns[n]]
            / self._in_force[n]
            for measure in MEASURES
            for n, position in enumerate(POSITIONS)
        }

    def instalments_left(self, position: str) -> Floats:
        """For each cell, the part of a unit premium's value that falls due in this policy year."""
        n, month = POSITIONS.index(position), self._month[:, None]
        dates = np.minimum(month + np.arange(1, 12), self.flows.after.shape[1] - 1)
        worth = self._worth(None)[2 * (dates - month - n)] * (dates // 12 == month // 12)
        found = np.zeros(month.size)
        for flow in self._flows:
            if flow.measure == "premium" and flow.on_dates:
                found += (flow.outgo[self.cohort[:, None], dates] * worth).sum(axis=1)
        left: Floats = found * self.exchange_rate / self._in_force[n]
        return left

    def overdue(self) -> dict[str, dict[str, Floats]]:
        """By measure and item, for each cell: the outgo on 1 that is due and unpaid."""
        c, at = self.flows.cohorts, (self.cohort, self._month // 12)
        is_single = (c.premium_months == 12) & (c.last_month > 12)
        due = c.premium_pattern[at] * ~is_single[self.cohort] * self.exchange_rate
        return {
            "overdue_premium": {
                "premiums": -due * (1 + c.surcharge[self.cohort]),
                "commissions": due * c.commission[at],
                "expenses": due * c.premium_expense[at],
            },
            "overdue_fee": {"premiums": np.where(due > 0, -self.exchange_rate, 0.0)},
        }

    @property
    def surrender_strain(self) -> float:
        """What it would cost, beyond the best estimate, if all who could surrender did so now."""
        strain = 0.0
        for n, position in enumerate(POSITIONS):
            at = self.cohort, self._month + n
            # Just after a date, it is the next one's premium or value that gives a reason to leave.
            can_leave = self.flows.can_lapse[self.cohort, self._month + 1]
            paid = self.flows.surrender_value[at] if n else self._value_after(at)
            released = sum(
                self.unit_values[f"{m}_{position}"] * self.amount(m, position) for m in MEASURES
            )
            strain += float(
                can_leave
                @ (paid * self.exchange_rate * self.amount("sum_assured", position) - released)
            )
        return strain

    def amount(self, measure: str, position: str) -> Floats:
        """Each cell's, in its own currency. `position` may also be `overdue`."""
        name = f"overdue_{measure}" if position == "overdue" else f"{measure}_{position}"
        found: Floats = self.cells[name].astype(np.float64)
        if measure == "premium":
            unpriced = self.cells[name.replace("premium", "unpriced_sum")].astype(np.float64)
            found = found + unpriced * self.cells["tariff"]
        return found

    @property
    def exchange_rate(self) -> float:
        return self.outlook.exchange_rates[self.currency]

    @property
    def discount(self) -> Floats:
        """By half month, in the policies' currency."""
        return self._discount(None, self._size)

    def _value_after(self, at: tuple[Ints, Ints]) -> Floats:
        """The surrender value, once any survival payment of that anniversary has been made."""
        value, (cohort, month) = self.flows.surrender_value, at
        later = np.minimum(month + 2, value.shape[1] - 1)
        opening = 2 * value[cohort, month + 1] - value[cohort, later]
        return np.where(month % 12 == 0, opening, value[at])

    @cached_property
    def _flows(self) -> list[Flow]:
        """Those that some policy has an amount for. Under a shock only their total is needed."""
        flows = [flow for flow in self.flows if flow.measure in self._weights]
        if not (self.flows.mortality_shock or self.flows.lapse_shock):
            return flows
        merged: dict[object, Flow] = {}
        for flow in flows:
            key = flow.measure, flow.on_dates, flow.cost
            merged[key] = (
                flow._replace(outgo=flow.outgo + merged[key].outgo) if key in merged else flow
            )
        return list(merged.values())

    @cached_property
    def _month(self) -> Ints:
        return self.cells["month"].astype(np.int64)

    @cached_property
    def _starts(self) -> Ints:
        """By position, the dates at which some cell stands."""
        return np.stack([np.unique(self._month) + n for n in (0, 1)])

    @cached_property
    def _columns(self) -> Ints:
        """By position and cell, its place among all the starts."""
        place = np.searchsorted(self._starts[0], self._month)
        return np.stack([place, place + self._starts.shape[1]])

    @cached_property
    def _in_force(self) -> Floats:
        return np.stack(
            [
                self.flows.after[self.cohort, self._month],
                self.flows.before[self.cohort, self._month + 1],
            ]
        )

    @cached_property
    def _weights(self) -> dict[str, Floats | csr_array]:
        """By start and cohort: the amounts at issue that would have left today's.

        A measure that no policy has is left out.
        """
        shape = self._starts.size, self.flows.after.shape[0]
        places = self._columns.ravel(), np.tile(self.cohort, len(POSITIONS))
        is_sparse = self._columns.size < _SPARSE_BELOW * shape[0] * shape[1]
        found: dict[str, Floats | csr_array] = {}
        for measure in MEASURES:
            amounts = np.stack([self.amount(measure, position) for position in POSITIONS])
            if amounts.any():
                # Amounts at the same place are added up.
                matrix = coo_array(((amounts / self._in_force).ravel(), places), shape)
                found[measure] = matrix.tocsr() if is_sparse else matrix.toarray()
        return found

    @property
    def _size(self) -> int:
        return int(2 * self.flows.after.shape[1])

    @cached_property
    def _months(self) -> Ints:
        """By position and half month, the month from now. The next monthly date is in month 1."""
        halves = np.arange(self._size)
        return np.stack([(halves + 1) // 2, halves // 2 + 1])

    def _currency(self, cost: str | None) -> str:
        """Studied costs are the company's own, and stated ones are in the plan's currency."""
        if cost is None:
            return self.currency
        is_studied = self.outlook.basis[cost].origin == "study"
        return (
            self.reporting_currency
            if is_studied
            else self.flows.plan.currency or self.reporting_currency
        )

    def _rate(self, flow: Flow) -> float:
        """From a flow's amounts to the reporting currency."""
        if flow.measure != "policies":
            return self.exchange_rate
        if self._currency(flow.cost) == self.reporting_currency:
            return self.outlook.cost_rate
        return self.exchange_rate

    def _discount(self, cost: str | None, size: int, shock: float = 0.0) -> Floats:
        return self.outlook.discount(self._currency(cost), size, shock, int(self._month.min()))

    def _worth(self, cost: str | None, interest: float = 0.0, inflation: float = 0.0) -> Floats:
        """By half month: the value now of 1 of this flow."""
        if (key := (cost, interest, inflation)) not in self._worths:
            prices = self.outlook.prices(cost, self._size, inflation) if cost else 1.0
            self._worths[key] = self._discount(cost, self._size, interest) * prices
        return self._worths[key]

    @cached_property
    def _worths(self) -> dict[tuple[str | None, float, float], Floats]:
        return {}

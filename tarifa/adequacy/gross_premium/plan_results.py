"""One plan's blocks, added up: its cash flows, its shocks, its risk margin and its verdict."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from tarifa import actuarial
from tarifa.plans.arrow_rows import Rows
from tarifa.plans.product import Floats
from tarifa.settings.valuation import Adequacy

from .block import POSITIONS, Block
from .monthly_flows import BENEFITS, ITEMS
from .tables import CELL_KEY

_RISKS = {
    "mortality": ("mortality_up", "mortality_down"),
    "lapse": ("lapse_up", "lapse_down", "mass_lapse"),
    "expense": ("expenses_up", "inflation_up"),
}
_HALF_A_CENT = 0.005


@dataclass(frozen=True, eq=False)
class PlanResults:
    blocks: Sequence[Block]
    floors: Sequence[Floats]
    """For each block, as `floor_values` gives them."""
    held_funds: float = 0.0
    """What the holders own outright, beside the policies that are projected."""

    @cached_property
    def funds(self) -> float:
        """With what their floors cost."""
        sums = (sum(block.amount("sum_assured", p) for p in POSITIONS) for block in self.blocks)
        return self.held_funds + sum(float(f @ s) for f, s in zip(self.floors, sums, strict=True))

    @cached_property
    def overdue(self) -> dict[str, float]:
        """By item."""
        found = dict.fromkeys(ITEMS, 0.0)
        for block in self.blocks:
            for name, by_item in block.overdue().items():
                for item, outgo in by_item.items():
                    found[item] += float(
                        outgo @ block.amount(name.removeprefix("overdue_"), "overdue")
                    )
        return found

    @cached_property
    def monthly_flows(self) -> dict[str, Floats]:
        """By month from 1, with premiums received as positive amounts."""
        found = {
            name: _added([part.get(name) for part in self._by_month], self._months)
            for name in ITEMS
        }
        values = [part.get(f"{item}_value") for part in self._by_month for item in ITEMS]
        found |= {"funds": np.zeros(self._months), "present_value": _added(values, self._months)}
        for name, amount in (self.overdue | {"funds": self.funds}).items():
            found[name][0] += amount
            found["present_value"][0] += amount
        found["net_outgo"] = np.sum([found[name] for name in (*ITEMS, "funds")], axis=0)
        found["premiums"] = 0.0 - found["premiums"]
        return found

    @property
    def yearly_flows(self) -> dict[str, Floats]:
        starts = np.arange(0, self._months, 12)
        return {name: np.add.reduceat(each, starts) for name, each in self.monthly_flows.items()}

    @property
    def monthly(self) -> pd.DataFrame:
        return _frame(self.monthly_flows, "month")

    @property
    def yearly(self) -> pd.DataFrame:
        return _frame(self.yearly_flows, "year")

    @property
    def best_estimate(self) -> float:
        return float(self.monthly_flows["present_value"].sum())

    def unit_values(self) -> Iterator[Rows]:
        """What SQL multiplies each policy's amounts by. No two blocks share a key."""
        for block, floor in zip(self.blocks, self.floors, strict=True):
            values = dict(block.unit_values)
            values |= {
                name: np.sum(list(by.values()), axis=0) for name, by in block.overdue().items()
            }
            for position in POSITIONS:
                values[f"sum_assured_{position}"] = values[f"sum_assured_{position}"] + floor
            keys = {name: block.cells[name] for name in (*CELL_KEY, "tariff")}
            yield Rows(len(block.cells), keys | values).where(block.cells.is_first(CELL_KEY))

    def scenario_rows(self, settings: Adequacy, held: Mapping[str, float]) -> list[dict[str, Any]]:
        """`held` has the plan's reserves."""
        expected = self.best_estimate
        losses = {"base": 0.0} | {name: self._loss(name, size) for name, size in settings.shocks}
        worst = [max(0.0, *(losses[name] for name in names)) for names in _RISKS.values()]
        capital = float(np.linalg.norm(worst))
        margin = actuarial.risk_margin(capital, *self._benefits(), settings.cost_of_capital)
        short = expected + margin - sum(held.values())
        return [
            {
                "scenario": name,
                **held,
                "best_estimate": expected + loss,
                "loss": loss,
                "capital": capital,
                "risk_margin": margin,
                "deficiency": short + loss if short + loss >= _HALF_A_CENT else 0.0,
                "adequate": short < _HALF_A_CENT,
                "funds": self.funds,
                "overdue_premiums": sum(self.overdue.values()),
                "overdue_gross": 0.0 - self.overdue["premiums"],
            }
            for name, loss in losses.items()
        ]

    def _loss(self, scenario: str, size: float) -> float:
        risk, _, direction = scenario.rpartition("_")
        shock, loss = size if direction == "up" else -size, 0.0
        if scenario == "mass_lapse":  # who leaves does not pay what is overdue
            loss = -size * sum(self.overdue.values())
        elif risk == "expenses":
            loss = size * self.overdue["expenses"]
        for block in self.blocks if size else ():
            if scenario == "mass_lapse":
                loss += size * block.surrender_strain
            elif risk == "expenses":
                loss += size * block.present_value(item="expenses")
            elif risk in ("mortality", "lapse"):
                loss += block.shocked(**{risk: shock}).present_value() - block.present_value()
            else:
                moved = (
                    block.present_value(interest=shock)
                    if risk == "interest"
                    else block.present_value(inflation=shock)
                )
                loss += moved - block.present_value()
        return loss

    def _benefits(self) -> tuple[float, float]:
        """Their value now; and, added over the years, that of those still to come as each starts,
        discounted from its end."""
        now, held = 0.0, 0.0
        for block, part in zip(self.blocks, self._by_month, strict=True):
            values = _added([part.get(f"{item}_value") for item in BENEFITS], self._months)
            remaining = np.cumsum(values[::-1])[::-1][::12]
            discount = block.outlook.discount(
                block.currency, 24 * remaining.size + 1, month=int(block.cells["month"].min())
            )[::24]
            now, held = now + remaining[0], held + float(remaining @ (discount[1:] / discount[:-1]))
        return now, held

    @cached_property
    def _by_month(self) -> list[dict[str, Floats]]:
        return [block.by_month() for block in self.blocks]

    @cached_property
    def _months(self) -> int:
        return max((values.size for part in self._by_month for values in part.values()), default=1)


def _frame(flows: dict[str, Floats], period: str) -> pd.DataFrame:
    return pd.DataFrame(flows, pd.RangeIndex(1, flows["funds"].size + 1, name=period))


def _added(parts: Sequence[Floats | None], size: int) -> Floats:
    total = np.zeros(size)
    for part in parts:
        if part is not None:
            total[: part.size] += part
    return total
